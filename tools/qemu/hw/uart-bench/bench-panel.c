/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The patch panel: what drives each input, and the RS-485 pairs */
#include "qemu/osdep.h"
#include "hw/irq.h"
#include "qemu/timer.h"
#include "bench.h"

static bool in_range(uint64_t pin, unsigned first, unsigned count)
{
    return pin >= first && pin < first + count;
}

static bool is_gpio(uint64_t pin)
{
    return in_range(pin, PIN_GPIO(0), BENCH_GPIOS);
}

static bool is_bus(uint64_t pin)
{
    return in_range(pin, PIN_BUS(0), BENCH_CHIPS);
}

static UartChip *chip_of(UartBench *bench, uint64_t pin)
{
    return pin < PIN_GPIO(0) ? bench->chip[pin / BENCH_PIN_STRIDE] : NULL;
}

static bool is_chip_pin(UartBench *bench, uint64_t pin, unsigned first,
                        unsigned count)
{
    return chip_of(bench, pin) &&
           in_range(pin % BENCH_PIN_STRIDE, first, count);
}

static bool is_rxd(UartBench *bench, uint64_t pin)
{
    return is_chip_pin(bench, pin, CHIP_PIN_RXD(0), UART_CHANNELS);
}

static bool is_chip_input(UartBench *bench, uint64_t pin)
{
    return is_rxd(bench, pin) || is_chip_pin(bench, pin, CHIP_PIN_RESET, 1) ||
           is_chip_pin(bench, pin, CHIP_PIN_IP(0), UART_INPUTS);
}

bool bench_pin_is_input(UartBench *bench, uint64_t pin)
{
    return is_gpio(pin) ||
           (is_chip_input(bench, pin) &&
            !uart_chip_has_oscillator(chip_of(bench, pin),
                                      pin % BENCH_PIN_STRIDE));
}

bool bench_can_enable(UartBench *bench, uint64_t pin)
{
    return is_gpio(pin) ||
           is_chip_pin(bench, pin, CHIP_PIN_OP(0), UART_OUTPUTS);
}

bool bench_pin_exists(UartBench *bench, uint64_t pin)
{
    return is_chip_input(bench, pin) || bench_can_enable(bench, pin) ||
           is_chip_pin(bench, pin, CHIP_PIN_TXD(0), UART_CHANNELS) ||
           is_chip_pin(bench, pin, CHIP_PIN_INTRN, 1) ||
           in_range(pin, PIN_FAR_TXD(0), BENCH_PINS - PIN_FAR_TXD(0));
}

/* A GPIO that followed a bus, and enabled a driver on it, could oscillate. */
bool bench_can_connect(UartBench *bench, uint64_t input, uint64_t source)
{
    if (!bench_pin_is_input(bench, input)) {
        return false;
    }
    return source == PIN_OPEN ||
           (bench_pin_exists(bench, source) && !is_chip_input(bench, source) &&
            !(is_gpio(input) && is_bus(source)));
}

bool bench_level(UartBench *bench, unsigned pin)
{
    UartChip *chip = chip_of(bench, pin);

    /* A fault can hold INTRN low, outside the chip. */
    return chip && pin % BENCH_PIN_STRIDE != CHIP_PIN_INTRN
           ? uart_chip_level(chip, pin % BENCH_PIN_STRIDE)
           : bench->pin[pin].level;
}

/* Either side can pull a GPIO low. */
void bench_update_gpio(UartBench *bench, unsigned n)
{
    bench_pin_changed(bench, PIN_GPIO(n), bench->pin[PIN_GPIO(n)].driven &&
                      bench->gpio_outputs & BIT(n));
}

static void set_input(UartBench *bench, unsigned input, bool level)
{
    bench->pin[input].driven = level;
    if (is_gpio(input)) {
        unsigned n = input - PIN_GPIO(0);

        qemu_set_irq(qdev_get_gpio_in(bench->pl061, n), level);
        bench_update_gpio(bench, n);
    } else if (chip_of(bench, input)) {
        uart_chip_set_input(chip_of(bench, input), input % BENCH_PIN_STRIDE,
                            level);
    }
}

