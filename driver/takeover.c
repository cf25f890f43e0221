// SPDX-License-Identifier: GPL-2.0
/*
 * Taking the chip from the firmware. A channel that runs may be a boot console, which
 * hangs if TxRDY goes. What sets its rate cannot be read, and serves the other channel
 * too. So it is timed in local loopback, and started again at that rate like any port.
 */
#include <linux/bitfield.h>
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/tty.h>

#include "../sc26c92.h"
#include "takeover.h"

/* A full transmitter looks disabled until a character has left, here at 300 baud. */
#define FULL_FIFO_MS		40
#define BOOT_OUTPUT_MS		((SC26C92_MAX_FIFO + 1) * FULL_FIFO_MS)
/* One character at 50 baud */
#define SLOWEST_CHAR_NS		(300 * NSEC_PER_MSEC)

/* A timing is good to about 1 % if it has this many characters and clock steps. */
#define MIN_TIMED_CHARS		8
#define MIN_TIMED_STEPS		64
#define MIN_TIMED_NS		(10 * NSEC_PER_MSEC)
#define TIMING_STEP_US		10
/* Interrupts can only make a timing too slow, so it is repeated for this long. */
#define TIMINGS_NS		(50 * NSEC_PER_MSEC)

/* Rates in the normal table. The BRG test mode makes both fast, an extend bit only the first. */
#define CSR_2400		0x88
#define CSR_200			0x33
/* A fast character is over in this time, and one at 2400 baud takes five times as long. */
#define FAST_BITS		16
#define FAST_BIT_X1_CYCLES	192

enum fast_rates { NONE_SEEN, BY_EXTEND_BITS, BY_BRG_TEST };

/* How the firmware left a channel */
struct found {
	unsigned int baud;	/* 0 if it does not run */
	unsigned int depth;	/* the bytes that its transmitter took, or 0 if not known */
	u8 mr1, mr2;
};

static bool wait_for_status(struct sc26c92_port *port, u8 bit, unsigned int ms)
{
	unsigned long deadline = jiffies + msecs_to_jiffies(ms);
	u8 sr;

	while (!((sr = sc26c92_port_read(port, SC26C92_SR)) & bit)) {
		if (time_after(jiffies, deadline))
			return false;
		usleep_range(1000, 2000);
	}
	return sr != 0xff;
}

/* Counts the bytes that the transmitter takes; one may reach the shift register. */
static unsigned int fill_transmitter(struct sc26c92_port *port)
{
	unsigned int count = 0;
	unsigned long flags;

	local_irq_save(flags);
	while (count <= SC26C92_MAX_FIFO + 1 && sc26c92_port_read(port, SC26C92_SR) & SR_TXRDY) {
		sc26c92_port_write(port, SC26C92_TXFIFO, 0xff);
		count++;
	}
	local_irq_restore(flags);
	return count;
}

/* Returns false if RxRDY does not obey. */
static bool restart_receiver(struct sc26c92_port *port)
{
	bool emptied;

	sc26c92_port_command(port, CR_RESET_RX);
	emptied = !(sc26c92_port_read(port, SC26C92_SR) & SR_RXRDY);
	sc26c92_port_command(port, CR_RX_ENABLE);
	return emptied;
}

/* Keeps the loop busy for a while. Returns a character's time, or 0 if none came round. */
static u32 time_characters(struct sc26c92_port *port, struct found *found)
{
	s64 least_ns = max_t(s64, MIN_TIMED_NS, (s64)MIN_TIMED_STEPS * ktime_get_resolution_ns());
	bool idle = sc26c92_port_read(port, SC26C92_SR) & SR_TXEMT;
	unsigned int count = 0, depth;
	s64 elapsed_ns = 0, now_ns;
	ktime_t start;

	if (!restart_receiver(port))
		return 0;
	start = ktime_get();
	depth = fill_transmitter(port);
	if (idle)
		found->depth = max(found->depth, depth);

	while (count < MIN_TIMED_CHARS || elapsed_ns < least_ns) {
		u8 sr = sc26c92_port_read(port, SC26C92_SR);

		now_ns = ktime_sub(ktime_get(), start);
		if (now_ns - elapsed_ns > SLOWEST_CHAR_NS)
			return 0;
		if (sr & SR_TXRDY)
			sc26c92_port_write(port, SC26C92_TXFIFO, 0xff);
		if (sr & SR_RXRDY) {
			sc26c92_port_read(port, SC26C92_RXFIFO);
			elapsed_ns = now_ns;
			count++;
		} else if (!(sr & SR_TXRDY)) {
			udelay(TIMING_STEP_US);
		}
	}
	return div_u64(elapsed_ns, count);
}

