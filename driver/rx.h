/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_RX_H
#define SC26C92_RX_H

#include <linux/hrtimer.h>
#include <linux/kfifo.h>

#include "rx_policy.h"

/* Our own transmission, as the receiver hears it on an RS-485 bus */
struct sc26c92_echo {
	bool muted;		/* all input is dropped */
	bool confirmed;		/* some came while the transmitter was still busy */
	unsigned int dropped;
};

/* Input that was read while the console printed. Each entry has SR in its high byte. */
struct sc26c92_backlog {
	DECLARE_KFIFO_PTR(entries, u16);
	bool closed;		/* RxRDY seemed stuck, so it takes no more until it is empty */
};

/* Under the port's lock */
struct sc26c92_rx {
	bool on;		/* the tty takes data */
	bool paused;		/* the interrupt is off until @timer fires */
	bool low_latency;	/* UPF_LOW_LATENCY, as @policy knows it */
	bool ixon;
	bool hand_over_due;	/* the handler has left its slow part for later */
	u8 chip_code;		/* the trigger level in force, as a code of @policy */
	bool dozing;		/* level 1 and no watchdog, until the next interrupt */
	bool filtering;		/* multidrop: only data for @address is wanted */
	u8 address;
	bool addressed;		/* the last address on the bus was ours */
	u8 empty_interrupts;	/* in a row */
	u16 unpushed;		/* bytes that the tty has not been told of */
	u16 gaps;		/* bit n: data was lost after the next n + 1 bytes */
	u16 overruns;		/* since @overruns_since, in jiffies */
	u32 overruns_since;
	struct sc26c92_backlog *backlog;	/* if the console is on this chip */
	struct sc26c92_rx_policy policy;
	struct hrtimer timer;	/* ends a pause, or pushes the end of a stream */
	struct sc26c92_echo echo;
};

struct sc26c92_port;

/* Called when SR shows room in the transmit FIFO. Returns whether to call it again. */
typedef bool sc26c92_top_up_fn(struct sc26c92_port *port, bool again);

void sc26c92_rx_init(struct sc26c92_port *port);
void sc26c92_rx_set_modes(struct sc26c92_port *port);
void sc26c92_rx_switch(struct sc26c92_port *port, bool on);
bool sc26c92_rx_interrupt(struct sc26c92_port *port, bool pending, sc26c92_top_up_fn *top_up);
void sc26c92_rx_hand_over(struct sc26c92_port *port);
void sc26c92_rx_collect(struct sc26c92_port *port);
void sc26c92_rx_drain(struct sc26c92_port *port);
void sc26c92_rx_mute(struct sc26c92_port *port, bool muted);

static inline void sc26c92_rx_exit(struct sc26c92_rx *rx)
{
	hrtimer_cancel(&rx->timer);
}

static inline void sc26c92_rx_use_backlog(struct sc26c92_rx *rx, struct sc26c92_backlog *backlog)
{
	rx->backlog = backlog;
}

static inline bool sc26c92_rx_has_backlog(struct sc26c92_rx *rx)
{
	return SC26C92_WITH_CONSOLE && rx->backlog && !kfifo_is_empty(&rx->backlog->entries);
}

/* sc26c92_rx_set_modes() must follow. */
static inline void sc26c92_rx_heed_xoff(struct sc26c92_rx *rx, bool ixon)
{
	rx->ixon = ixon;
}

/* Whether the receiver should be enabled. In multidrop it hears addresses even if not. */
static inline bool sc26c92_rx_listens(const struct sc26c92_rx *rx)
{
	return !SC26C92_WITH_MULTIDROP || !rx->filtering || rx->addressed;
}

#endif
