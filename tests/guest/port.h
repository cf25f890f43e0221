/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Serial ports, as guest tests use them. A call that the kernel refuses prints
 * why and exits with status 1, which fails the case; to test a refusal, use
 * ioctl() itself. Times are nanoseconds of the guest's clock.
 *
 * Any rate needs struct termios2, so do not include <termios.h> beside this.
 */
#ifndef PORT_H
#define PORT_H

#include <asm/termbits.h>
#include <linux/serial.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/ioctl.h>

/* The C library leaves this one out. */
#define TIOCM_LOOP	0x8000

#define PORT_A		0
#define PORT_B		1

#define US		1000ULL
#define MS		(1000 * US)
#define SECOND		(1000 * MS)

uint64_t now_ns(void);
void sleep_ns(uint64_t ns);
/* For a pause that does not end on a tick, as a sleep does without fine timers */
void spin_ns(uint64_t ns);
/* The period of the kernel's tick */
uint64_t tick_ns(void);
/* How late a timer may fire: 0 with high-resolution timers, or else a tick */
uint64_t timer_slack_ns(void);
/* The time on the wire, with 12 bits a character: enough for any format */
uint64_t wire_ns(unsigned int baud, size_t chars);

/* "/dev/ttySC0" for 0. $PORT_PREFIX overrides the part before the number. */
const char *port_path(int line);

/*
 * Opens a port whatever its carrier, and leaves it blocking, empty and raw,
 * with CLOCAL, CREAD and HUPCL and no flow control. A format is like "8N1";
 * parity is N, E, O, M or S. The driver may refuse the rate: see port_baud().
 */
int port_open(int line, unsigned int baud, const char *format);
void port_set(int fd, unsigned int baud, const char *format);
/* The output rate that the driver reports */
unsigned int port_baud(int fd);

struct termios2 port_get_termios(int fd);
void port_set_termios(int fd, const struct termios2 *termios);
void port_cflag(int fd, tcflag_t flags, bool on);
void port_iflag(int fd, tcflag_t flags, bool on);

/* TIOCM_* */
int port_lines(int fd);
void port_set_lines(int fd, int lines, bool asserted);
struct serial_icounter_struct port_counts(int fd);

void port_set_closing_wait(int fd, int centiseconds);
/* setserial's spd_cust, or with 0 spd_normal */
void port_set_divisor(int fd, int divisor);
void port_drain(int fd);
/* The longest sleep of the serial core between two looks at a draining port */
uint64_t port_drain_step_ns(void);
void port_flush(int fd, int queue);
void port_write(int fd, const void *data, size_t len);
/* Returns how many came before @len were there or the time was up. */
size_t port_read(int fd, void *data, size_t len, uint64_t timeout_ns);

/* The bytes of tester_stream_byte() */
void stream_fill(void *data, size_t len, unsigned int seed);

/* One direction of a transfer, which the receiver's format cuts to size */
struct flow {
	int from, to;
	size_t len;
	unsigned int seed;
	/* Results */
	size_t sent, received, wrong;
};

/*
 * Runs flows at the same time, until all are complete or nothing has moved for
 * two seconds. True if every byte came, in order; otherwise it prints the counts.
 */
bool port_run_flows(struct flow *flows, size_t count);
bool port_transfer(int from, int to, size_t len);
bool port_exchange(int a, int b, size_t len);

#endif
