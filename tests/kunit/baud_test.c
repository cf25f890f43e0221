// SPDX-License-Identifier: GPL-2.0
/*
 * The rate planner against a search that tries every register write. The
 * search shares only the table of divisors with it.
 */
#include <kunit/test.h>
#include <linux/module.h>
#include <linux/prandom.h>

#include "../../driver/baud.c"

#define ALL		GENMASK(CSR_TABLE_CODES - 1, 0)
#define CODES		(CSR_EXTEND + CSR_TABLE_CODES)
#define REQUESTS	60

struct board {
	const char *name;
	struct sc26c92_clocks clocks;
};

#define SIX_TABLES	.codes = { ALL, ALL, ALL, ALL, ALL, ALL }
#define TWO_TABLES	.codes = { ALL, ALL }
#define EXTEND_BITS	TWO_TABLES, .extend_bits = true, .pinned = true

static const struct board boards[] = {
	{ "3.6864 MHz", { .x1_hz = 3686400, SIX_TABLES, .min_preset = 2 } },
	{ "4 MHz", { .x1_hz = 4000000, SIX_TABLES, .min_preset = 2 } },
	{ "7.3728 MHz", { .x1_hz = 7372800, SIX_TABLES, .min_preset = 2 } },
	{ "100 kHz", { .x1_hz = 100000, SIX_TABLES, .min_preset = 2 } },
	{ "no timer", { .x1_hz = 3686400, SIX_TABLES } },
	{ "two tables", { .x1_hz = 3686400, TWO_TABLES, .min_preset = 2 } },
	{ "doubtful codes", { .x1_hz = 3686400, .min_preset = 2,
			      .codes = { ALL, ALL, ALL & ~0x9, ALL & ~0x4 } } },
	{ "pinned", { .x1_hz = 14745600, SIX_TABLES, .min_preset = 1, .pinned = true } },
	{ "two tables, pinned", { .x1_hz = 3686400, TWO_TABLES, .min_preset = 2, .pinned = true } },
	{ "extend bits", { .x1_hz = 3686400, EXTEND_BITS, .min_preset = 2 } },
	{ "extend bits, no timer", { .x1_hz = 4000000, EXTEND_BITS } },
	{ "clock pins", { .x1_hz = 3686400, SIX_TABLES, .min_preset = 2, .timer_pin_hz = 2000000,
			  .pin_hz = { { 16000000, 500000 }, { 0, 250000 } },
			  .pin_1x = { false, true } } },
};

static u32 error_of(struct sc26c92_rate rate, u32 baud)
{
	return sc26c92_baud_error(rate, sc26c92_baud_wanted(baud));
}

static u32 plan_for(const struct sc26c92_clocks *clocks, const struct sc26c92_plan *now,
		    unsigned int channel, bool neighbour_runs, const u32 *baud,
		    struct sc26c92_route *route)
{
	struct sc26c92_rate want[] = { sc26c92_baud_wanted(baud[0]), sc26c92_baud_wanted(baud[1]) };

	return sc26c92_baud_plan(clocks, now, channel, neighbour_runs, want, route);
}

