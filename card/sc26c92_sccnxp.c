// SPDX-License-Identifier: GPL-2.0
/*
 * Serves board files that were written for the sccnxp driver. Each of their devices
 * gets a child whose software nodes say the same in the binding's terms.
 */
#include <linux/clk.h>
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_data/serial-sccnxp.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>

#define DEFAULT_X1_HZ	3686400

/* A signal's field of mctrl_cfg: one more than our GPIO line, or 0 */
#define LINE_OF(config, signal)	((config) >> (signal) & 0xf)

static const struct {
	u8 signal;
	const char *property;
} signals[] = {
	{ RTS_OP, "rts-gpios" }, { DTR_OP, "dtr-gpios" }, { CTS_IP, "cts-gpios" },
	{ DSR_IP, "dsr-gpios" }, { DCD_IP, "dcd-gpios" }, { RNG_IP, "rng-gpios" },
};

/* A board may rely on sccnxp's wait after each access. */
struct chip {
	const char *name;
	u32 recovery_ns;
};

/* Each list ends in an empty entry. */
struct channel {
	struct software_node node;
	struct software_node_ref_args pins[ARRAY_SIZE(signals)];
	struct property_entry properties[ARRAY_SIZE(signals) + 3];
};

struct board {
	struct software_node node;
	struct property_entry properties[5];
	struct channel channels[SCCNXP_MAX_UARTS];
	const struct software_node *nodes[SCCNXP_MAX_UARTS + 2];
	struct platform_device *child;
};

static void describe_channel(struct device *dev, struct board *board, unsigned int n, u32 config)
{
	struct channel *channel = &board->channels[n];
	struct property_entry *next = channel->properties;

	/* sccnxp drives it low while sending, and leaves the receiver on. */
	if (LINE_OF(config, DIR_OP)) {
		if (LINE_OF(config, RTS_OP))
			dev_warn(dev, "port %c: DIR_OP is its RTS, so RTS_OP is not driven\n",
				 'A' + n);
		config = (config & ~MCTRL_SIG(RTS_OP, 0xf)) |
			 MCTRL_SIG(RTS_OP, LINE_OF(config, DIR_OP));
		*next++ = PROPERTY_ENTRY_BOOL("linux,rs485-enabled-at-boot-time");
		*next++ = PROPERTY_ENTRY_BOOL("rs485-rx-during-tx");
	}

	for (unsigned int i = 0; i < ARRAY_SIZE(signals); i++) {
		unsigned int line = LINE_OF(config, signals[i].signal);

		if (!line)
			continue;
		channel->pins[i] = SOFTWARE_NODE_REFERENCE(&board->node, line - LINE_OP0,
							   GPIO_ACTIVE_LOW);
		*next++ = PROPERTY_ENTRY_REF_ARRAY_LEN(signals[i].property, &channel->pins[i], 1);
	}

	channel->node.name = n ? "serial@1" : "serial@0";
	channel->node.parent = &board->node;
	channel->node.properties = channel->properties;
	board->nodes[1 + n] = &channel->node;
}

/* The clock and the supply are looked up by this device's name, so the child cannot find them. */
static int power_on(struct device *dev, u32 *hz)
{
	int err = devm_regulator_get_enable_optional(dev, "vcc");
	struct clk *clk;

	if (err && err != -ENODEV)
		return dev_err_probe(dev, err, "cannot switch vcc on\n");

	clk = devm_clk_get_optional_enabled(dev, NULL);
	if (IS_ERR(clk))
		return dev_err_probe(dev, PTR_ERR(clk), "cannot get the clock\n");
	*hz = clk_get_rate(clk) ?: DEFAULT_X1_HZ;
	return 0;
}

