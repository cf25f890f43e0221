// SPDX-License-Identifier: GPL-2.0
/* Sends one DMX512 packet: dmx PORT LEVEL... */
#include <asm/termbits.h>
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define DMX_BAUD	250000
#define DMX_SLOTS	512
#define BREAK_US	120
#define MARK_US		12

int main(int argc, char **argv)
{
	struct termios2 line = {
		.c_cflag = BOTHER | CS8 | CSTOPB | CLOCAL,
		.c_ospeed = DMX_BAUD,
	};
	/* The first byte is the start code, which is 0 for dimmers. */
	unsigned char packet[1 + DMX_SLOTS] = { };
	int length = argc - 1;
	int fd;

	if (argc < 3 || length > 1 + DMX_SLOTS)
		errx(2, "give a port and 1 to %d levels", DMX_SLOTS);
	for (int slot = 1; slot < length; slot++) {
		const char *word = argv[slot + 1];
		char *end;
		long level = strtol(word, &end, 10);

		if (end == word || *end || level < 0 || level > 255)
			errx(2, "%s is not a level from 0 to 255", word);
		packet[slot] = level;
	}

	fd = open(argv[1], O_RDWR | O_NOCTTY | O_NONBLOCK);
	if (fd < 0 || ioctl(fd, TCSETS2, &line) || ioctl(fd, TCGETS2, &line))
		err(1, "%s", argv[1]);
	/* A refused rate is no error, so look at what the port reports. */
	if (line.c_ospeed != DMX_BAUD)
		errx(1, "%s cannot make %d baud", argv[1], DMX_BAUD);

	if (ioctl(fd, TIOCSBRK) || usleep(BREAK_US) || ioctl(fd, TIOCCBRK) || usleep(MARK_US) ||
	    write(fd, packet, length) != length || close(fd))
		err(1, "%s", argv[1]);
	return 0;
}
