// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "device.h"
#include "port.h"
#include "system.h"
#include "tester.h"

bool device_is_bound(void)
{
	return !access(DRIVER DEVICE, F_OK);
}

bool device_poke(const struct device_write *writes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (shell("devmem %d 8 %d", BENCH_VIRT_BASE + writes[i].reg, writes[i].value))
			return false;
	return true;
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
