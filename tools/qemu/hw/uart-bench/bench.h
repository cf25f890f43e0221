/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The bench: slots for chips, a patch panel between their pins, and a line
 * tester. All but bench.c runs between uart_sim_enter() and uart_sim_leave().
 */
#ifndef HW_UART_BENCH_BENCH_H
#define HW_UART_BENCH_BENCH_H

#include "hw/char/uart-vcd.h"
#include "hw/uart-bench/tester-regs.h"
#include "hw/uart-bench/types.h"
#include "qemu/notify.h"

OBJECT_DECLARE_SIMPLE_TYPE(UartBench, UART_BENCH)

#define TYPE_BENCH_PLUG "uart-bench-plug"
OBJECT_DECLARE_SIMPLE_TYPE(BenchPlug, BENCH_PLUG)

#define BENCH_QUEUE_LIMIT 65536
#define BENCH_PIN_STRIDE PIN_OF_CHIP(1, 0)

/* An item to send, a captured character, an edge or a scheduled action */
typedef struct BenchRecord {
    uint32_t kind;
    uint64_t a;
    uint64_t b;
    QTAILQ_ENTRY(BenchRecord) link;
} BenchRecord;

typedef struct BenchQueue {
    QTAILQ_HEAD(, BenchRecord) records;
    uint32_t length;
} BenchQueue;

/* Compares characters with tester_stream_byte(), and finds its place again. */
#define STREAM_WINDOW 6
typedef struct BenchStream {
    uint32_t seed;
    uint64_t index;
    uint64_t good;
    uint64_t bad;
    uint64_t missing;
    uint8_t nr_doubtful;
    uint8_t doubtful[STREAM_WINDOW];
} BenchStream;

enum {
    FAR_CHARACTER,  /* a: the character and its flags */
    FAR_LEVEL,      /* a: the level; b: ns */
    FAR_AT,         /* b: the time */
    FAR_AFTER,      /* a: characters still to come; b: ns */
    FAR_STREAM,     /* a: the seed; b: the count, or 0 */
};

/* The tester's end of one port's line */
typedef struct BenchFar {
    UartBench *bench;
    unsigned port;
    UartClockTree clocks;
    UartFormat format;
    UartTx tx;
    UartRx rx;

    BenchQueue items;
    uint64_t stream_index;
    UartEvent wait;
    bool abandoned;         /* the character on the wire has lost its item */
    bool driving;
    uint8_t rts_pin;
    uint32_t lag;
    uint32_t lag_left;
    uint64_t sent;
    uint64_t sent_end_ns;

    BenchQueue capture;
    uint64_t received;
    uint64_t capture_lost;
    bool checking;
    BenchStream stream;
} BenchFar;

typedef struct BenchPin {
    UartBench *bench;
    bool level;
    uint8_t source;         /* of an input; PIN_OPEN also while it is driven */
    bool driven;            /* what the panel gives a GPIO */
    UartEvent toggle;
    uint32_t toggle_hz;
    int64_t toggle_origin;
    uint64_t toggle_edges;
    bool watched;
    BenchQueue edges;
} BenchPin;

/* A port's RS-485 transceiver */
typedef struct BenchDriver {
    uint8_t enable_pin;
    bool active_level;
    bool undriven;
} BenchDriver;

/* The outputs come first. */
typedef enum BenchSignal {
    SIGNAL_RTS,
    SIGNAL_DTR,
    SIGNAL_CTS,
    SIGNAL_DCD,
    SIGNAL_DSR,
    SIGNAL_RNG,
    SIGNALS
} BenchSignal;

/* The pins that the board leads to a port's connector, or PIN_OPEN */
typedef struct BenchConnector {
    uint8_t pin[SIGNALS];
    bool enable_level;      /* of RTS, at which the RS-485 driver is on */
} BenchConnector;

typedef struct BenchMailbox {
    bool claimed;
    uint64_t status;
    uint64_t arg[TESTER_ARGS];
} BenchMailbox;

/* The words of a chip's harness_state, as masks of tester-regs.h's numbers */
enum { PLUG_FAULTS, PLUG_EXPECTED };

/* A chip's harness. Every chip has one, but only one with a bench keeps it. */
struct BenchPlug {
    Object parent_obj;

    UartChip *chip;
    int irq_line;
    enum tester_wiring boot_wiring;
    BenchConnector connector[UART_CHANNELS];
    uint64_t count[CHIP_COUNTS];
    uint64_t violations[VIOLATION_KINDS];
    uint64_t undeclared[VIOLATION_KINDS];

    /* Properties, which the chip shows as its own */
    UartBench *bench;
    char *irq_name;
    char *wiring_name;
    char *pins_text[UART_CHANNELS];
};

struct UartBench {
    SysBusDevice parent_obj;

    MemoryRegion window;
    MemoryRegion empty_slots;
    MemoryRegion tester;
    MemoryRegion ports[BENCH_CHIPS];
    Notifier ports_notifier;
    qemu_irq irq[BENCH_CHIPS];
    qemu_irq gpio_irq;
    DeviceState *pl061;
    UartChip *chip[BENCH_CHIPS];
    BenchPlug *plug[BENCH_CHIPS];

