// SPDX-License-Identifier: GPL-2.0
/*
 * The transmitter: one state machine for data, breaks, flushes and the RS-485
 * enable. Documentation/architecture.rst has its diagram.
 *
 * The interrupt level is always "FIFO empty", which proves room for a whole load
 * without a read of SR. The chip has no interrupt for "last bit sent", but when
 * the FIFO runs empty the last character has just begun, and a timed wait takes over.
 * On a chip whose interrupt turns out to be TxRDY, each byte needs a read of SR, and
 * that wait is for the whole FIFO.
 */
#include <linux/bitfield.h>
#include <linux/sched/signal.h>
#include <linux/tty.h>

#include "../sc26c92.h"

/* Added to every timeout, for the latency of interrupts and timers */
#define TIMEOUT_MARGIN_NS	(20 * NSEC_PER_MSEC)
#define MIN_RECHECK_NS		(25 * NSEC_PER_USEC)
#define MIN_SLEEP_NS		(50 * NSEC_PER_USEC)
#define MAX_SLEEP_NS		(TICK_NSEC / 2)

/* MR2[5] frees the bus one bit after the last stop bit. */
#define CHIP_RELEASE_BITS	2
/* A break ends within two bits of the command, and one bit of mark must follow. */
#define BREAK_END_BITS		4
/* A character that is loaded into an idle transmitter may wait this long to start. */
#define START_BITS		2

static u32 bit_ns(const struct sc26c92_port *port)
{
	return port->line.bit_ns[SC26C92_TX];
}

static u64 char_ns(const struct sc26c92_port *port)
{
	return port->line.char_ns[SC26C92_TX];
}

/* A transmitter that takes longer for @chars is stuck. CTS may hold each for up to two. */
static u64 tx_timeout_ns(const struct sc26c92_port *port, unsigned int chars)
{
	return 3 * chars * char_ns(port) + TIMEOUT_MARGIN_NS;
}

static bool half_duplex(const struct sc26c92_port *port)
{
	return SC26C92_WITH_RS485 && port->tx.half_duplex;
}

/* What the chip says */

/* In the echo modes the CPU cannot reach the transmitter, and its status bits read 0. */
static bool transmitter_usable(const struct sc26c92_port *port)
{
	u8 mode = FIELD_GET(MR2_MODE, sc26c92_mr(port, 2));

	return port->line.running && mode != MR2_MODE_ECHO && mode != MR2_MODE_REMOTE_LOOP;
}

/* Whether the last stop bit has left the chip */
bool sc26c92_tx_empty(struct sc26c92_port *port)
{
	if (!transmitter_usable(port))
		return true;
	/* A disabled transmitter's TxEMT reads 0. */
	if (half_duplex(port) && port->tx.chip_releases)
		return port->tx.state == SC26C92_TX_AFTER;
	return sc26c92_port_read(port, SC26C92_SR) & sc26c92_tx_empty_bit(&port->tx);
}

static bool interrupt_is_due(struct sc26c92_port *port)
{
	return sc26c92_read(port->chip, SC26C92_ISR) & ISR_TX(port->channel);
}

static bool interrupts_when_empty(const struct sc26c92_port *port)
{
	return !port->chip->tx_isr_is_txrdy;
}

/* Whether the chip will not start another character */
static bool cts_blocks(struct sc26c92_port *port)
{
	return SC26C92_WITH_MODEM && sc26c92_mr(port, 2) & MR2_CTS &&
	       sc26c92_read(port->chip, SC26C92_IPR) & BIT(port->channel);
}

/* While CTS blocks: the longest that the character before can still be on the wire */
static s64 cts_tail_ns(struct sc26c92_port *port)
{
	const struct sc26c92_modem *modem = &port->modem;
	u64 whole_ns = char_ns(port) + ktime_get_resolution_ns();
	ktime_t now = ktime_get(), since = modem->cts_changed;

	/* Then the bytes are the console's, which gave up only after CTS had long been off. */
	if (!modem->watching)
		return 0;

	/* The handler has yet to see an edge. An input storm can keep it away for long. */
	if (modem->status & TIOCM_CTS || sc26c92_read(port->chip, SC26C92_ISR) & ISR_INPUT_CHANGE) {
		if (!ktime_after(port->tx.cts_doubted, since))
			port->tx.cts_doubted = now;
		since = port->tx.cts_doubted;
	}
	return whole_ns - ktime_sub(now, since);
}

/* Whether a reset of the transmitter would cut no character */
static bool wire_idle(struct sc26c92_port *port)
{
	return sc26c92_tx_empty(port) || (cts_blocks(port) && cts_tail_ns(port) <= 0);
}

/* States and timed waits */

static void set_tx_irq(struct sc26c92_port *port, bool on)
{
	u8 bit = ISR_TX(port->channel), value = on ? bit : 0;

	if ((sc26c92_shadow(port->chip, SC26C92_SHADOW_IMR) & bit) != value)
		sc26c92_update(port->chip, SC26C92_SHADOW_IMR, bit, value);
}

