/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's transmitter */
#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "duart-internal.h"
#include "trace.h"

/* After the next falling edge, so that a start bit is within 3/16 bit */
#define SYNC_EDGES_16X 4

/* A disable loses the load of an empty transmitter for 3/16 bit, or 1 at 1X. */
#define RACE_CLOCKS_16X 3

/* The sheets allow each edge of a break to lag by this many bits. */
#define BREAK_LAG_BITS 2

static unsigned free_places(const DuartChannel *ch)
{
    return MAX(duart_fifos(ch->duart)->tx_depth - ch->tx.fill, 0);
}

static unsigned programmed_level(const DuartChannel *ch)
{
    const Duart *s = ch->duart;
    unsigned code = FIELD_EX8(ch->mr[0], MR0, TXINT);

    if (s->tx_interrupt_is_txrdy && s->variant->doubtful_tx_level) {
        return 1;
    }
    if (duart_has_reported_faults(s) && (code == 0 || code == 3)) {
        code ^= 3;
    }
    return duart_fifos(s)->tx_level[code];
}

static unsigned interrupt_level(const DuartChannel *ch)
{
    return ch->duart->variant->latches_levels && ch->tx.fill
           ? ch->tx.level : programmed_level(ch);
}

static bool accepts_data(const DuartChannel *ch)
{
    return ch->tx.enabled && !duart_is_echoing(ch);
}

static bool is_empty(const DuartTx *tx)
{
    return !tx->fill && !tx->holding && tx->state != TX_DATA;
}

uint8_t duart_tx_status(const DuartChannel *ch)
{
    if (!accepts_data(ch)) {
        return 0;
    }
    return (free_places(ch) ? SR_TXRDY : 0) |
           (is_empty(&ch->tx) && !ch->tx.never_loaded ? SR_TXEMT : 0);
}

bool duart_tx_interrupt(const DuartChannel *ch)
{
    return accepts_data(ch) && free_places(ch) >= interrupt_level(ch);
}

/* An Exar part keeps its FIFO while disabled, unless it is turning around. */
static bool has_data(const DuartChannel *ch)
{
    const Duart *s = ch->duart;

    return ch->tx.holding ||
           (ch->tx.fill &&
            (ch->tx.enabled || !s->variant->exar ||
             (s->turnaround_drains && FIELD_EX8(ch->mr[2], MR2, TX_RTS))));
}

bool duart_tx_is_live(const DuartChannel *ch)
{
    return ch->tx.enabled || has_data(ch) || ch->tx.state == TX_START ||
           ch->tx.state == TX_DATA;
}

static bool may_start(const DuartChannel *ch)
{
    return has_data(ch) &&
           !(FIELD_EX8(ch->mr[2], MR2, CTS) &&
             uart_chip_level(&ch->duart->chip, UART_PIN_CTS(ch->index)));
}

static bool may_hold(const DuartChannel *ch)
{
    return ch->duart->cts_holds_in_shifter && !ch->tx.holding && has_data(ch);
}

/* On an Exar part a break overtakes data that CTS holds back. */
static bool may_break(const DuartChannel *ch)
{
    return ch->tx.wants_break &&
           (!(ch->tx.fill || ch->tx.holding) || ch->duart->variant->exar);
}

void duart_tx_route(DuartChannel *ch)
{
    UartChip *chip = &ch->duart->chip;
    bool txd = ch->tx.shifter.level;
    bool rxd = uart_chip_level(chip, UART_PIN_RXD(ch->index));

    if (duart_mode(ch) == MODE_LOCAL_LOOP) {
        rxd = txd;
        txd = true;
    } else if (duart_is_echoing(ch) ||
               (ch->tx.state == TX_MARK && ch->rx.echo.armed)) {
        txd = ch->rx.echo_level;
    }
    uart_chip_set_output(chip, UART_PIN_TXD(ch->index), txd);
    uart_rx_input(&ch->rx.shifter, rxd);
}

static void hold(DuartTx *tx, DuartTxState state, bool level, unsigned edges)
{
    tx->state = state;
    uart_tx_shift(&tx->shifter, level, 0, edges);
}

static unsigned to_falling_edge(const DuartTx *tx)
{
    return uart_countdown_edges_to(&tx->shifter.countdown, false);
}

static unsigned break_lag(const DuartTx *tx)
{
    return BREAK_LAG_BITS * tx->shifter.bit_edges - 2 + to_falling_edge(tx);
}

void duart_tx_poke(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;

    if (tx->state != TX_IDLE && tx->state != TX_BREAK_SOON) {
        return;
    }
    if (may_start(ch) || may_hold(ch)) {
        hold(tx, TX_SYNC, true, to_falling_edge(tx) +
             (tx->shifter.bit_edges == UART_16X ? SYNC_EDGES_16X : 0));
    } else if (tx->state == TX_IDLE && may_break(ch)) {
        hold(tx, TX_BREAK_SOON, true, break_lag(tx));
    }
}

