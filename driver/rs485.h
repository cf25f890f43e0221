/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_RS485_H
#define SC26C92_RS485_H

#include <linux/serial.h>
#include <linux/workqueue.h>

/* Under the port's lock */
struct sc26c92_rs485 {
	/* A copy, because the core updates uart.rs485 only after rs485_config() */
	struct serial_rs485 config;
	struct work_struct format_work;
};

struct sc26c92_port;

int sc26c92_rs485_probe(struct sc26c92_port *port);

#endif
