// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "../../tools/qemu/include/hw/uart-bench/tester-regs.h"
#include "port.h"

#define STALL_MS	2000
#define CHUNK		1024

#define must_ioctl(fd, request, arg) \
	(ioctl(fd, request, arg) ? err(1, "%s: %s", __func__, #request) : (void)0)

static struct timespec timespec_of(uint64_t ns)
{
	return (struct timespec){ .tv_sec = ns / SECOND, .tv_nsec = ns % SECOND };
}

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

uint64_t tick_ns(void)
{
	struct timespec tick;

	clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
	return tick.tv_nsec;
}

void spin_ns(uint64_t ns)
{
	for (uint64_t until = now_ns() + ns; now_ns() < until;)
		continue;
}

void sleep_ns(uint64_t ns)
{
	struct timespec left = timespec_of(ns);

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}

uint64_t timer_slack_ns(void)
{
	struct timespec resolution;

	clock_getres(CLOCK_MONOTONIC, &resolution);
	return resolution.tv_nsec > 1 ? resolution.tv_nsec : 0;
}

uint64_t wire_ns(unsigned int baud, size_t chars)
{
	return 12 * SECOND * chars / baud;
}

const char *port_path(int line)
{
	static __thread char path[64];
	const char *prefix = getenv("PORT_PREFIX");

	if (!prefix)
		prefix = access("/sys/module/sc26c92", F_OK) &&
			 !access("/sys/module/sc26c562", F_OK) ? "/dev/ttyDU" : "/dev/ttySC";
	snprintf(path, sizeof(path), "%s%d", prefix, line);
	return path;
}

static tcflag_t format_flags(const char *format)
{
	static const tcflag_t sizes[] = { CS5, CS6, CS7, CS8 };
	static const tcflag_t parities[] = {
		0, PARENB, PARENB | PARODD, PARENB | CMSPAR | PARODD, PARENB | CMSPAR,
	};
	static const char letters[] = "NEOMS";

	if (strlen(format) != 3 || !strchr("5678", format[0]) || !strchr(letters, format[1]) ||
	    !strchr("12", format[2]))
		errx(1, "no such format: %s", format);

	return sizes[format[0] - '5'] | parities[strchr(letters, format[1]) - letters] |
	       (format[2] == '2' ? CSTOPB : 0);
}

static void encode(struct termios2 *termios, unsigned int baud, const char *format)
{
	termios->c_cflag &= ~(CBAUD | CIBAUD | CSIZE | PARENB | PARODD | CMSPAR | CSTOPB);
	termios->c_cflag |= (baud ? BOTHER : B0) | format_flags(format);
	termios->c_ispeed = baud;
	termios->c_ospeed = baud;
}

int port_open(int line, unsigned int baud, const char *format)
{
	struct termios2 termios = {
		.c_cflag = CLOCAL | CREAD | HUPCL,
		.c_cc = { [VMIN] = 1, [VSTART] = 0x11, [VSTOP] = 0x13 },
	};
	int fd = open(port_path(line), O_RDWR | O_NOCTTY | O_NONBLOCK);

	if (fd < 0 || fcntl(fd, F_SETFL, 0))
		err(1, "%s", port_path(line));

	encode(&termios, baud, format);
	port_set_termios(fd, &termios);
	port_flush(fd, TCIOFLUSH);
	return fd;
}

void port_set(int fd, unsigned int baud, const char *format)
{
	struct termios2 termios = port_get_termios(fd);

	encode(&termios, baud, format);
	port_set_termios(fd, &termios);
}

unsigned int port_baud(int fd)
{
	return port_get_termios(fd).c_ospeed;
}

struct termios2 port_get_termios(int fd)
{
	struct termios2 termios;

	must_ioctl(fd, TCGETS2, &termios);
	return termios;
}

void port_set_termios(int fd, const struct termios2 *termios)
{
	must_ioctl(fd, TCSETS2, termios);
}

void port_cflag(int fd, tcflag_t flags, bool on)
{
	struct termios2 termios = port_get_termios(fd);

	termios.c_cflag = (termios.c_cflag & ~flags) | (on ? flags : 0);
	port_set_termios(fd, &termios);
}

void port_iflag(int fd, tcflag_t flags, bool on)
{
	struct termios2 termios = port_get_termios(fd);

	termios.c_iflag = (termios.c_iflag & ~flags) | (on ? flags : 0);
	port_set_termios(fd, &termios);
}

int port_lines(int fd)
{
	int lines;

	must_ioctl(fd, TIOCMGET, &lines);
	return lines;
}

void port_set_lines(int fd, int lines, bool asserted)
{
	must_ioctl(fd, asserted ? TIOCMBIS : TIOCMBIC, &lines);
}

struct serial_icounter_struct port_counts(int fd)
{
	struct serial_icounter_struct counts;

	must_ioctl(fd, TIOCGICOUNT, &counts);
	return counts;
}

void port_set_closing_wait(int fd, int centiseconds)
{
	struct serial_struct serial;

	if (ioctl(fd, TIOCGSERIAL, &serial))
		err(1, "TIOCGSERIAL");
	serial.closing_wait = centiseconds;
	if (ioctl(fd, TIOCSSERIAL, &serial))
		err(1, "TIOCSSERIAL");
}

void port_set_divisor(int fd, int divisor)
{
	struct serial_struct serial;

	if (ioctl(fd, TIOCGSERIAL, &serial))
		err(1, "TIOCGSERIAL");
	serial.flags = (serial.flags & ~ASYNC_SPD_MASK) | (divisor ? ASYNC_SPD_CUST : 0);
	serial.custom_divisor = divisor;
	if (ioctl(fd, TIOCSSERIAL, &serial))
		err(1, "TIOCSSERIAL");
}

void port_drain(int fd)
{
	must_ioctl(fd, TCSBRK, 1);
}

uint64_t port_drain_step_ns(void)
{
	struct utsname kernel;

	uname(&kernel);
	/* Before Linux 6.12, msleep_interruptible() adds a tick of its own. */
	return (strverscmp(kernel.release, "6.12") < 0 ? 3 : 2) * tick_ns();
}

void port_flush(int fd, int queue)
{
	must_ioctl(fd, TCFLSH, queue);
}

void port_write(int fd, const void *data, size_t len)
{
	for (size_t done = 0; done < len;) {
		ssize_t count = write(fd, data + done, len - done);

		if (count < 0)
			err(1, "%s", __func__);
		done += count;
	}
}

size_t port_read(int fd, void *data, size_t len, uint64_t timeout_ns)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	uint64_t deadline = now_ns() + timeout_ns;
	size_t done = 0;

	while (done < len) {
		uint64_t now = now_ns();
		struct timespec left = timespec_of(now < deadline ? deadline - now : 0);
		ssize_t count;

		if (!ppoll(&readable, 1, &left, NULL))
			break;
		count = read(fd, data + done, len - done);
		if (count < 0)
			err(1, "%s", __func__);
		if (!count)
			break;
		done += count;
	}
	return done;
}

void stream_fill(void *data, size_t len, unsigned int seed)
{
	unsigned char *bytes = data;

	for (size_t i = 0; i < len; i++)
		bytes[i] = tester_stream_byte(seed, i);
}

static void flow_send(struct flow *flow)
{
	int flags = fcntl(flow->from, F_GETFL);
	unsigned char chunk[CHUNK];
	ssize_t count;
	size_t len;

	for (len = 0; len < CHUNK && flow->sent + len < flow->len; len++)
		chunk[len] = tester_stream_byte(flow->seed, flow->sent + len);

	fcntl(flow->from, F_SETFL, flags | O_NONBLOCK);
	count = write(flow->from, chunk, len);
	if (count < 0 && errno != EAGAIN)
		err(1, "%s", __func__);
	fcntl(flow->from, F_SETFL, flags);
	if (count > 0)
		flow->sent += count;
}

static void flow_receive(struct flow *flow, unsigned char mask)
{
	unsigned char chunk[CHUNK];
	ssize_t count = read(flow->to, chunk, sizeof(chunk));

	if (count <= 0)
		errx(1, "%s: %s", __func__, count ? strerror(errno) : "hung up");

	for (ssize_t i = 0; i < count; i++, flow->received++)
		flow->wrong += chunk[i] != (tester_stream_byte(flow->seed, flow->received) & mask);
}

static bool flow_report(const struct flow *flow)
{
	if (flow->received == flow->len && !flow->wrong)
		return true;

	warnx("of %zu bytes from fd %d to fd %d: %zu sent, %zu received, %zu wrong",
	      flow->len, flow->from, flow->to, flow->sent, flow->received, flow->wrong);
	return false;
}

bool port_run_flows(struct flow *flows, size_t count)
{
	struct pollfd ends[count][2];
	unsigned char masks[count];
	bool intact = true;

	for (size_t i = 0; i < count; i++)
		masks[i] = 0xff >> (CS8 - (port_get_termios(flows[i].to).c_cflag & CSIZE)) / CS6;

	for (;;) {
		bool busy = false;

		for (size_t i = 0; i < count; i++) {
			const struct flow *flow = &flows[i];
			bool unsent = flow->sent < flow->len;
			bool awaited = flow->received < flow->len;

			ends[i][0] = (struct pollfd){ unsent ? flow->from : -1, POLLOUT };
			ends[i][1] = (struct pollfd){ awaited ? flow->to : -1, POLLIN };
			busy |= awaited;
		}
		if (!busy || poll(ends[0], 2 * count, STALL_MS) <= 0)
			break;

		for (size_t i = 0; i < count; i++) {
			if (ends[i][0].revents)
				flow_send(&flows[i]);
			if (ends[i][1].revents)
				flow_receive(&flows[i], masks[i]);
		}
	}

	for (size_t i = 0; i < count; i++)
		intact &= flow_report(&flows[i]);
	return intact;
}

bool port_transfer(int from, int to, size_t len)
{
	struct flow flow = { .from = from, .to = to, .len = len, .seed = 1 };

	return port_run_flows(&flow, 1);
}

bool port_exchange(int a, int b, size_t len)
{
	struct flow flows[] = {
		{ .from = a, .to = b, .len = len, .seed = 1 },
		{ .from = b, .to = a, .len = len, .seed = 2 },
	};

	return port_run_flows(flows, 2);
}
