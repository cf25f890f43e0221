/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The CDUSCC's registers, pins and reset */
#include "qemu/osdep.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "cduscc-internal.h"

#define MAX_X1_HZ 16000000
#define IVR_AFTER_RESET 0x0f
#define CCR_READS_AS_ONES 0x30
#define FIFO_ALIASES 4

static Cduscc *to_cduscc(UartChip *chip)
{
    return container_of(chip, Cduscc, chip);
}

static uint8_t read_gsr(const Cduscc *s)
{
    uint8_t gsr = 0;

    for (int i = 0; i < UART_CHANNELS; i++) {
        const CdusccChannel *ch = &s->channel[i];

        gsr |= ((cduscc_rx_ready(ch) ? GSR_RXRDY : 0) |
                (cduscc_tx_ready(ch) ? GSR_TXRDY : 0) |
                (ch->reg[CDUSCC_RSR] ? GSR_STATUS : 0) |
                (ch->inputs_changed ? GSR_INPUTS : 0)) << 4 * i;
    }
    return gsr;
}

static bool interrupts(const CdusccChannel *ch)
{
    uint8_t causes = (cduscc_rx_ready(ch) ? IER_RXRDY : 0) |
                     (cduscc_tx_ready(ch) ? IER_TXRDY : 0);

    for (int pair = 0; pair < 4; pair++) {
        causes |= !!extract8(ch->reg[CDUSCC_RSR], 2 * pair, 2) << pair;
    }
    return causes & ch->reg[CDUSCC_IER] &&
           ch->cduscc->channel[0].reg[CDUSCC_ICR] & BIT(!ch->index);
}

/* In a DMA mode GPO1 and GPO2 may be requests, which the model never makes. */
static void drive_outputs(CdusccChannel *ch)
{
    UartChip *chip = &ch->cduscc->chip;
    bool free = cduscc_field(ch, CMR2, TRANSFER) >= TRANSFER_FIRST_WITHOUT_DMA;
    bool rts = cduscc_field(ch, OMR, RTS);
    bool gpo1 = cduscc_field(ch, OMR, GPO1);
    bool gpo2 = cduscc_field(ch, PCR, GPO2_IS_RTS)
                ? rts : cduscc_field(ch, OMR, GPO2);

    uart_chip_set_output(chip, UART_PIN_RTS(ch->index),
                         !(rts && cduscc_field(ch, PCR, SYNOUT_IS_RTS)));
    uart_chip_set_output(chip, CDUSCC_PIN_GPO1(ch->index), !(free && gpo1));
    uart_chip_set_output(chip, CDUSCC_PIN_GPO2(ch->index), !(free && gpo2));
}

void cduscc_update(Cduscc *s)
{
    bool irq = false;

    for (int i = 0; i < UART_CHANNELS; i++) {
        drive_outputs(&s->channel[i]);
        irq |= interrupts(&s->channel[i]);
    }
    uart_chip_set_output(&s->chip, UART_PIN_INTRN, !irq);
    uart_chip_changed(&s->chip);
}

static void cduscc_refresh(UartChip *chip)
{
    Cduscc *s = to_cduscc(chip);

    for (int i = 0; i < UART_CHANNELS; i++) {
        cduscc_channel_configure(&s->channel[i]);
    }
    cduscc_update(s);
}

static unsigned decode(UartChip *chip, unsigned address, CdusccChannel **ch)
{
    unsigned reg = address % CDUSCC_CHANNEL_REGISTERS;

    *ch = &to_cduscc(chip)->channel[address / CDUSCC_CHANNEL_REGISTERS];
    return reg >= CDUSCC_TXFIFO && reg < CDUSCC_RSR
           ? QEMU_ALIGN_DOWN(reg, FIFO_ALIASES) : reg;
}

static uint8_t cduscc_read(UartChip *chip, unsigned address)
{
    CdusccChannel *ch;
    unsigned reg = decode(chip, address, &ch);
    uint8_t data;

    if (!cduscc_check_access(ch, reg, false)) {
        return uart_chip_junk(chip);
    }
    switch (reg) {
    case CDUSCC_CCR:
        return ch->reg[reg] | CCR_READS_AS_ONES;
    case CDUSCC_GSR:
        return read_gsr(ch->cduscc);
    case CDUSCC_RXFIFO:
        data = cduscc_rx_read(ch);
        cduscc_update(ch->cduscc);
        return data;
    default:
        return ch->reg[reg];
    }
}

static void cduscc_write(UartChip *chip, unsigned address, uint8_t value)
{
    CdusccChannel *ch;
    unsigned reg = decode(chip, address, &ch);

    if (!cduscc_check_access(ch, reg, true)) {
        return;
    }
    cduscc_check_write(ch, reg, value);
    if (reg == CDUSCC_TXFIFO) {
        cduscc_tx_load(ch, value);
    } else if (reg == CDUSCC_RSR) {
        ch->reg[reg] &= ~value;
    } else {
        ch->reg[reg] = value;
        if (reg == CDUSCC_CCR) {
            cduscc_command(ch, value);
        }
        cduscc_channel_configure(ch);
    }
    cduscc_update(ch->cduscc);
}

