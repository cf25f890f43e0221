# SPDX-License-Identifier: GPL-2.0-only
"""Passes standard input to the board, at the pace at which the board takes it.

QEMU's own escape key is not used: it goes unseen once firmware that has stopped
reading has let a buffer fill.
"""

import contextlib
import os
import select
import termios
import tty
from collections.abc import Iterator

STDIN = 0
ESCAPE = 0x1d  # Ctrl-], as in run-vm
QUIT = ord("x")
CHUNK = 4096


@contextlib.contextmanager
def raw_terminal() -> Iterator[None]:
    """Let every key through, Ctrl-C included."""
    if not os.isatty(STDIN):
        yield
        return
    saved = termios.tcgetattr(STDIN)
    try:
        tty.setraw(STDIN, termios.TCSANOW)
        # Reports of violations share the screen, and end their lines with LF alone.
        mode = termios.tcgetattr(STDIN)
        mode[tty.OFLAG] = saved[tty.OFLAG]
        termios.tcsetattr(STDIN, termios.TCSANOW, mode)
        yield
    finally:
        with contextlib.suppress(termios.error):  # the terminal has hung up
            termios.tcsetattr(STDIN, termios.TCSADRAIN, saved)


class Keyboard:
    """Only a terminal has an escape key. A pipe's bytes all pass unchanged."""

    def __init__(self, board: int) -> None:
        os.set_blocking(board, False)
        self.is_terminal = os.isatty(STDIN)
        self.wants_to_quit = False
        self._board = board
        self._pending = bytearray()
        self._escaped = False
        self._ended = False

    def relay(self, seconds: float) -> None:
        """Move what can be moved, after waiting at most this long."""
        listen = not self._ended and (self.is_terminal or not self._pending)
        readable, writable, _ = select.select([STDIN] if listen else [],
                                              [self._board] if self._pending else [], [], seconds)
        if readable:
            data = os.read(STDIN, CHUNK)
            self._ended = not data
            self._pending += self._unescape(data) if self.is_terminal else data
        if writable:
            # If QEMU has gone, its exit status tells why.
            with contextlib.suppress(BrokenPipeError):
                del self._pending[:os.write(self._board, self._pending)]

    def _unescape(self, data: bytes) -> bytes:
        keys = bytearray()
        for key in data:
            if self._escaped and key == QUIT:
                self.wants_to_quit = True
            elif self._escaped or key != ESCAPE:
                keys.append(key)
            self._escaped = key == ESCAPE and not self._escaped
        return bytes(keys)
