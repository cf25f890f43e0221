/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_LINE_H
#define SC26C92_LINE_H

#include <linux/termios.h>

#include "baud.h"

/* Who keeps a channel running, or at least keeps its rate */
enum sc26c92_user {
	SC26C92_USER_TTY = BIT(0),
	SC26C92_USER_CONSOLE = BIT(1),
	SC26C92_USER_KGDB = BIT(2),
	SC26C92_USER_CLOSING = BIT(3),	/* a closed tty whose last bytes are still going out */
	SC26C92_USER_SLEEP = BIT(4),	/* an open tty that suspend has shut down */
	SC26C92_USER_FIRMWARE = BIT(5),	/* found running by the probe; any other user replaces it */
};

/* Under the port's lock */
struct sc26c92_line {
	u8 users;		/* a change needs chip->mutex too */
	bool has_rate;		/* likewise. The plan holds rates for this channel. */
	bool running;		/* the channel is programmed and enabled */
	tcflag_t cflag;
	u32 poll_ns;		/* how often a polled chip must be served, or 0 */
	u32 bit_ns[SC26C92_NR_DIRECTIONS];
	u32 char_ns[SC26C92_NR_DIRECTIONS];	/* 32 bits reach down to 3 baud */
};

struct sc26c92_port;

void sc26c92_line_get(struct sc26c92_port *port, enum sc26c92_user user);
void sc26c92_line_put(struct sc26c92_port *port, unsigned int users);
void sc26c92_line_halt(struct sc26c92_port *port);
bool sc26c92_line_set(struct sc26c92_port *port, tcflag_t cflag,
		      const struct sc26c92_route *route, bool stopped);
void sc26c92_line_update_modes(struct sc26c92_port *port);

/* Whether the line needs the oscillator */
static inline bool sc26c92_line_awake(const struct sc26c92_line *line)
{
	return line->users & ~SC26C92_USER_SLEEP;
}

#endif
