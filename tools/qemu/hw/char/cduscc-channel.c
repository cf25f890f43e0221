/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A channel of the CDUSCC: its clocks, transmitter, receiver and commands */
#include "qemu/osdep.h"
#include "cduscc-internal.h"

/* No source gives the divisors, so each is the nearest whole number. */
static unsigned brg_divisor(unsigned code)
{
    static const double baud[] = {
        50, 75, 110, 134.5, 150, 200, 300, 600,
        1050, 1200, 2000, 2400, 4800, 9600, 19200, 38400,
    };

    return CDUSCC_NOMINAL_HZ / 16 / baud[code] + 0.5;
}

static void select_clock(const CdusccChannel *ch, bool tx, UartLine *line)
{
    uint8_t timing = cduscc_timing(ch, tx);
    unsigned source = FIELD_EX8(timing, TIMING, SOURCE);
    unsigned pin = FIELD_EX8(timing, TIMING, TRXC) ? CDUSCC_IP_TRXC
                                                   : CDUSCC_IP_RTXC(ch->index);

    line->bit_edges = source == SOURCE_PIN_1X ? UART_1X : UART_16X;
    if (source <= SOURCE_PIN_16X) {
        line->clock = uart_clock_of(UART_SOURCE_IP(pin), 1);
    } else if (source == (tx ? SOURCE_TX_BRG : SOURCE_RX_BRG)) {
        line->clock = uart_clock_of(
            UART_SOURCE_X1, brg_divisor(FIELD_EX8(timing, TIMING, RATE)));
    }
}

static UartParity parity(const CdusccChannel *ch)
{
    bool type = cduscc_field(ch, CMR1, PARITY_TYPE);

    switch (cduscc_field(ch, CMR1, PARITY_MODE)) {
    case WITH_PARITY:
        return type ? UART_PARITY_ODD : UART_PARITY_EVEN;
    case FORCE_PARITY:
        return type ? UART_PARITY_MARK : UART_PARITY_SPACE;
    default:
        return UART_PARITY_NONE;
    }
}

UartLine cduscc_line(const CdusccChannel *ch, bool tx)
{
    unsigned bits = 5 + (tx ? cduscc_field(ch, TPR, BITS)
                            : cduscc_field(ch, RPR, BITS));
    unsigned stop = cduscc_field(ch, TPR, STOP);
    UartLine line = { .format = { bits, parity(ch), 16 } };

    select_clock(ch, tx || cduscc_is_looped(ch), &line);
    if (tx && line.bit_edges == UART_1X) {
        line.format.stop_16ths = stop < 8 ? 16 : 32;
    } else if (tx) {
        line.format.stop_16ths = stop + (stop < 8 && bits > 5 ? 9 : 17);
    }
    return line;
}

static void route(CdusccChannel *ch)
{
    UartChip *chip = &ch->cduscc->chip;
    bool looped = cduscc_is_looped(ch);
    bool txd = ch->tx.shifter.level;
    bool rxd = uart_chip_level(chip, UART_PIN_RXD(ch->index));

    uart_chip_set_output(chip, UART_PIN_TXD(ch->index), looped || txd);
    uart_rx_input(&ch->rx.shifter, looped ? txd : rxd);
}

bool cduscc_tx_ready(const CdusccChannel *ch)
{
    return ch->tx.enabled && ch->tx.fill < ch->cduscc->fifo_depth;
}

static bool tx_may_start(const CdusccChannel *ch)
{
    return ch->tx.fill &&
           !(cduscc_field(ch, TPR, CTS) &&
             uart_chip_level(&ch->cduscc->chip, UART_PIN_CTS(ch->index)));
}

static void tx_poke(CdusccChannel *ch)
{
    CdusccTx *tx = &ch->tx;

    if (uart_tx_busy(&tx->shifter)) {
        return;
    }
    if (tx_may_start(ch)) {
        /* Data changes as the clock falls. */
        uart_tx_shift(&tx->shifter, 1, 0,
                      uart_countdown_edges_to(&tx->shifter.countdown, false));
    } else if (tx->disabling && !tx->fill) {
        tx->enabled = tx->disabling = false;
    }
}

