/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A chardev as the far end of a channel's wires. It has a transmitter and a
 * receiver of its own, which always match the channel's rate and format.
 */
#include "qemu/osdep.h"
#include "hw/char/uart-chip.h"
#include "qemu/error-report.h"
#include "qemu/timer.h"
#include "qemu/units.h"

#define TO_CHIP_SIZE 64
#define FROM_CHIP_SIZE (4 * KiB)
#define MODEM_POLL_NS (10 * SCALE_MS)
#define MODEM_INPUTS (CHR_TIOCM_CTS | CHR_TIOCM_CAR | CHR_TIOCM_DSR)
#define BREAK_BITS 14

static bool is_plugged_in(UartHost *host)
{
    return !host->chip->chardevs_unplugged &&
           qemu_chr_fe_backend_connected(&host->chr);
}

static void send_next(UartHost *host)
{
    UartChip *chip = host->chip;
    UartLine line;

    if (!is_plugged_in(host) || uart_tx_busy(&host->tx) ||
        (fifo8_is_empty(&host->to_chip) && !host->send_break) ||
        (chip->paced && !chip->ops->can_receive(chip, host->channel))) {
        return;
    }

    line = chip->ops->line(chip, host->channel, false);
    if (line.bit_edges == UART_1X &&
        uart_clock_level(&chip->clocks, line.clock)) {
        /* Data must change on the edge that the receiver does not sample. */
        uart_tx_shift(&host->tx, 1, 0, 1);
    } else if (fifo8_is_empty(&host->to_chip)) {
        host->send_break = false;
        uart_tx_shift(&host->tx, BIT(BREAK_BITS), BREAK_BITS,
                      2 * line.bit_edges);
        qemu_chr_fe_accept_input(&host->chr);
    } else {
        bool was_full = fifo8_is_full(&host->to_chip);

        line.format.stop_16ths = MAX(line.format.stop_16ths, 16);
        uart_tx_send(&host->tx, line.format, fifo8_pop(&host->to_chip));
        if (was_full) {
            qemu_chr_fe_accept_input(&host->chr);
        }
    }
}

static void sent(void *opaque)
{
    send_next(opaque);
}

static void drive_rxd(void *opaque, bool level)
{
    UartHost *host = opaque;

    uart_chip_set_host_input(host->chip, UART_PIN_RXD(host->channel), level);
}

static const UartTxOps tx_ops = { .output = drive_rxd, .done = sent };

static int can_read(void *opaque)
{
    UartHost *host = opaque;

    /* What follows a break must not overtake it. */
    return host->send_break ? 0 : fifo8_num_free(&host->to_chip);
}

static void do_read(void *opaque, const uint8_t *data, int size)
{
    UartHost *host = opaque;

    uart_sim_enter();
    fifo8_push_all(&host->to_chip, data,
                   MIN(size, fifo8_num_free(&host->to_chip)));
    send_next(host);
    uart_sim_leave();
}

static void chardev_event(void *opaque, QEMUChrEvent event)
{
    UartHost *host = opaque;

    if (event == CHR_EVENT_BREAK) {
        uart_sim_enter();
        host->send_break = true;
        send_next(host);
        uart_sim_leave();
    }
}

static void drive_modem_lines(UartHost *host)
{
    int asserted = is_plugged_in(host) ? host->modem_in : 0;

    if (fifo8_num_used(&host->from_chip) > FROM_CHIP_SIZE / 2) {
        asserted &= ~CHR_TIOCM_CTS;
    }
    uart_chip_set_host_input(host->chip, UART_PIN_CTS(host->channel),
                             !(asserted & CHR_TIOCM_CTS));
    uart_chip_set_host_input(host->chip, UART_PIN_DCD(host->channel),
                             !(asserted & CHR_TIOCM_CAR));
    uart_chip_set_host_input(host->chip, UART_PIN_DSR(host->channel),
                             !(asserted & CHR_TIOCM_DSR));
}

static gboolean writable(void *unused, GIOCondition cond, void *opaque);

static void flush(UartHost *host)
{
    while (!host->watch && !fifo8_is_empty(&host->from_chip)) {
        uint32_t size;
        const uint8_t *data = fifo8_peek_bufptr(
            &host->from_chip, fifo8_num_used(&host->from_chip), &size);
        int written = qemu_chr_fe_write(&host->chr, data, size);

        if (written == 0 || (written < 0 && errno == EAGAIN)) {
            host->watch = qemu_chr_fe_add_watch(&host->chr, G_IO_OUT | G_IO_HUP,
                                                writable, host);
        }
        if (!host->watch) {
            /* With nobody listening, the bytes are gone, as on a wire. */
            fifo8_drop(&host->from_chip, written > 0 ? written : size);
        }
    }
    drive_modem_lines(host);
}

static gboolean writable(void *unused, GIOCondition cond, void *opaque)
{
    UartHost *host = opaque;

    uart_sim_enter();
    host->watch = 0;
    flush(host);
    uart_sim_leave();
    return G_SOURCE_REMOVE;
}

static void set_break(UartHost *host, int on)
{
    qemu_chr_fe_ioctl(&host->chr, CHR_IOCTL_SERIAL_SET_BREAK, &on);
}

static void break_ended(void *opaque)
{
    set_break(opaque, false);
}

