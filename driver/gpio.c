// SPDX-License-Identifier: GPL-2.0
/* The OP and IP pins as GPIO lines, with edge interrupts on IP0-IP3 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/property.h>

#include "../sc26c92.h"

#define OUTPUT_LINES	GENMASK(SC26C92_NR_OUTPUTS - 1, 0)

static int sc26c92_gpio_get_multiple(struct gpio_chip *gc, unsigned long *mask,
				     unsigned long *bits)
{
	struct sc26c92_chip *chip = gpiochip_get_data(gc);
	unsigned long levels;

	/* OPR cannot be read, so an output's level is known once it is set. */
	if (*mask & OUTPUT_LINES & ~READ_ONCE(chip->hw.opr_known))
		return -ENODATA;

	levels = ~sc26c92_shadow(chip, SC26C92_SHADOW_OPR) & OUTPUT_LINES;
	if (*mask & ~OUTPUT_LINES)
		levels |= sc26c92_read(chip, SC26C92_IPR) << SC26C92_IP(0);
	*bits = (*bits & ~*mask) | (levels & *mask);
	return 0;
}

static int sc26c92_gpio_get(struct gpio_chip *gc, unsigned int line)
{
	unsigned long mask = BIT(line), bits = 0;

	return sc26c92_gpio_get_multiple(gc, &mask, &bits) ?: !!bits;
}

static gpio_set_result sc26c92_gpio_set_multiple(struct gpio_chip *gc, unsigned long *mask,
						 unsigned long *bits)
{
	sc26c92_update(gpiochip_get_data(gc), SC26C92_SHADOW_OPR, *mask & OUTPUT_LINES,
		       ~*bits & OUTPUT_LINES);
	return GPIO_SET_DONE;
}

static gpio_set_result sc26c92_gpio_set(struct gpio_chip *gc, unsigned int line, int value)
{
	sc26c92_update(gpiochip_get_data(gc), SC26C92_SHADOW_OPR, BIT(line) & OUTPUT_LINES,
		       value ? 0 : 0xff);
	return GPIO_SET_DONE;
}

