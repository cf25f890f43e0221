// SPDX-License-Identifier: GPL-2.0
/* Bringing the chip from any state to a known one, and its oscillator */
#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/ktime.h>

#include "../sc26c92.h"

/* As many as a microcontroller counts before it trusts its crystal */
#define STABLE_X1_CYCLES	4096
#define OSCILLATOR_TIMEOUT_US	USEC_PER_SEC
/* Sixteen bits at CSR_FAST */
#define BREAK_X1_CYCLES		(16 * 192)

/* CSR code 0 takes at least this many X1 cycles a character, and in BRG test at most */
#define CODE_0_NORMAL_CYCLES	(3072 * 16 * 10)
#define CODE_0_TEST_CYCLES	(48 * 16 * 10)
#define BRG_TEST_TRIES		5

/* The C/T is the one thing that shows the clock without a command, which would be too soon. */
static bool wait_for_clock(struct sc26c92_chip *chip)
{
	unsigned long deadline = jiffies + usecs_to_jiffies(OSCILLATOR_TIMEOUT_US);
	u32 period_us = sc26c92_x1_cycles_us(chip, STABLE_X1_CYCLES) * 9 / 8;
	u8 acr = sc26c92_shadow(chip, SC26C92_SHADOW_ACR);
	bool runs = false;

	sc26c92_write(chip, SC26C92_CTPU, STABLE_X1_CYCLES / 2 >> 8);
	sc26c92_write(chip, SC26C92_CTPL, 0);
	sc26c92_write(chip, SC26C92_ACR,
		      (acr & ~ACR_CT_MODE) | FIELD_PREP(ACR_CT_MODE, ACR_TIMER_X1));

	/* A sleep may last two ticks, and in kgdb the ticks stand still. */
	for (u32 tries = OSCILLATOR_TIMEOUT_US / period_us;
	     !runs && tries && time_before(jiffies, deadline); tries--) {
		/* With no clock these may be lost. In timer mode the second only clears ISR[3]. */
		sc26c92_read(chip, SC26C92_START_CT);
		sc26c92_read(chip, SC26C92_STOP_CT);
		runs = !(sc26c92_read(chip, SC26C92_ISR) & ISR_COUNTER);
		if (in_dbg_master())
			mdelay(DIV_ROUND_UP(period_us, USEC_PER_MSEC));
		else
			usleep_range(period_us, 2 * period_us);
		runs = runs && sc26c92_read(chip, SC26C92_ISR) & ISR_COUNTER;
	}

	sc26c92_write(chip, SC26C92_ACR, acr);
	sc26c92_read(chip, SC26C92_STOP_CT);
	return runs;
}

/*
 * No sheet says how long the oscillator takes to start, so this waits until it is seen
 * to run, and returns whether it was. No channel may be running. Only kgdb may call it
 * where it cannot sleep.
 */
bool sc26c92_switch_oscillator(struct sc26c92_chip *chip, bool on)
{
	if (chip->type->has_power_down)
		sc26c92_command(chip, 0, on ? CR_POWER_UP : CR_POWER_DOWN);
	if (!on || chip->board.owns_timer || wait_for_clock(chip))
		return true;

	/* The probe has a better guess at the cause. */
	if (chip->first_port)
		dev_err_ratelimited(chip->dev, "the oscillator does not start; check the crystal\n");
	return false;
}

static void reset_both_ways(struct sc26c92_chip *chip, unsigned int channel)
{
	sc26c92_command(chip, channel, CR_RESET_TX);
	sc26c92_command(chip, channel, CR_RESET_RX);
}

/* Stops both directions at once, and empties their FIFOs. */
void sc26c92_channel_reset(struct sc26c92_chip *chip, unsigned int channel)
{
	enum sc26c92_shadow mr1 = SC26C92_SHADOW_MR(channel, 1);

	reset_both_ways(chip, channel);
	/* In multidrop and local loopback a receiver runs even when disabled. */
	sc26c92_update(chip, SC26C92_SHADOW_MR(channel, 2), MR2_MODE, 0);
	if ((sc26c92_shadow(chip, mr1) & MR1_PARITY_MODE) == MR1_MULTIDROP) {
		sc26c92_update(chip, mr1, MR1_PARITY_MODE | MR1_ADDRESS, MR1_NO_PARITY);
		sc26c92_command(chip, channel, CR_RESET_RX);
	}
	sc26c92_command(chip, channel, CR_RESET_ERROR);
}

/* Writes every register of the channel, since the shadows may not match the chip. */
static void channel_init(struct sc26c92_chip *chip, unsigned int channel)
{
	/* Exar does not promise that a reset alone ends a break. */
	sc26c92_command(chip, channel, CR_STOP_BREAK);
	reset_both_ways(chip, channel);
	sc26c92_restore(chip, SC26C92_RESTORE_CHANNEL(channel));
	sc26c92_channel_reset(chip, channel);
}

