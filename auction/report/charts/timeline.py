"""Figures over time, from a few Billing Periods to a year of five-minute prices."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from math import ceil
from typing import Any

from auction.domain.words import money
from auction.report.charts import plots
from auction.report.view import Plot

_MOST_BARS = 31
_MOST_POINTS = 3_000
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?")  # a month, a day or a time

_HALF_A_DAY = 43_200_000  # milliseconds between ticks
_TICKS = [
    {"dtickrange": [None, _HALF_A_DAY], "value": "%H:%M\n%-d %b %Y"},
    {"dtickrange": [_HALF_A_DAY, None], "value": "%-d %b\n%Y"},
]

Series = Mapping[str, Sequence[float | None]]


def over_time(periods: Sequence[str], series: Series, title: str, unit: str) -> Plot:
    """Figures by period. Prices and long runs of amounts are stepped lines, and anything else is bars.

    Args:
        periods: ISO 8601 text, or any labels.
        series: by name, a value for each period, or None.
        title: of the upright axis.
        unit: € or €/MWh.
    """
    is_amount = unit == "€"
    divisor = 1.0
    axis_unit = unit
    if is_amount:
        known = [value for values in series.values() for value in values if value is not None]
        divisor, axis_unit = plots.euro_scale(known)
    up = plots.axis(f"{title}, {axis_unit}", hoverformat=",.2f", rangemode="tozero")
    heights = {name: _divided(values, divisor) for name, values in series.items()}

    are_dates = all(_DATE.fullmatch(period) for period in periods)
    if are_dates and (len(periods) > _MOST_BARS or not is_amount):
        traces = [_steps(name, index, periods, heights[name]) for index, name in enumerate(series)]
        time = plots.axis("Irish local time", type="date", tickformatstops=_TICKS, hoverformat="%-d %b %Y %H:%M")
        return plots.plot(traces, time, up, showlegend=len(series) > 1, hovermode="x")

    labels = [label(period) for period in periods]
    traces = []
    for index, (name, values) in enumerate(series.items()):
        tips = [plots.hover(name, when, _in_words(value, unit)) for when, value in zip(labels, values, strict=True)]
        traces.append(plots.bars(name, range(len(values)), heights[name], plots.colour(index), tips))
    return plots.plot(traces, plots.named_axis("Period", labels), up, showlegend=len(series) > 1, bargap=0.4)


def _divided(values: Sequence[float | None], divisor: float) -> list[float | None]:
    return [None if value is None else value / divisor for value in values]


def _in_words(value: float | None, unit: str) -> str:
    if value is None:
        return "no value"
    return money(value) + unit.removeprefix("€")


def _steps(name: str, index: int, periods: Sequence[str], values: Sequence[float | None]) -> dict[str, Any]:
    """A line on which each value holds to the end of its period, and which breaks where the data does."""
    starts = [_start_of(period) for period in periods]
    length = min(abs(later - earlier) for earlier, later in pairwise(starts))
    longest_step = length * 1.5  # months differ in length, and a clock may change

    times: list[datetime] = []
    heights: list[float | None] = []
    for place, (start, value) in enumerate(zip(starts, values, strict=True)):
        times.append(start)
        heights.append(value)
        is_last = place == len(starts) - 1
        if is_last or values[place + 1] is None or starts[place + 1] - start > longest_step:
            times += [start + length, start + length]
            heights += [value, None]  # None breaks the line

    kept = extremes(heights, _MOST_POINTS)
    kept_times = [f"{times[place]:%Y-%m-%d %H:%M}" for place in kept]
    return plots.line(name, kept_times, [heights[place] for place in kept], index, [], "hv")


def _start_of(period: str) -> datetime:
    is_month = len(period) == len("2026-01")
    return datetime.fromisoformat(f"{period}-01" if is_month else period)


def label(period: str) -> str:
    """A period as a reader sees it: a time as the clock shows it, and any other label as it is."""
    if not _DATE.fullmatch(period):
        return period
    return period[: len("2026-01-31T23:30")].replace("T", " ")


def is_thinned(periods: Sequence[str]) -> bool:
    """Whether a line over these periods has too many points to draw them all. Its end takes two more."""
    return len(periods) + 2 > _MOST_POINTS


def extremes(values: Sequence[float | None], most: int) -> Sequence[int]:
    """The places of about `most` of these values to draw: each stretch's lowest and highest, so no spike is lost."""
    if len(values) <= most:
        return range(len(values))

    stretch = ceil(2 * len(values) / most)
    kept = {0, len(values) - 1}
    for start in range(0, len(values), stretch):
        stretch_values = enumerate(values[start : start + stretch], start)
        known = [(value, place) for place, value in stretch_values if value is not None]
        if not known:
            kept.add(start)  # so that the break shows
            continue
        _lowest, lowest_place = min(known)
        _highest, highest_place = max(known)
        kept.update((lowest_place, highest_place))
    return sorted(kept)
