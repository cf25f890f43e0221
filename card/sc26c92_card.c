// SPDX-License-Identifier: GPL-2.0
/*
 * Declares up to four chips from module parameters, on a machine with no device
 * tree. Each becomes a platform device whose software nodes follow the binding.
 *
 *   modprobe sc26c92_card port=0x200,0x240 irq=5,7 pins_b=rs485:op1
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/gpio/machine.h>
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/slab.h>
#include <linux/string.h>

#define MAX_CHIPS	4
#define MAX_VALUES	(MAX_CHIPS + 1)
#define NR_CHANNELS	2
#define NR_REGS		16
#define NR_OUTPUTS	8
#define NR_INPUTS	7
#define MAX_STRIDE	256
#define MAX_PORT	0xffff
#define MAX_TIMER_MODE	7
#define MAX_RECOVERY_NS	1000

/* A parameter has one value for each chip, or one for them all. */
struct parameter {
	const char *name;
	const char *fallback;
	char **values;
	unsigned int *count;
};

/*
 * All are text, with room for one value too many, so that a wrong one is ours to
 * refuse. After a refusal on its command line, the kernel goes on with the rest.
 */
static char *chip[MAX_VALUES], *address[MAX_VALUES], *port[MAX_VALUES], *stride[MAX_VALUES];
static char *width[MAX_VALUES], *big_endian[MAX_VALUES], *irq[MAX_VALUES], *vector[MAX_VALUES];
static char *crystal[MAX_VALUES], *timer[MAX_VALUES], *timer_irq[MAX_VALUES];
static char *recovery[MAX_VALUES], *power_down[MAX_VALUES], *level_irq[MAX_VALUES];
static char *outputs[MAX_VALUES], *pins_a[MAX_VALUES], *pins_b[MAX_VALUES];

#define PARAMETER(name, fallback)						\
	static unsigned int name##_count;					\
	static const struct parameter name##_param __initconst = {		\
		#name, fallback, name, &name##_count				\
	}

PARAMETER(chip, "sc26c92");
module_param_hw_array(chip, charp, other, &chip_count, 0444);
MODULE_PARM_DESC(chip, "sc26c92 (default), sc68c92, sc28l92, tl28l92, xr88c92, xr88c192, scn68681, mc68681, xr68c681, xr88c681, scn2681, scc2692 or scc68692");

PARAMETER(address, "0");
module_param_hw_array(address, charp, iomem, &address_count, 0444);
MODULE_PARM_DESC(address, "Physical address of register 0");

PARAMETER(port, "0");
module_param_hw_array(port, charp, ioport, &port_count, 0444);
MODULE_PARM_DESC(port, "I/O port of register 0, in place of an address");

PARAMETER(stride, "1");
module_param_hw_array(stride, charp, other, &stride_count, 0444);
MODULE_PARM_DESC(stride, "Bytes from one register to the next (default: 1)");

PARAMETER(width, "1");
module_param_hw_array(width, charp, other, &width_count, 0444);
MODULE_PARM_DESC(width, "Bytes in an access (default: 1)");

PARAMETER(big_endian, "0");
module_param_hw_array(big_endian, charp, other, &big_endian_count, 0444);
MODULE_PARM_DESC(big_endian, "1 if the chip has the last byte of a wide access");

PARAMETER(recovery, "none");
module_param_hw_array(recovery, charp, other, &recovery_count, 0444);
MODULE_PARM_DESC(recovery, "Nanoseconds to wait after each access, if the bus leaves too few");

PARAMETER(irq, "0");
module_param_hw_array(irq, charp, irq, &irq_count, 0444);
MODULE_PARM_DESC(irq, "Interrupt, or 0 to poll");

PARAMETER(level_irq, "0");
module_param_hw_array(level_irq, charp, other, &level_irq_count, 0444);
MODULE_PARM_DESC(level_irq, "1 if the interrupt is known to be level-triggered");

PARAMETER(vector, "none");
module_param_hw_array(vector, charp, other, &vector_count, 0444);
MODULE_PARM_DESC(vector, "Interrupt vector of a 68000-bus chip");

