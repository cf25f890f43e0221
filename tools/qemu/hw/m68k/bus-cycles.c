/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Passes the CPU's special bus cycles to a machine that wants them */
#include "qemu/osdep.h"
#include "hw/m68k/bus-cycles.h"
#include "hw/qdev-core.h"
#include "qemu/main-loop.h"

static M68kBus *find_bus(void)
{
    return (M68kBus *)object_dynamic_cast(qdev_get_machine(), TYPE_M68K_BUS);
}

int m68k_bus_iack(int fallback)
{
    M68kBus *bus = find_bus();
    int vector = bus ? M68K_BUS_GET_CLASS(bus)->iack(bus) : -1;

    return vector < 0 ? fallback : vector;
}

void m68k_bus_reset(void)
{
    M68kBus *bus = find_bus();

    if (bus) {
        BQL_LOCK_GUARD();
        M68K_BUS_GET_CLASS(bus)->reset(bus);
    }
}

static const TypeInfo m68k_bus_types[] = {
    {
        .name = TYPE_M68K_BUS,
        .parent = TYPE_INTERFACE,
        .class_size = sizeof(M68kBusClass),
    },
};

DEFINE_TYPES(m68k_bus_types)