static void cduscc_reset(UartChip *chip)
{
    Cduscc *s = to_cduscc(chip);

    for (int i = 0; i < UART_CHANNELS; i++) {
        CdusccChannel *ch = &s->channel[i];

        cduscc_command(ch, CCR_RESET_TX);
        cduscc_command(ch, CCR_RESET_RX);
        memset(ch->reg, 0, sizeof(ch->reg));
        ch->inputs_changed = false;
        ch->command_done_edge = 0;
    }
    s->channel[0].reg[CDUSCC_IVR] = IVR_AFTER_RESET;
    cduscc_refresh(chip);
}

static void cduscc_input(UartChip *chip, unsigned pin, bool level)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        CdusccChannel *ch = &to_cduscc(chip)->channel[i];
        bool modem = pin == UART_PIN_CTS(i) || pin == UART_PIN_DCD(i);

        if (modem || pin == UART_PIN_RXD(i)) {
            ch->inputs_changed |= modem;
            cduscc_channel_configure(ch);
        }
        if (modem) {
            cduscc_update(ch->cduscc);
        }
    }
}

static UartLine cduscc_far_line(UartChip *chip, unsigned channel, bool tx)
{
    return cduscc_line(&to_cduscc(chip)->channel[channel], tx);
}

static bool cduscc_can_receive(UartChip *chip, unsigned channel)
{
    CdusccChannel *ch = &to_cduscc(chip)->channel[channel];

    return ch->rx.shifter.state != UART_RX_OFF && !cduscc_is_looped(ch) &&
           ch->rx.fill < ch->cduscc->fifo_depth;
}

static bool cduscc_rx_is_patient(UartChip *chip, unsigned channel)
{
    return uart_rx_is_patient(&to_cduscc(chip)->channel[channel].rx.shifter);
}

static void cduscc_realize(DeviceState *dev, Error **errp)
{
    DeviceClass *parent = DEVICE_CLASS(object_class_by_name(TYPE_UART_CHIP));
    unsigned depth = CDUSCC(dev)->fifo_depth;

    if (depth != CDUSCC_NMOS_FIFO && depth != CDUSCC_CMOS_FIFO) {
        error_setg(errp, "fifo-depth must be %d or %d", CDUSCC_NMOS_FIFO,
                   CDUSCC_CMOS_FIFO);
        return;
    }
    parent->realize(dev, errp);
}

static void name_clock(Object *obj, const char *pin, unsigned channel,
                       unsigned input)
{
    g_autofree char *name = g_strdup_printf("%s%c-hz", pin, 'a' + channel);
    g_autofree char *target = g_strdup_printf("ip%u-hz", input);

    object_property_add_alias(obj, name, obj, target);
}

static void cduscc_init(Object *obj)
{
    for (int i = 0; i < UART_CHANNELS; i++) {
        cduscc_channel_init(CDUSCC(obj), i);
        name_clock(obj, "rtxc", i, CDUSCC_IP_RTXC(i));
        name_clock(obj, "trxc", i, CDUSCC_IP_TRXC);
    }
}

static const VMStateDescription vmstate_cduscc = {
    .name = TYPE_CDUSCC,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(chip, Cduscc, 1, vmstate_uart_chip, UartChip),
        VMSTATE_STRUCT_ARRAY(channel, Cduscc, UART_CHANNELS, 1,
                             vmstate_cduscc_channel, CdusccChannel),
        VMSTATE_END_OF_LIST()
    }
};

static const Property cduscc_properties[] = {
    DEFINE_PROP_UINT8("fifo-depth", Cduscc, fifo_depth, CDUSCC_NMOS_FIFO),
    DEFINE_PROP_BOOL("break-character", Cduscc, break_character, true),
};

static void cduscc_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    UartChipClass *cc = UART_CHIP_CLASS(klass);

    dc->desc = "Philips SC26C562 CDUSCC, asynchronous mode only";
    dc->realize = cduscc_realize;
    dc->vmsd = &vmstate_cduscc;
    device_class_set_props(dc, cduscc_properties);
    cc->registers = UART_CHANNELS * CDUSCC_CHANNEL_REGISTERS;
    cc->default_hz = CDUSCC_NOMINAL_HZ;
    cc->min_hz = 1;
    cc->max_hz = MAX_X1_HZ;
    cc->recovery_ns = 30;
    cc->read = cduscc_read;
    cc->write = cduscc_write;
    cc->reset = cduscc_reset;
    cc->input = cduscc_input;
    cc->refresh = cduscc_refresh;
    cc->line = cduscc_far_line;
    cc->can_receive = cduscc_can_receive;
    cc->rx_is_patient = cduscc_rx_is_patient;
}

static const TypeInfo cduscc_types[] = {
    {
        .name = TYPE_CDUSCC,
        .parent = TYPE_UART_CHIP,
        .instance_size = sizeof(Cduscc),
        .instance_init = cduscc_init,
        .class_init = cduscc_class_init,
    },
};

DEFINE_TYPES(cduscc_types)
