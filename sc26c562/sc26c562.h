/* SPDX-License-Identifier: GPL-2.0 */
/* Locks, outermost first: a port's mutex, its uart_port's lock, the chip's omr_lock */
#ifndef SC26C562_H
#define SC26C562_H

#include <linux/device.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/mutex.h>
#include <linux/platform_device.h>
#include <linux/serial_core.h>
#include <linux/workqueue.h>

#include "../driver/compat.h"
#include "sc26c562_regs.h"

#define SC26C562_NR_CHANNELS	2
#define SC26C562_NOMINAL_HZ	14745600
/* The power-up map may have only 4 places, so the ready bits decide. */
#define SC26C562_MAX_FIFO	16

enum { SC26C562_RTXC, SC26C562_TRXC, SC26C562_NR_CLOCK_PINS };

struct sc26c562_chip;

/* The registers that may change only while the channel is stopped */
struct sc26c562_mode {
	u8 cmr1, cmr2, tpr, ttr, rpr, rtr;
};

struct sc26c562_port {
	struct uart_port uart;
	struct sc26c562_chip *chip;
	unsigned int channel;

	/* The board */
	bool present;
	bool has_rtscts;
	u8 pcr;
	u8 dtr;				/* its bit in OMR, or 0 */
	unsigned long pin_hz[SC26C562_NR_CLOCK_PINS];

	u8 omr;				/* under the chip's omr_lock */

	/* Serializes changes of mode. What follows changes under both it and the port's lock. */
	struct mutex mutex;
	struct work_struct loop_work;
	bool open;
	bool running;			/* the mode is programmed, and the channel enabled */
	bool tx_held;
	struct sc26c562_mode mode;
	u64 frame_ns;

	/* Under the port's lock */
	u8 ier;
	bool wants_loop;
	bool rx_on;
	bool rx_ignored;
	bool break_pending;
	bool cts_may_hold;		/* bytes were loaded while CTS gated the transmitter */
	u8 data_mask;
	ktime_t tx_done;		/* when all that was loaded will have left */
};

struct sc26c562_chip {
	struct device *dev;
	void __iomem *base;
	resource_size_t mapbase;
	u32 reg_shift;
	int irq;
	unsigned long x1_hz;
	raw_spinlock_t omr_lock;
	struct sc26c562_port ports[SC26C562_NR_CHANNELS];
};

/* Declares port, which is each channel in turn, present or not */
#define sc26c562_for_each_port(chip) \
	for (struct sc26c562_port *port = (chip)->ports, *__end = port + SC26C562_NR_CHANNELS; \
	     port < __end; port++)

static inline struct sc26c562_port *to_sc26c562_port(struct uart_port *uart)
{
	return container_of(uart, struct sc26c562_port, uart);
}

static inline u8 sc26c562_read(struct sc26c562_port *port, unsigned int reg)
{
	return readb(port->uart.membase + (reg << port->uart.regshift));
}

static inline void sc26c562_write(struct sc26c562_port *port, unsigned int reg, u8 value)
{
	writeb(value, port->uart.membase + (reg << port->uart.regshift));
}

static inline u8 sc26c562_read_gsr(struct sc26c562_chip *chip)
{
	return sc26c562_read(&chip->ports[0], SC26C562_GSR);
}

static inline bool sc26c562_loop_is_pending(struct sc26c562_port *port)
{
	return port->wants_loop != !!(port->mode.cmr2 & CMR2_LOCAL_LOOP);
}

/* sc26c562_board.c */
int sc26c562_board_read(struct sc26c562_chip *chip, struct platform_device *pdev);

/* sc26c562_chip.c */
int sc26c562_chip_probe(struct sc26c562_chip *chip);
void sc26c562_note(struct sc26c562_port *port, const char *text);
void sc26c562_command(struct sc26c562_port *port, u8 command);
void sc26c562_update_ier(struct sc26c562_port *port, u8 bits, bool on);
void sc26c562_update_omr(struct sc26c562_port *port, u8 mask, u8 bits);
void sc26c562_discard_tx(struct sc26c562_port *port);
void sc26c562_channel_start(struct sc26c562_port *port, const struct sc26c562_mode *mode);

/* sc26c562_data.c */
irqreturn_t sc26c562_interrupt(int irq, void *data);
unsigned int sc26c562_receive(struct sc26c562_port *port);
void sc26c562_start_tx(struct uart_port *uart);
bool sc26c562_tx_idle(struct sc26c562_port *port);
bool sc26c562_tx_stalled(struct sc26c562_port *port);
bool sc26c562_tx_drain(struct sc26c562_port *port);

/* sc26c562_port.c */
extern const struct uart_ops sc26c562_uart_ops;

/* sc26c562_termios.c */
void sc26c562_set_termios(struct uart_port *uart, struct ktermios *termios,
			  const struct ktermios *old);
void sc26c562_break_ctl(struct uart_port *uart, int on);
void sc26c562_loop_work(struct work_struct *work);

/* sc26c562_gpio.c */
#ifdef CONFIG_GPIOLIB
int sc26c562_gpio_probe(struct sc26c562_chip *chip);
#else
static inline int sc26c562_gpio_probe(struct sc26c562_chip *chip)
{
	return 0;
}
#endif

#endif
