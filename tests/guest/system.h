/* SPDX-License-Identifier: GPL-2.0 */
/* The guest system around the ports: commands, sysfs and the kernel's log */
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdbool.h>

#ifndef __printf
#define __printf(a, b)   __attribute__((format(printf, a, b)))
#endif

/* Runs a shell command, and returns its exit status. */
__printf(1, 2) int shell(const char *format, ...);

/* A whole text file without its last newline, until the next call; NULL if unreadable */
__printf(1, 2) const char *file_read(const char *path_format, ...);
/* Returns 0 or a negative errno. */
int file_write(const char *path, const char *text);

/* Counts the kernel's messages that hold @text, since the case began or the log was cleared. */
int log_count(const char *text);
void log_clear(void);
/* Sleeps until the kernel's rate limits have forgotten the messages so far. */
void log_refill(void);

/* Tests with two CPUs run without icount, in the time of a host that may be busy. */
bool runs_freely(void);

/* Under about 100 million instructions a second */
bool is_slow_cpu(void);
/* @wanted, or less if the chip lacks that rate or the CPU cannot stream at it both ways */
unsigned int top_rate(unsigned int wanted);
/* Whether a tick outlasts the receive FIFO, so that only a burst that fits in it is safe */
bool tick_overruns(unsigned int baud);
/* Likewise the millisecond, every few seconds, in which Linux reseeds with interrupts off */
bool reseed_overruns(unsigned int baud);

bool is_preempt_rt(void);
bool is_debug_kernel(void);

/* Is the first chip this one? Names are those of run-vm's --chip. */
bool chip_is(const char *name);

/* What the sources say of it */
struct chip {
	const char *name;
	unsigned int rx_fifo, tx_fifo, inputs;
	unsigned int fast_baud;		/* 115200 if its tables have that, or else 38400 */
	bool has_mr0, powers_down;
};

const struct chip *chip(void);
/* With run-vm's --timer-mode, only the tables' rates are there. */
bool timer_is_the_boards(void);
/* Under one reading, the SC68C92's transmitter interrupts whenever it has room. */
bool interrupts_when_empty(void);

#endif
