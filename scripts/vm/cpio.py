# SPDX-License-Identifier: GPL-2.0-only
"""Writes the archives that make up an initramfs. Root owns everything in them."""

import os
import stat
from pathlib import Path, PurePosixPath
from typing import BinaryIO

# As on Debian, these are links into /usr.
MERGED = ("bin", "sbin", "lib")


class Archive:
    """One "newc" archive. The kernel unpacks several in a row, the later over the earlier."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._folders = {PurePosixPath("/")}

    def _entry(self, name: str, mode: int, data: bytes = b"") -> None:
        path = os.fsencode(name.lstrip("/")) + b"\0"
        fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(path), 0)
        header = b"070701" + b"".join(b"%08x" % field for field in fields) + path
        for part in (header, data):
            self._file.write(part + bytes(-len(part) % 4))

    def folder(self, name: str, mode: int = 0o755) -> None:
        path = PurePosixPath(name)
        if path not in self._folders:
            self.folder(str(path.parent))
            self._entry(name, stat.S_IFDIR | mode)
            self._folders.add(path)

    def file(self, name: str, data: bytes, mode: int = 0o644) -> None:
        self.folder(os.path.dirname(name))
        self._entry(name, stat.S_IFREG | mode, data)

    def link(self, name: str, target: str) -> None:
        self.folder(os.path.dirname(name))
        self._entry(name, stat.S_IFLNK | 0o777, os.fsencode(target))

    def copy(self, name: str, source: Path) -> None:
        """Add a file or a whole folder. Links inside a folder stay links."""
        if source.is_file():
            self.file(name, source.read_bytes(), source.stat().st_mode & 0o777)
        elif source.is_dir():
            self.folder(name)
            for child in sorted(source.iterdir()):
                path = os.path.join(name, child.name)
                if path[1:] in MERGED:
                    if not child.is_symlink():
                        self.copy("/usr" + path, child)
                elif child.is_symlink():
                    self.link(path, os.readlink(child))
                else:
                    self.copy(path, child)

    def append(self, archive: Path) -> None:
        self._file.write(archive.read_bytes())

    def end(self) -> None:
        self._entry("TRAILER!!!", 0)


def pack(root: Path, archive: Path) -> None:
    with archive.open("wb") as file:
        writer = Archive(file)
        writer.copy("/", root)
        writer.end()
