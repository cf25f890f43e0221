// SPDX-License-Identifier: GPL-2.0
/*
 * Nine-bit addressing on an RS-485 bus.
 *
 * run-vm: --board rs485 --wiring rs485 --module tests/modules/irqs_off.c
 * every-chip: addresses_keep_their_place_in_the_data only_our_data_is_delivered
 * needs: multidrop all
 * needs: fast-cpu,fine-timers the_filter_keeps_up_at_the_top_rate the_deadline_is_one_character
 */
#include <signal.h>
#include <sys/param.h>

#include "rs485.h"
#include "test.h"

#define BAUD		9600
#define BIT_NS		(SECOND / BAUD)
#define CHAR_NS		(11 * BIT_NS)
#define NINE_BITS	(RS485_PLAIN | SER_RS485_ADDRB)
#define OURS		0x2a
#define OTHER		0x2b

static int send_to(int fd, unsigned char address)
{
	struct serial_rs485 config = {
		.flags = NINE_BITS | SER_RS485_ADDR_DEST,
		.addr_dest = address,
	};

	return ioctl(fd, TIOCSRS485, &config) ? errno : 0;
}

static void listen_as(int fd, unsigned char address)
{
	rs485_apply(fd, (struct serial_rs485){
		.flags = NINE_BITS | SER_RS485_ADDR_RECV,
		.addr_recv = address,
	});
}

static void far_end_sends(unsigned char address, const char *text)
{
	tester_send_char(PORT_A, CHAR_NINTH | address);
	tester_send(PORT_A, text, strlen(text));
}

/* All that the port has, once the far end has finished */
static const char *heard(int fd)
{
	static char text[64];

	tester_send_wait(PORT_A, SECOND);
	text[port_read(fd, text, sizeof(text) - 1, 20 * MS)] = '\0';
	return text;
}

/* The characters on the bus, with each address in angle brackets */
static const char *spelled(const struct burst *burst)
{
	static char text[3 * BURST_CHARS + 1];
	char *end = text;

	*end = '\0';
	for (size_t i = 0; i < burst->count; i++)
		end += sprintf(end, burst->chars[i].flags & ~CHAR_NINTH ? "?" :
				    burst->chars[i].flags ? "<%c>" : "%c", burst->chars[i].data);
	return text;
}

FIXTURE(station) {
	int fd;
	uint64_t undriven;
};

FIXTURE_SETUP(station)
{
	self->fd = port_open(PORT_A, BAUD, "8N1");
	self->undriven = tester_count(0, COUNT_UNDRIVEN);
	tester_format(PORT_A, BAUD, "8T1");
	tester_watch(PIN_OP(0, PORT_A));
}

FIXTURE_TEARDOWN(station)
{
	rs485_set(self->fd, RS485_PLAIN, 0, 0);
	EXPECT_EQ(self->undriven, tester_count(0, COUNT_UNDRIVEN));
}

TEST_F(station, addresses_keep_their_place_in_the_data)
{
	uint64_t start = now_ns();
	struct burst burst;

	ASSERT_EQ(0, send_to(self->fd, 'A'));
	port_write(self->fd, "more than one FIFO load", 23);
	ASSERT_EQ(0, send_to(self->fd, 'B'));
	ASSERT_EQ(0, send_to(self->fd, 'C'));
	port_write(self->fd, "x", 1);
	ASSERT_EQ(0, send_to(self->fd, 'C'));
	/* None of that waited for the 28 characters. Without fine timers the first has the CPU. */
	EXPECT_GT((is_slow_cpu() ? 6 : timer_slack_ns() || is_debug_kernel() ? 2 : 1) * CHAR_NS,
		  now_ns() - start);

	port_drain(self->fd);
	sleep_ns(CHAR_NS);
	burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
	EXPECT_STREQ("<A>more than one FIFO load<B><C>x<C>", spelled(&burst));
	/* Nothing had been written behind that address when it ended. */
	EXPECT_EQ(timer_slack_ns() ? 4 : 2, burst.edges);
	EXPECT_LE(0, burst.lag_ns);
	EXPECT_GE(CHAR_NS, burst.lag_ns);
}

TEST_F(station, an_address_at_any_moment_of_the_turnaround)
{
	for (uint64_t ns = 0; ns < 4 * CHAR_NS; ns += BIT_NS / 2) {
		struct burst burst;

		ASSERT_EQ(0, send_to(self->fd, 'A'));
		port_write(self->fd, "a", 1);
		sleep_ns(ns);
		ASSERT_EQ(0, send_to(self->fd, 'B'));
		port_write(self->fd, "b", 1);
		sleep_ns(8 * CHAR_NS);
		burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
		ASSERT_STREQ("<A>a<B>b", spelled(&burst));
	}
}

