/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The transmitter */
#include "qemu/osdep.h"
#include "rig.h"

PORT_TEST(status, ALL)
{
    int64_t start;

    assert_tx_status(0);
    command(TX_ON);
    assert_tx_status(TXRDY | TXEMT);
    watch(TXD);
    for (int i = 0; i < chip->tx_depth; i++) {
        assert_hex(rd(SR) & TXRDY, TXRDY);
        wr(FIFO, i);
        assert_hex(rd(SR) & TXEMT, 0);
    }
    wait_bits(0.5);
    start = next_edge(TXD, false);

    /* The first character leaves the FIFO as its start bit ends. */
    wait_until(start + BIT_NS - US);
    assert_tx_status(0);
    wait_ns(2 * US);
    assert_tx_status(TXRDY);
    wait_until(start + 10 * chip->tx_depth * BIT_NS - US);
    assert_tx_status(TXRDY);
    wait_ns(2 * US);
    assert_tx_status(TXRDY | TXEMT);
    for (int i = 0; i < chip->tx_depth; i++) {
        assert_sent(i);
    }
}

/* The pin's level in the middle of each bit, without the tester's receiver */
static unsigned sample_frame(uint8_t data, int bits)
{
    unsigned frame = 0;

    wr(FIFO, data);
    wait_bits(0.65);
    for (int i = 0; i < bits; i++) {
        frame |= level(TXD) << i;
        wait_bits(1);
    }
    wait_bits(2);
    return frame;
}

PORT_TEST(formats, SC26C92)
{
    /* The parity bit after an even, and an odd, number of ones */
    static const int modes[][3] = {
        { MR1_EVEN, 0, 1 }, { MR1_ODD, 1, 0 }, { MR1_SPACE, 0, 0 },
        { MR1_MARK, 1, 1 }, { MR1_NONE, 1, 1 }, { MR1_NONE | MR1_ODD, 1, 1 },
    };

    for (int bits = 5; bits <= 8; bits++) {
        for (int i = 0; i < ARRAY_SIZE(modes); i++) {
            open_port(modes[i][0] | (bits - 5), MR2_1_STOP, CSR_9600);
            for (int data = 0xe2; data <= 0xe3; data++) {
                unsigned sent = data & ((1 << bits) - 1);
                unsigned parity = modes[i][1 + __builtin_parity(sent)];

                assert_hex(sample_frame(data, bits + 3),
                           (sent | parity << bits | 2 << bits) << 1);
            }
        }
    }
}

CHIP_TEST(stop_bits, SC26C92 | XR88C92)
{
    static const double lengths[] = {
        0.563, 0.625, 0.688, 0.750, 0.813, 0.875, 0.938, 1.000,
        1.563, 1.625, 1.688, 1.750, 1.813, 1.875, 1.938, 2.000,
    };

    for (int size = 0; size < 2; size++) {
        for (int code = 0; code < 16; code++) {
            bool longer = !size && code < 8 && chip_is(PHILIPS);
            int64_t stop;

            open_port(MR1_NONE | size, code, CSR_9600);
            wr(FIFO, 0);
            wr(FIFO, 0);
            wait_bits(1);
            watch(TXD);
            wait_bits(20);
            stop = next_edge(TXD, true);
            assert_near((next_edge(TXD, false) - stop) / BIT_NS,
                        lengths[code] + (longer ? 0.5 : 0), 0.001);
        }
    }
}

PORT_TEST(interrupt_levels, ALL)
{
    static const int small[] = { 8, 4, 6, 1 }, large[] = { 16, 6, 12, 1 };

    for (int code = 0; code < (chip_is(WITH_MR0) ? 4 : 1); code++) {
        int wanted = chip_is(LIKE_68681) ? 1 :
                     (chip_is(XR88C192) ? large : small)[code];

        reset_port();
        if (chip_is(WITH_MR0)) {
            set_mr0(code << 4);
        }
        assert_isr(ISR_TX, false);
        command(TX_ON);
        for (int room = chip->tx_depth; room; room--) {
            assert_isr(ISR_TX, room >= wanted);
            wr(FIFO, 0);
        }
        wait_bits(10 * (wanted - 1) + 1);
        assert_isr(ISR_TX, false);
        wait_bits(0.3);
        assert_isr(ISR_TX, true);
    }
}

static void send_two_and_disable(void)
{
    wr(FIFO, 'a');
    wait_bits(2);
    wr(FIFO, 'b');
    command(TX_OFF);
}

PORT_TEST(disable, ALL & ~XR68C681)
{
    open_8n1();
    send_two_and_disable();
    assert_tx_status(0);
    wait_bits(30);
    assert_tx_status(0);
    assert_isr(ISR_TX, false);
    assert_sent('a');
    if (chip_is(EXAR)) {
        assert_nothing_sent();
        command(TX_ON);
        wait_bits(11);
    }
    assert_sent('b');
    command(TX_ON);
    assert_tx_status(TXRDY | TXEMT);
}

CHIP_TEST(enable_while_draining, SC26C92)
{
    open_8n1();
    send_two_and_disable();
    command(TX_ON);
    assert_tx_status(TXRDY);
}

/* Whether a character survives a disable that comes @bits after its load */
static bool survives_disable(double bits)
{
    command(TX_ON);
    wr(FIFO, 'a');
    wait_bits(bits);
    wr(CR, TX_OFF);
    /* The next try finds the clock at another phase. */
    wait_bits(13.14);
    return next_sent() == 'a';
}

