// SPDX-License-Identifier: GPL-2.0
/*
 * Data crosses the null modem between the two ports.
 *
 * every-chip: all
 * on-68040: all
 * needs: free-timer a_rate_from_the_counter_timer
 */
#include "test.h"

#define STOP_WITHIN	(16 * 1024)

/* Closing a port waits for its data, so what a failed case left unsent must go first. */
FIXTURE(ports) {
	int a, b;
};

FIXTURE_SETUP(ports)
{
	self->a = port_open(PORT_A, 38400, "8N1");
	self->b = port_open(PORT_B, 38400, "8N1");
}

FIXTURE_TEARDOWN(ports)
{
	port_flush(self->a, TCOFLUSH);
	port_flush(self->b, TCOFLUSH);
}

TEST_F(ports, exchange_both_ways_at_once)
{
	EXPECT_TRUE(port_exchange(self->a, self->b, 2048));
	EXPECT_EQ(0, tester_count(0, COUNT_OVERRUNS));
}

TEST_F(ports, a_lone_byte_arrives)
{
	char byte;

	port_write(self->a, "x", 1);
	ASSERT_EQ(1, port_read(self->b, &byte, 1, 10 * MS));
	EXPECT_EQ('x', byte);
	EXPECT_EQ(0, port_read(self->b, &byte, 1, 10 * MS));
}

TEST_F(ports, a_rate_from_the_counter_timer)
{
	const unsigned int baud = 12800;	/* X1 / 32 / 9, and in no table */

	port_set(self->a, baud, "8N1");
	port_set(self->b, baud, "8N1");
	ASSERT_EQ(baud, port_baud(self->a));
	EXPECT_TRUE(port_exchange(self->a, self->b, 256));
	EXPECT_EQ(1000 * SECOND / baud, tester_peek(PORT_A, PEEK_TX_BIT_PS));
}

TEST_F(ports, a_stalled_reader_stops_the_sender)
{
	struct flow flow = { .from = self->a, .to = self->b, .len = 24 * 1024, .seed = 3 };
	static char data[24 * 1024];
	uint64_t on_the_wire;

	port_cflag(self->a, CRTSCTS, true);
	port_cflag(self->b, CRTSCTS, true);
	ASSERT_EQ(0, tester_level(PIN_OP(0, PORT_B)));

	stream_fill(data, flow.len, flow.seed);
	ASSERT_EQ(0, fcntl(self->a, F_SETFL, O_NONBLOCK));
	for (int tries = 0; tries < 100; tries++) {
		ssize_t count = write(self->a, data + flow.sent, flow.len - flow.sent);

		flow.sent += count > 0 ? count : 0;
		sleep_ns(100 * MS);
	}

	on_the_wire = tester_port_count(PORT_A, PORT_RECEIVED);
	TH_LOG("the sender stopped after %zu bytes", (size_t)on_the_wire);
	EXPECT_EQ(1, tester_level(PIN_OP(0, PORT_B)));
	EXPECT_FALSE(port_lines(self->a) & TIOCM_CTS);
	EXPECT_LT(0, on_the_wire);
	EXPECT_GE(STOP_WITHIN, on_the_wire);

	EXPECT_TRUE(port_run_flows(&flow, 1));
	EXPECT_EQ(0, tester_count(0, COUNT_OVERRUNS));
}

TEST_HARNESS_MAIN
