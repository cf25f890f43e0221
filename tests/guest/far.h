/* SPDX-License-Identifier: GPL-2.0 */
/* A port that talks to the line tester. A "line" here is the tester's number for it. */
#ifndef FAR_H
#define FAR_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* The number in the name of its tty, or -1. With one chip the two are the same. */
int far_tty(int line);

/* Opens a port, with the tester at the same settings as its far end. */
int far_open(int line, unsigned int baud, const char *format);

/* Sends @len bytes each way, with the far end at the port's present rates. True if all came. */
bool far_exchange(int line, int fd, const char *format, size_t len);

/* The rate on the wire, to the nearest baud */
unsigned int wire_baud(int line, bool tx);

/* Checked data in both directions, without a pause, behind a test's back */
struct traffic {
	int line, fd;
	pthread_t thread;
	atomic_bool stop;
	size_t sent, received, wrong, far_sent_before;
};

/* The port must be at 8N1. Returns once data is moving. */
void traffic_start(struct traffic *traffic, int line, int fd);
/* True if data moved both ways and every byte came; otherwise it prints the counts. */
bool traffic_stop(struct traffic *traffic);

#endif
