// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "events.h"
#include "far.h"
#include "port.h"
#include "system.h"
#include "tester.h"
#include "workload.h"

#define METER		"/sys/kernel/debug/cpu_meter/"
#define SEED		7
#define STALL_SECONDS	2
#define SETTLED_NS	(170 * SECOND)
#define LONE_BYTES	4
#define DELAYS		4
#define TICK_NS		(4 * MS)
/* Enough for the deepest FIFO to fill, and then to recover */
#define RECOVERY_CHARS	40

/* A thread that blocks in read() or write(), as cat would */
struct mover {
	pthread_t thread;
	int fd;
	bool reads;
	unsigned char *data;
	size_t len;
	volatile size_t done;
	sem_t finished, dismissed;
};

static uint64_t chars_ns(const struct pair *pair, size_t chars)
{
	return 10 * SECOND * chars / pair->baud;
}

static void load_meter(void)
{
	if (access(METER, F_OK) && shell("insmod /cpu_meter.ko"))
		errx(1, "cannot load the meter");
}

void let_kernel_settle(void)
{
	uint64_t now = now_ns();

	if (now >= SETTLED_NS)
		return;
	sleep_ns(SETTLED_NS - now);
	/* An idle kernel puts off handing back its spare pages. Each read makes it do some. */
	for (int i = 0; i < 60; i++)
		file_read("/proc/sys/vm/stat_refresh");
}

static void tell_meter(const char *path, const char *text)
{
	int error = file_write(path, text);

	if (error)
		errx(1, "%s: %s", path, strerror(-error));
}

struct pair pair_open(int chip, unsigned int baud)
{
	struct pair pair = { .chip = chip, .baud = baud };

	load_meter();
	/* sccnxp sends B's chip-wide settings to the wrong registers, so A comes last. */
	for (int channel = PORT_B; channel >= PORT_A; channel--) {
		int line = TESTER_PORT(chip, channel), tty = far_tty(line);

		/* sccnxp gives both of its ports the same address. */
		pair.fd[channel] = port_open(tty < 0 ? line : tty, baud, "8N1");
		tester_format(line, baud, "8N1");
	}
	return pair;
}

void pair_close(const struct pair *pair)
{
	for (int channel = PORT_A; channel <= PORT_B; channel++) {
		port_flush(pair->fd[channel], TCIOFLUSH);
		close(pair->fd[channel]);
	}
	tester_restore();
}

/* The kernel's count for the lines of /proc/interrupts that hold one of @words */
static uint64_t kernel_interrupts(const char *const *words)
{
	char *text = strdup(file_read("/proc/interrupts")), *rest = text;
	uint64_t total = 0;

	while (rest) {
		const char *line = strsep(&rest, "\n");
		const char *const *word = words;
		unsigned long count;

		while (*word && !strstr(line, *word))
			word++;
		if (*word && sscanf(line, "%*u: %lu", &count) == 1)
			total += count;
	}
	free(text);
	return total;
}

static struct cost totals(int chips)
{
	static const char *const duarts[] = { ".serial", ".auto", "sc2", "sc6", NULL };
	static const char *const timers[] = { "timer", NULL };
	struct cost now = {
		.interrupts = kernel_interrupts(duarts),
		.timer_interrupts = kernel_interrupts(timers),
	};

	for (int chip = 0; chip < chips; chip++) {
		now.accesses += tester_count(chip, COUNT_READS) + tester_count(chip, COUNT_WRITES);
		now.lost += tester_count(chip, COUNT_OVERRUNS);
	}
	now.cpu_ns = runs_freely() ? 0 : tester_cpu_ns();
	now.elapsed_ns = tester_now();
	return now;
}

static struct cost since(const struct cost *start, int chips)
{
	struct cost now = totals(chips);

	return (struct cost){
		.accesses = now.accesses - start->accesses,
		.interrupts = now.interrupts - start->interrupts,
		.timer_interrupts = now.timer_interrupts - start->timer_interrupts,
		.cpu_ns = now.cpu_ns - start->cpu_ns,
		.elapsed_ns = now.elapsed_ns - start->elapsed_ns,
		.lost = now.lost - start->lost,
		.intact = true,
	};
}

