// SPDX-License-Identifier: GPL-2.0
/*
 * Formats, and what termios says to do with damaged input.
 *
 * every-chip: all
 * on-68040: all
 * needs: fast-cpu,fine-timers a_new_rate_keeps_what_has_arrived \
 *   a_lower_trigger_level_strands_nothing
 */
#include <signal.h>

#include "far.h"
#include "test.h"

/* Fast enough for the bytes of a burst to wait in the FIFO together */
#define BAUD	38400

static bool reads(int fd, const char *expected, size_t len)
{
	char data[32];
	size_t count = port_read(fd, data, sizeof(data), 20 * MS);

	if (count == len && !memcmp(data, expected, len))
		return true;
	printf("# read:");
	for (size_t i = 0; i < count; i++)
		printf(" %02x", data[i]);
	printf("\n");
	return false;
}

#define READS(fd, ...)	reads(fd, __VA_ARGS__, sizeof(__VA_ARGS__) - 1)

/* Sends "ab", the damage, and "cd". */
static void send_damage(unsigned int damage)
{
	tester_send_at(PORT_A, tester_now() + MS);
	tester_send(PORT_A, "ab", 2);
	if (damage == CHAR_BREAK)
		tester_send_low(PORT_A, wire_ns(BAUD, 2));
	else
		tester_send_char(PORT_A, 'X' | damage);
	if (damage != CHAR_PARITY_ERROR)
		tester_send_gap(PORT_A, wire_ns(BAUD, 1));
	tester_send(PORT_A, "cd", 2);
}

static void set_iflag(int fd, tcflag_t iflag)
{
	port_iflag(fd, ~0, false);
	port_iflag(fd, iflag, true);
}

static struct serial_icounter_struct since(int fd, const struct serial_icounter_struct *before)
{
	struct serial_icounter_struct counts = port_counts(fd);

	counts.rx -= before->rx;
	counts.parity -= before->parity;
	counts.frame -= before->frame;
	counts.brk -= before->brk;
	return counts;
}

#define COUNTED	since(self->fd, &self->before)

FIXTURE(input) {
	int fd;
	struct serial_icounter_struct before;
};

FIXTURE_SETUP(input)
{
	self->fd = far_open(PORT_A, BAUD, "8E1");
	self->before = port_counts(self->fd);
}

FIXTURE_TEARDOWN(input)
{
	file_write("/sys/class/tty/ttySC0/rx_trig_bytes", "0");
}

TEST_F(input, every_format_is_on_the_wire)
{
	for (int i = 0; i < 4 * 5 * 2; i++) {
		char format[] = { '5' + i % 4, "NEOMS"[i / 4 % 5], '1' + i / 20, '\0' };
		double stop_bits = format[2] == '1' ? 1 : format[0] == '5' ? 1.5 : 2;
		double bits = 1 + 5 + i % 4 + (format[1] != 'N') + stop_bits;
		struct tester_char chars[2];
		double took;

		port_set(self->fd, BAUD, format);
		tester_restore();
		tester_format(PORT_A, BAUD, format);
		port_write(self->fd, "\x15\x0b", 2);
		port_drain(self->fd);
		ASSERT_EQ(2, tester_capture(PORT_A, chars, 2));
		EXPECT_EQ(0x0b, chars[1].data);
		EXPECT_EQ(0, (chars[0].flags | chars[1].flags) & ~CHAR_NINTH);

		/* After five data bits, some parts' nearest stop is 1/16 bit longer. */
		took = (chars[1].start_ns - chars[0].start_ns) * (double)BAUD / SECOND;
		EXPECT_TRUE(took > bits - 0.01 && took < bits + (i % 4 ? 0.01 : 0.07))
			TH_LOG("%s takes %.3f bits", format, took);
		EXPECT_TRUE(far_exchange(PORT_A, self->fd, format, 3));
	}
	EXPECT_EQ(0, COUNTED.parity + COUNTED.frame);
}

