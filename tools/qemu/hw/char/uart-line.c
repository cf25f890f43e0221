/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two ends of a serial wire: bits to levels in time, and back */
#include "qemu/osdep.h"
#include "hw/char/uart-line.h"
#include "qemu/bitops.h"

#define MAX_BITS 9

/* A start bit is watched for 7.5 periods of a 16X clock. */
#define START_EDGES 15

static bool parity_bit(UartFormat format, unsigned character)
{
    bool odd_ones = ctpop8(extract32(character, 0, format.data_bits)) & 1;

    switch (format.parity) {
    case UART_PARITY_EVEN:
        return odd_ones;
    case UART_PARITY_ODD:
        return !odd_ones;
    case UART_PARITY_TAG:
        return character & UART_CHAR_NINTH;
    default:
        return format.parity == UART_PARITY_MARK;
    }
}

unsigned uart_format_encode(UartFormat format, unsigned character)
{
    unsigned bits = extract32(character, 0, format.data_bits);

    if (format.parity != UART_PARITY_NONE &&
        parity_bit(format, character) !=
        !!(character & UART_CHAR_PARITY_ERROR)) {
        bits |= BIT(format.data_bits);
    }
    if (!(character & UART_CHAR_FRAMING_ERROR)) {
        bits |= BIT(uart_format_bits(format));
    }
    return bits;
}

unsigned uart_format_decode(UartFormat format, unsigned bits)
{
    unsigned character = extract32(bits, 0, format.data_bits);

    if (format.parity != UART_PARITY_NONE) {
        bool ninth = bits & BIT(format.data_bits);

        character |= ninth ? UART_CHAR_NINTH : 0;
        if (ninth != parity_bit(format, character)) {
            character |= UART_CHAR_PARITY_ERROR;
        }
    }
    if (!bits) {
        character |= UART_CHAR_BREAK;
    } else if (!(bits & BIT(uart_format_bits(format)))) {
        character |= UART_CHAR_FRAMING_ERROR;
    }
    return character;
}

static void tx_output(UartTx *tx, bool level)
{
    if (tx->level != level) {
        tx->level = level;
        tx->ops->output(tx->opaque, level);
    }
}

/* Sends the next run of equal bits. */
static void tx_step(void *opaque)
{
    UartTx *tx = opaque;
    bool level = tx->bits & 1;
    unsigned edges = 0;

    if (!tx->count && !tx->tail) {
        tx->ops->done(tx->opaque);
        return;
    }
    for (; tx->count && (tx->bits & 1) == level; tx->count--) {
        edges += tx->bit_edges;
        tx->bits >>= 1;
    }
    if (!tx->count && (tx->bits & 1) == level) {
        edges += tx->tail;
        tx->tail = 0;
    }
    uart_countdown_start(&tx->countdown, edges);
    tx_output(tx, level);
}

static int64_t tx_deadline(void *opaque)
{
    UartTx *tx = opaque;

    return tx->ops->deadline(tx->opaque);
}

void uart_tx_init(UartTx *tx, UartClockTree *tree, const UartTxOps *ops,
                  void *opaque)
{
    *tx = (UartTx) {
        .bit_edges = UART_16X, .level = true, .ops = ops, .opaque = opaque,
    };
    uart_countdown_init(&tx->countdown, tree, tx_step,
                        ops->deadline ? tx_deadline : NULL, tx);
}

void uart_tx_set_line(UartTx *tx, const UartLine *line)
{
    tx->bit_edges = line->bit_edges;
    uart_countdown_set_clock(&tx->countdown, line->clock);
}

void uart_tx_shift(UartTx *tx, unsigned bits, unsigned count, unsigned tail)
{
    tx->bits = bits;
    tx->count = count;
    tx->tail = tail;
    tx_step(tx);
}

void uart_tx_send(UartTx *tx, UartFormat format, unsigned character)
{
    uart_tx_shift(tx, uart_format_encode(format, character) << 1,
                  1 + uart_format_bits(format),
                  format.stop_16ths * tx->bit_edges / 16);
}

void uart_tx_abort(UartTx *tx)
{
    uart_countdown_stop(&tx->countdown);
    tx_output(tx, true);
}

int64_t uart_tx_end_time(const UartTx *tx, unsigned edges)
{
    return uart_countdown_time(&tx->countdown,
                               tx->count * tx->bit_edges + tx->tail + edges);
}

static void rx_notify(UartRx *rx, UartEventFn *fn)
{
    if (fn) {
        fn(rx->opaque);
    }
}

static void rx_sample(UartRx *rx)
{
    if (rx->ops->sample) {
        rx->ops->sample(rx->opaque, rx->level);
    }
}

/* Waits for the next point of interest in a start bit. */
static void rx_watch_start(UartRx *rx, unsigned to_middle)
{
    unsigned early_left = START_EDGES - rx->early_edges;
    unsigned edges = to_middle;

    if (rx->early_edges && rx->bit_edges == UART_16X && edges > early_left) {
        edges -= early_left;
    }
    if (rx->level) {
        edges = MIN(edges, uart_countdown_edges_to(&rx->countdown, true));
    }
    rx->start_left = to_middle - edges;
    uart_countdown_start(&rx->countdown, edges);
}

/* Either way the middle of each bit falls on a rising edge. */
static void rx_begin(UartRx *rx)
{
    UartCountdown *cd = &rx->countdown;

    rx->state = UART_RX_START;
    rx->start_ns = uart_sim_now();
    rx_watch_start(rx, rx->bit_edges == UART_16X
                       ? uart_countdown_edges_to(cd, false) + START_EDGES
                       : uart_countdown_edges_to(cd, true));
}

