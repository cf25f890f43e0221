# SPDX-License-Identifier: GPL-2.0-only
"""Compiles C programs for the guest."""

from pathlib import Path

from . import cache, host, kernel, packages, sources

COMPILER = host.CROSS_COMPILE + "gcc"
LIBRARY = host.ROOT / "tests" / "guest"
FLAGS = ("-O1", "-g1", "-std=gnu11", "-D_GNU_SOURCE=", "-pthread", "-Wall", "-Werror")


def compiler() -> list[str | Path]:
    """Return the command, which finds the tests' library and kselftest_harness.h."""
    packages.install(*packages.CROSS_GCC)
    return [COMPILER, *FLAGS, "-iquote", LIBRARY,
            "-isystem", kernel.source() / "tools/testing/selftests"]


def parts(source: Path) -> list[Path]:
    """Return a program's C files: whoever includes NAME.h is linked with NAME.c."""
    found = [source]
    for part in found:
        for header in sources.included(part, [LIBRARY]):
            body = header.with_suffix(".c")
            if header.suffix == ".h" and body.exists() and body not in found:
                found.append(body)
    return found


def compiled(source: Path) -> Path:
    def make(folder: Path) -> None:
        host.run(*compiler(), "-c", "-o", folder / "part.o", source)

    key = cache.digest(*FLAGS, *sources.included(source, [LIBRARY]))
    return cache.product("objects", key, make) / "part.o"


def build(source: Path) -> Path:
    objects = [compiled(part) for part in parts(source)]

    def link(folder: Path) -> None:
        host.run(*compiler(), "-o", folder / source.stem, *objects, "-lm")

    return cache.product("programs", cache.digest(source.stem, *objects), link) / source.stem
