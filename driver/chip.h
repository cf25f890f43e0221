/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_CHIP_H
#define SC26C92_CHIP_H

#include <linux/types.h>

struct sc26c92_chip;

bool sc26c92_chip_init(struct sc26c92_chip *chip);
void sc26c92_channel_reset(struct sc26c92_chip *chip, unsigned int channel);
bool sc26c92_switch_oscillator(struct sc26c92_chip *chip, bool on);

#endif
