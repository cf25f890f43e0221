/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The work that the benchmark measures and the tests guard. It suits any
 * serial driver, and needs "--module tests/modules/cpu_meter.c". All is 8N1.
 */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The longest burst that the driver takes for a message, and one that is well into a stream */
#define MESSAGE_BYTES	1024
#define STREAM_BYTES	1200

/*
 * Soon after boot the kernel often reseeds its random numbers and hands back spare pages,
 * each with interrupts off for up to 10,000 instructions. This sleeps until that is rare.
 */
void let_kernel_settle(void);

/* A chip's two ports */
struct pair {
	int chip;
	unsigned int baud;
	int fd[2];
};

struct pair pair_open(int chip, unsigned int baud);
void pair_close(const struct pair *pair);

/* What a piece of work took. Opening and closing are not part of it. */
struct cost {
	uint64_t accesses;
	uint64_t interrupts;	/* as the kernel counts them */
	uint64_t timer_interrupts;
	uint64_t cpu_ns;	/* of the whole guest, wait states included */
	uint64_t elapsed_ns;
	uint64_t lost;		/* bytes that the chip had no room for */
	bool intact;		/* every byte came, unchanged and in order */
};

/* The share of the time in which a line that carried @len bytes was busy */
double line_use(const struct pair *pair, size_t len, const struct cost *cost);

/* @len bytes from A to B over the null modem, on each of the first @count chips */
struct cost run_stream(const struct pair *pairs, int count, size_t len);
/* @len bytes into port B from the tester, which never waits */
struct cost run_input(const struct pair *pair, size_t len);
/* @len bytes each way between each port and the tester, which never waits */
struct cost run_duplex(const struct pair *pair, size_t len);
/* Nothing at all. @timers gets the number of the driver's timers and work items that ran. */
struct cost run_idle(uint64_t ns, uint64_t *timers);

/* The longest time in the driver's handler or start_tx() during run_stream() or run_duplex() */
uint64_t longest_call_ns(const struct pair *pair, size_t len, bool duplex);
/* From the end of a lone byte's stop bit to the return of read(), or 0 if that is sooner */
uint64_t lone_byte_ns(const struct pair *pair);
/* Waits for a tick, and then keeps the next interrupt waiting for so long. */
void delay_next_interrupt(uint64_t ns);
/* Whether steady streams into both ports survive interrupts that are so late */
bool survives_delay(const struct pair *pair, uint64_t ns);

#endif
