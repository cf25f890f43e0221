# SPDX-License-Identifier: GPL-2.0-only
"""Turns C files into pytest results: a boot for each set of options, a result for each case."""

import re
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

import pytest

from vm.host import ROOT

from . import traits
from .runs import Run, Vm

# A case's outcome (passed, failed or skipped), and what it printed
Outcome = tuple[str, str]


def base_vm(config: pytest.Config) -> Vm:
    """Return the VM that pytest's command line asks for."""
    words = ["--machine", config.option.machine] if config.option.machine else []
    words += shlex.split(" ".join(config.option.vm))
    for name in ("chip", "kernel"):
        if config.getoption(name):
            words += [f"--{name}", config.getoption(name)]
    words += ["--debug"] if config.option.debug_kernel else []
    return Vm(*words, row=Vm(*words) if config.option.row else None)


def further_chips(config: pytest.Config) -> list[str]:
    """The other DUARTs are like one of these, and have a row of the matrix each."""
    chips = ["sc68c92", "scn68681", "xr88c92", "xr88c192", "sc28l92", "xr68c681"]
    return [] if config.option.chip else chips


def directives(text: str, name: str) -> list[list[str]]:
    """Return the words of each comment line that begins with the name and a colon."""
    joined = text.replace("\\\n *", "")
    lines = re.findall(rf"^(?://|/\*| \*) {name}:(.*?)(?:\*/)?$", joined, re.MULTILINE)
    return [shlex.split(line) for line in lines]


class Condition(NamedTuple):
    """A line of the form: TRAIT[,TRAIT] [bootN...] CASE... ["a reason"]"""

    traits: str
    boots: set[str]
    cases: set[str]
    reason: str


class Case(pytest.Item):
    def runtest(self) -> None:
        assert isinstance(self.parent, Boot)
        outcome, text = self.parent.outcome(self.name)
        print(text)
        if outcome == "skipped":
            pytest.skip(text.strip().splitlines()[-1])
        if outcome == "failed":
            pytest.fail(text, pytrace=False)

    def reportinfo(self) -> tuple[Any, int, str]:
        return self.path, 0, self.nodeid


class Boot(pytest.Collector):
    """One run of a file's selected cases."""

    def __init__(self, *, source: "SourceFile", vm: Vm, cases: list[str], boot: str,
                 **rest: Any) -> None:
        super().__init__(**rest)
        self._boot = boot
        self._source = source
        self._vm = vm
        self._cases = cases
        self._run: Run | None = None
        self._skipped: BaseException | None = None
        self._outcomes: dict[str, Outcome] = {}

    def collect(self) -> Iterator[Case]:
        for name in self._cases:
            case = Case.from_parent(self, name=name)
            if self._source.names("slow", name):
                case.add_marker("slow")
            for lacks, _ in self._shortcomings("needs", name):
                case.add_marker(pytest.mark.skip(reason=f"it needs {lacks}"))
            for lacks, reason in self._shortcomings("known-fault", name):
                case.add_marker(pytest.mark.xfail(reason=f"without {lacks}, {reason}"))
            yield case

    def _shortcomings(self, directive: str, case: str) -> Iterator[tuple[str, str]]:
        """Yield what this boot lacks, and the reason given, for each line that covers the case."""
        for line in self._source.conditions(directive):
            if {case, "all"} & line.cases and (not line.boots or self._boot in line.boots):
                for lacks in traits.lacking(line.traits, self._vm.args)[:1]:
                    yield lacks, line.reason

    def outcome(self, case: str) -> Outcome:
        if self._skipped:
            raise self._skipped
        if not self._run:
            left_out = set(self._source.cases) - {
                item.name for item in self.session.items
                if item.parent is self and not item.get_closest_marker("skip")}
            try:
                self._run = self._source.execute(self._vm, sorted(left_out))
            except pytest.skip.Exception as skipped:
                self._skipped = skipped
                raise
            self._outcomes = self._source.outcomes(self._run.stdout)
        if case not in self._outcomes:
            return "failed", "the case did not finish\n" + self._run.describe()
        return self._outcomes[case]

    def teardown(self) -> None:
        """Fail for what no case answers for: a warning, a violation, a case we did not know."""
        if not self._run:
            return
        strays = set(self._outcomes) - set(self._source.cases)
        if strays:
            pytest.fail(f"cases must be spelled out, not made by macros: {strays}", pytrace=False)
        blamed = any(outcome == "failed" for outcome, _ in self._outcomes.values())
        if self._run.faulted or self._run.status and not blamed:
            pytest.fail(f"the run of {self.nodeid} failed\n{self._run.describe()}", pytrace=False)


