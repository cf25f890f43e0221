// SPDX-License-Identifier: GPL-2.0
/* Serial driver for the Philips/NXP SC26C562 CDUSCC in asynchronous mode */
#include <linux/idr.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "sc26c562.h"

#define MAX_LINES	8

static DEFINE_IDA(lines);

static struct uart_driver sc26c562_uart_driver = {
	.owner = THIS_MODULE,
	.driver_name = KBUILD_MODNAME,
	.dev_name = "ttyDU",
	.nr = MAX_LINES,
};

static void describe_port(struct sc26c562_port *port)
{
	struct sc26c562_chip *chip = port->chip;
	unsigned int offset = port->channel * SC26C562_CHANNEL_STRIDE << chip->reg_shift;
	struct uart_port *uart = &port->uart;

	mutex_init(&port->mutex);
	INIT_WORK(&port->loop_work, sc26c562_loop_work);

	uart->dev = chip->dev;
	uart->ops = &sc26c562_uart_ops;
	uart->type = PORT_SC26XX;
	uart->flags = UPF_FIXED_PORT | UPF_FIXED_TYPE;
	uart->iotype = UPIO_MEM;
	uart->mapbase = chip->mapbase + offset;
	uart->membase = chip->base + offset;
	uart->regshift = chip->reg_shift;
	uart->irq = chip->irq;
	uart->uartclk = chip->x1_hz;
	uart->fifosize = SC26C562_MAX_FIFO;
}

static void remove_port(void *data)
{
	struct sc26c562_port *port = data;

	uart_remove_one_port(&sc26c562_uart_driver, &port->uart);
	cancel_work_sync(&port->loop_work);
	ida_free(&lines, port->uart.line);
}

static int add_port(struct sc26c562_port *port)
{
	struct device *dev = port->chip->dev;
	int line = ida_alloc_max(&lines, MAX_LINES - 1, GFP_KERNEL);
	int err;

	if (line < 0)
		return dev_err_probe(dev, line, "port %c: none of the %d numbers is free\n",
				     'A' + port->channel, MAX_LINES);

	port->uart.line = line;
	err = uart_add_one_port(&sc26c562_uart_driver, &port->uart);
	if (err) {
		ida_free(&lines, line);
		return dev_err_probe(dev, err, "cannot add port %c\n", 'A' + port->channel);
	}
	return devm_add_action_or_reset(dev, remove_port, port);
}

static int sc26c562_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct sc26c562_chip *chip;
	int err;

	chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->dev = dev;
	raw_spin_lock_init(&chip->omr_lock);
	sc26c562_for_each_port(chip) {
		port->chip = chip;
		port->channel = port - chip->ports;
	}

	err = sc26c562_board_read(chip, pdev);
	if (err)
		return err;
	sc26c562_for_each_port(chip)
		describe_port(port);
	err = sc26c562_chip_probe(chip);
	if (err)
		return err;
	err = devm_request_irq(dev, chip->irq, sc26c562_interrupt, IRQF_SHARED, dev_name(dev),
			       chip);
	if (err)
		return dev_err_probe(dev, err, "cannot get interrupt %d\n", chip->irq);
	err = sc26c562_gpio_probe(chip);
	if (err)
		return err;

	sc26c562_for_each_port(chip) {
		err = port->present ? add_port(port) : 0;
		if (err)
			return err;
	}
	return 0;
}

static const struct of_device_id sc26c562_of_ids[] = {
	{ .compatible = "nxp,sc26c562" },
	{ }
};
MODULE_DEVICE_TABLE(of, sc26c562_of_ids);

static struct platform_driver sc26c562_platform_driver = {
	.driver = {
		.name = KBUILD_MODNAME,
		.of_match_table = sc26c562_of_ids,
	},
	.probe = sc26c562_probe,
};

static int __init sc26c562_init(void)
{
	int err = uart_register_driver(&sc26c562_uart_driver);

	if (err)
		return err;
	/* The core leaves this out, and rmmod would free the port of an open tty. */
	sc26c562_uart_driver.tty_driver->owner = THIS_MODULE;

	err = platform_driver_register(&sc26c562_platform_driver);
	if (err)
		uart_unregister_driver(&sc26c562_uart_driver);
	return err;
}
module_init(sc26c562_init);

static void __exit sc26c562_exit(void)
{
	platform_driver_unregister(&sc26c562_platform_driver);
	uart_unregister_driver(&sc26c562_uart_driver);
}
module_exit(sc26c562_exit);

MODULE_DESCRIPTION("Serial driver for the Philips/NXP SC26C562 CDUSCC (experimental)");
MODULE_LICENSE("GPL");
