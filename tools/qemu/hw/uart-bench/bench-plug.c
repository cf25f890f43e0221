/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How the bench attaches to a chip that knows nothing of it. A plug gives the
 * chip the properties bench, slot, irq and wiring, and is its harness.
 */
#include "qemu/osdep.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "bench.h"

static bool plug_realize(void *opaque, Error **errp)
{
    BenchPlug *plug = opaque;

    if (plug->bench) {
        return bench_insert(plug->bench, plug, errp);
    }
    if (plug->irq_name || plug->wiring_name) {
        error_setg(errp, "irq and wiring need a bench");
        return false;
    }
    plug->chip->harness = NULL;
    return true;
}

static void plug_post_load(void *opaque)
{
    bench_apply_stuck_faults(opaque);
}

static bool plug_cycle(void *opaque, UartCycle cycle, uint64_t *undriven)
{
    BenchPlug *plug = opaque;

    plug->count[COUNT_READS] += cycle == UART_CYCLE_READ;
    plug->count[COUNT_WRITES] += cycle == UART_CYCLE_WRITE;
    return bench_bus_works(plug, undriven);
}

static void plug_pin_changed(void *opaque, unsigned pin, bool level)
{
    BenchPlug *plug = opaque;

    plug->count[COUNT_RESETS] += pin == UART_PIN_RESET && level;
    /* That one comes through the interrupt line. */
    if (pin != UART_PIN_INTRN) {
        bench_pin_changed(plug->bench, PIN_OF_CHIP(plug->chip->index, pin),
                          level);
    }
}

static bool plug_txd_can_wait(void *opaque, unsigned channel)
{
    BenchPlug *plug = opaque;

    return bench_pin_can_wait(plug->bench,
                              PIN_TXD(TESTER_PORT(plug->chip->index, channel)));
}

static void plug_overrun(void *opaque, unsigned channel)
{
    BenchPlug *plug = opaque;

    plug->count[COUNT_OVERRUNS]++;
    plug->count[COUNT_OVERRUNS_A + channel]++;
}

static bool plug_violation(void *opaque, UartViolation kind)
{
    BenchPlug *plug = opaque;

    plug->violations[kind]++;
    if (plug->chip->harness_state[PLUG_EXPECTED] & VIOLATION_BIT(kind)) {
        return false;
    }
    plug->undeclared[kind]++;
    plug->count[COUNT_VIOLATIONS]++;
    return true;
}

static const UartHarnessOps plug_ops = {
    .realize = plug_realize,
    .post_load = plug_post_load,
    .cycle = plug_cycle,
    .pin_changed = plug_pin_changed,
    .txd_can_wait = plug_txd_can_wait,
    .overrun = plug_overrun,
    .violation = plug_violation,
};

BenchPlug *bench_plug_of(const UartChip *chip)
{
    return chip->harness_ops == &plug_ops ? chip->harness : NULL;
}

static bool may_set(const BenchPlug *plug, const char *name, Error **errp)
{
    if (qdev_is_realized(DEVICE(plug->chip))) {
        qdev_prop_set_after_realize(DEVICE(plug->chip), name, errp);
        return false;
    }
    return true;
}

static void check_bench(const Object *obj, const char *name, Object *bench,
                        Error **errp)
{
    may_set(BENCH_PLUG(obj), name, errp);
}

static char *get_irq(Object *obj, Error **errp)
{
    return g_strdup(BENCH_PLUG(obj)->irq_name ?: "");
}

static void set_irq(Object *obj, const char *value, Error **errp)
{
    BenchPlug *plug = BENCH_PLUG(obj);

    if (may_set(plug, "irq", errp)) {
        g_free(plug->irq_name);
        plug->irq_name = g_strdup(value);
    }
}

static char *get_wiring(Object *obj, Error **errp)
{
    return g_strdup(BENCH_PLUG(obj)->wiring_name ?: "");
}

static void set_wiring(Object *obj, const char *value, Error **errp)
{
    BenchPlug *plug = BENCH_PLUG(obj);

    if (may_set(plug, "wiring", errp)) {
        g_free(plug->wiring_name);
        plug->wiring_name = g_strdup(value);
    }
}

static void attach(Notifier *notifier, void *data)
{
    static const char *const names[] = { "bench", "irq", "wiring" };
    UartChip *chip = data;
    Object *obj = object_new_with_props(TYPE_BENCH_PLUG, OBJECT(chip), "plug",
                                        &error_abort, NULL);

    BENCH_PLUG(obj)->chip = chip;
    chip->harness_ops = &plug_ops;
    chip->harness = obj;
    for (int i = 0; i < ARRAY_SIZE(names); i++) {
        object_property_add_alias(OBJECT(chip), names[i], obj, names[i]);
    }
    object_property_add_alias(OBJECT(chip), "slot", OBJECT(chip), "index");
}

static void plug_finalize(Object *obj)
{
    g_free(BENCH_PLUG(obj)->irq_name);
    g_free(BENCH_PLUG(obj)->wiring_name);
}

static void plug_class_init(ObjectClass *klass, void *data)
{
    object_class_property_add_link(klass, "bench", TYPE_UART_BENCH,
                                   offsetof(BenchPlug, bench), check_bench,
                                   OBJ_PROP_LINK_STRONG);
    object_class_property_add_str(klass, "irq", get_irq, set_irq);
    object_class_property_add_str(klass, "wiring", get_wiring, set_wiring);
}

static void register_plug(void)
{
    static const TypeInfo info = {
        .name = TYPE_BENCH_PLUG,
        .parent = TYPE_OBJECT,
        .instance_size = sizeof(BenchPlug),
        .instance_finalize = plug_finalize,
        .class_init = plug_class_init,
    };
    static Notifier new_chip = { .notify = attach };

    type_register_static(&info);
    uart_chip_add_init_notifier(&new_chip);
}

type_init(register_plug)
