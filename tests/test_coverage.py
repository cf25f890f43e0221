# SPDX-License-Identifier: GPL-2.0-only
"""scripts/coverage, on a part of the suite that is too small for its goal."""

import re
import shutil
import subprocess

import pytest

from vm.host import ROOT, environment


def lines_run(checkout):
    done = subprocess.run([checkout / "scripts/coverage", "tests/guest/test_serdev.c"],
                          env=environment(), text=True, capture_output=True, timeout=900)
    total = re.search(r"^(\d+) of (\d+) lines", done.stdout, re.MULTILINE)
    assert total, done.stdout + done.stderr
    assert " 0 failed" in done.stdout
    assert done.returncode == 1
    return int(total[1]), int(total[2])


@pytest.mark.slow
def test_a_cached_module_is_counted_after_a_clean(tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".git", "build"))
    ran, lines = lines_run(checkout)
    assert 0 < ran < lines

    shutil.rmtree(checkout / "build")
    assert lines_run(checkout)[1] == lines
