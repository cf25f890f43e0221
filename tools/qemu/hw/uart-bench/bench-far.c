/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tester's end of a line: it sends a queue of items, and captures */
#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "bench.h"

/* The source ticks at 16 times the rate in millibaud. */
#define MILLI 1000
#define DEFAULT_MILLIBAUD (9600 * MILLI)

static void next_item(BenchFar *far);

/* A 16X clock whose edge 0 is now */
static UartLine line_from_now(BenchFar *far)
{
    UartClock clock = uart_clock_of(0, 1);

    clock = uart_clock_from(clock, uart_clock_edge(&far->clocks, clock));
    return (UartLine) {
        .format = far->format,
        .clock = uart_clock_divide(clock, MILLI),
        .bit_edges = UART_16X,
    };
}

static void set_driving(BenchFar *far, bool driving)
{
    if (far->driving != driving) {
        far->driving = driving;
        bench_update_bus(far->bench, far->port / UART_CHANNELS);
    }
}

static void output(void *opaque, bool level)
{
    BenchFar *far = opaque;

    bench_pin_changed(far->bench, PIN_FAR_TXD(far->port), level);
}

static void go_idle(BenchFar *far)
{
    uart_tx_abort(&far->tx);
    output(far, true);
    set_driving(far, false);
}

static void finish_item(BenchFar *far)
{
    bench_queue_take(&far->items, NULL);
    far->stream_index = 0;
    far->sent_end_ns = uart_sim_now();
}

static void character_sent(void *opaque)
{
    BenchFar *far = opaque;
    BenchRecord *item = bench_queue_first(&far->items);

    far->sent++;
    far->sent_end_ns = uart_sim_now();
    if (far->abandoned) {
        far->abandoned = false;
    } else if (item && (item->kind != FAR_STREAM ||
                        ++far->stream_index == item->b)) {
        finish_item(far);
    }
    next_item(far);
}

static void wait_over(void *opaque)
{
    finish_item(opaque);
    next_item(opaque);
}

static bool may_send(BenchFar *far)
{
    if (far->rts_pin == PIN_OPEN || !bench_level(far->bench, far->rts_pin)) {
        return true;
    }
    if (!far->lag_left) {
        return false;
    }
    far->lag_left--;
    return true;
}

static void send_character(BenchFar *far, unsigned character)
{
    if (!may_send(far)) {
        go_idle(far);
        return;
    }
    /* Characters in a row share one clock, so that no rounding adds up. */
    if (!far->driving || !far->tx.level) {
        UartLine line = line_from_now(far);

        uart_tx_set_line(&far->tx, &line);
    }
    set_driving(far, true);
    uart_tx_send(&far->tx, far->format, character);
}

static void next_item(BenchFar *far)
{
    BenchRecord *item = bench_queue_first(&far->items);

    if (uart_tx_busy(&far->tx) || uart_event_pending(&far->wait)) {
        return;
    }

    switch (item ? item->kind : FAR_AFTER) {
    case FAR_CHARACTER:
        send_character(far, item->a);
        break;
    case FAR_STREAM:
        send_character(far, tester_stream_byte(item->a, far->stream_index));
        break;
    case FAR_LEVEL:
        uart_event_set(&far->wait, uart_sim_now() + item->b);
        if (item->a) {
            go_idle(far);
        } else {
            far->tx.level = false;
            set_driving(far, true);
            output(far, false);
        }
        break;
    case FAR_AT:
        uart_event_set(&far->wait, item->b);
        go_idle(far);
        break;
    default:
        go_idle(far);
    }
}

static int64_t tx_deadline(void *opaque)
{
    BenchFar *far = opaque;

    return bench_pin_can_wait(far->bench, PIN_FAR_TXD(far->port)) ?
           uart_tx_end_time(&far->tx, 0) : far->tx.countdown.event.time;
}

bool bench_far_queue(BenchFar *far, uint32_t kind, uint64_t a, uint64_t b)
{
    /* With nothing to wait for, it is a gap. */
    if (kind == FAR_AFTER && !a) {
        kind = FAR_LEVEL;
        a = true;
    }
    if (!bench_queue_add(&far->items, kind, a, b)) {
        return false;
    }
    if (!bench_on_bus(far->bench, far->port)) {
        bench_connect(far->bench, PIN_RXD(far->port), PIN_FAR_TXD(far->port));
    }
    next_item(far);
    return true;
}

void bench_far_stop(BenchFar *far)
{
    bench_queue_clear(&far->items);
    far->stream_index = 0;
    far->abandoned = uart_tx_busy(&far->tx);
    uart_event_set(&far->wait, UART_NEVER);
    next_item(far);
}

void bench_far_obey(BenchFar *far, unsigned pin, uint32_t lag)
{
    far->rts_pin = pin;
    far->lag = lag;
    far->lag_left = 0;
    next_item(far);
}

void bench_far_rts_changed(BenchFar *far, bool level)
{
    if (level) {
        far->lag_left = far->lag;
    } else {
        next_item(far);
    }
}

static bool awaits_characters(const BenchFar *far)
{
    BenchRecord *item = bench_queue_first(&far->items);

    return item && item->kind == FAR_AFTER && item->a;
}

bool bench_far_is_patient(const BenchFar *far)
{
    return !awaits_characters(far);
}

static int64_t rx_deadline(void *opaque)
{
    BenchFar *far = opaque;

    return awaits_characters(far) ? far->rx.countdown.event.time : UART_NEVER;
}

