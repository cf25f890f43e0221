/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bench for serial chips, as one device on a platform bus: four slots, a
 * line tester and a PL061. Interrupts 0-3 are the chips', and 4 the PL061's.
 */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "system/system.h"
#include "bench.h"

#define WINDOW_SIZE 0x40000
#define NO_IRQ (-1)

static const char *const wiring_names[] = {
    [WIRING_NULL_MODEM] = "null-modem",
    [WIRING_LOOPBACK] = "loopback",
    [WIRING_RS485] = "rs485",
    [WIRING_NONE] = "none",
    [WIRING_CHARDEV] = "chardev",
};

/* INTRN is an open drain, so chips can share a line. */
void bench_update_irqs(UartBench *bench)
{
    for (int line = 0; line < BENCH_CHIPS; line++) {
        bool asserted = false;

        for (int slot = 0; slot < BENCH_CHIPS; slot++) {
            asserted |= bench->plug[slot] &&
                        bench->plug[slot]->irq_line == line &&
                        !bench_level(bench, PIN_INTRN(slot));
        }
        qemu_set_irq(bench->irq[line], asserted);
    }
}

static bool parse_irq(BenchPlug *plug, Error **errp)
{
    int *line = &plug->irq_line;

    if (!plug->irq_name) {
        *line = plug->chip->index;
    } else if (!strcmp(plug->irq_name, "none")) {
        *line = NO_IRQ;
    } else if (qemu_strtoi(plug->irq_name, NULL, 10, line) ||
               *line < 0 || *line >= BENCH_CHIPS) {
        error_setg(errp, "irq must be from 0 to %d, or none", BENCH_CHIPS - 1);
        return false;
    }
    return true;
}

static bool parse_wiring(BenchPlug *plug, Error **errp)
{
    enum tester_wiring *wiring = &plug->boot_wiring;
    UartChip *chip = plug->chip;

    if (!plug->wiring_name) {
        bool has_chardev = qemu_chr_fe_backend_connected(&chip->host[0].chr) ||
                           qemu_chr_fe_backend_connected(&chip->host[1].chr);

        *wiring = has_chardev ? WIRING_CHARDEV : WIRING_NULL_MODEM;
        return true;
    }
    for (int i = 0; i < ARRAY_SIZE(wiring_names); i++) {
        if (!strcmp(plug->wiring_name, wiring_names[i])) {
            *wiring = i;
            return true;
        }
    }
    error_setg(errp,
               "wiring must be null-modem, loopback, rs485, none or chardev");
    return false;
}

static void chip_interrupt(void *opaque, int n, int asserted)
{
    bench_update_intrn(opaque);
}

bool bench_insert(UartBench *bench, BenchPlug *plug, Error **errp)
{
    UartChip *chip = plug->chip;
    SysBusDevice *sbd = SYS_BUS_DEVICE(chip);
    unsigned slot = chip->index;

    if (slot >= BENCH_CHIPS || bench->chip[slot]) {
        error_setg(errp, "slot must be a free one from 0 to %d",
                   BENCH_CHIPS - 1);
        return false;
    }
    if (!parse_irq(plug, errp) || !parse_wiring(plug, errp) ||
        !bench_parse_pins(plug, errp)) {
        return false;
    }

    bench->chip[slot] = chip;
    bench->plug[slot] = plug;
    memory_region_add_subregion_overlap(&bench->window, slot * BENCH_CHIP_PAGE,
                                        sysbus_mmio_get_region(sbd, 0), 1);
    sysbus_connect_irq(sbd, 0, qemu_allocate_irq(chip_interrupt, plug, 0));
    if (bench->vcd) {
        uart_vcd_add_chip(bench->vcd, slot, chip);
    }
    bench_wire(bench, slot, plug->boot_wiring);
    return true;
}

static uint64_t empty_read(void *opaque, hwaddr addr, unsigned size)
{
    return UINT64_MAX;
}

