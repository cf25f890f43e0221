# SPDX-License-Identifier: GPL-2.0-only
"""Runs the board until something ends the run, and judges it."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from vm import host
from vm.options import FAILED, TIMED_OUT
from vm.process import POLL_SECONDS, Follower, die_with_parent, stop

from .keyboard import CHUNK, Keyboard, raw_terminal
from .launch import Launch

# What QEMU says at the end of every run
FAREWELL = b": terminating on signal "
VIOLATION = re.compile(rb"warning: data sheet violation: [^:]+: ([\w-]+): ")


def say(message: str) -> None:
    host.say(f"run-firmware: {message}")


@contextlib.contextmanager
def noted_signals() -> Iterator[list[int]]:
    """Collect the signals that end a run, so that it is still judged."""
    noted: list[int] = []
    before = {number: signal.signal(number, lambda number, _: noted.append(number))
              for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)
              if signal.getsignal(number) != signal.SIG_IGN}
    try:
        yield noted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class Output:
    """Shows what the console and QEMU print, and watches for --until and for violations."""

    def __init__(self, launch: Launch) -> None:
        self.messages = launch.folder / "stderr"
        self.messages.touch()
        self.found = False
        self.violations: set[str] = set()
        self._pty = launch.pty
        self._until: bytes | None = launch.args.until
        self._console = Follower(launch.console, sys.stdout.buffer)
        self._messages = self.messages.open("rb", buffering=0)
        self._announced = False
        self._recent = b""
        self._partial_line = b""

    def catch_up(self) -> None:
        if not self._announced:
            with contextlib.suppress(FileNotFoundError):
                say(f"the other channel is on {os.readlink(self._pty)}")
                self._announced = True

        new = self._console.catch_up()
        if self._until:
            self._recent = self._recent[-len(self._until):] + new
            self.found |= self._until in self._recent

        *lines, self._partial_line = (self._partial_line + self._messages.read()).split(b"\n")
        self.violations.update(kind.decode() for line in lines for kind in VIOLATION.findall(line))
        sys.stderr.buffer.writelines(line + b"\n" for line in lines if FAREWELL not in line)
        sys.stderr.buffer.flush()


def supervise(launch: Launch, command: list[str], output: Output) -> int:
    """Return the exit status that the run has if it has no violation."""
    timeout = launch.args.timeout
    with noted_signals() as signals, raw_terminal(), output.messages.open("wb") as messages:
        # QEMU's standard output has only remarks on the host's speed.
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                                   stderr=messages, pipesize=CHUNK, start_new_session=True,
                                   preexec_fn=die_with_parent)
        assert process.stdin
        start = time.monotonic()
        try:
            keyboard = Keyboard(process.stdin.fileno())
            if keyboard.is_terminal:
                say("Ctrl-] x ends the run")
            while process.poll() is None and not (output.found or keyboard.wants_to_quit):
                if signals:
                    return 128 + signals[0]
                if timeout and time.monotonic() - start > timeout:
                    return TIMED_OUT
                keyboard.relay(POLL_SECONDS)
                output.catch_up()
        finally:
            stop(process)
            output.catch_up()
    if process.returncode:
        raise host.Error(f"QEMU failed with status {process.returncode}")
    if launch.args.until and not output.found:
        say("the run ended before the console printed the text of --until")
        return FAILED
    return 0


def run(args: Namespace) -> int:
    with tempfile.TemporaryDirectory(prefix="run-firmware-") as scratch:
        launch = Launch(args, Path(scratch))
        command = launch.prepare()
        if args.gdb:
            address = args.gdb if isinstance(args.gdb, Path) else f"127.0.0.1:{args.gdb}"
            say(f"the CPU waits for gdb: target remote {address}")
        output = Output(launch)
        status = supervise(launch, command, output)
    if status == TIMED_OUT:
        say(f"timed out after {args.timeout} s")
    if output.violations:
        raise host.Error("data sheet violations: " + ", ".join(sorted(output.violations)))
    return status
