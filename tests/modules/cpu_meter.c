// SPDX-License-Identifier: GPL-2.0
/*
 * Measures any serial driver from outside, through /sys/kernel/debug/cpu_meter/:
 *
 * delay_irq_ns	a write keeps the next interrupt waiting for so long (ARM only)
 * time_port	write an open port's name to time its driver, and "none" to stop
 * longest_ns	the longest call of that driver's handler or start_tx()
 *
 * It expects one CPU.
 */
#include <linux/debugfs.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irqdesc.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/tty.h>
#include <linux/uaccess.h>

static struct dentry *folder;
static u64 longest_ns;

static struct uart_port *timed_port;
static const struct uart_ops *real_ops;
static irq_handler_t *handler_slot;
static irq_handler_t real_handler;

/*
 * The worst case for a FIFO: interrupts go off just as it reaches its trigger
 * level. This begins after a tick, whose handler would otherwise add to the delay.
 */
static int delay_irq_set(void *unused, u64 ns)
{
#ifdef wfi
	u64 end;

	schedule_timeout_uninterruptible(1);
	local_irq_disable();
	wfi();
	end = local_clock() + ns;
	while (local_clock() < end)
		barrier();
	local_irq_enable();
	return 0;
#else
	return -EOPNOTSUPP;
#endif
}
DEFINE_DEBUGFS_ATTRIBUTE(delay_irq_fops, NULL, delay_irq_set, "%llu\n");

static void note_call(u64 start)
{
	u64 ns = local_clock() - start;

	longest_ns = max(longest_ns, ns);
}

static irqreturn_t timed_handler(int irq, void *data)
{
	u64 start = local_clock();
	irqreturn_t result = real_handler(irq, data);

	note_call(start);
	return result;
}

static void timed_start_tx(struct uart_port *port)
{
	u64 start = local_clock();

	real_ops->start_tx(port);
	note_call(start);
}

static const struct uart_ops *with_timing(struct uart_ops *copy)
{
	copy->start_tx = timed_start_tx;
	return copy;
}

static void stop_timing(void)
{
	if (!timed_port)
		return;
	kfree(xchg(&timed_port->ops, real_ops));
	WRITE_ONCE(*handler_slot, real_handler);
	synchronize_irq(timed_port->irq);
	timed_port = NULL;
}

static int start_timing(struct uart_port *port)
{
	struct irq_data *irq = irq_get_irq_data(port->irq);
	struct irqaction *action = irq ? irq_data_to_desc(irq)->action : NULL;
	void *ops;

	if (!action)
		return -ENXIO;
	ops = kmemdup(port->ops, sizeof(*port->ops), GFP_KERNEL);
	if (!ops)
		return -ENOMEM;

	longest_ns = 0;
	timed_port = port;
	real_ops = port->ops;
	port->ops = with_timing(ops);
	/* sccnxp's handler is a thread, but runs with interrupts off from end to end. */
	handler_slot = action->thread_fn ? &action->thread_fn : &action->handler;
	real_handler = *handler_slot;
	WRITE_ONCE(*handler_slot, timed_handler);
	return 0;
}

static ssize_t time_port_write(struct file *file, const char __user *text, size_t len, loff_t *pos)
{
	struct uart_state *state;
	struct tty_struct *tty;
	char name[16] = "";
	dev_t number;
	int err;

	if (len >= sizeof(name) || copy_from_user(name, text, len))
		return -EINVAL;
	stop_timing();
	if (sysfs_streq(name, "none"))
		return len;

	err = tty_dev_name_to_number(strim(name), &number);
	if (err)
		return err;
	tty = tty_kopen_shared(number);
	if (IS_ERR_OR_NULL(tty))
		return -ENXIO;
	state = tty->driver_data;
	err = start_timing(state->uart_port);
	tty_kref_put(tty);
	return err ?: len;
}

static const struct file_operations time_port_fops = {
	.owner = THIS_MODULE,
	.write = time_port_write,
};

static int __init cpu_meter_init(void)
{
	folder = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file_unsafe("delay_irq_ns", 0200, folder, NULL, &delay_irq_fops);
	debugfs_create_file("time_port", 0200, folder, NULL, &time_port_fops);
	debugfs_create_u64("longest_ns", 0400, folder, &longest_ns);
	return 0;
}
module_init(cpu_meter_init);

static void __exit cpu_meter_exit(void)
{
	debugfs_remove(folder);
	stop_timing();
}
module_exit(cpu_meter_exit);

MODULE_DESCRIPTION("Call times and interrupt delays for the serial benchmark");
MODULE_LICENSE("GPL");
