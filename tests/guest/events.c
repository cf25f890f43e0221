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

uint64_t events_of_driver(void)
{
	uint64_t total = 0;
	char line[512];
	FILE *trace;

	file_write(TRACING "tracing_on", "0");
	trace = fopen(TRACING "trace", "r");
	if (!trace)
		err(1, "%s", __func__);

	while (fgets(line, sizeof(line), trace))
		total += strstr(line, "[sc26c92]") || strstr(line, "[sccnxp]");
	fclose(trace);
	shell(": >" TRACING "set_event");
	return total;
}
