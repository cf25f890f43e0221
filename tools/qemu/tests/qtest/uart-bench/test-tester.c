/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The line tester, the patch panel and the faults */
#include "qemu/osdep.h"
#include "rig.h"

#define GPIO_DATA (BENCH_VIRT_BASE + BENCH_GPIO + 0x3fc)
#define GPIO_DIRECTION (BENCH_VIRT_BASE + BENCH_GPIO + 0x400)
#define GPIO_INTERRUPTS (BENCH_VIRT_BASE + BENCH_GPIO + 0x410)

static uint64_t port_count(enum tester_port_count which)
{
    return CALL(PORT_COUNT, port, which);
}

CHIP_TEST(mailboxes, SC26C92)
{
    uint32_t taken = 0;

    assert_hex(qtest_readq(qts, TESTER + TESTER_REG_ID), TESTER_ID);
    assert_int(qtest_readq(qts, TESTER + TESTER_REG_TIME), now());
    for (int i = 0; i < TESTER_MAILBOXES; i++) {
        taken |= 1u << qtest_readq(qts, TESTER + TESTER_REG_CLAIM);
    }
    assert_hex(taken, UINT32_MAX);
    qtest_writeq(qts, TESTER + TESTER_REG_RELEASE, 17);
    assert_int(qtest_readq(qts, TESTER + TESTER_REG_CLAIM), 17);
    /* With none free, the next is taken from its owner. */
    assert_int(qtest_readq(qts, TESTER + TESTER_REG_CLAIM), 18);
    assert_int(qtest_readq(qts, TESTER + 0x800), 0);
}

CHIP_TEST(halves, SC26C92)
{
    unsigned box = qtest_readl(qts, TESTER + TESTER_REG_CLAIM);
    uint64_t op = TESTER + TESTER_REG_OP(box);
    uint64_t arg = TESTER + TESTER_REG_ARG(box, 0);

    assert_hex(qtest_readl(qts, TESTER + TESTER_REG_ID + 4), TESTER_ID >> 32);
    wait_ns(5000 * MS);
    assert_int(qtest_readl(qts, TESTER + TESTER_REG_TIME), (uint32_t)now());
    assert_int(qtest_readl(qts, TESTER + TESTER_REG_TIME + 4), 1);

    qtest_writel(qts, arg + 4, 2);
    qtest_writel(qts, arg, 1);
    assert_hex(qtest_readq(qts, arg), 0x200000001);

    /* A high half neither runs an operation nor claims a mailbox. */
    qtest_writel(qts, op, TESTER_OP_LEVEL);
    qtest_writel(qts, op + 4, 0);
    assert_int(qtest_readl(qts, op), TESTER_INVALID);
    assert_int(qtest_readl(qts, TESTER + TESTER_REG_CLAIM + 4), 0);
    assert_int(qtest_readl(qts, TESTER + TESTER_REG_CLAIM),
               (box + 1) % TESTER_MAILBOXES);
}

CHIP_TEST(refusals, SC26C92, "ip2-hz=1000")
{
    const uint64_t calls[][1 + TESTER_MAX_ARGS] = {
        { TESTER_OP_CPU_TIME },
        { TESTER_OP_IACK + 1 },
        { TESTER_OP_WIRING, 1 },
        { TESTER_OP_WIRING, 0, WIRING_CHARDEV + 1 },
        { TESTER_OP_CONNECT, TXD, OP(0) },
        { TESTER_OP_CONNECT, RXD, IP(0) },
        { TESTER_OP_CONNECT, PIN_GPIO(0), PIN_BUS(0) },
        { TESTER_OP_RS485_ENABLE, 0, IP(0) },
        { TESTER_OP_DRIVE, OP(0) },
        { TESTER_OP_DRIVE, IP(2) },
        { TESTER_OP_DRIVE, IP(0), 0, UINT64_MAX },
        { TESTER_OP_TOGGLE, IP(0), 1000001 },
        { TESTER_OP_LEVEL, BENCH_PINS },
        { TESTER_OP_FORMAT, 0, 0, 8, PARITY_NONE, 16 },
        { TESTER_OP_FORMAT, 0, 1000, 9, PARITY_NONE, 16 },
        { TESTER_OP_SEND, 2 },
        { TESTER_OP_SEND_AT, 0, UINT64_MAX },
        { TESTER_OP_FLOW, 0, IP(0) },
        { TESTER_OP_PORT_COUNT, 0, PORT_COUNTS },
        { TESTER_OP_COUNT, 0, CHIP_COUNTS },
        { TESTER_OP_PEEK, 0, PEEK_KINDS },
        { TESTER_OP_FAULT, 0, FAULT_KINDS },
    };

    for (int i = 0; i < ARRAY_SIZE(calls); i++) {
        g_test_message("call %d", i);
        assert_int(tester_try(calls[i][0], calls[i] + 1), TESTER_INVALID);
    }
}

