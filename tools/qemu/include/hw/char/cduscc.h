/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SC26C562 CDUSCC in asynchronous mode, with the NMOS register map.
 * Documentation/sc26c562.rst names the sources, and what they leave open.
 */
#ifndef HW_CHAR_CDUSCC_H
#define HW_CHAR_CDUSCC_H

#include "hw/char/uart-chip.h"

#define TYPE_CDUSCC "sc26c562"
OBJECT_DECLARE_SIMPLE_TYPE(Cduscc, CDUSCC)

#define CDUSCC_CHANNEL_REGISTERS 0x20
#define CDUSCC_NMOS_FIFO 4
#define CDUSCC_CMOS_FIFO 16

typedef struct CdusccTx {
    UartTx shifter;
    uint8_t fifo[CDUSCC_CMOS_FIFO];
    uint8_t fill;
    bool enabled;
    bool disabling;
} CdusccTx;

typedef struct CdusccRx {
    UartRx shifter;
    uint16_t fifo[CDUSCC_CMOS_FIFO];    /* RSR bits above the data */
    uint8_t fill;
    bool enabled;
    bool ready;
} CdusccRx;

typedef struct CdusccChannel {
    Cduscc *cduscc;
    unsigned index;
    uint8_t reg[CDUSCC_CHANNEL_REGISTERS];
    bool inputs_changed;
    int64_t command_done_edge;          /* of X1 */
    CdusccTx tx;
    CdusccRx rx;
} CdusccChannel;

struct Cduscc {
    UartChip chip;
    CdusccChannel channel[UART_CHANNELS];

    /* Properties */
    uint8_t fifo_depth;
    bool break_character;
};

#endif
