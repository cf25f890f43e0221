/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Clocks that cost nothing while they tick */
#include "qemu/osdep.h"
#include "hw/char/uart-clock.h"
#include "qemu/host-utils.h"
#include "qemu/timer.h"

#define NS_PER_EDGE_AT_1HZ (NANOSECONDS_PER_SECOND / 2)

/* a * b / c, saturating. muldiv64() takes only 32 bits for b and c. */
static int64_t scale(uint64_t a, uint64_t b, uint64_t c, bool round_up)
{
    uint64_t low, high, rest;

    mulu64(&low, &high, a, b);
    rest = divu128(&low, &high, c);
    return high || low >= INT64_MAX ? INT64_MAX : low + (round_up && rest);
}

static int64_t source_edge(const UartSource *src)
{
    if (!src->hz) {
        return src->origin_edge;
    }
    return src->origin_edge + scale(uart_sim_now() - src->origin_ns, src->hz,
                                    NS_PER_EDGE_AT_1HZ, false);
}

static int64_t source_time(const UartSource *src, int64_t edge)
{
    int64_t time;

    if (edge <= src->origin_edge) {
        return uart_sim_now();
    }
    if (!src->hz ||
        sadd64_overflow(src->origin_ns,
                        scale(edge - src->origin_edge, NS_PER_EDGE_AT_1HZ,
                              src->hz, true), &time)) {
        return UART_NEVER;
    }
    return time;
}

static void schedule(UartCountdown *cd)
{
    uart_event_set(&cd->event,
                   cd->armed ? uart_countdown_time(cd, 0) : UART_NEVER);
}

static void source_changed(UartClockTree *tree, unsigned source)
{
    UartCountdown *cd;

    QSLIST_FOREACH(cd, &tree->countdowns, link) {
        if (cd->armed && cd->clock.source == source) {
            schedule(cd);
        }
    }
}

void uart_source_set_hz(UartClockTree *tree, unsigned source, uint64_t hz)
{
    UartSource *src = &tree->source[source];

    src->origin_edge = source_edge(src);
    src->origin_ns = uart_sim_now();
    src->hz = hz;
    source_changed(tree, source);
}

void uart_source_set_level(UartClockTree *tree, unsigned source, bool level)
{
    UartSource *src = &tree->source[source];

    if (!src->hz && level == (src->origin_edge & 1)) {
        src->origin_edge++;
        source_changed(tree, source);
    }
}

int64_t uart_clock_edge(const UartClockTree *tree, UartClock clock)
{
    int64_t edges;

    if (!clock.divisor) {
        return 0;
    }
    edges = source_edge(&tree->source[clock.source]) - clock.phase;
    return edges / clock.divisor - (edges % clock.divisor < 0);
}

double uart_clock_hz(const UartClockTree *tree, UartClock clock)
{
    return clock.divisor ? (double)tree->source[clock.source].hz / clock.divisor
                         : 0;
}

static void countdown_run(void *opaque)
{
    UartCountdown *cd = opaque;

    cd->armed = false;
    cd->run(cd->opaque);
}

static int64_t countdown_deadline(void *opaque)
{
    UartCountdown *cd = opaque;

    return cd->deadline ? cd->deadline(cd->opaque) : cd->event.time;
}

void uart_countdown_init(UartCountdown *cd, UartClockTree *tree,
                         UartEventFn *run, UartDeadlineFn *deadline,
                         void *opaque)
{
    *cd = (UartCountdown) {
        .tree = tree, .run = run, .deadline = deadline, .opaque = opaque,
    };
    uart_event_init(&cd->event, countdown_run, countdown_deadline, cd);
    QSLIST_INSERT_HEAD(&tree->countdowns, cd, link);
}

void uart_countdown_set_clock(UartCountdown *cd, UartClock clock)
{
    int64_t left;

    if (clock.source == cd->clock.source &&
        clock.divisor == cd->clock.divisor && clock.phase == cd->clock.phase) {
        return;
    }
    left = uart_countdown_left(cd);
    cd->clock = clock;
    if (cd->armed) {
        uart_countdown_start(cd, left);
    }
}

void uart_countdown_start(UartCountdown *cd, int64_t edges)
{
    cd->armed = true;
    cd->target = uart_clock_edge(cd->tree, cd->clock) + edges;
    schedule(cd);
}

void uart_countdown_stop(UartCountdown *cd)
{
    cd->armed = false;
    schedule(cd);
}

int64_t uart_countdown_left(const UartCountdown *cd)
{
    return cd->armed ? MAX(cd->target - uart_clock_edge(cd->tree, cd->clock), 0)
                     : 0;
}

unsigned uart_countdown_edges_to(const UartCountdown *cd, bool level)
{
    return uart_clock_level(cd->tree, cd->clock) == level ? 2 : 1;
}

int64_t uart_countdown_time(const UartCountdown *cd, int64_t edges)
{
    if (!cd->clock.divisor) {
        return UART_NEVER;
    }
    return source_time(&cd->tree->source[cd->clock.source],
                       uart_clock_from(cd->clock, cd->target + edges).phase);
}

static bool clock_is_valid(void *opaque, int version_id)
{
    UartClock *clock = opaque;

    return clock->source < UART_SOURCES && clock->divisor >= 0;
}

const VMStateDescription vmstate_uart_clock = {
    .name = "uart-clock",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8(source, UartClock),
        VMSTATE_INT64(divisor, UartClock),
        VMSTATE_INT64(phase, UartClock),
        VMSTATE_VALIDATE("clock in range", clock_is_valid),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_uart_source = {
    .name = "uart-source",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(hz, UartSource),
        VMSTATE_INT64(origin_ns, UartSource),
        VMSTATE_INT64(origin_edge, UartSource),
        VMSTATE_END_OF_LIST()
    }
};

const VMStateDescription vmstate_uart_clock_tree = {
    .name = "uart-clock-tree",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(source, UartClockTree, UART_SOURCES, 1,
                             vmstate_uart_source, UartSource),
        VMSTATE_END_OF_LIST()
    }
};

const VMStateDescription vmstate_uart_countdown = {
    .name = "uart-countdown",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(event, UartCountdown, 1, vmstate_uart_event, UartEvent),
        VMSTATE_UART_CLOCK(clock, UartCountdown),
        VMSTATE_BOOL(armed, UartCountdown),
        VMSTATE_INT64(target, UartCountdown),
        VMSTATE_END_OF_LIST()
    }
};
