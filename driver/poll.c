// SPDX-License-Identifier: GPL-2.0
/* The timer that stands in for an interrupt that is not wired, or may be lost */
#include "../sc26c92.h"
#include "serve.h"

#define MAX_REST_NS		(20 * NSEC_PER_MSEC)
/*
 * Cap the measured timer latency at this multiple of a poll's run time: any more
 * is other code's. On PREEMPT_RT the timer runs in a thread, which costs more.
 */
#define MAX_LATENCY_POLLS	(IS_ENABLED(CONFIG_PREEMPT_RT) ? 32 : 8)

static bool is_polled(struct sc26c92_chip *chip)
{
	return !chip->board.irq || READ_ONCE(chip->irq.may_be_lost);
}

/* The time until the next poll, or 0 if nothing needs one */
static u32 poll_period(struct sc26c92_chip *chip)
{
	bool inputs_watched = sc26c92_shadow(chip, SC26C92_SHADOW_ACR) & ACR_DELTA_ENABLE;
	u32 period = inputs_watched ? SC26C92_MAX_POLL_NS : 0;

	lockdep_assert_held(&chip->poll.lock);

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		period = min_not_zero(period, READ_ONCE(chip->ports[channel].line.poll_ns));
	return READ_ONCE(chip->pm.asleep) || !is_polled(chip) ? 0 : period;
}

/*
 * The pause after a poll that leaves tasks as much of the CPU as polling takes. Entering
 * the timer took @late_ns, and setting it again and returning take up to twice that.
 */
static u32 rest_ns(struct sc26c92_poll *poll, s64 late_ns, s64 work_ns)
{
	u32 before = poll->rest_ns;
	/* Other code can slow a few polls in a row, so the pause grows in small steps. */
	s64 limit = min_t(u32, before + before / 8 + NSEC_PER_USEC, MAX_REST_NS);

	late_ns = clamp_t(s64, late_ns - hrtimer_resolution, 0, MAX_LATENCY_POLLS * work_ns);
	poll->rest_ns = min(3 * late_ns + work_ns, limit);

	/* If the clock moves only with the tick, a pause of 0 would run the timer for ever. */
	return max(min(before, poll->rest_ns), 1U);
}

static enum hrtimer_restart sc26c92_poll(struct hrtimer *timer)
{
	struct sc26c92_chip *chip = container_of(timer, struct sc26c92_chip, poll.timer);
	ktime_t start = ktime_get(), end, due;
	bool served = false;
	u32 period, rest;

	/* While we held a shared line, its other driver may have lost an edge. */
	if (sc26c92_serve(chip, &served) && chip->board.irq)
		irq_set_irqchip_state(chip->board.irq, IRQCHIP_STATE_PENDING, true);
	end = ktime_get();

	guard(raw_spinlock_irqsave)(&chip->poll.lock);
	period = poll_period(chip);
	/* sc26c92_poll_start() may have queued the timer, which rules out HRTIMER_RESTART. */
	if (!period || hrtimer_is_queued(timer))
		return HRTIMER_NORESTART;

	due = hrtimer_get_expires(timer);
	rest = rest_ns(&chip->poll, ktime_sub(start, due), ktime_sub(end, start));
	/* Count from when it was due, or each poll's own time would slow the pace. */
	hrtimer_start(timer, max(ktime_add_ns(due, period), ktime_add_ns(end, rest)),
		      HRTIMER_MODE_ABS);
	return HRTIMER_NORESTART;
}

/* Call when something may need polling, or need it sooner. It stops by itself. */
void sc26c92_poll_start(struct sc26c92_chip *chip)
{
	struct hrtimer *timer = &chip->poll.timer;
	u32 period;

	if (!is_polled(chip))
		return;

	guard(raw_spinlock_irqsave)(&chip->poll.lock);
	period = poll_period(chip);
	if (period && (!hrtimer_is_queued(timer) || hrtimer_get_remaining(timer) > period))
		hrtimer_start(timer, period, HRTIMER_MODE_REL);
}

static void stop_polling(void *timer)
{
	hrtimer_cancel(timer);
}

int sc26c92_poll_probe(struct sc26c92_chip *chip)
{
	raw_spin_lock_init(&chip->poll.lock);
	hrtimer_setup(&chip->poll.timer, sc26c92_poll, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	return devm_add_action_or_reset(chip->dev, stop_polling, &chip->poll.timer);
}
