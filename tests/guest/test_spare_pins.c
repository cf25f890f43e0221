// SPDX-License-Identifier: GPL-2.0
/*
 * Ports, output functions and GPIO users side by side.
 *
 * run-vm: --board spare-pins --wiring none
 */
#include <linux/input.h>

#include "far.h"
#include "lines.h"
#include "test.h"

TEST(a_pin_in_use_is_busy)
{
	EXPECT_EQ(-EBUSY, lines_request(LINE_IP(2), 1, GPIO_V2_LINE_FLAG_INPUT));
	EXPECT_EQ(-EBUSY, lines_request(LINE_OP(2), 1, GPIO_V2_LINE_FLAG_OUTPUT));
	EXPECT_EQ(-EBUSY, lines_request(LINE_OP(4), 1, GPIO_V2_LINE_FLAG_OUTPUT));
	EXPECT_LE(0, lines_request(LINE_OP(3), 1, GPIO_V2_LINE_FLAG_OUTPUT));
}

TEST(a_hog_has_its_level)
{
	EXPECT_EQ(0, tester_level(PIN_OP(0, 5)));
}

TEST(a_clock_output_runs_even_after_close)
{
	struct tester_edge edges[3];

	close(far_open(PORT_A, 1200, "8N1"));
	tester_watch(PIN_OP(0, 2));
	sleep_ns(MS);
	ASSERT_EQ(3, tester_edges(PIN_OP(0, 2), edges, 3));
	EXPECT_GE(1, abs((int)(edges[2].ns - edges[0].ns - SECOND / (16 * 1200))));
}

TEST(an_interrupt_output_follows_the_receiver)
{
	int fd = far_open(PORT_A, 1200, "8N1");
	struct tester_edge edges[3];

	tester_watch(PIN_OP(0, 4));
	EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 1));
	EXPECT_EQ(2, tester_edges(PIN_OP(0, 4), edges, 3));
}

TEST(a_button_is_a_key)
{
	struct input_event events[4];
	int fd;

	ASSERT_EQ(0, shell("modprobe -a evdev gpio_keys"));
	fd = open("/dev/input/event0", O_RDONLY);
	ASSERT_LE(0, fd);
	tester_drive_at(PIN_IP(0, 1), 0, tester_now() + 10 * MS);
	tester_drive_at(PIN_IP(0, 1), 1, tester_now() + 100 * MS);

	ASSERT_EQ(sizeof(events), port_read(fd, events, sizeof(events), SECOND));
	EXPECT_EQ(KEY_PROG1, events[0].code);
	EXPECT_EQ(1, events[0].value);
	EXPECT_EQ(0, events[2].value);
}

/* Both edges of a pair fall into one read of IPCR. */
TEST(a_port_and_a_gpio_user_both_get_their_events)
{
	int line = lines_request(LINE_IP(3), 1, LINES_EDGES), fd = far_open(PORT_A, 1200, "8N1");
	struct gpio_v2_line_event events[41];
	uint64_t time = tester_now() + 20 * MS;
	int before = port_counts(fd).dcd;

	for (int i = 0; i < 40; i++) {
		tester_drive_at(PIN_IP(0, 2), i % 2, time + i * 2 * MS);
		tester_drive_at(PIN_IP(0, 3), i % 2, time + i * 2 * MS);
	}
	ASSERT_EQ(0, ioctl(fd, TIOCMIWAIT, TIOCM_CD));
	tester_sleep_until(time + 100 * MS);

	EXPECT_EQ(40 * sizeof(events[0]), port_read(line, events, sizeof(events), 10 * MS));
	EXPECT_EQ(40, port_counts(fd).dcd - before);
}

TEST_HARNESS_MAIN
