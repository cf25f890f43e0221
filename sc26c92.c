// SPDX-License-Identifier: GPL-2.0
/* Serial driver for the Philips/NXP SC26C92 DUART and its relatives */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/tty.h>

#include "sc26c92.h"
#include "driver/debugfs.h"
#include "driver/ports.h"
#include "driver/takeover.h"

static char port_name[12] = "ttySC";
module_param_string(name, port_name, sizeof(port_name), 0444);
MODULE_PARM_DESC(name, "Name of the ports, before their number (default: ttySC)");

static bool brg_test;
module_param(brg_test, bool, 0444);
MODULE_PARM_DESC(brg_test, "Let an SCN68681 use its BRG test mode for fast rates (default: no)");

static struct dentry *debugfs_root;

static struct uart_driver sc26c92_uart_driver = {
	.owner = THIS_MODULE,
	.driver_name = SC26C92_NAME,
	.dev_name = port_name,
	.nr = SC26C92_MAX_LINES,
};

static const struct sc26c92_type *find_type(struct platform_device *pdev)
{
	const struct platform_device_id *id = platform_get_device_id(pdev);

	return id ? (const void *)id->driver_data : device_get_match_data(&pdev->dev);
}

/* Leaves the chip as other software expects it: awake, and if possible in its normal table. */
static void leave_chip(void *data)
{
	struct sc26c92_route route = { .steps = 1 };
	struct sc26c92_chip *chip = data;

	guard(mutex)(&chip->mutex);
	sc26c92_use_oscillator(chip, true);
	/* A console may have yet to print its last lines. */
	sc26c92_for_each_channel(chip)
		if (port->line.running)
			return;

	route.step[0] = chip->hw.plan;
	route.step[0].table = SC26C92_NORMAL_1;
	/* This clears the extend bits. */
	if (chip->type->has_extend_bits)
		memset(route.step[0].code, 0, sizeof(route.step[0].code));
	sc26c92_take_route(chip, &route);
}

static int sc26c92_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct sc26c92_chip *chip;
	int err;

	chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->dev = dev;
	chip->uart_driver = &sc26c92_uart_driver;
	chip->type = find_type(pdev);
	if (!chip->type)
		return dev_err_probe(dev, -EINVAL, "not a known chip\n");
	mutex_init(&chip->mutex);
	raw_spin_lock_init(&chip->hw.lock);
	raw_spin_lock_init(&chip->hw.bus_lock);
	raw_spin_lock_init(&chip->inputs.lock);
	/* The probe is the first. */
	chip->oscillator_users = 1;
	platform_set_drvdata(pdev, chip);

	err = sc26c92_board_read(chip);
	if (err)
		return err;
	err = sc26c92_pins_assign(chip);
	if (err)
		return err;
	err = sc26c92_ports_init(chip);
	if (err)
		return err;
	err = sc26c92_poll_probe(chip);
	if (err)
		return err;
	err = sc26c92_take_over(chip, brg_test);
	if (err)
		return err;
	err = devm_add_action_or_reset(dev, leave_chip, chip);
	if (err)
		return err;
	err = chip->board.irq ? sc26c92_irq_probe(chip) : 0;
	if (err)
		return err;
	/* Before the ports, whose RS-485 termination may be on one of our pins */
	err = SC26C92_WITH_GPIO ? sc26c92_gpio_probe(chip) : 0;
	if (err)
		return err;
	err = sc26c92_ports_probe(chip);
	if (err)
		return err;
	err = SC26C92_WITH_DIAGNOSTICS ? sc26c92_debugfs_probe(chip, debugfs_root) : 0;
	if (err)
		return err;
	if (!chip->board.irq)
		dev_info(dev, "no interrupt is given, so the chip is polled\n");

	guard(mutex)(&chip->mutex);
	sc26c92_use_oscillator(chip, false);
	return 0;
}

/* A reboot need not reset the chip. */
static void sc26c92_platform_shutdown(struct platform_device *pdev)
{
	leave_chip(platform_get_drvdata(pdev));
}

static struct platform_driver sc26c92_platform_driver = {
	.driver = {
		.name = SC26C92_NAME,
		.of_match_table = sc26c92_of_ids,
		.pm = pm_sleep_ptr(&sc26c92_pm_ops),
	},
	.id_table = sc26c92_platform_ids,
	.probe = sc26c92_probe,
	.shutdown = sc26c92_platform_shutdown,
};

/* On a clash, the tty core would dump a stack and still report success. */
static int __init check_name(void)
{
	char first[sizeof(port_name) + 1];
	size_t length = strlen(port_name);
	dev_t number;

	/* The kernel splits a tty's name at its first digit. */
	if (!length || strpbrk(port_name, "0123456789/ \t\n")) {
		pr_err(SC26C92_NAME ": name=%s: give a word without digits\n", port_name);
		return -EINVAL;
	}

	snprintf(first, sizeof(first), "%s0", port_name);
	if (!tty_dev_name_to_number(first, &number)) {
		pr_err(SC26C92_NAME ": another driver has %s; set the parameter name=\n", first);
		return -EBUSY;
	}
	return 0;
}

static void __init add_console(void)
{
	strscpy(sc26c92_console.name, port_name, sizeof(sc26c92_console.name));
	sc26c92_console.data = &sc26c92_uart_driver;
	sc26c92_uart_driver.cons = &sc26c92_console;
}

static int __init sc26c92_init(void)
{
	int err;

	err = check_name();
	if (err)
		return err;
	if (SC26C92_WITH_CONSOLE)
		add_console();

	err = uart_register_driver(&sc26c92_uart_driver);
	if (err)
		return err;
	uart_driver_hold_module(&sc26c92_uart_driver);

	if (SC26C92_WITH_DIAGNOSTICS)
		debugfs_root = debugfs_create_dir(SC26C92_NAME, NULL);
	err = platform_driver_register(&sc26c92_platform_driver);
	if (err) {
		debugfs_remove(debugfs_root);
		uart_unregister_driver(&sc26c92_uart_driver);
	}
	return err;
}
module_init(sc26c92_init);

static void __exit sc26c92_exit(void)
{
	platform_driver_unregister(&sc26c92_platform_driver);
	/* A link drops its port's device from a work item, and that runs our release(). */
	device_link_wait_removal();
	debugfs_remove(debugfs_root);
	uart_unregister_driver(&sc26c92_uart_driver);
}
module_exit(sc26c92_exit);

MODULE_DESCRIPTION("Serial driver for the Philips/NXP SC26C92 DUART family");
MODULE_LICENSE("GPL");
