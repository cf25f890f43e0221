/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The receive policy, in functions that touch neither the chip nor the clock. It
 * runs at every interrupt, so it is inline and reckons in 32 bits.
 *
 * Every burst begins as a message: each byte interrupts, and wakes the reader.
 * One that runs unbroken for MESSAGE_BYTES is a stream. Its reader is woken
 * seldom, since that costs several times what an interrupt does. Its trigger
 * level goes only as deep as the handler's worst lateness leaves room for.
 */
#ifndef SC26C92_RX_POLICY_H
#define SC26C92_RX_POLICY_H

#include <linux/jiffies.h>
#include <linux/ktime.h>
#include <linux/minmax.h>

#include "types.h"

#define MESSAGE_BYTES		1024

/*
 * A silence that ends a burst. Modbus frames are 3.5 characters or 1.75 ms apart,
 * and a tick or the watchdog's interrupt may cut that pause in two.
 */
#define SILENCE_HALF_CHARS	3
#define SILENCE_NS		850000U

/* A stream's end is due in 10 characters or 2 ms. The rest of that is for the wake-up. */
#define END_CHARS		8
#define END_NS			1500000U

/* A batch is 10 characters or 20 ms, whichever is longer. */
#define BATCH_CHARS		10U
#define BATCH_NS		20000000U
#define MAX_BATCH_BYTES		128U
/* A batch and the wait for the end together must not make a reader with VTIME at 1 give up. */
#define MAX_GAP_NS		90000000U

/* A short message that follows a stream waits for the watchdog, and is due in 2 ms. */
#define WATCHDOG_BITS		64
#define MAX_WATCHDOG_NS		1800000U

/* The FIFO must last for this interrupt latency, and for this multiple of the worst one seen. */
#define SC26C92_LATENCY_NS	250000U
#define LATENESS_MARGIN		3

/*
 * Reading the FIFO is about a quarter of an interrupt. If that takes a tenth of a character's
 * time, the CPU is strained: at level 1 it would leave no time for the tasks that write.
 */
#define SLOW_READS_PER_CHAR	10
#define MAX_STRAIN		63

/* A "code" is an index into the chip's trigger levels. */
struct sc26c92_rx_policy {
	ktime_t line_time;	/* when the last character ended, as far as is known */
	u32 char_ns;
	u16 burst;		/* bytes since the line was silent; it stops counting in a stream */
	bool tick_clock;
	u8 batch;		/* the bytes that are worth a wake-up, or 0 to hold none */
	u8 code;		/* the level to use now */
	u8 deepest_code;	/* the most that the settings allow a stream */
	u8 worst_late;		/* in characters */
	u8 strain;		/* how many more reads were slow than quick, beside output */
};

/**
 * struct rx_settings - what the policy has to serve
 * @char_ns: a character's time on the wire
 * @bit_ns: a bit's
 * @level: the trigger level that the user wants, or 0
 * @urgent: the handler must see each byte at once
 * @prompt: so must the line discipline
 * @tick_clock: the times that the policy is given move only with the tick
 */
struct rx_settings {
	u32 char_ns;
	u32 bit_ns;
	u8 level;
	bool urgent;
	bool prompt;
	bool tick_clock;
};

/* The characters that fit after the interrupt. The shift register holds one. */
static inline unsigned int slack_chars(const struct sc26c92_type *type, unsigned int code)
{
	return type->rx_fifo + 1 - type->triggers[code];
}

/* Only a port that batches gets here, so 32 bits hold the times of 32 characters. */
static inline u32 end_wait_ns(const struct sc26c92_rx_policy *policy)
{
	return max(END_CHARS * policy->char_ns, END_NS);
}

/* The level must leave the planned slack, and fill before a stream seems to have ended. */
static inline bool suits_streams(const struct sc26c92_rx_policy *policy,
				 const struct sc26c92_type *type, unsigned int code)
{
	return slack_chars(type, code) * policy->char_ns >= SC26C92_LATENCY_NS &&
	       type->triggers[code] * policy->char_ns < end_wait_ns(policy);
}

/* The wait is over, and a message may come next. */
static inline void rx_policy_idle(struct sc26c92_rx_policy *policy)
{
	/* A port that never batches has one level, which may be the user's. */
	if (policy->batch)
		policy->code = 0;
}

/* What follows is another sender's, even with no silence between. */
static inline void rx_policy_end_burst(struct sc26c92_rx_policy *policy)
{
	policy->burst = 0;
}

