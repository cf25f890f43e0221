// SPDX-License-Identifier: GPL-2.0
/*
 * The RS-485 turnaround, measured on the pins for each kind of enable. The
 * output is spooled, since its interrupts come when the host pleases.
 *
 * run-vm: --board rs485-enables --wiring rs485 --module tests/modules/irqs_off.c --append SPOOL=1
 * every-chip: the_enable_spans_the_frame a_write_during_the_turnaround
 * slow: a_thousand_replies_are_heard
 */
#include <err.h>
#include <signal.h>
#include <sys/param.h>

#include "rs485.h"
#include "test.h"
#include "workload.h"

/* The tester rounds each time to a nanosecond. */
#define ROUNDING_NS	2
#define TIMER_FLOOR_NS	(100 * US)

/* Five bits wide, to suit every format */
static const char frame[] = {
	17, 3, 0, 27, 21, 10, 31, 1, 2, 4, 8, 16, 7, 14, 28, 25, 19, 6, 12, 0,
};

#define FRAME_LEN	sizeof(frame)

/* The port under test */
static struct {
	int fd, port, pin;
	bool chip_releases, polled;
	unsigned int baud;
	int64_t bit_ns, char_ns;
} our;

static void __attribute__((constructor)) before_all(void)
{
	let_kernel_settle();
}

FIXTURE(bus) {
	uint64_t clashes;
};

FIXTURE_VARIANT(bus) {
	int port, pin;
	unsigned int flags;
	bool chip_releases, polled;
};

FIXTURE_VARIANT_ADD(bus, native) { 0, PIN_OP(0, 0), RS485_PLAIN, true };
FIXTURE_VARIANT_ADD(bus, inverted) { 1, PIN_OP(0, 1), RS485_INVERTED };
FIXTURE_VARIANT_ADD(bus, spare_output) { 2, PIN_OP(1, 5), RS485_PLAIN };
FIXTURE_VARIANT_ADD(bus, other_controller) { 3, PIN_GPIO(0), RS485_PLAIN };
FIXTURE_VARIANT_ADD(bus, polled) { 4, PIN_OP(2, 0), RS485_PLAIN, true, true };
FIXTURE_VARIANT_ADD(bus, polled_inverted) { 5, PIN_OP(2, 1), RS485_INVERTED, false, true };

static void tune(unsigned int baud, const char *format)
{
	port_set(our.fd, baud, format);
	tester_format(our.port, baud, format);
	our.baud = baud;
	our.bit_ns = SECOND / baud;
	our.char_ns = (1 + format[0] - '0' + (format[1] != 'N') + format[2] - '0') * our.bit_ns;
}

static uint64_t clashes(int port)
{
	return tester_count(port / 2, COUNT_CONTENTIONS) + tester_count(port / 2, COUNT_UNDRIVEN);
}

static int64_t timer_limit_ns(void)
{
	/* Without fine timers a poll comes once a tick, and so may the timer after it. */
	return MAX(our.char_ns, TIMER_FLOOR_NS) + (our.polled ? 2 * timer_slack_ns() : 0);
}

/* How much longer than asked a delay after sending may be. Only a short one is spun. */
static int64_t delay_slack_ns(int64_t delay_ns)
{
	return delay_ns + our.char_ns < (int64_t)timer_slack_ns() ? 0 : timer_slack_ns();
}

/*
 * With KASAN and lockdep an interrupt can take longer than a fast character. On
 * PREEMPT_RT the poll and the timer each wait for a thread.
 */
static bool within_reach(unsigned int baud)
{
	if (is_debug_kernel() && baud > (our.polled ? 9600 : 38400))
		return false;
	return port_baud(our.fd) == baud && !(is_preempt_rt() && our.polled && baud > 38400);
}

static int64_t limit_ns(void)
{
	/* A poll or a thread can miss so short a last character. The release is then ours. */
	bool missed = our.char_ns < (our.polled ? 50 : is_preempt_rt() ? 35 : 0) * US;

	/* Without fine timers the driver makes every release. */
	return our.chip_releases && !missed && !timer_slack_ns() ? 2 * our.bit_ns :
								   timer_limit_ns();
}

