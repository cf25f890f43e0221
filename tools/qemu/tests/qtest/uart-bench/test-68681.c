/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the SCN68681's relatives differ from it */
#include "qemu/osdep.h"
#include "rig.h"

/* Code 8 is 2400 baud, or 115200 with the extend bit. */
static void assert_extended(unsigned mask)
{
    for (int bit = 0; bit < 4; bit++) {
        bool tx = bit % 2, set = mask >> bit & 1;

        assert_near(CALL(PEEK, bit / 2, tx ? PEEK_TX_BIT_PS : PEEK_RX_BIT_PS),
                    1e12 / (set ? 115200 : 2400), 1);
        assert_int(CALL(PEEK, bit / 2, tx ? PEEK_TX_EXTEND : PEEK_RX_EXTEND),
                   set);
    }
}

static void select_code_8(void)
{
    wr(CSR, 0x88);
    wr(CSR ^ 8, 0x88);
}

PORT_TEST(extend_bits, XR68C681)
{
    select_code_8();
    assert_extended(0);
    command(SET_RX_X);
    assert_extended(1 << 2 * port);
    command(SET_TX_X);
    reset_port();
    rig_migrate();
    assert_extended(3 << 2 * port);
    command(CLEAR_RX_X);
    assert_extended(2 << 2 * port);
    command(CLEAR_TX_X);
    assert_extended(0);
    assert_hex(CALL(PEEK, 0, PEEK_OPR), 0);

    command(SET_RX_X);
    CALL(FAULT, 0, FAULT_RESET, true);
    select_code_8();
    assert_extended(0);
}

CHIP_TEST(extend_at_reset, XR68C681 | SCN68681, "extend-at-reset=6")
{
    select_code_8();
    assert_extended(chip_is(XR68C681) ? 6 : 0);
}

CHIP_TEST(extend_under_a_running_channel, XR68C681)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    open_port(MR1_8N, MR2_1_STOP, 0x8b);
    command(SET_TX_X);
    assert_no_violation();
    command(SET_RX_X);
    assert_violation(LIVE_RATE);
}

CHIP_TEST(masked_status, XR68C681)
{
    open_8n1();
    far_send('a');
    assert_hex(rd(CRA), 0);
    wr(IMR, ISR_RX | ISR_BREAK);
    assert_hex(rd(CRA), ISR_RX);
    assert_hex(rd(ISR), ISR_RX | ISR_TX);
}

PORT_TEST(unknown_commands, XR68C681 | SCC2692 | SCC68692)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    open_8n1();
    for (int code = chip_is(XR68C681) ? 0xc : 0x8; code <= 0xf; code++) {
        command(code << 4);
        assert_int(new_violations(chip_is(XR68C681) && code >= 0xe
                                  ? VIOLATION_RESERVED_VALUE
                                  : VIOLATION_UNKNOWN), 1);
        /* They do not repeat the lower commands. */
        wait_bits(3);
        assert_tx_status(TXRDY | TXEMT);
        g_assert_true(level(TXD) && level(RTS));
    }
}

CHIP_TEST(no_register_c, SCN2681 | SCC2692)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    wr(IVR, 0x5a);
    assert_violation(UNKNOWN);
    g_assert_cmphex(rd(IVR), !=, 0x5a);
    assert_violation(UNKNOWN);
}

CHIP_TEST(unknown_input_bit, XR68C681)
{
    int ones = 0;

    for (int i = 0; i < 32; i++) {
        ones += rd(IPR) >> 6 & 1;
    }
    assert_within(ones, 2, 30);
}

PORT_TEST(disable_with_data_held, XR68C681)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    wr(SOPR, 1 << port);
    open_port(MR1_8N, MR2_1_STOP | MR2_RTS, CSR_9600);
    wr(FIFO, 'a');
    wait_bits(2);
    command(TX_OFF);
    wait_bits(12);
    assert_sent('a');
    g_assert_true(level(RTS));
    assert_no_violation();

    command(TX_ON);
    wr(FIFO, 'b');
    wait_bits(2);
    wr(FIFO, 'c');
    command(TX_OFF);
    assert_violation(UNKNOWN);
}

CHIP_TEST(ip2_has_one_use, MC68681 | SCN68681)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    port = 1;
    open_port(MR1_8N, MR2_1_STOP, CSR_16X);
    assert_no_violation();
    wr(ACR, TIMER_IP2_16);
    assert_int(new_violations(VIOLATION_RESERVED_VALUE), chip_is(MC68681));
}
