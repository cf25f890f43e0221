// SPDX-License-Identifier: GPL-2.0
/*
 * What a port says of itself, and its loopback modes.
 *
 * needs: tracing tracepoints_show_accesses_and_interrupts
 */
#include <linux/serial_core.h>

#include "device.h"
#include "far.h"
#include "test.h"

#define MODE	device_debugfs("ttySC0/mode")

static const char *debugfs(const char *file)
{
	return file_read("%s", device_debugfs(file));
}

static uint64_t accesses(void)
{
	return tester_count(0, COUNT_READS) + tester_count(0, COUNT_WRITES);
}

FIXTURE(port) {
	int fd;
};

FIXTURE_SETUP(port)
{
	self->fd = far_open(PORT_A, 9600, "8N1");
}

FIXTURE_TEARDOWN(port)
{
	file_write(MODE, "normal");
	port_set_lines(self->fd, TIOCM_LOOP, false);
}

TEST_F(port, tiocgserial_describes_the_hardware)
{
	struct serial_struct serial;

	ASSERT_EQ(0, ioctl(self->fd, TIOCGSERIAL, &serial));
	EXPECT_EQ(PORT_SC26XX, serial.type);
	EXPECT_EQ(3686400 / 16, serial.baud_base);
	EXPECT_EQ(BENCH_IO_BASE, serial.port);
	EXPECT_EQ(BENCH_IO_BASE ? 0 : BENCH_BASE, (uintptr_t)serial.iomem_base);
	EXPECT_EQ(chip()->tx_fifo, serial.xmit_fifo_size);
	EXPECT_EQ(0, ioctl(self->fd, TIOCSSERIAL, &serial));
}

TEST_F(port, tiocsserial_cannot_change_the_hardware)
{
	struct serial_struct before, serial;
	int *const fields[] = { &serial.type, &serial.irq, &serial.xmit_fifo_size };

	ASSERT_EQ(0, ioctl(self->fd, TIOCGSERIAL, &before));
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		serial = before;
		++*fields[i];
		EXPECT_EQ(-1, ioctl(self->fd, TIOCSSERIAL, &serial));
	}

	serial = before;
	serial.iomem_base += 0x1000;
	serial.port += BENCH_CHIP_PORTS;
	ioctl(self->fd, TIOCSSERIAL, &serial);
	ASSERT_EQ(0, ioctl(self->fd, TIOCGSERIAL, &serial));
	EXPECT_EQ(before.iomem_base, serial.iomem_base);
	EXPECT_EQ(before.port, serial.port);
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 4));
}

TEST_F(port, autoconfig_finds_the_same_port)
{
	struct serial_struct serial;

	ASSERT_EQ(0, ioctl(self->fd, TIOCSERCONFIG));
	/* The core leaves the descriptor in its error state. */
	close(self->fd);
	self->fd = far_open(PORT_A, 9600, "8N1");
	ASSERT_EQ(0, ioctl(self->fd, TIOCGSERIAL, &serial));
	EXPECT_EQ(PORT_SC26XX, serial.type);
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 4));
}

TEST_F(port, proc_shows_the_counters_and_lines)
{
	struct serial_icounter_struct counts;
	char expected[64];

	ASSERT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 7));
	counts = port_counts(self->fd);
	EXPECT_LE(7, counts.tx);
	snprintf(expected, sizeof(expected), "tx:%d rx:%d RTS|DTR\n", counts.tx, counts.rx);
	EXPECT_NE(NULL, strstr(file_read("/proc/tty/driver/sc26c92"), expected));
}

TEST_F(port, a_call_that_changes_nothing_touches_nothing)
{
	uint64_t before = accesses();

	port_set(self->fd, 9600, "8N1");
	port_iflag(self->fd, INPCK | IGNBRK | IXON, true);
	port_cflag(self->fd, HUPCL, false);
	port_set_lines(self->fd, TIOCM_RTS | TIOCM_DTR, true);
	EXPECT_EQ(0, accesses() - before);

	/* A refusal, and another way to ask for the same rate */
	before = tester_count(0, COUNT_WRITES);
	port_set(self->fd, 3000000, "8N1");
	port_set(self->fd, 9601, "8N1");
	EXPECT_EQ(0, tester_count(0, COUNT_WRITES) - before);
}

TEST_F(port, debugfs_reads_leave_the_chip_alone)
{
	uint64_t before = accesses();

	EXPECT_NE(NULL, strstr(debugfs("plan"),
			       "ttySC0 tx: asked 9600, actual 9600.00, error 0 ppm, source table"));
	EXPECT_NE(NULL, strstr(debugfs("pins"), "OP2: port A dtr\n"));
	EXPECT_NE(NULL, strstr(debugfs("counters"), "ttySC1: rx 0, tx 0"));
	EXPECT_EQ(0, shell("grep -qx 'ACR: 0x%02x' %s", (int)tester_peek(PORT_A, PEEK_ACR),
			   device_debugfs("shadows")));
	EXPECT_EQ(0, shell("grep -qx 'MR1A: 0x%02x' %s", (int)tester_peek(PORT_A, PEEK_MR1),
			   device_debugfs("shadows")));
	EXPECT_EQ(0, accesses() - before);
}

TEST_F(port, tracepoints_show_accesses_and_interrupts)
{
	const char *enable = "/sys/kernel/tracing/events/sc26c92/enable";

	ASSERT_EQ(0, file_write(enable, "1"));
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "8N1", 1));
	ASSERT_EQ(0, file_write(enable, "0"));
	EXPECT_EQ(0, shell("for event in read write interrupt; do %s || exit; done",
			   "grep -q sc26c92_$event /sys/kernel/tracing/trace"));
}

TEST_F(port, local_loopback_stays_off_the_wire)
{
	port_set_lines(self->fd, TIOCM_LOOP, true);
	EXPECT_TRUE(port_lines(self->fd) & TIOCM_LOOP);
	tester_send_stream(PORT_A, 1, 20);
	EXPECT_TRUE(port_transfer(self->fd, self->fd, 64));
	port_set(self->fd, 38400, "7E1");
	EXPECT_TRUE(port_transfer(self->fd, self->fd, 64));
	EXPECT_EQ(0, tester_port_count(PORT_A, PORT_RECEIVED));

	port_drain(self->fd);
	port_set_lines(self->fd, TIOCM_LOOP, false);
	EXPECT_TRUE(far_exchange(PORT_A, self->fd, "7E1", 8));
}

TEST_F(port, the_echo_modes_send_input_back)
{
	static const char *const modes[] = { "echo", "remote-loopback" };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		char came[8] = { };

		ASSERT_EQ(0, file_write(MODE, modes[i]));
		EXPECT_STREQ(modes[i], debugfs("ttySC0/mode"));
		port_write(self->fd, "later", 5);
		tester_send(PORT_A, "ping", 4);
		EXPECT_EQ(i ? 0 : 4, port_read(self->fd, came, sizeof(came), 20 * MS));
		EXPECT_EQ(4, tester_capture_bytes(PORT_A, came, sizeof(came)));
		EXPECT_STREQ("ping", came);

		/* What was written meanwhile has waited. */
		ASSERT_EQ(0, file_write(MODE, "normal"));
		port_drain(self->fd);
		EXPECT_EQ(5, tester_capture_bytes(PORT_A, came, sizeof(came)));
	}
	EXPECT_EQ(-EINVAL, file_write(MODE, "sideways"));
}

TEST_HARNESS_MAIN
