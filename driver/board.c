// SPDX-License-Identifier: GPL-2.0
/* The bus, clocks, interrupt and supply that the firmware describes. No register is touched. */
#include <linux/bitfield.h>
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/units.h>

#include "../sc26c92.h"

#define MAX_REG_SHIFT	8
#define MAX_RECOVERY_NS	1000
#define PIN_1X_MAX_HZ	(1 * HZ_PER_MHZ)

#define TIMER_CLOCK_PIN	2
#define TXA_CLOCK_PIN	3
#define RXA_CLOCK_PIN	4
#define TXB_CLOCK_PIN	5

/* In these lists, a * at the end stands for any text. */
static const char *const core_properties[] = {
	"name", "phandle", "linux,phandle", "status", "compatible", "reg", "#*", "pinctrl-*",
	"bootph-*", NULL
};

static const char *const chip_properties[] = {
	"reg-shift", "reg-io-width", "big-endian", "interrupts", "interrupts-extended",
	"interrupt-parent", "interrupt-controller", "clocks", "clock-names", "clock-frequency",
	"assigned-clock*", "power-domains", "vcc-supply", "reset-gpios", "gpio-controller",
	"gpio-line-names", "bank-width", "nxp,interrupt-vector", "nxp,output-functions",
	"nxp,power-down", "nxp,recovery-delay-ns", "nxp,timer-mode", "nxp,timer-interrupt", NULL
};

static const char *const port_properties[] = {
	"label", "uart-has-rtscts", "rts-gpios", "cts-gpios", "dtr-gpios", "dsr-gpios", "dcd-gpios",
	"rng-gpios", "linux,rs485-enabled-at-boot-time", "rs485-rts-active-low",
	"rs485-rts-active-high", "rs485-rts-delay", "rs485-rx-during-tx",
	"rs485-rx-during-tx-gpios", "rs485-term-gpios", "nxp,clock-1x", NULL
};

static const char *const our_vendors[] = { "nxp,*", "linux,*", NULL };

static bool is_listed(const char *name, const char *const *list)
{
	for (; *list; list++) {
		size_t length = strcspn(*list, "*");

		if (!strncmp(name, *list, length) && (!name[length] || (*list)[length]))
			return true;
	}
	return false;
}

static void warn_of_others(struct device *dev, struct device_node *node, const char *const *known)
{
	/* Linux 6.1 has for_each_property_of_node() only with CONFIG_OF. */
	for (struct property *property = node->properties; property; property = property->next) {
		const char *name = property->name;
		/* A memory controller reads its own timings from the chip's node. */
		bool foreign = known == chip_properties && strchr(name, ',') &&
			       !is_listed(name, our_vendors);

		if (!foreign && !is_listed(name, core_properties) && !is_listed(name, known))
			dev_warn(dev, "%pOFP: %s is ignored; see the binding\n", node, name);
	}
}

/* A misspelt name would otherwise pass for a feature that the board lacks. */
static void warn_of_ignored(struct sc26c92_chip *chip)
{
	struct device_node *node = dev_of_node(chip->dev), *child;
	struct fwnode_handle **ports = chip->board.port_nodes;
	int alias;

	if (!node)
		return;

	warn_of_others(chip->dev, node, chip_properties);
	for_each_available_child_of_node(node, child) {
		if (of_fwnode_handle(child) == ports[0] || of_fwnode_handle(child) == ports[1])
			warn_of_others(chip->dev, child, port_properties);
		else if (!of_property_read_bool(child, "gpio-hog"))
			dev_warn(chip->dev, "%pOFP is ignored: each port is one node, with reg 0 or 1\n",
				 child);
	}

	alias = of_alias_get_id(node, "serial");
	if (alias >= 0)
		dev_warn(chip->dev, "the alias serial%d is ignored: it must name a port's node\n",
			 alias);
}

/* A channel's child node with a reference, even if disabled; or NULL */
static struct fwnode_handle *get_port_node(struct sc26c92_chip *chip, unsigned int channel)
{
	struct device_node *node = dev_of_node(chip->dev), *child;
	const char *name = channel ? "serial@1" : "serial@0";
	u32 reg;

	if (!node)
		return device_get_named_child_node(chip->dev, name);

	/* The property interface hides disabled nodes. A node with no reg goes by its name. */
	for_each_child_of_node(node, child)
		if (of_property_read_u32(child, "reg", &reg) ?
		    !strcmp(kbasename(of_node_full_name(child)), name) : reg == channel)
			return of_fwnode_handle(child);
	return NULL;
}

static void put_port_nodes(void *data)
{
	struct sc26c92_board *board = data;

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		fwnode_handle_put(board->port_nodes[channel]);
}

