/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests share: a QEMU with one chip on the bench, and its tester */
#include "qemu/osdep.h"
#include "qobject/qdict.h"
#include "rig.h"

static const Chip chips[] = {
    { SC26C92, "sc26c92", 8, 8 },
    { SC68C92, "sc68c92", 8, 8 },
    { SCN68681, "scn68681", 3, 1 },
    { XR88C92, "xr88c92", 8, 8 },
    { XR88C192, "xr88c192", 16, 16 },
    { SC28L92, "sc28l92", 8, 8 },
    { TL28L92, "tl28l92", 8, 8 },
    { XR68C681, "xr68c681", 3, 1 },
    { MC68681, "mc68681", 3, 1 },
    { SCN2681, "scn2681", 3, 1 },
    { SCC2692, "scc2692", 3, 1 },
    { SCC68692, "scc68692", 3, 1 },
};

QTestState *qts;
const Chip *chip;
int port;
uint64_t result[TESTER_ARGS];

static GSList *tests;
static char *arguments;
static char *folder;
static int64_t clock_ns;
static uint64_t violations_seen[VIOLATION_KINDS];

void rig_start(const char *fmt, ...)
{
    va_list args;

    g_free(arguments);
    va_start(args, fmt);
    arguments = g_strdup_vprintf(fmt, args);
    va_end(args);
    qts = qtest_init(arguments);
    clock_ns = 0;
    memset(violations_seen, 0, sizeof(violations_seen));
}

void rig_stop(void)
{
    g_clear_pointer(&qts, qtest_quit);
}

void rig_intercept_irqs(void)
{
    qtest_irq_intercept_out_named(qts, "/machine/peripheral/lab", "sysbus-irq");
}

const char *rig_path(const char *name)
{
    g_autofree char *path = NULL;

    if (!folder) {
        folder = g_dir_make_tmp("uart-bench-XXXXXX", NULL);
        g_assert(folder);
    }
    path = g_build_filename(folder, name, NULL);
    return g_intern_string(path);
}

char *rig_read_file(const char *name)
{
    char *text;

    g_assert(g_file_get_contents(rig_path(name), &text, NULL, NULL));
    return text;
}

static void remove_folder(void)
{
    g_autoptr(GDir) dir = folder ? g_dir_open(folder, 0, NULL) : NULL;
    const char *name;

    if (dir) {
        while ((name = g_dir_read_name(dir))) {
            unlink(rig_path(name));
        }
        rmdir(folder);
        g_clear_pointer(&folder, g_free);
    }
}

static void await_migration(void)
{
    bool done = false;

    while (!done) {
        QDict *reply = qtest_qmp_assert_success_ref(
            qts, "{'execute': 'query-migrate'}");
        const char *status = qdict_get_try_str(reply, "status");

        g_assert_cmpstr(status, !=, "failed");
        done = !g_strcmp0(status, "completed");
        qobject_unref(reply);
        g_usleep(done ? 0 : 2000);
    }
}

void rig_migrate(void)
{
    g_autofree char *uri = g_strconcat("file:", rig_path("state"), NULL);

    qtest_qmp_assert_success(
        qts, "{'execute': 'migrate', 'arguments': {'uri': %s}}", uri);
    await_migration();
    qtest_quit(qts);

    qts = qtest_initf("%s -incoming defer", arguments);
    /* The qtest accelerator does not migrate its clock. */
    qtest_clock_set(qts, clock_ns);
    qtest_qmp_assert_success(
        qts, "{'execute': 'migrate-incoming', 'arguments': {'uri': %s}}", uri);
    await_migration();
    memset(violations_seen, 0, sizeof(violations_seen));
}

int64_t now(void)
{
    return clock_ns;
}

void wait_ns(int64_t ns)
{
    g_assert_cmpint(ns, >, 0);
    clock_ns = qtest_clock_step(qts, ns);
}

void wait_until(int64_t ns)
{
    wait_ns(ns - now());
}

void wait_bits(double bits)
{
    wait_ns(bits * BIT_NS);
}

uint8_t rd(unsigned reg)
{
    return qtest_readb(qts, BENCH_VIRT_BASE + reg);
}

void wr(unsigned reg, uint8_t value)
{
    qtest_writeb(qts, BENCH_VIRT_BASE + reg, value);
}

void command(uint8_t value)
{
    wait_ns(US);
    wr(CR, value);
}

void set_mr0(uint8_t mr0)
{
    command(POINT_MR0);
    wr(MR, mr0);
}

void set_mode(uint8_t mr1, uint8_t mr2)
{
    command(POINT_MR1);
    wr(MR, mr1);
    wr(MR, mr2);
}

void reset_port(void)
{
    command(RESET_RX);
    command(RESET_TX);
}

void open_port(uint8_t mr1, uint8_t mr2, uint8_t csr)
{
    reset_port();
    set_mode(mr1, mr2);
    wr(CSR, csr);
    command(RX_ON | TX_ON);
}

void open_8n1(void)
{
    open_port(MR1_8N, MR2_1_STOP, CSR_9600);
}

