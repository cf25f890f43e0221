// SPDX-License-Identifier: GPL-2.0
/* Diagnostics. Only the file "registers" reads the chip. */
#include <linux/debugfs.h>
#include <linux/math64.h>
#include <linux/seq_file.h>
#include <linux/uaccess.h>

#include "../sc26c92.h"
#include "debugfs.h"

static const char *const table_names[SC26C92_NR_TABLES] = {
	"normal set 1", "normal set 2", "extended I set 1", "extended I set 2",
	"extended II set 1", "extended II set 2",
};

static const char *const mode_names[] = {
	[MR2_MODE_NORMAL] = "normal",
	[MR2_MODE_ECHO] = "echo",
	[MR2_MODE_LOCAL_LOOP] = "local-loopback",
	[MR2_MODE_REMOTE_LOOP] = "remote-loopback",
};

static const char *source_name(u8 code)
{
	static const char *const others[] = { "timer", "16X pin", "1X pin" };

	if (code & CSR_EXTEND)
		return "table with the extend bit";
	return code < CSR_TIMER ? "table" : others[code - CSR_TIMER];
}

static void show_rate(struct seq_file *file, struct sc26c92_port *port, unsigned int dir)
{
	struct sc26c92_chip *chip = port->chip;
	struct sc26c92_rate rate = sc26c92_baud_rate(&chip->board.clocks, &chip->hw.plan,
						     port->channel, dir);
	const struct sc26c92_request *granted = &port->rates.granted;
	struct sc26c92_rate asked = sc26c92_requested_rate(&port->uart, granted, dir);
	u32 hundredths;
	u64 baud = div_u64_rem(DIV_ROUND_CLOSEST_ULL(100ULL * rate.hz, rate.divisor), 100,
			       &hundredths);

	seq_printf(file, "%s %cx: asked %u, actual %llu.%02u, error %u ppm, source %s\n",
		   port->name, dir == SC26C92_RX ? 'r' : 't', granted->baud[dir], baud,
		   hundredths, sc26c92_baud_error(rate, asked),
		   source_name(chip->hw.plan.code[port->channel][dir]));
}

static int plan_show(struct seq_file *file, void *unused)
{
	struct sc26c92_chip *chip = dev_get_drvdata(file->private);

	guard(mutex)(&chip->mutex);

	seq_printf(file, "crystal: %u Hz\ntable: %s\n", chip->board.clocks.x1_hz,
		   table_names[chip->hw.plan.table]);
	seq_printf(file, "chip: %s\noscillator: %s\n", chip->type->name,
		   sc26c92_may_power_down(chip) && !chip->oscillator_users ? "stopped" : "running");
	if (chip->board.owns_timer)
		seq_puts(file, "timer: the board's\n");
	else if (chip->hw.plan.timer.preset)
		seq_printf(file, "timer: mode %u, preset %u\n", chip->hw.plan.timer.mode,
			   chip->hw.plan.timer.preset);

	sc26c92_for_each_channel(chip) {
		const struct sc26c92_request *request = &port->rates.last;

		if (!port->line.has_rate)
			seq_printf(file, "%s: closed\n", port->name);
		else
			for (unsigned int dir = 0; dir < SC26C92_NR_DIRECTIONS; dir++)
				show_rate(file, port, dir);
		if (port->rates.refused)
			seq_printf(file, "%s refused: rx %u, tx %u, because of %s\n", port->name,
				   request->baud[SC26C92_RX], request->baud[SC26C92_TX],
				   port->rates.neighbour_in_way ?
				   chip->ports[!port->channel].name : "the clocks");
	}
	return 0;
}

static int pins_show(struct seq_file *file, void *unused)
{
	struct sc26c92_chip *chip = dev_get_drvdata(file->private);

	for (unsigned int pin = 0; pin < SC26C92_IP(chip->type->inputs); pin++)
		seq_printf(file, "%s: %s\n", sc26c92_pin_names[pin],
			   chip->pins.owner[pin] ?: "gpio");
	return 0;
}

static int shadows_show(struct seq_file *file, void *unused)
{
	struct sc26c92_chip *chip = dev_get_drvdata(file->private);

	guard(mutex)(&chip->mutex);

	for (unsigned int channel = 0; channel < SC26C92_NR_CHANNELS; channel++) {
		for (unsigned int n = !chip->type->has_mr0; n < SC26C92_NR_MRS; n++)
			seq_printf(file, "MR%u%c: 0x%02x\n", n, 'A' + channel,
				   sc26c92_shadow(chip, SC26C92_SHADOW_MR(channel, n)));
		seq_printf(file, "CSR%c: 0x%02x\n", 'A' + channel,
			   sc26c92_csr(chip->hw.plan.code[channel]));
	}
	seq_printf(file, "ACR: 0x%02x\nIMR: 0x%02x\nOPR: 0x%02x, known 0x%02x\n",
		   sc26c92_shadow(chip, SC26C92_SHADOW_ACR),
		   sc26c92_shadow(chip, SC26C92_SHADOW_IMR),
		   sc26c92_shadow(chip, SC26C92_SHADOW_OPR), READ_ONCE(chip->hw.opr_known));
	if (chip->pins.sets_opcr)
		seq_printf(file, "OPCR: 0x%02x\n", chip->pins.opcr);
	return 0;
}

