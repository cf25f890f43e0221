// SPDX-License-Identifier: GPL-2.0
/*
 * Sending: drain, flush, close, break, and flow control of both kinds.
 *
 * every-chip: all
 * on-68040: all
 */
#include <signal.h>

#include "far.h"
#include "rs485.h"
#include "test.h"

#define CTS		PIN_IP(0, 0)
#define XON		0x11
#define XOFF		0x13
#define SEED		5
/* The deepest FIFO, the shift register, and what leaves during the reaction */
#define IN_FLIGHT	19

static unsigned char data[3000];

static uint64_t heard(void)
{
	return tester_port_count(PORT_A, PORT_RECEIVED);
}

static bool all_came(size_t len)
{
	return tester_port_wait(PORT_A, PORT_STREAM_GOOD, len, 10 * SECOND) && heard() == len;
}

static bool is_empty(int fd)
{
	unsigned int lsr = 0;

	ioctl(fd, TIOCSERGETLSR, &lsr);
	return lsr & TIOCSER_TEMT;
}

static void set_rate(int fd, unsigned int baud)
{
	port_set(fd, baud, "8N1");
	tester_format(PORT_A, baud, "8N1");
}

FIXTURE(output) {
	int fd;
};

FIXTURE_SETUP(output)
{
	self->fd = far_open(PORT_A, 9600, "8N1");
	stream_fill(data, sizeof(data), SEED);
	tester_drive(CTS, 0);
}

FIXTURE_TEARDOWN(output)
{
	ioctl(self->fd, TCFLSH, TCOFLUSH);
}

TEST_F(output, drain_waits_for_the_last_stop_bit)
{
	struct tester_char chars[20];
	uint64_t returned;

	set_rate(self->fd, 300);
	port_write(self->fd, data, 20);
	ASSERT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, 19, SECOND));
	EXPECT_FALSE(is_empty(self->fd));
	port_drain(self->fd);
	returned = tester_now();

	ASSERT_EQ(20, tester_capture(PORT_A, chars, 20));
	EXPECT_GE(returned, chars[19].end_ns);
	EXPECT_TRUE(is_empty(self->fd));
}

TEST_F(output, drain_is_prompt)
{
	struct tester_char chars[8];
	uint64_t returned;

	set_rate(self->fd, chip()->fast_baud);
	port_write(self->fd, data, 8);
	port_drain(self->fd);
	returned = tester_now();

	ASSERT_EQ(8, tester_capture(PORT_A, chars, 8));
	EXPECT_LT(returned - chars[7].end_ns, port_drain_step_ns() + 200 * US);
}

TEST_F(output, close_sends_everything)
{
	set_rate(self->fd, 300);
	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 40);
	close(self->fd);
	EXPECT_EQ(40, tester_port_count(PORT_A, PORT_STREAM_GOOD));
}

TEST_F(output, flush_cuts_no_character)
{
	uint64_t at_flush;

	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 1000);
	ASSERT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, 20, SECOND));
	at_flush = heard();
	port_flush(self->fd, TCOFLUSH);
	sleep_ns(SECOND);
	EXPECT_GE(at_flush + IN_FLIGHT, heard());
	EXPECT_EQ(heard(), tester_port_count(PORT_A, PORT_STREAM_GOOD));
}

TEST_F(output, flush_empties_a_fifo_that_cts_holds)
{
	char came[8];

	port_cflag(self->fd, CRTSCTS, true);
	tester_drive(CTS, 1);
	port_write(self->fd, data, 100);
	port_flush(self->fd, TCOFLUSH);
	port_write(self->fd, "new", 3);
	sleep_ns(50 * MS);

	tester_drive(CTS, 0);
	port_drain(self->fd);
	ASSERT_EQ(3, tester_capture_bytes(PORT_A, came, sizeof(came)));
	EXPECT_EQ(0, memcmp(came, "new", 3));
}

