// SPDX-License-Identifier: GPL-2.0
/* The system console: output that polls, and needs no interrupt */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/irq_work.h>
#include <linux/sizes.h>
#include <linux/tty.h>

#include "../sc26c92.h"

#define DEFAULT_BAUD	9600
/* A peer may hold CTS off for a moment without costing a message. */
#define CTS_GRACE_US	100000
#define MAX_STEP_US	100
#define BACKLOG_BYTES	SZ_4K

/*
 * No interrupt is served during a message, so the console reads both receivers itself.
 * printk must not call into the tty, so that waits until interrupts are on again. There
 * is only one console.
 */
static struct sc26c92_backlog backlogs[SC26C92_NR_CHANNELS];
static struct sc26c92_chip *backlogs_chip;

static void deliver_backlogs(struct irq_work *work)
{
	bool more = true;

	/* The second half of the steps is enough for what the first has left. */
	for (unsigned int step = 0; more && step < 2 * BACKLOG_BYTES; step++) {
		more = false;
		sc26c92_for_each_channel(backlogs_chip) {
			if (sc26c92_rx_has_backlog(&port->rx))
				sc26c92_rx_hand_over(port);
			more |= sc26c92_rx_has_backlog(&port->rx);
		}
		sc26c92_for_each_channel(backlogs_chip) {
			if (!more || step >= BACKLOG_BYTES || !READ_ONCE(port->rx.on))
				continue;
			guard(port_lock)(port);
			sc26c92_rx_collect(port);
		}
	}
}

static DEFINE_IRQ_WORK(after_message, deliver_backlogs);

static void keep_input(struct sc26c92_port *port)
{
	struct sc26c92_port *other = &port->chip->ports[!port->channel];

	/* kgdb reads the port itself. */
	if (sc26c92_in_crash() || port->console.unlocked)
		return;

	sc26c92_rx_collect(port);
	/* Whoever has that lock is not printing, and will soon let go. */
	if (READ_ONCE(other->rx.on) && uart_port_trylock(&other->uart)) {
		sc26c92_rx_collect(other);
		uart_port_unlock(&other->uart);
	}
}

static void delay_ms(struct sc26c92_port *port, unsigned int ms)
{
	for (unsigned int us = 0; us < ms * USEC_PER_MSEC; us += MAX_STEP_US) {
		udelay(MAX_STEP_US);
		keep_input(port);
	}
}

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

	keep_input(port);
	while (!(sc26c92_port_read(port, SC26C92_SR) & bit)) {
		if (left_us <= 0) {
			port->console.stalled = true;
			return false;
		}
		udelay(step_us);
		left_us -= step_us;
		keep_input(port);
	}
	return true;
}

static bool wait_until_empty(struct sc26c92_port *port)
{
	port->console.stalled = !wait_for_status(port, sc26c92_tx_empty_bit(&port->tx));
	return !port->console.stalled;
}

