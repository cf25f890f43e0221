/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The DUARTs, each as its own sources describe it. Documentation/model.rst
 * lists what they leave open.
 */
#include "qemu/osdep.h"
#include "duart-internal.h"

#define MHZ 1000000

static const DuartFifos fifos_68681 = {
    .rx_depth = 3, .rx_level = { 1, 3 },
    .tx_depth = 1, .tx_level = { 1 },
};

static const DuartFifos fifos_26c92 = {
    .rx_depth = 8, .rx_level = { 1, 3, 6, 8 },
    .tx_depth = 8, .tx_level = { 8, 4, 6, 1 },
};

static const DuartFifos fifos_28l92 = {
    .rx_depth = 16, .rx_level = { 1, 8, 12, 16 },
    .tx_depth = 16, .tx_level = { 16, 8, 12, 1 },
};

static const DuartFifos fifos_88c192 = {
    .rx_depth = 16, .rx_level = { 1, 6, 12, 16 },
    .tx_depth = 16, .tx_level = { 16, 6, 12, 1 },
};

#define INTEL_PINS .inputs = 7, .ipr_ones = 0x80, .rxb_clock_pin = 6

/* Bit 6 is IACKN, which is high during a read. */
#define MOTOROLA_PINS \
    .inputs = 6, .ipr_ones = 0xc0, .rxb_clock_pin = 2, .has_ivr = true

/* Exar's sheet gives no lowest frequency, nor a highest for the clock pins. */
#define XR88C92_FAMILY \
    .min_hz = 1, .max_hz = 24 * MHZ, \
    .recovery_ns = 100, /* at 3.3 V */ \
    .upper_commands = UPPER_SC26C92, \
    .min_preset = 1, \
    .inputs = 7, .ipr_ones = 0x00, .rxb_clock_pin = 6, \
    .has_mr0 = true, \
    .has_extended_2 = true, \
    .hides_timer_count = true, \
    .rate_needs_reset = true, \
    .exar = true

/* The SCN68681's limits and traps also hold where a relative's are unknown. */
#define SCN68681_FAMILY \
    .max_hz = 4 * MHZ, \
    .max_16x_hz = 2 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 4 * MHZ, \
    .fifos = &fifos_68681, \
    .min_preset = 2, \
    .spaces_cr_writes = true, \
    .timer_always_runs = true, \
    .empty_read_skews = true, \
    .multidrop_blocks_reset = true, \
    .turnaround_needs_txrdy = true

#define SC28L92_FAMILY \
    .min_hz = MHZ / 10, .max_hz = 8 * MHZ, \
    .max_16x_hz = 16 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 8 * MHZ, \
    .recovery_ns = 27, /* at 3.3 V */ \
    .fifos = &fifos_26c92, .deep_fifos = &fifos_28l92, \
    .upper_commands = UPPER_SC26C92, \
    .min_preset = 2, \
    .has_mr0 = true, \
    .has_extended_2 = true, \
    .latches_levels = true, \
    .ready_on_fall = true, \
    .hides_timer_count = true, \
    .spaces_commands = true, \
    .shares_timeout = true

/* IP6 becomes IACKN, yet the sheets still name it as receiver B's clock. */
#define SC28L92_MOTOROLA_PINS \
    .inputs = 6, .ipr_ones = 0xc0, .rxb_clock_pin = DUART_NO_PIN, \
    .has_ivr = true, \
    .always_acknowledges = true, \
    .needs_clock_for_dtack = true

static const DuartVariant sc28l92_motorola = {
    .name = "sc28l92",
    SC28L92_FAMILY,
    SC28L92_MOTOROLA_PINS,
};

static const DuartVariant tl28l92_motorola = {
    .name = "tl28l92",
    SC28L92_FAMILY,
    SC28L92_MOTOROLA_PINS,
    .ti = true,
};

