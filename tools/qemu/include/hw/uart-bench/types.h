/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The types that a machine must allow on its platform bus */
#ifndef HW_UART_BENCH_TYPES_H
#define HW_UART_BENCH_TYPES_H

#include "hw/char/uart-chip.h"

#define TYPE_UART_BENCH "uart-bench"

#endif
