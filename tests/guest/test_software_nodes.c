// SPDX-License-Identifier: GPL-2.0
// run-vm: --board no-node --chip sc26c92 --model chip=sc26c92 --module examples/sc26c92_card.c
#include "test.h"

TEST(a_module_can_describe_the_chip)
{
	int a, b;

	ASSERT_EQ(0, shell("insmod /sc26c92_card.ko address=%d", BENCH_VIRT_BASE));
	a = port_open(PORT_A, 38400, "8N1");
	b = port_open(PORT_B, 38400, "8N1");
	EXPECT_TRUE(port_exchange(a, b, 256));

	EXPECT_EQ(0, tester_level(PIN_OP(0, 0)));
	EXPECT_EQ(0, tester_level(PIN_OP(0, 2)));
	EXPECT_EQ(1, tester_level(PIN_OP(0, 1)));

	ASSERT_EQ(0, shell("rmmod sc26c92_card"));
	EXPECT_NE(0, access(port_path(PORT_A), F_OK));
}

TEST_HARNESS_MAIN
