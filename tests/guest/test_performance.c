// SPDX-License-Identifier: GPL-2.0
/*
 * The costs and the promises of Documentation/performance.rst.
 *
 * run-vm: --module tests/modules/cpu_meter.c
 * every-chip: a_stream_stays_within_its_budget a_lone_byte_comes_within_2_ms
 * every-chip: rx_trig_bytes_sets_the_level
 * needs: tracing open_and_idle_ports_cost_nothing the_data_path_allocates_nothing \
 *   the_drivers_timers_can_be_seen
 * needs: irq-delay streams_survive_250_us_without_interrupts
 * needs: irq-delay,fast-cpu the_level_backs_off_before_a_byte_is_lost
 * needs: fast-cpu one_interrupt_serves_four_directions rx_trig_bytes_sets_the_level \
 *   low_latency_delivers_each_byte_at_once a_stream_stays_within_its_budget
 * needs: plain-kernel,empty-irq one_interrupt_serves_four_directions \
 *   a_stream_stays_within_its_budget
 * needs: quiet-watchdog rx_trig_bytes_sets_the_level
 * known-fault: fast-cpu a_message_of_any_length_comes_within_2_ms \
 *   "the reader needs 1 ms for each byte, and with a tick the end can take 2.3 ms"
 * known-fault: fast-bus streams_survive_250_us_without_interrupts \
 *   "emptying both FIFOs takes part of the 250 us"
 */
#include <stdlib.h>
#include <sys/param.h>

#include "events.h"
#include "test.h"
#include "workload.h"

#define BYTES		32768
#define TRIGGER_FILE	"/sys/class/tty/ttySC1/rx_trig_bytes"
#define TOO_SLOW	"the debug kernel is slower than the CPU that this figure is for"

static const unsigned int rates[] = { 300, 9600, 19200, 28800, 38400, 57600, 115200, 230400 };

static bool has_8_byte_fifos(void)
{
	return chip()->rx_fifo == 8;
}

/* On a PC's edge-triggered line, the handler must see that nothing is left. */
static uint64_t closing_reads(const struct cost *cost)
{
	return strcmp(getenv("MACHINE"), "x86") ? 0 : cost->interrupts;
}

static int trigger(void)
{
	return atoi(file_read(TRIGGER_FILE));
}

static void __attribute__((constructor)) before_all(void)
{
	let_kernel_settle();
}

/* A few ticks after a process has ended, the kernel spends a millisecond or two freeing it. */
static struct pair idle_pair(unsigned int baud)
{
	struct pair pair = pair_open(0, baud);

	sleep_ns(25 * tick_ns());
	return pair;
}

/* From the end of a message that the tester sends to port B, until it has all been read */
static uint64_t message_delay_ns(const struct pair *pair, size_t len)
{
	uint64_t start = tester_now() + MS, end = start + 10 * SECOND * len / pair->baud;
	char message[2 * MESSAGE_BYTES];

	tester_send_at(PORT_B, start);
	tester_send_stream(PORT_B, 1, len);
	if (port_read(pair->fd[PORT_B], message, len, 2 * SECOND) != len)
		return UINT64_MAX;
	return tester_now() > end ? tester_now() - end : 0;
}

FIXTURE(fast) {
	struct pair pair;
};

FIXTURE_SETUP(fast)
{
	self->pair = idle_pair(top_rate(115200));
}

FIXTURE_TEARDOWN(fast)
{
	file_write(TRIGGER_FILE, "0");
	shell("setserial /dev/ttySC1 ^low_latency");
}

