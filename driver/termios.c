// SPDX-License-Identifier: GPL-2.0
/* From termios to a rate plan, and back */
#include <linux/math64.h>
#include <linux/tty.h>

#include "../sc26c92.h"

/* The slowest rate in use anywhere. Below 3 baud the core's frame time overflows. */
#define MIN_BAUD	5

#define FORMAT_FLAGS	(CSIZE | CSTOPB | PARENB | PARODD | CMSPAR)

static struct sc26c92_rate rate_in(const struct sc26c92_port *port,
				   const struct sc26c92_plan *plan, unsigned int dir)
{
	return sc26c92_baud_rate(&port->chip->board.clocks, plan, port->channel, dir);
}

static u32 baud_in(const struct sc26c92_port *port, const struct sc26c92_plan *plan,
		   unsigned int dir)
{
	struct sc26c92_rate rate = rate_in(port, plan, dir);

	return max(DIV_ROUND_CLOSEST(rate.hz, rate.divisor), 1U);
}

static u32 baud_now(const struct sc26c92_port *port, unsigned int dir)
{
	return baud_in(port, &port->chip->hw.plan, dir);
}

/* setserial can put another rate in the place of 38400. Returns its UPF_SPD_ flag, or 0. */
static upf_t setserial_speed(const struct uart_port *uart, speed_t baud)
{
	return baud == 38400 ? uart->flags & UPF_SPD_MASK : 0;
}

static struct sc26c92_request read_request(struct sc26c92_port *port, struct ktermios *termios)
{
	struct uart_port *uart = &port->uart;
	speed_t baud = tty_termios_baud_rate(termios);
	upf_t speed = setserial_speed(uart, baud);
	u32 divisor = speed == UPF_SPD_CUST ? uart->custom_divisor : 0;
	u32 rx = 0, tx;

	/* B0 only hangs up. A port that has no rate yet gets the core's 9600. */
	if (!baud && port->line.has_rate)
		return port->rates.granted;
	if (divisor)
		tx = max(DIV_ROUND_CLOSEST(uart->uartclk / 16, divisor), 1U);
	else
		tx = uart_get_baud_rate(uart, termios, NULL, 0, UINT_MAX);
	/* The tty layer fills in c_ispeed, if the two rates are to differ. */
	if (termios->c_cflag & CIBAUD && !speed)
		rx = termios->c_ispeed;
	return (struct sc26c92_request){ { rx ?: tx, tx }, divisor };
}

/* A program may ask again for what it asked, or for what it was told. */
static bool has_rates(struct sc26c92_port *port, const struct sc26c92_request *request)
{
	const struct sc26c92_request *granted = &port->rates.granted;

	if (!port->line.has_rate || request->divisor != granted->divisor)
		return false;
	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
		if (request->baud[dir] != granted->baud[dir] &&
		    request->baud[dir] != baud_now(port, dir))
			return false;
	return true;
}

static bool changes_rates(struct sc26c92_port *port, const struct sc26c92_plan *goal)
{
	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
		if (!same_rate(rate_in(port, &port->chip->hw.plan, dir), rate_in(port, goal, dir)))
			return true;
	return false;
}

/* Whether the last request can be met. Either way, @route leads to the nearest rates. */
static bool can_make(struct sc26c92_port *port, bool neighbour_runs, struct sc26c92_route *route)
{
	const struct sc26c92_request *request = &port->rates.last;
	struct sc26c92_rate want[SC26C92_NR_DIRECTIONS];
	struct sc26c92_chip *chip = port->chip;
	bool too_slow = false;

	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++) {
		want[dir] = sc26c92_requested_rate(&port->uart, request, dir);
		if (request->baud[dir] < MIN_BAUD) {
			want[dir] = sc26c92_baud_wanted(MIN_BAUD);
			too_slow = true;
		}
	}
	return sc26c92_baud_plan(&chip->board.clocks, &chip->hw.plan, port->channel,
				 neighbour_runs, want, route) <= SC26C92_MAX_ERROR_PPM && !too_slow;
}

static void explain_refusal(struct sc26c92_port *port, u32 instead)
{
	const struct sc26c92_port *neighbour = &port->chip->ports[!port->channel];
	const u32 *baud = port->rates.last.baud;
	char asked[sizeof("4294967295 in, 4294967295 out")];
	struct sc26c92_route alone;

	port->rates.neighbour_in_way = can_make(port, false, &alone);

	if (baud[SC26C92_RX] == baud[SC26C92_TX])
		snprintf(asked, sizeof(asked), "%u", baud[SC26C92_TX]);
	else
		snprintf(asked, sizeof(asked), "%u in, %u out", baud[SC26C92_RX], baud[SC26C92_TX]);

	if (port->rates.neighbour_in_way)
		sc26c92_note(port, "cannot make %s baud while %s runs at %u; using %u\n", asked,
			     neighbour->name, baud_now(neighbour, SC26C92_TX), instead);
	else
		sc26c92_note(port, "cannot make %s baud from this board's clocks; using %u\n",
			     asked, instead);
}

/* Grants or refuses @request. Returns whether @route has to be taken. */
static bool plan_rates(struct sc26c92_port *port, const struct sc26c92_request *request,
		       struct sc26c92_route *route)
{
	struct sc26c92_rates *rates = &port->rates;
	struct sc26c92_chip *chip = port->chip;
	bool has_rate = port->line.has_rate;
	const struct sc26c92_plan *goal;

