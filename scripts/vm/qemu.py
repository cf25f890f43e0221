# SPDX-License-Identifier: GPL-2.0-only
"""Builds QEMU from Debian's source package and the files in tools/qemu/."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import archive, cache, host, machines, packages

OURS = host.ROOT / "tools" / "qemu"
PROGRAM = machines.DEFAULT.qemu
TARGETS = sorted({machine.qemu.removeprefix("qemu-system-") for machine in machines.ALL.values()})
ROMS = ("qboot.rom", "linuxboot_dma.bin", "kvmvapic.bin")
CONFIGURE = (
    "--target-list=" + ",".join(f"{target}-softmmu" for target in TARGETS),
    *(f"--with-devices-{target}=sc26c92" for target in TARGETS),
    "--python=/usr/bin/python3", "--without-default-features",
    "--without-default-devices", "--enable-fdt=system",
    "--enable-tcg", "--disable-download", "--disable-docs", "--disable-install-blobs",
    "--disable-debug-info", "--disable-werror", "--disable-qom-cast-debug",
)


def source() -> Path:
    """Return QEMU as released, but without its need for what Debian leaves out."""
    def fetch(folder: Path) -> None:
        with host.step("Fetching QEMU"):
            archive.TRIXIE.unpack_source(folder, "qemu")
            host.run("sed", "-i", "/^pycotap/d", folder / "pythondeps.toml")
            host.run("sed", "-i", "s/unpack_edk2_blobs = bzip2.found()/unpack_edk2_blobs = false/",
                     folder / "meson.build")

    return cache.create(cache.DIR / "qemu" / "source", fetch)


def meson() -> Path:
    """Return the module path of a Meson that is new enough on Debian 12 too."""
    folder = cache.create(cache.DIR / "qemu" / "meson",
                          lambda folder: archive.TRIXIE.unpack(folder, "meson"))
    return folder / "usr/lib/python3/dist-packages"


def firmware() -> Path:
    """Return the folder with the PC's boot ROMs, which Debian's QEMU sources lack."""
    def fetch(folder: Path) -> None:
        with tempfile.TemporaryDirectory(dir=cache.DIR) as scratch:
            archive.TRIXIE.unpack(Path(scratch), "qemu-system-data")
            for name in ROMS:
                shutil.copy(Path(scratch, "usr/share/qemu", name), folder)

    return cache.create(cache.DIR / "qemu" / f"firmware-{cache.digest(*ROMS)}", fetch)


def our_files() -> dict[str, bytes]:
    return {str(path.relative_to(OURS)): path.read_bytes() for path in cache.files_under(OURS)}


def patched(patches: Sequence[bytes]) -> dict[str, bytes]:
    """Return the files of QEMU that the patches change, as they are after all in turn."""
    names = {name for patch in patches
             for name in re.findall(r"^\+\+\+ b/(\S+)", patch.decode(), re.MULTILINE)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in names:
            cache.write(Path(scratch, name), (source() / name).read_bytes())
        for patch in patches:
            Path(scratch, "patch").write_bytes(patch)
            host.run("patch", "--batch", "-p1", "-i", "patch", cwd=Path(scratch))
        return {name: Path(scratch, name).read_bytes() for name in sorted(names)}


@dataclass(frozen=True)
class Qemu:
    """A configuration of QEMU. Each has a build tree of its own."""

    name: str = "plain"
    options: tuple[str, ...] = ()

    @contextlib.contextmanager
    def tree(self, *targets: str) -> Iterator[Path]:
        """Build targets from this checkout's tools/qemu/, and yield the locked build folder."""
        packages.install(*packages.QEMU)
        options = (*CONFIGURE, *self.options)
        files = our_files()
        files.update(patched([files.pop(path.name) for path in sorted(OURS.glob("*.patch"))]))
        env = {"PYTHONPATH": str(meson())}
        tree = cache.create(
            cache.DIR / "qemu" / f"{self.name}-{cache.digest(*options)}",
            lambda folder: host.run("cp", "-al", f"{source()}/.", folder))
        build = tree / "build"
        with cache.lock(f"qemu-{self.name}"):
            with host.step("Building QEMU (some minutes the first time)"):
                cache.mirror(files, tree, pristine=source())
                if not (build / "configured").exists():
                    shutil.rmtree(build, ignore_errors=True)
                    build.mkdir()
                    host.run("../configure", *options, cwd=build, env=env)
                    (build / "configured").touch()
                host.run("ninja", "--quiet", host.JOBS, *targets, cwd=build, env=env)
            yield build

    def build(self, target: str = PROGRAM) -> Path:
        """Return one built program: QEMU itself, or a qtest such as tests/qtest/NAME."""
        def collect(folder: Path) -> None:
            with self.tree(target) as build:
                shutil.copy(build / target, folder)

        inputs = [name + content.decode() for name, content in our_files().items()
                  if target.startswith("tests/") or not name.startswith("tests/")]
        key = cache.digest(target, *CONFIGURE, *self.options, *inputs)
        return cache.product(f"qemu-{self.name}", key, collect) / Path(target).name