static const DuartVariant variants[] = {
    {
        .name = "sc26c92",
        .description = "Philips SC26C92 DUART",
        .min_hz = MHZ / 10, .max_hz = 8 * MHZ,
        .max_16x_hz = 16 * MHZ, .max_1x_hz = MHZ, .max_ct_hz = 8 * MHZ,
        .recovery_ns = 30,
        .fifos = &fifos_26c92,
        .upper_commands = UPPER_SC26C92,
        .min_preset = 2,
        .overrun_edges = 12,
        INTEL_PINS,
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
        .fifos = &fifos_26c92,
        .upper_commands = UPPER_SC26C92,
        .min_preset = 2,
        MOTOROLA_PINS,
        .has_mr0 = true,
        .doubtful_rates = true,
        .doubtful_tx_level = true,
        .spaces_cr_writes = true,
        .needs_clock_for_dtack = true,
    }, {
        .name = "sc28l92",
        .description = "NXP SC28L92 DUART",
        SC28L92_FAMILY,
        INTEL_PINS,
        .motorola_bus = &sc28l92_motorola,
    }, {
        .name = "tl28l92",
        .description = "Texas Instruments TL28L92 DUART",
        SC28L92_FAMILY,
        INTEL_PINS,
        .motorola_bus = &tl28l92_motorola,
        .ti = true,
    }, {
        .name = "xr88c92",
        .description = "Exar XR88C92 DUART",
        XR88C92_FAMILY,
        .fifos = &fifos_26c92,
    }, {
        .name = "xr88c192",
        .description = "Exar XR88C192 DUART",
        XR88C92_FAMILY,
        .fifos = &fifos_88c192,
    }, {
        .name = "scn68681",
        .description = "Philips SCN68681 DUART",
        SCN68681_FAMILY,
        MOTOROLA_PINS,
        .min_hz = 1,
        .recovery_ns = 90,
        .upper_commands = UPPER_RESERVED,
        .read_2 = READ_2_BRG_TEST,
    }, {
        .name = "mc68681",
        .description = "Motorola MC68681 DUART",
        SCN68681_FAMILY,
        MOTOROLA_PINS,
        .min_hz = 2 * MHZ,
        .recovery_ns = 90,
        .upper_commands = UPPER_REPEAT,
        .rate_needs_reset = true,
        .format_needs_reset = true,
        .hides_timer_count = true,
        .ip2_has_one_use = true,
    }, {
        .name = "xr68c681",
        .description = "Exar XR68C681 DUART",
        SCN68681_FAMILY,
        .min_hz = 2 * MHZ,
        .recovery_ns = 90,
        .upper_commands = UPPER_EXTEND,
        .read_2 = READ_2_MASKED_ISR,
        .inputs = 6, .ipr_ones = 0x80, .ipr_unknown = 0x40, .rxb_clock_pin = 2,
        .has_ivr = true,
        .unknown_tx_disable = true,
    }, {
        .name = "scn2681",
        .description = "Philips SCN2681 DUART",
        SCN68681_FAMILY,
        INTEL_PINS,
        .min_hz = MHZ,
        .recovery_ns = 200,
        .upper_commands = UPPER_RESERVED,
        .read_2 = READ_2_BRG_TEST,
        .unknown_register_c = true,
    }, {
        .name = "scc2692",
        .description = "Philips SCC2692 DUART",
        SCN68681_FAMILY,
        INTEL_PINS,
        .min_hz = MHZ,
        .recovery_ns = 30,
        .upper_commands = UPPER_UNKNOWN,
        .read_2 = READ_2_BRG_TEST,
        .unknown_register_c = true,
    }, {
        .name = "scc68692",
        .description = "Philips SCC68692 DUART",
        SCN68681_FAMILY,
        MOTOROLA_PINS,
        .min_hz = MHZ,
        .recovery_ns = 200,
        .upper_commands = UPPER_UNKNOWN,
        .read_2 = READ_2_BRG_TEST,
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
