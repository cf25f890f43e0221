// SPDX-License-Identifier: GPL-2.0-only
/*
 * A board file for Linux's sccnxp, which knows nothing of device trees: it
 * turns a chip's node, or parameters, into the platform device that sccnxp binds to.
 */

#include <linux/clk-provider.h>
#include <linux/clk.h>
#include <linux/clkdev.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/of_irq.h>
#include <linux/platform_data/serial-sccnxp.h>
#include <linux/platform_device.h>

static unsigned int poll_time_us;
module_param(poll_time_us, uint, 0444);
MODULE_PARM_DESC(poll_time_us, "Poll at this interval, in place of the interrupt");

/* As sc26c92_card's, for a machine with no tree */
static char *chip = "";
static unsigned long address;
static unsigned int stride, irq, crystal;
module_param(chip, charp, 0444);
module_param(address, ulong, 0444);
module_param(stride, uint, 0444);
module_param(irq, uint, 0444);
module_param(crystal, uint, 0444);

/* The nearest chips that sccnxp knows */
static const char sc2681[] = "sc2681";
static const char sc2692[] = "sc2692";
static const char sc2892[] = "sc2892";
static const char sc68681[] = "sc68681";
static const char sc68692[] = "sc68692";

static const struct of_device_id chips[] = {
	{ .compatible = "nxp,sc26c92", .data = sc2892 },
	{ .compatible = "nxp,sc68c92", .data = sc2892 },
	{ .compatible = "nxp,scn68681", .data = sc68681 },
	{ .compatible = "exar,xr88c92", .data = sc2892 },
	{ .compatible = "exar,xr88c192", .data = sc2892 },
	{ .compatible = "nxp,sc28l92", .data = sc2892 },
	{ .compatible = "ti,tl28l92", .data = sc2892 },
	{ .compatible = "exar,xr68c681", .data = sc68681 },
	{ .compatible = "motorola,mc68681", .data = sc68681 },
	{ .compatible = "nxp,scn2681", .data = sc2681 },
	{ .compatible = "nxp,scc2692", .data = sc2692 },
	{ .compatible = "nxp,scc68692", .data = sc68692 },
	{ }
};

static u32 __init modem_lines(unsigned int channel)
{
	return MCTRL_SIG(RTS_OP, LINE_OP0 + channel) | MCTRL_SIG(DTR_OP, LINE_OP2 + channel) |
	       MCTRL_SIG(CTS_IP, LINE_IP0 + channel) | MCTRL_SIG(DCD_IP, LINE_IP2 + channel) |
	       MCTRL_SIG(DSR_IP, LINE_IP4 + channel);
}

static int __init add_device(const char *name, struct clk *clk, struct resource *window)
{
	const struct resource res[] = { *window, DEFINE_RES_IRQ(irq) };
	const struct sccnxp_pdata data = {
		.reg_shift = ilog2(stride),
		.mctrl_cfg = { modem_lines(0), modem_lines(1) },
		.poll_time_us = poll_time_us,
	};

	if (IS_ERR(clk))
		return PTR_ERR(clk);
	if (!clkdev_create(clk, NULL, "%s", name))
		return -ENOMEM;
	return PTR_ERR_OR_ZERO(platform_device_register_resndata(NULL, name, PLATFORM_DEVID_NONE,
								 res, irq ? 2 : 1, &data,
								 sizeof(data)));
}

static struct clk *__init fixed_clock(void)
{
	return clk_register_fixed_rate(NULL, "sccnxp-x1", NULL, 0, crystal);
}

static int __init add_from_parameters(void)
{
	struct resource window = DEFINE_RES_MEM(address, 16 * stride);

	for (const struct of_device_id *id = chips; id->data; id++)
		if (!strcmp(strchr(id->compatible, ',') + 1, chip))
			return add_device(id->data, fixed_clock(), &window);
	return -ENODEV;
}

/* sccnxp claims the same device numbers for every chip, so only the first can work. */
static int __init add_from_tree(void)
{
	const struct of_device_id *id = NULL;
	struct device_node *node = of_find_matching_node_and_match(NULL, chips, &id);
	struct resource window;
	u32 shift = 0;

	if (!node || of_address_to_resource(node, 0, &window))
		return -ENODEV;

	of_property_read_u32(node, "reg-shift", &shift);
	of_property_read_u32(node, "clock-frequency", &crystal);
	stride = BIT(shift);
	irq = irq_of_parse_and_map(node, 0);
	return add_device(id->data, crystal ? fixed_clock() : of_clk_get(node, 0), &window);
}

static int __init sccnxp_board_init(void)
{
	return address ? add_from_parameters() : add_from_tree();
}
module_init(sccnxp_board_init);

MODULE_DESCRIPTION("Board file for sccnxp in the virtual machine");
MODULE_LICENSE("GPL");
