/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's input port, output port and interrupt pin */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "duart-internal.h"

/* The change detectors sample at 38.4 kHz, with 3.6864 MHz on X1. */
#define SAMPLER_DIVISOR 96

/* Each edge on a pin is an event, so a faster clock could starve the guest. */
#define MAX_CLOCK_PIN_HZ 250000
#define CLOCK_PIN_LAG_NS (100 * SCALE_US)

static uint8_t input_levels(const Duart *s, unsigned count)
{
    uint8_t levels = 0;

    for (int i = 0; i < count; i++) {
        levels |= uart_chip_level(&s->chip, UART_PIN_IP(i)) << i;
    }
    return levels;
}

static uint8_t read_inputs(const Duart *s, unsigned count)
{
    return duart_ports_are_dead(s) ? MAKE_64BIT_MASK(0, count)
                                   : input_levels(s, count);
}

uint8_t duart_read_ipr(Duart *s)
{
    const DuartVariant *v = s->variant;

    return read_inputs(s, v->inputs) | v->ipr_ones |
           (v->ipr_unknown ? uart_chip_junk(&s->chip) & v->ipr_unknown : 0);
}

uint8_t duart_read_ipcr(Duart *s)
{
    uint8_t ipcr = s->deltas << 4 | read_inputs(s, DUART_DETECTORS);

    s->deltas = 0;
    duart_watch_inputs(s);
    return ipcr;
}

/* The detectors whose pin has an oscillator of more than @hz */
static uint8_t oscillators_over(const Duart *s, double hz)
{
    uint8_t pins = 0;

    for (int i = 0; i < DUART_DETECTORS; i++) {
        pins |= (s->chip.clocks.source[UART_SOURCE_IP(i)].hz > hz) << i;
    }
    return pins;
}

/* The sampler runs only while it could find something. */
void duart_watch_inputs(Duart *s)
{
    uint8_t clocked = oscillators_over(s, 0);
    uint8_t unsettled = (input_levels(s, DUART_DETECTORS) ^ s->accepted) |
                        (s->last_sample ^ s->accepted);

    if (!s->sampler.armed &&
        ((unsettled & ~clocked) || (clocked & ~s->deltas))) {
        uart_countdown_start(&s->sampler,
                             uart_countdown_edges_to(&s->sampler, true));
    }
}

static void sample_inputs(void *opaque)
{
    Duart *s = opaque;
    uint8_t sample = input_levels(s, DUART_DETECTORS);
    uint8_t changed = (sample ^ s->accepted) & ~(sample ^ s->last_sample);
    double hz = uart_clock_hz(&s->chip.clocks, s->sampler.clock);

    s->last_sample = sample;
    s->accepted ^= changed;
    /* What a faster clock aliases to is luck, so assume the worst. */
    s->deltas |= changed | oscillators_over(s, hz / 4);
    duart_watch_inputs(s);
    duart_update(s);
}

static UartClock pin_clock(const Duart *s, unsigned index, unsigned function)
{
    const DuartChannel *ch = &s->channel[index];
    bool tx = function != OP_RXC_1X;
    UartLine line = duart_line(ch, tx);
    unsigned half_bit = line.bit_edges / 2;

    if (function == OP_CT) {
        return index ? duart_ct_output(s) : line.clock;
    }
    if (line.bit_edges == UART_1X) {
        return line.clock;
    }
    /* Data changes as TxC falls, and is sampled as RxC rises. */
    return uart_clock_divide(
        uart_clock_from(line.clock, tx ? ch->tx.sync_edge - half_bit
                                       : ch->rx.sync_edge), half_bit);
}

/* The level of OP2 or OP3, when OPCR gives it a function */
static bool clock_pin_level(Duart *s, unsigned index, unsigned function)
{
    UartCountdown *cd = &s->clock_pin[index].countdown;
    UartClock clock = pin_clock(s, index, function);

    if (index && function == OP_CT && !s->ct.timer) {
        return !s->ct.expired;
    }
    if (uart_clock_hz(cd->tree, clock) > MAX_CLOCK_PIN_HZ) {
        if (!s->clock_pin[index].too_fast) {
            qemu_log_mask(LOG_UNIMP, "%s: OP%u stays high, because its clock "
                          "is over %d Hz\n", s->variant->name, 2 + index,
                          MAX_CLOCK_PIN_HZ);
        }
        s->clock_pin[index].too_fast = true;
        return true;
    }
    uart_countdown_set_clock(cd, clock);
    uart_countdown_start(cd, 1);
    return uart_clock_level(cd->tree, clock);
}

static void clock_pin_edge(void *opaque)
{
    DuartClockPin *pin = opaque;

    duart_update(pin->duart);
}

static int64_t clock_pin_deadline(void *opaque)
{
    DuartClockPin *pin = opaque;

    return pin->countdown.event.time + CLOCK_PIN_LAG_NS;
}

static uint8_t output_levels(Duart *s, uint8_t isr)
{
    const uint8_t interrupt[] = { ISR_RX(0), ISR_RX(1), ISR_TX(0), ISR_TX(1) };
    uint8_t levels = ~s->opr;

    for (int i = 0; i < UART_CHANNELS; i++) {
        const DuartChannel *ch = &s->channel[i];
        unsigned function = extract8(s->opcr, 2 * i, 2);

        if (ch->rx.holds_off && FIELD_EX8(ch->mr[1], MR1, RX_RTS)) {
            levels |= BIT(i);
        }
        if (s->clock_pin[i].countdown.armed) {
            uart_countdown_stop(&s->clock_pin[i].countdown);
        }
        if (function != OP_OPR) {
            levels = deposit32(levels, 2 + i, 1,
                               clock_pin_level(s, i, function));
        }
    }
    for (int i = 0; i < ARRAY_SIZE(interrupt); i++) {
        if (s->opcr & BIT(4 + i)) {
            levels = deposit32(levels, 4 + i, 1, !(isr & interrupt[i]));
        }
    }
    return levels;
}

void duart_update(Duart *s)
{
    uint8_t isr = duart_isr(s);
    uint8_t levels = output_levels(s, isr);

    for (int i = 0; i < UART_OUTPUTS; i++) {
        uart_chip_set_output(&s->chip, UART_PIN_OP(i), levels & BIT(i));
    }
    uart_chip_set_output(&s->chip, UART_PIN_INTRN, !(isr & s->imr));
    uart_chip_changed(&s->chip);
}

void duart_pins_reset(Duart *s)
{
    s->opr = s->opcr = s->deltas = 0;
    s->last_sample = s->accepted = input_levels(s, DUART_DETECTORS);
    duart_watch_inputs(s);
}

void duart_pins_init(Duart *s)
{
    uart_countdown_init(&s->sampler, &s->chip.clocks, sample_inputs, NULL, s);
    uart_countdown_set_clock(&s->sampler,
                             uart_clock_of(UART_SOURCE_X1, SAMPLER_DIVISOR));
    for (int i = 0; i < ARRAY_SIZE(s->clock_pin); i++) {
        s->clock_pin[i].duart = s;
        uart_countdown_init(&s->clock_pin[i].countdown, &s->chip.clocks,
                            clock_pin_edge, clock_pin_deadline,
                            &s->clock_pin[i]);
    }
}
