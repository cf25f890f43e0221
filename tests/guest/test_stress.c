// SPDX-License-Identifier: GPL-2.0
/*
 * An unprivileged user does all that can be done to one port, from several
 * processes at once, while checked data runs on the other. $STRESS_SECONDS and
 * $STRESS_SEED steer it, and bit 1 of the seed chooses the port.
 *
 * run-vm: --debug --wiring none --icount 2 --append STRESS_SEED=1
 * run-vm: --debug --wiring none --cpus 2 --icount off --append STRESS_SEED=2
 * needs: gpio all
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

/* What a worker got done. A run in which every call is refused proves nothing. */
struct tally {
	unsigned long calls, opens, writes, reads, gpio_lines, rs485_on, rs485_off;
};

static int stressed, checked;

/*
 * With a signal pending, the tty core's TCSETSW and TCSETSF spin until another task gives
 * up the write lock. On a kernel without preemption that task never runs.
 */
static bool preemptible;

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
	ioctl(fd, requests[below(preemptible ? ARRAY_SIZE(requests) : 1)], &termios);
}

/* The core refuses an address without its flag, and such a flag without ADDRB. */
static void change_rs485(int fd, struct tally *tally)
{
	unsigned int plain = SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND |
			     SER_RS485_RX_DURING_TX;
	unsigned int addressed = SER_RS485_ADDR_RECV | SER_RS485_ADDR_DEST;
	unsigned int flags = SER_RS485_ENABLED | (random() & plain) |
			     (below(2) ? SER_RS485_ADDRB | (random() & addressed) : 0);
	struct serial_rs485 config = {
		.flags = value(below(2) ? flags : 0),
		.delay_rts_before_send = value(below(2)),
		.delay_rts_after_send = value(below(2)),
	};

	config.addr_recv = value(config.flags & SER_RS485_ADDR_RECV ? random() : 0);
	config.addr_dest = value(config.flags & SER_RS485_ADDR_DEST ? random() : 0);
	if (ioctl(fd, TIOCSRS485, &config))
		return;
	if (config.flags & SER_RS485_ENABLED)
		tally->rs485_on++;
	else
		tally->rs485_off++;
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

static bool use_gpio(void)
{
	int fd = lines_request(below(16), 1 + below(2),
			       below(2) ? GPIO_V2_LINE_FLAG_OUTPUT : GPIO_V2_LINE_FLAG_INPUT);

	lines_set(fd, value(3), random());
	lines_get(fd, value(3));
	close(fd);
	return fd >= 0;
}

static void disturb_line(void)
{
	if (tester_port_count(stressed, PORT_QUEUED) > 8)
		return;
	tester_send_stream(stressed, random(), 1 + below(12));
	if (!below(4))
		tester_send_low(stressed, below(3 * MS));
	tester_drive(PIN_IP(0, stressed + 2 * below(3)), !below(3));
}

static void act(int *fd, struct tally *tally)
{
	static const unsigned long lines[] = { TIOCMSET, TIOCMBIS, TIOCMBIC, TIOCMGET };
	int bits = random();
	char data[64] = { };

	switch (below(16)) {
	case 0:
		close(*fd);
		*fd = open(port_path(stressed), O_RDWR | O_NOCTTY | O_NONBLOCK);
		tally->opens += *fd >= 0;
		break;
	case 1 ... 3:
		tally->writes += write(*fd, data, below(sizeof(data))) > 0;
		break;
	case 4:
		tally->reads += read(*fd, data, below(sizeof(data))) > 0;
		break;
	case 5 ... 6:
		change_termios(*fd);
		break;
	case 7:
		change_rs485(*fd, tally);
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
		tally->gpio_lines += use_gpio();
		break;
	default:
		disturb_line();
	}
}

static struct tally add_up(const struct tally *tallies)
{
	struct tally sum = { };

	for (int i = 0; i < WORKERS; i++) {
		sum.calls += tallies[i].calls;
		sum.opens += tallies[i].opens;
		sum.writes += tallies[i].writes;
		sum.reads += tallies[i].reads;
		sum.gpio_lines += tallies[i].gpio_lines;
		sum.rs485_on += tallies[i].rs485_on;
		sum.rs485_off += tallies[i].rs485_off;
	}
	return sum;
}

static bool is_enough(struct tally sum)
{
	return sum.calls > 300 && sum.opens && sum.writes && sum.reads && sum.gpio_lines &&
	       sum.rs485_on > sum.calls / 100 && sum.rs485_off > sum.calls / 100;
}

/* On a busy host, free-running CPUs need longer than they were given. */
static bool is_done(uint64_t until, const struct tally *tallies)
{
	return now_ns() > until + (is_enough(add_up(tallies)) ? 0 : 100 * SECOND);
}

static void interrupted(int signal)
{
}

static void work(unsigned int seed, uint64_t until, struct tally *tallies, int worker)
{
	const struct itimerval often = { { 0, 30000 }, { 0, 30000 } };
	struct sigaction action = { .sa_handler = interrupted };
	struct tally *tally = &tallies[worker];
	int fd = -1;

	if (setgroups(0, NULL) || setgid(USER) || setuid(USER))
		_exit(1);
	/* The signal ends the waits that the user has asked for. */
	sigaction(SIGALRM, &action, NULL);
	setitimer(ITIMER_REAL, &often, NULL);

	srandom(seed);
	for (; !is_done(until, tallies); tally->calls++) {
		act(&fd, tally);
		/* Bursts of calls, with time between them for the line to move */
		if (!below(4))
			usleep(below(10000));
	}
	close(fd);
	_exit(0);
}

FIXTURE(stress) {
	struct serial_struct before;
	struct tally *tallies;
	unsigned long seed;
	int fd;
};

FIXTURE_SETUP(stress)
{
	int fd;

	self->seed = setting("STRESS_SEED", 1);
	stressed = self->seed & 2 ? PORT_A : PORT_B;
	checked = !stressed;
	preemptible = strstr(file_read("/proc/version"), "PREEMPT");

	fd = port_open(stressed, BAUD, "8N1");
	ASSERT_EQ(0, ioctl(fd, TIOCGSERIAL, &self->before));
	close(fd);
	ASSERT_EQ(0, shell("chown %d %s /dev/gpiochip*", USER, port_path(stressed)));
	self->tallies = mmap(NULL, WORKERS * sizeof(*self->tallies), PROT_READ | PROT_WRITE,
			     MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	self->fd = far_open(checked, BAUD, "8N1");
	/* With free-running CPUs the host can stall the guest for any time. */
	if (runs_freely()) {
		tester_drive(PIN_IP(0, checked), 0);
		port_cflag(self->fd, CRTSCTS, true);
		tester_obey_rts(checked, PIN_OP(0, checked), 0);
	}
}

FIXTURE_TEARDOWN(stress)
{
}

TEST_F_TIMEOUT(stress, one_port_cannot_harm_the_other, A_YEAR)
{
	uint64_t until = now_ns() + setting("STRESS_SECONDS", 2) * SECOND;
	uint64_t bit_ps = tester_peek(checked, PEEK_TX_BIT_PS);
	struct serial_rs485 off = { };
	struct serial_struct after;
	struct traffic traffic;
	struct tally sum;
	int status, fd;

	traffic_start(&traffic, checked, self->fd);
	for (int i = 0; i < WORKERS; i++)
		if (!fork())
			work(WORKERS * self->seed + i, until, self->tallies, i);
	for (int i = 0; i < WORKERS; i++) {
		ASSERT_LT(0, wait(&status));
		EXPECT_EQ(0, status);
	}
	EXPECT_EQ(bit_ps, tester_peek(checked, PEEK_TX_BIT_PS));
	EXPECT_TRUE(traffic_stop(&traffic));

	sum = add_up(self->tallies);
	TH_LOG("seed %lu: %lu calls, %zu bytes out, %zu bytes in", self->seed, sum.calls,
	       traffic.sent, traffic.received);
	TH_LOG("granted: %lu opens, %lu writes, %lu reads, %lu GPIO requests", sum.opens,
	       sum.writes, sum.reads, sum.gpio_lines);
	TH_LOG("granted: RS-485 on %lu times, and off %lu", sum.rs485_on, sum.rs485_off);
	EXPECT_TRUE(is_enough(sum));
	if (!runs_freely())
		EXPECT_LT(traffic.received / 2, traffic.sent);

	/* The port is still itself, and still works. */
	tester_send_stop(stressed);
	sleep_ns(20 * MS);
	fd = far_open(stressed, BAUD, "8N1");
	ASSERT_EQ(0, ioctl(fd, TIOCSRS485, &off));
	port_set_lines(fd, TIOCM_LOOP, false);
	ASSERT_EQ(0, ioctl(fd, TIOCGSERIAL, &after));
	EXPECT_EQ(self->before.iomem_base, after.iomem_base);
	EXPECT_EQ(self->before.irq, after.irq);
	EXPECT_EQ(self->before.baud_base, after.baud_base);
	/* No more than the FIFO holds, should the host stall the guest */
	EXPECT_TRUE(far_exchange(stressed, fd, "8N1", !chip()->has_mr0 ? 3 : 8));
}

TEST_HARNESS_MAIN
