/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SC26C92 DUART and its relatives. Names are the data sheets'.
 *
 * QEMU interface, which comes from TYPE_UART_CHIP:
 * - sysbus MMIO region 0: the registers
 * - sysbus IRQ 0: INTRN, inverted
 * - GPIO inputs "rxd", "ip" and "reset"; GPIO outputs "txd" and "op"
 * - clock inputs "x1" and "ip2" to "ip6"
 */
#ifndef HW_CHAR_DUART_H
#define HW_CHAR_DUART_H

#include "hw/char/uart-chip.h"
#include "qapi/qapi-types-common.h"

/* The abstract parent of "sc26c92", "xr68c681" and the others */
#define TYPE_DUART "duart"
OBJECT_DECLARE_TYPE(Duart, DuartClass, DUART)

#define DUART_MAX_FIFO 16

typedef struct DuartVariant DuartVariant;

typedef enum DuartTxState {
    TX_IDLE,
    TX_SYNC,            /* from a load to the start bit */
    TX_START,
    TX_DATA,
    TX_BREAK_SOON,
    TX_BREAK,
    TX_BREAK_ENDING,
    TX_MARK,            /* after a break, or an echoed stop bit */
} DuartTxState;

typedef struct DuartTx {
    UartTx shifter;
    UartCountdown turnaround;
    uint16_t fifo[DUART_MAX_FIFO];
    uint8_t fill;
    uint8_t state;
    int64_t sync_edge;      /* where the 1X clock last fell */
    int64_t safe_ns;        /* until when a disable loses what was loaded */
    bool enabled;
    bool was_reset;         /* and not enabled since */
    bool was_empty;         /* when the character in TX_SYNC was loaded */
    bool wants_break;
    uint8_t level;          /* as latched at the last access to the FIFO */
    /* Only under another reading */
    bool never_loaded;      /* since the enable, so TxEMT is not set */
    bool holding;           /* @held waits for CTS in the shift register */
    uint16_t held;
} DuartTx;

typedef struct DuartRx {
    UartRx shifter;
    UartCountdown watchdog;
    UartCountdown echo;
    /* Status in the high byte, as in SR */
    uint16_t fifo[DUART_MAX_FIFO];
    uint16_t waiting;
    uint8_t read_at;
    uint8_t write_at;
    uint8_t fill;
    uint8_t block_errors;
    int64_t sync_edge;      /* where the 1X clock last rose */
    bool has_waiting;
    bool enabled;
    bool was_reset;
    bool overrun;
    bool break_change;
    bool timed_out;
    bool holds_off;         /* RTS is negated, if MR1[7] allows */
    bool echo_next;
    bool echo_is_new;       /* echo_next has not been sent yet */
    bool echo_level;
    uint8_t level;          /* as latched at the last access to the FIFO */
    /* Only under another reading */
    bool break_stays;       /* SR[7], after its character was read */
} DuartRx;

typedef struct DuartChannel {
    Duart *duart;
    unsigned index;
    uint8_t mr[3];
    uint8_t mr_pointer;
    uint8_t csr;
    bool extend[2];         /* the receiver's, then the transmitter's */
    int64_t next_command_ns;
    DuartTx tx;
    DuartRx rx;
} DuartChannel;

typedef struct DuartCounter {
    UartCountdown countdown;
    UartClock input;
    int64_t origin;         /* the input's tick at which @loaded was loaded */
    uint32_t loaded;
    uint16_t preset;
    uint8_t timeout_channels;
    bool timer;
    bool running;
    bool ready;
    bool expired;
    uint64_t commands;
} DuartCounter;

/* OP2 or OP3, while it shows a clock */
typedef struct DuartClockPin {
    Duart *duart;
    UartCountdown countdown;
    bool too_fast;          /* has been logged */
} DuartClockPin;

struct Duart {
    UartChip chip;

    const DuartVariant *variant;
    DuartChannel channel[UART_CHANNELS];
    DuartCounter ct;
    DuartClockPin clock_pin[2];
    UartCountdown sampler;
    uint8_t acr;
    uint8_t imr;
    uint8_t opcr;
    uint8_t opr;
    uint8_t ivr;
    uint8_t deltas;
    uint8_t last_sample;
    uint8_t accepted;       /* IP0-IP3, as the detectors know them */
    bool brg_test;
    int64_t oscillator_ns;  /* when it will have started */
    UartEvent oscillator;   /* pending while it starts */
    bool starts_cold;       /* with the supply, not by a command */

    /* Readings of unclear text */
    OnOffAuto break_sets_fe;
    OnOffAuto read_restarts_watchdog;
    bool short_break_end;
    bool late_disable_negates_rts;
    bool disable_keeps_waiting;
    bool disabled_rx_interrupts;
    bool turnaround_drains;
    bool regular_rates;
    bool break_flag_stays;
    bool empty_watchdog;
    bool tx_interrupt_is_txrdy;
    bool enable_sets_txemt;
    bool underrun_negates_rts;
    bool cts_holds_in_shifter;
    bool ports_need_clock;
    bool auto_dtack;
    uint8_t command_gap;
    uint32_t oscillator_start_us;
    uint32_t cold_start_us;
    bool boot_brg_test;
    bool level_needs_cpu;
    bool deep_at_reset;
    bool reported_faults;
    bool motorola_bus;
    uint8_t extend_at_reset;
};

/*
 * Runs an interrupt acknowledge cycle, with the BQL held. Returns the vector,
 * or -1 if the chip does not answer. The cycle does not clear the interrupt.
 */
int duart_iack(DeviceState *dev);

/* These look at the chip with no bus cycle. */
uint8_t duart_isr(const Duart *s);
uint8_t duart_status(const DuartChannel *ch);
unsigned duart_fifo_depth(const Duart *s, bool tx);

/* X1 is stopped too while the oscillator starts. */
static inline bool duart_is_powered_down(const Duart *s)
{
    return s->chip.x1_stopped && !uart_event_pending(&s->oscillator);
}

#endif