TEST_F(output, a_new_format_waits_for_the_fifo)
{
	/* Not even TCSADRAIN is needed for what the chip holds. */
	static const unsigned long requests[] = { TCSETSW2, TCSETS2 };

	tester_format(PORT_A, 9600, "8T1");
	for (size_t r = 0; r < ARRAY_SIZE(requests); r++) {
		struct tester_char chars[4];
		struct termios2 termios;

		port_set(self->fd, 9600, "8M1");
		port_write(self->fd, "A", 1);
		termios = port_get_termios(self->fd);
		termios.c_cflag &= ~PARODD;
		ASSERT_EQ(0, ioctl(self->fd, requests[r], &termios));
		port_write(self->fd, "dat", 3);
		port_drain(self->fd);

		ASSERT_EQ(4, tester_capture(PORT_A, chars, 4));
		for (int i = 0; i < 4; i++)
			EXPECT_EQ(i ? 0 : CHAR_NINTH, chars[i].flags);
	}
}

TEST_F(output, each_format_flag_alone_takes_effect_behind_the_fifo)
{
	static const struct {
		tcflag_t flag;
		const char *format;
	} changes[] = {
		{ CMSPAR, "8S1" }, { PARODD, "8O1" }, { PARENB, "8N1" }, { CSIZE & ~CS7, "7E1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		struct tester_char chars[4];
		struct termios2 termios;

		port_set(self->fd, 1200, "8E1");
		termios = port_get_termios(self->fd);
		termios.c_cflag ^= changes[i].flag;
		port_write(self->fd, "\xff\xff", 2);
		port_set_termios(self->fd, &termios);
		port_drain(self->fd);

		tester_restore();
		tester_format(PORT_A, 1200, changes[i].format);
		port_write(self->fd, "\1\3\1", 3);
		port_drain(self->fd);
		ASSERT_EQ(3, tester_capture(PORT_A, chars, 4));
		EXPECT_EQ(0x010301, chars[0].data << 16 | chars[1].data << 8 | chars[2].data);
		EXPECT_EQ(0, (chars[0].flags | chars[1].flags | chars[2].flags) & ~CHAR_NINTH)
			TH_LOG("as %s", changes[i].format);
	}
}

TEST_F(output, a_new_rate_keeps_what_cts_holds)
{
	static const size_t lengths[] = { 1, 5, 100 };

	port_cflag(self->fd, CRTSCTS, true);
	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		tester_drive(CTS, 1);
		tester_check_stream(PORT_A, SEED);
		port_write(self->fd, data, lengths[i]);
		set_rate(self->fd, 1200 << i);
		sleep_ns(50 * MS);
		EXPECT_EQ(0, tester_port_count(PORT_A, PORT_STREAM_GOOD));

		tester_drive(CTS, 0);
		port_drain(self->fd);
		EXPECT_EQ(lengths[i], tester_port_count(PORT_A, PORT_STREAM_GOOD));
	}
	EXPECT_EQ(106, heard());
}

TEST_F(output, a_new_format_survives_pulses_on_cts)
{
	port_cflag(self->fd, CRTSCTS, true);
	tester_drive(CTS, 1);
	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 100);

	for (int round = 0; round < 8; round++) {
		uint64_t time = tester_now() + 2 * MS;

		/* Each lets one character go, and is too short to be seen by looking. */
		for (int i = 0; i < 6; i++) {
			tester_drive_at(CTS, 0, time + i * 1400 * US);
			tester_drive_at(CTS, 1, time + i * 1400 * US + 110 * US);
		}
		tester_sleep_until(time + round * 170 * US);
		port_cflag(self->fd, CSTOPB, !(round % 2));
		tester_sleep_until(time + 20 * MS);
	}
	EXPECT_LT(20, heard());
	tester_drive(CTS, 0);
	EXPECT_TRUE(all_came(100));
}

