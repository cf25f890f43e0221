// SPDX-License-Identifier: GPL-2.0
/* The line tester, for shell scripts. Every guest has it. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "port.h"
#include "tester.h"

#define MAX_TEXT	4096
#define MAX_MS		3600000

static const char *const faults[FAULT_KINDS] = {
	[FAULT_IRQ_STUCK] = "irq-stuck",
	[FAULT_BUS_FF] = "bus-ff",
	[FAULT_BUS_00] = "bus-00",
	[FAULT_RX_STUCK_A] = "rx-stuck-a",
	[FAULT_RX_STUCK_B] = "rx-stuck-b",
	[FAULT_TX_STUCK_A] = "tx-stuck-a",
	[FAULT_TX_STUCK_B] = "tx-stuck-b",
	[FAULT_RESET] = "reset",
	[FAULT_POWER_OFF] = "power-off",
	[FAULT_RX_IRQ_STUCK_A] = "rx-irq-stuck-a",
	[FAULT_RX_IRQ_STUCK_B] = "rx-irq-stuck-b",
};

struct text {
	char bytes[MAX_TEXT];
	size_t length;
};

static int slot;

static double within(const char *word, double least, double most)
{
	char *end;
	double value = strtod(word, &end);

	if (end == word || *end || !(value >= least && value <= most))
		errx(2, "%s is not a number from %.0f to %.0f", word, least, most);
	return value;
}

static uint64_t ms_to_ns(const char *word)
{
	return within(word, 0, MAX_MS) * MS;
}

static int find_port(const char *name)
{
	if (strcasecmp(name, "a") && strcasecmp(name, "b"))
		errx(2, "there is no port %s; give a or b", name);
	return TESTER_PORT(slot, !strcasecmp(name, "b"));
}

/* As the VCD names them; "open" is no pin. */
static int find_pin(const char *name)
{
	if (!strcasecmp(name, "open"))
		return PIN_OPEN;
	if (!strncasecmp(name, "op", 2))
		return PIN_OP(slot, (int)within(name + 2, 0, 7));
	if (!strncasecmp(name, "ip", 2))
		return PIN_IP(slot, (int)within(name + 2, 0, 6));
	if (!strncasecmp(name, "gpio", 4))
		return PIN_GPIO((int)within(name + 4, 0, BENCH_GPIOS - 1));
	if (!strncasecmp(name, "tx", 2))
		return PIN_TXD(find_port(name + 2));
	if (!strncasecmp(name, "rx", 2))
		return PIN_RXD(find_port(name + 2));
	errx(2, "there is no pin %s", name);
}

static struct text unescape(const char *word)
{
	static const char names[] = "nrt\\", meanings[] = "\n\r\t\\";
	struct text text = { };

	while (*word) {
		const char *name = word[0] == '\\' && word[1] ? strchr(names, word[1]) : NULL;
		unsigned char byte = name ? meanings[name - names] : *word;
		int used = name ? 2 : 1;

		if (*word == '\\' && !name && sscanf(word, "\\x%2hhx%n", &byte, &used) != 1)
			errx(2, "%.2s: the escapes are \\n, \\r, \\t, \\\\ and \\xHH", word);
		if (text.length == MAX_TEXT)
			errx(2, "a text has at most %d bytes", MAX_TEXT);
		text.bytes[text.length++] = byte;
		word += used;
	}
	return text;
}

static void queue(int port, const struct text *text, unsigned int flags)
{
	for (size_t i = 0; i < text->length; i++)
		tester_send_char(port, (unsigned char)text->bytes[i] | flags);
}

static void print_char(FILE *file, struct tester_char one)
{
	if (one.flags & CHAR_BREAK)
		fputs("<break>", file);
	else if (one.flags & ~CHAR_NINTH)
		fputs(one.flags & CHAR_FRAMING_ERROR ? "<framing>" : "<parity>", file);
	else if (one.data < ' ' || one.data > '~' || one.data == '\\')
		fprintf(file, "\\x%02x", one.data);
	else
		fputc(one.data, file);
}

static void do_format(char **args)
{
	tester_format(find_port(args[0]), within(args[1], 1, 16000000), args[2]);
}

static void do_send(char **args)
{
	struct text text = unescape(args[1]);

	queue(find_port(args[0]), &text, 0);
}

