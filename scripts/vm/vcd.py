# SPDX-License-Identifier: GPL-2.0-only
"""Reads the pins that run-vm --vcd records."""

import bisect
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Pin:
    """The times in ns at which a pin changed, beginning with 0, and its levels from then on."""

    times: list[int] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)

    def at(self, time: float) -> int:
        return self.levels[bisect.bisect_right(self.times, time) - 1]

    def edges(self, level: int) -> list[int]:
        return [time for time, new in zip(self.times[1:], self.levels[1:]) if new == level]

    def characters(self, baud: int) -> list[tuple[int, int]]:
        """Return the start time and value of each 8N1 character that has its stop bit."""
        bit_ns = 1e9 / baud
        found, idle_from = [], 0.0
        for start in self.edges(0):
            if start < idle_from:
                continue
            bits = [self.at(start + (n + 0.5) * bit_ns) for n in range(10)]
            idle_from = start + 9.5 * bit_ns
            if not bits[0] and bits[9]:
                found.append((start, sum(bit << n for n, bit in enumerate(bits[1:9]))))
        return found

    def text(self, baud: int) -> str:
        return bytes(value for _, value in self.characters(baud)).decode(errors="replace")


def read(path: Path) -> dict[str, Pin]:
    names: dict[str, str] = {}
    pins: dict[str, Pin] = {}
    now = 0
    for line in path.read_text().splitlines():
        if line.startswith("$var"):
            code, name = line.split()[3:5]
            names[code] = name
            pins[name] = Pin()
        elif line.startswith("#"):
            now = int(line[1:])
        elif line[:1] in ("0", "1"):
            pin = pins[names[line[1:]]]
            pin.times.append(now)
            pin.levels.append(int(line[0]))
    return pins
