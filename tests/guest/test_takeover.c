// SPDX-License-Identifier: GPL-2.0
/*
 * The board's own console runs on channel B when the driver loads.
 *
 * run-vm: --no-load --wiring none --module tests/modules/boot_console.c --append loglevel=3 \
 *         --icount 6 --timeout 100
 * every-chip: it_goes_on_from_insmod_to_rmmod
 * on-68040: it_goes_on_from_insmod_to_rmmod
 * needs: plain-kernel all
 */
#include "device.h"
#include "far.h"
#include "test.h"

#define CRA	0x2
#define ACR	0x4
#define MRB	0x8
#define CSRB	0x9
#define CRB	0xa
#define START	0xe

FIXTURE(boot) {
};

FIXTURE_VARIANT(boot) {
	unsigned int baud;
	const char *format;
	unsigned char mr1, mr2, csr, acr, mr0, preset;
	bool both, extend;
};

FIXTURE_VARIANT_ADD(boot, plain) { 9600, "8N1", 0x13, 0x07, 0xbb, 0x00 };
FIXTURE_VARIANT_ADD(boot, set_2) { 19200, "7E2", 0x02, 0x0f, 0xcc, 0x80, .both = true };
FIXTURE_VARIANT_ADD(boot, timer) { 12800, "8O1", 0x07, 0x07, 0xdd, 0x60, .preset = 9 };
FIXTURE_VARIANT_ADD(boot, extended) { 115200, "8N1", 0x13, 0x07, 0xcc, 0x80, .mr0 = 1 };
FIXTURE_VARIANT_ADD(boot, extend_bits) { 115200, "8N1", 0x13, 0x07, 0x88, 0xf0, .extend = true };

FIXTURE_SETUP(boot)
{
	const struct device_write stop[] = {
		{ CRA, 0x20 }, { CRA, 0x30 }, { CRB, 0x20 }, { CRB, 0x30 },
		{ 0x6, 0 }, { 0x7, variant->preset ?: 100 }, { ACR, variant->acr },
	};
	const struct device_write table[] = { { CRA, 0xb0 }, { 0x0, variant->mr0 } };
	const struct device_write extend[] = {
		{ CRA, 0x90 }, { CRA, 0xb0 },
		{ CRB, variant->extend ? 0x80 : 0x90 }, { CRB, variant->extend ? 0xa0 : 0xb0 },
	};
	const struct device_write start[] = {
		{ CRB, 0x10 }, { MRB, variant->mr1 }, { MRB, variant->mr2 }, { CSRB, variant->csr },
		{ CRB, 0x05 },
		{ CRA, 0x10 }, { 0x0, 0x13 }, { 0x0, 0x07 }, { 0x1, 0xbb },
		{ CRA, variant->both ? 0x05 : 0 },
	};

	if (variant->mr0 && !chip()->has_mr0)
		SKIP(return, "it has no MR0");
	if (variant->extend && !chip_is("xr68c681"))
		SKIP(return, "it has no extend bits");
	if (variant->preset && timer_is_the_boards())
		SKIP(return, "the counter/timer is the board's");
	ASSERT_TRUE(device_poke(stop, ARRAY_SIZE(stop)));
	ASSERT_EQ(0, shell("devmem %lu 8 >/dev/null", BENCH_BASE + START));
	ASSERT_TRUE(!chip()->has_mr0 || device_poke(table, ARRAY_SIZE(table)));
	ASSERT_TRUE(!chip_is("xr68c681") || device_poke(extend, ARRAY_SIZE(extend)));
	ASSERT_TRUE(device_poke(start, ARRAY_SIZE(start)));
	ASSERT_EQ(variant->baud, wire_baud(PORT_B, true));
	tester_format(PORT_B, variant->baud, variant->format);
}

FIXTURE_TEARDOWN(boot)
{
	sleep_ns(100 * MS);
	shell("for name in boot_console sc26c92; do rmmod $name 2>/dev/null; done");
}

static bool add_console(const char *parameters)
{
	return !shell("insmod /boot_console.ko address=%lu %s", BENCH_BASE + MRB, parameters);
}

/* All that the far end has heard since the last call, or NULL if any of it was flawed */
static const char *heard(void)
{
	static char text[16 * 1024];
	struct tester_char one;
	size_t len = 0;

	sleep_ns(200 * MS);
	while (len < sizeof(text) - 1 && tester_capture(PORT_B, &one, 1)) {
		if (one.flags & ~CHAR_NINTH)
			return NULL;
		text[len++] = one.data;
	}
	text[len] = '\0';
	return text;
}

static bool prints(void)
{
	const char *text = file_write("/dev/kmsg", "<1>still here\n") ? NULL : heard();

	return text && strstr(text, "still here") &&
	       !atoi(file_read("/sys/module/boot_console/parameters/hangs"));
}

TEST_F(boot, it_goes_on_from_insmod_to_rmmod)
{
	static const unsigned int rates[] = { 9600, 19200, 38400, 1200, 57600, 230400, 6400 };
	int fd;

	ASSERT_TRUE(add_console(""));
	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
	EXPECT_TRUE(prints());

	fd = far_open(PORT_A, 9600, "8N1");
	EXPECT_TRUE(far_exchange(PORT_A, fd, "8N1", 3));
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		port_set(fd, rates[i], "8N1");
		EXPECT_EQ(variant->baud, wire_baud(PORT_B, true));
	}
	close(fd);
	EXPECT_TRUE(prints());

	ASSERT_EQ(0, shell("rmmod sc26c92"));
	EXPECT_TRUE(prints());
}

TEST_F(boot, no_line_is_lost_during_the_probe)
{
	const char *text;
	int lines = 0;
	char line[32];

	ASSERT_TRUE(add_console("chatter=1"));
	ASSERT_EQ(0, shell("insmod /sc26c92.ko; sleep 0.3"));
	EXPECT_TRUE(device_is_bound());
	EXPECT_EQ(0, atoi(file_read("/sys/module/boot_console/parameters/hangs")));
	ASSERT_EQ(0, shell("rmmod boot_console"));

	text = heard();
	ASSERT_NE(NULL, text);
	do
		sprintf(line, "line %d.", lines++);
	while (strstr(text, line));
	EXPECT_LT(3, lines);
	EXPECT_LE(log_count("line "), lines);
}

TEST_F(boot, a_user_takes_it_over)
{
	int fd;

	ASSERT_EQ(0, shell("insmod /sc26c92.ko"));
	EXPECT_EQ(1 + variant->both, log_count("was found running"));
	fd = far_open(PORT_B, 2400, "8N1");
	EXPECT_EQ(2400, port_baud(fd));
	EXPECT_TRUE(far_exchange(PORT_B, fd, "8N1", 20));
	close(fd);
	EXPECT_FALSE(tester_peek(PORT_B, PEEK_TX_ENABLED));
}

TEST_HARNESS_MAIN
