// SPDX-License-Identifier: GPL-2.0
/* From the receive FIFO to the tty, under the port's lock. rx_policy.h says when. */
#include <linux/tty.h>
#include <linux/tty_flip.h>

#include "../sc26c92.h"

/* This many overruns within the window mean that the CPU cannot keep up. */
#define FLOOD_OVERRUNS		32
#define FLOOD_WINDOW_MS		100
#define PAUSE_MS		20

#define MAX_EMPTY_INTERRUPTS	100
/* With fewer, a slow CPU cannot tell a stuck RxRDY from a fast line. */
#define MIN_READS_PAST_FIFO	8U

/* As much of a backlog as is delivered between two looks at the FIFOs */
#define BACKLOG_STEP		8

/*
 * What one visit takes from the FIFO. Here SR_OVERRUN means a loss after the byte,
 * and a byte without SR_RXRDY is not for us.
 */
struct run {
	u8 bytes[2 * SC26C92_MAX_FIFO];
	u8 status[2 * SC26C92_MAX_FIFO];
	u8 any_status;
	unsigned int count;
};

static void write_trigger(struct sc26c92_port *port)
{
	const struct sc26c92_rx_policy *policy = &port->rx.policy;
	unsigned int code = policy->code;
	/* It may not count for a byte that came while it was off, so it is on ahead of need. */
	u8 watchdog = code || policy->deepest_code ? MR0_WATCHDOG : 0;
	bool keep_watchdog;

	if (port->rx.dozing) {
		code = 0;
		watchdog = 0;
	}
	WRITE_ONCE(port->rx.chip_code, code);
	/* A chip that is powered down takes no command. */
	if (!sc26c92_line_awake(&port->line))
		return;

	/* Where the old level holds for the bytes in the FIFO, only the watchdog fetches them. */
	keep_watchdog = port->type->trigger_needs_access && !watchdog &&
			sc26c92_mr(port, 0) & MR0_WATCHDOG;
	sc26c92_update_mr(port, 0, (keep_watchdog ? 0 : MR0_WATCHDOG) | MR0_RXINT2,
			  watchdog | (code & BIT(1) ? MR0_RXINT2 : 0));
	sc26c92_update_mr(port, 1, MR1_RXINT1, code & BIT(0) ? MR1_RXINT1 : 0);
	if (keep_watchdog && !(sc26c92_port_read(port, SC26C92_SR) & SR_RXRDY))
		sc26c92_update_mr(port, 0, MR0_WATCHDOG, 0);
}

/* The slow part of receiving: a new trigger level, and waking the reader */
static void hand_over(struct sc26c92_port *port)
{
	WRITE_ONCE(port->rx.hand_over_due, false);
	if (port->rx.on && port->rx.chip_code != port->rx.policy.code && !port->rx.dozing)
		write_trigger(port);
	if (!port->rx.unpushed)
		return;

	port->rx.unpushed = 0;
	tty_flip_buffer_push(&port->uart.state->port);
}

/* The reader gets what is there, since no interrupt may follow. */
static void set_paused(struct sc26c92_port *port, bool paused)
{
	u8 bit = ISR_RX(port->channel);

	port->rx.paused = paused;
	sc26c92_update(port->chip, SC26C92_SHADOW_IMR, bit, port->rx.on && !paused ? bit : 0);
	hand_over(port);
}

/* Ends a pause, or pushes the end of a stream. */
static enum hrtimer_restart rx_timer_fired(struct hrtimer *timer)
{
	struct sc26c92_port *port = container_of(timer, struct sc26c92_port, rx.timer);

	guard(port_lock)(port);
	/* A timer that is queued was set again while this call waited for the lock. */
	if (hrtimer_is_queued(timer))
		return HRTIMER_NORESTART;

	rx_policy_idle(&port->rx.policy);
	set_paused(port, false);
	return HRTIMER_NORESTART;
}

