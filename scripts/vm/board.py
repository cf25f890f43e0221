# SPDX-License-Identifier: GPL-2.0-only
"""Makes the guest's device tree, and finds in it the chips that QEMU must provide."""

import struct
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import libfdt

from . import cache, host, kernel, machines
from .options import COMPATIBLES, DUARTS

DEFAULT_CHIP = "sc26c92"
FOLDERS = (host.ROOT / "examples" / "dts", host.ROOT / "tests" / "boards")

# Boards are written for the addresses of the machines with a tree.
BENCH_BASE = machines.DEFAULT.bench
PAGE = 0x1000
SLOTS = 4
FIRST_SPI = 112
SPARE_BYTES = 1024

# As much of a machine as an overlay relies on
BARE_MACHINE = """/dts-v1/;
/ {
    compatible = "linux,dummy-virt";
    model = "virt";
    #address-cells = <2>;
    #size-cells = <2>;
    interrupt-parent = <&gic>;

    aliases { };
    chosen { };

    gic: interrupt-controller {
        interrupt-controller;
        #interrupt-cells = <3>;
        #address-cells = <0>;
    };
};
"""

# The properties of a QEMU device, with its type under "chip"
Device = dict[str, str]


def find(name: str | None, chip: str) -> Path:
    """Return the overlay that a path or a bare name stands for."""
    name = name or (chip if chip == "sc26c562" else DEFAULT_CHIP)
    places = [Path(name), host.ROOT / name,
              *(folder / (name + suffix) for folder in FOLDERS for suffix in ("", ".dtso"))]
    for place in places:
        if place.is_file():
            return place.resolve()
    known = sorted(path.stem for path in FOLDERS[0].glob("*.dtso"))
    raise host.Error(f"there is no board {name}; examples/dts/ has: " + " ".join(known))


def preprocess(source: Path, more: Sequence[Path] = ()) -> str:
    folders = [*more, *FOLDERS, kernel.source() / "scripts/dtc/include-prefixes"]
    return host.run("cpp", "-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp",
                    *(f"-I{folder}" for folder in folders), source)


def machine_tree(command: list[str]) -> Path:
    """Return the tree that QEMU makes for a machine."""
    def dump(folder: Path) -> None:
        host.run(*command, "-machine", f"dumpdtb={folder}/padded.dtb")
        host.run("dtc", "-q", "-o", folder / "virt.dtb", "-O", "dtb", folder / "padded.dtb")
        (folder / "padded.dtb").unlink()

    return cache.product("machine-trees", cache.digest(*command), dump) / "virt.dtb"


def bare_tree() -> Path:
    """Return a tree that takes a board, for a machine that has none."""
    def make(folder: Path) -> None:
        (folder / "bare.dts").write_text(BARE_MACHINE)
        host.run("dtc", "-q", "-@", "-O", "dtb", "-o", folder / "bare.dtb", folder / "bare.dts")

    return cache.product("machine-trees", cache.digest(BARE_MACHINE), make) / "bare.dtb"


def check_labels(base: Path, overlay: Path, source: Path) -> None:
    """fdtoverlay would only say that something is not found."""
    def names(blob: Path, node: str) -> set[str]:
        tree = Tree(blob.read_bytes())
        return set(tree.properties(node)) if node in tree.nodes() else set()

    wanted = names(overlay, "/__fixups__")
    if wanted and (unknown := wanted - names(base, "/__symbols__")):
        raise host.Error(f"{source.name}: no node has the label " + ", ".join(sorted(unknown)))


def overlaid(base: Path, source: Path) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        text, overlay, merged = (Path(scratch, name) for name in ("dts", "dtbo", "dtb"))
        if source.suffix == ".dtbo":
            overlay = source
        else:
            text.write_text(preprocess(source))
            host.run("dtc", "-q", "-@", "-I", "dts", "-O", "dtb", "-o", overlay, text)
        check_labels(base, overlay, source)
        host.run("fdtoverlay", "-i", base, "-o", merged, overlay)
        return merged.read_bytes()