double line_use(const struct pair *pair, size_t len, const struct cost *cost)
{
	return (double)chars_ns(pair, len) / cost->elapsed_ns;
}

static void *move(void *data)
{
	struct mover *mover = data;

	while (mover->done < mover->len) {
		unsigned char *next = mover->data + mover->done;
		size_t left = mover->len - mover->done;
		ssize_t count = mover->reads ? read(mover->fd, next, left) :
					       write(mover->fd, next, left);

		if (count <= 0)
			break;
		mover->done += count;
	}

	/* The end of a thread is no part of the work. */
	sem_post(&mover->finished);
	while (sem_wait(&mover->dismissed))
		;
	return NULL;
}

static void prepare(struct mover *mover, int fd, bool reads, size_t len)
{
	*mover = (struct mover){ .fd = fd, .reads = reads, .data = malloc(len), .len = len };
	if (!mover->data)
		err(1, "%s", __func__);
	sem_init(&mover->finished, 0, 0);
	sem_init(&mover->dismissed, 0, 0);
	/* A reader's pages are touched too, with bytes that are not the expected ones. */
	stream_fill(mover->data, len, SEED + reads);
}

static void launch(struct mover *movers, int count)
{
	for (int i = 0; i < count; i++)
		if (pthread_create(&movers[i].thread, NULL, move, &movers[i]))
			errx(1, "cannot start a thread");
}

static void do_nothing(int signal)
{
}

/* Waits for the thread, and interrupts its call whenever it has stalled. */
static void finish(struct mover *mover)
{
	sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = do_nothing }, NULL);

	for (;;) {
		struct timespec deadline;
		size_t before = mover->done;

		clock_gettime(CLOCK_REALTIME, &deadline);
		deadline.tv_sec += STALL_SECONDS;
		if (!sem_timedwait(&mover->finished, &deadline))
			return;
		if (mover->done == before)
			pthread_kill(mover->thread, SIGUSR1);
	}
}

static void judge(struct mover *movers, int count, struct cost *cost)
{
	for (struct mover *mover = movers; mover < movers + count; mover++) {
		sem_post(&mover->dismissed);
		pthread_join(mover->thread, NULL);
		for (size_t i = 0; mover->reads && i < mover->len; i++)
			cost->intact &= i < mover->done &&
					mover->data[i] == tester_stream_byte(SEED, i);
		free(mover->data);
	}
}

struct cost run_stream(const struct pair *pairs, int count, size_t len)
{
	struct mover movers[2 * count];
	struct cost start, cost;

	for (int i = 0; i < count; i++) {
		prepare(&movers[i], pairs[i].fd[PORT_B], true, len);
		prepare(&movers[count + i], pairs[i].fd[PORT_A], false, len);
	}

	start = totals(count);
	launch(movers, 2 * count);
	for (int i = 0; i < 2 * count; i++)
		finish(&movers[i]);
	cost = since(&start, count);
	judge(movers, 2 * count, &cost);
	return cost;
}

struct cost run_input(const struct pair *pair, size_t len)
{
	struct cost start, cost;
	struct mover reader;

	prepare(&reader, pair->fd[PORT_B], true, len);
	launch(&reader, 1);
	start = totals(1);
	tester_send_at(PORT_B, start.elapsed_ns + 10 * MS);
	tester_send_stream(PORT_B, SEED, len);
	finish(&reader);
	cost = since(&start, 1);
	judge(&reader, 1, &cost);
	return cost;
}

/* Checks what the tester has heard, and widens the span of time to hold it. */
static bool heard_stream(int port, size_t len, uint64_t *first_ns, uint64_t *last_ns)
{
	struct tester_char heard;
	size_t count = 0;
	bool intact = true;

	while (tester_capture(port, &heard, 1)) {
		intact &= !(heard.flags & ~CHAR_NINTH) &&
			  heard.data == tester_stream_byte(SEED, count);
		count++;
		*first_ns = MIN(*first_ns, heard.start_ns);
		*last_ns = MAX(*last_ns, heard.end_ns);
	}
	return intact && count == len;
}