TEST_F(station, addresses_are_out_before_a_close_returns)
{
	struct serial_rs485 config = {
		.flags = NINE_BITS | SER_RS485_ADDR_DEST,
		.delay_rts_before_send = 100,
		.addr_dest = 'A',
	};
	struct burst burst;

	rs485_apply(self->fd, config);
	rs485_apply(self->fd, config);
	close(self->fd);
	burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
	self->fd = port_open(PORT_A, BAUD, "8N1");
	EXPECT_STREQ("<A><A>", spelled(&burst));
}

TEST_F(station, a_killed_writers_addresses_stay_out_of_the_next_ones_data)
{
	struct burst burst;
	pid_t writer;

	close(self->fd);
	tester_format(PORT_A, 300, "8T1");
	writer = fork();
	if (!writer) {
		int fd = port_open(PORT_A, 300, "8N1");

		send_to(fd, 'A');
		port_write(fd, "....................", 20);
		send_to(fd, 'B');
		close(fd);
		_exit(0);
	}
	ASSERT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, 2, SECOND));
	kill(writer, SIGKILL);
	waitpid(writer, NULL, 0);

	self->fd = port_open(PORT_A, 300, "8N1");
	ASSERT_EQ(0, send_to(self->fd, 'C'));
	port_write(self->fd, "all of this is for C", 20);
	sleep_ns(wire_ns(300, 45));
	burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
	EXPECT_STREQ("<C>all of this is for C", strrchr(spelled(&burst), '.') + 1);
}

TEST_F(station, a_full_address_queue_refuses_and_a_flush_empties_it)
{
	struct burst burst;

	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCOOFF));
	for (int i = 0; i < 16; i++)
		ASSERT_EQ(0, send_to(self->fd, 'A'));
	EXPECT_EQ(EBUSY, send_to(self->fd, 'B'));
	EXPECT_EQ('A', rs485_get(self->fd).addr_dest);

	port_flush(self->fd, TCOFLUSH);
	ASSERT_EQ(0, send_to(self->fd, 'C'));
	ASSERT_EQ(0, ioctl(self->fd, TCXONC, TCOON));
	port_drain(self->fd);
	burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
	EXPECT_STREQ("<C>", spelled(&burst));
}

TEST_F(station, the_ninth_bit_takes_the_place_of_parity)
{
	port_set(self->fd, BAUD, "8E1");
	rs485_set(self->fd, NINE_BITS, 0, 0);
	EXPECT_EQ(ADDRB, port_get_termios(self->fd).c_cflag & (ADDRB | PARENB));
	port_set(self->fd, 4800, "8O1");
	EXPECT_EQ(ADDRB, port_get_termios(self->fd).c_cflag & (ADDRB | PARENB));
	rs485_set(self->fd, RS485_PLAIN, 0, 0);
	EXPECT_EQ(0, port_get_termios(self->fd).c_cflag & (ADDRB | PARENB));
}

/* With no time to drain in the ioctl, the format changes once the line is quiet. */
TEST_F(station, the_mode_begins_with_data_on_the_wire)
{
	struct burst burst;

	/* A stop bit reads as the tag. */
	port_set(self->fd, BAUD, "8N2");
	port_write(self->fd, "x", 1);
	ASSERT_EQ(0, send_to(self->fd, 'A'));
	port_write(self->fd, "new", 3);
	port_drain(self->fd);
	burst = burst_take(PORT_A, PIN_OP(0, PORT_A));
	EXPECT_STREQ("<x><A>new", spelled(&burst));
}

TEST_F(station, only_our_data_is_delivered)
{
	listen_as(self->fd, OURS);
	tester_send_at(PORT_A, tester_now() + MS);
	tester_send(PORT_A, "nobody's", 8);
	far_end_sends(OURS, "one ");
	far_end_sends(OTHER, "theirs*");
	far_end_sends(OURS, "two ");
	far_end_sends(OURS, "three");
	far_end_sends(OTHER, "theirs");
	EXPECT_STREQ("one two three", heard(self->fd));
	EXPECT_EQ(0, port_counts(self->fd).parity);

	listen_as(self->fd, OTHER);
	far_end_sends(OURS, "old");
	far_end_sends(OTHER, "new");
	EXPECT_STREQ("new", heard(self->fd));
}

TEST_F(station, a_new_address_waits_to_be_addressed)
{
	listen_as(self->fd, 'A');
	far_end_sends('A', "one");
	EXPECT_STREQ("one", heard(self->fd));
	listen_as(self->fd, 'B');
	tester_send(PORT_A, "more for A", 10);
	far_end_sends('B', "two");
	EXPECT_STREQ("two", heard(self->fd));
}

