// SPDX-License-Identifier: GPL-2.0
/*
 * When input reaches the reader: the promises of Documentation/performance.rst
 *
 * run-vm: --wiring none
 * run-vm: --wiring none --append highres=off
 * run-vm: --wiring none --machine m68k --icount 2
 * every-chip: a_streams_end_comes_in_time xoff_amid_a_stream_is_heard_at_once
 * needs: fast-cpu all
 */
#include <poll.h>
#include <sys/param.h>

#include "far.h"
#include "rs485.h"
#include "test.h"
#include "workload.h"

#define SEED		5
#define END_NS		(2 * MS)
#define XON		0x11
#define XOFF		0x13

static void __attribute__((constructor)) before_all(void)
{
	let_kernel_settle();
}

FIXTURE(line) {
	int fd;
	unsigned int baud;
	uint64_t char_ns;
	uint64_t pause_ns;	/* between Modbus frames, and so the limit for a gap in one */
};

FIXTURE_VARIANT(line) {
	unsigned int baud;
};

FIXTURE_VARIANT_ADD(line, at_9600) { 9600 };
FIXTURE_VARIANT_ADD(line, at_38400) { 38400 };
FIXTURE_VARIANT_ADD(line, at_115200) { 115200 };

FIXTURE_SETUP(line)
{
	if (top_rate(variant->baud) != variant->baud)
		SKIP(return, "the chip lacks this rate");
	if (is_debug_kernel() && variant->baud > 9600)
		SKIP(return, "the debug kernel cannot wake a reader for each byte at this rate");

	self->baud = variant->baud;
	self->char_ns = 11 * SECOND / self->baud;
	self->pause_ns = self->baud > 19200 ? 1750 * US : self->char_ns * 7 / 2;
	self->fd = far_open(PORT_A, self->baud, "8E1");
	/* The kernel spends a millisecond or two on freeing the last case's process. */
	sleep_ns(25 * tick_ns());
}

FIXTURE_TEARDOWN(line)
{
	ioctl(self->fd, TCFLSH, TCOFLUSH);
}

/* Has the tester send @len bytes without a gap, and returns when the last will end. */
static uint64_t send_burst(FIXTURE_DATA(line) * self, uint64_t start_ns, size_t len)
{
	tester_send_at(PORT_A, start_ns);
	tester_send_stream(PORT_A, SEED, len);
	return start_ns + 11 * SECOND * len / self->baud;
}

/* A burst as its reader saw it */
struct arrival {
	bool intact;
	unsigned int reads;
	uint64_t widest_gap_ns;
	uint64_t last_ns;
};

static struct arrival receive(int fd, size_t len)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	struct arrival arrival = { .intact = true };
	unsigned char data[256];
	size_t done = 0;

	while (done < len && poll(&readable, 1, 2000) == 1) {
		ssize_t count = read(fd, data, MIN(sizeof(data), len - done));
		uint64_t now = tester_now();

		if (count <= 0)
			break;
		if (arrival.reads++)
			arrival.widest_gap_ns = MAX(arrival.widest_gap_ns, now - arrival.last_ns);
		arrival.last_ns = now;
		for (ssize_t i = 0; i < count; i++)
			arrival.intact &= data[i] == tester_stream_byte(SEED, done++);
	}
	arrival.intact &= done == len;
	return arrival;
}

static bool comes_as_one_frame(FIXTURE_DATA(line) * self, size_t len, uint64_t end_ns)
{
	struct arrival frame = receive(self->fd, len);

	if (frame.intact && frame.widest_gap_ns <= self->pause_ns &&
	    frame.last_ns <= end_ns + END_NS)
		return true;
	printf("# %zu bytes, %s: a gap of %" PRIu64 " ns, and the end after %" PRId64 " ns\n", len,
	       frame.intact ? "intact" : "damaged", frame.widest_gap_ns, frame.last_ns - end_ns);
	return false;
}

TEST_F(line, no_frame_is_split)
{
	for (size_t len = 1; len <= MESSAGE_BYTES; len = len < 16 ? len + 1 : 4 * len) {
		uint64_t end_ns = send_burst(self, tester_now() + 10 * MS, len);

		EXPECT_TRUE(comes_as_one_frame(self, len, end_ns));
	}
}

/* Together they are longer than any message, but the least pause keeps them apart. */
TEST_F(line, frames_on_a_busy_bus_make_no_stream)
{
	uint64_t end_ns[8], start_ns = tester_now() + 10 * MS;

	for (size_t i = 0; i < ARRAY_SIZE(end_ns); i++) {
		end_ns[i] = send_burst(self, start_ns, 200 + i);
		start_ns = end_ns[i] + self->pause_ns;
	}
	for (size_t i = 0; i < ARRAY_SIZE(end_ns); i++)
		ASSERT_TRUE(comes_as_one_frame(self, 200 + i, end_ns[i]));
}

/* Modbus lets a sender rest for 1.5 characters, or 750 us, within a frame. */
TEST_F(line, a_halting_senders_frame_is_not_split)
{
	uint64_t rest_ns = self->pause_ns * 3 / 7, next_ns = tester_now() + 50 * MS;

	for (size_t i = 0; i < 256; i++) {
		next_ns += i % 3 ? 0 : rest_ns;
		tester_send_at(PORT_A, next_ns);
		tester_send_char(PORT_A, tester_stream_byte(SEED, i));
		next_ns += self->char_ns;
	}
	EXPECT_TRUE(comes_as_one_frame(self, 256, next_ns));
}

