/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DUART's registers, commands and reset */
#include "qemu/osdep.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/timer.h"
#include "duart-internal.h"
#include "trace.h"

#define DEFAULT_X1_HZ 3686400
#define IVR_AFTER_RESET 0x0f
#define CHIP_REGISTER BIT(2)
#define CHANNEL_SHIFT 3
#define EXTEND_BITS 0xf

static Duart *to_duart(UartChip *chip)
{
    return container_of(chip, Duart, chip);
}

uint8_t duart_isr(const Duart *s)
{
    uint8_t isr = s->ct.ready ? ISR_COUNTER : 0;

    for (int i = 0; i < UART_CHANNELS; i++) {
        const DuartChannel *ch = &s->channel[i];

        isr |= duart_tx_interrupt(ch) ? ISR_TX(i) : 0;
        isr |= duart_rx_interrupt(ch) ? ISR_RX(i) : 0;
        isr |= ch->rx.break_change ? ISR_BREAK(i) : 0;
    }
    return isr |
           (s->deltas & FIELD_EX8(s->acr, ACR, DELTA_INT) ? ISR_INPUT : 0);
}

uint8_t duart_status(const DuartChannel *ch)
{
    return duart_rx_status(ch) | duart_tx_status(ch);
}

unsigned duart_fifo_depth(const Duart *s, bool tx)
{
    return tx ? duart_fifos(s)->tx_depth : duart_fifos(s)->rx_depth;
}

void duart_configure(Duart *s)
{
    duart_ct_configure(s);
    for (int i = 0; i < UART_CHANNELS; i++) {
        duart_rx_configure(&s->channel[i]);
        duart_tx_configure(&s->channel[i]);
    }
    duart_update(s);
}

static unsigned next_mr(DuartChannel *ch)
{
    unsigned n = ch->mr_pointer;

    ch->mr_pointer = MIN(n + 1, 2);
    return n;
}

static uint8_t unused_mr0_bits(const DuartChannel *ch)
{
    if (ch->index) {
        return R_MR0_LOW_MASK;
    }
    return ch->duart->variant->deep_fifos ? 0 : R_MR0_DEEP_MASK;
}

static uint8_t read_mr(DuartChannel *ch)
{
    unsigned n = next_mr(ch);

    /* Unused bits read as 1 on Philips parts, and as 0 on Exar's. */
    return ch->mr[n] |
           (n || ch->duart->variant->exar ? 0 : unused_mr0_bits(ch));
}

static void write_mr(DuartChannel *ch, uint8_t value)
{
    unsigned n = next_mr(ch);
    bool was_echoing = duart_is_echoing(ch);

    if (n == 0) {
        duart_check_mr0(ch, value);
        value &= ~unused_mr0_bits(ch);
    } else if (n == 1) {
        duart_check_mr1(ch, value);
    } else {
        duart_check_mr2(ch, value);
    }
    ch->mr[n] = value;
    if (was_echoing && duart_mode(ch) == MODE_NORMAL) {
        duart_tx_finish_echo(ch);
    }
}

static bool ignores_rx_reset(const DuartChannel *ch)
{
    return ch->duart->variant->multidrop_blocks_reset && duart_is_multidrop(ch);
}

static void oscillator_started(void *opaque)
{
    Duart *s = opaque;

    uart_chip_stop_x1(&s->chip, false);
    duart_configure(s);
}

static void start_oscillator(Duart *s, uint32_t us)
{
    s->oscillator_ns = uart_sim_now() + (int64_t)us * SCALE_US;
    uart_event_set(&s->oscillator, us ? s->oscillator_ns : UART_NEVER);
    uart_chip_stop_x1(&s->chip, us);
    s->starts_cold = false;
}

static void set_power_down(Duart *s, bool down)
{
    if (down) {
        uart_chip_stop_x1(&s->chip, true);
    } else if (duart_is_powered_down(s)) {
        start_oscillator(s, s->oscillator_start_us);
    }
}

