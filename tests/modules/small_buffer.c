// SPDX-License-Identifier: GPL-2.0
/* Shrinks the input buffer of ttySC1, which must be open, so that a test can soon fill it. */
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/tty.h>
#include <linux/tty_flip.h>

static int __init small_buffer_init(void)
{
	struct tty_struct *tty;
	dev_t number;
	int err;

	err = tty_dev_name_to_number("ttySC1", &number);
	if (err)
		return err;
	tty = tty_kopen_shared(number);
	if (IS_ERR_OR_NULL(tty))
		return -ENODEV;

	err = tty_buffer_set_limit(tty->port, SZ_1K);
	tty_kref_put(tty);
	return err;
}
module_init(small_buffer_init);

MODULE_DESCRIPTION("Shrinks a tty's buffer, for tests");
MODULE_LICENSE("GPL");
