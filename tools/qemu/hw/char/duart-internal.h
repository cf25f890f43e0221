/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the DUART's files share. Names are the data sheets'. */
#ifndef HW_CHAR_DUART_INTERNAL_H
#define HW_CHAR_DUART_INTERNAL_H

#include "hw/char/duart.h"
#include "hw/registerfields.h"

/* A channel's registers, read and written. Channel B's are 8 higher. */
enum {
    DUART_MR = 0x0,
    DUART_SR = 0x1,         DUART_CSR = 0x1,
    DUART_TEST = 0x2,       DUART_CR = 0x2,
    DUART_RXFIFO = 0x3,     DUART_TXFIFO = 0x3,
};

/* The chip's */
enum {
    DUART_IPCR = 0x4,       DUART_ACR = 0x4,
    DUART_ISR = 0x5,        DUART_IMR = 0x5,
    DUART_CTU = 0x6,        DUART_CTPU = 0x6,
    DUART_CTL = 0x7,        DUART_CTPL = 0x7,
    DUART_IVR = 0xc,
    DUART_IPR = 0xd,        DUART_OPCR = 0xd,
    DUART_START = 0xe,      DUART_SOPR = 0xe,
    DUART_STOP = 0xf,       DUART_ROPR = 0xf,
    DUART_REGISTERS
};

FIELD(MR0, BAUD_MODE, 0, 3)
FIELD(MR0, LOW, 0, 4)
FIELD(MR0, DEEP, 3, 1)
FIELD(MR0, TXINT, 4, 2)
FIELD(MR0, RXINT, 6, 1)
FIELD(MR0, WATCHDOG, 7, 1)
enum { BAUD_NORMAL = 0, BAUD_EXTENDED_1 = 1, BAUD_EXTENDED_2 = 4 };

FIELD(MR1, BITS, 0, 2)
FIELD(MR1, PARITY_TYPE, 2, 1)
FIELD(MR1, PARITY_MODE, 3, 2)
FIELD(MR1, BLOCK_ERRORS, 5, 1)
FIELD(MR1, RXINT, 6, 1)
FIELD(MR1, RX_RTS, 7, 1)
enum { WITH_PARITY, FORCE_PARITY, NO_PARITY, MULTIDROP };

FIELD(MR2, STOP, 0, 4)
FIELD(MR2, CTS, 4, 1)
FIELD(MR2, TX_RTS, 5, 1)
FIELD(MR2, MODE, 6, 2)
enum { MODE_NORMAL, MODE_ECHO, MODE_LOCAL_LOOP, MODE_REMOTE_LOOP };

FIELD(CSR, TX, 0, 4)
FIELD(CSR, RX, 4, 4)
enum { CSR_TIMER = 0xd, CSR_PIN_16X, CSR_PIN_1X };

FIELD(CR, RX_ENABLE, 0, 1)
FIELD(CR, RX_DISABLE, 1, 1)
FIELD(CR, TX_ENABLE, 2, 1)
FIELD(CR, TX_DISABLE, 3, 1)
FIELD(CR, COMMAND, 4, 4)
enum {
    CMD_NONE, CMD_POINT_MR1, CMD_RESET_RX, CMD_RESET_TX,
    CMD_RESET_ERRORS, CMD_RESET_BREAK_CHANGE, CMD_START_BREAK, CMD_STOP_BREAK,
    CMD_ASSERT_RTS, CMD_NEGATE_RTS, CMD_TIMEOUT_ON, CMD_POINT_MR0,
    CMD_TIMEOUT_OFF, CMD_UNUSED, CMD_POWER_DOWN, CMD_POWER_UP,
    /* What 0x8 to 0xB mean on the XR68C681 */
    CMD_SET_RX_EXTEND, CMD_CLEAR_RX_EXTEND,
    CMD_SET_TX_EXTEND, CMD_CLEAR_TX_EXTEND,
};
#define CMD_FIRST_UPPER 0x8

#define SR_RXRDY    BIT(0)
#define SR_FFULL    BIT(1)
#define SR_TXRDY    BIT(2)
#define SR_TXEMT    BIT(3)
#define SR_OVERRUN  BIT(4)
#define SR_PARITY   BIT(5)
#define SR_FRAMING  BIT(6)
#define SR_BREAK    BIT(7)

FIELD(ACR, DELTA_INT, 0, 4)
FIELD(ACR, CT_MODE, 4, 3)
FIELD(ACR, TIMER, 6, 1)
FIELD(ACR, BRG_SET, 7, 1)

