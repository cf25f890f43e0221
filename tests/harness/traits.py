# SPDX-License-Identifier: GPL-2.0-only
"""What a boot may have or lack, for the directives "needs" and "known-fault"."""

from argparse import Namespace
from collections.abc import Callable
from typing import NamedTuple

from vm import guest


class Trait(NamedTuple):
    what: str
    present: Callable[[Namespace], bool]


def configured(symbol: str) -> Callable[[Namespace], bool]:
    return lambda args: f"CONFIG_{symbol}=y\n" in guest.kernel(args).settings


def fine_timers(args: Namespace) -> bool:
    return configured("HIGH_RES_TIMERS")(args) and "highres=off" not in " ".join(args.append)


def fast_cpu(args: Namespace) -> bool:
    return args.icount == "off" or int(args.icount) <= 3


def model(args: Namespace, name: str) -> int:
    return int({key: value for _, key, value in args.model}.get(name, "0"))


TRAITS = {
    "64-bit": Trait("a 64-bit CPU", lambda args: str(args.machine.arch) == "arm64"),
    "level-irq": Trait("a level-triggered interrupt", lambda args: not args.machine.edge_triggered),
    "fast-cpu": Trait("a fast CPU", fast_cpu),
    "fast-bus": Trait("a bus with no wait states", lambda args: not model(args, "access-ns")),
    "fine-timers": Trait("high-resolution timers", fine_timers),
    "empty-irq": Trait("an interrupt for an empty transmit FIFO", lambda args: (
        args.chip != "sc68c92" or (None, "tx-interrupt-is-txrdy", "on") not in args.model)),
    "quiet-watchdog": Trait("a watchdog that waits for data",
                            lambda args: (None, "empty-watchdog", "on") not in args.model),
    "multidrop": Trait("multidrop", lambda args: str(args.chip) != "tl28l92"),
    "free-timer": Trait("a counter/timer that is not the board's",
                        lambda args: args.timer_mode is None),
    "gpio": Trait("GPIOLIB", configured("GPIOLIB")),
    # The PL061's driver selects it.
    "gpio-events": Trait("GPIOLIB_IRQCHIP", configured("GPIO_PL061")),
    "irq-delay": Trait("ARM's way to hold up an interrupt",
                       lambda args: args.machine.arch in ("arm", "arm64")),
    "kgdb": Trait("kgdb", configured("KGDB")),
    "plain-kernel": Trait("a kernel without KASAN and lockdep", lambda args: not args.debug),
    "set-pending": Trait("an interrupt that software can raise",
                         lambda args: bool(args.machine.has_tree)),
    "suspend": Trait("system suspend", configured("SUSPEND")),
    "tracing": Trait("tracepoints", configured("FTRACE")),
}


def lacking(names: str, args: Namespace) -> list[str]:
    """Of traits joined by commas, return in words those that a boot lacks."""
    return [TRAITS[name].what for name in names.split(",") if not TRAITS[name].present(args)]
