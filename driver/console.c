// SPDX-License-Identifier: GPL-2.0
/* The system console: output that polls, and needs no interrupt */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/tty.h>

#include "../sc26c92.h"

#define DEFAULT_BAUD	9600
/* A peer may hold CTS off for a moment without costing a message. */
#define CTS_GRACE_US	100000
#define MAX_STEP_US	100

/*
 * Waits for a bit in SR. After a timeout it checks once without waiting, until the
 * transmitter recovers. It counts delays, because timekeeping may be suspended.
 */
static bool wait_for_status(struct sc26c92_port *port, u8 bit)
{
	u64 fifo_ns = (port->type->tx_fifo + 2ULL) * port->line.char_ns[SC26C92_TX];
	s64 left_us = port->console.stalled ? 0 : div_u64(fifo_ns, NSEC_PER_USEC) + CTS_GRACE_US;
	/* Half a bit keeps the line busy, and the reads' own time small beside the count. */
	u32 step_us = clamp_t(u32, port->line.bit_ns[SC26C92_TX] / (2 * NSEC_PER_USEC), 1,
			      MAX_STEP_US);

	while (!(sc26c92_port_read(port, SC26C92_SR) & bit)) {
		if (left_us <= 0) {
			port->console.stalled = true;
			return false;
		}
		udelay(step_us);
		left_us -= step_us;
	}
	if (bit == SR_TXEMT)
		port->console.stalled = false;
	return true;
}

static void console_put_char(struct uart_port *uart, unsigned char ch)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	if (!wait_for_status(port, port->console.stalled ? SR_TXEMT : SR_TXRDY)) {
		port->console.dropped++;
		return;
	}
	sc26c92_port_write(port, SC26C92_TXFIFO, ch);
	sc26c92_tx_record(&port->tx, ch);
}

static bool drops_echo(struct sc26c92_port *port)
{
	return sc26c92_rs485_on(port) && !(port->rs485.config.flags & SER_RS485_RX_DURING_TX);
}

/*
 * Takes the RS-485 bus. printk must not call into the tty, so the receive FIFO
 * stays as it is, and a disabled receiver keeps the echo out.
 */
static void begin_output(struct sc26c92_port *port)
{
	const struct sc26c92_rs485 *rs485 = &port->rs485;

	if (!sc26c92_rs485_on(port))
		return;

	if (drops_echo(port))
		sc26c92_port_command(port, CR_RX_DISABLE);
	sc26c92_drive(port, SC26C92_RTS, rs485->config.flags & SER_RS485_RTS_ON_SEND);
	if (port->tx.state == SC26C92_TX_IDLE || port->tx.state == SC26C92_TX_BEFORE)
		mdelay(rs485->config.delay_rts_before_send);
}

/* Always frees the RS-485 bus, as after a panic nothing else would. */
static void end_output(struct sc26c92_port *port)
{
	wait_for_status(port, SR_TXEMT);
	if (!sc26c92_rs485_on(port))
		return;

	if (drops_echo(port) && sc26c92_rx_listens(&port->rx))
		sc26c92_port_command(port, CR_RX_ENABLE);
	mdelay(port->rs485.config.delay_rts_after_send);
	sc26c92_tx_abort(port);
}

static void write_message(struct sc26c92_port *port, const char *text, unsigned int length)
{
	if (!port->line.running) {
		port->console.dropped += length;
		return;
	}

	begin_output(port);
	uart_console_write(&port->uart, text, length, console_put_char);
	end_output(port);
}

/* The core unregisters the console before its port goes. */
static struct sc26c92_port *console_port(struct console *console)
{
	const struct uart_driver *driver = console->data;
	struct uart_port *uart = NULL;

	if (console->index >= 0 && console->index < driver->nr)
		uart = driver->state[console->index].uart_port;
	return uart ? to_sc26c92_port(uart) : NULL;
}

static void sc26c92_console_write(struct console *console, const char *text, unsigned int length)
{
	struct sc26c92_port *port = console_port(console);
	unsigned long flags;
	bool locked = true;

	/* The code that crashed may hold the lock. */
	if (!oops_in_progress)
		sc26c92_port_lock(port);
	else if (uart_port_trylock_irqsave(&port->uart, &flags))
		port->lock_flags = flags;
	else
		locked = false;

	write_message(port, text, length);
	if (locked)
		sc26c92_port_unlock(port);
}

static int sc26c92_console_setup(struct console *console, char *options)
{
	struct sc26c92_port *port = console_port(console);
	int baud = DEFAULT_BAUD, parity = 'n', bits = 8, flow = 'n';

	if (!port)
		return -ENODEV;

	if (options)
		uart_parse_options(options, &baud, &parity, &bits, &flow);
	sc26c92_line_get(port, SC26C92_USER_CONSOLE);
	return uart_set_options(&port->uart, console, baud, parity, bits, flow);
}

static int sc26c92_console_exit(struct console *console)
{
	struct sc26c92_port *port = console_port(console);

	if (port)
		sc26c92_line_put(port, SC26C92_USER_CONSOLE);
	return 0;
}

/* sc26c92.c fills in the name and the uart_driver. */
struct console sc26c92_console = {
	.write = sc26c92_console_write,
	.device = uart_console_device,
	.setup = sc26c92_console_setup,
	.exit = sc26c92_console_exit,
	.flags = CON_PRINTBUFFER,
	.index = -1,
};

#ifdef CONFIG_CONSOLE_POLL
/* For kgdb, which has stopped every other CPU */
void sc26c92_console_put_unlocked(struct sc26c92_port *port, u8 ch)
{
	begin_output(port);
	console_put_char(&port->uart, ch);
	end_output(port);
}
#endif
