/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the CDUSCC's files share */
#ifndef HW_CHAR_CDUSCC_INTERNAL_H
#define HW_CHAR_CDUSCC_INTERNAL_H

#include "hw/char/cduscc.h"
#include "hw/registerfields.h"

/* Channel A's registers. B's follow, but GSR, IVR and ICR are single. */
enum {
    CDUSCC_CMR1, CDUSCC_CMR2, CDUSCC_S1R, CDUSCC_S2R,
    CDUSCC_TPR, CDUSCC_TTR, CDUSCC_RPR, CDUSCC_RTR,
    CDUSCC_CTPRH, CDUSCC_CTPRL, CDUSCC_CTCR, CDUSCC_OMR,
    CDUSCC_CTH, CDUSCC_CTL, CDUSCC_PCR, CDUSCC_CCR,
    CDUSCC_TXFIFO = 0x10,
    CDUSCC_RXFIFO = 0x14,
    CDUSCC_RSR = 0x18, CDUSCC_TRSR, CDUSCC_ICTSR, CDUSCC_GSR,
    CDUSCC_IER,
    CDUSCC_IVR = 0x1e, CDUSCC_ICR,
};

FIELD(CMR1, PROTOCOL, 0, 3)
FIELD(CMR1, PARITY_MODE, 3, 2)
FIELD(CMR1, PARITY_TYPE, 5, 1)
FIELD(CMR1, ENCODING, 6, 2)
enum { PROTOCOL_ASYNC = 7 };
enum { NO_PARITY, RESERVED_PARITY, WITH_PARITY, FORCE_PARITY };

FIELD(CMR2, CHECK, 0, 3)
FIELD(CMR2, TRANSFER, 3, 3)
FIELD(CMR2, CONNECTION, 6, 2)
enum { TRANSFER_FIRST_WITHOUT_DMA = 4, TRANSFER_POLLED = 7 };
enum { CONNECT_NORMAL, CONNECT_ECHO, CONNECT_LOOP, CONNECT_RESERVED };

FIELD(TPR, BITS, 0, 2)
FIELD(TPR, CTS, 2, 1)
FIELD(TPR, RTS, 3, 1)
FIELD(TPR, STOP, 4, 4)

FIELD(RPR, BITS, 0, 2)
FIELD(RPR, DCD, 2, 1)
FIELD(RPR, STRIP_PARITY, 3, 1)
FIELD(RPR, RTS, 4, 1)
FIELD(RPR, SYNCHRONOUS, 5, 3)

/* TTR and RTR */
FIELD(TIMING, RATE, 0, 4)
FIELD(TIMING, SOURCE, 4, 3)
FIELD(TIMING, TRXC, 7, 1)
enum { SOURCE_PIN_1X, SOURCE_PIN_16X, SOURCE_RX_BRG, SOURCE_TX_BRG };

FIELD(OMR, RTS, 0, 1)
FIELD(OMR, GPO1, 1, 1)
FIELD(OMR, GPO2, 2, 1)
FIELD(OMR, TRIGGERS, 3, 2)

FIELD(PCR, CLOCK_OUTPUTS, 0, 5)
FIELD(PCR, SYNOUT_IS_RTS, 5, 1)
FIELD(PCR, GPO2_IS_RTS, 6, 1)
FIELD(PCR, X2, 7, 1)

FIELD(ICR, ENABLES, 0, 2)

enum {
    CCR_RESET_TX = 0x00, CCR_ENABLE_TX = 0x02, CCR_DISABLE_TX = 0x03,
    CCR_RESET_RX = 0x40, CCR_ENABLE_RX = 0x42, CCR_DISABLE_RX = 0x43,
};

#define RSR_PARITY      BIT(0)
#define RSR_FRAMING     BIT(1)
#define RSR_BREAK       BIT(2)
#define RSR_OVERRUN     BIT(5)
#define RSR_MATCH       BIT(7)

/* Channel B's are four bits higher. */
#define GSR_RXRDY       BIT(0)
#define GSR_TXRDY       BIT(1)
#define GSR_STATUS      BIT(2)
#define GSR_INPUTS      BIT(3)

/* Bits 3:0 each enable two bits of RSR. */
#define IER_RXRDY       BIT(4)
#define IER_TRSR        BIT(5)
#define IER_TXRDY       BIT(6)
#define IER_INPUTS      BIT(7)

/*
 * The other pins go by the DUART's names. RTS/SYNOUT, CTS and DCD are where
 * a chardev expects them, and one input is left for both TRxC pins.
 */
#define CDUSCC_PIN_GPO1(channel) UART_PIN_DTR(channel)
#define CDUSCC_PIN_GPO2(channel) UART_PIN_OP(4 + (channel))
#define CDUSCC_IP_RTXC(channel) (4 + (channel))
#define CDUSCC_IP_TRXC 6

#define CDUSCC_NOMINAL_HZ 14745600

#define cduscc_field(ch, name, field) \
    FIELD_EX8((ch)->reg[CDUSCC_##name], name, field)

#define cduscc_violation(ch, kind, fmt, ...) \
    uart_chip_violation(&(ch)->cduscc->chip, kind, "channel %c: " fmt, \
                        'A' + (ch)->index, ##__VA_ARGS__)

static inline bool cduscc_is_looped(const CdusccChannel *ch)
{
    return cduscc_field(ch, CMR2, CONNECTION) == CONNECT_LOOP;
}

static inline uint8_t cduscc_timing(const CdusccChannel *ch, bool tx)
{
    return ch->reg[tx ? CDUSCC_TTR : CDUSCC_RTR];
}

/* cduscc.c */
void cduscc_update(Cduscc *s);

/* cduscc-check.c */
bool cduscc_check_access(CdusccChannel *ch, unsigned reg, bool write);
void cduscc_check_write(CdusccChannel *ch, unsigned reg, uint8_t value);
void cduscc_check_enable(CdusccChannel *ch, bool tx);

/* cduscc-channel.c */
extern const VMStateDescription vmstate_cduscc_channel;
void cduscc_channel_init(Cduscc *s, unsigned index);
void cduscc_channel_configure(CdusccChannel *ch);
UartLine cduscc_line(const CdusccChannel *ch, bool tx);
void cduscc_command(CdusccChannel *ch, uint8_t command);
bool cduscc_tx_ready(const CdusccChannel *ch);
void cduscc_tx_load(CdusccChannel *ch, uint8_t data);
bool cduscc_rx_ready(const CdusccChannel *ch);
uint8_t cduscc_rx_read(CdusccChannel *ch);

#endif