/* The limits are for an idle guest. A tick can delay a poll by most of a fast character. */
static void sleep_past_tick(void)
{
	uint64_t tick = tick_ns();

	sleep_ns(tick - now_ns() % tick + tick / 8);
}

static struct burst settle(size_t chars)
{
	/* Without fine timers, a polled chip gets one FIFO a tick. */
	sleep_ns(wire_ns(our.baud, chars + 4) + MS +
		 (our.polled ? 3 + chars / 3 : 1) * timer_slack_ns());
	return burst_take(our.port, our.pin);
}

/* Whether the enable went on once, before the data, and off within @within_ns after it */
static bool spans(const struct burst *burst, int64_t within_ns)
{
	if (burst->edges == 2 && burst->lead_ns > 0 && burst->lag_ns >= -ROUNDING_NS &&
	    burst->lag_ns <= within_ns)
		return true;

	printf("# at %u baud: %zu edges, a lead of %.1f us, a lag of %.1f us where %.1f may be\n",
	       our.baud, burst->edges, burst->lead_ns / 1e3, burst->lag_ns / 1e3, within_ns / 1e3);
	return false;
}

FIXTURE_SETUP(bus)
{
	int neighbour = variant->port ^ 1;

	our.port = variant->port;
	our.pin = variant->pin;
	our.chip_releases = variant->chip_releases && interrupts_when_empty() &&
			    !chip_is("tl28l92");
	our.polled = variant->polled;
	our.fd = port_open(our.port, 9600, "8N1");
	rs485_set(our.fd, variant->flags, 0, 0);
	tune(9600, "8N1");

	/* The neighbour's transceiver stays off the bus: no port drives OP4. */
	tester_rs485_enable(neighbour, PIN_OP(neighbour / 2, 4), 0);
	tester_rs485_enable(our.port, our.pin, variant->flags == RS485_INVERTED);
	tester_watch(our.pin);
	self->clashes = clashes(our.port);
}

FIXTURE_TEARDOWN(bus)
{
	close(our.fd);
	EXPECT_EQ(variant->flags != RS485_INVERTED, tester_level(our.pin));
	EXPECT_EQ(self->clashes, clashes(our.port));
}

TEST_F(bus, the_enable_spans_the_frame)
{
	static const unsigned int rates[] = { 1200, 9600, 38400, 115200, 230400 };
	static const char *const formats[] = { "8N1", "8E2", "5N1" };
	static const size_t lengths[] = { 1, 2, 8, 9, FRAME_LEN };

	for (size_t r = 0; r < ARRAY_SIZE(rates); r++) {
		int64_t least = INT64_MAX, most = 0;

		port_set(our.fd, rates[r], "8N1");
		if (!within_reach(rates[r]))
			continue;

		for (size_t i = 0; i < ARRAY_SIZE(formats) * ARRAY_SIZE(lengths); i++) {
			size_t len = lengths[i % ARRAY_SIZE(lengths)];
			struct burst burst;

			tune(rates[r], formats[i / ARRAY_SIZE(lengths)]);
			sleep_past_tick();
			/* A poll may have ended the sleep, so vary the phase. */
			spin_ns(i % ARRAY_SIZE(lengths) * our.char_ns / 10);
			port_write(our.fd, frame, len);
			burst = settle(len);
			EXPECT_TRUE(burst_is(&burst, frame, len));
			EXPECT_TRUE(spans(&burst, limit_ns()));
			least = MIN(least, burst.lag_ns);
			most = MAX(most, burst.lag_ns);
		}
		TH_LOG("%u baud: a lag of %.1f to %.1f us", rates[r], least / 1e3, most / 1e3);
	}
}

/* The longest lag of many frames, with interrupts off for @hold_ns at any point of the frame */
static int64_t worst_lag_ns(uint64_t hold_ns)
{
	int hold = open("/sys/module/irqs_off/parameters/us", O_WRONLY);
	int64_t worst = 0;
	char text[24];

	snprintf(text, sizeof(text), "%llu", hold_ns / US);
	for (unsigned int round = 0; round < 17 * 37; round++) {
		struct burst burst;

		sleep_past_tick();
		spin_ns(round % 17 * our.char_ns / 34);
		port_write(our.fd, frame, 2);
		spin_ns(round % 37 * our.char_ns / 19);
		if (write(hold, text, strlen(text)) < 0)
			worst = INT64_MAX;
		burst = settle(2);
		worst = spans(&burst, INT64_MAX) ? MAX(worst, burst.lag_ns) : INT64_MAX;
	}
	close(hold);
	return worst;
}

