# SPDX-License-Identifier: GPL-2.0-only
"""Turns a board into parameters of sc26c92_card, for a machine with no device tree."""

from . import board
from .board import Tree
from .cables import ACTIVE_LOW, OUTPUTS, SIGNALS
from .machines import Machine, Refusal

# The module's own. A parameter that has its default for every chip is left out.
DEFAULTS = {"chip": "sc26c92", "address": "0", "port": "0", "stride": "1", "width": "1",
            "big_endian": "0", "irq": "0", "vector": "none", "crystal": "3686400",
            "timer": "none", "timer_irq": "0", "outputs": "none", "recovery": "none",
            "power_down": "0", "level_irq": "0",
            "pins_a": "rtscts+dtr:op2", "pins_b": "none"}
NUMBERS = {"reg-io-width": "width", "nxp,interrupt-vector": "vector",
           "clock-frequency": "crystal", "nxp,timer-mode": "timer",
           "nxp,recovery-delay-ns": "recovery"}
FLAGS = {"big-endian": "big_endian", "nxp,timer-interrupt": "timer_irq",
         "nxp,power-down": "power_down"}
RS485 = "linux,rs485-enabled-at-boot-time"

# The module needs no word of these.
IMPLIED = {"compatible", "reg", "phandle", "#address-cells", "#size-cells", "gpio-controller",
           "#gpio-cells", "interrupt-controller", "#interrupt-cells"}
OF_A_CHIP = {*IMPLIED, *NUMBERS, *FLAGS, "reg-shift", "interrupts", "nxp,output-functions"}
OF_A_CHANNEL = {*IMPLIED, *(f"{signal}-gpios" for signal in SIGNALS), "uart-has-rtscts", RS485}

EDGES = 3
PORTS_PER_SLOT = 0x40
REGISTERS = 16


def refusal(machine: Machine, what: str) -> Refusal:
    return Refusal(machine, "this board", f"{what} needs a device tree")


def check_nodes(machine: Machine, tree: Tree, base: Tree) -> None:
    """Refuse a board of which anything would be lost."""
    allowed = {node: set(base.properties(node)) for node in base.nodes()}
    for chip in tree.chips():
        allowed |= {chip: OF_A_CHIP, f"{chip}/serial@0": OF_A_CHANNEL,
                    f"{chip}/serial@1": OF_A_CHANNEL}
    for node in tree.nodes():
        if node == "/__symbols__":
            continue
        if node not in allowed:
            raise refusal(machine, node)
        for name in sorted(set(tree.properties(node)) - allowed[node]):
            raise refusal(machine, f"{name} in {node}")


def pins(machine: Machine, tree: Tree, chip: str, channel: int) -> str:
    node = f"{chip}/serial@{channel}"
    given = tree.properties(node) if node in tree.nodes(chip) else []
    items = []
    if "uart-has-rtscts" in given:
        items = [f"rs485:op{channel}", f"cts:ip{channel}"] if RS485 in given else ["rtscts"]
    for signal in SIGNALS:
        if f"{signal}-gpios" in given:
            controller, line, flags = tree.cells(node, f"{signal}-gpios")
            if [controller] != tree.cells(chip, "phandle"):
                raise refusal(machine, f"another chip's GPIO in {node}")
            name = "rs485" if signal == "rts" and RS485 in given else signal
            pin = f"op{line}" if line < OUTPUTS else f"ip{line - OUTPUTS}"
            items.append(f"{name}:{pin}" + ("" if flags & ACTIVE_LOW else ":high"))
    if RS485 in given and not any(item.startswith("rs485") for item in items):
        raise refusal(machine, f"RS-485 with no enable in {node}")
    return "+".join(items) or "none"


def interrupt(machine: Machine, tree: Tree, node: str) -> int:
    if "interrupts" not in tree.properties(node):
        return 0
    _, spi, flags = tree.cells(node, "interrupts")
    if spi - board.FIRST_SPI not in range(board.SLOTS):
        raise refusal(machine, f"an interrupt outside the bench in {node}")
    if flags & EDGES and not machine.edge_triggered:
        raise Refusal(machine, "this board", "its interrupts are level-triggered")
    return machine.irqs[spi - board.FIRST_SPI]


def describe(machine: Machine, tree: Tree, node: str, in_memory: bool) -> dict[str, str]:
    slot, offset = tree.place(node)
    if slot not in range(board.SLOTS):
        raise refusal(machine, f"an address outside the bench in {node}")

    stride = 1 << sum(tree.cells(node, "reg-shift"))
    chip = {**DEFAULTS, "chip": tree.chips()[node], "stride": str(stride),
            "irq": str(interrupt(machine, tree, node)),
            "level_irq": str(int(not machine.edge_triggered)),
            "outputs": "+".join(tree.strings(node, "nxp,output-functions")) or "none",
            "pins_a": pins(machine, tree, node, 0), "pins_b": pins(machine, tree, node, 1),
            **{name: str(value) for key, name in NUMBERS.items()
               for value in tree.cells(node, key)},
            **{name: "1" for key, name in FLAGS.items() if key in tree.properties(node)}}

    fits_ports = chip["width"] == "1" and offset + (REGISTERS - 1) * stride < PORTS_PER_SLOT
    if machine.io_base and fits_ports and not in_memory:
        chip["port"] = hex(machine.io_base + slot * PORTS_PER_SLOT + offset)
    else:
        chip["address"] = hex(machine.bench + slot * board.PAGE + offset)
    return chip


def chips(machine: Machine, tree: Tree, base: Tree, in_memory: bool) -> list[dict[str, str]]:
    """Return every parameter of each chip, in the order of the slots."""
    check_nodes(machine, tree, base)
    return [describe(machine, tree, node, in_memory)
            for node in sorted(tree.chips(), key=tree.place)]


def parameters(described: list[dict[str, str]]) -> list[str]:
    """Return the fewest words that say it: a 68k kernel's command line is short."""
    words = []
    for name, default in DEFAULTS.items():
        values = [chip[name] for chip in described]
        if set(values) - {default}:
            words.append(f"{name}=" + ",".join(values if len(set(values)) > 1 else values[:1]))
    return words
