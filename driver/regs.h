/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Registers of the SC26C92 family, in the data sheet's names. Where two names
 * share an address, one is read and the other is written.
 */
#ifndef SC26C92_REGS_H
#define SC26C92_REGS_H

#include <linux/bits.h>

#define SC26C92_NR_REGS		16

/* Channel A's registers; channel B's follow at this distance. */
#define SC26C92_CHANNEL_STRIDE	8
#define SC26C92_MR		0x0
#define SC26C92_SR		0x1
#define SC26C92_CSR		0x1
#define SC26C92_CR		0x2
#define SC26C92_RXFIFO		0x3
#define SC26C92_TXFIFO		0x3

/* The chip's registers */
#define SC26C92_BRG_TEST	0x2	/* a read toggles it */
#define SC26C92_IPCR		0x4	/* a read clears every delta bit */
#define SC26C92_ACR		0x4
#define SC26C92_ISR		0x5
#define SC26C92_IMR		0x5
#define SC26C92_CTPU		0x6
#define SC26C92_CTPL		0x7
#define SC26C92_IVR		0xc
#define SC26C92_IPR		0xd
#define SC26C92_OPCR		0xd
#define SC26C92_START_CT	0xe
#define SC26C92_SOPR		0xe	/* a set OPR bit drives its pin low */
#define SC26C92_STOP_CT		0xf
#define SC26C92_ROPR		0xf

#define MR0_WATCHDOG		BIT(7)
#define MR0_RXINT2		BIT(6)
#define MR0_TXINT		GENMASK(5, 4)
#define MR0_FIFOSIZE		BIT(3)	/* these three are in MR0A only, for both channels */
#define MR0_EXTENDED_II		BIT(2)
#define MR0_EXTENDED_I		BIT(0)

#define MR1_RXRTS		BIT(7)
#define MR1_RXINT1		BIT(6)
#define MR1_PARITY_MODE		GENMASK(4, 3)
#define MR1_WITH_PARITY		0x00
#define MR1_FORCE_PARITY	0x08
#define MR1_NO_PARITY		0x10
#define MR1_MULTIDROP		0x18
#define MR1_PARITY_ODD		BIT(2)
#define MR1_ADDRESS		BIT(2)	/* in multidrop mode */
#define MR1_BITS		GENMASK(1, 0)
#define MR1_FORMAT		GENMASK(4, 0)
#define MR1_8N			(MR1_NO_PARITY | MR1_BITS)

#define MR2_MODE		GENMASK(7, 6)
#define MR2_MODE_NORMAL		0
#define MR2_MODE_ECHO		1
#define MR2_MODE_LOCAL_LOOP	2
#define MR2_MODE_REMOTE_LOOP	3
#define MR2_LOCAL_LOOP		0x80
#define MR2_TXRTS		BIT(5)
#define MR2_CTS			BIT(4)
#define MR2_STOP		GENMASK(3, 0)
#define MR2_STOP_9_16		0x0	/* each code is 1/16 bit longer than the last, */
#define MR2_STOP_1		0x7
#define MR2_STOP_1_9_16		0x8	/* but for this step */
#define MR2_STOP_2		0xf

#define SR_BREAK		BIT(7)
#define SR_FRAMING		BIT(6)
#define SR_PARITY		BIT(5)
#define SR_ADDRESS		BIT(5)	/* in multidrop mode */
#define SR_OVERRUN		BIT(4)
#define SR_TXEMT		BIT(3)
#define SR_TXRDY		BIT(2)
#define SR_FFULL		BIT(1)
#define SR_RXRDY		BIT(0)
#define SR_CHAR_ERRORS		(SR_BREAK | SR_FRAMING | SR_PARITY)

#define CSR_RX			GENMASK(7, 4)
#define CSR_TX			GENMASK(3, 0)
#define CSR_SLOWEST		0x00
#define CSR_FAST		0xcc	/* at least X1 / 192 baud, in every table */
#define CSR_TABLE_CODES		13
#define CSR_TIMER		0xd
#define CSR_PIN_16X		0xe
#define CSR_PIN_1X		0xf
#define CSR_EXTEND		0x10	/* in a plan: the code, with the extend bit set */

#define CR_RX_ENABLE		BIT(0)
#define CR_RX_DISABLE		BIT(1)
#define CR_TX_ENABLE		BIT(2)
#define CR_TX_DISABLE		BIT(3)
#define CR_POINT_MR1		0x10
#define CR_RESET_RX		0x20
#define CR_RESET_TX		0x30
#define CR_RESET_ERROR		0x40
#define CR_RESET_BREAK_CHANGE	0x50
#define CR_START_BREAK		0x60
#define CR_STOP_BREAK		0x70
/* The rest exist only on chips that have MR0. */
#define CR_ASSERT_RTS		0x80
#define CR_NEGATE_RTS		0x90
#define CR_POINT_MR0		0xb0
#define CR_TIMEOUT_OFF		0xc0
#define CR_POWER_DOWN		0xe0	/* CRA only */
#define CR_POWER_UP		0xf0
/* Chips with extend bits have these in their place. */
#define CR_SET_RX_EXTEND	0x80
#define CR_CLEAR_RX_EXTEND	0x90
#define CR_SET_TX_EXTEND	0xa0
#define CR_CLEAR_TX_EXTEND	0xb0
#define CR_SPACING_X1_CYCLES	3

#define IPCR_DELTA		GENMASK(7, 4)
#define IPCR_DELTA_X1_CYCLES	192	/* two samples, from an edge to its bit */

#define ACR_BRG_SET2		BIT(7)
#define ACR_CT_MODE		GENMASK(6, 4)
#define ACR_TIMER_IP2		4
#define ACR_TIMER_IP2_DIV16	5
#define ACR_TIMER_X1		6
#define ACR_TIMER_X1_DIV16	7
#define ACR_DELTA_ENABLE	GENMASK(3, 0)

/* IMR has the same layout. */
#define ISR_TX(channel)		BIT(4 * (channel))
#define ISR_RX(channel)		BIT(4 * (channel) + 1)
#define ISR_PORT(channel)	(GENMASK(1, 0) << 4 * (channel))
#define ISR_COUNTER		BIT(3)
#define ISR_INPUT_CHANGE	BIT(7)

#define OPCR_OP3		GENMASK(3, 2)
#define OPCR_OP3_TIMER		1

#endif
