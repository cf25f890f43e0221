// SPDX-License-Identifier: GPL-2.0
/* Prints, for each rate that port A can run at, the rates that port B is then refused. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "port.h"

static bool takes(int fd, unsigned int baud)
{
	port_set(fd, baud, "8N1");
	return abs((int)(port_baud(fd) - baud)) <= (int)baud / 50;
}

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		int a = port_open(PORT_A, 50, "8N1");

		if (takes(a, atoi(argv[i]))) {
			int b = port_open(PORT_B, 50, "8N1");

			printf("%s %u", argv[i], port_baud(a));
			for (int j = 1; j < argc; j++)
				if (!takes(b, atoi(argv[j])))
					printf(" %s", argv[j]);
			printf("\n");
			close(b);
		}
		close(a);
	}
	return 0;
}
