// SPDX-License-Identifier: GPL-2.0
/*
 * A channel's users, and its rate, format and modes. A rate or format changes only
 * with the channel in reset. The other modes change while it runs.
 */
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/tty.h>

#include "../sc26c92.h"

#define MAX_CHAR_BITS	12

static u8 format_bits(const struct sc26c92_port *port)
{
	tcflag_t cflag = port->line.cflag;
	u8 mr1 = FIELD_PREP(MR1_BITS, tty_get_char_size(cflag) - 5);

	if (sc26c92_multidrop_wanted(port))
		return mr1 | MR1_MULTIDROP;
	if (!(cflag & PARENB))
		return mr1 | MR1_NO_PARITY;
	return mr1 | (cflag & CMSPAR ? MR1_FORCE_PARITY : MR1_WITH_PARITY) |
	       (cflag & PARODD ? MR1_PARITY_ODD : 0);
}

/* As on an 8250, CSTOPB means 1.5 after five data bits. Never fewer than asked. */
static u8 stop_bits(const struct sc26c92_port *port)
{
	const struct sc26c92_chip *chip = port->chip;
	bool lengthened = chip->type->lengthens_5bit_stop;
	tcflag_t cflag = port->line.cflag;

	if ((cflag & CSIZE) != CS5)
		return cflag & CSTOPB ? MR2_STOP_2 : MR2_STOP_1;
	if (!(cflag & CSTOPB))
		return lengthened ? MR2_STOP_9_16 : MR2_STOP_1;
	/* A 1X clock makes only whole bits. */
	if (chip->hw.plan.code[port->channel][SC26C92_TX] == CSR_PIN_1X)
		return MR2_STOP_2;
	return lengthened ? MR2_STOP_1 : MR2_STOP_1_9_16;
}

static bool chip_has_format(const struct sc26c92_port *port)
{
	u8 mask = sc26c92_in_multidrop(port) ? MR1_FORMAT & ~MR1_ADDRESS : MR1_FORMAT;

	return (sc26c92_mr(port, 1) & mask) == format_bits(port) &&
	       (sc26c92_mr(port, 2) & MR2_STOP) == stop_bits(port);
}

static void update_times(struct sc26c92_port *port, bool new_rates)
{
	struct sc26c92_chip *chip = port->chip;
	struct sc26c92_line *line = &port->line;
	u32 char_16ths = sc26c92_char_16ths(port->type, sc26c92_mr(port, 1), sc26c92_mr(port, 2));

	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++) {
		if (new_rates) {
			struct sc26c92_rate rate = sc26c92_baud_rate(&chip->board.clocks,
								     &chip->hw.plan,
								     port->channel, dir);
			u64 ns = DIV_ROUND_UP_ULL((u64)rate.divisor * NSEC_PER_SEC, rate.hz);

			line->bit_ns[dir] = min_t(u64, ns, U32_MAX / MAX_CHAR_BITS);
		}
		line->char_ns[dir] = ((u64)char_16ths * line->bit_ns[dir] + 15) >> 4;
	}
}

/*
 * Half a FIFO, or a third of a character for RS-485. The turnaround needs a poll during the
 * last character, and the rest of it is for that poll's own time and latency.
 */
static u32 poll_period_ns(const struct sc26c92_port *port)
{
	const struct sc26c92_type *type = port->type;
	const struct sc26c92_line *line = &port->line;
	u64 ns = min(line->char_ns[SC26C92_RX], line->char_ns[SC26C92_TX]);

	if (!(line->users & (SC26C92_USER_TTY | SC26C92_USER_CLOSING)))
		return 0;
	if (sc26c92_rs485_on(port))
		ns = div_u64(ns, 3);
	else
		ns *= max(min(type->rx_fifo, type->tx_fifo) / 2, 1);
	return clamp_t(u64, ns, SC26C92_MIN_POLL_NS, SC26C92_MAX_POLL_NS);
}

/* MR2[5] can only negate the native RTS pin, with no delay, on a disabled transmitter. */
static bool chip_can_free_bus(const struct sc26c92_port *port)
{
	const struct serial_rs485 *config = &port->rs485.config;

	return sc26c92_rs485_on(port) && config->flags & SER_RS485_RTS_ON_SEND &&
	       !config->delay_rts_after_send && sc26c92_is_native(port, SC26C92_RTS) &&
	       !port->type->releases_early &&
	       !(port->line.users & (SC26C92_USER_CONSOLE | SC26C92_USER_KGDB |
				     SC26C92_USER_FIRMWARE));
}

static void write_modes(struct sc26c92_port *port)
{
	bool flow = port->line.cflag & CRTSCTS && !sc26c92_rs485_on(port);
	bool loop = port->modem.mctrl & TIOCM_LOOP;
	bool auto_rts = flow && sc26c92_is_native(port, SC26C92_RTS);
	bool auto_cts = flow && !loop && sc26c92_is_native(port, SC26C92_CTS);
	u8 mode = port->test_mode ?: loop ? MR2_MODE_LOCAL_LOOP : MR2_MODE_NORMAL;
	struct uart_port *uart = &port->uart;

	/* The receiver and the transmitter must never both control RTS. */
	if (!auto_rts)
		sc26c92_update_mr(port, 1, MR1_RXRTS, 0);
	sc26c92_tx_set_modes(port, FIELD_PREP(MR2_MODE, mode) | (auto_cts ? MR2_CTS : 0) |
				   (chip_can_free_bus(port) ? MR2_TXRTS : 0));
	if (auto_rts)
		sc26c92_update_mr(port, 1, MR1_RXRTS, MR1_RXRTS);
	sc26c92_rx_set_modes(port);

	/* No UPSTAT_AUTORTS: the core drops RTS for a full tty, and the FIFO is still read. */
	if (auto_cts != !!(uart->status & UPSTAT_AUTOCTS)) {
		uart->status ^= UPSTAT_AUTOCTS;
		uart_recheck_cts(uart, sc26c92_modem_poll(port) & TIOCM_CTS);
	}
	WRITE_ONCE(port->line.poll_ns, poll_period_ns(port));
}

