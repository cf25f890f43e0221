/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What every two-channel serial chip has: a bus, pins, clocks and chardevs.
 * A subclass supplies the registers and what lies behind them.
 */
#ifndef HW_CHAR_UART_CHIP_H
#define HW_CHAR_UART_CHIP_H

#include "chardev/char-fe.h"
#include "chardev/char-serial.h"
#include "hw/char/uart-line.h"
#include "hw/clock.h"
#include "hw/sysbus.h"
#include "qemu/fifo8.h"
#include "qemu/notify.h"

#define TYPE_UART_CHIP "uart-chip"
OBJECT_DECLARE_TYPE(UartChip, UartChipClass, UART_CHIP)

#define UART_CHANNELS 2
#define UART_OUTPUTS 8
#define UART_INPUTS 7
#define UART_FIRST_CLOCK_INPUT 2
/* The most address space that the registers take, with their offset */
#define UART_MAX_REGION 0x1000

/* The sources in a chip's clock tree */
#define UART_SOURCE_X1 0
#define UART_SOURCE_IP(n) (1 + (n))

#define UART_PIN_TXD(channel) (channel)
#define UART_PIN_RXD(channel) (2 + (channel))
#define UART_PIN_INTRN 4
#define UART_PIN_RESET 5    /* high resets */
#define UART_PIN_OP(n) (8 + (n))
#define UART_PIN_IP(n) (16 + (n))
#define UART_PINS 24

/* Where cables and chardevs find a channel's modem lines */
#define UART_PIN_RTS(channel) UART_PIN_OP(channel)
#define UART_PIN_DTR(channel) UART_PIN_OP(2 + (channel))
#define UART_PIN_CTS(channel) UART_PIN_IP(channel)
#define UART_PIN_DCD(channel) UART_PIN_IP(2 + (channel))
#define UART_PIN_DSR(channel) UART_PIN_IP(4 + (channel))

/* What a data sheet forbids; Documentation/model.rst describes each. */
typedef enum UartViolation {
    UART_VIOLATION_COMMAND_SPACING,
    UART_VIOLATION_RESERVED_READ,
    UART_VIOLATION_TX_FULL,
    UART_VIOLATION_TX_DISABLED,
    UART_VIOLATION_RX_EMPTY,
    UART_VIOLATION_CT_PRESET,
    UART_VIOLATION_RESERVED_VALUE,
    UART_VIOLATION_POWERED_DOWN,
    UART_VIOLATION_LIVE_FORMAT,
    UART_VIOLATION_LIVE_RATE,
    UART_VIOLATION_COMMAND_CONFLICT,
    UART_VIOLATION_TX_DISABLE_RACE,
    UART_VIOLATION_BUS_WIDTH,
    UART_VIOLATION_BUS_HANG,
    UART_VIOLATION_NEEDS_RESET,
    UART_VIOLATION_CLOCK_RANGE,
    UART_VIOLATION_UNKNOWN,
    UART_VIOLATION_BUS_RECOVERY,
    UART_VIOLATION_KINDS
} UartViolation;

typedef enum UartCycle {
    UART_CYCLE_READ,
    UART_CYCLE_WRITE,
    UART_CYCLE_IACK,
} UartCycle;

/*
 * A harness watches a chip more closely than its GPIO lines allow. Every
 * method is required. All but post_load() are called between uart_sim_enter()
 * and uart_sim_leave().
 */
typedef struct UartHarnessOps {
    /* The chip has its region and its interrupt line, and may be refused. */
    bool (*realize)(void *opaque, Error **errp);
    /* UartChip.harness_state has been loaded. */
    void (*post_load)(void *opaque);
    /* Whether the cycle reaches the chip. If not, a read gives @undriven. */
    bool (*cycle)(void *opaque, UartCycle cycle, uint64_t *undriven);
    void (*pin_changed)(void *opaque, unsigned pin, bool level);
    /* See uart_chip_txd_can_wait(). */
    bool (*txd_can_wait)(void *opaque, unsigned channel);
    void (*overrun)(void *opaque, unsigned channel);
    /* Returns whether to warn the user. */
    bool (*violation)(void *opaque, UartViolation kind);
} UartHarnessOps;

