// SPDX-License-Identifier: GPL-2.0
#include <endian.h>
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "port.h"
#include "tester.h"

#define POLL_NS		(200 * US)
#define MAX_ARGS	5

struct call {
	uint64_t arg[MAX_ARGS];
};

/* A 32-bit CPU takes each register in two halves. */
#define HALVES		(sizeof(long) < sizeof(uint64_t))

static volatile char *registers(void)
{
	static char *base;

	if (!base) {
		int fd = open("/dev/mem", O_RDWR | O_SYNC);
		char *map = mmap(NULL, TESTER_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd,
				 BENCH_BASE + BENCH_TESTER);

		if (map == MAP_FAILED)
			err(1, "cannot map the line tester");
		close(fd);
		base = map;
		if (le32toh(*(volatile uint32_t *)(base + TESTER_REG_ID)) != (uint32_t)TESTER_ID)
			errx(1, "there is no line tester");
	}
	return base;
}

static uint64_t get_half(unsigned int offset)
{
	return le32toh(*(volatile uint32_t *)(registers() + offset));
}

static uint64_t get(unsigned int offset)
{
	if (HALVES)
		return get_half(offset) | get_half(offset + 4) << 32;
	return le64toh(*(volatile uint64_t *)(registers() + offset));
}

static void set(unsigned int offset, uint64_t value)
{
	volatile uint32_t *halves = (volatile uint32_t *)(registers() + offset);

	if (HALVES) {
		halves[0] = htole32(value);
		halves[1] = htole32(value >> 32);
	} else {
		*(volatile uint64_t *)halves = htole64(value);
	}
}

/* Leaves the results in @call. Returns false if there was nothing to take. */
static bool operate(enum tester_op op, struct call *call)
{
	unsigned int box = get(TESTER_REG_CLAIM);
	struct call asked = *call;
	uint64_t status;

	for (unsigned int i = 0; i < MAX_ARGS; i++)
		set(TESTER_REG_ARG(box, i), call->arg[i]);
	set(TESTER_REG_OP(box), op);
	status = get(TESTER_REG_OP(box));
	for (unsigned int i = 0; i < 3; i++)
		call->arg[i] = get(TESTER_REG_ARG(box, i));
	set(TESTER_REG_RELEASE, box);

	if (status != TESTER_OK && status != TESTER_EMPTY)
		errx(1, "the tester refuses operation %d on %" PRIu64 ", %" PRIu64 ": %s", op,
		     asked.arg[0], asked.arg[1], status == TESTER_FULL ? "full" : "invalid");
	return status == TESTER_OK;
}

static uint64_t first_result(enum tester_op op, struct call call)
{
	operate(op, &call);
	return call.arg[0];
}

#define CALL(op, ...) first_result(TESTER_OP_##op, (struct call){ { __VA_ARGS__ } })

uint64_t tester_now(void)
{
	uint64_t high, now;

	if (!HALVES)
		return get(TESTER_REG_TIME);

	/* The low half wraps every four seconds. */
	do {
		high = get_half(TESTER_REG_TIME + 4);
		now = high << 32 | get_half(TESTER_REG_TIME);
	} while (high != get_half(TESTER_REG_TIME + 4));
	return now;
}

uint64_t tester_cpu_ns(void)
{
	return CALL(CPU_TIME, 0);
}

void tester_sleep_until(uint64_t ns)
{
	for (uint64_t now = tester_now(); now < ns; now = tester_now())
		sleep_ns(ns - now);
}

void tester_spin_until(uint64_t ns)
{
	while (tester_now() < ns)
		continue;
}

void tester_restore(void)
{
	CALL(RESTORE, 0);
}

void tester_wiring(int chip, enum tester_wiring wiring)
{
	CALL(WIRING, chip, wiring);
}

void tester_connect(int input, int source)
{
	CALL(CONNECT, input, source);
}

void tester_rs485_enable(int port, int pin, bool active_level)
{
	CALL(RS485_ENABLE, port, pin, active_level);
}

void tester_drive(int input, bool level)
{
	tester_drive_at(input, level, TESTER_NOW);
}

void tester_drive_at(int input, bool level, uint64_t ns)
{
	CALL(DRIVE, input, level, ns);
}

void tester_toggle(int input, unsigned int hz)
{
	CALL(TOGGLE, input, hz);
}

bool tester_level(int pin)
{
	return CALL(LEVEL, pin);
}

void tester_watch(int pin)
{
	CALL(WATCH, pin, true);
}

