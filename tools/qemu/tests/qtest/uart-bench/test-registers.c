/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reset, the mode registers' pointer, and power-down */
#include "qemu/osdep.h"
#include "rig.h"

static void assert_reset_state(void)
{
    assert_hex(rd(ISR), 0);
    assert_hex(rd(SR), 0);
    assert_hex(CALL(PEEK, 0, PEEK_IMR), 0);
    assert_hex(CALL(PEEK, 0, PEEK_OPCR), 0);
    assert_hex(CALL(PEEK, port, PEEK_MR0),
               chip_is(TL28L92) && !port ? MR0_DEEP : 0);
    assert_int(CALL(PEEK, 0, PEEK_CT_RUNNING), chip_is(LIKE_68681));
    g_assert_true(level(TXD) && level(INTRN));
    for (int i = 0; i < 8; i++) {
        g_assert_true(level(OP(i)));
    }
    wr(MR, MR1_8N);
    assert_hex(CALL(PEEK, port, PEEK_MR1), MR1_8N);
}

static void make_busy(void)
{
    rig_prepare();
    open_8n1();
    if (chip_is(WITH_MR0)) {
        set_mr0(MR0_WATCHDOG);
    }
    wr(IMR, 0xff);
    wr(SOPR, 0xff);
    wr(OPCR, 0xf0);
    start_ct(TIMER_X1, 100);
    far_send(1);
    wr(FIFO, 0);
    wait_bits(3);
    g_assert_false(level(TXD) || level(INTRN));
}

PORT_TEST(reset_pin, ALL)
{
    make_busy();
    drive(PIN_RESET(0), true);
    wr(IMR, 0xff);
    assert_hex(CALL(PEEK, 0, PEEK_IMR), 0);
    drive(PIN_RESET(0), false);
    assert_reset_state();
}

CHIP_TEST(machine_reset, ALL)
{
    make_busy();
    qtest_system_reset(qts);
    assert_reset_state();
}

/* MR1, MR2, CSR, ACR and the preset, as one number */
static uint64_t undefined_registers(int seed)
{
    static const int which[] = {
        PEEK_MR1, PEEK_MR2, PEEK_CSR, PEEK_ACR, PEEK_CT_PRESET,
    };
    uint64_t all = 0;

    rig_start(BENCH " -device %s,bench=lab,seed=%d", chip->name, seed);
    for (int i = 0; i < ARRAY_SIZE(which); i++) {
        all = all << 12 ^ CALL(PEEK, 0, which[i]);
    }
    rig_stop();
    return all;
}

BARE_TEST(junk_after_reset, SC26C92 | XR88C92)
{
    uint64_t first = undefined_registers(1);

    if (chip_is(EXAR)) {
        assert_hex(first, 0);
    } else {
        assert_hex(undefined_registers(1), first);
        g_assert_cmphex(undefined_registers(2), !=, first);
    }
}

PORT_TEST(mr_pointer, ALL)
{
    set_mode(0x21, 0x03);
    wr(MR, 0x05);
    command(POINT_MR1);
    /* The other channel has a pointer of its own. */
    assert_hex(rd(MR ^ 8), MR2_1_STOP);
    assert_hex(rd(MR), 0x21);
    assert_hex(rd(MR), 0x05);
    assert_hex(rd(MR), 0x05);
}

PORT_TEST(mr0, WITH_MR0)
{
    uint8_t unused = chip_is(EXAR) ? 0 : port ? 0x0f :
                     chip_is(ANY_28L92) ? 0 : 0x08;

    set_mr0(0xd0);
    assert_hex(rd(MR), MR1_8N);
    command(POINT_MR0);
    assert_hex(rd(MR), 0xd0 | unused);
    assert_hex(rd(MR), MR1_8N);
    assert_hex(rd(MR), MR2_1_STOP);
}

CHIP_TEST(register_c, ALL & ~(SCN2681 | SCC2692))
{
    if (!chip_is(SC26C92 | ANY_28L92)) {
        assert_hex(rd(IVR), chip_is(EXAR) ? 0x00 : 0x0f);
    }
    wr(IVR, 0xa5);
    assert_hex(rd(IVR), 0xa5);
}

PORT_TEST(commands_combine, ALL)
{
    command(POINT_MR1 | RX_ON | TX_ON);
    assert_hex(rd(MR), MR1_8N);
    assert_tx_status(TXRDY | TXEMT);
    assert_hex(rd(SR ^ 8), 0);
    far_send('a');
    assert_hex(rd(SR ^ 8), 0);
    assert_received('a', 0);
}

CHIP_TEST(power_down, WITH_MR0, "auto-dtack=on")
{
    open_8n1();
    far_send('a');
    start_ct(COUNTER_X1_16 | 1, 100);
    wr(FIFO, 'b');
    wr(CRA, POWER_DOWN);

    drive(IP(0), false);
    far_send('c');
    assert_int(rd(CTL), 100);
    assert_isr(ISR_COUNTER | ISR_INPUT, false);
    assert_nothing_sent();

    command(POWER_UP);
    wait_bits(12);
    assert_isr(ISR_COUNTER | ISR_INPUT, true);
    assert_sent('b');
    assert_received('a', 0);
    assert_rx_status(0);
}
