// SPDX-License-Identifier: GPL-2.0
/* A port's modem lines. pins.c has found where they are wired. */
#include <linux/interrupt.h>

#include "../sc26c92.h"

#define POLL_MS		10
#define BOTH_EDGES	(IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING)

static const u16 tiocm_bits[SC26C92_NR_SIGNALS] = {
	[SC26C92_CTS] = TIOCM_CTS,
	[SC26C92_DSR] = TIOCM_DSR,
	[SC26C92_DCD] = TIOCM_CD,
	[SC26C92_RNG] = TIOCM_RNG,
};

/* The wire's bit in the input port, or 0 */
static u8 input_bit(const struct sc26c92_wire *wire)
{
	return wire->pin >= SC26C92_IP(0) ? BIT(wire->pin - SC26C92_IP(0)) : 0;
}

/* The TIOCM bits of the inputs, given the input port's @levels */
static unsigned int decode_inputs(struct sc26c92_port *port, u8 levels)
{
	unsigned int status = 0;

	for (unsigned int signal = SC26C92_CTS; signal < SC26C92_NR_SIGNALS; signal++) {
		const struct sc26c92_wire *wire = &port->wires[signal];
		/* A line that is not wired must not hold anything up. */
		bool asserted = signal != SC26C92_RNG;

		/* An 8250 loops RTS back with the data. */
		if (signal == SC26C92_CTS && port->modem.mctrl & TIOCM_LOOP)
			asserted = port->modem.mctrl & TIOCM_RTS;
		else if (wire->gpio)
			asserted = gpiod_get_value(wire->gpio) > 0;
		else if (wire->pin != SC26C92_NO_PIN)
			asserted = !(levels & input_bit(wire)) == wire->active_low;
		if (asserted)
			status |= tiocm_bits[signal];
	}
	return status;
}

/* From IPR: a read of IPCR would take the other users' events. */
static unsigned int read_inputs(struct sc26c92_port *port)
{
	return decode_inputs(port, sc26c92_read(port->chip, SC26C92_IPR));
}

/* The TIOCM bits of the inputs that are on these IP @pins */
static unsigned int inputs_on(struct sc26c92_port *port, u8 pins)
{
	unsigned int inputs = 0;

	for (unsigned int signal = SC26C92_CTS; signal < SC26C92_NR_SIGNALS; signal++)
		if (input_bit(&port->wires[signal]) & pins)
			inputs |= tiocm_bits[signal];
	return inputs;
}

/* Tells the core of the new @status of the inputs in @mask. */
static void report_inputs(struct sc26c92_port *port, unsigned int mask, unsigned int status)
{
	unsigned int changed = (port->modem.status ^ status) & mask;
	struct uart_port *uart = &port->uart;

	if (!port->modem.watching || !changed)
		return;
	port->modem.status ^= changed;

	/* As on a 16550, a ring counts when it ends. */
	if (changed & ~status & TIOCM_RNG)
		uart->icount.rng++;
	if (changed & TIOCM_DSR)
		uart->icount.dsr++;
	/* A close that goes on in the background has no tty to hang up. */
	if (changed & TIOCM_CD && port->tx.on)
		uart_handle_dcd_change(uart, status & TIOCM_CD);
	if (changed & TIOCM_CTS) {
		port->modem.cts_changed = ktime_get();
		uart_handle_cts_change(uart, status & TIOCM_CTS);
	}
	wake_up_interruptible(&uart->state->port.delta_msr_wait);
}

void sc26c92_modem_changed(struct sc26c92_port *port, struct sc26c92_changes changes)
{
	lockdep_assert_held(&port->uart.lock);

	if (changes.pulsed)
		report_inputs(port, inputs_on(port, changes.pulsed),
			      decode_inputs(port, ~changes.levels));
	report_inputs(port, inputs_on(port, changes.changed | changes.pulsed),
		      decode_inputs(port, changes.levels));
}

static void poll_soon(struct sc26c92_modem *modem)
{
	mod_timer(&modem->timer, jiffies + msecs_to_jiffies(POLL_MS));
}

/*
 * Returns the inputs. If they show CTS off, the core stops output until it is told of
 * a change. A spike raises no interrupt at its end, so a new CTS level is read again.
 */
unsigned int sc26c92_modem_poll(struct sc26c92_port *port)
{
	struct sc26c92_modem *modem = &port->modem;
	unsigned int status = read_inputs(port);

	if (modem->watching && (modem->status ^ status) & TIOCM_CTS)
		poll_soon(modem);
	report_inputs(port, modem->polled | TIOCM_CTS, status);
	return status;
}

static void poll_inputs(struct timer_list *timer)
{
	struct sc26c92_port *port = container_of(timer, struct sc26c92_port, modem.timer);

	guard(port_lock)(port);
	if (!port->modem.watching)
		return;
	sc26c92_modem_poll(port);
	if (port->modem.polled)
		poll_soon(&port->modem);
}

static irqreturn_t gpio_changed(int irq, void *data)
{
	struct sc26c92_port *port = data;

	guard(port_lock)(port);
	report_inputs(port, ~inputs_on(port, 0xff), decode_inputs(port, 0));
	return IRQ_HANDLED;
}

/* Starts or stops reporting changes. */
void sc26c92_modem_watch(struct sc26c92_port *port, bool on)
{
	struct sc26c92_modem *modem = &port->modem;
	u8 pins = 0;

	lockdep_assert_held(&port->uart.lock);

	if (modem->watching == on)
		return;
	modem->watching = on;

	for (unsigned int signal = SC26C92_CTS; signal < SC26C92_NR_SIGNALS; signal++)
		pins |= input_bit(&port->wires[signal]);
	sc26c92_inputs_watch(port->chip, port->channel, ACR_DELTA_ENABLE, on ? pins : 0);
	if (!on)
		return;

	modem->status = read_inputs(port);
	modem->cts_changed = ktime_get();
	if (modem->polled)
		poll_soon(modem);
}

static void request_gpio_irqs(struct sc26c92_port *port)
{
	unsigned int polled = inputs_on(port, ~ACR_DELTA_ENABLE & 0xff);

	timer_setup(&port->modem.timer, poll_inputs, 0);
	for (unsigned int signal = SC26C92_CTS; signal < SC26C92_NR_SIGNALS; signal++) {
		struct gpio_desc *gpio = port->wires[signal].gpio;
		int irq = gpio ? gpiod_to_irq(gpio) : 0;

		if (irq > 0 && !request_irq(irq, gpio_changed, BOTH_EDGES, port->name, port))
			port->modem.irqs[signal - SC26C92_CTS] = irq;
		else if (gpio)
			polled |= tiocm_bits[signal];
	}

	guard(port_lock)(port);
	port->modem.polled = polled;
}

static void free_gpio_irqs(struct sc26c92_port *port)
{
	scoped_guard(port_lock, port)
		sc26c92_modem_watch(port, false);
	timer_delete_sync(&port->modem.timer);

	for (unsigned int i = 0; i < ARRAY_SIZE(port->modem.irqs); i++) {
		if (port->modem.irqs[i])
			free_irq(port->modem.irqs[i], port);
		port->modem.irqs[i] = 0;
	}
}

/* On at the tty's open, before the inputs can be watched, and off at its close. Sleeps. */
void sc26c92_modem_switch(struct sc26c92_port *port, bool on)
{
	if (on)
		request_gpio_irqs(port);
	else
		free_gpio_irqs(port);
}