TEST_F(input, errors_go_with_the_right_byte)
{
	static const unsigned int errors[] = { CHAR_PARITY_ERROR, CHAR_FRAMING_ERROR };

	for (size_t i = 0; i < ARRAY_SIZE(errors); i++) {
		set_iflag(self->fd, 0);
		send_damage(errors[i]);
		EXPECT_TRUE(READS(self->fd, "abXcd"));

		set_iflag(self->fd, INPCK);
		send_damage(errors[i]);
		EXPECT_TRUE(READS(self->fd, "ab\0cd"));

		set_iflag(self->fd, INPCK | PARMRK);
		send_damage(errors[i]);
		EXPECT_TRUE(READS(self->fd, "ab\377\0Xcd"));

		set_iflag(self->fd, INPCK | IGNPAR);
		send_damage(errors[i]);
		EXPECT_TRUE(READS(self->fd, "abcd"));

		EXPECT_EQ(4, COUNTED.parity);
		EXPECT_EQ(4 * i, COUNTED.frame);
	}
	EXPECT_EQ(40, COUNTED.rx);
	EXPECT_EQ(0, COUNTED.brk);
}

TEST_F(input, a_break_follows_the_flags)
{
	send_damage(CHAR_BREAK);
	EXPECT_TRUE(READS(self->fd, "ab\0cd"));

	set_iflag(self->fd, PARMRK);
	send_damage(CHAR_BREAK);
	EXPECT_TRUE(READS(self->fd, "ab\377\0\0cd"));

	set_iflag(self->fd, IGNBRK);
	send_damage(CHAR_BREAK);
	EXPECT_TRUE(READS(self->fd, "abcd"));

	/* A break is no framing error, so this must not hide it. */
	set_iflag(self->fd, INPCK | IGNPAR | PARMRK);
	send_damage(CHAR_BREAK);
	EXPECT_TRUE(READS(self->fd, "ab\377\0\0cd"));

	EXPECT_EQ(4, COUNTED.brk);
	EXPECT_EQ(0, COUNTED.frame + COUNTED.parity);
}

TEST(brkint_interrupts_the_foreground)
{
	int status;
	pid_t child = fork();

	if (!child) {
		int fd;

		setsid();
		fd = far_open(PORT_A, BAUD, "8N1");
		ioctl(fd, TIOCSCTTY, 0);
		set_iflag(fd, BRKINT);
		signal(SIGINT, SIG_DFL);
		send_damage(CHAR_BREAK);
		sleep(1);
		_exit(0);
	}
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
}

TEST_F(input, without_cread_nothing_comes)
{
	port_cflag(self->fd, CREAD, false);
	send_damage(CHAR_BREAK);
	EXPECT_TRUE(READS(self->fd, ""));

	port_cflag(self->fd, CREAD, true);
	tester_send(PORT_A, "new", 3);
	EXPECT_TRUE(READS(self->fd, "new"));
}

TEST_F(input, a_new_rate_keeps_what_has_arrived)
{
	if (!chip()->has_mr0)
		SKIP(return, "this chip interrupts for every byte");

	/* Too few for an interrupt, and too soon for the watchdog */
	ASSERT_EQ(0, file_write("/sys/class/tty/ttySC0/rx_trig_bytes", "8"));
	tester_send(PORT_A, "kept", 4);
	for (int tries = 0; tries < 100 && tester_peek(PORT_A, PEEK_RX_FILL) < 4; tries++)
		sleep_ns(20 * US);
	ASSERT_EQ(4, tester_peek(PORT_A, PEEK_RX_FILL));
	port_set(self->fd, 9600, "7O2");
	EXPECT_TRUE(READS(self->fd, "kept"));
}

/* On the L92s a new level waits for the next access to the FIFO. */
TEST_F(input, a_lower_trigger_level_strands_nothing)
{
	int trigger = open("/sys/class/tty/ttySC0/rx_trig_bytes", O_WRONLY);

	if (!chip()->has_mr0)
		SKIP(return, "this chip interrupts for every byte");

	port_write(trigger, "8", 1);
	tester_send(PORT_A, "kept", 4);
	for (int tries = 0; tries < 100 && tester_peek(PORT_A, PEEK_RX_FILL) < 4; tries++)
		sleep_ns(20 * US);
	ASSERT_EQ(4, tester_peek(PORT_A, PEEK_RX_FILL));
	port_write(trigger, "1", 1);
	EXPECT_TRUE(READS(self->fd, "kept"));
}

TEST(nothing_from_before_the_open_comes)
{
	int fd = far_open(PORT_A, BAUD, "8N1");

	tester_send(PORT_A, "stale", 5);
	sleep_ns(wire_ns(BAUD, 3));
	close(fd);
	ASSERT_TRUE(tester_send_wait(PORT_A, SECOND));

	fd = open(port_path(PORT_A), O_RDWR | O_NOCTTY);
	tester_send(PORT_A, "fresh", 5);
	EXPECT_TRUE(READS(fd, "fresh"));
}

TEST_HARNESS_MAIN
