// SPDX-License-Identifier: GPL-2.0
#include <pthread.h>
#include <unistd.h>

#include "system.h"
#include "tester.h"

static pid_t harness;

static void before_fork(void)
{
	if (getpid() != harness)
		return;

	tester_restore();
	log_clear();
}

/* The harness has no hook before every case, but it forks for each. */
static void __attribute__((__constructor__)) hook_cases(void)
{
	harness = getpid();
	pthread_atfork(before_fork, NULL, NULL);
}
