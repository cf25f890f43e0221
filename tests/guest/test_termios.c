// SPDX-License-Identifier: GPL-2.0
/*
 * termios means what it means on an 8250. The second board's CTS is not the chip's own.
 *
 * run-vm: --wiring none --append cts=0
 * run-vm: --wiring none --append cts=4 --board polled-cts
 * every-chip: five_bits_with_cstopb_have_one_and_a_half_stop_bits
 * on-68040: all
 * needs: free-timer spd_cust_keeps_its_fraction
 */
#include <stdlib.h>

#include "far.h"
#include "test.h"

#define SEED	5
#define CTS	PIN_IP(0, atoi(getenv("cts")))

static void set_cflag(int fd, tcflag_t cflag, speed_t in, speed_t out)
{
	struct termios2 termios = port_get_termios(fd);

	termios.c_cflag = cflag | CREAD | CLOCAL;
	termios.c_ispeed = in;
	termios.c_ospeed = out;
	port_set_termios(fd, &termios);
}

/* From one start bit to the next, in a burst that the far end takes at this rate and format */
static uint64_t char_ns(int fd, double baud, const char *format)
{
	struct tester_char chars[2];

	tester_format(PORT_A, baud, format);
	port_write(fd, "\x15\x0a", 2);
	port_drain(fd);
	if (tester_capture(PORT_A, chars, 2) != 2)
		return 0;
	return chars[1].start_ns - chars[0].start_ns;
}

TEST(naming_both_rates_does_not_trap_the_next_program)
{
	static const tcflag_t both[] = { BOTHER | BOTHER << IBSHIFT, B9600 | B9600 << IBSHIFT };

	for (size_t i = 0; i < ARRAY_SIZE(both); i++) {
		int fd = far_open(PORT_A, 1200, "8N1");

		set_cflag(fd, both[i] | CS8, 9600, 9600);
		EXPECT_EQ(9600, port_get_termios(fd).c_ispeed);
		/* Like most programs, the next one knows only CBAUD. */
		set_cflag(fd, (port_get_termios(fd).c_cflag & ~CBAUD) | B2400, 9600, 9600);
		EXPECT_EQ(2400, wire_baud(PORT_A, true));
		EXPECT_EQ(2400, wire_baud(PORT_A, false));
		close(fd);
	}
}

TEST(five_bits_with_cstopb_have_one_and_a_half_stop_bits)
{
	/* The XR parts have no 1.5, and their next step is 1 9/16. */
	double stop_bits = chip_is("xr88c92") || chip_is("xr88c192") ? 1.5625 : 1.5;
	int fd = far_open(PORT_A, 300, "5N2");

	EXPECT_GT(US, llabs((int64_t)(char_ns(fd, 300, "5N1") - (6 + stop_bits) * SECOND / 300)));
	port_set(fd, 300, "6N2");
	EXPECT_GT(US, llabs((int64_t)(char_ns(fd, 300, "6N1") - 9 * SECOND / 300)));
}

TEST(spd_cust_keeps_its_fraction)
{
	int fd = far_open(PORT_A, 38400, "8N1");

	set_cflag(fd, B38400 | CS8, 0, 0);
	/* Baudot's 45.45 baud, and another rate that rounds to 45 */
	for (int divisor = 5069; divisor < 5170; divisor += 100) {
		double baud = 230400.0 / divisor;

		port_set_divisor(fd, divisor);
		/* The counter/timer has every other divisor. */
		EXPECT_GT(10 * SECOND / baud / 4000,
			  llabs((int64_t)(char_ns(fd, baud, "8N1") - 10 * SECOND / baud)));
	}
	port_set_divisor(fd, 0);
}

FIXTURE(loop) {
	int fd;
};

FIXTURE_SETUP(loop)
{
	self->fd = far_open(PORT_A, 9600, "8N1");
	tester_drive(CTS, 1);
	port_cflag(self->fd, CRTSCTS, true);
	sleep_ns(30 * MS);
	port_set_lines(self->fd, TIOCM_LOOP, true);
}

FIXTURE_TEARDOWN(loop)
{
	port_flush(self->fd, TCIOFLUSH);
	port_set_lines(self->fd, TIOCM_LOOP, false);
}

TEST_F(loop, a_loop_needs_no_cts_from_outside)
{
	char data[40] = "";

	port_write(self->fd, data, sizeof(data));
	EXPECT_EQ(sizeof(data), port_read(self->fd, data, sizeof(data), 200 * MS));
	EXPECT_TRUE(port_lines(self->fd) & TIOCM_CTS);
}

TEST_F(loop, a_loop_obeys_its_own_rts)
{
	char data[40] = "";

	tester_drive(CTS, 0);
	port_set_lines(self->fd, TIOCM_RTS, false);
	port_write(self->fd, data, sizeof(data));
	EXPECT_EQ(0, port_read(self->fd, data, sizeof(data), 200 * MS));
	port_set_lines(self->fd, TIOCM_RTS, true);
	EXPECT_EQ(sizeof(data), port_read(self->fd, data, sizeof(data), 200 * MS));
}

TEST_F(loop, the_pin_rules_again_after_a_loop)
{
	for (int rts = 0; rts < 2; rts++) {
		uint64_t before = tester_port_count(PORT_A, PORT_RECEIVED);

		tester_drive(CTS, 1);
		port_set_lines(self->fd, TIOCM_LOOP, true);
		port_set_lines(self->fd, TIOCM_RTS, rts);
		port_set_lines(self->fd, TIOCM_LOOP, false);
		port_write(self->fd, "twelve bytes", 12);
		EXPECT_FALSE(tester_port_wait(PORT_A, PORT_RECEIVED, before + 1, 100 * MS));
		tester_drive(CTS, 0);
		EXPECT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, before + 12, 100 * MS));
		port_drain(self->fd);
	}
}

TEST_HARNESS_MAIN
