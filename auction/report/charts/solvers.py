"""The charts of a benchmark. A contender has the same colour in each."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from auction.domain.reportable import Rows
from auction.domain.result import TOLERANCE
from auction.domain.words import money, number, percent
from auction.report.charts import plots
from auction.report.view import Chart


def profile(rows: Rows, contenders: Sequence[str]) -> Chart:
    """On a logarithmic axis, with every line carried to its right end."""
    end, traces = max([2, *(1.3 * row["ratio"] for row in rows if row["contender"] in contenders)]), []
    for index, name in enumerate(contenders):
        steps = {1: 0} | dict(sorted((row["ratio"], row["share"]) for row in rows if row["contender"] == name))
        steps[end] = max(steps.values())
        tips = [
            plots.hover(name, f"{percent(share)} of auctions within {number(ratio, 2)} times the fastest")
            for ratio, share in steps.items()
        ]
        traces.append(plots.line(name, list(steps), [100 * share for share in steps.values()], index, tips, "hv"))
    ticks = [step * 10**power for power in range(7) for step in ((1, 2, 5) if end < 300 else (1,))]
    across = plots.axis("Time, as a multiple of the fastest", type="log", tickvals=ticks)
    plot = plots.plot(traces, across, plots.axis("Auctions solved, %", range=[-3, 103]), showlegend=True)
    caption = "The share of auctions that each solves within so many times the fastest. Higher is better."
    return Chart("profile", "Performance profile", plot, caption, half_width=True)


def convergence(name: str, auction: str, progress: Rows, contenders: Sequence[str]) -> Chart:
    """The gap against time, in the first repeat. A gap within the tolerance is drawn at it, as the axis has no zero."""
    known = [
        point
        for point in progress
        if (point["auction"], point["repeat"]) == (auction, 1) and None not in (point["incumbent"], point["bound"])
    ]
    traces = []
    for contender, group in groupby(known, lambda point: point["contender"]):
        if contender in contenders:
            points = list(group)
            gaps = [max(TOLERANCE, point["bound"] - point["incumbent"]) for point in points]
            tips = [
                plots.hover(contender, f"After {number(point['seconds'], 2)} s", *_figures(point)) for point in points
            ]
            times, ends = [point["seconds"] for point in points], {"size": [0] * (len(points) - 1) + [8]}
            index = contenders.index(contender)
            traces.append(plots.line(contender, times, gaps, index, tips, "hv", mode="lines+markers", marker=ends))
    upright = plots.axis("Gap, € a year", type="log", tickvals=[100**power for power in range(7)])
    plot = plots.plot(traces, plots.axis("Wall time, s", rangemode="tozero"), upright, showlegend=True)
    caption = f"How far each solver's bound lies above its incumbent. At {money(TOLERANCE)} it claims a proof."
    return Chart(name, f"Convergence on {auction}", plot, caption, half_width=True)


def _figures(point: dict[str, float]) -> list[str]:
    return [f"Incumbent {money(point['incumbent'])}", f"Bound {money(point['bound'])}"]
