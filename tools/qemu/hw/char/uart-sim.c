/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An event queue that trails the virtual clock */
#include "qemu/osdep.h"
#include "hw/char/uart-sim.h"
#include "qemu/timer.h"
#include "system/runstate.h"

/* Far more than can happen at once without feedback */
#define RACING_EVENTS 256

/* One queue for all devices, because wires join them. The BQL guards it. */
static QTAILQ_HEAD(, UartEvent) queue = QTAILQ_HEAD_INITIALIZER(queue);
static QEMUTimer *timer;
static unsigned depth;
static int64_t now;
static unsigned events_this_instant;

int64_t uart_sim_now(void)
{
    return now;
}

bool uart_sim_is_racing(void)
{
    return events_this_instant > RACING_EVENTS;
}

static void run_until(int64_t end)
{
    UartEvent *ev;

    while ((ev = QTAILQ_FIRST(&queue)) && ev->time <= end) {
        events_this_instant = ev->time == now ? events_this_instant + 1 : 0;
        now = ev->time;
        uart_event_set(ev, UART_NEVER);
        ev->run(ev->opaque);
    }
    now = end;
    events_this_instant = 0;
}

static void arm_timer(void)
{
    int64_t deadline = UART_NEVER;
    UartEvent *ev;

    QTAILQ_FOREACH(ev, &queue, link) {
        if (ev->time >= deadline) {
            break;
        }
        deadline = MIN(deadline,
                       ev->deadline ? ev->deadline(ev->opaque) : ev->time);
    }

    if (deadline == UART_NEVER) {
        timer_del(timer);
    } else if (timer_expire_time_ns(timer) != deadline) {
        timer_mod(timer, deadline);
    }
}

void uart_sim_enter(void)
{
    if (depth++ == 0) {
        run_until(qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
    }
}

void uart_sim_leave(void)
{
    if (depth == 1) {
        run_until(now);
        arm_timer();
    }
    depth--;
}

static void catch_up(void *opaque)
{
    uart_sim_enter();
    uart_sim_leave();
}

static void run_state_changed(void *opaque, bool running, RunState state)
{
    if (!running) {
        catch_up(NULL);
    }
}

void uart_sim_catch_up_on_stop(void)
{
    qemu_add_vm_change_state_handler(run_state_changed, NULL);
}

void uart_event_init(UartEvent *ev, UartEventFn *run, UartDeadlineFn *deadline,
                     void *opaque)
{
    if (!timer) {
        timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, catch_up, NULL);
    }
    *ev = (UartEvent) {
        .time = UART_NEVER, .run = run, .deadline = deadline, .opaque = opaque,
    };
}

/* Events at the same time run in the order in which they were set. */
static void enqueue(UartEvent *ev)
{
    UartEvent *next;

    QTAILQ_FOREACH(next, &queue, link) {
        if (next->time > ev->time) {
            QTAILQ_INSERT_BEFORE(next, ev, link);
            return;
        }
    }
    QTAILQ_INSERT_TAIL(&queue, ev, link);
}

void uart_event_set(UartEvent *ev, int64_t time)
{
    if (QTAILQ_IN_USE(ev, link)) {
        QTAILQ_REMOVE(&queue, ev, link);
    }
    ev->time = MAX(time, now);
    if (uart_event_pending(ev)) {
        enqueue(ev);
    }
}

static int event_pre_load(void *opaque)
{
    uart_event_set(opaque, UART_NEVER);
    return 0;
}

static int event_post_load(void *opaque, int version_id)
{
    UartEvent *ev = opaque;

    if (ev->time < 0) {
        return -EINVAL;
    }
    if (uart_event_pending(ev)) {
        enqueue(ev);
        timer_mod_anticipate(timer, ev->time);
    }
    return 0;
}

const VMStateDescription vmstate_uart_event = {
    .name = "uart-event",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = event_pre_load,
    .post_load = event_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_INT64(time, UartEvent),
        VMSTATE_END_OF_LIST()
    }
};
