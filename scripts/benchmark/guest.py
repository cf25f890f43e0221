# SPDX-License-Identifier: GPL-2.0-only
"""Has tests/bench/measure.c do work in a guest."""

import json
from dataclasses import dataclass

from vm import host

Figures = dict[str, float]

RUN_VM = host.ROOT / "scripts" / "run-vm"


@dataclass(frozen=True)
class Boot:
    """Options for run-vm, and the arguments of each call of measure."""

    driver: str
    jobs: tuple[str, ...]
    options: str = ""
    shift: int = 2

    def run(self) -> dict[str, Figures]:
        output = host.run(RUN_VM, "--driver", self.driver, "--icount", str(self.shift),
                          "--timeout", "900",
                          "--program", "tests/bench/measure.c",
                          "--module", "tests/modules/cpu_meter.c", *self.options.split(), "--",
                          "sh", "-ec", "; ".join(f"measure {job}" for job in self.jobs),
                          cwd=host.ROOT)
        results: dict[str, Figures] = dict(zip(self.jobs, map(json.loads, output.splitlines())))
        for job, figures in results.items():
            # Only a stream that never waits may lose bytes, and then the chip counts them.
            may_lose = job.startswith(("input", "duplex")) and figures["lost"]
            if not figures.get("intact", True) and not may_lose:
                raise host.Error(f"{self.driver} damaged the data of '{job}' {self.options}")
        return results
