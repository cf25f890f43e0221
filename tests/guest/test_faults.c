// SPDX-License-Identifier: GPL-2.0
/*
 * Broken hardware. Port A has the fault; where the chip allows, port B carries
 * checked data meanwhile. No call may hang, and A must work again afterwards.
 *
 * run-vm: --debug --expect-warning "nobody cared"
 * slow: a_bus_that_dies_under_an_interrupt a_stuck_receive_flag_and_then_a_bus_of_ones
 * on-68040: a_stuck_receive_flag_gives_no_bytes an_input_that_toggles_at_9_khz
 * needs: level-irq an_interrupt_stuck_on
 */
#include <sched.h>
#include <signal.h>
#include <stdlib.h>

#include "device.h"
#include "far.h"
#include "rs485.h"
#include "test.h"

#define BAUD		38400
/* Two bursts of the kernel's rate limit, with their summaries */
#define MAX_MESSAGES	24

/* Whether a task gets the CPU when it should, for so long */
static bool responsive(uint64_t ns)
{
	for (uint64_t end = now_ns() + ns; now_ns() < end;) {
		uint64_t start = now_ns();

		sleep_ns(10 * MS);
		if (now_ns() - start > 50 * MS)
			return false;
	}
	return true;
}

/* Makes the calls in which the driver waits for the transmitter. Returns how long that took. */
static uint64_t use_and_close(int fd)
{
	uint64_t start = now_ns();
	char data[64] = "";

	port_write(fd, data, sizeof(data));
	port_set(fd, BAUD / 2, "7E1");
	port_lines(fd);
	port_flush(fd, TCIOFLUSH);
	ioctl(fd, TIOCSBRK);
	ioctl(fd, TIOCCBRK);
	port_write(fd, data, 1);
	port_flush(fd, TCOFLUSH);
	close(fd);
	return now_ns() - start;
}

static bool works_when_reopened(int line)
{
	int fd = far_open(line, BAUD, "8N1");
	bool works = far_exchange(line, fd, "8N1", 64);

	close(fd);
	return works;
}

static bool works_when_rebound(void)
{
	tester_restore();
	return !file_write(DRIVER "unbind", device_name()) &&
	       !file_write(DRIVER "bind", device_name()) &&
	       works_when_reopened(PORT_A) && works_when_reopened(PORT_B);
}

/* Whether all that has come is the start of a stream: nothing invented or out of order */
static bool holds_start_of(int fd, unsigned int seed)
{
	static unsigned char data[4096];
	size_t count = port_read(fd, data, sizeof(data), 0);

	for (size_t i = 0; i < count; i++)
		if (data[i] != tester_stream_byte(seed, i))
			return false;
	return count;
}

FIXTURE(one_port) {
	int a, b;
	struct traffic healthy;
};

FIXTURE_SETUP(one_port)
{
	log_refill();
	self->a = far_open(PORT_A, BAUD, "8N1");
	self->b = far_open(PORT_B, top_rate(BAUD), "8N1");
	traffic_start(&self->healthy, PORT_B, self->b);
}

FIXTURE_TEARDOWN(one_port)
{
	EXPECT_TRUE(traffic_stop(&self->healthy));
	EXPECT_GE(MAX_MESSAGES, log_count("ttySC"));
	EXPECT_EQ(0, log_count("ttySC1"));
	EXPECT_EQ(0, log_count("nobody cared"));
}

TEST_F(one_port, a_transmitter_that_never_empties)
{
	tester_fault(0, FAULT_TX_STUCK_A, true);
	EXPECT_GT(SECOND, use_and_close(self->a));
	EXPECT_LT(0, log_count("the transmitter does not empty"));

	tester_fault(0, FAULT_TX_STUCK_A, false);
	EXPECT_TRUE(works_when_reopened(PORT_A));
}

static void ignore(int signal)
{
}

/* The tty layer waits for its own buffer without a limit, as it does for CTS. */
TEST_F(one_port, no_drain_of_a_stuck_transmitter_holds_a_task)
{
	struct termios2 termios = port_get_termios(self->a);
	struct sigaction action = { .sa_handler = ignore };
	char data[64] = "";
	uint64_t start;

	tester_fault(0, FAULT_TX_STUCK_A, true);
	start = now_ns();
	port_write(self->a, data, 1);
	port_drain(self->a);
	EXPECT_EQ(0, ioctl(self->a, TCSETSW2, &termios));
	EXPECT_EQ(0, ioctl(self->a, TCSBRK, 0));
	EXPECT_GT(SECOND, now_ns() - start);

	port_write(self->a, data, sizeof(data));
	sigaction(SIGALRM, &action, NULL);
	ualarm(50000, 0);
	EXPECT_EQ(-1, ioctl(self->a, TCSBRK, 1));
	EXPECT_EQ(EINTR, errno);

	port_set_closing_wait(self->a, 10);
	start = now_ns();
	close(self->a);
	EXPECT_GT(SECOND, now_ns() - start);
	EXPECT_LT(0, log_count("the transmitter does not empty"));

	tester_fault(0, FAULT_TX_STUCK_A, false);
	EXPECT_TRUE(works_when_reopened(PORT_A));
}

