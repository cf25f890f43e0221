/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A place for the bench on a machine that has no platform bus */
#include "qemu/osdep.h"
#include "hw/boards.h"
#include "hw/uart-bench/socket.h"
#include "qapi/error.h"
#include "system/system.h"
#include "bench.h"

typedef struct BenchSocket {
    Notifier machine_ready;
    hwaddr address;
    qemu_irq irq[UART_BENCH_SOCKET_IRQS];
    bool taken;
} BenchSocket;

static void plug(SysBusDevice *dev, void *opaque)
{
    Object *chip = object_dynamic_cast(OBJECT(dev), TYPE_UART_CHIP);
    BenchSocket *socket = opaque;

    if (chip && !bench_plug_of(UART_CHIP(chip))) {
        error_setg(&error_fatal, "on this machine a %s needs a bench",
                   object_get_typename(chip));
    }
    if (!object_dynamic_cast(OBJECT(dev), TYPE_UART_BENCH)) {
        return;
    }
    if (socket->taken) {
        error_setg(&error_fatal, "this machine has room for one bench");
    }

    socket->taken = true;
    sysbus_mmio_map(dev, 0, socket->address);
    for (int line = 0; line < UART_BENCH_SOCKET_IRQS; line++) {
        sysbus_connect_irq(dev, line, socket->irq[line]);
    }
}

/* -device is handled after the machine's init. */
static void machine_ready(Notifier *notifier, void *data)
{
    foreach_dynamic_sysbus_device(plug, container_of(notifier, BenchSocket,
                                                     machine_ready));
}

void uart_bench_socket_add(hwaddr address,
                           const qemu_irq irq[UART_BENCH_SOCKET_IRQS])
{
    BenchSocket *socket = g_new0(BenchSocket, 1);

    socket->address = address;
    memcpy(socket->irq, irq, sizeof(socket->irq));
    socket->machine_ready.notify = machine_ready;
    qemu_add_machine_init_done_notifier(&socket->machine_ready);
}

void uart_bench_socket_allow(MachineClass *mc)
{
    machine_class_allow_dynamic_sysbus_dev(mc, TYPE_UART_BENCH);
    machine_class_allow_dynamic_sysbus_dev(mc, TYPE_UART_CHIP);
}
