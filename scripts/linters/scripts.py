# SPDX-License-Identifier: GPL-2.0-only
"""Linters for shell and Python."""

import os

from vm import host

from . import complaints, files


def python_files() -> list[str]:
    return files("*.py", interpreter="python3")


def shellcheck() -> str:
    return complaints("shellcheck", "--format=gcc", *files("*.sh", interpreter="(ba)?sh"))


def flake8() -> str:
    return complaints("/usr/bin/python3", "-m", "flake8", *python_files())


def mypy() -> str:
    sources = [name for name in python_files() if not os.path.basename(name).startswith("test_")]
    return complaints("/usr/bin/python3", "-m", "mypy", "--strict", "--scripts-are-modules",
                      f"--cache-dir={host.ROOT}/build/mypy", *sources)
