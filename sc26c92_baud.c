// SPDX-License-Identifier: GPL-2.0
/*
 * The rate planner: pure functions, with no register access.
 *
 * Four clocks draw on one choice of table and one counter/timer (C/T). To
 * serve a channel, the planner first finds every place to which the running
 * neighbour can be led without seeing another frequency. Then it takes the
 * place that leaves the best rate for the channel that asked.
 */
#include <linux/bits.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "sc26c92_baud.h"
#include "sc26c92_regs.h"

#define OVERSAMPLING	16
#define PPM		1000000
/* Above any rate of any chip, and low enough for errors to differ */
#define MAX_BAUD	16000000

/* From X1 to the 16X clock, by CSR code */
static const u16 brg_divisor[SC26C92_NR_TABLES][CSR_TABLE_CODES] = {
	{ 4608, 2096, 1712, 1152, 768, 384, 192, 220, 96, 48,  32, 24,  6 },
	{ 3072, 2096, 1712, 1536, 768, 384, 192, 115, 96, 48, 128, 24, 12 },
	{  768, 2096, 1712,  192, 128,  64,  32, 220, 16,  8,  32,  4,  1 },
	{  512, 2096, 1712,  256, 128,  64,  32, 115, 16,  8, 128,  4,  2 },
	{   48,  262,  214,   12,   8,   4,   2, 220,  4, 48,   4, 24,  6 },
	{   32,  262,  214,   16,   8,   4,   2, 115,  4, 48,  16, 24, 12 },
};

/* Lower leaves a neighbour more room: the C/T cannot make the fastest rates. */
static const u8 table_rank[SC26C92_NR_TABLES] = {
	[SC26C92_EXTENDED_I_1] = 0,
	[SC26C92_EXTENDED_II_1] = 1,
	[SC26C92_EXTENDED_II_2] = 2,
	[SC26C92_EXTENDED_I_2] = 3,
	[SC26C92_NORMAL_1] = 4,
	[SC26C92_NORMAL_2] = 5,
};

static const u8 timer_modes[] = {
	ACR_TIMER_X1, ACR_TIMER_X1_DIV16, ACR_TIMER_IP2, ACR_TIMER_IP2_DIV16,
};

/* A plan that the neighbour can reach, and how */
struct place {
	struct sc26c92_plan plan;
	u8 from;
	u8 steps;
	bool moved;
};

/* What counts against a plan, gravest first */
enum cost {
	COST_WORST_ERROR,
	COST_TOTAL_ERROR,
	COST_NEIGHBOUR_MOVED,
	COST_STEPS,
	COST_TAKES_TIMER,
	COST_TABLE_RANK,
	NR_COSTS
};

struct search {
	const struct sc26c92_clocks *clocks;
	unsigned int channel;
	const u32 *baud;
	struct place places[SC26C92_NR_PLACES];
	unsigned int nr_places;
	const struct place *best_place;
	struct sc26c92_plan best;
	u32 best_cost[NR_COSTS];
};

static struct sc26c92_rate timer_rate(const struct sc26c92_clocks *clocks,
				      struct sc26c92_timer timer)
{
	bool x1 = timer.mode == ACR_TIMER_X1 || timer.mode == ACR_TIMER_X1_DIV16;
	bool div16 = timer.mode == ACR_TIMER_X1_DIV16 || timer.mode == ACR_TIMER_IP2_DIV16;

	/* The preset counts half a period. */
	return (struct sc26c92_rate){
		.hz = x1 ? clocks->x1_hz : clocks->timer_pin_hz,
		.divisor = OVERSAMPLING * 2 * timer.preset * (div16 ? 16 : 1),
	};
}

/* The slowest setting of the C/T in @mode that reaches @rate, or else the fastest */
static struct sc26c92_timer timer_at_least(const struct sc26c92_clocks *clocks,
					   u8 mode, struct sc26c92_rate rate)
{
	struct sc26c92_timer timer = { .mode = mode, .preset = 1 };
	struct sc26c92_rate top = timer_rate(clocks, timer);
	u64 preset = div64_u64((u64)top.hz * rate.divisor, (u64)top.divisor * rate.hz);

	timer.preset = clamp_t(u64, preset, clocks->min_preset, U16_MAX);
	return timer;
}

static struct sc26c92_rate table_rate(const struct sc26c92_clocks *clocks,
				      unsigned int table, unsigned int code)
{
	return (struct sc26c92_rate){
		.hz = clocks->codes[table] & BIT(code) ? clocks->x1_hz : 0,
		.divisor = OVERSAMPLING * brg_divisor[table][code],
	};
}

/* The rate of one clock under @plan; its hz is 0 if it has no usable source. */
struct sc26c92_rate sc26c92_baud_rate(const struct sc26c92_clocks *clocks,
				      const struct sc26c92_plan *plan,
				      unsigned int channel, unsigned int dir)
{
	unsigned int code = plan->code[channel][dir];
	bool pin_1x = clocks->pin_1x[channel];
	struct sc26c92_rate rate = { .hz = 0, .divisor = 1 };

	if (code < CSR_TABLE_CODES)
		return table_rate(clocks, plan->table, code);
	if (code == CSR_TIMER && plan->timer.preset)
		return timer_rate(clocks, plan->timer);
	if (code == (pin_1x ? CSR_PIN_1X : CSR_PIN_16X)) {
		rate.hz = clocks->pin_hz[channel][dir];
		rate.divisor = pin_1x ? 1 : OVERSAMPLING;
	}
	return rate;
}