void set_preset(uint16_t preset)
{
    wr(CTU, preset >> 8);
    wr(CTL, preset);
}

void start_ct(uint8_t acr, uint16_t preset)
{
    wr(ACR, acr);
    set_preset(preset);
    rd(START);
    if (acr & TIMER_IP2) {
        rd(STOP);
    }
}

int tester_try(uint64_t op, const uint64_t *args)
{
    uint64_t words[1 + TESTER_MAX_ARGS];

    for (int i = 0; i < TESTER_MAX_ARGS; i++) {
        words[i] = GUINT64_TO_LE(args[i]);
    }
    qtest_memwrite(qts, TESTER + TESTER_REG_ARG(0, 0), words,
                   TESTER_MAX_ARGS * sizeof(words[0]));
    qtest_writeq(qts, TESTER + TESTER_REG_OP(0), op);
    qtest_memread(qts, TESTER + TESTER_REG_OP(0), words, sizeof(words));
    for (int i = 0; i < TESTER_MAX_ARGS; i++) {
        result[i] = GUINT64_FROM_LE(words[1 + i]);
    }
    return GUINT64_FROM_LE(words[0]);
}

uint64_t tester_call(uint64_t op, const uint64_t *args)
{
    assert_int(tester_try(op, args), TESTER_OK);
    return result[0];
}

bool level(unsigned pin)
{
    return CALL(LEVEL, pin);
}

void drive(unsigned pin, bool high)
{
    CALL(DRIVE, pin, high);
}

void watch(unsigned pin)
{
    CALL(WATCH, pin, true);
}

void far_format(double baud, int bits, enum tester_parity parity)
{
    CALL(FORMAT, port, baud * 1000, bits, parity, 16);
}

void far_send(unsigned character)
{
    CALL(SEND, port, character);
    wait_bits(12);
}

void far_send_run(unsigned first, int count)
{
    for (int i = 0; i < count; i++) {
        CALL(SEND, port, first + i);
    }
    wait_bits(10 * count);
}

void far_level(bool high, double bits)
{
    CALL(SEND_LEVEL, port, high, bits * BIT_NS);
}

int64_t next_edge(unsigned pin, bool high)
{
    return TRY(EDGE, pin) == TESTER_OK && result[1] == high ? result[0] : -1;
}

int next_sent(void)
{
    return TRY(CAPTURE, port) == TESTER_OK ? result[0] : -1;
}

int64_t period_of(unsigned pin, int64_t ns)
{
    int64_t rise;

    watch(pin);
    wait_ns(3 * ns);
    rise = next_edge(pin, true);
    rise = rise < 0 ? next_edge(pin, true) : rise;
    g_assert_cmpint(next_edge(pin, false), >, rise);
    return next_edge(pin, true) - rise;
}

int new_violations(enum tester_violation kind)
{
    uint64_t all = CALL(VIOLATIONS, 0, VIOLATION_ANY);
    int count = CALL(VIOLATIONS, 0, VIOLATION_BIT(kind)) -
                violations_seen[kind];

    violations_seen[kind] += count;
    for (int i = 0; i < VIOLATION_KINDS; i++) {
        all -= violations_seen[i];
    }
    return all ? -1 : count;
}

void rig_prepare(void)
{
    int under_test = port;

    for (port = 0; port < 2; port++) {
        if (chip_is(TL28L92)) {
            set_mr0(0);
        }
        set_mode(MR1_8N, MR2_1_STOP);
        wr(CSR, CSR_9600);
    }
    port = under_test;
    wr(ACR, COUNTER_X1_16);
    rd(STOP);
}

static void run_on_chip(const RigTest *test)
{
    rig_start(BENCH " -device %s,bench=lab,wiring=none%s%s", chip->name,
              test->properties ? "," : "", test->properties ?: "");
    for (port = 0; port < test->ports; port++) {
        g_test_message("%s, channel %c", chip->name, 'A' + port);
        if (port) {
            CALL(RESTORE, 0);
            CALL(FAULT, 0, FAULT_RESET, true);
        }
        rig_prepare();
        test->run();
        assert_no_violation();
    }
}

static void run_test(const void *data)
{
    const RigTest *test = data;

    for (chip = chips; chip < chips + ARRAY_SIZE(chips); chip++) {
        if (!chip_is(test->chips)) {
            continue;
        }
        port = 0;
        if (test->ports) {
            run_on_chip(test);
        } else {
            test->run();
        }
        rig_stop();
        remove_folder();
    }
}

void rig_register(const RigTest *test)
{
    tests = g_slist_append(tests, (void *)test);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (GSList *item = tests; item; item = item->next) {
        const RigTest *test = item->data;
        /* The topic of test-rx.c is rx. */
        const char *topic = strrchr(test->file, '-') + 1;
        g_autofree char *path = g_strdup_printf(
            "uart-bench/%.*s/%s", (int)strcspn(topic, "."), topic, test->name);

        qtest_add_data_func(path, test, run_test);
    }
    return g_test_run();
}
