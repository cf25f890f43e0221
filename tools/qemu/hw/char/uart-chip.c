/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every two-channel serial chip has: a bus, pins and clocks */
#include "qemu/osdep.h"
#include "hw/char/uart-chip.h"
#include "hw/char/uart-vcd.h"
#include "hw/core/cpu.h"
#include "hw/irq.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/log.h"
#include "system/cpu-timers.h"
#include "system/qtest.h"
#include "trace.h"

#define MAX_REG_SHIFT 4
#define MAX_ACCESS_NS 100000
/* Enough for every chip */
#define DEFAULT_BUS_RECOVERY_NS 200
#define MAX_WARNINGS 20
#define RING_PAUSE_NS SCALE_MS
#define IDLE_LEVELS (MAKE_64BIT_MASK(0, UART_PINS) & ~BIT(UART_PIN_RESET))
#define INPUT_PINS (BIT(UART_PIN_RXD(0)) | BIT(UART_PIN_RXD(1)) | \
                    BIT(UART_PIN_RESET) | \
                    MAKE_64BIT_MASK(UART_PIN_IP(0), UART_INPUTS))

static NotifierList init_notifiers = NOTIFIER_LIST_INITIALIZER(init_notifiers);

const char *const uart_violation_names[UART_VIOLATION_KINDS] = {
    [UART_VIOLATION_COMMAND_SPACING] = "command-spacing",
    [UART_VIOLATION_RESERVED_READ] = "reserved-read",
    [UART_VIOLATION_TX_FULL] = "tx-full",
    [UART_VIOLATION_TX_DISABLED] = "tx-disabled",
    [UART_VIOLATION_RX_EMPTY] = "rx-empty",
    [UART_VIOLATION_CT_PRESET] = "ct-preset",
    [UART_VIOLATION_RESERVED_VALUE] = "reserved-value",
    [UART_VIOLATION_POWERED_DOWN] = "powered-down",
    [UART_VIOLATION_LIVE_FORMAT] = "live-format",
    [UART_VIOLATION_LIVE_RATE] = "live-rate",
    [UART_VIOLATION_COMMAND_CONFLICT] = "command-conflict",
    [UART_VIOLATION_TX_DISABLE_RACE] = "tx-disable-race",
    [UART_VIOLATION_BUS_WIDTH] = "bus-width",
    [UART_VIOLATION_BUS_HANG] = "bus-hang",
    [UART_VIOLATION_NEEDS_RESET] = "needs-reset",
    [UART_VIOLATION_CLOCK_RANGE] = "clock-range",
    [UART_VIOLATION_UNKNOWN] = "unknown",
    [UART_VIOLATION_BUS_RECOVERY] = "bus-recovery",
};

void uart_chip_violation(UartChip *chip, UartViolation kind,
                         const char *fmt, ...)
{
    g_autofree char *text = NULL, *message = NULL;
    va_list args;

    va_start(args, fmt);
    text = g_strdup_vprintf(fmt, args);
    va_end(args);
    trace_uart_chip_violation(chip->index, uart_violation_names[kind], text);

    message = g_strdup_printf(
        "data sheet violation: %s %u: %s: %s (at %" PRId64 " ns)",
        object_get_typename(OBJECT(chip)), chip->index,
        uart_violation_names[kind], text, uart_sim_now());
    qemu_log_mask(LOG_GUEST_ERROR, "%s\n", message);
    if ((!chip->harness || chip->harness_ops->violation(chip->harness, kind)) &&
        chip->warnings[kind] < MAX_WARNINGS) {
        chip->warnings[kind]++;
        warn_report("%s", message);
    }
}

void uart_chip_overrun(UartChip *chip, unsigned channel)
{
    trace_uart_chip_overrun(chip->index, 'A' + channel);
    if (chip->harness) {
        chip->harness_ops->overrun(chip->harness, channel);
    }
}

/* A hash of the seed and a count, so that the count is all there is to save */
uint8_t uart_chip_junk(UartChip *chip)
{
    uint64_t x = (chip->junk++ + 1ULL) * 0x9e3779b97f4a7c15ULL + chip->seed;

    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ULL;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ULL;
    return x >> 56;
}