#define ISR_TX(channel)     BIT(4 * (channel))
#define ISR_RX(channel)     BIT(4 * (channel) + 1)
#define ISR_BREAK(channel)  BIT(4 * (channel) + 2)
#define ISR_COUNTER         BIT(3)
#define ISR_INPUT           BIT(7)

FIELD(OPCR, OP2, 0, 2)
FIELD(OPCR, OP3, 2, 2)
enum { OP_OPR, OP_TXC_16X = 1, OP_CT = 1, OP_TXC_1X, OP_RXC_1X };

#define DUART_BRG_CODES 13
#define DUART_DETECTORS 4

/* What commands 0x8 to 0xF do */
typedef enum DuartUpperCommands {
    UPPER_RESERVED,     /* CR[7] is to be 0, and they repeat 0x0 to 0x7 */
    UPPER_REPEAT,       /* the same, but CR[7] may have either value */
    UPPER_UNKNOWN,
    UPPER_EXTEND,
    UPPER_SC26C92,
} DuartUpperCommands;

/* What a read of address 0x2 does */
typedef enum DuartRead2 {
    READ_2_RESERVED,
    READ_2_BRG_TEST,
    READ_2_MASKED_ISR,
} DuartRead2;

typedef struct DuartFifos {
    uint8_t rx_depth;
    uint8_t tx_depth;
    uint8_t rx_level[4];        /* by MR0[6] and MR1[6] */
    uint8_t tx_level[4];        /* free places, by MR0[5:4] */
} DuartFifos;

/* No pin is known to clock receiver B. */
#define DUART_NO_PIN 0

/* What the data sheets say differently */
struct DuartVariant {
    const char *name;
    const char *description;
    uint32_t min_hz;
    uint32_t max_hz;
    /* The fastest clock on a pin; 0 if the sheet gives none */
    uint32_t max_16x_hz;
    uint32_t max_1x_hz;
    uint32_t max_ct_hz;
    uint32_t recovery_ns;

    /* The same chip with its I/M pin grounded, if it has one */
    const DuartVariant *motorola_bus;

    const DuartFifos *fifos;
    const DuartFifos *deep_fifos;   /* with MR0A[3] set, if it has the bit */
    DuartUpperCommands upper_commands;
    DuartRead2 read_2;
    uint8_t min_preset;
    uint8_t overrun_edges;      /* into a start bit; 0 for when it is valid */
    uint8_t inputs;
    uint8_t ipr_ones;
    uint8_t ipr_unknown;
    uint8_t rxb_clock_pin;

    bool has_mr0;
    bool has_extended_2;
    bool has_ivr;               /* and an interrupt acknowledge cycle */
    bool always_acknowledges;   /* even with no interrupt pending */
    bool unknown_register_c;
    bool unknown_tx_disable;    /* with a character in the holding register */
    bool latches_levels;        /* while a FIFO holds data */
    bool ready_on_fall;         /* of the timer's output */
    bool hides_timer_count;
    bool rate_needs_reset;
    bool format_needs_reset;
    bool ip2_has_one_use;       /* the C/T's clock or receiver B's */
    bool doubtful_rates;        /* three cells of Extended I */
    bool doubtful_tx_level;     /* ISR[0] is also called a copy of TxRDY */
    bool spaces_commands;
    bool spaces_cr_writes;
    bool shares_timeout;
    bool disabled_rx_is_quiet;
    bool needs_clock_for_dtack;
    bool timer_always_runs;
    bool empty_read_skews;
    bool multidrop_blocks_reset;
    bool turnaround_needs_txrdy;    /* before a disable, after an underrun */
    /* Each use of these two says what differs. */
    bool exar;                  /* the XR88C92's sheet; not the XR68C681 */
    bool ti;
};

struct DuartClass {
    UartChipClass parent_class;

    const DuartVariant *variant;
};

