// SPDX-License-Identifier: GPL-2.0
/*
 * The console on port B, from the module. It waits by spinning, which is dear
 * for the host, so not even the debug kernel gets a faster guest.
 *
 * run-vm: --wiring none --no-load --icount 2 --append "console=ttySC1,38400 SPOOL=1" \
 *         --module tests/modules/small_buffer.c
 * every-chip: a_message_appears_with_the_port_closed resume_restores_the_console
 * needs: suspend resume_restores_the_console only_no_console_suspend_keeps_the_chip_running \
 *   a_console_that_stays_awake_does_not_cost_the_other_port_its_state
 * needs: multidrop a_message_behind_an_address_is_data
 * needs: kgdb kgdboc_shares_the_consoles_port kgdboc_outlasts_a_close_of_its_port \
 *   a_close_ends_a_break_on_kgdbocs_port kgdboc_has_a_port_of_its_own
 * on-68040: a_message_appears_with_the_port_closed getty_and_login_give_a_shell \
 *   both_ports_keep_their_input
 */
#include <sys/klog.h>

#include "device.h"
#include "far.h"
#include "lines.h"
#include "rs485.h"
#include "suspend.h"
#include "test.h"

#define BAUD		38400
#define CTS_B		PIN_IP(0, PORT_B)
#define RTS_B		PIN_OP(0, PORT_B)
#define KGDBOC		"/sys/module/kgdboc/parameters/kgdboc"
#define CONSOLE_SUSPEND	"/sys/module/printk/parameters/console_suspend"
#define LONG_LINE	"A line that is many times as long as the deepest FIFO of the family"

#define SYSLOG_ACTION_CONSOLE_LEVEL	8
#define ERRORS_AND_WARNINGS		5
#define ALL_BUT_DEBUG			7

/* Returns how long the kernel took to print it. */
static uint64_t say(const char *text)
{
	uint64_t start = tester_now();
	char line[200];

	snprintf(line, sizeof(line), "<2>%s\n", text);
	if (file_write("/dev/kmsg", line))
		exit(1);
	return tester_now() - start;
}

/* What the far end has heard since the last call; a flawed character shows as "?". */
static const char *screen(int port)
{
	static char text[16 * 1024];
	struct tester_char one;
	uint64_t heard;
	size_t len = 0;

	/* On PREEMPT_RT a thread does the printing, so wait until it has ended. */
	do {
		heard = tester_port_count(port, PORT_RECEIVED);
		sleep_ns(20 * MS);
	} while (heard != tester_port_count(port, PORT_RECEIVED));

	while (len < sizeof(text) - 1 && tester_capture(port, &one, 1))
		text[len++] = one.flags & ~CHAR_NINTH ? '?' : one.data;
	text[len] = '\0';
	return text;
}

static bool shows(int port, const char *wanted)
{
	const char *text = screen(port);

	if (!strstr(text, wanted))
		printf("# \"%s\" is not in: %s\n", wanted, text);
	return strstr(text, wanted);
}

static bool prints(void)
{
	say(LONG_LINE);
	return shows(PORT_B, "] " LONG_LINE "\r\n");
}

static unsigned long dropped(void)
{
	/* Port B's line is the last, and this its last figure. */
	return atol(strrchr(file_read("%s", device_debugfs("counters")), ' '));
}

/* Runs a command that registers the console, and spares it the replay of the whole log. */
static void attach(const char *command)
{
	klogctl(SYSLOG_ACTION_CONSOLE_LEVEL, NULL, 1);
	if (shell("%s", command))
		exit(1);
	sleep_ns(100 * MS);
	klogctl(SYSLOG_ACTION_CONSOLE_LEVEL, NULL, ERRORS_AND_WARNINGS);
}

FIXTURE(console) {
};

FIXTURE_SETUP(console)
{
	attach("test -d " DRIVER " || insmod /sc26c92.ko");
	tester_format(PORT_A, BAUD, "8N1");
	tester_format(PORT_B, BAUD, "8N1");
	screen(PORT_B);
}

FIXTURE_TEARDOWN(console)
{
	int fd = port_open(PORT_B, BAUD, "8N1");

	rs485_set(fd, 0, 0, 0);
	file_write(KGDBOC, "\n");
	file_write(CONSOLE_SUSPEND, "Y");
}