TEST_F(output, a_slow_drain_does_not_hold_up_the_other_port)
{
	struct serial_struct serial;
	uint64_t start;

	set_rate(self->fd, 38400);
	ioctl(self->fd, TIOCGSERIAL, &serial);
	serial.flags |= ASYNC_SPD_CUST;
	serial.custom_divisor = 230400 / 50;
	ASSERT_EQ(0, ioctl(self->fd, TIOCSSERIAL, &serial));
	port_write(self->fd, data, 2);
	if (!fork()) {
		serial.flags &= ~ASYNC_SPD_MASK;
		_exit(ioctl(self->fd, TIOCSSERIAL, &serial));
	}

	sleep_ns(50 * MS);
	start = now_ns();
	close(port_open(PORT_B, 300, "8N1"));
	EXPECT_GT(100 * MS, now_ns() - start);
	wait(NULL);
}

TEST_F(output, leaving_rs485_gives_cts_back_to_the_chip)
{
	struct serial_rs485 config = { .flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND };

	tester_drive(CTS, 1);
	ASSERT_EQ(0, ioctl(self->fd, TIOCSRS485, &config));
	port_cflag(self->fd, CRTSCTS, true);
	config.flags = 0;
	ASSERT_EQ(0, ioctl(self->fd, TIOCSRS485, &config));

	tester_drive(CTS, 0);
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 4));
}

TEST_F(output, cts_off_costs_nothing)
{
	int other = far_open(PORT_B, 9600, "8N1");
	uint64_t interrupts;

	port_cflag(self->fd, CRTSCTS, true);
	tester_drive(CTS, 1);
	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 100);
	sleep_ns(10 * MS);

	interrupts = tester_count(0, COUNT_INTERRUPTS);
	sleep_ns(10 * SECOND);
	EXPECT_EQ(interrupts, tester_count(0, COUNT_INTERRUPTS));
	EXPECT_TRUE(far_exchange(PORT_B, other, "8N1", 32));

	tester_drive(CTS, 0);
	EXPECT_TRUE(all_came(100));
}

TEST_F(output, clearing_crtscts_lets_the_data_go)
{
	port_cflag(self->fd, CRTSCTS, true);
	tester_drive(CTS, 1);
	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 100);
	port_cflag(self->fd, CRTSCTS, false);
	EXPECT_TRUE(all_came(100));
}

static void ignore(int signal)
{
}

TEST_F(output, cts_off_holds_nobody_for_ever)
{
	struct sigaction action = { .sa_handler = ignore };
	uint64_t start;

	port_cflag(self->fd, CRTSCTS, true);
	tester_drive(CTS, 1);
	port_write(self->fd, data, 100);

	sigaction(SIGALRM, &action, NULL);
	alarm(1);
	EXPECT_EQ(-1, ioctl(self->fd, TCSBRK, 1));
	EXPECT_EQ(EINTR, errno);

	port_set_closing_wait(self->fd, 50);
	start = now_ns();
	close(self->fd);
	EXPECT_GT(1300 * MS, now_ns() - start);

	tester_drive(CTS, 0);
	self->fd = far_open(PORT_A, 9600, "8N1");
	port_set_closing_wait(self->fd, 3000);
	sleep_ns(100 * MS);
	EXPECT_EQ(0, heard());
	EXPECT_EQ(1, log_count("CTS is still off"));
}

TEST_F(output, xoff_stops_and_xon_resumes)
{
	uint64_t at_xoff;

	port_iflag(self->fd, IXON, true);
	tester_check_stream(PORT_A, SEED);
	port_write(self->fd, data, 300);
	tester_send_char(PORT_A, XOFF);
	ASSERT_TRUE(tester_send_wait(PORT_A, SECOND));
	at_xoff = heard();
	sleep_ns(SECOND);
	EXPECT_GE(at_xoff + IN_FLIGHT, heard());

	tester_send_char(PORT_A, XON);
	EXPECT_TRUE(all_came(300));
}

TEST_F(output, output_stops_while_input_streams)
{
	uint64_t at_stop;

	set_rate(self->fd, top_rate(115200));
	tester_send_stream(PORT_A, SEED, 2000);
	port_write(self->fd, data, sizeof(data));
	ASSERT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, 100, SECOND));
	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCOOFF));
	at_stop = heard();
	sleep_ns(100 * MS);
	EXPECT_GE(at_stop + IN_FLIGHT, heard());
}

