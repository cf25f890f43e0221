/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Properties, the bus, slots, the reports, and a chip without a bench */
#include "qemu/osdep.h"
#include "qobject/qdict.h"
#include "qobject/qjson.h"
#include "rig.h"

static void assert_refused(const char *devices, const char *message)
{
    g_autofree char *line = g_strdup_printf(
        "%s -accel qtest -display none " MACHINE "%s",
        getenv("QTEST_QEMU_BINARY"), devices);
    g_autofree char *errors = NULL;
    int status;

    g_test_message("%s", line);
    g_assert(g_spawn_command_line_sync(line, NULL, &errors, &status, NULL));
    g_assert_true(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    g_assert_nonnull(strstr(errors, message));
}

BARE_TEST(bad_properties, SC26C92)
{
#define ON_BENCH "-device uart-bench,id=b -device sc26c92,bench=b,"
    static const char *const cases[][2] = {
        { "-device sc26c92,reg-io-width=3", "reg-io-width must be" },
        { "-device sc26c92,reg-io-width=4", "reg-shift must be from 2 to 4" },
        { "-device sc26c92,reg-shift=200", "reg-shift must be" },
        { "-device sc26c92,offset=4090", "offset must be" },
        { "-device sc26c92,access-ns=100001", "access-ns must be" },
        { "-device sc26c92,wiring=none", "need a bench" },
        { "-device sc26c92,clock-frequency=8000001", "100000 to 8000000" },
        { "-device sc68c92,clock-frequency=999999", "1000000 to 4000000" },
        { "-device scn68681,clock-frequency=4000001", "to 4000000" },
        { "-device xr88c92,clock-frequency=24000001", "to 24000000" },
        { "-device sc28l92,clock-frequency=8000001", "100000 to 8000000" },
        { "-device mc68681,clock-frequency=1999999", "2000000 to 4000000" },
        { "-device xr68c681,clock-frequency=7372800", "2000000 to 4000000" },
        { "-device scc2692,clock-frequency=999999", "1000000 to 4000000" },
        { "-device xr68c681,extend-at-reset=16", "extend-at-reset must be" },
        { ON_BENCH "slot=4", "slot must be" },
        { ON_BENCH "slot=0 -device xr88c92,bench=b", "slot must be" },
        { ON_BENCH "irq=4", "irq must be" },
        { ON_BENCH "wiring=knot", "wiring must be" },
        { "-device sc26c92,vcd=/dev/null/x", "Could not open" },
        { "-device uart-bench,stats=/dev/null/x", "Could not open" },
        { "-device uart-bench,vcd=/dev/null/x", "Could not open" },
    };

    for (int i = 0; i < ARRAY_SIZE(cases); i++) {
        assert_refused(cases[i][0], cases[i][1]);
    }
}

BARE_TEST(introspection, SC26C92)
{
    static const char *const types[] = { "uart-bench", "sc26c92" };

    rig_start(MACHINE);
    for (int i = 0; i < ARRAY_SIZE(types); i++) {
        qtest_qmp_assert_success(qts, "{'execute': 'device-list-properties', "
                                 "'arguments': {'typename': %s}}", types[i]);
    }
}

BARE_TEST(wide_bus, SC26C92)
{
    uint64_t base = BENCH_VIRT_BASE + 0x100;

    rig_start(BENCH " -device sc26c92,bench=lab,offset=0x100,reg-shift=3,"
              "reg-io-width=4");
    CALL(EXPECT, 0, VIOLATION_ANY);
    qtest_writel(qts, base + 8 * IVR, 0x5a);
    assert_hex(qtest_readl(qts, base + 8 * IVR), 0xffffff5a);
    assert_no_violation();
    assert_hex(qtest_readl(qts, base + 8 * IVR + 4), 0xffffffff);
    assert_violation(BUS_WIDTH);
}

BARE_TEST(big_endian_bus, SC26C92)
{
    uint64_t ivr = BENCH_VIRT_BASE + 2 * IVR;

    rig_start(BENCH " -device sc26c92,bench=lab,reg-shift=1,reg-io-width=2,"
              "big-endian=on");
    qtest_writew(qts, ivr, 0x5a11);
    assert_hex(qtest_readw(qts, ivr), 0x5aff);
}

BARE_TEST(io_ports, SC26C92)
{
    rig_start(BENCH ",io-base=0x200 -device sc26c92,bench=lab"
              " -device sc26c92,bench=lab,slot=2");
    qtest_outb(qts, 0x280 + IVR, 0x5a);
    assert_hex(qtest_readb(qts, BENCH_VIRT_BASE + 0x2000 + IVR), 0x5a);
    assert_hex(qtest_inb(qts, 0x280 + IVR), 0x5a);
    assert_hex(qtest_inb(qts, 0x240 + IVR), 0xff);
}

BARE_TEST(slots_and_interrupt_lines, SC26C92)
{
    rig_start(BENCH " -device sc26c92,bench=lab,irq=2"
              " -device xr88c92,bench=lab,slot=2"
              " -device sc68c92,bench=lab,slot=3,irq=none");
    rig_intercept_irqs();
    wr(BENCH_CHIP_PAGE + IVR, 0);
    assert_hex(rd(BENCH_CHIP_PAGE + IVR), 0xff);
    assert_hex(rd(3 * BENCH_CHIP_PAGE + IVR), 0x0f);

    for (int stuck = 0; stuck < 8; stuck++) {
        CALL(FAULT, 0, FAULT_IRQ_STUCK, stuck & 1);
        CALL(FAULT, 2, FAULT_IRQ_STUCK, stuck & 2);
        CALL(FAULT, 3, FAULT_IRQ_STUCK, stuck & 4);
        for (int line = 0; line < 4; line++) {
            assert_int(qtest_get_irq(qts, line), line == 2 && stuck & 3);
        }
    }
}

#define DUART "/machine/peripheral/duart"

BARE_TEST(without_a_bench, SC26C92)
{
    rig_start(MACHINE "-device sc26c92,id=duart");
    qtest_irq_intercept_out_named(qts, DUART, "txd");
    qtest_system_reset(qts);
    rig_prepare();
    open_8n1();
    g_assert_true(qtest_get_irq(qts, 0));
    wr(FIFO, 0x55);
    wait_bits(0.65);
    for (int i = 0; i < 10; i++) {
        assert_int(qtest_get_irq(qts, 0), i % 2);
        qtest_set_irq_in(qts, DUART, "rxd", 0, i % 2);
        wait_bits(1);
    }
    assert_received(0x55, 0);

    qtest_set_irq_in(qts, DUART, "ip", 6, 0);
    assert_hex(rd(IPR), 0xbf);
    qtest_set_irq_in(qts, DUART, "reset", 0, 1);
    qtest_set_irq_in(qts, DUART, "reset", 0, 0);
    assert_hex(rd(SR), 0);
}

BARE_TEST(guest_error_log, SC26C92)
{
    g_autofree char *log = NULL, *errors = NULL;
    g_auto(GStrv) logged = NULL, warned = NULL;

    rig_start(MACHINE "-device sc26c92,index=7 -d guest_errors -D %s 2>%s",
              rig_path("log"), rig_path("errors"));
    for (int i = 0; i < 25; i++) {
        rd(CR);
    }
    rig_stop();

    log = rig_read_file("log");
    errors = rig_read_file("errors");
    logged = g_strsplit(log, "violation: sc26c92 7: reserved-read", -1);
    warned = g_strsplit(errors, "violation: sc26c92 7: reserved-read", -1);
    assert_int(g_strv_length(logged) - 1, 25);
    assert_int(g_strv_length(warned) - 1, 20);
}

BARE_TEST(vcd_without_a_bench, SC26C92)
{
    g_autofree char *text = NULL;

    rig_start(MACHINE "-device sc26c92,vcd=%s", rig_path("vcd"));
    rig_prepare();
    open_8n1();
    wait_until(MS);
    wr(SOPR, 1);
    /* Nothing looks at the chip while it sends the bits, which may wait. */
    wr(FIFO, 0x0f);
    wait_bits(3);
    rig_stop();

    text = rig_read_file("vcd");
    g_assert_nonnull(strstr(text, "$scope module sc26c92 $end\n"));
    g_assert_nonnull(strstr(text, "$var wire 1 aA txa $end\n"));
    g_assert_true(g_regex_match_simple(
        "#1000000\n0aI\n#\\d+\n0aA\n#\\d+\n1aA\n#1312500\n$", text, 0, 0));
}

BARE_TEST(plugged_in_for_good, SC26C92)
{
    static const char *const settings[][3] = {
        /* A property, a new value and the old one */
        { "bench", "/machine/peripheral/lab", "/machine/peripheral/lab" },
        { "irq", "1", "2" },
        { "wiring", "none", "rs485" },
    };

    rig_start(BENCH " -device sc26c92,id=duart,bench=lab,irq=2,wiring=rs485");
    for (int i = 0; i < ARRAY_SIZE(settings); i++) {
        g_autoptr(QDict) error = qtest_qmp_assert_failure_ref(qts,
            "{'execute': 'qom-set', 'arguments': {'path': %s, 'property': %s, "
            "'value': %s}}", DUART, settings[i][0], settings[i][1]);
        g_autoptr(QDict) reply = qtest_qmp(qts,
            "{'execute': 'qom-get', 'arguments': {'path': %s, 'property': %s}}",
            DUART, settings[i][0]);

        g_assert_nonnull(strstr(qdict_get_str(error, "desc"), "realized"));
        g_assert_cmpstr(qdict_get_str(reply, "return"), ==, settings[i][2]);
    }
}

BARE_TEST(stats, SC26C92)
{
    g_autofree char *text = NULL;
    g_autoptr(QDict) stats = NULL;
    uint64_t accesses;

    rig_start(BENCH ",stats=%s -device sc26c92,bench=lab 2>%s",
              rig_path("stats"), rig_path("log"));
    rig_prepare();
    open_8n1();
    wr(IMR, ISR_RX);
    far_send_run(0, 12);
    rd(CR);
    CALL(EXPECT, 0, VIOLATION_BIT(VIOLATION_RESERVED_READ));
    rd(CR);
    accesses = CALL(COUNT, 0, COUNT_WRITES);
    rig_stop();

    text = rig_read_file("stats");
    stats = qobject_to(QDict, qobject_from_json(text, NULL));
    assert_int(qdict_get_int(stats, "bus_accesses"), accesses + 3);
    assert_int(qdict_get_int(stats, "interrupts"), 1);
    assert_int(qdict_get_int(stats, "overruns"), 3);
    assert_int(qdict_get_int(stats, "violations"), 1);
    assert_int(qdict_get_int(qdict_get_qdict(stats, "violation_kinds"),
                             "reserved-read"), 1);
    g_free(text);
    text = rig_read_file("log");
    g_assert_nonnull(strstr(text, "violation: sc26c92 0: reserved-read"));
}

BARE_TEST(vcd, SC26C92)
{
    g_autofree char *text = NULL;

    rig_start(BENCH ",vcd=%s -device sc26c92,bench=lab,wiring=none"
              " -device sc26c92,bench=lab,slot=1", rig_path("vcd"));
    wait_ns(1000);
    wr(SOPR, 1);
    /* Nothing looks at the bench after this edge is asked for. */
    CALL(DRIVE, IP(0), false, 2000);
    wait_ns(5000);
    rig_stop();

    text = rig_read_file("vcd");
    g_assert_true(g_str_has_prefix(text, "$timescale 1 ns $end\n"));
    g_assert_nonnull(strstr(text, "$var wire 1 aI op0 $end\n"));
    g_assert_nonnull(strstr(text, "$var wire 1 aQ ip0 $end\n"));
    g_assert_nonnull(strstr(text, "$var wire 1 bA chip1_txa $end\n"));
    g_assert_true(g_str_has_suffix(text, "#1000\n0aI\n#2000\n0aQ\n#6000\n"));
}
