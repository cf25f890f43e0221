// SPDX-License-Identifier: GPL-2.0
/* The files in a port's sysfs folder */
#include <linux/tty.h>

#include "../sc26c92.h"
#include "sysfs.h"

static struct sc26c92_port *tty_device_port(struct device *dev)
{
	struct tty_port *tty_port = dev_get_drvdata(dev);

	return to_sc26c92_port(container_of(tty_port, struct uart_state, port)->uart_port);
}

static ssize_t rx_trig_bytes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct sc26c92_port *port = tty_device_port(dev);

	return sysfs_emit(buf, "%u\n", port->type->triggers[READ_ONCE(port->rx.chip_code)]);
}

/* Rounds down to a level that the chip has. 0 leaves the choice to the driver. */
static ssize_t rx_trig_bytes_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct sc26c92_port *port = tty_device_port(dev);
	u8 bytes;
	int err;

	err = kstrtou8(buf, 0, &bytes);
	if (err)
		return err;

	guard(port_lock)(port);
	port->user_trigger = bytes;
	sc26c92_rx_set_modes(port);
	return count;
}
static DEVICE_ATTR_RW(rx_trig_bytes);

static struct attribute *port_attributes[] = {
	&dev_attr_rx_trig_bytes.attr,
	NULL
};

struct attribute_group sc26c92_port_attributes = {
	.attrs = port_attributes,
};
