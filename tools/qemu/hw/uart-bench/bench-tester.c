/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The line tester's registers and operations; see tester-regs.h */
#include "qemu/osdep.h"
#include "hw/char/duart.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "system/cpu-timers.h"
#include "bench.h"

#define MAX_SCHEDULED 4096
#define MAX_TOGGLE_HZ 1000000
#define MAX_MILLIBAUD 2000000000ULL
/* Far from where a sum of times could overflow */
#define MAX_NS (INT64_MAX / 4)

/* A scheduled action's a is its argument, doubled, plus its level. */
enum { ACTION_DRIVE, ACTION_FAULT };

/* Actions are saved, so their numbering leaves room for more faults. */
#define FAULTS_PER_CHIP 32
QEMU_BUILD_BUG_ON(FAULT_KINDS > FAULTS_PER_CHIP);

static UartChip *find_chip(UartBench *bench, uint64_t slot)
{
    return slot < BENCH_CHIPS ? bench->chip[slot] : NULL;
}

static void run_actions(void *opaque)
{
    UartBench *bench = opaque;
    BenchRecord *next, action;

    while ((next = bench_queue_first(&bench->schedule)) &&
           next->b <= uart_sim_now()) {
        uint64_t argument;

        bench_queue_take(&bench->schedule, &action);
        argument = action.a / 2;
        if (action.kind == ACTION_DRIVE &&
            bench_pin_is_input(bench, argument)) {
            bench_drive(bench, argument, action.a & 1);
        } else if (action.kind == ACTION_FAULT &&
                   find_chip(bench, argument / FAULTS_PER_CHIP)) {
            bench_set_fault(bench->plug[argument / FAULTS_PER_CHIP],
                            argument % FAULTS_PER_CHIP, action.a & 1);
        }
    }
    uart_event_set(&bench->next_action, next ? next->b : UART_NEVER);
}

static int schedule(UartBench *bench, uint32_t kind, unsigned argument,
                    bool level, uint64_t time)
{
    if (time > MAX_NS) {
        return TESTER_INVALID;
    }
    if (bench->schedule.length >= MAX_SCHEDULED) {
        return TESTER_FULL;
    }
    bench_queue_add_by_b(&bench->schedule, kind, 2 * argument + level,
                         MAX(time, uart_sim_now()));
    run_actions(bench);
    return TESTER_OK;
}

static void restore(UartBench *bench)
{
    bench_queue_clear(&bench->schedule);
    for (int pin = 0; pin < BENCH_PINS; pin++) {
        bench->pin[pin].watched = false;
        bench_queue_clear(&bench->pin[pin].edges);
    }
    for (int n = 0; n < BENCH_GPIOS; n++) {
        bench_connect(bench, PIN_GPIO(n), PIN_OPEN);
    }
    for (int slot = 0; slot < BENCH_CHIPS; slot++) {
        BenchPlug *plug = bench->plug[slot];

        if (!plug) {
            continue;
        }
        for (int fault = 0; fault < FAULT_KINDS; fault++) {
            bench_set_fault(plug, fault, false);
        }
        plug->chip->harness_state[PLUG_EXPECTED] = 0;
        bench_wire(bench, slot, plug->boot_wiring);
        uart_chip_changed(plug->chip);
    }
    for (int port = 0; port < BENCH_PORTS; port++) {
        bench_far_restore(&bench->far[port]);
    }
}

static int pin_operation(UartBench *bench, enum tester_op op, uint64_t *arg)
{
    BenchPin *pin = &bench->pin[arg[0]];
    bool input = bench_pin_is_input(bench, arg[0]);
    BenchRecord edge;

    if (op == TESTER_OP_CONNECT && bench_can_connect(bench, arg[0], arg[1])) {
        bench_connect(bench, arg[0], arg[1]);
    } else if (op == TESTER_OP_DRIVE && input) {
        return schedule(bench, ACTION_DRIVE, arg[0], arg[1], arg[2]);
    } else if (op == TESTER_OP_TOGGLE && input && arg[1] <= MAX_TOGGLE_HZ) {
        bench_toggle(bench, arg[0], arg[1]);
    } else if (op == TESTER_OP_LEVEL) {
        arg[0] = bench_level(bench, arg[0]);
    } else if (op == TESTER_OP_WATCH) {
        pin->watched = arg[1];
        if (pin->watched) {
            bench_queue_clear(&pin->edges);
        }
    } else if (op == TESTER_OP_EDGE) {
        if (!bench_queue_take(&pin->edges, &edge)) {
            return TESTER_EMPTY;
        }
        arg[0] = edge.b;
        arg[1] = edge.kind;
    } else {
        return TESTER_INVALID;
    }
    return TESTER_OK;
}

