/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's baud rate generator, clock selectors and character formats */
#include "qemu/osdep.h"
#include "duart-internal.h"

/* X1 over the 16X clock, for a rate that 3.6864 MHz makes exactly */
#define B(baud) (230400 / (baud))
/* From the sheet's table of actual 16X clocks */
#define B_110 2096
#define B_134_5 1712
#define B_1050 220
#define B_2000 115
/* No sheet lists these two clocks; the rates are eight times 110 and 134.5. */
#define B_880 (B_110 / 8)
#define B_1076 (B_134_5 / 8)

/* By CSR code, then ACR[7] */
typedef uint16_t BaudTable[DUART_BRG_CODES][2];

static const BaudTable normal = {
    { B(50), B(75) },       { B_110, B_110 },       { B_134_5, B_134_5 },
    { B(200), B(150) },     { B(300), B(300) },     { B(600), B(600) },
    { B(1200), B(1200) },   { B_1050, B_2000 },     { B(2400), B(2400) },
    { B(4800), B(4800) },   { B(7200), B(1800) },   { B(9600), B(9600) },
    { B(38400), B(19200) },
};

static const BaudTable extended_1 = {
    { B(300), B(450) },     { B_110, B_110 },       { B_134_5, B_134_5 },
    { B(1200), B(900) },    { B(1800), B(1800) },   { B(3600), B(3600) },
    { B(7200), B(7200) },   { B_1050, B_2000 },     { B(14400), B(14400) },
    { B(28800), B(28800) }, { B(7200), B(1800) },   { B(57600), B(57600) },
    { B(230400), B(115200) },
};

static const BaudTable extended_2 = {
    { B(4800), B(7200) },     { B_880, B_880 },       { B_1076, B_1076 },
    { B(19200), B(14400) },   { B(28800), B(28800) }, { B(57600), B(57600) },
    { B(115200), B(115200) }, { B_1050, B_2000 },     { B(57600), B(57600) },
    { B(4800), B(4800) },     { B(57600), B(14400) }, { B(9600), B(9600) },
    { B(38400), B(19200) },
};

/* The XR68C681 with an extend bit set. Exar's own table was not to be had. */
static const BaudTable extend_bit = {
    { B(75), B(50) },       { B_110, B_110 },       { B_134_5, B_134_5 },
    { B(150), B(200) },     { B(3600), B(3600) },   { B(14400), B(14400) },
    { B(28800), B(28800) }, { B(57600), B(57600) }, { B(115200), B(115200) },
    { B(4800), B(4800) },   { B(1800), B(7200) },   { B(9600), B(9600) },
    { B(19200), B(38400) },
};

/* Where the SC68C92's Extended I differs */
static const BaudTable doubtful = {
    [0] = { B(50), 0 }, [2] = { 0, B(230400) }, [3] = { B(200), 0 },
};

static unsigned brg_divisor(const DuartChannel *ch, bool tx, unsigned code)
{
    const Duart *s = ch->duart;
    unsigned mode = FIELD_EX8(s->channel[0].mr[0], MR0, BAUD_MODE);
    unsigned set = FIELD_EX8(s->acr, ACR, BRG_SET);

    if (ch->extend[tx]) {
        return extend_bit[code][set];
    }
    if (s->brg_test || (mode & BAUD_EXTENDED_2 && s->variant->has_extended_2)) {
        return extended_2[code][set];
    }
    if (!(mode & BAUD_EXTENDED_1)) {
        return normal[code][set];
    }
    if (s->variant->doubtful_rates && !s->regular_rates &&
        doubtful[code][set]) {
        return doubtful[code][set];
    }
    return extended_1[code][set];
}

static unsigned clock_pin(const DuartChannel *ch, bool tx)
{
    if (tx) {
        return ch->index ? 5 : 3;
    }
    return ch->index ? ch->duart->variant->rxb_clock_pin : 4;
}

static UartParity parity(uint8_t mr1)
{
    bool type = FIELD_EX8(mr1, MR1, PARITY_TYPE);

    switch (FIELD_EX8(mr1, MR1, PARITY_MODE)) {
    case WITH_PARITY:
        return type ? UART_PARITY_ODD : UART_PARITY_EVEN;
    case FORCE_PARITY:
        return type ? UART_PARITY_MARK : UART_PARITY_SPACE;
    case NO_PARITY:
        return UART_PARITY_NONE;
    default:
        return UART_PARITY_TAG;
    }
}

static unsigned stop_16ths(const DuartChannel *ch, unsigned bit_edges)
{
    unsigned code = FIELD_EX8(ch->mr[2], MR2, STOP);
    /* Exar's sheet does not lengthen the stop bit of 5-bit characters. */
    bool longer = !FIELD_EX8(ch->mr[1], MR1, BITS) && !ch->duart->variant->exar;

    if (bit_edges == UART_1X) {
        return code < 8 ? 16 : 32;
    }
    return code + (code < 8 && !longer ? 9 : 17);
}

static UartLine make_line(const DuartChannel *ch, bool tx_clock)
{
    unsigned code = tx_clock ? FIELD_EX8(ch->csr, CSR, TX)
                             : FIELD_EX8(ch->csr, CSR, RX);
    UartLine line = {
        .format.data_bits = 5 + FIELD_EX8(ch->mr[1], MR1, BITS),
        .format.parity = parity(ch->mr[1]),
        .bit_edges = code == CSR_PIN_1X ? UART_1X : UART_16X,
    };

    line.format.stop_16ths = stop_16ths(ch, line.bit_edges);
    if (code < CSR_TIMER) {
        line.clock = uart_clock_of(UART_SOURCE_X1,
                                   brg_divisor(ch, tx_clock, code));
    } else if (code == CSR_TIMER) {
        line.clock = duart_ct_output(ch->duart);
    } else if (clock_pin(ch, tx_clock) != DUART_NO_PIN) {
        line.clock = uart_clock_of(UART_SOURCE_IP(clock_pin(ch, tx_clock)), 1);
    }
    return line;
}

UartLine duart_selected_line(const DuartChannel *ch, bool tx)
{
    return make_line(ch, tx);
}

UartLine duart_line(const DuartChannel *ch, bool tx)
{
    UartLine line = make_line(ch, duart_mode(ch) == MODE_LOCAL_LOOP ||
                                  (tx && !duart_is_echoing(ch)));

    if (tx && ch->duart->chip.stuck[ch->index].tx_clock) {
        line.clock.divisor = 0;
    }
    return line;
}
