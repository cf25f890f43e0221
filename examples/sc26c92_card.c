// SPDX-License-Identifier: GPL-2.0
/*
 * Describes an SC26C92 on a machine without a device tree. The software nodes
 * take the same properties as the binding; the device's name picks the chip.
 *
 *   insmod sc26c92_card.ko address=0x0c000000 irq=5
 */
#include <linux/gpio/machine.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>

static unsigned long address;
module_param(address, ulong, 0444);
MODULE_PARM_DESC(address, "Physical address of the chip");

static int irq;
module_param(irq, int, 0444);
MODULE_PARM_DESC(irq, "Its interrupt (default: none, so that the driver polls)");

static const struct property_entry chip_properties[] = {
	PROPERTY_ENTRY_U32("clock-frequency", 3686400),
	PROPERTY_ENTRY_U32("#gpio-cells", 2),
	{ }
};

static const struct software_node chip = { .name = "duart", .properties = chip_properties };

static const struct property_entry port_a_properties[] = {
	PROPERTY_ENTRY_BOOL("uart-has-rtscts"),
	PROPERTY_ENTRY_REF("dtr-gpios", &chip, 2, GPIO_ACTIVE_LOW),
	{ }
};

static const struct software_node port_a = {
	.name = "serial@0",
	.parent = &chip,
	.properties = port_a_properties,
};

static const struct software_node *nodes[] = { &chip, &port_a, NULL };

static struct platform_device *card;

static int __init card_init(void)
{
	const struct resource resources[] = { DEFINE_RES_MEM(address, 16), DEFINE_RES_IRQ(irq) };
	struct platform_device_info info = {
		.name = "sc26c92",
		.id = PLATFORM_DEVID_AUTO,
		.res = resources,
		.num_res = irq ? 2 : 1,
	};
	int err;

	if (!address) {
		pr_err(KBUILD_MODNAME ": give the chip's address=\n");
		return -EINVAL;
	}

	err = software_node_register_node_group(nodes);
	if (err)
		return err;

	info.fwnode = software_node_fwnode(&chip);
	card = platform_device_register_full(&info);
	if (IS_ERR(card))
		software_node_unregister_node_group(nodes);
	return PTR_ERR_OR_ZERO(card);
}
module_init(card_init);

static void __exit card_exit(void)
{
	platform_device_unregister(card);
	software_node_unregister_node_group(nodes);
}
module_exit(card_exit);

MODULE_DESCRIPTION("An SC26C92 described by software nodes");
MODULE_LICENSE("GPL");
