# SPDX-License-Identifier: GPL-2.0-only
"""Builds kernel modules for the guest: the drivers, the rival and the tests' helpers."""

import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from . import cache, cpio, host, kernel, sources
from .kernel import Kernel

# Each checkout keeps its own objects, so that checkouts do not undo each other's work.
WORK = host.ROOT / "build" / "modules"
if not re.fullmatch(r"[\w./+-]+", str(WORK)):  # Kbuild cannot quote a path.
    WORK = cache.DIR / "checkouts" / cache.digest(str(WORK))
COVERAGE = "GCOV_PROFILE=y"
COVERED = "covered-modules"


def build(guest: Kernel, name: str, files: Mapping[str, bytes], folder: str = ".",
          variables: tuple[str, ...] = ()) -> Path:
    """Run Kbuild in one folder of the files. Return a folder with the modules."""
    def collect(product: Path) -> None:
        work = WORK / guest.name / name
        with guest.tree() as tree, cache.lock(f"module-{cache.digest(str(work))}"), \
                host.step(f"Building {name} for Linux {guest.name}"):
            cache.mirror(files, work)
            done = host.check(*guest.make_command(tree), f"M={(work / folder).resolve()}",
                              *variables, "modules")
            if done.stderr:
                host.say(done.stderr.rstrip())
            for line in (work / folder / "modules.order").read_text().split():
                shutil.copy((work / folder / line).with_suffix(".ko"), product)
            # A cached module outlives its work folder, and its counts are no use without these.
            for notes in work.glob("**/*.gcno"):
                shutil.copy(notes, product / gcov_notes_name(notes.stem, notes.read_bytes()))

    key = sources.key(files, guest.key, folder, *variables)
    return cache.product(COVERED if COVERAGE in variables else "modules", key, collect)


def gcov_notes_name(unit: str, header: bytes) -> str:
    """Notes and counts of one compilation have the same stamp in their headers."""
    return f"{unit}-{header[8:12].hex()}.gcno"


def gcov_notes(unit: str, counts: bytes) -> Path:
    """Return the compiler's notes that belong to an object's counts."""
    for notes in cache.DIR.glob(f"products/{COVERED}/*/{gcov_notes_name(unit, counts)}"):
        return notes
    raise host.Error(f"the cache no longer has the module that {unit}'s counts came from")


def driver(guest: Kernel, coverage: bool = False) -> Path:
    files = sources.contents(sources.driver())
    if coverage:
        return build(guest, "driver-gcov", files, variables=(COVERAGE,))
    return build(guest, "driver", files)


def lone_kbuild(*files: Path) -> str:
    """Return the Kbuild file that makes a module of each C file."""
    return "".join(f"obj-m += {file.with_suffix('.o')}\n" for file in files) + \
        "ccflags-y := -I$(src)\n"


def helper(guest: Kernel, source: Path, coverage: bool = False,
           generated: Mapping[str, bytes] | None = None) -> Path:
    """Build one C file into the module of the same name."""
    files = sources.contents(sources.included(source))
    folder = os.path.dirname(next(iter(files))) or "."
    beside = {"Kbuild": lone_kbuild(Path(source.name)).encode(), **(generated or {})}
    files.update({f"{folder}/{name}": content for name, content in beside.items()})
    variables = (COVERAGE,) if coverage else ()
    name = source.stem + ("-gcov" if coverage else "")
    return build(guest, name, files, folder, variables) / f"{source.stem}.ko"


def rival(guest: Kernel) -> Path:
    """Build Linux's sccnxp, asking for its interrupt in a way that the machine can serve."""
    # Not every controller can detect a falling edge, or mask a line until a thread has run.
    edits = {r"IRQF_TRIGGER_FALLING \|": ""}
    if not guest.machine.masks_interrupts:
        edits[r"NULL,\s+sccnxp_ist,"] = "sccnxp_ist, NULL,"
    text = (kernel.source(guest.series) / "drivers/tty/serial/sccnxp.c").read_text()
    for old, new in edits.items():
        text, count = re.subn(old, new, text)
        if count != 1:
            raise host.Error(f"sccnxp.c of Linux {guest.series} asks for its interrupt "
                             "in a new way")
    return build(guest, "sccnxp", {"sccnxp.c": text.encode(), "Kbuild": b"obj-m := sccnxp.o\n"})


def layer(guest: Kernel, ours: list[Path]) -> Path:
    """Return an archive with the kernel's modules and ours, ready for modprobe."""
    def pack(product: Path) -> None:
        root = product / "root"
        shutil.copytree(guest.build() / "root", root)
        (root / "lib").symlink_to("usr/lib")
        release = next(root.glob("usr/lib/modules/*"))
        (release / "updates").mkdir()
        for module in ours:
            shutil.copy(module, release / "updates")
            (root / module.name).symlink_to(release.relative_to(root) / "updates" / module.name)
        host.run("depmod", "--basedir", root, release.name)
        cpio.pack(root, product / "root.cpio")
        shutil.rmtree(root)

    return cache.product("module-layers", cache.digest(guest.key, *ours), pack) / "root.cpio"
