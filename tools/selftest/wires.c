// SPDX-License-Identifier: GPL-2.0
/* The checks of a plug, or of one direction of a cable */
#include <stdio.h>

#include "selftest.h"

#define SETTLE_SECONDS	0.05
#define DATA_BYTES	256
#define HELD_BYTES	64
/* More than the 4096 at which the tty asks the sender to stop */
#define FLOOD_BYTES	4608
#define FLOOD_BAUD	38400

static const struct wire {
	const char *input_name, *output_name;
	int input, output;
} wires[] = {
	{ "CTS", "RTS", TIOCM_CTS, TIOCM_RTS },
	{ "DSR", "DTR", TIOCM_DSR, TIOCM_DTR },
	{ "DCD", "DTR", TIOCM_CD, TIOCM_DTR },
};

static struct transfer transfer;

static bool crosses(struct port *from, struct port *to)
{
	pause_for(SETTLE_SECONDS);
	transfer_begin(&transfer, to, DATA_BYTES);
	return transfer_finish(&transfer, from, to);
}

static void set_enable(struct port *port, bool inverted)
{
	struct serial_rs485 config = port->rs485;

	if (inverted)
		config.flags ^= SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND;
	ioctl(port->fd, TIOCSRS485, &config);
}

/* An enable that is inverted is off for its own data, and jams the other's. */
static bool blame_enable(struct port *from, struct port *to)
{
	for (unsigned int tried = 1; tried <= 3 && !stopping; tried++) {
		bool mended;

		set_enable(from, tried & 1);
		set_enable(to, tried & 2);
		mended = crosses(from, to) && crosses(to, from);
		set_enable(from, false);
		set_enable(to, false);
		if (mended)
			return !tap_fail("The RS-485 enable of %s is inverted: data crosses once\n"
					 "it is the other way up. Change the flag in rts-gpios,\n"
					 "or add or remove rs485-rts-active-low.",
					 tried == 3 ? "each port" : (tried & 1 ? from : to)->name);
	}
	return false;
}

static bool check_data(struct port *from, struct port *to)
{
	int heard = port_counts(from).rx;
	int breaks = port_counts(to).brk;
	static struct transfer first;

	tap_check(to, "RxD");
	if (from == to && port_is_rs485(to))
		return tap_skip("an RS-485 port needs another on its bus");
	/* A transceiver with no enable switches by itself. */
	if (port_is_rs485(to) && !port_is_rs485(from) && from->has_tree && from->lines & TIOCM_RTS)
		return tap_fail("%s is not in RS-485 mode, but %s is. So its enable stays\n"
				"on while it is open, and jams the bus. Its node needs\n"
				"linux,rs485-enabled-at-boot-time; dmesg names any misspelling.",
				from->name, to->name);

	port_set(to, BASE_BAUD, CS8);
	port_set(from, BASE_BAUD, CS8);
	/* A low line is a break only after an edge, which leaving loopback gives. */
	port_set_lines(to, TIOCM_LOOP, true);
	pause_for(SETTLE_SECONDS);
	port_set_lines(to, TIOCM_LOOP, false);
	if (crosses(from, to))
		return tap_pass();

	first = transfer;
	if (port_is_rs485(from) && port_is_rs485(to) && blame_enable(from, to))
		return false;
	transfer = first;
	if (transfer.received)
		return transfer_explain(&transfer, to,
					"Check for noise, the ground, an inverting transceiver,\n"
					"and that both ends have the same clock.");
	if (port_counts(to).brk != breaks)
		return tap_fail("RxD is held low. Check the transceiver's supply and enable, and\n"
				"look for a short to ground.");
	if (from != to && port_counts(from).rx - heard >= DATA_BYTES && !port_is_rs485(from))
		return tap_fail("%s hears itself: it has a plug, not a cable to %s.", from->name,
				to->name);
	return tap_fail("RxD is not connected to TxD of %s. Check the plug or cable, the\n"
			"transceivers, and that TxD and RxD cross.",
			from->name);
}

/* Whether @to sees the wire's input while @from asserts these @outputs alone */
static bool sees(struct port *from, struct port *to, const struct wire *wire, int outputs)
{
	port_set_lines(from, (TIOCM_RTS | TIOCM_DTR) & ~outputs, false);
	port_set_lines(from, outputs, true);
	pause_for(SETTLE_SECONDS);
	return port_get(to, TIOCMGET) & wire->input;
}

