/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Echo, the two loopbacks and multidrop */
#include "qemu/osdep.h"
#include "rig.h"

/* Errors pass through as they came, on the receiver's clock, a bit later. */
static void check_retransmission(uint8_t mode)
{
    int64_t start;

    open_port(MR1_8_BITS | MR1_EVEN, MR2_1_STOP | mode, 0xb0);
    command(TX_OFF);
    far_format(9600, 8, PARITY_EVEN);
    start = now();
    far_send('c');
    assert_sent('c');
    assert_within(result[1] - start, BIT_NS - TICK_NS, BIT_NS + TICK_NS);
    far_send('c' | CHAR_PARITY_ERROR);
    assert_sent('c' | CHAR_NINTH | CHAR_PARITY_ERROR);
    far_send('c' | CHAR_FRAMING_ERROR);
    wait_bits(12);
    assert_sent('c' | CHAR_FRAMING_ERROR);
}

static void check_break_is_echoed(void)
{
    command(RESET_RX);
    command(RX_ON);
    far_level(false, 30);
    wait_bits(29);
    g_assert_false(level(TXD));
    wait_bits(3);
    g_assert_true(level(TXD));
}

PORT_TEST(echo, SC26C92 | SCN68681 | XR88C92)
{
    check_retransmission(MR2_ECHO);
    assert_received('c', 0);
    assert_received('c', PE);
    assert_received('c', FE);
    check_break_is_echoed();
    assert_isr(ISR_BREAK, true);

    command(TX_ON);
    assert_tx_status(0);
    assert_isr(ISR_TX, false);
}

PORT_TEST(remote_loopback, SC26C92 | SCN68681 | XR88C92)
{
    check_retransmission(MR2_REMOTE);
    assert_rx_status(0);
    check_break_is_echoed();
    assert_rx_status(0);
    assert_isr(ISR_BREAK, false);
}

CHIP_TEST(echo_of_a_low_stop_bit, SC26C92)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_ECHO, CSR_9600);
    /* The line rises on either side of each thing that the receiver does. */
    for (double low = 0.6; low < 1.45; low += 0.05) {
        int64_t fall;

        far_level(false, 1);
        far_level(true, 8);
        far_level(false, low);
        wait_bits(5);
        watch(TXD);
        wait_bits(20);
        fall = next_edge(TXD, false);
        assert_near(next_edge(TXD, true) - fall, BIT_NS, 2);
    }
}

CHIP_TEST(remote_loopback_cannot_overrun, SC26C92)
{
    open_8n1();
    far_send_run(0, 9);
    wr(MR, MR2_1_STOP | MR2_REMOTE);
    far_send('a');
    assert_rx_status(RXRDY | FFULL);
}

CHIP_TEST(echo_needs_the_receiver, SC26C92)
{
    static const uint8_t formats[] = { MR1_8N, MR1_8_BITS | MR1_DATA };

    watch(TXD);
    for (int i = 0; i < ARRAY_SIZE(formats); i++) {
        set_mode(formats[i], MR2_1_STOP | MR2_ECHO);
        far_send('a');
        assert_no_edge(TXD);
    }
}

CHIP_TEST(mode_changes_at_once, SC26C92)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_ECHO, CSR_9600);
    CALL(SEND, port, 0);
    wait_bits(5);
    g_assert_false(level(TXD));
    wr(MR, MR2_1_STOP);
    g_assert_true(level(TXD));

    wr(FIFO, 0);
    wait_bits(3);
    g_assert_false(level(TXD));
    wr(MR, MR2_1_STOP | MR2_LOCAL);
    g_assert_true(level(TXD));
}

CHIP_TEST(leaving_echo_finishes_the_stop_bit, SC26C92)
{
    for (double bits = 9.6; bits < 10.9; bits += 0.3) {
        int64_t end;

        open_port(MR1_8N, MR2_1_STOP | MR2_ECHO, CSR_9600);
        CALL(SEND, port, 0);
        wait_bits(bits);
        wr(MR, MR2_1_STOP);
        wr(FIFO, 'b');
        wait_bits(15);
        assert_sent(0);
        end = result[2];
        assert_sent('b');
        assert_near((int64_t)result[1], end, 3);
    }
}

PORT_TEST(local_loopback, ALL)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_LOCAL, 0x0b);
    watch(TXD);
    wr(FIFO, 'a');
    far_send('x');
    assert_received('a', 0);
    assert_rx_status(0);
    assert_no_edge(TXD);

    command(RX_OFF);
    wr(FIFO, 'b');
    wait_bits(12);
    assert_rx_status(chip_is(PHILIPS) ? RXRDY : 0);
}

static void open_multidrop(void)
{
    open_port(MR1_8_BITS | MR1_DATA, MR2_1_STOP, CSR_9600);
    far_format(9600, 8, PARITY_TAG);
}

PORT_TEST(multidrop_receive, WITH_MULTIDROP)
{
    open_multidrop();
    far_send('a');
    far_send('b' | CHAR_NINTH);
    assert_received('a', 0);
    assert_received('b', PE);

    command(RX_OFF);
    far_send('c');
    assert_rx_status(0);
    far_send('d' | CHAR_NINTH | CHAR_FRAMING_ERROR);
    assert_isr(ISR_RX, true);
    assert_received('d', PE | FE);

    /* Waking up does not disturb the character that has begun. */
    wait_bits(12);
    CALL(SEND, port, 'e');
    wait_bits(3);
    command(RX_ON);
    wait_bits(9);
    assert_received('e', 0);
}

CHIP_TEST(multidrop_asleep_sees_break_and_overrun, WITH_MULTIDROP)
{
    open_multidrop();
    command(RX_OFF);
    far_level(false, 12);
    wait_bits(14);
    assert_isr(ISR_BREAK, true);
    for (int i = 0; i <= chip->rx_depth; i++) {
        far_send(CHAR_NINTH);
    }
    assert_hex(rd(SR) & (RB | OE), RB | OE);
}

PORT_TEST(multidrop_send, WITH_MULTIDROP)
{
    open_multidrop();
    for (int waits = 0; waits < 2; waits++) {
        set_mode(MR1_8_BITS | MR1_ADDRESS, MR2_1_STOP);
        wr(FIFO, 'a');
        wait_bits(waits ? 2 : 0.5);
        set_mode(MR1_8_BITS | MR1_DATA, MR2_1_STOP);
        wait_bits(1);
        wr(FIFO, 'b');
        wait_bits(24);
        /* Only Exar's FIFO holds the tag. */
        assert_sent(waits || chip_is(EXAR) ? 'a' | CHAR_NINTH : 'a');
        assert_sent('b');
    }
}

CHIP_TEST(multidrop_and_reset, WITH_MULTIDROP)
{
    open_multidrop();
    far_send('a');
    command(RESET_RX);
    assert_rx_status(chip_is(LIKE_68681) ? RXRDY : 0);
}
