// SPDX-License-Identifier: GPL-2.0
/*
 * Four chips on one interrupt line.
 *
 * run-vm: --board four-chips
 */
#include <poll.h>

#include "device.h"
#include "far.h"
#include "test.h"

#define DISABLED	TESTER_PORT(2, PORT_B)

static void start(struct traffic *traffic, int port)
{
	traffic_start(traffic, port, far_open(port, 19200, "8N1"));
}

TEST(all_seven_ports_have_their_numbers_and_stream_at_once)
{
	struct traffic traffic[BENCH_PORTS];

	EXPECT_EQ(0, shell("test \"$(echo /dev/ttySC* | tr -dc 0-9)\" = 0123459"));
	EXPECT_EQ(9, far_tty(TESTER_PORT(3, PORT_A)));
	EXPECT_EQ(1, far_tty(TESTER_PORT(3, PORT_B)));
	EXPECT_EQ(-1, far_tty(DISABLED));
	for (int port = 0; port < BENCH_PORTS; port++)
		if (port != DISABLED)
			start(&traffic[port], port);
	sleep_ns(200 * MS);
	for (int port = 0; port < BENCH_PORTS; port++)
		if (port != DISABLED)
			EXPECT_TRUE(traffic_stop(&traffic[port]));
}

TEST(one_chip_can_go_and_come_back)
{
	struct pollfd reader = { .fd = port_open(9, 19200, "8N1"), .events = POLLIN };
	struct traffic bystander, returned;

	start(&bystander, 0);
	tester_format(6, 19200, "8N1");
	tester_send_stream(6, 1, TESTER_ENDLESS);
	sleep_ns(20 * MS);

	ASSERT_EQ(0, file_write(DRIVER "unbind", "c003000.serial"));
	EXPECT_EQ(1, poll(&reader, 1, 0));
	EXPECT_TRUE(reader.revents & POLLHUP);
	EXPECT_EQ(0, shell("test \"$(echo /dev/ttySC* | tr -dc 0-9)\" = 02345"));
	tester_send_stop(6);
	ASSERT_TRUE(tester_send_wait(6, SECOND));

	/* The old descriptor is still open. */
	ASSERT_EQ(0, file_write(DRIVER "bind", "c003000.serial"));
	start(&returned, 6);
	sleep_ns(50 * MS);
	close(reader.fd);
	sleep_ns(50 * MS);
	EXPECT_TRUE(traffic_stop(&returned));
	EXPECT_TRUE(traffic_stop(&bystander));
}

TEST_HARNESS_MAIN