void tester_unwatch(int pin)
{
	CALL(WATCH, pin, false);
}

size_t tester_edges(int pin, struct tester_edge *edges, size_t max)
{
	size_t count;

	for (count = 0; count < max; count++) {
		struct call call = { { pin } };

		if (!operate(TESTER_OP_EDGE, &call))
			break;
		edges[count] = (struct tester_edge){ .ns = call.arg[0], .level = call.arg[1] };
	}
	return count;
}

void tester_format(int port, double baud, const char *format)
{
	static const char parities[] = {
		[PARITY_NONE] = 'N', [PARITY_EVEN] = 'E', [PARITY_ODD] = 'O',
		[PARITY_SPACE] = 'S', [PARITY_MARK] = 'M', [PARITY_TAG] = 'T', '\0'
	};

	CALL(FORMAT, port, baud * 1000 + 0.5, format[0] - '0',
	     strchrnul(parities, format[1]) - parities, atof(format + 2) * 16 + 0.5);
}

void tester_send(int port, const void *data, size_t len)
{
	for (size_t i = 0; i < len; i++)
		tester_send_char(port, ((const unsigned char *)data)[i]);
}

void tester_send_char(int port, unsigned int data_and_flags)
{
	CALL(SEND, port, data_and_flags);
}

void tester_send_gap(int port, uint64_t ns)
{
	CALL(SEND_LEVEL, port, 1, ns);
}

void tester_send_low(int port, uint64_t ns)
{
	CALL(SEND_LEVEL, port, 0, ns);
}

void tester_send_at(int port, uint64_t ns)
{
	CALL(SEND_AT, port, ns);
}

void tester_send_after(int port, unsigned int chars, uint64_t delay_ns)
{
	CALL(SEND_AFTER, port, chars, delay_ns);
}

void tester_send_stream(int port, unsigned int seed, uint64_t count)
{
	CALL(SEND_STREAM, port, seed, count);
}

void tester_send_stop(int port)
{
	CALL(SEND_STOP, port);
}

bool tester_send_wait(int port, uint64_t timeout_ns)
{
	uint64_t give_up = tester_now() + timeout_ns;

	while (tester_port_count(port, PORT_QUEUED)) {
		if (tester_now() > give_up)
			return false;
		sleep_ns(POLL_NS);
	}
	return true;
}

void tester_obey_rts(int port, int pin, unsigned int lag)
{
	CALL(FLOW, port, pin, lag);
}

size_t tester_capture(int port, struct tester_char *chars, size_t max)
{
	size_t count;

	for (count = 0; count < max; count++) {
		struct call call = { { port } };

		if (!operate(TESTER_OP_CAPTURE, &call))
			break;
		chars[count] = (struct tester_char){
			.data = call.arg[0] & 0xff,
			.flags = call.arg[0] & ~0xff,
			.start_ns = call.arg[1],
			.end_ns = call.arg[2],
		};
	}
	return count;
}

size_t tester_capture_bytes(int port, void *data, size_t max)
{
	struct tester_char one;
	size_t count = 0;

	while (count < max && tester_capture(port, &one, 1))
		((unsigned char *)data)[count++] = one.data;
	return count;
}

void tester_check_stream(int port, unsigned int seed)
{
	CALL(CHECK_STREAM, port, seed);
}

uint64_t tester_port_count(int port, enum tester_port_count which)
{
	return CALL(PORT_COUNT, port, which);
}

bool tester_port_wait(int port, enum tester_port_count which, uint64_t value,
		      uint64_t timeout_ns)
{
	uint64_t give_up = tester_now() + timeout_ns;

	while (tester_port_count(port, which) < value) {
		if (tester_now() > give_up)
			return false;
		sleep_ns(POLL_NS);
	}
	return true;
}

uint64_t tester_count(int chip, enum tester_count which)
{
	return CALL(COUNT, chip, which);
}

uint64_t tester_peek(int port, enum tester_peek which)
{
	return CALL(PEEK, port, which);
}

uint64_t tester_violations(int chip, unsigned int kinds)
{
	return CALL(VIOLATIONS, chip, kinds);
}

void tester_expect(int chip, unsigned int kinds)
{
	CALL(EXPECT, chip, kinds);
}

void tester_fault(int chip, enum tester_fault fault, bool on)
{
	tester_fault_at(chip, fault, on, TESTER_NOW);
}

void tester_fault_at(int chip, enum tester_fault fault, bool on, uint64_t ns)
{
	CALL(FAULT, chip, fault, on, ns);
}
