// SPDX-License-Identifier: GPL-2.0
/*
 * The SC26C562, at both FIFO depths and with both readings of a break.
 *
 * run-vm: --chip sc26c562 --board sc26c562-clocks --model fifo-depth=4
 * run-vm: --chip sc26c562 --board sc26c562-clocks --model fifo-depth=16 --model break-character=off
 */
#include "far.h"
#include "lines.h"
#include "test.h"

#define BAUD		38400
#define CTS(line)	PIN_IP(0, line)
#define RTS(line)	PIN_OP(0, line)
#define GPO1(line)	PIN_OP(0, 2 + (line))
#define GPO2(line)	PIN_OP(0, 4 + (line))

/* On this board */
#define RTXCA_BAUD	115200
#define TRXCB_BAUD	31250

#define DRIVER		"/sys/bus/platform/drivers/sc26c562"
#define DEVICE		"c000000.serial"

static const char text[] = "more than a FIFO and a shift register can hold";
#define TEXT_LEN	(sizeof(text) - 1)

static bool brings(int fd, const char *expected, size_t len)
{
	char data[64];

	return port_read(fd, data, sizeof(data), 30 * MS) == len && !memcmp(data, expected, len);
}

static bool far_heard(int line, const char *expected, size_t len)
{
	char data[64];

	return tester_capture_bytes(line, data, sizeof(data)) == len &&
	       !memcmp(data, expected, len);
}

static void set_rates(int fd, unsigned int in, unsigned int out)
{
	struct termios2 termios = port_get_termios(fd);

	termios.c_cflag &= ~(CBAUD | CIBAUD);
	termios.c_cflag |= BOTHER | BOTHER << IBSHIFT;
	termios.c_ispeed = in;
	termios.c_ospeed = out;
	port_set_termios(fd, &termios);
}

static void hold_with_cts(int line, int fd)
{
	tester_drive(CTS(line), 1);
	port_cflag(fd, CRTSCTS, true);
}

FIXTURE(channel) {
	int line, fd;
};

FIXTURE_VARIANT(channel) {
	int line;
};

FIXTURE_VARIANT_ADD(channel, a) { PORT_A };
FIXTURE_VARIANT_ADD(channel, b) { PORT_B };

FIXTURE_SETUP(channel)
{
	self->line = variant->line;
	self->fd = far_open(self->line, BAUD, "8N1");
}

FIXTURE_TEARDOWN(channel)
{
	tester_send_stop(self->line);
	port_flush(self->fd, TCOFLUSH);
}

TEST(both_ports_run_full_duplex)
{
	int a = port_open(PORT_A, BAUD, "8N1"), b = port_open(PORT_B, BAUD, "8N1");
	uint64_t overruns = tester_count(0, COUNT_OVERRUNS), start = now_ns();
	const size_t len = 4096;

	EXPECT_TRUE(port_exchange(a, b, len));
	EXPECT_EQ(overruns, tester_count(0, COUNT_OVERRUNS));
	/* The line never idles. */
	EXPECT_GT(1.02 * len * 10 * SECOND / BAUD, now_ns() - start);
}

TEST(one_port_does_not_disturb_the_other)
{
	struct traffic traffic;

	traffic_start(&traffic, PORT_A, far_open(PORT_A, BAUD, "8N1"));
	for (int i = 0; i < 3; i++) {
		int fd = far_open(PORT_B, 9600 << i, "7E2");

		EXPECT_TRUE(far_exchange(PORT_B, fd, "7E2", 8));
		close(fd);
	}
	EXPECT_TRUE(traffic_stop(&traffic));
}

TEST_F(channel, each_direction_has_all_sixteen_rates)
{
	static const unsigned int rates[16] = {
		50, 75, 110, 134, 150, 200, 300, 600,
		1050, 1200, 2000, 2400, 4800, 9600, 19200, 38400,
	};

	for (int i = 0; i < 16; i++) {
		set_rates(self->fd, rates[15 - i], rates[i]);
		EXPECT_EQ(rates[i], port_baud(self->fd));
		EXPECT_EQ(rates[15 - i], port_get_termios(self->fd).c_ispeed);
		EXPECT_GE(1, abs((int)(wire_baud(self->line, true) - rates[i])));
		EXPECT_GE(1, abs((int)(wire_baud(self->line, false) - rates[15 - i])));
	}
	set_rates(self->fd, 1200, 19200);
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 20));
}

TEST_F(channel, a_clock_pin_serves_its_own_channel)
{
	unsigned int own = self->line ? TRXCB_BAUD : RTXCA_BAUD;

	port_set(self->fd, own, "8N1");
	port_set(self->fd, self->line ? RTXCA_BAUD : TRXCB_BAUD, "8N1");
	EXPECT_EQ(own, port_baud(self->fd));
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 64));
}

