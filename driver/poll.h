/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_POLL_H
#define SC26C92_POLL_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>

#define SC26C92_MIN_POLL_NS	(20 * NSEC_PER_USEC)
#define SC26C92_MAX_POLL_NS	(2 * NSEC_PER_MSEC)

struct sc26c92_poll {
	raw_spinlock_t lock;	/* this structure */
	u32 rest_ns;		/* the pause that the last poll's cost called for */
	struct hrtimer timer;
};

struct sc26c92_chip;

int sc26c92_poll_probe(struct sc26c92_chip *chip);
void sc26c92_poll_start(struct sc26c92_chip *chip);

#endif
