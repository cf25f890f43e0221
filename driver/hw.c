// SPDX-License-Identifier: GPL-2.0
/*
 * Register access. Most registers cannot be read back and serve both
 * channels, so each has one shadow and is written only from here.
 */
#include <linux/bitfield.h>
#include <linux/delay.h>

#include "../sc26c92.h"

#if SC26C92_WITH_DIAGNOSTICS
#define CREATE_TRACE_POINTS
#endif
#include "trace.h"

#define MR0_TABLE	(MR0_EXTENDED_I | MR0_EXTENDED_II)

#define ONLY_READ	-1

/* Far longer than a CPU that still runs holds either lock */
#define CRASH_WAIT_US	1000

/* After a crash the holder may never run again, so go on without the lock. */
static noinline bool take_lock(raw_spinlock_t *lock, unsigned long *flags)
{
	unsigned int left_us = CRASH_WAIT_US;

	if (likely(!sc26c92_in_crash())) {
		raw_spin_lock_irqsave(lock, *flags);
		return true;
	}
	while (!raw_spin_trylock_irqsave(lock, *flags)) {
		if (!left_us--)
			return false;
		udelay(1);
	}
	return true;
}

static void drop_lock(raw_spinlock_t *lock, unsigned long flags, bool held)
{
	if (held)
		raw_spin_unlock_irqrestore(lock, flags);
}

DEFINE_LOCK_GUARD_1(hw_lock, raw_spinlock_t, _T->held = take_lock(_T->lock, &_T->flags),
		    drop_lock(_T->lock, _T->flags, _T->held), unsigned long flags; bool held)

/* Any access but a plain byte in memory. With a recovery time, other CPUs must wait too. */
static noinline u8 access_slowly(struct sc26c92_chip *chip, unsigned int reg, int write)
{
	unsigned int recovery_ns = chip->board.recovery_ns;
	unsigned long flags = 0;
	bool held = recovery_ns && take_lock(&chip->hw.bus_lock, &flags);
	u8 value = 0;

	if (write != ONLY_READ)
		sc26c92_bus_write(&chip->board.bus, reg, write);
	else
		value = sc26c92_bus_read(&chip->board.bus, reg);
	if (!recovery_ns)
		return value;

	/* The time counts from the end of the access. */
	mb();
	ndelay(recovery_ns);
	drop_lock(&chip->hw.bus_lock, flags, held);
	return value;
}

u8 sc26c92_read(struct sc26c92_chip *chip, unsigned int reg)
{
	const struct sc26c92_board *board = &chip->board;
	u8 value;

	if (likely(board->plain_bus))
		value = readb(board->bus.base + (reg << board->bus.shift));
	else
		value = access_slowly(chip, reg, ONLY_READ);
	trace_sc26c92_read(board->mapbase, reg, value);
	return value;
}

void sc26c92_write(struct sc26c92_chip *chip, unsigned int reg, u8 value)
{
	const struct sc26c92_board *board = &chip->board;

	trace_sc26c92_write(board->mapbase, reg, value);
	if (likely(board->plain_bus))
		writeb(value, board->bus.base + (reg << board->bus.shift));
	else
		access_slowly(chip, reg, value);
}

static u8 mr_shadow(const struct sc26c92_chip *chip, unsigned int channel, unsigned int n)
{
	return chip->hw.shadows[SC26C92_SHADOW_MR(channel, n)];
}

static void write_cr(struct sc26c92_chip *chip, unsigned int channel, u8 command)
{
	lockdep_assert(sc26c92_in_crash() || lockdep_is_held(&chip->hw.lock));

	if (command == CR_POINT_MR0 || command == CR_POINT_MR1)
		chip->hw.at_mr2 &= ~BIT(channel);
	sc26c92_write(chip, sc26c92_channel_reg(channel, SC26C92_CR), command);
	/* The spacing counts from when the write lands. ISR is safe to read. */
	sc26c92_read(chip, SC26C92_ISR);
	ndelay(chip->board.command_ns);
}

void sc26c92_command(struct sc26c92_chip *chip, unsigned int channel, u8 command)
{
	guard(hw_lock)(&chip->hw.lock);
	write_cr(chip, channel, command);
	/* The chip will now negate RTS by itself. */
	if (SC26C92_WITH_RS485 && command & CR_TX_DISABLE &&
	    mr_shadow(chip, channel, 2) & MR2_TXRTS)
		chip->hw.opr_known &= ~BIT(channel);
}