static void run_command(DuartChannel *ch, unsigned command)
{
    Duart *s = ch->duart;

    switch (command) {
    case CMD_POINT_MR0:
    case CMD_POINT_MR1:
        ch->mr_pointer = command == CMD_POINT_MR1;
        break;
    case CMD_RESET_RX:
        if (ignores_rx_reset(ch)) {
            duart_rx_enable(ch, false);
            /* The MC68681's sheet asks only that the command be issued. */
            ch->rx.was_reset = true;
        } else {
            duart_rx_reset(ch);
        }
        break;
    case CMD_RESET_TX:
        duart_tx_reset(ch);
        break;
    case CMD_RESET_ERRORS:
        duart_rx_reset_errors(ch);
        break;
    case CMD_RESET_BREAK_CHANGE:
        ch->rx.break_change = false;
        break;
    case CMD_START_BREAK:
    case CMD_STOP_BREAK:
        duart_tx_set_break(ch, command == CMD_START_BREAK);
        break;
    case CMD_ASSERT_RTS:
    case CMD_NEGATE_RTS:
        s->opr = deposit32(s->opr, ch->index, 1, command == CMD_ASSERT_RTS);
        break;
    case CMD_TIMEOUT_ON:
    case CMD_TIMEOUT_OFF:
        duart_ct_set_timeout(ch, command == CMD_TIMEOUT_ON);
        break;
    case CMD_POWER_DOWN:
    case CMD_POWER_UP:
        if (ch->index == 0) {
            set_power_down(s, command == CMD_POWER_DOWN);
        }
        break;
    case CMD_SET_RX_EXTEND:
    case CMD_CLEAR_RX_EXTEND:
        ch->extend[false] = command == CMD_SET_RX_EXTEND;
        break;
    case CMD_SET_TX_EXTEND:
    case CMD_CLEAR_TX_EXTEND:
        ch->extend[true] = command == CMD_SET_TX_EXTEND;
        break;
    }
}

static unsigned decode_command(const Duart *s, unsigned code)
{
    if (code < CMD_FIRST_UPPER) {
        return code;
    }
    switch (s->variant->upper_commands) {
    case UPPER_SC26C92:
        return code;
    case UPPER_EXTEND:
        code += CMD_SET_RX_EXTEND - CMD_FIRST_UPPER;
        return code <= CMD_CLEAR_TX_EXTEND ? code : CMD_NONE;
    case UPPER_UNKNOWN:
        return CMD_NONE;
    default:
        return code - CMD_FIRST_UPPER;
    }
}

/* Where one write conflicts with itself, what stops the channel wins. */
static void write_cr(DuartChannel *ch, uint8_t value)
{
    unsigned command = FIELD_EX8(value, CR, COMMAND);

    if (!duart_check_command(ch, value)) {
        return;
    }
    if (FIELD_EX8(value, CR, RX_ENABLE)) {
        duart_rx_enable(ch, true);
    }
    if (FIELD_EX8(value, CR, TX_ENABLE)) {
        duart_tx_enable(ch);
    }
    run_command(ch, decode_command(ch->duart, command));
    if (FIELD_EX8(value, CR, RX_DISABLE)) {
        duart_rx_enable(ch, false);
    }
    if (FIELD_EX8(value, CR, TX_DISABLE)) {
        duart_tx_disable(ch);
    }
}

static uint8_t read_test(DuartChannel *ch)
{
    Duart *s = ch->duart;

    if (s->variant->read_2 == READ_2_BRG_TEST && ch->index == 0) {
        s->brg_test = !s->brg_test;
    } else {
        duart_violation(ch, UART_VIOLATION_RESERVED_READ,
                        "read of the reserved address 0x%x",
                        DUART_TEST + (ch->index << CHANNEL_SHIFT));
    }
    return uart_chip_junk(&s->chip);
}

/* On an Exar part only commands reach a pin that serves as RTS. */
static uint8_t settable_outputs(const Duart *s)
{
    uint8_t pins = duart_ports_are_dead(s) ? 0 : 0xff;

    for (int i = 0; s->variant->exar && i < UART_CHANNELS; i++) {
        if (FIELD_EX8(s->channel[i].mr[1], MR1, RX_RTS) ||
            FIELD_EX8(s->channel[i].mr[2], MR2, TX_RTS)) {
            pins &= ~BIT(i);
        }
    }
    return pins;
}

static bool hangs_bus(const Duart *s)
{
    return duart_is_powered_down(s) && s->variant->needs_clock_for_dtack &&
           !s->auto_dtack;
}

static int acknowledge(Duart *s)
{
    const DuartVariant *v = s->variant;

    if (!v->has_ivr || !uart_chip_sees_iack(&s->chip) ||
        !(v->always_acknowledges || duart_isr(s) & s->imr)) {
        return -1;
    }
    if (hangs_bus(s)) {
        uart_chip_violation(&s->chip, UART_VIOLATION_BUS_HANG,
                            "no DTACKN for IACKN while powered down");
        return -1;
    }
    return s->ivr;
}

int duart_iack(DeviceState *dev)
{
    int vector;

    uart_sim_enter();
    vector = acknowledge(DUART(dev));
    uart_sim_leave();
    return vector;
}

