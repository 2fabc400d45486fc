"""Figures over time, from a few Billing Periods to a year of five-minute prices."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

from auction.domain.words import money
from auction.report.charts import plots
from auction.report.view import Plot

_MOST_BARS, _MOST_POINTS = 31, 3_000
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?")

_HALF_A_DAY = 43_200_000  # milliseconds between ticks
_TICKS = [
    {"dtickrange": [None, _HALF_A_DAY], "value": "%H:%M\n%-d %b %Y"},
    {"dtickrange": [_HALF_A_DAY, None], "value": "%-d %b\n%Y"},
]

Series = Mapping[str, Sequence[float | None]]


def over_time(periods: Sequence[str], series: Series, title: str, unit: str) -> Plot:
    """`unit` is € or €/MWh. A period is ISO 8601 text, or any label."""
    values = [value for each in series.values() for value in each if value is not None]
    divisor, shown = plots.euro_scale(values) if unit == "€" else (1, unit)
    height = plots.axis(f"{title}, {shown}", hoverformat=",.2f", rangemode="tozero")
    scaled = {name: [value and value / divisor for value in each] for name, each in series.items()}
    if all(map(_DATE.fullmatch, periods)) and (len(periods) > _MOST_BARS or unit != "€"):
        traces = [_steps(name, index, periods, each) for index, (name, each) in enumerate(scaled.items())]
        time = plots.axis("Irish local time", type="date", tickformatstops=_TICKS, hoverformat="%-d %b %Y %H:%M")
        return plots.plot(traces, time, height, showlegend=len(series) > 1, hovermode="x")
    labels, traces = list(map(label, periods)), []
    for index, (name, each) in enumerate(series.items()):
        tips = [
            plots.hover(name, when, "no value" if value is None else money(value) + unit[1:])
            for when, value in zip(labels, each, strict=True)
        ]
        traces.append(plots.bars(name, range(len(each)), scaled[name], plots.colour(index), tips))
    return plots.plot(traces, plots.named_axis("Period", labels), height, showlegend=len(series) > 1, bargap=0.4)


def _steps(name: str, index: int, periods: Sequence[str], values: Sequence[float | None]) -> dict[str, Any]:
    """Each value holds to the end of its period, and the line breaks where the data does."""
    starts = [datetime.fromisoformat(period if len(period) > 7 else f"{period}-01") for period in periods]
    length = min(abs(later - earlier) for earlier, later in pairwise(starts))
    times: list[datetime] = []
    heights: list[float | None] = []
    for start, following, value, next_value in zip(
        starts, [*starts[1:], None], values, [*values[1:], None], strict=True
    ):
        ends = following is None or next_value is None or following - start > length * 1.5
        times += [start, start + length, start + length] if ends else [start]
        heights += [value, value, None] if ends else [value]
    kept = extremes(heights, _MOST_POINTS)
    return plots.line(name, [f"{times[i]:%Y-%m-%d %H:%M}" for i in kept], [heights[i] for i in kept], index, [], "hv")


def label(period: str) -> str:
    """A time as the clock shows it."""
    return period[:16].replace("T", " ") if _DATE.fullmatch(period) else period


def is_thinned(periods: Sequence[str]) -> bool:
    return len(periods) + 2 > _MOST_POINTS


def extremes(values: Sequence[float | None], most: int) -> Sequence[int]:
    """The places to draw: all, or the lowest and highest of each stretch, so that no price spike is lost."""
    if len(values) <= most:
        return range(len(values))
    kept, step = {0, len(values) - 1}, -(-2 * len(values) // most)
    for start in range(0, len(values), step):
        known = [(value, i) for i, value in enumerate(values[start : start + step], start) if value is not None]
        kept |= {min(known)[1], max(known)[1]} if known else {start}
    return sorted(kept)
