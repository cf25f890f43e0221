/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Clocks that cost nothing while they tick.
 *
 * A source counts its edges, rising and falling: by arithmetic if it is an
 * oscillator, one by one if it is a pin. A clock is a source divided. Even
 * edges rise and odd edges fall.
 */
#ifndef HW_CHAR_UART_CLOCK_H
#define HW_CHAR_UART_CLOCK_H

#include "hw/char/uart-sim.h"

#define UART_SOURCES 8

typedef struct UartSource {
    uint64_t hz;            /* 0 if stopped, or stepped by hand */
    int64_t origin_ns;
    int64_t origin_edge;
} UartSource;

typedef struct UartClock {
    uint8_t source;
    int64_t divisor;        /* 0 if there is no clock */
    int64_t phase;          /* the source's edge at this clock's edge 0 */
} UartClock;

typedef struct UartCountdown UartCountdown;

/* The sources of one device, and what counts on them */
typedef struct UartClockTree {
    UartSource source[UART_SOURCES];
    QSLIST_HEAD(, UartCountdown) countdowns;
} UartClockTree;

/* Calls a function after some edges of a clock that may change meanwhile. */
struct UartCountdown {
    UartEvent event;
    UartClock clock;
    bool armed;
    int64_t target;

    UartClockTree *tree;
    UartEventFn *run;
    UartDeadlineFn *deadline;
    void *opaque;
    QSLIST_ENTRY(UartCountdown) link;
};

extern const VMStateDescription vmstate_uart_clock;
extern const VMStateDescription vmstate_uart_clock_tree;
extern const VMStateDescription vmstate_uart_countdown;

#define VMSTATE_UART_CLOCK(field, type) \
    VMSTATE_STRUCT(field, type, 1, vmstate_uart_clock, UartClock)
#define VMSTATE_UART_COUNTDOWN(field, type) \
    VMSTATE_STRUCT(field, type, 1, vmstate_uart_countdown, UartCountdown)

/* The next edge comes half a period from now. */
void uart_source_set_hz(UartClockTree *tree, unsigned source, uint64_t hz);
/* Steps a source that is not an oscillator. */
void uart_source_set_level(UartClockTree *tree, unsigned source, bool level);

static inline UartClock uart_clock_of(unsigned source, int64_t divisor)
{
    return (UartClock) { .source = source, .divisor = divisor };
}

static inline UartClock uart_clock_divide(UartClock clock, unsigned by)
{
    clock.divisor *= by;
    return clock;
}

/* The same clock, numbered from what was its edge @edge */
static inline UartClock uart_clock_from(UartClock clock, int64_t edge)
{
    clock.phase += edge * clock.divisor;
    return clock;
}

/* The number of the latest edge */
int64_t uart_clock_edge(const UartClockTree *tree, UartClock clock);

static inline bool uart_clock_level(const UartClockTree *tree, UartClock clock)
{
    return !(uart_clock_edge(tree, clock) & 1);
}

/* 0 unless an oscillator drives it */
double uart_clock_hz(const UartClockTree *tree, UartClock clock);

void uart_countdown_init(UartCountdown *cd, UartClockTree *tree,
                         UartEventFn *run, UartDeadlineFn *deadline,
                         void *opaque);
/* The edges still to come are then counted on the new clock. */
void uart_countdown_set_clock(UartCountdown *cd, UartClock clock);
void uart_countdown_start(UartCountdown *cd, int64_t edges);
void uart_countdown_stop(UartCountdown *cd);
int64_t uart_countdown_left(const UartCountdown *cd);
/* Edges from now to the next one that leaves the clock at @level: 1 or 2 */
unsigned uart_countdown_edges_to(const UartCountdown *cd, bool level);
/* When the clock will be @edges past the countdown's end */
int64_t uart_countdown_time(const UartCountdown *cd, int64_t edges);

#endif
