"""Figures over time, from a few Billing Periods to a year of five-minute prices."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from auction.domain.words import money
from auction.report import plots
from auction.report.outline import Plot

_MOST_BARS, _MOST_POINTS = 31, 3_000
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?")

Series = Mapping[str, Sequence[float | None]]


def over_time(periods: Sequence[str], series: Series, title: str, unit: str) -> Plot:
    """`unit` is € or €/MWh. A period is ISO 8601 text, or any label."""
    values = [value for each in series.values() for value in each if value is not None]
    divisor, shown = plots.euro_scale(values) if unit == "€" else (1, unit)
    as_bars = len(periods) <= (_MOST_BARS if unit == "€" else 1) or not all(map(_DATE.fullmatch, periods))
    labels = list(map(label, periods))
    traces = []
    for index, (name, each) in enumerate(series.items()):
        kept = range(len(each)) if as_bars else extremes(each, _MOST_POINTS)
        heights = [None if (value := each[i]) is None else value / divisor for i in kept]
        if as_bars:
            tips = [
                plots.hover(name, when, "no value" if value is None else money(value) + unit[1:])
                for when, value in zip(labels, each, strict=True)
            ]
            traces.append(plots.bars(name, kept, heights, plots.colour(index), tips))
        else:
            traces.append(plots.line(name, [labels[i] for i in kept], heights, index, [], shape="hv"))
    height = plots.axis(f"{title}, {shown}", hoverformat=",.2f")
    if as_bars:
        return plots.plot(traces, plots.named_axis("Period", labels), height, showlegend=len(series) > 1, bargap=0.4)
    time = plots.axis("Irish local time", type="date")
    return plots.plot(traces, time, height, showlegend=len(series) > 1, hovermode="x")


def label(period: str) -> str:
    """A time as the clock shows it."""
    return period[:16].replace("T", " ") if _DATE.fullmatch(period) else period


def is_thinned(periods: Sequence[str]) -> bool:
    return len(periods) > _MOST_POINTS


def extremes(values: Sequence[float | None], most: int) -> Sequence[int]:
    """The places to draw: all, or the lowest and highest of each stretch, so that no price spike is lost."""
    if len(values) <= most:
        return range(len(values))
    kept, step = {0, len(values) - 1}, -(-2 * len(values) // most)
    for start in range(0, len(values), step):
        known = [(value, i) for i, value in enumerate(values[start : start + step], start) if value is not None]
        kept |= {min(known)[1], max(known)[1]} if known else {start}
    return sorted(kept)
