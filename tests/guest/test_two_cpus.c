// SPDX-License-Identifier: GPL-2.0
/*
 * Writers, readers and the handler meet on two free-running CPUs. Small writes
 * keep the transmitter starting and stopping, where its paths overlap.
 *
 * run-vm: --debug --cpus 2 --icount off
 * run-vm: --debug --cpus 2 --icount off --board polled-lines
 */
#include <err.h>
#include <pthread.h>
#include <sched.h>

#include "test.h"

#define BYTES		8192
#define LONGEST_WRITE	20

struct end {
	int fd, cpu;
	pthread_t thread;
	size_t in_order;
};

/* The period is prime, so no FIFO's or buffer's worth can repeat unseen. */
static unsigned char counting(size_t index)
{
	return index % 251;
}

static void move_to(int cpu)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(cpu, &cpus);
	if (sched_setaffinity(0, sizeof(cpus), &cpus))
		err(1, "CPU %d", cpu);
}

static void *write_all(void *context)
{
	struct end *end = context;
	unsigned char data[LONGEST_WRITE];
	unsigned int seed = end->fd;

	for (size_t sent = 0; sent < BYTES;) {
		size_t count = 0, wanted = 1 + rand_r(&seed) % LONGEST_WRITE;

		while (count < wanted && sent < BYTES)
			data[count++] = counting(sent++);
		move_to(rand_r(&seed) % 2);
		port_write(end->fd, data, count);
		/* On average as long as the bytes take, so the FIFO is often just empty. */
		sleep_ns(rand_r(&seed) % wire_ns(port_baud(end->fd), 2 * count));
	}
	return NULL;
}

static void *read_all(void *context)
{
	struct end *end = context;
	unsigned char data[BYTES];
	size_t count;

	move_to(end->cpu);
	count = port_read(end->fd, data, BYTES, 100 * SECOND);
	while (end->in_order < count && data[end->in_order] == counting(end->in_order))
		end->in_order++;
	return NULL;
}

FIXTURE(ports) {
	struct end readers[2], writers[2];
};

FIXTURE_SETUP(ports)
{
	for (int port = PORT_A; port <= PORT_B; port++) {
		int fd = port_open(port, 38400, "8N1");

		/* The host can stall the guest for any time. */
		port_cflag(fd, CRTSCTS, true);
		self->readers[port] = (struct end){ .fd = fd, .cpu = port };
		self->writers[port] = (struct end){ .fd = fd };
	}
}

FIXTURE_TEARDOWN(ports)
{
}

TEST_F_TIMEOUT(ports, every_byte_comes_once_and_in_order, 120)
{
	for (int port = PORT_A; port <= PORT_B; port++) {
		struct end *reader = &self->readers[port], *writer = &self->writers[port];

		ASSERT_EQ(0, pthread_create(&reader->thread, NULL, read_all, reader));
		ASSERT_EQ(0, pthread_create(&writer->thread, NULL, write_all, writer));
	}
	for (int port = PORT_A; port <= PORT_B; port++) {
		pthread_join(self->writers[port].thread, NULL);
		pthread_join(self->readers[port].thread, NULL);
	}
	for (int port = PORT_A; port <= PORT_B; port++) {
		char extra;

		EXPECT_EQ(BYTES, self->readers[port].in_order);
		EXPECT_EQ(0, port_read(self->readers[port].fd, &extra, 1, 100 * MS));
	}
	EXPECT_EQ(0, tester_count(0, COUNT_OVERRUNS));
}

TEST_HARNESS_MAIN
