"""Charts of many runs: how a figure is distributed, and where in a grid the outcome changes."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations
from math import floor, log10
from operator import sub
from statistics import fmean

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, number, percent
from auction.report.cells import in_words
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.statistics import percentile

_BINS, _MOST_GRIDS = 30, 6
_RANKS = {0.05: "5th percentile", 0.25: "25th", 0.5: "Median", 0.75: "75th", 0.95: "95th"}


def distribution(runs: Rows, cases: list[str], quantity: Column, caption: str) -> Chart:
    """Two cases can share a histogram. More get a box each."""
    draw = _histogram if len({run["case"] for run in runs}) <= 2 else _boxes
    return draw(runs, cases, quantity, caption)


def _scale(runs: Rows, quantity: Column) -> tuple[float, str]:
    money = quantity.measure is Measure.MONEY
    return plots.euro_scale([run[quantity.name] for run in runs]) if money else (1, quantity.measure.unit)


def _boxes(runs: Rows, cases: list[str], quantity: Column, caption: str) -> Chart:
    divisor, unit = _scale(runs, quantity)
    found = {case: sorted(run[quantity.name] / divisor for run in runs if run["case"] == case) for case in cases}
    spread = {case: [percentile(values, share) for share in _RANKS] for case, values in found.items() if values}
    tips = [
        plots.hover(
            case,
            count(len(found[case]), "auction"),
            *(f"{name}: {number(value)} {unit}" for name, value in zip(_RANKS.values(), values, strict=True)),
        )
        for case, values in spread.items()
    ]
    rows, (p5, p25, median, p75, p95) = range(len(spread)), zip(*spread.values(), strict=True)
    traces = [
        plots.bars(name, list(map(sub, high, low)), rows, plots.SKY, tips, base=low, orientation="h", width=width)
        for name, low, high, width in (("5th to 95th", p5, p95, 0.1), ("Middle half", p25, p75, 0.55))
    ]
    traces.append(plots.points("Median", median, rows, {"color": plots.INK, "size": 8, "symbol": "diamond"}, tips))
    room = (max(p95) - min(p5)) * 0.05 or 1
    across = plots.axis(f"{quantity.heading}, {unit}", range=[min(p5) - room, max(p95) + room], nticks=6)
    down = plots.named_axis("", list(spread), range=[len(spread) - 0.5, -0.5])
    plot = plots.plot(traces, across, down, 100 + 30 * len(spread), barmode="overlay", showlegend=False)
    key = "Median, middle half, and 5th to 95th percentile."
    return Chart(quantity.name, quantity.heading, plot, f"{caption} {key}", half_width=True)


def _histogram(runs: Rows, cases: list[str], quantity: Column, caption: str) -> Chart:
    """Binned here, so that the page's size does not grow with the runs. A case has one colour in every chart."""
    everything = [run[quantity.name] for run in runs]
    divisor, unit = _scale(runs, quantity)
    if quantity.signed:
        everything.append(0)  # so that its sign can be seen
    low, high = min(everything) / divisor, max(everything) / divisor
    width = _round_step((high - low or abs(low) or 1) / _BINS)
    bins: dict[str, Counter[int]] = defaultdict(Counter)
    for run in runs:
        bins[run["case"]][floor(run[quantity.name] / divisor / width + 0.5)] += 1
    traces = []
    for place, (case, found) in enumerate(bins.items()):
        tips = [
            plots.hover(
                case, f"{number((at - 0.5) * width)} to {number((at + 0.5) * width)} {unit}", count(times, "auction")
            )
            for at, times in found.items()
        ]
        share, fill = width * 0.92 / len(bins), plots.colour(cases.index(case))
        lefts = [(at - 0.46) * width + place * share for at in found]
        traces.append(plots.bars(case, lefts, list(found.values()), fill, tips, width=share, offset=0))
    room = width * (1 if high > low else 5)
    tallest = max(max(found.values()) for found in bins.values())
    across = plots.axis(f"{quantity.heading}, {unit}", showgrid=False, range=[low - room, high + room], nticks=7)
    up = plots.axis("Auctions", dtick=_round_step(max(1, tallest / 5)))
    plot = plots.plot(traces, across, up, height=290, barmode="overlay", showlegend=True)
    return Chart(quantity.name, quantity.heading, plot, caption, half_width=True)


