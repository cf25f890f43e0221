/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The line tester's programming interface. Guest programs include this file
 * too, so it needs nothing from QEMU. Numbers are only ever added.
 */
#ifndef HW_UART_BENCH_TESTER_REGS_H
#define HW_UART_BENCH_TESTER_REGS_H

/* The bench's address map, as offsets from its base */
#define BENCH_VIRT_BASE     0x0c000000
#define BENCH_CHIP_PAGE     0x1000
#define BENCH_CHIP_PORTS    0x40    /* a slot's share of the I/O ports */
#define BENCH_TESTER        0x10000
#define BENCH_GPIO          0x20000
#define BENCH_CHIPS         4
#define BENCH_PORTS         8
#define BENCH_GPIOS         8

/*
 * Registers are 64 bits wide. A call claims a mailbox, fills in the
 * arguments, writes the operation, reads the status and the results, and
 * releases the mailbox, so callers need no lock between them.
 *
 * They are little-endian, and also take 32-bit accesses. The low half then
 * acts for the whole of CLAIM, RELEASE and OP. TIME is not latched: read its
 * high half before and after the low one.
 */
#define TESTER_SIZE         0x2000
#define TESTER_REG_ID       0x00
#define TESTER_REG_TIME     0x08    /* virtual time in ns */
#define TESTER_REG_CLAIM    0x10    /* reads as the number of a mailbox */
#define TESTER_REG_RELEASE  0x18    /* takes that number back */
#define TESTER_ID           0x31545345544e494cULL
#define TESTER_MAILBOXES    32
#define TESTER_ARGS         8
#define TESTER_REG_OP(box)      (0x1000 + (box) * 0x80) /* reads as status */
#define TESTER_REG_ARG(box, n)  (TESTER_REG_OP(box) + 8 + (n) * 8)

enum tester_status {
    TESTER_OK,
    TESTER_EMPTY,
    TESTER_FULL,
    TESTER_INVALID,
};

/* Arguments -> results. A time in the past, such as 0, means now. */
enum tester_op {
    TESTER_OP_RESTORE,      /* */
    TESTER_OP_WIRING,       /* chip, wiring */
    TESTER_OP_CONNECT,      /* input, source */
    TESTER_OP_RS485_ENABLE, /* port, pin, active level */
    TESTER_OP_DRIVE,        /* input, level, time */
    TESTER_OP_TOGGLE,       /* input, Hz */
    TESTER_OP_LEVEL,        /* pin -> level */
    TESTER_OP_WATCH,        /* pin, on */
    TESTER_OP_EDGE,         /* pin -> time, level */
    TESTER_OP_FORMAT,       /* port, millibaud, bits, parity, stop 16ths */
    TESTER_OP_SEND,         /* port, character and flags */
    TESTER_OP_SEND_LEVEL,   /* port, level, ns */
    TESTER_OP_SEND_AT,      /* port, time */
    TESTER_OP_SEND_AFTER,   /* port, characters, ns */
    TESTER_OP_SEND_STREAM,  /* port, seed, count */
    TESTER_OP_SEND_STOP,    /* port */
    TESTER_OP_FLOW,         /* port, pin, lag */
    TESTER_OP_CAPTURE,      /* port -> character and flags, start, end */
    TESTER_OP_CHECK_STREAM, /* port, seed */
    TESTER_OP_PORT_COUNT,   /* port, which -> count */
    TESTER_OP_COUNT,        /* chip, which -> count */
    TESTER_OP_VIOLATIONS,   /* chip, mask of kinds -> count */
    TESTER_OP_EXPECT,       /* chip, mask of kinds */
    TESTER_OP_PEEK,         /* port, which -> value */
    TESTER_OP_FAULT,        /* chip, fault, on, time */
    TESTER_OP_CPU_TIME,     /* -> ns that the CPU has run; needs -icount */
    TESTER_OP_IACK,         /* chip -> vector; empty if it does not answer */
};

/* Port 2N is channel A of chip N, and port 2N + 1 its channel B. */
#define TESTER_PORT(chip, channel)  ((chip) * 2 + (channel))

/* A chip's pins */
#define CHIP_PIN_TXD(channel)   (channel)
#define CHIP_PIN_RXD(channel)   (2 + (channel))
#define CHIP_PIN_INTRN          4
#define CHIP_PIN_RESET          5       /* high resets */
#define CHIP_PIN_OP(n)          (8 + (n))
#define CHIP_PIN_IP(n)          (16 + (n))
#define CHIP_PINS               24

/* The bench's pins */
#define PIN_OF_CHIP(chip, pin)  ((chip) * 32 + (pin))
#define PIN_TXD(port)       PIN_OF_CHIP((port) / 2, CHIP_PIN_TXD((port) % 2))
#define PIN_RXD(port)       PIN_OF_CHIP((port) / 2, CHIP_PIN_RXD((port) % 2))
#define PIN_INTRN(chip)     PIN_OF_CHIP(chip, CHIP_PIN_INTRN)
#define PIN_RESET(chip)     PIN_OF_CHIP(chip, CHIP_PIN_RESET)
#define PIN_OP(chip, n)     PIN_OF_CHIP(chip, CHIP_PIN_OP(n))
#define PIN_IP(chip, n)     PIN_OF_CHIP(chip, CHIP_PIN_IP(n))
#define PIN_GPIO(n)         (128 + (n))     /* the PL061: input or output */
#define PIN_FAR_TXD(port)   (136 + (port))  /* what the tester sends */
#define PIN_BUS(chip)       (144 + (chip))  /* the RS-485 pair */
#define BENCH_PINS          148
#define PIN_OPEN            255

enum tester_wiring {
    WIRING_NULL_MODEM,
    WIRING_LOOPBACK,
    WIRING_RS485,
    WIRING_NONE,
    WIRING_CHARDEV,
};

