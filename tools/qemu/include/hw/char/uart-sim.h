/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An event queue that trails the virtual clock.
 *
 * Every edge on a wire and every sample of it is an event, but most cannot be
 * seen until the guest next looks. They run late, in order, each at its own
 * uart_sim_now(). A QEMU timer is spent only on those that cannot wait.
 */
#ifndef HW_CHAR_UART_SIM_H
#define HW_CHAR_UART_SIM_H

#include "migration/vmstate.h"
#include "qemu/queue.h"

#define UART_NEVER INT64_MAX

typedef void UartEventFn(void *opaque);
/* Until when a pending event may be put off. Without one, it cannot be. */
typedef int64_t UartDeadlineFn(void *opaque);

typedef struct UartEvent {
    int64_t time;
    UartEventFn *run;
    UartDeadlineFn *deadline;
    void *opaque;
    QTAILQ_ENTRY(UartEvent) link;
} UartEvent;

extern const VMStateDescription vmstate_uart_event;

void uart_event_init(UartEvent *ev, UartEventFn *run, UartDeadlineFn *deadline,
                     void *opaque);
/* A time in the past means now; UART_NEVER cancels. */
void uart_event_set(UartEvent *ev, int64_t time);

static inline bool uart_event_pending(const UartEvent *ev)
{
    return ev->time != UART_NEVER;
}

/* Every way in from the rest of QEMU is bracketed by these. They nest. */
void uart_sim_enter(void);
void uart_sim_leave(void);
int64_t uart_sim_now(void);
/* For a report that must hold the events that were put off until the end */
void uart_sim_catch_up_on_stop(void);
/* Whether events keep causing each other while no time passes */
bool uart_sim_is_racing(void);

#endif
