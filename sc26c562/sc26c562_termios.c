// SPDX-License-Identifier: GPL-2.0
/* Rates and formats, and changing a channel's mode without harm to its data */
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/tty.h>

#include "sc26c562.h"

#define DEFAULT_BAUD		9600
#define TOLERANCE_PERCENT	2
#define MILLI			1000
/* A zero with parity, its stop bit, and time to begin */
#define BREAK_BITS		13

/* By code, with the nominal crystal */
static const u32 brg_millibaud[] = {
	50000, 75000, 110000, 134500, 150000, 200000, 300000, 600000,
	1050000, 1200000, 2000000, 2400000, 4800000, 9600000, 19200000, 38400000,
};

#define NR_CLOCKS	(ARRAY_SIZE(brg_millibaud) + SC26C562_NR_CLOCK_PINS)

struct rate {
	u8 timing;	/* TTR or RTR */
	u64 millibaud;	/* 0 for a pin without a clock */
};

/* The generator's codes come first, and then the pins. @brg is TTR_BRG or RTR_BRG. */
static struct rate nth_rate(struct sc26c562_port *port, unsigned int n, u8 brg)
{
	unsigned int pin = n - ARRAY_SIZE(brg_millibaud);

	if (n < ARRAY_SIZE(brg_millibaud))
		return (struct rate){
			brg | n,
			div_u64((u64)brg_millibaud[n] * port->chip->x1_hz, SC26C562_NOMINAL_HZ),
		};
	return (struct rate){
		pin == SC26C562_RTXC ? TIMING_RTXC_16X : TIMING_TRXC_16X,
		(u64)port->pin_hz[pin] * MILLI / 16,
	};
}

/* The rate that is near enough, or else the @present one, or else the nearest */
static struct rate choose_rate(struct sc26c562_port *port, unsigned int baud, u8 brg, u8 present)
{
	u64 wanted = (u64)(baud ?: DEFAULT_BAUD) * MILLI, least = U64_MAX;
	struct rate nearest = {}, kept = {};

	for (unsigned int n = 0; n < NR_CLOCKS; n++) {
		struct rate rate = nth_rate(port, n, brg);
		u64 error = max(rate.millibaud, wanted) - min(rate.millibaud, wanted);

		if (rate.millibaud && error < least) {
			least = error;
			nearest = rate;
		}
		if (port->running && rate.timing == present)
			kept = rate;
	}
	if (kept.millibaud && (!baud || least * 100 > wanted * TOLERANCE_PERCENT))
		return kept;
	return nearest;
}

static unsigned int whole_baud(struct rate rate)
{
	/* Halves go down, because termios calls 134.5 baud 134. */
	return div_u64(rate.millibaud + MILLI / 2 - 1, MILLI);
}

static void encode_format(struct sc26c562_mode *mode, tcflag_t cflag)
{
	u8 size = tty_get_char_size(cflag) - 5;

	mode->cmr1 = CMR1_ASYNC;
	if (cflag & PARENB) {
		mode->cmr1 |= cflag & CMSPAR ? CMR1_FORCE_PARITY : CMR1_WITH_PARITY;
		mode->cmr1 |= cflag & PARODD ? CMR1_ODD_OR_ONE : 0;
	}
	mode->rpr = size | RPR_STRIP_PARITY;
	mode->tpr = size | (cflag & CRTSCTS ? TPR_CTS : 0);
	if (cflag & CSTOPB)
		mode->tpr |= size ? TPR_STOP_2 : TPR_STOP_1_5_CS5;
	else
		mode->tpr |= size ? TPR_STOP_1 : TPR_STOP_1_CS5;
}

/* The caller has drained the transmitter. A character that is arriving is lost. */
static void change_mode(struct sc26c562_port *port, struct sc26c562_mode *mode)
{
	mode->cmr2 = CMR2_NO_DMA | (port->wants_loop ? CMR2_LOCAL_LOOP : 0);
	sc26c562_receive(port);
	sc26c562_channel_start(port, mode);
	port->running = true;
	port->tx_held = false;
}

