/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_TX_H
#define SC26C92_TX_H

#include <linux/hrtimer.h>
#include <linux/kfifo.h>

#include "regs.h"
#include "spin.h"
#include "types.h"

/* Documentation/architecture.rst has the diagram. */
enum __packed sc26c92_tx_state {
	SC26C92_TX_IDLE,	/* nothing to wait for; an RS-485 bus is free */
	SC26C92_TX_SENDING,	/* waiting for the FIFO to run empty */
	SC26C92_TX_BREAK,
	/* RS-485 only */
	SC26C92_TX_BEFORE,	/* the bus is taken; waiting out the delay before sending */
	SC26C92_TX_DRAINING,	/* the last character is in the shift register */
	SC26C92_TX_AFTER,	/* all is sent; waiting out the delay after sending */
};

/* What, besides an interrupt, ends the present state */
enum __packed sc26c92_tx_wait {
	SC26C92_TX_NO_WAIT,
	SC26C92_TX_TIMER,
	SC26C92_TX_TIMEOUT,	/* the timer, set so late that only a stuck chip meets it */
	SC26C92_TX_SPIN_QUEUED,
	SC26C92_TX_SPIN,
};

/* Where a character waits for CTS. The sheets do not say, so the first that is saved shows it. */
enum __packed sc26c92_tx_hold {
	SC26C92_HOLD_UNKNOWN,
	SC26C92_HOLD_ON_TRIAL,
	SC26C92_HOLD_IN_FIFO,
	SC26C92_HOLD_IN_SHIFTER,
};

/* A multidrop address, to be sent once @position bytes have left the tty's buffer */
struct sc26c92_address {
	u16 position;
	u8 address;
};

/* Under the port's lock */
struct sc26c92_tx {
	enum sc26c92_tx_state state;
	enum sc26c92_tx_wait wait;
	bool on;		/* the tty's buffer may be read */
	bool flushed;		/* the FIFO holds flushed bytes */
	bool auto_cts;		/* what MR2[4] is to be once they are gone */
	bool isr_stale;		/* a load may have come after the handler read ISR */
	bool unused;		/* nothing was loaded since an enable that left TxEMT clear */
	bool may_release;	/* the settings let MR2[5] free an RS-485 bus */
	enum sc26c92_tx_hold hold;
	u16 pauses;		/* calls of sc26c92_tx_pause() that are not yet undone */

	int spin_left_us;
	struct hrtimer timer;
	ktime_t cts_doubted;	/* since when the handler's view of CTS may be out of date */
	struct sc26c92_spinner spinner;

	/* The last bytes loaded, since the FIFO cannot be read */
	u8 history[2 * SC26C92_MAX_FIFO];
	unsigned int nr_loaded;
	/* Bytes that CTS held when the transmitter was stopped. They go first. */
	u8 saved[SC26C92_MAX_FIFO + 1];
	u8 nr_saved;
	u8 doubted;		/* on trial: the byte that the shift register may have held */

	/* RS-485 */
	bool half_duplex;	/* the mode that @state belongs to */
	bool chip_releases;	/* the transmitter is disabled, and MR2[5] will free the bus */
	bool ending_break;
	bool no_echo;		/* the last frame had none */
	u16 position;		/* bytes taken from the tty's buffer; it wraps */
	unsigned int loaded_at_mute;	/* @nr_loaded then */
	unsigned int loaded_at_check;	/* or when a trial began */
	ktime_t end_due;	/* when the last character should be over, or held bytes settled */
	DECLARE_KFIFO(addresses, struct sc26c92_address, 16);
};

struct sc26c92_port;

/* These may sleep. */
void sc26c92_tx_init(struct sc26c92_port *port);
int sc26c92_tx_pause(struct sc26c92_port *port, unsigned int task_state);
void sc26c92_tx_break(struct sc26c92_port *port, bool on);

/* These need the port's lock. */
void sc26c92_tx_set_modes(struct sc26c92_port *port, u8 mr2);
void sc26c92_tx_start(struct sc26c92_port *port);
void sc26c92_tx_interrupt(struct sc26c92_port *port, u8 isr);
bool sc26c92_tx_top_up(struct sc26c92_port *port, bool again);
void sc26c92_tx_flush(struct sc26c92_port *port);
void sc26c92_tx_abort(struct sc26c92_port *port);
bool sc26c92_tx_empty(struct sc26c92_port *port);

static inline void sc26c92_tx_exit(struct sc26c92_tx *tx)
{
	if (!SC26C92_WITH_MODEM)
		return;
	hrtimer_cancel(&tx->timer);
	sc26c92_spin_flush();
}

/* Whether the tty's buffer may be read */
static inline void sc26c92_tx_switch(struct sc26c92_tx *tx, bool on)
{
	tx->on = on;
}

/* Call for each byte that is written to the FIFO. */
static inline void sc26c92_tx_record(struct sc26c92_tx *tx, u8 ch)
{
	if (SC26C92_WITH_MODEM)
		tx->history[tx->nr_loaded++ % ARRAY_SIZE(tx->history)] = ch;
	tx->isr_stale = true;
	tx->unused = false;
}

/* Call with SR, after enabling an empty transmitter. Some sheets promise only TxRDY then. */
static inline void sc26c92_tx_enabled(struct sc26c92_tx *tx, u8 sr)
{
	tx->unused = !(sr & SR_TXEMT);
}

/* The bit of SR that shows an empty transmitter */
static inline u8 sc26c92_tx_empty_bit(const struct sc26c92_tx *tx)
{
	return tx->unused ? SR_TXRDY : SR_TXEMT;
}

/* Queues @address behind the @waiting bytes in the tty's buffer. */
static inline void sc26c92_tx_queue_address(struct sc26c92_tx *tx, u8 address, u32 waiting)
{
	struct sc26c92_address next = { .position = tx->position + waiting, .address = address };

	kfifo_put(&tx->addresses, next);
}

static inline void sc26c92_tx_forget_addresses(struct sc26c92_tx *tx)
{
	kfifo_reset(&tx->addresses);
}

#endif