static void do_answer(char **args)
{
	struct text text = unescape(args[3]);
	int port = find_port(args[0]);

	tester_send_after(port, within(args[1], 1, 65536), ms_to_ns(args[2]));
	queue(port, &text, 0);
}

static void do_error(char **args)
{
	struct text text = unescape(args[2]);
	bool parity = !strcmp(args[1], "parity");

	if (!parity && strcmp(args[1], "framing"))
		errx(2, "there is no error %s; give parity or framing", args[1]);
	queue(find_port(args[0]), &text, parity ? CHAR_PARITY_ERROR : CHAR_FRAMING_ERROR);
}

static void do_break(char **args)
{
	uint64_t ns = ms_to_ns(args[1]);

	tester_send_low(find_port(args[0]), ns);
	tester_send_gap(find_port(args[0]), ns);
}

static void do_expect(char **args)
{
	uint64_t deadline = tester_now() + ms_to_ns(args[2]);
	struct text text = unescape(args[1]);
	int port = find_port(args[0]);
	struct tester_char one;

	for (size_t i = 0; i < text.length; i++) {
		while (!tester_capture(port, &one, 1)) {
			if (tester_now() > deadline)
				errx(1, "only %zu of %zu bytes came in time", i, text.length);
			sleep_ns(MS);
		}
		if (one.data != (unsigned char)text.bytes[i] || one.flags & ~CHAR_NINTH) {
			fprintf(stderr, "line-tester: byte %zu is ", i + 1);
			print_char(stderr, one);
			fputc('\n', stderr);
			exit(1);
		}
	}
}

static void do_heard(char **args)
{
	struct tester_char one;

	while (tester_capture(find_port(args[0]), &one, 1))
		print_char(stdout, one);
	putchar('\n');
}

static void do_connect(char **args)
{
	tester_connect(find_pin(args[0]), find_pin(args[1]));
}

static void do_drive(char **args)
{
	tester_drive(find_pin(args[0]), within(args[1], 0, 1));
}

static void do_level(char **args)
{
	printf("%d\n", tester_level(find_pin(args[0])));
}

static void do_enable(char **args)
{
	tester_rs485_enable(find_port(args[0]), find_pin(args[1]), within(args[2], 0, 1));
}

static void do_fault(char **args)
{
	for (int fault = 0; fault < FAULT_KINDS; fault++)
		if (!strcmp(args[0], faults[fault]))
			return tester_fault(slot, fault, true);
	errx(2, "there is no fault %s", args[0]);
}

static void do_restore(char **args)
{
	tester_restore();
}

static const struct command {
	const char *name, *synopsis;
	int count;
	void (*run)(char **args);
} commands[] = {
	{ "format", "PORT BAUD FORMAT", 3, do_format },
	{ "send", "PORT TEXT", 2, do_send },
	{ "answer", "PORT COUNT MS TEXT", 4, do_answer },
	{ "error", "PORT parity|framing TEXT", 3, do_error },
	{ "break", "PORT MS", 2, do_break },
	{ "expect", "PORT TEXT MS", 3, do_expect },
	{ "heard", "PORT", 1, do_heard },
	{ "connect", "INPUT SOURCE", 2, do_connect },
	{ "drive", "INPUT LEVEL", 2, do_drive },
	{ "level", "PIN", 1, do_level },
	{ "enable", "PORT PIN LEVEL", 3, do_enable },
	{ "fault", "NAME", 1, do_fault },
	{ "restore", "", 0, do_restore },
	{ }
};

int main(int argc, char **argv)
{
	if (argc > 2 && !strcmp(argv[1], "--slot")) {
		slot = within(argv[2], 0, BENCH_CHIPS - 1);
		argc -= 2;
		argv += 2;
	}
	for (const struct command *command = commands; command->name; command++) {
		if (argc == 2 + command->count && !strcmp(argv[1], command->name)) {
			command->run(argv + 2);
			return 0;
		}
	}

	fputs("usage: line-tester [--slot N] COMMAND, where that is one of:\n", stderr);
	for (const struct command *command = commands; command->name; command++)
		fprintf(stderr, "  %s %s\n", command->name, command->synopsis);
	return 2;
}
