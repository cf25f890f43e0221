/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What every two-channel serial chip has: a bus, pins, clocks, chardevs and
 * counters. A subclass supplies the registers and what lies behind them.
 */
#ifndef HW_UART_BENCH_CHIP_H
#define HW_UART_BENCH_CHIP_H

#include "chardev/char-fe.h"
#include "chardev/char-serial.h"
#include "hw/clock.h"
#include "hw/sysbus.h"
#include "hw/uart-bench/types.h"
#include "qemu/fifo8.h"
#include "line.h"

OBJECT_DECLARE_TYPE(UartChip, UartChipClass, UART_CHIP)
OBJECT_DECLARE_SIMPLE_TYPE(UartBench, UART_BENCH)

#define UART_CHANNELS 2
#define UART_OUTPUTS 8
#define UART_INPUTS 7
#define UART_FIRST_CLOCK_INPUT 2

/* The sources in a chip's clock tree */
#define UART_SOURCE_X1 0
#define UART_SOURCE_IP(n) (1 + (n))

/* Where cables and chardevs find a channel's modem lines */
#define CHIP_PIN_RTS(channel) CHIP_PIN_OP(channel)
#define CHIP_PIN_DTR(channel) CHIP_PIN_OP(2 + (channel))
#define CHIP_PIN_CTS(channel) CHIP_PIN_IP(channel)
#define CHIP_PIN_DCD(channel) CHIP_PIN_IP(2 + (channel))
#define CHIP_PIN_DSR(channel) CHIP_PIN_IP(4 + (channel))

/* A chardev, as the far end of a channel's wires */
typedef struct UartHost {
    UartChip *chip;
    unsigned channel;
    CharBackend chr;
    guint watch;
    UartTx tx;
    UartRx rx;
    UartEvent poll;
    Fifo8 to_chip;
    Fifo8 from_chip;
    bool send_break;
    int modem_in;
    int modem_out;
    QEMUSerialSetParams params;
} UartHost;

struct UartChip {
    SysBusDevice parent_obj;

    const UartChipClass *ops;
    MemoryRegion iomem;
    qemu_irq irq;
    qemu_irq out[CHIP_PINS];
    Clock *clock[UART_SOURCES];

    UartClockTree clocks;
    bool x1_stopped;
    /* Masks of CHIP_PIN_*: an input is low if either driver pulls it low. */
    uint32_t levels;
    uint32_t from_outside;
    uint32_t from_host;
    UartEvent settle;
    UartHost host[UART_CHANNELS];
    uint32_t junk;
    int64_t recovered_ns;   /* when the next access may begin */

    uint32_t faults;
    uint32_t expected;
    uint64_t count[CHIP_COUNTS];
    uint64_t violations[VIOLATION_KINDS];
    uint64_t undeclared[VIOLATION_KINDS];
    enum tester_wiring wiring;

    /* Properties */
    UartBench *bench;
    uint8_t slot;
    uint32_t clock_hz[UART_SOURCES];
    uint16_t offset;
    uint8_t reg_shift;
    uint8_t reg_io_width;
    bool big_endian;
    uint32_t access_ns;
    uint32_t bus_recovery_ns;
    uint32_t seed;
    bool paced;
    char *irq_name;
    char *wiring_name;
};

/* All are called between uart_sim_enter() and uart_sim_leave(). */
struct UartChipClass {
    SysBusDeviceClass parent_class;

    unsigned registers;
    uint32_t default_hz;
    uint32_t min_hz;
    uint32_t max_hz;
    uint32_t recovery_ns;   /* the least time between two accesses */

    uint8_t (*read)(UartChip *chip, unsigned reg);
    void (*write)(UartChip *chip, unsigned reg, uint8_t value);
    /* Called as RESET rises and again as it falls */
    void (*reset)(UartChip *chip);
    /* Optional: the supply has come back, after the reset */
    void (*power_on)(UartChip *chip);
    /* RxD or IPn has changed; never called from within another method */
    void (*input)(UartChip *chip, unsigned pin, bool level);
    /* A fault or a clock's frequency has changed. */
    void (*refresh)(UartChip *chip);
    /* What a far end must match. The clock is one of chip->clocks. */
    UartLine (*line)(UartChip *chip, unsigned channel, bool tx);
    /* Whether one more character would reach the FIFO */
    bool (*can_receive)(UartChip *chip, unsigned channel);
    /* Optional: see uart_rx_is_patient() */
    bool (*rx_is_patient)(UartChip *chip, unsigned channel);
    /* The bench itself answers for the bit periods and X1. */
    uint64_t (*peek)(UartChip *chip, unsigned channel, enum tester_peek what);
};

extern const VMStateDescription vmstate_uart_chip;
extern const char *const uart_violation_names[VIOLATION_KINDS];

/* For subclasses */
void uart_chip_set_output(UartChip *chip, unsigned pin, bool level);
bool uart_chip_level(const UartChip *chip, unsigned pin);
/* Whether a bus cycle reaches it */
bool uart_chip_is_on_bus(const UartChip *chip);
void uart_chip_stop_x1(UartChip *chip, bool stopped);
void uart_chip_overrun(UartChip *chip, unsigned channel);
uint8_t uart_chip_junk(UartChip *chip);
void uart_chip_violation(UartChip *chip, enum tester_violation kind,
                         const char *fmt, ...) G_GNUC_PRINTF(3, 4);
/* Whether nothing that hears this TxD needs its edges on time */
bool uart_chip_txd_can_wait(UartChip *chip, unsigned channel);
/* Call when the result of line() or can_receive() may have changed. */
void uart_chip_changed(UartChip *chip);

static inline bool uart_chip_has_fault(const UartChip *chip,
                                       enum tester_fault fault)
{
    return chip->faults & BIT(fault);
}

/* For the bench */
void uart_chip_set_input(UartChip *chip, unsigned pin, bool level);
void uart_chip_set_fault(UartChip *chip, enum tester_fault fault, bool on);
bool uart_chip_has_oscillator(const UartChip *chip, unsigned pin);

/* From the bench */
bool uart_bench_plug(UartBench *bench, UartChip *chip, Error **errp);
void uart_bench_pin_changed(UartBench *bench, unsigned pin, bool level);
bool uart_bench_txd_can_wait(UartBench *bench, unsigned port);

/* Between a chip and its chardevs */
extern const VMStateDescription vmstate_uart_host;
void uart_chip_set_host_input(UartChip *chip, unsigned pin, bool level);
void uart_host_init(UartHost *host, UartChip *chip, unsigned channel);
void uart_host_realize(UartHost *host);
void uart_host_finalize(UartHost *host);
void uart_host_update(UartHost *host);

#endif