class SourceFile(pytest.File):
    CASE: str

    def execute(self, vm: Vm, left_out: list[str]) -> Run:
        raise NotImplementedError

    def outcomes(self, output: str) -> dict[str, Outcome]:
        raise NotImplementedError

    def names(self, directive: str, case: str) -> bool:
        """Does a directive cover the case? "all" covers every case."""
        return any({case, "all"} & set(words) for words in directives(self.text, directive))

    def conditions(self, directive: str) -> Iterator[Condition]:
        for names, *words in directives(self.text, directive):
            reason = words.pop() if directive == "known-fault" else ""
            boots = {word for word in words if re.fullmatch(r"boot\d+", word)}
            yield Condition(names, boots, set(words) - boots, reason)

    def collect(self) -> Iterator[Boot]:
        self.text = self.path.read_text()
        self.cases = re.findall(self.CASE, self.text, re.MULTILINE)
        if not self.cases or len(set(self.cases)) < len(self.cases):
            raise self.CollectError("a test file needs cases, each with a name of its own")
        named = [case for directive in ("slow", "every-chip", "on-68040")
                 for words in directives(self.text, directive) for case in words]
        named += [case for directive in ("needs", "known-fault")
                  for line in self.conditions(directive) for case in line.cases or ["(none)"]]
        unknown = set(named) - {"all", *self.cases}
        if unknown:
            raise self.CollectError(f"a directive names no such case: {unknown}")

        base = base_vm(self.config)
        boots = directives(self.text, "run-vm") or [[]]
        for number, words in enumerate(boots, 1):
            yield Boot.from_parent(self, name=f"boot{number}", source=self, cases=self.cases,
                                   boot=f"boot{number}", vm=base.with_options(*words))
        short = [case for case in self.cases if self.names("every-chip", case)]
        for chip in further_chips(self.config) if short else []:
            yield Boot.from_parent(self, name=chip, source=self, cases=short, boot="boot1",
                                   vm=base.with_options(*boots[0], "--chip", chip))
        short = [case for case in self.cases if self.names("on-68040", case)]
        if short and not self.config.option.chip and not self.config.option.machine:
            yield Boot.from_parent(self, name="68040", source=self, cases=short, boot="boot1",
                                   vm=base.with_options(*(word for word in boots[0]
                                                          if word != "--debug"),
                                                        "--machine", "m68k"))


def merge(outcomes: dict[str, Outcome], case: str, outcome: str, text: str) -> None:
    """Add a variant's outcome to its case's. One failure fails it, and one pass is no skip."""
    before, earlier = outcomes.get(case, ("skipped", ""))
    worst = min(before, outcome, key=("failed", "passed", "skipped").index)
    outcomes[case] = worst, earlier + text


class GuestProgram(SourceFile):
    """tests/guest/test_*.c, on kselftest_harness.h"""

    CASE = r"^TEST(?:_SIGNAL|(?:_F|_F_SIGNAL|_F_TIMEOUT)(?=\(\w+,))?\((?:\w+, (?=[a-z_]))?(\w+)"

    def execute(self, vm: Vm, left_out: list[str]) -> Run:
        command = [self.path.stem, *(f"-T{case}" for case in left_out), "2>&1"]
        return vm.attempt(" ".join(command), "--program", self.path.relative_to(ROOT))

    def outcomes(self, output: str) -> dict[str, Outcome]:
        found: dict[str, Outcome] = {}
        pattern = r"^#  RUN .*?^(ok|not ok) \d+ \S*\.(\w+)( # SKIP)?[^\n]*\n"
        for match in re.finditer(pattern, output, re.MULTILINE | re.DOTALL):
            outcome = "failed" if match[1] != "ok" else "skipped" if match[3] else "passed"
            merge(found, match[2], outcome, match[0])
        return found


class KunitModule(SourceFile):
    """tests/kunit/*_test.c. All its cases run, whichever are selected."""

    CASE = r"^\s*KUNIT_CASE\w*\((\w+)"

    def execute(self, vm: Vm, left_out: list[str]) -> Run:
        return vm.attempt(f"modprobe {self.path.stem}; dmesg | sed 's/^[^]]*] //'",
                          "--driver", "none", "--module", self.path.relative_to(ROOT))

    def outcomes(self, output: str) -> dict[str, Outcome]:
        found: dict[str, Outcome] = {}
        pattern = r".*?^    (ok|not ok) \d+ (?:- )?(\w+)( # SKIP)?[^\n]*\n"
        _, _, report = output.partition("# Subtest:")
        for match in re.finditer(pattern, report, re.MULTILINE | re.DOTALL):
            outcome = "failed" if match[1] != "ok" else "skipped" if match[3] else "passed"
            merge(found, match[2], outcome, match[0])
        return found