/* Leaves the channel as it was. */
static void examine(struct sc26c92_port *port, struct found *found)
{
	u32 best_ns = 0, char_ns;
	ktime_t until;

	if (!wait_for_status(port, SR_TXRDY, FULL_FIFO_MS))
		return;
	wait_for_status(port, SR_TXEMT, BOOT_OUTPUT_MS);

	sc26c92_port_command(port, CR_POINT_MR1);
	found->mr1 = sc26c92_port_read(port, SC26C92_MR);
	/* The pointer now stays at MR2. */
	found->mr2 = sc26c92_port_read(port, SC26C92_MR);
	sc26c92_port_write(port, SC26C92_MR, (found->mr2 & MR2_STOP) | MR2_LOCAL_LOOP);

	until = ktime_add_ns(ktime_get(), TIMINGS_NS);
	do {
		preempt_disable();
		char_ns = time_characters(port, found);
		preempt_enable();
		best_ns = min_not_zero(best_ns, char_ns);
		wait_for_status(port, SR_TXEMT,
				(SC26C92_MAX_FIFO + 2) * (char_ns / NSEC_PER_MSEC + 1));
	} while (char_ns && ktime_before(ktime_get(), until));

	sc26c92_port_write(port, SC26C92_MR, found->mr2);
	restart_receiver(port);
	if (best_ns)
		found->baud = div_u64((u64)sc26c92_char_16ths(port->type, found->mr1, found->mr2) *
				      (NSEC_PER_SEC / 16) + best_ns / 2, best_ns);
}

/* Whether a DUART's channel is there. Returns the bytes that it takes, or an error. */
static int try_stopped_channel(struct sc26c92_port *port, bool has_clock)
{
	struct device *dev = port->chip->dev;
	unsigned int depth;
	u8 off, on;

	sc26c92_port_command(port, CR_RESET_TX);
	sc26c92_port_command(port, CR_RESET_RX);
	off = sc26c92_port_read(port, SC26C92_SR);
	sc26c92_loopback_begin(port, CSR_SLOWEST);
	on = sc26c92_port_read(port, SC26C92_SR);
	if (on == off)
		return dev_err_probe(dev, -EIO,
				     "no chip answers: the window reads 0x%02X; check reg, reg-shift%s\n",
				     on, has_clock || on ? "" : ", and that the crystal runs");
	if (off & SR_TXRDY || !(on & SR_TXRDY))
		return dev_err_probe(dev, -EIO,
				     "no DUART answers: SR reads 0x%02X, then 0x%02X; check reg-shift\n",
				     off, on);

	depth = fill_transmitter(port);
	sc26c92_port_command(port, CR_RESET_TX);
	sc26c92_port_write(port, SC26C92_MR, MR2_STOP_1);
	return depth;
}

/* The compatible of a chip whose transmitter takes @depth bytes */
static const char *likely_chip(struct sc26c92_chip *chip, unsigned int depth, enum fast_rates seen)
{
	u8 ipr_bit7 = sc26c92_read(chip, SC26C92_IPR) >> 7;

	for (const struct of_device_id *id = sc26c92_of_ids; id->data; id++) {
		const struct sc26c92_type *type = id->data;
		enum fast_rates shows = type->has_extend_bits ? BY_EXTEND_BITS :
					type->has_brg_test ? BY_BRG_TEST : NONE_SEEN;

		if (depth - type->tx_fifo <= 1 && type->ipr_bit7 == ipr_bit7 && shows == seen)
			return id->compatible;
	}
	return "no known chip";
}

static int refuse_fifo(struct sc26c92_chip *chip, unsigned int depth)
{
	return dev_err_probe(chip->dev, -EINVAL,
			     "not an %s: its transmitter takes %u bytes, not %u; check compatible: this looks like %s\n",
			     chip->type->name, depth, chip->type->tx_fifo,
			     likely_chip(chip, depth, NONE_SEEN));
}