static void character_received(void *opaque, unsigned bits)
{
    BenchFar *far = opaque;
    unsigned character = uart_format_decode(far->format, bits);
    unsigned sixteenths = 16 * (1 + uart_format_bits(far->format)) +
                          far->format.stop_16ths;
    int64_t end_ns = far->rx.start_ns + (uint64_t)sixteenths * MILLI *
                     NANOSECONDS_PER_SECOND / far->clocks.source[0].hz;

    far->received++;
    if (far->checking) {
        bench_stream_check(&far->stream, character, far->format.data_bits);
    } else if (!bench_queue_add(&far->capture, character, far->rx.start_ns,
                                end_ns)) {
        far->capture_lost++;
    }

    if (awaits_characters(far)) {
        BenchRecord *item = bench_queue_first(&far->items);

        if (!--item->a) {
            uart_event_set(&far->wait, end_ns + item->b);
        }
    }
}

void bench_far_listen(BenchFar *far)
{
    UartBench *bench = far->bench;
    unsigned slot = far->port / UART_CHANNELS;

    uart_rx_input(&far->rx, bench_on_bus(bench, far->port) ?
                  far->driving || bench_level(bench, PIN_BUS(slot)) :
                  bench_level(bench, PIN_TXD(far->port)));
}

bool bench_far_format_is_valid(uint64_t bits, uint64_t parity, uint64_t stop)
{
    return bits >= 5 && bits <= 8 && parity <= PARITY_TAG &&
           stop >= 1 && stop <= 64;
}

void bench_far_format(BenchFar *far, uint64_t millibaud, UartFormat format)
{
    UartLine line;

    far->format = format;
    uart_source_set_hz(&far->clocks, 0, 16 * millibaud);
    line = line_from_now(far);
    uart_tx_set_line(&far->tx, &line);
    uart_rx_set_line(&far->rx, &line);
}

uint64_t bench_far_count(const BenchFar *far, enum tester_port_count which)
{
    const uint64_t counts[PORT_COUNTS] = {
        [PORT_SENT] = far->sent,
        [PORT_QUEUED] = far->items.length + far->abandoned,
        [PORT_SENT_END_NS] = far->sent_end_ns,
        [PORT_RECEIVED] = far->received,
        [PORT_CAPTURE_LOST] = far->capture_lost,
        [PORT_STREAM_GOOD] = far->stream.good,
        [PORT_STREAM_BAD] = far->stream.bad + far->stream.nr_doubtful,
        [PORT_STREAM_MISSING] = far->stream.missing,
    };

    return counts[which];
}

void bench_far_restore(BenchFar *far)
{
    uart_tx_abort(&far->tx);
    bench_far_stop(far);
    bench_far_obey(far, PIN_OPEN, 0);
    uart_rx_enable(&far->rx, false);
    bench_far_format(far, DEFAULT_MILLIBAUD, (UartFormat) {
        .data_bits = 8, .parity = PARITY_NONE, .stop_16ths = 16,
    });
    uart_rx_enable(&far->rx, true);
    bench_queue_clear(&far->capture);
    far->sent = far->sent_end_ns = far->received = far->capture_lost = 0;
    far->checking = false;
    far->stream = (BenchStream) { };
}

void bench_far_init(BenchFar *far, UartBench *bench, unsigned port)
{
    static const UartTxOps tx_ops = {
        .output = output, .done = character_sent, .deadline = tx_deadline,
    };
    static const UartRxOps rx_ops = {
        .character = character_received, .deadline = rx_deadline,
    };

    far->bench = bench;
    far->port = port;
    far->rts_pin = PIN_OPEN;
    uart_tx_init(&far->tx, &far->clocks, &tx_ops, far);
    uart_rx_init(&far->rx, &far->clocks, &rx_ops, far);
    uart_event_init(&far->wait, wait_over, NULL, far);
    bench_queue_init(&far->items);
    bench_queue_init(&far->capture);
}

static int far_post_load(void *opaque, int version_id)
{
    BenchFar *far = opaque;

    return bench_far_format_is_valid(far->format.data_bits, far->format.parity,
                                     far->format.stop_16ths) &&
           far->clocks.source[0].hz &&
           (far->rts_pin < BENCH_PINS || far->rts_pin == PIN_OPEN) ?
           0 : -EINVAL;
}

const VMStateDescription vmstate_bench_far = {
    .name = "uart-bench-far",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = far_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(clocks, BenchFar, 1, vmstate_uart_clock_tree,
                       UartClockTree),
        VMSTATE_UINT8(format.data_bits, BenchFar),
        VMSTATE_UINT8(format.parity, BenchFar),
        VMSTATE_UINT8(format.stop_16ths, BenchFar),
        VMSTATE_STRUCT(tx, BenchFar, 1, vmstate_uart_tx, UartTx),
        VMSTATE_STRUCT(rx, BenchFar, 1, vmstate_uart_rx, UartRx),
        VMSTATE_BENCH_QUEUE(items, BenchFar),
        VMSTATE_UINT64(stream_index, BenchFar),
        VMSTATE_STRUCT(wait, BenchFar, 1, vmstate_uart_event, UartEvent),
        VMSTATE_BOOL(abandoned, BenchFar),
        VMSTATE_BOOL(driving, BenchFar),
        VMSTATE_UINT8(rts_pin, BenchFar),
        VMSTATE_UINT32(lag, BenchFar),
        VMSTATE_UINT32(lag_left, BenchFar),
        VMSTATE_UINT64(sent, BenchFar),
        VMSTATE_UINT64(sent_end_ns, BenchFar),
        VMSTATE_BENCH_QUEUE(capture, BenchFar),
        VMSTATE_UINT64(received, BenchFar),
        VMSTATE_UINT64(capture_lost, BenchFar),
        VMSTATE_BOOL(checking, BenchFar),
        VMSTATE_STRUCT(stream, BenchFar, 1, vmstate_bench_stream, BenchStream),
        VMSTATE_END_OF_LIST()
    }
};
