// SPDX-License-Identifier: GPL-2.0
#include <err.h>

#include "rs485.h"

struct serial_rs485 rs485_get(int fd)
{
	struct serial_rs485 config;

	if (ioctl(fd, TIOCGRS485, &config))
		err(1, "TIOCGRS485");
	return config;
}

void rs485_apply(int fd, struct serial_rs485 config)
{
	if (ioctl(fd, TIOCSRS485, &config))
		err(1, "TIOCSRS485");
}

void rs485_set(int fd, unsigned int flags, unsigned int before_ms, unsigned int after_ms)
{
	rs485_apply(fd, (struct serial_rs485){
		.flags = flags,
		.delay_rts_before_send = before_ms,
		.delay_rts_after_send = after_ms,
	});
}

struct burst burst_take(int port, int enable)
{
	struct tester_edge edges[BURST_CHARS];
	struct burst burst = { };

	burst.count = tester_capture(port, burst.chars, BURST_CHARS);
	burst.edges = tester_edges(enable, edges, BURST_CHARS);
	if (burst.count && burst.edges) {
		burst.lead_ns = burst.chars[0].start_ns - edges[0].ns;
		burst.lag_ns = edges[burst.edges - 1].ns - burst.chars[burst.count - 1].end_ns;
	}
	return burst;
}

bool burst_is(const struct burst *burst, const void *data, size_t len)
{
	const unsigned char *bytes = data;

	if (burst->count != len) {
		warnx("%zu characters were heard, not %zu", burst->count, len);
		return false;
	}
	for (size_t i = 0; i < len; i++) {
		const struct tester_char *heard = &burst->chars[i];

		if (heard->data != bytes[i] || heard->flags & ~CHAR_NINTH) {
			warnx("character %zu is %#x with flags %#x, not %#x", i, heard->data,
			      heard->flags, bytes[i]);
			return false;
		}
	}
	return true;
}
