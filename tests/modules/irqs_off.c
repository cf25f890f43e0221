// SPDX-License-Identifier: GPL-2.0
/*
 * Writing N to the parameter "us" keeps this CPU's interrupts off for N microseconds.
 * It does so "times" in a row, and lets in only what is pending in between.
 */
#include <linux/ktime.h>
#include <linux/module.h>

static ushort times = 1;
module_param(times, ushort, 0200);

static void hold_once(u16 us)
{
	unsigned long flags;
	ktime_t until;

	local_irq_save(flags);
	until = ktime_add_us(ktime_get(), us);
	while (ktime_before(ktime_get(), until))
		cpu_relax();
	local_irq_restore(flags);
}

static int hold_interrupts(const char *text, const struct kernel_param *param)
{
	u16 us;
	int err;

	err = kstrtou16(text, 0, &us);
	if (err)
		return err;

	for (unsigned int i = 0; i < times; i++)
		hold_once(us);
	return 0;
}

static const struct kernel_param_ops us_ops = { .set = hold_interrupts };
module_param_cb(us, &us_ops, NULL, 0200);

MODULE_DESCRIPTION("Delays interrupts, for tests");
MODULE_LICENSE("GPL");