static void empty_write(void *opaque, hwaddr addr, uint64_t value,
                        unsigned size)
{
}

/* Where no chip answers, the data lines float high. */
static const MemoryRegionOps empty_ops = {
    .read = empty_read,
    .write = empty_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
};

static void gpio_output(void *opaque, int n, int level)
{
    UartBench *bench = opaque;

    uart_sim_enter();
    bench->gpio_outputs = deposit32(bench->gpio_outputs, n, 1, level);
    bench_update_gpio(bench, n);
    uart_sim_leave();
}

/*
 * Like an ISA card that decodes both spaces, the slots stay in memory too.
 * This comes last, as the platform bus skips a region that an alias has mapped.
 */
static void map_ports(Notifier *notifier, void *data)
{
    UartBench *bench = container_of(notifier, UartBench, ports_notifier);

    for (int slot = 0; slot < BENCH_CHIPS; slot++) {
        memory_region_init_alias(&bench->ports[slot], OBJECT(bench), "slot",
                                 &bench->window, slot * BENCH_CHIP_PAGE,
                                 BENCH_CHIP_PORTS);
        memory_region_add_subregion(get_system_io(),
                                    bench->io_base + slot * BENCH_CHIP_PORTS,
                                    &bench->ports[slot]);
    }
}

static void uart_bench_realize(DeviceState *dev, Error **errp)
{
    UartBench *bench = UART_BENCH(dev);
    SysBusDevice *pl061;

    if (!bench_report_open(bench, errp)) {
        return;
    }

    if (bench->io_base) {
        bench->ports_notifier.notify = map_ports;
        qemu_add_machine_init_done_notifier(&bench->ports_notifier);
    }

    bench->pl061 = qdev_new("pl061");
    pl061 = SYS_BUS_DEVICE(bench->pl061);
    object_property_add_child(OBJECT(bench), "gpio", OBJECT(pl061));
    sysbus_realize_and_unref(pl061, &error_abort);
    sysbus_connect_irq(pl061, 0, qdev_get_gpio_in_named(dev, "gpio-irq", 0));
    for (int n = 0; n < BENCH_GPIOS; n++) {
        qdev_connect_gpio_out(bench->pl061, n,
                              qdev_get_gpio_in_named(dev, "gpio", n));
    }
    memory_region_add_subregion(&bench->window, BENCH_GPIO,
                                sysbus_mmio_get_region(pl061, 0));

    uart_sim_enter();
    for (int port = 0; port < BENCH_PORTS; port++) {
        bench_far_restore(&bench->far[port]);
    }
    uart_sim_leave();
}

static void gpio_interrupt(void *opaque, int n, int level)
{
    qemu_set_irq(UART_BENCH(opaque)->gpio_irq, level);
}

static void uart_bench_init(Object *obj)
{
    UartBench *bench = UART_BENCH(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);

    bench_panel_init(bench);
    bench_tester_init(bench);
    for (int port = 0; port < BENCH_PORTS; port++) {
        bench_far_init(&bench->far[port], bench, port);
    }

    memory_region_init(&bench->window, obj, TYPE_UART_BENCH, WINDOW_SIZE);
    memory_region_init_io(&bench->empty_slots, obj, &empty_ops, bench,
                          "empty-slots", BENCH_CHIPS * BENCH_CHIP_PAGE);
    memory_region_add_subregion(&bench->window, 0, &bench->empty_slots);
    memory_region_add_subregion(&bench->window, BENCH_TESTER, &bench->tester);
    sysbus_init_mmio(sbd, &bench->window);

    for (int line = 0; line < BENCH_CHIPS; line++) {
        sysbus_init_irq(sbd, &bench->irq[line]);
    }
    sysbus_init_irq(sbd, &bench->gpio_irq);
    qdev_init_gpio_in_named(DEVICE(obj), gpio_interrupt, "gpio-irq", 1);
    qdev_init_gpio_in_named(DEVICE(obj), gpio_output, "gpio", BENCH_GPIOS);
}

