"""Charts of many runs: how a figure is distributed, and where in a grid the outcome changes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import floor, log10
from statistics import fmean
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, number, percent
from auction.report.cells import in_words
from auction.report.charts import plots
from auction.report.view import Chart, Plot
from auction.study.statistics import percentile

_BINS = 30
_MOST_GRIDS = 6
_MOST_CELLS_LABELLED = 100
_RANKS = {0.05: "5th percentile", 0.25: "25th", 0.5: "Median", 0.75: "75th", 0.95: "95th"}


def distribution(runs: Rows, cases: list[str], quantity: Column, caption: str) -> Chart:
    """How one figure is distributed over some runs. Two cases can share a histogram, and more get a box each.

    Args:
        runs: each has its `case` and the figure.
        cases: the labels of all the cases, in the order that gives them their colours.
        quantity: the figure's column.
        caption: says which runs they are.
    """
    if len({run["case"] for run in runs}) <= 2:
        plot = _histogram(runs, cases, quantity)
    else:
        plot = _boxes(runs, cases, quantity)
        caption += " Median, middle half, and 5th to 95th percentile."
    return Chart(quantity.name, quantity.heading, plot, caption, half_width=True)


def _scale(runs: Rows, quantity: Column) -> tuple[float, str]:
    """What to divide a figure by for its axis, and the unit that it then has."""
    if quantity.measure is Measure.MONEY:
        return plots.euro_scale([run[quantity.name] for run in runs])
    return 1, quantity.measure.unit


def _boxes(runs: Rows, cases: list[str], quantity: Column) -> Plot:
    divisor, unit = _scale(runs, quantity)
    percentiles: dict[str, list[float]] = {}  # by case, those of `_RANKS`
    tips = []
    for case in cases:
        values = sorted(run[quantity.name] / divisor for run in runs if run["case"] == case)
        if not values:
            continue
        percentiles[case] = [percentile(values, share) for share in _RANKS]
        named = zip(_RANKS.values(), percentiles[case], strict=True)
        lines = [f"{name}: {number(value)} {unit}" for name, value in named]
        tips.append(plots.hover(case, count(len(values), "auction"), *lines))

    rows = range(len(percentiles))
    p5, p25, median, p75, p95 = zip(*percentiles.values(), strict=True)  # each has a value for each case
    traces = [
        _spans("5th to 95th", p5, p95, tips, thickness=0.1),
        _spans("Middle half", p25, p75, tips, thickness=0.55),
        plots.points("Median", median, rows, {"color": plots.INK, "size": 8, "symbol": "diamond"}, tips),
    ]
    room = (max(p95) - min(p5)) * 0.05 or 1
    across = plots.axis(f"{quantity.heading}, {unit}", range=[min(p5) - room, max(p95) + room], nticks=6)
    down = plots.named_axis("", list(percentiles), range=[len(rows) - 0.5, -0.5])
    return plots.plot(traces, across, down, 100 + 30 * len(rows), barmode="overlay", showlegend=False)


def _spans(
    name: str, lows: Sequence[float], highs: Sequence[float], tips: list[str], thickness: float
) -> dict[str, Any]:
    """A bar across for each case, from its low to its high."""
    lengths = [high - low for low, high in zip(lows, highs, strict=True)]
    return plots.bars(name, lengths, range(len(lows)), plots.SKY, tips, base=lows, orientation="h", width=thickness)


def _histogram(runs: Rows, cases: list[str], quantity: Column) -> Plot:
    """Binned here, so that the page's size does not grow with the runs. A case has one colour in every chart."""
    divisor, unit = _scale(runs, quantity)
    values = [run[quantity.name] for run in runs]
    if quantity.signed:
        values.append(0)  # so that its sign can be seen
    low = min(values) / divisor
    high = max(values) / divisor
    extent = high - low
    if not extent:
        extent = abs(low) or 1
    width = _round_step(extent / _BINS)

    bins: dict[str, Counter[int]] = defaultdict(Counter)  # by case. Bin n is centred on n times the width
    for run in runs:
        bins[run["case"]][floor(run[quantity.name] / divisor / width + 0.5)] += 1

    bar_width = width * 0.92 / len(bins)  # the cases stand side by side, with a gap between bins
    traces = []
    for place, (case, counts) in enumerate(bins.items()):
        lefts = []
        tips = []
        for centre, auctions in counts.items():
            lefts.append((centre - 0.46) * width + place * bar_width)
            span = f"{number((centre - 0.5) * width)} to {number((centre + 0.5) * width)} {unit}"
            tips.append(plots.hover(case, span, count(auctions, "auction")))
        colour = plots.colour(cases.index(case))
        traces.append(plots.bars(case, lefts, list(counts.values()), colour, tips, width=bar_width, offset=0))

    room = width if high > low else width * 5
    tallest = max(max(counts.values()) for counts in bins.values())
    across = plots.axis(f"{quantity.heading}, {unit}", showgrid=False, range=[low - room, high + room], nticks=7)
    up = plots.axis("Auctions", dtick=_round_step(max(1, tallest / 5)))
    return plots.plot(traces, across, up, height=290, barmode="overlay", showlegend=True)


