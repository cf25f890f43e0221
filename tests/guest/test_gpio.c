// SPDX-License-Identifier: GPL-2.0
/*
 * The pins as GPIO lines, on a board whose ports use none.
 *
 * run-vm: --board bare --wiring none --module tests/modules/atomic_gpio.c
 * every-chip: several_outputs_move_at_once several_inputs_are_read_at_once edges_become_events
 * every-chip: no_unclaimed_pin_ever_moves
 * needs: gpio all
 * needs: gpio-events edges_become_events one_edge_can_be_chosen gpiomon_sees_the_edges
 */
#include "device.h"
#include "far.h"
#include "lines.h"
#include "test.h"

#define SOPR	(BENCH_BASE + 0xe)
#define ROPR	(BENCH_BASE + 0xf)
#define OPCR	(BENCH_BASE + 0xd)

static int output_levels(void)
{
	int levels = 0;

	for (int n = 0; n < 8; n++)
		levels |= tester_level(PIN_OP(0, n)) << n;
	return levels;
}

static size_t take_events(int fd, struct gpio_v2_line_event *events, size_t max)
{
	return port_read(fd, events, max * sizeof(*events), 10 * MS) / sizeof(*events);
}

/* It must come first: the driver remembers the outputs that it has set. */
TEST(an_output_never_set_has_no_level)
{
	EXPECT_EQ(-ENODATA, lines_get(lines_request(LINE_OP(6), 1, 0), 1));
}

TEST(several_outputs_move_at_once)
{
	int fd = lines_request(LINE_OP(0), 8, GPIO_V2_LINE_FLAG_OUTPUT);
	uint64_t writes = tester_count(0, COUNT_WRITES);

	EXPECT_EQ(0x00, output_levels());
	ASSERT_EQ(0, lines_set(fd, 0xff, 0xa5));
	EXPECT_EQ(0xa5, output_levels());
	EXPECT_EQ(1, tester_count(0, COUNT_WRITES) - writes);

	ASSERT_EQ(0, lines_set(fd, 0x0f, 0xfa));
	EXPECT_EQ(0xaa, output_levels());
	EXPECT_EQ(0xaa, lines_get(fd, 0xff));
}

TEST(several_inputs_are_read_at_once)
{
	int count = chip()->inputs;
	int fd = lines_request(LINE_IP(0), count, GPIO_V2_LINE_FLAG_INPUT);

	for (int n = 0; n < count; n++) {
		uint64_t reads = tester_count(0, COUNT_READS);

		tester_drive(PIN_IP(0, n), 0);
		EXPECT_EQ((1 << count) - (2 << n), lines_get(fd, (1 << count) - 1));
		EXPECT_EQ(1, tester_count(0, COUNT_READS) - reads);
	}
	EXPECT_EQ(-EINVAL, lines_request(LINE_IP(count), 1, GPIO_V2_LINE_FLAG_INPUT));
}

TEST(a_pin_has_one_direction)
{
	EXPECT_GT(0, lines_request(LINE_OP(4), 1, GPIO_V2_LINE_FLAG_INPUT));
	EXPECT_GT(0, lines_request(LINE_IP(4), 1, GPIO_V2_LINE_FLAG_OUTPUT));
}

TEST(edges_become_events)
{
	int fd = lines_request(LINE_IP(0), 4, LINES_EDGES);
	struct gpio_v2_line_event events[9];
	uint64_t time = tester_now() + 20 * MS;

	ASSERT_LE(0, fd);
	for (int i = 0; i < 8; i++)
		tester_drive_at(PIN_IP(0, i % 4), i / 4, time + i * 2 * MS);
	tester_sleep_until(time + 20 * MS);

	ASSERT_EQ(8, take_events(fd, events, 9));
	for (int i = 0; i < 8; i++) {
		EXPECT_EQ(LINE_IP(i % 4), events[i].offset);
		EXPECT_EQ(i / 4 ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE,
			  events[i].id);
	}
}

TEST(one_edge_can_be_chosen)
{
	int fd = lines_request(LINE_IP(2), 1,
			       GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING);
	struct gpio_v2_line_event events[2];

	tester_drive(PIN_IP(0, 2), 0);
	EXPECT_EQ(0, take_events(fd, events, 2));
	tester_drive(PIN_IP(0, 2), 1);
	EXPECT_EQ(1, take_events(fd, events, 2));
}

TEST(only_four_inputs_have_events)
{
	EXPECT_GT(0, lines_request(LINE_IP(4), 1, LINES_EDGES));
}

TEST(gpiomon_sees_the_edges)
{
	tester_toggle(PIN_IP(0, 3), 20);
	EXPECT_EQ(0, shell("timeout 5 gpiomon -n 4 IP3 >/tmp/events"));
	EXPECT_EQ(0, shell("test $(grep -c rising /tmp/events) = 2"));
}

TEST(lines_work_with_interrupts_off)
{
	tester_connect(PIN_IP(0, 4), PIN_OP(0, 4));
	tester_connect(PIN_IP(0, 5), PIN_OP(0, 5));
	ASSERT_EQ(0, shell("insmod /atomic_gpio.ko chip=%s", device_name()));
	EXPECT_EQ(1, log_count("set 0, read 0"));
	EXPECT_EQ(1, log_count("set 1, read 1"));
	EXPECT_EQ(1, log_count("set 2, read 2"));
	EXPECT_EQ(1, log_count("set 3, read 3"));
}

TEST(no_unclaimed_pin_ever_moves)
{
	struct tester_edge edge;

	/* As a boot loader might leave them, OP7 in its interrupt function */
	ASSERT_EQ(0, shell("rmmod sc26c92; devmem %lu 8 0x55; devmem %lu 8 0xaa", SOPR, ROPR));
	ASSERT_EQ(0, shell("devmem %lu 8 0x80", OPCR));
	for (int n = 0; n < 7; n++)
		tester_watch(PIN_OP(0, n));

	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
	for (int line = 0; line < 2; line++) {
		int fd = far_open(line, 12800, "7O2");

		port_cflag(fd, CRTSCTS, true);
		port_set_lines(fd, TIOCM_RTS | TIOCM_DTR, false);
		EXPECT_TRUE(far_exchange(line, fd, "7O2", 32));
		close(fd);
	}
	sleep_ns(10 * MS);
	ASSERT_EQ(0, shell("rmmod sc26c92 && insmod /sc26c92.ko"));

	EXPECT_EQ(0x80, tester_peek(PORT_A, PEEK_OPCR));
	EXPECT_EQ(0x55, tester_peek(PORT_A, PEEK_OPR));
	for (int n = 0; n < 7; n++)
		EXPECT_EQ(0, tester_edges(PIN_OP(0, n), &edge, 1));
	ASSERT_EQ(0, shell("devmem %lu 8 0", OPCR));
}

TEST_HARNESS_MAIN
