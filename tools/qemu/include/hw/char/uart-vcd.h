/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A record of serial chips' pins, as a value change dump */
#ifndef HW_CHAR_UART_VCD_H
#define HW_CHAR_UART_VCD_H

#include "hw/char/uart-chip.h"

#define UART_VCD_CHIPS 4

/* The record lasts until QEMU exits. */
UartVcd *uart_vcd_open(const char *path, const char *scope, Error **errp);
/* Add all chips before the machine is ready. */
void uart_vcd_add_chip(UartVcd *vcd, unsigned number, const UartChip *chip);
/* Call between uart_sim_enter() and uart_sim_leave(). */
void uart_vcd_edge(UartVcd *vcd, unsigned number, unsigned pin, bool level);

#endif
