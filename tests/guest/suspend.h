/* SPDX-License-Identifier: GPL-2.0 */
/* System suspend, as s2idle */
#ifndef SUSPEND_H
#define SUSPEND_H

#include <stdint.h>

#include "port.h"

/* From the call of suspend(), every device sleeps between these two times. */
#define ASLEEP_FROM_NS	(2 * SECOND)
#define ASLEEP_UNTIL_NS	(3 * SECOND)

/* Sleeps until the RTC or something earlier wakes the system. Returns the time taken. */
uint64_t suspend(void);
/* Likewise, and the chip may be without power for a part of the sleep. */
uint64_t suspend_chip(int chip, bool loses_power);
/* Whether the port may wake the system */
void suspend_wake_on(int line, bool on);

#define NO_POWER_DOWN	"this chip's oscillator cannot be stopped"
bool can_power_down(void);

#endif