TEST_F(station, other_stations_data_costs_no_interrupt)
{
	uint64_t interrupts;

	listen_as(self->fd, OURS);
	far_end_sends(OURS, "ours");
	ASSERT_STREQ("ours", heard(self->fd));

	interrupts = tester_count(0, COUNT_INTERRUPTS);
	far_end_sends(OTHER, "");
	tester_send_stream(PORT_A, 1, 500);
	EXPECT_STREQ("", heard(self->fd));
	EXPECT_EQ(1, tester_count(0, COUNT_INTERRUPTS) - interrupts);
}

TEST_F(station, without_a_filter_parmrk_marks_the_addresses)
{
	char bytes[6];

	rs485_set(self->fd, NINE_BITS, 0, 0);
	port_iflag(self->fd, INPCK | PARMRK, true);
	far_end_sends('A', "xy");
	ASSERT_EQ(5, port_read(self->fd, bytes, sizeof(bytes), 20 * MS));
	EXPECT_EQ(0, memcmp("\377\0Axy", bytes, 5));
}

TEST_F(station, one_port_addresses_the_other_and_hears_its_answer)
{
	int slave = port_open(PORT_B, BAUD, "8N1");

	listen_as(slave, OURS);
	/* Without fine timers the second address waits for a tick, so begin at each phase. */
	for (uint64_t phase = 0; phase < 10 * MS; phase += MS) {
		spin_ns(phase);
		ASSERT_EQ(0, send_to(self->fd, OTHER));
		port_write(self->fd, "no", 2);
		ASSERT_EQ(0, send_to(self->fd, OURS));
		port_write(self->fd, "yes", 3);
		port_drain(self->fd);
		EXPECT_STREQ("yes", heard(slave));
		port_write(slave, "answer", 6);
		EXPECT_STREQ("answer", heard(self->fd));
	}
	rs485_set(slave, RS485_PLAIN, 0, 0);
}

TEST_F(station, the_filter_keeps_up_at_the_top_rate)
{
	const unsigned int baud = chip()->fast_baud;
	uint64_t slowest = 0;

	port_set(self->fd, baud, "8N1");
	tester_format(PORT_A, baud, "8T1");
	listen_as(self->fd, OURS);
	EXPECT_STREQ("1", file_read("/sys/class/tty/ttySC0/rx_trig_bytes"));

	for (int round = 0; round < 100; round++) {
		uint64_t arrival = tester_now() + MS;

		tester_send_at(PORT_A, arrival);
		arrival += 21 * SECOND / 2 / baud;
		far_end_sends(OURS, "first");
		tester_sleep_until(arrival - 50 * US);
		while (!tester_peek(PORT_A, PEEK_RX_ENABLED) && tester_now() < arrival + MS)
			continue;
		ASSERT_TRUE(tester_peek(PORT_A, PEEK_RX_ENABLED));
		slowest = MAX(slowest, tester_now() - arrival);

		/* Only now, or a late look would find the receiver asleep again. */
		far_end_sends(OTHER, "");
		ASSERT_STREQ("first", heard(self->fd));
	}
	TH_LOG("awake within %.1f us of the address", slowest / 1e3);
}

/* Whether the byte after our address survives a handler that is this late */
static bool survives(int fd, uint64_t late_ns)
{
	int hold = open("/sys/module/irqs_off/parameters/us", O_WRONLY);
	uint64_t start = tester_now() + MS;

	tester_send_at(PORT_A, start);
	far_end_sends(OURS, "123");
	far_end_sends(OTHER, "");
	/* The address interrupts in the middle of its stop bit. */
	tester_sleep_until(start);
	dprintf(hold, "%llu", (start + CHAR_NS - BIT_NS / 2 + late_ns - tester_now()) / US);
	close(hold);
	return !strcmp("123", heard(fd));
}

TEST_F(station, the_deadline_is_one_character)
{
	uint64_t late_ns = 0;

	ASSERT_EQ(0, shell("modprobe irqs_off"));
	listen_as(self->fd, OURS);
	while (late_ns < 2 * CHAR_NS && survives(self->fd, late_ns))
		late_ns += BIT_NS / 4;
	TH_LOG("the first byte is lost from a delay of %.2f bits", (double)late_ns / BIT_NS);
	EXPECT_LE(CHAR_NS - BIT_NS, late_ns);
	EXPECT_GE(CHAR_NS + BIT_NS / 4, late_ns);
}

TEST_HARNESS_MAIN
