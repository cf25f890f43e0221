// SPDX-License-Identifier: GPL-2.0
/*
 * The counter/timer is the board's tick, and shares the interrupt.
 *
 * run-vm: --board board-tick --no-load --module tests/modules/board_tick.c --append SPOOL=1
 * every-chip: all
 * needs: suspend a_port_wakes_the_system_beside_the_tick
 * on-68040: the_tick_holds_from_insmod_to_rmmod
 */
#include "device.h"
#include "events.h"
#include "far.h"
#include "suspend.h"
#include "test.h"

static bool start_tick(void)
{
	return !shell("test -d /sys/module/board_tick || insmod /board_tick.ko %s=%s address=%lu",
		      "device", device_name(), BENCH_BASE + 1);
}

static long tick_count(void)
{
	return atol(file_read("/sys/module/board_tick/parameters/ticks"));
}

/* The board's handler gives one stop command a tick. */
static long commands_of_others(void)
{
	long ticks, commands;

	do {
		ticks = tick_count();
		commands = tester_peek(PORT_A, PEEK_CT_COMMANDS);
	} while (ticks != tick_count());
	return commands - ticks;
}

static long interrupts(const char *kind)
{
	const char *counters = file_read("%s", device_debugfs("counters"));

	return atol(strstr(counters, kind) + strlen(kind));
}

TEST(the_tick_holds_from_insmod_to_rmmod)
{
	static const unsigned int rates[] = { 300, 38400, 19200, 115200, 230400, 12800, 9600 };
	/* The trace does not show what a threaded handler returns. */
	bool traced = !is_preempt_rt() && !access("/sys/kernel/tracing", F_OK);
	long first, ours, others, commands;
	uint64_t start;
	int a, b;

	ASSERT_TRUE(start_tick());
	sleep_ns(25 * MS);
	start = tester_now();
	first = tick_count();
	commands = commands_of_others();

	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
	a = far_open(PORT_A, 9600, "8N1");
	b = far_open(PORT_B, 9600, "8N1");
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		port_set(a, rates[i], "8N1");
		EXPECT_NE(12800, port_baud(a));
		EXPECT_TRUE(far_exchange(PORT_A, a, "8N1", tick_overruns(port_baud(a)) ? 3 : 16));
		EXPECT_TRUE(far_exchange(PORT_B, b, "8N1", 16));
	}

	ours = interrupts("interrupts:");
	others = interrupts("of others:");
	if (traced)
		events_begin("irq_handler_exit");
	sleep_ns(SECOND);
	if (traced)
		EXPECT_LE(99, events_count("ret=unhandled"));
	EXPECT_EQ(ours, interrupts("interrupts:"));
	EXPECT_LE(99, interrupts("of others:") - others);

	close(a);
	close(b);
	sleep_ns(100 * MS);
	ASSERT_EQ(0, shell("rmmod sc26c92"));
	sleep_ns(100 * MS);

	EXPECT_GE(1, labs(tick_count() - first - (long)((tester_now() - start) / (10 * MS))));
	EXPECT_EQ(commands, commands_of_others());
}

/* The kernel does not arm a line that a tick shares, so the handler has to end the sleep. */
TEST(a_port_wakes_the_system_beside_the_tick)
{
	char byte;
	int fd;

	ASSERT_TRUE(start_tick());
	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
	fd = far_open(PORT_A, 9600, "8N1");
	suspend_wake_on(PORT_A, true);
	tester_send_at(PORT_A, tester_now() + ASLEEP_UNTIL_NS);
	tester_send(PORT_A, "!", 1);

	EXPECT_EQ(ASLEEP_UNTIL_NS / SECOND, (suspend() + 10 * MS) / SECOND);
	EXPECT_EQ(1, port_read(fd, &byte, 1, 20 * MS));
}

TEST_HARNESS_MAIN