PARAMETER(crystal, "3686400");
module_param_hw_array(crystal, charp, other, &crystal_count, 0444);
MODULE_PARM_DESC(crystal, "Frequency of X1 in Hz (default: 3686400)");

PARAMETER(power_down, "0");
module_param_hw_array(power_down, charp, other, &power_down_count, 0444);
MODULE_PARM_DESC(power_down, "1 if the oscillator may stop while nothing uses the chip");

PARAMETER(timer, "none");
module_param_hw_array(timer, charp, other, &timer_count, 0444);
MODULE_PARM_DESC(timer, "ACR[6:4], if the counter/timer is the board's");

PARAMETER(timer_irq, "0");
module_param_hw_array(timer_irq, charp, other, &timer_irq_count, 0444);
MODULE_PARM_DESC(timer_irq, "1 if the board's counter/timer interrupts");

PARAMETER(outputs, "none");
module_param_hw_array(outputs, charp, other, &outputs_count, 0444);
MODULE_PARM_DESC(outputs, "Clock and interrupt outputs, such as op3-timer, joined by +");

PARAMETER(pins_a, "rtscts+dtr:op2");
module_param_hw_array(pins_a, charp, other, &pins_a_count, 0444);
MODULE_PARM_DESC(pins_a, "Modem lines of port A (default: rtscts+dtr:op2)");

PARAMETER(pins_b, "none");
module_param_hw_array(pins_b, charp, other, &pins_b_count, 0444);
MODULE_PARM_DESC(pins_b, "Modem lines of port B");

static const struct parameter *const parameters[] __initconst = {
	&chip_param, &address_param, &port_param, &stride_param, &width_param, &big_endian_param,
	&irq_param, &vector_param, &crystal_param, &timer_param, &timer_irq_param, &outputs_param,
	&pins_a_param, &pins_b_param, &recovery_param, &power_down_param, &level_irq_param,
};

static const char *const chip_names[] = {
	"sc26c92", "sc68c92", "sc28l92", "tl28l92", "xr88c92", "xr88c192", "scn68681", "mc68681",
	"xr68c681", "xr88c681", "scn2681", "scc2692", "scc68692",
};

enum signal { RTS, DTR, CTS, DSR, DCD, RNG, NR_SIGNALS };

static const char *const signal_names[NR_SIGNALS] = { "rts", "dtr", "cts", "dsr", "dcd", "rng" };
static const char *const signal_properties[NR_SIGNALS] = {
	"rts-gpios", "dtr-gpios", "cts-gpios", "dsr-gpios", "dcd-gpios", "rng-gpios",
};

/* Each list of properties has room for all that can be given, and for its empty last entry. */
struct channel {
	struct software_node node;
	struct software_node_ref_args pins[NR_SIGNALS];
	struct property_entry properties[NR_SIGNALS + 2];
	unsigned int nr_properties;
};

struct card {
	unsigned int index;
	const char *name;
	struct resource resources[2];
	struct software_node node;
	struct property_entry properties[ARRAY_SIZE(parameters)];
	unsigned int nr_properties;
	char *output_text;
	const char *outputs[NR_OUTPUTS];
	struct channel channels[NR_CHANNELS];
	const struct software_node *nodes[NR_CHANNELS + 2];
	struct platform_device *device;
};

#define ADD_PROPERTY(owner, entry) \
	({ typeof(owner) o = owner; o->properties[o->nr_properties++] = entry; })

static struct card *cards;
static unsigned int nr_cards;

static const char *__init text_of(const struct card *card, const struct parameter *param)
{
	const char *text = param->values[*param->count > 1 ? card->index : 0];

	return text && *text ? text : param->fallback;
}

static bool __init is_none(const struct card *card, const struct parameter *param)
{
	return !strcmp(text_of(card, param), "none");
}

static __printf(3, 4) int __init refuse(const struct card *card, const struct parameter *param,
					const char *format, ...)
{
	va_list args;
	struct va_format why = { .fmt = format, .va = &args };

	va_start(args, format);
	pr_err("chip %u: %s=%s: %pV\n", card->index + 1, param->name, text_of(card, param), &why);
	va_end(args);
	return -EINVAL;
}