CHIP_TEST(limits, SC26C92)
{
    assert_int(TRY(DRIVE, IP(0), 0, 1000 * MS), TESTER_OK);
    for (int i = 1; i < 4096; i++) {
        qtest_writeq(qts, TESTER + TESTER_REG_OP(0), TESTER_OP_DRIVE);
    }
    assert_int(TRY(DRIVE, IP(0), 0, 1000 * MS), TESTER_FULL);

    watch(IP(6));
    CALL(TOGGLE, IP(6), 1000000);
    wait_ns(33 * MS);
    assert_int(CALL(COUNT, 0, COUNT_EDGES_LOST), 66000 - 65536);
}

CHIP_TEST(cables, SC26C92)
{
    for (int loop = 0; loop < 2; loop++) {
        CALL(WIRING, 0, loop ? WIRING_LOOPBACK : WIRING_NULL_MODEM);
        for (port = 0; port < 2; port++) {
            int to = loop ? port : !port;

            wr(SOPR, 1 << port);
            assert_hex(rd(IPR), 0xff & ~(0x01 << to));
            wr(SOPR, 4 << port);
            assert_hex(rd(IPR), 0xff & ~(0x15 << to));
            wr(ROPR, 0xff);
            open_8n1();
            command(START_BREAK);
            wait_bits(3);
            g_assert_true(!level(PIN_RXD(to)) && level(PIN_RXD(!to)));
            reset_port();
        }
    }
    wr(SOPR, 0x80);
    assert_hex(rd(IPR), 0xbf);
}

CHIP_TEST(drive_and_watch, SC26C92)
{
    int64_t start = now();

    watch(IP(4));
    CALL(DRIVE, IP(4), true, start + 2 * MS);
    CALL(DRIVE, IP(4), false, start + MS);
    wait_ns(3 * MS);
    CALL(TOGGLE, IP(4), 1000);
    wait_ns(1200 * US);
    CALL(TOGGLE, IP(4), 0);
    wait_ns(3 * MS);
    CALL(WATCH, IP(4), false);
    drive(IP(4), false);
    assert_int(next_edge(IP(4), false), start + MS);
    assert_int(next_edge(IP(4), true), start + 2 * MS);
    assert_int(next_edge(IP(4), false), start + 3500 * US);
    assert_int(next_edge(IP(4), true), start + 4 * MS);
    assert_no_edge(IP(4));
}

CHIP_TEST(gpio, SC26C92)
{
    rig_intercept_irqs();
    CALL(CONNECT, IP(5), PIN_GPIO(0));
    CALL(CONNECT, PIN_GPIO(1), OP(4));
    qtest_writel(qts, GPIO_DIRECTION, 1);
    qtest_writel(qts, GPIO_DATA, 0);
    g_assert_false(level(IP(5)));
    qtest_writel(qts, GPIO_DATA, 1);
    g_assert_true(level(IP(5)));

    assert_hex(qtest_readl(qts, GPIO_DATA) & 2, 2);
    qtest_writel(qts, GPIO_INTERRUPTS, 2);
    wr(SOPR, 0x10);
    assert_hex(qtest_readl(qts, GPIO_DATA) & 2, 0);
    g_assert_true(qtest_get_irq(qts, 4));
}

