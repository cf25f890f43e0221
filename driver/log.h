/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_LOG_H
#define SC26C92_LOG_H

#include <linux/ratelimit.h>
#include <linux/workqueue.h>

/* What can go wrong under the port's lock */
enum sc26c92_warning {
	SC26C92_WARN_FLOOD,
	SC26C92_WARN_RX_NONSENSE,
	SC26C92_WARN_RX_STUCK,
	SC26C92_WARN_TX_STUCK,
	SC26C92_WARN_BUS_STUCK,
	SC26C92_WARN_CUT,
	SC26C92_WARN_NO_ENABLE,
	SC26C92_WARN_MAY_HAVE_LOST,
	SC26C92_WARN_ECHO,
	SC26C92_NR_WARNINGS
};

struct sc26c92_log {
	u16 pending;	/* under the port's lock: a bit for each enum sc26c92_warning */
	struct work_struct work;
	struct ratelimit_state limit;
};

struct sc26c92_port;

void sc26c92_log_init(struct sc26c92_log *log);
__printf(2, 3) void sc26c92_note(struct sc26c92_port *port, const char *format, ...);

static inline void sc26c92_log_exit(struct sc26c92_log *log)
{
	flush_work(&log->work);
}

/* For use under the port's lock, which printk would take again if the port is the console */
static inline void sc26c92_warn_later(struct sc26c92_log *log, enum sc26c92_warning warning)
{
	log->pending |= BIT(warning);
	schedule_work(&log->work);
}

#endif
