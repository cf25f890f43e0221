// SPDX-License-Identifier: GPL-2.0
/* earlycon=sc26c92,mmio,ADDRESS, where the address is a channel's MR */
#include <linux/console.h>
#include <linux/io.h>
#include <linux/kfifo.h>
#include <linux/serial_core.h>

#include "sc26c92_regs.h"

/* There is no clock yet. A read takes over 100 ns, and a character at 1200 baud 8 ms. */
#define MAX_READS	200000
/* Commands must be a microsecond apart. */
#define COMMAND_READS	32
/* With the usual crystal, in either of the tables that a reset can leave */
#define CSR_9600	0xbb

static bool stalled;
/* The driver's probe stops the channel, and printk will not repeat what it gave us meanwhile. */
static DEFINE_KFIFO(backlog, u8, 1024);

static u8 early_read(struct uart_port *uart, unsigned int reg)
{
	void __iomem *addr = uart->membase + (reg << uart->regshift);

	switch (uart->iotype) {
	case UPIO_MEM16:
		return ioread16(addr);
	case UPIO_MEM32:
		return ioread32(addr);
	case UPIO_MEM32BE:
		return ioread32be(addr);
	default:
		return readb(addr);
	}
}

static void early_write(struct uart_port *uart, unsigned int reg, u8 value)
{
	void __iomem *addr = uart->membase + (reg << uart->regshift);

	switch (uart->iotype) {
	case UPIO_MEM16:
		iowrite16(value, addr);
		break;
	case UPIO_MEM32:
		iowrite32(value, addr);
		break;
	case UPIO_MEM32BE:
		iowrite32be(value, addr);
		break;
	default:
		writeb(value, addr);
	}
}

/* After one wait in vain it only looks, so that a dead line does not slow the boot. */
static bool ready(struct uart_port *uart)
{
	for (unsigned int reads = stalled ? 1 : MAX_READS; reads; reads--) {
		if (early_read(uart, SC26C92_SR) & SR_TXRDY) {
			stalled = false;
			return true;
		}
	}
	stalled = true;
	return false;
}

static void early_put_char(struct uart_port *uart, unsigned char ch)
{
	kfifo_put(&backlog, ch);
	while (!kfifo_is_empty(&backlog) && ready(uart) && kfifo_get(&backlog, &ch))
		early_write(uart, SC26C92_TXFIFO, ch);
}

static void sc26c92_early_write(struct console *console, const char *text, unsigned int length)
{
	struct earlycon_device *device = console->data;

	uart_console_write(&device->port, text, length, early_put_char);
}

static void __init early_command(struct uart_port *uart, u8 command)
{
	early_write(uart, SC26C92_CR, command);
	for (unsigned int i = 0; i < COMMAND_READS; i++)
		early_read(uart, SC26C92_SR);
}

static int __init sc26c92_early_setup(struct earlycon_device *device, const char *options)
{
	struct uart_port *uart = &device->port;

	if (!uart->membase)
		return -ENODEV;

	/* The boot loader's settings stay, if it has made any. */
	if (!ready(uart)) {
		early_command(uart, CR_RESET_TX);
		early_command(uart, CR_POINT_MR1);
		early_write(uart, SC26C92_MR, MR1_NO_PARITY | MR1_BITS);
		early_write(uart, SC26C92_MR, MR2_STOP_1);
		early_write(uart, SC26C92_CSR, CSR_9600);
		early_command(uart, CR_TX_ENABLE);
	}

	device->con->write = sc26c92_early_write;
	return 0;
}

EARLYCON_DECLARE(sc26c92, sc26c92_early_setup);
