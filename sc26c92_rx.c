// SPDX-License-Identifier: GPL-2.0
/* From the receive FIFO to the tty, under the port's lock */
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "sc26c92.h"

/* A lone byte waits for the watchdog, and must reach the reader within 2 ms. */
#define WATCHDOG_BITS		64
#define MAX_WATCHDOG_NS		1800000
/* How late the handler may be; with RTS/CTS, lateness only slows the sender. */
#define SLACK_NS		250000
#define SLACK_WITH_RTS_NS	125000
/* Waking the reader costs several interrupts, so a fast stream is gathered for so long. */
#define GATHER_NS		1000000

/* So many overruns in so short a time mean that the CPU cannot keep up. */
#define FLOOD_OVERRUNS		32
#define FLOOD_WINDOW_MS		100
#define PAUSE_MS		20

#define MAX_EMPTY_EVENTS	100

static void update_irq(struct sc26c92_port *port)
{
	u8 bit = ISR_RX(port->channel);

	sc26c92_update_imr(port->chip, bit, port->rx.on && !port->rx.paused ? bit : 0);
}

static void push(struct sc26c92_port *port)
{
	if (!port->rx.unpushed)
		return;

	port->rx.unpushed = 0;
	hrtimer_try_to_cancel(&port->rx.push_timer);
	tty_flip_buffer_push(&port->uart.state->port);
}

/* Fires only if a stream ends exactly on the trigger level, or slows down. */
static enum hrtimer_restart push_late(struct hrtimer *timer)
{
	struct sc26c92_port *port = container_of(timer, struct sc26c92_port, rx.push_timer);

	guard(uart_port_lock_irqsave)(&port->uart);
	WRITE_ONCE(port->rx.streaming, false);
	push(port);
	return HRTIMER_NORESTART;
}

/* An XOFF has no effect until the line discipline has seen it. */
static bool heeds_xoff(struct sc26c92_port *port)
{
	struct tty_struct *tty = tty_port_tty_get(&port->uart.state->port);
	bool heeds = tty && I_IXON(tty);

	tty_kref_put(tty);
	return heeds;
}

/*
 * Tells the tty of what the handler has read, now or soon, and returns whether
 * it was now. If the handler is @busy, a stream waits. Takes the port's lock.
 */
bool sc26c92_rx_hand_over(struct sc26c92_port *port, bool busy)
{
	struct sc26c92_rx *rx = &port->rx;

	guard(uart_port_lock_irqsave)(&port->uart);
	if (!rx->unpushed)
		return false;

	if (rx->streaming && (rx->unpushed < rx->batch || busy)) {
		if (hrtimer_is_queued(&rx->push_timer))
			return false;
		if (!heeds_xoff(port)) {
			hrtimer_start(&rx->push_timer, GATHER_NS + SLACK_NS, HRTIMER_MODE_REL_SOFT);
			return false;
		}
	}
	push(port);
	return true;
}

/* Whether the tty gets what arrives. The receiver itself stays enabled. */
void sc26c92_rx_switch(struct sc26c92_port *port, bool on)
{
	port->rx.on = on;
	port->rx.paused = false;
	port->rx.empty_events = 0;
	update_irq(port);
	push(port);
}

/* Leaves data in the chip for a while: RTS then holds it back, or it overruns. */
static void pause_rx(struct sc26c92_port *port)
{
	port->rx.paused = true;
	update_irq(port);
	mod_timer(&port->rx.pause_timer, jiffies + msecs_to_jiffies(PAUSE_MS));
}

static void end_pause(struct timer_list *timer)
{
	struct sc26c92_port *port = container_of(timer, struct sc26c92_port, rx.pause_timer);

	guard(uart_port_lock_irqsave)(&port->uart);
	port->rx.paused = false;
	update_irq(port);
}

/*
 * The bytes that filled the FIFO are good, and the loss lies after them. If
 * the FIFO is no longer full, the overrun came just before we took one of them.
 */
static void note_overrun(struct sc26c92_port *port, u8 sr)
{
	struct sc26c92_rx *rx = &port->rx;
	u32 gap = BIT(port->chip->type->rx_fifo - (sr & SR_FFULL ? 1 : 2));

	/* This also wipes the flags of the next byte, which the caller has read. */
	sc26c92_port_command(port, CR_RESET_ERROR);
	if (rx->gaps & gap || !rx->on || port->rs485.muted)
		return;
	rx->gaps |= gap;
	port->uart.icount.overrun++;

	if (!time_in_range(jiffies, rx->recent_since,
			   rx->recent_since + msecs_to_jiffies(FLOOD_WINDOW_MS))) {
		rx->recent_since = jiffies;
		rx->recent_overruns = 0;
	}
	if (++rx->recent_overruns >= FLOOD_OVERRUNS && !rx->paused) {
		sc26c92_warn_later(port, SC26C92_WARN_FLOOD);
		pause_rx(port);
	}
}

