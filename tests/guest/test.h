/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that a guest test needs. Each case runs in a process of its own, and
 * begins with the line tester restored and the kernel's log empty.
 */
#ifndef TEST_H
#define TEST_H

#include <errno.h>
#include <fcntl.h>
#include <kselftest_harness.h>

#include "port.h"
#include "system.h"
#include "tester.h"

#endif
