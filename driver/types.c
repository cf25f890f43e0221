// SPDX-License-Identifier: GPL-2.0
/* The members of the family. No other file knows a chip by its name. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/units.h>

#include "../sc26c92.h"

#define ALL_CODES	GENMASK(CSR_TABLE_CODES - 1, 0)

static const struct sc26c92_type sc26c92 = {
	.name = "SC26C92",
	.rx_fifo = 8,
	.tx_fifo = 8,
	.triggers = { 1, 3, 6, 8 },
	.inputs = 7,
	.rxb_clock_pin = 6,
	.ipr_bit7 = 1,
	.min_preset = 2,
	.lengthens_5bit_stop = true,
	.codes = { ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES },
	.x1_min = 100 * HZ_PER_KHZ,
	.x1_max = 8 * HZ_PER_MHZ,
	.pin_16x_max = 16 * HZ_PER_MHZ,
	.timer_pin_max = 8 * HZ_PER_MHZ,
	.has_mr0 = true,
	.has_power_down = true,
	.mr0_bit3_reads_1 = true,
	.read_restarts_watchdog = true,
};

/* It can power down, but then acknowledges no bus cycle, and so cannot be woken. */
static const struct sc26c92_type sc68c92 = {
	.name = "SC68C92",
	.rx_fifo = 8,
	.tx_fifo = 8,
	.triggers = { 1, 3, 6, 8 },
	.inputs = 6,
	.rxb_clock_pin = 2,
	.ipr_bit7 = 1,
	.min_preset = 2,
	.lengthens_5bit_stop = true,
	/* Three cells differ from the SC26C92's, and may be misprints. */
	.codes = { ALL_CODES, ALL_CODES, ALL_CODES & ~(BIT(0) | BIT(3)), ALL_CODES & ~BIT(2) },
	.x1_min = 1 * HZ_PER_MHZ,
	.x1_max = 4 * HZ_PER_MHZ,
	.pin_16x_max = 2 * HZ_PER_MHZ,
	.timer_pin_max = 8 * HZ_PER_MHZ,
	.has_mr0 = true,
	.has_ivr = true,
	.read_restarts_watchdog = true,
	.doubtful_tx_level = true,
};

/* They take either bus. On the 68000's, IP6 is IACKN and a power-down stops DACKN. */
#define L92_COMMON									\
	.rx_fifo = 16,									\
	.tx_fifo = 16,									\
	.triggers = { 1, 8, 12, 16 },							\
	.inputs = 7,									\
	.rxb_clock_pin = 6,								\
	.ipr_bit7 = 1,									\
	.min_preset = 2,								\
	.lengthens_5bit_stop = true,							\
	.codes = { ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES },	\
	.x1_min = 100 * HZ_PER_KHZ,							\
	.x1_max = 8 * HZ_PER_MHZ,							\
	.pin_16x_max = 16 * HZ_PER_MHZ,							\
	.timer_pin_max = 8 * HZ_PER_MHZ,						\
	.has_mr0 = true,								\
	.has_power_down = true,								\
	.has_fifo_size = true,								\
	.has_ivr = true,								\
	.trigger_needs_access = true,							\
	.read_restarts_watchdog = true

static const struct sc26c92_type sc28l92 = {
	.name = "SC28L92",
	L92_COMMON,
};

/* Its sheet has withdrawn multidrop. The other two faults are its users' reports. */
static const struct sc26c92_type tl28l92 = {
	.name = "TL28L92",
	L92_COMMON,
	.lacks_multidrop = true,
	.doubtful_tx_level = true,
	.releases_early = true,
};

/* The other trigger level, a full FIFO, has no watchdog to fetch a last byte. */
#define NO_MR0_COMMON				\
	.rx_fifo = 3,				\
	.tx_fifo = 1,				\
	.triggers = { 1 },			\
	.ipr_bit7 = 1,				\
	.min_preset = 2,			\
	.lengthens_5bit_stop = true,		\
	.codes[SC26C92_NORMAL_1] = ALL_CODES,	\
	.codes[SC26C92_NORMAL_2] = ALL_CODES,	\
	.x1_max = 4 * HZ_PER_MHZ,		\
	.pin_16x_max = 2 * HZ_PER_MHZ,		\
	.timer_pin_max = 4 * HZ_PER_MHZ

#define PINS_68000	.inputs = 6, .rxb_clock_pin = 2, .has_ivr = true
#define PINS_INTEL	.inputs = 7, .rxb_clock_pin = 6

static const struct sc26c92_type scn68681 = {
	.name = "SCN68681",
	NO_MR0_COMMON,
	PINS_68000,
	.x1_min = 100 * HZ_PER_KHZ,
	.codes[SC26C92_EXTENDED_II_1] = ALL_CODES,
	.codes[SC26C92_EXTENDED_II_2] = ALL_CODES,
	.has_brg_test = true,
};

