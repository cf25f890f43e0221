/* SPDX-License-Identifier: GPL-2.0 */
/* One access to a register, in memory or in I/O space. The driver and earlycon share it. */
#ifndef SC26C92_BUS_H
#define SC26C92_BUS_H

#include <linux/io.h>

/**
 * struct sc26c92_bus - how the chip is wired to the CPU
 * @base: register 0, from ioremap() or ioport_map()
 * @shift: log2 of the distance between registers
 * @width: bytes in an access
 * @big_endian: the chip has the last byte of a wide access, not the first
 * @io_ports: it is in I/O space. ioread8() alone would take a low address for a port.
 */
struct sc26c92_bus {
	void __iomem *base;
	u8 shift;
	u8 width;
	bool big_endian;
	bool io_ports;
};

/*
 * readw() and readl() swap bytes on a 68040, but not on a 68000 or for some of a
 * ColdFire's addresses. A raw access never does, so wide ones are raw, and the
 * chip's byte is found by its place in memory.
 */
static inline unsigned int sc26c92_data_shift(const struct sc26c92_bus *bus)
{
	if (bus->big_endian == IS_ENABLED(CONFIG_CPU_BIG_ENDIAN))
		return 0;
	return (bus->width - 1) * BITS_PER_BYTE;
}

static inline u8 sc26c92_bus_read(const struct sc26c92_bus *bus, unsigned int reg)
{
	void __iomem *addr = bus->base + (reg << bus->shift);
	u32 word;

	if (likely(bus->width == 1))
		return bus->io_ports ? ioread8(addr) : readb(addr);

	word = bus->width == 2 ? __raw_readw(addr) : __raw_readl(addr);
	/* Raw accesses are not ordered against later ones, nor against delays. */
	mb();
	return word >> sc26c92_data_shift(bus);
}

static inline void sc26c92_bus_write(const struct sc26c92_bus *bus, unsigned int reg, u8 value)
{
	void __iomem *addr = bus->base + (reg << bus->shift);
	u32 word;

	if (likely(bus->width == 1)) {
		if (bus->io_ports)
			iowrite8(value, addr);
		else
			writeb(value, addr);
		return;
	}

	word = (u32)value << sc26c92_data_shift(bus);
	if (bus->width == 2)
		__raw_writew(word, addr);
	else
		__raw_writel(word, addr);
	/* A delay that follows must start after the write. */
	mb();
}

#endif
