/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's receiver */
#include "qemu/osdep.h"
#include "duart-internal.h"
#include "trace.h"

#define WATCHDOG_BITS 64

static unsigned next_place(const DuartChannel *ch, unsigned place)
{
    return (place + 1) % duart_largest_fifos(ch->duart)->rx_depth;
}

static bool is_full(const DuartChannel *ch)
{
    return ch->rx.fill >= duart_fifos(ch->duart)->rx_depth;
}

static bool is_stuck(const DuartChannel *ch)
{
    return ch->duart->chip.stuck[ch->index].rx_ready;
}

static uint8_t head_errors(const DuartRx *rx)
{
    return rx->fill ? rx->fifo[rx->read_at] >> 8 : 0;
}

uint8_t duart_rx_status(const DuartChannel *ch)
{
    const DuartRx *rx = &ch->rx;

    return (rx->fill || is_stuck(ch) ? SR_RXRDY : 0) |
           (is_full(ch) ? SR_FFULL : 0) | (rx->overrun ? SR_OVERRUN : 0) |
           (rx->break_stays ? SR_BREAK : 0) |
           (FIELD_EX8(ch->mr[1], MR1, BLOCK_ERRORS) ? rx->block_errors
                                                    : head_errors(rx));
}

static unsigned programmed_level(const DuartChannel *ch)
{
    unsigned code = FIELD_EX8(ch->mr[0], MR0, RXINT) * 2 +
                    FIELD_EX8(ch->mr[1], MR1, RXINT);

    return duart_fifos(ch->duart)->rx_level[code];
}

static unsigned interrupt_level(const DuartChannel *ch)
{
    return ch->duart->variant->latches_levels && ch->rx.fill
           ? ch->rx.level : programmed_level(ch);
}

bool duart_rx_interrupt(const DuartChannel *ch)
{
    if (is_stuck(ch) || ch->duart->chip.stuck[ch->index].rx_interrupt) {
        return true;
    }
    if (ch->rx.shifter.state == UART_RX_OFF &&
        ch->duart->variant->disabled_rx_is_quiet &&
        !ch->duart->disabled_rx_interrupts) {
        return false;
    }
    return ch->rx.fill >= interrupt_level(ch) ||
           (ch->rx.timed_out && FIELD_EX8(ch->mr[0], MR0, WATCHDOG));
}

static void restart_watchdog(DuartRx *rx)
{
    rx->timed_out = false;
    if (rx->fill) {
        uart_countdown_start(&rx->watchdog,
                             WATCHDOG_BITS * rx->shifter.bit_edges);
    } else {
        uart_countdown_stop(&rx->watchdog);
    }
}

static void watchdog_expired(void *opaque)
{
    DuartChannel *ch = opaque;

    ch->rx.timed_out = true;
    duart_update(ch->duart);
}

static void load_fifo(DuartChannel *ch, uint16_t entry)
{
    DuartRx *rx = &ch->rx;

    /* Exar's block status gathers at the FIFO's tail, Philips' at its head. */
    if (!rx->fill || ch->duart->variant->exar) {
        rx->block_errors |= entry >> 8;
    }
    if (!rx->fill || !ch->duart->level_needs_cpu) {
        rx->level = programmed_level(ch);
    }
    rx->fifo[rx->write_at] = entry;
    rx->write_at = next_place(ch, rx->write_at);
    rx->fill++;
    restart_watchdog(rx);
    duart_ct_character(ch);
}

uint8_t duart_rx_read(DuartChannel *ch)
{
    DuartRx *rx = &ch->rx;
    Duart *s = ch->duart;
    uint8_t data = rx->fifo[rx->read_at];
    uint8_t status = head_errors(rx);

    if (rx->fill || s->variant->empty_read_skews) {
        rx->read_at = next_place(ch, rx->read_at);
    }
    if (!rx->fill) {
        if (!is_stuck(ch)) {
            duart_violation(ch, UART_VIOLATION_RX_EMPTY,
                            "read of an empty receive FIFO");
        }
        return data;
    }

    rx->break_stays |= s->break_flag_stays && status & SR_BREAK;
    rx->fill--;
    rx->level = programmed_level(ch);
    if (!s->variant->exar) {
        rx->block_errors |= head_errors(rx);
    }
    if (!rx->fill && s->empty_watchdog) {
        /* It counts on, and only another character ends its interrupt. */
        rx->timed_out = false;
    } else if (!rx->fill || duart_reading(s, s->read_restarts_watchdog)) {
        restart_watchdog(rx);
    }
    if (rx->has_waiting) {
        rx->has_waiting = false;
        load_fifo(ch, rx->waiting);
    } else {
        rx->holds_off = false;
    }
    return data;
}

