// SPDX-License-Identifier: GPL-2.0
/*
 * Two of our chips on one edge-triggered line, and later another driver's: a third chip,
 * whose timer ticks. The slow bus widens the moments in which an edge can be lost.
 *
 * run-vm: --board shared-edge --wiring none --module tests/modules/board_tick.c \
 *         --model 2:chip=sc26c92 --model 2:irq=0 --model 2:reg-shift=1 --model access-ns=2000
 * needs: set-pending the_other_driver_loses_no_edge_either
 */
#include "device.h"
#include "far.h"
#include "test.h"

#define BAUD	9600
#define LEN	3000

/* One sender is 0.3 % fast, so that the two chips interrupt at every distance. */
static bool both_receive_everything(void)
{
	int fd[2] = { far_open(TESTER_PORT(0, PORT_A), BAUD, "8N1"),
		      far_open(TESTER_PORT(1, PORT_A), BAUD, "8N1") };
	char sent[LEN], heard[LEN];
	bool good = true;

	tester_format(TESTER_PORT(1, PORT_A), BAUD * 1.003, "8N1");
	for (int chip = 0; chip < 2; chip++)
		tester_send_stream(TESTER_PORT(chip, PORT_A), 1, LEN);
	sleep_ns(wire_ns(BAUD, LEN));

	stream_fill(sent, LEN, 1);
	for (int chip = 0; chip < 2; chip++) {
		size_t count = port_read(fd[chip], heard, LEN, 100 * MS);

		printf("# chip %d: %zu of %d bytes\n", chip, count, LEN);
		good &= count == LEN && !memcmp(sent, heard, LEN);
	}
	return good;
}

static bool start_other_driver(void)
{
	return !shell("test -d /sys/module/board_tick || insmod /board_tick.ko %s=%s address=%lu",
		      "device", device_name(), BENCH_BASE + 2 * BENCH_CHIP_PAGE);
}

static long tick_count(void)
{
	return atol(file_read("/sys/module/board_tick/parameters/ticks"));
}

TEST(two_chips_lose_no_edge)
{
	EXPECT_TRUE(both_receive_everything());
}

TEST(another_driver_costs_us_no_byte)
{
	ASSERT_TRUE(start_other_driver());
	EXPECT_TRUE(both_receive_everything());
}

TEST(the_other_driver_loses_no_edge_either)
{
	uint64_t start;
	long before;

	ASSERT_TRUE(start_other_driver());
	before = tick_count();
	start = tester_now();
	EXPECT_TRUE(both_receive_everything());
	EXPECT_LE((tester_now() - start) / (10 * MS), tick_count() - before + 2);
}

TEST_HARNESS_MAIN
