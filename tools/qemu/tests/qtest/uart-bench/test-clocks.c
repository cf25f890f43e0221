/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The baud rate generator, and clocks from the timer and from pins */
#include "qemu/osdep.h"
#include "rig.h"

#define CODES 13

/* Table 5: normal, extended I and extended II, each in sets 1 and 2 */
static const double rates[CODES][6] = {
    { 50, 75, 300, 450, 4800, 7200 },
    { 110, 110, 110, 110, 880, 880 },
    { 134.5, 134.5, 134.5, 134.5, 1076, 1076 },
    { 200, 150, 1200, 900, 19200, 14400 },
    { 300, 300, 1800, 1800, 28800, 28800 },
    { 600, 600, 3600, 3600, 57600, 57600 },
    { 1200, 1200, 7200, 7200, 115200, 115200 },
    { 1050, 2000, 1050, 2000, 1050, 2000 },
    { 2400, 2400, 14400, 14400, 57600, 57600 },
    { 4800, 4800, 28800, 28800, 4800, 4800 },
    { 7200, 1800, 7200, 1800, 57600, 14400 },
    { 9600, 9600, 57600, 57600, 9600, 9600 },
    { 38400, 19200, 230400, 115200, 38400, 19200 },
};

/* Table 6, in per cent */
static double rate_error(double baud)
{
    return baud == 110 || baud == 880 ? -0.069 :
           baud == 134.5 || baud == 1076 ? 0.059 :
           baud == 1050 ? -0.260 : baud == 2000 ? 0.175 : 0;
}

/* Sends a byte each way, and gives the rate seen on TxD. */
static double exchange_at(uint8_t csr, double baud)
{
    int64_t start;

    open_port(MR1_8N, MR2_1_STOP, csr);
    far_format(baud, 8, PARITY_NONE);
    watch(TXD);
    wr(FIFO, 0);
    CALL(SEND, port, 0x55);
    wait_ns(13e9 / baud);
    assert_received(0x55, 0);
    reset_port();
    start = next_edge(TXD, false);
    return 9e9 / (next_edge(TXD, true) - start);
}

static void check_rate(uint8_t csr, double baud)
{
    assert_near((exchange_at(csr, baud) / baud - 1) * 100, rate_error(baud),
                0.008);
}

static double sc68c92_rate(int code, int column)
{
    return code == 0 && column == 2 ? 50 : code == 2 && column == 3 ? 230400 :
           code == 3 && column == 2 ? 200 : rates[code][column];
}

static void check_table(int table)
{
    for (int column = 2 * table; column < 2 * table + 2; column++) {
        wr(ACR, column % 2 ? ACR_SET_2 : 0);
        for (int code = 0; code < CODES; code++) {
            port = code % 2;
            check_rate(0x11 * code, chip_is(SC68C92)
                       ? sc68c92_rate(code, column) : rates[code][column]);
        }
    }
    port = 0;
}

CHIP_TEST(normal_rates, ALL)
{
    check_table(0);
}

CHIP_TEST(extended_1_rates, WITH_MR0)
{
    set_mr0(MR0_EXTENDED_1);
    check_table(1);
}

CHIP_TEST(regular_rates, SC68C92, "regular-rates=on")
{
    set_mr0(MR0_EXTENDED_1);
    check_rate(0x00, 300);
    check_rate(0x33, 1200);
}

CHIP_TEST(extended_2_rates, SC26C92 | ANY_28L92 | EXAR)
{
    set_mr0(MR0_EXTENDED_2);
    check_table(2);
}

CHIP_TEST(brg_test, WITH_BRG_TEST)
{
    rd(CRA);
    check_table(2);
    rd(CRA);
    check_rate(0x66, 1200);
}

CHIP_TEST(reset_ends_brg_test, SCN68681, "boot-brg-test=on")
{
    check_rate(0x66, 115200);
    CALL(FAULT, 0, FAULT_RESET, true);
    rig_prepare();
    check_rate(0x66, 1200);
}

CHIP_TEST(no_brg_test, MC68681 | XR68C681, "boot-brg-test=on")
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    rd(CRA);
    assert_int(new_violations(VIOLATION_RESERVED_READ), chip_is(MC68681));
    check_rate(0x66, 1200);
    rd(CRA);
    assert_int(new_violations(VIOLATION_RESERVED_READ), chip_is(MC68681));
    check_rate(0x66, 1200);
}