	lockdep_assert_held(&chip->mutex);

	rates->last = *request;
	rates->refused = false;
	if (has_rates(port, request))
		return false;

	rates->refused = !can_make(port, chip->ports[!port->channel].line.has_rate, route);
	goal = &route->step[route->steps - 1];
	if (!rates->refused) {
		rates->granted = *request;
		return !has_rate || changes_rates(port, goal);
	}

	/* A port keeps its rate. One that has none yet gets the nearest. */
	explain_refusal(port, baud_in(port, has_rate ? &chip->hw.plan : goal, SC26C92_TX));
	if (has_rate)
		return false;
	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
		rates->granted.baud[dir] = baud_in(port, goal, dir);
	rates->granted.divisor = 0;
	return true;
}

static void report_rates(struct sc26c92_port *port, struct ktermios *termios)
{
	u32 rx = baud_now(port, SC26C92_RX);
	u32 tx = baud_now(port, SC26C92_TX);
	speed_t baud = tty_termios_baud_rate(termios);

	/* Most programs set only CBAUD, and CIBAUD would keep their receiver at this rate. */
	if (rx == tx)
		termios->c_cflag &= ~CIBAUD;
	if (!baud || (setserial_speed(&port->uart, baud) && !port->rates.refused))
		return;
	tty_termios_encode_baud_rate(termios, rx, tx);
}

static void set_masks(struct uart_port *uart, const struct ktermios *termios)
{
	tcflag_t iflag = termios->c_iflag;

	uart->read_status_mask = SR_OVERRUN | SR_RXRDY;
	if (iflag & INPCK)
		uart->read_status_mask |= SR_PARITY | SR_FRAMING;
	if (iflag & (IGNBRK | BRKINT | PARMRK))
		uart->read_status_mask |= SR_BREAK;

	uart->ignore_status_mask = 0;
	if (iflag & IGNPAR)
		uart->ignore_status_mask |= SR_PARITY | SR_FRAMING;
	if (iflag & IGNBRK)
		uart->ignore_status_mask |= SR_BREAK | (iflag & IGNPAR ? SR_OVERRUN : 0);
	/* Every byte comes with SR_RXRDY. */
	if (!(termios->c_cflag & CREAD))
		uart->ignore_status_mask |= SR_RXRDY | SR_OVERRUN;
}

static void clear_impossible(struct sc26c92_port *port, struct ktermios *termios)
{
	if (!sc26c92_is_wired(port, SC26C92_RTS) && !sc26c92_is_wired(port, SC26C92_CTS))
		termios->c_cflag &= ~CRTSCTS;
	sc26c92_report_addressing(termios, sc26c92_multidrop_wanted(port));
}

/* Whether the channel may have to be reset, and so must wait for its output first */
static bool changes_line(struct sc26c92_port *port, struct ktermios *termios,
			 struct sc26c92_request *request)
{
	guard(mutex)(&port->chip->mutex);
	*request = read_request(port, termios);
	return !port->line.running || (termios->c_cflag ^ port->line.cflag) & FORMAT_FLAGS ||
	       !has_rates(port, request);
}

/* Without fine timers a poll comes once a tick, and finds at most a FIFO. */
static void check_poll_limit(struct sc26c92_port *port)
{
	u64 fifo_ns = (u64)port->type->rx_fifo * port->line.char_ns[SC26C92_RX];

	if (port->chip->board.irq || fifo_ns >= hrtimer_resolution || port->rates.told_poll_limit ||
	    !(port->line.users & SC26C92_USER_TTY) || sc26c92_mr(port, 1) & MR1_RXRTS)
		return;

	port->rates.told_poll_limit = true;
	sc26c92_note(port, "polled once a tick; steady input above %u baud is lost\n",
		     (u32)fifo_ns / port->line.bit_ns[SC26C92_RX] * HZ);
}

void sc26c92_set_termios(struct uart_port *uart, struct ktermios *termios,
			 const struct ktermios *old)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	struct sc26c92_chip *chip = port->chip;
	struct sc26c92_request request;
	struct sc26c92_route route;
	bool new_rates, stopped;

	/* A console that no tty has open resumes with an empty termios. */
	if (!old && !termios->c_cflag && port->line.has_rate)
		termios->c_cflag = port->line.cflag & ~(CBAUD | CIBAUD);
	clear_impossible(port, termios);
	if (!sc26c92_line_awake(&port->line))
		return;

	stopped = changes_line(port, termios, &request);
	if (stopped && sc26c92_tx_pause(port, TASK_KILLABLE)) {
		/* The caller is dying. Keep the rate and format, and let the output go on. */
		termios->c_cflag ^= (termios->c_cflag ^ port->line.cflag) & FORMAT_FLAGS;
		request = port->rates.granted;
		stopped = false;
	}

	guard(mutex)(&chip->mutex);
	new_rates = plan_rates(port, &request, &route);

	scoped_guard(port_lock, port) {
		set_masks(uart, termios);
		sc26c92_rx_heed_xoff(&port->rx, termios->c_iflag & IXON);
		sc26c92_watch_as_asked(port, termios->c_cflag);
		sc26c92_line_set(port, termios->c_cflag, new_rates ? &route : NULL, stopped);
		uart_update_timeout(uart, termios->c_cflag, baud_now(port, SC26C92_TX));
		if (stopped)
			sc26c92_tx_resume(port);
	}
	sc26c92_poll_start(chip);
	report_rates(port, termios);
	check_poll_limit(port);
}
