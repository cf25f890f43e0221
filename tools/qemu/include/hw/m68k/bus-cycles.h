/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a 68k CPU asks of its board, besides reads and writes */
#ifndef HW_M68K_BUS_CYCLES_H
#define HW_M68K_BUS_CYCLES_H

#include "qom/object.h"

/* An interface that a machine may have */
#define TYPE_M68K_BUS "m68k-bus"

typedef struct M68kBus M68kBus;
typedef struct M68kBusClass M68kBusClass;
DECLARE_CLASS_CHECKERS(M68kBusClass, M68K_BUS, TYPE_M68K_BUS)

/* Both are called with the BQL held. */
struct M68kBusClass {
    InterfaceClass parent_class;

    /* The acknowledge cycle: a vector, or -1 if no device supplies one */
    int (*iack)(M68kBus *bus);
    /* The RESET instruction, which resets the devices but not the CPU */
    void (*reset)(M68kBus *bus);
};

/* For the CPU. Returns @fallback unless a device supplies a vector. */
int m68k_bus_iack(int fallback);
void m68k_bus_reset(void);

#endif
