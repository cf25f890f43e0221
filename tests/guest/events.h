/* SPDX-License-Identifier: GPL-2.0 */
/* Counting the kernel's trace events that name a function of the serial driver */
#ifndef EVENTS_H
#define EVENTS_H

#include <stdint.h>

/* Starts recording events, named as in tracefs' set_event. */
void events_begin(const char *names);
/* Stops, and counts the events that name the driver's module. */
uint64_t events_of_driver(void);

#endif