/* A request as a rate. B134 stands for 134.5 baud. */
static struct sc26c92_rate wanted(u32 baud)
{
	return (struct sc26c92_rate){
		.hz = 2 * clamp_t(u32, baud, 1, MAX_BAUD) + (baud == 134),
		.divisor = 2,
	};
}

/* In parts per million of @baud; 0 only if exact, U32_MAX if there is no clock */
u32 sc26c92_baud_error(struct sc26c92_rate rate, u32 baud)
{
	struct sc26c92_rate want = wanted(baud);
	u64 is = (u64)rate.hz * want.divisor;
	u64 should = (u64)want.hz * rate.divisor;
	u64 off = is > should ? is - should : should - is;

	if (!rate.hz)
		return U32_MAX;
	if (!off)
		return 0;
	return clamp_t(u64, mul_u64_u64_div_u64(off, PPM, should), 1, S32_MAX);
}

/* A bit for each direction of @channel that runs from the C/T */
static unsigned int on_timer(const struct sc26c92_plan *plan, unsigned int channel)
{
	return (plan->code[channel][SC26C92_RX] == CSR_TIMER) << SC26C92_RX |
	       (plan->code[channel][SC26C92_TX] == CSR_TIMER) << SC26C92_TX;
}

static bool find_timer(const struct sc26c92_clocks *clocks, struct sc26c92_rate rate,
		       struct sc26c92_timer *timer)
{
	for (unsigned int i = 0; clocks->min_preset && i < ARRAY_SIZE(timer_modes); i++) {
		*timer = timer_at_least(clocks, timer_modes[i], rate);
		if (same_rate(timer_rate(clocks, *timer), rate))
			return true;
	}
	return false;
}

/* Finds a code that means @rate in both tables, and keeps *@code if it does. */
static bool find_code(const struct sc26c92_clocks *clocks, struct sc26c92_rate rate,
		      unsigned int table_a, unsigned int table_b, u8 *code)
{
	for (unsigned int i = 0; i < CSR_TABLE_CODES; i++) {
		unsigned int try = (*code + i) % CSR_TABLE_CODES;

		if (same_rate(table_rate(clocks, table_a, try), rate) &&
		    same_rate(table_rate(clocks, table_b, try), rate)) {
			*code = try;
			return true;
		}
	}
	return false;
}

/*
 * Makes @to the plan one step from @from that has @table, and the neighbour's
 * @timer_dirs on the C/T. Fails if the neighbour would notice.
 */
static bool step(const struct search *s, const struct sc26c92_plan *from,
		 unsigned int table, unsigned int timer_dirs, struct sc26c92_plan *to)
{
	bool new_set = SC26C92_TABLE_SET(table) != SC26C92_TABLE_SET(from->table);
	bool new_group = SC26C92_TABLE_GROUP(table) != SC26C92_TABLE_GROUP(from->table);
	const struct sc26c92_clocks *clocks = s->clocks;
	unsigned int other = !s->channel;
	bool timer_held = on_timer(from, other);

	/* Set and group are two writes, with a third table between them. */
	if (!clocks->codes[table] || (new_set && (new_group || clocks->pinned)))
		return false;

	*to = *from;
	to->table = table;
	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++) {
		struct sc26c92_rate rate = sc26c92_baud_rate(clocks, from, other, dir);
		u8 *code = &to->code[other][dir];

		if (*code > CSR_TIMER) {
			if (timer_dirs & BIT(dir))
				return false;
		} else if (timer_dirs & BIT(dir)) {
			if (timer_held ? !same_rate(timer_rate(clocks, to->timer), rate) :
					 !find_timer(clocks, rate, &to->timer))
				return false;
			timer_held = true;
			*code = CSR_TIMER;
		} else if (!find_code(clocks, rate, from->table, table, code)) {
			return false;
		}
		if (clocks->pinned && *code != from->code[other][dir])
			return false;
	}
	return true;
}

/* Breadth first, so that each place is reached by its shortest route */
static void find_places(struct search *s, const struct sc26c92_plan *now)
{
	unsigned int other = !s->channel;
	u32 seen = BIT(now->table + SC26C92_NR_TABLES * on_timer(now, other));

	s->places[s->nr_places++].plan = *now;
	for (unsigned int i = 0; i < s->nr_places; i++) {
		const struct place *from = &s->places[i];

		for (unsigned int id = 0; id < SC26C92_NR_PLACES; id++) {
			struct place to = { .from = i, .steps = from->steps + 1 };

			if (seen & BIT(id) || !step(s, &from->plan, id % SC26C92_NR_TABLES,
						    id / SC26C92_NR_TABLES, &to.plan))
				continue;
			to.moved = from->moved;
			for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
				to.moved |= to.plan.code[other][dir] != now->code[other][dir];
			seen |= BIT(id);
			s->places[s->nr_places++] = to;
		}
	}
}