static bool check_register_c(Duart *s)
{
    if (s->variant->unknown_register_c) {
        uart_chip_violation(&s->chip, UART_VIOLATION_UNKNOWN,
                            "use of address 0xc");
    }
    return !s->variant->unknown_register_c;
}

/* Makes both channels' registers look like channel A's. */
static unsigned decode(Duart *s, unsigned reg, DuartChannel **ch)
{
    if (hangs_bus(s)) {
        uart_chip_violation(&s->chip, UART_VIOLATION_BUS_HANG,
                            "no DTACKN for register 0x%x while powered down",
                            reg);
    }
    *ch = &s->channel[reg >> CHANNEL_SHIFT];
    return reg & CHIP_REGISTER ? reg : reg & ~BIT(CHANNEL_SHIFT);
}

/* The reads that are commands */
static uint8_t read_command(DuartChannel *ch, unsigned reg)
{
    Duart *s = ch->duart;
    DuartSettings before;
    uint8_t value;

    duart_note_settings(s, &before);
    if (reg == DUART_TEST) {
        value = read_test(ch);
    } else {
        value = uart_chip_junk(&s->chip);
        s->ct.commands++;
        if (duart_is_powered_down(s)) {
            uart_chip_violation(&s->chip, UART_VIOLATION_POWERED_DOWN,
                                "a C/T command with no oscillator");
        } else if (s->chip.x1_stopped) {
            /* Lost, but the sheets forbid only writes to CR at this time. */
        } else if (reg == DUART_START) {
            duart_ct_start_command(s);
        } else {
            duart_ct_stop_command(s);
        }
    }
    duart_configure(s);
    duart_check_settings(s, &before);
    return value;
}

static uint8_t duart_read(UartChip *chip, unsigned address)
{
    Duart *s = to_duart(chip);
    DuartChannel *ch;
    unsigned reg = decode(s, address, &ch);
    uint8_t value;

    switch (reg) {
    case DUART_MR:
        return read_mr(ch);
    case DUART_SR:
        return duart_status(ch);
    case DUART_ISR:
        return duart_isr(s);
    case DUART_CTU:
    case DUART_CTL:
        if (s->variant->hides_timer_count && s->ct.timer) {
            uart_chip_violation(chip, UART_VIOLATION_RESERVED_READ,
                                "read of the count in timer mode");
        }
        return duart_ct_count(s) >> (reg == DUART_CTU ? 8 : 0);
    case DUART_TEST:
        return s->variant->read_2 == READ_2_MASKED_ISR && ch->index == 0
               ? duart_isr(s) & s->imr : read_command(ch, reg);
    case DUART_IVR:
        return check_register_c(s) ? s->ivr : uart_chip_junk(chip);
    case DUART_IPR:
        return duart_read_ipr(s);
    case DUART_RXFIFO:
        value = duart_rx_read(ch);
        break;
    case DUART_IPCR:
        value = duart_read_ipcr(s);
        break;
    default:
        return read_command(ch, reg);
    }
    duart_update(s);
    return value;
}

/* The writes that can change a mode or a clock */
static void write_setting(DuartChannel *ch, unsigned reg, uint8_t value)
{
    Duart *s = ch->duart;
    DuartSettings before;

    duart_note_settings(s, &before);
    switch (reg) {
    case DUART_MR:
        write_mr(ch, value);
        break;
    case DUART_CSR:
        ch->csr = value;
        break;
    case DUART_CR:
        write_cr(ch, value);
        break;
    case DUART_ACR:
        s->acr = value;
        break;
    case DUART_OPCR:
        s->opcr = value;
        break;
    default:
        s->ct.preset = deposit32(s->ct.preset, reg == DUART_CTPU ? 8 : 0, 8,
                                 value);
        s->ct.commands++;
        break;
    }
    duart_configure(s);
    duart_check_settings(s, &before);
}

static bool is_live(const DuartChannel *ch)
{
    return ch->rx.enabled || duart_tx_is_live(ch);
}