static void board_name(const struct board *board, char *name)
{
	strscpy(name, board->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(boards, boards, board_name);

static const u32 standard[] = { 300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400 };
static const u32 unusual[] = { 50, 110, 134, 2000, 7200, 14400, 31250, 250000, 460800, 1000000 };

/* Calls @visit for the C/T's settings, down to the first that is slower than @floor. */
static void each_timer(const struct sc26c92_clocks *clocks, u32 floor,
		       void (*visit)(void *context, struct sc26c92_rate rate), void *context)
{
	const u32 inputs[] = { clocks->x1_hz, clocks->timer_pin_hz };

	for (unsigned int i = 0; clocks->min_preset && i < 2 * ARRAY_SIZE(inputs); i++) {
		u32 hz = inputs[i / 2];

		for (u32 preset = clocks->min_preset; hz && preset <= U16_MAX; preset++) {
			struct sc26c92_rate rate = { hz, preset * (i % 2 ? 512 : 32) };

			visit(context, rate);
			if (rate.hz < (u64)floor * rate.divisor)
				break;
		}
	}
}

struct brute {
	const struct sc26c92_clocks *clocks;
	unsigned int channel;
	const u32 *baud;
	/* The neighbour's rates, and whether the C/T can make each */
	struct sc26c92_rate keep[2];
	bool timer_makes[2];
	bool reached[SC26C92_NR_TABLES][CODES][CODES];
	/* Each direction's least error without the C/T, where the C/T is free */
	bool timer_free[SC26C92_NR_TABLES];
	u32 plain[SC26C92_NR_TABLES][2];
	u32 best;
};

static void note_makes(void *context, struct sc26c92_rate rate)
{
	struct brute *b = context;

	for (unsigned int dir = 0; dir < 2; dir++)
		b->timer_makes[dir] |= same_rate(rate, b->keep[dir]);
}

static struct sc26c92_rate without_timer(const struct brute *b, unsigned int channel,
					 unsigned int table, unsigned int dir, unsigned int code)
{
	struct sc26c92_plan plan = { .table = table };

	plan.code[channel][dir] = code;
	return sc26c92_baud_rate(b->clocks, &plan, channel, dir);
}

static bool keeps(const struct brute *b, unsigned int table, unsigned int dir, unsigned int code)
{
	if (code == CSR_TIMER)
		return b->timer_makes[dir];
	return same_rate(without_timer(b, !b->channel, table, dir, code), b->keep[dir]);
}

/* Marks a state if the neighbour keeps its rates in it. Returns whether it is new. */
static bool reach(struct brute *b, unsigned int table, unsigned int rx, unsigned int tx)
{
	if (b->reached[table][rx][tx] || !b->clocks->codes[table] || !keeps(b, table, 0, rx) ||
	    !keeps(b, table, 1, tx) ||
	    (rx == CSR_TIMER && tx == CSR_TIMER && !same_rate(b->keep[0], b->keep[1])))
		return false;
	b->reached[table][rx][tx] = true;
	return true;
}

/* Tries every single write from a state. A neighbour on a pin stays on it. */
static bool spread(struct brute *b, unsigned int table, unsigned int rx, unsigned int tx)
{
	bool grew = false;

	for (unsigned int group = 0; group < SC26C92_NR_TABLES; group += 2)
		grew |= reach(b, group + table % 2, rx, tx);
	if (b->clocks->pinned)
		return grew;

	grew |= reach(b, table ^ 1, rx, tx);
	for (unsigned int code = 0; code <= CSR_TIMER; code++) {
		grew |= rx <= CSR_TIMER && reach(b, table, code, tx);
		grew |= tx <= CSR_TIMER && reach(b, table, rx, code);
	}
	return grew;
}

static void try_timer(struct brute *b, unsigned int table, struct sc26c92_rate rate)
{
	u32 rx = min(b->plain[table][0], error_of(rate, b->baud[0]));
	u32 tx = min(b->plain[table][1], error_of(rate, b->baud[1]));

	b->best = min(b->best, max(rx, tx));
}

static void try_free_timer(void *context, struct sc26c92_rate rate)
{
	struct brute *b = context;

	for (unsigned int table = 0; table < SC26C92_NR_TABLES; table++)
		if (b->timer_free[table])
			try_timer(b, table, rate);
}

static void use_state(struct brute *b, unsigned int table, unsigned int rx, unsigned int tx)
{
	b->best = min(b->best, max(b->plain[table][0], b->plain[table][1]));
	if (rx == CSR_TIMER || tx == CSR_TIMER)
		try_timer(b, table, b->keep[rx != CSR_TIMER]);
	else
		b->timer_free[table] = true;
}

#define STATES		(SC26C92_NR_TABLES * CODES * CODES)
#define TABLE_OF(i)	((i) / CODES / CODES)
#define RX_OF(i)	((i) / CODES % CODES)
#define TX_OF(i)	((i) % CODES)

static void explore(struct brute *b, const struct sc26c92_plan *now)
{
	const u8 *code = now->code[!b->channel];
	bool grew = true;
	u32 slowest = U32_MAX;

	for (unsigned int dir = 0; dir < 2; dir++) {
		b->keep[dir] = sc26c92_baud_rate(b->clocks, now, !b->channel, dir);
		slowest = min(slowest, b->keep[dir].hz / b->keep[dir].divisor);
	}
	each_timer(b->clocks, slowest, note_makes, b);

	reach(b, now->table, code[0], code[1]);
	while (grew) {
		grew = false;
		for (unsigned int i = 0; i < STATES; i++)
			if (b->reached[TABLE_OF(i)][RX_OF(i)][TX_OF(i)])
				grew |= spread(b, TABLE_OF(i), RX_OF(i), TX_OF(i));
	}
}

static u32 least_error(struct brute *b, const struct sc26c92_plan *now, bool neighbour_runs)
{
	b->best = U32_MAX;
	memset(b->plain, 0xff, sizeof(b->plain));
	for (unsigned int i = 0; i < SC26C92_NR_TABLES * 2 * CODES; i++) {
		unsigned int table = i / CODES / 2, dir = i / CODES % 2;
		struct sc26c92_rate rate = without_timer(b, b->channel, table, dir, i % CODES);

		b->plain[table][dir] = min(b->plain[table][dir],
					   error_of(rate, b->baud[dir]));
	}

	if (neighbour_runs)
		explore(b, now);
	for (unsigned int table = 0; !neighbour_runs && table < SC26C92_NR_TABLES; table++)
		b->reached[table][0][0] = b->clocks->codes[table];

	for (unsigned int i = 0; i < STATES; i++)
		if (b->reached[TABLE_OF(i)][RX_OF(i)][TX_OF(i)])
			use_state(b, TABLE_OF(i), RX_OF(i), TX_OF(i));
	each_timer(b->clocks, min(b->baud[0], b->baud[1]), try_free_timer, b);
	return b->best;
}

static void expect_undisturbed(struct kunit *test, const struct sc26c92_clocks *clocks,
			       const struct sc26c92_plan *before, const struct sc26c92_plan *now,
			       unsigned int other)
{
	for (unsigned int dir = 0; dir < 2; dir++) {
		KUNIT_ASSERT_TRUE(test, same_rate(sc26c92_baud_rate(clocks, before, other, dir),
						  sc26c92_baud_rate(clocks, now, other, dir)));
		if (clocks->pinned)
			KUNIT_ASSERT_EQ(test, before->code[other][dir], now->code[other][dir]);
	}
	if (clocks->pinned)
		KUNIT_ASSERT_EQ(test, before->table % 2, now->table % 2);
}

/* Takes a route one register at a time, and checks the neighbour after each. */
static void walk(struct kunit *test, const struct sc26c92_clocks *clocks, struct sc26c92_plan *now,
		 const struct sc26c92_route *route, unsigned int other, bool neighbour_runs)
{
	const struct sc26c92_plan before = *now;

	for (unsigned int i = 0; neighbour_runs && i < route->steps; i++) {
		const struct sc26c92_plan *next = &route->step[i];

		/* A new setting restarts the C/T, even if its rate is the same. */
		if (on_timer(now, other)) {
			KUNIT_ASSERT_EQ(test, now->timer.mode, next->timer.mode);
			KUNIT_ASSERT_EQ(test, now->timer.preset, next->timer.preset);
		}
		now->timer = next->timer;
		memcpy(now->code, next->code, sizeof(now->code));
		expect_undisturbed(test, clocks, &before, now, other);
		now->table = SC26C92_TABLE_GROUP(now->table) + next->table % 2;
		expect_undisturbed(test, clocks, &before, now, other);
		now->table = next->table;
		expect_undisturbed(test, clocks, &before, now, other);
	}
	*now = route->step[route->steps - 1];
}

static u32 random_rate(struct rnd_state *random)
{
	u32 kind = prandom_u32_state(random) % 8, value = prandom_u32_state(random);

	if (kind < 5)
		return standard[value % ARRAY_SIZE(standard)];
	return kind < 7 ? unusual[value % ARRAY_SIZE(unusual)] : 200 + value % 60000;
}

static void random_requests_get_the_best_rate(struct kunit *test)
{
	const struct board *board = test->param_value;
	const struct sc26c92_clocks *clocks = &board->clocks;
	struct brute *b = kunit_kzalloc(test, sizeof(*b), GFP_KERNEL);
	struct sc26c92_plan plan = { };
	bool runs[2] = { };
	struct rnd_state random;

	KUNIT_ASSERT_NOT_NULL(test, b);
	prandom_seed_state(&random, board - boards);

	for (unsigned int i = 0; i < REQUESTS; i++) {
		unsigned int channel = prandom_u32_state(&random) % 2;
		struct sc26c92_route route;
		u32 baud[2], error, seen = 0;

		baud[0] = random_rate(&random);
		baud[1] = prandom_u32_state(&random) % 4 ? baud[0] : random_rate(&random);
		runs[!channel] &= !!(prandom_u32_state(&random) % 8);

		error = plan_for(clocks, &plan, channel, runs[!channel], baud, &route);
		*b = (struct brute){ .clocks = clocks, .channel = channel, .baud = baud };
		KUNIT_EXPECT_EQ_MSG(test, error, least_error(b, &plan, runs[!channel]),
				    "request %u: %u and %u", i, baud[0], baud[1]);

		walk(test, clocks, &plan, &route, !channel, runs[!channel]);
		runs[channel] = true;
		for (unsigned int dir = 0; dir < 2; dir++)
			seen = max(seen, error_of(sc26c92_baud_rate(clocks, &plan, channel, dir),
						  baud[dir]));
		KUNIT_EXPECT_EQ(test, error, seen);
	}
}

static void try_standard_rates(struct kunit *test, const struct sc26c92_plan *from,
			       unsigned int channel, u32 theirs)
{
	const struct sc26c92_clocks *clocks = &boards[0].clocks;

	for (unsigned int i = 0; i < ARRAY_SIZE(standard); i++) {
		u32 baud[2] = { standard[i], standard[i] };
		bool impossible = min(baud[0], theirs) == 115200 && max(baud[0], theirs) == 230400;
		struct sc26c92_plan plan = *from;
		struct sc26c92_route route;
		u32 error = plan_for(clocks, &plan, channel, true, baud, &route);

		KUNIT_EXPECT_TRUE_MSG(test, impossible ? error > SC26C92_MAX_ERROR_PPM : !error,
				      "%u beside %u in table %u", baud[0], theirs, from->table);
		walk(test, clocks, &plan, &route, !channel, true);
	}
}

/* Every way in which a neighbour can be running at a standard rate */
static void standard_pairs_work_from_any_state(struct kunit *test)
{
	unsigned int states = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(standard) * SC26C92_NR_TABLES * CODES; i++) {
		u32 theirs = standard[i / CODES / SC26C92_NR_TABLES];
		struct sc26c92_plan plan = {
			.table = i / CODES % SC26C92_NR_TABLES,
			.timer = { ACR_TIMER_X1, max(3686400 / 32 / theirs, 2U) },
		};

		memset(plan.code, i % CODES, sizeof(plan.code));
		if (error_of(sc26c92_baud_rate(&boards[0].clocks, &plan, 0, 0), theirs))
			continue;
		try_standard_rates(test, &plan, states++ % 2, theirs);
	}
	KUNIT_EXPECT_GT(test, states, 80U);
}

static void a_neighbour_is_moved_only_if_need_be(struct kunit *test)
{
	/* 9600 baud in the first table, which also holds 38400 */
	struct sc26c92_plan plan = { .code = { { 11, 11 } } };
	const u32 baud[2] = { 38400, 38400 };
	struct sc26c92_route route;

	KUNIT_ASSERT_EQ(test, 0,
			plan_for(&boards[0].clocks, &plan, 1, true, baud, &route));
	KUNIT_EXPECT_EQ(test, 1, route.steps);
	KUNIT_EXPECT_EQ(test, 11, route.step[0].code[0][0]);
	KUNIT_EXPECT_EQ(test, 0, route.step[0].timer.preset);
}

/* With either ACR[7] and no C/T, each of the four clocks has every rate up to 115200. */
static void extend_bits_make_every_pair(struct kunit *test)
{
	const struct sc26c92_clocks clocks = { .x1_hz = 3686400, EXTEND_BITS };
	const unsigned int count = ARRAY_SIZE(standard) - 1;

	for (unsigned int i = 0; i < 2 * count * count; i++) {
		const u32 baud[2] = { standard[i % count], standard[i / count % count] };
		struct sc26c92_plan plan = {
			.table = i / count / count,
			.code = { { CSR_EXTEND | 8, CSR_EXTEND | 8 } },
		};
		struct sc26c92_route route;

		KUNIT_EXPECT_EQ(test, 0, plan_for(&clocks, &plan, 1, true, baud, &route));
		walk(test, &clocks, &plan, &route, 0, true);
		KUNIT_EXPECT_EQ(test, 0, error_of(sc26c92_baud_rate(&clocks, &plan, 0, 0), 115200));
	}
}

static void wild_requests_get_an_answer(struct kunit *test)
{
	static const u32 wild[] = { 0, 1, 16000000, U32_MAX };

	for (unsigned int i = 0; i < ARRAY_SIZE(wild) * ARRAY_SIZE(wild); i++) {
		u32 baud[2] = { wild[i / ARRAY_SIZE(wild)], wild[i % ARRAY_SIZE(wild)] };
		const struct sc26c92_clocks *clocks = &boards[0].clocks;
		struct sc26c92_plan plan = { };
		struct sc26c92_route route;

		plan_for(clocks, &plan, 0, true, baud, &route);
		walk(test, clocks, &plan, &route, 1, true);
		KUNIT_EXPECT_NE(test, 0, sc26c92_baud_rate(clocks, &plan, 0, 0).hz);
		KUNIT_EXPECT_NE(test, 0, sc26c92_baud_rate(clocks, &plan, 0, 1).hz);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(random_requests_get_the_best_rate, boards_gen_params),
	KUNIT_CASE(standard_pairs_work_from_any_state),
	KUNIT_CASE(a_neighbour_is_moved_only_if_need_be),
	KUNIT_CASE(extend_bits_make_every_pair),
	KUNIT_CASE(wild_requests_get_an_answer),
	{ }
};

static struct kunit_suite suite = {
	.name = "sc26c92-baud",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the SC26C92 driver's rate planner");
MODULE_LICENSE("GPL");