static int read_port_nodes(struct sc26c92_chip *chip)
{
	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++)
		chip->board.port_nodes[channel] = get_port_node(chip, channel);
	return devm_add_action_or_reset(chip->dev, put_port_nodes, &chip->board);
}

static bool gpio_is_late(struct sc26c92_chip *chip, struct fwnode_handle *node, const char *name)
{
	char property[sizeof("rs485-rx-during-tx-gpios")];
	struct fwnode_reference_args ref;
	struct gpio_desc *gpio;
	bool own;

	snprintf(property, sizeof(property), "%s-gpios", name);
	if (fwnode_property_get_reference_args(node, property, "#gpio-cells", 0, 0, &ref))
		return false;
	own = device_match_fwnode(chip->dev, ref.fwnode);
	fwnode_handle_put(ref.fwnode);
	if (own)
		return false;

	gpio = fwnode_gpiod_get_index(node, name, 0, GPIOD_ASIS, dev_name(chip->dev));
	if (!IS_ERR(gpio))
		gpiod_put(gpio);
	return gpio == ERR_PTR(-EPROBE_DEFER);
}

/* The name of a clock, supply or GPIO whose provider is not there yet, or NULL */
static const char *find_late_supplier(struct sc26c92_chip *chip)
{
	static const char *const port_gpios[] = {
		"rts", "dtr", "cts", "dsr", "dcd", "rng", "rs485-term", "rs485-rx-during-tx",
	};
	struct regulator *vcc = regulator_get_optional(chip->dev, "vcc");
	struct clk_bulk_data *clocks;
	int count;

	if (vcc == ERR_PTR(-EPROBE_DEFER))
		return "vcc";
	if (!IS_ERR(vcc))
		regulator_put(vcc);

	count = clk_bulk_get_all(chip->dev, &clocks);
	if (count == -EPROBE_DEFER)
		return "a clock";
	if (count > 0)
		clk_bulk_put_all(count, clocks);

	if (gpio_is_late(chip, dev_fwnode(chip->dev), "reset"))
		return "reset";
	for (unsigned int channel = 0; SC26C92_WITH_MODEM && channel < 2; channel++) {
		struct fwnode_handle *node = chip->board.port_nodes[channel];

		for (unsigned int i = 0; i < ARRAY_SIZE(port_gpios); i++)
			if (fwnode_device_is_available(node) &&
			    gpio_is_late(chip, node, port_gpios[i]))
				return port_gpios[i];
	}
	return NULL;
}

/* Taking a clock, a supply or a GPIO changes it, so first see that all are there. */
static int await_suppliers(struct sc26c92_chip *chip)
{
	const char *late = find_late_supplier(chip);

	if (late)
		return dev_err_probe(chip->dev, -EPROBE_DEFER, "waiting for %s\n", late);
	/* Only now, or each deferral would repeat it. */
	warn_of_ignored(chip);
	return 0;
}

static int map_ports(struct sc26c92_chip *chip, struct resource *window)
{
	struct device *dev = chip->dev;

	if (chip->board.bus.width != 1)
		return dev_err_probe(dev, -EINVAL, "reg-io-width must be 1 on I/O ports\n");
	if (!devm_request_region(dev, window->start, resource_size(window), dev_name(dev)))
		return dev_err_probe(dev, -EBUSY, "cannot have %pR\n", window);

	chip->board.bus.base = devm_ioport_map(dev, window->start, resource_size(window));
	if (!chip->board.bus.base)
		return dev_err_probe(dev, -ENXIO, "this machine has no I/O ports at %pR\n", window);
	return 0;
}