static void doubt(struct sc26c92_chip *chip, const char *what, unsigned int depth,
		  enum fast_rates seen)
{
	dev_warn(chip->dev, "%s is not an %s's; check compatible: this looks like %s\n", what,
		 chip->type->name, likely_chip(chip, depth, seen));
	/* The way to them means something else to another chip. */
	if (!chip->type->has_mr0)
		sc26c92_board_forbid_fast_rates(&chip->board);
}

/* Comes before any command that would mean something else to a lesser chip. */
static int find_chip(struct sc26c92_chip *chip, const struct found found[SC26C92_NR_CHANNELS])
{
	const struct sc26c92_type *type = chip->type;
	/* A channel that was timed has shown the clock, and may need the C/T. */
	bool has_clock = found[0].baud || found[1].baud || sc26c92_switch_oscillator(chip, true);
	int depth = max(found[0].depth, found[1].depth) ?: type->tx_fifo;

	if (!found[0].baud || !found[1].baud) {
		depth = try_stopped_channel(&chip->ports[!!found[0].baud], has_clock);
		if (depth < 0)
			return depth;
		/* A larger chip would take the extend commands for RTS, and for MR0's pointer. */
		if (depth > type->tx_fifo + 1)
			chip->board.clocks.extend_bits = false;
	}
	return depth < type->tx_fifo >> type->has_fifo_size ? refuse_fifo(chip, depth) : 0;
}

static void loopback_end(struct sc26c92_port *port)
{
	sc26c92_channel_reset(port->chip, port->channel);
	sc26c92_restore(port->chip, SC26C92_RESTORE_CHANNEL(port->channel));
	/* The receiver has run for as long as the loop. */
	sc26c92_channel_reset(port->chip, port->channel);
}

static bool is_fast(struct sc26c92_port *port, u8 csr)
{
	u32 bit_us = sc26c92_x1_cycles_us(port->chip, FAST_BIT_X1_CYCLES);
	unsigned long flags;
	bool sent;

	sc26c92_loopback_begin(port, csr);
	local_irq_save(flags);
	sc26c92_port_write(port, SC26C92_TXFIFO, 0xff);
	for (unsigned int bit = 0; bit < FAST_BITS; bit++)
		udelay(bit_us);
	sent = sc26c92_port_read(port, SC26C92_SR) & SR_TXEMT;
	local_irq_restore(flags);
	loopback_end(port);
	return sent;
}

/* The chips without MR0 differ in how they reach fast rates. What does not work is not used. */
static void check_fast_rates(struct sc26c92_chip *chip)
{
	struct sc26c92_clocks *clocks = &chip->board.clocks;
	struct sc26c92_port *port = chip->ports;
	enum fast_rates seen = NONE_SEEN;
	bool as_named = true;

	if (is_fast(port, CSR_2400) || is_fast(port + 1, CSR_2400)) {
		as_named = false;
		seen = is_fast(port, CSR_200) ? BY_BRG_TEST : BY_EXTEND_BITS;
	} else if (clocks->extend_bits) {
		sc26c92_port_command(port, CR_SET_TX_EXTEND);
		as_named = is_fast(port, CSR_2400);
		/* A 2692 has taken that command for the start of time-out mode. */
		if (!as_named)
			sc26c92_port_command(port, CR_TIMEOUT_OFF);
	} else if (clocks->codes[SC26C92_EXTENDED_II_1]) {
		sc26c92_read(chip, SC26C92_BRG_TEST);
		as_named = is_fast(port, CSR_2400);
		sc26c92_read(chip, SC26C92_BRG_TEST);
	}
	if (!as_named)
		doubt(chip, "the baud rate generator", 1, seen);
}

static bool mr0_bit3_reads_1(struct sc26c92_chip *chip)
{
	sc26c92_command(chip, 0, CR_POINT_MR0);
	return sc26c92_read(chip, SC26C92_MR) & MR0_FIFOSIZE;
}

