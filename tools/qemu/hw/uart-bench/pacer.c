/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps a guest under -icount sleep=off from running ahead of the host's clock.
 * With sleep=on, a host that wakes QEMU late moves the guest's clock on by as
 * much, and a FIFO overruns. Here the guest only falls behind.
 */
#include "qemu/osdep.h"
#include "hw/qdev-core.h"
#include "qemu/timer.h"

#define TYPE_PACER "icount-pacer"
OBJECT_DECLARE_SIMPLE_TYPE(Pacer, PACER)

#define STEP_NS (2 * SCALE_MS)
/* Making up for more would shorten the timeouts that a host program sees. */
#define MAX_CATCH_UP_NS (10 * SCALE_MS)

struct Pacer {
    DeviceState parent_obj;

    QEMUTimer *timer;
    int64_t due_ns;     /* of the present step, by the host's clock */
};

static void step(void *opaque)
{
    Pacer *pacer = opaque;
    int64_t host_ns = qemu_clock_get_ns(QEMU_CLOCK_REALTIME);

    timer_mod(pacer->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + STEP_NS);

    pacer->due_ns = MAX(pacer->due_ns + STEP_NS, host_ns - MAX_CATCH_UP_NS);
    /* With the BQL held: a shutdown that took it would wait for this timer. */
    if (pacer->due_ns > host_ns) {
        g_usleep((pacer->due_ns - host_ns) / SCALE_US);
    }
}

static void pacer_realize(DeviceState *dev, Error **errp)
{
    Pacer *pacer = PACER(dev);

    pacer->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, step, pacer);
    timer_mod(pacer->timer, 0);
}

static void pacer_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Holds the virtual clock back to the host's";
    dc->realize = pacer_realize;
    dc->hotpluggable = false;
}

static const TypeInfo pacer_types[] = {
    {
        .name = TYPE_PACER,
        .parent = TYPE_DEVICE,
        .instance_size = sizeof(Pacer),
        .class_init = pacer_class_init,
    },
};

DEFINE_TYPES(pacer_types)