static int counters_show(struct seq_file *file, void *unused)
{
	struct sc26c92_chip *chip = dev_get_drvdata(file->private);

	seq_printf(file, "interrupts: %lu\ninterrupts of others: %lu\n",
		   READ_ONCE(chip->irq.handled), READ_ONCE(chip->irq.unhandled));

	sc26c92_for_each_port(chip) {
		const struct uart_icount *count = &port->uart.icount;

		seq_printf(file, "%s: rx %u, tx %u, frame %u, parity %u, break %u, ", port->name,
			   count->rx, count->tx, count->frame, count->parity, count->brk);
		seq_printf(file, "overrun %u, buffer overrun %u, console dropped %lu\n",
			   count->overrun, count->buf_overrun, READ_ONCE(port->console.dropped));
	}
	return 0;
}

static int mode_show(struct seq_file *file, void *unused)
{
	struct sc26c92_port *port = file->private;

	seq_printf(file, "%s\n", mode_names[READ_ONCE(port->test_mode)]);
	return 0;
}

static int rs485_show(struct seq_file *file, void *unused)
{
	struct sc26c92_port *port = file->private;
	struct serial_rs485 config;

	scoped_guard(port_lock, port)
		config = port->rs485.config;
	if (!(config.flags & SER_RS485_ENABLED))
		seq_puts(file, "off\n");
	else
		seq_printf(file, "on %srts-active-low %srx-during-tx %sterminate before=%u after=%u\n",
			   config.flags & SER_RS485_RTS_AFTER_SEND ? "" : "-",
			   config.flags & SER_RS485_RX_DURING_TX ? "" : "-",
			   config.flags & SER_RS485_TERMINATE_BUS ? "" : "-",
			   config.delay_rts_before_send, config.delay_rts_after_send);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(rs485);

static int mode_open(struct inode *inode, struct file *file)
{
	return single_open(file, mode_show, inode->i_private);
}

static ssize_t mode_write(struct file *file, const char __user *text, size_t length, loff_t *pos)
{
	struct sc26c92_port *port = file_inode(file)->i_private;
	char name[sizeof("remote-loopback\n")] = { };
	int mode;

	if (length >= sizeof(name))
		return -EINVAL;
	if (strncpy_from_user(name, text, length) < 0)
		return -EFAULT;
	mode = sysfs_match_string(mode_names, name);
	if (mode < 0)
		return mode;

	/* A mode takes effect at once, so it waits for the line like a new format. */
	if (sc26c92_tx_pause(port, TASK_KILLABLE))
		return -EINTR;

	guard(port_lock)(port);
	port->test_mode = mode;
	sc26c92_line_update_modes(port);
	sc26c92_tx_resume(port);
	return length;
}

static const struct file_operations mode_fops = {
	.owner = THIS_MODULE,
	.open = mode_open,
	.read = seq_read,
	.write = mode_write,
	.llseek = seq_lseek,
	.release = single_release,
};

/*
 * One access to the register at @pos, for the self-test's census. The port must have no
 * user. Its next open writes every register again.
 */
static ssize_t access_register(struct file *file, u8 *value, bool write, size_t length, loff_t pos)
{
	struct sc26c92_port *port = file->private_data;
	struct sc26c92_chip *chip = port->chip;

	if (length != 1 || pos < 0 || pos >= SC26C92_NR_REGS)
		return -EINVAL;

	guard(mutex)(&chip->mutex);
	if (port->line.users)
		return -EBUSY;
	if (!write)
		*value = sc26c92_read(chip, pos);
	else if ((pos & ~SC26C92_CHANNEL_STRIDE) == SC26C92_CR)
		sc26c92_command(chip, pos != SC26C92_CR, *value);
	else
		sc26c92_write(chip, pos, *value);
	return 1;
}

static ssize_t registers_read(struct file *file, char __user *byte, size_t length, loff_t *pos)
{
	u8 value = 0;
	ssize_t result = access_register(file, &value, false, length, *pos);

	return result > 0 && put_user(value, byte) ? -EFAULT : result;
}

static ssize_t registers_write(struct file *file, const char __user *byte, size_t length,
			       loff_t *pos)
{
	u8 value;

	if (get_user(value, byte))
		return -EFAULT;
	return access_register(file, &value, true, length, *pos);
}

static const struct file_operations registers_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = registers_read,
	.write = registers_write,
};

static void remove_files(void *dir)
{
	debugfs_remove(dir);
}

int sc26c92_debugfs_probe(struct sc26c92_chip *chip, struct dentry *root)
{
	struct dentry *dir = debugfs_create_dir(dev_name(chip->dev), root);

	debugfs_create_devm_seqfile(chip->dev, "plan", dir, plan_show);
	debugfs_create_devm_seqfile(chip->dev, "pins", dir, pins_show);
	debugfs_create_devm_seqfile(chip->dev, "shadows", dir, shadows_show);
	debugfs_create_devm_seqfile(chip->dev, "counters", dir, counters_show);
	sc26c92_for_each_port(chip) {
		struct dentry *port_dir = debugfs_create_dir(port->name, dir);

		debugfs_create_file("mode", 0644, port_dir, port, &mode_fops);
		debugfs_create_file("rs485", 0444, port_dir, port, &rs485_fops);
		debugfs_create_file("registers", 0600, port_dir, port, &registers_fops);
	}

	return devm_add_action_or_reset(chip->dev, remove_files, dir);
}
