// SPDX-License-Identifier: GPL-2.0
/*
 * Streams that never wait, on a slow CPU: the rates of Documentation/performance.rst
 *
 * run-vm: --module tests/modules/cpu_meter.c --icount 5
 * run-vm: --module tests/modules/cpu_meter.c --icount 6
 * run-vm: --module tests/modules/cpu_meter.c --icount 7
 * run-vm: --module tests/modules/cpu_meter.c --icount 7 --machine m68k
 * needs: plain-kernel all
 * needs: empty-irq,fast-bus,level-irq a_saturated_cpu_keeps_the_lines_full
 */
#include <stdlib.h>

#include "test.h"
#include "workload.h"

#define BYTES	16384

/* Each step of icount's shift halves the CPU's speed. */
static unsigned int scaled(unsigned int baud_at_shift_7)
{
	unsigned int baud = baud_at_shift_7 << (7 - atoi(getenv("ICOUNT")));

	return baud > 230400 ? 230400 : baud;
}

static const char *unfit(void)
{
	if (is_debug_kernel() || is_preempt_rt())
		return "this kernel is slower than the one that the rates are for";
	return !chip()->has_mr0 ? "the rates need a FIFO of 8 bytes" : NULL;
}

static void __attribute__((constructor)) before_all(void)
{
	let_kernel_settle();
}

TEST(one_port_keeps_all)
{
	struct pair pair;

	if (unfit())
		SKIP(return, "%s", unfit());
	pair = pair_open(0, scaled(strcmp(getenv("MACHINE"), "m68k") ? 57600 : 115200));
	EXPECT_TRUE(run_input(&pair, BYTES).intact);
}

TEST(both_ports_keep_all_in_full_duplex)
{
	struct pair pair;
	struct cost cost;

	if (unfit())
		SKIP(return, "%s", unfit());
	pair = pair_open(0, scaled(28800));
	cost = run_duplex(&pair, BYTES);
	EXPECT_TRUE(cost.intact);
	/* Below this rate every byte has an interrupt, and the writers may starve. */
	if (pair.baud >= 38400 && interrupts_when_empty())
		EXPECT_LT(0.99, line_use(&pair, BYTES, &cost));
}

TEST(a_saturated_cpu_keeps_the_lines_full)
{
	struct pair pair;
	struct cost cost;

	if (unfit() || strcmp(getenv("ICOUNT"), "5"))
		SKIP(return, "%s", unfit() ?: "the figures are for shift=5");
	pair = pair_open(0, 230400);
	cost = run_duplex(&pair, BYTES);
	TH_LOG("%" PRIu64 " lost, line use %f", cost.lost, line_use(&pair, BYTES, &cost));
	EXPECT_LT(0.99, line_use(&pair, BYTES, &cost));
	/* The most that sccnxp has lost, with the lines a third full */
	EXPECT_GE(7, cost.lost);
}

TEST_HARNESS_MAIN