/* The test mode cannot be read back, but a character takes 64 times less in it. */
static void find_brg_test(struct sc26c92_chip *chip)
{
	u32 normal_us = sc26c92_x1_cycles_us(chip, CODE_0_NORMAL_CYCLES);
	u32 test_us = sc26c92_x1_cycles_us(chip, CODE_0_TEST_CYCLES);

	for (unsigned int try = 0; try < BRG_TEST_TRIES; try++) {
		ktime_t start = ktime_get();
		bool sent;

		sc26c92_loopback_begin(&chip->ports[0], CSR_SLOWEST);
		sc26c92_write(chip, SC26C92_TXFIFO, 0xff);
		usleep_range(2 * test_us, 3 * test_us);
		sent = sc26c92_read(chip, SC26C92_SR) & SR_TXEMT;
		channel_init(chip, 0);

		/* If the sleep took too long, the character would have ended in either mode. */
		if (!sent || ktime_us_delta(ktime_get(), start) < normal_us / 2) {
			sc26c92_update(chip, SC26C92_SHADOW_BRG_TEST, 1, sent);
			return;
		}
	}
	dev_warn(chip->dev, "too busy to time the baud rate generator; rates may be wrong\n");
}

/* Sets MR0[5:4], and returns whether the transmitter then interrupts before it is empty. */
static bool try_tx_level(struct sc26c92_chip *chip, u8 level)
{
	unsigned long flags;
	bool early;

	sc26c92_for_each_channel(chip)
		sc26c92_update_mr(port, 0, MR0_TXINT, level);
	sc26c92_loopback_begin(&chip->ports[0], CSR_SLOWEST);
	local_irq_save(flags);
	for (unsigned int i = 0; i < 3; i++)
		sc26c92_write(chip, SC26C92_TXFIFO, 0xff);
	early = sc26c92_read(chip, SC26C92_ISR) & ISR_TX(0);
	local_irq_restore(flags);
	channel_init(chip, 0);
	return early;
}

/*
 * The SC68C92's sheet says both that ISR[0] follows MR0's level, and that it is TxRDY.
 * Users of the TL28L92 report that its codes for "empty" and for TxRDY are swapped.
 */
static void find_tx_level(struct sc26c92_chip *chip)
{
	chip->tx_isr_is_txrdy = try_tx_level(chip, 0) && try_tx_level(chip, MR0_TXINT);
}

/* The SC26C92's sheet says both that SR[7] leaves with its byte, and that it needs command 4. */
static void find_break_flag(struct sc26c92_chip *chip)
{
	struct sc26c92_port *port = &chip->ports[0];

	sc26c92_loopback_begin(port, CSR_FAST);
	sc26c92_port_command(port, CR_RX_ENABLE);
	sc26c92_port_command(port, CR_START_BREAK);
	fsleep(sc26c92_x1_cycles_us(chip, BREAK_X1_CYCLES));
	sc26c92_port_command(port, CR_STOP_BREAK);
	fsleep(sc26c92_x1_cycles_us(chip, BREAK_X1_CYCLES));

	/* The command is harmless, so it is left out only if that is seen to work. */
	chip->break_flag_stays = true;
	if (sc26c92_port_read(port, SC26C92_SR) & SR_RXRDY) {
		sc26c92_port_read(port, SC26C92_RXFIFO);
		chip->break_flag_stays = sc26c92_port_read(port, SC26C92_SR) & SR_BREAK;
	}
	channel_init(chip, 0);
}

/*
 * Resets both channels and writes every shadow, after the chip may have lost its state.
 * The oscillator must be running. Returns whether the chip was in the BRG test mode.
 */
bool sc26c92_chip_init(struct sc26c92_chip *chip)
{
	bool was_in_brg_test;

	lockdep_assert_held(&chip->mutex);

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		channel_init(chip, channel);

	if (chip->type->has_brg_test)
		find_brg_test(chip);
	was_in_brg_test = sc26c92_shadow(chip, SC26C92_SHADOW_BRG_TEST);
	if (chip->type->doubtful_tx_level)
		find_tx_level(chip);
	find_break_flag(chip);

	if (!chip->board.owns_timer) {
		/* A receiver in time-out mode would keep the C/T from us. */
		for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
			if (chip->type->has_mr0)
				sc26c92_command(chip, channel, CR_TIMEOUT_OFF);
		sc26c92_read(chip, SC26C92_STOP_CT);
	}
	sc26c92_restore(chip, SC26C92_RESTORE_SHARED);
	if (chip->hw.plan.timer.preset)
		sc26c92_read(chip, SC26C92_START_CT);
	return was_in_brg_test;
}
