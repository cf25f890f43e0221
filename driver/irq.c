// SPDX-License-Identifier: GPL-2.0
/* The interrupt line: its handler, its edges, and storms on it */
#include <linux/delay.h>
#include <linux/devm-helpers.h>
#include <linux/irq.h>

#include "../sc26c92.h"
#include "serve.h"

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
	const char *level;
	const char *warning;
} kinds[SC26C92_NR_STORMS] = {
	/*
	 * The kernel disables a stuck line only if under one interrupt in a thousand
	 * is claimed. With the ports masked, their traffic cannot keep it alive.
	 */
	[SC26C92_STORM_EMPTY] = {
		.limit = 20000,
		.sources = ISR_PORT(0) | ISR_PORT(1),
		.level = KERN_WARNING,
		.warning = "other interrupts on the line left no time for tasks; the ports paused",
	},
	[SC26C92_STORM_INPUT] = {
		.limit = 64,
		.sources = ISR_INPUT_CHANGE,
		/* A user may be the one who moves it. */
		.level = LEVEL_DMESG_ONLY,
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
		if (!storm->count || (u32)jiffies - storm->began > limit * HZ / MIN_STORM_HZ) {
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
	static struct ratelimit_state limit = QUIET_RATELIMIT_INIT;
	struct sc26c92_storm *storm = &chip->irq.storms[kind];

	scoped_guard(raw_spinlock_irqsave, &chip->irq.lock) {
		if (storm->count < kinds[kind].limit) {
			storm->count = 0;
			return;
		}
	}

	if (__ratelimit(&limit))
		dev_printk(kinds[kind].level, chip->dev, "%s\n", kinds[kind].warning);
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

static irqreturn_t sc26c92_interrupt(int irq, void *data);

static bool is_ours(const struct irqaction *action)
{
	return action->handler == sc26c92_interrupt || action->thread_fn == sc26c92_interrupt;
}

/* Returns whether the chip was holding the line. */
static bool serve_chip(struct sc26c92_chip *chip, bool *served)
{
	u8 pending = sc26c92_serve(chip, served);

	if (pending & ISR_INPUT_CHANGE)
		count_in_storm(chip, SC26C92_STORM_INPUT);
	return pending;
}

static void release_line(struct sc26c92_chip *chip, u8 sources)
{
	for_each_irq_action(chip->irq.line) {
		if (!is_ours(action))
			continue;
		sc26c92_update(action->dev_id, SC26C92_SHADOW_IMR_RELEASE, 0xff, sources);
		/* It counts from when the write lands. */
		sc26c92_read(action->dev_id, SC26C92_ISR);
	}
}

/*
 * No edge comes until the line has risen, and the handlers before ours have had their
 * turn. So a chip that has @held the line serves all of our chips on it, until one pass
 * finds none of them pending.
 */
static void let_line_rise(struct sc26c92_chip *chip, bool held, bool *served)
{
	bool pending = held, shared = false;

	for (unsigned int pass = 1; pending && pass < MAX_EDGE_PASSES; pass++) {
		pending = false;
		for_each_irq_action(chip->irq.line)
			if (is_ours(action))
				pending |= serve_chip(action->dev_id, served);
	}

	/* Whatever is left, the board's own tick included, gets a new edge. */
	if (pending ||
	    (chip->board.timer_interrupts && sc26c92_read(chip, SC26C92_ISR) & ISR_COUNTER)) {
		release_line(chip, 0xff);
		/* The line takes up to 325 ns to rise. */
		udelay(1);
		release_line(chip, 0);
	}

	for_each_irq_action(chip->irq.line)
		shared |= !is_ours(action);
	/* Another driver's edge may have been lost behind ours. Not every controller obeys. */
	if (shared && held)
		irq_set_irqchip_state(chip->board.irq, IRQCHIP_STATE_PENDING, true);
	/* Ours can be lost behind that driver's at any time, and then only a poll helps. */
	if (shared != chip->irq.may_be_lost) {
		WRITE_ONCE(chip->irq.may_be_lost, shared);
		sc26c92_poll_start(chip);
	}
}

static irqreturn_t sc26c92_interrupt(int irq, void *data)
{
	struct sc26c92_chip *chip = data;
	bool served = false;
	bool held = serve_chip(chip, &served);

	if (!chip->irq.is_level)
		let_line_rise(chip, held, &served);

	if (served) {
		chip->irq.handled++;
	} else {
		chip->irq.unhandled++;
		count_in_storm(chip, SC26C92_STORM_EMPTY);
	}
	return IRQ_RETVAL(served);
}

int sc26c92_irq_probe(struct sc26c92_chip *chip)
{
	int err;

	raw_spin_lock_init(&chip->irq.lock);
	chip->irq.line = irq_get_irq_data(chip->board.irq);
	/* An ISA line sees only edges, and its interrupt controller does not say so. */
	chip->irq.is_level = irq_get_trigger_type(chip->board.irq) & IRQ_TYPE_LEVEL_MASK;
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
