// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/klog.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

#include "system.h"

#define SYSLOG_ACTION_READ_ALL	3
#define SYSLOG_ACTION_CLEAR	5
#define LOG_BYTES		(1 << 19)

int shell(const char *format, ...)
{
	char *command;
	va_list args;
	int status;

	va_start(args, format);
	if (vasprintf(&command, format, args) < 0)
		err(1, "%s", __func__);
	va_end(args);

	fflush(NULL);
	status = system(command);
	free(command);
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

const char *file_read(const char *path_format, ...)
{
	static __thread size_t size;
	static __thread char *text;
	char path[256];
	va_list args;
	ssize_t len;
	FILE *file;

	va_start(args, path_format);
	vsnprintf(path, sizeof(path), path_format, args);
	va_end(args);

	file = fopen(path, "r");
	if (!file)
		return NULL;
	len = getdelim(&text, &size, '\0', file);
	if (len < 0 && ferror(file)) {
		fclose(file);
		return NULL;
	}
	fclose(file);

	if (len > 0 && text[len - 1] == '\n')
		text[len - 1] = '\0';
	return len > 0 ? text : "";
}

int file_write(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	int ret;

	if (fd < 0)
		return -errno;
	ret = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

int log_count(const char *text)
{
	static char log[LOG_BYTES];
	int len = klogctl(SYSLOG_ACTION_READ_ALL, log, sizeof(log) - 1);
	char *rest = log;
	int count = 0;

	if (len < 0)
		err(1, "%s", __func__);
	log[len] = '\0';

	while (rest)
		count += !!strstr(strsep(&rest, "\n"), text);
	return count;
}

void log_clear(void)
{
	if (klogctl(SYSLOG_ACTION_CLEAR, NULL, 0))
		err(1, "%s", __func__);
}

void log_refill(void)
{
	sleep(6);
}

bool runs_freely(void)
{
	return sysconf(_SC_NPROCESSORS_ONLN) > 1;
}

bool is_slow_cpu(void)
{
	return atoi(getenv("ICOUNT")) > 3;
}

unsigned int top_rate(unsigned int wanted)
{
	if (is_slow_cpu())
		return MIN(wanted, 9600);
	return chip()->has_mr0 ? wanted : MIN(wanted, chip()->fast_baud);
}

bool tick_overruns(unsigned int baud)
{
	return is_slow_cpu() && chip()->rx_fifo == 3 && baud > 57600;
}

bool reseed_overruns(unsigned int baud)
{
	return is_slow_cpu() && chip()->rx_fifo == 3 && baud > 19200;
}

bool is_preempt_rt(void)
{
	return strstr(file_read("/proc/version"), "PREEMPT_RT");
}

bool is_debug_kernel(void)
{
	return !access("/proc/lockdep", F_OK);
}

bool chip_is(const char *name)
{
	const char *fitted = getenv("CHIP");

	if (!fitted)
		errx(1, "CHIP is not set");
	return !strcmp(fitted, name);
}

const struct chip *chip(void)
{
	static const struct chip chips[] = {
		{ "sc26c92", 8, 8, 7, 115200, true, true },
		{ "sc68c92", 8, 8, 6, 115200, true },
		{ "xr88c92", 8, 8, 7, 115200, true, true },
		{ "xr88c192", 16, 16, 7, 115200, true, true },
		{ "sc28l92", 16, 16, 7, 115200, true, true },
		{ "tl28l92", 16, 16, 7, 115200, true, true },
		{ "xr68c681", 3, 1, 6, 115200 },
		{ "scn68681", 3, 1, 6, 38400 },
		{ "mc68681", 3, 1, 6, 38400 },
		{ "scn2681", 3, 1, 7, 38400 },
		{ "scc2692", 3, 1, 7, 38400 },
		{ "scc68692", 3, 1, 6, 38400 },
		{ }
	};

	for (size_t i = 0; chips[i].name; i++)
		if (chip_is(chips[i].name))
			return &chips[i];
	errx(1, "%s is not a DUART", getenv("CHIP"));
}

bool timer_is_the_boards(void)
{
	return getenv("TIMER_MODE");
}

bool interrupts_when_empty(void)
{
	return !chip_is("sc68c92") || !strstr(getenv("MODEL"), "tx-interrupt-is-txrdy=on");
}