/* Counts the error in @sr, and returns the tty's flag for the byte. */
static u8 error_flag(struct sc26c92_port *port, u8 *sr)
{
	struct uart_port *uart = &port->uart;

	if (*sr & SR_BREAK) {
		*sr &= ~(SR_FRAMING | SR_PARITY);
		uart->icount.brk++;
	}
	if (*sr & SR_FRAMING)
		uart->icount.frame++;
	/* In multidrop the bit marks an address. PARMRK shows it, but it is no error. */
	if (*sr & SR_PARITY && !sc26c92_multidrop(port))
		uart->icount.parity++;

	*sr &= uart->read_status_mask;
	if (*sr & SR_BREAK)
		return TTY_BREAK;
	if (*sr & SR_PARITY)
		return TTY_PARITY;
	return *sr & SR_FRAMING ? TTY_FRAME : TTY_NORMAL;
}

static void deliver(struct sc26c92_port *port, u8 sr, u8 ch)
{
	struct uart_port *uart = &port->uart;
	bool gap_follows = port->rx.gaps & 1;
	bool wanted = port->rx.on;
	u8 flag = TTY_NORMAL;

	port->rx.gaps >>= 1;
	if (unlikely(sc26c92_rs485_on(port)))
		wanted &= sc26c92_rs485_accepts(port, ch, sr);

	if (wanted) {
		uart->icount.rx++;
		if (unlikely(sr & SR_CHAR_ERRORS)) {
			wanted = !(sr & SR_BREAK && uart_handle_break(uart));
			flag = error_flag(port, &sr);
		}
		if (wanted && !uart_prepare_sysrq_char(uart, ch))
			uart_insert_char(uart, sr & ~SR_OVERRUN, 0, ch, flag);
	}
	if (unlikely(gap_follows) && port->rx.on)
		uart_insert_char(uart, SR_OVERRUN, 0, 0, TTY_OVERRUN);
	port->rx.unpushed += port->rx.on;
}

/* Whether deliver() would do nothing with a good byte but count and insert it */
static bool takes_runs(struct sc26c92_port *port)
{
	return port->rx.on && !port->rx.gaps && !sc26c92_rs485_on(port) && !port->uart.sysrq &&
	       !(port->uart.ignore_status_mask & SR_RXRDY);
}

static void deliver_run(struct sc26c92_port *port, const u8 *bytes, unsigned int count)
{
	struct uart_port *uart = &port->uart;
	unsigned int taken;

	if (!count)
		return;

	taken = tty_insert_flip_string(&uart->state->port, bytes, count);
	uart->icount.rx += count;
	uart->icount.buf_overrun += count - taken;
	port->rx.unpushed += count;
}

/* Reads the byte that @sr belongs to. Returns false if the chip makes no sense. */
static bool receive_one(struct sc26c92_port *port, u8 sr)
{
	u8 ch;

	if (sr & SR_OVERRUN && sr != 0xff)
		note_overrun(port, sr);

	ch = sc26c92_port_read(port, SC26C92_RXFIFO);
	/* A break is always a zero byte. */
	if (sr & SR_BREAK && ch) {
		sc26c92_warn_later(port, SC26C92_WARN_RX_NONSENSE);
		sc26c92_rx_switch(port, false);
		return false;
	}
	deliver(port, sr, ch);
	return true;
}

/*
 * Reads until the FIFO is empty, or until @enough bytes are read and it was
 * never seen full. With @top_up it feeds the transmitter on the way. Returns
 * the number read.
 */
static unsigned int receive(struct sc26c92_port *port, unsigned int enough, bool top_up)
{
	unsigned int limit = 2 * port->chip->type->rx_fifo;
	unsigned int count, run_length = 0;
	bool in_run = takes_runs(port);
	u8 run[2 * SC26C92_MAX_FIFO];

	for (count = 0; count < min(enough, limit); count++) {
		u8 sr = sc26c92_port_read(port, SC26C92_SR);

		if (!(sr & SR_RXRDY))
			break;
		if (sr & SR_FFULL)
			enough = limit;

		if (likely(in_run && !(sr & (SR_CHAR_ERRORS | SR_OVERRUN)))) {
			run[run_length++] = sc26c92_port_read(port, SC26C92_RXFIFO);
		} else {
			deliver_run(port, run, run_length);
			run_length = 0;
			in_run = false;
			if (!receive_one(port, sr))
				break;
		}

		if (top_up && sr & SR_TXRDY)
			top_up = sc26c92_tx_top_up(port);
	}

	deliver_run(port, run, run_length);
	return count;
}