static void set_input_flags(struct sc26c562_port *port, const struct ktermios *termios)
{
	struct uart_port *uart = &port->uart;
	u8 errors = RSR_PARITY | RSR_FRAMING;

	uart->read_status_mask = RSR_BREAK | (termios->c_iflag & INPCK ? errors : 0);
	uart->ignore_status_mask = (termios->c_iflag & IGNBRK ? RSR_BREAK : 0) |
				   (termios->c_iflag & IGNPAR ? errors : 0);
	port->rx_ignored = !(termios->c_cflag & CREAD);
	port->data_mask = GENMASK(tty_get_char_size(termios->c_cflag) - 1, 0);
}

void sc26c562_set_termios(struct uart_port *uart, struct ktermios *termios,
			  const struct ktermios *old)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);
	unsigned int baud = tty_termios_baud_rate(termios);
	struct sc26c562_mode mode;
	struct rate tx, rx;
	bool changed;

	guard(mutex)(&port->mutex);

	/* Which level of DCD reads as 1 is not known. */
	termios->c_cflag |= CLOCAL;
	if (!port->has_rtscts)
		termios->c_cflag &= ~CRTSCTS;

	mode = port->mode;
	tx = choose_rate(port, baud, TTR_BRG, mode.ttr);
	rx = choose_rate(port, baud ? termios->c_ispeed : 0, RTR_BRG, mode.rtr);
	if (baud)
		tty_termios_encode_baud_rate(termios, whole_baud(rx), whole_baud(tx));
	if (!port->open)
		return;

	mode.ttr = tx.timing;
	mode.rtr = rx.timing;
	encode_format(&mode, termios->c_cflag);
	changed = !port->running || memcmp(&mode, &port->mode, sizeof(mode));
	if (changed && port->running)
		sc26c562_tx_drain(port);

	guard(uart_port_lock_irqsave)(uart);
	if (changed)
		change_mode(port, &mode);
	set_input_flags(port, termios);
	uart_update_timeout(uart, termios->c_cflag, whole_baud(tx));
	port->frame_ns = div64_u64((u64)tty_get_frame_size(termios->c_cflag) * NSEC_PER_SEC * MILLI,
				   tx.millibaud);
	/* Without AUTORTS, the core itself drops RTS when it throttles. */
	if (termios->c_cflag & CRTSCTS)
		uart->status |= UPSTAT_AUTOCTS;
	else
		uart->status &= ~UPSTAT_AUTOCTS;
	sc26c562_start_tx(uart);
}

/* The command for a break is not known, so send a zero at the slowest rate, and only that. */
void sc26c562_break_ctl(struct uart_port *uart, int on)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);
	struct rate slowest = nth_rate(port, 0, TTR_BRG);
	struct sc26c562_mode mode, slow;

	guard(mutex)(&port->mutex);

	if (!on || !port->running)
		return;
	sc26c562_tx_drain(port);

	mode = port->mode;
	slow = mode;
	slow.ttr = slowest.timing;
	slow.tpr = TPR_8_BITS | TPR_STOP_1;
	scoped_guard(uart_port_lock_irqsave, uart) {
		change_mode(port, &slow);
		port->tx_held = true;
		sc26c562_write(port, SC26C562_TXFIFO, 0);
	}
	msleep(BREAK_BITS * MSEC_PER_SEC * MILLI / (u32)slowest.millibaud);

	guard(uart_port_lock_irqsave)(uart);
	change_mode(port, &mode);
	sc26c562_start_tx(uart);
}

/* TIOCM_LOOP arrives under the port's lock, where the transmitter cannot be waited for. */
void sc26c562_loop_work(struct work_struct *work)
{
	struct sc26c562_port *port = container_of(work, struct sc26c562_port, loop_work);
	struct sc26c562_mode mode;

	guard(mutex)(&port->mutex);

	if (!port->running)
		return;
	mode = port->mode;
	sc26c562_tx_drain(port);

	guard(uart_port_lock_irqsave)(&port->uart);
	if (sc26c562_loop_is_pending(port))
		change_mode(port, &mode);
	port->tx_held = false;
	sc26c562_start_tx(&port->uart);
}
