/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_SERVE_H
#define SC26C92_SERVE_H

#include <linux/types.h>

struct sc26c92_chip;

u8 sc26c92_serve(struct sc26c92_chip *chip, bool *served);

#endif
