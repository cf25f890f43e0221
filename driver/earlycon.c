// SPDX-License-Identifier: GPL-2.0
/*
 * earlycon=sc26c92,mmio,ADDRESS or sc26c92,io,PORT, which names a channel's MR; or
 * plain earlycon, with a stdout-path that names a port
 */
#include <linux/bitfield.h>
#include <linux/console.h>
#include <linux/libfdt.h>
#include <linux/of_fdt.h>
#include <linux/serial_core.h>

#include "baud.h"
#include "bus.h"
#include "regs.h"
#include "types.h"

/* There is no clock yet. A read takes over 100 ns, and a character at 1200 baud 8 ms. */
#define MAX_READS	200000
/* Commands must be a microsecond apart. */
#define COMMAND_READS	32
/* No CPU makes more turns of a loop in that time. */
#define TURNS_PER_NS	4
#define MAX_RECOVERY_NS	1000U
#define MAX_STRIDE	16
/* With the usual crystal, in either normal table, whatever an extend bit says */
#define CSR_9600	0xbb

static struct sc26c92_bus bus;
static unsigned int channel_base;
static unsigned int recovery_ns;
static bool stalled;

static void recover(void)
{
	/* The time counts from the end of the access. */
	mb();
	for (unsigned int turns = TURNS_PER_NS * recovery_ns; turns; turns--)
		cpu_relax();
}

static u8 early_read(unsigned int reg)
{
	u8 value = sc26c92_bus_read(&bus, reg);

	recover();
	return value;
}

static void early_write(unsigned int reg, u8 value)
{
	sc26c92_bus_write(&bus, reg, value);
	recover();
}

/* After a timeout, check once without waiting, so that a dead line does not slow the boot. */
static bool early_tx_ready(void)
{
	for (unsigned int reads = stalled ? 1 : MAX_READS; reads; reads--) {
		if (early_read(channel_base + SC26C92_SR) & SR_TXRDY) {
			stalled = false;
			return true;
		}
	}
	stalled = true;
	return false;
}

static void early_put_char(struct uart_port *uart, unsigned char ch)
{
	if (early_tx_ready())
		early_write(channel_base + SC26C92_TXFIFO, ch);
}

static void sc26c92_early_write(struct console *console, const char *text, unsigned int length)
{
	struct earlycon_device *device = console->data;

	uart_console_write(&device->port, text, length, early_put_char);
}

static void __init early_command(unsigned int base, u8 command)
{
	early_write(base + SC26C92_CR, command);
	for (unsigned int i = 0; i < COMMAND_READS; i++)
		early_read(base + SC26C92_SR);
}

static void __init start_channel(u8 csr)
{
	early_command(channel_base, CR_RESET_TX);
	early_command(channel_base, CR_POINT_MR1);
	early_write(channel_base + SC26C92_MR, MR1_8N);
	early_write(channel_base + SC26C92_MR, MR2_STOP_1);
	early_write(channel_base + SC26C92_CSR, csr);
	early_command(channel_base, CR_TX_ENABLE);
}

static void __init find_bus(const struct uart_port *uart)
{
	bus.base = uart->membase;
	bus.shift = uart->regshift;
	bus.width = 1;
	if (uart->iotype == UPIO_MEM16)
		bus.width = 2;
	if (uart->iotype == UPIO_MEM32 || uart->iotype == UPIO_MEM32BE)
		bus.width = 4;
	bus.big_endian = uart->iotype == UPIO_MEM32BE;
	bus.io_ports = uart->iotype == UPIO_PORT;

#ifdef CONFIG_HAS_IOPORT_MAP
	if (bus.io_ports && uart->iobase)
		bus.base = ioport_map(uart->iobase, (SC26C92_TXFIFO + 1) * MAX_STRIDE);
#endif
}

/* The core takes a comma to begin a clock's frequency, so options are joined by "+". */
static unsigned int __init read_option(const char *options, const char *name, unsigned int fallback)
{
	const char *found = strstr(options, name);

	return found ? memparse(found + strlen(name), NULL) : fallback;
}

