// SPDX-License-Identifier: GPL-2.0
/*
 * A flush is final: what CTS holds in the chip never leaves, and no character is cut.
 *
 * run-vm: --wiring none
 * run-vm: --wiring none --model cts-holds-in-shifter=on --model tx-interrupt-is-txrdy=on
 * every-chip: all
 * on-68040: all
 */
#include "device.h"
#include "far.h"
#include "rs485.h"
#include "test.h"

#define CTS	PIN_IP(0, 0)
#define DCD	PIN_IP(0, 2)
#define SEED	6

static int fd;

static void raise_cts(void)
{
	tester_drive(CTS, 0);
}

static void pulse_cts(void)
{
	uint64_t now = tester_now();

	tester_drive_at(CTS, 0, now + MS);
	tester_drive_at(CTS, 1, now + MS + 200 * US);
	tester_sleep_until(now + 2 * MS);
}

static void clear_crtscts(void)
{
	port_cflag(fd, CRTSCTS, false);
}

/* This resets the channel, and the far end does not mind a second stop bit. */
static void change_format(void)
{
	port_cflag(fd, CSTOPB, true);
}

static void visit_rs485(void)
{
	rs485_set(fd, RS485_PLAIN, 0, 0);
	rs485_set(fd, 0, 0, 0);
}

static void stay_in_rs485(void)
{
	rs485_set(fd, RS485_PLAIN, 0, 0);
	sleep_ns(wire_ns(port_baud(fd), 3));
	rs485_set(fd, 0, 0, 0);
}

static void reopen(void)
{
	unsigned int baud = port_baud(fd);

	close(fd);
	fd = port_open(PORT_A, baud, "8N1");
}

/* Those that leave CTS alone come last. */
static const struct {
	const char *name;
	void (*act)(void);
} sequels[] = {
	{ "CTS", raise_cts }, { "a pulse", pulse_cts }, { "-crtscts", clear_crtscts },
	{ "a format", change_format }, { "RS-485", visit_rs485 },
	{ "RS-485 for a while", stay_in_rs485 }, { "a close", reopen },
};

#define FIRST_WITHOUT_CTS	2

static void begin(unsigned int baud, bool cts)
{
	tester_restore();
	tester_drive(CTS, !cts);
	fd = far_open(PORT_A, baud, "8N1");
	port_cflag(fd, CRTSCTS, true);
}

/* Lets everything go, and returns whether the far end then has @old bytes of @data and "new". */
static bool only_new_follows(const char *data, size_t old)
{
	struct burst burst;
	char wanted[64];

	memcpy(wanted, data, old);
	memcpy(wanted + old, "new", 3);
	port_write(fd, "new", 3);
	sleep_ns(wire_ns(port_baud(fd), 2) + 30 * MS);
	tester_drive(CTS, 0);
	port_drain(fd);
	close(fd);

	burst = burst_take(PORT_A, CTS);
	return burst_is(&burst, wanted, old + 3);
}

TEST(what_cts_holds_never_leaves)
{
	static const size_t lengths[] = { 1, 8, 40 };
	char data[40];

	stream_fill(data, sizeof(data), SEED);
	for (size_t s = 0; s < ARRAY_SIZE(sequels); s++)
		for (unsigned int i = 0; i < 6; i++) {
			unsigned int wait_ms = i / 3 * 5;

			begin(9600, false);
			port_write(fd, data, lengths[i % 3]);
			sleep_ns(30 * MS);
			port_flush(fd, TCOFLUSH);
			tester_spin_until(tester_now() + wait_ms * MS);
			sequels[s].act();
			EXPECT_TRUE(only_new_follows(data, 0))
				TH_LOG("%s, %u ms after the flush", sequels[s].name, wait_ms);
		}
}

/* CTS goes off during the second character, and the flush comes while that is on the wire. */
static void flush_in_second_character(const char *data, size_t length)
{
	begin(75, true);
	port_write(fd, data, length);
	if (!tester_port_wait(PORT_A, PORT_RECEIVED, 1, SECOND))
		exit(1);
	sleep_ns(20 * MS);
	tester_drive(CTS, 1);
	port_flush(fd, TCOFLUSH);
}

TEST(the_character_on_the_wire_is_the_last)
{
	static const size_t lengths[] = { 3, 40 };
	char data[40];

	stream_fill(data, sizeof(data), SEED);
	for (size_t s = FIRST_WITHOUT_CTS; s < ARRAY_SIZE(sequels); s++)
		for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
			flush_in_second_character(data, lengths[i]);
			sequels[s].act();
			EXPECT_TRUE(only_new_follows(data, 2))
				TH_LOG("%s, %zu bytes", sequels[s].name, lengths[i]);
		}
}

TEST(cts_that_returns_in_rs485_mode_cuts_no_character)
{
	flush_in_second_character("0000", 4);
	rs485_set(fd, RS485_PLAIN, 0, 0);
	raise_cts();
	sleep_ns(wire_ns(75, 5));
	rs485_set(fd, 0, 0, 0);
	EXPECT_TRUE(only_new_follows("0000", tester_port_count(PORT_A, PORT_RECEIVED)));
}

/* A moving FIFO cannot be stopped between two characters, except by CTS. */
TEST(a_flushed_fifo_that_cts_stops_is_dropped)
{
	char data[40];

	stream_fill(data, sizeof(data), SEED);
	begin(75, true);
	port_write(fd, data, sizeof(data));
	sleep_ns(30 * MS);
	port_flush(fd, TCOFLUSH);
	tester_drive(CTS, 1);
	sleep_ns(wire_ns(75, 2));
	tester_drive(CTS, 0);
	EXPECT_TRUE(only_new_follows(data, 1));
}

TEST(a_flush_reaches_what_outlasted_a_new_format)
{
	begin(9600, false);
	port_write(fd, "old", 3);
	change_format();
	port_flush(fd, TCOFLUSH);
	EXPECT_TRUE(only_new_follows("", 0));
}

/* In an echo mode the chip cannot take them back, so the driver keeps them. */
TEST(a_flush_reaches_what_the_driver_holds)
{
	unsigned int lsr;

	begin(9600, false);
	port_write(fd, "old", 3);
	ASSERT_EQ(0, file_write(device_debugfs("ttySC0/mode"), "echo"));
	ASSERT_EQ(0, ioctl(fd, TIOCSERGETLSR, &lsr));
	EXPECT_EQ(0, lsr);
	port_flush(fd, TCOFLUSH);
	ASSERT_EQ(0, file_write(device_debugfs("ttySC0/mode"), "normal"));
	EXPECT_TRUE(only_new_follows("", 0));
}

TEST(cts_loses_its_hold_once_the_flushed_bytes_are_gone)
{
	uint64_t old;

	begin(300, true);
	port_write(fd, "old", 3);
	port_flush(fd, TCOFLUSH);
	clear_crtscts();
	sleep_ns(wire_ns(300, 4));
	old = tester_port_count(PORT_A, PORT_RECEIVED);
	tester_drive(CTS, 1);
	port_write(fd, "new", 3);
	EXPECT_TRUE(tester_port_wait(PORT_A, PORT_RECEIVED, old + 3, SECOND));
}

/* On a slow CPU this masks the interrupt that also reports CTS. */
TEST(a_noisy_input_does_not_put_the_flush_off)
{
	begin(9600, false);
	port_write(fd, "old", 3);
	tester_toggle(DCD, 9000);
	sleep_ns(30 * MS);
	port_flush(fd, TCOFLUSH);
	EXPECT_TRUE(only_new_follows("", 0));
}

TEST_HARNESS_MAIN
