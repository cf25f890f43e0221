// SPDX-License-Identifier: GPL-2.0
/* Writing N to the parameter "us" keeps this CPU's interrupts off for N microseconds. */
#include <linux/ktime.h>
#include <linux/module.h>

static int hold_interrupts(const char *text, const struct kernel_param *param)
{
	unsigned long flags;
	ktime_t until;
	u16 us;
	int err;

	err = kstrtou16(text, 0, &us);
	if (err)
		return err;

	local_irq_save(flags);
	until = ktime_add_us(ktime_get(), us);
	while (ktime_before(ktime_get(), until))
		cpu_relax();
	local_irq_restore(flags);
	return 0;
}

static const struct kernel_param_ops us_ops = { .set = hold_interrupts };
module_param_cb(us, &us_ops, NULL, 0200);

MODULE_DESCRIPTION("Delays interrupts, for tests");
MODULE_LICENSE("GPL");