/* A timer that is still pending will be ignored. printk gets here, and must not cancel it. */
static void enter_state(struct sc26c92_port *port, enum sc26c92_tx_state state)
{
	port->tx.state = state;
	port->tx.wait = SC26C92_TX_NO_WAIT;
	set_tx_irq(port, state == SC26C92_TX_SENDING);
}

/* wait_ended() follows after at least @ns. Without fine timers it may be two ticks more. */
static void wait_by_timer(struct sc26c92_port *port, u64 ns)
{
	port->tx.wait = SC26C92_TX_TIMER;
	hrtimer_start(&port->tx.timer, ns_to_ktime(ns), HRTIMER_MODE_REL);
}

static bool timers_are_fine(const struct sc26c92_port *port)
{
	return hrtimer_resolution <= char_ns(port);
}

static bool address_queued(const struct sc26c92_port *port)
{
	return SC26C92_WITH_MULTIDROP && !kfifo_is_empty(&port->tx.addresses);
}

static unsigned int spin_step_us(const struct sc26c92_port *port)
{
	return clamp_t(u32, bit_ns(port) / (2 * NSEC_PER_USEC), 1, SC26C92_MAX_SPIN_STEP_US);
}

/* wait_ended() follows soon after @ns, or sooner if the wait is for a wire that falls idle. */
static void wait_closely(struct sc26c92_port *port, u64 ns)
{
	struct sc26c92_tx *tx = &port->tx;

	/* A spin keeps tasks off the CPU, so it may be neither long nor one of a chain. */
	if (ns >= hrtimer_resolution || address_queued(port)) {
		wait_by_timer(port, ns);
		return;
	}
	tx->wait = SC26C92_TX_SPIN_QUEUED;
	tx->spin_left_us = DIV_ROUND_UP((u32)ns, NSEC_PER_USEC);
	sc26c92_spin_start(&tx->spinner);
}

/* Loading the FIFO */

static bool address_on_wire(const struct sc26c92_port *port)
{
	return sc26c92_in_multidrop(port) && sc26c92_mr(port, 1) & MR1_ADDRESS;
}

/* Whether there is something to send, and nothing forbids it */
static bool has_output(struct sc26c92_port *port)
{
	const struct sc26c92_tx *tx = &port->tx;
	struct uart_port *uart = &port->uart;

	if (tx->pauses || tx->flushed || tx->state == SC26C92_TX_BREAK ||
	    !transmitter_usable(port) ||
	    sc26c92_multidrop_wanted(port) != sc26c92_in_multidrop(port))
		return false;
	if (tx->nr_saved)
		return true;
	if (!tx->on)
		return false;
	return uart->x_char ||
	       (!uart_tx_stopped(uart) && (uart_xmit_pending(uart) || address_queued(port)));
}

/* Cuts @room down to the data that comes before the next address. */
static unsigned int room_before_address(struct sc26c92_port *port, unsigned int room)
{
	struct sc26c92_address next;

	if (!address_queued(port) || !kfifo_peek(&port->tx.addresses, &next))
		return room;
	return min_t(unsigned int, room, (u16)(next.position - port->tx.position));
}

/* An address is output too, but has to wait for an idle wire. */
static bool can_load(struct sc26c92_port *port)
{
	return has_output(port) &&
	       (port->tx.nr_saved || port->uart.x_char || room_before_address(port, 1));
}

static void load_byte(struct sc26c92_port *port, u8 ch)
{
	sc26c92_port_write(port, SC26C92_TXFIFO, ch);
	sc26c92_tx_record(&port->tx, ch);
}

/* Loads up to @room bytes. */
static void load_fifo(struct sc26c92_port *port, unsigned int room)
{
	struct uart_port *uart = &port->uart;
	struct sc26c92_tx *tx = &port->tx;
	u8 bytes[SC26C92_MAX_FIFO];
	unsigned int count;

	if (SC26C92_WITH_MODEM && unlikely(tx->nr_saved)) {
		count = min_t(unsigned int, room, tx->nr_saved);
		for (unsigned int i = 0; i < count; i++)
			load_byte(port, tx->saved[i]);
		tx->nr_saved -= count;
		memmove(tx->saved, tx->saved + count, tx->nr_saved);
		return;
	}

	if (uart->x_char) {
		load_byte(port, uart->x_char);
		uart->x_char = 0;
		uart->icount.tx++;
		room--;
	}
	if (uart_tx_stopped(uart))
		return;

	count = uart_fifo_out(uart, bytes, room_before_address(port, room));
	tx->position += count;
	for (unsigned int i = 0; i < count; i++)
		load_byte(port, bytes[i]);

	if (count && uart_xmit_pending(uart) < WAKEUP_CHARS)
		uart_write_wakeup(uart);
}

/* Emptying the FIFO */