/* Returns why a late handler cannot be tried on this port, or gets ready for it. */
static const char *prepare_late_handler(void)
{
	if (!our.chip_releases || timer_slack_ns())
		return "the timer's release follows any delay";
	tune(230400, "8E2");
	if (!within_reach(230400))
		return "this chip or kernel is too slow for the rate";
	if (shell("modprobe irqs_off"))
		errx(1, "cannot load irqs_off");
	return NULL;
}

TEST_F(bus, a_slightly_late_handler_keeps_the_limit)
{
	const char *obstacle = prepare_late_handler();

	if (obstacle)
		SKIP(return, "%s", obstacle);
	if (is_preempt_rt())
		SKIP(return, "a threaded handler's own delay takes up the margin");
	EXPECT_GE(limit_ns(), worst_lag_ns(2 * our.char_ns / 5));
}

/* At worst the chip gets its command just too late, and the timer makes up for it. */
TEST_F(bus, a_late_handler_delays_the_release_within_bounds)
{
	const char *obstacle = prepare_late_handler();
	int64_t lag_ns;

	if (obstacle)
		SKIP(return, "%s", obstacle);
	lag_ns = worst_lag_ns(our.char_ns);
	TH_LOG("a lag of up to %.1f us", lag_ns / 1e3);
	EXPECT_GE(our.char_ns + TIMER_FLOOR_NS, lag_ns);
}

TEST_F(bus, the_delays_are_kept)
{
	static const unsigned int delays_ms[][2] = { { 3, 0 }, { 0, 5 }, { 100, 100 } };

	for (size_t i = 0; i < ARRAY_SIZE(delays_ms); i++) {
		int64_t before_ns = delays_ms[i][0] * MS, after_ns = delays_ms[i][1] * MS;
		struct burst burst;

		rs485_set(our.fd, variant->flags, delays_ms[i][0], delays_ms[i][1]);
		port_write(our.fd, frame, FRAME_LEN);
		sleep_ns(before_ns + after_ns);
		burst = settle(FRAME_LEN);
		EXPECT_TRUE(burst_is(&burst, frame, FRAME_LEN));
		EXPECT_TRUE(spans(&burst, after_ns + delay_slack_ns(after_ns) + timer_limit_ns()));
		EXPECT_LE(after_ns, burst.lag_ns);
		EXPECT_LE(before_ns, burst.lead_ns);
		EXPECT_GE(before_ns + timer_slack_ns() + our.char_ns, burst.lead_ns);
	}
}

/* The second write comes at each third of a bit, from the first start bit to past the release. */
TEST_F(bus, a_write_during_the_turnaround)
{
	for (unsigned int after_ms = 0; after_ms <= 1; after_ms++) {
		rs485_set(our.fd, variant->flags, 0, after_ms);

		for (int64_t ns = 0; ns < 2 * our.char_ns + after_ms * MS; ns += our.bit_ns / 3) {
			struct burst burst;

			port_write(our.fd, "a", 1);
			sleep_ns(ns);
			port_write(our.fd, "b", 1);
			burst = settle(2);
			ASSERT_TRUE(burst_is(&burst, "ab", 2));
			EXPECT_TRUE(burst.edges == 2 || burst.edges == 4);
			EXPECT_LE(after_ms * (int64_t)MS - ROUNDING_NS, burst.lag_ns);
			EXPECT_GE(after_ms ? (int64_t)MS + timer_limit_ns() : limit_ns(),
				  burst.lag_ns);
		}
	}
}

TEST_F(bus, a_flush_ends_the_frame_on_a_whole_character)
{
	char data[100];
	struct burst burst;

	stream_fill(data, sizeof(data), 1);
	port_write(our.fd, data, sizeof(data));
	sleep_ns(7 * our.char_ns / 2);
	port_flush(our.fd, TCOFLUSH);

	burst = settle(sizeof(data));
	EXPECT_GE(4 + 17, burst.count);
	EXPECT_TRUE(burst_is(&burst, data, burst.count));
	EXPECT_TRUE(spans(&burst, limit_ns()));
}