/* The wiring outlasts a reset of the machine, but the PL061 forgets it. */
static void uart_bench_reset_exit(Object *obj, ResetType type)
{
    UartBench *bench = UART_BENCH(obj);

    for (int n = 0; n < BENCH_GPIOS; n++) {
        qemu_set_irq(qdev_get_gpio_in(bench->pl061, n),
                     bench->pin[PIN_GPIO(n)].driven);
    }
    bench_update_irqs(bench);
}

static int uart_bench_post_load(void *opaque, int version_id)
{
    UartBench *bench = opaque;

    for (int slot = 0; slot < BENCH_CHIPS; slot++) {
        if (bench->wiring[slot] > WIRING_CHARDEV) {
            return -EINVAL;
        }
        if (bench->chip[slot]) {
            bench->chip[slot]->chardevs_unplugged =
                bench->wiring[slot] != WIRING_CHARDEV;
        }
    }
    for (int port = 0; port < BENCH_PORTS; port++) {
        if (bench_on_bus(bench, port) &&
            !bench_can_enable(bench, bench->driver[port].enable_pin)) {
            return -EINVAL;
        }
    }
    return 0;
}

static const VMStateDescription vmstate_bench_driver = {
    .name = "uart-bench-driver",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8(enable_pin, BenchDriver),
        VMSTATE_BOOL(active_level, BenchDriver),
        VMSTATE_BOOL(undriven, BenchDriver),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_bench_mailbox = {
    .name = "uart-bench-mailbox",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(claimed, BenchMailbox),
        VMSTATE_UINT64(status, BenchMailbox),
        VMSTATE_UINT64_ARRAY(arg, BenchMailbox, TESTER_ARGS),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_uart_bench = {
    .name = TYPE_UART_BENCH,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = uart_bench_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(pin, UartBench, BENCH_PINS, 1, vmstate_bench_pin,
                             BenchPin),
        VMSTATE_UINT8_ARRAY(wiring, UartBench, BENCH_CHIPS),
        VMSTATE_UINT8(gpio_outputs, UartBench),
        VMSTATE_STRUCT_ARRAY(driver, UartBench, BENCH_PORTS, 1,
                             vmstate_bench_driver, BenchDriver),
        VMSTATE_BOOL_ARRAY(contended, UartBench, BENCH_CHIPS),
        VMSTATE_STRUCT_ARRAY(far, UartBench, BENCH_PORTS, 1, vmstate_bench_far,
                             BenchFar),
        VMSTATE_STRUCT_ARRAY(mailbox, UartBench, TESTER_MAILBOXES, 1,
                             vmstate_bench_mailbox, BenchMailbox),
        VMSTATE_BENCH_QUEUE(schedule, UartBench),
        VMSTATE_STRUCT(next_action, UartBench, 1, vmstate_uart_event,
                       UartEvent),
        VMSTATE_END_OF_LIST()
    }
};

static const Property uart_bench_properties[] = {
    DEFINE_PROP_STRING("stats", UartBench, stats_path),
    DEFINE_PROP_STRING("vcd", UartBench, vcd_path),
    DEFINE_PROP_UINT16("io-base", UartBench, io_base, 0),
};

static void uart_bench_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Slots, a patch panel and a line tester for serial chips";
    dc->realize = uart_bench_realize;
    dc->vmsd = &vmstate_uart_bench;
    dc->user_creatable = true;
    dc->hotpluggable = false;
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
    device_class_set_props(dc, uart_bench_properties);
    RESETTABLE_CLASS(klass)->phases.exit = uart_bench_reset_exit;
}

static const TypeInfo uart_bench_types[] = {
    {
        .name = TYPE_UART_BENCH,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(UartBench),
        .instance_init = uart_bench_init,
        .class_init = uart_bench_class_init,
    },
};

DEFINE_TYPES(uart_bench_types)