TEST_F(console, a_message_appears_with_the_port_closed)
{
	EXPECT_NE(NULL, strstr(file_read("/proc/consoles"), "ttySC1"));
	EXPECT_TRUE(prints());

	close(port_open(PORT_A, 9600, "8N1"));
	close(port_open(PORT_B, BAUD, "8N1"));
	EXPECT_FALSE(tester_peek(PORT_B, PEEK_POWERED_DOWN));
	EXPECT_TRUE(prints());
}

TEST_F(console, it_follows_the_ttys_settings)
{
	close(port_open(PORT_B, 19200, "7E1"));
	tester_format(PORT_B, 19200, "7E1");
	EXPECT_TRUE(prints());
}

/* Returns how many of the tty's characters, which are all "~", came round a whole message. */
static size_t print_amid_data(int fd, size_t len)
{
	const char *text;
	size_t found = 0;
	char data[len];

	memset(data, '~', len);
	port_write(fd, data, len);
	sleep_ns(wire_ns(BAUD, 5));
	say(LONG_LINE);
	port_drain(fd);

	text = screen(PORT_B);
	for (const char *ch = text; *ch; ch++)
		found += *ch == '~';
	return strstr(text, LONG_LINE) ? found : 0;
}

TEST_F(console, it_shares_the_port_with_the_tty)
{
	EXPECT_EQ(100, print_amid_data(port_open(PORT_B, BAUD, "8N1"), 100));
}

/* Linux commit 079a036f4283 */
TEST_F(console, a_break_and_a_key_is_sysrq)
{
	int fd = port_open(PORT_B, BAUD, "8N1");
	char text[8] = "";

	/* A digit sets the log level. */
	tester_send(PORT_B, "a", 1);
	tester_send_low(PORT_B, 10 * MS);
	tester_send_gap(PORT_B, MS);
	tester_send(PORT_B, "3", 1);
	tester_send_gap(PORT_B, 100 * MS);
	tester_send(PORT_B, "b", 1);

	port_read(fd, text, sizeof(text) - 1, 200 * MS);
	EXPECT_STREQ("ab", text);
	EXPECT_EQ(3, atoi(file_read("/proc/sys/kernel/printk")));
	EXPECT_TRUE(shows(PORT_B, "sysrq: Changing Loglevel"));
}

TEST_F(console, a_break_on_the_other_port_is_no_sysrq)
{
	int fd = port_open(PORT_A, BAUD, "8N1");
	char text[3];

	tester_send_low(PORT_A, 10 * MS);
	tester_send_gap(PORT_A, MS);
	tester_send(PORT_A, "3", 1);
	ASSERT_EQ(2, port_read(fd, text, sizeof(text), 50 * MS));
	EXPECT_EQ(0, memcmp("\0003", text, 2));
}

/* With its tty closed, nothing takes the input. */
TEST_F(console, sysrq_outlasts_a_full_buffer)
{
	int fd = far_open(PORT_B, BAUD, "8N1");

	ASSERT_EQ(0, shell("insmod /small_buffer.ko"));
	close(fd);
	tester_send_stream(PORT_B, 1, 4096);
	ASSERT_TRUE(tester_send_wait(PORT_B, 2 * SECOND));
	tester_send_low(PORT_B, 10 * MS);
	tester_send_gap(PORT_B, MS);
	tester_send(PORT_B, "3", 1);
	sleep_ns(200 * MS);
	EXPECT_EQ(3, atoi(file_read("/proc/sys/kernel/printk")));
	attach("rmmod sc26c92 && insmod /sc26c92.ko");
}

TEST_F(console, a_tty_that_was_closed_while_full_takes_input_again)
{
	int fd = far_open(PORT_B, BAUD, "8N1");

	tester_drive(CTS_B, 0);
	port_cflag(fd, CRTSCTS, true);
	tester_obey_rts(PORT_B, RTS_B, 0);
	tester_send_stream(PORT_B, 1, 5000);
	sleep_ns(2 * SECOND);
	ASSERT_EQ(1, tester_level(RTS_B));
	tester_send_stop(PORT_B);
	close(fd);

	ASSERT_LE(0, open(port_path(PORT_B), O_RDWR | O_NOCTTY));
	EXPECT_EQ(0, tester_level(RTS_B));
}

