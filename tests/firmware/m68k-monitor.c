// SPDX-License-Identifier: GPL-2.0-only
/*
 * Firmware for the 68000 board. It receives by interrupt, keeps a 100 Hz tick on
 * the C/T, and takes each character as a command: see run().
 *
 * The compiler's command line defines DUART, STRIDE, CONSOLE (0 or 1) and
 * RAM_BASE. Debian's libgcc needs a 68020, so nothing here divides.
 */
#include <stdbool.h>
#include <stdint.h>

#define REG(n)		(*(volatile uint8_t *)(DUART + (n) * STRIDE))
#define MR(ch)		REG(8 * (ch) + 0)
#define SR(ch)		REG(8 * (ch) + 1)
#define CSR(ch)		REG(8 * (ch) + 1)
#define CR(ch)		REG(8 * (ch) + 2)
#define FIFO(ch)	REG(8 * (ch) + 3)
#define ACR		REG(4)
#define ISR		REG(5)
#define IMR		REG(5)
#define CTPU		REG(6)
#define CTPL		REG(7)
#define IVR		REG(12)
#define START_COUNTER	REG(14)
#define SOPR		REG(14)
#define STOP_COUNTER	REG(15)
#define ROPR		REG(15)

#define MR1_8N		0x13
#define MR2_1_STOP	0x07
#define CSR_38400	0xcc
#define SR_RXRDY	0x01
#define SR_TXRDY	0x04
#define SR_TXEMT	0x08
#define CR_ENABLE	0x05
#define CR_POINT_MR1	0x10
#define CR_RESET_RX	0x20
#define CR_RESET_TX	0x30
#define ACR_TIMER_X1_16	0x70
#define ISR_COUNTER	0x08
#define ISR_CONSOLE_RX	(0x02 << 4 * CONSOLE)

#define OTHER		(!CONSOLE)
#define TICK_PRESET	(3686400 / 16 / 2 / 100)
#define TICK_PIN	0x08
#define VECTOR		0x45
#define LATE_VECTOR	0x77
/* Where the tests load a string, and the same with address bits that no pin carries */
#define LOADED		(RAM_BASE + 0x1000)
#define LOADED_MIRROR	(0xa5000000 + LOADED)

static volatile uint8_t ring[256], head, tail;
static volatile uint8_t ticks, last_vector, last_level, rx_vector;

static void mask_interrupts(void)
{
	asm volatile("move.w #0x2700, %%sr" : : : "cc", "memory");
}

static void unmask_interrupts(void)
{
	asm volatile("move.w #0x2000, %%sr" : : : "cc", "memory");
}

/* Call with interrupts masked, so that none comes between a test and the wait. */
static void await_interrupt(void)
{
	asm volatile("stop #0x2000" : : : "cc", "memory");
	mask_interrupts();
}

static bool ring_is_full(void)
{
	return (uint8_t)(head + 1) == tail;
}

void exception(uint32_t vector, uint32_t level)
{
	last_vector = vector;
	last_level = level;
	if (ISR & ISR_COUNTER) {
		(void)STOP_COUNTER;
		if (++ticks & 1)
			SOPR = TICK_PIN;
		else
			ROPR = TICK_PIN;
	}
	while (!ring_is_full() && (SR(CONSOLE) & SR_RXRDY)) {
		ring[head++] = FIFO(CONSOLE);
		rx_vector = vector;
	}
	if (ring_is_full())
		IMR = ISR_COUNTER;
}

static uint8_t get(void)
{
	uint8_t c;

	mask_interrupts();
	while (head == tail)
		await_interrupt();
	c = ring[tail++];
	IMR = ISR_COUNTER | ISR_CONSOLE_RX;
	unmask_interrupts();
	return c;
}

static void put(int ch, uint8_t c)
{
	while (!(SR(ch) & SR_TXRDY))
		;
	FIFO(ch) = c;
}

static void print(int ch, const char *text)
{
	while (*text)
		put(ch, *text++);
}

