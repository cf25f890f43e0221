/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the data sheets forbid */
#include "qemu/osdep.h"
#include "rig.h"

static void declare(void)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
}

PORT_TEST(command_spacing, ALL)
{
    declare();
    command(RESET_ERRORS);
    wait_ns(3 * X1_NS + 1);
    wr(CR, RESET_ERRORS);
    wr(CR ^ 8, RESET_ERRORS);
    assert_no_violation();
    wait_ns(2.9 * X1_NS);
    wr(CR, RESET_ERRORS);
    assert_int(new_violations(VIOLATION_COMMAND_SPACING), chip_is(PHILIPS));
    wr(CR, RX_ON);
    assert_int(new_violations(VIOLATION_COMMAND_SPACING),
               chip_is(SC68C92 | LIKE_68681));
}

CHIP_TEST(command_gap, SC26C92, "command-gap=3")
{
    declare();
    command(RESET_ERRORS);
    wait_ns(1.6 * X1_NS);
    wr(CR, RESET_ERRORS);
    assert_no_violation();
    wait_ns(1.4 * X1_NS);
    wr(CR, RESET_ERRORS);
    assert_violation(COMMAND_SPACING);
}

PORT_TEST(reserved_read, ALL)
{
    declare();
    rd(CR);
    assert_int(new_violations(VIOLATION_RESERVED_READ),
               port || !chip_is(WITH_BRG_TEST | XR68C681));
    start_ct(TIMER_X1, 100);
    rd(CTL);
    assert_int(new_violations(VIOLATION_RESERVED_READ),
               chip_is(EXAR | ANY_28L92 | MC68681));
}

PORT_TEST(tx_full, ALL)
{
    declare();
    open_8n1();
    for (int i = 0; i <= chip->tx_depth; i++) {
        wr(FIFO, i);
    }
    assert_violation(TX_FULL);
    wait_bits(200);
    assert_int(CALL(PORT_COUNT, port, PORT_RECEIVED), chip->tx_depth);
}

PORT_TEST(tx_disabled, SC26C92 | XR88C92)
{
    declare();
    watch(TXD);
    wr(FIFO, 0);
    assert_violation(TX_DISABLED);
    command(START_BREAK);
    assert_violation(TX_DISABLED);
    command(TX_ON);
    wr(MR, MR2_1_STOP | MR2_ECHO);
    wr(FIFO, 0);
    assert_violation(TX_DISABLED);
    wr(MR, MR2_1_STOP);
    wait_bits(20);
    assert_no_edge(TXD);
}

PORT_TEST(rx_empty, ALL)
{
    declare();
    open_8n1();
    rd(FIFO);
    assert_violation(RX_EMPTY);
    far_send_run('a', 2);
    /* The SCN68681's pointers stay apart until a reset. */
    assert_received(chip_is(LIKE_68681) ? 'b' : 'a', 0);
    open_8n1();
    far_send('c');
    assert_received('c', 0);
}

CHIP_TEST(ct_preset, ALL)
{
    int least = chip_is(EXAR) ? 1 : 2;

    declare();
    start_ct(TIMER_X1, least - 1);
    assert_violation(CT_PRESET);
    start_ct(TIMER_X1, least);
    assert_no_violation();

    /* A running timer loads it by itself, which matters if it is in use. */
    set_preset(least - 1);
    wait_ns(MS);
    assert_no_violation();
    start_ct(TIMER_X1, least);
    wr(IMR, ISR_COUNTER);
    set_preset(least - 1);
    wait_ns(MS);
    assert_violation(CT_PRESET);
}

PORT_TEST(reserved_mr0, WITH_MR0)
{
    /* A bit for each value of MR0[3:0] that is allowed */
    unsigned allowed = port ? (chip_is(EXAR) ? 0xffff : 0x0001) :
                       chip_is(EXAR | ANY_28L92) ? 0x1313 :
                       chip_is(SC26C92) ? 0x13 : 0x03;

    declare();
    for (int low = 0; low < 16; low++) {
        set_mr0(low);
        assert_int(new_violations(VIOLATION_RESERVED_VALUE),
                   !(allowed >> low & 1));
    }
}

CHIP_TEST(reserved_commands, WITH_MR0 | SCN68681 | SCN2681)
{
    declare();
    command(0xd0);
    assert_violation(RESERVED_VALUE);
    port = 1;
    command(TX_ON);
    command(POWER_DOWN);
    assert_violation(RESERVED_VALUE);
    g_assert_false(CALL(PEEK, 0, PEEK_POWERED_DOWN));
}

CHIP_TEST(command_bit_7_is_ignored, SCN68681 | SCN2681 | MC68681)
{
    declare();
    command(TX_ON);
    command(POINT_MR0);
    assert_int(new_violations(VIOLATION_RESERVED_VALUE), !chip_is(MC68681));
    assert_tx_status(0);
}

CHIP_TEST(both_control_rts, ALL)
{
    declare();
    set_mode(MR1_8N, MR2_1_STOP | MR2_RTS);
    set_mode(MR1_8N | MR1_RTS, MR2_1_STOP);
    assert_no_violation();
    set_mode(MR1_8N | MR1_RTS, MR2_1_STOP | MR2_RTS);
    assert_int(new_violations(VIOLATION_RESERVED_VALUE), chip_is(EXAR));
}