static bool open_level(unsigned pin)
{
    return pin >= PIN_GPIO(0) || pin % BENCH_PIN_STRIDE != CHIP_PIN_RESET;
}

static void unplug(UartBench *bench, unsigned input)
{
    bench->pin[input].source = PIN_OPEN;
    uart_event_set(&bench->pin[input].toggle, UART_NEVER);
}

void bench_connect(UartBench *bench, unsigned input, unsigned source)
{
    unplug(bench, input);
    bench->pin[input].source = source;
    set_input(bench, input, source == PIN_OPEN ? open_level(input) :
                                                 bench_level(bench, source));
}

void bench_drive(UartBench *bench, unsigned input, bool level)
{
    unplug(bench, input);
    set_input(bench, input, level);
}

static void schedule_toggle(BenchPin *pin)
{
    uart_event_set(&pin->toggle, pin->toggle_origin +
                   muldiv64(++pin->toggle_edges, NANOSECONDS_PER_SECOND / 2,
                            pin->toggle_hz));
}

static void toggle(void *opaque)
{
    BenchPin *pin = opaque;

    schedule_toggle(pin);
    set_input(pin->bench, pin - pin->bench->pin, !pin->driven);
}

void bench_toggle(UartBench *bench, unsigned input, uint32_t hz)
{
    BenchPin *pin = &bench->pin[input];

    unplug(bench, input);
    if (hz) {
        pin->toggle_hz = hz;
        pin->toggle_origin = uart_sim_now();
        pin->toggle_edges = 0;
        schedule_toggle(pin);
    }
}

void bench_update_bus(UartBench *bench, unsigned slot)
{
    BenchPlug *plug = bench->plug[slot];
    bool on_bus = plug && bench->wiring[slot] == WIRING_RS485;
    unsigned stations = 0;
    bool level = true;

    for (int i = 0; on_bus && i < UART_CHANNELS; i++) {
        unsigned port = TESTER_PORT(slot, i);
        BenchDriver *driver = &bench->driver[port];
        bool txd = bench_level(bench, PIN_TXD(port));
        bool enabled = bench_level(bench, driver->enable_pin) ==
                       driver->active_level;

        plug->count[COUNT_UNDRIVEN] += !enabled && !txd && !driver->undriven;
        driver->undriven = !enabled && !txd;
        if (enabled) {
            stations++;
            level &= txd;
        }
        if (bench->far[port].driving) {
            stations++;
            level &= bench_level(bench, PIN_FAR_TXD(port));
        }
    }

    if (stations > 1 && !bench->contended[slot]) {
        plug->count[COUNT_CONTENTIONS]++;
    }
    bench->contended[slot] = stations > 1;
    bench_pin_changed(bench, PIN_BUS(slot), level);
    for (int i = 0; i < UART_CHANNELS; i++) {
        bench_far_listen(&bench->far[TESTER_PORT(slot, i)]);
    }
}

static bool moves_bus(UartBench *bench, unsigned port, unsigned pin)
{
    return bench_on_bus(bench, port) &&
           (pin == PIN_TXD(port) || pin == PIN_FAR_TXD(port) ||
            pin == bench->driver[port].enable_pin);
}

static void pass_on(UartBench *bench, unsigned pin, bool level)
{
    for (int input = 0; input < PIN_FAR_TXD(0); input++) {
        if (bench->pin[input].source == pin) {
            set_input(bench, input, level);
        }
    }
    for (int port = 0; port < BENCH_PORTS; port++) {
        if (moves_bus(bench, port, pin)) {
            bench_update_bus(bench, port / UART_CHANNELS);
        } else if (pin == PIN_TXD(port)) {
            bench_far_listen(&bench->far[port]);
        }
        if (pin == bench->far[port].rts_pin) {
            bench_far_rts_changed(&bench->far[port], level);
        }
    }
}

