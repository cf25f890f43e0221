# SPDX-License-Identifier: GPL-2.0-only
"""What is measured, and how the results become tables."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import takewhile

from . import footprint
from .guest import Boot, Figures

DRIVERS = ("ours", "sccnxp")
BYTES = 32768
FEW_BYTES = 16384
RATES = (1200, 9600, 19200, 38400, 57600, 115200, 230400)

STREAM = f"stream 115200 {BYTES}"
SHORT_STREAM = f"stream 115200 {FEW_BYTES}"
MESSAGE = "stream 9600 8"
DUPLEX = f"duplex 230400 {BYTES}"
LONGEST = f"longest 115200 {FEW_BYTES}"
LONGEST_DUPLEX = f"longest-duplex 230400 {FEW_BYTES}"
IDLE = "idle 115200 10"

# Other hardware and more work: a title, options for run-vm, the work, and whether sccnxp can
FOUR_CHIPS = "--board tests/bench/own-interrupts.dtso"
VARIANTS = [
    ("SC26C92", "", SHORT_STREAM, False),
    ("Ten times the data", "", f"stream 115200 {10 * FEW_BYTES}", False),
    ("Two chips at once", FOUR_CHIPS, f"{SHORT_STREAM} 2", False),
    ("Three chips at once", FOUR_CHIPS, f"{SHORT_STREAM} 3", False),
    ("Four chips at once", FOUR_CHIPS, f"{SHORT_STREAM} 4", False),
    ("XR88C192", "--chip xr88c192", SHORT_STREAM, True),
    ("No interrupt line", "--board polled", SHORT_STREAM, True),
]
# A title, options for run-vm, the CPU's speed as icount's shift, and the work
M68K = "--machine m68k"
COSTS = [
    ("arm64, input at 9600", "", 2, f"input 9600 {BYTES}"),
    ("arm64, input at 19200", "", 2, f"input 19200 {BYTES}"),
    ("arm64, A to B at 9600", "", 2, f"stream 9600 {BYTES}"),
    ("arm64, A to B at 19200", "", 2, f"stream 19200 {BYTES}"),
    ("arm64, SCN68681, A to B at 38400", "--chip scn68681", 2, f"stream 38400 {BYTES}"),
    ("68040 at shift=4, input at 9600", M68K, 4, f"input 9600 {BYTES}"),
    ("68040 at shift=4, input at 19200", M68K, 4, f"input 19200 {BYTES}"),
    ("68040 at shift=7, input at 9600", M68K, 7, f"input 9600 {BYTES}"),
]

# A title, options for run-vm, and the shift
SLOW_MACHINES = [*((f"arm64 at shift={shift}", "", shift) for shift in (5, 6, 7)),
                 ("68040 at shift=7", M68K, 7)]
LOSS_RATES = RATES[2:]

# The shortest that sccnxp can poll is one tick.
SCCNXP_POLLS = " --param poll_time_us=4000"

Table = list[list[str]]
Results = dict[Boot, dict[str, Figures]]


@dataclass
class Row:
    title: str
    ours: float
    sccnxp: float
    form: str = ",.0f"

    def cells(self) -> list[str]:
        ratio = f"{self.ours / self.sccnxp:.2g}" if self.sccnxp else "n/a"
        return [self.title, format(self.ours, self.form), format(self.sccnxp, self.form), ratio]


def main_boot(driver: str) -> Boot:
    return Boot(driver, (STREAM, MESSAGE, LONGEST, LONGEST_DUPLEX, IDLE))


def timing_boot(driver: str) -> Boot:
    return Boot(driver, tuple(f"{job} {baud}" for job in ("latency", "slack") for baud in RATES))


def slow_bus_boot(driver: str) -> Boot:
    return Boot(driver, (SHORT_STREAM,), "--model access-ns=500")


def duplex_boot(driver: str, shift: int) -> Boot:
    return Boot(driver, (DUPLEX,), shift=shift)


def cost_boots(options: str, shift: int, job: str) -> list[Boot]:
    return [Boot(driver, (job,), options, shift) for driver in DRIVERS]


def loss_boots(options: str, shift: int) -> list[Boot]:
    return [Boot(driver, tuple(f"{work} {baud} {FEW_BYTES}" for baud in LOSS_RATES), options, shift)
            for work in ("input", "duplex") for driver in DRIVERS]


def variant_boots() -> dict[tuple[str, str], Boot]:
    return {(title, driver): Boot(driver, (job,), options + (
                SCCNXP_POLLS if driver == "sccnxp" and "polled" in options else ""))
            for title, options, job, both in VARIANTS for driver in DRIVERS[:1 + both]}


def measure() -> Results:
    boots = [boot for driver in DRIVERS
             for boot in (main_boot(driver), timing_boot(driver), slow_bus_boot(driver),
                          duplex_boot(driver, 4), duplex_boot(driver, 5))]
    boots += variant_boots().values()
    boots += [boot for row in COSTS for boot in cost_boots(*row[1:])]
    boots += [boot for row in SLOW_MACHINES for boot in loss_boots(*row[1:])]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return dict(zip(boots, pool.map(Boot.run, boots)))


def headline(results: Results) -> list[Row]:
    def row(title: str, boots: list[Boot], job: str, name: str, per: float = 1,
            form: str = ",.0f") -> Row:
        ours, sccnxp = (results[boot][job][name] / per for boot in boots)
        return Row(title, ours, sccnxp, form)

    main = [main_boot(driver) for driver in DRIVERS]
    rows = [
        row("Bus accesses per byte", main, STREAM, "accesses", BYTES, ".2f"),
        row("Interrupts per byte", main, STREAM, "interrupts", BYTES, ".3f"),
        row("CPU time per byte, µs", main, STREAM, "cpu_us", BYTES, ".1f"),
        row("The same at 500 ns an access, µs", [slow_bus_boot(driver) for driver in DRIVERS],
            SHORT_STREAM, "cpu_us", FEW_BYTES, ".1f"),
        row("Timer interrupts per byte", main, STREAM, "timer_interrupts", BYTES, ".3f"),
        row("Longest time with interrupts off, µs", main, LONGEST, "ns", 1000, ",.1f"),
        row("The same in full duplex, µs", main, LONGEST_DUPLEX, "ns", 1000, ",.1f"),
        row("Bus accesses for 8 bytes at 9600", main, MESSAGE, "accesses"),
        row("Accesses, interrupts and timers in 10 idle s", main, IDLE, "events"),
    ]
    for shift in (4, 5):
        boots = [duplex_boot(driver, shift) for driver in DRIVERS]
        rows += [row(f"Full duplex at shift={shift}: line use, %", boots, DUPLEX, "line_use",
                     0.01, ".1f"),
                 row(f"Full duplex at shift={shift}: bytes lost", boots, DUPLEX, "lost")]
    for title, size in (("Code, bytes", footprint.code_bytes),
                        ("Memory per chip, bytes", footprint.chip_bytes)):
        rows.append(Row(title, size("ours"), size("sccnxp")))
    return rows


def headline_table(rows: list[Row]) -> Table:
    return [["Measure", "sc26c92", "sccnxp", "Ratio"], *(row.cells() for row in rows)]


def cost_table(results: Results) -> Table:
    table = [["CPU time per byte, µs", "sc26c92", "sccnxp", "Ratio"]]
    for title, options, shift, job in COSTS:
        ours, sccnxp = (results[boot][job]["cpu_us"] / BYTES
                        for boot in cost_boots(options, shift, job))
        table.append(Row(title, ours, sccnxp, ",.1f").cells())
    return table


def highest_rate(streams: dict[str, Figures]) -> str:
    """Return the last of LOSS_RATES before the first that lost a byte."""
    kept = list(takewhile(lambda figures: figures["intact"], streams.values()))
    return str(LOSS_RATES[len(kept) - 1]) if kept else f"under {LOSS_RATES[0]}"


def loss_table(results: Results) -> Table:
    return [["Machine", "One port", "sccnxp", "Both, full duplex", "sccnxp"],
            *([title, *(highest_rate(results[boot]) for boot in loss_boots(options, shift))]
              for title, options, shift in SLOW_MACHINES)]


def timing_table(results: Results) -> Table:
    columns = [(job, driver) for job in ("latency", "slack") for driver in DRIVERS]
    return [["Baud", "Latency, µs", "sccnxp", "Slack, µs", "sccnxp"],
            *([str(baud), *(f"{results[timing_boot(driver)][f'{job} {baud}']['ns'] / 1000:,.0f}"
                            for job, driver in columns)] for baud in RATES)]


def variant_table(results: Results) -> Table:
    table = [["Set-up", "Driver", "Accesses", "Interrupts", "CPU, µs", "Line use, %"]]
    for (title, driver), boot in variant_boots().items():
        (job, figures), = results[boot].items()
        _, _, size, *chips = job.split()
        count = int(size) * int(chips[0] if chips else 1)
        polled = "polled" in boot.options
        table.append([title, "sc26c92" if driver == "ours" else driver,
                      f"{figures['accesses'] / count:.2f}",
                      f"{figures['timer_interrupts' if polled else 'interrupts'] / count:.3f}",
                      f"{figures['cpu_us'] / count:.1f}", f"{figures['line_use'] * 100:.1f}"])
    return table


def render(table: Table) -> str:
    """Return a simple table in reStructuredText, which a terminal shows well too."""
    widths = [max(map(len, column)) for column in zip(*table)]
    rule = "  ".join("=" * width for width in widths)
    head, *body = ("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table)
    return "\n".join([rule, head, rule, *body, rule]) + "\n"
