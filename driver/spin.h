/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_SPIN_H
#define SC26C92_SPIN_H

#include <linux/llist.h>
#include <linux/workqueue.h>

/**
 * struct sc26c92_spinner - something to poll more often than the timers can
 * @poll: is told of the last delay, and returns the microseconds until it wants the
 *	next call, or 0 for no more. It must come to 0 after a bounded time.
 * @node: private
 * @queued: private
 */
struct sc26c92_spinner {
	unsigned int (*poll)(struct sc26c92_spinner *spinner, unsigned int waited_us);
	struct llist_node node;
	unsigned long queued;
};

#define SC26C92_MAX_SPIN_STEP_US	100

void sc26c92_spin_start(struct sc26c92_spinner *spinner);

extern struct work_struct sc26c92_spin_work;

/* Afterwards, a spinner whose poll() returns 0 may be freed. */
static inline void sc26c92_spin_flush(void)
{
	flush_work(&sc26c92_spin_work);
}

#endif
