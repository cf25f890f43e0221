// SPDX-License-Identifier: GPL-2.0
/* The receive policy, fed by an imagined line and handler */
#include <kunit/test.h>
#include <linux/module.h>

#include "../../driver/rx_policy.h"

#define MODBUS_PAUSE_NS	1750000U

static const struct sc26c92_type fifo3 = { .rx_fifo = 3, .triggers = { 1 } };
static const struct sc26c92_type fifo8 = { .rx_fifo = 8, .triggers = { 1, 3, 6, 8 } };
static const struct sc26c92_type fifo16 = { .rx_fifo = 16, .triggers = { 1, 6, 12, 16 } };

struct line {
	struct sc26c92_rx_policy policy;
	const struct sc26c92_type *type;
	struct rx_settings settings;
	ktime_t now;
	ktime_t deadline;	/* of the wait that the policy last asked for, or 0 */
	u32 read_ns;
	unsigned int wakes, timer_moves;
};

static void set_rate(struct line *line, unsigned int baud)
{
	line->settings.bit_ns = NSEC_PER_SEC / baud;
	line->settings.char_ns = 10 * line->settings.bit_ns;
	rx_policy_set(&line->policy, line->type, &line->settings);
}

static struct line line_with(const struct sc26c92_type *type, unsigned int baud,
			     struct rx_settings settings)
{
	struct line line = { .type = type, .settings = settings, .now = NSEC_PER_SEC };

	set_rate(&line, baud);
	return line;
}

static struct line line_at(const struct sc26c92_type *type, unsigned int baud)
{
	return line_with(type, baud, (struct rx_settings){ });
}

static unsigned int level(const struct line *line)
{
	return line->type->triggers[line->policy.code];
}

/* The line brings @count bytes, and then the handler comes. */
static void interrupt(struct line *line, unsigned int count)
{
	s32 left_ns, wait_ns;
	ktime_t clock;

	line->now += (u64)count * line->settings.char_ns;
	clock = line->now;
	if (line->settings.tick_clock)
		clock = div_u64(line->now, TICK_NSEC) * TICK_NSEC;

	left_ns = line->deadline > clock ? line->deadline - clock : 0;
	wait_ns = rx_policy_input(&line->policy, line->type, clock, count, line->read_ns, left_ns);
	line->deadline = wait_ns ? clock + wait_ns : 0;
	line->wakes += !wait_ns;
	line->timer_moves += wait_ns && wait_ns != left_ns;
}

/* At least @len bytes, for a handler that is never late */
static void burst(struct line *line, unsigned int len)
{
	for (unsigned int done = 0, count; done < len; done += count) {
		count = level(line);
		interrupt(line, count);
	}
}

static unsigned int stream_level(struct line line)
{
	burst(&line, 1100);
	return level(&line);
}

static void a_stream_begins_after_1_kib(struct kunit *test)
{
	struct line line = line_at(&fifo8, 115200);

	burst(&line, 1024);
	KUNIT_EXPECT_EQ(test, 1024, line.wakes);
	KUNIT_EXPECT_EQ(test, 1, level(&line));

	/* More than the count of its bytes can hold */
	burst(&line, 200000);
	KUNIT_EXPECT_EQ(test, 1024, line.wakes);
	KUNIT_EXPECT_EQ(test, 6, level(&line));
}

static bool frames_stay_messages(unsigned int baud, bool tick_clock, unsigned int len)
{
	struct rx_settings settings = { .tick_clock = tick_clock };
	struct line line = line_with(&fifo8, baud, settings);

	for (int frame = 0; frame < 100; frame++) {
		burst(&line, len);
		line.now += max(line.settings.char_ns * 7 / 2, MODBUS_PAUSE_NS);
	}
	return line.wakes == 100 * len;
}

