// SPDX-License-Identifier: GPL-2.0
/* One channel's registers, through the driver's file in debugfs */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "raw.h"

#define USUAL_X1_HZ	3686400.0
/* Code 1 is the one slow rate that ACR[7] does not change. */
#define CSR_SLOW	0x11
#define SLOW_BAUD	110
#define EXTENDED_II_BAUD 880
#define MAX_FIFO	16

struct raw raw;
static int registers = -1;

/* Returns a file of the chip's folder, until the next call. */
static const char *read_text(const char *folder, const char *name)
{
	static char text[2048];
	char path[PATH_MAX];
	ssize_t length;
	int fd;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	fd = open(path, O_RDONLY);
	length = fd < 0 ? -1 : read(fd, text, sizeof(text) - 1);
	if (length < 0)
		err(1, "%s", path);
	close(fd);
	text[length] = '\0';
	return text;
}

static const char *after(const char *text, const char *label)
{
	const char *found = strstr(text, label);

	if (!found)
		errx(1, "the driver's debugfs has no \"%s\"; it is of another release", label);
	return found + strlen(label);
}

static void read_plan(const char *folder)
{
	const char *plan = read_text(folder, "plan"), *chip = after(plan, "chip: ");

	snprintf(raw.chip, sizeof(raw.chip), "%.*s", (int)strcspn(chip, "\n"), chip);
	raw.x1_ratio = atof(after(plan, "crystal: ")) / USUAL_X1_HZ;
	raw.bit_seconds = 1 / raw.x1_ratio /
			  (strstr(plan, "table: extended II") ? EXTENDED_II_BAUD : SLOW_BAUD);
	raw.alone = !strstr(plan, "tx: asked");
	raw.powered_down = strstr(plan, "oscillator: stopped");

	raw.has_mr0 = raw.tx_fifo > 1;
	raw.rx_fifo = raw.has_mr0 ? raw.tx_fifo : 3;
	raw.acr = strtoul(after(read_text(folder, "shadows"), "ACR: "), NULL, 0);
}

bool raw_open(const struct port *port)
{
	char path[PATH_MAX], device[PATH_MAX], *folder;
	glob_t found;

	snprintf(path, sizeof(path), "/sys/kernel/debug/sc26c92/*/%s/registers", port->name);
	if (!glob(path, 0, NULL, &found))
		registers = open(found.gl_pathv[0], O_RDWR);
	if (registers < 0)
		return tap_fail("The census needs root, debugfs on /sys/kernel/debug, and a\n"
				"driver that was built with SERIAL_SC26C92_DIAGNOSTICS.");

	folder = dirname(dirname(found.gl_pathv[0]));
	raw.tx_fifo = port->info.xmit_fifo_size;
	read_plan(folder);

	/* A port's device has its chip's name, and the channel's letter. */
	snprintf(path, sizeof(path), "/sys/class/tty/%s", port->name);
	if (!realpath(path, device))
		err(1, "%s", path);
	snprintf(path, sizeof(path), "/%s-b/", strrchr(folder, '/') + 1);
	raw.channel = !!strstr(device, path);

	if (pread(registers, path, 1, ISR) != 1)
		return tap_fail("Another program, or kgdb, has %s. Stop it first.", port->path);
	return true;
}

static unsigned int address_of(unsigned int reg)
{
	return reg <= FIFO ? reg + 8 * raw.channel : reg % MRA;
}

unsigned int raw_read(unsigned int reg)
{
	unsigned char value;

	if (pread(registers, &value, 1, address_of(reg)) != 1)
		err(1, "cannot read a register");
	return value;
}

void raw_write(unsigned int reg, unsigned int value)
{
	unsigned char byte = value;

	if (pwrite(registers, &byte, 1, address_of(reg)) != 1)
		err(1, "cannot write a register");
}

unsigned int raw_interrupts(void)
{
	return raw_read(ISR) >> 4 * raw.channel & (ISR_TX | ISR_RX | ISR_BREAK);
}

void raw_stop(void)
{
	raw_write(CR, STOP_BREAK);
	raw_write(CR, RESET_TX);
	raw_write(CR, RESET_RX);
	raw_write(CR, RESET_ERRORS);
}

void raw_start(unsigned int mr0, unsigned int mr2)
{
	raw_stop();
	if (raw.has_mr0) {
		/* MR0A has the table for both channels, and on the L92s the FIFOs' size. */
		unsigned int shared = MR0_TABLE | (strstr(raw.chip, "L92") ? MR0_FIFOSIZE : 0);

		raw_write(CR, POINT_MR0);
		mr0 |= raw.channel ? 0 : raw_read(MR) & shared;
		raw_write(CR, POINT_MR0);
		raw_write(MR, mr0);
	}
	raw_write(CR, POINT_MR1);
	raw_write(MR, MR1_8N);
	raw_write(MR, MR2_LOOP | MR2_1_STOP | mr2);
	raw_write(CSR, CSR_SLOW);
	raw_write(CR, TX_ON | RX_ON);
}

void raw_wait_bits(double bits)
{
	pause_for(bits * raw.bit_seconds);
}

bool raw_load(unsigned int count)
{
	for (unsigned int waits = 0; count && waits < 20 * MAX_FIFO; waits++) {
		for (; count && raw_read(SR) & TXRDY; count--)
			raw_write(FIFO, 'U');
		if (count)
			raw_wait_bits(1);
	}
	return !count;
}

unsigned int raw_unload(void)
{
	unsigned int count = 0;

	for (; count <= MAX_FIFO + 1 && raw_read(SR) & RXRDY; count++)
		raw_read(FIFO);
	return count;
}

/* On Exar's parts only commands reach the pin while it serves as RTS. */
void raw_set_rts(bool asserted)
{
	if (raw.has_mr0)
		raw_write(CR, asserted ? ASSERT_RTS : NEGATE_RTS);
	else
		raw_write(asserted ? SOPR : ROPR, 1 << raw.channel);
}

bool raw_cts(void)
{
	return !(raw_read(IPR) >> raw.channel & 1);
}
