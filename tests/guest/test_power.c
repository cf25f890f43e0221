// SPDX-License-Identifier: GPL-2.0
/*
 * The oscillator, the supply, and system suspend.
 *
 * run-vm: --board power --wiring none --append SPOOL=1 --module tests/modules/pm_calls.c
 * needs: multidrop the_address_filter_survives
 * every-chip: resume_restores_everything
 */
#include "device.h"
#include "far.h"
#include "rs485.h"
#include "suspend.h"
#include "test.h"

#define SUPPLIED	1
#define CLOCK_OUTPUT	2
#define BOARD_TIMER	3
#define SUPPLY_PIN	PIN_GPIO(2)
#define RESET_PIN	PIN_GPIO(3)
/* A reset counts only while the clock runs. */
#define OSCILLATOR_NS	(10 * MS)
#define TIMER_BAUD	12800	/* in no table */
/* The gpiod tools' option for the chip in slot %d */
#define LINES_OF	"-c $(basename /sys/bus/platform/devices/c00%d000.serial/gpiochip*)"

static bool oscillates(int chip)
{
	return !tester_peek(TESTER_PORT(chip, 0), PEEK_POWERED_DOWN);
}

/* Whether text crosses both ways between the port and the far end */
static bool talks(int fd, int port)
{
	char out[6] = "", in[6] = "";

	port_write(fd, "hello", 5);
	tester_send_after(port, 5, 5 * MS);
	tester_send(port, "world", 5);
	port_read(fd, in, sizeof(in), 100 * MS);
	tester_capture_bytes(port, out, sizeof(out));
	return !memcmp(out, "hello", sizeof(out)) && !memcmp(in, "world", sizeof(in));
}

TEST(the_oscillator_runs_only_for_an_open_port)
{
	int a, b;

	if (!can_power_down())
		SKIP(return, NO_POWER_DOWN);

	EXPECT_FALSE(oscillates(0));
	a = far_open(PORT_A, 9600, "8N1");
	EXPECT_TRUE(talks(a, PORT_A));
	b = far_open(PORT_B, TIMER_BAUD, "8N1");
	close(a);
	EXPECT_TRUE(talks(b, PORT_B));
	close(b);
	EXPECT_FALSE(oscillates(0));

	b = far_open(PORT_B, TIMER_BAUD, "8N1");
	EXPECT_TRUE(talks(b, PORT_B));
}

TEST(the_oscillator_runs_only_while_a_gpio_line_is_held)
{
	pid_t monitor;
	int status;

	if (!can_power_down())
		SKIP(return, NO_POWER_DOWN);

	tester_drive(PIN_IP(0, 3), 0);
	ASSERT_EQ(0, shell("gpioset " LINES_OF " -t0 6=0", 0));
	EXPECT_EQ(0, tester_level(PIN_OP(0, 6)));
	EXPECT_EQ(0, shell("test $(gpioget " LINES_OF " --numeric 11) = 0", 0));
	EXPECT_FALSE(oscillates(0));

	monitor = fork();
	if (!monitor)
		_exit(shell("timeout 5 gpiomon " LINES_OF " -q -n 1 -e rising 11", 0));
	sleep_ns(SECOND);
	EXPECT_TRUE(oscillates(0));
	tester_drive(PIN_IP(0, 3), 1);
	waitpid(monitor, &status, 0);
	EXPECT_EQ(0, status);
	EXPECT_FALSE(oscillates(0));
}

TEST(the_oscillator_runs_for_the_board_even_in_suspend)
{
	struct tester_edge edges[2];
	uint64_t start = tester_now(), longest = 0;

	close(port_open(TESTER_PORT(BOARD_TIMER, 0), 9600, "8N1"));
	EXPECT_TRUE(oscillates(BOARD_TIMER));
	close(port_open(TESTER_PORT(CLOCK_OUTPUT, 0), 300, "8N1"));
	EXPECT_TRUE(oscillates(CLOCK_OUTPUT));

	tester_watch(PIN_OP(CLOCK_OUTPUT, 2));
	suspend();
	ASSERT_EQ(1, tester_edges(PIN_OP(CLOCK_OUTPUT, 2), edges, 1));
	for (; tester_edges(PIN_OP(CLOCK_OUTPUT, 2), &edges[1], 1); edges[0] = edges[1])
		if (edges[1].ns - edges[0].ns > longest)
			longest = edges[1].ns - edges[0].ns;
	EXPECT_LT(start + ASLEEP_UNTIL_NS, edges[0].ns);
	/* Four periods: a resume may rewrite the rate. */
	EXPECT_GT(4 * SECOND / 300, longest);
}