/* Returns how many there are, or an error. */
static int copy_resources(struct platform_device *pdev, bool polled, struct resource copies[2])
{
	struct resource *window = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	int irq = polled ? 0 : platform_get_irq(pdev, 0);

	if (!window)
		return dev_err_probe(&pdev->dev, -EINVAL, "no memory resource\n");
	if (irq < 0)
		return irq;

	copies[0] = (struct resource){
		.start = window->start,
		.end = window->end,
		.flags = IORESOURCE_MEM,
		.parent = window,
	};
	if (polled)
		return 1;

	copies[1] = (struct resource){ .start = irq, .end = irq, .flags = IORESOURCE_IRQ };
	/* sccnxp asks for this edge, so a board need not have set any. */
	if (!irq_get_trigger_type(irq))
		copies[1].flags |= IORESOURCE_IRQ_LOWEDGE;
	return 2;
}

static void remove_child(void *data)
{
	struct board *board = data;

	platform_device_unregister(board->child);
	software_node_unregister_node_group(board->nodes);
}

static int sc26c92_sccnxp_probe(struct platform_device *pdev)
{
	static const struct sccnxp_pdata no_pdata;
	const struct platform_device_id *id = platform_get_device_id(pdev);
	const struct sccnxp_pdata *pdata = dev_get_platdata(&pdev->dev) ?: &no_pdata;
	struct device *dev = &pdev->dev;
	struct resource resources[2];
	struct platform_device_info info = {
		.parent = dev,
		.id = PLATFORM_DEVID_AUTO,
		.res = resources,
	};
	const struct chip *chip;
	struct board *board;
	int count, err;
	u32 hz = 0;

	if (!id)
		return -ENODEV;
	chip = (const void *)id->driver_data;

	count = copy_resources(pdev, pdata->poll_time_us, resources);
	if (count < 0)
		return count;
	err = power_on(dev, &hz);
	if (err)
		return err;
	board = devm_kzalloc(dev, sizeof(*board), GFP_KERNEL);
	if (!board)
		return -ENOMEM;

	board->properties[0] = PROPERTY_ENTRY_U32("clock-frequency", hz);
	board->properties[1] = PROPERTY_ENTRY_U32("reg-shift", pdata->reg_shift);
	board->properties[2] = PROPERTY_ENTRY_U32("nxp,recovery-delay-ns", chip->recovery_ns);
	board->properties[3] = PROPERTY_ENTRY_U32("#gpio-cells", 2);
	board->node.properties = board->properties;
	board->nodes[0] = &board->node;
	for (unsigned int n = 0; n < SCCNXP_MAX_UARTS; n++)
		describe_channel(dev, board, n, pdata->mctrl_cfg[n]);
	err = software_node_register_node_group(board->nodes);
	if (err)
		return err;

	info.name = chip->name;
	info.num_res = count;
	info.fwnode = software_node_fwnode(&board->node);
	board->child = platform_device_register_full(&info);
	err = devm_add_action_or_reset(dev, remove_child, board);
	return err ?: PTR_ERR_OR_ZERO(board->child);
}

#define CHIP(...)	((kernel_ulong_t)&(const struct chip){ __VA_ARGS__ })

static const struct platform_device_id sc26c92_sccnxp_ids[] = {
	{ .name = "sc2681", .driver_data = CHIP("scn2681", 200) },
	{ .name = "sc2692", .driver_data = CHIP("scc2692", 30) },
	{ .name = "sc2892", .driver_data = CHIP("sc28l92", 17) },
	{ .name = "sc68681", .driver_data = CHIP("scn68681", 200) },
	{ .name = "sc68692", .driver_data = CHIP("scc68692", 200) },
	{ }
};

/* Built out of tree, it must not load by itself where sccnxp would. */
#if !IS_ENABLED(CONFIG_SERIAL_SCCNXP)
MODULE_DEVICE_TABLE(platform, sc26c92_sccnxp_ids);
#endif

static struct platform_driver sc26c92_sccnxp_driver = {
	.driver.name = "sc26c92-sccnxp",
	.id_table = sc26c92_sccnxp_ids,
	.probe = sc26c92_sccnxp_probe,
};
module_platform_driver(sc26c92_sccnxp_driver);

MODULE_SOFTDEP("pre: sc26c92");
MODULE_DESCRIPTION("Lets the sc26c92 driver serve board files written for sccnxp");
MODULE_LICENSE("GPL");
