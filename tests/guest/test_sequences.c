// SPDX-License-Identifier: GPL-2.0
/*
 * The order of register writes, where a chip might mind and the model's reading
 * of the sheet does not.
 *
 * every-chip: all
 * needs: tracing the_transmitter_gives_rts_up_before_the_receiver_takes_it \
 *   exars_rts_is_asserted_again_in_its_new_function a_probe_stops_a_break_that_it_finds
 */
#include "device.h"
#include "events.h"
#include "far.h"
#include "rs485.h"
#include "test.h"

#define MRA		0x0
#define CRA		0x2
#define STOP_BREAK	0x70
#define ASSERT_RTS	0x80
#define MR0_WATCHDOG	0x80
#define MR1_8N_RXRTS	0x93
#define MR2_ONE_STOP	0x07
#define MR2_CTS		0x10
#define TRIGGER_FILE	"/sys/class/tty/ttySC0/rx_trig_bytes"

static bool is_exar(void)
{
	return chip_is("xr88c92") || chip_is("xr88c192");
}

/* The place in the trace of the first such write, or 0 */
static int place_of(unsigned int reg, unsigned int value)
{
	char text[sizeof("reg=0xf value=0xff")];

	snprintf(text, sizeof(text), "reg=0x%x value=0x%02x", reg & 0xf, value & 0xff);
	return events_find(text);
}

TEST(the_transmitter_gives_rts_up_before_the_receiver_takes_it)
{
	int fd = port_open(PORT_A, 9600, "8N1");

	rs485_set(fd, RS485_PLAIN, 0, 0);
	port_cflag(fd, CRTSCTS, true);
	events_begin("sc26c92_write");
	rs485_set(fd, 0, 0, 0);

	ASSERT_LT(0, place_of(MRA, MR2_ONE_STOP | MR2_CTS));
	EXPECT_LT(place_of(MRA, MR2_ONE_STOP | MR2_CTS), place_of(MRA, MR1_8N_RXRTS));
}

TEST(exars_rts_is_asserted_again_in_its_new_function)
{
	int fd = port_open(PORT_A, 9600, "8N1");

	if (!is_exar())
		SKIP(return, "the Philips sheets promise one latch for both functions");

	events_begin("sc26c92_write");
	port_cflag(fd, CRTSCTS, true);
	ASSERT_LT(0, place_of(MRA, MR1_8N_RXRTS));
	EXPECT_LT(place_of(MRA, MR1_8N_RXRTS), place_of(CRA, ASSERT_RTS));
}

TEST(the_watchdog_runs_only_where_bytes_can_wait)
{
	if (!chip()->has_mr0)
		SKIP(return, "this chip has no watchdog");

	port_open(PORT_A, 115200, "8N1");
	EXPECT_TRUE(tester_peek(PORT_A, PEEK_MR0) & MR0_WATCHDOG);
	ASSERT_EQ(0, file_write(TRIGGER_FILE, "1"));
	EXPECT_FALSE(tester_peek(PORT_A, PEEK_MR0) & MR0_WATCHDOG);
	ASSERT_EQ(0, file_write(TRIGGER_FILE, "0"));
}

TEST(a_probe_stops_a_break_that_it_finds)
{
	ASSERT_EQ(0, file_write(DRIVER "unbind", device_name()));
	events_begin("sc26c92_write");
	ASSERT_EQ(0, file_write(DRIVER "bind", device_name()));
	EXPECT_LT(0, place_of(CRA, STOP_BREAK));
}

/* Enabling a receiver that is enabled makes it look for a start bit. */
TEST(rs485_settings_spoil_no_input)
{
	int fd = far_open(PORT_A, 9600, "8N1");
	char sent[40], heard[sizeof(sent)];

	stream_fill(sent, sizeof(sent), 1);
	tester_send(PORT_A, sent, sizeof(sent));
	for (int i = 0; i < 12; i++) {
		sleep_ns(2300 * US);
		rs485_set(fd, i % 3 == 2 ? 0 : RS485_PLAIN, 0, i % 3);
	}
	ASSERT_EQ(sizeof(heard), port_read(fd, heard, sizeof(heard), 100 * MS));
	EXPECT_EQ(0, memcmp(sent, heard, sizeof(sent)));
}

TEST_HARNESS_MAIN
