# SPDX-License-Identifier: GPL-2.0-only
"""Finds the kernel's warnings in its log."""

import re
from collections.abc import Sequence

HEADLINE = re.compile(
    r"\b(WARNING|BUG|UBSAN|Oops|Internal error): |kernel BUG at|Kernel panic|Unable to handle"
    r"|\bBUG \S+ \(|INFO: (task|trying to register|rcu_)|rcu: INFO:|irq \d+: nobody cared"
    r"|kmemleak: \d+ new suspected|FAULT_INJECTION: forcing|Initramfs unpacking failed")
BACKTRACE = re.compile("Call [tT]race:")
REPORT_LINES = 120
LINES_BEFORE_BACKTRACE = 6

# A machine check, a bad page, an oops, a warning, a soft lockup
BAD_TAINTS = 1 << 4 | 1 << 5 | 1 << 7 | 1 << 9 | 1 << 14


def warnings(log: str) -> list[str]:
    """Return each report: a headline with what follows it, or a backtrace on its own."""
    lines = log.splitlines()
    starts: list[int] = []
    awaits_backtrace = False
    for number, line in enumerate(lines):
        if HEADLINE.search(line):
            starts.append(number)
            awaits_backtrace = True
        elif BACKTRACE.search(line):
            if not awaits_backtrace:
                starts.append(max(number - LINES_BEFORE_BACKTRACE, *starts[-1:], 0))
            awaits_backtrace = False
    return ["\n".join(lines[start:min(end, start + REPORT_LINES)])
            for start, end in zip(starts, [*starts[1:], len(lines)]) if end > start]


def undeclared(log: str, taint: int, declared: Sequence[str]) -> list[str]:
    found = warnings(log)
    if taint & BAD_TAINTS and not found:
        return [f"the kernel is tainted ({taint:#x}), but its report did not reach the console"]
    return [report for report in found
            if not any(re.search(pattern, report) for pattern in declared)]
