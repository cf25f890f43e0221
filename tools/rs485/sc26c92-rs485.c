// SPDX-License-Identifier: GPL-2.0
/* Reads and sets a serial port's RS-485 mode, as stty does its other settings. */
#include <err.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

/* The serial core's limit */
#define MAX_DELAY_MS	100

static const char usage[] =
	"usage: sc26c92-rs485 PORT [SETTING...]\n"
	"\n"
	"Changes the settings that are given, or prints them all. A - turns a flag off.\n"
	"\n"
	"  on, off         RS-485 mode\n"
	"  rts-active-low  RTS is negated while sending\n"
	"  rx-during-tx    the port hears its own data\n"
	"  terminate       switch the board's termination on\n"
	"  before=MS       the delay from the enable to the data, up to 100\n"
	"  after=MS        and from the data to the release\n";

static const struct {
	const char *name;
	unsigned int flag;
} flags[] = {
	{ "rts-active-low", SER_RS485_RTS_AFTER_SEND },
	{ "rx-during-tx", SER_RS485_RX_DURING_TX },
	{ "terminate", SER_RS485_TERMINATE_BUS },
};

#define NR_FLAGS	(sizeof(flags) / sizeof(*flags))

static void print(const struct serial_rs485 *config)
{
	if (!(config->flags & SER_RS485_ENABLED)) {
		puts("off");
		return;
	}
	printf("on");
	for (size_t i = 0; i < NR_FLAGS; i++)
		printf(" %s%s", config->flags & flags[i].flag ? "" : "-", flags[i].name);
	printf(" before=%u after=%u\n", config->delay_rts_before_send,
	       config->delay_rts_after_send);
}

static unsigned int read_delay(const char *word)
{
	const char *digits = strchr(word, '=') + 1;
	char *end;
	unsigned long ms = strtoul(digits, &end, 10);

	if (end == digits || *end || ms > MAX_DELAY_MS)
		errx(2, "%s: give 0 to %d milliseconds", word, MAX_DELAY_MS);
	return ms;
}

static void set_flag(struct serial_rs485 *config, unsigned int flag, bool on)
{
	config->flags = on ? config->flags | flag : config->flags & ~flag;
}

static void apply(struct serial_rs485 *config, const char *word)
{
	bool negated = word[0] == '-';

	for (size_t i = 0; i < NR_FLAGS; i++) {
		if (!strcmp(word + negated, flags[i].name)) {
			set_flag(config, flags[i].flag, !negated);
			return;
		}
	}
	if (!strcmp(word, "on") || !strcmp(word, "off"))
		set_flag(config, SER_RS485_ENABLED, !strcmp(word, "on"));
	else if (!strncmp(word, "before=", strlen("before=")))
		config->delay_rts_before_send = read_delay(word);
	else if (!strncmp(word, "after=", strlen("after=")))
		config->delay_rts_after_send = read_delay(word);
	else
		errx(2, "there is no setting %s; see --help", word);
}

int main(int argc, char **argv)
{
	struct serial_rs485 wanted = { }, got;
	int fd;

	if (argc == 2 && !strcmp(argv[1], "--help"))
		return fputs(usage, stdout) < 0;
	if (argc < 2) {
		fputs(usage, stderr);
		return 2;
	}
	/* Before the open, which may raise RTS */
	for (int i = 2; i < argc; i++)
		apply(&wanted, argv[i]);

	fd = open(argv[1], O_RDWR | O_NOCTTY | O_NONBLOCK);
	if (fd < 0 || ioctl(fd, TIOCGRS485, &wanted))
		err(1, "%s", argv[1]);
	if (argc == 2) {
		print(&wanted);
		return 0;
	}

	for (int i = 2; i < argc; i++)
		apply(&wanted, argv[i]);
	/* The kernel keeps no settings while the mode is off. */
	if (!(wanted.flags & SER_RS485_ENABLED) && strcmp(argv[argc - 1], "off"))
		errx(1, "%s: RS-485 mode is off; add \"on\"", argv[1]);
	set_flag(&wanted, SER_RS485_RTS_ON_SEND, !(wanted.flags & SER_RS485_RTS_AFTER_SEND));
	/* Or the last multidrop address would be sent again. */
	set_flag(&wanted, SER_RS485_ADDR_DEST, false);
	wanted.addr_dest = 0;

	got = wanted;
	if (ioctl(fd, TIOCSRS485, &got))
		err(1, "%s", argv[1]);
	for (size_t i = 0; got.flags & SER_RS485_ENABLED && i < NR_FLAGS; i++)
		if ((got.flags ^ wanted.flags) & flags[i].flag)
			errx(1, "%s cannot have %s", argv[1], flags[i].name);
	return 0;
}
