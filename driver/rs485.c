// SPDX-License-Identifier: GPL-2.0
/* TIOCSRS485, and the same settings from the firmware. tx.c and rx.c act on them. */
#include <linux/devm-helpers.h>
#include <linux/tty.h>

#include "../sc26c92.h"

#define MULTIDROP_FLAGS	(SER_RS485_ADDRB | SER_RS485_ADDR_RECV | SER_RS485_ADDR_DEST)

static const struct serial_rs485 supported = {
	.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND |
		 SER_RS485_RX_DURING_TX |
		 (SC26C92_WITH_MULTIDROP ? MULTIDROP_FLAGS : 0),
	.delay_rts_before_send = 1,
	.delay_rts_after_send = 1,
};

/* Enters or leaves multidrop once the wire is idle. Until then nothing more is loaded. */
static void change_format(struct work_struct *work)
{
	struct sc26c92_port *port = container_of(work, struct sc26c92_port, rs485.format_work);

	sc26c92_tx_pause(port, TASK_IDLE);

	guard(port_lock)(port);
	if (port->line.running)
		sc26c92_line_set(port, port->line.cflag, NULL, true);
	sc26c92_tx_resume(port);
}

static int sc26c92_rs485_config(struct uart_port *uart, struct ktermios *termios,
				struct serial_rs485 *config)
{
	struct sc26c92_port *port = to_sc26c92_port(uart);
	/* With no termios, the core only repeats the present setting. */
	bool new_address = SC26C92_WITH_MULTIDROP && termios && port->tx.on &&
			   config->flags & SER_RS485_ADDR_DEST;
	tcflag_t cflag;

	if (new_address && kfifo_is_full(&port->tx.addresses))
		return -EBUSY;

	if (config->flags & SER_RS485_ENABLED && !sc26c92_rs485_on(port) &&
	    !sc26c92_is_wired(port, SC26C92_RTS))
		sc26c92_warn_later(&port->log, SC26C92_WARN_NO_ENABLE);

	/* What has arrived so far belongs to the old settings. */
	sc26c92_rx_drain(port);
	port->rs485.config = *config;
	if (termios)
		sc26c92_report_addressing(termios, sc26c92_multidrop_wanted(port));
	if (new_address)
		sc26c92_tx_queue_address(&port->tx, config->addr_dest, uart_xmit_pending(uart));

	/* This call may not sleep, so a work item does any waiting for the wire. */
	cflag = termios ? termios->c_cflag : port->line.cflag;
	if (!port->line.running)
		sc26c92_line_update_modes(port);
	else if (!sc26c92_line_set(port, cflag, NULL, false))
		queue_work(system_long_wq, &port->rs485.format_work);
	sc26c92_poll_start(port->chip);
	return 0;
}

int sc26c92_rs485_probe(struct sc26c92_port *port)
{
	struct uart_port *uart = &port->uart;
	struct device *dev = port->chip->dev;
	int err;

	uart->rs485_config = sc26c92_rs485_config;
	uart->rs485_supported = supported;
	if (port->type->lacks_multidrop)
		uart->rs485_supported.flags &= ~MULTIDROP_FLAGS;
	err = uart_get_rs485_mode(uart);
	if (err)
		return dev_err_probe(dev, err, "port %c: cannot get its RS-485 GPIOs\n",
				     'A' + port->channel);

	/* Known this early, the enable's very first level is the idle one. */
	if (uart->rs485.flags & SER_RS485_ENABLED)
		port->rs485.config = uart->rs485;
	return devm_work_autocancel(dev, &port->rs485.format_work, change_format);
}
