/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_PORTS_H
#define SC26C92_PORTS_H

#define SC26C92_MAX_LINES	16

struct sc26c92_chip;

int sc26c92_ports_init(struct sc26c92_chip *chip);
int sc26c92_ports_probe(struct sc26c92_chip *chip);

#endif
