// SPDX-License-Identifier: GPL-2.0
/* Tests a board's SC26C92 ports, and says what is wrong in the board's terms. */
#include <getopt.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "selftest.h"

enum wiring { NONE, PLUG, CABLE };

static const char usage[] =
	"usage: sc26c92-selftest [--quick] [--plug] [PORT...]\n"
	"       sc26c92-selftest [--quick] --cable [PORT PORT]...\n"
	"       sc26c92-selftest --census [--plug] PORT\n"
	"\n"
	"Tests each PORT, or each port of the driver, in internal loopback, and prints TAP.\n"
	"\n"
	"  --quick  leave out the rates, the formats and break\n"
	"  --plug   each port also has a plug: TxD to RxD, RTS to CTS, DTR to DSR and DCD\n"
	"  --cable  each pair of ports is also joined by a null-modem cable or an RS-485 bus\n"
	"  --census tests nothing, but asks the chip what its data sheet leaves open\n"
	"\n"
	"The exit status is 0 if all is well, 1 after a failure, and 2 for wrong usage.\n";

volatile sig_atomic_t stopping;

static void stop(int number)
{
	stopping = number;
}

static void catch_signals(void)
{
	static const int numbers[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM };
	struct sigaction action = { .sa_handler = stop };

	for (unsigned int i = 0; i < ARRAY_SIZE(numbers); i++)
		sigaction(numbers[i], &action, NULL);
}

/* What a report needs to say which machine it is about */
static void describe_system(void)
{
	FILE *ports = fopen("/proc/tty/driver/sc26c92", "r");
	struct utsname system;
	char line[256];

	uname(&system);
	tap_note("Linux %s on %s", system.release, system.machine);
	while (ports && fgets(line, sizeof(line), ports))
		if (strstr(line, "uart:"))
			tap_note("%.*s", (int)strcspn(line, "\n"), line);
	if (ports)
		fclose(ports);
}

static void test_alone(struct port *port, const char *path, bool quick)
{
	*port = (struct port){ .path = path, .name = basename(path), .fd = -1 };
	if (stopping)
		return;
	if (port_claim(port))
		check_chip(port, quick);
	port_restore(port);
}

/* For a plug, @a and @b are the same. */
static void test_wiring(struct port *a, struct port *b)
{
	if (stopping)
		return;
	if (!a->works || !b->works) {
		tap_check(a, "wiring");
		tap_skip("%s does not work by itself", a->works ? b->name : a->name);
		return;
	}

	/* Raw at once: a port that echoes would answer the other. */
	port_open(a);
	port_set(a, BASE_BAUD, CS8);
	if (b != a) {
		port_open(b);
		port_set(b, BASE_BAUD, CS8);
	}

	check_wires(a, b);
	if (b != a) {
		check_wires(b, a);
		port_close(b);
	}

	port_restore(a);
	if (b != a)
		port_restore(b);
}

static int run_census(const char *path, bool has_plug)
{
	struct port port = { .path = path, .name = basename(path), .fd = -1 };

	catch_signals();
	setlinebuf(stdout);
	describe_system();
	return take_census(&port, has_plug);
}

/* Every port of the driver, by its parameter name=. If there is none, two that should be. */
static void find_ports(glob_t *found)
{
	FILE *parameter = fopen("/sys/module/sc26c92/parameters/name", "r");
	char name[32] = "ttySC", pattern[64];

	if (parameter) {
		if (fgets(name, sizeof(name), parameter))
			name[strcspn(name, "\n")] = '\0';
		fclose(parameter);
	}
	snprintf(pattern, sizeof(pattern), "/dev/%s[0-9]*", name);
	if (!glob(pattern, 0, NULL, found))
		return;

	/* So that opening them fails, and explains why */
	for (int line = 0; line < 2; line++) {
		snprintf(pattern, sizeof(pattern), "/dev/%s%d", name, line);
		glob(pattern, GLOB_NOCHECK | (line ? GLOB_APPEND : 0), NULL, found);
	}
}

static int wrong_usage(void)
{
	fputs(usage, stderr);
	return 2;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "plug", no_argument, NULL, PLUG },
		{ "cable", no_argument, NULL, CABLE },
		{ "quick", no_argument, NULL, 'q' },
		{ "census", no_argument, NULL, 'c' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	enum wiring wiring = NONE;
	const char *const *paths;
	bool quick = false, census = false;
	size_t count, group;
	glob_t found;
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		if (option == 'h')
			return fputs(usage, stdout) < 0;
		if (option == 'q')
			quick = true;
		else if (option == 'c')
			census = true;
		else if (option != '?' && wiring == NONE)
			wiring = option;
		else
			return wrong_usage();
	}

	paths = (const char *const *)argv + optind;
	count = argc - optind;
	if (census && (count != 1 || quick || wiring == CABLE))
		return wrong_usage();
	if (census)
		return run_census(paths[0], wiring == PLUG);
	if (!count) {
		find_ports(&found);
		paths = (const char *const *)found.gl_pathv;
		count = found.gl_pathc;
	}
	group = wiring == CABLE ? 2 : 1;
	if (count % group)
		return wrong_usage();

	catch_signals();
	setlinebuf(stdout);
	puts("TAP version 13");
	describe_system();

	for (size_t i = 0; i < count; i += group) {
		struct port ports[2];

		for (size_t n = 0; n < group; n++)
			test_alone(&ports[n], paths[i + n], quick);
		if (wiring != NONE)
			test_wiring(&ports[0], &ports[group - 1]);
	}
	return tap_end();
}
