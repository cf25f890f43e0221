// SPDX-License-Identifier: GPL-2.0
/* The serial core's operations */
#include <linux/serial.h>

#include "sc26c562.h"

/* The channel starts in set_termios(), which follows. */
static int sc26c562_startup(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);

	guard(mutex)(&port->mutex);
	guard(uart_port_lock_irqsave)(uart);
	port->open = true;
	port->rx_on = true;
	return 0;
}

static void sc26c562_shutdown(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);
	bool drained;

	guard(mutex)(&port->mutex);
	drained = sc26c562_tx_drain(port);

	guard(uart_port_lock_irqsave)(uart);
	port->open = false;
	port->running = false;
	port->wants_loop = false;
	uart->mctrl &= ~TIOCM_LOOP;
	sc26c562_update_ier(port, IER_RXRDY | IER_TXRDY, false);
	sc26c562_command(port, CCR_RESET_RX);
	/* CTS may hold a few bytes unseen, so the transmitter stays on to send them later. */
	if (!drained)
		sc26c562_discard_tx(port);
}

static unsigned int sc26c562_tx_empty(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);

	guard(uart_port_lock_irqsave)(uart);
	/* A change of mode holds back what was written. */
	if (port->running && (port->tx_held || sc26c562_loop_is_pending(port)))
		return 0;
	return sc26c562_tx_idle(port) ? TIOCSER_TEMT : 0;
}

static void sc26c562_set_mctrl(struct uart_port *uart, unsigned int mctrl)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);
	bool loop = mctrl & TIOCM_LOOP;

	sc26c562_update_omr(port, OMR_RTS | port->dtr,
			    (mctrl & TIOCM_RTS ? OMR_RTS : 0) |
			    (mctrl & TIOCM_DTR ? port->dtr : 0));
	if (loop != port->wants_loop) {
		port->wants_loop = loop;
		queue_work(system_long_wq, &port->loop_work);
	}
}

/* The chip has no DSR, and the polarity with which CTS and DCD read is not known. */
static unsigned int sc26c562_get_mctrl(struct uart_port *uart)
{
	return TIOCM_CTS | TIOCM_CAR | TIOCM_DSR;
}

/* The next interrupt finds the port stopped, and turns itself off. */
static void sc26c562_stop_tx(struct uart_port *uart)
{
}

static void sc26c562_stop_rx(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);

	port->rx_on = false;
	sc26c562_update_ier(port, IER_RXRDY, false);
}

/* A reset would cut a character short, so a FIFO that is moving is left to empty. */
static void sc26c562_flush_buffer(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);

	if (sc26c562_tx_stalled(port))
		sc26c562_discard_tx(port);
}

static const char *sc26c562_type(struct uart_port *uart)
{
	return "SC26C562";
}

static int sc26c562_verify_port(struct uart_port *uart, struct serial_struct *serial)
{
	/* The core's wait for the transmitter is a multiple of the FIFO's size. */
	if (serial->xmit_fifo_size && serial->xmit_fifo_size != uart->fifosize)
		return -EINVAL;
	return serial->type == uart->type && serial->irq == uart->irq ? 0 : -EINVAL;
}

const struct uart_ops sc26c562_uart_ops = {
	.startup = sc26c562_startup,
	.shutdown = sc26c562_shutdown,
	.set_termios = sc26c562_set_termios,
	.set_mctrl = sc26c562_set_mctrl,
	.get_mctrl = sc26c562_get_mctrl,
	.start_tx = sc26c562_start_tx,
	.stop_tx = sc26c562_stop_tx,
	.tx_empty = sc26c562_tx_empty,
	.flush_buffer = sc26c562_flush_buffer,
	.stop_rx = sc26c562_stop_rx,
	.break_ctl = sc26c562_break_ctl,
	.type = sc26c562_type,
	.verify_port = sc26c562_verify_port,
};
