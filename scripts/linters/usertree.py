# SPDX-License-Identifier: GPL-2.0-only
"""Finds the mistakes in a user's description of our chips."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from vm import board, cache, host

from . import complaints, devicetree

DTB_MAGIC = b"\xd0\x0d\xfe\xed"
# Only the base tree says how many cells an entry of these has.
NEEDS_BASE = r"\): (reg|interrupts|interrupts-extended|clocks): .* is too (long|short)"


def compiled(file: Path, folders: Sequence[Path], work: Path) -> bytes:
    content = file.read_bytes()
    if content.startswith(DTB_MAGIC):
        return content
    (work / "tree.dts").write_text(board.preprocess(file, folders))
    host.run("dtc", "-q", "-@", "-i", file.parent, "-o", work / "tree.dtb", work / "tree.dts")
    return (work / "tree.dtb").read_bytes()


def schema() -> Path:
    def make(folder: Path) -> None:
        if said := devicetree.make_schema(folder):
            raise host.Error(said)

    key = cache.digest(*devicetree.BORROWED, *cache.files_under(host.ROOT / devicetree.BINDINGS))
    return cache.product("schemas", key, make) / "schema.json"


def against_binding(blob: bytes, work: Path) -> list[str]:
    # dt-validate passes over a node whose name begins with two underscores.
    (work / "user.dtb").write_bytes(blob.replace(b"__overlay__", b"the-overlay"))
    said = complaints(*devicetree.tool("dt-validate", "-s", schema(), "-l", "nxp,sc26c",
                                       work / "user.dtb"), quiet=True)
    noise = [r"^\s*from schema"] + [NEEDS_BASE] * (b"__overlay__" in blob)
    return [line.removeprefix(f"{work}/user.dtb: ") for line in said.splitlines()
            if not re.search("|".join(noise), line)]


def beyond_binding(tree: board.Tree) -> Iterator[str]:
    """Yield what no schema can say."""
    chips = tree.chips()
    for chip in chips:
        for child in tree.nodes(chip):
            match = re.fullmatch(re.escape(chip) + r"/serial@([01])", child)
            if match and tree.cells(child, "reg") not in ([], [int(match[1])]):
                yield f"{child}: reg is not <{match[1]}>, and it is reg that picks the channel"
    for node in tree.nodes():
        for name in tree.properties(node):
            path = tree.get(node, name).rstrip(b"\0").decode(errors="replace")
            # An overlay names a node by the path that it will have.
            if re.fullmatch(r"serial\d+", name) and any(
                    path.endswith(chip.rpartition("__overlay__")[2]) for chip in chips):
                yield f"aliases: {name} names the chip; it must name a port, such as serial@0"


def mistakes(file: Path, folders: Sequence[Path] = ()) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        blob = compiled(file, folders, Path(scratch))
        tree = board.Tree(blob)
        if not tree.chips():
            return ["no node has the compatible of one of our chips"]
        return [*against_binding(blob, Path(scratch)), *beyond_binding(tree)]
