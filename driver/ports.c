// SPDX-License-Identifier: GPL-2.0
/* Making the ports, numbering them, and handing them to the serial core */
#include <linux/idr.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "../sc26c92.h"
#include "ops.h"
#include "ports.h"
#include "sysfs.h"

static DEFINE_IDA(lines_in_use);

static void free_device(struct device *dev)
{
	fwnode_handle_put(dev_fwnode(dev));
	kfree(dev);
}

static void remove_device(void *dev)
{
	device_unregister(dev);
}

/*
 * The core looks for RS-485 properties, stdout-path and serdev children on a
 * port's device, so each port has one.
 */
static int add_device(struct sc26c92_port *port)
{
	struct device *parent = port->chip->dev;
	struct device *dev;
	int err;

	dev = kzalloc_obj(*dev);
	if (!dev)
		return -ENOMEM;

	device_initialize(dev);
	dev->parent = parent;
	dev->release = free_device;
	device_set_node(dev, fwnode_handle_get(port->chip->board.port_nodes[port->channel]));
	err = dev_set_name(dev, "%s-%c", dev_name(parent), 'a' + port->channel);
	if (!err)
		err = device_add(dev);
	if (err) {
		put_device(dev);
		return err;
	}

	port->uart.dev = dev;
	return devm_add_action_or_reset(parent, remove_device, dev);
}

static void describe_port(struct sc26c92_port *port)
{
	struct sc26c92_chip *chip = port->chip;
	unsigned int offset = port->channel * SC26C92_CHANNEL_STRIDE << chip->board.bus.shift;
	struct uart_port *uart = &port->uart;

	uart_init_lock_early(uart);
	uart->attr_group = &sc26c92_port_attributes;
	uart->type = PORT_SC26XX;
	/* Without UPF_SOFT_FLOW the core does not tell us of a change of IXON. */
	uart->flags = UPF_FIXED_PORT | UPF_FIXED_TYPE | UPF_SOFT_FLOW;
	uart->irq = chip->board.irq;
	uart->uartclk = chip->board.clocks.x1_hz;
	uart->fifosize = chip->type->tx_fifo;
	uart->has_sysrq = SC26C92_WITH_CONSOLE;
	uart->regshift = chip->board.bus.shift;
	if (chip->board.bus.io_ports) {
		uart->iotype = UPIO_PORT;
		uart->iobase = chip->board.mapbase + offset;
		return;
	}

	uart->mapbase = chip->board.mapbase + offset;
	uart->membase = chip->board.bus.base + offset;
	if (chip->board.bus.width == 4)
		uart->iotype = chip->board.bus.big_endian ? UPIO_MEM32BE : UPIO_MEM32;
	else
		uart->iotype = chip->board.bus.width == 2 ? UPIO_MEM16 : UPIO_MEM;
}

static int alias_of(struct sc26c92_port *port)
{
	struct device_node *node = dev_of_node(port->uart.dev);

	return node ? of_alias_get_id(node, "serial") : -ENODEV;
}

/* Whether a port of some chip of ours, perhaps not yet probed, has this alias */
static bool line_is_promised(unsigned int line)
{
	char alias[sizeof("serial4294967295")];
	struct device_node *node, *parent;
	bool ours;

	snprintf(alias, sizeof(alias), "serial%u", line);
	node = of_find_node_by_path(alias);
	parent = of_get_parent(node);
	ours = parent && of_match_node(sc26c92_of_ids, parent) && of_device_is_available(node);
	of_node_put(parent);
	of_node_put(node);
	return ours;
}

static void free_line(void *data)
{
	struct sc26c92_port *port = data;

	ida_free(&lines_in_use, port->uart.line);
}

static bool claim_line(unsigned int line)
{
	return ida_alloc_range(&lines_in_use, line, line, GFP_KERNEL) >= 0;
}