CHIP_TEST(powered_down, SC26C92 | XR88C92, "oscillator-start-us=100")
{
    declare();
    command(POWER_DOWN);
    command(TX_ON);
    assert_violation(POWERED_DOWN);
    rd(START);
    assert_violation(POWERED_DOWN);
    command(POWER_UP);
    wait_ns(98 * US);
    command(TX_ON);
    assert_violation(POWERED_DOWN);
    assert_tx_status(0);
    command(TX_ON);
    assert_tx_status(TXRDY | TXEMT);
}

CHIP_TEST(bus_recovery, ALL, "bus-recovery-ns=10")
{
    int needed = chip_is(ANY_28L92) ? 27 : chip_is(SC26C92 | SCC2692) ? 30
                 : chip_is(SC68C92) ? 50 : chip_is(EXAR) ? 100
                 : chip_is(SCN2681 | SCC68692) ? 200 : 90;

    declare();
    wait_ns(US);
    new_violations(VIOLATION_BUS_RECOVERY);
    rd(SR);
    wait_ns(needed - 10);
    wr(IMR, 0);
    assert_no_violation();
    wait_ns(needed - 11);
    rd(SR);
    assert_violation(BUS_RECOVERY);
}

CHIP_TEST(bus_hang, SC68C92 | ANY_28L92, "motorola-bus=on")
{
    declare();
    command(POWER_DOWN);
    assert_no_violation();
    rd(SR);
    assert_violation(BUS_HANG);
}

PORT_TEST(live_format, SC26C92)
{
    declare();
    command(RX_ON);
    set_mode(MR1_8N | MR1_ODD | MR1_BLOCK | MR1_RTS, MR2_2_STOP | MR2_CTS);
    assert_no_violation();
    set_mode(MR1_8_BITS | MR1_DATA, MR2_1_STOP);
    assert_violation(LIVE_FORMAT);

    command(RX_OFF | TX_ON);
    wr(FIFO, 0);
    wait_bits(2);
    command(TX_OFF);
    wr(MR, MR2_2_STOP);
    assert_violation(LIVE_FORMAT);
    wait_bits(12);
    wr(MR, MR2_1_STOP);
}

CHIP_TEST(live_rate, SC26C92, "ip6-hz=153600")
{
    declare();
    port = 1;
    command(RX_ON);
    /* Other ways to the same rate are allowed. */
    wr(CSR, 0xb0);
    wr(ACR, ACR_SET_2);
    wr(CSR, CSR_16X);
    start_ct(TIMER_X1, 12);
    wr(CSR, CSR_TIMER);
    assert_no_violation();

    wr(CTL, 24);
    assert_violation(LIVE_RATE);
    wr(CSR, CSR_9600);
    assert_violation(LIVE_RATE);
    port = 0;
    set_mr0(MR0_EXTENDED_1);
    assert_violation(LIVE_RATE);
}

PORT_TEST(command_conflict, SC26C92)
{
    static const uint8_t values[] = {
        RX_ON | RX_OFF, TX_ON | TX_OFF, RX_ON | RESET_RX, TX_ON | RESET_TX,
    };

    declare();
    for (int i = 0; i < ARRAY_SIZE(values); i++) {
        command(values[i]);
        assert_violation(COMMAND_CONFLICT);
        g_assert_false(CALL(PEEK, port, PEEK_RX_ENABLED));
        g_assert_false(CALL(PEEK, port, PEEK_TX_ENABLED));
    }
}

CHIP_TEST(timeout_conflict, WITH_MR0)
{
    declare();
    command(TIMEOUT_ON);
    wr(CR ^ 8, TIMEOUT_ON);
    assert_int(new_violations(VIOLATION_COMMAND_CONFLICT),
               !chip_is(SC26C92 | ANY_28L92));
}

PORT_TEST(needs_reset, ALL)
{
    declare();
    open_8n1();
    command(RX_OFF | TX_OFF);
    wr(CSR, CSR_4800);
    assert_int(new_violations(VIOLATION_NEEDS_RESET), chip_is(EXAR | MC68681));
    wr(ACR, ACR_SET_2);
    assert_int(new_violations(VIOLATION_NEEDS_RESET), chip_is(EXAR | MC68681));
    wr(MR, MR2_2_STOP);
    assert_int(new_violations(VIOLATION_NEEDS_RESET), chip_is(MC68681));
    reset_port();
    wr(MR, MR2_1_STOP);
    wr(CSR, CSR_9600);
    wr(ACR, 0);
}

CHIP_TEST(clock_range, PHILIPS, "ip2-hz=5000000,ip3-hz=3000000")
{
    declare();
    open_port(MR1_8N, MR2_1_STOP, 0xbe);
    assert_int(new_violations(VIOLATION_CLOCK_RANGE),
               !chip_is(SC26C92 | ANY_28L92));
    open_port(MR1_8N, MR2_1_STOP, 0xbf);
    assert_violation(CLOCK_RANGE);
    start_ct(COUNTER_IP2, 100);
    assert_int(new_violations(VIOLATION_CLOCK_RANGE), chip_is(LIKE_68681));
}

CHIP_TEST(bus_width, SC26C92)
{
    declare();
    qtest_writel(qts, BENCH_VIRT_BASE + IVR, 0x12345678);
    assert_violation(BUS_WIDTH);
    assert_hex(qtest_readw(qts, BENCH_VIRT_BASE + IVR), 0xff78);
    assert_violation(BUS_WIDTH);
}
