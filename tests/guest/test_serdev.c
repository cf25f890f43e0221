// SPDX-License-Identifier: GPL-2.0
// run-vm: --board serdev --module tests/modules/serdev_client.c
#include "far.h"
#include "test.h"

TEST(a_serdev_child_has_the_port)
{
	char came[16] = { };

	EXPECT_NE(0, access("/dev/ttySC0", F_OK));
	EXPECT_TRUE(far_exchange(PORT_B, far_open(PORT_B, 9600, "8N1"), "8N1", 8));

	tester_format(PORT_A, 4800, "8N1");
	ASSERT_EQ(0, shell("insmod /serdev_client.ko"));
	tester_send(PORT_A, "$GPGGA", 6);
	sleep_ns(100 * MS);
	tester_capture_bytes(PORT_A, came, sizeof(came) - 1);
	EXPECT_STREQ("hello$GPGGA", came);

	/* With the client still bound */
	EXPECT_EQ(0, file_write("/sys/bus/platform/drivers/sc26c92/unbind", "c000000.serial"));
}

TEST_HARNESS_MAIN