static int read_window(struct sc26c92_chip *chip)
{
	struct device *dev = chip->dev;
	struct resource *window = platform_get_mem_or_io(to_platform_device(dev), 0);
	u32 shift = 0, width = 1, recovery_ns = 0, needed;

	if (!window)
		return dev_err_probe(dev, -EINVAL, "no reg property\n");

	device_property_read_u32(dev, "reg-shift", &shift);
	device_property_read_u32(dev, "reg-io-width", &width);
	if (shift > MAX_REG_SHIFT)
		return dev_err_probe(dev, -EINVAL, "reg-shift %u is over %u\n", shift,
				     MAX_REG_SHIFT);
	if (width != 1 && width != 2 && width != 4)
		return dev_err_probe(dev, -EINVAL, "reg-io-width %u is not 1, 2 or 4\n", width);
	if (width > BIT(shift) || !IS_ALIGNED(window->start, width))
		return dev_err_probe(dev, -EINVAL,
				     "reg-io-width %u does not fit reg and reg-shift\n", width);

	device_property_read_u32(dev, "nxp,recovery-delay-ns", &recovery_ns);
	if (recovery_ns > MAX_RECOVERY_NS)
		return dev_err_probe(dev, -EINVAL, "nxp,recovery-delay-ns %u is over %u\n",
				     recovery_ns, MAX_RECOVERY_NS);

	needed = ((SC26C92_NR_REGS - 1) << shift) + width;
	if (resource_size(window) < needed)
		return dev_err_probe(dev, -EINVAL, "reg is too small: the chip takes %u bytes\n",
				     needed);

	chip->board.recovery_ns = recovery_ns;
	chip->board.bus.shift = shift;
	chip->board.bus.width = width;
	chip->board.bus.big_endian = device_property_read_bool(dev, "big-endian");
	chip->board.mapbase = window->start;
	chip->board.bus.io_ports = resource_type(window) == IORESOURCE_IO;
	if (chip->board.bus.io_ports)
		return map_ports(chip, window);

	chip->board.plain_bus = width == 1 && !recovery_ns;
	chip->board.bus.base = devm_ioremap_resource(dev, window);
	return PTR_ERR_OR_ZERO(chip->board.bus.base);
}

/* Starts a clock, and leaves @hz alone if the board has none of that name. */
static int get_clock(struct sc26c92_chip *chip, const char *name, u32 *hz)
{
	struct clk *clk = devm_clk_get_optional_enabled(chip->dev, name);

	if (IS_ERR(clk))
		return dev_err_probe(chip->dev, PTR_ERR(clk), "cannot get clock %s\n",
				     name ?: "x1");
	if (clk)
		*hz = min_t(unsigned long, clk_get_rate(clk), U32_MAX);
	return 0;
}

static int read_crystal(struct sc26c92_chip *chip)
{
	const struct sc26c92_type *type = chip->type;
	struct device *dev = chip->dev;
	u32 hz = 0;
	int err;

	device_property_read_u32(dev, "clock-frequency", &hz);
	err = get_clock(chip, device_property_present(dev, "clock-names") ? "x1" : NULL, &hz);
	if (err)
		return err;

	if (!hz)
		return dev_err_probe(dev, -EINVAL, "no clock: give clocks or clock-frequency\n");
	if (hz < type->x1_min || hz > type->x1_max)
		return dev_err_probe(dev, -EINVAL,
				     "the clock of %u Hz is out of the %s's range, %u to %u Hz\n",
				     hz, type->name, type->x1_min, type->x1_max);

	chip->board.clocks.x1_hz = hz;
	chip->board.allows_power_down = type->has_power_down &&
					device_property_read_bool(dev, "nxp,power-down");
	chip->board.command_ns = DIV_ROUND_UP_ULL((u64)CR_SPACING_X1_CYCLES * NSEC_PER_SEC, hz);
	return 0;
}

static int read_pin_clocks(struct sc26c92_chip *chip, u32 hz[SC26C92_MAX_INPUTS])
{
	for (unsigned int ip = TIMER_CLOCK_PIN; ip < chip->type->inputs; ip++) {
		char name[] = { 'i', 'p', '0' + ip, '\0' };
		int err;

		if (device_property_match_string(chip->dev, "clock-names", name) < 0)
			continue;
		err = get_clock(chip, name, &hz[ip]);
		if (err)
			return err;
		if (!hz[ip])
			return dev_err_probe(chip->dev, -EINVAL, "clock %s has no rate\n", name);
		chip->board.clock_inputs |= BIT(ip);
	}
	return 0;
}

static int too_fast(struct sc26c92_chip *chip, unsigned int ip, u32 hz, u32 max_hz)
{
	return dev_err_probe(chip->dev, -EINVAL,
			     "the clock of %u Hz on IP%u is out of range: at most %u Hz\n",
			     hz, ip, max_hz);
}

static int read_external_clocks(struct sc26c92_chip *chip)
{
	const struct sc26c92_type *type = chip->type;
	struct sc26c92_clocks *clocks = &chip->board.clocks;
	const u8 pins[SC26C92_NR_CHANNELS][SC26C92_NR_DIRECTIONS] = {
		{ RXA_CLOCK_PIN, TXA_CLOCK_PIN },
		{ type->rxb_clock_pin, TXB_CLOCK_PIN },
	};
	u32 hz[SC26C92_MAX_INPUTS] = { };
	int err;

	err = read_pin_clocks(chip, hz);
	if (err)
		return err;

	clocks->timer_pin_hz = hz[TIMER_CLOCK_PIN];
	if (clocks->timer_pin_hz > type->timer_pin_max)
		return too_fast(chip, TIMER_CLOCK_PIN, clocks->timer_pin_hz, type->timer_pin_max);

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++) {
		struct fwnode_handle *node = chip->board.port_nodes[channel];
		u32 max_hz;

		clocks->pin_1x[channel] = fwnode_property_present(node, "nxp,clock-1x");
		max_hz = clocks->pin_1x[channel] ? PIN_1X_MAX_HZ : type->pin_16x_max;

		for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++) {
			unsigned int ip = pins[channel][dir];

			if (hz[ip] <= max_hz)
				clocks->pin_hz[channel][dir] = hz[ip];
			else if (ip != TIMER_CLOCK_PIN)
				return too_fast(chip, ip, hz[ip], max_hz);
		}
	}
	return 0;
}

