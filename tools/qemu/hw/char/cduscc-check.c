/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the CDUSCC's sources forbid, or do not describe well enough to model */
#include "qemu/osdep.h"
#include "cduscc-internal.h"

#define MAX_PIN_HZ 10000000
#define COMMAND_RISING_EDGES 3

static void unknown_if(CdusccChannel *ch, bool used, const char *what)
{
    if (used) {
        cduscc_violation(ch, UART_VIOLATION_UNKNOWN, "use of %s", what);
    }
}

static const char *unknown_register(unsigned channel, unsigned reg, bool write)
{
    switch (reg) {
    case CDUSCC_CMR1 ... CDUSCC_RTR:
    case CDUSCC_CTCR:
    case CDUSCC_OMR:
    case CDUSCC_PCR:
    case CDUSCC_CCR:
    case CDUSCC_RSR:
    case CDUSCC_IER:
        return NULL;
    case CDUSCC_CTPRH:
    case CDUSCC_CTPRL:
    case CDUSCC_CTH:
    case CDUSCC_CTL:
        return "the counter/timer";
    case CDUSCC_TXFIFO:
        return write ? NULL : "the transmit FIFO";
    case CDUSCC_RXFIFO:
        return write ? "the receive FIFO" : NULL;
    case CDUSCC_TRSR:
        return "TRSR";
    case CDUSCC_ICTSR:
        return "ICTSR";
    case CDUSCC_GSR:
        return write ? "GSR" : NULL;
    case CDUSCC_IVR:
        return channel ? "IVRM" : NULL;
    case CDUSCC_ICR:
        return channel ? "a CMOS register" : NULL;
    default:
        return "a CMOS register";
    }
}

/* Returns whether the access has a known effect. */
bool cduscc_check_access(CdusccChannel *ch, unsigned reg, bool write)
{
    const char *name = unknown_register(ch->index, reg, write);

    if (name) {
        cduscc_violation(ch, UART_VIOLATION_UNKNOWN, "%s of %s (0x%02x)",
                         write ? "write" : "read", name, reg);
    }
    return !name;
}

static void check_spacing(CdusccChannel *ch, unsigned reg)
{
    int64_t edge = uart_clock_edge(&ch->cduscc->chip.clocks,
                                   uart_clock_of(UART_SOURCE_X1, 1));
    bool depends = reg <= CDUSCC_RTR || reg == CDUSCC_CCR ||
                   reg == CDUSCC_TXFIFO;

    if (depends && edge < ch->command_done_edge) {
        cduscc_violation(ch, UART_VIOLATION_COMMAND_SPACING,
                         "write of 0x%02x while a command executes", reg);
    }
    if (reg == CDUSCC_CCR) {
        ch->command_done_edge = (edge & ~1) + 2 * COMMAND_RISING_EDGES;
    }
}

static void check_stopped(CdusccChannel *ch, unsigned reg, uint8_t value)
{
    bool mode = reg == CDUSCC_CMR1 || reg == CDUSCC_CMR2;
    bool format = reg == CDUSCC_TPR || reg == CDUSCC_RPR;
    bool rate = reg == CDUSCC_TTR || reg == CDUSCC_RTR;

    if ((ch->tx.enabled || ch->rx.enabled) &&
        (mode || ((format || rate) && value != ch->reg[reg]))) {
        cduscc_violation(ch, rate ? UART_VIOLATION_LIVE_RATE
                                  : UART_VIOLATION_LIVE_FORMAT,
                         "write of 0x%02x while the channel is enabled", reg);
    }
}

void cduscc_check_write(CdusccChannel *ch, unsigned reg, uint8_t value)
{
    check_spacing(ch, reg);
    check_stopped(ch, reg, value);

    switch (reg) {
    case CDUSCC_CMR1:
        if (FIELD_EX8(value, CMR1, PARITY_MODE) == RESERVED_PARITY) {
            cduscc_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                             "CMR1[4:3] is 01");
        }
        break;
    case CDUSCC_CMR2:
        if (FIELD_EX8(value, CMR2, CONNECTION) == CONNECT_RESERVED) {
            cduscc_violation(ch, UART_VIOLATION_RESERVED_VALUE,
                             "CMR2[7:6] is 11");
        }
        break;
    case CDUSCC_TPR:
        unknown_if(ch, FIELD_EX8(value, TPR, RTS), "the transmitter's RTS");
        break;
    case CDUSCC_RPR:
        unknown_if(ch, FIELD_EX8(value, RPR, RTS), "the receiver's RTS");
        unknown_if(ch, FIELD_EX8(value, RPR, SYNCHRONOUS), "RPR[7:5]");
        break;
    case CDUSCC_CTCR:
        unknown_if(ch, value, "the counter/timer");
        break;
    case CDUSCC_OMR:
        unknown_if(ch, FIELD_EX8(value, OMR, TRIGGERS), "a whole-FIFO trigger");
        break;
    case CDUSCC_PCR:
        unknown_if(ch, FIELD_EX8(value, PCR, CLOCK_OUTPUTS), "a clock output");
        unknown_if(ch, FIELD_EX8(value, PCR, X2), "PCR[7]");
        break;
    case CDUSCC_IER:
        unknown_if(ch, value & IER_TRSR, "TRSR's interrupt");
        unknown_if(ch, value & IER_INPUTS, "ICTSR's interrupt");
        break;
    case CDUSCC_ICR:
        unknown_if(ch, ctpop8(FIELD_EX8(value, ICR, ENABLES)) == 1,
                   "one master enable without the other");
        break;
    }
}

static void check_clock(CdusccChannel *ch, bool tx)
{
    const UartClockTree *tree = &ch->cduscc->chip.clocks;
    UartLine line = cduscc_line(ch, tx);
    double hz = uart_clock_hz(tree, line.clock);

    unknown_if(ch, !line.clock.divisor, "a clock from the DPLL or a C/T");
    if (hz > MAX_PIN_HZ ||
        hz * 2 / line.bit_edges > tree->source[UART_SOURCE_X1].hz) {
        cduscc_violation(ch, UART_VIOLATION_CLOCK_RANGE,
                         "a clock of %.0f Hz", hz);
    }
}

/* The mode after reset is outside the model, which matters only from now. */
void cduscc_check_enable(CdusccChannel *ch, bool tx)
{
    unknown_if(ch, cduscc_field(ch, CMR1, PROTOCOL) != PROTOCOL_ASYNC,
               "a synchronous protocol");
    unknown_if(ch, cduscc_field(ch, CMR1, ENCODING), "an encoding but NRZ");
    unknown_if(ch, cduscc_field(ch, CMR2, TRANSFER) != TRANSFER_POLLED,
               "DMA or wait states");
    unknown_if(ch, cduscc_field(ch, CMR2, CHECK), "a check sequence");
    unknown_if(ch, cduscc_field(ch, CMR2, CONNECTION) == CONNECT_ECHO,
               "automatic echo");
    unknown_if(ch, tx && ch->tx.disabling, "an enable to undo a disable");
    check_clock(ch, tx);
}
