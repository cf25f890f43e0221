// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "events.h"
#include "system.h"

#define TRACING	"/sys/kernel/tracing/"

void events_begin(const char *names)
{
	if (shell("cd " TRACING "; : >trace; echo %s >set_event; echo 1 >tracing_on", names))
		errx(1, "cannot trace %s", names);
}

/* Returns how many lines hold @text, and the number of the @first. */
static uint64_t search(const char *text, int *first)
{
	uint64_t total = 0;
	char line[512];
	FILE *trace;

	file_write(TRACING "tracing_on", "0");
	trace = fopen(TRACING "trace", "r");
	if (!trace)
		err(1, "the trace");

	for (int number = 1; fgets(line, sizeof(line), trace); number++)
		if (strstr(line, text) && !total++)
			*first = number;
	fclose(trace);
	shell(": >" TRACING "set_event");
	return total;
}

uint64_t events_count(const char *text)
{
	int first;

	return search(text, &first);
}

int events_find(const char *text)
{
	int first = 0;

	search(text, &first);
	return first;
}

uint64_t events_of_driver(void)
{
	return events_count("[sc26c92]") + events_count("[sccnxp]");
}
