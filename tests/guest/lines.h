/* SPDX-License-Identifier: GPL-2.0 */
/* The first chip's pins through the GPIO character device */
#ifndef LINES_H
#define LINES_H

#include <linux/gpio.h>
#include <stdint.h>

#define LINE_OP(n)	(n)
#define LINE_IP(n)	(8 + (n))

#define LINES_EDGES	(GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING | \
			 GPIO_V2_LINE_FLAG_EDGE_FALLING)

/* Requests @count lines from @first on. Returns a descriptor or a negative errno. */
int lines_request(unsigned int first, unsigned int count, uint64_t flags);
/* Bit 0 is the first line. Both return a negative errno on failure. */
int lines_set(int fd, uint64_t mask, uint64_t levels);
int lines_get(int fd, uint64_t mask);

#endif