struct cost run_duplex(const struct pair *pair, size_t len)
{
	uint64_t first_ns = UINT64_MAX, last_ns = 0;
	struct mover movers[4];
	struct cost start, cost;

	for (int port = PORT_A; port <= PORT_B; port++) {
		prepare(&movers[port], pair->fd[port], false, len);
		prepare(&movers[2 + port], pair->fd[port], true, len);
		tester_connect(PIN_RXD(port), PIN_FAR_TXD(port));
	}

	start = totals(1);
	launch(movers, 4);
	/* Two senders are never in step, so that each port needs its own interrupts. */
	for (int port = PORT_A; port <= PORT_B; port++) {
		tester_send_at(port, start.elapsed_ns + 10 * MS + port * chars_ns(pair, 3) / 2);
		tester_send_stream(port, SEED, len);
	}

	for (int i = 0; i < 4; i++)
		finish(&movers[i]);
	for (int port = PORT_A; port <= PORT_B; port++)
		port_drain(pair->fd[port]);
	cost = since(&start, 1);

	judge(movers, 4, &cost);
	for (int port = PORT_A; port <= PORT_B; port++)
		cost.intact &= heard_stream(port, len, &first_ns, &last_ns);
	cost.elapsed_ns = last_ns - first_ns;
	return cost;
}

struct cost run_idle(uint64_t ns, uint64_t *timers)
{
	struct cost start, cost;

	events_begin("timer_expire_entry hrtimer_expire_entry workqueue_execute_start");
	start = totals(1);
	sleep_ns(ns);
	cost = since(&start, 1);
	*timers = events_of_driver();
	return cost;
}

uint64_t longest_call_ns(const struct pair *pair, size_t len, bool duplex)
{
	tell_meter(METER "time_port", strrchr(port_path(PORT_A), '/') + 1);
	if (!(duplex ? run_duplex(pair, len) : run_stream(pair, 1, len)).intact)
		errx(1, "%s: the stream is damaged", __func__);
	tell_meter(METER "time_port", "none");
	return strtoull(file_read(METER "longest_ns"), NULL, 10);
}

uint64_t lone_byte_ns(const struct pair *pair)
{
	uint64_t worst = 0;

	for (int i = 0; i < LONE_BYTES; i++) {
		/* Uneven gaps, so as not to keep step with a timer */
		uint64_t start = tester_now() + MS + i * 377 * US;
		uint64_t end = start + chars_ns(pair, 1);
		unsigned char byte;

		tester_send_at(PORT_B, start);
		tester_send_char(PORT_B, i);
		if (port_read(pair->fd[PORT_B], &byte, 1, SECOND) != 1 || byte != i)
			errx(1, "%s: the byte did not come", __func__);
		if (tester_now() > end + worst)
			worst = tester_now() - end;
		tester_sleep_until(end);
	}
	return worst;
}

void delay_next_interrupt(uint64_t ns)
{
	char text[32];

	load_meter();
	snprintf(text, sizeof(text), "%" PRIu64, ns);
	tell_meter(METER "delay_irq_ns", text);
}

bool survives_delay(const struct pair *pair, uint64_t ns)
{
	size_t round = RECOVERY_CHARS + TICK_NS / chars_ns(pair, 1);
	size_t len = STREAM_BYTES + (DELAYS + 1) * round;
	uint64_t start = tester_now() + MS;
	struct cost cost = { .intact = true };
	struct mover movers[2];

	for (int port = PORT_A; port <= PORT_B; port++) {
		prepare(&movers[port], pair->fd[port], true, len);
		tester_send_at(port, start);
		tester_send_stream(port, SEED, len);
	}
	launch(movers, 2);

	for (int i = 0; i < DELAYS; i++) {
		tester_sleep_until(start + chars_ns(pair, STREAM_BYTES + i * round));
		delay_next_interrupt(ns);
	}

	tester_sleep_until(start + chars_ns(pair, len));
	for (int port = PORT_A; port <= PORT_B; port++)
		finish(&movers[port]);
	judge(movers, 2, &cost);
	return cost.intact;
}