static void console_put_char(struct uart_port *uart, unsigned char ch)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);

	if (!(port->console.stalled ? wait_until_empty(port) : wait_for_status(port, SR_TXRDY))) {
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

/* A message must reach TxD, and as data. Returns the channel mode to go back to. */
static u8 enter_plain_mode(struct sc26c92_port *port)
{
	bool address = sc26c92_in_multidrop(port) && sc26c92_mr(port, 1) & MR1_ADDRESS;
	u8 mode = sc26c92_mr(port, 2) & MR2_MODE;

	/* What is on its way keeps its mode. In the echo modes there is nothing. */
	if (mode == MR2_LOCAL_LOOP || (address && !mode))
		wait_until_empty(port);
	if (address)
		sc26c92_update_mr(port, 1, MR1_ADDRESS, 0);
	if (mode)
		sc26c92_update_mr(port, 2, MR2_MODE, 0);
	if (port->tx.state == SC26C92_TX_BREAK)
		sc26c92_port_command(port, CR_STOP_BREAK);
	return mode;
}

static void leave_plain_mode(struct sc26c92_port *port, u8 mode)
{
	if (port->tx.state == SC26C92_TX_BREAK)
		sc26c92_port_command(port, CR_START_BREAK);
	if (mode)
		sc26c92_update_mr(port, 2, MR2_MODE, mode);
}

/*
 * Takes the RS-485 bus. printk must not call into the tty, so the receive FIFO
 * stays as it is, and a disabled receiver keeps the echo out.
 */
static u8 begin_output(struct sc26c92_port *port)
{
	const struct sc26c92_rs485 *rs485 = &port->rs485;
	u8 mode = enter_plain_mode(port);

	if (!sc26c92_rs485_on(port))
		return mode;

	if (drops_echo(port))
		sc26c92_port_command(port, CR_RX_DISABLE);
	sc26c92_drive(port, SC26C92_RTS, rs485->config.flags & SER_RS485_RTS_ON_SEND);
	if (port->tx.state == SC26C92_TX_IDLE || port->tx.state == SC26C92_TX_BEFORE)
		delay_ms(port, rs485->config.delay_rts_before_send);
	return mode;
}

/* Always frees the RS-485 bus, as after a panic nothing else would. */
static void end_output(struct sc26c92_port *port, u8 mode)
{
	wait_until_empty(port);
	leave_plain_mode(port, mode);
	if (!sc26c92_rs485_on(port))
		return;

	if (drops_echo(port) && sc26c92_rx_listens(&port->rx))
		sc26c92_port_command(port, CR_RX_ENABLE);
	delay_ms(port, port->rs485.config.delay_rts_after_send);
	sc26c92_tx_abort(port);
}

static void write_message(struct sc26c92_port *port, const char *text, unsigned int length)
{
	u8 mode;

	if (!port->line.running) {
		port->console.dropped += length;
		return;
	}

	mode = begin_output(port);
	uart_console_write(&port->uart, text, length, console_put_char);
	end_output(port, mode);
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
	bool crashed = sc26c92_in_crash(), locked = true;

	/* The code that crashed may hold the lock. */
	if (!crashed)
		sc26c92_port_lock(port);
	else if (uart_port_trylock_irqsave(&port->uart, &flags))
		port->lock_flags = flags;
	else
		locked = false;

	port->console.unlocked = !locked;
	write_message(port, text, length);
	if (locked)
		sc26c92_port_unlock(port);
	if (!kfifo_is_empty(&backlogs[0].entries) || !kfifo_is_empty(&backlogs[1].entries))
		irq_work_queue(&after_message);
}

static void use_backlogs(bool use)
{
	sc26c92_for_each_channel(backlogs_chip) {
		guard(port_lock)(port);
		sc26c92_rx_use_backlog(&port->rx, use ? &backlogs[port->channel] : NULL);
	}
}

static void free_backlogs(void)
{
	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		kfifo_free(&backlogs[channel].entries);
}

static int sc26c92_console_setup(struct console *console, char *options)
{
	struct sc26c92_port *port = console_port(console);
	int baud = DEFAULT_BAUD, parity = 'n', bits = 8, flow = 'n';

	if (!port)
		return -ENODEV;

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++) {
		if (kfifo_alloc(&backlogs[channel].entries, BACKLOG_BYTES, GFP_KERNEL)) {
			free_backlogs();
			return -ENOMEM;
		}
	}
	backlogs_chip = port->chip;
	use_backlogs(true);

	if (options)
		uart_parse_options(options, &baud, &parity, &bits, &flow);
	sc26c92_line_get(port, SC26C92_USER_CONSOLE);
	return uart_set_options(&port->uart, console, baud, parity, bits, flow);
}

static int sc26c92_console_exit(struct console *console)
{
	struct sc26c92_port *port = console_port(console);

	if (!port)
		return 0;

	irq_work_sync(&after_message);
	use_backlogs(false);
	free_backlogs();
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
	u8 mode = begin_output(port);

	console_put_char(&port->uart, ch);
	end_output(port, mode);
}
#endif
