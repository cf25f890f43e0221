/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's trace events */
#ifndef EVENTS_H
#define EVENTS_H

#include <stdint.h>

/* Starts recording events, named as in tracefs' set_event. */
void events_begin(const char *names);
/* Stops, and counts the events that name the driver's module. */
uint64_t events_of_driver(void);
/* Stops, and counts the events that hold @text. */
uint64_t events_count(const char *text);
/* Stops, and returns the line of the trace that first holds @text, or 0. */
int events_find(const char *text);

#endif
