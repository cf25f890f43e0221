# SPDX-License-Identifier: GPL-2.0-only
"""What any run of QEMU needs: quoting for its options, its output, and its end."""

import ctypes
import signal
import subprocess
from pathlib import Path
from typing import BinaryIO

POLL_SECONDS = 0.02
GRACE_SECONDS = 10
PR_SET_PDEATHSIG = 1


def quote(value: str | Path) -> str:
    return str(value).replace(",", ",,")


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Follower:
    """Copies a growing file to a stream."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        path.touch()
        self._file = path.open("rb", buffering=0)
        self._stream = stream

    def catch_up(self) -> bytes:
        """Return what was new."""
        data = self._file.read()
        self._stream.write(data)
        self._stream.flush()
        return data


def stop(process: "subprocess.Popen[bytes]") -> None:
    """End QEMU, if possible in a way that lets it finish its files."""
    process.terminate()
    try:
        process.wait(GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
