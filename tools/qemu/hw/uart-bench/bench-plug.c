/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How the bench attaches to a chip that knows nothing of it. A plug gives the
 * chip the properties that say where it is on the bench, and is its harness.
 */
#include "qemu/osdep.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "bench.h"

/* The properties that are text, which bench_insert() parses */
static const struct {
    const char *name;
    size_t offset;
} texts[] = {
    { "irq", offsetof(BenchPlug, irq_name) },
    { "wiring", offsetof(BenchPlug, wiring_name) },
    { "pins-a", offsetof(BenchPlug, pins_text[0]) },
    { "pins-b", offsetof(BenchPlug, pins_text[1]) },
};

static char **text_of(void *plug, int index)
{
    return plug + texts[index].offset;
}

static bool plug_realize(void *opaque, Error **errp)
{
    BenchPlug *plug = opaque;

    if (plug->bench) {
        return bench_insert(plug->bench, plug, errp);
    }
    for (int i = 0; i < ARRAY_SIZE(texts); i++) {
        if (*text_of(plug, i)) {
            error_setg(errp, "irq, pins and wiring need a bench");
            return false;
        }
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

static void get_text(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    g_autofree char *value =
        g_strdup(*text_of(obj, GPOINTER_TO_INT(opaque)) ?: "");

    visit_type_str(v, name, &value, errp);
}

static void set_text(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    char **text = text_of(obj, GPOINTER_TO_INT(opaque));
    char *value;

    if (may_set(BENCH_PLUG(obj), name, errp) &&
        visit_type_str(v, name, &value, errp)) {
        g_free(*text);
        *text = value;
    }
}

static void attach(Notifier *notifier, void *data)
{
    UartChip *chip = data;
    Object *obj = object_new_with_props(TYPE_BENCH_PLUG, OBJECT(chip), "plug",
                                        &error_abort, NULL);

    BENCH_PLUG(obj)->chip = chip;
    chip->harness_ops = &plug_ops;
    chip->harness = obj;
    for (int i = 0; i < ARRAY_SIZE(texts); i++) {
        object_property_add_alias(OBJECT(chip), texts[i].name, obj,
                                  texts[i].name);
    }
    object_property_add_alias(OBJECT(chip), "bench", obj, "bench");
    object_property_add_alias(OBJECT(chip), "slot", OBJECT(chip), "index");
}

static void plug_finalize(Object *obj)
{
    for (int i = 0; i < ARRAY_SIZE(texts); i++) {
        g_free(*text_of(obj, i));
    }
}

static void plug_class_init(ObjectClass *klass, void *data)
{
    object_class_property_add_link(klass, "bench", TYPE_UART_BENCH,
                                   offsetof(BenchPlug, bench), check_bench,
                                   OBJ_PROP_LINK_STRONG);
    for (int i = 0; i < ARRAY_SIZE(texts); i++) {
        object_class_property_add(klass, texts[i].name, "string", get_text,
                                  set_text, NULL, GINT_TO_POINTER(i));
    }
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