/* Whether a stuck receiver stops with one message, gives the reader nothing, and recovers */
static bool stops_until_reopened(int fd, enum tester_fault fault)
{
	bool good;
	char byte;

	log_clear();
	tester_fault(0, fault, true);
	good = responsive(100 * MS) && !port_read(fd, &byte, 1, 0) &&
	       log_count("stopped until reopened") == 1 && use_and_close(fd) < SECOND;
	tester_fault(0, fault, false);
	return good && works_when_reopened(PORT_A);
}

TEST(a_stuck_receive_flag_gives_no_bytes)
{
	log_refill();
	EXPECT_TRUE(stops_until_reopened(far_open(PORT_A, BAUD, "8N1"), FAULT_RX_STUCK_A));
}

TEST_F(one_port, a_receive_interrupt_with_no_data)
{
	EXPECT_TRUE(stops_until_reopened(self->a, FAULT_RX_IRQ_STUCK_A));
}

TEST_F(one_port, a_receive_flag_with_no_data)
{
	EXPECT_TRUE(stops_until_reopened(self->a, FAULT_RX_STUCK_A));
}

/* Here each byte takes the long way to the tty. */
TEST_F(one_port, a_receive_flag_with_no_data_on_rs485)
{
	rs485_set(self->a, RS485_PLAIN, 0, 0);
	EXPECT_TRUE(stops_until_reopened(self->a, FAULT_RX_STUCK_A));
	rs485_set(port_open(PORT_A, BAUD, "8N1"), 0, 0, 0);
}

TEST_F(one_port, cts_stuck_off)
{
	port_cflag(self->a, CRTSCTS, true);
	tester_drive(PIN_IP(0, 0), 1);
	port_write(self->a, "held", 4);
	EXPECT_TRUE(responsive(50 * MS));
	EXPECT_EQ(0, tester_port_count(PORT_A, PORT_RECEIVED));
	EXPECT_GT(SECOND, use_and_close(self->a));

	tester_drive(PIN_IP(0, 0), 0);
	EXPECT_TRUE(works_when_reopened(PORT_A));
}

TEST_F(one_port, line_noise)
{
	struct serial_icounter_struct before = port_counts(self->a), after;
	unsigned char junk[1024];
	size_t count;

	/* Pulses from a small part of a bit to more than a character */
	srand(1);
	tester_send_at(PORT_A, tester_now() + 20 * MS);
	for (int i = 0; i < 500; i++) {
		tester_send_low(PORT_A, (1 + rand() % 100) * US << rand() % 3);
		tester_send_gap(PORT_A, (1 + rand() % 100) * US);
	}
	EXPECT_TRUE(responsive(100 * MS));
	ASSERT_TRUE(tester_send_wait(PORT_A, SECOND));

	count = port_read(self->a, junk, sizeof(junk), 10 * MS);
	after = port_counts(self->a);
	EXPECT_EQ(after.rx - before.rx, count);
	EXPECT_LT(before.frame, after.frame);
	EXPECT_LT(before.brk, after.brk);
	EXPECT_EQ(before.overrun, after.overrun);
	EXPECT_TRUE(far_exchange(PORT_A, self->a, "8N1", 64));
}

TEST_F(one_port, an_endless_break)
{
	int before = port_counts(self->a).brk;
	char got[2];

	tester_drive(PIN_RXD(PORT_A), 0);
	EXPECT_TRUE(responsive(200 * MS));
	EXPECT_EQ(before + 1, port_counts(self->a).brk);
	EXPECT_EQ(1, port_read(self->a, got, sizeof(got), 0));

	tester_connect(PIN_RXD(PORT_A), PIN_FAR_TXD(PORT_A));
	sleep_ns(MS);
	EXPECT_TRUE(far_exchange(PORT_A, self->a, "8N1", 64));
}

