/* SPDX-License-Identifier: GPL-2.0 */
/* The default board's chip as a device, for tests that take it away */
#ifndef DEVICE_H
#define DEVICE_H

#include <stdbool.h>
#include <stddef.h>

#define DEVICE	"c000000.serial"
#define DRIVER	"/sys/bus/platform/drivers/sc26c92/"

struct device_write {
	unsigned char reg, value;
};

bool device_is_bound(void);
/* Writes registers behind the driver's back, as firmware would. */
bool device_poke(const struct device_write *writes, size_t count);
/* Opens both ports, sends a little each way over the null modem, and closes them. */
bool device_works(void);

#endif
