/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_IRQ_H
#define SC26C92_IRQ_H

#include <linux/spinlock.h>
#include <linux/workqueue.h>

enum sc26c92_storm_kind {
	SC26C92_STORM_EMPTY,	/* interrupts with no work for us */
	SC26C92_STORM_INPUT,	/* changes on IP0-IP3 */
	SC26C92_NR_STORMS
};

/* Interrupts of one kind since the storm work last ran */
struct sc26c92_storm {
	unsigned int count;
	u32 began;	/* in jiffies */
};

struct sc26c92_irq {
	unsigned long handled;
	unsigned long unhandled;
	struct irq_data *line;
	bool is_level;		/* known to be. Any other line is taken to see only edges. */
	bool may_be_lost;	/* such a line has another driver's handler too */

	raw_spinlock_t lock;	/* @storms and the IMR_BLOCK shadow */
	struct sc26c92_storm storms[SC26C92_NR_STORMS];
	struct work_struct storm_work;
};

struct irq_data;
struct sc26c92_chip;

int sc26c92_irq_probe(struct sc26c92_chip *chip);

#endif
