# SPDX-License-Identifier: GPL-2.0-only
"""Runs a machine to its end, passes its output on, and judges the run."""

import contextlib
import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import BinaryIO

from . import host, options, verdict
from .machine import Machine

POLL_SECONDS = 0.02
GRACE_SECONDS = 10
CONSOLE_TAIL_LINES = 30
PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Follower:
    """Copies a growing file to a stream."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        path.touch()
        self._file = path.open("rb", buffering=0)
        self._stream = stream

    def catch_up(self) -> None:
        self._stream.write(self._file.read())
        self._stream.flush()


def announce_ptys(machine: Machine, announced: set[Path]) -> None:
    for link in machine.ptys():
        if link not in announced:
            announced.add(link)
            slot, channel = link.name[-2], link.name[-1]
            with contextlib.suppress(FileNotFoundError):  # QEMU has already gone
                host.say(f"run-vm: port {channel.upper()} of chip {slot} is on "
                         + os.readlink(link))


def stop(process: "subprocess.Popen[bytes]") -> None:
    """End QEMU, if possible in a way that lets it finish its files."""
    process.terminate()
    try:
        process.wait(GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def supervise(machine: Machine, command: list[str]) -> int | None:
    """Return QEMU's exit status, or None after a timeout."""
    args = machine.args
    followers = [Follower(machine.folder / "stdout", sys.stdout.buffer),
                 Follower(machine.folder / "stderr", sys.stderr.buffer)]
    announced: set[Path] = set()
    terminal = subprocess.DEVNULL if args.command else None
    start = time.monotonic()
    process = subprocess.Popen(command, stdin=terminal, stdout=terminal,
                               preexec_fn=die_with_parent)
    try:
        while True:
            status = process.poll()
            for follower in followers:
                follower.catch_up()
            if status is not None or args.timeout and time.monotonic() - start > args.timeout:
                return status
            if args.command:
                announce_ptys(machine, announced)
            time.sleep(POLL_SECONDS)
    finally:
        stop(process)


def violations(machine: Machine) -> list[str]:
    if not machine.stats.exists() or not machine.stats.stat().st_size:
        return ["QEMU ended without its totals, so violations may have gone unseen"]
    stats = json.loads(machine.stats.read_text())
    if machine.args.stats:
        shutil.copyfile(machine.stats, machine.args.stats)
    if not stats["violations"]:
        return []
    kinds = ", ".join(f"{count} {kind}" for kind, count in stats["violation_kinds"].items())
    if machine.args.driver == "sccnxp":
        host.say(f"run-vm: data sheet violations by sccnxp: {kinds}")
        return []
    return [f"data sheet violations: {kinds}"]


def judge(machine: Machine, qemu_status: int | None) -> int:
    """Say what went wrong, if anything did, and return the run's exit status."""
    args = machine.args
    if qemu_status:
        raise host.Error(f"QEMU failed with status {qemu_status}")
    log = machine.console.read_text(errors="replace")
    lines = (machine.folder / "result").read_text().splitlines()
    result = {name: int(value) for name, value in map(str.split, lines)}

    problems = violations(machine)
    problems += [f"kernel warning:\n{report}"
                 for report in verdict.undeclared(log, result.get("taint", 0), args.expect_warning)]
    tail = "\n".join(["; the console's last lines:", *log.splitlines()[-CONSOLE_TAIL_LINES:]])
    if qemu_status is None:
        problems.append(f"timed out after {args.timeout} s{tail}")
    elif "unloaded" in result:
        problems.append(f"the driver did not load{tail}")
    elif args.command and "status" not in result:
        problems.append(f"the guest stopped before the command ended{tail}")

    for problem in problems:
        host.say(f"run-vm: {problem}")
    if problems:
        return options.TIMED_OUT if qemu_status is None else options.FAILED
    return result["status"] if args.command else 0


def run(args: Namespace) -> int:
    with tempfile.TemporaryDirectory(prefix="run-vm-") as scratch:
        machine = Machine(args, Path(scratch))
        status = judge(machine, supervise(machine, machine.prepare()))
        archive = machine.folder / "out"
        if args.out and archive.stat().st_size:
            args.out.mkdir(exist_ok=True)
            host.run("tar", "--extract", "--touch", "--no-same-owner", "--file", archive,
                     "--directory", args.out)
        return status
