/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the SC28L92 and TL28L92 differ from the SC26C92 */
#include "qemu/osdep.h"
#include "rig.h"

/* The size is in channel A's MR0, for both channels. */
static void set_deep_mr0(uint8_t mr0)
{
    int under_test = port;

    port = 0;
    set_mr0(MR0_DEEP);
    port = under_test;
    set_mr0(port ? mr0 : mr0 | MR0_DEEP);
}

static void assert_depth(int depth)
{
    for (int i = 0; i < 2; i++) {
        assert_int(CALL(PEEK, i, PEEK_RX_DEPTH), depth);
        assert_int(CALL(PEEK, i, PEEK_TX_DEPTH), depth);
    }
}

CHIP_TEST(depth_after_reset, ANY_28L92)
{
    set_deep_mr0(0);
    CALL(FAULT, 0, FAULT_RESET, true);
    assert_depth(chip_is(TL28L92) ? 16 : 8);
    command(POINT_MR0);
    assert_hex(rd(MR), chip_is(TL28L92) ? MR0_DEEP : 0);
}

CHIP_TEST(shallow_after_reset, TL28L92, "deep-at-reset=off")
{
    CALL(FAULT, 0, FAULT_RESET, true);
    assert_depth(8);
}

PORT_TEST(deep_receive_levels, ANY_28L92)
{
    static const int levels[] = { 1, 8, 12, 16 };

    for (int code = 0; code < 4; code++) {
        reset_port();
        set_deep_mr0(code / 2 << 6);
        open_port(MR1_8N | code % 2 << 6, MR2_1_STOP, CSR_9600);
        if (levels[code] > 1) {
            far_send_run(0, levels[code] - 1);
        }
        assert_isr(ISR_RX, false);
        far_send_run(levels[code] - 1, 1);
        assert_isr(ISR_RX, true);
        assert_rx_status(code == 3 ? RXRDY | FFULL : RXRDY);
    }
    far_send_run(16, 2);
    for (int i = 0; i <= 16; i++) {
        assert_received(i < 16 ? i : 17, 0);
    }
    assert_rx_status(OE);
}

static void check_transmit_levels(const int *levels)
{
    for (int code = 0; code < 4; code++) {
        reset_port();
        set_deep_mr0(code << 4);
        command(TX_ON);
        for (int room = 16; room; room--) {
            assert_isr(ISR_TX, room >= levels[code]);
            wr(FIFO, room);
        }
        assert_tx_status(0);
    }
    wait_bits(161);
    for (int room = 16; room; room--) {
        assert_sent(room);
    }
}

PORT_TEST(deep_transmit_levels, ANY_28L92)
{
    check_transmit_levels((const int[]) { 16, 8, 12, 1 });
}

PORT_TEST(resize_with_data, SC28L92)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    set_deep_mr0(0);
    open_8n1();
    far_send_run(0, 12);
    set_deep_mr0(MR0_WATCHDOG);
    assert_no_violation();
    wait_ns(US);
    wr(CRA, POINT_MR0);
    wr(0, 0);
    assert_violation(UNKNOWN);
    assert_rx_status(RXRDY | FFULL);
}

static void receive_level_waits(bool for_cpu)
{
    open_port(MR1_8N | MR1_RXINT, MR2_1_STOP, CSR_9600);
    far_send('a');
    set_mode(MR1_8N, MR2_1_STOP);
    rig_migrate();
    assert_isr(ISR_RX, false);
    far_send('b');
    assert_isr(ISR_RX, !for_cpu);
    rd(FIFO);
    assert_isr(ISR_RX, true);
}

static void transmit_level_waits(bool for_cpu)
{
    rig_intercept_irqs();
    wr(IMR, ISR_TX);
    for (int i = 0; i < 4; i++) {
        wr(FIFO, i);
    }
    set_mr0(0x30);
    assert_isr(ISR_TX, false);
    /* The first character leaves the FIFO. */
    wait_bits(1.3);
    assert_int(qtest_get_irq(qts, 0), !for_cpu);
    wr(FIFO, 4);
    assert_isr(ISR_TX, true);
}

CHIP_TEST(level_waits_for_an_access, SC28L92)
{
    receive_level_waits(false);
    transmit_level_waits(false);
}

CHIP_TEST(level_waits_for_the_cpu, SC28L92, "level-needs-cpu=on")
{
    receive_level_waits(true);
    transmit_level_waits(true);
}

CHIP_TEST(motorola_pins, ANY_28L92, "motorola-bus=on")
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    assert_hex(rd(IVR), 0x0f);
    drive(IP(5), false);
    drive(IP(6), false);
    assert_hex(rd(IPR), 0xdf);

    open_port(MR1_8N, MR2_1_STOP, CSR_16X);
    port = 1;
    open_port(MR1_8N, MR2_1_STOP, 0xbe);
    assert_no_violation();
    open_port(MR1_8N, MR2_1_STOP, CSR_16X);
    assert_violation(UNKNOWN);
}

PORT_TEST(multidrop_is_withdrawn, ANY_28L92)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    set_mode(MR1_8_BITS | MR1_DATA, MR2_1_STOP);
    assert_int(new_violations(VIOLATION_RESERVED_VALUE), chip_is(TL28L92));
}

CHIP_TEST(reported_transmit_levels, ANY_28L92, "reported-faults=on")
{
    check_transmit_levels(chip_is(TL28L92) ? (const int[]) { 1, 8, 12, 16 }
                                           : (const int[]) { 16, 8, 12, 1 });
}

PORT_TEST(reported_early_rts, ANY_28L92, "reported-faults=on")
{
    int64_t start;

    open_port(MR1_8N, MR2_1_STOP | MR2_RTS, CSR_9600);
    command(ASSERT_RTS);
    watch(RTS);
    wr(FIFO, 'a');
    wr(FIFO, 'b');
    wait_bits(2);
    command(TX_OFF);
    wait_bits(25);
    assert_sent('a');
    assert_sent('b');
    start = result[1];
    assert_near(next_edge(RTS, true) - start,
                (chip_is(TL28L92) ? 9 : 11) * BIT_NS, 2);
}

static bool times_out(uint8_t acr)
{
    open_8n1();
    wr(ACR, acr);
    set_preset(20);
    command(TIMEOUT_ON);
    far_send('a');
    wait_bits(25);
    return rd(ISR) & ISR_COUNTER;
}

CHIP_TEST(timeout_on_the_transmit_clock, TL28L92)
{
    g_assert_true(times_out(COUNTER_TXCA));
}

CHIP_TEST(reported_timeout, ANY_28L92, "reported-faults=on")
{
    assert_int(times_out(COUNTER_TXCA), !chip_is(TL28L92));
    g_assert_true(times_out(COUNTER_X1_16));
}