/* Returns whether the shadow has changed. */
static bool set_shadow(struct sc26c92_chip *chip, enum sc26c92_shadow shadow, u8 mask, u8 value)
{
	u8 old = chip->hw.shadows[shadow], new = (old & ~mask) | (value & mask);

	WRITE_ONCE(chip->hw.shadows[shadow], new);
	return new != old;
}

static void write_mr(struct sc26c92_chip *chip, unsigned int channel, unsigned int n)
{
	unsigned int reg = sc26c92_channel_reg(channel, SC26C92_MR);

	if (n == 0 && !chip->type->has_mr0)
		return;

	if (n < 2 || !(chip->hw.at_mr2 & BIT(channel))) {
		write_cr(chip, channel, n ? CR_POINT_MR1 : CR_POINT_MR0);
		/* The only way to MR2 is past MR1. */
		if (n == 2)
			sc26c92_read(chip, reg);
	}
	sc26c92_write(chip, reg, mr_shadow(chip, channel, n));
	if (n)
		chip->hw.at_mr2 |= BIT(channel);
}

static void write_imr(struct sc26c92_chip *chip)
{
	const u8 *shadows = chip->hw.shadows;
	u8 blocked = shadows[SC26C92_SHADOW_IMR_BLOCK] | shadows[SC26C92_SHADOW_IMR_RELEASE];
	/* Without a handler, a line that is wired after all must stay quiet. */
	u8 allowed = chip->board.irq ? ~blocked : ISR_COUNTER;

	if (!READ_ONCE(chip->pm.supply_cut))
		sc26c92_write(chip, SC26C92_IMR, shadows[SC26C92_SHADOW_IMR] & allowed);
}

static bool rts_needs_command(struct sc26c92_chip *chip, unsigned int channel)
{
	return SC26C92_WITH_MODEM && chip->type->rts_by_command &&
	       (mr_shadow(chip, channel, 1) & MR1_RXRTS || mr_shadow(chip, channel, 2) & MR2_TXRTS);
}

static void write_opr(struct sc26c92_chip *chip, u8 mask)
{
	u8 opr = chip->hw.shadows[SC26C92_SHADOW_OPR];

	if (!SC26C92_WITH_MODEM && !SC26C92_WITH_GPIO)
		return;

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++) {
		u8 rts = BIT(channel);

		if (mask & rts && rts_needs_command(chip, channel)) {
			write_cr(chip, channel, opr & rts ? CR_ASSERT_RTS : CR_NEGATE_RTS);
			mask &= ~rts;
		}
	}
	if (mask & opr)
		sc26c92_write(chip, SC26C92_SOPR, mask & opr);
	if (mask & ~opr)
		sc26c92_write(chip, SC26C92_ROPR, mask & ~opr);
}

static void update_opr(struct sc26c92_chip *chip, u8 mask, u8 value)
{
	struct sc26c92_hw *hw = &chip->hw;
	u8 moving = mask & (~hw->opr_known | (hw->shadows[SC26C92_SHADOW_OPR] ^ value));

	set_shadow(chip, SC26C92_SHADOW_OPR, mask, value);
	WRITE_ONCE(hw->opr_known, hw->opr_known | mask);
	write_opr(chip, moving);
}

static void update_mr(struct sc26c92_chip *chip, enum sc26c92_shadow shadow, u8 mask, u8 value)
{
	unsigned int channel = shadow >= SC26C92_SHADOW_MR0B;
	bool by_command = rts_needs_command(chip, channel);

	if (set_shadow(chip, shadow, mask, value))
		write_mr(chip, channel, shadow - SC26C92_SHADOW_MR(channel, 0));
	/* No sheet says that RTS keeps its level when it changes function. */
	if (by_command != rts_needs_command(chip, channel))
		write_opr(chip, BIT(channel) & chip->hw.opr_known);
}

static void update_acr(struct sc26c92_chip *chip, u8 mask, u8 value)
{
	if (set_shadow(chip, SC26C92_SHADOW_ACR, mask, value))
		sc26c92_write(chip, SC26C92_ACR, chip->hw.shadows[SC26C92_SHADOW_ACR]);
}

/* Sets the bits in @mask to those of @value, and writes the register if that changes it. */
void sc26c92_update(struct sc26c92_chip *chip, enum sc26c92_shadow shadow, u8 mask, u8 value)
{
	guard(hw_lock)(&chip->hw.lock);

	switch (shadow) {
	case SC26C92_SHADOW_IMR:
	case SC26C92_SHADOW_IMR_BLOCK:
	case SC26C92_SHADOW_IMR_RELEASE:
		if (set_shadow(chip, shadow, mask, value) && chip->board.irq)
			write_imr(chip);
		break;
	case SC26C92_SHADOW_OPR:
		update_opr(chip, mask, value);
		break;
	case SC26C92_SHADOW_ACR:
		update_acr(chip, mask, value);
		break;
	case SC26C92_SHADOW_BRG_TEST:
		set_shadow(chip, shadow, mask, value);
		break;
	default:
		update_mr(chip, shadow, mask, value);
	}
}