static int sc26c92_gpio_get_direction(struct gpio_chip *gc, unsigned int line)
{
	return line < SC26C92_NR_OUTPUTS ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int sc26c92_gpio_direction_input(struct gpio_chip *gc, unsigned int line)
{
	return line < SC26C92_NR_OUTPUTS ? -EINVAL : 0;
}

static int sc26c92_gpio_direction_output(struct gpio_chip *gc, unsigned int line, int value)
{
	if (line >= SC26C92_NR_OUTPUTS)
		return -EINVAL;

	sc26c92_gpio_set(gc, line, value);
	return 0;
}

static void use_oscillator(struct gpio_chip *gc, bool use)
{
	struct sc26c92_chip *chip = gpiochip_get_data(gc);

	guard(mutex)(&chip->mutex);
	sc26c92_use_oscillator(chip, use);
}

/* No sheet promises that the pins work without it. reserve_pins() uses none of its own. */
static int sc26c92_gpio_request(struct gpio_chip *gc, unsigned int line)
{
	struct sc26c92_chip *chip = gpiochip_get_data(gc);

	if (!chip->pins.owner[line])
		use_oscillator(gc, true);
	return 0;
}

static void sc26c92_gpio_free(struct gpio_chip *gc, unsigned int line)
{
	struct sc26c92_chip *chip = gpiochip_get_data(gc);

	if (!chip->pins.owner[line])
		use_oscillator(gc, false);
}

#ifdef CONFIG_GPIOLIB_IRQCHIP
static struct sc26c92_chip *chip_of(struct irq_data *data)
{
	return gpiochip_get_data(irq_data_get_irq_chip_data(data));
}

static unsigned int input_of(struct irq_data *data)
{
	return irqd_to_hwirq(data) - SC26C92_IP(0);
}

static void sc26c92_irq_mask(struct irq_data *data)
{
	sc26c92_inputs_watch(chip_of(data), SC26C92_WATCHER_GPIO, BIT(input_of(data)), 0);
	gpiochip_disable_irq(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
}

static void sc26c92_irq_unmask(struct irq_data *data)
{
	gpiochip_enable_irq(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
	sc26c92_inputs_watch(chip_of(data), SC26C92_WATCHER_GPIO, BIT(input_of(data)), 0xff);
	sc26c92_poll_start(chip_of(data));
}

static int sc26c92_irq_set_type(struct irq_data *data, unsigned int type)
{
	if (type & ~IRQ_TYPE_EDGE_BOTH)
		return -EINVAL;

	WRITE_ONCE(chip_of(data)->edges.types[input_of(data)], type);
	return 0;
}

static int sc26c92_irq_set_wake(struct irq_data *data, unsigned int on)
{
	int irq = chip_of(data)->board.irq;

	return irq ? irq_set_irq_wake(irq, on) : -ENXIO;
}

/* The change detectors run on the oscillator. */
static int sc26c92_irq_request_resources(struct irq_data *data)
{
	int err = gpiochip_irq_reqres(data);

	if (!err)
		use_oscillator(irq_data_get_irq_chip_data(data), true);
	return err;
}

static void sc26c92_irq_release_resources(struct irq_data *data)
{
	use_oscillator(irq_data_get_irq_chip_data(data), false);
	gpiochip_irq_relres(data);
}

static const struct irq_chip sc26c92_irq_chip = {
	.name = SC26C92_NAME,
	.irq_mask = sc26c92_irq_mask,
	.irq_unmask = sc26c92_irq_unmask,
	.irq_set_type = sc26c92_irq_set_type,
	.irq_set_wake = sc26c92_irq_set_wake,
	.irq_request_resources = sc26c92_irq_request_resources,
	.irq_release_resources = sc26c92_irq_release_resources,
	.flags = IRQCHIP_IMMUTABLE | IRQCHIP_MASK_ON_SUSPEND,
};

static void sc26c92_irq_valid_mask(struct gpio_chip *gc, unsigned long *mask, unsigned int lines)
{
	*mask = ACR_DELTA_ENABLE << SC26C92_IP(0);
}

static void add_interrupts(struct gpio_chip *gc)
{
	gpio_irq_chip_set_chip(&gc->irq, &sc26c92_irq_chip);
	gc->irq.handler = handle_simple_irq;
	gc->irq.default_type = IRQ_TYPE_NONE;
	gc->irq.init_valid_mask = sc26c92_irq_valid_mask;
}

static struct irq_domain *domain_of(struct gpio_chip *gc)
{
	return gc->irq.domain;
}
#else
static void add_interrupts(struct gpio_chip *gc) { }
static struct irq_domain *domain_of(struct gpio_chip *gc) { return NULL; }
#endif

static void free_pin(void *desc)
{
	gpiochip_free_own_desc(desc);
}

/* Makes the pins that ports and clocks use busy, under their owners' names. */
static int reserve_pins(struct sc26c92_chip *chip, struct gpio_chip *gc)
{
	for (unsigned int pin = 0; pin < gc->ngpio; pin++) {
		const char *owner = chip->pins.owner[pin];
		struct gpio_desc *desc;
		int err;

		if (!owner)
			continue;

		desc = gpiochip_request_own_desc(gc, pin, owner, GPIO_LOOKUP_FLAGS_DEFAULT,
						 GPIOD_ASIS);
		if (IS_ERR(desc))
			return dev_err_probe(chip->dev, PTR_ERR(desc),
					     "%s is given to %s, but is in use as a GPIO\n",
					     sc26c92_pin_names[pin], owner);
		err = devm_add_action_or_reset(chip->dev, free_pin, desc);
		if (err)
			return err;
	}
	return 0;
}

static void stop_events(void *data)
{
	struct sc26c92_chip *chip = data;

	sc26c92_inputs_watch(chip, SC26C92_WATCHER_GPIO, ACR_DELTA_ENABLE, 0);
	WRITE_ONCE(chip->edges.domain, NULL);
	sc26c92_sync_handler(chip);
}

/* The chip whose lines are plain OP0, OP1 and so on */
static struct sc26c92_chip *plainly_named;

static void give_up_names(void *unused)
{
	WRITE_ONCE(plainly_named, NULL);
}

/* Programs find a line by its name alone, so the other chips put their own name first. */
static int name_lines(struct sc26c92_chip *chip, struct gpio_chip *gc)
{
	const char **names;

	if (device_property_present(chip->dev, "gpio-line-names") || !gpio_names_are_safe())
		return 0;
	if (!cmpxchg(&plainly_named, NULL, chip)) {
		gc->names = sc26c92_pin_names;
		return devm_add_action_or_reset(chip->dev, give_up_names, NULL);
	}

	names = devm_kcalloc(chip->dev, gc->ngpio, sizeof(*names), GFP_KERNEL);
	if (!names)
		return -ENOMEM;
	for (unsigned int line = 0; line < gc->ngpio; line++) {
		names[line] = devm_kasprintf(chip->dev, GFP_KERNEL, "%s.%s", dev_name(chip->dev),
					     sc26c92_pin_names[line]);
		if (!names[line])
			return -ENOMEM;
	}
	gc->names = names;
	return 0;
}

int sc26c92_gpio_probe(struct sc26c92_chip *chip)
{
	struct gpio_chip *gc;
	int err;

	gc = devm_kzalloc(chip->dev, sizeof(*gc), GFP_KERNEL);
	if (!gc)
		return -ENOMEM;

	gc->label = dev_name(chip->dev);
	gc->parent = chip->dev;
	gc->owner = THIS_MODULE;
	gc->base = -1;
	gc->ngpio = SC26C92_IP(chip->type->inputs);
	gc->request = sc26c92_gpio_request;
	gc->free = sc26c92_gpio_free;
	gc->get_direction = sc26c92_gpio_get_direction;
	gc->direction_input = sc26c92_gpio_direction_input;
	gc->direction_output = sc26c92_gpio_direction_output;
	gc->get = sc26c92_gpio_get;
	gc->get_multiple = sc26c92_gpio_get_multiple;
	gc->set = sc26c92_gpio_set;
	gc->set_multiple = sc26c92_gpio_set_multiple;
	add_interrupts(gc);

	err = name_lines(chip, gc);
	if (err)
		return err;
	err = devm_gpiochip_add_data(chip->dev, gc, chip);
	if (err)
		return dev_err_probe(chip->dev, err, "cannot add the GPIO lines\n");

	WRITE_ONCE(chip->edges.domain, domain_of(gc));
	err = devm_add_action_or_reset(chip->dev, stop_events, chip);
	if (err)
		return err;
	return reserve_pins(chip, gc);
}
