/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A record of serial chips' pins, as a value change dump */
#include "qemu/osdep.h"
#include "hw/char/uart-vcd.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "system/system.h"

#define NOT_BEGUN (-1)

struct UartVcd {
    FILE *file;
    char *path;
    const char *scope;
    int64_t time;
    const UartChip *chip[UART_VCD_CHIPS];
    Notifier machine_ready;
    Notifier exit;
};

static const char *const pin_names[UART_PINS] = {
    [UART_PIN_TXD(0)] = "txa", "txb",
    [UART_PIN_RXD(0)] = "rxa", "rxb",
    [UART_PIN_INTRN] = "intrn",
    [UART_PIN_OP(0)] = "op0", "op1", "op2", "op3", "op4", "op5", "op6", "op7",
    [UART_PIN_IP(0)] = "ip0", "ip1", "ip2", "ip3", "ip4", "ip5", "ip6",
};

static void write_time(UartVcd *vcd)
{
    if (uart_sim_now() > vcd->time) {
        vcd->time = uart_sim_now();
        fprintf(vcd->file, "#%" PRId64 "\n", vcd->time);
    }
}

static void write_level(UartVcd *vcd, unsigned number, unsigned pin, bool level)
{
    fprintf(vcd->file, "%d%c%c\n", level, 'a' + number, 'A' + pin);
}

static void write_first_level(UartVcd *vcd, unsigned number, unsigned pin)
{
    write_level(vcd, number, pin, vcd->chip[number]->levels & BIT(pin));
}

static void declare(UartVcd *vcd, unsigned number, unsigned pin)
{
    fprintf(vcd->file, "$var wire 1 %c%c ", 'a' + number, 'A' + pin);
    /* PulseView shows no scopes, so the names themselves must differ. */
    if (number) {
        fprintf(vcd->file, "chip%u_", number);
    }
    fprintf(vcd->file, "%s $end\n", pin_names[pin]);
}

static void for_each_pin(UartVcd *vcd,
                         void (*fn)(UartVcd *, unsigned, unsigned))
{
    for (int number = 0; number < UART_VCD_CHIPS; number++) {
        for (int pin = 0; pin < UART_PINS; pin++) {
            if (vcd->chip[number] && pin_names[pin]) {
                fn(vcd, number, pin);
            }
        }
    }
}

/* The header names the chips, so it waits until all have been added. */
static void begin(Notifier *notifier, void *unused)
{
    UartVcd *vcd = container_of(notifier, UartVcd, machine_ready);

    fprintf(vcd->file, "$timescale 1 ns $end\n$scope module %s $end\n",
            vcd->scope);
    for_each_pin(vcd, declare);
    fputs("$upscope $end\n$enddefinitions $end\n#0\n", vcd->file);
    vcd->time = 0;
    for_each_pin(vcd, write_first_level);
}

static void finish(Notifier *notifier, void *unused)
{
    UartVcd *vcd = container_of(notifier, UartVcd, exit);
    bool failed;

    write_time(vcd);
    vcd->time = NOT_BEGUN;
    failed = ferror(vcd->file);
    if (fclose(vcd->file) || failed) {
        error_report("could not write all of %s", vcd->path);
    }
}

UartVcd *uart_vcd_open(const char *path, const char *scope, Error **errp)
{
    FILE *file = fopen(path, "w");
    UartVcd *vcd;

    if (!file) {
        error_setg_file_open(errp, errno, path);
        return NULL;
    }
    vcd = g_new(UartVcd, 1);
    *vcd = (UartVcd) {
        .file = file, .path = g_strdup(path), .scope = scope, .time = NOT_BEGUN,
        .machine_ready.notify = begin, .exit.notify = finish,
    };
    qemu_add_machine_init_done_notifier(&vcd->machine_ready);
    qemu_add_exit_notifier(&vcd->exit);
    uart_sim_catch_up_on_stop();
    return vcd;
}

void uart_vcd_add_chip(UartVcd *vcd, unsigned number, const UartChip *chip)
{
    vcd->chip[number] = chip;
}

void uart_vcd_edge(UartVcd *vcd, unsigned number, unsigned pin, bool level)
{
    if (vcd->time != NOT_BEGUN && pin_names[pin]) {
        write_time(vcd);
        write_level(vcd, number, pin, level);
    }
}