bool uart_chip_has_oscillator(const UartChip *chip, unsigned pin)
{
    return pin >= UART_PIN_IP(0) && pin < UART_PIN_IP(UART_INPUTS) &&
           chip->clocks.source[UART_SOURCE_IP(pin - UART_PIN_IP(0))].hz;
}

bool uart_chip_level(const UartChip *chip, unsigned pin)
{
    if (uart_chip_has_oscillator(chip, pin)) {
        unsigned source = UART_SOURCE_IP(pin - UART_PIN_IP(0));

        return uart_clock_level(&chip->clocks, uart_clock_of(source, 1));
    }
    return chip->levels & BIT(pin);
}

static void set_level(UartChip *chip, unsigned pin, bool level)
{
    chip->levels = deposit32(chip->levels, pin, 1, level);
    if (chip->vcd) {
        uart_vcd_edge(chip->vcd, 0, pin, level);
    }
    if (chip->harness) {
        chip->harness_ops->pin_changed(chip->harness, pin, level);
    }
}

void uart_chip_set_output(UartChip *chip, unsigned pin, bool level)
{
    if (extract32(chip->levels, pin, 1) == level) {
        return;
    }
    set_level(chip, pin, level);
    qemu_set_irq(chip->out[pin], level);

    if (pin == UART_PIN_INTRN) {
        trace_uart_chip_irq(chip->index, !level);
        qemu_set_irq(chip->irq, !level);
    } else if (pin < UART_PIN_TXD(UART_CHANNELS)) {
        uart_rx_input(&chip->host[pin].rx, level);
    }
}

bool uart_chip_txd_can_wait(UartChip *chip, unsigned channel)
{
    return !chip->out[UART_PIN_TXD(channel)] &&
           uart_rx_is_patient(&chip->host[channel].rx) &&
           (!chip->harness ||
            chip->harness_ops->txd_can_wait(chip->harness, channel));
}

void uart_chip_changed(UartChip *chip)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        uart_host_update(&chip->host[i]);
    }
}

void uart_chip_reset(UartChip *chip)
{
    trace_uart_chip_reset(chip->index);
    chip->ops->reset(chip);
}

/* Inputs arrive as an event, so that a wire back to the chip cannot recurse. */
static void settle_inputs(void *opaque)
{
    UartChip *chip = opaque;
    uint32_t levels = chip->from_outside & chip->from_host;
    uint32_t changed = (levels ^ chip->levels) & INPUT_PINS;

    for (; changed; changed &= changed - 1) {
        unsigned pin = ctz32(changed);
        bool level = levels & BIT(pin);

        set_level(chip, pin, level);
        if (pin == UART_PIN_RESET) {
            uart_chip_reset(chip);
            continue;
        }
        if (pin >= UART_PIN_IP(0)) {
            uart_source_set_level(&chip->clocks,
                                  UART_SOURCE_IP(pin - UART_PIN_IP(0)), level);
        }
        chip->ops->input(chip, pin, level);
    }
}

static void drive(UartChip *chip, uint32_t *levels, unsigned pin, bool level)
{
    int64_t delay = 0;

    if (extract32(*levels, pin, 1) == level) {
        return;
    }
    *levels ^= BIT(pin);
    if (uart_event_pending(&chip->settle)) {
        return;
    }
    /* Wires have no delay, so a ring oscillator would stop time. */
    if (uart_sim_is_racing()) {
        qemu_log_mask(LOG_GUEST_ERROR, "%s: the wiring oscillates\n",
                      object_get_typename(OBJECT(chip)));
        delay = RING_PAUSE_NS;
    }
    uart_event_set(&chip->settle, uart_sim_now() + delay);
}

void uart_chip_set_input(UartChip *chip, unsigned pin, bool level)
{
    drive(chip, &chip->from_outside, pin, level);
}

void uart_chip_set_host_input(UartChip *chip, unsigned pin, bool level)
{
    drive(chip, &chip->from_host, pin, level);
}

