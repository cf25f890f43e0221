// SPDX-License-Identifier: GPL-2.0
/* The interrupt handler, which poll.c calls too */
#include <linux/delay.h>
#include <linux/devm-helpers.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/suspend.h>

#include "../sc26c92.h"
#include "trace.h"

#define MAX_EDGE_PASSES	8
/* What other tasks get of the CPU after a storm, before its sources are unmasked */
#define STORM_REST_MS	20
/* Below this rate it is a task, not the interrupts, that keeps the work item waiting. */
#define MIN_STORM_HZ	1000

/*
 * A storm is interrupts that come faster than this CPU can take them. No one rate is
 * too fast for every machine, so the test is whether a work item still gets to run.
 * After @limit interrupts in which it could not, @sources are masked until it has.
 */
static const struct {
	unsigned int limit;
	u8 sources;
	const char *warning;
} kinds[SC26C92_NR_STORMS] = {
	/*
	 * The kernel disables a stuck line only if under one interrupt in a thousand
	 * is claimed. With the ports masked, their traffic cannot keep it alive.
	 */
	[SC26C92_STORM_EMPTY] = {
		.limit = 20000,
		.sources = ISR_PORT(0) | ISR_PORT(1),
		.warning = "other interrupts on the line left no time for tasks; the ports paused",
	},
	[SC26C92_STORM_INPUT] = {
		.limit = 64,
		.sources = ISR_INPUT_CHANGE,
		.warning = "an input changes too fast for this CPU; changes were missed",
	},
};

static void count_in_storm(struct sc26c92_chip *chip, enum sc26c92_storm_kind kind)
{
	struct sc26c92_storm *storm = &chip->irq.storms[kind];
	unsigned int limit = kinds[kind].limit;
	bool ask_worker;

	scoped_guard(raw_spinlock_irqsave, &chip->irq.lock) {
		if (storm->count == limit)
			return;
		if (!storm->count || jiffies - storm->began > limit * HZ / MIN_STORM_HZ) {
			storm->began = jiffies;
			storm->count = 0;
		}
		/* The work item has the other three quarters of the count to get the CPU. */
		ask_worker = ++storm->count == limit / 4;
		if (storm->count == limit)
			sc26c92_update(chip, SC26C92_SHADOW_IMR_BLOCK, kinds[kind].sources, 0xff);
	}
	/* Not freezable, or a bouncing input during a suspend would mask a wake source. */
	if (ask_worker)
		schedule_work(&chip->irq.storm_work);
}

static void end_storm(struct sc26c92_chip *chip, enum sc26c92_storm_kind kind)
{
	struct sc26c92_storm *storm = &chip->irq.storms[kind];

	scoped_guard(raw_spinlock_irqsave, &chip->irq.lock) {
		if (storm->count < kinds[kind].limit) {
			storm->count = 0;
			return;
		}
	}

	dev_warn_ratelimited(chip->dev, "%s\n", kinds[kind].warning);
	msleep(STORM_REST_MS);

	guard(raw_spinlock_irqsave)(&chip->irq.lock);
	storm->count = 0;
	sc26c92_update(chip, SC26C92_SHADOW_IMR_BLOCK, kinds[kind].sources, 0);
}

static void storm_work(struct work_struct *work)
{
	for (unsigned int kind = 0; kind < SC26C92_NR_STORMS; kind++)
		end_storm(container_of(work, struct sc26c92_chip, irq.storm_work), kind);
}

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

	uart_unlock_and_check_sysrq_irqrestore(&port->uart, port->lock_flags);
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
	if (chip->board.irq)
		count_in_storm(chip, SC26C92_STORM_INPUT);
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
 * One pass over the chip. Returns whether anything was pending, and sets @served
 * if there was work: another CPU may have done it first.
 */
bool sc26c92_serve(struct sc26c92_chip *chip, bool *served)
{
	u8 imr = sc26c92_shadow(chip, SC26C92_SHADOW_IMR) &
		 ~(sc26c92_shadow(chip, SC26C92_SHADOW_IMR_BLOCK) | ISR_COUNTER);
	u8 isr, wanted;

	if (!imr || READ_ONCE(chip->pm.supply_cut))
		return false;

	isr = sc26c92_read(chip, SC26C92_ISR);
	trace_sc26c92_interrupt(chip->board.mapbase, isr, imr);
	if (unlikely(isr == 0xff) && bus_floats(chip)) {
		stop_dead_chip(chip);
		return false;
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

/* Makes a new edge on INTRN if anything is still pending. */
static void retrigger(struct sc26c92_chip *chip)
{
	u8 blocked;

	guard(raw_spinlock_irqsave)(&chip->irq.lock);
	blocked = sc26c92_shadow(chip, SC26C92_SHADOW_IMR_BLOCK);
	sc26c92_update(chip, SC26C92_SHADOW_IMR_BLOCK, 0xff, 0xff);
	/* The line takes up to 325 ns to rise, from when the write lands. */
	sc26c92_read(chip, SC26C92_ISR);
	udelay(1);
	sc26c92_update(chip, SC26C92_SHADOW_IMR_BLOCK, 0xff, blocked);
}

static irqreturn_t sc26c92_interrupt(int irq, void *data)
{
	struct sc26c92_chip *chip = data;
	bool served = false;
	bool pending = sc26c92_serve(chip, &served);

	/* A level comes back by itself. An edge needs the line to rise first. */
	if (chip->irq.edge_triggered) {
		for (unsigned int pass = 1; pending && pass < MAX_EDGE_PASSES; pass++)
			pending = sc26c92_serve(chip, &served);
		if (pending)
			retrigger(chip);
	}

	if (served) {
		chip->irq.handled++;
	} else {
		chip->irq.unhandled++;
		count_in_storm(chip, SC26C92_STORM_EMPTY);
	}
	return IRQ_RETVAL(served);
}

static bool is_edge_triggered(struct sc26c92_chip *chip)
{
	u32 type = irq_get_trigger_type(chip->board.irq);

	/* An ISA line sees only edges, and its interrupt controller does not say so. */
	if (type == IRQ_TYPE_NONE)
		return chip->board.bus.io_ports || IS_ENABLED(CONFIG_X86);
	return !(type & IRQ_TYPE_LEVEL_MASK);
}

int sc26c92_irq_probe(struct sc26c92_chip *chip)
{
	int err;

	raw_spin_lock_init(&chip->irq.lock);
	chip->irq.edge_triggered = is_edge_triggered(chip);
	/* First, so that the work item is cancelled after the handler is gone */
	err = devm_work_autocancel(chip->dev, &chip->irq.storm_work, storm_work);
	if (err)
		return err;

	/* A board's tick shares the line, and must go on through a suspend. */
	err = devm_request_irq(chip->dev, chip->board.irq, sc26c92_interrupt,
			       IRQF_SHARED | IRQF_COND_SUSPEND, dev_name(chip->dev), chip);
	if (err)
		return dev_err_probe(chip->dev, err, "cannot get interrupt %d\n", chip->board.irq);
	return 0;
}