PORT_TEST(send_at_and_after, SC26C92)
{
    int64_t start = now() + MS;

    open_8n1();
    watch(RXD);
    CALL(SEND_AT, port, start);
    CALL(SEND, port, 0);
    CALL(SEND_AFTER, port, 0, MS);
    CALL(SEND, port, 0);
    CALL(SEND_AFTER, port, 2, 3 * MS);
    CALL(SEND, port, 0);
    wait_bits(100);
    assert_int(port_count(PORT_QUEUED), 2);
    assert_int(next_edge(RXD, false), start);
    assert_near(next_edge(RXD, true) - start, 9 * BIT_NS, 5);
    assert_near(next_edge(RXD, false) - start, 10 * BIT_NS + MS, 5);

    watch(RXD);
    wr(FIFO, 'a');
    wr(FIFO, 'b');
    wait_bits(100);
    assert_sent('a');
    assert_sent('b');
    assert_near(result[2] - result[1], 10 * BIT_NS, 2);
    start = result[2] + 3 * MS;
    assert_int(next_edge(RXD, false), start);
    assert_near(port_count(PORT_SENT_END_NS) - start, 10 * BIT_NS, 5);
    assert_int(port_count(PORT_SENT), 3);
}

CHIP_TEST(send_stream_and_stop, SC26C92)
{
    open_8n1();
    CALL(SEND_STREAM, port, 7, 2);
    CALL(SEND_STREAM, port, 8, 0);
    wait_bits(45);
    CALL(SEND_STOP, port);
    assert_int(port_count(PORT_QUEUED), 1);
    wait_bits(45);
    for (int i = 0; i < 5; i++) {
        assert_received(i < 2 ? tester_stream_byte(7, i)
                              : tester_stream_byte(8, i - 2), 0);
    }
    assert_rx_status(0);
}

CHIP_TEST(obey_rts, SC26C92)
{
    CALL(FLOW, port, RTS, 2);
    CALL(SEND_STREAM, port, 1, 0);
    wait_bits(50);
    assert_int(port_count(PORT_SENT), 0);
    wr(SOPR, 1);
    wait_bits(25);
    wr(ROPR, 1);
    wait_bits(100);
    assert_int(port_count(PORT_SENT), 5);
}

static void send_stream_bytes(int from, int to)
{
    for (int i = from; i < to; i++) {
        wr(FIFO, tester_stream_byte(5, i));
        wait_bits(11);
    }
}

static void assert_stream(int good, int bad, int missing)
{
    assert_int(port_count(PORT_STREAM_GOOD), good);
    assert_int(port_count(PORT_STREAM_BAD), bad);
    assert_int(port_count(PORT_STREAM_MISSING), missing);
}

CHIP_TEST(check_stream, SC26C92)
{
    open_8n1();
    CALL(CHECK_STREAM, port, 5);
    send_stream_bytes(0, 10);
    assert_stream(10, 0, 0);
    send_stream_bytes(13, 23);
    assert_stream(20, 0, 3);
    send_stream_bytes(21, 31);
    assert_stream(30, 2, 3);
    send_stream_bytes(0, 1);
    send_stream_bytes(32, 42);
    assert_stream(40, 3, 3);
    command(START_BREAK);
    wait_bits(15);
    assert_stream(40, 4, 3);
}

CHIP_TEST(rs485, SC26C92)
{
    CALL(WIRING, 0, WIRING_RS485);
    open_8n1();
    wr(FIFO, 0);
    wait_bits(11);
    assert_int(CALL(COUNT, 0, COUNT_UNDRIVEN), 1);
    assert_nothing_sent();

    wr(SOPR, 1);
    wr(FIFO, 'a');
    wait_bits(11);
    assert_sent('a');
    assert_received('a', 0);
    assert_int(CALL(COUNT, 0, COUNT_CONTENTIONS), 0);
    far_send('b');
    assert_int(CALL(COUNT, 0, COUNT_CONTENTIONS), 1);
    assert_nothing_sent();

    CALL(RS485_ENABLE, port, OP(0), true);
    far_send('c');
    assert_int(CALL(COUNT, 0, COUNT_CONTENTIONS), 1);
    assert_received('b', 0);
    assert_received('c', 0);
}