static void gpio_input(UartChip *chip, unsigned pin, bool level)
{
    uart_sim_enter();
    uart_chip_set_input(chip, pin, level);
    uart_sim_leave();
}

static void rxd_input(void *opaque, int n, int level)
{
    gpio_input(opaque, UART_PIN_RXD(n), level);
}

static void ip_input(void *opaque, int n, int level)
{
    gpio_input(opaque, UART_PIN_IP(n), level);
}

static void reset_input(void *opaque, int n, int level)
{
    gpio_input(opaque, UART_PIN_RESET, level);
}

static void follow_clocks(UartChip *chip)
{
    for (int i = 0; i < UART_SOURCES; i++) {
        uint64_t hz = chip->clock[i] ? clock_get_hz(chip->clock[i]) : 0;

        if (i == UART_SOURCE_X1 && chip->x1_stopped) {
            hz = 0;
        }
        if (hz != chip->clocks.source[i].hz) {
            uart_source_set_hz(&chip->clocks, i, hz);
        }
    }
}

void uart_chip_stop_x1(UartChip *chip, bool stopped)
{
    chip->x1_stopped = stopped;
    follow_clocks(chip);
}

static void clock_changed(void *opaque, ClockEvent event)
{
    UartChip *chip = opaque;

    if (qdev_is_realized(DEVICE(chip))) {
        uart_sim_enter();
        follow_clocks(chip);
        chip->ops->refresh(chip);
        uart_sim_leave();
    }
}

/* Holds the CPU up: under icount, by spending instructions of its budget. */
static void wait_states(uint32_t ns)
{
    CPUState *cpu = current_cpu;

    if (!ns || !cpu || qtest_enabled()) {
        return;
    }
    if (icount_enabled()) {
        int64_t owed = icount_round(ns);
        int64_t extra = MIN(owed, cpu->icount_extra);
        int64_t low = MIN(owed - extra, cpu->neg.icount_decr.u16.low);

        cpu->icount_extra -= extra;
        cpu->neg.icount_decr.u16.low -= low;
        cpu->icount_budget += owed - extra - low;
    } else {
        int64_t end = get_clock() + ns;

        while (get_clock() < end) {
            cpu_relax();
        }
    }
}

/* The access ends now. The bus's own pause costs no virtual time. */
static void check_recovery(UartChip *chip)
{
    int64_t began = uart_sim_now() - (qtest_enabled() ? 0 : chip->access_ns);
    int64_t early = chip->recovered_ns - began;
    int64_t owed = (int64_t)chip->ops->recovery_ns - chip->bus_recovery_ns;

    if (owed <= 0) {
        return;
    }
    if (early > 0) {
        uart_chip_violation(chip, UART_VIOLATION_BUS_RECOVERY,
                            "an access begins %" PRId64 " ns too early",
                            MIN(early, owed));
    }
    chip->recovered_ns = uart_sim_now() + owed;
}

static bool is_selected(UartChip *chip, UartCycle cycle, uint64_t *undriven)
{
    /* Data lines that nothing drives float high. */
    *undriven = UINT64_MAX;
    return (!chip->harness ||
            chip->harness_ops->cycle(chip->harness, cycle, undriven)) &&
           !(chip->levels & BIT(UART_PIN_RESET));
}

bool uart_chip_sees_iack(UartChip *chip)
{
    uint64_t undriven;

    return is_selected(chip, UART_CYCLE_IACK, &undriven);
}

/* The register that an access reaches, or -1 */
static int decode(UartChip *chip, hwaddr addr, unsigned size)
{
    hwaddr reg = (addr - chip->offset) >> chip->reg_shift;
    bool hit = reg < chip->ops->registers &&
               addr == chip->offset + (reg << chip->reg_shift);

    check_recovery(chip);
    if (!hit || size != chip->reg_io_width) {
        uart_chip_violation(chip, UART_VIOLATION_BUS_WIDTH,
                            "%u-byte access at 0x%" HWADDR_PRIx, size, addr);
    }
    return hit ? reg : -1;
}

