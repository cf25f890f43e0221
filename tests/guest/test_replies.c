// SPDX-License-Identifier: GPL-2.0
/*
 * A Modbus master hears each reply that comes after the least pause that Modbus allows.
 *
 * run-vm: --board rs485-pins --wiring none --module tests/modules/irqs_off.c --append SPOOL=1 \
 *         --timeout 1800
 * on-68040: all
 * slow: a_thousand_replies_at_each_rate
 */
#include <sys/param.h>

#include "far.h"
#include "rs485.h"
#include "test.h"

#define FORMAT		"8E1"
#define CHAR_BITS	11
#define REPLY_LEN	7
#define MAX_REQUEST	20

static const unsigned int rates[] = { 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200 };

FIXTURE(master) {
	int fd;
	struct serial_icounter_struct before;
};

struct bus {
	int port, pin;
};

FIXTURE_VARIANT(master) {
	struct bus bus;
	bool echoes;
};

FIXTURE_VARIANT_ADD(master, native) { { PORT_A, PIN_OP(0, 0) } };
FIXTURE_VARIANT_ADD(master, native_echo) { { PORT_A, PIN_OP(0, 0) }, true };
FIXTURE_VARIANT_ADD(master, spare) { { PORT_B, PIN_OP(0, 5) } };
FIXTURE_VARIANT_ADD(master, spare_echo) { { PORT_B, PIN_OP(0, 5) }, true };

FIXTURE_SETUP(master)
{
	self->fd = far_open(variant->bus.port, 9600, FORMAT);
	self->before = port_counts(self->fd);
	if (variant->echoes) {
		tester_wiring(0, WIRING_RS485);
		tester_rs485_enable(PORT_B, PIN_OP(0, 5), 0);
	}
	tester_watch(variant->bus.pin);
}

FIXTURE_TEARDOWN(master)
{
}

static uint64_t char_ns(unsigned int baud)
{
	return CHAR_BITS * SECOND / baud;
}

static uint64_t pause_ns(unsigned int baud)
{
	return baud > 19200 ? 1750 * US : 7 * char_ns(baud) / 2;
}

static bool tune(int fd, int port, unsigned int baud)
{
	port_set(fd, baud, FORMAT);
	tester_format(port, baud, FORMAT);
	return port_baud(fd) == baud;
}

/* Whether the request went out, the enable was off in time, and only the reply came in */
static bool transact(int fd, struct bus bus, unsigned int baud,
		     unsigned int round, int64_t *worst_lag_ns)
{
	char request[MAX_REQUEST], reply[REPLY_LEN], heard[REPLY_LEN];
	size_t len = 4 + round % (MAX_REQUEST - 3), count;
	struct burst burst;

	stream_fill(request, len, round);
	stream_fill(reply, sizeof(reply), ~round);
	tester_send_after(bus.port, len, pause_ns(baud));
	tester_send(bus.port, reply, sizeof(reply));
	port_write(fd, request, len);
	count = port_read(fd, heard, sizeof(heard), wire_ns(baud, len + 20) + 100 * MS);

	burst = burst_take(bus.port, bus.pin);
	*worst_lag_ns = MAX(*worst_lag_ns, burst.lag_ns);
	/* A pause that is never the same, so that the frames end at every phase of the tick */
	tester_spin_until(tester_now() + char_ns(baud) / 8 + round % 13 * 37 * US);

	return count == sizeof(reply) && !memcmp(heard, reply, count) &&
	       burst_is(&burst, request, len) && burst.edges == 2 && burst.lead_ns > 0 &&
	       burst.lag_ns >= 0 && burst.lag_ns < (int64_t)pause_ns(baud);
}

static bool all_are_heard(int fd, struct bus bus, unsigned int rounds)
{
	bool all = true;

	for (size_t r = 0; r < ARRAY_SIZE(rates); r++) {
		int overruns = port_counts(fd).overrun;
		unsigned int good = 0;
		int64_t lag_ns = 0;

		if (tick_overruns(rates[r]) || !tune(fd, bus.port, rates[r]))
			continue;
		for (unsigned int round = 0; round < rounds; round++)
			good += transact(fd, bus, rates[r], round, &lag_ns);
		printf("# %u baud: %u of %u replies; the enable was off within %.0f us\n", rates[r],
		       good, rounds, lag_ns / 1e3);
		overruns = port_counts(fd).overrun - overruns;
		/* No driver can save that one reply, but the loss must be counted. */
		all &= good + (reseed_overruns(rates[r]) && overruns == 1) == rounds;
	}
	return all;
}