/* Whether the tty gets what arrives. The receiver itself stays enabled. */
void sc26c92_rx_switch(struct sc26c92_port *port, bool on)
{
	lockdep_assert_held(&port->uart.lock);

	port->rx.on = on;
	/* A station that has not listened cannot know who is addressed now. */
	port->rx.addressed &= on;
	port->rx.empty_interrupts = 0;
	set_paused(port, false);
}

/* Leaves data in the chip for a while: RTS then holds it back, or it overruns. */
static void pause_rx(struct sc26c92_port *port)
{
	set_paused(port, true);
	hrtimer_start(&port->rx.timer, ms_to_ktime(PAUSE_MS), HRTIMER_MODE_REL_SOFT);
}

/*
 * The bytes that filled the FIFO are good, and the loss lies after them. If
 * the FIFO is no longer full, the overrun came just before we took one of them.
 */
static void note_overrun(struct sc26c92_port *port, u8 sr)
{
	struct sc26c92_rx *rx = &port->rx;
	typeof(rx->gaps) gap = BIT(port->type->rx_fifo - (sr & SR_FFULL ? 1 : 2));

	BUILD_BUG_ON(BITS_PER_TYPE(gap) < SC26C92_MAX_FIFO);

	/* This also wipes the flags of the next byte, which the caller has read. */
	sc26c92_port_command(port, CR_RESET_ERROR);
	if (rx->gaps & gap || !rx->on || rx->echo.muted)
		return;
	rx->gaps |= gap;
	port->uart.icount.overrun++;
}

