/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two ends of a serial wire: bits to levels in time, and back */
#ifndef HW_CHAR_UART_LINE_H
#define HW_CHAR_UART_LINE_H

#include "hw/char/uart-clock.h"

/* Edges of a clock in one bit */
#define UART_16X 32
#define UART_1X 2

typedef enum UartParity {
    UART_PARITY_NONE,
    UART_PARITY_EVEN,
    UART_PARITY_ODD,
    UART_PARITY_SPACE,
    UART_PARITY_MARK,
    UART_PARITY_TAG,        /* the ninth bit is UART_CHAR_NINTH */
} UartParity;

/* Flags above a character's eight bits */
#define UART_CHAR_NINTH         0x100   /* received: the parity bit's level */
#define UART_CHAR_PARITY_ERROR  0x200
#define UART_CHAR_FRAMING_ERROR 0x400
#define UART_CHAR_BREAK         0x800   /* received only */

typedef struct UartFormat {
    uint8_t data_bits;
    uint8_t parity;         /* UartParity */
    uint8_t stop_16ths;
} UartFormat;

/* One direction of a port, as programmed */
typedef struct UartLine {
    UartFormat format;
    UartClock clock;
    uint8_t bit_edges;
} UartLine;

/* The number of bits between the start bit and the stop bit */
static inline unsigned uart_format_bits(UartFormat format)
{
    return format.data_bits + (format.parity != UART_PARITY_NONE);
}

/* Between a character with its flags, and its data, parity and stop bits */
unsigned uart_format_encode(UartFormat format, unsigned character);
unsigned uart_format_decode(UartFormat format, unsigned bits);

typedef struct UartTxOps {
    void (*output)(void *opaque, bool level);
    UartEventFn *done;
    UartDeadlineFn *deadline;
} UartTxOps;

typedef struct UartTx {
    UartCountdown countdown;
    uint8_t bit_edges;
    uint8_t count;
    uint16_t bits;
    uint16_t tail;
    bool level;

    const UartTxOps *ops;
    void *opaque;
} UartTx;

void uart_tx_init(UartTx *tx, UartClockTree *tree, const UartTxOps *ops,
                  void *opaque);
void uart_tx_set_line(UartTx *tx, const UartLine *line);
/* Sends @count bits, lowest first, and the next one for @tail edges. */
void uart_tx_shift(UartTx *tx, unsigned bits, unsigned count, unsigned tail);
/* Sends a start bit, and then the character. */
void uart_tx_send(UartTx *tx, UartFormat format, unsigned character);
/* Stops at once, at mark, without calling done(). */
void uart_tx_abort(UartTx *tx);
/* When the clock will be @edges past the call to done() */
int64_t uart_tx_end_time(const UartTx *tx, unsigned edges);

static inline bool uart_tx_busy(const UartTx *tx)
{
    return tx->countdown.armed;
}

typedef struct UartRxOps {
    /* Takes the data, parity and stop bits. */
    void (*character)(void *opaque, unsigned bits);
    /* The rest are optional. */
    UartEventFn *early;     /* early_edges into a start bit */
    UartEventFn *start;     /* the start bit is valid */
    UartEventFn *break_end;
    void (*sample)(void *opaque, bool level);
    UartDeadlineFn *deadline;
} UartRxOps;

typedef enum UartRxState {
    UART_RX_OFF,
    UART_RX_HUNT,
    UART_RX_START,
    UART_RX_DATA,
    UART_RX_NO_STOP,        /* the half bit after a framing error */
    UART_RX_BREAK,
} UartRxState;

typedef struct UartRx {
    UartCountdown countdown;
    uint8_t state;
    uint8_t bit_edges;
    uint8_t count;
    uint8_t sampled;
    uint16_t bits;
    uint8_t start_left;     /* from the countdown's end to the bit's middle */
    bool level;
    int64_t start_ns;

    uint8_t early_edges;    /* of a 16X clock; 0 for never */
    bool short_break_end;   /* one clock edge of mark, not half a bit */
    const UartRxOps *ops;
    void *opaque;
} UartRx;

void uart_rx_init(UartRx *rx, UartClockTree *tree, const UartRxOps *ops,
                  void *opaque);
void uart_rx_set_line(UartRx *rx, const UartLine *line);
/* Either way a character being assembled is lost, unless nothing changes. */
void uart_rx_enable(UartRx *rx, bool on);
void uart_rx_input(UartRx *rx, bool level);
/* The soonest that character() or break_end() can be called */
int64_t uart_rx_end_time(const UartRx *rx);

/* Whether edges can reach it late, because it will ask for the time itself */
static inline bool uart_rx_is_patient(const UartRx *rx)
{
    return rx->state == UART_RX_OFF || rx->state == UART_RX_START ||
           rx->state == UART_RX_DATA;
}

extern const VMStateDescription vmstate_uart_tx;
extern const VMStateDescription vmstate_uart_rx;

#endif
