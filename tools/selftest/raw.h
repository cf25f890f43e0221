/* SPDX-License-Identifier: GPL-2.0 */
/* One channel's registers, through the driver's file in debugfs */
#ifndef RAW_H
#define RAW_H

#include "selftest.h"

/* The first four are the channel's own. CRA and MRA are channel A's, whichever this is. */
enum {
	MR = 0x0, SR = 0x1, CSR = 0x1, CR = 0x2, FIFO = 0x3,
	ACR = 0x4, ISR = 0x5, CTPU = 0x6, CTPL = 0x7,
	IPR = 0xd, START_CT = 0xe, SOPR = 0xe, STOP_CT = 0xf, ROPR = 0xf,
	MRA = 0x10, CRA = 0x12,
};

enum { MR0_EXTENDED_I = 0x01, MR0_TABLE = 0x07, MR0_FIFOSIZE = 0x08 };
enum { MR0_LEVEL = 0x40, MR0_WATCHDOG = 0x80 };
enum { MR1_8N = 0x13 };
enum { MR2_1_STOP = 0x07, MR2_CTS = 0x10, MR2_RTS = 0x20, MR2_LOOP = 0x80 };
enum { RXRDY = 0x01, TXRDY = 0x04, TXEMT = 0x08, FRAMING = 0x40, BREAK = 0x80 };
enum { ISR_TX = 0x01, ISR_RX = 0x02, ISR_BREAK = 0x04, ISR_COUNTER = 0x08 };
enum { ACR_SET_2 = 0x80, ACR_TIMER_X1 = 0x60 };
enum {
	RX_ON = 0x01, RX_OFF = 0x02, TX_ON = 0x04, TX_OFF = 0x08,
	POINT_MR1 = 0x10, RESET_RX = 0x20, RESET_TX = 0x30, RESET_ERRORS = 0x40,
	RESET_BREAK_CHANGE = 0x50, START_BREAK = 0x60, STOP_BREAK = 0x70,
	ASSERT_RTS = 0x80, NEGATE_RTS = 0x90, POINT_MR0 = 0xb0, POWER_DOWN = 0xe0, POWER_UP = 0xf0,
};

/* What the driver says of the chip */
struct raw {
	char chip[16];
	unsigned int channel, rx_fifo, tx_fifo, acr;
	double bit_seconds;	/* after raw_start() */
	double x1_ratio;	/* the crystal over the usual one */
	bool has_mr0;
	bool alone;		/* the other channel is not in use */
	bool powered_down;	/* the board allows it, and nothing needs the oscillator */
};

extern struct raw raw;

/* The port must be closed. It fails the present check, or returns true. */
bool raw_open(const struct port *port);
unsigned int raw_read(unsigned int reg);
void raw_write(unsigned int reg, unsigned int value);
/* The channel's three bits of ISR, as if it were channel A */
unsigned int raw_interrupts(void);
void raw_stop(void);
/* Resets the channel, and enables it in local loopback at 8N1 and a slow rate. */
void raw_start(unsigned int mr0, unsigned int mr2);
void raw_wait_bits(double bits);
/* Loads characters as there is room, and returns whether all went in. */
bool raw_load(unsigned int count);
/* Empties the receiver, and returns how many characters it held. */
unsigned int raw_unload(void);
void raw_set_rts(bool asserted);
bool raw_cts(void);

#endif