/* Call after a change of the users, the RS-485 settings, TIOCM_LOOP or the test mode. */
void sc26c92_line_update_modes(struct sc26c92_port *port)
{
	lockdep_assert_held(&port->uart.lock);

	if (port->line.running) {
		write_modes(port);
		sc26c92_tx_start(port);
	} else {
		sc26c92_tx_set_modes(port, 0);
	}
}

static void restart_channel(struct sc26c92_port *port, const struct sc26c92_route *route)
{
	struct sc26c92_line *line = &port->line;

	sc26c92_rx_drain(port);
	WRITE_ONCE(line->running, false);
	sc26c92_channel_reset(port->chip, port->channel);
	sc26c92_tx_abort(port);

	if (route) {
		sc26c92_take_route(port->chip, route);
		line->has_rate = true;
	}
	sc26c92_update_mr(port, 1, MR1_FORMAT, format_bits(port));
	sc26c92_update_mr(port, 2, MR2_STOP, stop_bits(port));
	update_times(port, route);
	write_modes(port);

	WRITE_ONCE(line->running, true);
	sc26c92_port_command(port,
			     CR_TX_ENABLE | (sc26c92_rx_listens(&port->rx) ? CR_RX_ENABLE : 0));
	sc26c92_tx_enabled(&port->tx, sc26c92_port_read(port, SC26C92_SR));
	if (port->tx.state == SC26C92_TX_BREAK)
		sc26c92_port_command(port, CR_START_BREAK);
}

/**
 * sc26c92_line_set - give the channel a format, and start it if it does not run
 * @port: the port, whose lock the caller holds
 * @cflag: the format and the flow control
 * @route: the way to new rates, or NULL. It needs @stopped and chip->mutex.
 * @stopped: the caller has called sc26c92_tx_pause()
 *
 * Return: false if output is on its way, and the format has to be set again once @stopped.
 */
bool sc26c92_line_set(struct sc26c92_port *port, tcflag_t cflag,
		      const struct sc26c92_route *route, bool stopped)
{
	bool needs_reset, may_reset;

	lockdep_assert_held(&port->uart.lock);

	port->line.cflag = cflag;
	needs_reset = route || !port->line.running || !chip_has_format(port);
	may_reset = needs_reset &&
		    (stopped || (port->tx.state == SC26C92_TX_IDLE && sc26c92_tx_empty(port)));
	if (may_reset)
		restart_channel(port, route);
	else
		write_modes(port);
	sc26c92_tx_start(port);
	return may_reset || !needs_reset;
}

/* Stops the channel at once. Its rates stay in the plan. */
void sc26c92_line_halt(struct sc26c92_port *port)
{
	lockdep_assert_held(&port->chip->mutex);

	guard(port_lock)(port);
	WRITE_ONCE(port->line.running, false);
	WRITE_ONCE(port->line.poll_ns, 0);
	sc26c92_channel_reset(port->chip, port->channel);
	sc26c92_tx_abort(port);
	sc26c92_update_mr(port, 1, MR1_RXRTS, 0);
	sc26c92_tx_set_modes(port, 0);
}

void sc26c92_line_get(struct sc26c92_port *port, enum sc26c92_user user)
{
	struct sc26c92_chip *chip = port->chip;

	/* TxEMT may not show the end of the firmware's output, whose loads we have not seen. */
	if (port->line.users & SC26C92_USER_FIRMWARE && port->tx.unused)
		fsleep(port->line.char_ns[SC26C92_TX] / NSEC_PER_USEC * (port->type->tx_fifo + 1));

	guard(mutex)(&chip->mutex);

	if (!sc26c92_line_awake(&port->line) && user != SC26C92_USER_SLEEP) {
		sc26c92_use_oscillator(chip, true);
		/* Write everything again, so that reopening mends a chip that a glitch reset. */
		sc26c92_channel_reset(chip, port->channel);
		sc26c92_restore(chip, SC26C92_RESTORE_CHANNEL(port->channel) |
				      SC26C92_RESTORE_SHARED);
	}

	guard(port_lock)(port);
	port->line.users = (port->line.users & ~SC26C92_USER_FIRMWARE) | user;
	sc26c92_line_update_modes(port);
}

/* The last user stops the channel, and gives up its rates. */
void sc26c92_line_put(struct sc26c92_port *port, unsigned int users)
{
	struct sc26c92_line *line = &port->line;
	struct sc26c92_chip *chip = port->chip;
	bool was_awake;

	guard(mutex)(&chip->mutex);

	was_awake = sc26c92_line_awake(line);
	scoped_guard(port_lock, port) {
		line->users &= ~users;
		if (!line->users)
			line->has_rate = false;
		if (sc26c92_line_awake(line))
			sc26c92_line_update_modes(port);
	}
	if (was_awake && !sc26c92_line_awake(line)) {
		sc26c92_line_halt(port);
		sc26c92_use_oscillator(chip, false);
	}
}