/* Begins a message, and forgets how late the handler has been. */
static inline void rx_policy_set(struct sc26c92_rx_policy *policy, const struct sc26c92_type *type,
				 const struct rx_settings *settings)
{
	u32 char_ns = settings->char_ns;
	/* Whoever sets a level expects to hear of the data at that level. */
	bool batches = !settings->level && !settings->prompt &&
		       char_ns && char_ns < MAX_GAP_NS / (BATCH_CHARS + END_CHARS);
	bool may_go_deep = batches && !settings->urgent &&
			   settings->bit_ns <= MAX_WATCHDOG_NS / WATCHDOG_BITS;

	*policy = (struct sc26c92_rx_policy){
		.char_ns = char_ns,
		.tick_clock = settings->tick_clock,
	};

	for (unsigned int code = 1; code < SC26C92_NR_TRIGGERS && type->triggers[code]; code++) {
		if (type->triggers[code] <= settings->level)
			policy->code = code;
		if (may_go_deep && suits_streams(policy, type, code))
			policy->deepest_code = code;
	}

	if (batches)
		policy->batch = clamp(BATCH_NS / char_ns, BATCH_CHARS, MAX_BATCH_BYTES);
}

static inline void judge_handler(struct sc26c92_rx_policy *policy, const struct sc26c92_type *type,
				 unsigned int count, u32 read_ns)
{
	/* What it finds beyond the level came while it was on its way. */
	int late = count - type->triggers[policy->code];

	if (late > policy->worst_late)
		policy->worst_late = late;

	/* A deeper level's read says nothing of what level 1 would cost. */
	if (policy->code && read_ns)
		return;
	if (read_ns > policy->char_ns / SLOW_READS_PER_CHAR)
		policy->strain += policy->strain < MAX_STRAIN;
	else
		policy->strain -= policy->strain > 0;
}

static inline unsigned int stream_code(const struct sc26c92_rx_policy *policy,
				       const struct sc26c92_type *type)
{
	/* A strained CPU takes the second level, however late it is. */
	unsigned int least = policy->strain > MAX_STRAIN / 2;
	/* Lateness shows only in whole characters, so it may be one more. */
	unsigned int needed = LATENESS_MARGIN * (policy->worst_late + 1);
	unsigned int code = policy->deepest_code;

	while (code > least && slack_chars(type, code) < needed)
		code--;
	return code;
}

/**
 * rx_policy_input - take note of an interrupt, and choose the next trigger level
 * @policy: the port's
 * @type: the chip's
 * @now: when the handler began to read
 * @count: the bytes that it found
 * @read_ns: how long that took, or 0 if the port has no output
 * @left_ns: what is left of the last wait that this asked for, or 0
 *
 * Return: 0 if the reader is to be woken now. Otherwise that can wait for a whole
 * batch, or for the time returned. This is @left_ns for as long as that will do,
 * since moving a timer costs as much as an interrupt.
 */
static inline s32 rx_policy_input(struct sc26c92_rx_policy *policy, const struct sc26c92_type *type,
				  ktime_t now, unsigned int count, u32 read_ns, s32 left_ns)
{
	s32 since_ns = min_t(s64, ktime_sub(now, policy->line_time), NSEC_PER_SEC);
	/* The time that the bytes do not account for */
	s32 silence_ns = since_ns - count * policy->char_ns;
	/* A clock that only counts ticks is behind the line by up to one. */
	s32 most_behind_ns = policy->tick_clock ? TICK_NSEC : 0;
	/* Such a clock also shows a pause only at the next tick, so a burst must be longer. */
	unsigned int message_bytes = MESSAGE_BYTES << policy->tick_clock;

	if (!policy->batch)
		return 0;
	judge_handler(policy, type, count, read_ns);

	/* Bytes that the clock has had no time for show how far behind it is. */
	policy->line_time = ktime_add_ns(now, (u32)clamp(-silence_ns, 0, most_behind_ns));
	silence_ns = max(silence_ns, 0);
	if ((u32)silence_ns >= max(SILENCE_HALF_CHARS * policy->char_ns / 2, SILENCE_NS))
		policy->burst = 0;
	if (policy->burst <= message_bytes)
		policy->burst += count;
	if (policy->burst <= message_bytes) {
		policy->code = 0;
		return 0;
	}

	policy->code = stream_code(policy, type);
	/* The next interrupt should come as long after this one, give or take a character. */
	count = max_t(unsigned int, count, type->triggers[policy->code]);
	if (left_ns > (s32)((count + 1) * policy->char_ns))
		return left_ns;
	/* Count from the last byte, which came before now if this is the watchdog's interrupt. */
	return end_wait_ns(policy) - silence_ns;
}

#endif