static void write_auto_cts(struct sc26c92_port *port)
{
	sc26c92_update_mr(port, 2, MR2_CTS, port->tx.auto_cts ? MR2_CTS : 0);
}

static void end_flush(struct sc26c92_port *port)
{
	if (!SC26C92_WITH_MODEM || !port->tx.flushed)
		return;
	port->tx.flushed = false;
	write_auto_cts(port);
	set_tx_irq(port, port->tx.state == SC26C92_TX_SENDING);
}

/* With the interrupt due: whether the last flushed byte has begun. CTS may be holding it. */
static bool flush_is_over(struct sc26c92_port *port)
{
	return ((half_duplex(port) || interrupts_when_empty(port)) && !cts_blocks(port)) ||
	       sc26c92_tx_empty(port);
}

/* The only way to empty the FIFO. It cuts a character that is on the wire. */
static void reset_transmitter(struct sc26c92_port *port)
{
	sc26c92_port_command(port, CR_RESET_TX);
	sc26c92_port_command(port, CR_TX_ENABLE);
	sc26c92_tx_enabled(&port->tx, sc26c92_port_read(port, SC26C92_SR));
	end_flush(port);
}

/* The chip does not say how many bytes it holds, so count the free places by filling them. */
static unsigned int count_fifo(struct sc26c92_port *port)
{
	unsigned int count = port->type->tx_fifo;

	for (; count && sc26c92_port_read(port, SC26C92_SR) & SR_TXRDY; count--)
		sc26c92_port_write(port, SC26C92_TXFIFO, 0xff);
	return count;
}

/* @back is 1 for the last. */
static u8 loaded_byte(const struct sc26c92_tx *tx, unsigned int back)
{
	return tx->history[(tx->nr_loaded - back) % ARRAY_SIZE(tx->history)];
}

/* Puts a byte before those that are saved. Only a stalled console's can fail to fit. */
static void save_byte(struct sc26c92_tx *tx, u8 ch)
{
	if (tx->nr_saved == ARRAY_SIZE(tx->saved))
		return;
	memmove(tx->saved + 1, tx->saved, tx->nr_saved++);
	tx->saved[0] = ch;
}

/* A byte that was loaded by @now has reached the place where it waits once this time is up. */
static void let_bytes_settle(struct sc26c92_port *port, ktime_t now)
{
	port->tx.end_due = now + (u64)START_BITS * bit_ns(port) + ktime_get_resolution_ns();
}

/* The first saved byte goes back into the empty transmitter, to see where it will wait. */
static void begin_trial(struct sc26c92_port *port, u8 doubted)
{
	struct sc26c92_tx *tx = &port->tx;

	load_fifo(port, 1);
	tx->hold = SC26C92_HOLD_ON_TRIAL;
	tx->doubted = doubted;
	tx->loaded_at_check = tx->nr_loaded;
	let_bytes_settle(port, ktime_get());
}

static void abandon_trial(struct sc26c92_port *port)
{
	if (!SC26C92_WITH_MODEM || port->tx.hold != SC26C92_HOLD_ON_TRIAL)
		return;
	port->tx.hold = SC26C92_HOLD_UNKNOWN;
	sc26c92_warn_later(&port->log, SC26C92_WARN_MAY_HAVE_LOST);
}

/* Takes out the bytes that CTS holds. Returns false if it has to be called again. */
static bool save_held_bytes(struct sc26c92_port *port)
{
	struct sc26c92_tx *tx = &port->tx;
	unsigned int count = 0;
	bool on_trial;

	if (tx->nr_loaded != tx->loaded_at_check)
		abandon_trial(port);
	on_trial = tx->hold == SC26C92_HOLD_ON_TRIAL;
	if (!tx->flushed && tx->hold != SC26C92_HOLD_IN_FIFO &&
	    ktime_before(ktime_get(), tx->end_due))
		return false;

	if (!tx->flushed) {
		count = count_fifo(port);
		/* The transmitter is not empty, so an empty FIFO needs no trial. */
		if (on_trial || (!count && tx->hold == SC26C92_HOLD_UNKNOWN))
			tx->hold = count ? SC26C92_HOLD_IN_FIFO : SC26C92_HOLD_IN_SHIFTER;
		count += tx->hold == SC26C92_HOLD_IN_SHIFTER;
		for (unsigned int back = 1; back <= count; back++)
			save_byte(tx, loaded_byte(tx, back));
		if (on_trial && tx->hold == SC26C92_HOLD_IN_SHIFTER)
			save_byte(tx, tx->doubted);
	}
	if (!cts_blocks(port))
		sc26c92_warn_later(&port->log, SC26C92_WARN_CUT);
	reset_transmitter(port);

	if (!count || tx->hold != SC26C92_HOLD_UNKNOWN)
		return true;
	begin_trial(port, loaded_byte(tx, count + 1));
	return false;
}

/*
 * Flushed bytes run out of a moving FIFO, since stopping it would cut a character.
 * Whenever CTS blocks them they are dropped, as soon as the wire is idle. The "FIFO
 * empty" interrupt follows either way. Returns whether there is a wait for the wire.
 */
