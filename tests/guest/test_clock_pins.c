// SPDX-License-Identifier: GPL-2.0
/*
 * External clocks. The 68000-bus parts cannot take clocks this fast.
 *
 * run-vm: --board external-clocks --wiring loopback --chip sc26c92
 * run-vm: --board external-clocks --wiring loopback --chip xr88c192
 */
#include "far.h"
#include "test.h"

/* A receiver on a 1X clock needs data in step with that clock, as its own is. */
static bool loops_back(int line, unsigned int baud)
{
	int fd = port_open(line, baud, "8N1");
	bool good;

	port_cflag(fd, CRTSCTS, true);
	tester_format(line, baud, "8N1");
	good = port_baud(fd) == baud && port_transfer(fd, fd, 1024);
	return good && tester_port_count(line, PORT_RECEIVED) == 1024 &&
	       wire_baud(line, true) == baud;
}

TEST(a_16x_clock_gives_a_megabit)
{
	EXPECT_TRUE(loops_back(PORT_A, 1000000));
	EXPECT_EQ(0xee, tester_peek(PORT_A, PEEK_CSR));
}

TEST(a_1x_clock_gives_its_own_rate)
{
	EXPECT_TRUE(loops_back(PORT_B, 500000));
	EXPECT_EQ(0xff, tester_peek(PORT_B, PEEK_CSR));
}

TEST(the_timer_can_run_from_ip2)
{
	int fd = far_open(PORT_A, 31250, "8N1");

	EXPECT_EQ(32000000, tester_peek(PORT_A, PEEK_TX_BIT_PS));
	EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 16));
}

TEST(the_crystal_still_serves)
{
	EXPECT_TRUE(loops_back(PORT_B, 115200));
}

TEST(clock_pins_are_not_gpios)
{
	EXPECT_NE(0, shell("gpioget IP2 2>/dev/null"));
	EXPECT_EQ(0, shell("test $(gpioinfo | grep -c 'external clock') = 5"));
}

TEST_HARNESS_MAIN