static int take_line(struct sc26c92_port *port)
{
	struct device *dev = port->chip->dev;
	int line = alias_of(port);

	if (line < 0) {
		for (line = 0; line < SC26C92_MAX_LINES; line++)
			if (!line_is_promised(line) && claim_line(line))
				break;
	} else if (line < SC26C92_MAX_LINES && !claim_line(line)) {
		return dev_err_probe(dev, -EBUSY, "port %c: its number, %d, is taken\n",
				     'A' + port->channel, line);
	}
	if (line >= SC26C92_MAX_LINES)
		return dev_err_probe(dev, -ERANGE, "port %c: its number, %d, is over %d\n",
				     'A' + port->channel, line, SC26C92_MAX_LINES - 1);

	port->uart.line = line;
	snprintf(port->name, sizeof(port->name), "%s%u", port->chip->uart_driver->dev_name, line);
	return devm_add_action_or_reset(dev, free_line, port);
}

static void exit_channels(void *data)
{
	struct sc26c92_chip *chip = data;

	sc26c92_for_each_channel(chip) {
		sc26c92_tx_exit(&port->tx);
		sc26c92_rx_exit(&port->rx);
		sc26c92_log_exit(&port->log);
	}
}

/* Makes both channels usable by the layers below. The chip is not touched. */
int sc26c92_ports_init(struct sc26c92_chip *chip)
{
	sc26c92_for_each_channel(chip) {
		unsigned int channel = port - chip->ports;

		port->chip = chip;
		port->channel = channel;
		port->type = chip->type;
		port->wires = chip->pins.wires[channel];
		port->mr = &chip->hw.shadows[SC26C92_SHADOW_MR(channel, 0)];
		snprintf(port->name, sizeof(port->name), "port %c", 'A' + channel);
		describe_port(port);
		sc26c92_log_init(&port->log);
		sc26c92_rx_init(port);
		sc26c92_tx_init(port);
	}
	return devm_add_action_or_reset(chip->dev, exit_channels, chip);
}

static int make_port(struct sc26c92_port *port)
{
	struct sc26c92_chip *chip = port->chip;
	struct fwnode_handle *node = chip->board.port_nodes[port->channel];
	int err;

	if (node && !fwnode_device_is_available(node))
		return 0;

	if (chip->first_port)
		chip->first_port->next = port;
	else
		chip->first_port = port;

	/* Each is undone in the reverse order. */
	err = add_device(port) ?: take_line(port) ?:
	      (SC26C92_WITH_RS485 ? sc26c92_rs485_probe(port) : 0) ?: sc26c92_ops_probe(port);
	if (err)
		return err;

	/* The outputs get their idle levels before OPCR hands them their pins. */
	guard(port_lock)(port);
	sc26c92_modem_set(port, 0);
	sc26c92_line_update_modes(port);
	return 0;
}

static void remove_port(void *data)
{
	struct sc26c92_port *port = data;

	uart_remove_one_port(port->chip->uart_driver, &port->uart);
}

/* The core would look up interrupt 0 when it resumes. */
static int forbid_wakeup(struct device *dev, void *name)
{
	if (!strcmp(dev_name(dev), name))
		device_set_wakeup_capable(dev, false);
	return device_for_each_child(dev, name, forbid_wakeup);
}

static int add_port(struct sc26c92_port *port)
{
	struct sc26c92_chip *chip = port->chip;
	int err;

	err = uart_add_one_port(chip->uart_driver, &port->uart);
	if (err)
		return dev_err_probe(chip->dev, err, "cannot add %s\n", port->name);
	if (!chip->board.irq)
		forbid_wakeup(port->uart.dev, port->name);
	return devm_add_action_or_reset(chip->dev, remove_port, port);
}

int sc26c92_ports_probe(struct sc26c92_chip *chip)
{
	int err;

	sc26c92_for_each_channel(chip) {
		err = make_port(port);
		if (err)
			return err;
	}
	sc26c92_restore(chip, SC26C92_RESTORE_SHARED);

	sc26c92_for_each_port(chip) {
		err = add_port(port);
		if (err)
			return err;
	}
	return 0;
}
