// SPDX-License-Identifier: GPL-2.0
/*
 * RS-485 from probe to remove: the device tree's properties and the ioctls.
 *
 * run-vm: --board rs485-enables --wiring none --no-load
 * needs: empty-irq a_stuck_last_character_is_watched_ever_less_often
 */
#include "device.h"
#include "rs485.h"
#include "test.h"

static const struct {
	int pin;
	bool idle;
} enables[] = {
	{ PIN_OP(0, 0), 1 }, { PIN_OP(0, 1), 0 }, { PIN_OP(1, 5), 1 },
	{ PIN_GPIO(0), 1 }, { PIN_OP(2, 0), 1 }, { PIN_OP(2, 1), 1 },
};

FIXTURE(board) {
};

static void unload(void)
{
	/* The core holds a termination GPIO, and the third chip's is our own. */
	file_write(DRIVER "unbind", "c002000.serial");
	if (shell("rmmod sc26c92"))
		exit(1);
}

/* The driver keeps RS-485 mode until it is unloaded. */
FIXTURE_SETUP(board)
{
	for (size_t port = 0; port < ARRAY_SIZE(enables); port++)
		tester_watch(enables[port].pin);
	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
}

FIXTURE_TEARDOWN(board)
{
	for (int fd = 3; fd < 64; fd++)
		if (isatty(fd) || errno == EIO)	/* hung up */
			close(fd);
	if (!access(DRIVER, F_OK))
		unload();
}

/* meta-iot2050#342 */
TEST_F(board, the_bus_is_never_driven_without_data)
{
	for (size_t port = 0; port < ARRAY_SIZE(enables); port++) {
		int fd = port_open(port, 9600, "8N1");

		port_set(fd, 38400, "7E2");
		port_set_lines(fd, TIOCM_RTS | TIOCM_DTR, false);
		port_set_lines(fd, TIOCM_RTS | TIOCM_DTR, true);
		port_cflag(fd, CRTSCTS, true);
		port_set(fd, 0, "8N1");
		port_set(fd, 9600, "8N1");
		port_flush(fd, TCIOFLUSH);
		port_drain(fd);
		close(fd);
	}
	unload();

	/* Reset leaves a pin high, so the probe may have to bring it to idle. */
	for (size_t port = 0; port < ARRAY_SIZE(enables); port++) {
		struct tester_edge edge;

		while (tester_edges(enables[port].pin, &edge, 1))
			EXPECT_EQ(enables[port].idle, edge.level) TH_LOG("port %zu", port);
		EXPECT_EQ(enables[port].idle, tester_level(enables[port].pin));
	}
}

TEST_F(board, the_tree_sets_delays_and_echo)
{
	int fd = port_open(5, 9600, "8N1");
	struct serial_rs485 config = rs485_get(fd);
	struct burst burst;
	char echo;

	EXPECT_EQ(RS485_PLAIN | SER_RS485_RX_DURING_TX, config.flags);
	EXPECT_EQ(2, config.delay_rts_before_send);
	EXPECT_EQ(3, config.delay_rts_after_send);

	tester_wiring(2, WIRING_RS485);
	port_write(fd, "x", 1);
	EXPECT_EQ(1, port_read(fd, &echo, 1, 20 * MS));
	sleep_ns(10 * MS + 3 * timer_slack_ns());
	burst = burst_take(5, enables[5].pin);
	EXPECT_TRUE(burst_is(&burst, "x", 1));
	EXPECT_LE(2, burst.lead_ns / MS);
	EXPECT_GE(2 + timer_slack_ns() / MS, burst.lead_ns / MS);
	EXPECT_LE(3, burst.lag_ns / MS);
	/* This chip is polled. */
	EXPECT_GE(3 + 3 * timer_slack_ns() / MS, burst.lag_ns / MS);
}

