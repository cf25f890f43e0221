// SPDX-License-Identifier: GPL-2.0
/*
 * LIN and K-line change the rate within a frame, so a change must be quick.
 *
 * run-vm: --wiring none
 * on-68040: a_change_follows_the_last_stop_bit
 * needs: fast-cpu,fast-bus an_idle_port_changes_its_rate_at_once
 * known-fault: 64-bit an_idle_port_changes_its_rate_at_once \
 *   "the planner's long divisions make it take up to 160 us"
 */
#include <stdlib.h>
#include <sys/param.h>

#include "far.h"
#include "test.h"

#define LIMIT_NS	(120 * US)
#define TRIES		5

/* The least of a few tries, as a tick may fall into one */
static uint64_t change_ns(int fd, unsigned int from, unsigned int to)
{
	uint64_t least = UINT64_MAX;

	for (int i = 0; i < TRIES; i++) {
		struct termios2 termios;
		uint64_t start;

		port_set(fd, from, "8N1");
		termios = port_get_termios(fd);
		termios.c_cflag = (termios.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
		termios.c_ospeed = to;
		start = tester_now();
		port_set_termios(fd, &termios);
		least = MIN(least, tester_now() - start);
	}
	return least;
}

TEST(an_idle_port_changes_its_rate_at_once)
{
	static const unsigned int changes[][2] = {
		{ 19200, 9600 }, { 9600, 19200 }, { 5, 10400 }, { 10400, 5 }, { 300, 9600 },
	};
	/* 0 leaves port B closed. */
	static const unsigned int neighbours[] = { 0, 9600, 38400, 115200 };
	int fd = far_open(PORT_A, 9600, "8N1");

	if (is_debug_kernel())
		SKIP(return, "the debug kernel is too slow");

	for (size_t n = 0; n < ARRAY_SIZE(neighbours); n++) {
		int other = neighbours[n] ? far_open(PORT_B, neighbours[n], "8N1") : -1;

		for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
			int from = changes[i][0], to = changes[i][1];
			uint64_t ns = change_ns(fd, from, to);

			TH_LOG("%d to %d, beside %u: %" PRIu64 " ns", from, to, neighbours[n], ns);
			EXPECT_GE(LIMIT_NS, ns);
			EXPECT_GE(to / 50, abs((int)wire_baud(PORT_A, true) - to));
		}
		port_set(fd, 9600, "8N1");
		close(other);
	}
}

/* From the end of the last stop bit until the call has returned */
static int64_t lateness_ns(int fd, unsigned int baud, size_t len)
{
	struct tester_char chars[3];
	struct termios2 termios;
	uint64_t returned;

	port_set(fd, baud, "8N1");
	tester_format(PORT_A, baud, "8N1");
	termios = port_get_termios(fd);
	termios.c_cflag = (termios.c_cflag & ~CBAUD) | B19200;
	port_write(fd, "\x33\x33\x33", len);
	port_set_termios(fd, &termios);
	returned = tester_now();

	if (tester_capture(PORT_A, chars, len) != len || chars[len - 1].data != 0x33)
		return INT64_MAX;
	return returned - chars[len - 1].end_ns;
}

TEST(a_change_follows_the_last_stop_bit)
{
	static const unsigned int rates[] = { 5, 300, 1200, 9600, 10400, 38400 };
	int fd = far_open(PORT_A, 9600, "8N1");
	/* Only a fast machine makes the change itself in a small part of the limit. */
	bool fast = !is_slow_cpu() && !is_debug_kernel() && change_ns(fd, 9600, 19200) <= LIMIT_NS;

	for (size_t r = 0; r < ARRAY_SIZE(rates); r++) {
		int64_t limit = timer_slack_ns() ?: MAX(SECOND / rates[r], 200 * US);
		int64_t worst = 0;

		if (timer_is_the_boards() && (rates[r] == 5 || rates[r] == 10400))
			continue;
		/* Waking up and looking at the chip take less than the change does. */
		if (!fast || timer_slack_ns())
			limit += 2 * change_ns(fd, rates[r], 19200);
		for (size_t i = 0; i < (rates[r] == 5 ? 2 : 30); i++) {
			/* The change waits only for what the FIFO holds. */
			size_t len = !chip()->has_mr0 ? 1 : 1 + i % 3;
			int64_t late = lateness_ns(fd, rates[r], len);

			worst = MAX(worst, late);
		}
		TH_LOG("from %u baud: up to %.0f us late", rates[r], worst / 1e3);
		EXPECT_GE(limit, worst);
	}
}

TEST_HARNESS_MAIN
