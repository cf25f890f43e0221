# SPDX-License-Identifier: GPL-2.0-only
"""Checks the bindings, their examples and the boards in examples/dts/ with dt-schema."""

import tempfile
from pathlib import Path

from vm import archive, debian, host, kernel

from . import complaints, files

BINDINGS = "Documentation/devicetree/bindings"

# The kernel's bindings that ours and the boards refer to. All of them would take minutes.
BORROWED = ("serial/serial.yaml", "serial/rs485.yaml", "serial/serial-peripheral-props.yaml",
            "clock/fixed-clock.yaml", "regulator/regulator.yaml",
            "regulator/fixed-regulator.yaml", "gpio/pl061-gpio.yaml", "input/input.yaml",
            "input/gpio-keys.yaml", "memory-controllers/*-props.yaml",
            "memory-controllers/ingenic,nemc-peripherals.yaml",
            "memory-controllers/ti,gpmc-child.yaml",
            "memory-controllers/fsl/fsl,imx-weim-peripherals.yaml")


def tool(name: str, *arguments: str | Path) -> list[str | Path]:
    """Return the command for a program of dt-schema. Debian 12's is too old, and 13 has none."""
    root = debian.host_tree("dt-schema", archive.TRIXIE_BACKPORTS.name)
    return [*debian.host_python(root), root / "usr/bin" / name, *arguments]


def compile_tree(text: str, blob: Path) -> str:
    blob.with_suffix(".dts").write_text(text)
    return complaints("dtc", "-@", "-Wno-interrupt_provider", "-I", "dts", "-O", "dtb", "-o", blob,
                      blob.with_suffix(".dts"), quiet=True)


def make_schema(work: Path) -> str:
    """Put the bindings into work/bindings, and all that they say into work/schema.json."""
    for top, patterns in ((kernel.source("latest"), BORROWED), (host.ROOT, ["serial/*.yaml"])):
        for path in (path for pattern in patterns for path in (top / BINDINGS).glob(pattern)):
            copy = work / "bindings" / path.relative_to(top / BINDINGS)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(path.read_bytes())
    return complaints(*tool("dt-mk-schema", "-j", "-o", work / "schema.json", work / "bindings"),
                      quiet=True)


def schema() -> str:
    from vm import board  # it needs a package that lint installs first

    linux = kernel.source("latest") / BINDINGS
    ours = [host.ROOT / name for name in files(f"{BINDINGS}/*.yaml")]
    if not ours:
        return "there is no binding"

    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        found = make_schema(work)
        found += complaints("yamllint", "--strict", "-f", "parsable", "-c", linux / ".yamllint",
                            *ours)
        found += complaints(*tool("dt-doc-validate", "-u", work / "bindings",
                                  *(work / "bindings/serial" / path.name for path in ours)),
                            quiet=True)

        blobs = []
        for binding in ours:
            example = work / f"{binding.stem}.example"
            example.write_text(host.run(*tool("dt-extract-example", binding)))
            blobs.append(work / f"{binding.stem}.example.dtb")
            found += compile_tree(board.preprocess(example), blobs[-1])
        found += compile_tree(board.BARE_MACHINE, work / "base.dtb")
        for name in files("examples/dts/*.dtso"):
            blobs.append(work / f"{Path(name).stem}.dtso.dtb")
            blobs[-1].write_bytes(board.overlaid(work / "base.dtb", host.ROOT / name))
        found += complaints(*tool("dt-validate", "-s", work / "schema.json", *blobs), quiet=True)
        return found.replace(f"{work}/", "")
