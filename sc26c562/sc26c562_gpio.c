// SPDX-License-Identifier: GPL-2.0
/* The general outputs that no port uses, as GPIO lines */
#include <linux/gpio/driver.h>
#include <linux/property.h>

#include "sc26c562.h"

static const char *const line_names[] = { "GPO1A", "GPO2A", "GPO1B", "GPO2B" };

static struct sc26c562_port *port_of(struct gpio_chip *gc, unsigned int line)
{
	struct sc26c562_chip *chip = gpiochip_get_data(gc);

	return &chip->ports[line / 2];
}

static u8 omr_bit(unsigned int line)
{
	return line % 2 ? OMR_GPO2 : OMR_GPO1;
}

static int sc26c562_gpio_request(struct gpio_chip *gc, unsigned int line)
{
	struct sc26c562_port *port = port_of(gc, line);
	u8 taken = port->dtr | (port->pcr & PCR_RTS_ON_GPO2 ? OMR_GPO2 : 0);

	return taken & omr_bit(line) ? -EBUSY : 0;
}

static int sc26c562_gpio_get_direction(struct gpio_chip *gc, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int sc26c562_gpio_get(struct gpio_chip *gc, unsigned int line)
{
	return !(READ_ONCE(port_of(gc, line)->omr) & omr_bit(line));
}

static int sc26c562_gpio_output(struct gpio_chip *gc, unsigned int line, int high)
{
	sc26c562_update_omr(port_of(gc, line), omr_bit(line), high ? 0 : omr_bit(line));
	return 0;
}

static gpio_set_result sc26c562_gpio_set(struct gpio_chip *gc, unsigned int line, int high)
{
	sc26c562_gpio_output(gc, line, high);
	return GPIO_SET_DONE;
}

int sc26c562_gpio_probe(struct sc26c562_chip *chip)
{
	struct gpio_chip *gc;
	int err;

	if (!device_property_present(chip->dev, "gpio-controller"))
		return 0;

	gc = devm_kzalloc(chip->dev, sizeof(*gc), GFP_KERNEL);
	if (!gc)
		return -ENOMEM;

	gc->label = dev_name(chip->dev);
	gc->parent = chip->dev;
	gc->owner = THIS_MODULE;
	gc->base = -1;
	gc->ngpio = ARRAY_SIZE(line_names);
	if (!device_property_present(chip->dev, "gpio-line-names"))
		gc->names = line_names;
	gc->request = sc26c562_gpio_request;
	gc->get_direction = sc26c562_gpio_get_direction;
	gc->direction_output = sc26c562_gpio_output;
	gc->get = sc26c562_gpio_get;
	gc->set = sc26c562_gpio_set;

	err = devm_gpiochip_add_data(chip->dev, gc, chip);
	if (err)
		return dev_err_probe(chip->dev, err, "cannot add the GPIO lines\n");
	return 0;
}
