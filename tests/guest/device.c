// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "device.h"
#include "port.h"

bool device_is_bound(void)
{
	return !access(DRIVER DEVICE, F_OK);
}

bool device_works(void)
{
	int a = port_open(PORT_A, 9600, "8N1"), b = port_open(PORT_B, 9600, "8N1");
	bool good = port_exchange(a, b, 16);

	close(a);
	close(b);
	/* The tty lets go of the module in a work item. */
	sleep_ns(10 * MS);
	return good;
}