TEST_F(console, cts_stuck_off_costs_one_bounded_wait)
{
	int fd = port_open(PORT_B, BAUD, "8N1");
	unsigned long before = dropped();
	uint64_t first, later = 0;

	port_cflag(fd, CRTSCTS, true);
	first = say(LONG_LINE);
	sleep_ns(300 * MS);
	for (int i = 0; i < 10; i++)
		later += say(LONG_LINE);
	TH_LOG("the first message took %.1f ms, and ten more %.1f ms", first / 1e6, later / 1e6);
	EXPECT_GT(150 * MS, first);
	EXPECT_GT(50 * MS, later);
	EXPECT_STREQ("", screen(PORT_B));
	EXPECT_LT(before + 10 * strlen(LONG_LINE), dropped());

	tester_drive(CTS_B, 0);
	screen(PORT_B);
	EXPECT_TRUE(prints());
}

TEST_F(console, a_short_pause_by_cts_costs_nothing)
{
	port_cflag(port_open(PORT_B, BAUD, "8N1"), CRTSCTS, true);
	tester_drive_at(CTS_B, 0, tester_now() + 15 * MS);
	say(LONG_LINE);
	sleep_ns(50 * MS);
	EXPECT_TRUE(shows(PORT_B, LONG_LINE));
}

TEST_F(console, the_other_port_cannot_change_its_rate)
{
	static const unsigned int rates[] = { 230400, 115200, 57600, 19200, 12800, 2400, 75 };
	int fd = port_open(PORT_A, 9600, "8N1");

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		uint64_t bit_ps;

		port_set(fd, rates[i], "8N1");
		bit_ps = tester_peek(PORT_A, PEEK_TX_BIT_PS);
		EXPECT_TRUE(prints());
		EXPECT_EQ(bit_ps, tester_peek(PORT_A, PEEK_TX_BIT_PS));
	}
}

/* Port A receives a stream while the console prints. Returns how many bytes came. */
static size_t receive_beside_messages(int fd, char *data, size_t len)
{
	tester_send_stream(PORT_A, 1, len);
	for (int i = 0; i < 4; i++) {
		sleep_ns(10 * MS);
		say(LONG_LINE);
	}
	return port_read(fd, data, len, SECOND);
}

TEST_F(console, the_other_port_loses_nothing_with_flow_control)
{
	int fd = port_open(PORT_A, BAUD, "8N1");
	char sent[1000], heard[sizeof(sent)];

	port_cflag(fd, CRTSCTS, true);
	tester_obey_rts(PORT_A, PIN_OP(0, PORT_A), 0);
	stream_fill(sent, sizeof(sent), 1);
	ASSERT_EQ(sizeof(sent), receive_beside_messages(fd, heard, sizeof(heard)));
	EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
	EXPECT_TRUE(shows(PORT_B, LONG_LINE));
}

/* Returns the bytes that port A received of @len, during one message at 1200 baud. */
static size_t receive_during_a_slow_message(int fd, char *data, size_t len)
{
	close(port_open(PORT_B, 1200, "8N1"));
	tester_send_at(PORT_A, tester_now() + 30 * MS);
	tester_send_stream(PORT_A, 1, len);
	say(LONG_LINE LONG_LINE);
	return port_read(fd, data, len, 3 * SECOND);
}

TEST_F(console, both_ports_keep_their_input)
{
	unsigned int baud = is_slow_cpu() ? 9600 : BAUD;
	int fd[] = { far_open(PORT_A, baud, "8N1"), far_open(PORT_B, baud, "8N1") };
	char sent[1000], heard[sizeof(sent)];

	stream_fill(sent, sizeof(sent), 1);
	for (int port = PORT_A; port <= PORT_B; port++)
		tester_send_stream(port, 1, sizeof(sent));
	for (int i = 0; i < 4; i++) {
		sleep_ns(10 * MS);
		say(LONG_LINE);
	}
	for (int port = PORT_A; port <= PORT_B; port++) {
		ASSERT_EQ(sizeof(sent), port_read(fd[port], heard, sizeof(heard), 2 * SECOND));
		EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
	}
}

TEST_F(console, a_message_keeps_4_kib_and_counts_the_rest)
{
	int fd = port_open(PORT_A, BAUD, "8N1"), counted = port_counts(fd).overrun;
	static char sent[4096], heard[4400];
	uint64_t lost;
	size_t got;

	stream_fill(sent, sizeof(sent), 1);
	ASSERT_EQ(sizeof(sent), receive_during_a_slow_message(fd, heard, sizeof(sent)));
	EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
	EXPECT_EQ(counted, port_counts(fd).overrun);

	lost = tester_count(0, COUNT_OVERRUNS_A);
	got = receive_during_a_slow_message(fd, heard, sizeof(heard));
	counted = port_counts(fd).overrun - counted;
	lost = tester_count(0, COUNT_OVERRUNS_A) - lost;
	EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
	/* On PREEMPT_RT the handler runs during a message. */
	EXPECT_TRUE(lost > 0 || is_preempt_rt());
	EXPECT_EQ(lost > 0, counted > 0);
	/* The tty puts a zero byte in the place of each gap. */
	EXPECT_EQ(sizeof(heard) - lost + counted, got);
}