TEST_F(fast, a_stream_stays_within_its_budget)
{
	/* The others need a closing read of SR, and with no MR0 each byte interrupts. */
	double accesses = !chip()->has_mr0 ? 6.01 : chip_is("xr88c92") ? 3.47 : 3.3;
	double interrupts = !chip()->has_mr0 ? 2.01 : chip()->rx_fifo == 16 ? 0.15 : 0.295;
	struct cost cost = run_stream(&self->pair, 1, BYTES);

	TH_LOG("%" PRIu64 " accesses and %" PRIu64 " interrupts", cost.accesses, cost.interrupts);
	EXPECT_TRUE(cost.intact);
	EXPECT_LE(3 * BYTES, cost.accesses);
	/* It begins as a message, in which each byte has an interrupt of its own. */
	EXPECT_GE(accesses * BYTES + 2 * MESSAGE_BYTES + closing_reads(&cost), cost.accesses);
	EXPECT_LT(0, cost.interrupts);
	EXPECT_GE(interrupts * BYTES + MESSAGE_BYTES, cost.interrupts);
	/* A timer must not do the work of the interrupts that were saved. */
	EXPECT_GE(cost.elapsed_ns / tick_ns() * 4 / 3, cost.timer_interrupts);
}

TEST(a_short_message_takes_few_accesses)
{
	struct pair pair = idle_pair(9600);
	struct cost cost;

	if (!chip()->has_mr0)
		SKIP(return, "this chip has no transmit FIFO");
	sleep_ns(10 * MS);
	cost = run_stream(&pair, 1, 8);
	EXPECT_TRUE(cost.intact);
	EXPECT_GE(42 + closing_reads(&cost), cost.accesses);
}

TEST(one_interrupt_serves_four_directions)
{
	struct pair pair = idle_pair(top_rate(230400));
	struct cost cost;

	if (!has_8_byte_fifos())
		SKIP(return, "the count is that of 8-byte FIFOs");
	cost = run_duplex(&pair, BYTES / 2);
	TH_LOG("%" PRIu64 " interrupts", cost.interrupts);
	ASSERT_TRUE(cost.intact);
	/* One in 2.5 character times, once both inputs have become streams */
	ASSERT_GE(BYTES / 2 * 0.45 + 2 * MESSAGE_BYTES, cost.interrupts);
	EXPECT_LT(0.995, line_use(&pair, BYTES / 2, &cost));
}

TEST_F(fast, open_and_idle_ports_cost_nothing)
{
	struct cost cost;
	uint64_t timers;

	ASSERT_TRUE(run_stream(&self->pair, 1, STREAM_BYTES).intact);
	sleep_ns(30 * MS);

	cost = run_idle(10 * SECOND, &timers);
	EXPECT_EQ(0, cost.accesses);
	EXPECT_EQ(0, cost.interrupts);
	EXPECT_EQ(0, timers);
}

TEST_F(fast, the_data_path_allocates_nothing)
{
	events_begin("kmalloc kmem_cache_alloc");
	EXPECT_TRUE(run_stream(&self->pair, 1, STREAM_BYTES).intact);
	EXPECT_EQ(0, events_of_driver());
}

TEST(a_lone_byte_comes_within_2_ms)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates) && top_rate(rates[i]) == rates[i]; i++) {
		struct pair pair = idle_pair(rates[i]);

		EXPECT_GE(2 * MS, lone_byte_ns(&pair))
			TH_LOG("at %u baud", rates[i]);
		pair_close(&pair);
	}
}

TEST(a_message_of_any_length_comes_within_2_ms)
{
	for (unsigned int baud = 57600; baud <= 230400; baud *= 2) {
		struct pair pair = idle_pair(top_rate(baud));

		for (size_t len = 1; len <= 30; len++) {
			EXPECT_GE(2 * MS, message_delay_ns(&pair, len))
				TH_LOG("%zu bytes at %u baud", len, pair.baud);
		}
		pair_close(&pair);
	}
}

TEST(streams_survive_250_us_without_interrupts)
{
	if (is_preempt_rt())
		SKIP(return, "a threaded handler's own delay counts towards the 250 us");
	if (is_debug_kernel())
		SKIP(return, TOO_SLOW);

	for (unsigned int baud = 57600; baud <= 230400; baud *= 2) {
		struct pair pair = idle_pair(top_rate(baud));

		EXPECT_TRUE(survives_delay(&pair, 250 * US))
			TH_LOG("at %u baud", pair.baud);
		EXPECT_FALSE(survives_delay(&pair, wire_ns(pair.baud, 18)));
		pair_close(&pair);
	}
}

