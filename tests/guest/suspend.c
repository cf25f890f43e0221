// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "suspend.h"
#include "system.h"
#include "tester.h"

#define ALARM	"/sys/class/rtc/rtc0/wakealarm"

static void must_write(const char *path, const char *text)
{
	int error = file_write(path, text);

	if (error)
		errx(1, "%s: %s", path, strerror(-error));
}

uint64_t suspend(void)
{
	uint64_t start = tester_now();

	must_write(ALARM, "0");
	must_write(ALARM, "+5");
	must_write("/sys/power/state", "freeze");
	return tester_now() - start;
}

uint64_t suspend_chip(int chip, bool loses_power)
{
	uint64_t now = tester_now();

	if (loses_power) {
		tester_fault_at(chip, FAULT_POWER_OFF, true, now + ASLEEP_FROM_NS);
		tester_fault_at(chip, FAULT_POWER_OFF, false, now + ASLEEP_UNTIL_NS);
	}
	return suspend();
}

void suspend_wake_on(int line, bool on)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/class/tty/ttySC%d/power/wakeup", line);
	must_write(path, on ? "enabled" : "disabled");
}

bool can_power_down(void)
{
	return chip()->powers_down;
}