static bool drop_flushed_bytes(struct sc26c92_port *port, bool may_spin)
{
	s64 tail_ns;

	if (!cts_blocks(port))
		return false;

	tail_ns = cts_tail_ns(port);
	if (tail_ns <= 0)
		reset_transmitter(port);
	else if (may_spin)
		wait_closely(port, tail_ns);
	else
		wait_by_timer(port, tail_ns);
	return tail_ns > 0;
}

/* The RS-485 bus */

static void drive_enable(struct sc26c92_port *port, bool sending)
{
	u32 level = sending ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND;

	if (sc26c92_rs485_on(port))
		sc26c92_drive(port, SC26C92_RTS, port->rs485.config.flags & level);
}

static void take_bus(struct sc26c92_port *port)
{
	if (!port->rx.echo.muted)
		port->tx.loaded_at_mute = port->tx.nr_loaded;
	sc26c92_rx_mute(port, !(port->rs485.config.flags & SER_RS485_RX_DURING_TX));
	drive_enable(port, true);
}

/* Of the bytes dropped during a frame, how many cannot be explained as its echo */
static unsigned int doubtful_echo(const struct sc26c92_port *port)
{
	unsigned int sent = port->tx.nr_loaded - port->tx.loaded_at_mute;
	const struct sc26c92_echo *echo = &port->rx.echo;

	/* An overrun or the address filter shortens an echo. */
	if (!echo->confirmed && !port->rx.filtering && (echo->dropped < sent || port->tx.no_echo))
		return echo->dropped;
	return echo->dropped - min(echo->dropped, sent);
}

/* If this comes late, the start of a reply has been dropped with the echo. */
static void listen_again(struct sc26c92_port *port)
{
	unsigned int doubtful;

	if (!port->rx.echo.muted)
		return;

	sc26c92_rx_mute(port, false);
	doubtful = doubtful_echo(port);
	if (port->tx.nr_loaded != port->tx.loaded_at_mute)
		port->tx.no_echo = !port->rx.echo.dropped;
	if (doubtful) {
		port->uart.icount.buf_overrun += doubtful;
		sc26c92_warn_later(&port->log, SC26C92_WARN_ECHO);
	}
}

static void end_address(struct sc26c92_port *port)
{
	if (address_on_wire(port))
		sc26c92_update_mr(port, 1, MR1_ADDRESS, 0);
}

/*
 * The SC26C92's sheet can be read to say that MR2[5] acts on any underrun, so it is set
 * only for the last character. Exar's is clear, and there the bit changes the pin's function.
 */
static void arm_release(struct sc26c92_port *port, bool last_character)
{
	bool armed = last_character || (port->type->rts_by_command && port->tx.may_release);

	sc26c92_update_mr(port, 2, MR2_TXRTS, armed ? MR2_TXRTS : 0);
}

static void leave_bus_to_chip(struct sc26c92_port *port)
{
	arm_release(port, true);
	sc26c92_port_command(port, CR_TX_DISABLE);
	port->tx.chip_releases = true;
}

static void take_back_from_chip(struct sc26c92_port *port)
{
	port->tx.chip_releases = false;
	arm_release(port, false);
	if (!port->line.running)
		return;

	sc26c92_port_command(port, CR_TX_ENABLE);
	if (!ktime_before(ktime_get(), port->tx.end_due))
		sc26c92_tx_enabled(&port->tx, sc26c92_port_read(port, SC26C92_SR));
}

/* From any state, at once */
static void become_idle(struct sc26c92_port *port)
{
	if (half_duplex(port)) {
		drive_enable(port, false);
		if (port->tx.chip_releases)
			take_back_from_chip(port);
		end_address(port);
		sc26c92_rx_mute(port, false);
	}
	enter_state(port, SC26C92_TX_IDLE);
}

/* One station must not jam the bus, nor send its stale bytes later. */
static void give_up(struct sc26c92_port *port)
{
	sc26c92_warn_later(&port->log,
			   half_duplex(port) ? SC26C92_WARN_BUS_STUCK : SC26C92_WARN_TX_STUCK);
	reset_transmitter(port);
	become_idle(port);
}

/* The interrupt ends this state. On a bus, the timer looks for a clock that has stopped. */
static void keep_sending(struct sc26c92_port *port)
{
	enter_state(port, SC26C92_TX_SENDING);
	if (!half_duplex(port))
		return;
	port->tx.loaded_at_check = port->tx.nr_loaded;
	wait_by_timer(port, tx_timeout_ns(port, port->type->tx_fifo + 1));
	port->tx.wait = SC26C92_TX_TIMEOUT;
}

static void begin_draining(struct sc26c92_port *port, u64 ns, bool ending_break)
{
	enter_state(port, SC26C92_TX_DRAINING);
	port->tx.ending_break = ending_break;
	port->tx.end_due = ktime_add_ns(ktime_get(), ns);
	wait_closely(port, ns);
}

