// SPDX-License-Identifier: GPL-2.0
/*
 * An unprivileged user does all that can be done to port B, from several
 * processes at once, while checked data runs on port A. $STRESS_SECONDS and
 * $STRESS_SEED steer it.
 *
 * run-vm: --debug --wiring none --icount 2
 * run-vm: --debug --wiring none --cpus 2 --icount off
 */
#include <grp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>

#include "far.h"
#include "lines.h"
#include "test.h"

#define WORKERS		3
#define USER		1000
#define BAUD		9600
#define A_YEAR		(365 * 24 * 3600)

static unsigned long setting(const char *name, unsigned long otherwise)
{
	return getenv(name) ? strtoul(getenv(name), NULL, 0) : otherwise;
}

static unsigned int below(unsigned int limit)
{
	return random() % limit;
}

/* Mostly sensible, and now and then anything */
static unsigned int value(unsigned int sensible)
{
	static const unsigned int edges[] = { 0, 1, 0x7fffffff, 0x80000000, 0xffffffff };

	if (below(8))
		return sensible;
	return below(2) ? edges[below(ARRAY_SIZE(edges))] : (unsigned int)random();
}

/* A rate of 1 baud is granted, and then a FIFO takes minutes. */
static unsigned int rate(void)
{
	unsigned int baud = value(below(4) ? 1200 << below(8) : 57600 << below(3));

	return baud && baud < 1200 ? 1200 : baud;
}

static void change_termios(int fd)
{
	static const unsigned long requests[] = { TCSETS2, TCSETS2, TCSETSW2, TCSETSF2 };
	struct termios2 termios = {
		.c_iflag = random(),
		.c_cflag = (random() << 1 & ~(CBAUD | CIBAUD)) | BOTHER | (below(4) ? CLOCAL : 0),
		.c_lflag = below(4) ? 0 : random(),
		.c_ispeed = rate(),
		.c_ospeed = rate(),
	};

	if (!below(4))
		termios.c_cflag |= BOTHER << IBSHIFT;
	ioctl(fd, requests[below(ARRAY_SIZE(requests))], &termios);
}

static void change_rs485(int fd)
{
	struct serial_rs485 config = {
		.flags = value(below(2) ? below(0x200) | SER_RS485_ENABLED : 0),
		.delay_rts_before_send = value(below(2)),
		.delay_rts_after_send = value(below(2)),
		.addr_recv = random(),
		.addr_dest = random(),
	};

	ioctl(fd, TIOCSRS485, &config);
}

static void change_serial(int fd)
{
	struct serial_struct serial;
	int *const fields[] = { &serial.type, &serial.irq, &serial.baud_base, &serial.flags,
				&serial.xmit_fifo_size, &serial.line };

	if (ioctl(fd, TIOCGSERIAL, &serial))
		return;
	serial.flags = (serial.flags & ~ASYNC_USR_MASK) | (random() & ASYNC_USR_MASK);
	serial.custom_divisor = below(100);
	if (below(2))
		*fields[below(ARRAY_SIZE(fields))] = random();
	else if (!below(4))
		serial.iomem_base = (void *)random();
	ioctl(fd, TIOCSSERIAL, &serial);
}

static void use_gpio(void)
{
	int fd = lines_request(below(16), 1 + below(2),
			       below(2) ? GPIO_V2_LINE_FLAG_OUTPUT : GPIO_V2_LINE_FLAG_INPUT);

	lines_set(fd, value(3), random());
	lines_get(fd, value(3));
	close(fd);
}

static void disturb_line(void)
{
	if (tester_port_count(PORT_B, PORT_QUEUED) > 8)
		return;
	tester_send_stream(PORT_B, random(), 1 + below(12));
	if (!below(4))
		tester_send_low(PORT_B, below(3 * MS));
	tester_drive(PIN_IP(0, 1 + 2 * below(3)), !below(3));
}

