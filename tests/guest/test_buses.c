// SPDX-License-Identifier: GPL-2.0
/*
 * Each way to wire the bus and the interrupt. The A20R has a stride of 4.
 *
 * run-vm: --board polled
 * run-vm: --board edge-interrupt
 * run-vm: --board wide-buses
 * run-vm: --board a20r --chip sc26c92
 * needs: gpio-events an_input_change_is_noticed an_input_change_is_noticed_amid_output \
 *   a_first_short_pulse_is_noticed a_short_pulse_has_either_edge
 * needs: suspend only_a_port_with_an_interrupt_can_wake_the_system
 * needs: fine-timers boot1 both_ports_of_each_chip_stream_at_once a_lone_byte_arrives_in_time \
 *   polling_follows_the_rate_and_stops_when_idle a_stuck_flag_does_not_silence_the_other_port
 */
#include "far.h"
#include "lines.h"
#include "test.h"

static int count_ports(void)
{
	int count = 0;

	while (!access(port_path(count), F_OK))
		count++;
	return count;
}

static uint64_t reads_in(uint64_t ns)
{
	uint64_t before = tester_count(0, COUNT_READS);

	sleep_ns(ns);
	return tester_count(0, COUNT_READS) - before;
}

TEST(both_ports_of_each_chip_stream_at_once)
{
	ASSERT_LE(2, count_ports());
	for (int first = 0; first < count_ports(); first += 2) {
		struct traffic traffic[2];

		for (int i = 0; i < 2; i++) {
			traffic_start(&traffic[i], first + i,
				      far_open(first + i, i ? 9600 : top_rate(115200), "8N1"));
		}
		sleep_ns(300 * MS);
		for (int i = 0; i < 2; i++)
			EXPECT_TRUE(traffic_stop(&traffic[i]));
		/* The line was kept busy. */
		EXPECT_LT(traffic[0].received * 9 / 10, traffic[0].sent);
	}
}

TEST(a_lone_byte_arrives_in_time)
{
	int fd = far_open(PORT_A, 9600, "8N1");
	uint64_t start;
	char byte;

	/* The kernel has yet to free the last case's process. */
	sleep_ns(25 * tick_ns());
	start = tester_now();
	tester_send(PORT_A, "x", 1);
	ASSERT_EQ(1, port_read(fd, &byte, 1, 10 * MS));
	EXPECT_GT(wire_ns(9600, 1) + 2 * MS, tester_now() - start);
}

TEST(an_input_change_is_noticed)
{
	int fd = lines_request(LINE_IP(0), 1, LINES_EDGES);
	struct gpio_v2_line_event event;

	if (fd == -EBUSY)
		SKIP(return, "the board's ports have the inputs");
	tester_drive(PIN_IP(0, 0), 0);
	EXPECT_EQ(sizeof(event), port_read(fd, &event, sizeof(event), 5 * MS));
}

TEST(an_input_change_is_noticed_amid_output)
{
	int fd = lines_request(LINE_IP(0), 1, LINES_EDGES);
	struct gpio_v2_line_event event;
	char data[100] = "";

	if (fd == -EBUSY)
		SKIP(return, "the board's ports have the inputs");
	port_write(far_open(PORT_A, 9600, "8N1"), data, sizeof(data));
	tester_drive(PIN_IP(0, 0), 0);
	EXPECT_EQ(sizeof(event), port_read(fd, &event, sizeof(event), 5 * MS));
}

/* On a polled board it is over before the driver looks. */
TEST(a_first_short_pulse_is_noticed)
{
	struct gpio_v2_line_event event;
	int fd = lines_request(LINE_IP(1), 1, LINES_EDGES);
	uint64_t time = tester_now() + 20 * MS;

	if (fd == -EBUSY)
		SKIP(return, "the board's ports have the inputs");
	tester_drive_at(PIN_IP(0, 1), 0, time);
	tester_drive_at(PIN_IP(0, 1), 1, time + 100 * US);
	EXPECT_EQ(sizeof(event), port_read(fd, &event, sizeof(event), 30 * MS));
}

TEST(a_short_pulse_has_either_edge)
{
	for (int round = 0; round < 4; round++) {
		bool idle = round & 1, rising = round & 2;
		struct gpio_v2_line_event event;
		uint64_t time;
		int fd;

		tester_drive(PIN_IP(0, 1), idle);
		fd = lines_request(LINE_IP(1), 1, GPIO_V2_LINE_FLAG_INPUT |
				   (rising ? GPIO_V2_LINE_FLAG_EDGE_RISING :
					     GPIO_V2_LINE_FLAG_EDGE_FALLING));
		if (fd == -EBUSY)
			SKIP(return, "the board's ports have the inputs");

		time = tester_now() + 20 * MS;
		tester_drive_at(PIN_IP(0, 1), !idle, time);
		tester_drive_at(PIN_IP(0, 1), idle, time + 100 * US);
		EXPECT_EQ(sizeof(event), port_read(fd, &event, sizeof(event), 30 * MS))
			TH_LOG("in round %d", round);
		close(fd);
	}
}

/* While the flag holds the line low, the other port's input makes no edge. */
TEST(a_stuck_flag_does_not_silence_the_other_port)
{
	int other = far_open(PORT_B, 9600, "8N1");

	far_open(PORT_A, 9600, "8N1");
	tester_fault(0, FAULT_RX_IRQ_STUCK_A, true);
	sleep_ns(20 * MS);
	EXPECT_TRUE(far_exchange(PORT_B, other, "8N1", 32));
}

TEST(only_a_port_with_an_interrupt_can_wake_the_system)
{
	bool polled = !strcmp(file_read("/sys/class/tty/ttySC0/irq"), "0");

	EXPECT_EQ(polled, !file_read("/sys/class/tty/ttySC0/power/wakeup"));
}

TEST(polling_follows_the_rate_and_stops_when_idle)
{
	bool polled = !strcmp(file_read("/sys/class/tty/ttySC0/irq"), "0");
	uint64_t slow, fast;
	int fd;

	sleep_ns(10 * MS);
	EXPECT_EQ(0, reads_in(100 * MS));

	fd = far_open(PORT_A, 1200, "8N1");
	slow = reads_in(100 * MS);
	port_set(fd, chip()->fast_baud, "8N1");
	fast = reads_in(100 * MS);
	EXPECT_TRUE(polled ? slow && fast > 2 * slow : !slow && !fast);

	close(fd);
	sleep_ns(10 * MS);
	EXPECT_EQ(0, reads_in(100 * MS));
}

TEST_HARNESS_MAIN
