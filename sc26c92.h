/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The chip and the port. Each member is written only by the file in driver/
 * that has its name, or that its comment names.
 *
 * Locks, outermost first:
 *
 * chip->mutex	  the oscillator's users, the lines' users and the rate plan.
 *		  Nothing waits for a line while it holds this.
 * uart.lock	  one port's state. Nothing waits for the second port's lock.
 * irq.lock, poll.lock, inputs.lock
 *		  each its own structure; never two of them at once
 * hw.lock	  the shadows, the MR pointers and the command registers
 * hw.bus_lock	  one access, on a board that needs a recovery time
 *
 * The last five are raw, because GPIO and irq_chip calls take them.
 */
#ifndef SC26C92_H
#define SC26C92_H

#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/kgdb.h>
#include <linux/mutex.h>
#include <linux/serial_core.h>

#include "driver/compat.h"
#include "driver/regs.h"

#include "driver/board.h"
#include "driver/chip.h"
#include "driver/console.h"
#include "driver/gpio.h"
#include "driver/hw.h"
#include "driver/inputs.h"
#include "driver/irq.h"
#include "driver/line.h"
#include "driver/lock.h"
#include "driver/log.h"
#include "driver/modem.h"
#include "driver/pins.h"
#include "driver/pm.h"
#include "driver/poll.h"
#include "driver/rs485.h"
#include "driver/rx.h"
#include "driver/termios.h"
#include "driver/tx.h"
#include "driver/types.h"

#define SC26C92_NAME	"sc26c92"

struct sc26c92_port {
	/* ports.c */
	struct uart_port uart;
	struct sc26c92_chip *chip;
	struct sc26c92_port *next;
	/* Short cuts into @chip, which save a small CPU a multiplication at each use */
	const struct sc26c92_type *type;
	const struct sc26c92_wire *wires;
	const u8 *mr;
	char name[16];
	u8 channel;

	u8 user_trigger;		/* sysfs.c: rx_trig_bytes, or 0 */
	u8 test_mode;			/* debugfs.c: MR2[7:6] */
	struct sc26c92_rates rates;	/* termios.c */
	struct sc26c92_line line;
	struct sc26c92_rx rx;
	struct sc26c92_tx tx;
	struct sc26c92_modem modem;
	struct sc26c92_rs485 rs485;
	struct sc26c92_console_state console;
	struct sc26c92_log log;
	struct work_struct close_work;	/* ops.c */
	unsigned long lock_flags;	/* whoever holds uart.lock through lock.c */
};

struct sc26c92_chip {
	/* sc26c92.c */
	struct device *dev;
	const struct sc26c92_type *type;
	struct uart_driver *uart_driver;
	struct mutex mutex;		/* see the top of this file */

	struct sc26c92_board board;
	struct sc26c92_pins pins;
	struct sc26c92_hw hw;
	u8 oscillator_users;		/* chip.c */
	bool tx_isr_is_txrdy;		/* chip.c: it promises one free place, not all */
	bool break_flag_stays;		/* chip.c: SR[7] outlasts its byte, until command 4 */
	struct sc26c92_pm pm;
	struct sc26c92_inputs inputs;
	struct sc26c92_irq irq;
	struct sc26c92_poll poll;
	struct sc26c92_edges edges;	/* gpio.c */

	struct sc26c92_port *first_port;	/* ports.c: those that the board has not disabled */
	struct sc26c92_port ports[SC26C92_NR_CHANNELS];
};

static inline struct sc26c92_port *to_sc26c92_port(struct uart_port *uart)
{
	return container_of(uart, struct sc26c92_port, uart);
}

/* Both declare the variable "port". Firmware may use a channel that is no port of ours. */
#define sc26c92_for_each_port(duart) \
	for (struct sc26c92_port *port = (duart)->first_port; port; port = port->next)
#define sc26c92_for_each_channel(duart) \
	for (struct sc26c92_port *port = (duart)->ports, *__end = port + 2; port < __end; port++)

/* A panic, an oops or kgdb may have stopped the holder of any lock. */
static inline bool sc26c92_in_crash(void)
{
	return oops_in_progress || in_dbg_master();
}

static inline bool sc26c92_board_needs_oscillator(const struct sc26c92_chip *chip)
{
	return chip->board.owns_timer || chip->pins.clock_output;
}

static inline bool sc26c92_may_power_down(const struct sc26c92_chip *chip)
{
	return chip->board.allows_power_down && !sc26c92_board_needs_oscillator(chip);
}

/* Where the board lets it stop, the oscillator runs while it has a user. */
static inline void sc26c92_use_oscillator(struct sc26c92_chip *chip, bool use)
{
	lockdep_assert_held(&chip->mutex);

	if ((use ? !chip->oscillator_users++ : !--chip->oscillator_users) &&
	    sc26c92_may_power_down(chip))
		sc26c92_switch_oscillator(chip, use);
}

static inline u32 sc26c92_x1_cycles_us(const struct sc26c92_chip *chip, u32 cycles)
{
	return DIV_ROUND_UP(cycles * MSEC_PER_SEC, chip->board.clocks.x1_hz / MSEC_PER_SEC);
}

/* A character in the format of these mode registers, in sixteenths of a bit */
static inline unsigned int sc26c92_char_16ths(const struct sc26c92_type *type, u8 mr1, u8 mr2)
{
	unsigned int bits = 1 + 5 + (mr1 & MR1_BITS), stop = mr2 & MR2_STOP;
	bool lengthened = !(mr1 & MR1_BITS) && type->lengthens_5bit_stop;

	if ((mr1 & MR1_PARITY_MODE) != MR1_NO_PARITY)
		bits++;
	return 16 * bits + 9 + stop + (stop > MR2_STOP_1 || lengthened ? 8 : 0);
}

