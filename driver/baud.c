// SPDX-License-Identifier: GPL-2.0
/*
 * The rate planner: pure functions, with no register access.
 *
 * Four clocks draw on one choice of table and one counter/timer (C/T). To
 * serve a channel, the planner first finds every place to which the running
 * neighbour can be led without seeing another frequency. Then it takes the
 * place that leaves the best rate for the channel that asked.
 */
#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "baud.h"
#include "regs.h"

#define OVERSAMPLING	16

/* From X1 to the 16X clock, by CSR code */
static const u16 brg_divisor[SC26C92_NR_TABLES][CSR_TABLE_CODES] = {
	{ 4608, 2096, 1712, 1152, 768, 384, 192, 220, 96, 48,  32, 24,  6 },
	{ 3072, 2096, 1712, 1536, 768, 384, 192, 115, 96, 48, 128, 24, 12 },
	{  768, 2096, 1712,  192, 128,  64,  32, 220, 16,  8,  32,  4,  1 },
	{  512, 2096, 1712,  256, 128,  64,  32, 115, 16,  8, 128,  4,  2 },
	{   48,  262,  214,   12,   8,   4,   2, 220,  4, 48,   4, 24,  6 },
	{   32,  262,  214,   16,   8,   4,   2, 115,  4, 48,  16, 24, 12 },
};

/* Likewise with the extend bit set, by ACR[7] */
static const u16 extend_divisor[2][CSR_TABLE_CODES] = {
	{ 3072, 2096, 1712, 1536, 64, 16, 8, 4, 2, 48, 128, 24, 12 },
	{ 4608, 2096, 1712, 1152, 64, 16, 8, 4, 2, 48,  32, 24,  6 },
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

/* A source for one of the asking channel's clocks */
struct source {
	u32 error;
	u8 code;
};

/* A setting of the C/T, and its error for each of the asking channel's clocks */
struct candidate {
	struct sc26c92_timer timer;
	u32 error[SC26C92_NR_DIRECTIONS];
};

/* Each C/T source, above and below the input rate, the output rate and one between them */
#define MAX_CANDIDATES	(ARRAY_SIZE(timer_modes) * 2 * 3)

/* All that gives one of the neighbour's clocks its present rate */
struct equals {
	struct sc26c92_rate rate;
	u16 codes[SC26C92_NR_TABLES];
	struct sc26c92_timer timer;	/* with a preset of 0 if there is none */
};

/* Division is slow on small CPUs, so what does not depend on the place is found once. */
struct search {
	const struct sc26c92_clocks *clocks;
	unsigned int channel;
	const struct sc26c92_rate *want;
	struct source nearest[SC26C92_NR_TABLES][SC26C92_NR_DIRECTIONS]; /* C/T aside */
	struct candidate candidates[MAX_CANDIDATES];
	unsigned int nr_candidates;
	struct equals equals[SC26C92_NR_DIRECTIONS];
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
	if (code - CSR_EXTEND < CSR_TABLE_CODES && clocks->extend_bits) {
		rate.hz = clocks->x1_hz;
		rate.divisor = OVERSAMPLING *
			       extend_divisor[SC26C92_TABLE_SET(plan->table)][code - CSR_EXTEND];
	}
	if (code == (pin_1x ? CSR_PIN_1X : CSR_PIN_16X)) {
		rate.hz = clocks->pin_hz[channel][dir];
		rate.divisor = pin_1x ? 1 : OVERSAMPLING;
	}
	return rate;
}

/* A bit for each direction of @channel that runs from the C/T */
static unsigned int on_timer(const struct sc26c92_plan *plan, unsigned int channel)
{
	return (plan->code[channel][SC26C92_RX] == CSR_TIMER) << SC26C92_RX |
	       (plan->code[channel][SC26C92_TX] == CSR_TIMER) << SC26C92_TX;
}

static struct sc26c92_timer exact_timer(const struct sc26c92_clocks *clocks,
					struct sc26c92_rate rate)
{
	if (!clocks->min_preset || !rate.hz)
		return (struct sc26c92_timer){ };

	for (unsigned int i = 0; i < ARRAY_SIZE(timer_modes); i++) {
		struct sc26c92_timer timer = timer_at_least(clocks, timer_modes[i], rate);

		if (same_rate(timer_rate(clocks, timer), rate))
			return timer;
	}
	return (struct sc26c92_timer){ };
}

static void find_equals(const struct sc26c92_clocks *clocks, struct sc26c92_rate rate,
			struct equals *equals)
{
	equals->rate = rate;
	equals->timer = exact_timer(clocks, rate);
	for (unsigned int table = 0; table < SC26C92_NR_TABLES; table++)
		for (unsigned int code = 0; code < CSR_TABLE_CODES; code++)
			if (same_rate(table_rate(clocks, table, code), rate))
				equals->codes[table] |= BIT(code);
}

/* The first of @codes from @code on, going round */
static u8 next_code(unsigned long codes, u8 code)
{
	return __ffs(codes & ~(BIT(code) - 1) ?: codes);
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
		const struct equals *equals = &s->equals[dir];
		u16 in_both_tables = equals->codes[from->table] & equals->codes[table];
		u8 *code = &to->code[other][dir];

		if (*code > CSR_TIMER) {
			if (timer_dirs & BIT(dir))
				return false;
		} else if (timer_dirs & BIT(dir)) {
			if (!timer_held)
				to->timer = equals->timer;
			if (!to->timer.preset ||
			    !same_rate(timer_rate(clocks, to->timer), equals->rate))
				return false;
			timer_held = true;
			*code = CSR_TIMER;
		} else if (in_both_tables) {
			*code = next_code(in_both_tables, *code);
		} else {
			return false;
		}
		if (clocks->pinned && *code != from->code[other][dir])
			return false;
	}
	return true;
}

