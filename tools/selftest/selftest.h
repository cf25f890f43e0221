/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SELFTEST_H
#define SELFTEST_H

/* Not termios.h: the C library's has no arbitrary rates. */
#include <asm/termbits.h>
#include <linux/serial.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/ioctl.h>

#ifndef TIOCM_LOOP
#define TIOCM_LOOP	0x8000
#endif

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define FORMAT_STRING		__attribute__((format(printf, 1, 2)))

#define MAX_TRANSFER		6144
#define BASE_BAUD		9600

struct port {
	const char *path;
	const char *name;
	int fd;

	struct serial_struct info;
	bool has_tree;
	int lines;		/* the TIOCM bits that the device tree describes */

	bool saved;
	struct termios2 termios;
	struct serial_rs485 rs485;
	int mctrl;

	double baud;		/* what the driver says that it has set */
	double clock_ratio;	/* the measured clock over the described one */
	bool works;		/* in internal loopback */
};

struct transfer {
	unsigned int length, sent, received, wrong;
	unsigned char mask;	/* the bits that a character has */
	struct serial_icounter_struct before;
	bool cpu_busy;		/* over half of one CPU was in use */

	/* How much had arrived at each read, and when */
	unsigned int reads;
	struct progress {
		unsigned int received;
		double time;
	} progress[MAX_TRANSFER];
};

/* The signal that asked us to stop, or 0 */
extern volatile sig_atomic_t stopping;

/* tap.c. A check begins, and ends in one verdict, which returns whether it passed. */
void tap_check(const struct port *port, const char *name);
bool tap_pass(void);
void tap_quiet(void);
FORMAT_STRING bool tap_fail(const char *format, ...);
FORMAT_STRING bool tap_skip(const char *format, ...);
FORMAT_STRING void tap_note(const char *format, ...);
int tap_end(void);

/* port.c */
bool port_claim(struct port *port);
void port_open(struct port *port);
void port_close(struct port *port);
void port_restore(struct port *port);
void port_loop(struct port *port);
bool port_set(struct port *port, unsigned int baud, tcflag_t format);
void port_set_lines(struct port *port, int lines, bool on);
int port_get(struct port *port, unsigned long request);
struct serial_icounter_struct port_counts(struct port *port);

static inline bool port_is_rs485(const struct port *port)
{
	return port->rs485.flags & SER_RS485_ENABLED;
}

/* transfer.c */
double now(void);
void pause_for(double seconds);
void transfer_begin(struct transfer *transfer, struct port *to, unsigned int length);
void transfer_send(struct transfer *transfer, struct port *from);
bool transfer_finish(struct transfer *transfer, struct port *from, struct port *to);
bool transfer_explain(const struct transfer *transfer, struct port *to, const char *suspects);
double transfer_char_time(const struct transfer *transfer);

/* census.c. It returns the exit status. */
int take_census(struct port *port, bool has_plug);

/* chip.c and wires.c */
void check_chip(struct port *port, bool quick);
void check_wires(struct port *from, struct port *to);

#endif