static void rx_check_start(UartRx *rx)
{
    if (rx->level) {
        rx->state = UART_RX_HUNT;
    } else if (rx->start_left) {
        bool early = rx->start_left == START_EDGES - rx->early_edges;

        rx_watch_start(rx, rx->start_left);
        if (early && rx->early_edges) {
            rx_notify(rx, rx->ops->early);
        }
    } else {
        rx->state = UART_RX_DATA;
        rx->sampled = 0;
        rx->bits = 0;
        uart_countdown_start(&rx->countdown, rx->bit_edges);
        rx_sample(rx);
        rx_notify(rx, rx->ops->start);
    }
}

static void rx_take_bit(UartRx *rx)
{
    rx->bits |= rx->level << rx->sampled++;
    rx_sample(rx);
    if (rx->sampled <= rx->count) {
        uart_countdown_start(&rx->countdown, rx->bit_edges);
        return;
    }

    if (rx->level) {
        rx->state = UART_RX_HUNT;
    } else if (rx->bits) {
        rx->state = UART_RX_NO_STOP;
        uart_countdown_start(&rx->countdown, rx->bit_edges / 2);
    } else {
        rx->state = UART_RX_BREAK;
    }
    rx->ops->character(rx->opaque, rx->bits);
}

static void rx_step(void *opaque)
{
    UartRx *rx = opaque;

    switch (rx->state) {
    case UART_RX_START:
        rx_check_start(rx);
        break;
    case UART_RX_DATA:
        rx_take_bit(rx);
        break;
    case UART_RX_NO_STOP:
        rx_begin(rx);
        break;
    case UART_RX_BREAK:
        rx->state = UART_RX_HUNT;
        rx_notify(rx, rx->ops->break_end);
        break;
    }
}

void uart_rx_input(UartRx *rx, bool level)
{
    UartCountdown *cd = &rx->countdown;

    if (rx->level == level) {
        return;
    }
    rx->level = level;

    switch (rx->state) {
    case UART_RX_HUNT:
        if (!level) {
            rx_begin(rx);
        }
        break;
    case UART_RX_START:
        if (level && uart_countdown_left(cd)) {
            rx_watch_start(rx, uart_countdown_left(cd) + rx->start_left);
        }
        break;
    case UART_RX_NO_STOP:
        rx->state = UART_RX_HUNT;
        uart_countdown_stop(cd);
        break;
    case UART_RX_BREAK:
        if (level) {
            uart_countdown_start(cd, rx->short_break_end
                                     ? 1 : 1 + rx->bit_edges / 2);
        } else {
            uart_countdown_stop(cd);
        }
        break;
    }
}

int64_t uart_rx_end_time(const UartRx *rx)
{
    int edges = 0;

    if (rx->state == UART_RX_START) {
        edges = rx->start_left + (rx->count + 1) * rx->bit_edges;
    } else if (rx->state == UART_RX_DATA) {
        edges = MAX(rx->count - rx->sampled, 0) * rx->bit_edges;
    }
    return uart_countdown_time(&rx->countdown, edges);
}

static int64_t rx_deadline(void *opaque)
{
    UartRx *rx = opaque;

    return rx->ops->deadline ? rx->ops->deadline(rx->opaque)
                             : uart_rx_end_time(rx);
}

void uart_rx_init(UartRx *rx, UartClockTree *tree, const UartRxOps *ops,
                  void *opaque)
{
    *rx = (UartRx) {
        .bit_edges = UART_16X, .level = true, .ops = ops, .opaque = opaque,
    };
    uart_countdown_init(&rx->countdown, tree, rx_step, rx_deadline, rx);
}

void uart_rx_set_line(UartRx *rx, const UartLine *line)
{
    rx->count = uart_format_bits(line->format);
    rx->bit_edges = line->bit_edges;
    uart_countdown_set_clock(&rx->countdown, line->clock);
}

void uart_rx_enable(UartRx *rx, bool on)
{
    if (on != (rx->state != UART_RX_OFF)) {
        rx->state = on ? UART_RX_HUNT : UART_RX_OFF;
        uart_countdown_stop(&rx->countdown);
    }
}

static bool is_bit_length(unsigned edges)
{
    return edges == UART_16X || edges == UART_1X;
}

static bool tx_is_valid(void *opaque, int version_id)
{
    UartTx *tx = opaque;

    return is_bit_length(tx->bit_edges);
}

const VMStateDescription vmstate_uart_tx = {
    .name = "uart-tx",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UART_COUNTDOWN(countdown, UartTx),
        VMSTATE_UINT8(bit_edges, UartTx),
        VMSTATE_UINT8(count, UartTx),
        VMSTATE_UINT16(bits, UartTx),
        VMSTATE_UINT16(tail, UartTx),
        VMSTATE_BOOL(level, UartTx),
        VMSTATE_VALIDATE("transmitter in range", tx_is_valid),
        VMSTATE_END_OF_LIST()
    }
};

static bool rx_is_valid(void *opaque, int version_id)
{
    UartRx *rx = opaque;

    return is_bit_length(rx->bit_edges) && rx->count <= MAX_BITS &&
           rx->sampled <= MAX_BITS + 1;
}

const VMStateDescription vmstate_uart_rx = {
    .name = "uart-rx",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UART_COUNTDOWN(countdown, UartRx),
        VMSTATE_UINT8(state, UartRx),
        VMSTATE_UINT8(bit_edges, UartRx),
        VMSTATE_UINT8(count, UartRx),
        VMSTATE_UINT8(sampled, UartRx),
        VMSTATE_UINT16(bits, UartRx),
        VMSTATE_UINT8(start_left, UartRx),
        VMSTATE_BOOL(level, UartRx),
        VMSTATE_INT64(start_ns, UartRx),
        VMSTATE_VALIDATE("receiver in range", rx_is_valid),
        VMSTATE_END_OF_LIST()
    }
};
