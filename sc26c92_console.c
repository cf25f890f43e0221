// SPDX-License-Identifier: GPL-2.0
/* The system console, and kgdb's polled access */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/tty.h>

#include "sc26c92.h"

#define DEFAULT_BAUD	9600
/* A peer may hold CTS off for a moment without costing a message. */
#define CTS_GRACE_US	100000

/*
 * Waits for a bit in SR. After one wait in vain it only looks, until the
 * transmitter moves again. It counts instead of reading a clock, because
 * timekeeping may be suspended.
 */
static bool wait_for(struct sc26c92_port *port, u8 bit)
{
	u64 fifo_ns = (port->chip->type->tx_fifo + 2) * sc26c92_char_ns(port, port->tx_bit_ns);
	u64 left_us = port->console_stalled ? 0 : div_u64(fifo_ns, NSEC_PER_USEC) + CTS_GRACE_US;

	while (!(sc26c92_port_read(port, SC26C92_SR) & bit)) {
		if (!left_us--) {
			port->console_stalled = true;
			return false;
		}
		udelay(1);
	}
	if (bit == SR_TXEMT)
		port->console_stalled = false;
	return true;
}

static void put_char(struct uart_port *uart, unsigned char ch)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	if (!wait_for(port, port->console_stalled ? SR_TXEMT : SR_TXRDY)) {
		port->console_dropped++;
		return;
	}
	sc26c92_tx_load(port, ch);
	port->tx.loaded = true;
}

/* Takes the RS-485 bus if need be. Returns the state to go back to. */
static enum sc26c92_rs485_state begin_output(struct sc26c92_port *port)
{
	enum sc26c92_rs485_state was = port->rs485.state;

	if (!sc26c92_rs485_on(port) || was == SC26C92_RS485_SENDING)
		return was;

	sc26c92_rs485_seize(port);
	if (was == SC26C92_RS485_IDLE || was == SC26C92_RS485_BEFORE)
		mdelay(port->rs485.config.delay_rts_before_send);
	return was;
}

/* No timer is started, since printk may have been called under a timer's lock. */
static void end_output(struct sc26c92_port *port, enum sc26c92_rs485_state was)
{
	wait_for(port, SR_TXEMT);
	if (!sc26c92_rs485_on(port))
		return;

	if (was == SC26C92_RS485_IDLE || was == SC26C92_RS485_AFTER)
		mdelay(port->rs485.config.delay_rts_after_send);
	if (was == SC26C92_RS485_IDLE)
		sc26c92_rs485_release(port);
	else
		port->rs485.state = was;
}

static void write_message(struct sc26c92_port *port, const char *text, unsigned int length)
{
	enum sc26c92_rs485_state was;

	if (!port->running) {
		port->console_dropped += length;
		return;
	}

	was = begin_output(port);
	uart_console_write(&port->uart, text, length, put_char);
	end_output(port, was);
}

static void sc26c92_console_write(struct console *console, const char *text, unsigned int length)
{
	struct sc26c92_port *port = sc26c92_find_port(console->index);
	struct uart_port *uart = &port->uart;
	unsigned long flags;

	/* The code that crashed may hold the lock. */
	if (!oops_in_progress) {
		uart_port_lock_irqsave(uart, &flags);
	} else if (!uart_port_trylock_irqsave(uart, &flags)) {
		write_message(port, text, length);
		return;
	}
	write_message(port, text, length);
	uart_port_unlock_irqrestore(uart, flags);
}

static int sc26c92_console_setup(struct console *console, char *options)
{
	struct sc26c92_port *port = sc26c92_find_port(console->index);
	int baud = DEFAULT_BAUD, parity = 'n', bits = 8, flow = 'n';

	if (!port)
		return -ENODEV;

	if (options)
		uart_parse_options(options, &baud, &parity, &bits, &flow);
	sc26c92_port_get(port, SC26C92_USER_CONSOLE);
	return uart_set_options(&port->uart, console, baud, parity, bits, flow);
}

static int sc26c92_console_exit(struct console *console)
{
	struct sc26c92_port *port = sc26c92_find_port(console->index);

	if (port)
		sc26c92_port_put(port, SC26C92_USER_CONSOLE);
	return 0;
}

/* The name comes from the module's parameter. */
struct console sc26c92_console = {
	.write = sc26c92_console_write,
	.device = uart_console_device,
	.setup = sc26c92_console_setup,
	.exit = sc26c92_console_exit,
	.flags = CON_PRINTBUFFER,
	.index = -1,
	.data = &sc26c92_uart_driver,
};

#ifdef CONFIG_CONSOLE_POLL
int sc26c92_poll_init(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	struct ktermios termios = { .c_cflag = B9600 | CS8 | CREAD | CLOCAL };

	sc26c92_port_get(port, SC26C92_USER_KGDB);
	/* The core sets the port up only if kgdboc= has options. */
	if (!port->running)
		sc26c92_set_termios(uart, &termios, NULL);
	return 0;
}

/* kgdb has stopped every other CPU, so these two take no lock. */
int sc26c92_poll_get_char(struct uart_port *uart)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	if (!(sc26c92_port_read(port, SC26C92_SR) & SR_RXRDY))
		return NO_POLL_CHAR;
	return sc26c92_port_read(port, SC26C92_RXFIFO);
}

void sc26c92_poll_put_char(struct uart_port *uart, unsigned char ch)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	enum sc26c92_rs485_state was = begin_output(port);

	put_char(uart, ch);
	end_output(port, was);
}
#endif