enum tester_parity {
    PARITY_NONE,
    PARITY_EVEN,
    PARITY_ODD,
    PARITY_SPACE,
    PARITY_MARK,
    PARITY_TAG,             /* the ninth bit is CHAR_NINTH */
};

/* Flags above a character's eight bits */
#define CHAR_NINTH          0x100   /* captured: the parity bit's level */
#define CHAR_PARITY_ERROR   0x200
#define CHAR_FRAMING_ERROR  0x400
#define CHAR_BREAK          0x800   /* captured only */

enum tester_port_count {
    PORT_SENT,              /* characters sent to their end */
    PORT_QUEUED,            /* items not finished; a stream is one item */
    PORT_SENT_END_NS,       /* when the last item finished */
    PORT_RECEIVED,          /* characters heard, good or bad */
    PORT_CAPTURE_LOST,      /* not kept, because the capture was full */
    PORT_STREAM_GOOD,
    PORT_STREAM_BAD,        /* wrong, repeated, invented or flagged */
    PORT_STREAM_MISSING,    /* skipped */
    PORT_COUNTS
};

enum tester_count {
    COUNT_READS,
    COUNT_WRITES,
    COUNT_INTERRUPTS,       /* times INTRN went low */
    COUNT_OVERRUNS,         /* characters lost, both channels */
    COUNT_OVERRUNS_A,
    COUNT_OVERRUNS_B,
    COUNT_VIOLATIONS,       /* undeclared ones only */
    COUNT_RESETS,           /* by the pin or a fault */
    COUNT_CONTENTIONS,      /* times a second station drove the RS-485 bus */
    COUNT_UNDRIVEN,         /* times a TxD was low with its driver off */
    COUNT_EDGES_LOST,       /* on any watched pin of the bench */
    CHIP_COUNTS
};

enum tester_violation {
    VIOLATION_COMMAND_SPACING,
    VIOLATION_RESERVED_READ,
    VIOLATION_TX_FULL,
    VIOLATION_TX_DISABLED,
    VIOLATION_RX_EMPTY,
    VIOLATION_CT_PRESET,
    VIOLATION_RESERVED_VALUE,   /* in MR0, or a command that the chip lacks */
    VIOLATION_POWERED_DOWN,
    VIOLATION_LIVE_FORMAT,
    VIOLATION_LIVE_RATE,
    VIOLATION_COMMAND_CONFLICT,
    VIOLATION_TX_DISABLE_RACE,  /* within 3/16 bit of loading an idle Tx */
    VIOLATION_BUS_WIDTH,        /* or an address between the registers */
    VIOLATION_BUS_HANG,         /* 68000 bus: no DTACK while powered down */
    VIOLATION_NEEDS_RESET,      /* a change of CSR or ACR[7] without a reset */
    VIOLATION_CLOCK_RANGE,      /* an external clock in use is too fast */
    VIOLATION_UNKNOWN,          /* use of something no source describes */
    VIOLATION_BUS_RECOVERY,     /* an access too soon after the last */
    VIOLATION_KINDS
};
#define VIOLATION_BIT(kind) (1u << (kind))
#define VIOLATION_ANY       (VIOLATION_BIT(VIOLATION_KINDS) - 1)

enum tester_peek {
    /* Of the port */
    PEEK_MR0,
    PEEK_MR1,
    PEEK_MR2,
    PEEK_CSR,
    PEEK_SR,
    PEEK_RX_ENABLED,
    PEEK_TX_ENABLED,
    PEEK_RX_FILL,
    PEEK_TX_FILL,
    PEEK_RX_BIT_PS,         /* the true bit period; 0 without a steady clock */
    PEEK_TX_BIT_PS,
    /* Of the port's chip */
    PEEK_ACR,
    PEEK_IMR,
    PEEK_ISR,
    PEEK_OPCR,
    PEEK_OPR,
    PEEK_CT_PRESET,
    PEEK_CT_RUNNING,
    PEEK_CT_COMMANDS,       /* starts, stops and preset writes so far */
    PEEK_IVR,               /* register 0xC */
    PEEK_POWERED_DOWN,
    PEEK_BRG_TEST,
    PEEK_X1_HZ,
    /* Of the port, on DUARTs */
    PEEK_RX_DEPTH,          /* places in the FIFO, as programmed */
    PEEK_TX_DEPTH,
    PEEK_RX_EXTEND,         /* the XR68C681's extend bits */
    PEEK_TX_EXTEND,
    PEEK_KINDS
};

enum tester_fault {
    FAULT_IRQ_STUCK,
    FAULT_BUS_FF,           /* reads give 0xFF; no access reaches the chip */
    FAULT_BUS_00,           /* likewise with 0x00 */
    FAULT_RX_STUCK_A,       /* RxRDY and its interrupt, with no data */
    FAULT_RX_STUCK_B,
    FAULT_TX_STUCK_A,       /* the transmitter's clock stops */
    FAULT_TX_STUCK_B,
    FAULT_RESET,            /* a pulse on RESET; it does not stay on */
    FAULT_POWER_OFF,        /* dead while on, then as after power-up */
    FAULT_RX_IRQ_STUCK_A,   /* DUARTs: the receiver's bit in ISR alone */
    FAULT_RX_IRQ_STUCK_B,
    FAULT_KINDS
};

/* Byte @index of stream @seed. Formats under 8 bits carry its low bits. */
static inline unsigned char tester_stream_byte(unsigned int seed,
                                               unsigned long long index)
{
    unsigned long long x = (index + 1) * 0x9e3779b97f4a7c15ULL + seed;

    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ULL;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93ULL;
    return x >> 56;
}

#endif