TEST(the_supply_is_cut_only_in_suspend)
{
	struct tester_edge supply[3], reset[3];
	uint64_t start;

	tester_watch(SUPPLY_PIN);
	tester_watch(RESET_PIN);
	close(port_open(TESTER_PORT(SUPPLIED, 0), 9600, "8N1"));
	sleep_ns(10 * SECOND);
	EXPECT_EQ(1, tester_level(SUPPLY_PIN));

	start = tester_now();
	suspend();
	ASSERT_EQ(2, tester_edges(SUPPLY_PIN, supply, ARRAY_SIZE(supply)));
	ASSERT_EQ(2, tester_edges(RESET_PIN, reset, ARRAY_SIZE(reset)));
	EXPECT_LT(start, reset[0].ns);
	EXPECT_LT(reset[0].ns, supply[0].ns);
	EXPECT_LT(start + ASLEEP_UNTIL_NS, supply[1].ns);
	EXPECT_LT(supply[1].ns + OSCILLATOR_NS, reset[1].ns);
}

TEST(a_probe_that_switches_the_supply_on_resets_the_chip)
{
	struct tester_edge supply[3], reset[3];

	tester_watch(SUPPLY_PIN);
	tester_watch(RESET_PIN);
	ASSERT_EQ(0, file_write(DRIVER "unbind", "c001000.serial"));
	ASSERT_EQ(0, file_write(DRIVER "bind", "c001000.serial"));
	ASSERT_EQ(2, tester_edges(SUPPLY_PIN, supply, ARRAY_SIZE(supply)));
	ASSERT_EQ(2, tester_edges(RESET_PIN, reset, ARRAY_SIZE(reset)));
	EXPECT_LT(reset[0].ns + OSCILLATOR_NS, reset[1].ns);
}

/* Its owner may allow it to wake the system after the driver has been suspended. */
TEST(an_input_interrupt_keeps_the_chip_on_but_wakes_nothing_unasked)
{
	int port = TESTER_PORT(SUPPLIED, 0), fd;
	struct tester_edge edge;

	ASSERT_EQ(0, shell("gpiomon " LINES_OF " -q 11 & sleep 1", SUPPLIED));
	tester_watch(SUPPLY_PIN);
	suspend();
	EXPECT_EQ(0, tester_edges(SUPPLY_PIN, &edge, 1));

	fd = port_open(port, 9600, "8N1");
	suspend_wake_on(port, true);
	tester_drive_at(PIN_IP(SUPPLIED, 3), 0, tester_now() + ASLEEP_FROM_NS);
	EXPECT_LT(ASLEEP_UNTIL_NS, suspend());
	suspend_wake_on(port, false);
	close(fd);
	ASSERT_EQ(0, shell("killall gpiomon; sleep 1"));
}

TEST(a_hibernation_undoes_what_the_boot_loader_set)
{
	/* In turn: reset both directions, 300 baud, enable them; then IMR */
	static const struct device_write writes[] = {
		{ 0x2, 0x20 }, { 0x2, 0x30 }, { 0x1, 0x44 }, { 0x2, 0x05 }, { 0x5, 0x00 },
	};
	int fd = far_open(PORT_A, 9600, "8N1");

	suspend_wake_on(PORT_A, true);
	ASSERT_EQ(0, shell("insmod /pm_calls.ko call=freeze"));
	ASSERT_TRUE(device_poke(writes, ARRAY_SIZE(writes)));
	ASSERT_EQ(0, file_write("/sys/module/pm_calls/parameters/call", "restore"));
	suspend_wake_on(PORT_A, false);
	EXPECT_TRUE(talks(fd, PORT_A));
}

TEST(a_port_without_an_interrupt_cannot_wake_but_resumes)
{
	int port = TESTER_PORT(BOARD_TIMER, 1);
	int fd = far_open(port, 9600, "8N1");

	EXPECT_NE(NULL, file_read("/sys/class/tty/ttySC%d/power/wakeup", PORT_A));
	EXPECT_EQ(NULL, file_read("/sys/class/tty/ttySC%d/power/wakeup", port));
	suspend();
	EXPECT_TRUE(talks(fd, port));
}

FIXTURE(sleeper) {
	int a, b, fd_a, fd_b;
};

FIXTURE_VARIANT(sleeper) {
	int chip;
	bool loses_power;
};