CHIP_TEST(extend_bit_rates, XR68C681)
{
    static const double extended[2][CODES] = {
        { 75, 110, 134.5, 150, 3600, 14400, 28800, 57600, 115200, 4800, 1800,
          9600, 19200 },
        { 50, 110, 134.5, 200, 3600, 14400, 28800, 57600, 115200, 4800, 7200,
          9600, 38400 },
    };

    for (port = 0; port < 2; port++) {
        command(SET_RX_X);
        command(SET_TX_X);
    }
    for (int set = 0; set < 2; set++) {
        wr(ACR, set ? ACR_SET_2 : 0);
        for (int code = 0; code < CODES; code++) {
            port = code % 2;
            check_rate(0x11 * code, extended[set][code]);
        }
    }
}

CHIP_TEST(rates_follow_x1, SC26C92, "clock-frequency=7372800")
{
    check_rate(CSR_9600, 19200);
}

PORT_TEST(split_rates, SC26C92)
{
    open_port(MR1_8N, MR2_1_STOP, 0xb9);
    far_send('a');
    assert_received('a', 0);
    far_format(4800, 8, PARITY_NONE);
    wr(FIFO, 'b');
    wait_bits(22);
    assert_sent('b');
}

PORT_TEST(timer_rates, ALL)
{
    start_ct(TIMER_X1, 2);
    check_rate(CSR_TIMER, 57600);
    start_ct(TIMER_X1, 26);
    check_rate(CSR_TIMER, 3686400.0 / 32 / 26);
    start_ct(TIMER_X1_16, 300);
    check_rate(CSR_TIMER, 24);
    if (chip_is(EXAR)) {
        start_ct(TIMER_X1, 1);
        check_rate(CSR_TIMER, 115200);
    }
}

static unsigned tx_clock_pin(void)
{
    return IP(port ? 5 : 3);
}

static unsigned rx_clock_pin(void)
{
    return IP(!port ? 4 : chip_is(ON_68000_BUS) ? 2 : 6);
}

PORT_TEST(pins_at_16x, ALL)
{
    CALL(TOGGLE, tx_clock_pin(), 16 * 31250);
    CALL(TOGGLE, rx_clock_pin(), 16 * 31250);
    check_rate(CSR_16X, 31250);
}

CHIP_TEST(oscillators_at_16x, SC26C92, "ip3-hz=16000000,ip4-hz=16000000")
{
    check_rate(CSR_16X, 1000000);
}

PORT_TEST(transmit_at_1x, ALL)
{
    /* Two characters of 0x0d, with one stop bit and then with two */
    static const unsigned frames[] = { 0x21a | 0x21a << 10 | 3 << 20,
                                       0x61a | 0x61a << 11 };

    for (int two = 0; two < 2; two++) {
        unsigned bits = 0;
        int loaded = 0;

        open_port(MR1_8N, two ? 0x8 : 0x0, CSR_1X);
        for (int i = 0; i < 22; i++) {
            if (loaded < 2 && rd(SR) & TXRDY) {
                wr(FIFO, 0x0d);
                loaded++;
            }
            drive(tx_clock_pin(), false);
            bits |= level(TXD) << i;
            drive(tx_clock_pin(), true);
            assert_int(level(TXD), bits >> i);
        }
        assert_hex(bits, frames[two]);
    }
}

/* Each bit is on RxD only while the clock rises. */
PORT_TEST(receive_at_1x, ALL)
{
    unsigned frame = 0x200 | 'a' << 1;

    open_port(MR1_8N, MR2_1_STOP, CSR_1X);
    for (int i = 0; i < 10; i++) {
        assert_rx_status(0);
        drive(rx_clock_pin(), false);
        drive(RXD, frame >> i & 1);
        drive(rx_clock_pin(), true);
        drive(RXD, !(frame >> i & 1));
    }
    assert_received('a', 0);
}

CHIP_TEST(samples_as_the_16x_clock_rises, SC26C92)
{
    open_port(MR1_8N, MR2_1_STOP, CSR_16X);
    drive(RXD, false);
    for (int i = 0; i < 16 * 10; i++) {
        drive(rx_clock_pin(), false);
        drive(RXD, i >= 16);
        drive(rx_clock_pin(), true);
        drive(RXD, false);
    }
    assert_received(0xff, 0);
}

CHIP_TEST(clock_changed_in_a_character, SC26C92)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    command(TX_ON);
    watch(TXD);
    wr(FIFO, 0);
    wait_bits(1);
    wait_until(next_edge(TXD, false) + 5 * BIT_NS);
    wr(CSR, CSR_4800);
    assert_violation(LIVE_RATE);
    wait_bits(7.8);
    g_assert_false(level(TXD));
    wait_bits(0.4);
    g_assert_true(level(TXD));
}
