// SPDX-License-Identifier: GPL-2.0
/*
 * Changes on IP0-IP3. A read of IPCR clears the delta bits of all four, so this is its
 * only reader. The level bits follow the pins at once, but a delta bit comes through a
 * filter up to 50 us later. So a delta bit with an unchanged level is either a short
 * pulse, such as PPS, or the late report of an edge that is known already.
 */
#include <linux/bitfield.h>
#include <linux/log2.h>

#include "../sc26c92.h"

/* When the handler will have seen the delta bit of an edge that is past by now */
static ktime_t settling_time(struct sc26c92_chip *chip)
{
	u32 filter_ns = chip->board.command_ns * (IPCR_DELTA_X1_CYCLES / CR_SPACING_X1_CYCLES);

	return ktime_get() + filter_ns + SC26C92_LATENCY_NS +
	       (chip->board.irq ? 0 : SC26C92_MAX_POLL_NS);
}

/* Of the inputs in @mask, @watcher now wants changes on @pins. */
void sc26c92_inputs_watch(struct sc26c92_chip *chip, unsigned int watcher, u8 mask, u8 pins)
{
	struct sc26c92_inputs *inputs = &chip->inputs;
	u8 all = 0, added;

	guard(raw_spinlock_irqsave)(&inputs->lock);

	WRITE_ONCE(inputs->watched[watcher], (inputs->watched[watcher] & ~mask) | (pins & mask));
	for (unsigned int i = 0; i < ARRAY_SIZE(inputs->watched); i++)
		all |= inputs->watched[i];

	added = all & ~sc26c92_shadow(chip, SC26C92_SHADOW_ACR);
	if (added)
		inputs->levels = (inputs->levels & ~added) |
				 (sc26c92_read(chip, SC26C92_IPR) & added);
	sc26c92_update(chip, SC26C92_SHADOW_ACR, ACR_DELTA_ENABLE, all);
	if (added) {
		bool stale_delta = sc26c92_read(chip, SC26C92_ISR) & ISR_INPUT_CHANGE;

		inputs->newly_watched |= added;
		inputs->settled = stale_delta ? KTIME_MAX : settling_time(chip);
	}
	sc26c92_update(chip, SC26C92_SHADOW_IMR, ISR_INPUT_CHANGE, all ? ISR_INPUT_CHANGE : 0);
}

/* What the watched inputs have done since the last call */
struct sc26c92_changes sc26c92_inputs_take(struct sc26c92_chip *chip)
{
	struct sc26c92_inputs *inputs = &chip->inputs;
	u8 ipcr, delta, changed, pulsed;

	guard(raw_spinlock_irqsave)(&inputs->lock);

	ipcr = sc26c92_read(chip, SC26C92_IPCR);
	delta = FIELD_GET(IPCR_DELTA, ipcr) & sc26c92_shadow(chip, SC26C92_SHADOW_ACR);
	changed = delta & (ipcr ^ inputs->levels);
	pulsed = delta & ~changed;
	if (ktime_before(ktime_get(), inputs->settled))
		pulsed &= ~(inputs->newly_watched | inputs->just_pulsed);
	/* A stale delta bit need not interrupt by itself, but is read along with a new one. */
	else if (!is_power_of_2(delta))
		pulsed &= ~inputs->newly_watched;

	inputs->newly_watched = 0;
	inputs->just_pulsed = pulsed;
	inputs->settled = settling_time(chip);
	inputs->levels ^= changed;
	return (struct sc26c92_changes){ inputs->levels, changed, pulsed };
}