/* Empties the FIFO, into the tty if that takes data. */
void sc26c92_rx_drain(struct sc26c92_port *port)
{
	receive(port, UINT_MAX, false);
	push(port);
}

/* Returns whether there was anything to do. sc26c92_rx_hand_over() must follow. */
bool sc26c92_rx_interrupt(struct sc26c92_port *port, bool top_up)
{
	struct sc26c92_chip *chip = port->chip;
	struct sc26c92_rx *rx = &port->rx;
	unsigned int count, enough = UINT_MAX;

	if (unlikely(!tty_buffer_space_avail(&port->uart.state->port))) {
		pause_rx(port);
		return true;
	}

	/* The core does not tell us when TIOCSSERIAL changes the flag. */
	if (unlikely(rx->low_latency != !!(port->uart.flags & UPF_LOW_LATENCY))) {
		sc26c92_update_modes(port);
		sc26c92_rx_drain(port);
		return true;
	}

	/* Skip the closing read of SR if what is left will interrupt again. */
	if (chip->irq && (rx->trigger == 1 || chip->type->read_restarts_watchdog))
		enough = rx->trigger;

	count = receive(port, enough, top_up);
	WRITE_ONCE(rx->streaming, count >= rx->trigger && rx->batch > rx->trigger);
	if (likely(count)) {
		rx->empty_events = 0;
		return true;
	}

	/* Mask it ourselves, before the kernel disables both ports' interrupt. */
	if (++rx->empty_events == MAX_EMPTY_EVENTS) {
		sc26c92_warn_later(port, SC26C92_WARN_RX_STUCK);
		sc26c92_rx_switch(port, false);
	}
	return false;
}

/*
 * Reads a stream early, on the other port's interrupt. That keeps the two FIFOs
 * in step, and one interrupt serves both.
 */
void sc26c92_rx_join_in(struct sc26c92_port *port, bool top_up)
{
	bool room = tty_buffer_space_avail(&port->uart.state->port);

	WRITE_ONCE(port->rx.streaming, room && receive(port, UINT_MAX, top_up));
}

static unsigned int deepest_trigger(struct sc26c92_port *port, bool auto_rts)
{
	const struct sc26c92_chip *chip = port->chip;
	unsigned int slack_chars;

	/* A sleeping multidrop receiver drops data until we have seen the address. */
	if (!chip->irq || port->rs485.config.flags & SER_RS485_ADDR_RECV)
		return 1;
	if (port->rx.user_trigger)
		return port->rx.user_trigger;
	if (port->uart.flags & UPF_LOW_LATENCY || port->rx_bit_ns > MAX_WATCHDOG_NS / WATCHDOG_BITS)
		return 1;

	/* The shift register holds one more, but a full FIFO would drop RTS. */
	slack_chars = DIV_ROUND_UP(auto_rts ? SLACK_WITH_RTS_NS : SLACK_NS,
				   (u32)sc26c92_char_ns(port, port->rx_bit_ns));
	return max_t(int, chip->type->rx_fifo + 1 - max(slack_chars, 2U), 1);
}

/* Sets rx.trigger, and returns its code for MR0[6] and MR1[6]. */
unsigned int sc26c92_rx_choose_trigger(struct sc26c92_port *port, bool auto_rts)
{
	const u8 *triggers = port->chip->type->triggers;
	unsigned int deepest = deepest_trigger(port, auto_rts);
	unsigned int code = SC26C92_NR_TRIGGERS - 1;

	while (code && (!triggers[code] || triggers[code] > deepest))
		code--;
	port->rx.trigger = triggers[code];
	port->rx.low_latency = port->uart.flags & UPF_LOW_LATENCY;

	/* Whoever sets a level expects to hear of the data at that level. */
	port->rx.batch = 1;
	if (code && !port->rx.user_trigger)
		port->rx.batch = GATHER_NS / (u32)sc26c92_char_ns(port, port->rx_bit_ns);
	return code;
}

void sc26c92_rx_init(struct sc26c92_port *port)
{
	port->rx.trigger = 1;
	timer_setup(&port->rx.pause_timer, end_pause, 0);
	hrtimer_setup(&port->rx.push_timer, push_late, CLOCK_MONOTONIC, HRTIMER_MODE_REL_SOFT);
}

void sc26c92_rx_exit(struct sc26c92_port *port)
{
	timer_delete_sync(&port->rx.pause_timer);
	hrtimer_cancel(&port->rx.push_timer);
}
