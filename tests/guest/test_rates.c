// SPDX-License-Identifier: GPL-2.0
/*
 * Two ports share one baud rate generator, and never disturb each other.
 *
 * every-chip: a_running_port_is_never_disturbed a_closed_port_holds_nothing
 * needs: free-timer five_baud_is_the_slowest spd_cust_stands_in_for_38400
 */
#include "far.h"
#include "test.h"

static const unsigned int rates[] = {
	300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400
};

#define RATES	ARRAY_SIZE(rates)

/* With the other port idle at 300 baud, which leaves the most room */
static bool start_at(int fd, int other, unsigned int baud)
{
	port_set(other, 300, "8N1");
	port_set(fd, baud, "8N1");
	return port_baud(fd) == baud;
}

FIXTURE(pair) {
	int fd[2];
};

FIXTURE_SETUP(pair)
{
	self->fd[PORT_A] = far_open(PORT_A, 9600, "8N1");
	self->fd[PORT_B] = far_open(PORT_B, 9600, "8N1");
}

FIXTURE_TEARDOWN(pair)
{
}

/* Nothing is closed, so each step starts from what the steps before it left. */
TEST_F_TIMEOUT(pair, a_running_port_is_never_disturbed, 120)
{
	int directions = chip_is("sc26c92") ? 2 : 1;

	for (int running = 0; running < directions; running++) {
		int fd = self->fd[running], other = self->fd[!running];
		unsigned int granted = 0;

		for (size_t i = 0; i < RATES; i++) {
			struct traffic traffic;

			if ((is_slow_cpu() && rates[i] > top_rate(rates[i])) ||
			    !start_at(fd, other, rates[i]))
				continue;
			traffic_start(&traffic, running, fd);
			for (size_t j = 0; j < RATES; j++) {
				unsigned int baud = rates[(i + j * (running ? 3 : 7)) % RATES];
				unsigned int before = port_baud(other);

				port_set(other, baud, "8N1");
				if (port_baud(other) == baud)
					granted++;
				else
					EXPECT_EQ(before, port_baud(other));
				EXPECT_EQ(port_baud(other), wire_baud(!running, true));
				EXPECT_TRUE(far_exchange(!running, other, "8N1", 1));
			}
			EXPECT_TRUE(traffic_stop(&traffic));
		}
		TH_LOG("%u of the 100 pairs", granted);
		if (chip_is("sc26c92"))
			EXPECT_EQ(is_slow_cpu() ? 50 : 98, granted);
		EXPECT_LT(30, granted);
	}
}

TEST_F(pair, a_refusal_names_the_port_in_the_way)
{
	if (!chip_is("sc26c92") && !chip_is("sc68c92"))
		SKIP(return, "other chips refuse other pairs");

	port_set(self->fd[PORT_B], 1200, "8N1");
	port_set(self->fd[PORT_A], 230400, "8N1");
	port_set(self->fd[PORT_B], 115200, "7E1");

	EXPECT_EQ(1200, port_baud(self->fd[PORT_B]));
	EXPECT_EQ(1, log_count("ttySC1: cannot make 115200 baud while ttySC0 runs at 230400"));
	/* The rest of the request stands. */
	EXPECT_TRUE(far_exchange(PORT_B, self->fd[PORT_B], "7E1", 4));
	EXPECT_EQ(0, shell("grep -q 'ttySC1 refused.*because of ttySC0' %s",
			   "/sys/kernel/debug/sc26c92/*/plan"));
}

TEST_F(pair, a_port_that_floods_the_log_is_limited_alone)
{
	log_refill();
	for (int i = 0; i < 100; i++)
		port_set(self->fd[PORT_A], 3000000, "8N1");
	port_set(self->fd[PORT_B], 3000000, "8N1");

	EXPECT_EQ(10, log_count("ttySC0: cannot make"));
	EXPECT_EQ(1, log_count("ttySC1: cannot make"));
	log_refill();
}

TEST(a_closed_port_holds_nothing)
{
	unsigned int fast = chip()->fast_baud;
	int fd = far_open(PORT_A, !chip()->has_mr0 ? 19200 : 230400, "8N1");

	close(fd);
	fd = far_open(PORT_B, fast, "8N1");
	EXPECT_EQ(fast, port_baud(fd));
	EXPECT_TRUE(far_exchange(PORT_B, fd, "8N1", tick_overruns(fast) ? 3 : 16));
}