/* From the first place on, breadth first, so that each place is reached by its shortest route */
static void find_places(struct search *s, const struct sc26c92_plan *now)
{
	unsigned int other = !s->channel;
	u32 seen = BIT(now->table + SC26C92_NR_TABLES * on_timer(now, other));

	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
		find_equals(s->clocks, sc26c92_baud_rate(s->clocks, now, other, dir),
			    &s->equals[dir]);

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

static bool same_both_ways(const struct search *s)
{
	const u32 *pin_hz = s->clocks->pin_hz[s->channel];

	return same_rate(s->want[SC26C92_RX], s->want[SC26C92_TX]) &&
	       pin_hz[SC26C92_RX] == pin_hz[SC26C92_TX];
}

/* The first wins a tie: a pin costs the neighbour nothing. */
static struct source nearest_in(const struct search *s, unsigned int table, unsigned int dir)
{
	unsigned int count = s->clocks->extend_bits ? CSR_EXTEND + CSR_TABLE_CODES : CSR_PIN_1X;
	struct sc26c92_plan plan = { .table = table };
	struct source best = { .error = U32_MAX };

	for (unsigned int i = 0; i < count && best.error; i++) {
		u8 code = i < CSR_EXTEND ? (CSR_PIN_16X + i) % CSR_EXTEND : i;
		u32 error;

		plan.code[s->channel][dir] = code;
		error = sc26c92_baud_error(sc26c92_baud_rate(s->clocks, &plan, s->channel, dir),
					   s->want[dir]);
		if (error < best.error)
			best = (struct source){ error, code };
	}
	return best;
}

static void find_nearest(struct search *s)
{
	for (unsigned int table = 0; table < SC26C92_NR_TABLES; table++) {
		struct source *nearest = s->nearest[table];

		nearest[SC26C92_RX] = nearest_in(s, table, SC26C92_RX);
		nearest[SC26C92_TX] = same_both_ways(s) ? nearest[SC26C92_RX] :
							  nearest_in(s, table, SC26C92_TX);
	}
}

static struct candidate judge(const struct search *s, struct sc26c92_timer timer)
{
	struct candidate candidate = { timer, { U32_MAX, U32_MAX } };

	for (unsigned int dir = 0; timer.preset && dir < SC26C92_NR_DIRECTIONS; dir++)
		candidate.error[dir] = sc26c92_baud_error(timer_rate(s->clocks, timer),
							  s->want[dir]);
	return candidate;
}

/* Gives @dir the nearer source in @plan, and returns its error. The C/T loses a tie. */
static u32 choose_code(const struct search *s, struct sc26c92_plan *plan,
		       const struct candidate *candidate, unsigned int dir)
{
	struct source source = s->nearest[plan->table][dir];

	if (candidate->error[dir] < source.error) {
		source = (struct source){ candidate->error[dir], CSR_TIMER };
		plan->timer = candidate->timer;
	}
	plan->code[s->channel][dir] = source.code;
	return source.error;
}

static void consider(struct search *s, const struct place *place, const struct candidate *candidate)
{
	struct sc26c92_plan plan = place->plan;
	u32 rx = choose_code(s, &plan, candidate, SC26C92_RX);
	u32 tx = choose_code(s, &plan, candidate, SC26C92_TX);
	unsigned int i = 0;
	u32 cost[NR_COSTS];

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

/* The C/T just above and just below @rate, from each of its sources */
static void add_candidates(struct search *s, struct sc26c92_rate rate)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(timer_modes); i++) {
		struct sc26c92_timer timer = timer_at_least(s->clocks, timer_modes[i], rate);

		if (!timer_rate(s->clocks, timer).hz)
			continue;
		s->candidates[s->nr_candidates++] = judge(s, timer);
		if (timer.preset < U16_MAX) {
			timer.preset++;
			s->candidates[s->nr_candidates++] = judge(s, timer);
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

static void find_candidates(struct search *s)
{
	struct sc26c92_rate rx = s->want[SC26C92_RX];
	struct sc26c92_rate tx = s->want[SC26C92_TX];

	if (!s->clocks->min_preset)
		return;
	add_candidates(s, rx);
	if (!same_rate(rx, tx)) {
		add_candidates(s, tx);
		add_candidates(s, between(rx, tx));
	}
}

/* The two directions' errors together, if each could have any source */
static u32 error_floor(const struct search *s)
{
	u32 total = 0;

	for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++) {
		u32 least = U32_MAX;

		for (unsigned int table = 0; table < SC26C92_NR_TABLES; table++)
			least = min(least, s->nearest[table][dir].error);
		for (unsigned int i = 0; i < s->nr_candidates; i++)
			least = min(least, s->candidates[i].error[dir]);
		total += least;
	}
	return total;
}

static void try_place(struct search *s, const struct place *place, bool timer_held)
{
	struct candidate as_it_is = judge(s, place->plan.timer);

	consider(s, place, &as_it_is);
	for (unsigned int i = 0; !timer_held && i < s->nr_candidates; i++)
		consider(s, place, &s->candidates[i]);
}

/**
 * sc26c92_baud_plan() - find the best rates for one channel
 * @clocks: the sources
 * @now: the chip's present state
 * @channel: the channel that asks; it must be stopped while @route is taken
 * @neighbour_runs: the other channel must keep its rates
 * @want: the rates wanted; if they differ, both are from sc26c92_baud_wanted()
 * @route: the answer
 *
 * Return: the error of the worse direction, in parts per million. There is
 * always a route; whether it comes near enough is for the caller to say.
 */
u32 sc26c92_baud_plan(const struct sc26c92_clocks *clocks,
		      const struct sc26c92_plan *now, unsigned int channel,
		      bool neighbour_runs, const struct sc26c92_rate want[SC26C92_NR_DIRECTIONS],
		      struct sc26c92_route *route)
{
	struct search s = { .clocks = clocks, .channel = channel, .want = want };
	const struct place *place;

	find_nearest(&s);
	find_candidates(&s);
	if (neighbour_runs) {
		s.places[s.nr_places++].plan = *now;
		try_place(&s, s.places, on_timer(now, !channel));
		/* Only a nearer rate is worth a step. */
		if (s.best_cost[COST_TOTAL_ERROR] != error_floor(&s))
			find_places(&s, now);
	} else {
		list_tables(&s, now);
	}

	for (place = s.places + neighbour_runs; place < s.places + s.nr_places; place++)
		try_place(&s, place, neighbour_runs && on_timer(&place->plan, !channel));

	route->steps = s.best_place->steps + 1;
	route->step[s.best_place->steps] = s.best;
	for (place = s.best_place; place->steps; place = &s.places[place->from])
		route->step[place->steps - 1] = place->plan;

	return s.best_cost[COST_WORST_ERROR];
}