PORT_TEST(disable_race, PHILIPS & ~XR68C681)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    for (int i = 0; i < 8; i++) {
        g_assert_false(survives_disable(2.95 / 16));
        assert_violation(TX_DISABLE_RACE);
        g_assert_true(survives_disable(3.05 / 16));
    }
}

CHIP_TEST(disable_race_at_1x, SC26C92, "ip3-hz=9600")
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    wr(CSR, CSR_1X);
    for (int i = 0; i < 8; i++) {
        g_assert_false(survives_disable(0.95));
        assert_violation(TX_DISABLE_RACE);
        g_assert_true(survives_disable(1.05));
    }
}

CHIP_TEST(disable_race_in_turnaround, PHILIPS)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    set_mode(MR1_8N, MR2_1_STOP | MR2_RTS);
    assert_int(survives_disable(1), !chip_is(LIKE_68681));
    assert_int(new_violations(VIOLATION_TX_DISABLE_RACE), chip_is(LIKE_68681));
    g_assert_true(survives_disable(1.2));
}

CHIP_TEST(no_disable_race, XR88C92)
{
    g_assert_false(survives_disable(0.01));
    command(TX_ON);
    wait_bits(11);
    assert_sent('a');
}

PORT_TEST(reset, ALL)
{
    open_8n1();
    wr(FIFO, 0);
    wait_bits(4.1);
    wr(FIFO, 0);
    command(RESET_TX);
    g_assert_true(level(TXD));
    assert_tx_status(0);
    assert_isr(ISR_TX, false);
    command(TX_ON);
    assert_tx_status(TXRDY | TXEMT);
    wait_bits(30);
    assert_sent(0xf8);
    assert_nothing_sent();
}

PORT_TEST(break_when_idle, ALL)
{
    int64_t asked, ended;

    open_8n1();
    watch(TXD);
    command(START_BREAK);
    asked = now();
    wait_bits(30);
    assert_within(next_edge(TXD, false) - asked, 0, 2 * BIT_NS);
    wr(FIFO, 'a');
    wait_bits(30);
    assert_no_edge(TXD);

    command(STOP_BREAK);
    asked = now();
    wait_bits(15);
    ended = next_edge(TXD, true);
    assert_within(ended - asked, 0, 2 * BIT_NS);
    assert_near(next_edge(TXD, false) - ended, BIT_NS, 2);
    assert_sent(CHAR_BREAK);
    assert_sent('a');
}

CHIP_TEST(break_waits_for_data, ALL)
{
    open_8n1();
    wr(FIFO, 'a');
    wait_bits(2);
    command(START_BREAK);
    wr(FIFO, 'b');
    wait_bits(30);
    assert_sent('a');
    assert_sent('b');
    assert_sent(CHAR_BREAK);
    command(RESET_TX);
    g_assert_true(level(TXD));
}

CHIP_TEST(break_behind_cts, ALL)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_CTS, CSR_9600);
    wr(FIFO, 'a');
    command(START_BREAK);
    wait_bits(30);
    assert_int(level(TXD), chip_is(PHILIPS));
}

PORT_TEST(cts, ALL)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_CTS, CSR_9600);
    drive(IP(!port), false);
    wr(FIFO, 'a');
    wait_bits(20);
    assert_nothing_sent();

    drive(CTS, false);
    wait_bits(2);
    wr(FIFO, 'b');
    drive(CTS, true);
    wait_bits(30);
    assert_sent('a');
    assert_nothing_sent();
    assert_hex(rd(SR) & TXEMT, 0);

    wr(MR, MR2_1_STOP);
    wait_bits(11);
    assert_sent('b');
}

static void open_for_turnaround(void)
{
    wr(SOPR, 1 << port);
    open_port(MR1_8N, MR2_2_STOP | MR2_RTS, CSR_9600);
    watch(RTS);
}

PORT_TEST(turnaround, ALL & ~XR68C681)
{
    int64_t start;

    open_for_turnaround();
    send_two_and_disable();
    wait_bits(30);
    assert_sent('a');
    assert_sent('b');
    start = result[1];
    assert_near(next_edge(RTS, true) - start,
                (chip_is(EXAR) ? 11 : 12) * BIT_NS, 2);
    assert_hex(CALL(PEEK, 0, PEEK_OPR), 0);
}

CHIP_TEST(turnaround_waits_for_a_new_message, SC26C92)
{
    open_for_turnaround();
    send_two_and_disable();
    wait_bits(20.3);
    command(TX_ON);
    wr(FIFO, 'c');
    wait_bits(0.3);
    command(TX_OFF);
    wait_bits(11);
    assert_no_edge(RTS);
    wait_bits(2);
    g_assert_true(level(RTS));
}

static bool late_disable_negates_rts(void)
{
    open_for_turnaround();
    wr(FIFO, 'a');
    wait_bits(20);
    assert_no_edge(RTS);
    command(TX_OFF);
    wait_bits(2);
    return level(RTS);
}

CHIP_TEST(late_disable_keeps_rts, ALL)
{
    g_assert_false(late_disable_negates_rts());
}

CHIP_TEST(late_disable_negates_rts, SC26C92, "late-disable-negates-rts=on")
{
    g_assert_true(late_disable_negates_rts());
}

CHIP_TEST(turnaround_strands_fifo, XR88C92, "turnaround-drains=off")
{
    open_for_turnaround();
    send_two_and_disable();
    wait_bits(30);
    assert_sent('a');
    assert_nothing_sent();
    assert_no_edge(RTS);
}
