/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The data sheets' numbers, written out apart from the model's own */
#ifndef UART_BENCH_TEST_REGS_H
#define UART_BENCH_TEST_REGS_H

/* Of the channel under test */
#define MR          (8 * port + 0x0)
#define SR          (8 * port + 0x1)
#define CSR         (8 * port + 0x1)
#define CR          (8 * port + 0x2)
#define FIFO        (8 * port + 0x3)
#define ISR_TX      (0x01 << 4 * port)
#define ISR_RX      (0x02 << 4 * port)
#define ISR_BREAK   (0x04 << 4 * port)
#define TXD         PIN_TXD(port)
#define RXD         PIN_RXD(port)
#define RTS         OP(port)
#define CTS         IP(port)

#define OP(n)       PIN_OP(0, n)
#define IP(n)       PIN_IP(0, n)
#define INTRN       PIN_INTRN(0)

enum {
    CRA = 0x2,
    IPCR = 0x4, ACR = 0x4,
    ISR = 0x5, IMR = 0x5,
    CTU = 0x6, CTL = 0x7,
    IVR = 0xc,
    IPR = 0xd, OPCR = 0xd,
    START = 0xe, SOPR = 0xe,
    STOP = 0xf, ROPR = 0xf,
};

enum {
    MR0_EXTENDED_1 = 0x01, MR0_EXTENDED_2 = 0x04, MR0_DEEP = 0x08,
    MR0_WATCHDOG = 0x80,
};

enum {
    MR1_8_BITS = 0x03, MR1_EVEN = 0x00, MR1_ODD = 0x04,
    MR1_SPACE = 0x08, MR1_MARK = 0x0c, MR1_NONE = 0x10,
    MR1_DATA = 0x18, MR1_ADDRESS = 0x1c,
    MR1_BLOCK = 0x20, MR1_RXINT = 0x40, MR1_RTS = 0x80,
    MR1_8N = MR1_8_BITS | MR1_NONE,
};

enum {
    MR2_1_STOP = 0x07, MR2_2_STOP = 0x0f, MR2_CTS = 0x10, MR2_RTS = 0x20,
    MR2_ECHO = 0x40, MR2_LOCAL = 0x80, MR2_REMOTE = 0xc0,
};

enum {
    CSR_4800 = 0x99, CSR_9600 = 0xbb,
    CSR_TIMER = 0xdd, CSR_16X = 0xee, CSR_1X = 0xff,
};

enum {
    RX_ON = 0x01, RX_OFF = 0x02, TX_ON = 0x04, TX_OFF = 0x08,
    POINT_MR1 = 0x10, RESET_RX = 0x20, RESET_TX = 0x30, RESET_ERRORS = 0x40,
    RESET_BREAK = 0x50, START_BREAK = 0x60, STOP_BREAK = 0x70,
    ASSERT_RTS = 0x80, NEGATE_RTS = 0x90, TIMEOUT_ON = 0xa0, POINT_MR0 = 0xb0,
    TIMEOUT_OFF = 0xc0, POWER_DOWN = 0xe0, POWER_UP = 0xf0,
};

/* The XR68C681's */
enum {
    SET_RX_X = 0x80, CLEAR_RX_X = 0x90, SET_TX_X = 0xa0, CLEAR_TX_X = 0xb0,
};

enum {
    RXRDY = 0x01, FFULL = 0x02, TXRDY = 0x04, TXEMT = 0x08,
    OE = 0x10, PE = 0x20, FE = 0x40, RB = 0x80,
};

enum {
    COUNTER_IP2 = 0x00, COUNTER_TXCA = 0x10, COUNTER_TXCB = 0x20,
    COUNTER_X1_16 = 0x30, TIMER_IP2 = 0x40, TIMER_IP2_16 = 0x50,
    TIMER_X1 = 0x60, TIMER_X1_16 = 0x70, ACR_SET_2 = 0x80,
};

enum { ISR_COUNTER = 0x08, ISR_INPUT = 0x80 };

enum { OPCR_OP3_CT = 0x04 };

#endif
