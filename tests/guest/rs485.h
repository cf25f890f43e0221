/* SPDX-License-Identifier: GPL-2.0 */
/* RS-485 settings, and a transmission as the line tester saw it */
#ifndef RS485_H
#define RS485_H

#include "port.h"
#include "tester.h"

#define RS485_PLAIN	(SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND)
#define RS485_INVERTED	(SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND)

#define BURST_CHARS	256

struct serial_rs485 rs485_get(int fd);
void rs485_apply(int fd, struct serial_rs485 config);
void rs485_set(int fd, unsigned int flags, unsigned int before_ms, unsigned int after_ms);

/* What was heard on the bus, and how the enable moved around it */
struct burst {
	size_t count;
	struct tester_char chars[BURST_CHARS];
	size_t edges;
	int64_t lead_ns;	/* from the first edge to the first start bit */
	int64_t lag_ns;		/* from the end of the last stop bit to the last edge */
};

/* Takes all that the tester holds of @port and of the watched pin @enable. */
struct burst burst_take(int port, int enable);
/* Whether it was exactly these bytes, without a flag. If not, it says how not. */
bool burst_is(const struct burst *burst, const void *data, size_t len);

#endif
