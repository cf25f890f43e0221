/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_TAKEOVER_H
#define SC26C92_TAKEOVER_H

#include <linux/types.h>

struct sc26c92_chip;

int sc26c92_take_over(struct sc26c92_chip *chip, bool allow_brg_test);

#endif
