/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Questions that the sheets leave open, under each answer */
#include "qemu/osdep.h"
#include "rig.h"

static void break_flag(bool flipped)
{
    open_8n1();
    far_level(false, 20);
    far_level(true, 2);
    wait_bits(22);
    far_send('a');
    assert_received(0, RB | FE);
    rig_migrate();
    assert_received('a', flipped ? RB : 0);
    command(RESET_ERRORS);
    assert_rx_status(0);
}

PORT_TEST(break_flag_default, SC26C92)
{
    break_flag(false);
}

PORT_TEST(break_flag_flipped, SC26C92, "break-flag-stays=on")
{
    break_flag(true);
}

static void watchdog(bool flipped)
{
    set_mr0(MR0_WATCHDOG);
    open_8n1();
    far_send('a');
    assert_received('a', 0);
    assert_isr(ISR_RX, false);
    wait_bits(64);
    assert_isr(ISR_RX, flipped);
    far_send('b');
    assert_received('b', 0);
    assert_isr(ISR_RX, false);
}

PORT_TEST(watchdog_default, XR88C92)
{
    watchdog(false);
}

PORT_TEST(watchdog_flipped, XR88C92, "empty-watchdog=on")
{
    watchdog(true);
}

static void tx_interrupt(bool flipped)
{
    open_8n1();
    for (int i = 0; i < chip->tx_depth; i++) {
        assert_isr(ISR_TX, flipped || !i);
        wr(FIFO, 'a');
    }
    assert_isr(ISR_TX, false);
}

PORT_TEST(tx_interrupt_default, SC68C92)
{
    tx_interrupt(false);
}

PORT_TEST(tx_interrupt_flipped, SC68C92, "tx-interrupt-is-txrdy=on")
{
    tx_interrupt(true);
}

static void txemt(bool flipped)
{
    open_8n1();
    rig_migrate();
    assert_tx_status(flipped ? TXRDY : TXRDY | TXEMT);
    wr(FIFO, 'a');
    wait_bits(12);
    assert_tx_status(TXRDY | TXEMT);
}

PORT_TEST(txemt_default, SC68C92 | SCN68681)
{
    txemt(false);
}

PORT_TEST(txemt_flipped, SC68C92 | SCN68681, "enable-sets-txemt=off")
{
    txemt(true);
}

static void underrun(bool flipped)
{
    open_port(MR1_8N, MR2_1_STOP | MR2_RTS, CSR_9600);
    command(ASSERT_RTS);
    wr(FIFO, 'a');
    wait_bits(10.5);
    g_assert_false(level(RTS));
    wait_bits(1);
    assert_int(level(RTS), flipped);
}

PORT_TEST(underrun_default, SC26C92)
{
    underrun(false);
}

PORT_TEST(underrun_flipped, SC26C92, "underrun-negates-rts=on")
{
    underrun(true);
}

static void cts(bool flipped)
{
    int count = 0;

    drive(CTS, true);
    open_port(MR1_8N, MR2_1_STOP | MR2_CTS, CSR_9600);
    while (count <= 20 && rd(SR) & TXRDY) {
        wr(FIFO, 'a' + count++);
        wait_bits(1);
        assert_hex(rd(SR) & TXEMT, 0);
    }
    assert_int(count, chip->tx_depth + flipped);
    assert_nothing_sent();

    rig_migrate();
    drive(CTS, false);
    wait_bits(10 * count + 2);
    for (int i = 0; i < count; i++) {
        assert_sent('a' + i);
    }
    assert_nothing_sent();
}

PORT_TEST(cts_default, SC26C92 | SCN68681 | XR88C192)
{
    cts(false);
}

PORT_TEST(cts_flipped, SC26C92 | SCN68681 | XR88C192, "cts-holds-in-shifter=on")
{
    cts(true);
}

static void ports(bool flipped)
{
    drive(IP(3), false);
    wait_ns(US);
    wr(CRA, POWER_DOWN);
    wr(SOPR, 0x80);
    assert_int(level(OP(7)), flipped);
    assert_hex(rd(IPR) & 0x08, flipped ? 0x08 : 0);
}

PORT_TEST(ports_default, SC26C92)
{
    ports(false);
}

PORT_TEST(ports_flipped, SC26C92, "ports-need-clock=on")
{
    ports(true);
}

static bool clock_runs(void)
{
    start_ct(TIMER_X1, 100);
    rd(STOP);
    wait_ns(100 * US);
    return rd(ISR) & ISR_COUNTER;
}

static void assert_clock_starts_in(int64_t ns)
{
    int64_t start = now();

    rig_migrate();
    wait_until(start + ns - 200 * US);
    g_assert_false(clock_runs());
    wait_until(start + ns);
    g_assert_true(clock_runs());
}

CHIP_TEST(warm_start, SC26C92 | XR88C92, "oscillator-start-us=25000")
{
    command(POWER_DOWN);
    command(POWER_UP);
    assert_clock_starts_in(25 * MS);
}

CHIP_TEST(cold_start, SC26C92 | SC68C92, "cold-start-us=80000")
{
    CALL(FAULT, 0, FAULT_POWER_OFF, true);
    wait_ns(MS);
    CALL(FAULT, 0, FAULT_POWER_OFF, false);
    assert_clock_starts_in(80 * MS);
}
