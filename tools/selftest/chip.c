// SPDX-License-Identifier: GPL-2.0
/* The checks that need no wiring: the chip, its bus, its interrupt and its clock */
#include <stdio.h>
#include <string.h>

#include "selftest.h"

#define CLOCK_BAUD		2400
#define CLOCK_SECONDS		1.0
#define CLOCK_TOLERANCE		0.01

/* Enough to tell neighbouring rates apart, and one bit more or less in a frame */
#define TIMING_SECONDS		0.25
#define TIMING_TOLERANCE	0.04
#define MIN_TIMED_CHARS		6
#define MAX_TIMED_CHARS		1024
/* A system that cannot keep the line full at this rate has a fault. */
#define ANY_CPU_BAUD		57600

/* The kernel polls a disabled interrupt every 100 ms. */
#define LATE_SECONDS		0.04
#define PROBES			5

#define BREAK_BAUD		300

static const char bus_suspects[] =
	"Inside the chip nothing can damage it, so check the data bus, its timing,\n"
	"RESET and the supply.";
static const char please_report[] =
	"Check that compatible names the chip that is fitted. If it does, the chip\n"
	"differs from our reading of its data sheet: please report this output.";

static const unsigned int rates[] = {
	50, 75, 110, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 7200, 9600, 14400, 19200, 28800,
	38400, 57600, 115200, 230400,
};

static const struct format {
	const char *name;
	tcflag_t cflag;
	unsigned int data_bits, frame_bits;
} formats[] = {
	{ "8N1", CS8, 8, 10 },
	{ "5N1", CS5, 5, 7 },
	{ "6O1", CS6 | PARENB | PARODD, 6, 9 },
	{ "7E1", CS7 | PARENB, 7, 10 },
	{ "8N2", CS8 | CSTOPB, 8, 11 },
	{ "8M2", CS8 | PARENB | PARODD | CMSPAR | CSTOPB, 8, 12 },
};

static struct transfer transfer;

static bool within(double ratio, double tolerance)
{
	return ratio > 1 - tolerance && ratio < 1 + tolerance;
}

static bool is_empty(struct port *port)
{
	return port_get(port, TIOCSERGETLSR) & TIOCSER_TEMT;
}

/* The driver loads an idle transmitter at once, so this needs no interrupt. */
static bool check_transmitter(struct port *port)
{
	bool was_empty;

	tap_check(port, "transmitter");
	port_set(port, BASE_BAUD, CS8);
	was_empty = is_empty(port);
	transfer_begin(&transfer, port, 1);
	transfer_send(&transfer, port);
	transfer_finish(&transfer, port, port);

	if (!was_empty || port_get(port, TIOCOUTQ))
		return tap_fail("The chip no longer answers, though it did when the driver\n"
				"loaded. Check its supply, RESET, the chip select and the bus\n"
				"timing.");
	if (!transfer.received && !is_empty(port))
		return tap_fail("The transmitter takes a character and never sends it, so it has\n"
				"no clock. Check that X1/CLK oscillates: the crystal, its\n"
				"capacitors, or the oscillator's enable.");
	return tap_pass();
}

static bool check_interrupt(struct port *port)
{
	unsigned int late = 0;

	tap_check(port, "interrupt");
	if (!port->info.irq) {
		tap_skip("the board describes none, so the driver polls");
		return true;
	}

	for (unsigned int i = 0; i < PROBES; i++) {
		double start = now();

		transfer_begin(&transfer, port, 1);
		transfer_finish(&transfer, port, port);
		if (!transfer.received)
			return tap_fail("The interrupt never arrives. Check that INTRN, which is\n"
					"open drain, has a pull-up and reaches the input that\n"
					"the interrupts property names, as a low level. Without\n"
					"that property the driver polls.");
		late += now() - start > LATE_SECONDS + 10 / port->baud;
	}
	if (late > PROBES / 2)
		return tap_fail("Characters arrive only when something else runs the handler. If\n"
				"dmesg says \"nobody cared\", the interrupt line is stuck\n"
				"active: check its pull-up, its polarity and whatever shares it.\n"
				"If not, the interrupts property names another device's line.");
	return tap_pass();
}

/* Fails the check unless all arrives intact. */
static bool send(struct port *port, const struct format *format, unsigned int length)
{
	transfer_begin(&transfer, port, length);
	transfer.mask = (1 << format->data_bits) - 1;
	return transfer_finish(&transfer, port, port) ||
	       transfer_explain(&transfer, port, bus_suspects);
}

static bool send_for(struct port *port, const struct format *format, double seconds)
{
	unsigned int length = seconds * port->baud / format->frame_bits;

	if (length < MIN_TIMED_CHARS)
		length = MIN_TIMED_CHARS;
	return send(port, format, length < MAX_TIMED_CHARS ? length : MAX_TIMED_CHARS);
}

