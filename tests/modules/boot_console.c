// SPDX-License-Identifier: GPL-2.0
/*
 * A board's own console on the channel at "address". A real one waits for TxRDY for ever;
 * this one gives up and counts. With "chatter", a thread prints numbered lines all the time.
 */
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/kthread.h>
#include <linux/module.h>

#define SR	1
#define TXFIFO	3
#define TXRDY	0x04
#define STEP_US	20
#define WAIT_US	200000

static void __iomem *base;
static struct task_struct *thread;

static unsigned long address;
module_param(address, ulong, 0444);

static bool chatter;
module_param(chatter, bool, 0444);

static unsigned int hangs;
module_param(hangs, uint, 0444);

static void boot_write(struct console *console, const char *text, unsigned int length)
{
	for (unsigned int i = 0; i < length; i++) {
		for (unsigned int us = 0; !(readb(base + SR) & TXRDY); us += STEP_US) {
			if (us >= WAIT_US) {
				hangs++;
				return;
			}
			udelay(STEP_US);
		}
		writeb(text[i], base + TXFIFO);
	}
}

static struct console console = {
	.name = "boot",
	.write = boot_write,
	.flags = CON_ENABLED,
};

static int print_lines(void *unused)
{
	for (unsigned int line = 0; !kthread_should_stop(); line++) {
		pr_crit("line %u.\n", line);
		msleep(60);
	}
	return 0;
}

static int __init boot_console_init(void)
{
	base = ioremap(address, TXFIFO + 1);
	if (!base)
		return -ENOMEM;

	register_console(&console);
	if (chatter)
		thread = kthread_run(print_lines, NULL, "chatter");
	return 0;
}
module_init(boot_console_init);

static void __exit boot_console_exit(void)
{
	if (!IS_ERR_OR_NULL(thread))
		kthread_stop(thread);
	unregister_console(&console);
	iounmap(base);
}
module_exit(boot_console_exit);

MODULE_DESCRIPTION("A boot console, for tests");
MODULE_LICENSE("GPL");