static void write_csr(struct sc26c92_chip *chip, unsigned int channel)
{
	const u8 *code = chip->hw.plan.code[channel];

	for (unsigned int dir = 0; chip->board.clocks.extend_bits && dir < 2; dir++)
		write_cr(chip, channel, sc26c92_extend_command(code, dir));
	sc26c92_write(chip, sc26c92_channel_reg(channel, SC26C92_CSR), sc26c92_csr(code));
}

static void write_preset(struct sc26c92_chip *chip)
{
	sc26c92_write(chip, SC26C92_CTPU, chip->hw.plan.timer.preset >> 8);
	sc26c92_write(chip, SC26C92_CTPL, chip->hw.plan.timer.preset & 0xff);
}

static void write_table(struct sc26c92_chip *chip)
{
	u8 mr0 = sc26c92_table_mr0(chip->hw.plan.table);

	update_acr(chip, ACR_BRG_SET2, sc26c92_table_acr(chip->hw.plan.table));
	update_mr(chip, SC26C92_SHADOW_MR0A, MR0_TABLE, mr0);
	if (chip->type->has_brg_test &&
	    set_shadow(chip, SC26C92_SHADOW_BRG_TEST, 1, mr0 == MR0_EXTENDED_II))
		sc26c92_read(chip, SC26C92_BRG_TEST);
}

/* Make before break: the C/T, then the CSRs, and only then the table */
static void enter_plan(struct sc26c92_chip *chip, const struct sc26c92_plan *plan)
{
	struct sc26c92_plan old = chip->hw.plan;

	chip->hw.plan = *plan;

	if (plan->timer.mode != old.timer.mode || plan->timer.preset != old.timer.preset) {
		write_preset(chip);
		update_acr(chip, ACR_CT_MODE, FIELD_PREP(ACR_CT_MODE, plan->timer.mode));
		sc26c92_read(chip, SC26C92_START_CT);
	}
	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		if (memcmp(plan->code[channel], old.code[channel], sizeof(old.code[channel])))
			write_csr(chip, channel);
	write_table(chip);
}

/* The channel that the route was planned for must be in reset. */
void sc26c92_take_route(struct sc26c92_chip *chip, const struct sc26c92_route *route)
{
	lockdep_assert_held(&chip->mutex);

	for (unsigned int i = 0; i < route->steps; i++) {
		guard(hw_lock)(&chip->hw.lock);
		enter_plan(chip, &route->step[i]);
	}
}

static void restore_shared(struct sc26c92_chip *chip)
{
	bool uses_timer = chip->hw.plan.timer.preset;

	if (uses_timer)
		write_preset(chip);
	sc26c92_write(chip, SC26C92_ACR, chip->hw.shadows[SC26C92_SHADOW_ACR]);
	/* The driver never clears ISR[3], so a running timer shows it. */
	if (uses_timer && !(sc26c92_read(chip, SC26C92_ISR) & ISR_COUNTER))
		sc26c92_read(chip, SC26C92_START_CT);
	write_mr(chip, 0, 0);
	write_table(chip);

	write_opr(chip, chip->hw.opr_known);
	if (chip->pins.sets_opcr)
		sc26c92_write(chip, SC26C92_OPCR, chip->pins.opcr);
	if (chip->board.vector >= 0)
		sc26c92_write(chip, SC26C92_IVR, chip->board.vector);
	write_imr(chip);
}

/*
 * Writes the shadows of these @parts, whatever the chip holds. A channel must be in
 * reset for that. The shared part is safe beside a running channel.
 */
void sc26c92_restore(struct sc26c92_chip *chip, u8 parts)
{
	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++) {
		if (!(parts & SC26C92_RESTORE_CHANNEL(channel)))
			continue;
		guard(hw_lock)(&chip->hw.lock);
		for (unsigned int n = 0; n < SC26C92_NR_MRS; n++)
			write_mr(chip, channel, n);
		write_csr(chip, channel);
	}
	if (parts & SC26C92_RESTORE_SHARED) {
		guard(hw_lock)(&chip->hw.lock);
		restore_shared(chip);
	}
}
