/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_INPUTS_H
#define SC26C92_INPUTS_H

#include <linux/ktime.h>
#include <linux/spinlock.h>

#include "baud.h"

#define SC26C92_NR_DELTA_INPUTS	4

/* A watcher of IP0-IP3 is a channel's number, or this. */
#define SC26C92_WATCHER_GPIO	SC26C92_NR_CHANNELS

/* Each mask has a bit for each of IP0-IP3. */
struct sc26c92_inputs {
	raw_spinlock_t lock;	/* this structure */
	u8 watched[SC26C92_WATCHER_GPIO + 1];
	u8 levels;		/* of the watched pins, as last reported */
	u8 newly_watched;	/* these may have a delta bit from before the watch began */
	u8 just_pulsed;		/* these may get a second delta bit, for the pulse's end */
	ktime_t settled;	/* when such bits will have been read */
};

/* It is passed by value, which is cheapest for a whole word. */
struct sc26c92_changes {
	u8 levels;
	u8 changed;		/* pins that have a new level */
	u8 pulsed;		/* pins that changed and are back already */
} __aligned(4);

struct sc26c92_chip;

void sc26c92_inputs_watch(struct sc26c92_chip *chip, unsigned int watcher, u8 mask, u8 pins);
struct sc26c92_changes sc26c92_inputs_take(struct sc26c92_chip *chip);

#endif
