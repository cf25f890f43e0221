/* SPDX-License-Identifier: GPL-2.0-only */
/* ROM and RAM come from --defsym. RAM's first KiB may have to hold the vectors. */
SECTIONS
{
	.text ROM : { *(.vectors) *(.text*) *(.rodata*) }
	.bss RAM + 0x400 : { bss_start = .; *(.bss*) bss_end = .; }
	stack_top = RAM + 0x1000;
	.data : { *(.data*) }
	ASSERT(SIZEOF(.data) == 0, "nothing copies .data to RAM")
}
