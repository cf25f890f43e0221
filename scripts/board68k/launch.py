# SPDX-License-Identifier: GPL-2.0-only
"""Turns the options into a QEMU command line."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from vm import machines, qemu
from vm.process import quote

from .options import PROPERTIES


@dataclass
class Launch:
    """One run's QEMU, with its files in a scratch folder."""

    args: Namespace
    folder: Path

    @property
    def console(self) -> Path:
        return self.folder / "console"

    @property
    def pty(self) -> Path:
        return self.folder / "pty"

    def prepare(self) -> list[str]:
        """Build what is missing, and return the command."""
        args = self.args
        program = args.qemu or qemu.Qemu().build(machines.M68K.qemu)
        return [str(program), "-nodefaults", "-display", "none", *self._hardware(),
                *self._timing(), *self._channels(), *self._gdb(), *args.qemu_arg]

    def _hardware(self) -> list[str]:
        args = self.args
        properties = {name: getattr(args, name) for name in PROPERTIES}
        properties["firmware"] = args.rom
        for number, (address, path) in enumerate(args.load):
            properties[f"load.{number}"] = f"{address:#x}:{path}"
        words = ["-machine", ",".join([args.board, *(
            f"{name}={quote(value)}" for name, value in properties.items() if value is not None)])]
        if args.cpu:
            words += ["-cpu", f"m{args.cpu}"]
        # This form of -global takes its value as it is, commas included.
        for setting in args.model:
            words += ["-global", f"duart.{setting}"]
        if args.vcd:
            words += ["-global", f"duart.vcd={args.vcd}"]
        return words

    def _timing(self) -> list[str]:
        # align holds back a CPU that polls, and sleep one that has stopped.
        pace = "sleep=off" if self.args.fast else "sleep=on,align=on"
        return ["-icount", f"shift={self.args.icount},{pace}"]

    def _channels(self) -> list[str]:
        # A file takes any amount of output, however slowly the user's end reads it.
        words = ["-chardev", f"file,id=console,input-path=/dev/stdin,path={quote(self.console)}",
                 "-serial", "chardev:console"]
        if self.args.other_pty:
            other = f"pty,path={quote(self.pty)}"
        elif self.args.other_file:
            other = f"file,path={quote(self.args.other_file)}"
        else:
            return words
        return [*words, "-chardev", f"{other},id=other", "-serial", "chardev:other"]

    def _gdb(self) -> list[str]:
        address = self.args.gdb
        if not address:
            return []
        where = (f"path={quote(address)}" if isinstance(address, Path)
                 else f"host=127.0.0.1,port={address},nodelay=on")
        return ["-chardev", f"socket,id=gdb,server=on,wait=off,{where}", "-gdb", "chardev:gdb",
                "-S"]
