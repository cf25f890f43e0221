/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the DUART's data sheets forbid in commands and settings */
#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "duart-internal.h"

static const char *const direction_names[] = { "receiver", "transmitter" };

/* The rate as programmed: a new preset counts before the C/T has loaded it. */
static UartLine programmed_line(const DuartChannel *ch, bool tx)
{
    const Duart *s = ch->duart;
    UartLine line = duart_selected_line(ch, tx);

    if (extract8(ch->csr, tx ? R_CSR_TX_SHIFT : R_CSR_RX_SHIFT, 4) ==
        CSR_TIMER) {
        line.clock.divisor = line.clock.divisor / s->ct.loaded *
                             duart_ct_period(s);
    }
    /* The receiver looks only at the middle of the first stop bit. */
    if (!tx) {
        line.format.stop_16ths = 0;
    }
    return line;
}

static unsigned pin_if_over(const Duart *s, UartClock clock, uint32_t max_hz)
{
    return clock.source != UART_SOURCE_X1 && max_hz &&
           s->chip.clocks.source[clock.source].hz > max_hz
           ? BIT(clock.source - UART_SOURCE_IP(0)) : 0;
}

/* Whether receiver B runs on a pin that cannot clock it */
static bool lacks_rxb_clock(const Duart *s)
{
    const DuartChannel *ch = &s->channel[1];

    return ch->rx.enabled && FIELD_EX8(ch->csr, CSR, RX) >= CSR_PIN_16X &&
           (s->variant->rxb_clock_pin == DUART_NO_PIN ||
            (s->variant->ip2_has_one_use && duart_ct_selects_ip2(s)));
}

void duart_note_settings(const Duart *s, DuartSettings *settings)
{
    const DuartVariant *v = s->variant;

    settings->acr = s->acr;
    settings->lacks_rxb_clock = lacks_rxb_clock(s);
    settings->too_fast =
        s->ct.running ? pin_if_over(s, s->ct.input, v->max_ct_hz) : 0;
    for (int i = 0; i < UART_CHANNELS; i++) {
        const DuartChannel *ch = &s->channel[i];

        settings->csr[i] = ch->csr;
        for (int tx = 0; tx < 2; tx++) {
            UartLine line = programmed_line(ch, tx);
            bool live = tx ? duart_tx_is_live(ch) : ch->rx.enabled;

            settings->direction[i][tx].line = line;
            settings->direction[i][tx].live = live;
            if (live && line.clock.divisor == 1) {
                settings->too_fast |= pin_if_over(s, line.clock,
                    line.bit_edges == UART_1X ? v->max_1x_hz : v->max_16x_hz);
            }
        }
    }
}

static double baud(const Duart *s, const UartLine *line)
{
    return uart_clock_hz(&s->chip.clocks, line->clock) * 2 / line->bit_edges;
}

static bool same_rate(const Duart *s, const UartLine *a, const UartLine *b)
{
    if (a->clock.source == b->clock.source) {
        return a->clock.divisor * a->bit_edges ==
               b->clock.divisor * b->bit_edges;
    }
    return baud(s, a) && baud(s, a) == baud(s, b);
}

static bool same_format(const UartLine *a, const UartLine *b)
{
    return !memcmp(&a->format, &b->format, sizeof(a->format));
}

static void check_direction(DuartChannel *ch, bool tx, const UartLine *old,
                            const UartLine *new)
{
    const Duart *s = ch->duart;

    if (!same_format(old, new)) {
        duart_violation(ch, UART_VIOLATION_LIVE_FORMAT,
                        "the format changed under the running %s",
                        direction_names[tx]);
    }
    if (!same_rate(s, old, new)) {
        duart_violation(ch, UART_VIOLATION_LIVE_RATE,
                        "the running %s went from %.1f to %.1f baud",
                        direction_names[tx], baud(s, old), baud(s, new));
    }
}

static void check_was_reset(DuartChannel *ch, const char *what)
{
    if (!ch->rx.was_reset || !ch->tx.was_reset) {
        duart_violation(ch, UART_VIOLATION_NEEDS_RESET,
                        "%s changed without a reset of the receiver and the "
                        "transmitter", what);
    }
}

void duart_check_settings(Duart *s, const DuartSettings *before)
{
    const DuartVariant *v = s->variant;
    DuartSettings now;

    duart_note_settings(s, &now);
    for (int i = 0; i < UART_CHANNELS; i++) {
        DuartChannel *ch = &s->channel[i];

        for (int tx = 0; tx < 2; tx++) {
            if (before->direction[i][tx].live && now.direction[i][tx].live) {
                check_direction(ch, tx, &before->direction[i][tx].line,
                                &now.direction[i][tx].line);
            }
        }
        if (v->rate_needs_reset && now.csr[i] != before->csr[i]) {
            check_was_reset(ch, "CSR");
        } else if (v->format_needs_reset &&
                   !same_format(&before->direction[i][true].line,
                                &now.direction[i][true].line)) {
            check_was_reset(ch, "the format");
        }
        if (v->rate_needs_reset &&
            (now.acr ^ before->acr) & R_ACR_BRG_SET_MASK) {
            check_was_reset(ch, "ACR[7]");
        }
    }
    if (now.lacks_rxb_clock && !before->lacks_rxb_clock) {
        if (v->ip2_has_one_use) {
            duart_violation(&s->channel[1], UART_VIOLATION_RESERVED_VALUE,
                            "IP2 clocks both the receiver and the C/T");
        } else {
            duart_violation(&s->channel[1], UART_VIOLATION_UNKNOWN,
                            "no pin is known to clock the receiver");
        }
    }
    if (now.too_fast & ~before->too_fast) {
        uart_chip_violation(&s->chip, UART_VIOLATION_CLOCK_RANGE,
                            "the clock on IP%d is too fast for this use",
                            ctz32(now.too_fast & ~before->too_fast));
    }
}

