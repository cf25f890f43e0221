// SPDX-License-Identifier: GPL-2.0
/*
 * Modem lines behave alike wherever they are wired. The A20R needs seven inputs.
 *
 * run-vm: --wiring none --append board=sc26c92
 * run-vm: --wiring none --append board=a20r --board a20r --chip sc26c92
 * run-vm: --wiring none --append board=foreign-lines --board foreign-lines
 * run-vm: --wiring none --append board=polled-cts --board polled-cts
 * run-vm: --wiring none --append "board=a20r board_file=sccnxp_a20r" --machine m68k --bare-kernel \
 *         --board no-node --chip scn2681 --model chip=scn2681 --model reg-shift=2 \
 *         --module tests/modules/sccnxp_a20r.c
 * every-chip: outputs_follow_tiocmset inputs_are_read_and_counted rts_holds_the_sender_back
 * on-68040: outputs_follow_tiocmset inputs_are_read_and_counted rts_holds_the_sender_back
 */
#include <poll.h>

#include "far.h"
#include "test.h"

#define NONE		PIN_OPEN
#define OP(n)		PIN_OP(0, n)
#define IP(n)		PIN_IP(0, n)
#define GPIO(n)		PIN_GPIO(n)
/* Longer than the driver's poll, in ticks of any length */
#define NOTICED		(30 * MS)
#define SEED		9

enum { CTS, DSR, DCD, RNG, INPUTS };

static const int input_bits[INPUTS] = { TIOCM_CTS, TIOCM_DSR, TIOCM_CD, TIOCM_RNG };

static const struct board {
	const char *name;
	struct pins {
		int rts, dtr, in[INPUTS];
	} port[2];
} boards[] = {
	{ "sc26c92", { { OP(0), OP(2), { IP(0), IP(4), IP(2), NONE } },
		       { OP(1), OP(3), { IP(1), IP(5), IP(3), NONE } } } },
	{ "a20r", { { OP(3), OP(7), { NONE, IP(5), IP(6), NONE } },
		    { OP(1), OP(2), { IP(1), IP(0), IP(2), IP(3) } } } },
	{ "foreign-lines", { { GPIO(0), GPIO(1), { GPIO(2), GPIO(3), GPIO(4), GPIO(5) } },
			     { NONE, NONE, { NONE, NONE, NONE, NONE } } } },
	{ "polled-cts", { { OP(4), NONE, { IP(4), NONE, NONE, IP(5) } },
			  { OP(5), NONE, { IP(0), NONE, NONE, NONE } } } },
};

static void __attribute__((constructor)) load_board_file(void)
{
	if (getenv("board_file"))
		shell("insmod /sc26c92_sccnxp.ko; insmod /$board_file.ko");
}

static const struct pins *find_pins(int line)
{
	const struct board *board = boards;

	while (strcmp(board->name, getenv("board")))
		board++;
	return &board->port[line];
}

static int changes(int fd, int input)
{
	struct serial_icounter_struct counts = port_counts(fd);
	int all[INPUTS] = { counts.cts, counts.dsr, counts.dcd, counts.rng };

	return all[input];
}

FIXTURE(modem) {
	const struct pins *pins;
	int line, fd;
};

FIXTURE_VARIANT(modem) {
	int line;
};

FIXTURE_VARIANT_ADD(modem, a) { PORT_A };
FIXTURE_VARIANT_ADD(modem, b) { PORT_B };

FIXTURE_SETUP(modem)
{
	self->line = variant->line;
	self->pins = find_pins(self->line);
	self->fd = far_open(self->line, 38400, "8N1");
}

FIXTURE_TEARDOWN(modem)
{
	ioctl(self->fd, TCFLSH, TCOFLUSH);
}

/* A line that is absent agrees with anything. */
static bool outputs_are(const struct pins *pins, bool rts, bool dtr)
{
	return (pins->rts == NONE || tester_level(pins->rts) != rts) &&
	       (pins->dtr == NONE || tester_level(pins->dtr) != dtr);
}

TEST_F(modem, outputs_follow_tiocmset)
{
	if (self->pins->rts == NONE)
		SKIP(return, "this port has no outputs");

	EXPECT_TRUE(outputs_are(self->pins, true, true));
	for (int i = 0; i < 4; i++) {
		int lines = (i & 1 ? TIOCM_RTS : 0) | (i & 2 ? TIOCM_DTR : 0);

		ASSERT_EQ(0, ioctl(self->fd, TIOCMSET, &lines));
		port_cflag(self->fd, CSTOPB, i & 1);
		EXPECT_TRUE(outputs_are(self->pins, i & 1, i & 2));
		EXPECT_EQ(lines, port_lines(self->fd) & (TIOCM_RTS | TIOCM_DTR));
		EXPECT_TRUE(outputs_are(find_pins(!self->line), false, false));
	}
}