/* Takes the bus for a frame. Returns whether data may be loaded now. */
static bool begin_frame(struct sc26c92_port *port)
{
	u32 delay_ms = port->rs485.config.delay_rts_before_send;
	struct sc26c92_tx *tx = &port->tx;

	/* No sheet says that a release can be called off once it is left to the chip. */
	if (tx->state == SC26C92_TX_BEFORE || tx->chip_releases || address_on_wire(port))
		return false;

	take_bus(port);
	if (tx->state != SC26C92_TX_IDLE || !delay_ms)
		return true;
	enter_state(port, SC26C92_TX_BEFORE);
	wait_by_timer(port, (u64)delay_ms * NSEC_PER_MSEC);
	return false;
}

/* The ninth bit is a mode bit, not part of the FIFO, so an address travels alone. */
static void send_address(struct sc26c92_port *port)
{
	/* A timer is set again if it fires early, but a spin that ends early costs a tick. */
	u32 start_ns = timers_are_fine(port) ? 0 : START_BITS * bit_ns(port);
	struct sc26c92_address next;

	if (!kfifo_get(&port->tx.addresses, &next))
		return;

	take_bus(port);
	sc26c92_update_mr(port, 1, MR1_ADDRESS, MR1_ADDRESS);
	load_byte(port, next.address);
	begin_draining(port, start_ns + char_ns(port), false);
}

/* The bus is ours, and the last stop bit has ended. */
static void wire_fell_idle(struct sc26c92_port *port)
{
	u64 delay_ns = (u64)port->rs485.config.delay_rts_after_send * NSEC_PER_MSEC;

	end_address(port);
	if (port->tx.chip_releases) {
		delay_ns = (u64)CHIP_RELEASE_BITS * bit_ns(port);
	} else if (can_load(port)) {
		load_fifo(port, port->type->tx_fifo);
		keep_sending(port);
		return;
	} else if (SC26C92_WITH_MULTIDROP && has_output(port)) {
		send_address(port);
		return;
	}

	listen_again(port);
	if (!delay_ns) {
		become_idle(port);
		return;
	}
	enter_state(port, SC26C92_TX_AFTER);
	/* With the last character's, the spin stays under a tick. */
	if (delay_ns + char_ns(port) < hrtimer_resolution)
		wait_closely(port, delay_ns);
	else
		wait_by_timer(port, delay_ns);
}

/* The FIFO has run empty, and nothing can follow at once. */
static void last_character_began(struct sc26c92_port *port)
{
	if (sc26c92_tx_empty(port)) {
		wire_fell_idle(port);
		return;
	}
	if (!interrupts_when_empty(port)) {
		begin_draining(port, bit_ns(port), false);
		port->tx.end_due += port->type->tx_fifo * char_ns(port);
		return;
	}

	/*
	 * With the FIFO empty, a disable neither loses a character that has yet to
	 * start nor strands one, as it can on the XR parts. It hides TxEMT, though,
	 * and then only a timer can tell when to listen again.
	 */
	if (port->tx.may_release && timers_are_fine(port) && !has_output(port))
		leave_bus_to_chip(port);
	begin_draining(port, char_ns(port), false);
}

static void check_drained(struct sc26c92_port *port)
{
	s64 overdue_ns = max_t(s64, ktime_sub(ktime_get(), port->tx.end_due), 0);
	s64 left_ns = tx_timeout_ns(port, 1) - overdue_ns;
	/* Back off, or on a slow CPU this timer would shut other interrupts out. */
	s64 next_ns = max_t(s64, max_t(u32, bit_ns(port), MIN_RECHECK_NS), overdue_ns / 4);

	if (port->tx.chip_releases || sc26c92_tx_empty(port))
		wire_fell_idle(port);
	else if (!overdue_ns && !interrupts_when_empty(port))
		wait_closely(port, timers_are_fine(port) ? next_ns : char_ns(port));
	else if (left_ns > 0)
		wait_by_timer(port, min(next_ns, left_ns));
	else
		give_up(port);
}

/* Events */

static void wait_ended(struct sc26c92_port *port)
{
	struct sc26c92_tx *tx = &port->tx;
	bool timed_out = tx->wait == SC26C92_TX_TIMEOUT;

	tx->wait = SC26C92_TX_NO_WAIT;
	if (tx->flushed && drop_flushed_bytes(port, false))
		return;
	if (!half_duplex(port)) {
		set_tx_irq(port, tx->state == SC26C92_TX_SENDING);
		return;
	}

	switch (tx->state) {
	case SC26C92_TX_BEFORE:
		wire_fell_idle(port);
		break;
	case SC26C92_TX_SENDING:
		if (!timed_out || tx->loaded_at_check != tx->nr_loaded) {
			keep_sending(port);
		} else if (sc26c92_tx_empty(port)) {
			/* The interrupt has not come. */
			end_flush(port);
			wire_fell_idle(port);
		} else {
			give_up(port);
		}
		break;
	case SC26C92_TX_DRAINING:
		check_drained(port);
		break;
	case SC26C92_TX_AFTER:
		become_idle(port);
		sc26c92_tx_start(port);
		break;
	case SC26C92_TX_IDLE:
	case SC26C92_TX_BREAK:
		break;
	}
}

