/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The newest kernel's interfaces on older kernels, for which Kbuild sets the HAVE_
 * macros; and the workarounds that have to reach into the serial core.
 */
#ifndef SC26C92_COMPAT_H
#define SC26C92_COMPAT_H

#include <linux/cleanup.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/kfifo.h>
#include <linux/ratelimit.h>
#include <linux/serial_core.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/tty.h>
#include <linux/workqueue.h>

#ifndef HAVE_PORT_LOCK_GUARD
DEFINE_LOCK_GUARD_1(uart_port_lock_irqsave, struct uart_port,
		    uart_port_lock_irqsave(_T->lock, &_T->flags),
		    uart_port_unlock_irqrestore(_T->lock, _T->flags),
		    unsigned long flags)
#endif

#ifdef HAVE_UART_FIFO_OUT
static inline unsigned int uart_xmit_pending(struct uart_port *uart)
{
	return kfifo_len(&uart->state->port.xmit_fifo);
}
#else
static inline unsigned int uart_xmit_pending(struct uart_port *uart)
{
	return uart_circ_chars_pending(&uart->state->xmit);
}

static inline unsigned int uart_fifo_out(struct uart_port *uart, u8 *bytes, unsigned int room)
{
	struct circ_buf *xmit = &uart->state->xmit;
	unsigned int count = min(room, uart_xmit_pending(uart));

	for (unsigned int i = 0; i < count; i++) {
		bytes[i] = xmit->buf[xmit->tail];
		uart_xmit_advance(uart, 1);
	}
	return count;
}

#define uart_fifo_get(uart, ch)	uart_fifo_out(uart, ch, 1)
#endif

#ifndef HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#ifndef HAVE_TIMER_DELETE_SYNC
#define timer_delete_sync	del_timer_sync
#endif

#ifndef HAVE_LINK_WAIT_REMOVAL
/* These kernels have no queue of their own for it. */
#define device_link_wait_removal()	__flush_workqueue(system_long_wq)
#endif

/* Before 6.9 there is no work queue in softirq context, and a thread has to do. */
#ifndef HAVE_BH_WORKQUEUE
#define system_bh_highpri_wq	system_highpri_wq
#endif

#ifndef kzalloc_obj
#define kzalloc_obj(object)	kzalloc(sizeof(object), GFP_KERNEL)
#endif

/* What a gpio_chip's set() and set_multiple() return */
#ifdef HAVE_GPIO_SET_INT
#define gpio_set_result		int
#define GPIO_SET_DONE		0
#else
#define gpio_set_result		void
#define GPIO_SET_DONE
#endif

/* Linux 6.1 crashes on gpio_chip.names once any GPIO chip has been removed while in use. */
#if defined(HAVE_ARCH_NR_GPIOS) && defined(CONFIG_GPIOLIB)
#include <linux/gpio.h>

static inline bool gpio_names_are_safe(void)
{
	for (unsigned int number = 0; number < ARCH_NR_GPIOS; number++) {
		struct gpio_desc *desc = gpio_to_desc(number);

		if (desc && !gpiod_to_chip(desc))
			return false;
	}
	return true;
}
#else
static inline bool gpio_names_are_safe(void) { return true; }
#endif

/* uart_register_driver() leaves the tty driver without an owner, and rmmod frees open ports. */
static inline void uart_driver_hold_module(struct uart_driver *driver)
{
	driver->tty_driver->owner = driver->owner;
}

/* The core initialises the lock only when the port is added, after its pins need a level. */
#define uart_init_lock_early(uart)	spin_lock_init(&(uart)->lock)

/*
 * The core looks at CTS again after set_termios(), but not if UPSTAT_AUTOCTS changes
 * for RS-485 or TIOCM_LOOP. Output would stay stopped for ever, or ignore CTS.
 */
static inline void uart_recheck_cts(struct uart_port *uart, bool cts)
{
	uart->hw_stopped = uart_softcts_mode(uart) && !cts;
}

/*
 * The core runs each handler of a shared line once, which loses edges, and has no way to
 * ask who shares it. In a handler the list is safe to walk: free_irq() waits for them all.
 * This declares the variable "action".
 */
#define for_each_irq_action(data)							\
	for (struct irqaction *action = READ_ONCE(irq_data_to_desc(data)->action); action;	\
	     action = READ_ONCE(action->next))

/* The one level that dmesg has and a console does not show. dev_dbg() would reach neither. */
#define LEVEL_DMESG_ONLY	KERN_DEBUG

/* An ordinary limit tells the console how many messages it has suppressed. */
#define QUIET_RATELIMIT_INIT								\
	RATELIMIT_STATE_INIT_FLAGS(limit, DEFAULT_RATELIMIT_INTERVAL, DEFAULT_RATELIMIT_BURST,	\
				   RATELIMIT_MSG_ON_RELEASE)

/* A console's tty outlasts its last close, and older kernels remove its port without a shutdown. */
static inline void uart_shutdown_leftover(struct uart_port *uart)
{
	struct tty_port *tty_port = &uart->state->port;

	uart->ops->shutdown(uart);
	tty_port_set_initialized(tty_port, false);
	tty_port_free_xmit_buf(tty_port);
}

#endif
