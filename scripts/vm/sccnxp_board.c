// SPDX-License-Identifier: GPL-2.0-only
/*
 * A board file for Linux's sccnxp, which knows nothing of device trees: it
 * turns a chip's node into the platform device that sccnxp binds to.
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

/* The nearest chips that sccnxp knows */
static const char sc2892[] = "sc2892";
static const char sc68681[] = "sc68681";

static const struct of_device_id chips[] = {
	{ .compatible = "nxp,sc26c92", .data = sc2892 },
	{ .compatible = "nxp,sc68c92", .data = sc2892 },
	{ .compatible = "nxp,scn68681", .data = sc68681 },
	{ .compatible = "exar,xr88c92", .data = sc2892 },
	{ .compatible = "exar,xr88c192", .data = sc2892 },
	{ }
};

static u32 __init modem_lines(unsigned int channel)
{
	return MCTRL_SIG(RTS_OP, LINE_OP0 + channel) | MCTRL_SIG(DTR_OP, LINE_OP2 + channel) |
	       MCTRL_SIG(CTS_IP, LINE_IP0 + channel) | MCTRL_SIG(DCD_IP, LINE_IP2 + channel) |
	       MCTRL_SIG(DSR_IP, LINE_IP4 + channel);
}

static u32 __init number(struct device_node *node, const char *name)
{
	u32 value = 0;

	of_property_read_u32(node, name, &value);
	return value;
}

static int __init add_clock(struct device_node *node, const char *device)
{
	u32 rate = number(node, "clock-frequency");
	struct clk *clk;

	if (rate)
		clk = clk_register_fixed_rate(NULL, "sccnxp-x1", NULL, 0, rate);
	else
		clk = of_clk_get(node, 0);
	if (IS_ERR(clk))
		return PTR_ERR(clk);

	return clkdev_create(clk, NULL, "%s", device) ? 0 : -ENOMEM;
}

static int __init add_device(struct device_node *node, const char *name)
{
	const struct sccnxp_pdata data = {
		.reg_shift = number(node, "reg-shift"),
		.mctrl_cfg = { modem_lines(0), modem_lines(1) },
		.poll_time_us = poll_time_us,
	};
	struct resource res[2] = { };
	struct platform_device *pdev;
	int ret;

	ret = of_address_to_resource(node, 0, &res[0]) ?: add_clock(node, name);
	if (ret)
		return ret;

	ret = of_irq_to_resource(node, 0, &res[1]);
	pdev = platform_device_register_resndata(NULL, name, PLATFORM_DEVID_NONE, res,
						 ret > 0 ? 2 : 1, &data, sizeof(data));
	return PTR_ERR_OR_ZERO(pdev);
}

/* sccnxp claims the same device numbers for every chip, so only the first can work. */
static int __init sccnxp_board_init(void)
{
	const struct of_device_id *chip;
	struct device_node *node = of_find_matching_node_and_match(NULL, chips, &chip);

	return node ? add_device(node, chip->data) : -ENODEV;
}
module_init(sccnxp_board_init);

MODULE_DESCRIPTION("Board file for sccnxp in the virtual machine");
MODULE_LICENSE("GPL");