TEST_F(board, termination_follows_the_flag)
{
	int foreign = port_open(2, 9600, "8N1"), own = port_open(5, 9600, "8N1");

	EXPECT_EQ(0, tester_level(PIN_GPIO(1)));
	EXPECT_EQ(1, tester_level(PIN_OP(2, 7)));

	for (int on = 1; on >= 0; on--) {
		unsigned int flags = RS485_PLAIN | (on ? SER_RS485_TERMINATE_BUS : 0);

		rs485_set(foreign, flags, 0, 0);
		rs485_set(own, flags, 0, 0);
		EXPECT_EQ(flags, rs485_get(own).flags);
		EXPECT_EQ(on, tester_level(PIN_GPIO(1)));
		EXPECT_EQ(!on, tester_level(PIN_OP(2, 7)));
	}
}

/* raspberrypi/linux#6540, libmodbus#742 */
TEST_F(board, each_polarity_reads_back_as_on_the_pin)
{
	static const unsigned int asked[] = {
		RS485_INVERTED, SER_RS485_ENABLED, RS485_PLAIN | RS485_INVERTED, RS485_PLAIN,
	};
	int fd = port_open(PORT_A, 1200, "8N1");

	for (size_t i = 0; i < ARRAY_SIZE(asked); i++) {
		bool inverted = asked[i] == RS485_INVERTED;

		rs485_set(fd, asked[i], 0, 0);
		EXPECT_EQ(inverted ? RS485_INVERTED : RS485_PLAIN, rs485_get(fd).flags);
		EXPECT_EQ(!inverted, tester_level(PIN_OP(0, 0)));
		port_write(fd, "x", 1);
		sleep_ns(4 * MS);
		EXPECT_EQ(inverted, tester_level(PIN_OP(0, 0)));
		sleep_ns(20 * MS);
		EXPECT_EQ(!inverted, tester_level(PIN_OP(0, 0)));
	}
}

/* raspberrypi/linux#6189 */
TEST_F(board, rts_obeys_again_once_the_mode_is_off)
{
	int fd = port_open(PORT_A, 9600, "8N1");

	rs485_set(fd, RS485_PLAIN, 1, 0);
	port_write(fd, "x", 1);
	close(fd);
	fd = port_open(PORT_A, 9600, "8N1");
	EXPECT_EQ(RS485_PLAIN, rs485_get(fd).flags);

	rs485_set(fd, 0, 0, 0);
	for (int asserted = 0; asserted < 4; asserted++) {
		port_set_lines(fd, TIOCM_RTS, asserted & 1);
		port_write(fd, "x", 1);
		sleep_ns(5 * MS);
		EXPECT_EQ(!(asserted & 1), tester_level(PIN_OP(0, 0)));
	}
}

/* The mode changes at each half bit of a frame's last two characters, and beyond. */
TEST_F(board, a_change_of_mode_loses_no_byte)
{
	static const unsigned int modes[] = { 0, RS485_PLAIN, RS485_INVERTED, RS485_PLAIN };
	int fd = port_open(PORT_A, 9600, "8N1");

	for (unsigned int step = 0; step < 48 * ARRAY_SIZE(modes); step++) {
		unsigned int mode = modes[step % ARRAY_SIZE(modes)];
		struct burst burst;

		port_write(fd, "ab", 2);
		sleep_ns(step / ARRAY_SIZE(modes) * 52 * US);
		rs485_set(fd, mode, 0, 0);
		port_write(fd, "c", 1);
		sleep_ns(6 * MS);
		burst = burst_take(PORT_A, PIN_OP(0, 0));
		ASSERT_TRUE(burst_is(&burst, "abc", 3));
		ASSERT_EQ(mode == RS485_PLAIN, tester_level(PIN_OP(0, 0))) TH_LOG("step %u", step);
	}
}

/* The chip's CTS control is off in RS-485 mode, so the mode passes CTS to the core and back. */
TEST_F(board, cts_holds_data_across_a_change_of_mode)
{
	int fd = port_open(PORT_A, 9600, "8N1");

	for (int on = 0; on <= 1; on++) {
		tester_drive(PIN_IP(0, 0), 1);
		port_cflag(fd, CRTSCTS, true);
		rs485_set(fd, on ? RS485_PLAIN : 0, 0, 0);
		port_write(fd, "x", 1);
		sleep_ns(20 * MS);
		EXPECT_EQ(on, tester_port_count(PORT_A, PORT_RECEIVED));
		tester_drive(PIN_IP(0, 0), 0);
		sleep_ns(20 * MS);
		EXPECT_EQ(on + 1, tester_port_count(PORT_A, PORT_RECEIVED));
		port_flush(fd, TCOFLUSH);
	}
}