FIXTURE_VARIANT_ADD(sleeper, powered) { 0, false };
FIXTURE_VARIANT_ADD(sleeper, unpowered) { 0, true };
FIXTURE_VARIANT_ADD(sleeper, own_supply) { SUPPLIED, true };

FIXTURE_SETUP(sleeper)
{
	tester_connect(PIN_RESET(SUPPLIED), RESET_PIN);
	self->a = TESTER_PORT(variant->chip, 0);
	self->b = TESTER_PORT(variant->chip, 1);
	/* B first: an MC68681 cannot change to its table beside a running port. */
	self->fd_b = far_open(self->b, 19200, "8N1");
	self->fd_a = far_open(self->a, TIMER_BAUD, "7E2");
}

FIXTURE_TEARDOWN(sleeper)
{
	suspend_wake_on(self->a, false);
	rs485_set(self->fd_b, 0, 0, 0);
	port_flush(self->fd_a, TCOFLUSH);
}

/* Linux commit 4516d50aabed */
TEST_F(sleeper, resume_restores_everything)
{
	static const enum tester_peek settings[] = {
		PEEK_MR0, PEEK_MR1, PEEK_MR2, PEEK_RX_BIT_PS, PEEK_TX_BIT_PS, PEEK_RX_ENABLED,
		PEEK_ACR, PEEK_IMR, PEEK_OPCR, PEEK_OPR,
	};
	const int chip = variant->chip, enable = PIN_OP(chip, 1);
	uint64_t before[2][ARRAY_SIZE(settings)];
	int carrier_changes;

	tester_drive(PIN_IP(chip, 0), 0);
	port_cflag(self->fd_a, CRTSCTS, true);
	port_set_lines(self->fd_a, TIOCM_DTR, false);
	rs485_set(self->fd_b, RS485_INVERTED, 1, 1);
	ASSERT_EQ(0, shell("gpioset " LINES_OF " -t0 6=0 7=1", chip));
	for (size_t i = 0; i < 2 * ARRAY_SIZE(settings); i++)
		before[i % 2][i / 2] = tester_peek(self->a + i % 2, settings[i / 2]);

	EXPECT_LT(ASLEEP_UNTIL_NS, suspend_chip(variant->chip, variant->loses_power));

	for (size_t i = 0; i < 2 * ARRAY_SIZE(settings); i++) {
		EXPECT_EQ(before[i % 2][i / 2], tester_peek(self->a + i % 2, settings[i / 2]))
			TH_LOG("setting %zu of channel %zu", i / 2, i % 2);
	}
	/* Nothing but idle has been on the wires. */
	EXPECT_TRUE(talks(self->fd_a, self->a));
	tester_watch(enable);
	EXPECT_TRUE(talks(self->fd_b, self->b));
	EXPECT_EQ(2, burst_take(self->b, enable).edges);
	EXPECT_EQ(0, tester_level(enable));

	carrier_changes = port_counts(self->fd_a).dcd;
	tester_drive(PIN_IP(chip, 2), 0);
	sleep_ns(MS);
	EXPECT_EQ(carrier_changes + 1, port_counts(self->fd_a).dcd);
}

TEST_F(sleeper, a_closed_chip_resumes)
{
	const int chip = variant->chip;

	rs485_set(self->fd_b, RS485_INVERTED, 0, 0);
	ASSERT_EQ(0, shell("gpioset " LINES_OF " -t0 6=1 7=0", chip));
	close(self->fd_a);
	close(self->fd_b);
	suspend_chip(variant->chip, variant->loses_power);

	EXPECT_EQ(!can_power_down(), oscillates(chip));
	EXPECT_EQ(0, tester_level(PIN_OP(chip, 1)));
	EXPECT_EQ(0, tester_level(PIN_OP(chip, 7)));
	self->fd_b = port_open(self->b, 19200, "8N1");
	self->fd_a = port_open(self->a, TIMER_BAUD, "7E2");
	EXPECT_TRUE(talks(self->fd_a, self->a));
	EXPECT_TRUE(talks(self->fd_b, self->b));
}

