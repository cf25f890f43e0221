// SPDX-License-Identifier: GPL-2.0
/* The serial core's operations, but for termios and RS-485 */
#include <linux/delay.h>
#include <linux/serial.h>
#include <linux/tty.h>

#include "../sc26c92.h"
#include "ops.h"

#define TTY_USERS	(SC26C92_USER_TTY | SC26C92_USER_CLOSING)

static int sc26c92_startup(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	bool still_closing = port->line.users & SC26C92_USER_CLOSING;

	sc26c92_line_get(port, SC26C92_USER_TTY);
	if (!still_closing)
		sc26c92_modem_switch(port, true);

	guard(port_lock)(port);
	/* A channel that was running holds what came while nobody listened. */
	sc26c92_rx_drain(port);
	sc26c92_rx_switch(port, true);
	sc26c92_tx_switch(&port->tx, true);
	return 0;
}

/* Whether the transmitter is working through queued addresses, with no data between them */
static bool sending_addresses(struct sc26c92_port *port)
{
	guard(port_lock)(port);
	return !kfifo_is_empty(&port->tx.addresses) && port->tx.state != SC26C92_TX_IDLE &&
	       !uart_xmit_pending(&port->uart);
}

/*
 * At a close the core waits for its own buffer, but knows nothing of addresses. This
 * ends because no more can be queued, and a stuck transmitter goes idle by itself.
 */
static void wait_for_addresses(struct sc26c92_port *port)
{
	while (sending_addresses(port))
		if (msleep_interruptible(1))
			return;
}

/* With the transmitter stopped, and the tty_port's mutex held */
static void finish_close(struct sc26c92_port *port, enum sc26c92_user user)
{
	unsigned int others = port->line.users & ~user;
	bool stranded = false;

	if (!(others & TTY_USERS))
		sc26c92_modem_switch(port, false);

	if (!(others & (TTY_USERS | SC26C92_USER_SLEEP))) {
		guard(port_lock)(port);
		stranded = port->tx.nr_saved;
		sc26c92_tx_flush(port);
	}
	if (stranded)
		sc26c92_note(port, "CTS is still off; what the transmitter holds is lost\n");

	sc26c92_line_put(port, user);

	guard(port_lock)(port);
	sc26c92_tx_resume(port);
}

static void close_in_background(struct work_struct *work)
{
	struct sc26c92_port *port = container_of(work, struct sc26c92_port, close_work);

	sc26c92_tx_pause(port, TASK_IDLE);

	guard(mutex)(&port->uart.state->port.mutex);
	finish_close(port, SC26C92_USER_CLOSING);
}

static void sc26c92_shutdown(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	sc26c92_tx_break(port, false);
	if (SC26C92_WITH_MULTIDROP)
		wait_for_addresses(port);

	scoped_guard(port_lock, port) {
		sc26c92_rx_switch(port, false);
		sc26c92_tx_switch(&port->tx, false);
		/* Their data has gone with the tty's buffer. */
		if (!(port->line.users & SC26C92_USER_SLEEP))
			sc26c92_tx_forget_addresses(&port->tx);
	}

	if (!sc26c92_tx_pause(port, TASK_INTERRUPTIBLE)) {
		finish_close(port, SC26C92_USER_TTY);
		return;
	}

	/* A signal ends the caller's wait, but must not cut a character. */
	sc26c92_line_get(port, SC26C92_USER_CLOSING);
	sc26c92_line_put(port, SC26C92_USER_TTY);
	queue_work(system_long_wq, &port->close_work);
}

static void sc26c92_break_ctl(struct uart_port *uart, int on)
{
	sc26c92_tx_break(to_sc26c92_port(uart), on);
}

static unsigned int sc26c92_all_sent(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	guard(port_lock)(port);
	if (port->tx.nr_saved || !kfifo_is_empty(&port->tx.addresses))
		return 0;
	return sc26c92_tx_empty(port) ? TIOCSER_TEMT : 0;
}

static void sc26c92_set_mctrl(struct uart_port *uart, unsigned int mctrl)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	bool loop_involved = (port->modem.mctrl | mctrl) & TIOCM_LOOP;

	sc26c92_modem_set(port, mctrl);
	if (!loop_involved || !port->line.running)
		return;

	sc26c92_line_update_modes(port);
	/* In a loop, CTS is our own RTS. */
	sc26c92_modem_poll(port);
}

static unsigned int sc26c92_get_mctrl(struct uart_port *uart)
{
	return sc26c92_modem_poll(to_sc26c92_port(uart));
}

static void sc26c92_start_tx(struct uart_port *uart)
{
	sc26c92_tx_start(to_sc26c92_port(uart));
}

/* The next interrupt finds the tty stopped, and frees an RS-485 bus. */
static void sc26c92_stop_tx(struct uart_port *uart)
{
}

static void sc26c92_flush_buffer(struct uart_port *uart)
{
	sc26c92_tx_flush(to_sc26c92_port(uart));
}

static void sc26c92_start_rx(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	sc26c92_rx_switch(port, port->tx.on);
}

