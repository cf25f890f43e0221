/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input port, the output port and INTRN */
#include "qemu/osdep.h"
#include "rig.h"

#define SAMPLE_NS (96 * X1_NS)

CHIP_TEST(input_port, ALL)
{
    int inputs = chip_is(ON_68000_BUS) ? 6 : 7;
    uint8_t idle = chip_is(EXAR) ? 0x7f : 0xff;
    uint8_t unknown = chip_is(XR68C681) ? 0x40 : 0;

    for (int i = 0; i < 7; i++) {
        assert_hex(rd(IPR) | unknown, idle);
        drive(IP(i), false);
        assert_hex(rd(IPR) | unknown, i < inputs ? idle & ~(1 << i) : idle);
        assert_hex(rd(IPCR), 0xf & ~(1 << i));
        drive(IP(i), true);
    }
}

CHIP_TEST(change_detection, ALL)
{
    for (int i = 0; i < 7; i++) {
        for (int high = 0; high < 2; high++) {
            drive(IP(i), high);
            wait_ns(SAMPLE_NS - 1);
            assert_hex(rd(IPCR) >> 4, 0);
            wait_ns(SAMPLE_NS + 3);
            assert_hex(rd(IPCR) >> 4, 1 << i & 0xf);
            assert_hex(rd(IPCR) >> 4, 0);
            wait_ns(3 * US);
        }
    }
}

CHIP_TEST(short_pulses_go_unseen, SC26C92)
{
    for (int i = 0; i < 10; i++) {
        drive(IP(0), false);
        wait_ns(SAMPLE_NS - 1);
        drive(IP(0), true);
        wait_ns(3.1 * SAMPLE_NS);
        assert_hex(rd(IPCR), 0x0f);
    }
}

CHIP_TEST(oscillators_are_changes, SC26C92, "ip2-hz=1000,ip3-hz=1000000")
{
    wait_ns(MS);
    assert_hex(rd(IPCR) >> 4, 0xc);
    wait_ns(MS);
    assert_hex(rd(IPCR) >> 4, 0xc);
}

CHIP_TEST(change_interrupt, ALL)
{
    for (int i = 0; i < 4; i++) {
        for (int on = 0; on < 2; on++) {
            wr(ACR, on ? 1 << i : 0xf & ~(1 << i));
            drive(IP(i), on);
            wait_bits(1);
            assert_isr(ISR_INPUT, on);
            assert_hex(rd(IPCR) >> 4, 1 << i);
            assert_isr(ISR_INPUT, false);
        }
    }
}

static uint8_t outputs(void)
{
    uint8_t levels = 0;

    for (int i = 0; i < 8; i++) {
        levels |= level(OP(i)) << i;
    }
    return levels;
}

CHIP_TEST(output_port, ALL)
{
    wr(SOPR, 0x35);
    assert_hex(outputs(), 0xca);
    wr(SOPR, 0xca);
    assert_hex(outputs(), 0x00);
    wr(ROPR, 0x35);
    assert_hex(outputs(), 0x35);
    wr(ROPR, 0xca);
    assert_hex(outputs(), 0xff);
}

PORT_TEST(rts_commands, WITH_MR0)
{
    command(ASSERT_RTS);
    assert_hex(outputs(), 0xff & ~(1 << port));
    command(NEGATE_RTS);
    assert_hex(outputs(), 0xff);

    /* While the pin is RTS, only the commands reach it on an Exar part. */
    set_mode(MR1_8N | MR1_RTS, MR2_1_STOP);
    wr(SOPR, 1 << port);
    assert_int(level(RTS), chip_is(EXAR));
    set_mode(MR1_8N, MR2_1_STOP | MR2_RTS);
    command(ASSERT_RTS);
    wr(ROPR, 1 << port);
    assert_int(level(RTS), !chip_is(EXAR));
}

PORT_TEST(interrupt_outputs, ALL)
{
    wr(SOPR, 0xf0);
    wr(OPCR, 0xf0);
    assert_hex(outputs(), 0xff);
    open_8n1();
    assert_hex(outputs(), 0xff & ~(0x40 << port));
    far_send('a');
    assert_hex(outputs(), 0xff & ~(0x50 << port));
    g_assert_true(level(INTRN));
    wr(OPCR, 0);
    assert_hex(outputs(), 0x0f);
}