TEST_F(sleeper, output_goes_on_where_it_stopped)
{
	char data[200];

	/* At this rate a FIFO outlasts the 30 ms that the core waits. */
	port_set(self->fd_a, 300, "8N1");
	tester_format(self->a, 300, "8N1");
	rs485_set(self->fd_b, RS485_PLAIN, 0, 0);
	port_set(self->fd_b, 1200, "8N1");
	tester_format(self->b, 1200, "8N1");
	tester_watch(PIN_OP(variant->chip, 1));

	stream_fill(data, sizeof(data), 1);
	port_write(self->fd_a, data, sizeof(data));
	port_write(self->fd_b, data, sizeof(data));
	suspend_chip(variant->chip, variant->loses_power);
	port_drain(self->fd_a);
	sleep_ns(SECOND);

	for (int port = self->a; port <= self->b; port++) {
		struct burst burst = burst_take(port, PIN_OP(variant->chip, port - self->a));

		EXPECT_TRUE(burst_is(&burst, data, sizeof(data)));
		/* The bus was free during the sleep. */
		EXPECT_EQ(port == self->b ? 4 : 0, burst.edges);
	}
}

TEST_F(sleeper, output_that_cts_holds_survives)
{
	char data[40];
	struct burst burst;

	port_set(self->fd_a, 9600, "8N1");
	tester_format(self->a, 9600, "8N1");
	port_cflag(self->fd_a, CRTSCTS, true);
	stream_fill(data, sizeof(data), 2);
	port_write(self->fd_a, data, sizeof(data));
	suspend_chip(variant->chip, variant->loses_power);

	EXPECT_EQ(0, tester_port_count(self->a, PORT_RECEIVED));
	tester_drive(PIN_IP(variant->chip, 0), 0);
	port_drain(self->fd_a);
	burst = burst_take(self->a, PIN_OP(variant->chip, 0));
	EXPECT_TRUE(burst_is(&burst, data, sizeof(data)));
}

TEST_F(sleeper, the_address_filter_survives)
{
	rs485_apply(self->fd_b, (struct serial_rs485){
		.flags = RS485_PLAIN | SER_RS485_ADDRB | SER_RS485_ADDR_RECV,
		.addr_recv = 7,
	});
	tester_format(self->b, 19200, "8T1");

	/* A neighbour that stays awake spares the chip its new start. */
	for (int neighbour_awake = 0; neighbour_awake <= 1; neighbour_awake++) {
		char text[8] = "";

		suspend_wake_on(self->a, neighbour_awake);
		tester_send_char(self->b, CHAR_NINTH | 7);
		sleep_ns(MS);
		suspend_chip(variant->chip, variant->loses_power);

		/* The bus has moved on, to an address that was not heard. */
		tester_send(self->b, "no", 2);
		tester_send_char(self->b, CHAR_NINTH | 7);
		tester_send(self->b, "yes", 3);
		port_read(self->fd_b, text, sizeof(text) - 1, 20 * MS);
		EXPECT_STREQ("yes", text);
	}
}

TEST_F(sleeper, input_wakes_the_system_only_if_allowed)
{
	char text[8] = "";

	tester_watch(SUPPLY_PIN);
	suspend_wake_on(self->a, true);
	tester_send_at(self->b, tester_now() + ASLEEP_FROM_NS);
	tester_send(self->b, "no", 2);
	tester_send_at(self->a, tester_now() + ASLEEP_UNTIL_NS);
	tester_send(self->a, "up!", 3);

	EXPECT_EQ(ASLEEP_UNTIL_NS / SECOND, (suspend() + 10 * MS) / SECOND);
	port_read(self->fd_a, text, sizeof(text) - 1, 20 * MS);
	EXPECT_STREQ("up!", text);
	EXPECT_EQ(variant->chip == SUPPLIED ? 0 : 2, burst_take(self->a, SUPPLY_PIN).edges);
	EXPECT_TRUE(talks(self->fd_a, self->a));
	EXPECT_TRUE(talks(self->fd_b, self->b));
}

TEST_F(sleeper, a_waking_port_recovers_from_a_loss_of_power)
{
	struct burst burst;

	suspend_wake_on(self->a, true);
	port_cflag(self->fd_a, CRTSCTS, true);
	/* CTS is off, so these fill the FIFO. */
	port_write(self->fd_a, "0123456789abcdefg", 17);
	suspend_chip(variant->chip, variant->loses_power);

	tester_drive(PIN_IP(variant->chip, 0), 0);
	ASSERT_TRUE(tester_port_wait(self->a, PORT_RECEIVED, 17, SECOND));
	burst = burst_take(self->a, PIN_OP(variant->chip, 0));
	EXPECT_TRUE(burst_is(&burst, "0123456789abcdefg", 17));
	EXPECT_TRUE(talks(self->fd_a, self->a));
	EXPECT_TRUE(talks(self->fd_b, self->b));
}

TEST_HARNESS_MAIN
