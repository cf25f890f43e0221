# SPDX-License-Identifier: GPL-2.0-only
"""Runs the model's qtests, plainly and under the sanitizers. No guest boots."""

import fnmatch
import json
import re
import subprocess

import pytest

from linters import layers
from vm import host, qemu

SOURCES = qemu.OURS / "tests/qtest/uart-bench"
QTEST = "tests/qtest/uart-bench/uart-bench-test"
CHIPS = sorted((qemu.OURS / "hw/char").glob("*.c"))
BENCH = sorted((qemu.OURS / "hw/uart-bench").glob("*.c"))
MIN_COVERAGE = 95

CHECKED = qemu.Qemu("checked", ("--enable-asan", "--enable-ubsan", "--enable-gcov",
                                "-Doptimization=0"))
# QEMU frees little at exit.
SANITIZERS = {"ASAN_OPTIONS": "detect_leaks=0:abort_on_error=1",
              "UBSAN_OPTIONS": "halt_on_error=1:abort_on_error=1:print_stacktrace=1"}

CASES = [f"{path.stem.removeprefix('test-')}/{name}"
         for path in sorted(SOURCES.glob("test-*.c"))
         for name in re.findall(r"^[A-Z]+_TEST\((\w+)", path.read_text(), re.MULTILINE)]


@pytest.fixture(scope="module")
def programs():
    return qemu.Qemu().build(), qemu.Qemu().build(QTEST)


def run_qtest(emulator, qtest, case, *arguments, timeout=120, **env):
    path = f"/aarch64/uart-bench/{case}"
    done = subprocess.run([qtest, "--tap", "-p", path, *arguments], timeout=timeout, text=True,
                          env={**host.environment(), "QTEST_QEMU_BINARY": str(emulator), **env},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0 and f"\nok 1 {path}\n" in done.stdout, done.stdout[-6000:]


@pytest.mark.parametrize("case", CASES)
def test_qtest(programs, case):
    run_qtest(*programs, case)


def test_the_manual_names_tests_that_exist():
    manual = (host.ROOT / "Documentation/model.rst").read_text()
    topics = "|".join({case.split("/")[0] for case in CASES})
    named = re.findall(rf"``((?:{topics})/[\w*]+)``", manual)
    assert named
    assert [name for name in named if not fnmatch.filter(CASES, name)] == []


def built(build, source, suffix=".o"):
    """Return what the compiler made of one of the model's C files."""
    [path] = build.glob(f"*.p/hw_{source.parent.name}_{source.name}{suffix}")
    return path


def test_the_chips_need_nothing_of_the_bench():
    def symbols(sources, needed):
        return {name for source in sources
                for name, kind in layers.symbols("nm", built(build, source)).items()
                if (kind == "U") == needed}

    def headers(sources):
        objects = [built(build, source).relative_to(build) for source in sources]
        return host.run("ninja", "-t", "deps", *objects, cwd=build)

    with qemu.Qemu().tree(qemu.PROGRAM) as build:
        assert symbols(BENCH, needed=True) & symbols(CHIPS, needed=False)
        assert not symbols(CHIPS, needed=True) & symbols(BENCH, needed=False)
        assert "uart-bench/" in headers(BENCH)
        assert "uart-chip.h" in headers(CHIPS) and "uart-bench/" not in headers(CHIPS)


def test_the_chips_do_not_name_the_bench():
    files = [*qemu.OURS.glob("**/hw/char/*"), qemu.OURS / "chips.patch"]
    assert set(CHIPS) < set(files)
    assert [path.name for path in files if re.search("(?i)bench|tester", path.read_text())] == []


def line_counts(build):
    """Return how often each line of the model's C files ran."""
    counts = {}
    for source in CHIPS + BENCH:
        notes = built(build, source, ".gcno")
        report = json.loads(host.run("gcov", "--json-format", "--stdout", notes, cwd=build))
        for file in report["files"]:
            if file["file"].endswith(f"/{source.name}"):
                for line in file["lines"]:
                    counts[source.name, line["line_number"]] = line["count"]
    return counts


@pytest.mark.slow
def test_sanitizers_find_nothing_and_the_model_is_covered(programs):
    with CHECKED.tree(qemu.PROGRAM) as build:
        for data in build.glob("**/*.gcda"):
            data.unlink()
        for case in CASES:
            run_qtest(build / qemu.PROGRAM, programs[1], case, "-m", "slow", timeout=1200,
                      **SANITIZERS)
        counts = line_counts(build)
    missed = sorted(place for place, count in counts.items() if not count)
    percent = 100 - 100 * len(missed) / len(counts)
    print(f"{percent:.1f} % of {len(counts)} lines ran; not:",
          *(f"{name}:{line}" for name, line in missed))
    assert percent >= MIN_COVERAGE
