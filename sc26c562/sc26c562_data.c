// SPDX-License-Identifier: GPL-2.0
/* The interrupt handler, and the bytes that it moves */
#include <linux/delay.h>
#include <linux/tty_flip.h>

#include "sc26c562.h"

/* No working receiver stays ready for so many characters in a row. */
#define RX_LIMIT		256
/* No known bit shows an empty transmitter. Time does: the FIFO, the shifter and a spare. */
#define TX_DRAIN_CHARS		(SC26C562_MAX_FIFO + 2)
#define TX_DRAIN_SLACK_NS	(20 * NSEC_PER_MSEC)

static void insert(struct sc26c562_port *port, u8 rsr, u8 ch)
{
	struct uart_port *uart = &port->uart;
	u8 flag = TTY_NORMAL;

	if (rsr & RSR_BREAK) {
		uart->icount.brk++;
		if (uart_handle_break(uart))
			return;
	} else {
		uart->icount.rx++;
		uart->icount.parity += !!(rsr & RSR_PARITY);
		uart->icount.frame += !!(rsr & RSR_FRAMING);
	}
	if (port->rx_ignored)
		return;

	rsr &= uart->read_status_mask;
	if (rsr & RSR_BREAK)
		flag = TTY_BREAK;
	else if (rsr & RSR_PARITY)
		flag = TTY_PARITY;
	else if (rsr & RSR_FRAMING)
		flag = TTY_FRAME;
	uart_insert_char(uart, rsr, 0, ch, flag);
}

static void insert_break(struct sc26c562_port *port)
{
	port->break_pending = false;
	insert(port, RSR_BREAK, 0);
}

static void receive_char(struct sc26c562_port *port)
{
	struct uart_port *uart = &port->uart;
	u8 rsr = sc26c562_read(port, SC26C562_RSR);
	u8 ch;

	/* The read of the data ORs the next character's errors into RSR. */
	if (rsr)
		sc26c562_write(port, SC26C562_RSR, rsr);
	ch = sc26c562_read(port, SC26C562_RXFIFO) & port->data_mask;

	/* A break shows at once. Its place in the data is that of its zero, if it has one. */
	if (rsr & RSR_BREAK && port->break_pending)
		insert_break(port);
	port->break_pending |= rsr & RSR_BREAK;
	if (port->break_pending && !ch)
		insert_break(port);
	else
		insert(port, rsr & (RSR_PARITY | RSR_FRAMING), ch);

	if (rsr & RSR_OVERRUN) {
		uart->icount.overrun++;
		if (!port->rx_ignored && !tty_insert_flip_char(&uart->state->port, 0, TTY_OVERRUN))
			uart->icount.buf_overrun++;
	}
}

/* Empties the FIFO into the tty, and returns how often it was read. */
unsigned int sc26c562_receive(struct sc26c562_port *port)
{
	unsigned int count = 0;

	if (!(port->ier & IER_RXRDY))
		return 0;

	for (; count < RX_LIMIT && sc26c562_read_gsr(port->chip) & GSR_RXRDY(port->channel);
	     count++)
		receive_char(port);
	if (port->break_pending)
		insert_break(port);
	if (count)
		tty_flip_buffer_push(&port->uart.state->port);
	return count;
}

static bool next_char(struct sc26c562_port *port, u8 *ch)
{
	struct uart_port *uart = &port->uart;

	if (port->tx_held || sc26c562_loop_is_pending(port))
		return false;
	if (uart->x_char) {
		*ch = uart->x_char;
		uart->x_char = 0;
		uart->icount.tx++;
		return true;
	}
	return !uart_tx_stopped(uart) && uart_fifo_get(uart, ch);
}

/*
 * The interrupt stays on until the FIFO has room and nothing is left to load. So
 * while it is off, CTS has not been seen to hold the FIFO full, and tx_done holds.
 */
