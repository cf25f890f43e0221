/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_CONSOLE_H
#define SC26C92_CONSOLE_H

#include <linux/console.h>
#include <linux/serial_core.h>

/* Under the port's lock, except in an oops or kgdb */
struct sc26c92_console_state {
	bool stalled;		/* the last wait for the transmitter timed out */
	bool unlocked;		/* this message is printed without the port's lock */
	unsigned long dropped;
};

struct sc26c92_port;

extern struct console sc26c92_console;

void sc26c92_console_put_unlocked(struct sc26c92_port *port, u8 ch);

#endif