static enum hrtimer_restart tx_timer_fired(struct hrtimer *timer)
{
	struct sc26c92_port *port = container_of(timer, struct sc26c92_port, tx.timer);

	guard(port_lock)(port);
	/* A timer that is queued was set again while this call waited for the lock. */
	if ((port->tx.wait == SC26C92_TX_TIMER || port->tx.wait == SC26C92_TX_TIMEOUT) &&
	    !hrtimer_is_queued(timer))
		wait_ended(port);
	return HRTIMER_NORESTART;
}

static unsigned int tx_spin_poll(struct sc26c92_spinner *spinner, unsigned int waited_us)
{
	struct sc26c92_port *port = container_of(spinner, struct sc26c92_port, tx.spinner);
	struct sc26c92_tx *tx = &port->tx;
	bool blind;

	guard(port_lock)(port);
	if (tx->wait == SC26C92_TX_SPIN)
		tx->spin_left_us -= waited_us;
	else if (tx->wait == SC26C92_TX_SPIN_QUEUED)
		tx->wait = SC26C92_TX_SPIN;
	else
		return 0;

	/* No status bit shows the end of a break or a delay. */
	blind = tx->state == SC26C92_TX_DRAINING ? tx->ending_break : tx->state == SC26C92_TX_AFTER;
	if (tx->spin_left_us > 0 && (blind || !wire_idle(port)))
		return spin_step_us(port);
	wait_ended(port);
	return 0;
}

/* Call when there may be new output, and after each change of CTS. */
void sc26c92_tx_start(struct sc26c92_port *port)
{
	u8 empty = sc26c92_tx_empty_bit(&port->tx);

	lockdep_assert_held(&port->uart.lock);

	if (unlikely(port->tx.flushed)) {
		drop_flushed_bytes(port, true);
		return;
	}
	if (port->tx.state == SC26C92_TX_SENDING || !has_output(port))
		return;
	if (half_duplex(port)) {
		if (!begin_frame(port))
			return;
		/* Before the load: setting the timer can take as long as a fast character. */
		keep_sending(port);
	}

	/* An idle transmitter needs no interrupt. SR_BREAK rules out a chip that reads 0xFF. */
	if ((sc26c92_port_read(port, SC26C92_SR) & (empty | SR_BREAK)) == empty && can_load(port))
		load_fifo(port, port->type->tx_fifo);
	if (!half_duplex(port) && has_output(port))
		keep_sending(port);
}

/* If no interrupt reports CTS, many loads could get past it before the next poll. */
static bool must_poll_cts(struct sc26c92_port *port)
{
	return SC26C92_WITH_MODEM && uart_softcts_mode(&port->uart) &&
	       (port->modem.polled & TIOCM_CTS ||
		sc26c92_shadow(port->chip, SC26C92_SHADOW_IMR_BLOCK) & ISR_INPUT_CHANGE);
}

static bool sends_plain_data(struct sc26c92_port *port)
{
	return port->tx.state == SC26C92_TX_SENDING && !port->tx.nr_saved && !port->uart.x_char &&
	       !half_duplex(port) && !sc26c92_in_multidrop(port) && has_output(port) &&
	       !must_poll_cts(port);
}

/*
 * Loads one byte of plain data, for a caller that has just seen TxRDY. Returns
 * whether there is more; then it may be called @again while the lock is held. In full
 * duplex the receiver's reads of SR keep the FIFO filled this way, so that it never
 * interrupts.
 */
bool sc26c92_tx_top_up(struct sc26c92_port *port, bool again)
{
	struct uart_port *uart = &port->uart;
	struct sc26c92_tx *tx = &port->tx;
	unsigned int left;
	u8 ch;

	if ((!again && !sends_plain_data(port)) || !uart_fifo_get(uart, &ch))
		return false;
	load_byte(port, ch);
	tx->position++;

	left = uart_xmit_pending(uart);
	if (left == WAKEUP_CHARS - 1 || !left)
		uart_write_wakeup(uart);
	return left;
}

static void load_while_ready(struct sc26c92_port *port)
{
	unsigned int left = port->type->tx_fifo;

	while (left-- && can_load(port) && sc26c92_port_read(port, SC26C92_SR) & SR_TXRDY)
		load_fifo(port, 1);
}

