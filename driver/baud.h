/* SPDX-License-Identifier: GPL-2.0 */
/* The rate planner's interface */
#ifndef SC26C92_BAUD_H
#define SC26C92_BAUD_H

#include <linux/bitfield.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/types.h>
#include <linux/units.h>

#include "regs.h"

#define SC26C92_NR_CHANNELS	2

/* A rate further off than this is refused. */
#define SC26C92_MAX_ERROR_PPM	20000
/* Above any rate of any chip, and low enough for errors to differ */
#define SC26C92_MAX_BAUD	16000000

enum sc26c92_direction {
	SC26C92_RX,
	SC26C92_TX,
	SC26C92_NR_DIRECTIONS
};

/* Bit 0 is ACR[7]; the bits above it are the group that MR0A selects. */
enum sc26c92_table {
	SC26C92_NORMAL_1,
	SC26C92_NORMAL_2,
	SC26C92_EXTENDED_I_1,
	SC26C92_EXTENDED_I_2,
	SC26C92_EXTENDED_II_1,
	SC26C92_EXTENDED_II_2,
	SC26C92_NR_TABLES
};

#define SC26C92_TABLE_SET(table)	((table) & 1)
#define SC26C92_TABLE_GROUP(table)	((table) & ~1)

/**
 * struct sc26c92_clocks - what a board's chip can make rates from
 * @x1_hz: the crystal
 * @timer_pin_hz: the clock on IP2, or 0
 * @pin_hz: the external clock of each channel and direction, or 0
 * @pin_1x: a channel's external clocks tick once a bit, not 16 times
 * @codes: for each table, a bit for each CSR code that may be used
 * @min_preset: the least C/T preset, or 0 if the C/T is not ours
 * @extend_bits: each clock has a bit of its own that gives the normal codes other rates.
 *	That bit and the code are two writes, so this needs @pinned.
 * @pinned: CSR and ACR[7] must not change under a running channel
 */
struct sc26c92_clocks {
	u32 x1_hz;
	u32 timer_pin_hz;
	u32 pin_hz[SC26C92_NR_CHANNELS][SC26C92_NR_DIRECTIONS];
	bool pin_1x[SC26C92_NR_CHANNELS];
	u16 codes[SC26C92_NR_TABLES];
	u8 min_preset;
	bool extend_bits;
	bool pinned;
};

/* The C/T as a square wave: ACR[6:4] and the preset, which is 0 until set */
struct sc26c92_timer {
	u8 mode;
	u16 preset;
};

/* Everything in the chip that decides a rate */
struct sc26c92_plan {
	u8 table;
	u8 code[SC26C92_NR_CHANNELS][SC26C92_NR_DIRECTIONS];
	struct sc26c92_timer timer;
};

/* A plan as register values. @code is one channel's pair. */

static inline u8 sc26c92_csr(const u8 *code)
{
	return FIELD_PREP(CSR_RX, code[SC26C92_RX] % CSR_EXTEND) |
	       FIELD_PREP(CSR_TX, code[SC26C92_TX] % CSR_EXTEND);
}

static inline u8 sc26c92_extend_command(const u8 *code, unsigned int dir)
{
	if (dir == SC26C92_RX)
		return code[dir] & CSR_EXTEND ? CR_SET_RX_EXTEND : CR_CLEAR_RX_EXTEND;
	return code[dir] & CSR_EXTEND ? CR_SET_TX_EXTEND : CR_CLEAR_TX_EXTEND;
}

static inline u8 sc26c92_table_acr(unsigned int table)
{
	return SC26C92_TABLE_SET(table) ? ACR_BRG_SET2 : 0;
}

static inline u8 sc26c92_table_mr0(unsigned int table)
{
	if (table < SC26C92_EXTENDED_I_1)
		return 0;
	return table < SC26C92_EXTENDED_II_1 ? MR0_EXTENDED_I : MR0_EXTENDED_II;
}

/* The neighbour is on one of the tables, with each direction on or off the C/T. */
#define SC26C92_NR_PLACES	(SC26C92_NR_TABLES << SC26C92_NR_DIRECTIONS)

/**
 * struct sc26c92_route - the way from one plan to another
 * @steps: the number of plans in @step; the last is the goal
 * @step: plans to enter in turn, each by writing the C/T, then the CSRs, then
 *	the table. In that order a running neighbour never sees another rate.
 */
struct sc26c92_route {
	unsigned int steps;
	struct sc26c92_plan step[SC26C92_NR_PLACES];
};

/* Exactly @hz / @divisor baud */
struct sc26c92_rate {
	u32 hz;
	u32 divisor;
};

static inline bool same_rate(struct sc26c92_rate a, struct sc26c92_rate b)
{
	return (u64)a.hz * b.divisor == (u64)b.hz * a.divisor;
}

/* A request as a rate. B134 stands for 134.5 baud. */
static inline struct sc26c92_rate sc26c92_baud_wanted(u32 baud)
{
	return (struct sc26c92_rate){
		.hz = 2 * clamp_t(u32, baud, 1, SC26C92_MAX_BAUD) + (baud == 134),
		.divisor = 2,
	};
}

/* In parts per million of @want; 0 only if exact, U32_MAX if there is no clock */
static inline u32 sc26c92_baud_error(struct sc26c92_rate rate, struct sc26c92_rate want)
{
	u64 is = (u64)rate.hz * want.divisor;
	u64 should = (u64)want.hz * rate.divisor;
	u64 off = is > should ? is - should : should - is;

	if (!rate.hz)
		return U32_MAX;
	if (!off)
		return 0;
	return clamp_t(u64, mul_u64_u64_div_u64(off, MICRO, should), 1, S32_MAX);
}

struct sc26c92_rate sc26c92_baud_rate(const struct sc26c92_clocks *clocks,
				      const struct sc26c92_plan *plan,
				      unsigned int channel, unsigned int dir);
u32 sc26c92_baud_plan(const struct sc26c92_clocks *clocks,
		      const struct sc26c92_plan *now, unsigned int channel,
		      bool neighbour_runs, const struct sc26c92_rate want[SC26C92_NR_DIRECTIONS],
		      struct sc26c92_route *route);

#endif