TEST_F(one_port, an_input_that_toggles_at_9_khz)
{
	int before = port_counts(self->a).dcd;

	/* A debug kernel has no time left for the input beside an interrupt for each byte. */
	sleep_ns(wire_ns(BAUD, 1024));
	ASSERT_EQ(0, file_write("/sys/class/tty/ttySC0/rx_trig_bytes", "6"));
	/* This has the driver watch the inputs, with no hang-up for DCD. */
	port_cflag(self->a, CRTSCTS, true);
	tester_drive(PIN_IP(0, 0), 0);
	tester_toggle(PIN_IP(0, 2), 9000);
	EXPECT_TRUE(responsive(50 * MS));
	EXPECT_TRUE(far_exchange(PORT_A, self->a, "8N1", 64));
	tester_drive(PIN_IP(0, 2), 0);
	ASSERT_EQ(0, file_write("/sys/class/tty/ttySC0/rx_trig_bytes", "0"));
	EXPECT_LT(before + (is_slow_cpu() ? 50 : 800), port_counts(self->a).dcd);
	EXPECT_EQ(is_slow_cpu(), log_count("an input changes too fast") > 0);
}

TEST_F(one_port, a_real_time_task_does_not_make_a_slow_input_a_storm)
{
	struct sched_param urgent = { .sched_priority = 1 }, ordinary = { };
	int before = port_counts(self->a).dcd;

	port_cflag(self->a, CRTSCTS, true);
	tester_drive(PIN_IP(0, 0), 0);
	tester_toggle(PIN_IP(0, 2), 100);
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &urgent));
	spin_ns(800 * MS);
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_OTHER, &ordinary));
	tester_drive(PIN_IP(0, 2), 0);
	sleep_ns(50 * MS);
	EXPECT_LE(before + 158, port_counts(self->a).dcd);
	EXPECT_EQ(0, log_count("an input changes too fast"));
}

FIXTURE(chip) {
	int a, b;
};

FIXTURE_SETUP(chip)
{
	log_refill();
	self->a = far_open(PORT_A, BAUD, "8N1");
	self->b = far_open(PORT_B, BAUD, "8N1");
}

FIXTURE_TEARDOWN(chip)
{
	EXPECT_GE(MAX_MESSAGES, log_count(device_name()));
}

TEST_F(chip, a_reset_behind_our_back)
{
	char data[200] = "";

	/* The driver cannot know that its transmitters are off. */
	tester_expect(0, VIOLATION_BIT(VIOLATION_TX_DISABLED));
	tester_send_stream(PORT_A, 1, 200);
	port_write(self->b, data, sizeof(data));
	sleep_ns(20 * MS);
	tester_fault(0, FAULT_RESET, true);

	EXPECT_TRUE(responsive(100 * MS));
	EXPECT_TRUE(holds_start_of(self->a, 1));
	EXPECT_GT(SECOND, use_and_close(self->a));
	EXPECT_TRUE(works_when_reopened(PORT_A));
	EXPECT_GT(SECOND, use_and_close(self->b));
	EXPECT_TRUE(works_when_reopened(PORT_B));
	EXPECT_EQ(0, log_count("nobody cared"));
}

/* An interrupt that comes when a fast stream's is due is taken on trust. */
TEST_F(chip, a_receive_flag_that_sticks_in_mid_stream)
{
	const unsigned int baud = top_rate(115200);
	const uint64_t char_ns = 10 * SECOND / baud;
	unsigned char data[256];

	close(self->a);
	close(self->b);
	for (int chars = 40; chars < 48; chars++) {
		int fd = far_open(PORT_A, baud, "8N1");
		uint64_t start = tester_now() + 5 * MS;
		size_t count, good = 0;

		tester_send_at(PORT_A, start);
		tester_send_stream(PORT_A, 1, 100);
		tester_fault_at(0, FAULT_RX_STUCK_A, true, start + chars * char_ns);
		EXPECT_TRUE(responsive(50 * MS + 100 * char_ns));

		count = port_read(fd, data, sizeof(data), 0);
		while (good < count && data[good] == tester_stream_byte(1, good))
			good++;
		EXPECT_LE(chars - 16, good);
		EXPECT_GE(1, count - good);
		tester_fault(0, FAULT_RX_STUCK_A, false);
		close(fd);
	}
	EXPECT_LT(0, log_count("stopped until reopened"));
	EXPECT_EQ(0, log_count("nobody cared"));
}