/* No chip has an ID register, so check what can be seen without moving a pin. */
static int check_type(struct sc26c92_chip *chip)
{
	const struct sc26c92_type *type = chip->type;
	unsigned int depth;

	sc26c92_loopback_begin(chip->ports, CSR_SLOWEST);
	depth = fill_transmitter(chip->ports);
	loopback_end(chip->ports);

	if (depth < type->tx_fifo)
		return refuse_fifo(chip, depth);
	if (depth > type->tx_fifo + 1)
		doubt(chip, "the transmit FIFO", depth, NONE_SEEN);
	else if (sc26c92_read(chip, SC26C92_IPR) >> 7 != type->ipr_bit7)
		doubt(chip, "input port bit 7", depth, NONE_SEEN);
	else if (type->mr0_bit3_reads_1 && !mr0_bit3_reads_1(chip))
		doubt(chip, "MR0", 2 * type->tx_fifo, NONE_SEEN);
	else if (!type->has_mr0)
		check_fast_rates(chip);
	return 0;
}

/* Returns whether it was in the BRG test mode. */
static bool reset_chip(struct sc26c92_chip *chip, u8 imr)
{
	guard(mutex)(&chip->mutex);

	sc26c92_for_each_channel(chip) {
		sc26c92_port_command(port, CR_RESET_TX);
		sc26c92_port_command(port, CR_RESET_RX);
	}
	sc26c92_for_each_channel(chip) {
		sc26c92_update_mr(port, 1, 0xff, MR1_8N);
		sc26c92_update_mr(port, 2, 0xff, MR2_STOP_1);
	}
	sc26c92_update(chip, SC26C92_SHADOW_MR0A, MR0_FIFOSIZE,
		       chip->type->has_fifo_size ? MR0_FIFOSIZE : 0);
	sc26c92_update(chip, SC26C92_SHADOW_IMR, 0xff, imr);
	sc26c92_update(chip, SC26C92_SHADOW_ACR, 0xff,
		       FIELD_PREP(ACR_CT_MODE, chip->board.timer_mode));
	return sc26c92_chip_init(chip);
}

static void start_again(struct sc26c92_port *port, const struct found *found)
{
	static const u16 sizes[] = { CS5, CS6, CS7, CS8 };
	struct ktermios termios = { .c_cflag = sizes[found->mr1 & MR1_BITS] | CREAD | CLOCAL };
	u8 parity = found->mr1 & MR1_PARITY_MODE;

	if (parity != MR1_NO_PARITY)
		termios.c_cflag |= PARENB | (parity == MR1_WITH_PARITY ? 0 : CMSPAR) |
				   (found->mr1 & MR1_PARITY_ODD ? PARODD : 0);
	if ((found->mr2 & MR2_STOP) > MR2_STOP_1)
		termios.c_cflag |= CSTOPB;
	/* This rounds to a standard rate within 2 %. */
	tty_termios_encode_baud_rate(&termios, found->baud, found->baud);

	sc26c92_line_get(port, SC26C92_USER_FIRMWARE);
	sc26c92_set_termios(&port->uart, &termios, NULL);
	dev_info(port->chip->dev, "%s was found running, and goes on at %u baud\n", port->name,
		 tty_termios_baud_rate(&termios));
}

static int take_over(struct sc26c92_chip *chip, bool allow_brg_test)
{
	u8 imr = chip->board.timer_interrupts ? ISR_COUNTER : 0;
	struct found found[SC26C92_NR_CHANNELS] = { };
	int err;

	sc26c92_write(chip, SC26C92_IMR, imr);
	sc26c92_for_each_channel(chip)
		examine(port, &found[port->channel]);
	err = find_chip(chip, found);
	if (err)
		return err;

	/* The firmware's own use of the test mode is as good as a permission. */
	allow_brg_test |= reset_chip(chip, imr) && (found[0].baud || found[1].baud);
	if (chip->type->has_brg_test && !allow_brg_test)
		sc26c92_board_forbid_fast_rates(&chip->board);
	err = check_type(chip);

	sc26c92_for_each_channel(chip)
		if (found[port->channel].baud)
			start_again(port, &found[port->channel]);
	return err;
}

/* The oscillator then runs. A failure stops no channel. */
int sc26c92_take_over(struct sc26c92_chip *chip, bool allow_brg_test)
{
	int err;

	/* Boot consoles print under this lock, so their messages wait until all is done. */
	console_lock();
	err = take_over(chip, allow_brg_test);
	console_unlock();
	return err;
}