/* With no neighbour running, every table is at hand. */
static void list_tables(struct search *s, const struct sc26c92_plan *now)
{
	for (unsigned int table = 0; table < SC26C92_NR_TABLES; table++) {
		if (!s->clocks->codes[table])
			continue;
		s->places[s->nr_places].plan = *now;
		s->places[s->nr_places++].plan.table = table;
	}
}

/* Gives @dir the nearest source in @plan, and returns its error. */
static u32 choose_code(const struct search *s, struct sc26c92_plan *plan, unsigned int dir)
{
	u8 *code = &plan->code[s->channel][dir];
	u32 least = U32_MAX;
	u8 best = 0;

	/* The first wins a tie: a pin costs the neighbour nothing, the C/T most. */
	for (unsigned int i = 0; i <= CSR_PIN_1X; i++) {
		u32 error;

		*code = (CSR_PIN_16X + i) % (CSR_PIN_1X + 1);
		error = sc26c92_baud_error(sc26c92_baud_rate(s->clocks, plan, s->channel, dir),
					   s->baud[dir]);
		if (error < least) {
			least = error;
			best = *code;
		}
	}
	*code = best;
	return least;
}

static void consider(struct search *s, const struct place *place, struct sc26c92_timer timer)
{
	struct sc26c92_plan plan = place->plan;
	u32 cost[NR_COSTS], rx, tx;
	unsigned int i = 0;

	plan.timer = timer;
	rx = choose_code(s, &plan, SC26C92_RX);
	tx = choose_code(s, &plan, SC26C92_TX);
	if (!on_timer(&plan, s->channel))
		plan.timer = place->plan.timer;

	cost[COST_WORST_ERROR] = max(rx, tx);
	cost[COST_TOTAL_ERROR] = rx + tx;
	cost[COST_NEIGHBOUR_MOVED] = place->moved;
	cost[COST_STEPS] = place->steps;
	cost[COST_TAKES_TIMER] = !!on_timer(&plan, s->channel);
	cost[COST_TABLE_RANK] = table_rank[plan.table];

	while (i < NR_COSTS - 1 && cost[i] == s->best_cost[i])
		i++;
	if (s->best_place && cost[i] >= s->best_cost[i])
		return;
	s->best_place = place;
	s->best = plan;
	for (; i < NR_COSTS; i++)
		s->best_cost[i] = cost[i];
}

/* Tries the C/T just above and just below @rate, from each of its sources. */
static void consider_timers(struct search *s, const struct place *place,
			    struct sc26c92_rate rate)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(timer_modes); i++) {
		struct sc26c92_timer timer = timer_at_least(s->clocks, timer_modes[i], rate);

		if (!timer_rate(s->clocks, timer).hz)
			continue;
		consider(s, place, timer);
		if (timer.preset < U16_MAX) {
			timer.preset++;
			consider(s, place, timer);
		}
	}
}

/* The rate that is equally far off from both, should they share the C/T */
static struct sc26c92_rate between(struct sc26c92_rate a, struct sc26c92_rate b)
{
	return (struct sc26c92_rate){
		.hz = div_u64(2ULL * 64 * a.hz * b.hz, a.hz + b.hz),
		.divisor = 64 * a.divisor,
	};
}

/**
 * sc26c92_baud_plan() - find the best rates for one channel
 * @clocks: the sources
 * @now: the chip's present state
 * @channel: the channel that asks; it must be stopped while @route is taken
 * @neighbour_runs: the other channel must keep its rates
 * @baud: the rates wanted
 * @route: the answer
 *
 * Return: the error of the worse direction, in parts per million. There is
 * always a route; whether it comes near enough is for the caller to say.
 */
u32 sc26c92_baud_plan(const struct sc26c92_clocks *clocks,
		      const struct sc26c92_plan *now, unsigned int channel,
		      bool neighbour_runs, const u32 baud[SC26C92_NR_DIRECTIONS],
		      struct sc26c92_route *route)
{
	struct search s = { .clocks = clocks, .channel = channel, .baud = baud };
	struct sc26c92_rate rx = wanted(baud[SC26C92_RX]);
	struct sc26c92_rate tx = wanted(baud[SC26C92_TX]);
	const struct place *place;

	if (neighbour_runs)
		find_places(&s, now);
	else
		list_tables(&s, now);

	for (place = s.places; place < s.places + s.nr_places; place++) {
		consider(&s, place, place->plan.timer);
		if (!clocks->min_preset || (neighbour_runs && on_timer(&place->plan, !channel)))
			continue;
		consider_timers(&s, place, rx);
		if (rx.hz != tx.hz) {
			consider_timers(&s, place, tx);
			consider_timers(&s, place, between(rx, tx));
		}
	}

	route->steps = s.best_place->steps + 1;
	route->step[s.best_place->steps] = s.best;
	for (place = s.best_place; place->steps; place = &s.places[place->from])
		route->step[place->steps - 1] = place->plan;

	return s.best_cost[COST_WORST_ERROR];
}