#define DROPPED	(port_counts(self->fd).buf_overrun - self->before.buf_overrun)

TEST_F(master, replies_at_each_rate)
{
	EXPECT_TRUE(all_are_heard(self->fd, variant->bus, 34));
	EXPECT_EQ(0, DROPPED);
}

TEST_F_TIMEOUT(master, a_thousand_replies_at_each_rate, 1200)
{
	EXPECT_TRUE(all_are_heard(self->fd, variant->bus, 1000));
	EXPECT_EQ(0, DROPPED);
}

/* A delay that is shorter than a tick does not become one. */
TEST_F(master, replies_after_a_delay)
{
	rs485_set(self->fd, RS485_PLAIN, 0, 1);
	ASSERT_TRUE(tune(self->fd, variant->bus.port, 9600));
	for (unsigned int round = 0; round < 34; round++) {
		int64_t lag_ns = 0;

		EXPECT_TRUE(transact(self->fd, variant->bus, 9600, round, &lag_ns));
		EXPECT_LE(MS, lag_ns);
	}
	rs485_set(self->fd, RS485_PLAIN, 0, 0);
}

/* Interrupts are off from within the request until the reply is over. */
TEST_F(master, a_reply_that_is_taken_for_echo_is_counted)
{
	int hold;

	if (variant->echoes)
		SKIP(return, "on a real bus the late enable destroys the reply");
	if (!chip()->has_mr0)
		SKIP(return, "with a FIFO of one byte, the request too waits for the interrupt");
	ASSERT_EQ(0, shell("modprobe irqs_off"));
	hold = open("/sys/module/irqs_off/parameters/us", O_WRONLY);
	ASSERT_TRUE(tune(self->fd, variant->bus.port, 2400));

	/* Shorter than the request, as long, and longer */
	for (size_t len = 2; len <= 4; len++) {
		int dropped = DROPPED;
		int64_t lag_ns = 0;
		char heard[4];

		ASSERT_TRUE(transact(self->fd, variant->bus, 2400, 0, &lag_ns));
		tester_send_after(variant->bus.port, 3, pause_ns(2400));
		tester_send(variant->bus.port, "nope", len);
		port_write(self->fd, "eh?", 3);
		ASSERT_EQ(5, write(hold, "60000", 5));

		EXPECT_EQ(0, port_read(self->fd, heard, len, 100 * MS));
		EXPECT_EQ(dropped + len, DROPPED);
		burst_take(variant->bus.port, variant->bus.pin);
	}
	EXPECT_LE(1, log_count("dropped as echo"));
}

/* The fast port's frame ends at each moment of the slow port's last character. */
TEST(two_ports_turn_around_at_once)
{
	unsigned int fast_baud = !chip()->has_mr0 ? 38400 : 57600;
	int slow = far_open(PORT_A, 1200, FORMAT), fast = far_open(PORT_B, fast_baud, FORMAT);
	static const char data[BURST_CHARS];

	tester_watch(PIN_OP(0, 0));
	tester_watch(PIN_OP(0, 5));
	for (unsigned int tenths = 10; tenths < 20; tenths++) {
		struct burst a, b;

		port_write(slow, data, 2);
		port_write(fast, data, fast_baud / 1200 * tenths / 10);
		sleep_ns(60 * MS);
		a = burst_take(PORT_A, PIN_OP(0, 0));
		b = burst_take(PORT_B, PIN_OP(0, 5));
		EXPECT_EQ(4, a.edges + b.edges);
		EXPECT_TRUE(a.lag_ns >= 0 && a.lag_ns < 1750 * US);
		EXPECT_TRUE(b.lag_ns >= 0 && b.lag_ns < 1750 * US);
	}
}

TEST_HARNESS_MAIN
