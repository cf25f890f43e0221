/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's saved state. A released field never moves or changes meaning. */
#include "qemu/osdep.h"
#include "duart-internal.h"

static bool tx_readings_needed(void *opaque)
{
    const DuartTx *tx = opaque;

    return tx->never_loaded || tx->holding;
}

static const VMStateDescription vmstate_tx_readings = {
    .name = "duart-tx/readings",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = tx_readings_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(never_loaded, DuartTx),
        VMSTATE_BOOL(holding, DuartTx),
        VMSTATE_UINT16(held, DuartTx),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_tx = {
    .name = "duart-tx",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(shifter, DuartTx, 1, vmstate_uart_tx, UartTx),
        VMSTATE_UART_COUNTDOWN(turnaround, DuartTx),
        VMSTATE_UINT16_ARRAY(fifo, DuartTx, DUART_MAX_FIFO),
        VMSTATE_UINT8(fill, DuartTx),
        VMSTATE_UINT8(state, DuartTx),
        VMSTATE_INT64(sync_edge, DuartTx),
        VMSTATE_INT64(safe_ns, DuartTx),
        VMSTATE_BOOL(enabled, DuartTx),
        VMSTATE_BOOL(was_reset, DuartTx),
        VMSTATE_BOOL(was_empty, DuartTx),
        VMSTATE_BOOL(wants_break, DuartTx),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_tx_readings,
        NULL
    }
};

static bool rx_readings_needed(void *opaque)
{
    const DuartRx *rx = opaque;

    return rx->break_stays;
}

static const VMStateDescription vmstate_rx_readings = {
    .name = "duart-rx/readings",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = rx_readings_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(break_stays, DuartRx),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_rx = {
    .name = "duart-rx",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(shifter, DuartRx, 1, vmstate_uart_rx, UartRx),
        VMSTATE_UART_COUNTDOWN(watchdog, DuartRx),
        VMSTATE_UART_COUNTDOWN(echo, DuartRx),
        VMSTATE_UINT16_ARRAY(fifo, DuartRx, DUART_MAX_FIFO),
        VMSTATE_UINT16(waiting, DuartRx),
        VMSTATE_UINT8(read_at, DuartRx),
        VMSTATE_UINT8(write_at, DuartRx),
        VMSTATE_UINT8(fill, DuartRx),
        VMSTATE_UINT8(block_errors, DuartRx),
        VMSTATE_INT64(sync_edge, DuartRx),
        VMSTATE_BOOL(has_waiting, DuartRx),
        VMSTATE_BOOL(enabled, DuartRx),
        VMSTATE_BOOL(was_reset, DuartRx),
        VMSTATE_BOOL(overrun, DuartRx),
        VMSTATE_BOOL(break_change, DuartRx),
        VMSTATE_BOOL(timed_out, DuartRx),
        VMSTATE_BOOL(holds_off, DuartRx),
        VMSTATE_BOOL(echo_next, DuartRx),
        VMSTATE_BOOL(echo_is_new, DuartRx),
        VMSTATE_BOOL(echo_level, DuartRx),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_rx_readings,
        NULL
    }
};

static bool channel_is_valid(void *opaque, int version_id)
{
    const DuartChannel *ch = opaque;
    const DuartFifos *v = duart_largest_fifos(ch->duart);

    return ch->mr_pointer < ARRAY_SIZE(ch->mr) && ch->tx.fill <= v->tx_depth &&
           (ch->tx.fill || ch->tx.holding || ch->tx.state != TX_START) &&
           ch->rx.fill <= v->rx_depth && ch->rx.read_at < v->rx_depth &&
           ch->rx.write_at < v->rx_depth;
}

static const VMStateDescription vmstate_channel = {
    .name = "duart-channel",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8_ARRAY(mr, DuartChannel, 3),
        VMSTATE_UINT8(mr_pointer, DuartChannel),
        VMSTATE_UINT8(csr, DuartChannel),
        VMSTATE_INT64(next_command_ns, DuartChannel),
        VMSTATE_STRUCT(tx, DuartChannel, 1, vmstate_tx, DuartTx),
        VMSTATE_STRUCT(rx, DuartChannel, 1, vmstate_rx, DuartRx),
        VMSTATE_VALIDATE("channel in range", channel_is_valid),
        VMSTATE_END_OF_LIST()
    }
};