static int read_timer(struct sc26c92_chip *chip)
{
	struct device *dev = chip->dev;
	bool interrupt = device_property_read_bool(dev, "nxp,timer-interrupt");
	u32 mode;

	if (device_property_read_u32(dev, "nxp,timer-mode", &mode)) {
		if (interrupt)
			return dev_err_probe(dev, -EINVAL,
					     "nxp,timer-interrupt needs nxp,timer-mode\n");
		chip->board.clocks.min_preset = chip->type->min_preset;
		return 0;
	}
	if (mode > FIELD_MAX(ACR_CT_MODE))
		return dev_err_probe(dev, -EINVAL, "nxp,timer-mode %u is over 7\n", mode);

	chip->board.owns_timer = true;
	chip->board.timer_mode = mode;
	chip->board.timer_interrupts = interrupt;
	return 0;
}

static int read_interrupt(struct sc26c92_chip *chip)
{
	struct device *dev = chip->dev;
	int irq = platform_get_irq_optional(to_platform_device(dev), 0);
	u32 vector;

	/* A description that is wrong must not pass for one without an interrupt. */
	if (irq < 0 && (irq != -ENXIO || device_property_present(dev, "interrupts") ||
			device_property_present(dev, "interrupts-extended")))
		return dev_err_probe(dev, irq, "cannot get the interrupt\n");
	chip->board.irq = max(irq, 0);

	chip->board.vector = -1;
	if (device_property_read_u32(dev, "nxp,interrupt-vector", &vector))
		return 0;
	if (!chip->type->has_ivr)
		return dev_err_probe(dev, -EINVAL, "nxp,interrupt-vector: the %s has no vector\n",
				     chip->type->name);
	if (vector > U8_MAX)
		return dev_err_probe(dev, -EINVAL, "nxp,interrupt-vector %u is over 255\n", vector);
	chip->board.vector = vector;
	return 0;
}

static void cut_supply(void *data)
{
	struct sc26c92_chip *chip = data;

	if (!chip->pm.supply_cut)
		regulator_disable(chip->board.vcc);
}

static int power_on(struct sc26c92_chip *chip)
{
	struct device *dev = chip->dev;
	struct regulator *vcc = devm_regulator_get_optional(dev, "vcc");
	int err = PTR_ERR_OR_ZERO(vcc);
	bool was_off = !err && !regulator_is_enabled(vcc);

	if (!err) {
		err = regulator_enable(vcc);
		if (err)
			return dev_err_probe(dev, err, "cannot switch vcc on\n");
		chip->board.vcc = vcc;
		err = devm_add_action_or_reset(dev, cut_supply, chip);
	}
	if (err && err != -ENODEV)
		return dev_err_probe(dev, err, "cannot get vcc\n");

	/* No pulse for a running chip: it would move the pins, and stop the board's timer. */
	chip->board.reset = devm_gpiod_get_optional(dev, "reset",
						    was_off ? GPIOD_OUT_HIGH : GPIOD_OUT_LOW);
	if (IS_ERR(chip->board.reset))
		return dev_err_probe(dev, PTR_ERR(chip->board.reset), "cannot get reset-gpios\n");

	if (chip->board.vcc || chip->board.reset)
		fsleep(SC26C92_RESET_US);
	gpiod_set_value_cansleep(chip->board.reset, 0);
	return 0;
}

int sc26c92_board_read(struct sc26c92_chip *chip)
{
	struct sc26c92_clocks *clocks = &chip->board.clocks;

	clocks->extend_bits = chip->type->has_extend_bits;
	clocks->pinned = chip->type->pinned_clocks;
	memcpy(clocks->codes, chip->type->codes, sizeof(clocks->codes));

	return read_port_nodes(chip) ?: read_window(chip) ?: read_interrupt(chip) ?:
	       read_timer(chip) ?: await_suppliers(chip) ?: read_crystal(chip) ?:
	       read_external_clocks(chip) ?: power_on(chip);
}
