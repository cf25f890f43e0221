/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The five DUARTs, each as its own data sheet describes it */
#include "qemu/osdep.h"
#include "duart.h"

#define MHZ 1000000

/* Exar's sheet gives no lowest frequency, nor a highest for the clock pins. */
#define XR88C92_FAMILY \
    .min_hz = 1, .max_hz = 24 * MHZ, \
    .recovery_ns = 100, /* at 3.3 V */ \
    .min_preset = 1, \
    .inputs = 7, .ipr_ones = 0x00, .rxb_clock_pin = 6, \
    .has_mr0 = true, \
    .has_extended_2 = true, \
    .exar = true

static const DuartVariant variants[] = {
    {
        .name = "sc26c92",
        .description = "Philips SC26C92 DUART",
        .min_hz = MHZ / 10, .max_hz = 8 * MHZ,
        .max_16x_hz = 16 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 8 * MHZ,
        .recovery_ns = 30,
        .rx_depth = 8, .rx_level = { 1, 3, 6, 8 },
        .tx_depth = 8, .tx_level = { 8, 4, 6, 1 },
        .min_preset = 2,
        .overrun_edges = 12,
        .inputs = 7, .ipr_ones = 0x80, .rxb_clock_pin = 6,
        .has_mr0 = true,
        .has_extended_2 = true,
        .spaces_commands = true,
        .shares_timeout = true,
        .disabled_rx_is_quiet = true,
    }, {
        .name = "sc68c92",
        .description = "Philips SC68C92 DUART",
        .min_hz = MHZ, .max_hz = 4 * MHZ,
        .max_16x_hz = 2 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 8 * MHZ,
        .recovery_ns = 50,
        .rx_depth = 8, .rx_level = { 1, 3, 6, 8 },
        .tx_depth = 8, .tx_level = { 8, 4, 6, 1 },
        .min_preset = 2,
        /* Bit 6 is IACKN, which is high during a read. */
        .inputs = 6, .ipr_ones = 0xc0, .rxb_clock_pin = 2,
        .has_mr0 = true,
        .has_ivr = true,
        .doubtful_rates = true,
        .doubtful_tx_level = true,
        .spaces_cr_writes = true,
        .needs_clock_for_dtack = true,
    }, {
        .name = "scn68681",
        .description = "Philips SCN68681 DUART",
        .min_hz = 1, .max_hz = 4 * MHZ,
        .max_16x_hz = 2 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 4 * MHZ,
        .recovery_ns = 90,
        .rx_depth = 3, .rx_level = { 1, 3 },
        .tx_depth = 1, .tx_level = { 1 },
        .min_preset = 2,
        .inputs = 6, .ipr_ones = 0xc0, .rxb_clock_pin = 2,
        .has_ivr = true,
        .has_test_modes = true,
        .spaces_cr_writes = true,
        .timer_always_runs = true,
        .empty_read_skews = true,
        .multidrop_blocks_reset = true,
        .turnaround_needs_txrdy = true,
    }, {
        .name = "xr88c92",
        .description = "Exar XR88C92 DUART",
        .rx_depth = 8, .rx_level = { 1, 3, 6, 8 },
        .tx_depth = 8, .tx_level = { 8, 4, 6, 1 },
        XR88C92_FAMILY,
    }, {
        .name = "xr88c192",
        .description = "Exar XR88C192 DUART",
        .rx_depth = 16, .rx_level = { 1, 6, 12, 16 },
        .tx_depth = 16, .tx_level = { 16, 6, 12, 1 },
        XR88C92_FAMILY,
    },
};

static void variant_class_init(ObjectClass *klass, void *data)
{
    const DuartVariant *variant = data;

    DEVICE_CLASS(klass)->desc = variant->description;
    UART_CHIP_CLASS(klass)->min_hz = variant->min_hz;
    UART_CHIP_CLASS(klass)->max_hz = variant->max_hz;
    UART_CHIP_CLASS(klass)->recovery_ns = variant->recovery_ns;
    DUART_CLASS(klass)->variant = variant;
}

static void register_variants(void)
{
    for (int i = 0; i < ARRAY_SIZE(variants); i++) {
        type_register_static(&(const TypeInfo) {
            .name = variants[i].name,
            .parent = TYPE_DUART,
            .class_init = variant_class_init,
            .class_data = (void *)&variants[i],
        });
    }
}

type_init(register_variants)