/* The trigger level may still be the stream's when the frame begins. */
TEST_F(line, a_frame_after_a_stream_is_prompt)
{
	static const size_t lens[] = { 1, 60 };

	for (size_t i = 0; i < ARRAY_SIZE(lens); i++) {
		size_t stream = STREAM_BYTES + i;
		uint64_t end_ns = send_burst(self, tester_now() + 10 * MS, stream);

		end_ns = send_burst(self, end_ns + self->pause_ns, lens[i]);
		ASSERT_TRUE(receive(self->fd, stream).intact);
		EXPECT_TRUE(comes_as_one_frame(self, lens[i], end_ns));
	}
}

TEST_F(line, a_long_echo_makes_no_stream_of_a_quick_reply)
{
	static const char request[STREAM_BYTES];
	struct arrival reply;

	tester_wiring(0, WIRING_RS485);
	rs485_set(self->fd, RS485_PLAIN, 0, 0);
	tester_send_after(PORT_A, sizeof(request), MAX(self->char_ns * 5 / 4, 600 * US));
	tester_send_stream(PORT_A, SEED, 200);
	port_write(self->fd, request, sizeof(request));
	reply = receive(self->fd, 200);
	EXPECT_TRUE(reply.intact);
	EXPECT_GE(self->pause_ns, reply.widest_gap_ns);
	rs485_set(self->fd, 0, 0, 0);
}

/* The first ends on the trigger level, which leaves the watchdog nothing to find. */
TEST_F(line, a_streams_end_comes_in_time)
{
	uint64_t limit_ns = MAX(END_NS, 10 * self->char_ns) + timer_slack_ns();

	for (size_t len = MESSAGE_BYTES + 1 + 12; len < MESSAGE_BYTES + 20; len += 5) {
		uint64_t end_ns = send_burst(self, tester_now() + 10 * MS, len);
		struct arrival stream = receive(self->fd, len);

		ASSERT_TRUE(stream.intact);
		EXPECT_GE(end_ns + limit_ns, stream.last_ns);
	}
}

TEST_F(line, a_stream_seldom_wakes_its_reader)
{
	struct arrival stream;

	send_burst(self, tester_now() + 10 * MS, 3 * MESSAGE_BYTES);
	stream = receive(self->fd, 3 * MESSAGE_BYTES);
	EXPECT_TRUE(stream.intact);
	EXPECT_GE(MESSAGE_BYTES + 2 * MESSAGE_BYTES / 15, stream.reads);
	/* A reader with VTIME at 1 must not take a batch's pause for the end. */
	EXPECT_GT(100 * MS, stream.widest_gap_ns);

	sleep_ns(50 * MS);
	EXPECT_STREQ("1", file_read("/sys/class/tty/ttySC0/rx_trig_bytes"));
}

TEST_F(line, errors_keep_their_place_in_a_stream)
{
	unsigned char want[3 * 200], got[sizeof(want)];
	size_t len = 0;

	port_iflag(self->fd, INPCK | PARMRK, true);
	tester_send_at(PORT_A, tester_now() + 50 * MS);
	for (size_t i = 0; i < STREAM_BYTES; i++)
		tester_send_char(PORT_A, 'x');
	for (size_t i = 0; i < 200; i++) {
		bool bad = i % 13 == 0;

		tester_send_char(PORT_A, i | (bad ? CHAR_PARITY_ERROR : 0));
		if (bad) {
			want[len++] = 0xff;
			want[len++] = 0;
		}
		want[len++] = i;
	}

	for (size_t i = 0; i < STREAM_BYTES; i += 200)
		ASSERT_EQ(200, port_read(self->fd, got, 200, SECOND));
	ASSERT_EQ(len, port_read(self->fd, got, len, SECOND));
	EXPECT_EQ(0, memcmp(want, got, len));
}

/* Each XOFF finds the output at another place in its FIFO. */
TEST_F(line, xoff_amid_a_stream_is_heard_at_once)
{
	unsigned int fifo = chip()->tx_fifo;
	uint64_t start_ns = tester_now() + 50 * MS, xoff_ns[8];
	unsigned int late[ARRAY_SIZE(xoff_ns)] = { }, count = 0;
	static char text[STREAM_BYTES];
	size_t sent = sizeof(text);
	struct tester_char heard;

	memset(text, 'x', sizeof(text));
	port_iflag(self->fd, IXON, true);
	tester_send_at(PORT_A, start_ns);
	tester_send(PORT_A, text, sizeof(text));
	for (size_t i = 0; i < ARRAY_SIZE(xoff_ns); i++) {
		tester_send_char(PORT_A, XOFF);
		xoff_ns[i] = start_ns + 11 * SECOND * (sent + 1) / self->baud;
		tester_send(PORT_A, text, 50);
		tester_send_char(PORT_A, XON);
		tester_send(PORT_A, text, 40 + i);
		sent += 92 + i;
	}

	tester_sleep_until(start_ns + (STREAM_BYTES - 200) * self->char_ns);
	port_write(self->fd, text, 800);
	port_drain(self->fd);
	for (; tester_capture(PORT_A, &heard, 1); count++)
		for (size_t i = 0; i < ARRAY_SIZE(xoff_ns); i++)
			late[i] += heard.start_ns - xoff_ns[i] < 50 * self->char_ns;

	EXPECT_EQ(800, count);
	EXPECT_LT(xoff_ns[ARRAY_SIZE(xoff_ns) - 1], heard.start_ns);
	for (size_t i = 0; i < ARRAY_SIZE(xoff_ns); i++)
		EXPECT_GE(fifo + 2, late[i]);
}

TEST_HARNESS_MAIN