/* Returns the last transfer's rate over the driver's, or 0 after failing the check. */
static double measure(struct port *port, const struct format *format)
{
	double char_time = transfer_char_time(&transfer);

	if (!char_time)
		return tap_fail("The system is too busy to time characters. Try again when it is\n"
				"idle.");
	return format->frame_bits / char_time / port->baud;
}

/* Returns whether there is a measurement, right or wrong. */
static bool check_clock(struct port *port)
{
	double described = 16.0 * port->info.baud_base;

	tap_check(port, "clock");
	port_set(port, CLOCK_BAUD, CS8);
	port->clock_ratio = send_for(port, formats, CLOCK_SECONDS) ? measure(port, formats) : 0;
	if (!port->clock_ratio)
		return false;

	if (within(port->clock_ratio, CLOCK_TOLERANCE))
		tap_pass();
	else
		tap_fail("The clock is wrong: every rate is %.3f times what it should be.\n"
			 "Correct clock-frequency or clocks, or fit the crystal they name.",
			 port->clock_ratio);
	tap_note("X1 is described as %.4f MHz and measures %.3f MHz.", described / 1e6,
		 described * port->clock_ratio / 1e6);
	return true;
}

static bool ran_true(struct port *port, const struct format *format)
{
	double ratio = measure(port, format) / port->clock_ratio;

	if (!ratio)
		return false;
	if (within(ratio, TIMING_TOLERANCE))
		return true;
	return tap_fail("At %.0f baud, %s, characters go at %.3f times the right pace.\n%s%s",
			port->baud, format->name, ratio,
			ratio < 1 && port->baud > BASE_BAUD ?
			"The CPU may be too slow to keep the transmitter fed.\n" : "",
			please_report);
}

/* If we ran only at the end, or the CPU was busy, a wrong pace says nothing of the chip. */
static bool cpu_set_the_pace(struct port *port)
{
	double char_time = transfer_char_time(&transfer);
	double due = formats->frame_bits / (port->baud * port->clock_ratio);

	return !char_time || (transfer.cpu_busy && !within(due / char_time, TIMING_TOLERANCE));
}

static void check_rates(struct port *port)
{
	char timed[ARRAY_SIZE(rates) * sizeof(" 230400")] = "";
	char untimed[sizeof(timed)] = "";

	tap_check(port, "rates");
	for (unsigned int i = 0; i < ARRAY_SIZE(rates); i++) {
		if (!port_set(port, rates[i], CS8))
			continue;
		if (!send_for(port, formats, TIMING_SECONDS))
			return;
		/* A stream costs the CPU far less for each byte than a message does. */
		if (rates[i] > BASE_BAUD && rates[i] <= ANY_CPU_BAUD && cpu_set_the_pace(port) &&
		    !send(port, formats, MAX_TRANSFER))
			return;
		if (rates[i] > ANY_CPU_BAUD && cpu_set_the_pace(port))
			sprintf(strchr(untimed, 0), " %u", rates[i]);
		else if (ran_true(port, formats))
			sprintf(strchr(timed, 0), " %u", rates[i]);
		else
			return;
	}
	if (!*timed && !*untimed) {
		tap_skip("the port's clocks make no standard rate");
		return;
	}
	tap_pass();
	tap_note("Timed:%s", timed);
	if (*untimed)
		tap_note("Intact, but the CPU was too busy to time them:%s", untimed);
}

static void check_formats(struct port *port)
{
	tap_check(port, "formats");
	for (unsigned int i = 0; i < ARRAY_SIZE(formats); i++) {
		port_set(port, CLOCK_BAUD, formats[i].cflag);
		if (!send_for(port, &formats[i], TIMING_SECONDS) || !ran_true(port, &formats[i]))
			return;
	}
	tap_pass();
}

static void check_break(struct port *port)
{
	int breaks;

	tap_check(port, "break");
	port_set(port, BREAK_BAUD, CS8);
	breaks = -port_counts(port).brk;
	ioctl(port->fd, TCSBRKP, 1);
	pause_for(0.05);
	breaks += port_counts(port).brk;

	if (breaks == 1)
		tap_pass();
	else
		tap_fail("One break was received as %d.\n%s", breaks, please_report);
}

/* Stops at the first fault that would make nonsense of the rest. */
void check_chip(struct port *port, bool quick)
{
	port_loop(port);
	port->works = check_transmitter(port) && check_interrupt(port) && check_clock(port);
	if (!port->works || quick)
		return;

	check_rates(port);
	ioctl(port->fd, TCFLSH, TCIOFLUSH);
	check_formats(port);
	check_break(port);
}