static int __init read_number(const struct card *card, const struct parameter *param,
			      unsigned long max, unsigned long *number)
{
	if (kstrtoul(text_of(card, param), 0, number) || *number > max)
		return refuse(card, param, "give a number from 0 to %lu", max);
	return 0;
}

static int __init read_power_of_2(const struct card *card, const struct parameter *param,
				  unsigned long max, unsigned long *number)
{
	if (kstrtoul(text_of(card, param), 0, number) || *number > max || !is_power_of_2(*number))
		return refuse(card, param, "give a power of 2 from 1 to %lu", max);
	return 0;
}

/* "none" leaves the property out, but only where that is the default. */
static int __init copy_number(struct card *card, const struct parameter *param,
			      unsigned long max, const char *property)
{
	unsigned long number;

	if (is_none(card, param) && !strcmp(param->fallback, "none"))
		return 0;
	if (read_number(card, param, max, &number))
		return -EINVAL;
	ADD_PROPERTY(card, PROPERTY_ENTRY_U32(property, number));
	return 0;
}

static int __init copy_flag(struct card *card, const struct parameter *param, const char *property)
{
	bool flag;

	if (kstrtobool(text_of(card, param), &flag))
		return refuse(card, param, "give 0 or 1");
	if (flag)
		ADD_PROPERTY(card, PROPERTY_ENTRY_BOOL(property));
	return 0;
}

static int __init read_chip(struct card *card)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(chip_names); i++)
		if (!strcasecmp(text_of(card, &chip_param), chip_names[i]))
			card->name = chip_names[i];
	if (!card->name)
		return refuse(card, &chip_param, "no such chip; modinfo lists them");
	return 0;
}

static int __init read_resources(struct card *card)
{
	unsigned long memory, io, line, step, bytes, size, level;

	if (read_power_of_2(card, &stride_param, MAX_STRIDE, &step) ||
	    read_power_of_2(card, &width_param, sizeof(u32), &bytes))
		return -EINVAL;
	size = (NR_REGS - 1) * step + bytes;
	if (read_number(card, &address_param, ULONG_MAX - size + 1, &memory) ||
	    read_number(card, &port_param, MAX_PORT - size + 1, &io) ||
	    read_number(card, &irq_param, INT_MAX, &line) ||
	    read_number(card, &level_irq_param, 1, &level))
		return -EINVAL;

	if (!memory == !io)
		return refuse(card, &address_param, "give either address= or port=");
	if (bytes > 1 && io)
		return refuse(card, &width_param, "an I/O port is one byte wide");
	if (bytes > step || !IS_ALIGNED(memory, bytes))
		return refuse(card, &width_param, "stride= and address= must be multiples of it");

	card->resources[0] = (struct resource){
		.start = io ?: memory,
		.end = (io ?: memory) + size - 1,
		.flags = io ? IORESOURCE_IO : IORESOURCE_MEM,
	};
	card->resources[1] = (struct resource){
		.start = line,
		.end = line,
		.flags = IORESOURCE_IRQ | (level ? IORESOURCE_IRQ_LOWLEVEL : 0),
	};
	ADD_PROPERTY(card, PROPERTY_ENTRY_U32("reg-shift", ilog2(step)));
	ADD_PROPERTY(card, PROPERTY_ENTRY_U32("reg-io-width", bytes));
	return 0;
}

static int __init check_overlap(struct card *card)
{
	struct resource *ours = &card->resources[0];
	const struct parameter *param = ours->flags == IORESOURCE_IO ? &port_param : &address_param;

	for (struct card *other = cards; other < card; other++)
		if (other->resources[0].flags == ours->flags &&
		    resource_overlaps(&other->resources[0], ours))
			return refuse(card, param, "it overlaps chip %u", other->index + 1);
	return 0;
}

