// SPDX-License-Identifier: GPL-2.0
/*
 * With no interrupt and no fine timers, the FIFO must last for a tick.
 *
 * run-vm: --board polled --wiring none --append highres=off
 * every-chip: all
 * on-68040: all
 */
#include "far.h"
#include "test.h"

#define SEED	7
#define BYTES	400

static bool keeps_a_stream(int fd, unsigned int baud)
{
	unsigned char data[BYTES], sent[BYTES];

	port_set(fd, baud, "8N1");
	tester_format(PORT_A, baud, "8N1");
	tester_send_stream(PORT_A, SEED, BYTES);
	stream_fill(sent, BYTES, SEED);
	return port_read(fd, data, BYTES, wire_ns(baud, BYTES) + 100 * MS) == BYTES &&
	       !memcmp(data, sent, BYTES);
}

TEST(a_rate_too_fast_to_poll_is_named_once)
{
	unsigned int fifo = chip()->rx_fifo;
	unsigned int limit = fifo * 10 * SECOND / tick_ns(), baud = 1200;
	int fd = far_open(PORT_A, baud, "8N1");
	char text[64];

	for (; baud <= limit; baud *= 2)
		EXPECT_TRUE(keeps_a_stream(fd, baud))
			TH_LOG("at %u baud", baud);
	/* The open itself set 9600. */
	EXPECT_EQ(limit < 9600, log_count("polled once a tick"));

	for (int i = 0; i < 3; i++) {
		port_set(fd, 1200, "8N1");
		port_set(fd, chip()->fast_baud, "8N1");
	}
	snprintf(text, sizeof(text), "above %u baud", limit);
	EXPECT_EQ(1, log_count("polled once a tick"));
	EXPECT_EQ(1, log_count(text));
}

TEST_HARNESS_MAIN
