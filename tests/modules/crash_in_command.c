// SPDX-License-Identifier: GPL-2.0
/* Panics, or with "kgdb" stops once, in the middle of the driver's next command to channel A. */
#include <linux/kgdb.h>
#include <linux/module.h>
#include <linux/tracepoint.h>

#define CRA	2

static bool kgdb;
module_param(kgdb, bool, 0444);

static bool done;

static void written(void *unused, u64 chip, u8 reg, u8 value)
{
	if (reg != CRA || done)
		return;

	done = true;
	if (!kgdb)
		panic("in a command");
#ifdef CONFIG_KGDB
	kgdb_breakpoint();
#endif
}

static int module_seen(struct notifier_block *block, unsigned long state, void *data)
{
	const struct module *module = ((struct tp_module *)data)->mod;

	for (unsigned int i = 0; state == MODULE_STATE_COMING && i < module->num_tracepoints; i++) {
		struct tracepoint *point = tracepoint_ptr_deref(&module->tracepoints_ptrs[i]);

		if (!strcmp(point->name, "sc26c92_write"))
			tracepoint_probe_register(point, written, NULL);
	}
	return NOTIFY_OK;
}

static struct notifier_block notifier = { .notifier_call = module_seen };

static int __init crash_in_command_init(void)
{
	return register_tracepoint_module_notifier(&notifier);
}
module_init(crash_in_command_init);

MODULE_DESCRIPTION("Crashes under the SC26C92 driver's innermost lock, for tests");
MODULE_LICENSE("GPL");
