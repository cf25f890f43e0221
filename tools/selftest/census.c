// SPDX-License-Identifier: GPL-2.0
/* Experiments on what the data sheets leave open. The answers are properties of the model. */
#include <stdio.h>
#include <string.h>

#include "raw.h"

#define CHAR_BITS		10
#define WATCHDOG_BITS		64
#define OSCILLATOR_SECONDS	2.0
#define DOWN_SECONDS		0.2
/* A period of 1 ms outlasts two accesses on a slow CPU. */
#define PRESET			1843

/* What an experiment needs */
enum { MR0 = 1, PLUG = 2, ALONE = 4, MAY_POWER_DOWN = 8, SC68C92 = 16 };

/* It returns 0 or 1, a number, or this. */
#define UNCLEAR	-1
static const char *why_unclear;

static int unclear(const char *why)
{
	why_unclear = why;
	return UNCLEAR;
}

static void spin_until(double time)
{
	while (now() < time)
		;
}

static void send(unsigned int count)
{
	raw_load(count);
	raw_wait_bits((count + 1) * CHAR_BITS);
}

static int enable_sets_txemt(void)
{
	raw_start(0, 0);
	return !!(raw_read(SR) & TXEMT);
}

static int tx_interrupt_is_txrdy(void)
{
	raw_start(0, 0);
	raw_load(4);
	return raw_interrupts() & ISR_TX;
}

static bool receive_break(void)
{
	raw_start(0, 0);
	raw_write(CR, START_BREAK);
	raw_wait_bits(2 * CHAR_BITS);
	return (raw_read(SR) & (BREAK | RXRDY)) == (BREAK | RXRDY);
}

static int break_sets_fe(void)
{
	return receive_break() ? !!(raw_read(SR) & FRAMING) : unclear("no break came round");
}

static int break_flag_stays(void)
{
	if (!receive_break())
		return unclear("no break came round");
	raw_write(CR, STOP_BREAK);
	raw_wait_bits(4);
	raw_read(FIFO);
	return !!(raw_read(SR) & BREAK);
}

/* A reset ends the break at once, and a zero begins within 3/16 bit of its load. */
static int short_break_end(void)
{
	double start, loaded;
	bool ended;

	if (!receive_break())
		return unclear("no break came round");
	raw_write(CR, RESET_BREAK_CHANGE);
	start = now();
	raw_write(CR, RESET_TX);
	raw_write(CR, TX_ON);
	raw_write(FIFO, 0);
	loaded = now();
	spin_until(loaded + raw.bit_seconds);
	ended = raw_interrupts() & ISR_BREAK;

	if (loaded - start > raw.bit_seconds / 4 || now() - loaded > 8 * raw.bit_seconds)
		return unclear("this CPU was too slow or too busy");
	return ended;
}

static int disable_keeps_waiting(void)
{
	raw_start(0, 0);
	send(raw.rx_fifo + 1);
	raw_write(CR, RX_OFF);
	return raw_unload() > raw.rx_fifo;
}

static int disabled_rx_interrupts(void)
{
	raw_start(0, 0);
	send(1);
	raw_write(CR, RX_OFF);
	/* In the loop it runs even when disabled. */
	raw_write(MR, MR2_1_STOP);
	return !!(raw_interrupts() & ISR_RX);
}

static int read_restarts_watchdog(void)
{
	double start = now();
	bool fired;

	raw_start(MR0_WATCHDOG | MR0_LEVEL, 0);
	raw_load(2);
	raw_wait_bits(2 * CHAR_BITS + WATCHDOG_BITS / 2);
	raw_read(FIFO);
	raw_wait_bits(WATCHDOG_BITS / 2 + 4);
	fired = raw_interrupts() & ISR_RX;

	if (now() - start > (2 * CHAR_BITS + WATCHDOG_BITS * 1.4) * raw.bit_seconds)
		return unclear("this CPU was too slow or too busy");
	return !fired;
}

