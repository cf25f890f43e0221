/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A 68000 board with RAM, ROM and one DUART */
#ifndef HW_M68K_DUART_68K_H
#define HW_M68K_DUART_68K_H

#include "hw/boards.h"
#include "qapi/qapi-builtin-types.h"
#include "qemu/units.h"
#include "cpu.h"

#define TYPE_DUART_68K_MACHINE MACHINE_TYPE_NAME("duart-68k")
OBJECT_DECLARE_TYPE(Duart68kState, Duart68kClass, DUART_68K_MACHINE)

/* The CPU has 24 address lines. */
#define DUART_68K_BUS_SIZE (16 * MiB)
#define DUART_68K_MIRRORS (4 * GiB / DUART_68K_BUS_SIZE)
#define DUART_68K_REGISTERS 16
/* The bytes of the first stack pointer and program counter */
#define DUART_68K_RESET_VECTORS 8

/* The numbers that tell boards apart. RAM's size is MachineState's. */
typedef struct Duart68kWiring {
    uint64_t ram_base;
    uint64_t rom_base;
    uint64_t rom_size;
    uint64_t duart_base;
    uint64_t stride;
    uint64_t irq_level;
    uint64_t clock_hz;
} Duart68kWiring;

typedef struct Duart68kPreset {
    const char *type;
    const char *desc;
    const char *cpu_type;
    const char *chip;
    const char *console;
    uint64_t ram_size;
    Duart68kWiring wiring;
} Duart68kPreset;

struct Duart68kState {
    MachineState parent_obj;

    M68kCPU *cpu;
    DeviceState *duart;
    MemoryRegion bus;
    MemoryRegion mirror[DUART_68K_MIRRORS];
    MemoryRegion rom;

    /* Properties */
    Duart68kWiring wiring;
    bool autovector;
    char *chip;
    char *console;
    strList *load;
};

struct Duart68kClass {
    MachineClass parent_class;

    const Duart68kPreset *preset;
};

/* Where the DUART's window begins: register 0 may be on an odd byte. */
static inline hwaddr duart_68k_window(const Duart68kWiring *wiring)
{
    return QEMU_ALIGN_DOWN(wiring->duart_base, wiring->stride);
}

/* duart-68k-config.c */
void duart_68k_add_properties(ObjectClass *oc);
bool duart_68k_check(Duart68kState *s, Error **errp);

#endif