static bool counter_is_valid(void *opaque, int version_id)
{
    const DuartCounter *ct = opaque;

    return ct->loaded && ct->loaded <= UINT16_MAX + 1;
}

static const VMStateDescription vmstate_counter = {
    .name = "duart-counter",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UART_COUNTDOWN(countdown, DuartCounter),
        VMSTATE_UART_CLOCK(input, DuartCounter),
        VMSTATE_INT64(origin, DuartCounter),
        VMSTATE_UINT32(loaded, DuartCounter),
        VMSTATE_UINT16(preset, DuartCounter),
        VMSTATE_UINT8(timeout_channels, DuartCounter),
        VMSTATE_BOOL(timer, DuartCounter),
        VMSTATE_BOOL(running, DuartCounter),
        VMSTATE_BOOL(ready, DuartCounter),
        VMSTATE_BOOL(expired, DuartCounter),
        VMSTATE_VALIDATE("count in range", counter_is_valid),
        VMSTATE_END_OF_LIST()
    }
};

static bool oscillator_needed(void *opaque)
{
    const Duart *s = opaque;

    return uart_event_pending(&s->oscillator);
}

static const VMStateDescription vmstate_oscillator = {
    .name = TYPE_DUART "/oscillator",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = oscillator_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(oscillator, Duart, 1, vmstate_uart_event, UartEvent),
        VMSTATE_BOOL(starts_cold, Duart),
        VMSTATE_END_OF_LIST()
    }
};

static bool levels_needed(void *opaque)
{
    const Duart *s = opaque;

    return s->variant->latches_levels;
}

static const VMStateDescription vmstate_levels = {
    .name = TYPE_DUART "/levels",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = levels_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8(channel[0].rx.level, Duart),
        VMSTATE_UINT8(channel[0].tx.level, Duart),
        VMSTATE_UINT8(channel[1].rx.level, Duart),
        VMSTATE_UINT8(channel[1].tx.level, Duart),
        VMSTATE_END_OF_LIST()
    }
};

static bool extend_needed(void *opaque)
{
    const Duart *s = opaque;

    return s->variant->upper_commands == UPPER_EXTEND;
}

static const VMStateDescription vmstate_extend = {
    .name = TYPE_DUART "/extend",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = extend_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL_ARRAY(channel[0].extend, Duart, 2),
        VMSTATE_BOOL_ARRAY(channel[1].extend, Duart, 2),
        VMSTATE_END_OF_LIST()
    }
};

/* What a subsection that is absent means */
static int duart_pre_load(void *opaque)
{
    Duart *s = opaque;

    for (int i = 0; i < UART_CHANNELS; i++) {
        DuartChannel *ch = &s->channel[i];

        ch->tx.never_loaded = ch->tx.holding = ch->rx.break_stays = false;
    }
    uart_event_set(&s->oscillator, UART_NEVER);
    s->chip.recovered_ns = 0;
    return 0;
}

const VMStateDescription vmstate_duart = {
    .name = TYPE_DUART,
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = duart_pre_load,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(chip, Duart, 1, vmstate_uart_chip, UartChip),
        VMSTATE_STRUCT_ARRAY(channel, Duart, UART_CHANNELS, 1, vmstate_channel,
                             DuartChannel),
        VMSTATE_STRUCT(ct, Duart, 1, vmstate_counter, DuartCounter),
        VMSTATE_UART_COUNTDOWN(clock_pin[0].countdown, Duart),
        VMSTATE_UART_COUNTDOWN(clock_pin[1].countdown, Duart),
        VMSTATE_UART_COUNTDOWN(sampler, Duart),
        VMSTATE_UINT8(acr, Duart),
        VMSTATE_UINT8(imr, Duart),
        VMSTATE_UINT8(opcr, Duart),
        VMSTATE_UINT8(opr, Duart),
        VMSTATE_UINT8(ivr, Duart),
        VMSTATE_UINT8(deltas, Duart),
        VMSTATE_UINT8(last_sample, Duart),
        VMSTATE_UINT8(accepted, Duart),
        VMSTATE_BOOL(brg_test, Duart),
        VMSTATE_INT64(oscillator_ns, Duart),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_oscillator,
        &vmstate_levels,
        &vmstate_extend,
        NULL
    }
};
