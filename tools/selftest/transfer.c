// SPDX-License-Identifier: GPL-2.0
/* Sending a known pattern, and checking and timing what arrives */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sysinfo.h>
#include <time.h>
#include <unistd.h>

#include "selftest.h"

/* A transfer ends after this much silence, which allows for a much slower crystal. */
#define SILENCE_SECONDS	0.5
#define SILENCE_BITS	200
/* By then the driver takes a transfer for a stream. */
#define STREAM_BYTES	2560

/* Not CLOCK_MONOTONIC: NTP may be slewing that. */
double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC_RAW, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

void pause_for(double seconds)
{
	if (!stopping)
		poll(NULL, 0, seconds * 1000 + 1);
}

/* The seconds that the CPUs have idled, or NAN without /proc */
static double idle_time(void)
{
	FILE *file = fopen("/proc/uptime", "r");
	double idle = NAN;

	if (file) {
		if (fscanf(file, "%*f %lf", &idle) != 1)
			idle = NAN;
		fclose(file);
	}
	return idle;
}

/* Every value once in 256 bytes, and each 256 unlike the last */
static unsigned char pattern(unsigned int index)
{
	return 0x55 + index * 167 + index / 256;
}

void transfer_begin(struct transfer *transfer, struct port *to, unsigned int length)
{
	ioctl(to->fd, TCFLSH, TCIFLUSH);
	*transfer = (struct transfer){ .length = length, .mask = 0xff, .before = port_counts(to) };
}

/* Writes as much as the port takes without waiting. */
void transfer_send(struct transfer *transfer, struct port *from)
{
	unsigned int count = transfer->length - transfer->sent;
	unsigned char bytes[MAX_TRANSFER];
	ssize_t done;

	for (unsigned int i = 0; i < count; i++)
		bytes[i] = pattern(transfer->sent + i);
	done = count ? write(from->fd, bytes, count) : 0;
	if (done > 0)
		transfer->sent += done;
}

static bool receive(struct transfer *transfer, struct port *to)
{
	unsigned char bytes[MAX_TRANSFER];
	ssize_t count = read(to->fd, bytes, transfer->length - transfer->received);

	if (count <= 0)
		return false;

	transfer->progress[transfer->reads].time = now();
	for (ssize_t i = 0; i < count; i++)
		transfer->wrong += bytes[i] != (pattern(transfer->received++) & transfer->mask);
	transfer->progress[transfer->reads++].received = transfer->received;
	return true;
}

/* Returns whether all arrived intact. */
bool transfer_finish(struct transfer *transfer, struct port *from, struct port *to)
{
	int silence_ms = 1000 * (SILENCE_SECONDS + SILENCE_BITS / (to->baud ?: 1));
	double idle = idle_time(), start = now();

	while (transfer->received < transfer->length && !stopping) {
		struct pollfd fds[] = {
			{ .fd = to->fd, .events = POLLIN },
			{ .fd = transfer->sent < transfer->length ? from->fd : -1,
			  .events = POLLOUT },
		};

		if (poll(fds, ARRAY_SIZE(fds), silence_ms) <= 0 || fds[1].revents & POLLHUP ||
		    (fds[0].revents && !receive(transfer, to)))
			break;
		if (fds[1].revents)
			transfer_send(transfer, from);
	}
	transfer->cpu_busy = idle_time() - idle < (get_nprocs() - 0.5) * (now() - start);
	return transfer->received == transfer->length && !transfer->wrong;
}

/* Fails the check. Unless the receiver overran, the @suspects are to blame. */
bool transfer_explain(const struct transfer *transfer, struct port *to, const char *suspects)
{
	struct serial_icounter_struct counts = port_counts(to);

	if (counts.overrun != transfer->before.overrun)
		return tap_fail("The receiver overran at %.0f baud: the CPU comes too late. Look\n"
				"for slow bus cycles, and for drivers that keep interrupts off.\n"
				"Use this rate only with RTS/CTS.",
				to->baud);
	return tap_fail("Data is damaged at %.0f baud: %u of %u bytes arrived, %u of them wrong,\n"
			"with %d framing errors.\n"
			"%s",
			to->baud, transfer->received, transfer->length, transfer->wrong,
			counts.frame - transfer->before.frame, suspects);
}

static int compare(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

/*
 * The median over pairs of reads that lie half the transfer apart, so that
 * neither a constant latency nor a few late reads count. 0 if most came at once.
 * Of a stream, the slow start is left out.
 */
double transfer_char_time(const struct transfer *transfer)
{
	unsigned int first = 0, pairs;
	double times[MAX_TRANSFER / 2];

	for (unsigned int i = 0, before = 0; i < transfer->reads; i++) {
		if (transfer->progress[i].received - before > transfer->length / 2)
			return 0;
		before = transfer->progress[i].received;
		if (transfer->received > STREAM_BYTES && before < STREAM_BYTES)
			first = i;
	}

	pairs = (transfer->reads - first) / 2;
	for (unsigned int i = 0; i < pairs; i++) {
		const struct progress *early = &transfer->progress[first + i];
		const struct progress *late = early + pairs;

		times[i] = (late->time - early->time) / (late->received - early->received);
	}
	qsort(times, pairs, sizeof(*times), compare);
	return pairs ? times[pairs / 2] : 0;
}