/* The first of the chip's eight data lines, in a little-endian access */
static unsigned data_lane(UartChip *chip, unsigned size)
{
    return chip->big_endian ? 8 * (size - 1) : 0;
}

static uint64_t bus_read(void *opaque, hwaddr addr, unsigned size)
{
    UartChip *chip = opaque;
    uint64_t value;
    int reg;

    wait_states(chip->access_ns);
    uart_sim_enter();
    reg = decode(chip, addr, size);
    if (is_selected(chip, UART_CYCLE_READ, &value) && reg >= 0) {
        uint8_t data = chip->ops->read(chip, reg);

        value = deposit64(value, data_lane(chip, size), 8, data);
        trace_uart_chip_read(chip->index, reg, data, uart_sim_now());
    }
    uart_sim_leave();
    return value;
}

static void bus_write(void *opaque, hwaddr addr, uint64_t value, unsigned size)
{
    UartChip *chip = opaque;
    uint64_t undriven;
    int reg;

    wait_states(chip->access_ns);
    uart_sim_enter();
    reg = decode(chip, addr, size);
    if (is_selected(chip, UART_CYCLE_WRITE, &undriven) && reg >= 0) {
        uint8_t data = value >> data_lane(chip, size);

        trace_uart_chip_write(chip->index, reg, data, uart_sim_now());
        chip->ops->write(chip, reg, data);
    }
    uart_sim_leave();
}

static const MemoryRegionOps bus_ops = {
    .read = bus_read,
    .write = bus_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
    .impl = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
};

static void uart_chip_reset_hold(Object *obj, ResetType type)
{
    UartChip *chip = UART_CHIP(obj);

    uart_sim_enter();
    uart_chip_reset(chip);
    uart_sim_leave();
}

static void uart_chip_reset_exit(Object *obj, ResetType type)
{
    UartChip *chip = UART_CHIP(obj);

    /* Whatever is wired to an output has not yet seen it idle high. */
    for (int pin = 0; pin < UART_PINS; pin++) {
        qemu_set_irq(chip->out[pin], uart_chip_level(chip, pin));
    }
}

static bool check_bus(UartChip *chip, uint64_t size, Error **errp)
{
    unsigned width = chip->reg_io_width;

    if (width != 1 && width != 2 && width != 4) {
        error_setg(errp, "reg-io-width must be 1, 2 or 4");
    } else if (chip->reg_shift > MAX_REG_SHIFT ||
               BIT(chip->reg_shift) < width) {
        error_setg(errp, "reg-shift must be from %d to %d with reg-io-width=%u",
                   ctz32(width), MAX_REG_SHIFT, width);
    } else if (chip->offset % width || size > UART_MAX_REGION) {
        error_setg(errp, "offset must be a multiple of reg-io-width, and leave "
                   "the registers within %d bytes", UART_MAX_REGION);
    } else if (chip->access_ns > MAX_ACCESS_NS) {
        error_setg(errp, "access-ns must be at most %d", MAX_ACCESS_NS);
    } else {
        return true;
    }
    return false;
}

static bool start_clocks(UartChip *chip, Error **errp)
{
    uint32_t hz;

    if (!chip->clock_hz[UART_SOURCE_X1]) {
        chip->clock_hz[UART_SOURCE_X1] = chip->ops->default_hz;
    }
    for (int i = 0; i < UART_SOURCES; i++) {
        if (chip->clock[i] && !clock_has_source(chip->clock[i])) {
            clock_set_hz(chip->clock[i], chip->clock_hz[i]);
        }
    }
    hz = clock_get_hz(chip->clock[UART_SOURCE_X1]);
    if (!clock_has_source(chip->clock[UART_SOURCE_X1]) &&
        (hz < chip->ops->min_hz || hz > chip->ops->max_hz)) {
        error_setg(errp, "clock-frequency must be from %u to %u Hz on the %s",
                   chip->ops->min_hz, chip->ops->max_hz,
                   object_get_typename(OBJECT(chip)));
        return false;
    }
    return true;
}