static int empty_watchdog(void)
{
	raw_start(MR0_WATCHDOG | MR0_LEVEL, 0);
	send(1);
	raw_unload();
	raw_wait_bits(2 * WATCHDOG_BITS);
	return !!(raw_interrupts() & ISR_RX);
}

static int cts_holds_in_shifter(void)
{
	unsigned int room = 0;

	raw_start(0, MR2_CTS);
	if (raw_cts())
		return unclear("CTS is asserted; unplug the port");
	send(1);
	if (raw_read(SR) & RXRDY)
		return unclear("CTS does not stop the local loop");

	for (; room <= raw.tx_fifo && raw_read(SR) & TXRDY; room++)
		raw_write(FIFO, 'U');
	return room == raw.tx_fifo;
}

static int underrun_negates_rts(void)
{
	raw_start(0, MR2_RTS);
	raw_set_rts(true);
	send(1);
	return !raw_cts();
}

static int late_disable_negates_rts(void)
{
	raw_start(0, MR2_RTS);
	send(1);
	raw_set_rts(true);
	raw_write(CR, TX_OFF);
	raw_wait_bits(3);
	return !raw_cts();
}

static int turnaround_drains(void)
{
	raw_start(0, MR2_RTS);
	raw_load(6);
	raw_wait_bits(2);
	raw_write(CR, TX_OFF);
	raw_wait_bits(7 * CHAR_BITS);
	return raw_unload() == 6;
}

/* Code 0 of Extended I is printed as 50 baud, where its neighbours suggest 300. */
static int regular_rates(void)
{
	bool fast;

	raw_start(0, 0);
	raw_stop();
	raw_write(CRA, POINT_MR0);
	raw_write(MRA, MR0_EXTENDED_I);
	raw_write(ACR, raw.acr & ~ACR_SET_2);
	raw_write(CSR, 0);
	raw_write(CR, TX_ON);
	raw_write(FIFO, 'U');
	pause_for(CHAR_BITS / 125.0 / raw.x1_ratio);
	fast = raw_read(SR) & TXEMT;

	raw_stop();
	raw_write(ACR, raw.acr);
	return fast;
}

static void power_down(void)
{
	raw_stop();
	raw_write(CRA, POWER_DOWN);
	pause_for(DOWN_SECONDS);
}

/* Returns the microseconds until the C/T was seen to count, which is 1 to 3 ms too many. */
static int power_up(void)
{
	double start;

	raw_write(CTPU, PRESET >> 8);
	raw_write(CTPL, PRESET & 0xff);
	raw_write(ACR, (raw.acr & ACR_SET_2) | ACR_TIMER_X1);
	start = now();
	raw_write(CRA, POWER_UP);
	while (now() < start + OSCILLATOR_SECONDS) {
		bool cleared;

		/* With no clock these two may be lost, and an old ISR[3] stay. */
		raw_read(START_CT);
		raw_read(STOP_CT);
		cleared = !(raw_read(ISR) & ISR_COUNTER);
		spin_until(now() + 2.5 * PRESET / 3686400 / raw.x1_ratio);
		if (cleared && raw_read(ISR) & ISR_COUNTER)
			return (now() - start) * 1e6;
	}
	return unclear("it did not start");
}

static int oscillator_start_us(void)
{
	power_down();
	return power_up();
}

static int ports_need_clock(void)
{
	bool works;

	raw_start(0, 0);
	power_down();
	raw_write(SOPR, 1 << raw.channel);
	works = raw_cts();
	raw_write(ROPR, 1 << raw.channel);
	works &= !raw_cts();
	return power_up() == UNCLEAR ? UNCLEAR : !works;
}

