// SPDX-License-Identifier: GPL-2.0
/*
 * Every overrun is counted, and marked where the bytes are missing. A raw
 * reader gets the mark as a zero byte. The slow bus makes this CPU too slow
 * for two floods, and lets overruns fall between any two accesses.
 *
 * run-vm: --model access-ns=12000 --module tests/modules/cpu_meter.c
 * every-chip: a_late_interrupt_leaves_one_mark
 * needs: irq-delay a_late_interrupt_leaves_one_mark
 * needs: fast-cpu a_flood_on_both_ports_leaves_time_for_tasks
 * known-fault: level-irq a_flood_on_both_ports_leaves_time_for_tasks \
 *   "a port that only just keeps up has no overruns, and so is never paused"
 */
#include "far.h"
#include "test.h"
#include "workload.h"

#define FLOOD_BYTES	6000
/* The delay begins at a tick, so a burst outlasts two at 100 Hz. */
#define BURST_NS	(26 * MS)

struct tally {
	size_t bytes, marks;
	size_t unmarked_gaps, idle_marks;
};

static unsigned char successor(unsigned char byte)
{
	return byte % 255 + 1;
}

static void send_counting(int port, uint64_t start_ns, size_t len)
{
	tester_send_at(port, start_ns);
	for (size_t i = 0; i < len; i++)
		tester_send_char(port, i % 255 + 1);
}

static struct tally read_counting(int fd)
{
	static unsigned char data[2 * FLOOD_BYTES];
	size_t count = port_read(fd, data, sizeof(data), 50 * MS);
	struct tally tally = { };
	unsigned char last = 0;

	for (size_t i = 0; i < count; i++) {
		bool marked = i && !data[i - 1];

		if (!data[i]) {
			tally.marks++;
			tally.idle_marks += marked;
			continue;
		}
		tally.bytes++;
		tally.unmarked_gaps += !marked && data[i] != successor(last);
		tally.idle_marks += marked && data[i] == successor(last);
		last = data[i];
	}
	return tally;
}

TEST(a_late_interrupt_leaves_one_mark)
{
	unsigned int baud = chip()->fast_baud;
	unsigned int fifo = chip()->rx_fifo;
	uint64_t char_ns = 10 * SECOND / baud, shortest = (fifo - 1) * char_ns;
	int fd = far_open(PORT_A, baud, "8N1");
	size_t marks = 0, burst = BURST_NS / char_ns;

	for (uint64_t delay = shortest; delay < shortest + 5 * char_ns; delay += char_ns / 6) {
		uint64_t lost = tester_count(0, COUNT_OVERRUNS), start = tester_now() + 5 * MS;
		int counted = port_counts(fd).overrun;
		struct tally tally;

		send_counting(PORT_A, start, burst);
		tester_spin_until(start);
		delay_next_interrupt(delay);
		tally = read_counting(fd);

		lost = tester_count(0, COUNT_OVERRUNS) - lost;
		EXPECT_EQ(burst, tally.bytes + lost);
		EXPECT_EQ(!!lost, tally.marks);
		EXPECT_EQ(tally.marks, port_counts(fd).overrun - counted);
		EXPECT_EQ(0, tally.unmarked_gaps + tally.idle_marks)
			TH_LOG("after a delay of %" PRIu64 " ns", delay);
		marks += tally.marks;
	}
	EXPECT_LT(0, marks);
}

TEST(a_flood_on_both_ports_leaves_time_for_tasks)
{
	uint64_t start, worst = 0, lost[2];
	int fd[2], counted[2];

	if (!chip()->has_mr0)
		SKIP(return, "this chip is too slow to flood this CPU");

	for (int port = PORT_A; port <= PORT_B; port++) {
		fd[port] = far_open(port, 230400, "8N1");
		counted[port] = port_counts(fd[port]).overrun;
		lost[port] = tester_count(0, COUNT_OVERRUNS_A + port);
	}
	start = tester_now() + 50 * MS;
	for (int port = PORT_A; port <= PORT_B; port++)
		send_counting(port, start, FLOOD_BYTES);

	while (tester_port_count(PORT_B, PORT_QUEUED)) {
		uint64_t before = now_ns();

		sleep_ns(MS);
		if (now_ns() - before > worst)
			worst = now_ns() - before;
	}
	TH_LOG("a task waited for %" PRIu64 " us at most", worst / 1000);
	EXPECT_GT(100 * MS, worst);
	EXPECT_LT(0, log_count("too fast for this CPU"));
	EXPECT_GE(24, log_count("too fast for this CPU"));

	for (int port = PORT_A; port <= PORT_B; port++) {
		struct tally tally = read_counting(fd[port]);

		lost[port] = tester_count(0, COUNT_OVERRUNS_A + port) - lost[port];
		TH_LOG("%zu bytes, %zu marks, %" PRIu64 " lost", tally.bytes, tally.marks,
		       lost[port]);
		EXPECT_EQ(FLOOD_BYTES, tally.bytes + lost[port]);
		EXPECT_EQ(tally.marks, port_counts(fd[port]).overrun - counted[port]);
		EXPECT_EQ(0, tally.unmarked_gaps);
	}
	for (int port = PORT_A; port <= PORT_B; port++)
		EXPECT_TRUE(far_exchange(port, fd[port], "8N1", 64));
}

TEST(a_shell_answers_in_an_endless_flood)
{
	uint64_t start;
	int fd[2];

	if (!chip()->has_mr0)
		SKIP(return, "this chip is too slow to flood this CPU");

	for (int port = PORT_A; port <= PORT_B; port++)
		fd[port] = far_open(port, 230400, "8N1");
	for (int port = PORT_A; port <= PORT_B; port++)
		tester_send_stream(port, 1, TESTER_ENDLESS);
	sleep_ns(20 * MS);

	start = now_ns();
	EXPECT_EQ(0, shell("test $(echo answer | tr a-z A-Z) = ANSWER"));
	EXPECT_GT(SECOND, now_ns() - start);
	for (int port = PORT_A; port <= PORT_B; port++) {
		EXPECT_LT(0, port_counts(fd[port]).overrun);
		tester_send_stop(port);
	}
}

TEST_HARNESS_MAIN