TEST_F(output, xoff_goes_out_while_stopped)
{
	unsigned char byte;

	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCOOFF));
	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCIOFF));
	sleep_ns(10 * MS);
	ASSERT_EQ(1, tester_capture_bytes(PORT_A, &byte, 1));
	EXPECT_EQ(XOFF, byte);
}

TEST_F(output, xoff_amid_data_takes_no_bytes_place)
{
	uint64_t at_xoff;
	char came[102];

	memset(data, 'x', 100);
	port_write(self->fd, data, 100);
	ASSERT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, 20, SECOND));
	at_xoff = heard();
	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCIOFF));
	port_drain(self->fd);
	ASSERT_EQ(101, tester_capture_bytes(PORT_A, came, sizeof(came)));
	EXPECT_NE(NULL, memchr(came + at_xoff, XOFF, IN_FLIGHT));
}

TEST_F(output, a_full_reader_sends_xoff)
{
	static char input[4200];
	unsigned char byte;

	set_rate(self->fd, 38400);
	port_iflag(self->fd, IXOFF, true);
	tester_send_stream(PORT_A, SEED, sizeof(input));
	ASSERT_TRUE(tester_send_wait(PORT_A, 2 * SECOND));
	ASSERT_EQ(1, tester_capture_bytes(PORT_A, &byte, 1));
	EXPECT_EQ(XOFF, byte);

	EXPECT_EQ(sizeof(input), port_read(self->fd, input, sizeof(input), SECOND));
	sleep_ns(10 * MS);
	ASSERT_EQ(1, tester_capture_bytes(PORT_A, &byte, 1));
	EXPECT_EQ(XON, byte);
}

TEST_F(output, a_break_lies_between_the_bytes_around_it)
{
	struct tester_char chars[5];

	port_write(self->fd, "ab", 2);
	ASSERT_EQ(0, ioctl(self->fd, TCSBRK, 0));
	port_write(self->fd, "c", 1);
	port_drain(self->fd);

	ASSERT_EQ(4, tester_capture(PORT_A, chars, 5));
	EXPECT_EQ(0, chars[1].flags);
	EXPECT_EQ(CHAR_BREAK, chars[2].flags);
	EXPECT_EQ('c', chars[3].data | chars[3].flags);
	EXPECT_LT(245 * MS, chars[3].start_ns - chars[2].start_ns);
	EXPECT_GT(300 * MS, chars[3].start_ns - chars[2].start_ns);
}

TEST_F(output, a_break_outlasts_a_new_rate_but_not_a_close)
{
	ASSERT_EQ(0, ioctl(self->fd, TIOCSBRK));
	port_write(self->fd, "x", 1);
	port_set(self->fd, 1200, "8N1");
	sleep_ns(20 * MS);
	EXPECT_EQ(0, tester_level(PIN_TXD(PORT_A)));

	port_flush(self->fd, TCOFLUSH);
	close(self->fd);
	EXPECT_EQ(1, tester_level(PIN_TXD(PORT_A)));

	self->fd = far_open(PORT_A, 9600, "8N1");
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 3));
}

TEST_F(output, a_break_can_be_ended_after_rs485_is_switched_off)
{
	rs485_set(self->fd, RS485_PLAIN, 0, 0);
	ASSERT_EQ(0, ioctl(self->fd, TIOCSBRK));
	rs485_set(self->fd, 0, 0, 0);
	sleep_ns(20 * MS);
	EXPECT_EQ(0, tester_level(PIN_TXD(PORT_A)));
	ASSERT_EQ(0, ioctl(self->fd, TIOCCBRK));
	sleep_ns(20 * MS);
	EXPECT_EQ(1, tester_level(PIN_TXD(PORT_A)));
}

TEST_HARNESS_MAIN