TEST_F(console, a_stuck_receive_flag_invents_nothing_during_a_message)
{
	int fd = port_open(PORT_A, 9600, "8N1");
	char heard[8];

	port_iflag(fd, IGNPAR | IGNBRK, true);
	tester_fault_at(0, FAULT_RX_STUCK_A, true, tester_now() + 5 * MS);
	say(LONG_LINE);
	EXPECT_EQ(0, port_read(fd, heard, sizeof(heard), 200 * MS));
}

TEST_F(console, nothing_that_a_user_causes_is_printed)
{
	int fd = port_open(PORT_A, BAUD, "8N1");

	ASSERT_EQ(0, klogctl(SYSLOG_ACTION_CONSOLE_LEVEL, NULL, ALL_BUT_DEBUG));
	/* The second round would bring the count of suppressed messages. */
	for (int round = 0; round < 2; round++) {
		for (int i = 0; i < 20; i++)
			port_set(fd, 4000000, "8N1");
		log_refill();
	}
	port_cflag(fd, CRTSCTS, true);
	port_set_closing_wait(fd, 1);
	port_write(fd, "held", 4);
	close(fd);

	EXPECT_STREQ("", screen(PORT_B));
	EXPECT_LT(0, log_count("cannot make 4000000 baud"));
}

TEST_F(console, a_message_is_plain_text_in_every_mode)
{
	static const char *const modes[] = { "echo", "local-loopback", "remote-loopback" };
	int fd = port_open(PORT_B, BAUD, "8N1");
	char byte;

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		ASSERT_EQ(0, file_write(device_debugfs("ttySC1/mode"), modes[i]));
		EXPECT_TRUE(prints());
		EXPECT_EQ(i + 1, tester_peek(PORT_B, PEEK_MR2) >> 6);
	}
	ASSERT_EQ(0, file_write(device_debugfs("ttySC1/mode"), "normal"));

	port_set_lines(fd, TIOCM_LOOP, true);
	EXPECT_TRUE(prints());
	EXPECT_EQ(0, port_read(fd, &byte, 1, 10 * MS));
	port_set_lines(fd, TIOCM_LOOP, false);

	ASSERT_EQ(0, ioctl(fd, TIOCSBRK));
	sleep_ns(10 * MS);
	EXPECT_TRUE(prints());
	EXPECT_EQ(0, tester_level(PIN_TXD(PORT_B)));
	ASSERT_EQ(0, ioctl(fd, TIOCCBRK));
}

TEST_F(console, a_message_behind_an_address_is_data)
{
	struct serial_rs485 config = { .flags = RS485_PLAIN | SER_RS485_ADDRB };
	int fd = port_open(PORT_B, 2400, "8N1"), addresses = 0, data = 0;
	struct tester_char one;

	tester_format(PORT_B, 2400, "8T1");
	rs485_apply(fd, config);
	sleep_ns(20 * MS);
	config.flags |= SER_RS485_ADDR_DEST;
	config.addr_dest = 7;
	rs485_apply(fd, config);
	say("data");
	sleep_ns(200 * MS);

	while (tester_capture(PORT_B, &one, 1))
		one.flags & CHAR_NINTH ? addresses++ : data++;
	EXPECT_EQ(1, addresses);
	EXPECT_LT(4, data);
}

