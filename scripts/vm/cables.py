# SPDX-License-Identifier: GPL-2.0-only
"""Finds the pins that a tree gives each port, so that the bench's cables go to them."""

from . import board, host
from .board import Tree
from .options import DUARTS

OUTPUT_SIGNALS = ("rts", "dtr")
SIGNALS = ("rts", "cts", "dtr", "dsr", "dcd", "rng")
OUTPUTS, INPUTS, GPIOS = 8, 7, 8
ACTIVE_LOW = 1
GPIO_PAGE = 0x20


def pin(tree: Tree, chip: str, signal: str, handle: int, line: int) -> str | None:
    """Return the bench's name for a GPIO line, if the signal can have a wire there."""
    if [handle] == tree.cells(chip, "phandle"):
        if signal in OUTPUT_SIGNALS:
            return f"op{line}" if line < OUTPUTS else None
        return f"ip{line - OUTPUTS}" if line - OUTPUTS in range(INPUTS) else None
    on_bench = any(tree.place(node) == (GPIO_PAGE, 0) for node in tree.nodes()
                   if tree.cells(node, "phandle") == [handle])
    return f"gpio{line}" if on_bench and line < GPIOS else None


def connector(tree: Tree, chip: str, port: str, channel: int) -> str:
    given = tree.properties(port)
    pins = {"rts": f"op{channel}", "cts": f"ip{channel}"} if "uart-has-rtscts" in given else {}
    asserted_high = False
    for signal in (signal for signal in SIGNALS if f"{signal}-gpios" in given):
        handle, line, flags, *_ = *tree.cells(port, f"{signal}-gpios"), 0, 0, 0
        if name := pin(tree, chip, signal, handle, line):
            pins[signal] = name
            asserted_high |= signal == "rts" and not flags & ACTIVE_LOW
        else:
            host.say(f"run-vm: no wire reaches {signal}-gpios of {port}: it must be an "
                     f"{'output' if signal in OUTPUT_SIGNALS else 'input'} of that chip, "
                     "or on the bench's GPIO controller")
    if "rts" in pins and asserted_high != ("rs485-rts-active-low" in given):
        pins["rts"] += ":high"
    return "+".join(f"{signal}:{name}" for signal, name in pins.items())


def properties(tree: Tree, chip: str) -> board.Device:
    """Return the model's pins-a and pins-b for a chip's node. The SC26C562's are fixed."""
    return {f"pins-{'ab'[channel]}": connector(tree, chip, port, channel)
            for channel, port in tree.ports(chip).items() if tree.chips()[chip] in DUARTS}