/* Exar's sheet leaves no doubt that it takes a disable. */
static bool underrun_turns_around(const DuartChannel *ch)
{
    return ch->duart->underrun_negates_rts && !ch->duart->variant->exar;
}

static void turn_around(void *opaque)
{
    DuartChannel *ch = opaque;

    if ((!ch->tx.enabled || underrun_turns_around(ch)) &&
        FIELD_EX8(ch->mr[2], MR2, TX_RTS)) {
        ch->duart->opr &= ~BIT(ch->index);
        duart_update(ch->duart);
    }
}

/* Exar's sheet has no bit time between the last stop bit and RTS. */
static void start_turnaround(DuartChannel *ch)
{
    if (ch->duart->variant->exar) {
        turn_around(ch);
    } else {
        uart_countdown_start(&ch->tx.turnaround, ch->tx.shifter.bit_edges);
    }
}

static uint16_t pop(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;
    uint16_t character = tx->fifo[0];

    if (!ch->duart->level_needs_cpu) {
        tx->level = programmed_level(ch);
    }
    memmove(tx->fifo, tx->fifo + 1, --tx->fill * sizeof(tx->fifo[0]));
    return character;
}

/* The line is free, and CTS is looked at. */
static void next_character(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;
    UartCountdown *cd = &tx->shifter.countdown;

    tx->was_empty = false;
    if (!may_start(ch) && may_hold(ch)) {
        tx->held = pop(ch);
        tx->holding = true;
        tx->safe_ns = 0;
    }
    if (may_start(ch)) {
        tx->sync_edge = uart_clock_edge(cd->tree, cd->clock);
        hold(tx, TX_START, false, tx->shifter.bit_edges);
    } else if (may_break(ch)) {
        hold(tx, TX_BREAK, false, 1);
    } else {
        tx->state = TX_IDLE;
    }
}

static unsigned address_tag(const DuartChannel *ch)
{
    return FIELD_EX8(ch->mr[1], MR1, PARITY_TYPE) ? UART_CHAR_NINTH : 0;
}

static unsigned stop_edges(const UartLine *line)
{
    return line->format.stop_16ths * line->bit_edges / 16;
}

/* A character leaves the FIFO as its start bit ends. */
static void transfer(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;
    UartLine line = duart_line(ch, true);
    unsigned character = tx->holding ? tx->held : pop(ch);

    tx->holding = false;
    /* Only Exar's FIFO holds the tag. */
    if (!ch->duart->variant->exar) {
        character = (character & ~UART_CHAR_NINTH) | address_tag(ch);
    }
    trace_duart_tx(ch->duart->chip.index, 'A' + ch->index, character & 0xff,
                   uart_sim_now());

    tx->state = TX_DATA;
    tx->safe_ns = 0;
    uart_tx_shift(&tx->shifter, uart_format_encode(line.format, character),
                  uart_format_bits(line.format), stop_edges(&line));
    /* A faulty TL28L92 negates RTS as the last stop bit begins. */
    if (!tx->fill && duart_has_reported_faults(ch->duart)) {
        uart_countdown_start(&tx->turnaround,
                             uart_format_bits(line.format) * line.bit_edges);
    }
}

static void shifter_done(void *opaque)
{
    DuartChannel *ch = opaque;
    DuartTx *tx = &ch->tx;

    switch (tx->state) {
    case TX_START:
        transfer(ch);
        break;
    case TX_DATA:
        if (!tx->fill && (!tx->enabled || underrun_turns_around(ch))) {
            start_turnaround(ch);
        }
        next_character(ch);
        break;
    case TX_BREAK:
        break;
    case TX_BREAK_ENDING:
        hold(tx, TX_MARK, true, tx->shifter.bit_edges);
        break;
    default:
        next_character(ch);
        break;
    }
    duart_update(ch->duart);
}

static void shifter_output(void *opaque, bool level)
{
    duart_tx_route(opaque);
}

static int64_t shifter_deadline(void *opaque)
{
    DuartChannel *ch = opaque;
    UartTx *shifter = &ch->tx.shifter;
    UartLine line;

    if (duart_mode(ch) == MODE_LOCAL_LOOP
        ? !uart_rx_is_patient(&ch->rx.shifter)
        : !uart_chip_txd_can_wait(&ch->duart->chip, ch->index)) {
        return shifter->countdown.event.time;
    }
    if (ch->tx.state != TX_START ||
        free_places(ch) + 1 == interrupt_level(ch) ||
        interrupt_level(ch) != programmed_level(ch) ||
        duart_has_reported_faults(ch->duart)) {
        return uart_tx_end_time(shifter, 0);
    }
    line = duart_line(ch, true);
    return uart_tx_end_time(shifter, stop_edges(&line) + line.bit_edges *
                                     uart_format_bits(line.format));
}

static const UartTxOps shifter_ops = {
    .output = shifter_output,
    .done = shifter_done,
    .deadline = shifter_deadline,
};

