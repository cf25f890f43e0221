/* SPDX-License-Identifier: GPL-2.0-only */
/* Firmware for QEMU's virt machine: says "hi" on channel A, and switches off. */
#define MRA		0
#define SRA		1
#define CSRA		1
#define CRA		2
#define TXFIFOA		3
#define ACR		4
#define TXEMT_BIT	3
#define PSCI_SYSTEM_OFF	0x84000008

	.macro	put, value, register
	mov	w1, #\value
	strb	w1, [x2, #\register]
	.endm

	.global	_start
_start:
	mov	x2, #0x0c000000
	put	0x13, MRA	/* 8 bits, no parity */
	put	0x07, MRA	/* one stop bit */
	put	0x00, ACR
	put	0xbb, CSRA	/* 9600 baud */
	put	0x04, CRA	/* enable the transmitter */
	put	'h', TXFIFOA
	put	'i', TXFIFOA
1:	ldrb	w1, [x2, #SRA]
	tbz	w1, #TXEMT_BIT, 1b

	ldr	w0, =PSCI_SYSTEM_OFF
	hvc	#0
