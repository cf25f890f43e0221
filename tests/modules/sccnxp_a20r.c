// SPDX-License-Identifier: GPL-2.0
/* A board file for sccnxp, with the SNI A20R's pin map. The chip is on the virtual 68040. */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/module.h>
#include <linux/platform_data/serial-sccnxp.h>
#include <linux/platform_device.h>

#define A20R_A	(MCTRL_SIG(RTS_OP, LINE_OP3) | MCTRL_SIG(DTR_OP, LINE_OP7) | \
		 MCTRL_SIG(DSR_IP, LINE_IP5) | MCTRL_SIG(DCD_IP, LINE_IP6))
#define A20R_B	(MCTRL_SIG(RTS_OP, LINE_OP1) | MCTRL_SIG(DTR_OP, LINE_OP2) | \
		 MCTRL_SIG(DSR_IP, LINE_IP0) | MCTRL_SIG(CTS_IP, LINE_IP1) | \
		 MCTRL_SIG(DCD_IP, LINE_IP2) | MCTRL_SIG(RNG_IP, LINE_IP3))

/* For boards that differ from it */
static char *name = "sc2681";
static unsigned int poll_time_us, crystal, mctrl_a = A20R_A, mctrl_b = A20R_B;
static bool no_pdata;
module_param(name, charp, 0444);
module_param(poll_time_us, uint, 0444);
module_param(crystal, uint, 0444);
module_param(mctrl_a, uint, 0444);
module_param(mctrl_b, uint, 0444);
module_param(no_pdata, bool, 0444);

static int __init add_clock(void)
{
	struct clk_hw *hw = clk_hw_register_fixed_rate(NULL, "x1", NULL, 0, crystal);

	return clk_hw_register_clkdev(hw, NULL, name);
}

static int __init sccnxp_a20r_init(void)
{
	const struct resource res[] = { DEFINE_RES_MEM(0xff100000, 0x100), DEFINE_RES_IRQ(9) };
	const struct sccnxp_pdata data = {
		.reg_shift = 2,
		.mctrl_cfg = { mctrl_a, mctrl_b },
		.poll_time_us = poll_time_us,
	};

	if (IS_ENABLED(CONFIG_COMMON_CLK) && crystal && add_clock())
		return -ENODEV;
	return PTR_ERR_OR_ZERO(platform_device_register_resndata(NULL, name, PLATFORM_DEVID_NONE,
								 res, ARRAY_SIZE(res),
								 no_pdata ? NULL : &data,
								 sizeof(data)));
}
module_init(sccnxp_a20r_init);

MODULE_DESCRIPTION("A board file for sccnxp");
MODULE_LICENSE("GPL");