static bool check_line(struct port *from, struct port *to, const struct wire *wire)
{
	const char *input = wire->input_name, *output = wire->output_name;
	int other = (TIOCM_RTS | TIOCM_DTR) & ~wire->output;
	bool idle, driven, crossed;

	tap_check(to, input);
	if (port_is_rs485(from) || port_is_rs485(to))
		return tap_skip("RS-485 has no modem lines");
	if (!(to->lines & wire->input))
		return tap_skip("the device tree gives %s no %s", to->name, input);
	if (!(from->lines & wire->output))
		return tap_skip("the device tree gives %s no %s", from->name, output);

	idle = sees(from, to, wire, 0);
	driven = sees(from, to, wire, wire->output);
	crossed = sees(from, to, wire, other);
	port_set_lines(from, TIOCM_RTS | TIOCM_DTR, true);

	if (crossed != idle)
		return tap_fail("%s follows %s of %s, and should follow only %s. The lines are\n"
				"swapped or shorted, on the board or in the device tree.",
				input, other == TIOCM_RTS ? "RTS" : "DTR", from->name, output);
	if (driven && !idle)
		return tap_pass();
	if (idle && !driven)
		return tap_fail("%s is inverted: it is on while %s of %s is off. With an\n"
				"ordinary transceiver both are GPIO_ACTIVE_LOW.",
				input, output, from->name);
	if (!driven)
		return tap_fail("%s is not connected to %s of %s: it stays off. Check the plug\n"
				"or cable, the transceivers, and the pins that the device tree\n"
				"names.",
				input, output, from->name);
	/* The driver reports a line that the board lacks as on. */
	if (!to->has_tree)
		return tap_skip("it stays on, and no device tree says whether the board has it");
	return tap_fail("%s stays on while %s of %s is off. One of them is tied active, or\n"
			"shorted to ground at the chip.",
			input, output, from->name);
}

/* The receiver, @to, stops the sender: first by hand, then by reading nothing. */
static bool check_flow(struct port *from, struct port *to)
{
	double give_up;
	int leaked;

	port_set(from, FLOOD_BAUD, CS8 | CRTSCTS);
	port_set(to, FLOOD_BAUD, CS8 | CRTSCTS);
	port_set_lines(to, TIOCM_RTS, false);
	pause_for(SETTLE_SECONDS);
	transfer_begin(&transfer, to, FLOOD_BYTES);
	transfer_send(&transfer, from);
	pause_for(SETTLE_SECONDS + HELD_BYTES * 10 / to->baud);
	leaked = port_get(to, FIONREAD);
	port_set_lines(to, TIOCM_RTS, true);
	if (leaked)
		return tap_fail("CTS does not stop the transmitter: %d bytes went out while RTS\n"
				"of %s was off. Look for a loose contact or noise on CTS.",
				leaked, to->name);

	give_up = now() + 1 + 2 * FLOOD_BYTES * 10 / to->baud;
	do {
		transfer_send(&transfer, from);
		pause_for(SETTLE_SECONDS);
		if (now() > give_up || stopping)
			return tap_fail("CTS stays on although the buffer of %s is full. Look\n"
					"for a loose contact on RTS, and for another program\n"
					"that reads the port.",
					to->name);
	} while (port_get(from, TIOCMGET) & TIOCM_CTS);

	if (!transfer_finish(&transfer, from, to))
		return transfer_explain(&transfer, to,
					"Check for noise on the data lines, and that CTS comes\n"
					"back on.");
	return tap_pass();
}

/* Checks the data and DTR that @from sends, and the RTS by which @to answers. */
void check_wires(struct port *from, struct port *to)
{
	bool data = check_data(from, to);
	bool cts = check_line(to, from, wires);

	ioctl(from->fd, TCFLSH, TCOFLUSH);
	for (unsigned int i = 1; i < ARRAY_SIZE(wires); i++)
		check_line(from, to, &wires[i]);

	tap_check(from, "flow control");
	if (data && cts)
		check_flow(from, to);
	else
		tap_skip("it needs RxD and CTS");
	ioctl(from->fd, TCFLSH, TCOFLUSH);
}