static void tx_done(void *opaque)
{
    CdusccChannel *ch = opaque;
    CdusccTx *tx = &ch->tx;

    if (tx_may_start(ch)) {
        uint8_t data = tx->fifo[0];

        memmove(tx->fifo, tx->fifo + 1, --tx->fill);
        uart_tx_send(&tx->shifter, cduscc_line(ch, true).format, data);
    }
    tx_poke(ch);
    cduscc_update(ch->cduscc);
}

static void tx_output(void *opaque, bool level)
{
    route(opaque);
}

static int64_t tx_deadline(void *opaque)
{
    CdusccChannel *ch = opaque;
    bool can_wait = cduscc_is_looped(ch)
                    ? uart_rx_is_patient(&ch->rx.shifter)
                    : uart_chip_txd_can_wait(&ch->cduscc->chip, ch->index);

    return can_wait ? uart_tx_end_time(&ch->tx.shifter, 0)
                    : ch->tx.shifter.countdown.event.time;
}

void cduscc_tx_load(CdusccChannel *ch, uint8_t data)
{
    CdusccTx *tx = &ch->tx;

    if (!tx->enabled || tx->disabling) {
        cduscc_violation(ch, UART_VIOLATION_TX_DISABLED,
                         "0x%02x loaded into a disabled transmitter", data);
    } else if (!cduscc_tx_ready(ch)) {
        cduscc_violation(ch, UART_VIOLATION_TX_FULL,
                         "0x%02x loaded into a full transmit FIFO", data);
    } else {
        tx->fifo[tx->fill++] = data;
        tx_poke(ch);
    }
}

bool cduscc_rx_ready(const CdusccChannel *ch)
{
    return ch->rx.ready || ch->cduscc->chip.stuck[ch->index].rx_ready;
}

static void rx_show_head(CdusccChannel *ch)
{
    ch->reg[CDUSCC_RSR] |= ch->rx.fifo[0] >> 8;
}

/* No source says what lies above a short character and its parity bit. */
static uint8_t rx_byte(CdusccChannel *ch, UartFormat format, unsigned character)
{
    uint8_t byte = character;

    if (character & UART_CHAR_NINTH && !cduscc_field(ch, RPR, STRIP_PARITY)) {
        byte |= BIT(format.data_bits);
    }
    return byte | uart_chip_junk(&ch->cduscc->chip) << uart_format_bits(format);
}

static void rx_queue(CdusccChannel *ch, UartFormat format, unsigned character)
{
    CdusccRx *rx = &ch->rx;
    uint8_t status = 0;

    if (rx->fill == ch->cduscc->fifo_depth) {
        ch->reg[CDUSCC_RSR] |= RSR_OVERRUN;
        uart_chip_overrun(&ch->cduscc->chip, ch->index);
        return;
    }
    status |= character & UART_CHAR_PARITY_ERROR ? RSR_PARITY : 0;
    status |= character & (UART_CHAR_FRAMING_ERROR | UART_CHAR_BREAK)
              ? RSR_FRAMING : 0;
    status |= (uint8_t)character == ch->reg[CDUSCC_S1R] ? RSR_MATCH : 0;
    rx->fifo[rx->fill++] = status << 8 | rx_byte(ch, format, character);
    if (rx->fill == 1) {
        rx_show_head(ch);
    }
}

static void rx_character(void *opaque, unsigned bits)
{
    CdusccChannel *ch = opaque;
    UartFormat format = cduscc_line(ch, false).format;
    unsigned character = uart_format_decode(format, bits);

    if (character & UART_CHAR_BREAK) {
        ch->reg[CDUSCC_RSR] |= RSR_BREAK;
    }
    if (!(character & UART_CHAR_BREAK) || ch->cduscc->break_character) {
        rx_queue(ch, format, character);
    }
    ch->rx.ready = true;
    cduscc_update(ch->cduscc);
}

uint8_t cduscc_rx_read(CdusccChannel *ch)
{
    CdusccRx *rx = &ch->rx;
    /* RxRDY without a character is a break's. */
    uint8_t data = rx->fill ? rx->fifo[0] : 0;

    if (!cduscc_rx_ready(ch)) {
        cduscc_violation(ch, UART_VIOLATION_RX_EMPTY,
                         "read of an empty receive FIFO");
        return uart_chip_junk(&ch->cduscc->chip);
    }
    if (rx->fill && --rx->fill) {
        memmove(rx->fifo, rx->fifo + 1, rx->fill * sizeof(rx->fifo[0]));
        rx_show_head(ch);
    }
    rx->ready = rx->fill;
    return data;
}