/* Waits for a running handler. Nothing may need polling any more. */
static inline void sc26c92_sync_handler(struct sc26c92_chip *chip)
{
	if (chip->board.irq)
		synchronize_irq(chip->board.irq);
	hrtimer_cancel(&chip->poll.timer);
}

static inline void sc26c92_port_unlock_and_sysrq(struct sc26c92_port *port)
{
	uart_unlock_and_check_sysrq_irqrestore(&port->uart, port->lock_flags);
}

/* hw.c's functions, for a port */

static inline u8 sc26c92_shadow(const struct sc26c92_chip *chip, enum sc26c92_shadow shadow)
{
	return READ_ONCE(chip->hw.shadows[shadow]);
}

static inline unsigned int sc26c92_channel_reg(unsigned int channel, unsigned int reg)
{
	return channel * SC26C92_CHANNEL_STRIDE + reg;
}

static inline u8 sc26c92_port_read(struct sc26c92_port *port, unsigned int reg)
{
	return sc26c92_read(port->chip, sc26c92_channel_reg(port->channel, reg));
}

static inline void sc26c92_port_write(struct sc26c92_port *port, unsigned int reg, u8 value)
{
	sc26c92_write(port->chip, sc26c92_channel_reg(port->channel, reg), value);
}

static inline void sc26c92_port_command(struct sc26c92_port *port, u8 command)
{
	sc26c92_command(port->chip, port->channel, command);
}

/* Lets a channel in reset transmit, with TxD held high. */
static inline void sc26c92_loopback_begin(struct sc26c92_port *port, u8 csr)
{
	sc26c92_port_command(port, CR_POINT_MR1);
	sc26c92_port_write(port, SC26C92_MR, MR1_8N);
	sc26c92_port_write(port, SC26C92_MR, MR2_LOCAL_LOOP | MR2_STOP_1);
	sc26c92_port_write(port, SC26C92_CSR, csr);
	sc26c92_port_command(port, CR_TX_ENABLE);
}

static inline u8 sc26c92_mr(const struct sc26c92_port *port, unsigned int n)
{
	return READ_ONCE(port->mr[n]);
}

static inline void sc26c92_update_mr(struct sc26c92_port *port, unsigned int n, u8 mask, u8 value)
{
	sc26c92_update(port->chip, SC26C92_SHADOW_MR(port->channel, n), mask, value);
}

/* Undoes sc26c92_tx_pause(), under the port's lock. */
static inline void sc26c92_tx_resume(struct sc26c92_port *port)
{
	port->tx.pauses--;
	sc26c92_tx_start(port);
}

/* Flushed bytes stay behind CTS until they are gone, so it stays watched until then. */
static inline void sc26c92_watch_as_asked(struct sc26c92_port *port, tcflag_t cflag)
{
	if (port->tx.on)
		sc26c92_modem_watch(port, UART_ENABLE_MS(&port->uart, cflag) || port->tx.flushed);
}

/* These are constant where a Kconfig option is off, so that the compiler drops the feature. */

static inline bool sc26c92_rs485_on(const struct sc26c92_port *port)
{
	return SC26C92_WITH_RS485 && port->rs485.config.flags & SER_RS485_ENABLED;
}

static inline bool sc26c92_multidrop_wanted(const struct sc26c92_port *port)
{
	return SC26C92_WITH_MULTIDROP && port->rs485.config.flags & SER_RS485_ADDRB;
}

static inline bool sc26c92_in_multidrop(const struct sc26c92_port *port)
{
	return SC26C92_WITH_MULTIDROP &&
	       (sc26c92_mr(port, 1) & MR1_PARITY_MODE) == MR1_MULTIDROP;
}

static inline bool sc26c92_is_wired(const struct sc26c92_port *port, enum sc26c92_signal signal)
{
	const struct sc26c92_wire *wire = &port->wires[signal];

	return SC26C92_WITH_MODEM && (wire->gpio || wire->pin != SC26C92_NO_PIN);
}

static inline bool sc26c92_is_native(const struct sc26c92_port *port, enum sc26c92_signal signal)
{
	return SC26C92_WITH_MODEM && port->wires[signal].native;
}

/* Drives RTS or DTR. A set bit in OPR makes its pin low. */
static inline void sc26c92_drive(struct sc26c92_port *port, enum sc26c92_signal signal,
				 bool asserted)
{
	const struct sc26c92_wire *wire = &port->wires[signal];

	if (wire->gpio)
		gpiod_set_value(wire->gpio, asserted);
	else if (wire->pin != SC26C92_NO_PIN)
		sc26c92_update(port->chip, SC26C92_SHADOW_OPR, BIT(wire->pin),
			       asserted == wire->active_low ? 0xff : 0);
}

/* modem.c's outputs. In RS-485 mode RTS is the transmitter's. */
static inline void sc26c92_modem_set(struct sc26c92_port *port, unsigned int mctrl)
{
	if (!SC26C92_WITH_MODEM)
		return;

	port->modem.mctrl = mctrl;
	if (!sc26c92_rs485_on(port))
		sc26c92_drive(port, SC26C92_RTS, mctrl & TIOCM_RTS);
	sc26c92_drive(port, SC26C92_DTR, mctrl & TIOCM_DTR);
}

#endif
