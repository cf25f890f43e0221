/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The faults that the tester injects */
#include "qemu/osdep.h"
#include "bench.h"

static bool has_fault(const BenchPlug *plug, enum tester_fault fault)
{
    return plug->chip->harness_state[PLUG_FAULTS] & BIT(fault);
}

bool bench_bus_works(const BenchPlug *plug, uint64_t *undriven)
{
    if (has_fault(plug, FAULT_BUS_00)) {
        *undriven = 0;
        return false;
    }
    return !has_fault(plug, FAULT_BUS_FF) && !has_fault(plug, FAULT_POWER_OFF);
}

void bench_update_intrn(BenchPlug *plug)
{
    bench_pin_changed(plug->bench, PIN_INTRN(plug->chip->index),
                      uart_chip_level(plug->chip, UART_PIN_INTRN) &&
                      !has_fault(plug, FAULT_IRQ_STUCK));
}

/* These lie inside the chip, where no wire reaches. */
void bench_apply_stuck_faults(BenchPlug *plug)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        plug->chip->stuck[i] = (UartStuck) {
            .rx_ready = has_fault(plug, FAULT_RX_STUCK_A + i),
            .rx_interrupt = has_fault(plug, FAULT_RX_IRQ_STUCK_A + i),
            .tx_clock = has_fault(plug, FAULT_TX_STUCK_A + i),
        };
    }
}

void bench_set_fault(BenchPlug *plug, enum tester_fault fault, bool on)
{
    UartChip *chip = plug->chip;

    if (has_fault(plug, fault) == on) {
        return;
    }
    if (fault != FAULT_RESET) {
        chip->harness_state[PLUG_FAULTS] ^= BIT(fault);
        bench_apply_stuck_faults(plug);
    }
    if (fault == FAULT_RESET || fault == FAULT_POWER_OFF) {
        plug->count[COUNT_RESETS] += on;
        uart_chip_reset(chip);
    }
    if (fault == FAULT_POWER_OFF && !on && chip->ops->power_on) {
        chip->ops->power_on(chip);
    }
    chip->ops->refresh(chip);
    bench_update_intrn(plug);
}