class Tree:
    """A device tree. Nodes are named by path, which an edit leaves valid."""

    def __init__(self, blob: bytes) -> None:
        try:
            self._fdt = libfdt.Fdt(blob)
        except libfdt.FdtException as error:
            raise host.Error(f"this is not a compiled device tree: {error}") from error
        self._fdt.resize(len(blob) + SPARE_BYTES)

    def blob(self) -> bytes:
        return bytes(self._fdt.as_bytearray())

    def get(self, node: str, name: str) -> bytes:
        # Debian 12's libfdt loses a reference to None at each miss, until Python aborts.
        if name not in self.properties(node):
            return b""
        return bytes(self._fdt.getprop(self._fdt.path_offset(node), name))

    def set(self, node: str, name: str, value: bytes) -> None:
        self._fdt.setprop(self._fdt.path_offset(node), name, value)

    def cells(self, node: str, name: str) -> list[int]:
        value = self.get(node, name)
        return list(struct.unpack_from(f">{len(value) // 4}I", value))

    def strings(self, node: str, name: str) -> list[str]:
        return self.get(node, name).decode().split("\0")[:-1]

    def properties(self, node: str) -> list[str]:
        names = []
        offset = self._fdt.first_property_offset(self._fdt.path_offset(node),
                                                 libfdt.QUIET_NOTFOUND)
        while offset >= 0:
            names.append(self._fdt.get_property_by_offset(offset).name)
            offset = self._fdt.next_property_offset(offset, libfdt.QUIET_NOTFOUND)
        return names

    def nodes(self, parent: str = "/") -> Iterator[str]:
        child = self._fdt.first_subnode(self._fdt.path_offset(parent), libfdt.QUIET_NOTFOUND)
        while child >= 0:
            path = f"{parent.rstrip('/')}/{self._fdt.get_name(child)}"
            yield path
            yield from self.nodes(path)
            child = self._fdt.next_subnode(child, libfdt.QUIET_NOTFOUND)

    def chips(self) -> dict[str, str]:
        """Return the name of the chip at each node that has one."""
        names = {compatible: chip for chip, compatible in COMPATIBLES.items()}
        return {node: names[first] for node in self.nodes()
                for first in self.strings(node, "compatible")[:1] if first in names}

    def ports(self, chip: str) -> dict[int, str]:
        """Return the node of each channel that has one."""
        children = [node for node in self.nodes(chip) if node.rpartition("/")[0] == chip]
        return {channel: node for node in children for channel in (0, 1)
                if self.cells(node, "reg") == [channel]}

    def clocks(self, node: str) -> dict[str, str]:
        """Return the node whose clock-frequency gives each clock input's rate."""
        providers = {tuple(self.cells(other, "phandle")): other for other in self.nodes()}
        names = self.strings(node, "clock-names") or ["x1"]
        found = {name: providers[(handle,)]
                 for name, handle in zip(names, self.cells(node, "clocks"))
                 if (handle,) in providers}
        return {"x1": node, **found}

    def replace_chip(self, chip: str) -> None:
        """Fit another chip wherever the board has an SC26C92."""
        for node, present in self.chips().items():
            if present == DEFAULT_CHIP:
                self.set(node, "compatible", COMPATIBLES[chip].encode() + b"\0")

    def replace_crystal(self, hz: int) -> None:
        for node in self.chips():
            self.set(self.clocks(node)["x1"], "clock-frequency", struct.pack(">I", hz))

    def reserve_timers(self, mode: int) -> None:
        for node, chip in self.chips().items():
            if chip in DUARTS and not self.get(node, "nxp,timer-mode"):
                self.set(node, "nxp,timer-mode", struct.pack(">I", mode))

    def place(self, node: str) -> tuple[int, int]:
        """Return the slot that a node points at, which may not exist, and the offset in it."""
        reg = self.cells(node, "reg")
        return divmod((reg[len(reg) // 2 - 1] if reg else 0) - BENCH_BASE, PAGE)

    def slots(self) -> dict[int, str]:
        """Return the first chip's node that points at each slot of the bench."""
        return {slot: node for node in reversed(self.chips())
                if (slot := self.place(node)[0]) in range(SLOTS)}

    def device(self, node: str) -> Device:
        device = {"chip": self.chips()[node], "offset": str(self.place(node)[1])}
        device |= {name: str(value) for name in ("reg-shift", "reg-io-width")
                   for value in self.cells(node, name)}
        if "big-endian" in self.properties(node):
            device["big-endian"] = "on"
        lines = [spi - FIRST_SPI for spi in self.cells(node, "interrupts")[1:2]]
        device["irq"] = str(lines[0]) if lines and lines[0] in range(SLOTS) else "none"
        if device["irq"] == "none" and {"interrupts", "interrupts-extended"} & set(
                self.properties(node)):
            host.say(f"run-vm: the interrupt of {node} is not wired: give one of SPI "
                     f"{FIRST_SPI} to {FIRST_SPI + SLOTS - 1} in interrupts")
        for name, provider in self.clocks(node).items():
            for hz in self.cells(provider, "clock-frequency"):
                device["clock-frequency" if name == "x1" else f"{name}-hz"] = str(hz)
        return device