/* The driver knows the names, and refuses a wrong one. */
static int __init read_outputs(struct card *card)
{
	unsigned int count = 0;
	char *rest;

	if (is_none(card, &outputs_param))
		return 0;
	card->output_text = kstrdup(text_of(card, &outputs_param), GFP_KERNEL);
	if (!card->output_text)
		return -ENOMEM;

	for (rest = card->output_text; rest && count < NR_OUTPUTS; count++)
		card->outputs[count] = strsep(&rest, "+");
	if (rest)
		return refuse(card, &outputs_param, "the chip has only %u outputs", NR_OUTPUTS);
	ADD_PROPERTY(card, PROPERTY_ENTRY_STRING_ARRAY_LEN("nxp,output-functions", card->outputs,
							   count));
	return 0;
}

/* @pin counts within OP0-OP7 for an output, and within IP0-IP6 for an input. */
static int __init add_pin(struct card *card, const struct parameter *param, struct channel *channel,
			  enum signal signal, unsigned int pin, bool active_high)
{
	struct software_node_ref_args *ref = &channel->pins[signal];

	if (ref->nargs)
		return refuse(card, param, "%s is given twice", signal_names[signal]);

	*ref = SOFTWARE_NODE_REFERENCE(&card->node, signal < CTS ? pin : NR_OUTPUTS + pin,
				       active_high ? GPIO_ACTIVE_HIGH : GPIO_ACTIVE_LOW);
	ADD_PROPERTY(channel, PROPERTY_ENTRY_REF_ARRAY_LEN(signal_properties[signal], ref, 1));
	return 0;
}

/* One of: rtscts, SIGNAL:PIN, SIGNAL:PIN:high. The signal rs485 is RTS, in RS-485 mode. */
static int __init read_pin(struct card *card, const struct parameter *param, unsigned int n,
			   char *item)
{
	struct channel *channel = &card->channels[n];
	const char *name = strsep(&item, ":");
	const char *pin = strsep(&item, ":");
	bool rs485 = !strcasecmp(name, "rs485");
	unsigned int signal = 0, number, limit;
	const char *bank;

	if (!strcasecmp(name, "rtscts") && !pin)
		return add_pin(card, param, channel, RTS, n, false) ?:
		       add_pin(card, param, channel, CTS, n, false);

	while (!rs485 && signal < NR_SIGNALS && strcasecmp(name, signal_names[signal]))
		signal++;
	if (signal == NR_SIGNALS)
		return refuse(card, param,
			      "give rtscts, or rts, cts, dtr, dsr, dcd, rng or rs485 with a pin");

	bank = signal < CTS ? "op" : "ip";
	limit = signal < CTS ? NR_OUTPUTS : NR_INPUTS;
	if (!pin || strncasecmp(pin, bank, 2) || kstrtouint(pin + 2, 10, &number) ||
	    number >= limit)
		return refuse(card, param, "%s needs a pin from %s0 to %s%u", name, bank, bank,
			      limit - 1);
	if (item && strcasecmp(item, "high"))
		return refuse(card, param, "only :high can follow a pin");

	if (add_pin(card, param, channel, signal, number, !!item))
		return -EINVAL;
	if (rs485)
		ADD_PROPERTY(channel, PROPERTY_ENTRY_BOOL("linux,rs485-enabled-at-boot-time"));
	return 0;
}

static int __init read_channel(struct card *card, const struct parameter *param, unsigned int n)
{
	struct channel *channel = &card->channels[n];
	char *text, *rest;
	int err = 0;

	channel->node.name = n ? "serial@1" : "serial@0";
	channel->node.parent = &card->node;
	channel->node.properties = channel->properties;
	card->nodes[1 + n] = &channel->node;
	if (is_none(card, param))
		return 0;

	text = kstrdup(text_of(card, param), GFP_KERNEL);
	if (!text)
		return -ENOMEM;
	for (rest = text; rest && !err;)
		err = read_pin(card, param, n, strsep(&rest, "+"));
	kfree(text);
	return err;
}

