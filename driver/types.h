/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SC26C92_TYPES_H
#define SC26C92_TYPES_H

#include <linux/mod_devicetable.h>

#include "baud.h"

#define SC26C92_MAX_FIFO	16
#define SC26C92_NR_TRIGGERS	4

/**
 * struct sc26c92_type - one member of the family
 * @name: as printed on the package
 * @rx_fifo: depth, without the shift register
 * @tx_fifo: likewise
 * @triggers: receive interrupt level by MR0[6] and MR1[6], or 0 if unusable
 * @inputs: the number of IP pins
 * @rxb_clock_pin: the IP pin of channel B's external receive clock
 * @ipr_bit7: what the input port's spare bit reads
 * @min_preset: the least C/T preset
 * @codes: for each table, the CSR codes that can be trusted
 * @x1_min: the slowest crystal
 * @x1_max: the fastest crystal
 * @pin_16x_max: the fastest external 16X clock
 * @timer_pin_max: the fastest C/T clock
 * @has_mr0: MR0, the receiver watchdog and commands 8 to 12 exist
 * @has_power_down: the oscillator can be stopped, and started again
 * @has_brg_test: a test mode gives the Extended II tables
 * @has_extend_bits: commands 8 to 11 give each clock further rates
 * @has_fifo_size: the FIFOs have half their depth until MR0A[3] is set
 * @has_ivr: there is an interrupt vector register
 * @mr0_bit3_reads_1: whatever was written
 * @trigger_needs_access: a new receive level waits for the next byte in or out
 * @read_restarts_watchdog: bytes left in the FIFO will raise it again
 * @lengthens_5bit_stop: after five data bits, MR2 codes 0 to 7 are half a bit longer
 * @doubtful_tx_level: the transmit interrupt for an empty FIFO may be TxRDY instead
 * @rts_by_command: SOPR and ROPR cannot move a pin in its RTS function
 * @releases_early: MR2[5] may negate RTS before the stop bit
 * @lacks_multidrop: there is no ninth bit
 * @pinned_clocks: CSR and ACR[7] may change only on a channel in reset
 */
struct sc26c92_type {
	const char *name;
	u8 rx_fifo;
	u8 tx_fifo;
	u8 triggers[SC26C92_NR_TRIGGERS];
	u8 inputs;
	u8 rxb_clock_pin;
	u8 ipr_bit7;
	u8 min_preset;
	u16 codes[SC26C92_NR_TABLES];
	u32 x1_min;
	u32 x1_max;
	u32 pin_16x_max;
	u32 timer_pin_max;
	bool has_mr0;
	bool has_power_down;
	bool has_brg_test;
	bool has_extend_bits;
	bool has_fifo_size;
	bool has_ivr;
	bool mr0_bit3_reads_1;
	bool trigger_needs_access;
	bool read_restarts_watchdog;
	bool lengthens_5bit_stop;
	bool doubtful_tx_level;
	bool rts_by_command;
	bool releases_early;
	bool lacks_multidrop;
	bool pinned_clocks;
};

extern const struct of_device_id sc26c92_of_ids[];
extern const struct platform_device_id sc26c92_platform_ids[];

#endif
