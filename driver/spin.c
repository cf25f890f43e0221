// SPDX-License-Identifier: GPL-2.0
/*
 * Short waits on a kernel whose timers fire only with the tick. They are polled in a
 * softirq, which starts as the interrupt returns and runs with interrupts on. One
 * loop serves every port of every chip, so that a slow port does not delay a fast one.
 */
#include <linux/delay.h>
#include <linux/workqueue.h>

#include "compat.h"
#include "spin.h"

static LLIST_HEAD(spinners);

static void enqueue_spinner(struct sc26c92_spinner *spinner)
{
	if (!test_and_set_bit(0, &spinner->queued))
		llist_add(&spinner->node, &spinners);
}

static void run_spinners(struct work_struct *work)
{
	struct sc26c92_spinner *spinner, *next;
	unsigned int waited_us = 0;
	struct llist_node *round;

	while ((round = llist_del_all(&spinners))) {
		unsigned int delay_us = 0;

		llist_for_each_entry_safe(spinner, next, round, node) {
			unsigned int step_us;

			clear_bit_unlock(0, &spinner->queued);
			step_us = spinner->poll(spinner, waited_us);
			if (step_us)
				enqueue_spinner(spinner);
			delay_us = min_not_zero(delay_us, step_us);
		}
		udelay(delay_us);
		waited_us = delay_us;
	}
}

DECLARE_WORK(sc26c92_spin_work, run_spinners);

void sc26c92_spin_start(struct sc26c92_spinner *spinner)
{
	enqueue_spinner(spinner);
	queue_work(system_bh_highpri_wq, &sc26c92_spin_work);
}
