// SPDX-License-Identifier: GPL-2.0
/* Runs one piece of the benchmark's work in the guest, and prints its figures as JSON. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "port.h"
#include "tester.h"
#include "workload.h"

/* More characters than any FIFO holds */
#define HOPELESS_CHARS	20

static void print_cost(struct cost cost, const struct pair *pair, size_t len)
{
	printf("{\"accesses\": %" PRIu64 ", \"cpu_us\": %f, ", cost.accesses, cost.cpu_ns / 1e3);
	printf("\"interrupts\": %" PRIu64 ", \"timer_interrupts\": %" PRIu64 ", ", cost.interrupts,
	       cost.timer_interrupts);
	printf("\"line_use\": %f, \"lost\": %" PRIu64 ", \"intact\": %d}\n",
	       line_use(pair, len, &cost), cost.lost, cost.intact);
}

static void print_figure(const char *name, uint64_t value)
{
	printf("{\"%s\": %" PRIu64 "}\n", name, value);
}

static void print_idle(uint64_t ns)
{
	uint64_t timers;
	struct cost cost = run_idle(ns, &timers);

	print_figure("events", cost.accesses + cost.interrupts + timers);
}

static uint64_t slack_ns(struct pair *pair)
{
	uint64_t good = 0, bad = wire_ns(pair->baud, HOPELESS_CHARS);

	while (bad - good > US) {
		uint64_t middle = (good + bad) / 2;

		*(survives_delay(pair, middle) ? &good : &bad) = middle;
		/* The driver would remember the delay. */
		pair_close(pair);
		*pair = pair_open(pair->chip, pair->baud);
	}
	return good;
}

int main(int argc, char **argv)
{
	int chips = argc > 4 ? atoi(argv[4]) : 1;
	size_t amount = argc > 3 ? atoi(argv[3]) : 0;
	struct pair pairs[BENCH_CHIPS];

	if (argc < 3 || chips < 1 || chips > BENCH_CHIPS)
		errx(2, "usage: WORK BAUD [AMOUNT [CHIPS]]");
	let_kernel_settle();
	for (int chip = 0; chip < chips; chip++)
		pairs[chip] = pair_open(chip, atoi(argv[2]));
	/* The modem lines have just changed. */
	sleep_ns(10 * MS);

	if (!strcmp(argv[1], "stream"))
		print_cost(run_stream(pairs, chips, amount), pairs, amount);
	else if (!strcmp(argv[1], "input"))
		print_cost(run_input(pairs, amount), pairs, amount);
	else if (!strcmp(argv[1], "duplex"))
		print_cost(run_duplex(pairs, amount), pairs, amount);
	else if (!strcmp(argv[1], "longest"))
		print_figure("ns", longest_call_ns(pairs, amount, false));
	else if (!strcmp(argv[1], "longest-duplex"))
		print_figure("ns", longest_call_ns(pairs, amount, true));
	else if (!strcmp(argv[1], "idle"))
		print_idle(amount * SECOND);
	else if (!strcmp(argv[1], "latency"))
		print_figure("ns", lone_byte_ns(pairs));
	else if (!strcmp(argv[1], "slack"))
		print_figure("ns", slack_ns(pairs));
	else
		errx(2, "there is no work called %s", argv[1]);

	for (int chip = 0; chip < chips; chip++)
		pair_close(&pairs[chip]);
	return 0;
}
