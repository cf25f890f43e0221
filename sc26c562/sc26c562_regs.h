/* SPDX-License-Identifier: GPL-2.0 */
/* The part of the power-up (NMOS) register map that the driver uses */
#ifndef SC26C562_REGS_H
#define SC26C562_REGS_H

#include <linux/bits.h>

#define SC26C562_NR_REGS	0x40
#define SC26C562_CHANNEL_STRIDE	0x20

#define SC26C562_CMR1		0x00
#define  CMR1_ASYNC		0x07
#define  CMR1_WITH_PARITY	0x10
#define  CMR1_FORCE_PARITY	0x18
#define  CMR1_ODD_OR_ONE	BIT(5)

#define SC26C562_CMR2		0x01
#define  CMR2_NO_DMA		0x38
#define  CMR2_LOCAL_LOOP	0x80

#define SC26C562_S1R		0x02

/* TPR[1:0] and RPR[1:0] are the number of data bits, less 5. */
#define SC26C562_TPR		0x04
#define  TPR_8_BITS		0x03
#define  TPR_CTS		BIT(2)
#define  TPR_STOP_1		0x70
#define  TPR_STOP_1_CS5		0x00	/* 17/16, the least after 5 data bits */
#define  TPR_STOP_1_5_CS5	0x70
#define  TPR_STOP_2		0xf0

#define SC26C562_RPR		0x06
#define  RPR_STRIP_PARITY	BIT(3)

/* Bits 3:0 are the generator's rate. */
#define SC26C562_TTR		0x05
#define SC26C562_RTR		0x07
#define  TTR_BRG		0x30
#define  RTR_BRG		0x20
#define  TIMING_RTXC_16X	0x10
#define  TIMING_TRXC_16X	0x90

#define SC26C562_CTCR		0x0a

/* A 1 drives the pin low. */
#define SC26C562_OMR		0x0b
#define  OMR_RTS		BIT(0)
#define  OMR_GPO1		BIT(1)
#define  OMR_GPO2		BIT(2)
#define  OMR_SYNC_DEFAULT	0xe0

#define SC26C562_PCR		0x0e
#define  PCR_RTS_ON_SYNOUT	BIT(5)
#define  PCR_RTS_ON_GPO2	BIT(6)

#define SC26C562_CCR		0x0f
#define  CCR_RESET_TX		0x00
#define  CCR_ENABLE_TX		0x02
#define  CCR_RESET_RX		0x40
#define  CCR_ENABLE_RX		0x42

#define SC26C562_TXFIFO		0x10
#define SC26C562_RXFIFO		0x14

#define SC26C562_RSR		0x18
#define  RSR_PARITY		BIT(0)
#define  RSR_FRAMING		BIT(1)
#define  RSR_BREAK		BIT(2)
#define  RSR_OVERRUN		BIT(5)

#define SC26C562_IER		0x1c
#define  IER_RXRDY		BIT(4)
#define  IER_TXRDY		BIT(6)

/* These two are the chip's, at channel A's addresses. */
#define SC26C562_GSR		0x1b
#define  GSR_RXRDY(channel)	BIT(4 * (channel))
#define  GSR_TXRDY(channel)	BIT(4 * (channel) + 1)

#define SC26C562_ICR		0x1f
#define  ICR_ENABLE_BOTH	0x03
#define  ICR_NO_VECTOR		0x30

#endif
