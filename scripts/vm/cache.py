# SPDX-License-Identifier: GPL-2.0-only
"""The cache that all checkouts share.

A product is a folder named after the hash of its inputs. It appears whole or
not at all and never changes, so using one takes no lock. The trees in which
products are built do change, and are locked.
"""

import contextlib
import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from . import host

DIR = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "sc26c92"

# Of each kind, a product goes when it is both this far down the list and this long unused.
KEEP_PRODUCTS = 100
KEEP_SECONDS = 3600


def digest(*inputs: str | Path) -> str:
    """Hash strings, and the names and contents of files."""
    total = hashlib.sha256()
    for item in inputs:
        if isinstance(item, Path):
            total.update(item.name.encode() + b"\0" + item.read_bytes() + b"\0")
        else:
            total.update(item.encode() + b"\0")
    return total.hexdigest()[:16]


def files_under(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


@contextlib.contextmanager
def lock(name: str, shared: bool = False) -> Iterator[None]:
    path = DIR / "locks" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    with path.open("w") as file:
        try:
            fcntl.flock(file, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            with host.step(f"Waiting for another run's work on {name}"):
                fcntl.flock(file, mode)
        yield


def create(folder: Path, fill: Callable[[Path], object]) -> Path:
    """Return a folder, which fill() makes first if it is not there."""
    if not folder.exists():
        with lock("-".join(folder.relative_to(DIR).parts)):
            if not folder.exists():
                partial = folder.with_name(folder.name + ".partial")
                shutil.rmtree(partial, ignore_errors=True)
                partial.mkdir(parents=True)
                fill(partial)
                partial.rename(folder)
    return folder


def product(kind: str, key: str, fill: Callable[[Path], object]) -> Path:
    folder = DIR / "products" / kind / key
    fresh = not folder.exists()
    os.utime(create(folder, fill))
    if fresh:
        prune(folder.parent)
    return folder


def prune(kind: Path) -> None:
    """Drop the products that have gone unused the longest."""
    with contextlib.suppress(FileNotFoundError):  # another run is at it too
        by_use = sorted((path.stat().st_mtime, path) for path in kind.iterdir())
        for used, path in by_use[:-KEEP_PRODUCTS]:
            if time.time() - used > KEEP_SECONDS:
                shutil.rmtree(path.rename(path.with_suffix(".old")))
                (DIR / "locks" / f"products-{kind.name}-{path.name}").unlink(missing_ok=True)


def write(path: Path, content: bytes) -> None:
    """Write a file only if it differs, so that make rebuilds only what it must."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.write_bytes(content)


def mirror(files: Mapping[str, bytes], tree: Path, pristine: Path | None = None) -> None:
    """Put files into a build tree, and undo those of last time that are gone."""
    record = tree / ".mirrored"
    before: Iterable[str] = record.read_text().splitlines() if record.exists() else []
    for name in set(before) - set(files):
        if pristine and (pristine / name).exists():
            write(tree / name, (pristine / name).read_bytes())
        else:
            (tree / name).unlink(missing_ok=True)
    write(record, "\n".join(files).encode())
    for name, content in files.items():
        write(tree / name, content)