TEST_F(console, it_takes_and_frees_an_rs485_bus)
{
	int fd = port_open(PORT_B, BAUD, "8N1");
	uint64_t undriven;

	tester_wiring(0, WIRING_RS485);
	for (unsigned int delay_ms = 0; delay_ms <= 2; delay_ms += 2) {
		struct burst burst;
		char echo;

		rs485_set(fd, RS485_PLAIN, delay_ms, delay_ms);
		undriven = tester_count(0, COUNT_UNDRIVEN);
		tester_watch(RTS_B);
		say("on the bus");
		EXPECT_EQ(0, port_read(fd, &echo, 1, 50 * MS));
		burst = burst_take(PORT_B, RTS_B);
		EXPECT_EQ(strlen("[    0.000000] on the bus\r\n"), burst.count);
		EXPECT_EQ(2, burst.edges);
		EXPECT_EQ(delay_ms, (burst.lead_ns + 100 * US) / MS);
		EXPECT_EQ(delay_ms, (burst.lag_ns + 100 * US) / MS);
		EXPECT_LE(0, burst.lag_ns);

		tester_send(PORT_B, "k", 1);
		EXPECT_EQ(1, port_read(fd, &echo, 1, 10 * MS));

		/* The message meets each state of the turnaround. */
		for (size_t len = 1; len < 40; len += len < 8 ? 1 : 15)
			EXPECT_EQ(len, print_amid_data(fd, len));
		EXPECT_EQ(1, tester_level(RTS_B));
		EXPECT_EQ(undriven, tester_count(0, COUNT_UNDRIVEN));
	}
}

TEST_F(console, a_message_spoils_no_input_that_rs485_may_hear)
{
	int fd = port_open(PORT_B, BAUD, "8N1");
	char sent[8], heard[sizeof(sent)];
	uint64_t took;

	rs485_set(fd, RS485_PLAIN | SER_RS485_RX_DURING_TX, 0, 0);
	stream_fill(sent, sizeof(sent), 1);
	took = say("short");
	for (int step = 0; step < 4; step++) {
		/* The message ends in the first three characters, which any FIFO holds. */
		tester_send_at(PORT_B, tester_now() + took - wire_ns(BAUD, 2) + step * 70 * US);
		tester_send(PORT_B, sent, sizeof(sent));
		say("short");
		ASSERT_EQ(sizeof(heard), port_read(fd, heard, sizeof(heard), 50 * MS));
		EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
	}
}

/* Linux commit 4516d50aabed */
TEST_F_TIMEOUT(console, resume_restores_the_console, 90)
{
	attach("rmmod sc26c92 && insmod /sc26c92.ko");

	/* The tty has never been open, is open, and has been closed. */
	for (int i = 0; i < 12; i++) {
		bool loses_power = i & 1, suspends = i & 2, is_open = i & 4;
		int fd = is_open ? port_open(PORT_B, BAUD, "8N1") : -1;
		const char *text;
		char key;

		ASSERT_EQ(0, file_write(CONSOLE_SUSPEND, suspends ? "Y" : "N"));
		suspend_chip(0, loses_power);

		say(LONG_LINE);
		text = screen(PORT_B);
		EXPECT_NE(NULL, strstr(text, LONG_LINE)) TH_LOG("in round %d", i);
		EXPECT_EQ(NULL, strchr(text, '?'));
		if (is_open) {
			tester_send(PORT_B, "k", 1);
			EXPECT_EQ(1, port_read(fd, &key, 1, 10 * MS));
			close(fd);
		}
	}
}

TEST_F(console, a_console_that_stays_awake_does_not_cost_the_other_port_its_state)
{
	int fd = far_open(PORT_A, 19200, "7E1"), line;
	uint64_t outputs;

	line = lines_request(LINE_OP(6), 2, GPIO_V2_LINE_FLAG_OUTPUT);
	ASSERT_EQ(0, lines_set(line, 3, 2));
	rs485_set(fd, RS485_INVERTED, 0, 0);
	outputs = tester_peek(PORT_A, PEEK_OPR);

	ASSERT_EQ(0, file_write(CONSOLE_SUSPEND, "N"));
	suspend_chip(0, true);

	EXPECT_EQ(outputs, tester_peek(PORT_A, PEEK_OPR));
	tester_watch(PIN_OP(0, PORT_A));
	EXPECT_TRUE(far_exchange(PORT_A, fd, "7E1", 8));
	EXPECT_EQ(2, burst_take(PORT_A, PIN_OP(0, PORT_A)).edges);
	EXPECT_TRUE(prints());
	rs485_set(fd, 0, 0, 0);
}

TEST_F(console, only_no_console_suspend_keeps_the_chip_running)
{
	int fd;

	if (!can_power_down())
		SKIP(return, NO_POWER_DOWN);

	fd = port_open(PORT_B, BAUD, "8N1");
	for (int suspends = 0; suspends <= 1; suspends++) {
		char key;

		ASSERT_EQ(0, file_write(CONSOLE_SUSPEND, suspends ? "Y" : "N"));
		tester_send_at(PORT_B, tester_now() + ASLEEP_FROM_NS);
		tester_send(PORT_B, "k", 1);
		suspend();
		EXPECT_EQ(!suspends, port_read(fd, &key, 1, 10 * MS));
	}
}

