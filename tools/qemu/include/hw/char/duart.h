/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SC26C92 DUART and its relatives, as a board sees them */
#ifndef HW_CHAR_DUART_H
#define HW_CHAR_DUART_H

/* The abstract parent of "sc26c92", "xr68c681" and the others */
#define TYPE_DUART "duart"

/*
 * Runs an interrupt acknowledge cycle, with the BQL held. Returns the vector,
 * or -1 if the chip does not answer. The cycle does not clear the interrupt.
 */
int duart_iack(DeviceState *dev);

#endif
