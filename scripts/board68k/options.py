# SPDX-License-Identifier: GPL-2.0-only
"""The command line of run-firmware."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from vm.options import FAILED, TIMED_OUT, existing, output, positive

BOARDS = ("duart-68k", "mackerel-08", "rosco-m68k")

# Each is an option here and a property of the machine, which checks the value.
PROPERTIES = {
    "chip": ("NAME", "the DUART, such as mc68681, xr68c681 or sc26c92"),
    "clock-frequency": ("HZ", "its crystal"),
    "duart-base": ("ADDRESS", "its register 0"),
    "stride": ("BYTES", "from one register to the next: 1, 2, 4, 8 or 16"),
    "irq-level": ("LEVEL", "its interrupt, from 1 to 6"),
    "autovector": ("on|off", "take the level's autovector even if the chip has a vector"),
    "console": ("a|b", "the channel on the terminal"),
    "ram-base": ("ADDRESS", "where RAM begins"),
    "ram-size": ("SIZE", "such as 0x8000, 512K or 2M"),
    "rom-base": ("ADDRESS", "where ROM begins"),
    "rom-size": ("SIZE", "the most that the image may hold"),
}

# The chip's properties that the board sets, whatever --model says
WIRED = {"chardev-a", "chardev-b", "clock-frequency", "offset", "reg-shift"}

UNATTENDED_SECONDS = 600
MAX_PORT = 65535


def image(text: str) -> Path:
    path = existing(text)
    if not path.is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return path


def placed_image(text: str) -> tuple[int, Path]:
    match = re.fullmatch(r"(0[xX][0-9a-fA-F]+|0|[1-9][0-9]*):(.+)", text, re.DOTALL)
    if not match:
        raise argparse.ArgumentTypeError(f"{text} is not ADDRESS:FILE, as in 0x400:image.bin")
    return int(match[1], 0), image(match[2])


def model_setting(text: str) -> str:
    match = re.fullmatch(r"([\w-]+)=.*", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text} is not NAME=VALUE")
    if match[1] in WIRED:
        raise argparse.ArgumentTypeError(f"the board sets {match[1]}; see its options in --help")
    return text


def gdb_address(text: str) -> int | Path:
    """The stub has no password, so there is no way to name another interface."""
    if text.isdecimal() and 0 < int(text) <= MAX_PORT:
        return int(text)
    if "/" not in text:
        raise argparse.ArgumentTypeError(f"{text} is neither a port nor a path, such as ./gdb")
    # QEMU would delete it.
    if os.path.lexists(text):
        raise argparse.ArgumentTypeError(f"{text} already exists")
    return output(text)


def awaited(text: str) -> bytes:
    if not text:
        raise argparse.ArgumentTypeError("the text is empty")
    return os.fsencode(text)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="run-firmware", usage="%(prog)s [options] ROM", allow_abbrev=False,
        description="Build what is missing, and run a ROM image on a 68000 board with one channel "
                    "of its DUART on the terminal. Ctrl-] x ends the run.",
        epilog=f"The exit status is {FAILED} after a data sheet violation or a failure to start, "
               f"or else {TIMED_OUT} after a timeout. Options marked * can be repeated.")
    top.add_argument("rom", type=image, metavar="ROM",
                     help="a raw image, which begins with the reset vectors")

    add = top.add_argument_group("hardware", "The preset supplies every default.").add_argument
    add("--board", choices=BOARDS, default=BOARDS[0], metavar="PRESET",
        help=f"{', '.join(BOARDS)} (default: {BOARDS[0]})")
    add("--cpu", choices=("68000", "68010"), metavar="68000|68010", help="the CPU")
    for name, (metavar, text) in PROPERTIES.items():
        add(f"--{name}", dest=name, metavar=metavar, help=text)
    add("--model", type=model_setting, action="append", default=[], metavar="NAME=VALUE",
        help="* a property of the chip's model")

    group = top.add_argument_group("the run")
    add = group.add_argument
    add("--load", type=placed_image, action="append", default=[], metavar="ADDRESS:FILE",
        help="* put a raw image into RAM before the start")
    other = group.add_mutually_exclusive_group().add_argument
    other("--other-pty", action="store_true", help="put the other channel on a new pty")
    other("--other-file", type=output, metavar="FILE", help="what the other channel sends")
    add("--icount", type=int, choices=range(11), default=10, metavar="SHIFT",
        help="an instruction takes 2^SHIFT ns (default: 10, about as a 68000 at 8 MHz)")
    add("--fast", action="store_true", help="let the board's time run ahead of the host's")
    add("--until", type=awaited, metavar="TEXT", help="end the run when the console prints this")
    add("--timeout", type=positive, metavar="SECONDS",
        help=f"of host time, builds aside (default: {UNATTENDED_SECONDS}, "
             "or none on a terminal or with --gdb)")

    add = top.add_argument_group("debugging").add_argument
    add("--gdb", type=gdb_address, metavar="PORT|PATH",
        help="wait for gdb on this port of 127.0.0.1, or on a new Unix socket")
    add("--vcd", type=output, metavar="FILE", help="every pin of the DUART in virtual time")
    add("--qemu", type=existing, metavar="PROGRAM", help="your own QEMU with the board")
    add("--qemu-arg", action="append", default=[], metavar="ARG",
        help="* more for QEMU's command line, as in --qemu-arg=-trace --qemu-arg='duart_*'")
    return top


def parse(argv: Sequence[str]) -> argparse.Namespace:
    args = parser().parse_args(argv)
    if not (args.timeout or args.gdb or os.isatty(0)):
        args.timeout = UNATTENDED_SECONDS
    return args