TEST_F(channel, termios_tells_what_is_not_there)
{
	port_set(self->fd, 57600, "8N1");
	EXPECT_EQ(BAUD, port_baud(self->fd));
	port_cflag(self->fd, CLOCAL, false);
	EXPECT_TRUE(port_get_termios(self->fd).c_cflag & CLOCAL);
}

TEST_F(channel, a_break_is_a_zero_at_50_baud_between_the_data)
{
	struct tester_char heard[4];
	struct tester_edge edges[64];
	size_t count;

	port_set(self->fd, BAUD, "7E1");
	tester_format(self->line, BAUD, "7E1");
	port_write(self->fd, "a", 1);
	tester_watch(PIN_TXD(self->line));
	ASSERT_EQ(0, ioctl(self->fd, TCSBRK, 0));
	count = tester_edges(PIN_TXD(self->line), edges, ARRAY_SIZE(edges));
	port_write(self->fd, "b", 1);
	port_drain(self->fd);

	ASSERT_EQ(3, tester_capture(self->line, heard, ARRAY_SIZE(heard)));
	EXPECT_TRUE(heard[0].data == 'a' && !(heard[0].flags & ~CHAR_NINTH));
	EXPECT_TRUE(heard[1].flags & CHAR_BREAK);
	EXPECT_TRUE(heard[2].data == 'b' && !(heard[2].flags & ~CHAR_NINTH));
	/* The start bit, eight zeros and their even parity */
	EXPECT_EQ(200, (edges[count - 1].ns - edges[count - 2].ns + MS / 2) / MS);
}

TEST_F(channel, a_change_that_may_lose_held_bytes_says_so)
{
	log_refill();
	hold_with_cts(self->line, self->fd);
	port_set(self->fd, 19200, "8N1");
	EXPECT_EQ(0, log_count("is lost"));

	port_write(self->fd, "ab", 2);
	port_set(self->fd, BAUD, "8N1");
	EXPECT_EQ(1, log_count("any output that CTS held is lost"));
	port_set(self->fd, 19200, "8N1");
	EXPECT_EQ(1, log_count("is lost"));
}

TEST_F(channel, b0_drops_the_lines_and_keeps_the_rate)
{
	EXPECT_EQ(0, tester_level(RTS(self->line)));
	EXPECT_EQ(0, tester_level(GPO1(self->line)));
	port_set_lines(self->fd, TIOCM_DTR, false);
	EXPECT_EQ(0, tester_level(RTS(self->line)));
	EXPECT_EQ(1, tester_level(GPO1(self->line)));
	port_set(self->fd, 0, "8N1");
	EXPECT_EQ(1, tester_level(RTS(self->line)));
	EXPECT_EQ(BAUD, wire_baud(self->line, true));
}

TEST_F(channel, drain_and_close_wait_for_the_last_bit)
{
	port_write(self->fd, text, TEXT_LEN);
	port_drain(self->fd);
	EXPECT_TRUE(far_heard(self->line, text, TEXT_LEN));

	close(self->fd);
	self->fd = port_open(self->line, BAUD, "8N1");
	port_write(self->fd, text, TEXT_LEN);
	close(self->fd);
	EXPECT_TRUE(far_heard(self->line, text, TEXT_LEN));
	self->fd = port_open(self->line, BAUD, "8N1");
}

TEST_F(channel, a_new_rate_waits_for_the_fifo)
{
	port_write(self->fd, text, 4);
	port_set(self->fd, 1200, "7O2");
	EXPECT_TRUE(far_heard(self->line, text, 4));
}

TEST_F(channel, cts_gates_the_transmitter_at_no_cost)
{
	uint64_t interrupts;

	hold_with_cts(self->line, self->fd);
	port_write(self->fd, text, TEXT_LEN);
	interrupts = tester_count(0, COUNT_INTERRUPTS);
	sleep_ns(SECOND);
	EXPECT_EQ(0, tester_port_count(self->line, PORT_RECEIVED));
	EXPECT_EQ(interrupts, tester_count(0, COUNT_INTERRUPTS));

	tester_drive(CTS(self->line), 0);
	port_drain(self->fd);
	EXPECT_TRUE(far_heard(self->line, text, TEXT_LEN));
}

TEST_F(channel, what_cts_holds_unseen_outlives_a_close_and_an_open)
{
	hold_with_cts(self->line, self->fd);
	port_write(self->fd, text, 3);
	close(self->fd);
	self->fd = open(port_path(self->line), O_RDWR | O_NOCTTY);
	close(self->fd);
	tester_drive(CTS(self->line), 0);
	sleep_ns(wire_ns(BAUD, 4));
	EXPECT_TRUE(far_heard(self->line, text, 3));
	self->fd = port_open(self->line, BAUD, "8N1");
}

TEST_F(channel, a_flush_empties_a_fifo_that_cts_holds)
{
	hold_with_cts(self->line, self->fd);
	port_write(self->fd, text, TEXT_LEN);
	sleep_ns(50 * MS);
	port_flush(self->fd, TCOFLUSH);
	tester_drive(CTS(self->line), 0);
	port_write(self->fd, "new", 3);
	port_drain(self->fd);
	EXPECT_TRUE(far_heard(self->line, "new", 3));
}