TEST_F(fast, rx_trig_bytes_sets_the_level)
{
	static const int deep[] = { 1, 6, 12, 16 }, usual[] = { 1, 3, 6, 8 };
	static const int l92[] = { 1, 8, 12, 16 }, none[] = { 1, 1, 1, 1 };
	const int *levels = has_8_byte_fifos() ? usual : chip_is("xr88c192") ? deep :
			    chip()->has_mr0 ? l92 : none;
	int chosen = trigger();

	for (int asked = 1; asked <= 17; asked++) {
		uint64_t before = tester_count(0, COUNT_INTERRUPTS), delay_ns;
		int level = 1;
		char text[8];

		for (int i = 0; i < 4 && levels[i] <= asked; i++)
			level = levels[i];
		sprintf(text, "%d", asked);
		ASSERT_EQ(0, file_write(TRIGGER_FILE, text));
		ASSERT_EQ(level, trigger());

		/* At the level that was asked for, nothing is batched and no watchdog runs. */
		delay_ns = message_delay_ns(&self->pair, 3 * level);
		EXPECT_EQ(3, tester_count(0, COUNT_INTERRUPTS) - before);
		/* The debug kernel's own work can fall into one message, and add 400 us. */
		if (delay_ns > 300 * US && is_debug_kernel())
			delay_ns = message_delay_ns(&self->pair, 3 * level);
		EXPECT_GE(300 * US, delay_ns);
	}

	EXPECT_EQ(-EINVAL, file_write(TRIGGER_FILE, "many"));
	EXPECT_EQ(-ERANGE, file_write(TRIGGER_FILE, "256"));
	ASSERT_EQ(0, file_write(TRIGGER_FILE, "0"));
	EXPECT_EQ(chosen, trigger());
}

/* The wait for a stream's end depends on where it falls in the timer's period. */
static uint64_t stream_delay_ns(const struct pair *pair)
{
	uint64_t worst = 0;

	for (size_t len = STREAM_BYTES; len < STREAM_BYTES + 12; len += 4) {
		uint64_t ns = message_delay_ns(pair, len);

		worst = MAX(worst, ns);
	}
	return worst;
}

TEST_F(fast, low_latency_delivers_each_byte_at_once)
{
	if (is_debug_kernel())
		SKIP(return, TOO_SLOW);
	EXPECT_LT(500 * US, stream_delay_ns(&self->pair));

	ASSERT_EQ(0, shell("setserial /dev/ttySC1 low_latency"));
	pair_close(&self->pair);
	self->pair = idle_pair(self->pair.baud);
	EXPECT_GE(300 * US, stream_delay_ns(&self->pair));

	/* An open port follows too, from its next byte on. */
	ASSERT_EQ(0, shell("setserial /dev/ttySC1 ^low_latency"));
	sleep_ns(25 * tick_ns());
	EXPECT_LT(500 * US, stream_delay_ns(&self->pair));
}

/* The second delay is harmless only because the first has made the driver lower the level. */
TEST_F(fast, the_level_backs_off_before_a_byte_is_lost)
{
	if (!has_8_byte_fifos())
		SKIP(return, "the delays are those for 8-byte FIFOs");
	if (is_preempt_rt() || is_debug_kernel())
		SKIP(return, "this kernel adds delays of its own");

	for (unsigned int chars = 2; chars <= 6; chars += 4) {
		EXPECT_TRUE(survives_delay(&self->pair, wire_ns(self->pair.baud, chars)))
			TH_LOG("a delay of %u characters", chars);
	}

	pair_close(&self->pair);
	self->pair = idle_pair(self->pair.baud);
	EXPECT_FALSE(survives_delay(&self->pair, wire_ns(self->pair.baud, 6)));
}

/* Without this, a count of no events might only show that they cannot be seen. */
TEST_F(fast, the_drivers_timers_can_be_seen)
{
	events_begin("hrtimer_expire_entry");
	stream_delay_ns(&self->pair);
	EXPECT_LE(1, events_of_driver());
}

TEST_HARNESS_MAIN