def _round_step(rough: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def grids(solved: Rows, axes: list[Column]) -> list[Chart]:
    """For each pair of factors, how often the winners change; with only one case, what the auction costs."""
    compared = [run for run in solved if run["winners_change"] is not None]
    cases: dict[str, Rows] = defaultdict(list)
    for run in compared or solved:
        cases[run["case"]].append(run)
    views = list(combinations(axes, min(2, len(axes)))) if axes else []
    chosen = [(case, view) for view in views for case in cases][:_MOST_GRIDS]
    return [_grid(case, cases[case], view, bool(compared), len(chosen) > 1) for case, view in chosen]


def _grid(case: str, runs: Rows, factors: tuple[Column, ...], compared: bool, half_width: bool) -> Chart:
    divisor, unit = (0.01, "%") if compared else plots.euro_scale([run["annual_payment"] for run in runs])
    key, title = ("winners_change", "Winners change") if compared else ("annual_payment", "Mean first-year payment")
    cells: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for run in runs:
        cells[tuple(in_words(factor, run[factor.name]) for factor in factors)].append(run[key])
    levels = [list(dict.fromkeys(point[i] for point in cells)) for i in range(len(factors))]

    def mean(*point: str) -> float | None:
        return round(fmean(cells[point]) / divisor, 1) if point in cells else None

    def tip(*point: str) -> str:
        where = ", ".join(f"{factor.heading}: {level}" for factor, level in zip(factors, point, strict=True))
        return plots.hover(where, f"{title}: {mean(*point)} {unit}", count(len(cells.get(point, ())), "auction"))

    across = plots.named_axis(factors[0].heading, levels[0])
    if len(factors) == 1:
        heights, tips = [mean(x) for x in levels[0]], [tip(x) for x in levels[0]]
        trace = plots.bars(case, range(len(heights)), heights, plots.SKY, tips)
        plot = plots.plot([trace], across, plots.axis(f"{title}, {unit}", rangemode="tozero"))
    else:
        heat = {
            "type": "heatmap",
            "z": [[mean(x, y) for x in levels[0]] for y in levels[1]],
            "hovertext": [[tip(x, y) for x in levels[0]] for y in levels[1]],
            "hoverinfo": "text",
            "texttemplate": "%{z}" if len(cells) <= 100 else "",
            "colorscale": [[0, "#F4F6F8"], [0.5, plots.SKY], [1, plots.INDIGO]],
            "colorbar": {"title": {"text": plots.inert(f"{title}, {unit}"), "side": "right"}, "thickness": 12},
            "xgap": 2,
            "ygap": 2,
            **({"zmin": 0, "zmax": 100} if compared else {}),
        }
        plot = plots.plot([heat], across, plots.named_axis(factors[1].heading, levels[1]))
    caption = f"The share of auctions in which {case} changes the winners." if compared else f"Under {case}."
    name = f"grid: {case}, {' by '.join(factor.name for factor in factors)}"
    return Chart(name, "Where the outcome changes", plot, caption, half_width)


def chances(solved: Rows, cases: list[str], unit: str, factor: Column) -> Chart:
    """How often a watched unit wins something, at each value of one factor."""
    wins: dict[tuple[str, str], list[bool]] = defaultdict(list)
    for run in solved:
        wins[run["case"], in_words(factor, run[factor.name])].append(bool(run[f"{unit}_mw"]))
    levels, traces = list(dict.fromkeys(level for _, level in wins)), []
    for index, case in enumerate(cases):
        shares = {level: fmean(wins[case, level]) for level in levels if (case, level) in wins}
        tips = [plots.hover(case, f"At {level}, it wins in {percent(share)}") for level, share in shares.items()]
        heights = [100 * share for share in shares.values()]
        traces.append(plots.line(case, list(map(levels.index, shares)), heights, index, tips))
    up = plots.axis("Auctions in which it wins, %", range=[-3, 103])
    plot = plots.plot(traces, plots.named_axis(factor.heading, levels), up, showlegend=True)
    return Chart(f"chance: {unit}, {factor.name}", f"How often {unit} wins", plot)