TEST_F(board, unbinding_in_mid_frame_frees_the_bus)
{
	int fd = port_open(PORT_A, 1200, "8N1");
	struct burst burst;
	char data[100];

	tester_format(PORT_A, 1200, "8N1");
	stream_fill(data, sizeof(data), 1);
	port_write(fd, data, sizeof(data));
	sleep_ns(20 * MS);
	ASSERT_EQ(0, file_write(DRIVER "unbind", device_name()));

	burst = burst_take(PORT_A, PIN_OP(0, 0));
	EXPECT_TRUE(burst_is(&burst, data, burst.count));
	EXPECT_EQ(2, burst.edges);
	EXPECT_LE(-2, burst.lag_ns);
}

/* raspberrypi/linux#5578 and #7180 */
TEST_F(board, slow_frames_cost_the_other_port_nothing)
{
	const unsigned int baud = chip()->fast_baud;
	int fast = port_open(PORT_B, baud, "8N1"), slow = port_open(PORT_A, 1200, "8N1");
	static char heard[64 * 1024], sent[sizeof(heard)];
	size_t got = 0, frames = 0;

	ASSERT_EQ(1200, port_baud(slow));
	tester_format(PORT_A, 1200, "8N1");
	tester_format(PORT_B, baud, "8N1");
	/* For some ticks after insmod, the kernel's tidying can outlast a FIFO of three bytes. */
	sleep_ns(25 * tick_ns());
	tester_send_stream(PORT_B, 5, sizeof(heard));
	for (size_t count = 1; count && got < sizeof(heard); got += count, frames++) {
		rs485_set(slow, frames % 2 ? RS485_PLAIN : RS485_INVERTED, 0, 0);
		port_write(slow, "request", 7);
		count = port_read(fast, heard + got, sizeof(heard) - got, 100 * MS);
	}
	port_drain(slow);

	stream_fill(sent, sizeof(sent), 5);
	ASSERT_EQ(sizeof(heard), got);
	EXPECT_EQ(0, memcmp(sent, heard, got));
	EXPECT_EQ(0, port_counts(fast).overrun);
	EXPECT_EQ(7 * frames, tester_port_count(PORT_A, PORT_RECEIVED));
}

TEST_F(board, the_turnaround_does_not_spin)
{
	int fd = port_open(PORT_B, 300, "8N1");
	uint64_t reads = tester_count(0, COUNT_READS);

	port_write(fd, "x", 1);
	sleep_ns(100 * MS);
	EXPECT_EQ(enables[PORT_B].idle, tester_level(enables[PORT_B].pin));
	EXPECT_GE(20, tester_count(0, COUNT_READS) - reads);
}

/* On a slow CPU, a look at every bit would keep the other port's interrupt out. */
TEST_F(board, a_stuck_last_character_is_watched_ever_less_often)
{
	int fd = port_open(PORT_B, 9600, "8N1");
	uint64_t reads = tester_count(0, COUNT_READS);

	tester_fault_at(0, FAULT_TX_STUCK_B, true, tester_now() + 5 * SECOND / 9600);
	port_write(fd, "\xff", 1);
	sleep_ns(2 * SECOND / 9600);
	/* The driver's patience is 20 ms and three characters beyond the one that is due. */
	sleep_ns(20 * MS + wire_ns(9600, 4) + timer_slack_ns());
	EXPECT_EQ(enables[PORT_B].idle, tester_level(enables[PORT_B].pin));
	sleep_ns(MS);
	EXPECT_EQ(1, log_count("releasing the RS-485 bus"));
	/* Without fine timers it is first watched twice a bit, for one character. */
	EXPECT_GE(timer_slack_ns() ? 70 : 50, tester_count(0, COUNT_READS) - reads);
	tester_fault(0, FAULT_TX_STUCK_B, false);
}

TEST_HARNESS_MAIN
