/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The DUART's counter/timer. Its count and its square wave follow by
 * arithmetic from the tick at which it was loaded.
 */
#include "qemu/osdep.h"
#include "duart-internal.h"

#define FULL_COUNT 0x10000

enum {
    COUNTER_IP2, COUNTER_TXCA, COUNTER_TXCB, COUNTER_X1_16,
    TIMER_IP2, TIMER_IP2_16, TIMER_X1, TIMER_X1_16,
};

static UartClock selected_input(const Duart *s)
{
    unsigned mode = FIELD_EX8(s->acr, ACR, CT_MODE);
    const DuartChannel *ch;
    UartLine line;

    switch (mode) {
    case COUNTER_TXCA:
    case COUNTER_TXCB:
        if (s->ct.timeout_channels && duart_has_reported_faults(s)) {
            return (UartClock) { 0 };
        }
        /* A counter makes no clock, so it cannot feed itself. */
        ch = &s->channel[mode - COUNTER_TXCA];
        line = duart_selected_line(ch, true);
        return FIELD_EX8(ch->csr, CSR, TX) == CSR_TIMER
               ? (UartClock) { 0 }
               : uart_clock_divide(line.clock, line.bit_edges / 2);
    case COUNTER_IP2:
    case TIMER_IP2:
        return uart_clock_of(UART_SOURCE_IP(2), 1);
    case TIMER_IP2_16:
        return uart_clock_of(UART_SOURCE_IP(2), 16);
    case TIMER_X1:
        return uart_clock_of(UART_SOURCE_X1, 1);
    default:
        return uart_clock_of(UART_SOURCE_X1, 16);
    }
}

bool duart_ct_selects_ip2(const Duart *s)
{
    unsigned mode = FIELD_EX8(s->acr, ACR, CT_MODE);

    return mode == COUNTER_IP2 || mode == TIMER_IP2 || mode == TIMER_IP2_16;
}

/* Ticks are the input's rising edges. */
static int64_t tick(const Duart *s)
{
    return uart_clock_edge(&s->chip.clocks, s->ct.input) >> 1;
}

static int64_t elapsed(const Duart *s)
{
    return s->ct.running ? tick(s) - s->ct.origin : 0;
}

uint32_t duart_ct_period(const Duart *s)
{
    return s->ct.preset ?: FULL_COUNT;
}

uint16_t duart_ct_count(const Duart *s)
{
    const DuartCounter *ct = &s->ct;

    return ct->loaded - (ct->timer ? elapsed(s) % ct->loaded : elapsed(s));
}

UartClock duart_ct_output(const Duart *s)
{
    const DuartCounter *ct = &s->ct;

    if (!ct->timer || !ct->running) {
        return (UartClock) { 0 };
    }
    return uart_clock_divide(uart_clock_from(ct->input, 2 * ct->origin),
                             2 * ct->loaded);
}

static bool output_is_high(const Duart *s)
{
    return uart_clock_level(&s->chip.clocks, duart_ct_output(s));
}

static void check_preset(Duart *s)
{
    if (s->ct.preset < s->variant->min_preset) {
        uart_chip_violation(&s->chip, UART_VIOLATION_CT_PRESET,
                            "the C/T is loaded with %u, under the minimum %u",
                            s->ct.preset, s->variant->min_preset);
    }
}

static bool is_in_use(const Duart *s)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        const DuartChannel *ch = &s->channel[i];

        if ((ch->rx.enabled && FIELD_EX8(ch->csr, CSR, RX) == CSR_TIMER) ||
            (duart_tx_is_live(ch) &&
             FIELD_EX8(ch->csr, CSR, TX) == CSR_TIMER)) {
            return true;
        }
    }
    return s->imr & ISR_COUNTER || FIELD_EX8(s->opcr, OPCR, OP3) == OP_CT;
}

/* The timer sets ISR[3] as its output goes to this level. */
static bool ready_level(const Duart *s)
{
    return !s->variant->ready_on_fall;
}