static int __init read_card(struct card *card)
{
	card->node.properties = card->properties;
	card->nodes[0] = &card->node;
	ADD_PROPERTY(card, PROPERTY_ENTRY_U32("#gpio-cells", 2));

	return read_chip(card) ?:
	       read_resources(card) ?:
	       check_overlap(card) ?:
	       copy_flag(card, &big_endian_param, "big-endian") ?:
	       copy_number(card, &recovery_param, MAX_RECOVERY_NS, "nxp,recovery-delay-ns") ?:
	       copy_flag(card, &power_down_param, "nxp,power-down") ?:
	       copy_number(card, &vector_param, U8_MAX, "nxp,interrupt-vector") ?:
	       copy_number(card, &crystal_param, U32_MAX, "clock-frequency") ?:
	       copy_number(card, &timer_param, MAX_TIMER_MODE, "nxp,timer-mode") ?:
	       copy_flag(card, &timer_irq_param, "nxp,timer-interrupt") ?:
	       read_outputs(card) ?:
	       read_channel(card, &pins_a_param, 0) ?:
	       read_channel(card, &pins_b_param, 1);
}

static int __init add_device(struct card *card)
{
	struct platform_device_info info = {
		.name = card->name,
		.id = PLATFORM_DEVID_AUTO,
		.res = card->resources,
		.num_res = card->resources[1].start ? 2 : 1,
	};
	struct platform_device *device;
	int err;

	err = software_node_register_node_group(card->nodes);
	if (err)
		return err;

	info.fwnode = software_node_fwnode(&card->node);
	device = platform_device_register_full(&info);
	if (IS_ERR(device)) {
		pr_err("chip %u: cannot add it at %pR: %pe\n", card->index + 1, card->resources,
		       device);
		software_node_unregister_node_group(card->nodes);
		return PTR_ERR(device);
	}
	card->device = device;
	return 0;
}

static void remove_cards(void)
{
	for (unsigned int i = nr_cards; i--;) {
		if (cards[i].device) {
			platform_device_unregister(cards[i].device);
			software_node_unregister_node_group(cards[i].nodes);
		}
		kfree(cards[i].output_text);
	}
	kfree(cards);
}

/* Returns the number of chips, or an error. */
static int __init count_cards(void)
{
	unsigned int count = max(address_count, port_count);
	/* Built in, it is there on every machine that boots this kernel. */
	bool wanted = !IS_BUILTIN(CONFIG_SERIAL_SC26C92_CARD);

	for (unsigned int i = 0; i < ARRAY_SIZE(parameters); i++) {
		unsigned int given = *parameters[i]->count;

		wanted |= given;
		if (given > MAX_CHIPS) {
			pr_err("%s= has too many values; the limit is %u chips\n",
			       parameters[i]->name, MAX_CHIPS);
			return -EINVAL;
		}
		if (count && given > 1 && given != count) {
			pr_err("%s= has %u values; give one, or one for each chip (%u)\n",
			       parameters[i]->name, given, count);
			return -EINVAL;
		}
	}
	if (wanted && !count) {
		pr_err("give the chip's address= or port=\n");
		return -EINVAL;
	}
	return count;
}

static int __init sc26c92_card_init(void)
{
	int err = 0, count = count_cards();

	if (count <= 0)
		return count;
	cards = kcalloc(count, sizeof(*cards), GFP_KERNEL);
	if (!cards)
		return -ENOMEM;
	nr_cards = count;

	/* All are read first, so that a wrong parameter leaves every chip untouched. */
	for (unsigned int i = 0; i < nr_cards && !err; i++) {
		cards[i].index = i;
		err = read_card(&cards[i]);
	}
	for (unsigned int i = 0; i < nr_cards && !err; i++)
		err = add_device(&cards[i]);
	if (err)
		remove_cards();
	return err;
}
module_init(sc26c92_card_init);

static void __exit sc26c92_card_exit(void)
{
	remove_cards();
}
module_exit(sc26c92_card_exit);

MODULE_SOFTDEP("pre: sc26c92");
MODULE_DESCRIPTION("Declares SC26C92 family DUARTs on a machine with no device tree");
MODULE_LICENSE("GPL");