/* A channel's inner signals that a harness can hold; it then calls refresh() */
typedef struct UartStuck {
    bool rx_ready;          /* and its interrupt, with no data */
    bool rx_interrupt;
    bool tx_clock;
} UartStuck;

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

typedef struct UartVcd UartVcd;

struct UartChip {
    SysBusDevice parent_obj;

    const UartChipClass *ops;
    MemoryRegion iomem;
    qemu_irq irq;
    qemu_irq out[UART_PINS];
    Clock *clock[UART_SOURCES];

    UartClockTree clocks;
    bool x1_stopped;
    /* Masks of UART_PIN_*: an input is low if either driver pulls it low. */
    uint32_t levels;
    uint32_t from_outside;
    uint32_t from_host;
    UartEvent settle;
    UartHost host[UART_CHANNELS];
    uint32_t junk;
    int64_t recovered_ns;   /* when the next access may begin */
    uint8_t warnings[UART_VIOLATION_KINDS];
    UartVcd *vcd;

    /* These belong to the harness, if there is one. */
    const UartHarnessOps *harness_ops;
    void *harness;
    uint32_t harness_state[2];  /* saved with the chip */
    UartStuck stuck[UART_CHANNELS];
    bool chardevs_unplugged;

    /* Properties */
    uint8_t index;
    uint32_t clock_hz[UART_SOURCES];
    uint16_t offset;
    uint8_t reg_shift;
    uint8_t reg_io_width;
    bool big_endian;
    uint32_t access_ns;
    uint32_t bus_recovery_ns;
    uint32_t seed;
    bool paced;
    char *vcd_path;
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
    /* UartChip.stuck or a clock's frequency has changed. */
    void (*refresh)(UartChip *chip);
    /* What a far end must match. The clock is one of chip->clocks. */
    UartLine (*line)(UartChip *chip, unsigned channel, bool tx);
    /* Whether one more character would reach the FIFO */
    bool (*can_receive)(UartChip *chip, unsigned channel);
    /* Optional: see uart_rx_is_patient() */
    bool (*rx_is_patient)(UartChip *chip, unsigned channel);
};

extern const VMStateDescription vmstate_uart_chip;
extern const char *const uart_violation_names[UART_VIOLATION_KINDS];

/* For subclasses */
void uart_chip_set_output(UartChip *chip, unsigned pin, bool level);
bool uart_chip_level(const UartChip *chip, unsigned pin);
/* Whether an interrupt acknowledge cycle, made now, reaches the chip */
bool uart_chip_sees_iack(UartChip *chip);
void uart_chip_stop_x1(UartChip *chip, bool stopped);
void uart_chip_overrun(UartChip *chip, unsigned channel);
uint8_t uart_chip_junk(UartChip *chip);
void uart_chip_violation(UartChip *chip, UartViolation kind,
                         const char *fmt, ...) G_GNUC_PRINTF(3, 4);
/* Whether nothing that hears this TxD needs its edges on time */
bool uart_chip_txd_can_wait(UartChip *chip, unsigned channel);
/* Call when the result of line() or can_receive() may have changed. */
void uart_chip_changed(UartChip *chip);

/* For a harness. The notifier gets each new chip, before its properties do. */
void uart_chip_add_init_notifier(Notifier *notifier);
void uart_chip_set_input(UartChip *chip, unsigned pin, bool level);
bool uart_chip_has_oscillator(const UartChip *chip, unsigned pin);
/* As a pulse on RESET does */
void uart_chip_reset(UartChip *chip);

/* Between a chip and its chardevs */
extern const VMStateDescription vmstate_uart_host;
void uart_chip_set_host_input(UartChip *chip, unsigned pin, bool level);
void uart_host_init(UartHost *host, UartChip *chip, unsigned channel);
void uart_host_realize(UartHost *host);
void uart_host_finalize(UartHost *host);
void uart_host_update(UartHost *host);

#endif
