/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_BOARD_H
#define SC26C92_BOARD_H

#include "baud.h"
#include "bus.h"

#define SC26C92_MAX_INPUTS	7

/* For a supply that has just come on. The driver writes every register afterwards anyway. */
#define SC26C92_RESET_US	10000

/* Constant after the probe */
struct sc26c92_board {
	struct sc26c92_bus bus;
	resource_size_t mapbase;	/* the address, or the first I/O port */
	int irq;			/* 0 if the chip is polled */
	int vector;			/* for IVR, or negative to leave it alone */
	unsigned int command_ns;	/* the least time between two commands */
	u16 recovery_ns;		/* and between two accesses, if the bus leaves too little */
	bool plain_bus;			/* bytes in memory, with no recovery time */
	bool allows_power_down;
	struct regulator *vcc;
	struct gpio_desc *reset;
	struct fwnode_handle *port_nodes[SC26C92_NR_CHANNELS];	/* each may be NULL */
	struct sc26c92_clocks clocks;
	u8 clock_inputs;		/* the IP pins that carry a clock */
	bool owns_timer;		/* the C/T is the board's, in @timer_mode */
	u8 timer_mode;
	bool timer_interrupts;
};

struct sc26c92_chip;

int sc26c92_board_read(struct sc26c92_chip *chip);

/* For a chip without MR0 */
static inline void sc26c92_board_forbid_fast_rates(struct sc26c92_board *board)
{
	board->clocks.extend_bits = false;
	board->clocks.codes[SC26C92_EXTENDED_II_1] = 0;
	board->clocks.codes[SC26C92_EXTENDED_II_2] = 0;
}

#endif
