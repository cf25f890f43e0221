/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded random use of two chips and the tester. -m slow runs more. */
#include "qemu/osdep.h"
#include "rig.h"

#define CHIPS 2
#define ROUND_STEPS 250

static GRand *dice;
/* Of all that the chips and the tester have answered */
static uint64_t digest;

static unsigned below(unsigned limit)
{
    return g_rand_int_range(dice, 0, limit);
}

static void note(uint64_t value)
{
    digest = (digest ^ value) * 0x100000001b3ULL;
}

/* Small numbers, and the ends of ranges, are the likeliest. */
static uint64_t any_number(void)
{
    switch (below(8)) {
    case 0:
        return UINT64_MAX >> below(64);
    case 1:
        return 1ULL << below(64);
    case 2:
        return below(256);
    default:
        return below(10);
    }
}

static unsigned any_pin(void)
{
    unsigned slot = below(CHIPS);

    return below(4) ? PIN_OF_CHIP(slot, below(CHIP_PINS))
                    : PIN_GPIO(0) + below(BENCH_PINS - PIN_GPIO(0));
}

static uint8_t value_for(unsigned reg)
{
    static const uint8_t clocks[] = { 0xbb, 0xcc, 0xdd, 0xee, 0xff };

    if (!below(4)) {
        return below(256);
    }
    switch (reg) {
    case 0x1:
    case 0x9:
        return clocks[below(ARRAY_SIZE(clocks))];
    case 0x2:
    case 0xa:
        return below(2) ? RX_ON | TX_ON : below(16) << 4;
    case CTU:
        return 0;
    case CTL:
        return below(8);
    case OPCR:
        return below(16) << 4;
    default:
        return below(256);
    }
}

static void use_chip(void)
{
    uint64_t base = BENCH_VIRT_BASE + below(CHIPS) * BENCH_CHIP_PAGE;
    unsigned reg = below(4) ? below(16) : 3 + 8 * below(2);

    if (!below(50)) {
        qtest_writeq(qts, base + reg, any_number());
        note(qtest_readl(qts, base + reg));
    } else if (below(3)) {
        qtest_writeb(qts, base + reg, value_for(reg));
    } else {
        note(qtest_readb(qts, base + reg));
    }
}

/* Most calls get arguments that the tester will take. */
static void make_plausible(unsigned op, uint64_t *arg)
{
    arg[0] = below(2 * CHIPS);
    switch (op) {
    case TESTER_OP_CONNECT:
        arg[1] = any_pin();
        /* fall through */
    case TESTER_OP_DRIVE ... TESTER_OP_EDGE:
        arg[0] = any_pin();
        arg[1] = op == TESTER_OP_TOGGLE ? 1 << below(18) : arg[1];
        arg[2] = now() + below(MS);
        break;
    case TESTER_OP_RS485_ENABLE:
    case TESTER_OP_FLOW:
        arg[1] = any_pin();
        break;
    case TESTER_OP_FORMAT:
        arg[1] = 2400000 << below(8);
        arg[2] = 5 + below(4);
        break;
    case TESTER_OP_SEND:
        arg[1] = below(CHAR_BREAK);
        break;
    case TESTER_OP_SEND_LEVEL:
        arg[1] = below(2);
        arg[2] = below(2 * MS);
        break;
    case TESTER_OP_FAULT:
        arg[2] = !below(4);
        break;
    }
}

static void use_tester(void)
{
    unsigned op = 1 + below(TESTER_OP_FAULT + 1);
    uint64_t arg[TESTER_MAX_ARGS];

    for (int i = 0; i < ARRAY_SIZE(arg); i++) {
        arg[i] = any_number();
    }
    if (below(8)) {
        make_plausible(op, arg);
    }
    /* The log would fill with violations. */
    if (op == TESTER_OP_EXPECT) {
        qtest_writeq(qts, TESTER + 8 * below(TESTER_SIZE / 8), arg[1]);
        qtest_writel(qts, BENCH_VIRT_BASE + BENCH_GPIO + 0x3fc + 4 * below(2),
                     arg[2]);
        return;
    }
    note(tester_try(op, arg));
    if (op == TESTER_OP_EDGE || op == TESTER_OP_CAPTURE ||
        op == TESTER_OP_LEVEL || op == TESTER_OP_PORT_COUNT) {
        note(result[0]);
        note(result[1]);
    }
}

/* The model puts events off, but never one that moves the interrupt line. */
static void pass_time(bool check_irq)
{
    bool irq;

    wait_ns(1 + below(1 << (8 + below(14))));
    irq = qtest_get_irq(qts, 0);
    /* The exception: a clock on OP2 or OP3 may lag. */
    if (check_irq && irq == level(INTRN)) {
        g_assert_true((CALL(PEEK, 0, PEEK_OPCR) | CALL(PEEK, 2, PEEK_OPCR)) &
                      0xf);
    }
}

static void restore(void)
{
    CALL(RESTORE, 0);
    for (int slot = 0; slot < CHIPS; slot++) {
        CALL(EXPECT, slot, VIOLATION_ANY);
    }
}

static void assert_still_works(void)
{
    restore();
    qtest_system_reset(qts);
    rig_prepare();
    open_8n1();
    wr(FIFO, 'a');
    far_send('b');
    assert_received('b', 0);
}

static uint64_t run(unsigned seed, int rounds, bool migrate)
{
    g_test_message("%s, seed %u", chip->name, seed);
    dice = g_rand_new_with_seed(seed * 32 + chip->id);
    digest = 0;
    rig_start(BENCH " -chardev null,id=far -device %s,bench=lab"
              " -device %s,bench=lab,slot=1,chardev-a=far,ip2-hz=3000000,"
              "ip4-hz=153600,motorola-bus=on,reported-faults=on",
              chip->name, chip->name);
    if (!migrate) {
        rig_intercept_irqs();
    }
    for (int step = 0; step < rounds * ROUND_STEPS; step++) {
        unsigned choice = below(10);

        if (step % ROUND_STEPS == 0) {
            restore();
        }
        if (migrate && step % (2 * ROUND_STEPS) == ROUND_STEPS / 2) {
            rig_migrate();
        }
        if (choice < 5) {
            use_chip();
        } else if (choice < 8) {
            use_tester();
        } else {
            pass_time(!migrate);
        }
    }
    assert_still_works();
    rig_stop();
    g_rand_free(dice);
    g_test_message("digest %016" PRIx64, digest);
    return digest;
}

BARE_TEST(accesses, ALL)
{
    /* The other chips share most of their code with these. */
    int rounds = chip_is(SC26C92 | SC68C92 | SCN68681 | EXAR) ? 20 : 4;

    for (int seed = 1; seed <= (g_test_slow() ? 4 : 1); seed++) {
        run(seed, g_test_slow() ? 5 * rounds : rounds, false);
    }
}

BARE_TEST(migration_changes_nothing, SC26C92 | SCN68681 | XR88C192)
{
    int rounds = g_test_slow() ? 20 : 6;
    uint64_t undisturbed = run(0, rounds, false);

    assert_hex(run(0, rounds, true), undisturbed);
}
