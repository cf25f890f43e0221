/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_HW_H
#define SC26C92_HW_H

#include <linux/spinlock.h>

#include "baud.h"

/* What cannot be read back from the chip */
enum sc26c92_shadow {
	SC26C92_SHADOW_MR0A,
	SC26C92_SHADOW_MR1A,
	SC26C92_SHADOW_MR2A,
	SC26C92_SHADOW_MR0B,
	SC26C92_SHADOW_MR1B,
	SC26C92_SHADOW_MR2B,
	SC26C92_SHADOW_ACR,
	SC26C92_SHADOW_OPR,
	SC26C92_SHADOW_IMR,
	SC26C92_SHADOW_IMR_BLOCK,	/* IMR bits that stay off, whatever their users ask */
	SC26C92_SHADOW_IMR_RELEASE,	/* likewise, for as long as the line takes to rise */
	SC26C92_SHADOW_BRG_TEST,	/* 1 in the test mode. An update only records it. */
	SC26C92_NR_SHADOWS
};

#define SC26C92_NR_MRS			3
#define SC26C92_SHADOW_MR(channel, n)	(SC26C92_NR_MRS * (channel) + (n))

struct sc26c92_hw {
	raw_spinlock_t lock;		/* this structure, the MR pointers and the commands */
	raw_spinlock_t bus_lock;	/* an access and its recovery time, if it has one */
	u8 shadows[SC26C92_NR_SHADOWS];
	u8 at_mr2;			/* a bit for each channel whose MR pointer rests there */
	u8 opr_known;			/* the OPR bits that the shadow is right about */
	struct sc26c92_plan plan;	/* a change needs chip->mutex too */
};

struct sc26c92_chip;

u8 sc26c92_read(struct sc26c92_chip *chip, unsigned int reg);
void sc26c92_write(struct sc26c92_chip *chip, unsigned int reg, u8 value);
void sc26c92_command(struct sc26c92_chip *chip, unsigned int channel, u8 command);
void sc26c92_update(struct sc26c92_chip *chip, enum sc26c92_shadow shadow, u8 mask, u8 value);
void sc26c92_take_route(struct sc26c92_chip *chip, const struct sc26c92_route *route);
void sc26c92_restore(struct sc26c92_chip *chip, u8 parts);

/* For sc26c92_restore() */
#define SC26C92_RESTORE_CHANNEL(channel)	BIT(channel)
#define SC26C92_RESTORE_SHARED			BIT(SC26C92_NR_CHANNELS)

#endif