TEST_F(bus, a_flush_before_the_first_byte_frees_the_bus)
{
	struct tester_edge edges[3];

	rs485_set(our.fd, variant->flags, 10, 0);
	port_write(our.fd, frame, FRAME_LEN);
	port_flush(our.fd, TCOFLUSH);
	sleep_ns(50 * MS);

	ASSERT_EQ(2, tester_edges(our.pin, edges, ARRAY_SIZE(edges)));
	EXPECT_GE(10 * MS + timer_slack_ns() + TIMER_FLOOR_NS, edges[1].ns - edges[0].ns);
	EXPECT_EQ(0, tester_port_count(our.port, PORT_RECEIVED));
}

TEST_F(bus, stopped_output_frees_the_bus)
{
	struct burst first, rest;
	char data[60];

	stream_fill(data, sizeof(data), 2);
	port_write(our.fd, data, sizeof(data));
	ASSERT_EQ(0, ioctl(our.fd, TCXONC, TCOOFF));
	first = settle(sizeof(data));
	EXPECT_GT(sizeof(data), first.count);
	EXPECT_TRUE(spans(&first, limit_ns()));

	ASSERT_EQ(0, ioctl(our.fd, TCXONC, TCIOFF));
	rest = settle(1);
	EXPECT_TRUE(burst_is(&rest, "\x13", 1));
	EXPECT_TRUE(spans(&rest, limit_ns()));

	ASSERT_EQ(0, ioctl(our.fd, TCXONC, TCOON));
	rest = settle(sizeof(data));
	EXPECT_TRUE(burst_is(&rest, data + first.count, sizeof(data) - first.count));
	EXPECT_TRUE(spans(&rest, limit_ns()));
}

TEST_F(bus, a_close_lets_the_frame_out)
{
	for (unsigned int delay_ms = 0; delay_ms <= 40; delay_ms += 40) {
		struct burst burst;

		rs485_set(our.fd, variant->flags, delay_ms, delay_ms);
		port_write(our.fd, frame, FRAME_LEN);
		close(our.fd);

		burst = burst_take(our.port, our.pin);
		EXPECT_TRUE(burst_is(&burst, frame, FRAME_LEN));
		EXPECT_TRUE(spans(&burst, delay_ms ? delay_ms * MS + timer_slack_ns() +
						     timer_limit_ns() : limit_ns()));
		EXPECT_LE(delay_ms * (int64_t)MS - ROUNDING_NS, burst.lag_ns);
		our.fd = port_open(our.port, our.baud, "8N1");
	}
}

/* CVE-2023-52456 */
TEST_F(bus, a_killed_writer_frees_the_bus)
{
	struct burst burst;
	char data[200];
	pid_t writer;

	stream_fill(data, sizeof(data), 3);
	tune(300, "8N1");
	close(our.fd);
	writer = fork();
	if (!writer) {
		port_write(port_open(our.port, 300, "8N1"), data, sizeof(data));
		pause();
	}
	ASSERT_TRUE(tester_port_wait(our.port, PORT_RECEIVED, 2, SECOND));
	kill(writer, SIGKILL);
	waitpid(writer, NULL, 0);

	/* The writer does not wait for the FIFO. */
	burst = settle(17);
	EXPECT_TRUE(burst_is(&burst, data, burst.count));
	EXPECT_TRUE(spans(&burst, limit_ns()));

	our.fd = port_open(our.port, 9600, "8N1");
	tune(9600, "8N1");
	port_write(our.fd, frame, FRAME_LEN);
	burst = settle(FRAME_LEN);
	EXPECT_TRUE(burst_is(&burst, frame, FRAME_LEN));
	EXPECT_TRUE(spans(&burst, limit_ns()));
}

TEST_F(bus, a_hangup_frees_the_bus)
{
	struct burst burst;
	char data[100];

	stream_fill(data, sizeof(data), 4);
	port_write(our.fd, data, sizeof(data));
	sleep_ns(5 * our.char_ns / 2);
	ASSERT_EQ(0, ioctl(our.fd, TIOCVHANGUP));

	burst = burst_take(our.port, our.pin);
	EXPECT_GT(sizeof(data), burst.count);
	EXPECT_TRUE(burst_is(&burst, data, burst.count));
	EXPECT_TRUE(spans(&burst, limit_ns()));
}