/* The race ends then, or with the start bit if that is sooner. */
static int64_t race_end(const DuartChannel *ch)
{
    const DuartTx *tx = &ch->tx;
    const UartCountdown *cd = &tx->shifter.countdown;
    double hz = uart_clock_hz(cd->tree, cd->clock);
    unsigned clocks = tx->shifter.bit_edges == UART_16X ? RACE_CLOCKS_16X : 1;

    if (ch->duart->variant->turnaround_needs_txrdy &&
        FIELD_EX8(ch->mr[2], MR2, TX_RTS)) {
        return UART_NEVER;
    }
    return hz ? uart_sim_now() + (int64_t)(clocks * NANOSECONDS_PER_SECOND / hz)
              : 0;
}

void duart_tx_load(DuartChannel *ch, uint8_t data)
{
    DuartTx *tx = &ch->tx;

    if (!accepts_data(ch)) {
        duart_violation(ch, UART_VIOLATION_TX_DISABLED,
                        "0x%02x loaded into a disabled transmitter", data);
    } else if (!free_places(ch)) {
        duart_violation(ch, UART_VIOLATION_TX_FULL,
                        "0x%02x loaded into a full transmit FIFO", data);
    } else {
        bool was_empty = is_empty(tx);

        tx->fifo[tx->fill++] = data | address_tag(ch);
        tx->level = programmed_level(ch);
        tx->never_loaded = false;
        if (!underrun_turns_around(ch)) {
            uart_countdown_stop(&tx->turnaround);
        }
        duart_tx_poke(ch);
        if (was_empty && tx->state == TX_SYNC) {
            tx->was_empty = true;
            tx->safe_ns = race_end(ch);
        }
    }
}

void duart_tx_enable(DuartChannel *ch)
{
    if (!ch->tx.enabled) {
        ch->tx.never_loaded = !ch->duart->enable_sets_txemt &&
                              is_empty(&ch->tx);
    }
    ch->tx.enabled = true;
    ch->tx.was_reset = false;
    duart_tx_poke(ch);
}

static bool disable_is_too_soon(const DuartTx *tx)
{
    return tx->was_empty ||
           (tx->state == TX_START && uart_sim_now() < tx->safe_ns);
}

static void discard(DuartTx *tx)
{
    tx->state = TX_IDLE;
    tx->fill = 0;
    tx->was_empty = tx->holding = false;
    tx->safe_ns = 0;
    uart_tx_abort(&tx->shifter);
}

void duart_tx_disable(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;

    if (!tx->enabled) {
        return;
    }
    tx->enabled = false;
    if (disable_is_too_soon(tx) && !ch->duart->variant->exar) {
        duart_violation(ch, UART_VIOLATION_TX_DISABLE_RACE,
                        "disabled too soon after a load: %u byte(s) lost",
                        tx->fill);
        discard(tx);
    } else if (tx->fill && ch->duart->variant->unknown_tx_disable) {
        duart_violation(ch, UART_VIOLATION_UNKNOWN,
                        "disabled with a character in the holding register");
    } else if (is_empty(tx) && ch->duart->late_disable_negates_rts) {
        start_turnaround(ch);
    }
}

void duart_tx_reset(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;

    tx->enabled = tx->wants_break = false;
    tx->was_reset = true;
    uart_countdown_stop(&tx->turnaround);
    discard(tx);
}

void duart_tx_set_break(DuartChannel *ch, bool on)
{
    DuartTx *tx = &ch->tx;

    if (on && !tx->enabled) {
        duart_violation(ch, UART_VIOLATION_TX_DISABLED,
                        "start break with the transmitter disabled");
        return;
    }
    tx->wants_break = on;
    if (!on && tx->state == TX_BREAK) {
        hold(tx, TX_BREAK_ENDING, false, break_lag(tx));
    }
    duart_tx_poke(ch);
}

/* On leaving an echo mode, a stop bit that has been sampled is sent whole. */
void duart_tx_finish_echo(DuartChannel *ch)
{
    DuartTx *tx = &ch->tx;
    unsigned edges = duart_rx_stop_echo_left(ch);

    if (tx->enabled && tx->state == TX_IDLE && edges) {
        hold(tx, TX_MARK, true, edges);
    }
}

void duart_tx_configure(DuartChannel *ch)
{
    UartLine line = duart_line(ch, true);

    uart_tx_set_line(&ch->tx.shifter, &line);
    uart_countdown_set_clock(&ch->tx.turnaround, line.clock);
    duart_tx_poke(ch);
    duart_tx_route(ch);
}

void duart_tx_init(DuartChannel *ch)
{
    UartClockTree *tree = &ch->duart->chip.clocks;

    uart_tx_init(&ch->tx.shifter, tree, &shifter_ops, ch);
    uart_countdown_init(&ch->tx.turnaround, tree, turn_around, NULL, ch);
}