static bool open_vcd(UartChip *chip, Error **errp)
{
    if (!chip->vcd_path) {
        return true;
    }
    chip->vcd = uart_vcd_open(chip->vcd_path, object_get_typename(OBJECT(chip)),
                              errp);
    if (chip->vcd) {
        uart_vcd_add_chip(chip->vcd, 0, chip);
    }
    return chip->vcd;
}

static void uart_chip_realize(DeviceState *dev, Error **errp)
{
    UartChip *chip = UART_CHIP(dev);
    uint64_t size = chip->offset + ((uint64_t)chip->ops->registers <<
                                    MIN(chip->reg_shift, MAX_REG_SHIFT));

    if (!check_bus(chip, size, errp) || !start_clocks(chip, errp)) {
        return;
    }
    memory_region_init_io(&chip->iomem, OBJECT(chip), &bus_ops, chip,
                          object_get_typename(OBJECT(chip)), size);
    sysbus_init_mmio(SYS_BUS_DEVICE(chip), &chip->iomem);
    sysbus_init_irq(SYS_BUS_DEVICE(chip), &chip->irq);

    uart_sim_enter();
    follow_clocks(chip);
    if ((!chip->harness || chip->harness_ops->realize(chip->harness, errp)) &&
        open_vcd(chip, errp)) {
        for (int i = 0; i < UART_CHANNELS; i++) {
            uart_host_realize(&chip->host[i]);
        }
    }
    uart_sim_leave();
}

void uart_chip_add_init_notifier(Notifier *notifier)
{
    notifier_list_add(&init_notifiers, notifier);
}

static void uart_chip_init(Object *obj)
{
    UartChip *chip = UART_CHIP(obj);
    DeviceState *dev = DEVICE(obj);

    chip->levels = chip->from_outside = IDLE_LEVELS;
    chip->from_host = UINT32_MAX;
    uart_event_init(&chip->settle, settle_inputs, NULL, chip);
    for (int i = 0; i < UART_CHANNELS; i++) {
        uart_host_init(&chip->host[i], chip, i);
    }

    chip->clock[UART_SOURCE_X1] =
        qdev_init_clock_in(dev, "x1", clock_changed, chip, ClockUpdate);
    for (int i = UART_FIRST_CLOCK_INPUT; i < UART_INPUTS; i++) {
        g_autofree char *name = g_strdup_printf("ip%d", i);

        chip->clock[UART_SOURCE_IP(i)] =
            qdev_init_clock_in(dev, name, clock_changed, chip, ClockUpdate);
    }

    qdev_init_gpio_in_named(dev, rxd_input, "rxd", UART_CHANNELS);
    qdev_init_gpio_in_named(dev, ip_input, "ip", UART_INPUTS);
    qdev_init_gpio_in_named(dev, reset_input, "reset", 1);
    qdev_init_gpio_out_named(dev, &chip->out[UART_PIN_TXD(0)], "txd",
                             UART_CHANNELS);
    qdev_init_gpio_out_named(dev, &chip->out[UART_PIN_OP(0)], "op",
                             UART_OUTPUTS);
    notifier_list_notify(&init_notifiers, chip);
}

static void uart_chip_post_init(Object *obj)
{
    UART_CHIP(obj)->ops = UART_CHIP_GET_CLASS(obj);
}

static void uart_chip_finalize(Object *obj)
{
    UartChip *chip = UART_CHIP(obj);

    for (int i = 0; i < UART_CHANNELS; i++) {
        uart_host_finalize(&chip->host[i]);
    }
}

static int uart_chip_post_load(void *opaque, int version_id)
{
    UartChip *chip = opaque;

    if (chip->harness) {
        chip->harness_ops->post_load(chip->harness);
    }
    return 0;
}

