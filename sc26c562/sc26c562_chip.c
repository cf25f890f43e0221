// SPDX-License-Identifier: GPL-2.0
/* Commands, shadowed registers, and finding and starting the chip */
#include <linux/delay.h>

#include "sc26c562.h"

#define COMMAND_X1_PERIODS	3

/* For dmesg alone. A console can stop the machine for seconds, which no user may bring about. */
void sc26c562_note(struct sc26c562_port *port, const char *text)
{
	static struct ratelimit_state limit = QUIET_RATELIMIT_INIT;

	if (__ratelimit(&limit))
		dev_printk(LEVEL_DMESG_ONLY, port->chip->dev, "%s: %s\n", port->uart.name, text);
}

void sc26c562_command(struct sc26c562_port *port, u8 command)
{
	sc26c562_write(port, SC26C562_CCR, command);
	/* The pause counts from when a posted write arrives. */
	sc26c562_read(port, SC26C562_CCR);
	ndelay(COMMAND_X1_PERIODS * DIV_ROUND_UP(NSEC_PER_SEC, port->chip->x1_hz));
}

void sc26c562_update_ier(struct sc26c562_port *port, u8 bits, bool on)
{
	u8 ier = on ? port->ier | bits : port->ier & ~bits;

	lockdep_assert_held(&port->uart.lock);

	if (ier != port->ier) {
		WRITE_ONCE(port->ier, ier);
		sc26c562_write(port, SC26C562_IER, ier);
	}
}

void sc26c562_update_omr(struct sc26c562_port *port, u8 mask, u8 bits)
{
	guard(raw_spinlock_irqsave)(&port->chip->omr_lock);

	WRITE_ONCE(port->omr, (port->omr & ~mask) | (bits & mask));
	sc26c562_write(port, SC26C562_OMR, port->omr);
}

static void reset_channel(struct sc26c562_port *port)
{
	sc26c562_write(port, SC26C562_IER, 0);
	WRITE_ONCE(port->ier, 0);
	sc26c562_command(port, CCR_RESET_TX);
	sc26c562_command(port, CCR_RESET_RX);
}

/* Writes all that the channel needs, so this also mends a chip that a glitch has reset. */
static void program_channel(struct sc26c562_port *port)
{
	reset_channel(port);
	sc26c562_update_omr(port, OMR_SYNC_DEFAULT, OMR_SYNC_DEFAULT);
	sc26c562_write(port, SC26C562_CMR1, port->mode.cmr1);
	sc26c562_write(port, SC26C562_CMR2, port->mode.cmr2);
	sc26c562_write(port, SC26C562_TPR, port->mode.tpr);
	sc26c562_write(port, SC26C562_TTR, port->mode.ttr);
	sc26c562_write(port, SC26C562_RPR, port->mode.rpr);
	sc26c562_write(port, SC26C562_RTR, port->mode.rtr);
	sc26c562_write(port, SC26C562_CTCR, 0);
	sc26c562_write(port, SC26C562_PCR, port->pcr);
}

void sc26c562_discard_tx(struct sc26c562_port *port)
{
	sc26c562_update_ier(port, IER_TXRDY, false);
	sc26c562_command(port, CCR_RESET_TX);
	sc26c562_command(port, CCR_ENABLE_TX);
	port->cts_may_hold = false;
}

/* If the chip still has this mode, the transmitter keeps what CTS has held since a close. */
void sc26c562_channel_start(struct sc26c562_port *port, const struct sc26c562_mode *mode)
{
	if (memcmp(mode, &port->mode, sizeof(*mode)) ||
	    sc26c562_read(port, SC26C562_CMR1) != mode->cmr1) {
		if (port->cts_may_hold)
			sc26c562_note(port, "new settings; any output that CTS held is lost");
		port->mode = *mode;
		program_channel(port);
		/* As boards do, so that both directions begin afresh in the new mode */
		sc26c562_discard_tx(port);
	}
	sc26c562_command(port, CCR_RESET_RX);
	sc26c562_command(port, CCR_ENABLE_RX);
	/* Which bit is which channel's has a single source, so IER does the masking. */
	sc26c562_write(&port->chip->ports[0], SC26C562_ICR, ICR_NO_VECTOR | ICR_ENABLE_BOTH);
	sc26c562_update_ier(port, IER_RXRDY, port->rx_on);
}

/* B is written between A's write and its read, so a bus that holds its last value fails. */
static bool s1r_holds(struct sc26c562_chip *chip, u8 pattern)
{
	u8 inverse = ~pattern;

	sc26c562_write(&chip->ports[0], SC26C562_S1R, pattern);
	sc26c562_write(&chip->ports[1], SC26C562_S1R, inverse);
	return sc26c562_read(&chip->ports[0], SC26C562_S1R) == pattern &&
	       sc26c562_read(&chip->ports[1], SC26C562_S1R) == inverse;
}

static void stop_chip(void *data)
{
	struct sc26c562_chip *chip = data;

	sc26c562_for_each_port(chip)
		reset_channel(port);
}

int sc26c562_chip_probe(struct sc26c562_chip *chip)
{
	if (!s1r_holds(chip, 0xaa) || !s1r_holds(chip, 0x55))
		return dev_err_probe(chip->dev, -ENODEV,
				     "no SC26C562 answers; check reg and reg-shift\n");

	/* In the DMA mode that follows reset, GPO1 and GPO2 are not ours. */
	sc26c562_for_each_port(chip) {
		port->mode.cmr1 = CMR1_ASYNC;
		port->mode.cmr2 = CMR2_NO_DMA;
		program_channel(port);
	}
	return devm_add_action_or_reset(chip->dev, stop_chip, chip);
}