static void act(int *fd)
{
	static const unsigned long lines[] = { TIOCMSET, TIOCMBIS, TIOCMBIC, TIOCMGET };
	int bits = random();
	char data[64] = { };

	switch (below(16)) {
	case 0:
		close(*fd);
		*fd = open(port_path(PORT_B), O_RDWR | O_NOCTTY | O_NONBLOCK);
		break;
	case 1 ... 3:
		write(*fd, data, below(sizeof(data)));
		break;
	case 4:
		read(*fd, data, below(sizeof(data)));
		break;
	case 5 ... 6:
		change_termios(*fd);
		break;
	case 7:
		change_rs485(*fd);
		break;
	case 8:
		change_serial(*fd);
		break;
	case 9:
		ioctl(*fd, lines[below(ARRAY_SIZE(lines))], &bits);
		break;
	case 10:
		ioctl(*fd, below(2) ? TCFLSH : TCXONC, value(below(4)));
		break;
	case 11:
		ioctl(*fd, below(3) ? TIOCCBRK : TIOCSBRK);
		break;
	case 12:
		ioctl(*fd, below(2) ? TCSBRK : TIOCMIWAIT, value(TIOCM_CD | TIOCM_CTS));
		break;
	case 13:
		use_gpio();
		break;
	default:
		disturb_line();
	}
}

static void interrupted(int signal)
{
}

static void work(unsigned int seed, uint64_t until, unsigned long *calls)
{
	const struct itimerval often = { { 0, 30000 }, { 0, 30000 } };
	struct sigaction action = { .sa_handler = interrupted };
	int fd = -1;

	if (setgroups(0, NULL) || setgid(USER) || setuid(USER))
		_exit(1);
	/* The signal ends the waits that the user has asked for. */
	sigaction(SIGALRM, &action, NULL);
	setitimer(ITIMER_REAL, &often, NULL);

	srandom(seed);
	for (; now_ns() < until; ++*calls) {
		act(&fd);
		/* Bursts of calls, with time between them for the line to move */
		if (!below(4))
			usleep(below(10000));
	}
	close(fd);
	_exit(0);
}

FIXTURE(stress) {
	struct serial_struct before;
	unsigned long *calls;
	int a;
};

FIXTURE_SETUP(stress)
{
	int b = port_open(PORT_B, BAUD, "8N1");

	ASSERT_EQ(0, ioctl(b, TIOCGSERIAL, &self->before));
	close(b);
	ASSERT_EQ(0, shell("chown %d /dev/ttySC1 /dev/gpiochip*", USER));
	self->calls = mmap(NULL, WORKERS * sizeof(*self->calls), PROT_READ | PROT_WRITE,
			   MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	/* With free-running CPUs the host can stall the guest for any time. */
	self->a = far_open(PORT_A, BAUD, "8N1");
	tester_drive(PIN_IP(0, 0), 0);
	port_cflag(self->a, CRTSCTS, true);
	tester_obey_rts(PORT_A, PIN_OP(0, 0), 0);
}

FIXTURE_TEARDOWN(stress)
{
}

TEST_F_TIMEOUT(stress, one_port_cannot_harm_the_other, A_YEAR)
{
	uint64_t until = now_ns() + setting("STRESS_SECONDS", 2) * SECOND;
	uint64_t bit_ps = tester_peek(PORT_A, PEEK_TX_BIT_PS);
	unsigned long seed = setting("STRESS_SEED", 1), calls = 0;
	struct serial_rs485 off = { };
	struct serial_struct after;
	struct traffic traffic;
	int status, b;

	traffic_start(&traffic, PORT_A, self->a);
	for (int i = 0; i < WORKERS; i++)
		if (!fork())
			work(WORKERS * seed + i, until, &self->calls[i]);
	for (int i = 0; i < WORKERS; i++) {
		ASSERT_LT(0, wait(&status));
		EXPECT_EQ(0, status);
	}
	EXPECT_EQ(bit_ps, tester_peek(PORT_A, PEEK_TX_BIT_PS));
	EXPECT_TRUE(traffic_stop(&traffic));

	for (int i = 0; i < WORKERS; i++)
		calls += self->calls[i];
	TH_LOG("seed %lu: %lu calls, %zu bytes out, %zu bytes in", seed, calls, traffic.sent,
	       traffic.received);
	EXPECT_LT(100, calls);

	/* Port B is still itself, and still works. */
	tester_send_stop(PORT_B);
	sleep_ns(20 * MS);
	b = far_open(PORT_B, BAUD, "8N1");
	ASSERT_EQ(0, ioctl(b, TIOCSRS485, &off));
	port_set_lines(b, TIOCM_LOOP, false);
	ASSERT_EQ(0, ioctl(b, TIOCGSERIAL, &after));
	EXPECT_EQ(self->before.iomem_base, after.iomem_base);
	EXPECT_EQ(self->before.irq, after.irq);
	EXPECT_EQ(self->before.baud_base, after.baud_base);
	EXPECT_TRUE(far_exchange(PORT_B, b, "8N1", 8));
}

TEST_HARNESS_MAIN