TEST_F(bus, a_break_is_driven)
{
	struct tester_edge enable[3], line[3];

	tester_watch(PIN_BUS(our.port / 2));
	ASSERT_EQ(0, ioctl(our.fd, TCSBRK, 0));
	sleep_ns(3 * our.char_ns);

	ASSERT_EQ(2, tester_edges(our.pin, enable, ARRAY_SIZE(enable)));
	ASSERT_EQ(2, tester_edges(PIN_BUS(our.port / 2), line, ARRAY_SIZE(line)));
	EXPECT_LE(250 * MS, line[1].ns - line[0].ns);
	EXPECT_LE(line[1].ns + our.bit_ns, enable[1].ns);
	EXPECT_GE(line[1].ns + our.char_ns, enable[1].ns);
}

TEST_F(bus, a_break_and_a_new_rate_keep_the_delays)
{
	struct tester_edge enable[3], line[3];
	struct burst burst;

	rs485_set(our.fd, variant->flags, 0, 100);
	port_write(our.fd, "a", 1);
	port_set(our.fd, 4800, "8N1");
	burst = settle(0);
	EXPECT_LE(100 * (int64_t)MS - ROUNDING_NS, burst.lag_ns);

	rs485_set(our.fd, variant->flags, 30, 0);
	tester_watch(PIN_BUS(our.port / 2));
	ASSERT_EQ(0, ioctl(our.fd, TCSBRK, 0));
	sleep_ns(20 * MS);
	ASSERT_EQ(2, tester_edges(our.pin, enable, ARRAY_SIZE(enable)));
	ASSERT_EQ(2, tester_edges(PIN_BUS(our.port / 2), line, ARRAY_SIZE(line)));
	EXPECT_LE(enable[0].ns + 30 * MS, line[0].ns);
}

TEST_F(bus, the_echo_is_heard_only_if_asked_for)
{
	char echo[FRAME_LEN + 1];

	port_write(our.fd, frame, FRAME_LEN);
	EXPECT_EQ(0, port_read(our.fd, echo, sizeof(echo), 50 * MS));

	rs485_set(our.fd, variant->flags | SER_RS485_RX_DURING_TX, 0, 0);
	port_write(our.fd, frame, FRAME_LEN);
	ASSERT_EQ(FRAME_LEN, port_read(our.fd, echo, sizeof(echo), 50 * MS));
	EXPECT_EQ(0, memcmp(frame, echo, FRAME_LEN));
}

/* Below the trigger level, or between two polls, it still waits in the FIFO. */
TEST_F(bus, input_just_before_a_frame_is_no_echo)
{
	char heard[3];

	tune(38400, "8N1");
	tester_send(our.port, "hi", 2);
	sleep_ns(2 * our.char_ns);
	port_write(our.fd, frame, FRAME_LEN);
	ASSERT_EQ(2, port_read(our.fd, heard, sizeof(heard), 50 * MS));
	EXPECT_EQ(0, memcmp("hi", heard, 2));
}

/* Returns how many replies, each @gap_ns after its request, came whole. */
static unsigned int converse(unsigned int rounds, uint64_t gap_ns)
{
	unsigned int good = 0;

	for (unsigned int round = 0; round < rounds; round++) {
		size_t len = 1 + round % 9;
		char reply[3], heard[sizeof(reply)];

		stream_fill(reply, sizeof(reply), round);
		tester_send_after(our.port, len, gap_ns);
		tester_send(our.port, reply, sizeof(reply));
		port_write(our.fd, frame, len);
		good += port_read(our.fd, heard, sizeof(heard), 100 * MS) == sizeof(heard) &&
			!memcmp(reply, heard, sizeof(heard));
		/* A character is received in the middle of its stop bit. */
		sleep_ns(our.bit_ns);
	}
	return good;
}

TEST_F(bus, a_reply_right_after_the_release_is_heard)
{
	static const unsigned int rates[] = { 9600, 38400, 115200 };

	for (size_t r = 0; r < ARRAY_SIZE(rates); r++) {
		tune(rates[r], "8N1");
		if (!within_reach(rates[r]))
			continue;
		EXPECT_EQ(18, converse(18, limit_ns()))
			TH_LOG("at %u baud", rates[r]);
	}
}