static void drain(int ch)
{
	while (!(SR(ch) & SR_TXEMT))
		;
}

static void report(const char *name, uint8_t value)
{
	static const char digits[] = "0123456789abcdef";

	print(CONSOLE, name);
	put(CONSOLE, '=');
	put(CONSOLE, digits[value >> 4]);
	put(CONSOLE, digits[value & 15]);
	put(CONSOLE, '\n');
}

/* Commands must be three periods of the crystal apart. */
static void command(int ch, uint8_t value)
{
	CR(ch) = value;
	asm volatile("nop; nop");
}

static void start_duart(void)
{
	ACR = ACR_TIMER_X1_16;
	for (int ch = 0; ch < 2; ch++) {
		command(ch, CR_POINT_MR1);
		MR(ch) = MR1_8N;
		MR(ch) = MR2_1_STOP;
		CSR(ch) = CSR_38400;
		command(ch, CR_RESET_RX);
		command(ch, CR_RESET_TX);
	}
	command(0, CR_ENABLE);
	command(1, CR_ENABLE);
	CTPU = TICK_PRESET >> 8;
	CTPL = TICK_PRESET & 0xff;
	(void)START_COUNTER;
	IVR = VECTOR;
	IMR = ISR_COUNTER | ISR_CONSOLE_RX;
}

static void wait_ticks(uint8_t count)
{
	uint8_t start = ticks;

	mask_interrupts();
	while ((uint8_t)(ticks - start) < count)
		await_interrupt();
	unmask_interrupts();
}

/* IVR changes while the chip is already asking for an interrupt. */
static uint8_t late_vector(void)
{
	uint8_t taken;

	mask_interrupts();
	while (!(ISR & ISR_COUNTER))
		;
	IVR = LATE_VECTOR;
	await_interrupt();
	taken = last_vector;
	IVR = VECTOR;
	unmask_interrupts();
	return taken;
}

static uint8_t ivr_after_reset(void)
{
	uint8_t ivr;

	drain(CONSOLE);
	mask_interrupts();
	asm volatile("reset" : : : "memory");
	ivr = IVR;
	start_duart();
	unmask_interrupts();
	return ivr;
}

/* The bytes that RTE takes from the stack: 6 on a 68000, and 8 on a 68010 */
static uint8_t frame_size(void)
{
	uint32_t left;

	asm volatile("move.l %%sp, %%a0\n"
		     "clr.w -(%%sp)\n"
		     "pea 1f\n"
		     "move.w %%sr, -(%%sp)\n"
		     "rte\n"
		     "1: move.l %%a0, %0\n"
		     "sub.l %%sp, %0\n"
		     "move.l %%a0, %%sp"
		     : "=d" (left) : : "a0", "cc", "memory");
	return 8 - left;
}

static void run(uint8_t key)
{
	switch (key) {
	case 'c':
		report("frame", frame_size());
		break;
	case 'e':
		for (;;)
			put(CONSOLE, get());
	case 'h':
		mask_interrupts();
		print(CONSOLE, "hung\n");
		for (;;)
			;
	case 'l':
		report("late", late_vector());
		break;
	case 'm':
		print(CONSOLE, (const char *)LOADED_MIRROR);
		break;
	case 'o':
		print(OTHER, "other\n");
		drain(OTHER);
		break;
	case 'p':
		while (!(SR(OTHER) & SR_RXRDY))
			;
		report("other", FIFO(OTHER));
		break;
	case 'r':
		report("ivr", ivr_after_reset());
		break;
	case 't':
		wait_ticks(50);
		report("tick", last_vector);
		break;
	case 'v':
		report("rx", rx_vector);
		report("level", last_level);
		break;
	case 'x':
		/* A violation: that FIFO is empty. */
		(void)FIFO(OTHER);
		break;
	case '.':
		print(CONSOLE, "done\n");
		break;
	}
}

int main(void)
{
	start_duart();
	unmask_interrupts();
	print(CONSOLE, "ready\n");
	for (;;)
		run(get());
}
