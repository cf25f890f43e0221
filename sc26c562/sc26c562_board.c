// SPDX-License-Identifier: GPL-2.0
/* What the firmware says of the board: the bus, the clocks and the modem lines */
#include <linux/clk.h>
#include <linux/irq.h>
#include <linux/property.h>

#include "sc26c562.h"

#define MAX_REG_SHIFT	8
/* The chip has no lower limit, but waits of some character times need one. */
#define MIN_X1_HZ	1000000
#define MAX_X1_HZ	16000000
#define MIN_PIN_HZ	(16 * 50)
#define MAX_PIN_HZ	10000000

static int read_bus(struct sc26c562_chip *chip, struct platform_device *pdev)
{
	struct resource *window = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	struct device *dev = chip->dev;
	u32 width = 1;

	device_property_read_u32(dev, "reg-shift", &chip->reg_shift);
	device_property_read_u32(dev, "reg-io-width", &width);
	if (!window)
		return dev_err_probe(dev, -EINVAL, "no reg property\n");
	if (width != 1)
		return dev_err_probe(dev, -EINVAL, "reg-io-width must be 1\n");
	if (chip->reg_shift > MAX_REG_SHIFT)
		return dev_err_probe(dev, -EINVAL, "reg-shift is over %d\n", MAX_REG_SHIFT);
	if (resource_size(window) <= (SC26C562_NR_REGS - 1) << chip->reg_shift)
		return dev_err_probe(dev, -EINVAL, "reg is too small for %d registers\n",
				     SC26C562_NR_REGS);

	chip->mapbase = window->start;
	chip->base = devm_ioremap_resource(dev, window);
	if (IS_ERR(chip->base))
		return PTR_ERR(chip->base);

	chip->irq = platform_get_irq_optional(pdev, 0);
	if (chip->irq < 0)
		return dev_err_probe(dev, chip->irq, "no interrupt\n");
	if (irq_get_trigger_type(chip->irq) & IRQ_TYPE_EDGE_BOTH)
		return dev_err_probe(dev, -EINVAL, "the interrupt must be level-triggered\n");
	return 0;
}

/* Leaves @hz at 0 if the board has no such clock. */
static int read_clock(struct device *dev, const char *name, unsigned long *hz)
{
	struct clk *clk = devm_clk_get_optional_enabled(dev, name);

	if (IS_ERR(clk))
		return dev_err_probe(dev, PTR_ERR(clk), "cannot get the clock %s\n", name);
	*hz = clk ? clk_get_rate(clk) : 0;
	return 0;
}

static int check_clock(struct device *dev, const char *name, unsigned long hz,
		       unsigned long min, unsigned long max)
{
	if (hz < min || hz > max)
		return dev_err_probe(dev, -EINVAL, "%s: %lu Hz is not from %lu to %lu Hz\n",
				     name, hz, min, max);
	return 0;
}

static int read_crystal(struct sc26c562_chip *chip)
{
	int err = read_clock(chip->dev, "x1", &chip->x1_hz);
	u32 hz;

	if (err)
		return err;
	if (!chip->x1_hz) {
		if (device_property_read_u32(chip->dev, "clock-frequency", &hz))
			return dev_err_probe(chip->dev, -EINVAL,
					     "no clock named x1, and no clock-frequency\n");
		chip->x1_hz = hz;
	}
	return check_clock(chip->dev, "x1", chip->x1_hz, MIN_X1_HZ, MAX_X1_HZ);
}

static int read_clock_pins(struct sc26c562_port *port)
{
	static const char *const names[SC26C562_NR_CHANNELS][SC26C562_NR_CLOCK_PINS] = {
		{ "rtxca", "trxca" }, { "rtxcb", "trxcb" },
	};
	struct device *dev = port->chip->dev;

	for (unsigned int pin = 0; pin < SC26C562_NR_CLOCK_PINS; pin++) {
		const char *name = names[port->channel][pin];
		int err = read_clock(dev, name, &port->pin_hz[pin]);

		if (!err && port->pin_hz[pin])
			err = check_clock(dev, name, port->pin_hz[pin], MIN_PIN_HZ, MAX_PIN_HZ);
		if (err)
			return err;
	}
	return 0;
}

/* A modem line is on GPO2, on one other pin, or nowhere. */
struct line_choice {
	const char *property;
	const char *other_pin;
	u8 on_other, on_gpo2;
};

static int read_line(struct sc26c562_port *port, struct fwnode_handle *node,
		     const struct line_choice *choice, u8 *bits)
{
	const char *pin = "";

	if (!fwnode_property_present(node, choice->property))
		return 0;

	fwnode_property_read_string(node, choice->property, &pin);
	if (!strcmp(pin, choice->other_pin))
		*bits = choice->on_other;
	else if (!strcmp(pin, "gpo2"))
		*bits = choice->on_gpo2;
	else
		return dev_err_probe(port->chip->dev, -EINVAL, "port %c: %s must be %s or gpo2\n",
				     'A' + port->channel, choice->property, choice->other_pin);
	return 0;
}

static int read_channel(struct sc26c562_chip *chip, struct fwnode_handle *node)
{
	static const struct line_choice rts = {
		"nxp,rts-pin", "synout", PCR_RTS_ON_SYNOUT, PCR_RTS_ON_GPO2,
	};
	static const struct line_choice dtr = { "nxp,dtr-pin", "gpo1", OMR_GPO1, OMR_GPO2 };
	struct sc26c562_port *port;
	u32 channel;
	int err;

	if (fwnode_property_read_u32(node, "reg", &channel) || channel >= SC26C562_NR_CHANNELS)
		return dev_err_probe(chip->dev, -EINVAL, "%pfwP: reg must be 0 or 1\n", node);

	port = &chip->ports[channel];
	if (port->present)
		return dev_err_probe(chip->dev, -EINVAL, "port %c has two nodes\n", 'A' + channel);
	port->present = true;
	port->has_rtscts = fwnode_property_present(node, "uart-has-rtscts");

	err = read_line(port, node, &rts, &port->pcr);
	if (err)
		return err;
	err = read_line(port, node, &dtr, &port->dtr);
	if (err)
		return err;
	if (port->has_rtscts && !port->pcr)
		return dev_err_probe(chip->dev, -EINVAL, "port %c: uart-has-rtscts needs %s\n",
				     'A' + channel, rts.property);
	if (port->pcr == PCR_RTS_ON_GPO2 && port->dtr == OMR_GPO2)
		return dev_err_probe(chip->dev, -EINVAL, "port %c: GPO2 is both RTS and DTR\n",
				     'A' + channel);
	return read_clock_pins(port);
}

int sc26c562_board_read(struct sc26c562_chip *chip, struct platform_device *pdev)
{
	struct fwnode_handle *node;
	int err;

	err = read_bus(chip, pdev);
	if (err)
		return err;
	err = read_crystal(chip);
	if (err)
		return err;

	device_for_each_child_node(chip->dev, node) {
		if (fwnode_property_present(node, "gpio-hog"))
			continue;
		err = read_channel(chip, node);
		if (err) {
			fwnode_handle_put(node);
			return err;
		}
	}
	if (!chip->ports[0].present && !chip->ports[1].present)
		return dev_err_probe(chip->dev, -EINVAL, "no channel has a node\n");
	return 0;
}
