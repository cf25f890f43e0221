// SPDX-License-Identifier: GPL-2.0
/*
 * The XR68C681's extend bits cannot be read, and boot loaders leave them set.
 *
 * run-vm: --chip xr68c681 --no-load --wiring none --timer-mode 7 --model extend-at-reset=15
 */
#include "device.h"
#include "far.h"
#include "test.h"

static const unsigned int rates[] = { 300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200 };

FIXTURE(chip) {
};

FIXTURE_SETUP(chip)
{
	ASSERT_EQ(0, shell("test -d /sys/module/sc26c92 || insmod /sc26c92.ko"));
}

FIXTURE_TEARDOWN(chip)
{
}

TEST_F(chip, each_clock_has_each_rate_beside_a_running_port)
{
	int b = far_open(PORT_B, 115200, "8N1"), a = far_open(PORT_A, 2400, "8N1");

	for (size_t i = 0; i < ARRAY_SIZE(rates) * ARRAY_SIZE(rates); i++) {
		unsigned int rx = rates[i % ARRAY_SIZE(rates)], tx = rates[i / ARRAY_SIZE(rates)];
		struct termios2 termios = port_get_termios(a);

		termios.c_cflag &= ~(CBAUD | CIBAUD);
		termios.c_cflag |= BOTHER | BOTHER << IBSHIFT;
		termios.c_ispeed = rx;
		termios.c_ospeed = tx;
		port_set_termios(a, &termios);
		EXPECT_EQ(rx, wire_baud(PORT_A, false));
		EXPECT_EQ(tx, wire_baud(PORT_A, true));
		if (rx == tx)
			EXPECT_TRUE(far_exchange(PORT_A, a, "8N1", 3));
		EXPECT_TRUE(far_exchange(PORT_B, b, "8N1", 3));
		EXPECT_EQ(115200, wire_baud(PORT_B, true));
	}
}

TEST_F(chip, an_unload_clears_them)
{
	const struct device_write code_8[] = { { 0x1, 0x88 } };

	close(far_open(PORT_A, 115200, "8N1"));
	sleep_ns(10 * MS);
	ASSERT_EQ(0, shell("rmmod sc26c92"));
	ASSERT_TRUE(device_poke(code_8, 1));
	EXPECT_EQ(2400, wire_baud(PORT_A, false));
	EXPECT_EQ(2400, wire_baud(PORT_A, true));
}

TEST_HARNESS_MAIN
