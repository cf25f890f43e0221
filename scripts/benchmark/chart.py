# SPDX-License-Identifier: GPL-2.0-only
"""Draws the benchmark's chart."""

from pathlib import Path

import matplotlib  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from .tables import Row

COLOURS = ("#1f6fb2", "#a0a0a0")


def draw(rows: list[Row], path: Path) -> None:
    # The same figures give the same file, with its text as text.
    matplotlib.rcParams.update({"svg.hashsalt": "sc26c92", "svg.fonttype": "none"})
    figure = Figure(figsize=(7, 0.5 + 0.85 * len(rows)), layout="constrained")
    figure.suptitle("32 KiB from port A to port B at 115200 baud, on the model (less is better)",
                    fontsize=11)
    for axes, row in zip(figure.subplots(len(rows)), rows):
        values = (row.ours, row.sccnxp)
        bars = axes.barh(("sc26c92", "sccnxp"), values, color=COLOURS)
        axes.bar_label(bars, [format(value, row.form) for value in values], padding=4)
        axes.set_title(row.title, loc="left", fontsize=10)
        axes.set(xticks=[], xlim=(0, 1.12 * max(values)), frame_on=False)
        axes.tick_params(length=0)
        axes.invert_yaxis()
    figure.savefig(path, metadata={"Date": None, "Creator": None})
