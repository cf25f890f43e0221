/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The counter/timer and the receiver timeout mode */
#include "qemu/osdep.h"
#include "rig.h"

#define SLOW_TICK_NS (16 * X1_NS)

static unsigned count(void)
{
    return rd(CTU) << 8 | rd(CTL);
}

/* ISR[3] sets in @ticks, give or take the phase of the clock. */
static void assert_ready_in(int ticks, double tick_ns)
{
    wait_ns((ticks - 1.01) * tick_ns);
    assert_isr(ISR_COUNTER, false);
    wait_ns(1.02 * tick_ns);
    assert_isr(ISR_COUNTER, true);
}

/* The 28L92's timer is ready as its output falls, in the middle of a cycle. */
static int first_timer_ticks(int preset)
{
    return chip_is(ANY_28L92) ? preset : 2 * preset;
}

CHIP_TEST(eight_sources, ALL, "ip2-hz=100000")
{
    static const struct {
        uint8_t acr;
        double tick_ns;
    } modes[] = {
        { COUNTER_IP2, 10 * US }, { COUNTER_TXCA, BIT_NS },
        { COUNTER_TXCB, 2 * BIT_NS }, { COUNTER_X1_16, SLOW_TICK_NS },
        { TIMER_IP2, 10 * US }, { TIMER_IP2_16, 160 * US },
        { TIMER_X1, X1_NS }, { TIMER_X1_16, SLOW_TICK_NS },
    };

    wr(CSR ^ 8, 0x09);
    for (int i = 0; i < ARRAY_SIZE(modes); i++) {
        start_ct(modes[i].acr, 0x123);
        assert_ready_in(modes[i].acr & TIMER_IP2 ? first_timer_ticks(0x123)
                                                 : 0x123, modes[i].tick_ns);
        rd(STOP);
    }
}

static void pulse_ip2(int times)
{
    while (times--) {
        drive(IP(2), false);
        drive(IP(2), true);
    }
}

CHIP_TEST(counter, ALL)
{
    wr(OPCR, OPCR_OP3_CT);
    start_ct(COUNTER_IP2, 3);
    pulse_ip2(2);
    assert_hex(count(), 1);
    assert_isr(ISR_COUNTER, false);
    g_assert_true(level(OP(3)));
    pulse_ip2(1);
    assert_isr(ISR_COUNTER, true);
    g_assert_false(level(OP(3)));
    pulse_ip2(2);
    assert_hex(count(), 0xfffe);

    rd(STOP);
    pulse_ip2(2);
    assert_hex(count(), 0xfffe);
    assert_isr(ISR_COUNTER, false);
    g_assert_true(level(OP(3)));
    rd(START);
    assert_hex(count(), 3);
}

CHIP_TEST(counter_takes_a_preset_at_start, ALL)
{
    start_ct(COUNTER_IP2, 0x100);
    set_preset(0x2345);
    pulse_ip2(1);
    assert_hex(count(), 0xff);
    rd(START);
    assert_hex(count(), 0x2345);
}

CHIP_TEST(largest_preset, SC26C92)
{
    start_ct(TIMER_X1_16, 0xffff);
    assert_ready_in(2 * 0xffff, SLOW_TICK_NS);
}

CHIP_TEST(timer_waits_for_start, ALL)
{
    set_preset(100);
    wr(ACR, TIMER_X1);
    wait_ns(100 * MS);
    assert_isr(ISR_COUNTER, chip_is(LIKE_68681));
}

CHIP_TEST(timer_outlasts_stop, ALL)
{
    start_ct(TIMER_X1, 1000);
    wr(OPCR, OPCR_OP3_CT);
    assert_near(period_of(OP(3), MS), 2000 * X1_NS, 2);
    assert_isr(ISR_COUNTER, true);
    rd(STOP);
    assert_isr(ISR_COUNTER, false);
    assert_near(period_of(OP(3), MS), 2000 * X1_NS, 2);
    assert_isr(ISR_COUNTER, true);
}

CHIP_TEST(timer_takes_a_preset_each_half_period, ALL)
{
    for (int half = 0; half < 2; half++) {
        int64_t edge;

        start_ct(TIMER_X1, 200);
        wr(OPCR, OPCR_OP3_CT);
        edge = now() + 200 * (half + 1) * X1_NS;
        wait_ns((200 * half + 100) * X1_NS);
        watch(OP(3));
        wr(CTL, 50);
        wait_ns(MS);
        assert_near(next_edge(OP(3), half), edge, X1_NS + 2);
        edge = result[0];
        assert_near(next_edge(OP(3), !half) - edge, 50 * X1_NS, 2);
    }
}

CHIP_TEST(start_begins_a_new_cycle, ALL)
{
    start_ct(TIMER_X1, 1000);
    wr(OPCR, OPCR_OP3_CT);
    wait_ns(1500 * X1_NS);
    g_assert_false(level(OP(3)));
    rd(START);
    g_assert_true(level(OP(3)));
    if (chip_is(ANY_28L92)) {
        rd(STOP);
    }
    assert_ready_in(first_timer_ticks(1000), X1_NS);
}

/* 480 ticks are 20 bit times. */
static void start_timeout_mode(void)
{
    open_8n1();
    start_ct(TIMER_X1_16, 480);
    wait_bits(50);
    assert_isr(ISR_COUNTER, true);
    command(TIMEOUT_ON);
}

/* From the end of a character, which went into the FIFO half a bit ago */
static void assert_timeout_follows(void)
{
    wait_bits(19.4);
    assert_isr(ISR_COUNTER, false);
    wait_bits(0.3);
    assert_isr(ISR_COUNTER, true);
}

PORT_TEST(timeout, WITH_MR0)
{
    start_timeout_mode();
    rd(START);
    wait_bits(100);
    assert_isr(ISR_COUNTER, false);

    far_send_run(0, 4);
    assert_timeout_follows();
    rd(STOP);
    assert_isr(ISR_COUNTER, true);
    /* The next character withdraws the interrupt. A read changes nothing. */
    far_send_run(0, 1);
    rd(FIFO);
    assert_timeout_follows();
}

CHIP_TEST(timeout_off, WITH_MR0)
{
    start_timeout_mode();
    wr(ACR, COUNTER_X1_16);
    far_send_run(0, 1);
    command(TIMEOUT_OFF);
    assert_timeout_follows();
    far_send(0);
    assert_isr(ISR_COUNTER, true);
    rd(STOP);
    assert_isr(ISR_COUNTER, false);
}

CHIP_TEST(timeout_of_both, SC26C92 | ANY_28L92)
{
    start_timeout_mode();
    far_send(0);
    port = 1;
    open_8n1();
    far_send_run(0, 2);
    assert_isr(ISR_COUNTER, true);

    command(TIMEOUT_ON);
    CALL(SEND, 0, 0);
    far_send_run(0, 5);
    assert_timeout_follows();
}