void bench_pin_changed(UartBench *bench, unsigned pin, bool level)
{
    BenchPin *state = &bench->pin[pin];

    if (state->level == level) {
        return;
    }
    state->level = level;

    if (state->watched &&
        !bench_queue_add(&state->edges, level, 0, uart_sim_now())) {
        bench->edges_lost++;
    }
    if (bench->vcd && chip_of(bench, pin)) {
        uart_vcd_edge(bench->vcd, pin / BENCH_PIN_STRIDE,
                      pin % BENCH_PIN_STRIDE, level);
    }
    if (is_chip_pin(bench, pin, CHIP_PIN_INTRN, 1)) {
        bench->plug[pin / BENCH_PIN_STRIDE]->count[COUNT_INTERRUPTS] += !level;
        bench_update_irqs(bench);
    }
    if (!is_chip_input(bench, pin)) {
        pass_on(bench, pin, level);
    }
}

static bool input_can_wait(UartBench *bench, unsigned input)
{
    UartChip *chip = chip_of(bench, input);

    return is_rxd(bench, input) && chip->ops->rx_is_patient &&
           chip->ops->rx_is_patient(chip, input % BENCH_PIN_STRIDE -
                                    CHIP_PIN_RXD(0));
}

bool bench_pin_can_wait(UartBench *bench, unsigned pin)
{
    for (int input = 0; input < PIN_FAR_TXD(0); input++) {
        if (bench->pin[input].source == pin && !input_can_wait(bench, input)) {
            return false;
        }
    }
    for (int port = 0; port < BENCH_PORTS; port++) {
        unsigned bus = PIN_BUS(port / UART_CHANNELS);

        if ((pin == PIN_TXD(port) || pin == bus) &&
            !bench_far_is_patient(&bench->far[port])) {
            return false;
        }
        if (moves_bus(bench, port, pin) && !bench_pin_can_wait(bench, bus)) {
            return false;
        }
    }
    return true;
}

void bench_panel_init(UartBench *bench)
{
    bench->gpio_outputs = MAKE_64BIT_MASK(0, BENCH_GPIOS);
    for (int i = 0; i < BENCH_CHIPS; i++) {
        bench->wiring[i] = WIRING_NONE;
    }
    for (int i = 0; i < BENCH_PINS; i++) {
        BenchPin *pin = &bench->pin[i];

        pin->bench = bench;
        pin->level = pin->driven = open_level(i);
        pin->source = PIN_OPEN;
        uart_event_init(&pin->toggle, toggle, NULL, pin);
        bench_queue_init(&pin->edges);
    }
}

static int pin_post_load(void *opaque, int version_id)
{
    BenchPin *pin = opaque;
    unsigned number = pin - pin->bench->pin;

    if (uart_event_pending(&pin->toggle) && !pin->toggle_hz) {
        return -EINVAL;
    }
    return pin->source == PIN_OPEN ||
           bench_can_connect(pin->bench, number, pin->source) ? 0 : -EINVAL;
}

const VMStateDescription vmstate_bench_pin = {
    .name = "uart-bench-pin",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = pin_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(level, BenchPin),
        VMSTATE_UINT8(source, BenchPin),
        VMSTATE_BOOL(driven, BenchPin),
        VMSTATE_STRUCT(toggle, BenchPin, 1, vmstate_uart_event, UartEvent),
        VMSTATE_UINT32(toggle_hz, BenchPin),
        VMSTATE_INT64(toggle_origin, BenchPin),
        VMSTATE_UINT64(toggle_edges, BenchPin),
        VMSTATE_BOOL(watched, BenchPin),
        VMSTATE_BENCH_QUEUE(edges, BenchPin),
        VMSTATE_END_OF_LIST()
    }
};
