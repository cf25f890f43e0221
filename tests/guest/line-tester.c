// SPDX-License-Identifier: GPL-2.0
/* The line tester, for shell scripts. It works on the first chip. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tester.h"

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

static enum tester_fault find_fault(const char *name)
{
	for (int fault = 0; fault < FAULT_KINDS; fault++)
		if (!strcmp(name, faults[fault]))
			return fault;
	errx(2, "there is no fault %s", name);
}

/* As the VCD names them; "open" is no pin. */
static int find_pin(const char *name)
{
	if (!strcmp(name, "open"))
		return PIN_OPEN;
	if (!strncmp(name, "op", 2))
		return PIN_OP(0, atoi(name + 2));
	if (!strncmp(name, "ip", 2))
		return PIN_IP(0, atoi(name + 2));
	if (!strncmp(name, "tx", 2))
		return PIN_TXD(name[2] - 'a');
	if (!strncmp(name, "rx", 2))
		return PIN_RXD(name[2] - 'a');
	errx(2, "there is no pin %s", name);
}

int main(int argc, char **argv)
{
	if (argc == 3 && !strcmp(argv[1], "fault"))
		tester_fault(0, find_fault(argv[2]), true);
	else if (argc == 4 && !strcmp(argv[1], "connect"))
		tester_connect(find_pin(argv[2]), find_pin(argv[3]));
	else if (argc == 4 && !strcmp(argv[1], "drive"))
		tester_drive(find_pin(argv[2]), atoi(argv[3]));
	else if (argc == 2 && !strcmp(argv[1], "restore"))
		tester_restore();
	else
		errx(2, "usage: fault NAME | connect INPUT SOURCE | drive INPUT LEVEL | restore");
	return 0;
}
