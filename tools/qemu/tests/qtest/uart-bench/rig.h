/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests share: a QEMU with one chip on the bench, and its tester */
#ifndef UART_BENCH_TEST_RIG_H
#define UART_BENCH_TEST_RIG_H

#include "hw/uart-bench/tester-regs.h"
#include "../libqtest.h"
#include "regs.h"

enum {
    SC26C92 = 1, SC68C92 = 2, SCN68681 = 4, XR88C92 = 8, XR88C192 = 16,
    SC28L92 = 0x20, TL28L92 = 0x40, XR68C681 = 0x80, MC68681 = 0x100,
    SCN2681 = 0x200, SCC2692 = 0x400, SCC68692 = 0x800,

    ANY_28L92 = SC28L92 | TL28L92,
    WITH_BRG_TEST = SCN68681 | SCN2681 | SCC2692 | SCC68692,
    LIKE_68681 = WITH_BRG_TEST | XR68C681 | MC68681,
    /* By design, not by maker: the XR68C681 is a Philips design. */
    PHILIPS = SC26C92 | SC68C92 | ANY_28L92 | LIKE_68681,
    EXAR = XR88C92 | XR88C192,
    ALL = PHILIPS | EXAR,
    WITH_MR0 = ALL & ~LIKE_68681,
    WITH_MULTIDROP = ALL & ~TL28L92,
    ON_68000_BUS = SC68C92 | SCN68681 | XR68C681 | MC68681 | SCC68692,
};

typedef struct Chip {
    unsigned id;
    const char *name;
    int rx_depth;
    int tx_depth;
} Chip;

extern QTestState *qts;
extern const Chip *chip;
extern int port;

typedef struct RigTest {
    const char *file;
    const char *name;
    void (*run)(void);
    unsigned chips;
    int ports;
    const char *properties;
} RigTest;

void rig_register(const RigTest *test);

#define RIG_TEST(name, ...) \
    static void test_##name(void); \
    static void __attribute__((constructor)) register_##name(void) \
    { \
        static const RigTest test = { \
            __FILE__, #name, test_##name, __VA_ARGS__ \
        }; \
        rig_register(&test); \
    } \
    static void test_##name(void)

/*
 * A test runs on each of its chips, which may be followed by properties. It
 * finds nothing wired, MR0 clear, and both channels disabled at 9600 8N1. Any
 * violation that it does not assert fails it.
 */
#define CHIP_TEST(name, chips, ...) RIG_TEST(name, chips, 1, __VA_ARGS__)
/* The same, once for each channel */
#define PORT_TEST(name, chips, ...) RIG_TEST(name, chips, 2, __VA_ARGS__)
/* This kind starts QEMU itself. */
#define BARE_TEST(name, chips) RIG_TEST(name, chips, 0)

#define MACHINE "-machine virt -nodefaults "
#define BENCH MACHINE "-device uart-bench,id=lab"
#define TESTER (BENCH_VIRT_BASE + BENCH_TESTER)

void rig_start(const char *fmt, ...) G_GNUC_PRINTF(1, 2);
void rig_stop(void);
/* Programs the chip as a test finds it. */
void rig_prepare(void);
/* From now on, qtest_get_irq() gives the bench's interrupt lines. */
void rig_intercept_irqs(void);
/* Moves to a new QEMU, started with the same arguments. */
void rig_migrate(void);
/* A path in a folder that goes with the test */
const char *rig_path(const char *name);
char *rig_read_file(const char *name);

static inline bool chip_is(unsigned chips)
{
    return chip->id & chips;
}

/* Time, in ns */
#define US 1000LL
#define MS 1000000LL
#define X1_NS (1e9 / 3686400)
#define BIT_NS (1e9 / 9600)
#define TICK_NS (BIT_NS / 16)
int64_t now(void);
void wait_ns(int64_t ns);
void wait_until(int64_t ns);
void wait_bits(double bits);

/* The chip */
uint8_t rd(unsigned reg);
void wr(unsigned reg, uint8_t value);
/* Writes CR, with a microsecond before it for the command spacing. */
void command(uint8_t value);
void set_mr0(uint8_t mr0);
void set_mode(uint8_t mr1, uint8_t mr2);
/* Resets the channel, programs it, and enables both directions. */
void open_port(uint8_t mr1, uint8_t mr2, uint8_t csr);
void open_8n1(void);
void reset_port(void);
void set_preset(uint16_t preset);
void start_ct(uint8_t acr, uint16_t preset);

/* The tester. TRY() gives the status, and CALL() the first result. */
extern uint64_t result[TESTER_ARGS];
#define TESTER_MAX_ARGS 5
int tester_try(uint64_t op, const uint64_t *args);
uint64_t tester_call(uint64_t op, const uint64_t *args);
#define TRY(op, ...) \
    tester_try(TESTER_OP_##op, (uint64_t[TESTER_MAX_ARGS]) { __VA_ARGS__ })
#define CALL(op, ...) \
    tester_call(TESTER_OP_##op, (uint64_t[TESTER_MAX_ARGS]) { __VA_ARGS__ })

bool level(unsigned pin);
void drive(unsigned pin, bool high);
void watch(unsigned pin);
void far_format(double baud, int bits, enum tester_parity parity);
/* Sends a character at 9600 baud, and waits for 12 bit times. */
void far_send(unsigned character);
/* Sends @first, @first + 1... back to back, and waits for their end. */
void far_send_run(unsigned first, int count);
void far_level(bool high, double bits);

/* These give -1 if there is none, or if the edge goes the other way. */
int64_t next_edge(unsigned pin, bool high);
int next_sent(void);
/* The time from one rise to the next, of a clock that is about @ns */
int64_t period_of(unsigned pin, int64_t ns);
/* The violations since the last call: how many, or -1 if any is not @kind */
int new_violations(enum tester_violation kind);

#define assert_hex(a, b) g_assert_cmphex(a, ==, b)
#define assert_int(a, b) g_assert_cmpint(a, ==, b)
#define assert_near(a, b, by) g_assert_cmpfloat_with_epsilon(a, b, by)
#define assert_within(value, low, high) \
    assert_near(value, ((low) + (high)) / 2.0, ((high) - (low)) / 2.0 + 1)
#define assert_sent(character) assert_int(next_sent(), character)
#define assert_nothing_sent() assert_sent(-1)
#define assert_no_edge(pin) assert_int(TRY(EDGE, pin), TESTER_EMPTY)
#define assert_violation(kind) assert_int(new_violations(VIOLATION_##kind), 1)
#define assert_no_violation() assert_int(new_violations(VIOLATION_UNKNOWN), 0)
#define assert_rx_status(bits) assert_hex(rd(SR) & ~(TXRDY | TXEMT), bits)
#define assert_tx_status(bits) assert_hex(rd(SR) & (TXRDY | TXEMT), bits)
#define assert_isr(mask, on) assert_hex(rd(ISR) & (mask), (on) ? (mask) : 0)
#define assert_received(data, errors) do { \
    assert_hex(rd(SR) & (RXRDY | PE | FE | RB), RXRDY | (errors)); \
    assert_hex(rd(FIFO), data); \
} while (0)

#endif
