/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Saved state */
#include "qemu/osdep.h"
#include "rig.h"

CHIP_TEST(in_mid_character, SC26C92 | SCN68681 | XR88C192)
{
    int64_t start;

    open_8n1();
    far_send('a' | CHAR_FRAMING_ERROR);
    wait_bits(12);
    wr(FIFO, 'x');
    wait_bits(2);
    wr(FIFO, 'y');
    CALL(SEND, port, 'b');
    CALL(SEND, port, 'c');
    wait_bits(4.3);
    rig_migrate();

    wait_bits(5.1);
    assert_received('a', FE);
    assert_rx_status(0);
    wait_bits(0.2);
    assert_received('b', 0);
    wait_bits(15);
    assert_received('c', 0);
    assert_sent('x');
    start = result[1];
    assert_sent('y');
    assert_near(result[1] - start, 10 * BIT_NS, 2);
}

CHIP_TEST(timers_fire_on_time, SC26C92)
{
    set_mr0(MR0_WATCHDOG);
    open_port(MR1_8N | MR1_RXINT, MR2_1_STOP, CSR_9600);
    wr(IMR, ISR_RX);
    start_ct(TIMER_X1_16, 1200);
    far_send_run('a', 1);
    rig_migrate();

    rig_intercept_irqs();
    wait_bits(63.4);
    g_assert_false(qtest_get_irq(qts, 0));
    wait_bits(0.2);
    g_assert_true(qtest_get_irq(qts, 0));
    wait_bits(26.3);
    assert_isr(ISR_COUNTER, false);
    wait_bits(0.2);
    assert_isr(ISR_COUNTER, true);
}

CHIP_TEST(faults_stay, SC26C92)
{
    CALL(EXPECT, 0, VIOLATION_BIT(VIOLATION_RESERVED_READ));
    CALL(FAULT, 0, FAULT_IRQ_STUCK, true);
    CALL(FAULT, 0, FAULT_RX_STUCK_A, true);
    rig_migrate();

    assert_rx_status(RXRDY);
    rd(CR);
    assert_violation(RESERVED_READ);
    assert_int(CALL(COUNT, 0, COUNT_VIOLATIONS), 0);
    g_assert_false(level(INTRN));
    CALL(FAULT, 0, FAULT_IRQ_STUCK, false);
    g_assert_true(level(INTRN));
}

BARE_TEST(without_a_bench, SC26C92)
{
    rig_start(MACHINE "-device sc26c92");
    rig_prepare();
    open_port(MR1_8N, MR2_1_STOP | MR2_LOCAL, CSR_9600);
    wr(FIFO, 'a');
    wait_bits(5);
    rig_migrate();
    wait_bits(5);
    assert_received('a', 0);
}