def _round_step(rough: float) -> float:
    """The least step that is 1, 2 or 5 times a power of ten, and no less than this."""
    power = 10.0 ** floor(log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def grids(solved: Rows, axes: list[Column]) -> list[Chart]:
    """For each pair of axes, how often the winners change in these runs. With one case, what the auction costs."""
    if not axes:
        return []
    compared = [run for run in solved if run["winners_change"] is not None]
    runs_by_case: dict[str, Rows] = defaultdict(list)
    for run in compared or solved:
        runs_by_case[run["case"]].append(run)

    charted = []
    for factors in combinations(axes, min(2, len(axes))):
        charted += [(case, factors) for case in runs_by_case]

    charts = []
    for case, factors in charted[:_MOST_GRIDS]:
        cells = _GridCells(runs_by_case[case], factors, of_winners=bool(compared))
        plot = cells.bars(case) if len(factors) == 1 else cells.heat_map()
        caption = f"The share of auctions in which {case} changes the winners." if compared else f"Under {case}."
        name = f"grid: {case}, {' by '.join(factor.name for factor in factors)}"
        charts.append(Chart(name, "Where the outcome changes", plot, caption, half_width=len(charted) > 1))
    return charts


class _GridCells:
    """One case's runs, by their levels of one factor or two: whether the winners change, or else what is paid."""

    def __init__(self, runs: Rows, factors: Sequence[Column], of_winners: bool) -> None:
        self._factors = factors
        self._of_winners = of_winners
        if of_winners:
            figure = "winners_change"
            self._title = "Winners change"
            self._divisor = 0.01
            self._unit = "%"
        else:
            figure = "annual_payment"
            self._title = "Mean first-year payment"
            self._divisor, self._unit = plots.euro_scale([run[figure] for run in runs])

        self._values: dict[tuple[str, ...], list[float]] = {}  # by each factor's level, in words
        for run in runs:
            levels = tuple(in_words(factor, run[factor.name]) for factor in factors)
            self._values.setdefault(levels, []).append(run[figure])

    def bars(self, case: str) -> Plot:
        """For one factor."""
        levels = self._levels(0)
        heights = [self._mean(level) for level in levels]
        trace = plots.bars(case, range(len(levels)), heights, plots.SKY, [self._tip(level) for level in levels])
        across = plots.named_axis(self._factors[0].heading, levels)
        return plots.plot([trace], across, plots.axis(f"{self._title}, {self._unit}", rangemode="tozero"))

    def heat_map(self) -> Plot:
        """For two factors."""
        across = self._levels(0)
        up = self._levels(1)
        legend = plots.inert(f"{self._title}, {self._unit}")
        trace = {
            "type": "heatmap",
            "z": [[self._mean(x, y) for x in across] for y in up],
            "hovertext": [[self._tip(x, y) for x in across] for y in up],
            "hoverinfo": "text",
            "texttemplate": "%{z}" if len(self._values) <= _MOST_CELLS_LABELLED else "",
            "colorscale": [[0, "#F4F6F8"], [0.5, plots.SKY], [1, plots.INDIGO]],
            "colorbar": {"title": {"text": legend, "side": "right"}, "thickness": 12},
            "xgap": 2,
            "ygap": 2,
        }
        if self._of_winners:
            trace.update(zmin=0, zmax=100)
        first, second = self._factors
        return plots.plot([trace], plots.named_axis(first.heading, across), plots.named_axis(second.heading, up))

    def _levels(self, factor: int) -> list[str]:
        return list(dict.fromkeys(levels[factor] for levels in self._values))

    def _mean(self, *levels: str) -> float | None:
        if levels not in self._values:
            return None
        return round(fmean(self._values[levels]) / self._divisor, 1)

    def _tip(self, *levels: str) -> str:
        where = ", ".join(f"{factor.heading}: {level}" for factor, level in zip(self._factors, levels, strict=True))
        auctions = len(self._values.get(levels, ()))
        return plots.hover(where, f"{self._title}: {self._mean(*levels)} {self._unit}", count(auctions, "auction"))


def chances(solved: Rows, cases: list[str], unit: str, factor: Column) -> Chart:
    """How often a watched unit wins something, at each value of one factor.

    Args:
        solved: the runs that were proven.
        cases: the labels of the cases, which get a line each.
        unit: its name.
        factor: an axis of the grid.
    """
    wins: dict[tuple[str, str], list[bool]] = defaultdict(list)  # by case and level
    for run in solved:
        wins[run["case"], in_words(factor, run[factor.name])].append(bool(run[f"{unit}_mw"]))
    levels = list(dict.fromkeys(level for _case, level in wins))

    traces = []
    for index, case in enumerate(cases):
        shares = {level: fmean(wins[case, level]) for level in levels if (case, level) in wins}
        places = [levels.index(level) for level in shares]
        heights = [100 * share for share in shares.values()]
        tips = [plots.hover(case, f"At {level}, it wins in {percent(share)}") for level, share in shares.items()]
        traces.append(plots.line(case, places, heights, index, tips))

    up = plots.axis("Auctions in which it wins, %", range=[-3, 103])
    plot = plots.plot(traces, plots.named_axis(factor.heading, levels), up, showlegend=True)
    return Chart(f"chance: {unit}, {factor.name}", f"How often {unit} wins", plot)
