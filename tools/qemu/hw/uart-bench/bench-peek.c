/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tester sees inside a chip, with no bus cycle */
#include "qemu/osdep.h"
#include "hw/char/cduscc.h"
#include "hw/char/duart.h"
#include "bench.h"

#define PS_PER_SECOND 1e12

static uint64_t peek_duart(const Duart *s, unsigned channel,
                           enum tester_peek what)
{
    const DuartChannel *ch = &s->channel[channel];
    const uint64_t values[PEEK_KINDS] = {
        [PEEK_MR0] = ch->mr[0],
        [PEEK_MR1] = ch->mr[1],
        [PEEK_MR2] = ch->mr[2],
        [PEEK_CSR] = ch->csr,
        [PEEK_SR] = duart_status(ch),
        [PEEK_RX_ENABLED] = ch->rx.enabled,
        [PEEK_TX_ENABLED] = ch->tx.enabled,
        [PEEK_RX_FILL] = ch->rx.fill,
        [PEEK_TX_FILL] = ch->tx.fill,
        [PEEK_ACR] = s->acr,
        [PEEK_IMR] = s->imr,
        [PEEK_ISR] = duart_isr(s),
        [PEEK_OPCR] = s->opcr,
        [PEEK_OPR] = s->opr,
        [PEEK_CT_PRESET] = s->ct.preset,
        [PEEK_CT_RUNNING] = s->ct.running,
        [PEEK_CT_COMMANDS] = s->ct.commands,
        [PEEK_IVR] = s->ivr,
        [PEEK_POWERED_DOWN] = duart_is_powered_down(s),
        [PEEK_BRG_TEST] = s->brg_test,
        [PEEK_RX_DEPTH] = duart_fifo_depth(s, false),
        [PEEK_TX_DEPTH] = duart_fifo_depth(s, true),
        [PEEK_RX_EXTEND] = ch->extend[false],
        [PEEK_TX_EXTEND] = ch->extend[true],
    };

    return values[what];
}

static uint64_t peek_cduscc(const CdusccChannel *ch, enum tester_peek what)
{
    const uint64_t values[PEEK_KINDS] = {
        [PEEK_RX_ENABLED] = ch->rx.enabled,
        [PEEK_TX_ENABLED] = ch->tx.enabled,
        [PEEK_RX_FILL] = ch->rx.fill,
        [PEEK_TX_FILL] = ch->tx.fill,
    };

    return values[what];
}

static uint64_t bit_period_ps(UartChip *chip, unsigned channel, bool tx)
{
    UartLine line = chip->ops->line(chip, channel, tx);
    double hz = uart_clock_hz(&chip->clocks, line.clock);

    return hz ? PS_PER_SECOND * line.bit_edges / (2 * hz) + 0.5 : 0;
}

uint64_t bench_peek(UartChip *chip, unsigned channel, enum tester_peek what)
{
    if (what == PEEK_X1_HZ) {
        return clock_get_hz(chip->clock[UART_SOURCE_X1]);
    }
    if (what == PEEK_RX_BIT_PS || what == PEEK_TX_BIT_PS) {
        return bit_period_ps(chip, channel, what == PEEK_TX_BIT_PS);
    }
    if (object_dynamic_cast(OBJECT(chip), TYPE_DUART)) {
        return peek_duart(DUART(chip), channel, what);
    }
    return peek_cduscc(&CDUSCC(chip)->channel[channel], what);
}
