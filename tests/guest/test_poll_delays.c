// SPDX-License-Identifier: GPL-2.0
/*
 * Polls that come late through no fault of their own.
 *
 * run-vm: --board polled --wiring none --module tests/modules/irqs_off.c --append SPOOL=1
 * needs: fine-timers all
 */
#include "far.h"
#include "test.h"

#define HOLDS	40
#define SEED	7

/* As a console does that prints line after line */
TEST(a_run_of_delays_that_the_fifo_covers_loses_nothing)
{
	static const unsigned int rates[] = { 9600, 38400 };
	/* The FIFO and the shift register, less the half that waits for a poll */
	const unsigned int hold_chars = (chip()->rx_fifo + 1) / 2;
	char sent[HOLDS * 10], heard[sizeof(sent)], us[16];

	stream_fill(sent, sizeof(sent), SEED);
	ASSERT_EQ(0, shell("modprobe irqs_off times=%d", HOLDS));
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		int fd = far_open(PORT_A, rates[i], "8N1");

		snprintf(us, sizeof(us), "%u", hold_chars * 10 * 1000000 / rates[i]);
		tester_send_stream(PORT_A, SEED, sizeof(sent));
		ASSERT_EQ(0, file_write("/sys/module/irqs_off/parameters/us", us));
		EXPECT_EQ(sizeof(sent), port_read(fd, heard, sizeof(heard), SECOND));
		EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
		EXPECT_EQ(0, port_counts(fd).overrun);
		close(fd);
	}
}

TEST_HARNESS_MAIN