void cduscc_command(CdusccChannel *ch, uint8_t command)
{
    switch (command) {
    case CCR_RESET_TX:
        ch->tx.enabled = ch->tx.disabling = false;
        ch->tx.fill = 0;
        uart_tx_abort(&ch->tx.shifter);
        break;
    case CCR_ENABLE_TX:
        cduscc_check_enable(ch, true);
        ch->tx.enabled = true;
        break;
    case CCR_DISABLE_TX:
        ch->tx.disabling = ch->tx.enabled;
        break;
    case CCR_RESET_RX:
        ch->rx.enabled = ch->rx.ready = false;
        ch->rx.fill = ch->reg[CDUSCC_RSR] = 0;
        break;
    case CCR_ENABLE_RX:
        cduscc_check_enable(ch, false);
        ch->rx.enabled = true;
        break;
    case CCR_DISABLE_RX:
        ch->rx.enabled = false;
        break;
    default:
        cduscc_violation(ch, UART_VIOLATION_UNKNOWN, "command 0x%02x", command);
        break;
    }
}

void cduscc_channel_configure(CdusccChannel *ch)
{
    UartLine tx = cduscc_line(ch, true), rx = cduscc_line(ch, false);
    bool gated = cduscc_field(ch, RPR, DCD) &&
                 uart_chip_level(&ch->cduscc->chip, UART_PIN_DCD(ch->index));

    if (ch->cduscc->chip.stuck[ch->index].tx_clock) {
        tx.clock.divisor = 0;
    }
    uart_tx_set_line(&ch->tx.shifter, &tx);
    uart_rx_set_line(&ch->rx.shifter, &rx);
    uart_rx_enable(&ch->rx.shifter, ch->rx.enabled && !gated);
    tx_poke(ch);
    route(ch);
}

void cduscc_channel_init(Cduscc *s, unsigned index)
{
    static const UartTxOps tx_ops = {
        .output = tx_output, .done = tx_done, .deadline = tx_deadline,
    };
    static const UartRxOps rx_ops = { .character = rx_character };
    CdusccChannel *ch = &s->channel[index];

    ch->cduscc = s;
    ch->index = index;
    uart_tx_init(&ch->tx.shifter, &s->chip.clocks, &tx_ops, ch);
    uart_rx_init(&ch->rx.shifter, &s->chip.clocks, &rx_ops, ch);
}

static bool fifos_are_valid(void *opaque, int version_id)
{
    const CdusccChannel *ch = opaque;

    return MAX(ch->tx.fill, ch->rx.fill) <= ch->cduscc->fifo_depth;
}

const VMStateDescription vmstate_cduscc_channel = {
    .name = "cduscc-channel",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8_ARRAY(reg, CdusccChannel, CDUSCC_CHANNEL_REGISTERS),
        VMSTATE_BOOL(inputs_changed, CdusccChannel),
        VMSTATE_INT64(command_done_edge, CdusccChannel),
        VMSTATE_STRUCT(tx.shifter, CdusccChannel, 1, vmstate_uart_tx, UartTx),
        VMSTATE_UINT8_ARRAY(tx.fifo, CdusccChannel, CDUSCC_CMOS_FIFO),
        VMSTATE_UINT8(tx.fill, CdusccChannel),
        VMSTATE_BOOL(tx.enabled, CdusccChannel),
        VMSTATE_BOOL(tx.disabling, CdusccChannel),
        VMSTATE_STRUCT(rx.shifter, CdusccChannel, 1, vmstate_uart_rx, UartRx),
        VMSTATE_UINT16_ARRAY(rx.fifo, CdusccChannel, CDUSCC_CMOS_FIFO),
        VMSTATE_UINT8(rx.fill, CdusccChannel),
        VMSTATE_BOOL(rx.enabled, CdusccChannel),
        VMSTATE_BOOL(rx.ready, CdusccChannel),
        VMSTATE_VALIDATE("FIFOs in range", fifos_are_valid),
        VMSTATE_END_OF_LIST()
    }
};