static void modbus_pauses_part_messages_on_any_clock(struct kunit *test)
{
	for (unsigned int baud = 1200; baud <= 230400; baud *= 2) {
		for (unsigned int len = 16; len <= 1024; len *= 4) {
			KUNIT_EXPECT_TRUE(test, frames_stay_messages(baud, false, len));
			KUNIT_EXPECT_TRUE_MSG(test, frames_stay_messages(baud, true, len),
					      "%u bytes at %u baud", len, baud);
		}
	}
}

static void a_clock_of_ticks_does_not_break_a_stream(struct kunit *test)
{
	struct rx_settings settings = { .tick_clock = true };

	for (unsigned int baud = 9600; baud <= 230400; baud *= 2) {
		struct line line = line_with(&fifo8, baud, settings);

		burst(&line, 20000);
		/* The first tick may look like a silence. */
		KUNIT_EXPECT_LE_MSG(test, line.wakes, 2048 + 250, "%u baud", baud);
	}
}

static void a_pause_ends_a_stream_wherever_the_watchdog_cuts_it(struct kunit *test)
{
	for (u32 first_ns = 0; first_ns <= MODBUS_PAUSE_NS; first_ns += MODBUS_PAUSE_NS / 50) {
		struct line line = line_at(&fifo8, 76800);

		burst(&line, 2000);
		line.now += first_ns;
		interrupt(&line, 2);
		line.now += MODBUS_PAUSE_NS - first_ns;
		interrupt(&line, level(&line));
		KUNIT_EXPECT_EQ(test, 0, line.deadline);
		KUNIT_EXPECT_EQ(test, 1, level(&line));
	}
}

/* 32 bits of nanoseconds wrap after 4.3 s. */
static void a_pause_of_any_length_ends_a_stream(struct kunit *test)
{
	for (u64 pause_ns = BIT(21); pause_ns <= BIT_ULL(56); pause_ns *= 2) {
		struct line line = line_at(&fifo8, 9600);

		burst(&line, 1100);
		line.now += pause_ns;
		interrupt(&line, 1);
		KUNIT_EXPECT_EQ(test, 0, line.deadline);
	}
}

static void the_deadline_keeps_the_promise_and_seldom_moves(struct kunit *test)
{
	for (unsigned int baud = 2400; baud <= 19200; baud *= 2) {
		struct line line = line_at(&fifo8, baud);

		burst(&line, 1024);
		for (int i = 0; i < 600; i++) {
			interrupt(&line, 1);
			KUNIT_ASSERT_GT(test, line.deadline, line.now + line.settings.char_ns);
			KUNIT_ASSERT_LT(test, line.deadline, line.now + 10 * line.settings.char_ns);
		}
		KUNIT_EXPECT_LE(test, line.timer_moves, 101);
		/* The longest that the reader hears nothing, against VTIME's unit */
		KUNIT_EXPECT_LT(test, line.policy.batch * line.settings.char_ns +
				end_wait_ns(&line.policy), NSEC_PER_SEC / 10);
	}
}

static void the_level_suits_the_rate_and_the_fifo(struct kunit *test)
{
	/* The watchdog would hold up a message that follows. */
	KUNIT_EXPECT_EQ(test, 1, stream_level(line_at(&fifo8, 28800)));
	KUNIT_EXPECT_EQ(test, 6, stream_level(line_at(&fifo8, 38400)));
	/* Three characters no longer last 250 us. */
	KUNIT_EXPECT_EQ(test, 3, stream_level(line_at(&fifo8, 230400)));
	KUNIT_EXPECT_EQ(test, 1, stream_level(line_at(&fifo8, 460800)));
	KUNIT_EXPECT_EQ(test, 12, stream_level(line_at(&fifo16, 115200)));
	KUNIT_EXPECT_EQ(test, 1, stream_level(line_at(&fifo3, 38400)));
}

