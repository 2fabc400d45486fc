"""The charts of a benchmark. A contender has the same colour in each."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from auction.domain.reportable import Rows
from auction.domain.result import TOLERANCE
from auction.domain.words import money, number, percent
from auction.report.charts import plots
from auction.report.view import Chart


def profile(rows: Rows, contenders: Sequence[str]) -> Chart:
    """The performance profile of some contenders, on a logarithmic axis, with every line carried to its right end."""
    ratios = [row["ratio"] for row in rows if row["contender"] in contenders]
    right_end = max(2, 1.3 * max(ratios, default=0))

    traces = []
    for index, name in enumerate(contenders):
        steps = sorted((row["ratio"], row["share"]) for row in rows if row["contender"] == name)
        share_within = {1: 0, **dict(steps)}
        share_within[right_end] = max(share_within.values())
        tips = []
        for ratio, share in share_within.items():
            tips.append(plots.hover(name, f"{percent(share)} of auctions within {number(ratio, 2)} times the fastest"))
        percentages = [100 * share for share in share_within.values()]
        traces.append(plots.line(name, list(share_within), percentages, index, tips, "hv"))

    leading_digits = (1, 2, 5) if right_end < 300 else (1,)
    ticks = [digit * 10**power for power in range(7) for digit in leading_digits]
    across = plots.axis("Time, as a multiple of the fastest", type="log", tickvals=ticks)
    plot = plots.plot(traces, across, plots.axis("Auctions solved, %", range=[-3, 103]), showlegend=True)
    caption = "The share of auctions that each solves within so many times the fastest. Higher is better."
    return Chart("profile", "Performance profile", plot, caption, half_width=True)


def convergence(name: str, auction: str, progress: Rows, contenders: Sequence[str]) -> Chart:
    """The gap against time, in the first repeat. A gap within the tolerance is drawn at it, as the axis has no zero.

    Args:
        name: the chart's.
        auction: the name of the auction to show.
        progress: the incumbents and bounds of every run.
        contenders: those to show, in the order of their colours.
    """
    first_repeat = [point for point in progress if point["auction"] == auction and point["repeat"] == 1]
    with_gap = [point for point in first_repeat if point["incumbent"] is not None and point["bound"] is not None]
    traces = []
    for contender, points in groupby(with_gap, lambda point: point["contender"]):
        if contender in contenders:
            traces.append(_gap_line(contender, list(points), contenders.index(contender)))

    upright = plots.axis("Gap, € a year", type="log", tickvals=[100**power for power in range(7)])
    plot = plots.plot(traces, plots.axis("Wall time, s", rangemode="tozero"), upright, showlegend=True)
    caption = f"How far each solver's bound lies above its incumbent. At {money(TOLERANCE)} it claims a proof."
    return Chart(name, f"Convergence on {auction}", plot, caption, half_width=True)


def _gap_line(contender: str, points: Rows, colour: int) -> dict[str, Any]:
    times = [point["seconds"] for point in points]
    gaps = [max(TOLERANCE, point["bound"] - point["incumbent"]) for point in points]
    tips = []
    for point in points:
        after = f"After {number(point['seconds'], 2)} s"
        incumbent = f"Incumbent {money(point['incumbent'])}"
        tips.append(plots.hover(contender, after, incumbent, f"Bound {money(point['bound'])}"))
    only_the_last = {"size": [0] * (len(points) - 1) + [8]}
    return plots.line(contender, times, gaps, colour, tips, "hv", mode="lines+markers", marker=only_the_last)