const VMStateDescription vmstate_uart_chip = {
    .name = TYPE_UART_CHIP,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = uart_chip_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(clock[UART_SOURCE_X1], UartChip),
        VMSTATE_CLOCK(clock[UART_SOURCE_IP(2)], UartChip),
        VMSTATE_CLOCK(clock[UART_SOURCE_IP(3)], UartChip),
        VMSTATE_CLOCK(clock[UART_SOURCE_IP(4)], UartChip),
        VMSTATE_CLOCK(clock[UART_SOURCE_IP(5)], UartChip),
        VMSTATE_CLOCK(clock[UART_SOURCE_IP(6)], UartChip),
        VMSTATE_STRUCT(clocks, UartChip, 1, vmstate_uart_clock_tree,
                       UartClockTree),
        VMSTATE_BOOL(x1_stopped, UartChip),
        VMSTATE_UINT32(levels, UartChip),
        VMSTATE_UINT32(from_outside, UartChip),
        VMSTATE_UINT32(from_host, UartChip),
        VMSTATE_STRUCT(settle, UartChip, 1, vmstate_uart_event, UartEvent),
        VMSTATE_STRUCT_ARRAY(host, UartChip, UART_CHANNELS, 1,
                             vmstate_uart_host, UartHost),
        VMSTATE_UINT32(junk, UartChip),
        VMSTATE_UINT32_ARRAY(harness_state, UartChip, 2),
        VMSTATE_END_OF_LIST()
    }
};

static const Property uart_chip_properties[] = {
    DEFINE_PROP_UINT8("index", UartChip, index, 0),
    DEFINE_PROP_UINT32("clock-frequency", UartChip, clock_hz[UART_SOURCE_X1],
                       0),
    DEFINE_PROP_UINT32("ip2-hz", UartChip, clock_hz[UART_SOURCE_IP(2)], 0),
    DEFINE_PROP_UINT32("ip3-hz", UartChip, clock_hz[UART_SOURCE_IP(3)], 0),
    DEFINE_PROP_UINT32("ip4-hz", UartChip, clock_hz[UART_SOURCE_IP(4)], 0),
    DEFINE_PROP_UINT32("ip5-hz", UartChip, clock_hz[UART_SOURCE_IP(5)], 0),
    DEFINE_PROP_UINT32("ip6-hz", UartChip, clock_hz[UART_SOURCE_IP(6)], 0),
    DEFINE_PROP_UINT16("offset", UartChip, offset, 0),
    DEFINE_PROP_UINT8("reg-shift", UartChip, reg_shift, 0),
    DEFINE_PROP_UINT8("reg-io-width", UartChip, reg_io_width, 1),
    DEFINE_PROP_BOOL("big-endian", UartChip, big_endian, false),
    DEFINE_PROP_UINT32("access-ns", UartChip, access_ns, 0),
    DEFINE_PROP_UINT32("bus-recovery-ns", UartChip, bus_recovery_ns,
                       DEFAULT_BUS_RECOVERY_NS),
    DEFINE_PROP_UINT32("seed", UartChip, seed, 1),
    DEFINE_PROP_CHR("chardev-a", UartChip, host[0].chr),
    DEFINE_PROP_CHR("chardev-b", UartChip, host[1].chr),
    DEFINE_PROP_BOOL("chardev-paced", UartChip, paced, true),
    DEFINE_PROP_STRING("vcd", UartChip, vcd_path),
};

static void uart_chip_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->realize = uart_chip_realize;
    dc->user_creatable = true;
    dc->hotpluggable = false;
    set_bit(DEVICE_CATEGORY_INPUT, dc->categories);
    device_class_set_props(dc, uart_chip_properties);
    rc->phases.hold = uart_chip_reset_hold;
    rc->phases.exit = uart_chip_reset_exit;
}

static const TypeInfo uart_chip_types[] = {
    {
        .name = TYPE_UART_CHIP,
        .parent = TYPE_SYS_BUS_DEVICE,
        .abstract = true,
        .instance_size = sizeof(UartChip),
        .instance_init = uart_chip_init,
        .instance_post_init = uart_chip_post_init,
        .instance_finalize = uart_chip_finalize,
        .class_size = sizeof(UartChipClass),
        .class_init = uart_chip_class_init,
    },
};

DEFINE_TYPES(uart_chip_types)