static bool transmit(struct sc26c562_port *port)
{
	struct uart_port *uart = &port->uart;
	bool moved = false, more = true;
	u8 ch;

	for (unsigned int room = SC26C562_MAX_FIFO + 1; more && room; room--) {
		if (!(sc26c562_read_gsr(port->chip) & GSR_TXRDY(port->channel)))
			break;
		more = next_char(port, &ch);
		if (more)
			sc26c562_write(port, SC26C562_TXFIFO, ch);
		port->cts_may_hold |= more && port->mode.tpr & TPR_CTS;
		moved |= more || port->ier & IER_TXRDY;
	}
	sc26c562_update_ier(port, IER_TXRDY, more);

	if (moved) {
		port->tx_done = ktime_add_ns(ktime_get(), TX_DRAIN_CHARS * port->frame_ns);
		if (uart_xmit_pending(uart) < WAKEUP_CHARS)
			uart_write_wakeup(uart);
	}
	return moved;
}

void sc26c562_start_tx(struct uart_port *uart)
{
	struct sc26c562_port *port = to_sc26c562_port(uart);

	if (port->running && !(port->ier & IER_TXRDY))
		transmit(port);
}

bool sc26c562_tx_idle(struct sc26c562_port *port)
{
	return !(port->ier & IER_TXRDY) && ktime_after(ktime_get(), port->tx_done);
}

/* Whether the FIFO has been full for longer than it takes to send */
bool sc26c562_tx_stalled(struct sc26c562_port *port)
{
	return port->ier & IER_TXRDY && ktime_after(ktime_get(), port->tx_done) &&
	       !(sc26c562_read_gsr(port->chip) & GSR_TXRDY(port->channel));
}

/* Sets tx_held, and sleeps until the chip has sent what it holds. False if it does not. */
bool sc26c562_tx_drain(struct sc26c562_port *port)
{
	ktime_t limit = ktime_add_ns(ktime_get(),
				     2 * TX_DRAIN_CHARS * port->frame_ns + TX_DRAIN_SLACK_NS);
	bool late;

	lockdep_assert_held(&port->mutex);

	do {
		late = ktime_after(ktime_get(), limit);
		scoped_guard(uart_port_lock_irqsave, &port->uart) {
			port->tx_held = true;
			if (sc26c562_tx_idle(port))
				return true;
		}
		fsleep(div_u64(port->frame_ns, NSEC_PER_USEC));
	} while (!late);

	sc26c562_note(port, "the transmitter does not empty; what it holds is lost");
	guard(uart_port_lock_irqsave)(&port->uart);
	port->cts_may_hold = false;
	return false;
}

static bool serve_port(struct sc26c562_port *port, u8 gsr)
{
	unsigned int received = 0;
	bool sent = false;

	scoped_guard(uart_port_lock_irqsave, &port->uart) {
		if (gsr & GSR_RXRDY(port->channel))
			received = sc26c562_receive(port);
		if (received == RX_LIMIT) {
			port->rx_on = false;
			sc26c562_update_ier(port, IER_RXRDY, false);
		}
		if (gsr & GSR_TXRDY(port->channel) && port->ier & IER_TXRDY)
			sent = transmit(port);
	}
	if (received == RX_LIMIT)
		dev_err_ratelimited(port->chip->dev,
				    "%s: the receiver never empties; stopped until reopened\n",
				    port->uart.name);
	return received || sent;
}

irqreturn_t sc26c562_interrupt(int irq, void *data)
{
	struct sc26c562_chip *chip = data;
	u8 gsr = sc26c562_read_gsr(chip);
	bool served = false;

	/* The probe left another value in S1R, so this is a floating bus and not data. */
	if (gsr == 0xff && sc26c562_read(&chip->ports[0], SC26C562_S1R) == 0xff)
		return IRQ_NONE;

	/* A port that was never opened may have no lock yet. */
	sc26c562_for_each_port(chip)
		if (READ_ONCE(port->ier))
			served |= serve_port(port, gsr);
	return IRQ_RETVAL(served);
}