/* libmodbus#606 */
TEST_F_TIMEOUT(bus, a_thousand_replies_are_heard, 120)
{
	if (our.polled && timer_slack_ns())
		SKIP(return, "a poll comes only once a tick");
	EXPECT_EQ(1000, converse(1000, 7 * our.char_ns / 2));
}

/* libmodbus#668 */
TEST_F(bus, tcdrain_waits_for_the_last_stop_bit)
{
	tune(300, "8N1");

	for (unsigned int before_ms = 0; before_ms <= 100; before_ms += 100) {
		struct burst burst;
		uint64_t returned;
		unsigned int lsr;

		rs485_set(our.fd, variant->flags, before_ms, 0);
		port_write(our.fd, frame, FRAME_LEN);
		port_drain(our.fd);
		returned = tester_now();
		ASSERT_EQ(0, ioctl(our.fd, TIOCSERGETLSR, &lsr));
		EXPECT_EQ(TIOCSER_TEMT, lsr);
		burst = settle(0);
		ASSERT_TRUE(burst_is(&burst, frame, FRAME_LEN));
		EXPECT_LE(burst.chars[FRAME_LEN - 1].end_ns, returned);
	}
}

TEST_F(bus, the_line_status_is_empty_only_after_the_stop_bit)
{
	struct burst burst;
	uint64_t seen;
	unsigned int lsr;

	port_write(our.fd, frame, 2);
	do {
		spin_ns(our.bit_ns / 4);
		ASSERT_EQ(0, ioctl(our.fd, TIOCSERGETLSR, &lsr));
		seen = tester_now();
	} while (!lsr);

	burst = settle(0);
	ASSERT_EQ(2, burst.count);
	EXPECT_LE(burst.chars[1].end_ns, seen);
	EXPECT_GE(burst.chars[1].end_ns + our.char_ns, seen);
}

/* libmodbus#208 */
TEST_F(bus, tcdrain_is_prompt)
{
	struct burst burst;
	uint64_t returned;

	tune(chip()->fast_baud, "8N1");
	sleep_past_tick();
	port_write(our.fd, frame, 8);
	port_drain(our.fd);
	returned = tester_now();

	burst = settle(0);
	ASSERT_TRUE(burst_is(&burst, frame, 8));
	/* Even on a slow kernel, the release does not wait for tcdrain()'s next look. */
	EXPECT_TRUE(spans(&burst, within_reach(our.baud) ? limit_ns() : port_drain_step_ns() / 8));
	EXPECT_LE(burst.chars[7].end_ns, returned);
	EXPECT_GE(burst.chars[7].end_ns + port_drain_step_ns() + 200 * US, returned);
}

TEST_F(bus, a_new_rate_waits_for_the_frame)
{
	struct burst burst;

	port_write(our.fd, "ab", 2);
	sleep_ns(our.char_ns / 2);
	port_set(our.fd, 38400, "7E1");
	burst = settle(0);
	EXPECT_TRUE(burst_is(&burst, "ab", 2));
	EXPECT_TRUE(spans(&burst, limit_ns()));
}

TEST_F(bus, a_stuck_transmitter_frees_the_bus)
{
	enum tester_fault fault = FAULT_TX_STUCK_A + our.port % 2;
	struct burst burst;

	/* The clock stops on a high bit of the first byte, with the rest still to go. */
	port_write(our.fd, "\xff\xff\xff\xff", 4);
	spin_ns(our.char_ns / 2);
	tester_fault(our.port / 2, fault, true);
	sleep_ns(200 * MS);
	EXPECT_EQ(variant->flags != RS485_INVERTED, tester_level(our.pin));
	EXPECT_EQ(1, log_count("releasing the RS-485 bus"));

	tester_fault(our.port / 2, fault, false);
	port_flush(our.fd, TCOFLUSH);
	settle(4);
	port_write(our.fd, frame, FRAME_LEN);
	burst = settle(FRAME_LEN);
	EXPECT_TRUE(burst_is(&burst, frame, FRAME_LEN));
}

TEST_HARNESS_MAIN
