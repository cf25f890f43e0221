// SPDX-License-Identifier: GPL-2.0
/*
 * Polling on a board whose only clock is the tick.
 *
 * run-vm: --board polled --wiring none --append "clocksource=jiffies highres=off nohz=off"
 */
#include "far.h"
#include "test.h"

#define TICKS	100

TEST(each_tick_polls_once)
{
	int fd = far_open(PORT_A, 1200, "8N1");
	uint64_t reads = tester_count(0, COUNT_READS);

	ASSERT_STREQ("jiffies",
		     file_read("/sys/devices/system/clocksource/clocksource0/current_clocksource"));
	sleep_ns(TICKS * tick_ns());
	reads = tester_count(0, COUNT_READS) - reads;
	EXPECT_LE(TICKS, reads);
	EXPECT_GE(TICKS + 5, reads);
	EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 40));
}

TEST_HARNESS_MAIN
