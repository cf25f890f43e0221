# SPDX-License-Identifier: GPL-2.0-only
"""The command line of run-vm."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from . import host, kernel, machines

COMPATIBLES = {
    "sc26c92": "nxp,sc26c92",
    "sc68c92": "nxp,sc68c92",
    "scn68681": "nxp,scn68681",
    "xr88c92": "exar,xr88c92",
    "xr88c192": "exar,xr88c192",
    "sc28l92": "nxp,sc28l92",
    "tl28l92": "ti,tl28l92",
    "xr68c681": "exar,xr68c681",
    "mc68681": "motorola,mc68681",
    "scn2681": "nxp,scn2681",
    "scc2692": "nxp,scc2692",
    "scc68692": "nxp,scc68692",
    "sc26c562": "nxp,sc26c562",
}
CHIPS = tuple(COMPATIBLES)
DUARTS = tuple(chip for chip in CHIPS if chip != "sc26c562")
WIRINGS = ("null-modem", "loopback", "rs485", "pty", "none")

TIMED_OUT = 124
FAILED = 125


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).absolute()


def output(text: str) -> Path:
    path = Path(text).absolute()
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {path.parent}")
    return path


def positive(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**32:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 to {2**32 - 1}")
    return int(text)


def pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text}: {error}") from error


def model_setting(text: str) -> tuple[int | None, str, str]:
    match = re.fullmatch(r"(?:([0-3]):)?([\w-]+)=(.*)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text} is not [SLOT:]NAME=VALUE with a slot of 0-3")
    return int(match[1]) if match[1] else None, match[2], match[3]


def far_end(text: str) -> tuple[int, str, str, str]:
    """Return the slot, the channel, the kind of far end and its place."""
    match = re.fullmatch(r"(?:([0-3]):)?([abAB])=(tcp|unix|serial):(.+)", text)
    if not match:
        raise argparse.ArgumentTypeError(
            f"{text} is not [SLOT:]a= or b= with tcp:PORT, unix:PATH or serial:DEVICE")
    kind, place = match[3], match[4]
    if kind == "tcp" and positive(place) > 65535:
        raise argparse.ArgumentTypeError(f"{place} is not a TCP port")
    if kind == "unix" and output(place).exists() and not Path(place).is_socket():
        raise argparse.ArgumentTypeError(f"{place} exists, and is not a socket")
    if kind == "serial" and not existing(place).is_char_device():
        raise argparse.ArgumentTypeError(f"{place} is not a device")
    return int(match[1] or 0), match[2].lower(), kind, place


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="run-vm", usage="%(prog)s [options] [-- COMMAND [ARG...]]", allow_abbrev=False,
        description="Build what is missing, boot the virtual machine, load the driver, "
                    "and run COMMAND, or the commands piped in, or a shell.",
        epilog=f"The exit status is the command's, or {TIMED_OUT} after a timeout, or {FAILED} "
               "after a kernel warning, a data sheet violation or a failure to start. "
               "Options marked * can be repeated.")

    add = top.add_argument_group("hardware").add_argument
    add("--machine", choices=machines.ALL, default=machines.DEFAULT.name, metavar="NAME",
        help="; ".join(f"{machine.name}: {machine.summary}" for machine in machines.ALL.values())
        + f" (default: {machines.DEFAULT.name})")
    add("--chip", choices=CHIPS, default=CHIPS[0], metavar="NAME",
        help="the chip in place of each SC26C92 of the board: " + ", ".join(CHIPS))
    add("--clock", type=positive, metavar="HZ", help="the crystal")
    add("--timer-mode", type=int, choices=range(8), metavar="MODE",
        help="the counter/timer is the board's, with this value in ACR[6:4]")
    add("--wiring", choices=WIRINGS, default=WIRINGS[0], metavar="KIND",
        help="null-modem (default: A crossed with B), loopback (a plug on each port), "
             "rs485 (A and B on one bus), pty (each port on a host pty), none")
    add("--port", type=far_end, action="append", default=[], metavar="[SLOT:]a|b=END",
        help="* lead a port to the host, in place of its chip's wiring: tcp:PORT (on 127.0.0.1), "
             "unix:PATH or serial:DEVICE")
    add("--board", metavar="FILE",
        help="a device tree overlay, as source or as a .dtbo, or the name of one in examples/dts")
    add("--model", type=model_setting, action="append", default=[], metavar="[SLOT:]NAME=VALUE",
        help="* a property of the chip's model, whatever the board says; "
             "chip=NAME fits a chip and chip=none removes it")
    add("--cpus", type=int, choices=(1, 2), default=1, help="the guest's CPUs (default: 1)")
    add("--icount", choices=("off", *map(str, range(11))), metavar="SHIFT",
        help="an instruction takes 2^SHIFT ns (default: 2; 7 on m68k; 0 with --debug); "
             "off lets the CPUs run freely in the host's time")
    add("--real-time", action="store_true",
        help="let an idle guest wait, not jump ahead (always so with a shell, a pty or --port)")
    add("--qemu", type=existing, metavar="PROGRAM", help="your own QEMU with the model")

    add = top.add_argument_group("kernel and driver").add_argument
    add("--kernel", choices=kernel.SUITES, default=kernel.DEFAULT,
        help=f"the guest's kernel (default: {kernel.DEFAULT}); latest has PREEMPT_RT")
    add("--debug", action="store_true", help="a kernel with KASAN, UBSAN and lockdep")
    add("--bare-kernel", action="store_true",
        help="a kernel with no GPIOLIB and no clock framework, as most 68k boards have")
    add("--kernel-tree", type=existing, metavar="DIR", help="your own built kernel tree")
    add("--image", type=existing, metavar="FILE",
        help="boot this kernel image; its modules come through --root")
    add("--append", action="append", default=[], metavar="TEXT",
        help="* more for the kernel's command line")
    add("--driver", choices=("ours", "sccnxp", "none"), default="ours",
        help="the driver to load (default: ours)")
    add("--param", action="append", default=[], metavar="NAME=VALUE",
        help="* a parameter of the driver")
    add("--no-load", action="store_true", help="provide the driver, but do not load it")
    add("--built-in", action="store_true", help="link the driver into the kernel")
    add("--coverage", action="store_true", help="build our modules with gcov; implies --debug")

    add = top.add_argument_group("the guest's files").add_argument
    add("--copy", type=existing, action="append", default=[], metavar="PATH",
        help="* put a file or folder under /host/")
    add("--root", type=existing, action="append", default=[], metavar="DIR",
        help="* lay a folder over the guest's /")
    add("--package", action="append", default=[], metavar="NAME",
        help="* unpack a Debian package, with all that it needs")
    add("--program", type=existing, action="append", default=[], metavar="FILE.c",
        help="* compile a program into /usr/local/bin")
    add("--module", type=existing, action="append", default=[], metavar="FILE.c",
        help="* compile a module, for modprobe or insmod /FILE.ko")

    add = top.add_argument_group("results").add_argument
    add("--stats", type=output, metavar="FILE",
        help="JSON totals: bus_accesses, interrupts, overruns, violations")
    add("--vcd", type=output, metavar="FILE", help="every pin in virtual time")
    add("--log", type=output, metavar="FILE", help="the kernel's console")
    add("--out", type=output, metavar="DIR", help="receives what the guest leaves in /out")
    add("--timeout", type=positive, metavar="SECONDS",
        help="of host time, builds aside (default: 600 for a command, none for a shell)")
    add("--expect-warning", type=pattern, action="append", default=[], metavar="REGEX",
        help="* a kernel warning that does not fail the run")
    add("--qemu-arg", action="append", default=[], metavar="ARG",
        help="* more for QEMU's command line, as in --qemu-arg=-s")
    return top


def set_command(args: argparse.Namespace, command: Sequence[str]) -> None:
    args.command = list(command)
    args.timeout = args.timeout or (600 if command else None)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    split = argv.index("--") if "--" in argv else len(argv)
    top = parser()
    args = top.parse_args(argv[:split])
    set_command(args, argv[split + 1:])
    args.debug |= args.coverage
    args.machine = machines.ALL[args.machine]
    args.icount = args.icount or str(0 if args.debug else args.machine.icount)
    args.real_time |= not args.command or args.wiring == "pty" or bool(args.port)
    if args.built_in and (args.driver != "ours" or args.kernel_tree or args.image):
        top.error("--built-in works only with our driver and our kernels")
    if args.image and (args.driver != "none" or args.module):
        top.error("nothing can be built for an --image: add --driver none, and use --root")
    if args.driver == "sccnxp" and args.chip == "sc26c562":
        top.error("sccnxp cannot drive the SC26C562")
    return args


def check_machine(args: argparse.Namespace) -> None:
    """Refuse what the machine cannot have."""
    asked = {"--bare-kernel": args.bare_kernel, f"--chip {args.chip}": True,
             f"--cpus {args.cpus}": True, "--coverage": args.coverage, "--debug": args.debug,
             "--package": args.package}
    for option, given in asked.items():
        if given and option in args.machine.refuses:
            raise machines.Refusal(args.machine, option, args.machine.refuses[option])
    if args.bare_kernel and args.driver == "sccnxp":
        raise host.Error("sccnxp needs the clock framework, which --bare-kernel leaves out")
