/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The interrupt acknowledge cycle */
#include "qemu/osdep.h"
#include "rig.h"

static int iack(void)
{
    return TRY(IACK, 0) == TESTER_OK ? result[0] : -1;
}

static void interrupt(void)
{
    command(TX_ON);
    wr(IMR, ISR_TX);
    g_assert_false(level(INTRN));
}

CHIP_TEST(needs_a_pending_interrupt, ON_68000_BUS)
{
    command(TX_ON);
    assert_int(iack(), -1);
    interrupt();
    assert_int(iack(), 0x0f);
    wr(IVR, 0x45);
    assert_int(iack(), 0x45);
    g_assert_false(level(INTRN));
    wr(IMR, 0);
    assert_int(iack(), -1);
}

CHIP_TEST(not_on_the_intel_bus, ALL & ~ON_68000_BUS)
{
    interrupt();
    assert_int(iack(), -1);
}

CHIP_TEST(a_28l92_always_answers, ANY_28L92, "motorola-bus=on")
{
    assert_int(iack(), 0x0f);
    wr(IVR, 0x45);
    assert_int(iack(), 0x45);
    drive(PIN_RESET(0), true);
    assert_int(iack(), -1);
    drive(PIN_RESET(0), false);
    CALL(FAULT, 0, FAULT_BUS_FF, true);
    assert_int(iack(), -1);
}

CHIP_TEST(needs_the_oscillator, SC68C92 | SC28L92, "motorola-bus=on")
{
    CALL(EXPECT, 0, VIOLATION_ANY);
    interrupt();
    command(POWER_DOWN);
    assert_int(iack(), -1);
    assert_violation(BUS_HANG);
}