TEST_F(modem, b0_hangs_up_and_keeps_the_rate)
{
	port_cflag(self->fd, CBAUD, false);
	EXPECT_TRUE(outputs_are(self->pins, false, false));
	EXPECT_EQ(B0, port_get_termios(self->fd).c_cflag & CBAUD);
	EXPECT_EQ(38400, wire_baud(self->line, true));

	port_set(self->fd, 9600, "8N1");
	EXPECT_TRUE(outputs_are(self->pins, true, true));
}

TEST_F(modem, only_hupcl_drops_the_lines_at_close)
{
	if (self->pins->rts == NONE)
		SKIP(return, "this port has no outputs");

	port_cflag(self->fd, HUPCL, false);
	port_cflag(self->fd, CRTSCTS, true);
	close(self->fd);
	EXPECT_TRUE(outputs_are(self->pins, true, true));

	close(port_open(self->line, 9600, "8N1"));
	EXPECT_TRUE(outputs_are(self->pins, false, false));
}

TEST_F(modem, inputs_are_read_and_counted)
{
	struct termios2 termios = port_get_termios(self->fd);

	/* Watch the lines, but let no carrier loss hang up. */
	termios.c_cflag |= CRTSCTS;
	port_set_termios(self->fd, &termios);

	for (int input = 0; input < INPUTS; input++) {
		int pin = self->pins->in[input], before = changes(self->fd, input);

		if (pin == NONE) {
			EXPECT_EQ(input != RNG, !!(port_lines(self->fd) & input_bits[input]));
			continue;
		}
		for (int level = 0; level < 2; level++) {
			tester_drive(pin, level);
			EXPECT_EQ(!level, !!(port_lines(self->fd) & input_bits[input]));
			sleep_ns(NOTICED);
		}
		EXPECT_EQ(input == RNG ? 1 : 2, changes(self->fd, input) - before);
	}
}

TEST_F(modem, tiocmiwait_wakes_for_its_own_line)
{
	if (self->pins->in[DSR] == NONE)
		SKIP(return, "this port has no DSR");

	for (int level = 0; level < 2; level++) {
		uint64_t due = tester_now() + 200 * MS;

		tester_drive_at(self->pins->in[DCD], level, due - 100 * MS);
		tester_drive_at(self->pins->in[DSR], level, due);
		ASSERT_EQ(0, ioctl(self->fd, TIOCMIWAIT, TIOCM_DSR));
		EXPECT_GT(NOTICED, tester_now() - due);
	}
}

TEST_F(modem, open_waits_for_the_carrier_and_its_loss_hangs_up)
{
	struct pollfd hangup = { .events = POLLIN };
	uint64_t due = tester_now() + 300 * MS;

	if (self->pins->in[DCD] == NONE)
		SKIP(return, "this port has no DCD");

	port_cflag(self->fd, CLOCAL, false);
	close(self->fd);
	tester_drive_at(self->pins->in[DCD], 0, due);
	hangup.fd = open(port_path(self->line), O_RDWR | O_NOCTTY);
	EXPECT_GT(NOTICED, tester_now() - due);

	EXPECT_EQ(0, poll(&hangup, 1, 100));
	tester_drive(self->pins->in[DCD], 1);
	EXPECT_EQ(1, poll(&hangup, 1, NOTICED / MS));
	EXPECT_TRUE(hangup.revents & POLLHUP);
	sleep_ns(NOTICED);
	EXPECT_TRUE(outputs_are(self->pins, false, false));
}

TEST_F(modem, clocal_ignores_the_carrier)
{
	if (self->pins->in[DCD] == NONE)
		SKIP(return, "this port has no DCD");

	tester_toggle(self->pins->in[DCD], 10);
	sleep_ns(300 * MS);
	EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 8));
}

static uint64_t reads_in_a_second(void)
{
	uint64_t before;

	sleep_ns(NOTICED);
	before = tester_count(0, COUNT_READS);
	sleep_ns(SECOND);
	return tester_count(0, COUNT_READS) - before;
}

TEST_F(modem, polling_lasts_only_while_it_is_needed)
{
	bool polled = false;

	for (int input = 0; input < INPUTS; input++)
		polled |= self->pins->in[input] >= IP(4) && self->pins->in[input] <= IP(6);

	EXPECT_EQ(0, reads_in_a_second());
	port_cflag(self->fd, CLOCAL, false);
	EXPECT_EQ(polled, reads_in_a_second() > 0);
	port_cflag(self->fd, CLOCAL, true);
	EXPECT_EQ(0, reads_in_a_second());

	port_cflag(self->fd, CLOCAL, false);
	close(self->fd);
	EXPECT_EQ(0, reads_in_a_second());
}