static void the_level_backs_off_and_stays_there(struct kunit *test)
{
	struct line line = line_at(&fifo8, 115200);

	burst(&line, 2000);
	interrupt(&line, level(&line) + 1);
	KUNIT_EXPECT_EQ(test, 3, level(&line));
	interrupt(&line, level(&line) + 2);
	KUNIT_EXPECT_EQ(test, 1, level(&line));

	line.now += NSEC_PER_SEC;
	KUNIT_EXPECT_EQ(test, 1, stream_level(line));
	set_rate(&line, 57600);
	KUNIT_EXPECT_EQ(test, 6, stream_level(line));
}

static void lateness_in_a_message_counts_too(struct kunit *test)
{
	struct line line = line_at(&fifo8, 115200);

	interrupt(&line, 3);
	KUNIT_EXPECT_EQ(test, 1, stream_level(line));
}

static void only_output_on_a_strained_cpu_forces_a_deeper_level(struct kunit *test)
{
	struct line line = line_at(&fifo8, 115200);

	interrupt(&line, 5);
	line.read_ns = line.settings.char_ns / 20;
	burst(&line, 2000);
	KUNIT_EXPECT_EQ(test, 1, level(&line));

	line.read_ns = line.settings.char_ns / 5;
	burst(&line, 500);
	KUNIT_EXPECT_EQ(test, 3, level(&line));

	line.read_ns = 0;
	burst(&line, 500);
	KUNIT_EXPECT_EQ(test, 1, level(&line));
}

static void a_users_wish_turns_batches_off(struct kunit *test)
{
	struct line lines[] = {
		line_with(&fifo8, 115200, (struct rx_settings){ .prompt = true }),
		line_with(&fifo8, 115200, (struct rx_settings){ .level = 1 }),
		line_with(&fifo8, 115200, (struct rx_settings){ .level = 7 }),
		line_with(&fifo8, 9600, (struct rx_settings){ .level = 200, .prompt = true }),
	};
	static const unsigned int levels[] = { 1, 1, 6, 8 };

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		burst(&lines[i], 2400);
		rx_policy_idle(&lines[i].policy);
		KUNIT_EXPECT_EQ(test, levels[i], level(&lines[i]));
		KUNIT_EXPECT_EQ(test, 2400 / levels[i], lines[i].wakes);
	}
}

static void urgent_bytes_are_batched_at_level_1(struct kunit *test)
{
	struct line line = line_with(&fifo8, 115200, (struct rx_settings){ .urgent = true });

	burst(&line, 2000);
	KUNIT_EXPECT_EQ(test, 1, level(&line));
	KUNIT_EXPECT_EQ(test, 1024, line.wakes);
}

/* A character at 5 baud takes 2 s, and eight of them overflow 32 bits. */
static void the_slowest_rates_hold_nothing_back(struct kunit *test)
{
	for (unsigned int baud = 3; baud <= 1200; baud++) {
		struct line line = line_at(&fifo16, baud);

		burst(&line, 1100);
		KUNIT_EXPECT_EQ(test, 1100, line.wakes);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_stream_begins_after_1_kib),
	KUNIT_CASE(modbus_pauses_part_messages_on_any_clock),
	KUNIT_CASE(a_clock_of_ticks_does_not_break_a_stream),
	KUNIT_CASE(a_pause_ends_a_stream_wherever_the_watchdog_cuts_it),
	KUNIT_CASE(a_pause_of_any_length_ends_a_stream),
	KUNIT_CASE(the_deadline_keeps_the_promise_and_seldom_moves),
	KUNIT_CASE(the_level_suits_the_rate_and_the_fifo),
	KUNIT_CASE(the_level_backs_off_and_stays_there),
	KUNIT_CASE(lateness_in_a_message_counts_too),
	KUNIT_CASE(only_output_on_a_strained_cpu_forces_a_deeper_level),
	KUNIT_CASE(a_users_wish_turns_batches_off),
	KUNIT_CASE(urgent_bytes_are_batched_at_level_1),
	KUNIT_CASE(the_slowest_rates_hold_nothing_back),
	{ }
};

static struct kunit_suite suite = {
	.name = "sc26c92-rx-policy",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the SC26C92 driver's receive policy");
MODULE_LICENSE("GPL");