/* Stops in kdb, which the far end then tells to go on. */
static bool visits_kdb(int port)
{
	tester_send_after(port, 1, 120 * MS);
	tester_send(port, "go\r", 3);
	file_write("/proc/sysrq-trigger", "g");
	return shows(port, "kdb> go");
}

TEST_F(console, kgdboc_shares_the_consoles_port)
{
	ASSERT_EQ(0, file_write(KGDBOC, "ttySC1,38400"));
	EXPECT_TRUE(visits_kdb(PORT_B));
	EXPECT_TRUE(prints());
}

TEST_F(console, kgdboc_outlasts_a_close_of_its_port)
{
	int fd = port_open(PORT_A, BAUD, "8N1");

	ASSERT_EQ(0, file_write(KGDBOC, "ttySC0"));
	close(fd);
	EXPECT_TRUE(visits_kdb(PORT_A));
}

/* The channel runs on, so no reset ends it. */
TEST_F(console, a_close_ends_a_break_on_kgdbocs_port)
{
	int fd;

	ASSERT_EQ(0, file_write(KGDBOC, "ttySC0"));
	fd = port_open(PORT_A, BAUD, "8N1");
	ASSERT_EQ(0, ioctl(fd, TIOCSBRK));
	sleep_ns(MS);
	ASSERT_EQ(0, tester_level(PIN_TXD(PORT_A)));
	close(fd);
	sleep_ns(MS);
	EXPECT_EQ(1, tester_level(PIN_TXD(PORT_A)));
}

TEST_F(console, kgdboc_has_a_port_of_its_own)
{
	ASSERT_EQ(0, file_write(KGDBOC, "ttySC0,19200"));
	tester_format(PORT_A, 19200, "8N1");
	EXPECT_TRUE(visits_kdb(PORT_A));
}

static bool answers(const char *prompt, const char *typed)
{
	char seen[1024] = "";

	for (int tries = 0; tries < 250 && !strstr(seen, prompt); tries++)
		strncat(seen, screen(PORT_B), sizeof(seen) - 1 - strlen(seen));
	if (!strstr(seen, prompt))
		printf("# \"%s\" is not in: %s\n", prompt, seen);
	/* A program may flush its input just after its prompt. */
	tester_send_gap(PORT_B, 200 * MS);
	tester_send(PORT_B, typed, strlen(typed));
	return strstr(seen, prompt);
}

TEST_F(console, getty_and_login_give_a_shell)
{
	ASSERT_EQ(0, shell("echo guest:$(mkpasswd -m md5 secret):1001:1::/:/bin/sh >>/etc/passwd"));
	ASSERT_EQ(0, shell("setsid getty -L 38400 ttySC1 &"));

	ASSERT_TRUE(answers("login: ", "guest\r"));
	ASSERT_TRUE(answers("Password: ", "secret\r"));
	ASSERT_TRUE(answers("$ ", "echo $(id -u) on $(tty); sleep 100\r"));
	ASSERT_TRUE(answers("1001 on /dev/ttySC1\r\n", "\003"));
	ASSERT_TRUE(answers("$ ", "exit\r"));
	sleep_ns(SECOND);
	EXPECT_TRUE(prints());
}

TEST_F(console, it_leaves_with_the_module_and_comes_back)
{
	ASSERT_EQ(0, shell("rmmod sc26c92"));
	EXPECT_EQ(NULL, strstr(file_read("/proc/consoles"), "ttySC1"));
	screen(PORT_B);
	say("while it was away");
	EXPECT_STREQ("", screen(PORT_B));

	attach("insmod /sc26c92.ko");
	EXPECT_TRUE(prints());
}

/* The core does not shut a console's port down at the last close. */
TEST_F(console, its_tty_works_after_an_unbind)
{
	int fd = port_open(PORT_B, BAUD, "8N1");
	char bind[128];

	/* This starts the timer that polls DSR. */
	port_cflag(fd, CLOCAL, false);
	close(fd);
	ASSERT_EQ(0, file_write(DRIVER "unbind", device_name()));
	sleep_ns(100 * MS);
	snprintf(bind, sizeof(bind), "echo %s >" DRIVER "bind", device_name());
	attach(bind);

	EXPECT_TRUE(prints());
	EXPECT_TRUE(far_exchange(PORT_B, far_open(PORT_B, BAUD, "8N1"), "8N1", 32));
}

TEST_HARNESS_MAIN