static void check_depth(DuartChannel *ch, uint8_t mr0)
{
    const Duart *s = ch->duart;

    for (int i = 0; i < UART_CHANNELS; i++) {
        if ((mr0 ^ ch->mr[0]) & R_MR0_DEEP_MASK &&
            (s->channel[i].rx.fill || s->channel[i].tx.fill)) {
            duart_violation(&s->channel[i], UART_VIOLATION_UNKNOWN,
                            "MR0A[3] resized a FIFO that holds data");
        }
    }
}

void duart_check_mr0(DuartChannel *ch, uint8_t value)
{
    const DuartVariant *v = ch->duart->variant;
    unsigned low = FIELD_EX8(value, MR0, LOW);

    /* Exar's unused bits ignore writes; Philips' are to be 0. */
    if (v->exar) {
        low = ch->index ? 0 : FIELD_EX8(value, MR0, BAUD_MODE);
    } else if (v->deep_fifos && ch->index == 0) {
        low = FIELD_EX8(value, MR0, BAUD_MODE);
        check_depth(ch, value);
    }
    if (low != BAUD_NORMAL &&
        (ch->index || (low != BAUD_EXTENDED_1 &&
                       !(low == BAUD_EXTENDED_2 && v->has_extended_2)))) {
        duart_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                        "0x%02x in MR0 sets reserved bits", value);
    }
}

/* TI has withdrawn multidrop mode from the TL28L92's sheet. */
void duart_check_mr1(DuartChannel *ch, uint8_t value)
{
    if (ch->duart->variant->ti &&
        FIELD_EX8(value, MR1, PARITY_MODE) == MULTIDROP) {
        duart_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                        "0x%02x in MR1 selects multidrop mode", value);
    }
}

/* MR1 is written first, so only MR2 completes a setting. */
void duart_check_mr2(DuartChannel *ch, uint8_t value)
{
    if (ch->duart->variant->exar && FIELD_EX8(value, MR2, TX_RTS) &&
        FIELD_EX8(ch->mr[1], MR1, RX_RTS)) {
        duart_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                        "both the receiver and the transmitter control RTS");
    }
}

static void check_spacing(DuartChannel *ch, unsigned command)
{
    const Duart *s = ch->duart;
    uint32_t hz = clock_get_hz(s->chip.clock[UART_SOURCE_X1]);

    if (!s->variant->spaces_cr_writes &&
        !(s->variant->spaces_commands && command != CMD_NONE)) {
        return;
    }
    if (uart_sim_now() < ch->next_command_ns) {
        duart_violation(ch, UART_VIOLATION_COMMAND_SPACING,
                        "command 0x%x is %" PRId64 " ns too early", command,
                        ch->next_command_ns - uart_sim_now());
    }
    ch->next_command_ns = uart_sim_now() +
        (hz ? s->command_gap * NANOSECONDS_PER_SECOND / 2 / hz : 0);
}

static bool conflicts(uint8_t value, unsigned command)
{
    return (value & R_CR_RX_ENABLE_MASK &&
            (value & R_CR_RX_DISABLE_MASK || command == CMD_RESET_RX)) ||
           (value & R_CR_TX_ENABLE_MASK &&
            (value & R_CR_TX_DISABLE_MASK || command == CMD_RESET_TX));
}

static void check_upper_command(DuartChannel *ch, unsigned command)
{
    bool reserved = false, unknown = false;

    switch (ch->duart->variant->upper_commands) {
    case UPPER_RESERVED:
        reserved = true;
        break;
    case UPPER_REPEAT:
        break;
    case UPPER_UNKNOWN:
        unknown = true;
        break;
    case UPPER_EXTEND:
        /* The sources disagree on 0xC and 0xD, standby and wake. */
        reserved = command >= 0xe;
        unknown = command >= 0xc;
        break;
    case UPPER_SC26C92:
        reserved = command == CMD_UNUSED ||
                   (ch->index && command >= CMD_POWER_DOWN);
        break;
    }
    if (reserved) {
        duart_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                        "there is no command 0x%x", command);
    } else if (unknown) {
        duart_violation(ch, UART_VIOLATION_UNKNOWN, "command 0x%x", command);
    }
}

/* Returns whether the chip can act on a write to CR. */
bool duart_check_command(DuartChannel *ch, uint8_t value)
{
    const Duart *s = ch->duart;
    unsigned command = FIELD_EX8(value, CR, COMMAND);
    /* Software cannot tell a chip that has just got power from one asleep. */
    bool may_wake = duart_is_powered_down(s) ||
                    (s->starts_cold && s->variant->has_mr0);

    check_spacing(ch, command);
    if (s->chip.x1_stopped ? !may_wake || ch->index || command != CMD_POWER_UP
                           : uart_sim_now() < s->oscillator_ns) {
        duart_violation(ch, UART_VIOLATION_POWERED_DOWN,
                        "0x%02x written to CR with no oscillator", value);
        return false;
    }
    if (command >= CMD_FIRST_UPPER) {
        check_upper_command(ch, command);
    }
    if (conflicts(value, s->variant->upper_commands == UPPER_REPEAT
                         ? command % CMD_FIRST_UPPER : command)) {
        duart_violation(ch, UART_VIOLATION_COMMAND_CONFLICT,
                        "0x%02x in CR both enables and stops", value);
    }
    return true;
}