static void duart_write(UartChip *chip, unsigned address, uint8_t value)
{
    Duart *s = to_duart(chip);
    DuartChannel *ch;
    unsigned reg = decode(s, address, &ch);

    switch (reg) {
    case DUART_TXFIFO:
        duart_tx_load(ch, value);
        break;
    case DUART_IMR:
        s->imr = value;
        break;
    case DUART_IVR:
        if (check_register_c(s)) {
            s->ivr = value;
        }
        break;
    case DUART_SOPR:
        s->opr |= value & settable_outputs(s);
        break;
    case DUART_ROPR:
        s->opr &= ~(value & settable_outputs(s));
        break;
    default:
        if (reg != DUART_CR &&
            (reg & CHIP_REGISTER
             ? is_live(&s->channel[0]) || is_live(&s->channel[1])
             : is_live(ch))) {
            trace_duart_live_write(chip->index, address, value);
        }
        write_setting(ch, reg, value);
        return;
    }
    duart_update(s);
}

/* Exar's sheet gives every register a default; the Philips sheets do not. */
static uint8_t undefined(Duart *s)
{
    return s->variant->exar ? 0 : uart_chip_junk(&s->chip);
}

static void reset_channel(DuartChannel *ch)
{
    Duart *s = ch->duart;

    ch->mr[0] = s->variant->ti && s->deep_at_reset && ch->index == 0
                ? R_MR0_DEEP_MASK : 0;
    ch->mr[1] = undefined(s);
    ch->mr[2] = undefined(s);
    ch->csr = undefined(s);
    for (int tx = 0; tx < 2; tx++) {
        ch->extend[tx] = s->variant->upper_commands == UPPER_EXTEND &&
                         s->extend_at_reset & BIT(2 * ch->index + tx);
    }
    ch->mr_pointer = 1;
    ch->next_command_ns = 0;
    for (int i = 0; i < DUART_MAX_FIFO; i++) {
        ch->rx.fifo[i] = uart_chip_junk(&s->chip);
    }
    duart_tx_reset(ch);
    duart_rx_reset(ch);
}

static void duart_reset(UartChip *chip)
{
    Duart *s = to_duart(chip);

    if (device_is_in_reset(DEVICE(s))) {
        start_oscillator(s, 0);
    }
    set_power_down(s, false);
    for (int i = 0; i < UART_CHANNELS; i++) {
        reset_channel(&s->channel[i]);
    }
    s->imr = 0;
    s->acr = undefined(s);
    s->acr |= s->variant->timer_always_runs ? R_ACR_TIMER_MASK : 0;
    s->ivr = s->variant->has_ivr ? IVR_AFTER_RESET : undefined(s);
    s->ct.preset = undefined(s) << 8;
    s->ct.preset |= undefined(s);
    /* Only a reset of the machine is followed by its boot loader. */
    s->brg_test = s->variant->read_2 == READ_2_BRG_TEST && s->boot_brg_test &&
                  device_is_in_reset(DEVICE(s));
    duart_ct_reset(s);
    duart_pins_reset(s);
    duart_configure(s);
}

static void duart_power_on(UartChip *chip)
{
    Duart *s = to_duart(chip);

    start_oscillator(s, MAX(s->cold_start_us, s->oscillator_start_us));
    s->starts_cold = true;
}

static void duart_input(UartChip *chip, unsigned pin, bool level)
{
    Duart *s = to_duart(chip);

    if (pin < UART_PIN_IP(0)) {
        duart_tx_route(&s->channel[pin - UART_PIN_RXD(0)]);
        return;
    }
    if (pin < UART_PIN_CTS(UART_CHANNELS)) {
        duart_tx_poke(&s->channel[pin - UART_PIN_CTS(0)]);
    }
    duart_watch_inputs(s);
}

static void duart_refresh(UartChip *chip)
{
    duart_watch_inputs(to_duart(chip));
    duart_configure(to_duart(chip));
}

static UartLine duart_far_line(UartChip *chip, unsigned channel, bool tx)
{
    return duart_line(&to_duart(chip)->channel[channel], tx);
}

static bool duart_can_receive(UartChip *chip, unsigned channel)
{
    Duart *s = to_duart(chip);
    DuartChannel *ch = &s->channel[channel];

    return ch->rx.enabled && duart_mode(ch) != MODE_LOCAL_LOOP &&
           ch->rx.fill < duart_fifos(s)->rx_depth;
}

static bool duart_rx_is_patient(UartChip *chip, unsigned channel)
{
    return uart_rx_is_patient(&to_duart(chip)->channel[channel].rx.shifter);
}

static void duart_realize(DeviceState *dev, Error **errp)
{
    DeviceClass *parent = DEVICE_CLASS(object_class_by_name(TYPE_UART_CHIP));
    Duart *s = DUART(dev);

    if (s->extend_at_reset > EXTEND_BITS) {
        error_setg(errp, "extend-at-reset must be at most %d", EXTEND_BITS);
        return;
    }
    if (s->motorola_bus && s->variant->motorola_bus) {
        s->variant = s->variant->motorola_bus;
    }
    parent->realize(dev, errp);
}