static int queue_item(BenchFar *far, uint32_t kind, uint64_t a, uint64_t b)
{
    if (b > MAX_NS) {
        return TESTER_INVALID;
    }
    return bench_far_queue(far, kind, a, b) ? TESTER_OK : TESTER_FULL;
}

static int send_operation(BenchFar *far, enum tester_op op, uint64_t *arg)
{
    switch (op) {
    case TESTER_OP_SEND:
        return queue_item(far, FAR_CHARACTER, arg[1], 0);
    case TESTER_OP_SEND_LEVEL:
        return queue_item(far, FAR_LEVEL, arg[1], arg[2]);
    case TESTER_OP_SEND_AT:
        return queue_item(far, FAR_AT, 0, arg[1]);
    case TESTER_OP_SEND_AFTER:
        return queue_item(far, FAR_AFTER, arg[1], arg[2]);
    case TESTER_OP_SEND_STREAM:
        return queue_item(far, FAR_STREAM, arg[1], arg[2]);
    default:
        return TESTER_INVALID;
    }
}

static int port_operation(UartBench *bench, enum tester_op op, uint64_t *arg)
{
    unsigned port = arg[0], slot = port / UART_CHANNELS;
    BenchFar *far = &bench->far[port];
    BenchRecord character;

    if (op == TESTER_OP_RS485_ENABLE && bench_can_enable(bench, arg[1])) {
        bench->driver[port].enable_pin = arg[1];
        bench->driver[port].active_level = arg[2];
        bench_update_bus(bench, slot);
    } else if (op == TESTER_OP_FORMAT && arg[1] && arg[1] <= MAX_MILLIBAUD &&
               bench_far_format_is_valid(arg[2], arg[3], arg[4])) {
        bench_far_format(far, arg[1], (UartFormat) {
            .data_bits = arg[2], .parity = arg[3], .stop_16ths = arg[4],
        });
    } else if (op == TESTER_OP_SEND_STOP) {
        bench_far_stop(far);
    } else if (op == TESTER_OP_FLOW &&
               (arg[1] == PIN_OPEN || bench_can_enable(bench, arg[1]))) {
        bench_far_obey(far, arg[1], arg[2]);
    } else if (op == TESTER_OP_CAPTURE) {
        if (!bench_queue_take(&far->capture, &character)) {
            return TESTER_EMPTY;
        }
        arg[0] = character.kind;
        arg[1] = character.a;
        arg[2] = character.b;
    } else if (op == TESTER_OP_CHECK_STREAM) {
        far->checking = true;
        far->stream = (BenchStream) { .seed = arg[1] };
    } else if (op == TESTER_OP_PORT_COUNT && arg[1] < PORT_COUNTS) {
        arg[0] = bench_far_count(far, arg[1]);
    } else if (op == TESTER_OP_PEEK && arg[1] < PEEK_KINDS) {
        arg[0] = bench_peek(bench->chip[slot], port % UART_CHANNELS, arg[1]);
    } else {
        return send_operation(far, op, arg);
    }
    return TESTER_OK;
}

static int chip_operation(UartBench *bench, enum tester_op op, uint64_t *arg)
{
    BenchPlug *plug = bench->plug[arg[0]];
    UartChip *chip = plug->chip;

    if (op == TESTER_OP_WIRING && arg[1] <= WIRING_CHARDEV) {
        bench_wire(bench, arg[0], arg[1]);
        uart_chip_changed(chip);
    } else if (op == TESTER_OP_COUNT && arg[1] < CHIP_COUNTS) {
        arg[0] = arg[1] == COUNT_EDGES_LOST ? bench->edges_lost :
                                              plug->count[arg[1]];
    } else if (op == TESTER_OP_VIOLATIONS) {
        arg[0] = 0;
        for (int kind = 0; kind < VIOLATION_KINDS; kind++) {
            arg[0] += arg[1] & VIOLATION_BIT(kind) ? plug->violations[kind] : 0;
        }
    } else if (op == TESTER_OP_EXPECT) {
        chip->harness_state[PLUG_EXPECTED] = arg[1];
    } else if (op == TESTER_OP_FAULT && arg[1] < FAULT_KINDS) {
        return schedule(bench, ACTION_FAULT, arg[0] * FAULTS_PER_CHIP + arg[1],
                        arg[2], arg[3]);
    } else if (op == TESTER_OP_IACK) {
        int vector = object_dynamic_cast(OBJECT(chip), TYPE_DUART)
                     ? duart_iack(DEVICE(chip)) : -1;

        if (vector < 0) {
            return TESTER_EMPTY;
        }
        arg[0] = vector;
    } else {
        return TESTER_INVALID;
    }
    return TESTER_OK;
}

