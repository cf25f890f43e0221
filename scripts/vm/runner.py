# SPDX-License-Identifier: GPL-2.0-only
"""Runs a machine to its end, passes its output on, and judges the run."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import BinaryIO

from . import host, options, verdict
from .launch import Launch
from .process import POLL_SECONDS, Follower, die_with_parent, stop

CONSOLE_TAIL_LINES = 30


def announce_ptys(launch: Launch, announced: set[Path]) -> None:
    for link in launch.ptys():
        if link not in announced:
            announced.add(link)
            slot, channel = link.name[-2], link.name[-1]
            with contextlib.suppress(FileNotFoundError):  # QEMU has already gone
                host.say(f"run-vm: port {channel.upper()} of chip {slot} is on "
                         + os.readlink(link))


def supervise(launch: Launch, command: list[str], log: BinaryIO) -> int | None:
    """Return QEMU's exit status, or None after a timeout."""
    args = launch.args
    followers = [Follower(launch.folder / "stdout", sys.stdout.buffer),
                 Follower(launch.folder / "stderr", sys.stderr.buffer),
                 Follower(launch.console, log)]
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
                announce_ptys(launch, announced)
            time.sleep(POLL_SECONDS)
    finally:
        stop(process)


def violations(launch: Launch) -> list[str]:
    if not launch.stats.exists() or not launch.stats.stat().st_size:
        return ["QEMU ended without its totals, so violations may have gone unseen"]
    stats = json.loads(launch.stats.read_text())
    if launch.args.stats:
        shutil.copyfile(launch.stats, launch.args.stats)
    if not stats["violations"]:
        return []
    kinds = ", ".join(f"{count} {kind}" for kind, count in stats["violation_kinds"].items())
    if launch.args.driver == "sccnxp":
        host.say(f"run-vm: data sheet violations by sccnxp: {kinds}")
        return []
    return [f"data sheet violations: {kinds}"]


def judge(launch: Launch, qemu_status: int | None) -> int:
    """Say what went wrong, if anything did, and return the run's exit status."""
    args = launch.args
    if qemu_status:
        raise host.Error(f"QEMU failed with status {qemu_status}")
    log = launch.console.read_text(errors="replace")
    lines = (launch.folder / "result").read_text().splitlines()
    result = {name: int(value) for name, value in map(str.split, lines)}

    problems = violations(launch)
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
    with tempfile.TemporaryDirectory(prefix="run-vm-") as scratch, \
            open(args.log or os.devnull, "wb") as log:
        launch = Launch(args, Path(scratch))
        status = judge(launch, supervise(launch, launch.prepare(), log))
        archive = launch.folder / "out"
        if args.out and archive.stat().st_size:
            args.out.mkdir(exist_ok=True)
            host.run("tar", "--extract", "--touch", "--no-same-owner", "--file", archive,
                     "--directory", args.out)
        return status
