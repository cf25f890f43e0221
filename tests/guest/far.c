// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "far.h"
#include "port.h"
#include "system.h"
#include "tester.h"

#define SEED_IN		11
#define SEED_OUT	12
#define CHUNK		64
#define MAX_TTYS	16

static unsigned long attribute(int tty, const char *name)
{
	const char *text = file_read("/sys/class/tty%s/%s", strrchr(port_path(tty), '/'), name);

	return text ? strtoul(text, NULL, 0) : 0;
}

int far_tty(int line)
{
	for (int tty = 0; tty < MAX_TTYS; tty++) {
		unsigned long address = attribute(tty, "iomem_base");
		unsigned long slot_size = address ? BENCH_CHIP_PAGE : BENCH_CHIP_PORTS;
		unsigned long offset = address ? address - BENCH_BASE :
						 attribute(tty, "port") - BENCH_IO_BASE;

		if (!access(port_path(tty), F_OK) &&
		    TESTER_PORT(offset / slot_size, offset % slot_size >= 8) == line)
			return tty;
	}
	return -1;
}

int far_open(int line, unsigned int baud, const char *format)
{
	tester_format(line, baud, format);
	tester_connect(PIN_RXD(line), PIN_FAR_TXD(line));
	return port_open(far_tty(line), baud, format);
}

unsigned int wire_baud(int line, bool tx)
{
	uint64_t ps = tester_peek(line, tx ? PEEK_TX_BIT_PS : PEEK_RX_BIT_PS);

	return ps ? 1e12 / ps + 0.5 : 0;
}

bool far_exchange(int line, int fd, const char *format, size_t len)
{
	struct termios2 termios = port_get_termios(fd);
	unsigned int mask = (1 << (format[0] - '0')) - 1;
	uint64_t grace_ns = runs_freely() ? 5 * SECOND : 100 * MS;
	unsigned char *data = malloc(len);
	bool good;

	stream_fill(data, len, SEED_OUT);
	tester_format(line, termios.c_ospeed, format);
	tester_check_stream(line, SEED_OUT);
	port_write(fd, data, len);
	good = tester_port_wait(line, PORT_STREAM_GOOD, len,
				wire_ns(termios.c_ospeed, len) + grace_ns);
	sleep_ns(wire_ns(termios.c_ospeed, 1));

	tester_format(line, termios.c_ispeed, format);
	tester_send_stream(line, SEED_IN, len);
	good &= port_read(fd, data, len, wire_ns(termios.c_ispeed, len + 8) + grace_ns) == len;
	for (size_t i = 0; i < len; i++)
		good &= data[i] == (tester_stream_byte(SEED_IN, i) & mask);
	good &= tester_send_wait(line, SECOND);

	free(data);
	return good && !tester_port_count(line, PORT_STREAM_BAD);
}

/* Reads only what has come by then, so that a slow guest also gets round to writing. */
static void take(struct traffic *traffic, uint64_t wait_ns)
{
	unsigned char data[4096];
	size_t count = 0;
	int waiting;

	sleep_ns(wait_ns);
	if (!ioctl(traffic->fd, FIONREAD, &waiting))
		count = port_read(traffic->fd, data, waiting, 0);
	for (size_t i = 0; i < count; i++)
		if (data[i] != tester_stream_byte(SEED_IN, traffic->received++))
			traffic->wrong++;
}

static void *pump(void *context)
{
	struct traffic *traffic = context;
	unsigned int baud = port_baud(traffic->fd);
	/* Enough to last until the next round, and little to wait for at the end */
	int ahead = baud / 500 + 16;

	while (!traffic->stop) {
		unsigned char data[CHUNK];
		int queued;

		while (!ioctl(traffic->fd, TIOCOUTQ, &queued) && queued < ahead) {
			size_t count = ahead < CHUNK ? ahead : CHUNK;

			for (size_t i = 0; i < count; i++)
				data[i] = tester_stream_byte(SEED_OUT, traffic->sent++);
			port_write(traffic->fd, data, count);
		}
		take(traffic, 5 * MS);
	}
	return NULL;
}

void traffic_start(struct traffic *traffic, int line, int fd)
{
	uint64_t heard = tester_port_count(line, PORT_RECEIVED);
	uint64_t sent_before = tester_port_count(line, PORT_SENT);

	*traffic = (struct traffic){ .line = line, .fd = fd, .far_sent_before = sent_before };
	tester_format(line, port_baud(fd), "8N1");
	tester_check_stream(line, SEED_OUT);
	tester_send_stream(line, SEED_IN, TESTER_ENDLESS);
	if (pthread_create(&traffic->thread, NULL, pump, traffic))
		errx(1, "cannot start a thread");
	tester_port_wait(line, PORT_RECEIVED, heard + 1, SECOND);
}

bool traffic_stop(struct traffic *traffic)
{
	unsigned int baud = port_baud(traffic->fd);
	int line = traffic->line;
	uint64_t far_sent, good, bad;

	tester_send_stop(line);
	traffic->stop = true;
	pthread_join(traffic->thread, NULL);
	port_drain(traffic->fd);
	tester_send_wait(line, SECOND);
	far_sent = tester_port_count(line, PORT_SENT) - traffic->far_sent_before;
	for (int tries = 0; tries < 100 && (!tries || traffic->received < far_sent); tries++)
		take(traffic, wire_ns(baud, 10) + 10 * MS);

	good = tester_port_count(line, PORT_STREAM_GOOD);
	bad = tester_port_count(line, PORT_STREAM_BAD);
	if (good && good == traffic->sent && !bad && far_sent && far_sent == traffic->received &&
	    !traffic->wrong)
		return true;

	printf("# at %u baud: %zu out, %" PRIu64 " good, %" PRIu64 " bad; ", baud, traffic->sent,
	       good, bad);
	printf("%" PRIu64 " in, %zu came, %zu wrong\n", far_sent, traffic->received,
	       traffic->wrong);
	printf("# the port has counted %d overruns\n", port_counts(traffic->fd).overrun);
	return false;
}