static void sc26c92_stop_rx(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	sc26c92_rx_drain(port);
	sc26c92_rx_switch(port, false);
}

static void sc26c92_enable_ms(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	if (port->tx.on)
		sc26c92_modem_watch(port, true);
}

static void sc26c92_set_ldisc(struct uart_port *uart, struct ktermios *termios)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	guard(port_lock)(port);
	if (termios->c_line == N_PPS)
		uart->flags |= UPF_HARDPPS_CD;
	else
		uart->flags &= ~UPF_HARDPPS_CD;
	sc26c92_watch_as_asked(port, termios->c_cflag);
}

static const char *sc26c92_type(struct uart_port *uart)
{
	return to_sc26c92_port(uart)->chip->type->name;
}

static void sc26c92_config_port(struct uart_port *uart, int flags)
{
	uart->type = PORT_SC26XX;
}

/* The hardware is as the board describes it. */
static int sc26c92_verify_port(struct uart_port *uart, struct serial_struct *serial)
{
	if (serial->type != uart->type || serial->irq != uart->irq ||
	    serial->io_type != uart->iotype || serial->iomem_reg_shift != uart->regshift ||
	    (serial->xmit_fifo_size && serial->xmit_fifo_size != uart->fifosize))
		return -EINVAL;
	return 0;
}

#if SC26C92_WITH_CONSOLE && defined(CONFIG_CONSOLE_POLL)
static int sc26c92_kgdb_init(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	struct ktermios termios = { .c_cflag = B9600 | CS8 | CREAD | CLOCAL };

	sc26c92_line_get(port, SC26C92_USER_KGDB);
	/* The core sets the port up only if kgdboc= has options. */
	if (!port->line.running)
		sc26c92_set_termios(uart, &termios, NULL);
	return 0;
}

/*
 * The core does not call poll_init() for a port that is open, so a later close
 * stops the channel under kgdb. Its rate and format are still in the chip.
 */
static void enable_for_kgdb(struct sc26c92_port *port)
{
	struct sc26c92_chip *chip = port->chip;

	if (port->line.running || sc26c92_port_read(port, SC26C92_SR) & SR_TXRDY)
		return;

	if (sc26c92_may_power_down(chip) && !chip->oscillator_users) {
		sc26c92_switch_oscillator(chip, true);
		sc26c92_restore(chip, SC26C92_RESTORE_SHARED);
	}
	sc26c92_port_command(port, CR_TX_ENABLE | CR_RX_ENABLE);
}

/* kgdb has stopped every other CPU, so these two do not take the port's lock. */
static int sc26c92_kgdb_get_char(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	u8 sr;

	enable_for_kgdb(port);
	sr = sc26c92_port_read(port, SC26C92_SR);
	if (!(sr & SR_RXRDY))
		return NO_POLL_CHAR;
	if (sr & SR_BREAK)
		sc26c92_port_command(port, CR_RESET_ERROR);
	return sc26c92_port_read(port, SC26C92_RXFIFO);
}

static void sc26c92_kgdb_put_char(struct uart_port *uart, unsigned char ch)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	enable_for_kgdb(port);
	sc26c92_console_put_unlocked(port, ch);
}
#endif

static const struct uart_ops sc26c92_uart_ops = {
	.tx_empty = sc26c92_all_sent,
	.set_mctrl = sc26c92_set_mctrl,
	.get_mctrl = sc26c92_get_mctrl,
	.stop_tx = sc26c92_stop_tx,
	.start_tx = sc26c92_start_tx,
	.stop_rx = sc26c92_stop_rx,
	.start_rx = sc26c92_start_rx,
	.enable_ms = sc26c92_enable_ms,
	.break_ctl = sc26c92_break_ctl,
	.startup = sc26c92_startup,
	.shutdown = sc26c92_shutdown,
	.flush_buffer = sc26c92_flush_buffer,
	.set_termios = sc26c92_set_termios,
	.set_ldisc = PTR_IF(SC26C92_WITH_MODEM, sc26c92_set_ldisc),
	.type = sc26c92_type,
	.config_port = sc26c92_config_port,
	.verify_port = sc26c92_verify_port,
#if SC26C92_WITH_CONSOLE && defined(CONFIG_CONSOLE_POLL)
	.poll_init = sc26c92_kgdb_init,
	.poll_get_char = sc26c92_kgdb_get_char,
	.poll_put_char = sc26c92_kgdb_put_char,
#endif
};

/* After the core has removed the port */
static void ops_remove(void *data)
{
	struct sc26c92_port *port = data;

	if (port->line.users & SC26C92_USER_TTY)
		uart_shutdown_leftover(&port->uart);
	flush_work(&port->close_work);
	/* kgdb never says that it is done. */
	sc26c92_line_put(port, ~SC26C92_USER_FIRMWARE);
}

int sc26c92_ops_probe(struct sc26c92_port *port)
{
	port->uart.ops = &sc26c92_uart_ops;
	INIT_WORK(&port->close_work, close_in_background);
	return devm_add_action_or_reset(port->chip->dev, ops_remove, port);
}