/* A polled chip calls this at every poll, so that its FIFO need not run empty. */
void sc26c92_tx_interrupt(struct sc26c92_port *port, u8 isr)
{
	struct sc26c92_tx *tx = &port->tx;

	lockdep_assert_held(&port->uart.lock);

	/* sc26c92_tx_abort() has left output behind. */
	if (unlikely(tx->state != SC26C92_TX_SENDING)) {
		set_tx_irq(port, false);
		sc26c92_tx_start(port);
		return;
	}

	if (unlikely(must_poll_cts(port)))
		sc26c92_modem_poll(port);
	if (tx->isr_stale)
		isr = sc26c92_read(port->chip, SC26C92_ISR);

	if (!(isr & ISR_TX(port->channel))) {
		if (!port->chip->board.irq)
			load_while_ready(port);
		tx->isr_stale = false;
		return;
	}
	if (SC26C92_WITH_MODEM && unlikely(tx->flushed) && !flush_is_over(port)) {
		/* The interrupt stays due, so a timer has to do. */
		set_tx_irq(port, false);
		wait_by_timer(port, char_ns(port));
		drop_flushed_bytes(port, true);
		return;
	}

	end_flush(port);
	if (can_load(port)) {
		if (likely(interrupts_when_empty(port)))
			load_fifo(port, port->type->tx_fifo);
		else
			load_while_ready(port);
		/* A bus needs one more interrupt, to time the turnaround. */
		if (!half_duplex(port) && !has_output(port))
			enter_state(port, SC26C92_TX_IDLE);
	} else if (half_duplex(port)) {
		last_character_began(port);
	} else {
		enter_state(port, SC26C92_TX_IDLE);
	}
	tx->isr_stale = false;
}

void sc26c92_tx_flush(struct sc26c92_port *port)
{
	struct sc26c92_tx *tx = &port->tx;

	lockdep_assert_held(&port->uart.lock);

	/* Only CTS can stop the FIFO between two characters. */
	if (!SC26C92_WITH_MODEM)
		return;

	sc26c92_tx_forget_addresses(tx);
	tx->nr_saved = 0;
	if (tx->hold == SC26C92_HOLD_ON_TRIAL)
		tx->hold = SC26C92_HOLD_UNKNOWN;

	/* In the other states the FIFO is empty, or holds an address that is about to start. */
	if (tx->state != SC26C92_TX_SENDING && (tx->state != SC26C92_TX_IDLE || half_duplex(port)))
		return;
	if (!tx->on || !transmitter_usable(port) ||
	    (interrupt_is_due(port) && flush_is_over(port)))
		return;

	tx->flushed = true;
	keep_sending(port);
	drop_flushed_bytes(port, true);
}

/*
 * Ends a frame at once and frees the bus, but leaves a break alone. For use when the
 * FIFO is empty or dead. printk calls this, so only the interrupt may start new output.
 */
void sc26c92_tx_abort(struct sc26c92_port *port)
{
	end_flush(port);
	if (port->tx.state == SC26C92_TX_BREAK)
		return;
	become_idle(port);
	set_tx_irq(port, has_output(port));
}

/* Follows a change of the RS-485 settings, perhaps in the middle of a frame. */
static void follow_rs485(struct sc26c92_port *port)
{
	struct sc26c92_tx *tx = &port->tx;
	bool wanted = sc26c92_rs485_on(port);
	bool in_break = tx->state == SC26C92_TX_BREAK;

	if (!sc26c92_multidrop_wanted(port))
		sc26c92_tx_forget_addresses(tx);

	if (wanted && !tx->half_duplex) {
		tx->half_duplex = true;
		if (!in_break && sc26c92_tx_empty(port)) {
			become_idle(port);
			return;
		}
		take_bus(port);
		/* What the chip holds already will echo too. */
		tx->loaded_at_mute -= port->type->tx_fifo + 1;
		if (!in_break)
			keep_sending(port);
	} else if (!wanted && tx->half_duplex) {
		become_idle(port);
		tx->half_duplex = false;
		if (in_break)
			enter_state(port, SC26C92_TX_BREAK);
		else if (tx->flushed)
			keep_sending(port);
	} else if (!tx->chip_releases) {
		drive_enable(port, tx->state != SC26C92_TX_IDLE);
	}
}

/* Takes the channel mode, TxRTS and CTS bits of MR2, and applies port->rs485. */
void sc26c92_tx_set_modes(struct sc26c92_port *port, u8 mr2)
{
	lockdep_assert_held(&port->uart.lock);

	if (SC26C92_WITH_RS485)
		follow_rs485(port);

	/* Without CTS control, flushed bytes that CTS blocks would go out. */
	port->tx.auto_cts = mr2 & MR2_CTS;
	sc26c92_update_mr(port, 2, MR2_MODE | (port->tx.flushed ? 0 : MR2_CTS), mr2);
	port->tx.may_release = mr2 & MR2_TXRTS;
	if (SC26C92_WITH_RS485)
		arm_release(port, port->tx.chip_releases && port->tx.may_release);
}

/* Waits that sleep */

static void sleep_ns(u64 ns, unsigned int task_state)
{
	/* A relative timer would add a whole tick on some machines. */
	ktime_t until = ktime_add_ns(ktime_get(), ns);

	set_current_state(task_state);
	schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
}