/* The next character is about to enter the shift register. */
static void overwrite_waiting(void *opaque)
{
    DuartChannel *ch = opaque;

    if (ch->rx.has_waiting && duart_mode(ch) != MODE_REMOTE_LOOP) {
        ch->rx.has_waiting = false;
        ch->rx.overrun = true;
        uart_chip_overrun(&ch->duart->chip, ch->index);
    }
}

static void start_bit(void *opaque)
{
    DuartChannel *ch = opaque;
    UartCountdown *cd = &ch->rx.shifter.countdown;

    overwrite_waiting(ch);
    ch->rx.sync_edge = uart_clock_edge(cd->tree, cd->clock);
    ch->rx.holds_off |= is_full(ch);
    if (ch->rx.holds_off || ch->duart->opcr) {
        duart_update(ch->duart);
    }
}

static uint8_t character_status(const DuartChannel *ch, unsigned character)
{
    const Duart *s = ch->duart;
    uint8_t status = 0;

    if (character & (duart_is_multidrop(ch) ? UART_CHAR_NINTH
                                            : UART_CHAR_PARITY_ERROR)) {
        status |= SR_PARITY;
    }
    if (character & UART_CHAR_FRAMING_ERROR) {
        status |= SR_FRAMING;
    }
    if (character & UART_CHAR_BREAK) {
        status |= SR_BREAK;
        status |= duart_reading(s, s->break_sets_fe) ? SR_FRAMING : 0;
    }
    return status;
}

static void character_done(void *opaque, unsigned bits)
{
    DuartChannel *ch = opaque;
    DuartRx *rx = &ch->rx;
    unsigned character = uart_format_decode(duart_line(ch, false).format, bits);
    uint8_t status = character_status(ch, character);
    uint16_t entry = status << 8 | (character & 0xff);
    /* A disabled multidrop receiver takes only addresses, and breaks. */
    bool unwanted = duart_is_multidrop(ch) && !rx->enabled &&
                    !(status & (SR_PARITY | SR_BREAK));

    if (duart_mode(ch) == MODE_REMOTE_LOOP || unwanted) {
        return;
    }
    trace_duart_rx(ch->duart->chip.index, 'A' + ch->index, character & 0xff,
                   status, uart_sim_now());
    rx->break_change |= !!(status & SR_BREAK);
    if (is_full(ch)) {
        rx->waiting = entry;
        rx->has_waiting = true;
    } else {
        load_fifo(ch, entry);
    }
    duart_update(ch->duart);
}

static void break_ended(void *opaque)
{
    DuartChannel *ch = opaque;

    if (duart_mode(ch) != MODE_REMOTE_LOOP) {
        ch->rx.break_change = true;
        duart_update(ch->duart);
    }
}

static void echo_bit(void *opaque)
{
    DuartChannel *ch = opaque;
    DuartRx *rx = &ch->rx;

    /* After a low stop bit, RxD is followed a bit at a time until it rises. */
    if (!rx->echo_is_new) {
        rx->echo_next = rx->shifter.level;
    }
    rx->echo_is_new = false;
    rx->echo_level = rx->echo_next;
    if (!rx->echo_level) {
        uart_countdown_start(&rx->echo, rx->shifter.bit_edges);
    }
    duart_tx_route(ch);
}