static void duart_init(Object *obj)
{
    Duart *s = DUART(obj);

    for (int i = 0; i < UART_CHANNELS; i++) {
        s->channel[i].duart = s;
        s->channel[i].index = i;
        duart_tx_init(&s->channel[i]);
        duart_rx_init(&s->channel[i]);
    }
    duart_ct_init(s);
    duart_pins_init(s);
    uart_event_init(&s->oscillator, oscillator_started, NULL, s);
}

static void duart_post_init(Object *obj)
{
    DUART(obj)->variant = DUART_GET_CLASS(obj)->variant;
}

static const Property duart_properties[] = {
    DEFINE_PROP_ON_OFF_AUTO("break-sets-fe", Duart, break_sets_fe,
                            ON_OFF_AUTO_AUTO),
    DEFINE_PROP_ON_OFF_AUTO("read-restarts-watchdog", Duart,
                            read_restarts_watchdog, ON_OFF_AUTO_AUTO),
    DEFINE_PROP_BOOL("short-break-end", Duart, short_break_end, false),
    DEFINE_PROP_BOOL("late-disable-negates-rts", Duart,
                     late_disable_negates_rts, false),
    DEFINE_PROP_BOOL("disable-keeps-waiting", Duart, disable_keeps_waiting,
                     false),
    DEFINE_PROP_BOOL("disabled-rx-interrupts", Duart, disabled_rx_interrupts,
                     false),
    DEFINE_PROP_BOOL("turnaround-drains", Duart, turnaround_drains, true),
    DEFINE_PROP_BOOL("regular-rates", Duart, regular_rates, false),
    DEFINE_PROP_BOOL("break-flag-stays", Duart, break_flag_stays, false),
    DEFINE_PROP_BOOL("empty-watchdog", Duart, empty_watchdog, false),
    DEFINE_PROP_BOOL("tx-interrupt-is-txrdy", Duart, tx_interrupt_is_txrdy,
                     false),
    DEFINE_PROP_BOOL("enable-sets-txemt", Duart, enable_sets_txemt, true),
    DEFINE_PROP_BOOL("underrun-negates-rts", Duart, underrun_negates_rts,
                     false),
    DEFINE_PROP_BOOL("cts-holds-in-shifter", Duart, cts_holds_in_shifter,
                     false),
    DEFINE_PROP_BOOL("ports-need-clock", Duart, ports_need_clock, false),
    DEFINE_PROP_UINT8("command-gap", Duart, command_gap, 6),
    DEFINE_PROP_UINT32("oscillator-start-us", Duart, oscillator_start_us, 0),
    DEFINE_PROP_UINT32("cold-start-us", Duart, cold_start_us, 0),
    DEFINE_PROP_BOOL("auto-dtack", Duart, auto_dtack, false),
    DEFINE_PROP_BOOL("boot-brg-test", Duart, boot_brg_test, false),
    DEFINE_PROP_BOOL("level-needs-cpu", Duart, level_needs_cpu, false),
    DEFINE_PROP_BOOL("deep-at-reset", Duart, deep_at_reset, true),
    DEFINE_PROP_BOOL("reported-faults", Duart, reported_faults, false),
    DEFINE_PROP_BOOL("motorola-bus", Duart, motorola_bus, false),
    DEFINE_PROP_UINT8("extend-at-reset", Duart, extend_at_reset, 0),
};

static void duart_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    UartChipClass *cc = UART_CHIP_CLASS(klass);

    dc->realize = duart_realize;
    dc->vmsd = &vmstate_duart;
    device_class_set_props(dc, duart_properties);
    cc->registers = DUART_REGISTERS;
    cc->default_hz = DEFAULT_X1_HZ;
    cc->read = duart_read;
    cc->write = duart_write;
    cc->reset = duart_reset;
    cc->power_on = duart_power_on;
    cc->input = duart_input;
    cc->refresh = duart_refresh;
    cc->line = duart_far_line;
    cc->can_receive = duart_can_receive;
    cc->rx_is_patient = duart_rx_is_patient;
}

static const TypeInfo duart_types[] = {
    {
        .name = TYPE_DUART,
        .parent = TYPE_UART_CHIP,
        .abstract = true,
        .instance_size = sizeof(Duart),
        .instance_init = duart_init,
        .instance_post_init = duart_post_init,
        .class_size = sizeof(DuartClass),
        .class_init = duart_class_init,
    },
};

DEFINE_TYPES(duart_types)
