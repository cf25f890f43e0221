// SPDX-License-Identifier: GPL-2.0
/* One pass over what the chip has pending, for the interrupt handler and the poll */
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/suspend.h>

#include "../sc26c92.h"
#include "serve.h"
#include "trace.h"

/* A live chip can clear its break change bit; a floating bus cannot. */
static bool bus_floats(struct sc26c92_chip *chip)
{
	sc26c92_command(chip, 0, CR_RESET_BREAK_CHANGE);
	return sc26c92_read(chip, SC26C92_ISR) == 0xff;
}

static void stop_dead_chip(struct sc26c92_chip *chip)
{
	dev_err_ratelimited(chip->dev, "the bus reads 0xFF; ports are stopped until reopened\n");

	sc26c92_update(chip, SC26C92_SHADOW_IMR, ISR_INPUT_CHANGE, 0);
	sc26c92_for_each_port(chip) {
		if (!READ_ONCE(port->line.running))
			continue;
		guard(port_lock)(port);
		sc26c92_rx_switch(port, false);
		sc26c92_tx_switch(&port->tx, false);
		sc26c92_tx_abort(port);
	}
}

/* @wanted has the port's bits of ISR to act on, and @isr those that are set. */
static bool serve_port(struct sc26c92_port *port, u8 wanted, u8 isr)
{
	struct sc26c92_chip *chip = port->chip;
	u8 rx = ISR_RX(port->channel), tx = ISR_TX(port->channel);
	bool served = false;
	u8 imr;

	sc26c92_port_lock(port);

	/* Only now are this port's bits in IMR stable. */
	imr = sc26c92_shadow(chip, SC26C92_SHADOW_IMR);
	if (wanted & imr & rx) {
		/* The kernel does not arm a line for waking if a tick shares it. */
		if (unlikely(READ_ONCE(chip->pm.asleep)) && isr & rx)
			pm_system_wakeup();
		served = sc26c92_rx_interrupt(port, isr & rx,
					      imr & ~wanted & tx ? sc26c92_tx_top_up : NULL);
	}
	if (wanted & sc26c92_shadow(chip, SC26C92_SHADOW_IMR) & tx) {
		sc26c92_tx_interrupt(port, isr);
		served = true;
	}

	sc26c92_port_unlock_and_sysrq(port);
	return served;
}

#if SC26C92_WITH_GPIO && defined(CONFIG_GPIOLIB_IRQCHIP)
/* A pulse that is over had both edges. */
static void raise_gpio_interrupts(struct sc26c92_chip *chip, struct sc26c92_changes changes)
{
	struct irq_domain *domain = READ_ONCE(chip->edges.domain);
	u8 events = (changes.changed | changes.pulsed) &
		    READ_ONCE(chip->inputs.watched[SC26C92_WATCHER_GPIO]);

	for (unsigned int input = 0; domain && input < SC26C92_NR_DELTA_INPUTS; input++) {
		bool high = changes.levels & BIT(input);
		u8 edge = high ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING;

		if (changes.pulsed & BIT(input))
			edge = IRQ_TYPE_EDGE_BOTH;
		if (events & BIT(input) && edge & READ_ONCE(chip->edges.types[input]))
			generic_handle_domain_irq_safe(domain, SC26C92_IP(input));
	}
}
#else
static void raise_gpio_interrupts(struct sc26c92_chip *chip, struct sc26c92_changes changes) { }
#endif

static void serve_inputs(struct sc26c92_chip *chip)
{
	struct sc26c92_changes changes = sc26c92_inputs_take(chip);

	sc26c92_for_each_port(chip) {
		if (!READ_ONCE(port->line.running))
			continue;
		guard(port_lock)(port);
		sc26c92_modem_changed(port, changes);
		if (port->tx.flushed)
			sc26c92_tx_start(port);
	}
	raise_gpio_interrupts(chip, changes);
}

/* The bits of ISR to act on even if they are clear */
static u8 extra_isr_bits(struct sc26c92_chip *chip, u8 pending)
{
	u8 both = ISR_RX(0) | ISR_RX(1);

	/* Between polls a transmitter must not run dry, so it is always topped up. */
	if (!chip->board.irq)
		return ISR_TX(0) | ISR_TX(1);

	/* Two streams above level 1 that are read together stay in step, and share interrupts. */
	if (pending & both && READ_ONCE(chip->ports[0].rx.chip_code) &&
	    READ_ONCE(chip->ports[1].rx.chip_code))
		return both;
	return 0;
}

/*
 * One pass over the chip. Returns the bits of ISR that were pending, and sets @served
 * if there was work: another CPU may have done it first.
 */
u8 sc26c92_serve(struct sc26c92_chip *chip, bool *served)
{
	u8 imr = sc26c92_shadow(chip, SC26C92_SHADOW_IMR) &
		 ~(sc26c92_shadow(chip, SC26C92_SHADOW_IMR_BLOCK) | ISR_COUNTER);
	u8 isr, wanted;

	if (!imr || READ_ONCE(chip->pm.supply_cut))
		return 0;

	isr = sc26c92_read(chip, SC26C92_ISR);
	trace_sc26c92_interrupt(chip->board.mapbase, isr, imr);
	if (unlikely(isr == 0xff) && bus_floats(chip)) {
		stop_dead_chip(chip);
		return 0;
	}

	wanted = imr & (isr | extra_isr_bits(chip, isr & imr));
	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		if (wanted & ISR_PORT(channel))
			*served |= serve_port(&chip->ports[channel], wanted, isr);

	/* Waking a reader takes longer than emptying a FIFO, so both FIFOs come first. */
	sc26c92_for_each_port(chip)
		if (READ_ONCE(port->rx.hand_over_due))
			sc26c92_rx_hand_over(port);

	if ((SC26C92_WITH_MODEM || SC26C92_WITH_GPIO) &&
	    isr & imr & ISR_INPUT_CHANGE) {
		serve_inputs(chip);
		*served = true;
	}
	return isr & imr;
}