/* A sample is sent on again at the next fall of the 1X clock. */
static void sampled(void *opaque, bool level)
{
    DuartChannel *ch = opaque;
    DuartRx *rx = &ch->rx;

    if (duart_is_echoing(ch) && rx->enabled) {
        rx->echo_next = level;
        rx->echo_is_new = true;
        uart_countdown_start(&rx->echo, rx->shifter.bit_edges / 2);
    }
}

unsigned duart_rx_stop_echo_left(const DuartChannel *ch)
{
    const DuartRx *rx = &ch->rx;
    const UartRx *shifter = &rx->shifter;
    int64_t length = shifter->bit_edges * 3 / 2;
    int64_t sampled_at = rx->sync_edge +
                         (shifter->count + 1) * shifter->bit_edges;
    int64_t gone = uart_clock_edge(rx->echo.tree, rx->echo.clock) - sampled_at;

    return shifter->state == UART_RX_HUNT && rx->echo_next &&
           gone >= 0 && gone < length ? length - gone : 0;
}

static int64_t shifter_deadline(void *opaque)
{
    DuartChannel *ch = opaque;
    UartRx *shifter = &ch->rx.shifter;

    if (duart_is_echoing(ch) ||
        (shifter->state == UART_RX_START && is_full(ch))) {
        return shifter->countdown.event.time;
    }
    return uart_rx_end_time(shifter);
}

static const UartRxOps shifter_ops = {
    .character = character_done,
    .early = overwrite_waiting,
    .start = start_bit,
    .break_end = break_ended,
    .sample = sampled,
    .deadline = shifter_deadline,
};

static void stop_echo(DuartRx *rx)
{
    uart_countdown_stop(&rx->echo);
    rx->echo_level = rx->echo_next = true;
}

void duart_rx_configure(DuartChannel *ch)
{
    const Duart *s = ch->duart;
    DuartRx *rx = &ch->rx;
    UartLine line = duart_line(ch, false);
    /* Only the Philips sheets let a disabled receiver hear the local loop. */
    bool runs = rx->enabled || duart_is_multidrop(ch) ||
                (duart_mode(ch) == MODE_LOCAL_LOOP && !s->variant->exar);

    rx->shifter.early_edges = s->variant->overrun_edges;
    rx->shifter.short_break_end = s->short_break_end;
    uart_rx_set_line(&rx->shifter, &line);
    uart_rx_enable(&rx->shifter, runs);
    uart_countdown_set_clock(&rx->watchdog, line.clock);
    uart_countdown_set_clock(&rx->echo, line.clock);
    if (duart_is_echoing(ch) ? !rx->enabled : ch->tx.state != TX_MARK) {
        stop_echo(rx);
    }
}

void duart_rx_enable(DuartChannel *ch, bool on)
{
    DuartRx *rx = &ch->rx;

    if (!duart_is_multidrop(ch)) {
        /* Even if it is already enabled, it begins its search anew. */
        uart_rx_enable(&rx->shifter, false);
        rx->has_waiting &= on || ch->duart->disable_keeps_waiting;
    }
    rx->enabled = on;
    rx->was_reset &= !on;
}

void duart_rx_reset_errors(DuartChannel *ch)
{
    DuartRx *rx = &ch->rx;

    rx->overrun = rx->break_stays = false;
    rx->block_errors = 0;
    rx->fifo[rx->read_at] &= 0xff;
}

void duart_rx_reset(DuartChannel *ch)
{
    DuartRx *rx = &ch->rx;

    uart_rx_enable(&rx->shifter, false);
    rx->fill = rx->read_at = rx->write_at = 0;
    rx->enabled = rx->has_waiting = rx->holds_off = rx->break_change = false;
    rx->was_reset = true;
    duart_rx_reset_errors(ch);
    restart_watchdog(rx);
    stop_echo(rx);
}

void duart_rx_init(DuartChannel *ch)
{
    UartClockTree *tree = &ch->duart->chip.clocks;

    uart_rx_init(&ch->rx.shifter, tree, &shifter_ops, ch);
    uart_countdown_init(&ch->rx.watchdog, tree, watchdog_expired, NULL, ch);
    uart_countdown_init(&ch->rx.echo, tree, echo_bit, NULL, ch);
}