/* Empties the FIFO if that cuts nothing short, and returns whether it is empty. */
static bool try_pause(struct sc26c92_port *port)
{
	if (port->tx.state == SC26C92_TX_BREAK)
		return true;
	if (half_duplex(port) && port->tx.state != SC26C92_TX_IDLE)
		return false;

	if (sc26c92_tx_empty(port)) {
		end_flush(port);
		abandon_trial(port);
	} else if (!cts_blocks(port) || cts_tail_ns(port) > 0 || !save_held_bytes(port)) {
		return false;
	}
	enter_state(port, SC26C92_TX_IDLE);
	return true;
}

static u64 pause_timeout_ns(struct sc26c92_port *port)
{
	const struct serial_rs485 *config = &port->rs485.config;
	u64 delay_ms = config->delay_rts_before_send + config->delay_rts_after_send;

	/* Each of the two delays and the last character may end two ticks late. */
	return tx_timeout_ns(port, port->type->tx_fifo + 2) + delay_ms * NSEC_PER_MSEC +
	       6 * (u64)(hrtimer_resolution + ktime_get_resolution_ns());
}

/**
 * sc26c92_tx_pause - stop loading, and wait until the chip holds no output
 * @port: the port. The caller holds no chip-wide lock.
 * @task_state: how to sleep, and so which signals end the wait
 *
 * The last stop bit is then over, and an RS-485 bus is free. Bytes that CTS held
 * are saved for later. A transmitter that is stuck is reset, with a warning.
 *
 * Return: 0, and then sc26c92_tx_resume() must follow; or -EINTR, with nothing changed.
 */
int sc26c92_tx_pause(struct sc26c92_port *port, unsigned int task_state)
{
	ktime_t start = ktime_get();
	bool had_trial = false;
	u64 step_ns = 0;

	lockdep_assert_not_held(&port->chip->mutex);

	for (bool first = true; ; first = false) {
		scoped_guard(port_lock, port) {
			if (SC26C92_WITH_MODEM && first && !half_duplex(port))
				let_bytes_settle(port, ktime_get());
			port->tx.pauses += first;
			if (try_pause(port))
				return 0;
			/* A trial gets its time, however late this task was woken. */
			if (port->tx.hold == SC26C92_HOLD_ON_TRIAL && !had_trial) {
				had_trial = true;
				start = ktime_get();
			}
			if (ktime_sub(ktime_get(), start) > pause_timeout_ns(port)) {
				abandon_trial(port);
				give_up(port);
				return 0;
			}
			if (signal_pending_state(task_state, current)) {
				abandon_trial(port);
				sc26c92_tx_resume(port);
				return -EINTR;
			}

			/* With a byte still in the FIFO, the end is a whole character away. */
			if (!half_duplex(port) && !interrupt_is_due(port))
				step_ns = char_ns(port) / 2;
			else
				step_ns = min_t(u64, bit_ns(port) / 4, MAX_SLEEP_NS);
		}
		sleep_ns(max_t(u64, step_ns, MIN_SLEEP_NS), task_state);
	}
}

static void begin_break(struct sc26c92_port *port)
{
	u32 delay_ms = 0;

	if (sc26c92_tx_pause(port, TASK_KILLABLE))
		return;

	scoped_guard(port_lock, port) {
		if (port->line.running && port->tx.state != SC26C92_TX_BREAK) {
			enter_state(port, SC26C92_TX_BREAK);
			if (half_duplex(port)) {
				take_bus(port);
				delay_ms = port->rs485.config.delay_rts_before_send;
			}
		}
		sc26c92_tx_resume(port);
	}
	if (delay_ms)
		sleep_ns((u64)delay_ms * NSEC_PER_MSEC + ktime_get_resolution_ns(), TASK_KILLABLE);

	guard(port_lock)(port);
	if (port->tx.state == SC26C92_TX_BREAK && !fatal_signal_pending(current))
		sc26c92_port_command(port, CR_START_BREAK);
}

static void end_break(struct sc26c92_port *port)
{
	guard(port_lock)(port);
	if (port->tx.state != SC26C92_TX_BREAK)
		return;

	sc26c92_port_command(port, CR_STOP_BREAK);
	if (half_duplex(port))
		begin_draining(port, (u64)BREAK_END_BITS * bit_ns(port), true);
	else
		enter_state(port, SC26C92_TX_IDLE);
	sc26c92_tx_start(port);
}

void sc26c92_tx_break(struct sc26c92_port *port, bool on)
{
	if (on)
		begin_break(port);
	else
		end_break(port);
}

void sc26c92_tx_init(struct sc26c92_port *port)
{
	struct sc26c92_tx *tx = &port->tx;

	INIT_KFIFO(tx->addresses);
	/* Only RS-485 and CTS need timed waits. */
	if (!SC26C92_WITH_MODEM)
		return;

	hrtimer_setup(&tx->timer, tx_timer_fired, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	tx->spinner.poll = tx_spin_poll;
}