/* A host serial port is set up as the channel is, when a character needs it. */
static void pass_on_params(UartHost *host, const UartLine *line)
{
    QEMUSerialSetParams params = {
        .speed = uart_clock_hz(&host->chip->clocks, line->clock) * 2 /
                 line->bit_edges + 0.5,
        .parity = line->format.parity == UART_PARITY_EVEN ? 'E' :
                  line->format.parity == UART_PARITY_ODD ? 'O' : 'N',
        .data_bits = line->format.data_bits,
        .stop_bits = line->format.stop_16ths > 24 ? 2 : 1,
    };

    if (params.speed && memcmp(&params, &host->params, sizeof(params))) {
        host->params = params;
        qemu_chr_fe_ioctl(&host->chr, CHR_IOCTL_SERIAL_SET_PARAMS, &params);
    }
}

static void received(void *opaque, unsigned bits)
{
    UartHost *host = opaque;
    UartLine line = host->chip->ops->line(host->chip, host->channel, true);

    pass_on_params(host, &line);
    if (!bits) {
        set_break(host, true);
    } else if (fifo8_is_full(&host->from_chip)) {
        warn_report_once("%s: a chardev is not being read, and the channel "
                         "ignores CTS: output is being lost",
                         object_get_typename(OBJECT(host->chip)));
    } else {
        fifo8_push(&host->from_chip, uart_format_decode(line.format, bits));
        flush(host);
    }
}

static const UartRxOps rx_ops = {
    .character = received,
    .break_end = break_ended,
};

static void poll_modem_lines(void *opaque)
{
    UartHost *host = opaque;

    if (!qemu_chr_fe_ioctl(&host->chr, CHR_IOCTL_SERIAL_GET_TIOCM,
                           &host->modem_in)) {
        uart_event_set(&host->poll, uart_sim_now() + MODEM_POLL_NS);
    }
    drive_modem_lines(host);
}

static void pass_on_modem_lines(UartHost *host)
{
    int lines = 0;

    if (!uart_chip_level(host->chip, UART_PIN_RTS(host->channel))) {
        lines |= CHR_TIOCM_RTS;
    }
    if (!uart_chip_level(host->chip, UART_PIN_DTR(host->channel))) {
        lines |= CHR_TIOCM_DTR;
    }
    if (lines != host->modem_out) {
        host->modem_out = lines;
        qemu_chr_fe_ioctl(&host->chr, CHR_IOCTL_SERIAL_SET_TIOCM, &lines);
    }
}

void uart_host_update(UartHost *host)
{
    UartChip *chip = host->chip;
    UartLine line;

    if (!qemu_chr_fe_backend_connected(&host->chr)) {
        return;
    }
    line = chip->ops->line(chip, host->channel, true);
    uart_rx_set_line(&host->rx, &line);
    uart_rx_enable(&host->rx, is_plugged_in(host));
    line = chip->ops->line(chip, host->channel, false);
    uart_tx_set_line(&host->tx, &line);

    drive_modem_lines(host);
    pass_on_modem_lines(host);
    send_next(host);
}

void uart_host_init(UartHost *host, UartChip *chip, unsigned channel)
{
    host->chip = chip;
    host->channel = channel;
    host->modem_in = MODEM_INPUTS;
    host->modem_out = -1;
    fifo8_create(&host->to_chip, TO_CHIP_SIZE);
    fifo8_create(&host->from_chip, FROM_CHIP_SIZE);
    uart_tx_init(&host->tx, &chip->clocks, &tx_ops, host);
    uart_rx_init(&host->rx, &chip->clocks, &rx_ops, host);
    uart_event_init(&host->poll, poll_modem_lines, NULL, host);
}

void uart_host_realize(UartHost *host)
{
    qemu_chr_fe_set_handlers(&host->chr, can_read, do_read, chardev_event, NULL,
                             host, NULL, true);
    poll_modem_lines(host);
}

void uart_host_finalize(UartHost *host)
{
    fifo8_destroy(&host->to_chip);
    fifo8_destroy(&host->from_chip);
}

static bool fifo_is_valid(const Fifo8 *fifo)
{
    return fifo->head < fifo->capacity && fifo->num <= fifo->capacity;
}

static int host_post_load(void *opaque, int version_id)
{
    UartHost *host = opaque;

    if (!fifo_is_valid(&host->to_chip) || !fifo_is_valid(&host->from_chip)) {
        return -EINVAL;
    }
    if (!fifo8_is_empty(&host->from_chip) && !host->watch) {
        host->watch = qemu_chr_fe_add_watch(&host->chr, G_IO_OUT | G_IO_HUP,
                                            writable, host);
    }
    return 0;
}

const VMStateDescription vmstate_uart_host = {
    .name = "uart-host",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = host_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(tx, UartHost, 1, vmstate_uart_tx, UartTx),
        VMSTATE_STRUCT(rx, UartHost, 1, vmstate_uart_rx, UartRx),
        VMSTATE_STRUCT(poll, UartHost, 1, vmstate_uart_event, UartEvent),
        VMSTATE_FIFO8(to_chip, UartHost),
        VMSTATE_FIFO8(from_chip, UartHost),
        VMSTATE_BOOL(send_break, UartHost),
        VMSTATE_END_OF_LIST()
    }
};
