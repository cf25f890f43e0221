# SPDX-License-Identifier: GPL-2.0-only
"""The linters. Each returns its findings as text, which is empty if there are none."""

import fnmatch
import re
from pathlib import Path

from vm import host


def files(*patterns: str, interpreter: str = "") -> list[str]:
    """Return the checkout's files that match a pattern, or whose #! names the interpreter."""
    def runs_on_it(name: str) -> bool:
        with (host.ROOT / name).open(errors="replace") as file:
            return bool(interpreter and re.match(rf"#!.*\b{interpreter}\b", file.readline()))

    listing = host.run("git", "-c", f"safe.directory={host.ROOT}", "ls-files", "-z", "--cached",
                       "--others", "--exclude-standard", cwd=host.ROOT)
    return sorted(name for name in set(listing.split("\0")) if (host.ROOT / name).is_file()
                  and (any(fnmatch.fnmatch(name, p) for p in patterns) or runs_on_it(name)))


def complaints(*argv: str | Path, cwd: Path = host.ROOT, quiet: bool = False) -> str:
    """Return what a tool says if it fails, or, for a quiet one, whenever it says anything."""
    done = host.attempt(*argv, cwd=cwd)
    said = done.stdout + done.stderr
    if done.returncode:
        return said or f"{argv[0]} failed with status {done.returncode}\n"
    return said if quiet else ""