CHIP_TEST(interrupt_mask, ALL)
{
    wr(IMR, 0xff);
    g_assert_true(level(INTRN));
    for (port = 0; port < 2; port++) {
        open_8n1();
        far_level(false, 12);
    }
    start_ct(TIMER_X1 | 1, 10);
    drive(IP(0), false);
    wait_bits(14);
    for (int i = 0; i < 8; i++) {
        wr(IMR, 0);
        assert_hex(rd(ISR), 0xff);
        g_assert_true(level(INTRN));
        wr(IMR, 1 << i);
        g_assert_false(level(INTRN));
    }
}

/* Nothing looks at the chip meanwhile, so the model must wake by itself. */
static void assert_irq_in(double bits, double slack)
{
    wait_bits(bits - slack);
    g_assert_false(qtest_get_irq(qts, 0));
    wait_bits(2 * slack);
    g_assert_true(qtest_get_irq(qts, 0));
}

CHIP_TEST(interrupts_come_on_time, SC26C92)
{
    rig_intercept_irqs();
    CALL(WIRING, 0, WIRING_LOOPBACK);
    set_mr0(MR0_WATCHDOG);
    open_port(MR1_8N | MR1_RXINT, MR2_1_STOP, CSR_9600);
    for (int i = 0; i < 4; i++) {
        wr(FIFO, 0x55);
    }
    wr(IMR, ISR_RX);
    assert_irq_in(29.65, 0.1);
    wr(IMR, ISR_TX);
    assert_irq_in(1.4, 0.1);

    wait_bits(10);
    rd(FIFO);
    rd(FIFO);
    wr(IMR, ISR_RX);
    assert_irq_in(64, 0.1);

    wr(IMR, ISR_BREAK);
    far_level(false, 20);
    assert_irq_in(9.5, 0.1);
    command(RESET_BREAK);
    assert_irq_in(10.9, 0.1);

    wr(IMR, ISR_COUNTER);
    start_ct(COUNTER_X1_16 | 1, 240);
    assert_irq_in(10, 0.1);

    wr(IMR, ISR_INPUT);
    rd(IPCR);
    drive(IP(0), false);
    assert_irq_in(0.375, 0.13);
}

PORT_TEST(clock_outputs, SC26C92 | SCN68681 | XR88C92)
{
    unsigned pin = OP(2 + port);

    wr(CSR, 0x9b);
    wr(OPCR, 2 << 2 * port);
    assert_near(period_of(pin, BIT_NS), BIT_NS, 2);
    wr(OPCR, 3 << 2 * port);
    assert_near(period_of(pin, 2 * BIT_NS), 2 * BIT_NS, 2);
    if (!port) {
        wr(OPCR, 1);
        assert_near(period_of(pin, TICK_NS), TICK_NS, 2);
    }
}

CHIP_TEST(clock_output_at_1x, SC26C92, "ip3-hz=1000")
{
    wr(CSR, CSR_1X);
    for (int function = 1; function <= 2; function++) {
        wr(OPCR, function);
        assert_near(period_of(OP(2), MS), MS, 2);
    }
}

CHIP_TEST(clock_outputs_frame_the_data, SC26C92)
{
    int64_t start;

    open_8n1();
    wr(OPCR, 2);
    wait_bits(0.3);
    watch(TXD);
    wr(FIFO, 0);
    wait_bits(0.3);
    start = next_edge(TXD, false);
    watch(OP(2));
    wait_bits(1);
    assert_near(next_edge(OP(2), true) - start, BIT_NS / 2, 2);
    assert_near(next_edge(OP(2), false) - start, BIT_NS, 2);

    wr(OPCR, 3);
    start = now();
    CALL(SEND, port, 0);
    wait_bits(1.2);
    watch(OP(2));
    wait_bits(1);
    assert_near(next_edge(OP(2), true) - start, 1.5 * BIT_NS, TICK_NS);
}

CHIP_TEST(fast_clock_outputs_stay_high, SC26C92)
{
    start_ct(TIMER_X1, 2);
    wr(CSR, CSR_TIMER);
    wr(OPCR, OPCR_OP3_CT | 1);
    watch(OP(2));
    watch(OP(3));
    /* This would be 10^10 edges. */
    wait_ns(3600 * 1000 * MS);
    assert_no_edge(OP(2));
    assert_no_edge(OP(3));
    assert_hex(outputs(), 0xff);
}
