# SPDX-License-Identifier: GPL-2.0-only
"""Builds the guest's kernel from Debian's source packages."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import archive, cache, host, packages

SUITES = {"6.1": archive.BOOKWORM, "6.12": archive.TRIXIE, "latest": archive.TRIXIE_BACKPORTS}
DEFAULT = "6.12"
FRAGMENTS = Path(__file__).with_name("kconfig")
IMAGE = "arch/arm64/boot/Image"

# Half of the tree by size, and of no use here.
UNUSED_SOURCES = ["drivers/gpu/drm/amd/include", "tools/perf", "arch/arm*/boot/dts/*"]


def package(series: str) -> str:
    if series != "latest":
        return f"linux-source-{series}"
    names = [name for name in SUITES[series].names("linux-source-")
             if re.fullmatch(r"linux-source-\d+\.\d+", name)]
    if not names:
        raise host.Error(f"{SUITES[series].name} has no kernel source")
    return max(names, key=lambda name: [int(part) for part in re.findall(r"\d+", name)])


def source(series: str = DEFAULT) -> Path:
    def fetch(folder: Path) -> None:
        with host.step(f"Fetching Linux {series}"), \
                tempfile.TemporaryDirectory(dir=cache.DIR) as files:
            name = package(series)
            SUITES[series].unpack(Path(files), name)
            archive.untar(Path(files, f"usr/src/{name}.tar.xz"), folder,
                          *(f"--exclude={name}/{path}" for path in UNUSED_SOURCES))

    return cache.create(cache.DIR / f"linux-{series}", fetch)


def make(tree: Path, *arguments: str | Path) -> str:
    return host.run(*make_command(tree), *arguments)


def make_command(tree: Path, arch: str = "arm64", cross: str = host.CROSS_COMPILE) -> list[str]:
    return ["make", "-s", host.JOBS, "-C", str(tree), f"ARCH={arch}", f"CROSS_COMPILE={cross}",
            "KBUILD_BUILD_USER=vm", "KBUILD_BUILD_HOST=sc26c92"]


def configure(sources: Path, tree: Path, settings: str,
              arch: str = "arm64", cross: str = host.CROSS_COMPILE) -> None:
    """Switch everything off but the settings, and see that they all took."""
    cache.write(tree / "wanted.config", settings.encode())
    host.run(*make_command(sources, arch, cross), f"O={tree}",
             f"KCONFIG_ALLCONFIG={tree}/wanted.config", "allnoconfig")
    config = (tree / ".config").read_text().splitlines()
    lost = [line for line in settings.splitlines()
            if line.startswith("CONFIG_") and line not in config]
    if lost:
        raise host.Error(f"{sources.name} did not accept: " + " ".join(lost))


@dataclass(frozen=True)
class Kernel:
    series: str = DEFAULT
    debug: bool = False

    @property
    def name(self) -> str:
        return self.series + ("-debug" if self.debug else "")

    @property
    def tree_name(self) -> str:
        return "build-debug" if self.debug else "build"

    @property
    def settings(self) -> str:
        names = ["base", self.series, *(["debug"] if self.debug else [])]
        lines = [line for name in names
                 for line in (FRAGMENTS / f"{name}.config").read_text().splitlines()]
        return "".join(f"{line}\n" for line in lines if line.startswith("CONFIG_")
                       and f"# {line.partition('=')[0]} is not set" not in lines)

    @property
    def key(self) -> str:
        return cache.digest(self.name, self.settings)

    @contextlib.contextmanager
    def tree(self) -> Iterator[Path]:
        """Yield the finished build tree, which will not change meanwhile."""
        # Directly below the sources, Kbuild uses relative paths: a copy of both stays built.
        tree = source(self.series) / self.tree_name
        stamp = tree / "built"

        def current() -> bool:
            return stamp.exists() and stamp.read_text() == self.key

        while True:
            if not current():
                with cache.lock(f"kernel-{self.name}"):
                    if not current():
                        stamp.unlink(missing_ok=True)
                        self._build(tree)
                        stamp.write_text(self.key)
            with cache.lock(f"kernel-{self.name}", shared=True):
                if current():
                    yield tree
                    return

    def _build(self, tree: Path) -> None:
        packages.install(*packages.KERNEL)
        with host.step(f"Building Linux {self.name} (some minutes the first time)"):
            configure(tree.parent, tree, self.settings)
            make(tree, "Image", "modules")

    def build(self) -> Path:
        """Return a folder with Image, and the kernel's own modules under root/."""
        def collect(folder: Path) -> None:
            with self.tree() as tree:
                shutil.copy(tree / IMAGE, folder)
                make(tree, "modules_install", f"INSTALL_MOD_PATH={folder}/root/usr",
                     "DEPMOD=true")
            for link in folder.glob("root/usr/lib/modules/*/*"):
                if link.is_symlink():
                    link.unlink()

        return cache.product(f"kernel-{self.name}", self.key, collect)


@dataclass(frozen=True)
class OwnKernel(Kernel):
    """A tree that the user has built, with at least the settings of kconfig/base.config."""

    path: Path = Path()

    @property
    def name(self) -> str:
        return "own"

    @property
    def key(self) -> str:
        image = self.path / IMAGE
        if not image.exists():
            raise host.Error(f"{self.path} is not a built arm64 kernel tree: it has no {IMAGE}")
        return cache.digest(str(image), str(image.stat().st_mtime_ns))

    @contextlib.contextmanager
    def tree(self) -> Iterator[Path]:
        yield self.path