/* Waits for the next terminal count that changes anything. */
static void schedule(Duart *s)
{
    DuartCounter *ct = &s->ct;
    UartCountdown *cd = &ct->countdown;

    if (cd->armed && !uart_countdown_left(cd)) {
        return; /* it is due in this very instant */
    }
    uart_countdown_stop(cd);
    if (!ct->running) {
        return;
    }
    if (!ct->timer) {
        uart_countdown_set_clock(cd, ct->input);
        if (!ct->ready) {
            uint32_t ticks = duart_ct_count(s) ?: FULL_COUNT;

            uart_countdown_start(cd, uart_countdown_edges_to(cd, true) +
                                     2 * (ticks - 1));
        }
        return;
    }

    uart_countdown_set_clock(cd, duart_ct_output(s));
    if (ct->loaded != duart_ct_period(s)) {
        uart_countdown_start(cd, 1);
    } else if (!ct->ready) {
        uart_countdown_start(cd, uart_countdown_edges_to(cd, ready_level(s)));
    }
}

static void terminal_count(void *opaque)
{
    Duart *s = opaque;
    DuartCounter *ct = &s->ct;
    bool high = output_is_high(s);

    ct->ready |= !ct->timer || high == ready_level(s);
    ct->expired = !ct->timer;
    if (ct->timer && ct->loaded != duart_ct_period(s)) {
        /* An idle timer may well pass through a half-written preset. */
        if (is_in_use(s)) {
            check_preset(s);
        }
        ct->loaded = duart_ct_period(s);
        ct->origin = tick(s) - (high ? 0 : ct->loaded);
    }
    duart_configure(s);
}

static void load(Duart *s)
{
    uart_countdown_stop(&s->ct.countdown);
    s->ct.loaded = duart_ct_period(s);
    s->ct.origin = tick(s);
    s->ct.running = true;
}

static void halt(Duart *s)
{
    uart_countdown_stop(&s->ct.countdown);
    s->ct.loaded = duart_ct_count(s) ?: FULL_COUNT;
    s->ct.running = false;
}

/* A change of mode or source keeps the count and the output's level. */
void duart_ct_configure(Duart *s)
{
    DuartCounter *ct = &s->ct;
    bool timer = FIELD_EX8(s->acr, ACR, TIMER) && !ct->timeout_channels;
    UartClock input = selected_input(s);

    if (timer != ct->timer || input.source != ct->input.source ||
        input.divisor != ct->input.divisor) {
        uint32_t count = duart_ct_count(s) ?: FULL_COUNT;
        bool high = output_is_high(s);

        uart_countdown_stop(&ct->countdown);
        ct->loaded = timer && ct->timer ? ct->loaded : count;
        ct->timer = timer;
        ct->input = input;
        ct->origin = tick(s) - (ct->loaded - count) -
                     (timer && !high ? ct->loaded : 0);
    }
    if (timer && !ct->running && s->variant->timer_always_runs) {
        load(s);
    }
    schedule(s);
}

void duart_ct_start_command(Duart *s)
{
    if (!s->ct.timeout_channels) {
        check_preset(s);
        load(s);
    }
}

void duart_ct_stop_command(Duart *s)
{
    if (!s->ct.timeout_channels) {
        s->ct.ready = s->ct.expired = false;
        if (!s->ct.timer) {
            halt(s);
        }
    }
}

void duart_ct_set_timeout(DuartChannel *ch, bool on)
{
    Duart *s = ch->duart;
    DuartCounter *ct = &s->ct;

    ct->timeout_channels = deposit32(ct->timeout_channels, ch->index, 1, on);
    if (!on) {
        return;
    }
    if (ct->timeout_channels != BIT(ch->index) && !s->variant->shares_timeout) {
        duart_violation(ch, UART_VIOLATION_COMMAND_CONFLICT,
                        "the other channel is already in timeout mode");
    }
    ct->ready = ct->expired = false;
    halt(s);
}

void duart_ct_character(DuartChannel *ch)
{
    Duart *s = ch->duart;

    if (s->ct.timeout_channels & BIT(ch->index)) {
        check_preset(s);
        load(s);
        /* One tick stops it, and the next restarts it. */
        s->ct.origin++;
        s->ct.ready = s->ct.expired = false;
        schedule(s);
    }
}

void duart_ct_reset(Duart *s)
{
    DuartCounter *ct = &s->ct;

    uart_countdown_stop(&ct->countdown);
    ct->loaded = duart_ct_period(s);
    ct->timeout_channels = 0;
    ct->timer = ct->running = ct->ready = ct->expired = false;
}

void duart_ct_init(Duart *s)
{
    s->ct.loaded = FULL_COUNT;
    uart_countdown_init(&s->ct.countdown, &s->chip.clocks, terminal_count, NULL,
                        s);
}
