// SPDX-License-Identifier: GPL-2.0
/* Writing "freeze" or "restore" to the parameter "call" acts as a hibernation on the first chip. */
#include <linux/module.h>
#include <linux/platform_device.h>

static int call(const char *text, const struct kernel_param *param)
{
	struct device *dev = bus_find_device_by_name(&platform_bus_type, NULL, "c000000.serial");
	int err;

	if (!dev)
		return -ENODEV;

	if (sysfs_streq(text, "freeze"))
		err = dev->driver->pm->freeze(dev);
	else
		err = dev->driver->pm->restore(dev);
	put_device(dev);
	return err;
}

static const struct kernel_param_ops call_ops = { .set = call };
module_param_cb(call, &call_ops, NULL, 0200);

MODULE_DESCRIPTION("Calls a driver's hibernation operations, for tests");
MODULE_LICENSE("GPL");
