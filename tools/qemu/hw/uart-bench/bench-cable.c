/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The cables, and the pins that a board leads to each port's connector */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "bench.h"

#define SPARE_OUTPUT 7
#define SPARE_INPUT 6

static const char *const signal_names[SIGNALS] = {
    [SIGNAL_RTS] = "rts", [SIGNAL_DTR] = "dtr", [SIGNAL_CTS] = "cts",
    [SIGNAL_DCD] = "dcd", [SIGNAL_DSR] = "dsr", [SIGNAL_RNG] = "rng",
};

static bool is_numbered(const char *name, const char *prefix, unsigned count,
                        unsigned *number)
{
    const char *digits;

    return strstart(name, prefix, &digits) &&
           !qemu_strtoui(digits, NULL, 10, number) && *number < count;
}

/* PIN_OPEN if the signal cannot have such a pin */
static unsigned parse_pin(unsigned slot, BenchSignal signal, const char *name)
{
    bool output = signal == SIGNAL_RTS || signal == SIGNAL_DTR;
    unsigned n;

    if (is_numbered(name, "gpio", BENCH_GPIOS, &n)) {
        return PIN_GPIO(n);
    }
    if (output) {
        return is_numbered(name, "op", UART_OUTPUTS, &n) ? PIN_OP(slot, n)
                                                         : PIN_OPEN;
    }
    return is_numbered(name, "ip", UART_INPUTS, &n) ? PIN_IP(slot, n)
                                                    : PIN_OPEN;
}

static bool parse_item(BenchConnector *connector, unsigned slot,
                       const char *item)
{
    g_auto(GStrv) words = g_strsplit(item, ":", 3);

    if (g_strv_length(words) < 2) {
        return false;
    }
    for (int signal = 0; signal < SIGNALS; signal++) {
        if (strcmp(words[0], signal_names[signal])) {
            continue;
        }
        if (words[2] && (signal != SIGNAL_RTS || strcmp(words[2], "high"))) {
            return false;
        }
        connector->enable_level |= words[2] != NULL;
        connector->pin[signal] = parse_pin(slot, signal, words[1]);
        return connector->pin[signal] != PIN_OPEN;
    }
    return false;
}

static bool is_taken(const BenchPlug *plug, unsigned pin)
{
    return memchr(plug->connector[0].pin, pin, SIGNALS) ||
           memchr(plug->connector[1].pin, pin, SIGNALS);
}

/* A signal that was given no pin has its usual one, if that is free. */
static void add_usual_pins(BenchPlug *plug, unsigned channel)
{
    const unsigned usual[] = {
        [SIGNAL_RTS] = UART_PIN_RTS(channel),
        [SIGNAL_DTR] = UART_PIN_DTR(channel),
        [SIGNAL_CTS] = UART_PIN_CTS(channel),
        [SIGNAL_DCD] = UART_PIN_DCD(channel),
        [SIGNAL_DSR] = UART_PIN_DSR(channel),
    };
    uint8_t *pins = plug->connector[channel].pin;

    for (int signal = 0; signal < ARRAY_SIZE(usual); signal++) {
        unsigned pin = PIN_OF_CHIP(plug->chip->index, usual[signal]);

        if (pins[signal] == PIN_OPEN && !is_taken(plug, pin)) {
            pins[signal] = pin;
        }
    }
}

bool bench_parse_pins(BenchPlug *plug, Error **errp)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        g_auto(GStrv) items = g_strsplit(plug->pins_text[i] ?: "", "+", 0);

        memset(plug->connector[i].pin, PIN_OPEN, SIGNALS);
        for (char **item = items; *item; item++) {
            if (!parse_item(&plug->connector[i], plug->chip->index, *item)) {
                error_setg(errp, "pins-%c: '%s' is not like rts:op4, "
                           "rts:op4:high, cts:ip2 or dcd:gpio0", 'a' + i,
                           *item);
                return false;
            }
        }
    }
    for (int i = 0; i < UART_CHANNELS; i++) {
        add_usual_pins(plug, i);
    }
    return true;
}

/* An input that has an oscillator keeps it. */
static void join(UartBench *bench, unsigned input, unsigned source)
{
    if (bench_pin_is_input(bench, input)) {
        bench_connect(bench, input, source);
    }
}

static void plug_cable(UartBench *bench, unsigned slot, unsigned from,
                       unsigned to)
{
    const uint8_t *out = bench->plug[slot]->connector[from].pin;
    const uint8_t *in = bench->plug[slot]->connector[to].pin;

    join(bench, PIN_RXD(TESTER_PORT(slot, to)),
         PIN_TXD(TESTER_PORT(slot, from)));
    join(bench, in[SIGNAL_CTS], out[SIGNAL_RTS]);
    join(bench, in[SIGNAL_DCD], out[SIGNAL_DTR]);
    join(bench, in[SIGNAL_DSR], out[SIGNAL_DTR]);
}

void bench_wire(UartBench *bench, unsigned slot, enum tester_wiring wiring)
{
    BenchPlug *plug = bench->plug[slot];

    for (int pin = 0; pin < CHIP_PINS; pin++) {
        join(bench, PIN_OF_CHIP(slot, pin), PIN_OPEN);
    }
    for (int i = 0; i < UART_CHANNELS; i++) {
        for (int signal = SIGNAL_CTS; signal < SIGNALS; signal++) {
            join(bench, plug->connector[i].pin[signal], PIN_OPEN);
        }
    }
    bench->wiring[slot] = wiring;
    plug->chip->chardevs_unplugged = wiring != WIRING_CHARDEV;

    for (int i = 0; i < UART_CHANNELS; i++) {
        unsigned port = TESTER_PORT(slot, i);
        unsigned rts = plug->connector[i].pin[SIGNAL_RTS];

        bench->driver[port] = (BenchDriver) {
            .enable_pin = rts != PIN_OPEN ? rts : PIN_OP(slot, i),
            .active_level = plug->connector[i].enable_level,
        };
        if (wiring == WIRING_NULL_MODEM || wiring == WIRING_LOOPBACK) {
            plug_cable(bench, slot, i, wiring == WIRING_LOOPBACK ? i : !i);
        } else if (wiring == WIRING_RS485) {
            bench_connect(bench, PIN_RXD(port), PIN_BUS(slot));
        }
    }
    if (wiring != WIRING_NONE && !is_taken(plug, PIN_IP(slot, SPARE_INPUT))) {
        join(bench, PIN_IP(slot, SPARE_INPUT), PIN_OP(slot, SPARE_OUTPUT));
    }
    bench_update_bus(bench, slot);
}