static void watch_for_flood(struct sc26c92_port *port, unsigned int overruns)
{
	struct sc26c92_rx *rx = &port->rx;

	if ((u32)jiffies - rx->overruns_since > msecs_to_jiffies(FLOOD_WINDOW_MS)) {
		rx->overruns_since = jiffies;
		rx->overruns = 0;
	}
	rx->overruns += overruns;
	if (rx->overruns >= FLOOD_OVERRUNS && !rx->paused) {
		sc26c92_warn_later(&port->log, SC26C92_WARN_FLOOD);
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
	if (*sr & SR_PARITY && !sc26c92_in_multidrop(port))
		uart->icount.parity++;

	*sr &= uart->read_status_mask;
	if (*sr & SR_BREAK)
		return TTY_BREAK;
	if (*sr & SR_PARITY)
		return TTY_PARITY;
	return *sr & SR_FRAMING ? TTY_FRAME : TTY_NORMAL;
}

/* Only for a change: an enable makes the receiver drop the character that it is on. */
static void enable_receiver(struct sc26c92_port *port)
{
	if (port->line.running)
		sc26c92_port_command(port,
				     sc26c92_rx_listens(&port->rx) ? CR_RX_ENABLE : CR_RX_DISABLE);
}

static void count_echo(struct sc26c92_port *port, u8 sr)
{
	struct sc26c92_echo *echo = &port->rx.echo;

	echo->dropped += !(sr & SR_BREAK);
	/* No reply can be complete while the transmitter is busy. If disabled, it only looks so. */
	echo->confirmed |= !(sr & sc26c92_tx_empty_bit(&port->tx)) && !port->tx.chip_releases;
}

/* Whether a byte from an RS-485 bus is meant for this station */
static bool is_for_us(struct sc26c92_port *port, u8 sr, u8 ch)
{
	struct sc26c92_rx *rx = &port->rx;
	bool ours;

	if (rx->echo.muted) {
		count_echo(port, sr);
		return false;
	}
	if (!sc26c92_in_multidrop(port) || !rx->filtering)
		return true;
	if (!(sr & SR_ADDRESS))
		return rx->addressed;

	ours = ch == rx->address;
	if (rx->addressed != ours) {
		rx->addressed = ours;
		enable_receiver(port);
	}
	return false;
}

static void filter_run(struct sc26c92_port *port, struct run *run)
{
	for (unsigned int i = 0; sc26c92_rs485_on(port) && i < run->count; i++)
		if (!is_for_us(port, run->status[i], run->bytes[i]))
			run->status[i] &= ~SR_RXRDY;
}

static void deliver_one(struct sc26c92_port *port, u8 sr, u8 ch)
{
	struct uart_port *uart = &port->uart;
	bool gap_follows = sr & SR_OVERRUN;
	u8 flag = TTY_NORMAL;

	if (sr & SR_RXRDY) {
		bool consumed = sr & SR_BREAK && uart_handle_break(uart);

		uart->icount.rx++;
		if (unlikely(sr & SR_CHAR_ERRORS))
			flag = error_flag(port, &sr);
		if (!consumed && !uart_prepare_sysrq_char(uart, ch))
			uart_insert_char(uart, sr & ~SR_OVERRUN, 0, ch, flag);
	}
	if (unlikely(gap_follows))
		uart_insert_char(uart, SR_OVERRUN, 0, 0, TTY_OVERRUN);
}

static void deliver_run(struct sc26c92_port *port, struct run *run)
{
	struct uart_port *uart = &port->uart;

	if (!port->rx.on)
		return;
	port->rx.unpushed += run->count;

	if (run->any_status & (SR_CHAR_ERRORS | SR_OVERRUN) || sc26c92_rs485_on(port) ||
	    uart->sysrq || uart->ignore_status_mask & SR_RXRDY) {
		filter_run(port, run);
		for (unsigned int i = 0; i < run->count; i++)
			deliver_one(port, run->status[i], run->bytes[i]);
		return;
	}

	uart->icount.rx += run->count;
	uart->icount.buf_overrun +=
		run->count - tty_insert_flip_string(&uart->state->port, run->bytes, run->count);
}

/* Reads the byte that @sr belongs to. Returns false if the chip makes no sense. */
static __always_inline bool read_one(struct sc26c92_port *port, u8 sr, struct run *run)
{
	u8 ch;

	if (unlikely(sr & SR_OVERRUN) && sr != 0xff)
		note_overrun(port, sr);
	/* After the read it would wipe the next byte's flags. */
	else if (unlikely(sr & SR_BREAK) && port->chip->break_flag_stays)
		sc26c92_port_command(port, CR_RESET_ERROR);

	ch = sc26c92_port_read(port, SC26C92_RXFIFO);
	/* A break is always a zero byte. */
	if (unlikely(sr & SR_BREAK) && ch)
		return false;

	sr = (sr & ~SR_OVERRUN) | (port->rx.gaps & 1 ? SR_OVERRUN : 0);
	port->rx.gaps >>= 1;
	run->any_status |= sr;
	run->status[run->count] = sr;
	run->bytes[run->count++] = ch;
	return true;
}

/*
 * Whether @count bytes are more than the FIFO and the shift register held, and
 * the line has brought since. RxRDY is then stuck, and they are not data.
 */
static bool rxrdy_stuck(struct sc26c92_port *port, unsigned int count, ktime_t since)
{
	u64 elapsed_ns = ktime_sub(ktime_get(), since);
	unsigned int whole_chars = count - port->type->rx_fifo - 2;
	/* In local loopback the receiver runs on the transmitter's clock. */
	u64 char_ns = min(port->line.char_ns[SC26C92_RX], port->line.char_ns[SC26C92_TX]);

	/*
	 * A clock that counts only ticks may show nothing, or half of the true time.
	 * A fast sender with fewer stop bits may be 1.5 times as quick. So allow 3.
	 */
	return 3 * (elapsed_ns ?: TICK_NSEC) < whole_chars * char_ns;
}

static void stop_receiving(struct sc26c92_port *port, enum sc26c92_warning why)
{
	sc26c92_warn_later(&port->log, why);
	sc26c92_rx_switch(port, false);
}

static unsigned int most_reads(const struct sc26c92_port *port)
{
	unsigned int depth = port->type->rx_fifo;

	return depth + max(depth, MIN_READS_PAST_FIFO);
}

/*
 * Reads until the FIFO is empty, and returns how many bytes that took. It stops at
 * @enough, if that is not 0, unless the FIFO was full. With @top_up it feeds the
 * transmitter on the way.
 */
static unsigned int read_fifo(struct sc26c92_port *port, ktime_t now, unsigned int enough,
			      sc26c92_top_up_fn *top_up)
{
	unsigned int limit = most_reads(port), overruns = port->uart.icount.overrun;
	bool sane = true, topped_up = false;
	struct run run;

	run.count = 0;
	run.any_status = 0;
	enough = enough ?: limit;
	while (sane && run.count < enough) {
		u8 sr = sc26c92_port_read(port, SC26C92_SR);

		if (!(sr & SR_RXRDY))
			break;
		if (sr & SR_FFULL)
			enough = limit;

		sane = read_one(port, sr, &run);
		if (sane && top_up && sr & SR_TXRDY) {
			if (!top_up(port, topped_up))
				top_up = NULL;
			topped_up = true;
		}
	}

	if (unlikely(run.count == limit) && rxrdy_stuck(port, limit, now))
		stop_receiving(port, SC26C92_WARN_RX_STUCK);
	deliver_run(port, &run);
	if (unlikely(port->uart.icount.overrun != overruns))
		watch_for_flood(port, port->uart.icount.overrun - overruns);
	if (unlikely(!sane))
		stop_receiving(port, SC26C92_WARN_RX_NONSENSE);
	return run.count;
}

/* Moves input from the FIFO to the backlog. printk calls this, so it leaves the tty alone. */
void sc26c92_rx_collect(struct sc26c92_port *port)
{
	struct sc26c92_rx *rx = &port->rx;
	unsigned int room;
	bool sane = true;
	struct run run;
	u8 sr;

	if (!SC26C92_WITH_CONSOLE || !rx->backlog || !rx->on || rx->paused || !port->line.running)
		return;

	rx->backlog->closed &= sc26c92_rx_has_backlog(rx);
	if (rx->backlog->closed)
		return;

	room = min(kfifo_avail(&rx->backlog->entries), most_reads(port));
	run.count = 0;
	run.any_status = 0;
	/* On PREEMPT_RT, a pause in the middle would make good bytes look too many. */
	preempt_disable();
	while (sane && run.count < room && (sr = sc26c92_port_read(port, SC26C92_SR)) & SR_RXRDY)
		sane = read_one(port, sr, &run);
	preempt_enable();
	filter_run(port, &run);

	/* RxRDY may be stuck. There is no clock here to tell, so leave that to the handler. */
	if (run.count == most_reads(port)) {
		port->uart.icount.overrun++;
		run.status[0] = SR_OVERRUN;
		run.count = 1;
		rx->backlog->closed = true;
	}
	for (unsigned int i = 0; i < run.count; i++)
		kfifo_put(&rx->backlog->entries, run.status[i] << 8 | run.bytes[i]);
}

static void deliver_backlog_step(struct sc26c92_port *port)
{
	u16 entries[BACKLOG_STEP];
	unsigned int count = kfifo_out(&port->rx.backlog->entries, entries, BACKLOG_STEP);

	if (!port->rx.on)
		return;
	port->rx.unpushed += count;
	for (unsigned int i = 0; i < count; i++)
		deliver_one(port, entries[i] >> 8, entries[i]);
}

/*
 * The handler calls this if rx.hand_over_due is set, once it has emptied both FIFOs.
 * A backlog needs calls until it is empty.
 */
void sc26c92_rx_hand_over(struct sc26c92_port *port)
{
	sc26c92_port_lock(port);
	if (unlikely(sc26c92_rx_has_backlog(&port->rx)))
		deliver_backlog_step(port);
	if (!sc26c92_rx_has_backlog(&port->rx))
		hand_over(port);
	sc26c92_port_unlock_and_sysrq(port);
}

/* Empties a running channel's FIFO, into the tty if that takes data. */
void sc26c92_rx_drain(struct sc26c92_port *port)
{
	if (!port->line.running)
		return;

	while (sc26c92_rx_has_backlog(&port->rx))
		deliver_backlog_step(port);
	read_fifo(port, ktime_get(), 0, NULL);
	port->rx.gaps = 0;
	hand_over(port);
}

static void set_policy(struct sc26c92_port *port)
{
	bool tick_clock = ktime_get_resolution_ns() > TICK_NSEC / 2;
	struct sc26c92_rx *rx = &port->rx;
	/* A sleeping multidrop receiver drops data until we have seen the address. */
	bool each_byte = !port->chip->board.irq || rx->filtering;
	bool low_latency = port->uart.flags & UPF_LOW_LATENCY;
	struct rx_settings settings = {
		.char_ns = port->line.char_ns[SC26C92_RX],
		.bit_ns = port->line.bit_ns[SC26C92_RX],
		.level = each_byte ? !!port->user_trigger : port->user_trigger,
		.urgent = each_byte,
		/* An XOFF has no effect until the line discipline has seen it. */
		.prompt = low_latency || rx->ixon,
		.tick_clock = tick_clock,
	};

	rx->low_latency = low_latency;
	rx->dozing = false;
	rx_policy_set(&rx->policy, port->type, &settings);
	write_trigger(port);
}

static void follow_policy(struct sc26c92_port *port, unsigned int count, ktime_t now)
{
	struct sc26c92_rx *rx = &port->rx;
	s32 left_ns = 0, wait_ns;
	u32 read_ns = 0;

	if (port->tx.state == SC26C92_TX_SENDING)
		read_ns = ktime_sub(ktime_get(), now);
	if (hrtimer_is_queued(&rx->timer))
		left_ns = ktime_sub(hrtimer_get_expires(&rx->timer), now);
	wait_ns = rx_policy_input(&rx->policy, port->type, now, count, read_ns, left_ns);
	/* A pause has the timer. */
	if (rx->paused)
		wait_ns = 0;

	if (!wait_ns || rx->unpushed >= rx->policy.batch || rx->chip_code != rx->policy.code)
		WRITE_ONCE(rx->hand_over_due, true);
	/* A relative timer would add a whole tick on some machines. */
	if (wait_ns && wait_ns != left_ns)
		hrtimer_start(&rx->timer, ktime_add_ns(now, (u32)wait_ns), HRTIMER_MODE_ABS_SOFT);
}

/*
 * Near the top of the FIFO, FFULL shows that the handler is late. It can then
 * do without the read of SR that finds the FIFO empty, if the watchdog fetches the rest.
 */
static unsigned int enough_for_now(const struct sc26c92_port *port)
{
	const struct sc26c92_type *type = port->type;
	unsigned int level = type->triggers[port->rx.chip_code];

	return type->read_restarts_watchdog && level + 2 >= type->rx_fifo ? level : 0;
}

static void set_dozing(struct sc26c92_port *port, bool dozing)
{
	port->rx.dozing = dozing;
	write_trigger(port);
}

/* Returns whether there was anything to do. If not @pending, the other port has interrupted. */
bool sc26c92_rx_interrupt(struct sc26c92_port *port, bool pending, sc26c92_top_up_fn *top_up)
{
	struct sc26c92_rx *rx = &port->rx;
	unsigned int count;
	ktime_t now;

	lockdep_assert_held(&port->uart.lock);

	/* A console drops what does not fit, so as to go on hearing SysRq. */
	if (unlikely(!tty_buffer_space_avail(&port->uart.state->port)) &&
	    !uart_console(&port->uart)) {
		pause_rx(port);
		return true;
	}

	/* The core does not tell us when TIOCSSERIAL changes the flag. */
	if (unlikely(rx->low_latency != !!(port->uart.flags & UPF_LOW_LATENCY)))
		set_policy(port);
	/* Before the FIFO is read, so that no byte comes too early for the watchdog. */
	if (unlikely(rx->dozing))
		set_dozing(port, false);
	/* New input goes behind the old. */
	if (unlikely(sc26c92_rx_has_backlog(rx))) {
		deliver_backlog_step(port);
		WRITE_ONCE(rx->hand_over_due, true);
		if (sc26c92_rx_has_backlog(rx)) {
			sc26c92_rx_collect(port);
			return true;
		}
		pending = false;
	}

	now = ktime_get();
	count = read_fifo(port, now, enough_for_now(port), top_up);
	if (likely(count)) {
		rx->empty_interrupts = 0;
		follow_policy(port, count, now);
		return true;
	}

	/* Mask it ourselves, before the kernel disables both ports' interrupt. */
	if (pending && ++rx->empty_interrupts == MAX_EMPTY_INTERRUPTS)
		stop_receiving(port, SC26C92_WARN_RX_STUCK);

	/* Exar's sheet does not say that the watchdog needs data, nor what ends its interrupt. */
	if (!pending || !(sc26c92_mr(port, 0) & MR0_WATCHDOG))
		return false;
	set_dozing(port, true);
	return true;
}

/* printk gets here too, so this leaves the tty alone. */
static void drop_echo(struct sc26c92_port *port)
{
	/* The shift register holds one more. */
	for (unsigned int i = 0; i <= port->type->rx_fifo; i++) {
		u8 sr = sc26c92_port_read(port, SC26C92_SR);

		if (sr & (SR_OVERRUN | SR_BREAK))
			sc26c92_port_command(port, CR_RESET_ERROR);
		if (!(sr & SR_RXRDY))
			break;
		sc26c92_port_read(port, SC26C92_RXFIFO);
		count_echo(port, sr);
	}
}

/*
 * Drops input while we drive an RS-485 bus. The receiver stays enabled, so that it
 * does not miss the start bit of a prompt reply.
 */
void sc26c92_rx_mute(struct sc26c92_port *port, bool muted)
{
	if (!SC26C92_WITH_RS485 || port->rx.echo.muted == muted)
		return;

	/* What came before is the peer's; what came since is our own echo. */
	if (muted) {
		sc26c92_rx_drain(port);
		port->rx.echo = (struct sc26c92_echo){ };
	} else if (port->line.running) {
		drop_echo(port);
	}
	port->rx.echo.muted = muted;
	rx_policy_end_burst(&port->rx.policy);
}

static void set_address_filter(struct sc26c92_port *port)
{
	const struct serial_rs485 *config = &port->rs485.config;
	bool filtering = config->flags & SER_RS485_ADDR_RECV;
	struct sc26c92_rx *rx = &port->rx;
	bool listened = sc26c92_rx_listens(rx);

	if (!rx->filtering || rx->address != config->addr_recv)
		rx->addressed = false;
	rx->filtering = filtering;
	rx->address = config->addr_recv;
	if (listened != sc26c92_rx_listens(rx))
		enable_receiver(port);
}

/* Follows the rate, IXON, rx_trig_bytes, low_latency and the multidrop address. */
void sc26c92_rx_set_modes(struct sc26c92_port *port)
{
	lockdep_assert_held(&port->uart.lock);

	if (SC26C92_WITH_MULTIDROP)
		set_address_filter(port);
	set_policy(port);
}

void sc26c92_rx_init(struct sc26c92_port *port)
{
	hrtimer_setup(&port->rx.timer, rx_timer_fired, CLOCK_MONOTONIC, HRTIMER_MODE_REL_SOFT);
}