static int __init sc26c92_early_setup(struct earlycon_device *device, const char *unused)
{
	unsigned int stride;

	find_bus(&device->port);
	if (!bus.base)
		return -ENODEV;

	stride = read_option(device->options, "stride=", BIT(bus.shift));
	recovery_ns = read_option(device->options, "recovery=", 0);
	if (!is_power_of_2(stride) || stride < bus.width || stride > MAX_STRIDE ||
	    recovery_ns > MAX_RECOVERY_NS) {
		pr_err("sc26c92: earlycon takes a stride of 1, 2, 4, 8 or 16, and a recovery up to 1000\n");
		return -EINVAL;
	}
	bus.shift = ilog2(stride);

	/* The boot loader's settings stay, if it has made any. */
	if (!early_tx_ready())
		start_channel(CSR_9600);
	device->con->write = sc26c92_early_write;
	return 0;
}

EARLYCON_DECLARE(sc26c92, sc26c92_early_setup);

#ifdef CONFIG_OF_EARLY_FLATTREE
static const struct sc26c92_type *chip_type;
static int chip_node __initdata;

static u32 __init chip_property(const char *name, u32 fallback)
{
	const __be32 *value = of_get_flat_dt_prop(chip_node, name, NULL);

	return value ? be32_to_cpup(value) : fallback;
}

/* Selects a table that has @baud, and returns the value for CSR. Both channels are stopped. */
static u8 __init select_rate(unsigned int baud)
{
	struct sc26c92_clocks clocks = { .x1_hz = chip_property("clock-frequency", 3686400) };
	struct sc26c92_rate want[] = { sc26c92_baud_wanted(baud), sc26c92_baud_wanted(baud) };
	static struct sc26c92_route route __initdata;
	struct sc26c92_plan plan = { };

	clocks.extend_bits = chip_type->has_extend_bits;
	memcpy(clocks.codes, chip_type->codes,
	       sizeof(u16) * (chip_type->has_mr0 ? SC26C92_NR_TABLES : SC26C92_EXTENDED_I_1));
	if (sc26c92_baud_plan(&clocks, &plan, 0, false, want, &route) > SC26C92_MAX_ERROR_PPM)
		return CSR_9600;

	plan = route.step[route.steps - 1];
	early_write(SC26C92_ACR, sc26c92_table_acr(plan.table) |
				 FIELD_PREP(ACR_CT_MODE, chip_property("nxp,timer-mode", 0)));
	if (chip_type->has_mr0) {
		early_command(0, CR_POINT_MR0);
		early_write(SC26C92_MR, sc26c92_table_mr0(plan.table));
	}
	if (chip_type->has_extend_bits)
		early_command(channel_base, sc26c92_extend_command(plan.code[0], SC26C92_TX));
	return sc26c92_csr(plan.code[0]);
}

static int __init stdout_setup(struct earlycon_device *device, const char *unused)
{
	find_bus(&device->port);
	if (!bus.base)
		return -ENODEV;
	bus.big_endian = of_get_flat_dt_prop(chip_node, "big-endian", NULL);
	recovery_ns = min(chip_property("nxp,recovery-delay-ns", 0), MAX_RECOVERY_NS);

	if (!early_tx_ready()) {
		bool other_runs = early_read((channel_base ^ SC26C92_CHANNEL_STRIDE) + SC26C92_SR) &
				  SR_TXRDY;

		start_channel(other_runs || !device->baud ? CSR_9600 : select_rate(device->baud));
	}
	device->con->write = sc26c92_early_write;
	return 0;
}

/* The core wants compatible and reg in the node that stdout-path names. Ours are above it. */
static int __init follow_stdout_path(char *argument)
{
	static const struct earlycon_id id __initconst = {
		.name = "sc26c92",
		.setup = stdout_setup,
	};
	const void *fdt = initial_boot_params;
	const char *path, *end;
	const __be32 *channel;
	int port_node;

	if (argument || !fdt)
		return 0;
	path = fdt_getprop(fdt, fdt_path_offset(fdt, "/chosen"), "stdout-path", NULL);
	if (!path)
		return 0;
	end = strchrnul(path, ':');
	port_node = fdt_path_offset_namelen(fdt, path, end - path);
	channel = fdt_getprop(fdt, port_node, "reg", NULL);
	if (!channel)
		return 0;

	chip_node = fdt_parent_offset(fdt, port_node);
	for (const struct of_device_id *of_id = sc26c92_of_ids; of_id->data; of_id++) {
		if (fdt_node_check_compatible(fdt, chip_node, of_id->compatible))
			continue;
		chip_type = of_id->data;
		channel_base = *channel ? SC26C92_CHANNEL_STRIDE : 0;
		return of_setup_earlycon(&id, chip_node, *end ? end + 1 : NULL);
	}
	return 0;
}
early_param("earlycon", follow_stdout_path);
#endif
