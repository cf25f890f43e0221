// SPDX-License-Identifier: GPL-2.0
/*
 * What each open question about the silicon would do to a driver that guessed.
 *
 * run-vm: --board power --wiring none --module tests/modules/irqs_off.c \
 *         --model break-flag-stays=on --model empty-watchdog=on --model enable-sets-txemt=off \
 *         --model tx-interrupt-is-txrdy=on --model underrun-negates-rts=on \
 *         --model cts-holds-in-shifter=on --model ports-need-clock=on \
 *         --model oscillator-start-us=25000
 * every-chip: all
 */
#include "far.h"
#include "lines.h"
#include "rs485.h"
#include "test.h"

#define CTS_A	PIN_IP(0, PORT_A)
#define RTS_A	PIN_OP(0, PORT_A)

static void hold_interrupts(const char *us)
{
	if (file_write("/sys/module/irqs_off/parameters/us", us))
		exit(1);
}

TEST(every_open_works_with_a_slow_crystal)
{
	for (int i = 0; i < 5; i++) {
		int fd = far_open(PORT_A, 9600, "8N1");

		EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 40));
		close(fd);
	}
}

TEST(input_goes_on_after_a_break)
{
	int fd = far_open(PORT_A, 9600, "8N1"), breaks = port_counts(fd).brk;
	char heard[16];

	ASSERT_EQ(0, shell("modprobe irqs_off"));
	/* The second time, the FIFO is full behind the break. */
	for (int late = 0; late <= 1; late++) {
		size_t len = !chip()->has_mr0 ? 2 : 7;

		tester_send_low(PORT_A, 2 * MS);
		tester_send_gap(PORT_A, MS);
		tester_send(PORT_A, "\0bcdefg", len);
		if (late)
			hold_interrupts("15000");
		ASSERT_EQ(1 + len, port_read(fd, heard, sizeof(heard), 30 * MS));
		EXPECT_EQ(0, memcmp("\0\0bcdefg", heard, 1 + len));
		EXPECT_EQ(breaks + 1 + late, port_counts(fd).brk);
	}
}

TEST(a_watchdog_without_data_stops_nothing)
{
	int fd = far_open(PORT_A, 38400, "8N1"), deep = chip()->rx_fifo == 16 ? 8 : 6;

	for (int level = 0; level <= deep; level += deep) {
		ASSERT_EQ(0, shell("echo %d >/sys/class/tty/ttySC0/rx_trig_bytes", level));
		for (size_t len = 1; len < 14; len++) {
			EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", len));
			sleep_ns(10 * MS);
			EXPECT_EQ(1, tester_level(PIN_INTRN(0)));
		}
	}
	ASSERT_EQ(0, shell("echo 0 >/sys/class/tty/ttySC0/rx_trig_bytes"));
}

TEST(a_new_port_is_empty_at_once)
{
	int fd = far_open(PORT_A, 300, "8N1"), status;
	uint64_t start = now_ns();

	ASSERT_EQ(0, ioctl(fd, TIOCSERGETLSR, &status));
	EXPECT_EQ(TIOCSER_TEMT, status);
	port_set(fd, 600, "8N1");
	EXPECT_GT(30 * MS, now_ns() - start);
}

TEST(a_late_interrupt_cuts_no_rs485_frame)
{
	int fd = far_open(PORT_A, 9600, "8N1");
	struct burst burst;
	char frame[40];

	ASSERT_EQ(0, shell("modprobe irqs_off"));
	stream_fill(frame, sizeof(frame), 1);
	rs485_set(fd, RS485_PLAIN, 0, 0);
	tester_watch(RTS_A);
	port_write(fd, frame, sizeof(frame));
	hold_interrupts("25000");
	sleep_ns(100 * MS);
	burst = burst_take(PORT_A, RTS_A);
	rs485_set(fd, 0, 0, 0);

	EXPECT_TRUE(burst_is(&burst, frame, sizeof(frame)));
	EXPECT_EQ(2, burst.edges);
	EXPECT_TRUE(burst.lag_ns >= 0 && burst.lag_ns < (int64_t)wire_ns(9600, 1));
}

TEST(bytes_that_cts_holds_outlast_a_change_and_not_a_flush)
{
	int fd = far_open(PORT_A, 9600, "8N1");
	char sent[40], heard[sizeof(sent) + 1];

	stream_fill(sent, sizeof(sent), 1);
	port_cflag(fd, CRTSCTS, true);
	for (size_t len = sizeof(sent); len; len = len * 2 / 3) {
		tester_drive(CTS_A, 1);
		port_write(fd, sent, len);
		sleep_ns(20 * MS);
		port_cflag(fd, CSTOPB, true);
		port_cflag(fd, CSTOPB, false);
		tester_drive(CTS_A, 0);
		sleep_ns(100 * MS);
		ASSERT_EQ(len, tester_capture_bytes(PORT_A, heard, sizeof(heard)));
		EXPECT_EQ(0, memcmp(sent, heard, len));

		tester_drive(CTS_A, 1);
		sleep_ns(20 * MS);
		port_write(fd, sent, len);
		sleep_ns(MS);
		port_flush(fd, TCOFLUSH);
		tester_drive(CTS_A, 0);
		sleep_ns(30 * MS);
		ASSERT_EQ(0, tester_capture_bytes(PORT_A, heard, sizeof(heard)));
	}
	EXPECT_EQ(0, log_count("lost"));
}

TEST(gpio_works_with_both_ports_closed)
{
	const char *chip = "-c $(basename /sys/bus/platform/devices/c000000.serial/gpiochip*)";

	for (int level = 0; level <= 1; level++) {
		ASSERT_EQ(0, shell("gpioset %s -t0 %d=%d", chip, LINE_OP(6), level));
		EXPECT_EQ(level, tester_level(PIN_OP(0, 6)));
		tester_drive(PIN_IP(0, 3), level);
		EXPECT_EQ(0, shell("[ $(gpioget %s --numeric %d) = %d ]", chip, LINE_IP(3), level));
	}
}

TEST_HARNESS_MAIN