static int operate(UartBench *bench, uint64_t op, uint64_t *arg)
{
    switch (op) {
    case TESTER_OP_RESTORE:
        restore(bench);
        return TESTER_OK;
    case TESTER_OP_CONNECT:
    case TESTER_OP_DRIVE ... TESTER_OP_EDGE:
        return bench_pin_exists(bench, arg[0]) ?
               pin_operation(bench, op, arg) : TESTER_INVALID;
    case TESTER_OP_RS485_ENABLE:
    case TESTER_OP_FORMAT ... TESTER_OP_PORT_COUNT:
    case TESTER_OP_PEEK:
        return find_chip(bench, arg[0] / UART_CHANNELS) ?
               port_operation(bench, op, arg) : TESTER_INVALID;
    case TESTER_OP_WIRING:
    case TESTER_OP_COUNT ... TESTER_OP_EXPECT:
    case TESTER_OP_FAULT:
    case TESTER_OP_IACK:
        return find_chip(bench, arg[0]) ?
               chip_operation(bench, op, arg) : TESTER_INVALID;
    case TESTER_OP_CPU_TIME:
        if (!icount_enabled()) {
            return TESTER_INVALID;
        }
        arg[0] = icount_to_ns(icount_get_raw());
        return TESTER_OK;
    default:
        return TESTER_INVALID;
    }
}

/* When all are taken, their owners were killed: the next in turn is reused. */
static unsigned claim(UartBench *bench)
{
    for (int i = 0; i <= TESTER_MAILBOXES; i++) {
        bench->last_claimed = (bench->last_claimed + 1) % TESTER_MAILBOXES;
        if (!bench->mailbox[bench->last_claimed].claimed) {
            break;
        }
    }
    bench->mailbox[bench->last_claimed].claimed = true;
    return bench->last_claimed;
}

/* @word is 0 for the operation, and from 1 for the arguments. */
static BenchMailbox *find_mailbox(UartBench *bench, hwaddr addr, unsigned *word)
{
    hwaddr size = TESTER_REG_OP(1) - TESTER_REG_OP(0);
    hwaddr box = (addr - TESTER_REG_OP(0)) / size;

    *word = addr % size / sizeof(uint64_t);
    if (box < TESTER_MAILBOXES && *word <= TESTER_ARGS) {
        return &bench->mailbox[box];
    }
    qemu_log_mask(LOG_GUEST_ERROR, "uart-bench: bad access at 0x%" HWADDR_PRIx
                  " of the tester\n", addr);
    return NULL;
}

static uint64_t read_register(UartBench *bench, hwaddr addr)
{
    BenchMailbox *box;
    unsigned word;

    switch (addr) {
    case TESTER_REG_ID:
        return TESTER_ID;
    case TESTER_REG_TIME:
        return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    case TESTER_REG_CLAIM:
        return claim(bench);
    default:
        box = find_mailbox(bench, addr, &word);
        return !box ? 0 : word ? box->arg[word - 1] : box->status;
    }
}

static uint64_t tester_read(void *opaque, hwaddr addr, unsigned size)
{
    unsigned byte = addr % sizeof(uint64_t);

    if (byte && addr - byte == TESTER_REG_CLAIM) {
        return 0;
    }
    return extract64(read_register(opaque, addr - byte), 8 * byte, 8 * size);
}

static void tester_write(void *opaque, hwaddr addr, uint64_t value,
                         unsigned size)
{
    unsigned byte = addr % sizeof(uint64_t);
    UartBench *bench = opaque;
    BenchMailbox *box;
    unsigned word;

    if (addr - byte == TESTER_REG_RELEASE && value < TESTER_MAILBOXES) {
        if (!byte) {
            bench->mailbox[value].claimed = false;
        }
        return;
    }
    box = find_mailbox(bench, addr, &word);
    if (box && word) {
        box->arg[word - 1] = deposit64(box->arg[word - 1], 8 * byte, 8 * size,
                                       value);
    } else if (box && !byte) {
        uart_sim_enter();
        box->status = operate(bench, value, box->arg);
        uart_sim_leave();
    }
}

static const MemoryRegionOps tester_ops = {
    .read = tester_read,
    .write = tester_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 4, .max_access_size = 8 },
    .impl = { .min_access_size = 4, .max_access_size = 8 },
};

void bench_tester_init(UartBench *bench)
{
    memory_region_init_io(&bench->tester, OBJECT(bench), &tester_ops, bench,
                          "line-tester", TESTER_SIZE);
    bench_queue_init(&bench->schedule);
    uart_event_init(&bench->next_action, run_actions, NULL, bench);
}