#define duart_violation(ch, kind, fmt, ...) \
    uart_chip_violation(&(ch)->duart->chip, kind, "channel %c: " fmt, \
                        'A' + (ch)->index, ## __VA_ARGS__)

static inline unsigned duart_mode(const DuartChannel *ch)
{
    return FIELD_EX8(ch->mr[2], MR2, MODE);
}

static inline bool duart_is_echoing(const DuartChannel *ch)
{
    return duart_mode(ch) == MODE_ECHO || duart_mode(ch) == MODE_REMOTE_LOOP;
}

static inline bool duart_is_multidrop(const DuartChannel *ch)
{
    return FIELD_EX8(ch->mr[1], MR1, PARITY_MODE) == MULTIDROP;
}

static inline const DuartFifos *duart_fifos(const Duart *s)
{
    return FIELD_EX8(s->channel[0].mr[0], MR0, DEEP) && s->variant->deep_fifos
           ? s->variant->deep_fifos : s->variant->fifos;
}

static inline const DuartFifos *duart_largest_fifos(const Duart *s)
{
    return s->variant->deep_fifos ?: s->variant->fifos;
}

/* What users report of the TL28L92, and no sheet admits */
static inline bool duart_has_reported_faults(const Duart *s)
{
    return s->variant->ti && s->reported_faults;
}

static inline bool duart_ports_are_dead(const Duart *s)
{
    return s->ports_need_clock && s->chip.x1_stopped;
}

/* Where the Philips sheets are unclear, Exar's often says the opposite. */
static inline bool duart_reading(const Duart *s, OnOffAuto reading)
{
    return reading == ON_OFF_AUTO_AUTO ? !s->variant->exar
                                       : reading == ON_OFF_AUTO_ON;
}

/* duart.c */
/* Passes a change of mode or clock on to all that depends on it. */
void duart_configure(Duart *s);

/* duart-baud.c: what MR and CSR select, whatever the channel's mode */
UartLine duart_selected_line(const DuartChannel *ch, bool tx);
/* With the loopback modes' exchange of clocks */
UartLine duart_line(const DuartChannel *ch, bool tx);

/* duart-check.c */
typedef struct DuartSettings {
    struct {
        UartLine line;
        bool live;
    } direction[UART_CHANNELS][2];
    uint8_t csr[UART_CHANNELS];
    uint8_t acr;
    unsigned too_fast;      /* a mask of pins */
    bool lacks_rxb_clock;
} DuartSettings;

void duart_note_settings(const Duart *s, DuartSettings *settings);
void duart_check_settings(Duart *s, const DuartSettings *before);
bool duart_check_command(DuartChannel *ch, uint8_t value);
void duart_check_mr0(DuartChannel *ch, uint8_t value);
void duart_check_mr1(DuartChannel *ch, uint8_t value);
void duart_check_mr2(DuartChannel *ch, uint8_t value);

/* duart-tx.c */
void duart_tx_init(DuartChannel *ch);
void duart_tx_configure(DuartChannel *ch);
void duart_tx_reset(DuartChannel *ch);
void duart_tx_enable(DuartChannel *ch);
void duart_tx_disable(DuartChannel *ch);
void duart_tx_load(DuartChannel *ch, uint8_t data);
void duart_tx_set_break(DuartChannel *ch, bool on);
void duart_tx_finish_echo(DuartChannel *ch);
void duart_tx_poke(DuartChannel *ch);
void duart_tx_route(DuartChannel *ch);
uint8_t duart_tx_status(const DuartChannel *ch);
bool duart_tx_interrupt(const DuartChannel *ch);
bool duart_tx_is_live(const DuartChannel *ch);

/* duart-rx.c */
void duart_rx_init(DuartChannel *ch);
void duart_rx_configure(DuartChannel *ch);
void duart_rx_reset(DuartChannel *ch);
void duart_rx_enable(DuartChannel *ch, bool on);
void duart_rx_reset_errors(DuartChannel *ch);
uint8_t duart_rx_read(DuartChannel *ch);
uint8_t duart_rx_status(const DuartChannel *ch);
bool duart_rx_interrupt(const DuartChannel *ch);
/* Edges until the echo of the stop bit just sampled ends; 0 if there is none */
unsigned duart_rx_stop_echo_left(const DuartChannel *ch);

/* duart-ct.c */
void duart_ct_init(Duart *s);
void duart_ct_configure(Duart *s);
void duart_ct_reset(Duart *s);
void duart_ct_start_command(Duart *s);
void duart_ct_stop_command(Duart *s);
void duart_ct_set_timeout(DuartChannel *ch, bool on);
void duart_ct_character(DuartChannel *ch);
uint16_t duart_ct_count(const Duart *s);
UartClock duart_ct_output(const Duart *s);
bool duart_ct_selects_ip2(const Duart *s);
uint32_t duart_ct_period(const Duart *s);

/* duart-pins.c */
void duart_pins_init(Duart *s);
void duart_pins_reset(Duart *s);
/* Brings INTRN and OP0-OP7 up to date. */
void duart_update(Duart *s);
void duart_watch_inputs(Duart *s);
uint8_t duart_read_ipcr(Duart *s);
uint8_t duart_read_ipr(Duart *s);

/* duart-state.c */
extern const VMStateDescription vmstate_duart;

#endif
