/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The line tester, as guest tests see it. Pins, flags, counters and faults
 * are named in tester-regs.h.
 *
 * The first call maps the tester through /dev/mem. Any process or thread may
 * call at any time. A call that the tester refuses (no such pin, a full
 * queue) is a bug in the test: it prints why and exits with status 1.
 *
 * Times are nanoseconds of QEMU's virtual clock, which runs at the rate of
 * CLOCK_MONOTONIC_RAW from another origin, and also through a suspend.
 * Levels are those on the pin: modem lines are asserted at 0.
 */
#ifndef TESTER_H
#define TESTER_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>

#include "../../tools/qemu/include/hw/uart-bench/tester-regs.h"

/* run-vm defines BENCH_BASE, and BENCH_IO_BASE, which is 0 if there are no I/O ports. */

#define TESTER_NOW	0
#define TESTER_ENDLESS	0

struct tester_char {
	unsigned int data;
	unsigned int flags;	/* CHAR_* */
	uint64_t start_ns;	/* the start bit's falling edge */
	uint64_t end_ns;	/* the stop bits' end, by the tester's format */
};

struct tester_edge {
	uint64_t ns;
	bool level;
};

uint64_t tester_now(void);
/* The part of that time in which the CPU was not idle, wait states included. It needs icount. */
uint64_t tester_cpu_ns(void);
void tester_sleep_until(uint64_t ns);
/* For a moment between two ticks, at which a sleep cannot end without fine timers */
void tester_spin_until(uint64_t ns);

/*
 * Back to the state at boot: wiring, 9600 8N1, empty queues and captures,
 * port counts at 0, no schedule, watch, fault or expected violation. The
 * chips and their counters are left alone.
 */
void tester_restore(void);

/* The patch panel. Inputs are RxD, IPn, RESET and the GPIOs. */
void tester_wiring(int chip, enum tester_wiring wiring);
void tester_connect(int input, int source);	/* or PIN_OPEN */
void tester_rs485_enable(int port, int pin, bool active_level);

/* Driving an input takes it from its source, at that time. 4096 may wait. */
void tester_drive(int input, bool level);
void tester_drive_at(int input, bool level, uint64_t ns);
void tester_toggle(int input, unsigned int hz);	/* full cycles a second */
bool tester_level(int pin);

/* Watching a pin drops what was recorded of it. A pin keeps 65536 edges. */
void tester_watch(int pin);
void tester_unwatch(int pin);
/* Takes up to @max of the oldest edges, and returns how many. */
size_t tester_edges(int pin, struct tester_edge *edges, size_t max);

/*
 * The far end's rate and format, for both directions: "8N1", "7E2", "5O1.5".
 * Parity is N, E, O, M, S, or T for an address tag in CHAR_NINTH. It takes
 * effect at once, so change it while the far end is idle.
 */
void tester_format(int port, double baud, const char *format);

/*
 * Sending. Each call appends to the port's queue (65536 items) and returns.
 * Items follow each other with no gap; begin with tester_send_at() if the
 * guest might queue them slower than they leave. Sending connects the port's
 * RxD to the far end; on an RS-485 bus the far end is a station instead,
 * which drives the bus during characters, breaks and glitches.
 */
void tester_send(int port, const void *data, size_t len);
void tester_send_char(int port, unsigned int data_and_flags);
void tester_send_gap(int port, uint64_t ns);
/* A break or a glitch. Follow it with a gap, or the next start bit joins it. */
void tester_send_low(int port, uint64_t ns);
/* Holds the queue until a time. */
void tester_send_at(int port, uint64_t ns);
/*
 * Holds the queue until @chars more characters have come from the chip, and
 * for @delay_ns after the end of the last one's stop bits.
 */
void tester_send_after(int port, unsigned int chars, uint64_t delay_ns);
/* Sends tester_stream_byte(seed, 0), (seed, 1)...; @count may be endless. */
void tester_send_stream(int port, unsigned int seed, uint64_t count);
/* Empties the queue. A character on the wire is finished. */
void tester_send_stop(int port);
/* Sleeps until the queue is empty; false if it is not within the time. */
bool tester_send_wait(int port, uint64_t timeout_ns);
/*
 * Starts characters only while @pin is low, except for @lag more each time it
 * rises, as a peer with a FIFO would. PIN_OPEN, the default, ignores RTS.
 */
void tester_obey_rts(int port, int pin, unsigned int lag);

/*
 * Receiving. The far end always listens to the port's TxD (on RS-485 to the
 * bus, while it is not driving it) and keeps the first 65536 unread
 * characters. A character appears in the middle of its first stop bit.
 */
size_t tester_capture(int port, struct tester_char *chars, size_t max);
size_t tester_capture_bytes(int port, void *data, size_t max);
/* Checks what comes from now on against a stream, in place of keeping it. */
void tester_check_stream(int port, unsigned int seed);
uint64_t tester_port_count(int port, enum tester_port_count which);
/* Sleeps until the count is at least @value; false on a timeout. */
bool tester_port_wait(int port, enum tester_port_count which, uint64_t value,
		      uint64_t timeout_ns);

/* Counters run from boot. None of these touches the chip's bus. */
uint64_t tester_count(int chip, enum tester_count which);
uint64_t tester_peek(int port, enum tester_peek which);
/* Violations of the kinds in a mask of VIOLATION_BIT()s, declared or not */
uint64_t tester_violations(int chip, unsigned int kinds);
/* From now on these kinds, and no others, do not fail the run. */
void tester_expect(int chip, unsigned int kinds);

void tester_fault(int chip, enum tester_fault fault, bool on);
void tester_fault_at(int chip, enum tester_fault fault, bool on, uint64_t ns);

#endif
