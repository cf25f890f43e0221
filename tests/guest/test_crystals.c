// SPDX-License-Identifier: GPL-2.0
/*
 * Any crystal in the chip's range, and any rate through BOTHER.
 *
 * run-vm: --clock 4000000
 * run-vm: --clock 3686400
 * run-vm: --chip sc26c92 --clock 100000
 * run-vm: --chip sc26c92 --clock 8000000
 * run-vm: --chip xr88c192 --clock 24000000
 * needs: free-timer the_reported_rate_is_the_rate_on_the_wire
 */
#include "far.h"
#include "test.h"

#define MIDI	31250
#define DMX	250000

TEST(the_reported_rate_is_the_rate_on_the_wire)
{
	unsigned int x1 = tester_peek(PORT_A, PEEK_X1_HZ), granted = 0;
	int fd = far_open(PORT_A, 300, "8N1");

	srand(x1);
	for (int i = 0; i < 40; i++) {
		unsigned int before = port_baud(fd);
		unsigned int asked = 50 + rand() % (x1 / 32 >> rand() % 6);
		unsigned int got;

		port_set(fd, asked, "8N1");
		got = port_baud(fd);
		EXPECT_EQ(got, wire_baud(PORT_A, true));
		EXPECT_EQ(got, wire_baud(PORT_A, false));
		if (got == before)
			continue;

		granted++;
		EXPECT_LE(abs((int)(got - asked)), asked / 50 + 1);
		EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 2));
	}
	EXPECT_LT(10, granted);
}

TEST(midi_and_dmx_are_exact_or_refused)
{
	unsigned int x1 = tester_peek(PORT_A, PEEK_X1_HZ);
	bool exact = x1 % 4000000 == 0;
	int b, a = far_open(PORT_A, 300, "8N1");
	unsigned int before = port_baud(a);

	port_set(a, DMX, "8N2");
	if (exact && chip()->has_mr0) {
		EXPECT_EQ(4000000, tester_peek(PORT_A, PEEK_TX_BIT_PS));
		/* A slow CPU can take no more than the FIFO holds. */
		EXPECT_TRUE(far_exchange(PORT_A, a, "8N2", is_slow_cpu() ? 8 : 513));
	} else {
		EXPECT_EQ(before, port_baud(a));
	}

	port_set(a, MIDI, "8N1");
	EXPECT_EQ(exact ? MIDI : before, port_baud(a));
	before = tester_peek(PORT_A, PEEK_TX_BIT_PS);
	if (exact)
		EXPECT_EQ(32000000, before);

	/* Only the timer can make this one. */
	b = far_open(PORT_B, x1 / 32 / 11, "8N1");
	EXPECT_EQ(before, (unsigned int)tester_peek(PORT_A, PEEK_TX_BIT_PS));
	EXPECT_EQ(port_baud(b), wire_baud(PORT_B, true));
	EXPECT_TRUE(far_exchange(PORT_A, a, "8N1", 4));
}

TEST(spd_cust_gives_dmx_from_4_mhz)
{
	int fd;

	if (tester_peek(PORT_A, PEEK_X1_HZ) != 4000000 || !chip()->has_mr0)
		SKIP(return, "this board's baud_base is not 250000");

	fd = far_open(PORT_A, 300, "8N2");
	ASSERT_EQ(0, shell("setserial /dev/ttySC0 spd_cust divisor 1; stty -F /dev/ttySC0 38400"));
	EXPECT_EQ(DMX, wire_baud(PORT_A, true));
	EXPECT_EQ(B38400, port_get_termios(fd).c_cflag & CBAUD);
	ASSERT_EQ(0, shell("setserial /dev/ttySC0 spd_normal"));
}

TEST_HARNESS_MAIN
