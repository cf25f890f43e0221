// SPDX-License-Identifier: GPL-2.0
/* System suspend and resume */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/pm.h>
#include <linux/regulator/consumer.h>

#include "../sc26c92.h"

/* The core has left the port open to wake the system, or it prints to the end. */
static bool stays_awake(struct sc26c92_port *port)
{
	return port->line.users & (SC26C92_USER_TTY | SC26C92_USER_FIRMWARE) ||
	       (port->line.users & SC26C92_USER_CONSOLE && !console_suspend_enabled);
}

static void suspend_port(struct sc26c92_port *port)
{
	/* The core waits only 30 ms for output, and its shutdown would give up the rate. */
	if ((port->line.users & (SC26C92_USER_TTY | SC26C92_USER_SLEEP)) == SC26C92_USER_TTY) {
		sc26c92_line_get(port, SC26C92_USER_SLEEP);
		sc26c92_tx_pause(port, TASK_UNINTERRUPTIBLE);
	}
	uart_suspend_port(port->chip->uart_driver, &port->uart);
	flush_work(&port->close_work);
}

static void resume_port(struct sc26c92_port *port)
{
	uart_resume_port(port->chip->uart_driver, &port->uart);
	if (!(port->line.users & SC26C92_USER_SLEEP))
		return;

	sc26c92_line_put(port, SC26C92_USER_SLEEP);
	guard(port_lock)(port);
	sc26c92_tx_resume(port);
}

static void halt_ports(struct sc26c92_chip *chip)
{
	sc26c92_for_each_channel(chip)
		if (port->line.running)
			sc26c92_line_halt(port);
}

static void switch_off(struct sc26c92_chip *chip)
{
	halt_ports(chip);
	if (chip->oscillator_users && sc26c92_may_power_down(chip))
		sc26c92_switch_oscillator(chip, false);
	if (!chip->board.vcc)
		return;

	/* Another device's interrupt must not make us read a dead chip. */
	WRITE_ONCE(chip->pm.supply_cut, true);
	sc26c92_sync_handler(chip);
	gpiod_set_value_cansleep(chip->board.reset, 1);
	if (regulator_disable(chip->board.vcc)) {
		dev_warn(chip->dev, "cannot switch vcc off\n");
		gpiod_set_value_cansleep(chip->board.reset, 0);
		WRITE_ONCE(chip->pm.supply_cut, false);
	}
}

static int sc26c92_suspend(struct device *dev)
{
	struct sc26c92_chip *chip = dev_get_drvdata(dev);
	/* Whether an input may wake the system can be decided after this call. */
	bool needed = sc26c92_board_needs_oscillator(chip) ||
		      READ_ONCE(chip->inputs.watched[SC26C92_WATCHER_GPIO]);

	sc26c92_for_each_port(chip)
		suspend_port(port);
	sc26c92_for_each_channel(chip)
		needed |= stays_awake(port);
	WRITE_ONCE(chip->pm.asleep, true);
	sc26c92_sync_handler(chip);

	guard(mutex)(&chip->mutex);
	if (!needed)
		switch_off(chip);
	return 0;
}

/*
 * Suspend emptied the transmitters, so a running port without TxRDY has been reset.
 * If no port is running, reinitialising is harmless.
 */
static bool needs_init(struct sc26c92_chip *chip)
{
	bool running = false;

	sc26c92_for_each_channel(chip) {
		guard(port_lock)(port);
		if (port->line.running && !(sc26c92_port_read(port, SC26C92_SR) & SR_TXRDY))
			return true;
		running |= port->line.running;
	}
	return !running;
}

static void restart_port(struct sc26c92_port *port)
{
	bool receiving;

	guard(port_lock)(port);
	/* Off and on again, so that a multidrop station waits to be addressed anew */
	receiving = port->rx.on;
	sc26c92_rx_switch(port, false);
	sc26c92_line_set(port, port->line.cflag, NULL, true);
	sc26c92_rx_switch(port, receiving);
}

static int switch_on(struct sc26c92_chip *chip, bool rebooted)
{
	if (chip->pm.supply_cut) {
		int err = regulator_enable(chip->board.vcc);

		if (err) {
			dev_err(chip->dev, "cannot switch vcc on: %pe\n", ERR_PTR(err));
			return err;
		}
		fsleep(SC26C92_RESET_US);
		gpiod_set_value_cansleep(chip->board.reset, 0);
		WRITE_ONCE(chip->pm.supply_cut, false);
	}

	if (!rebooted && !needs_init(chip))
		return 0;

	halt_ports(chip);
	sc26c92_switch_oscillator(chip, true);
	sc26c92_chip_init(chip);
	if (!chip->oscillator_users && sc26c92_may_power_down(chip))
		sc26c92_switch_oscillator(chip, false);
	sc26c92_for_each_channel(chip)
		if (sc26c92_line_awake(&port->line) && port->line.has_rate)
			restart_port(port);
	return 0;
}

static int resume_chip(struct sc26c92_chip *chip, bool rebooted)
{
	int err;

	scoped_guard(mutex, &chip->mutex)
		err = switch_on(chip, rebooted);
	if (err)
		return err;
	WRITE_ONCE(chip->pm.asleep, false);
	sc26c92_poll_start(chip);

	sc26c92_for_each_port(chip)
		resume_port(port);
	return 0;
}

static int sc26c92_resume(struct device *dev)
{
	return resume_chip(dev_get_drvdata(dev), false);
}

/* After a hibernation, a channel that runs may be running for the boot loader. */
static int sc26c92_restore_after_hibernation(struct device *dev)
{
	return resume_chip(dev_get_drvdata(dev), true);
}

const struct dev_pm_ops sc26c92_pm_ops = {
	.suspend = pm_sleep_ptr(sc26c92_suspend),
	.resume = pm_sleep_ptr(sc26c92_resume),
	.freeze = pm_sleep_ptr(sc26c92_suspend),
	.thaw = pm_sleep_ptr(sc26c92_resume),
	.poweroff = pm_sleep_ptr(sc26c92_suspend),
	.restore = pm_sleep_ptr(sc26c92_restore_after_hibernation),
};