TEST_F(channel, a_stuck_transmitter_is_reported)
{
	tester_fault(0, FAULT_TX_STUCK_A + self->line, true);
	port_write(self->fd, text, TEXT_LEN);
	port_set(self->fd, 19200, "8N1");
	EXPECT_EQ(1, log_count("what it holds is lost"));
	tester_fault(0, FAULT_TX_STUCK_A + self->line, false);
}

TEST_F(channel, xoff_stops_output_but_not_our_own_xoff)
{
	port_iflag(self->fd, IXON, true);
	tester_send(self->line, "\x13", 1);
	sleep_ns(10 * MS);
	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCIOFF));
	sleep_ns(10 * MS);
	EXPECT_TRUE(far_heard(self->line, "\x13", 1));

	tester_send(self->line, "\x11", 1);
	port_write(self->fd, text, TEXT_LEN);
	port_drain(self->fd);
	EXPECT_TRUE(far_heard(self->line, text, TEXT_LEN));
}

TEST(a_stalled_reader_drops_rts)
{
	static unsigned char sent[5000], came[sizeof(sent)];
	int fd = far_open(PORT_A, BAUD, "8N1");

	port_cflag(fd, CRTSCTS, true);
	tester_obey_rts(PORT_A, RTS(PORT_A), 16);
	stream_fill(sent, sizeof(sent), 1);
	tester_send_stream(PORT_A, 1, sizeof(sent));
	EXPECT_FALSE(tester_send_wait(PORT_A, wire_ns(BAUD, sizeof(sent))));
	EXPECT_EQ(1, tester_level(RTS(PORT_A)));
	ASSERT_EQ(sizeof(came), port_read(fd, came, sizeof(came), 2 * SECOND));
	EXPECT_EQ(0, memcmp(sent, came, sizeof(sent)));
}

TEST_F(channel, local_loopback_stays_off_the_wire)
{
	port_write(self->fd, "out", 3);
	port_set_lines(self->fd, TIOCM_LOOP, true);
	port_write(self->fd, text, TEXT_LEN);
	port_drain(self->fd);
	tester_send(self->line, "deaf", 4);
	EXPECT_TRUE(brings(self->fd, text, TEXT_LEN));
	EXPECT_TRUE(far_heard(self->line, "out", 3));

	port_set_lines(self->fd, TIOCM_LOOP, false);
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 8));
}

TEST_F(channel, a_stuck_receiver_is_stopped_until_reopened)
{
	tester_fault(0, FAULT_RX_STUCK_A + self->line, true);
	sleep_ns(10 * MS);
	EXPECT_EQ(1, log_count("the receiver never empties"));
	tester_fault(0, FAULT_RX_STUCK_A + self->line, false);

	close(self->fd);
	self->fd = far_open(self->line, BAUD, "8N1");
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 8));
}

TEST_F(channel, reopening_mends_a_chip_that_was_reset)
{
	tester_fault(0, FAULT_RESET, true);
	close(self->fd);
	self->fd = far_open(self->line, BAUD, "8N1");
	EXPECT_EQ(0, tester_level(RTS(self->line)));
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 8));
}

TEST_F(channel, a_free_output_is_a_gpio)
{
	int gpio = lines_request(2 * self->line + 1, 1, GPIO_V2_LINE_FLAG_OUTPUT);

	ASSERT_LE(0, gpio);
	EXPECT_EQ(-EBUSY, lines_request(2 * self->line, 1, GPIO_V2_LINE_FLAG_OUTPUT));
	for (int level = 0; level < 2; level++) {
		lines_set(gpio, 1, level);
		port_set(self->fd, 9600 << level, "8N1");
		EXPECT_EQ(level, lines_get(gpio, 1));
		EXPECT_EQ(level, tester_level(GPO2(self->line)));
		EXPECT_EQ(1, tester_level(GPO2(!self->line)));
		EXPECT_EQ(0, tester_level(GPO1(self->line)));
	}
}

TEST(unbinding_hangs_up_a_busy_port)
{
	int fd = far_open(PORT_A, BAUD, "8N1");

	tester_send_stream(PORT_A, 1, TESTER_ENDLESS);
	port_write(fd, text, TEXT_LEN);
	port_set_lines(fd, TIOCM_LOOP, true);
	ASSERT_EQ(0, file_write(DRIVER "/unbind", DEVICE));
	EXPECT_EQ(-1, write(fd, "x", 1));
	EXPECT_EQ(1, tester_level(PIN_INTRN(0)));
	close(fd);

	tester_restore();
	ASSERT_EQ(0, file_write(DRIVER "/bind", DEVICE));
	EXPECT_TRUE(far_exchange(PORT_A, far_open(PORT_A, BAUD, "8N1"), "8N1", 8));
}

TEST_HARNESS_MAIN