TEST_F(chip, a_stuck_receive_flag_and_then_a_bus_of_ones)
{
	char byte;

	/* A channel that is closed over a dead bus runs on, and sees the next change of table. */
	tester_expect(0, VIOLATION_BIT(VIOLATION_LIVE_RATE) | VIOLATION_BIT(VIOLATION_NEEDS_RESET));
	tester_fault(0, FAULT_RX_STUCK_A, true);
	EXPECT_TRUE(responsive(50 * MS));
	tester_fault(0, FAULT_BUS_FF, true);
	tester_send_stream(PORT_B, 1, 20);
	sleep_ns(20 * MS);

	EXPECT_TRUE(responsive(100 * MS));
	EXPECT_EQ(1, log_count("the bus reads 0xFF"));
	EXPECT_EQ(0, port_read(self->a, &byte, 1, 0));
	EXPECT_EQ(0, port_read(self->b, &byte, 1, 0));
	EXPECT_GT(SECOND, use_and_close(self->a));
	EXPECT_GT(SECOND, use_and_close(self->b));
	EXPECT_TRUE(works_when_rebound());
}

TEST_F_TIMEOUT(chip, an_interrupt_stuck_on, 120)
{
	/* The kernel judges a line by 100,000 interrupts. */
	const uint64_t patience = (is_slow_cpu() ? 40 : 5) * SECOND;
	uint64_t start = now_ns();

	/* Real work among the false alarms must not hide them from the kernel. */
	tester_send_stream(PORT_A, 1, TESTER_ENDLESS);
	tester_fault_at(0, FAULT_IRQ_STUCK, false, tester_now() + 2 * patience);
	tester_fault(0, FAULT_IRQ_STUCK, true);
	sleep_ns(MS);
	EXPECT_GT(patience, now_ns() - start);
	EXPECT_EQ(1, log_count("nobody cared"));

	EXPECT_TRUE(responsive(100 * MS));
	EXPECT_GT(SECOND, use_and_close(self->a));
	close(self->b);
	EXPECT_TRUE(works_when_rebound());
}

FIXTURE(bus) {
	int a, b;
};

FIXTURE_VARIANT(bus) {
	enum tester_fault fault;
};

FIXTURE_VARIANT_ADD(bus, reads_ff) { FAULT_BUS_FF };
FIXTURE_VARIANT_ADD(bus, reads_00) { FAULT_BUS_00 };

FIXTURE_SETUP(bus)
{
	self->a = far_open(PORT_A, BAUD, "8N1");
	self->b = far_open(PORT_B, BAUD, "8N1");
	tester_send_stream(PORT_A, 1, 20);
	sleep_ns(20 * MS);
}

FIXTURE_TEARDOWN(bus)
{
	EXPECT_GE(MAX_MESSAGES, log_count(device_name()));
}

TEST_F(bus, a_bus_that_dies_while_idle)
{
	int before = port_counts(self->a).rx;

	/* A channel that is closed over a dead bus runs on, and sees the next change of table. */
	tester_expect(0, VIOLATION_BIT(VIOLATION_LIVE_RATE) | VIOLATION_BIT(VIOLATION_NEEDS_RESET));
	/* Or the modem lines would interrupt, and nothing could answer. */
	tester_wiring(0, WIRING_NONE);
	sleep_ns(MS);
	tester_fault(0, variant->fault, true);
	port_set(self->a, BAUD / 4, "8N1");
	EXPECT_EQ(before, port_counts(self->a).rx);
	EXPECT_TRUE(holds_start_of(self->a, 1));
	EXPECT_GT(SECOND, use_and_close(self->a));
	EXPECT_GT(SECOND, use_and_close(port_open(PORT_A, BAUD, "8N1")));
	EXPECT_GT(SECOND, use_and_close(self->b));

	tester_fault(0, variant->fault, false);
	EXPECT_TRUE(works_when_reopened(PORT_A));
	EXPECT_TRUE(works_when_reopened(PORT_B));
	EXPECT_EQ(0, log_count("nobody cared"));
}

/* Nothing can reach IMR to mask it, so the kernel has to. */
TEST_F(bus, a_bus_that_dies_under_an_interrupt)
{
	tester_fault(0, variant->fault, true);
	tester_send_stream(PORT_A, 2, 20);
	sleep_ns(20 * MS);
	EXPECT_EQ(1, log_count("nobody cared"));
	EXPECT_EQ(variant->fault == FAULT_BUS_FF, log_count("the bus reads 0xFF"));

	EXPECT_TRUE(responsive(200 * MS));
	EXPECT_TRUE(holds_start_of(self->a, 1));
	EXPECT_GT(SECOND, use_and_close(self->a));
	EXPECT_GT(SECOND, use_and_close(self->b));
	EXPECT_TRUE(works_when_rebound());
}

TEST_HARNESS_MAIN