TEST(a_port_with_no_old_rate_gets_the_nearest)
{
	int a, b = far_open(PORT_B, 115200, "8N1");

	if (!chip_is("sc26c92"))
		SKIP(return, "the nearest rate differs from chip to chip");
	close(b);
	a = far_open(PORT_A, 230400, "8N1");
	ASSERT_EQ(230400, port_baud(a));

	b = open(port_path(PORT_B), O_RDWR | O_NONBLOCK);
	EXPECT_EQ(57600, port_baud(b));
	EXPECT_EQ(57600, wire_baud(PORT_B, true));
	EXPECT_EQ(230400, wire_baud(PORT_A, true));
	EXPECT_LE(1, log_count("while ttySC0 runs at 230400; using 57600"));
}

TEST_F(pair, more_than_two_percent_is_refused)
{
	int fd = self->fd[PORT_A];

	/* The neighbours of these are 38400 and 28800. */
	port_set(fd, 37700, "8N1");
	EXPECT_EQ(38400, port_baud(fd));
	port_set(fd, 1200, "8N1");
	port_set(fd, 37600, "8N1");
	EXPECT_EQ(1200, port_baud(fd));
	EXPECT_EQ(1200, wire_baud(PORT_A, true));
}

TEST_F(pair, five_baud_is_the_slowest)
{
	port_set(self->fd[PORT_A], 5, "8N1");
	EXPECT_TRUE(far_exchange(PORT_A, self->fd[PORT_A], "8N1", 1));
	port_set(self->fd[PORT_A], 4, "8N1");
	EXPECT_EQ(5, port_baud(self->fd[PORT_A]));
}

TEST_F(pair, input_and_output_rates_can_differ)
{
	int fd = self->fd[PORT_A];
	struct termios2 termios = port_get_termios(fd);

	termios.c_cflag &= ~(CBAUD | CIBAUD);
	termios.c_cflag |= B1200 | B4800 << IBSHIFT;
	port_set_termios(fd, &termios);

	termios = port_get_termios(fd);
	EXPECT_EQ(1200, termios.c_ospeed);
	EXPECT_EQ(4800, termios.c_ispeed);
	EXPECT_EQ(4800, wire_baud(PORT_A, false));
	EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 8));
}

TEST(every_classic_rate_is_there)
{
	static const unsigned int classic[] = { 50, 75, 110, 134, 150, 200, 300, 600, 1800 };
	int fd = far_open(PORT_A, 9600, "8N1");

	for (size_t i = 0; i < ARRAY_SIZE(classic); i++) {
		port_set(fd, classic[i], "8N1");
		EXPECT_LE(abs((int)(classic[i] - port_baud(fd))), classic[i] == 134);
		EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 2));
	}
}

TEST(spd_cust_stands_in_for_38400)
{
	int fd = far_open(PORT_A, 9600, "8N1");

	ASSERT_EQ(0, shell("stty -F /dev/ttySC0 38400"));
	port_set_divisor(fd, 18);
	EXPECT_EQ(230400 / 18, wire_baud(PORT_A, true));
	EXPECT_EQ(B38400, port_get_termios(fd).c_cflag & CBAUD);

	/* No source makes 230400 / 7. The core passes no old termios to go back to. */
	port_set_divisor(fd, 7);
	EXPECT_EQ(230400 / 18, wire_baud(PORT_A, true));
	EXPECT_EQ(230400 / 18, port_baud(fd));

	port_set_divisor(fd, 0);
	ASSERT_EQ(0, shell("stty -F /dev/ttySC0 38400"));
	EXPECT_EQ(38400, wire_baud(PORT_A, true));
}

TEST(the_old_speed_flags_stand_in_for_38400)
{
	int fd = far_open(PORT_A, 9600, "8N1");

	ASSERT_EQ(0, shell("stty -F /dev/ttySC0 38400 && setserial /dev/ttySC0 spd_hi"));
	EXPECT_EQ(57600, wire_baud(PORT_A, true));
	EXPECT_EQ(B38400, port_get_termios(fd).c_cflag & CBAUD);
	ASSERT_EQ(0, shell("setserial /dev/ttySC0 spd_normal"));
	EXPECT_EQ(38400, wire_baud(PORT_A, true));
}

TEST_HARNESS_MAIN