    BenchPin pin[BENCH_PINS];
    uint8_t wiring[BENCH_CHIPS];
    uint8_t gpio_outputs;
    BenchDriver driver[BENCH_PORTS];
    bool contended[BENCH_CHIPS];
    BenchFar far[BENCH_PORTS];

    BenchMailbox mailbox[TESTER_MAILBOXES];
    uint8_t last_claimed;
    BenchQueue schedule;
    UartEvent next_action;
    uint64_t edges_lost;

    FILE *stats;
    UartVcd *vcd;
    Notifier exit;

    /* Properties */
    char *stats_path;
    char *vcd_path;
    uint16_t io_base;
};

/* bench.c */
void bench_update_irqs(UartBench *bench);
bool bench_insert(UartBench *bench, BenchPlug *plug, Error **errp);

/* bench-plug.c: NULL if the chip is on no bench */
BenchPlug *bench_plug_of(const UartChip *chip);

/* bench-fault.c */
void bench_set_fault(BenchPlug *plug, enum tester_fault fault, bool on);
void bench_apply_stuck_faults(BenchPlug *plug);
/* Whether a cycle reaches the chip; see UartHarnessOps */
bool bench_bus_works(const BenchPlug *plug, uint64_t *undriven);
void bench_update_intrn(BenchPlug *plug);

/* bench-peek.c */
uint64_t bench_peek(UartChip *chip, unsigned channel, enum tester_peek what);

/* bench-queue.c */
extern const VMStateDescription vmstate_bench_queue;
#define VMSTATE_BENCH_QUEUE(field, type) \
    VMSTATE_STRUCT(field, type, 1, vmstate_bench_queue, BenchQueue)
void bench_queue_init(BenchQueue *queue);
/* These two return false if the queue is full. */
bool bench_queue_add(BenchQueue *queue, uint32_t kind, uint64_t a, uint64_t b);
bool bench_queue_add_by_b(BenchQueue *queue, uint32_t kind, uint64_t a,
                          uint64_t b);
/* Removes the first record, if any; @record may be NULL. */
bool bench_queue_take(BenchQueue *queue, BenchRecord *record);
void bench_queue_clear(BenchQueue *queue);

static inline BenchRecord *bench_queue_first(const BenchQueue *queue)
{
    return QTAILQ_FIRST(&queue->records);
}

/* bench-panel.c */
extern const VMStateDescription vmstate_bench_pin;
void bench_panel_init(UartBench *bench);
bool bench_pin_exists(UartBench *bench, uint64_t pin);
bool bench_pin_is_input(UartBench *bench, uint64_t pin);
bool bench_can_connect(UartBench *bench, uint64_t input, uint64_t source);
bool bench_can_enable(UartBench *bench, uint64_t pin);
bool bench_level(UartBench *bench, unsigned pin);
/* Whether nothing that hears this pin needs its edges on time */
bool bench_pin_can_wait(UartBench *bench, unsigned pin);
void bench_pin_changed(UartBench *bench, unsigned pin, bool level);
void bench_connect(UartBench *bench, unsigned input, unsigned source);
void bench_drive(UartBench *bench, unsigned input, bool level);
void bench_toggle(UartBench *bench, unsigned input, uint32_t hz);
void bench_update_bus(UartBench *bench, unsigned slot);
void bench_update_gpio(UartBench *bench, unsigned n);

static inline bool bench_on_bus(const UartBench *bench, unsigned port)
{
    return bench->wiring[port / UART_CHANNELS] == WIRING_RS485;
}

/* bench-cable.c */
bool bench_parse_pins(BenchPlug *plug, Error **errp);
void bench_wire(UartBench *bench, unsigned slot, enum tester_wiring wiring);

/* bench-far.c */
extern const VMStateDescription vmstate_bench_far;
void bench_far_init(BenchFar *far, UartBench *bench, unsigned port);
void bench_far_restore(BenchFar *far);
bool bench_far_format_is_valid(uint64_t bits, uint64_t parity, uint64_t stop);
void bench_far_format(BenchFar *far, uint64_t millibaud, UartFormat format);
bool bench_far_queue(BenchFar *far, uint32_t kind, uint64_t a, uint64_t b);
void bench_far_stop(BenchFar *far);
void bench_far_obey(BenchFar *far, unsigned pin, uint32_t lag);
void bench_far_rts_changed(BenchFar *far, bool level);
void bench_far_listen(BenchFar *far);
bool bench_far_is_patient(const BenchFar *far);
uint64_t bench_far_count(const BenchFar *far, enum tester_port_count which);

/* bench-stream.c */
extern const VMStateDescription vmstate_bench_stream;
void bench_stream_check(BenchStream *stream, unsigned character,
                        unsigned data_bits);

/* bench-tester.c */
void bench_tester_init(UartBench *bench);

/* bench-report.c */
bool bench_report_open(UartBench *bench, Error **errp);

#endif