/* OP2 copies IP3, and the bus inverts OP2 while TxD is low. */
CHIP_TEST(ring_oscillator, SC26C92)
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    CALL(WIRING, 0, WIRING_RS485);
    open_8n1();
    command(START_BREAK);
    wait_bits(3);
    wr(CSR, 0xbf);
    assert_violation(LIVE_RATE);
    wr(OPCR, 1);
    CALL(RS485_ENABLE, port, OP(2), true);
    CALL(CONNECT, IP(3), PIN_BUS(0));
    watch(OP(2));
    wait_ns(10 * MS);
    assert_int(TRY(EDGE, OP(2)), TESTER_OK);
}

CHIP_TEST(peek, SC26C92)
{
    uint64_t reads = CALL(COUNT, 0, COUNT_READS);
    uint64_t commands = CALL(PEEK, 0, PEEK_CT_COMMANDS);

    open_port(MR1_8N, MR2_1_STOP, 0x9b);
    start_ct(COUNTER_X1_16, 0x1234);
    assert_hex(CALL(PEEK, port, PEEK_CSR), 0x9b);
    assert_hex(CALL(PEEK, port, PEEK_SR), TXRDY | TXEMT);
    assert_hex(CALL(PEEK, port, PEEK_CT_PRESET), 0x1234);
    assert_int(CALL(PEEK, port, PEEK_CT_COMMANDS), commands + 3);
    assert_int(CALL(PEEK, port, PEEK_RX_BIT_PS), 208333333);
    assert_int(CALL(PEEK, port, PEEK_TX_BIT_PS), 104166667);
    assert_int(CALL(PEEK, port, PEEK_X1_HZ), 3686400);
    assert_int(CALL(COUNT, 0, COUNT_READS), reads + 1);
}

CHIP_TEST(bus_faults, SC26C92)
{
    wr(IVR, 0x5a);
    for (int zero = 0; zero < 2; zero++) {
        CALL(FAULT, 0, zero ? FAULT_BUS_00 : FAULT_BUS_FF, true, now() + US);
        assert_hex(rd(IVR), 0x5a);
        wait_ns(US);
        wr(IVR, 1);
        assert_hex(rd(IVR), zero ? 0 : 0xff);
        CALL(RESTORE, 0);
    }
    assert_hex(rd(IVR), 0x5a);
}

PORT_TEST(stuck_channel, SC26C92)
{
    open_8n1();
    CALL(FAULT, 0, FAULT_RX_STUCK_A + port, true);
    CALL(FAULT, 0, FAULT_TX_STUCK_A + port, true);
    wr(FIFO, 'a');
    rd(FIFO);
    wait_bits(30);
    assert_hex(rd(SR), RXRDY | TXRDY);
    assert_isr(ISR_RX, true);
    assert_nothing_sent();
    CALL(FAULT, 0, FAULT_TX_STUCK_A + port, false);
    wait_bits(11);
    assert_sent('a');
}

PORT_TEST(stuck_receive_interrupt, SC26C92)
{
    open_8n1();
    CALL(FAULT, 0, FAULT_RX_IRQ_STUCK_A + port, true);
    assert_isr(ISR_RX, true);
    assert_hex(rd(SR) & RXRDY, 0);
    CALL(FAULT, 0, FAULT_RX_IRQ_STUCK_A + port, false);
    assert_isr(ISR_RX, false);
}

CHIP_TEST(reset_and_power_faults, SC26C92)
{
    open_8n1();
    CALL(FAULT, 0, FAULT_RESET, true);
    assert_hex(rd(SR), 0);
    open_8n1();
    CALL(FAULT, 0, FAULT_POWER_OFF, true);
    assert_hex(rd(SR), 0xff);
    CALL(FAULT, 0, FAULT_POWER_OFF, false);
    assert_hex(rd(SR), 0);
    assert_int(CALL(COUNT, 0, COUNT_RESETS), 2);
}