static const struct sc26c92_type mc68681 = {
	.name = "MC68681",
	NO_MR0_COMMON,
	PINS_68000,
	.x1_min = 2 * HZ_PER_MHZ,
	.pinned_clocks = true,
};

static const struct sc26c92_type xr68c681 = {
	.name = "XR68C681",
	NO_MR0_COMMON,
	PINS_68000,
	.x1_min = 2 * HZ_PER_MHZ,
	.has_extend_bits = true,
	.pinned_clocks = true,
};

static const struct sc26c92_type xr88c681 = {
	.name = "XR88C681",
	NO_MR0_COMMON,
	PINS_INTEL,
	.x1_min = 2 * HZ_PER_MHZ,
	.has_extend_bits = true,
	.has_ivr = true,
	.pinned_clocks = true,
};

static const struct sc26c92_type scn2681 = {
	.name = "SCN2681",
	NO_MR0_COMMON,
	PINS_INTEL,
	.x1_min = 1 * HZ_PER_MHZ,
};

static const struct sc26c92_type scc2692 = {
	.name = "SCC2692",
	NO_MR0_COMMON,
	PINS_INTEL,
	.x1_min = 1 * HZ_PER_MHZ,
};

static const struct sc26c92_type scc68692 = {
	.name = "SCC68692",
	NO_MR0_COMMON,
	PINS_68000,
	.x1_min = 1 * HZ_PER_MHZ,
};

#define XR88C_COMMON									\
	.inputs = 7,									\
	.rxb_clock_pin = 6,								\
	.min_preset = 1,								\
	.codes = { ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES, ALL_CODES },	\
	.x1_min = 100 * HZ_PER_KHZ,							\
	.x1_max = 24 * HZ_PER_MHZ,							\
	.pin_16x_max = 16 * HZ_PER_MHZ,							\
	.timer_pin_max = 8 * HZ_PER_MHZ,						\
	.has_mr0 = true,								\
	.has_power_down = true,								\
	.rts_by_command = true,								\
	.pinned_clocks = true

static const struct sc26c92_type xr88c92 = {
	.name = "XR88C92",
	.rx_fifo = 8,
	.tx_fifo = 8,
	.triggers = { 1, 3, 6, 8 },
	XR88C_COMMON,
};

static const struct sc26c92_type xr88c192 = {
	.name = "XR88C192",
	.rx_fifo = 16,
	.tx_fifo = 16,
	.triggers = { 1, 6, 12, 16 },
	XR88C_COMMON,
};

/* Of chips that look alike, the probe's messages name the first. */
const struct of_device_id sc26c92_of_ids[] = {
	{ .compatible = "nxp,sc26c92", .data = &sc26c92 },
	{ .compatible = "nxp,sc68c92", .data = &sc68c92 },
	{ .compatible = "nxp,scn68681", .data = &scn68681 },
	{ .compatible = "exar,xr88c92", .data = &xr88c92 },
	{ .compatible = "exar,xr88c192", .data = &xr88c192 },
	{ .compatible = "nxp,sc28l92", .data = &sc28l92 },
	{ .compatible = "ti,tl28l92", .data = &tl28l92 },
	{ .compatible = "exar,xr68c681", .data = &xr68c681 },
	{ .compatible = "exar,xr88c681", .data = &xr88c681 },
	{ .compatible = "motorola,mc68681", .data = &mc68681 },
	{ .compatible = "nxp,scn2681", .data = &scn2681 },
	{ .compatible = "nxp,scc2692", .data = &scc2692 },
	{ .compatible = "nxp,scc68692", .data = &scc68692 },
	{ }
};
MODULE_DEVICE_TABLE(of, sc26c92_of_ids);

const struct platform_device_id sc26c92_platform_ids[] = {
	{ .name = "sc26c92", .driver_data = (kernel_ulong_t)&sc26c92 },
	{ .name = "sc68c92", .driver_data = (kernel_ulong_t)&sc68c92 },
	{ .name = "scn68681", .driver_data = (kernel_ulong_t)&scn68681 },
	{ .name = "xr88c92", .driver_data = (kernel_ulong_t)&xr88c92 },
	{ .name = "xr88c192", .driver_data = (kernel_ulong_t)&xr88c192 },
	{ .name = "sc28l92", .driver_data = (kernel_ulong_t)&sc28l92 },
	{ .name = "tl28l92", .driver_data = (kernel_ulong_t)&tl28l92 },
	{ .name = "xr68c681", .driver_data = (kernel_ulong_t)&xr68c681 },
	{ .name = "xr88c681", .driver_data = (kernel_ulong_t)&xr88c681 },
	{ .name = "mc68681", .driver_data = (kernel_ulong_t)&mc68681 },
	{ .name = "scn2681", .driver_data = (kernel_ulong_t)&scn2681 },
	{ .name = "scc2692", .driver_data = (kernel_ulong_t)&scc2692 },
	{ .name = "scc68692", .driver_data = (kernel_ulong_t)&scc68692 },
	{ }
};
MODULE_DEVICE_TABLE(platform, sc26c92_platform_ids);
