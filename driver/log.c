// SPDX-License-Identifier: GPL-2.0
/* A port's messages. A fault can repeat for ever, so each port has a rate limit. */
#include "../sc26c92.h"

static const char *const messages[SC26C92_NR_WARNINGS] = {
	[SC26C92_WARN_FLOOD] = "input is too fast for this CPU; pausing",
	[SC26C92_WARN_RX_NONSENSE] = "the receiver reads nonsense; stopped until reopened",
	[SC26C92_WARN_RX_STUCK] = "the receiver interrupts without data; stopped until reopened",
	[SC26C92_WARN_TX_STUCK] = "the transmitter does not empty; what it holds is lost",
	[SC26C92_WARN_BUS_STUCK] = "the transmitter does not empty; releasing the RS-485 bus",
	[SC26C92_WARN_NO_ENABLE] = "no RTS line; the RS-485 transceiver must switch by itself",
	[SC26C92_WARN_CUT] = "CTS returned just as the transmitter was reset; output is damaged",
	[SC26C92_WARN_MAY_HAVE_LOST] = "a byte that CTS held may be lost",
	[SC26C92_WARN_ECHO] = "input during or just after an RS-485 frame was dropped as echo",
};

/* No user can cause these. */
#define HARDWARE_FAULTS	(BIT(SC26C92_WARN_RX_NONSENSE) | BIT(SC26C92_WARN_RX_STUCK) | \
			 BIT(SC26C92_WARN_BUS_STUCK))

/* For dmesg alone. A console can stop the machine for seconds, which no user may bring about. */
void sc26c92_note(struct sc26c92_port *port, const char *format, ...)
{
	va_list args;
	struct va_format text = { .fmt = format, .va = &args };

	if (!__ratelimit(&port->log.limit))
		return;

	va_start(args, format);
	dev_printk(LEVEL_DMESG_ONLY, port->chip->dev, "%s: %pV", port->name, &text);
	va_end(args);
}

static void print_warnings(struct work_struct *work)
{
	struct sc26c92_port *port = container_of(work, struct sc26c92_port, log.work);
	u16 pending = 0;

	scoped_guard(port_lock, port)
		swap(pending, port->log.pending);
	for (unsigned int warning = 0; warning < SC26C92_NR_WARNINGS; warning++) {
		if (!(pending & BIT(warning)))
			continue;
		if (!(BIT(warning) & HARDWARE_FAULTS))
			sc26c92_note(port, "%s\n", messages[warning]);
		else if (__ratelimit(&port->log.limit))
			dev_warn(port->chip->dev, "%s: %s\n", port->name, messages[warning]);
	}
}

void sc26c92_log_init(struct sc26c92_log *log)
{
	ratelimit_default_init(&log->limit);
	/* Or the count of suppressed messages would go to the console. */
	ratelimit_set_flags(&log->limit, RATELIMIT_MSG_ON_RELEASE);
	INIT_WORK(&log->work, print_warnings);
}
