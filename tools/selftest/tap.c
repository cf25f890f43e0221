// SPDX-License-Identifier: GPL-2.0
/* Results, in the Test Anything Protocol */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "selftest.h"

static unsigned int checks, failures, skips;
static char title[128];
static bool quiet;

/* From now on, a check that passes says nothing. */
void tap_quiet(void)
{
	quiet = true;
}

void tap_check(const struct port *port, const char *name)
{
	snprintf(title, sizeof(title), "%s: %s", port->name, name);
}

/* A check that a signal has cut short proves nothing, and says nothing. */
static void say(const char *verdict, const char *joint, const char *format, va_list args)
{
	char text[512], *rest = text;

	if (stopping)
		return;
	if (verdict)
		printf("%s %u - %s", verdict, ++checks, title);
	vsnprintf(text, sizeof(text), format, args);
	printf("%s%s\n", joint, strsep(&rest, "\n"));
	while (rest)
		printf("# %s\n", strsep(&rest, "\n"));
}

bool tap_pass(void)
{
	if (!stopping && !quiet)
		printf("ok %u - %s\n", ++checks, title);
	return !stopping;
}

bool tap_fail(const char *format, ...)
{
	va_list args;

	failures++;
	va_start(args, format);
	say("not ok", "\n# ", format, args);
	va_end(args);
	return false;
}

bool tap_skip(const char *format, ...)
{
	va_list args;

	skips++;
	va_start(args, format);
	say("ok", " # SKIP ", format, args);
	va_end(args);
	return false;
}

void tap_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say(NULL, "# ", format, args);
	va_end(args);
}

/* Returns the exit status. */
int tap_end(void)
{
	if (stopping) {
		puts("Bail out! Interrupted; the ports' settings are restored.");
		return 128 + stopping;
	}
	printf("1..%u\n# %u passed, %u failed, %u skipped\n", checks, checks - failures - skips,
	       failures, skips);
	return !!failures;
}
