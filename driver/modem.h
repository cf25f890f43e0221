/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_MODEM_H
#define SC26C92_MODEM_H

#include <linux/timer.h>

#include "inputs.h"
#include "pins.h"

/* Under the port's lock, but for @irqs, which the core's open and close serialise */
struct sc26c92_modem {
	u16 mctrl;		/* TIOCM outputs, as last set */
	u16 status;		/* TIOCM inputs, as last reported */
	u16 polled;		/* TIOCM inputs that cannot interrupt */
	bool watching;
	ktime_t cts_changed;	/* no earlier than the last edge of CTS */
	int irqs[SC26C92_NR_SIGNALS - SC26C92_CTS];	/* of the inputs */
	struct timer_list timer;
};

struct sc26c92_port;

#if SC26C92_WITH_MODEM
void sc26c92_modem_switch(struct sc26c92_port *port, bool on);
void sc26c92_modem_watch(struct sc26c92_port *port, bool on);
unsigned int sc26c92_modem_poll(struct sc26c92_port *port);
void sc26c92_modem_changed(struct sc26c92_port *port, struct sc26c92_changes changes);
#else
static inline void sc26c92_modem_switch(struct sc26c92_port *port, bool on) { }
static inline void sc26c92_modem_watch(struct sc26c92_port *port, bool on) { }
static inline void sc26c92_modem_changed(struct sc26c92_port *port,
					 struct sc26c92_changes changes) { }

static inline unsigned int sc26c92_modem_poll(struct sc26c92_port *port)
{
	return TIOCM_CTS | TIOCM_DSR | TIOCM_CD;
}
#endif

#endif
