// SPDX-License-Identifier: GPL-2.0
/*
 * No change of DCD is lost, whatever the other port does.
 *
 * run-vm: --wiring none
 * run-vm: --wiring none --board polled-lines
 */
#include <linux/pps.h>
#include <linux/tty.h>

#include "far.h"
#include "test.h"

#define DCD(line)	PIN_IP(0, 2 + (line))
#define EDGES		100

static uint64_t schedule_edges(int pin, uint64_t spacing)
{
	uint64_t time = tester_now() + 20 * MS;

	for (int i = 0; i < EDGES; i++, time += spacing)
		tester_drive_at(pin, i % 2, time);
	return time;
}

TEST(reading_one_port_loses_no_event_of_the_other)
{
	int a = port_open(PORT_A, 9600, "8N1"), b = port_open(PORT_B, 9600, "8N1");
	int before = port_counts(b).dcd;
	uint64_t end;

	port_cflag(a, CRTSCTS, true);
	port_cflag(b, CRTSCTS, true);
	end = schedule_edges(DCD(PORT_B), 3 * MS);
	while (tester_now() < end) {
		port_lines(a);
		sleep_ns(200 * US);
	}
	EXPECT_EQ(EDGES, port_counts(b).dcd - before);
}

TEST(pps_sees_every_pulse)
{
	int discipline = N_PPS, pps, a = port_open(PORT_A, 9600, "8N1");
	struct pps_kparams parameters;
	struct pps_fdata data = { };
	uint64_t end;

	ASSERT_EQ(0, shell("modprobe pps-ldisc"));
	ASSERT_EQ(0, ioctl(a, TIOCSETD, &discipline));
	pps = open("/dev/pps0", O_RDWR);
	ASSERT_EQ(0, ioctl(pps, PPS_GETPARAMS, &parameters));
	parameters.mode |= PPS_CAPTUREBOTH;
	ASSERT_EQ(0, ioctl(pps, PPS_SETPARAMS, &parameters));

	end = schedule_edges(DCD(PORT_A), 3 * MS);
	ASSERT_EQ(0, ioctl(a, TIOCMIWAIT, TIOCM_CD));
	for (int i = 0; tester_now() < end; i++) {
		int b = port_open(PORT_B, 300 << i % 8, "8N1");

		port_cflag(b, CRTSCTS, i % 2);
		close(b);
		sleep_ns(MS);
	}

	ASSERT_EQ(0, ioctl(pps, PPS_FETCH, &data));
	EXPECT_EQ(EDGES / 2, data.info.assert_sequence);
	EXPECT_EQ(EDGES / 2, data.info.clear_sequence);
}

TEST_HARNESS_MAIN