/* regular-rates changes the table, on which the others' timing rests. */
static const struct experiment {
	const char *property;
	int (*run)(void);
	unsigned int needs;
	bool is_number;
} experiments[] = {
	{ "break-flag-stays", break_flag_stays, 0, false },
	{ "break-sets-fe", break_sets_fe, 0, false },
	{ "short-break-end", short_break_end, 0, false },
	{ "empty-watchdog", empty_watchdog, MR0, false },
	{ "read-restarts-watchdog", read_restarts_watchdog, MR0, false },
	{ "disable-keeps-waiting", disable_keeps_waiting, 0, false },
	{ "disabled-rx-interrupts", disabled_rx_interrupts, 0, false },
	{ "tx-interrupt-is-txrdy", tx_interrupt_is_txrdy, MR0, false },
	{ "enable-sets-txemt", enable_sets_txemt, 0, false },
	{ "cts-holds-in-shifter", cts_holds_in_shifter, 0, false },
	{ "underrun-negates-rts", underrun_negates_rts, PLUG, false },
	{ "late-disable-negates-rts", late_disable_negates_rts, PLUG, false },
	{ "turnaround-drains", turnaround_drains, MR0 | PLUG, false },
	{ "ports-need-clock", ports_need_clock, MR0 | PLUG | MAY_POWER_DOWN, false },
	{ "oscillator-start-us", oscillator_start_us, MR0 | MAY_POWER_DOWN, true },
	{ "regular-rates", regular_rates, SC68C92 | ALONE, false },
};

static const char *lack_of(unsigned int needs, bool has_plug)
{
	bool is_sc68c92 = !strcmp(raw.chip, "SC68C92");

	if ((needs & MR0 && !raw.has_mr0) || (needs & SC68C92 && !is_sc68c92) ||
	    (needs & MAY_POWER_DOWN && is_sc68c92))
		return "it does not apply to this chip";
	if (needs & PLUG && !has_plug)
		return "it needs --plug, with the chip's own RTS joined to its CTS";
	if (needs & ALONE && !raw.alone)
		return "it needs the other port closed";
	if (needs & MAY_POWER_DOWN && !raw.powered_down)
		return "it needs nxp,power-down, and nothing else using the chip";
	return NULL;
}

static void ask(const struct experiment *experiment, bool has_plug)
{
	const char *lack = lack_of(experiment->needs, has_plug);
	int answer = lack ? unclear(lack) : experiment->run();

	if (has_plug)
		raw_set_rts(false);
	if (answer == UNCLEAR)
		tap_note("%s is not known: %s.", experiment->property, why_unclear);
	else if (!stopping && experiment->is_number)
		printf("--model %s=%d\n", experiment->property, answer);
	else if (!stopping)
		printf("--model %s=%s\n", experiment->property, answer ? "on" : "off");
}

static bool check_plug(void)
{
	bool follows;

	raw_start(0, 0);
	raw_set_rts(true);
	follows = raw_cts();
	raw_set_rts(false);
	return (follows && !raw_cts()) ||
	       tap_fail("IP%u does not follow OP%u. Fit the plug, or leave out --plug.",
			raw.channel, raw.channel);
}

static bool ask_all(bool has_plug)
{
	if (raw.powered_down && power_up() == UNCLEAR)
		return tap_fail("The oscillator does not start.");
	if (has_plug && !check_plug())
		return false;

	tap_note("The census of an %s, on channel %c", raw.chip, 'A' + raw.channel);
	for (unsigned int i = 0; i < ARRAY_SIZE(experiments) && !stopping; i++)
		ask(&experiments[i], has_plug);
	tap_note("command-gap is not known: no program can write that fast.");
	tap_note("cold-start-us is not known: it needs an oscilloscope.");
	return !stopping;
}

int take_census(struct port *port, bool has_plug)
{
	bool done;

	tap_quiet();
	if (!port_claim(port))
		return 1;
	port_close(port);

	tap_check(port, "census");
	if (!raw_open(port))
		return 1;
	done = ask_all(has_plug);
	raw_stop();

	/* An open writes every register again. */
	port_open(port);
	port_close(port);
	return stopping ? 128 + stopping : !done;
}