TEST_F(modem, crtscts_needs_a_line)
{
	port_cflag(self->fd, CRTSCTS, true);
	EXPECT_EQ(self->pins->rts != NONE, !!(port_get_termios(self->fd).c_cflag & CRTSCTS));
}

TEST_F_TIMEOUT(modem, cts_stops_and_resumes_the_data, 60)
{
	int cts = self->pins->in[CTS];
	bool native = cts == IP(self->line);
	/* In software: the deepest FIFO, and the shift register */
	unsigned int overshoot = native ? 1 : 17;
	/* Once on each board is enough for a long transfer. */
	size_t len = self->line == PORT_B ? 65536 : 2048;
	static char data[65536];

	if (cts == NONE)
		SKIP(return, "this port has no CTS");

	/* A new rate must not take the flow control away. */
	port_cflag(self->fd, CRTSCTS, true);
	port_set(self->fd, 19200, "8N1");
	tester_format(self->line, 19200, "8N1");
	EXPECT_EQ(native, !!(tester_peek(self->line, PEEK_MR2) & 0x10));

	stream_fill(data, len, SEED);
	tester_check_stream(self->line, SEED);
	if (!fork()) {
		port_write(self->fd, data, len);
		_exit(0);
	}
	sleep_ns(NOTICED);
	EXPECT_EQ(0, tester_port_count(self->line, PORT_RECEIVED));

	for (int i = 0; i < 10; i++) {
		uint64_t before = tester_port_count(self->line, PORT_RECEIVED), at_stop;

		tester_drive(cts, 0);
		/* A twentieth of the data goes each time. */
		sleep_ns(len * SECOND / 1920 / 20 + i * 1100 * US);
		tester_drive(cts, 1);
		at_stop = tester_port_count(self->line, PORT_RECEIVED);
		sleep_ns(2 * NOTICED);
		EXPECT_LT(before, at_stop);
		EXPECT_GE(at_stop + overshoot, tester_port_count(self->line, PORT_RECEIVED));
	}
	tester_drive(cts, 0);
	wait(NULL);
	port_drain(self->fd);
	EXPECT_EQ(len, tester_port_count(self->line, PORT_STREAM_GOOD));
	EXPECT_EQ(len, tester_port_count(self->line, PORT_RECEIVED));
}

TEST_F(modem, a_blink_of_cts_across_new_settings_stalls_nothing)
{
	int cts = self->pins->in[CTS];

	if (cts == NONE)
		SKIP(return, "this port has no CTS");

	tester_drive(cts, 0);
	port_cflag(self->fd, CRTSCTS, true);
	for (int i = 0; i < 4; i++) {
		tester_drive(cts, 1);
		port_cflag(self->fd, HUPCL, i % 2);
		tester_drive(cts, 0);
		EXPECT_TRUE(far_exchange(self->line, self->fd, "8N1", 4));
	}
}

TEST_F(modem, rts_holds_the_sender_back)
{
	static unsigned char data[6000], expected[sizeof(data)];
	/* The 68040 reseeds Linux's random numbers for 1.05 ms: over four bytes at 38400. */
	unsigned int baud = reseed_overruns(38400) ? 19200 : 38400;

	if (self->pins->rts == NONE)
		SKIP(return, "this port has no RTS");

	tester_format(self->line, baud, "8N1");
	port_set(self->fd, baud, "8N1");
	port_cflag(self->fd, CRTSCTS, true);
	EXPECT_EQ(self->pins->rts == OP(self->line), !!(tester_peek(self->line, PEEK_MR1) & 0x80));
	tester_obey_rts(self->line, self->pins->rts, 16);
	tester_send_stream(self->line, SEED, sizeof(data));
	sleep_ns(3 * SECOND);
	EXPECT_EQ(1, tester_level(self->pins->rts));
	EXPECT_GT(4200, tester_port_count(self->line, PORT_SENT));

	/* Still throttled after a change that restarts the channel */
	port_set(self->fd, baud, "8N2");
	EXPECT_EQ(1, tester_level(self->pins->rts));

	stream_fill(expected, sizeof(expected), SEED);
	EXPECT_EQ(sizeof(data), port_read(self->fd, data, sizeof(data), 2 * SECOND));
	EXPECT_EQ(0, memcmp(data, expected, sizeof(data)));
}

TEST_HARNESS_MAIN
