/* SPDX-License-Identifier: GPL-2.0-only */
/* The vectors of m68k-monitor.c, and what it cannot say in C */
#define VECTORS		256
#define STUB_SIZE	4

	.section .vectors, "a"
rom_vectors:
	.long	stack_top, _start
	.set	n, 2
	.rept	VECTORS - 2
	.long	stubs + n * STUB_SIZE
	.set	n, n + 1
	.endr

	.text
	.global	_start
_start:
#if RAM_BASE == 0
	lea	rom_vectors, %a0
	sub.l	%a1, %a1
	move.w	#VECTORS - 1, %d0
1:	move.l	(%a0)+, (%a1)+
	dbra	%d0, 1b
#endif
	lea	bss_start, %a0
1:	clr.b	(%a0)+
	cmp.l	#bss_end, %a0
	bcs	1b
	jmp	main

/* A 68000 does not stack the vector's number, so a return address tells it. */
stubs:
	.rept	VECTORS
	bsr.w	dispatch
	.endr

dispatch:
	movem.l	%d0-%d1/%a0-%a1, -(%sp)
	move.l	16(%sp), %d0
	sub.l	#stubs + STUB_SIZE, %d0
	lsr.l	#2, %d0
	move.w	%sr, %d1
	lsr.w	#8, %d1
	and.l	#7, %d1
	movem.l	%d0-%d1, -(%sp)
	jsr	exception
	addq.l	#8, %sp
	movem.l	(%sp)+, %d0-%d1/%a0-%a1
	addq.l	#4, %sp
	rte

	.section .note.GNU-stack, "", @progbits
