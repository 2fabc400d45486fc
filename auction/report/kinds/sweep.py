"""The report of a sweep: distributions, and where in the grid the outcome changes."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations
from math import floor, log10
from statistics import fmean
from typing import Any, NamedTuple

from auction.domain.reportable import Rows
from auction.domain.words import count, listed, number
from auction.report import plots, story
from auction.report.basis import cost_basis, input_basis, rules_basis, run_basis
from auction.report.columns import Measure, as_text
from auction.report.outline import Chart, KeyFigure, Outline, Table
from auction.study.summary import Sweep

_BINS, _MOST_GRIDS = 24, 6
_DRAWN = "Each auction is synthetic, drawn from a seed."


class _Quantity(NamedTuple):
    key: str
    title: str
    unit: str


_CHANGES = (
    _Quantity("annual_payment_change", "Change in first-year payment", "€"),
    _Quantity("present_value_change", "Change in present value", "€"),
    _Quantity("out_of_merit_mw_years_change", "Change in lock-in", "MW-years"),
    _Quantity("welfare_change", "Change in welfare", "€"),
)
_LEVELS = (
    _Quantity("clearing_price", "Clearing price", "€/MW/year"),
    _Quantity("annual_payment", "First-year payment", "€"),
)
_SUMMARY_COLUMNS = (
    "case", "runs", "winners_change", "winners_change_low", "winners_change_high", "clearing_price", "shortfall_mw",
    "annual_payment", "present_value", "out_of_merit_mw_years",
)  # fmt: skip
_SHARES = dict.fromkeys(
    ("winners_change", "winners_change_low", "winners_change_high", "awards_change", "low", "high"), Measure.SHARE
)
_PERCENTILES = "In euro, or in MW or MW-years where the measure says so. Low and high bound a 95% interval."
_RUN_COLUMNS = ("case", "status", "clearing_price", "annual_payment", "out_of_merit_mw_years", "winners_change")


def outline(sweep: Sweep) -> Outline:
    tables, document = sweep.tables(), sweep.to_dict()
    solved = [run for run in tables["runs"] if run["status"] == "optimal"]
    changed = [run for run in solved if run["winners_change"]]
    unsolved = [run for run in tables["runs"] if run["status"] != "optimal"]
    return Outline(
        subject="Study of many auctions",
        title=sweep.name,
        notices=[
            *story.synthetic_notice(sweep.description, sweep.base.description if sweep.base else _DRAWN),
            *map(story.rules_notice, sweep.rule_sets),
        ],
        answer=list(sweep.findings),
        figures=_figures(tables["summary"], len(tables["runs"])),
        flags=[f"Run {run['run']}, {run['case']}: {run['error'] or run['status']}" for run in unsolved],
        details=[
            Table("summary", "Each case, on average", tables["summary"], columns=_SUMMARY_COLUMNS, measures=_SHARES),
            *(_histogram(changed, each, "Of the auctions whose winners change.") for each in _CHANGES if changed),
            *(_histogram(solved, each, "Of all the auctions.") for each in _LEVELS if solved),
            *_grids(solved, list(sweep.grid_factors)),
            Table(
                "grid",
                "Each point of the grid",
                tables["grid"],
                columns=(*sweep.grid_factors, *_SUMMARY_COLUMNS),
                measures=_SHARES,
            ),
            Table("percentiles", "Percentiles", tables["percentiles"], _PERCENTILES),
            Table("units", "Each unit's chance of winning", _open_first(tables["units"]), measures=_SHARES),
            Table("runs", "Runs", tables["runs"], columns=("run", *sweep.factors, *_RUN_COLUMNS)),
        ],
        basis=[
            *rules_basis(sweep.rule_sets, sweep.readings),
            cost_basis(document["assumptions"]),
            (
                "Study",
                f"{sweep.description} It varies {listed(sweep.factors, 12) or 'only the auction drawn'}.".strip(),
            ),
            input_basis(sweep.base) if sweep.base else ("Input", _DRAWN),
            ("Statistics", "Only runs that were proven optimal count. Intervals are at 95%."),
            *run_basis(document["run"]),
        ],
        inputs=sweep.base,
    )


def _figures(summary: Rows, runs: int) -> list[KeyFigure]:
    compared = [row for row in summary if row["winners_change"] is not None]
    figures = [KeyFigure("Clearings", runs, Measure.COUNT)]
    if len(compared) != 1:
        return figures + [
            KeyFigure(f"Winners change, {row['case']}", row["winners_change"], Measure.SHARE) for row in compared[:7]
        ]
    [row] = compared
    return [
        *figures,
        KeyFigure("Winners change in", row["winners_change"], Measure.SHARE),
        KeyFigure("Mean change in first-year payment", row["annual_payment_change"], Measure.MONEY, True),
        KeyFigure("Mean change in present value", row["present_value_change"], Measure.MONEY, True),
        KeyFigure("Mean change in lock-in", row["out_of_merit_mw_years_change"], Measure.MW_YEARS, True),
    ]


def _open_first(units: Rows) -> Rows:
    """The units whose fate is most in doubt, each with its cases together."""
    doubt: dict[str, float] = defaultdict(float)
    for row in units:
        doubt[row["unit"]] += row["chance"] * (1 - row["chance"])
    return sorted(units, key=lambda row: (-doubt[row["unit"]], row["unit"]))


def _scale(quantity: _Quantity, values: list[float]) -> tuple[float, str]:
    return plots.euro_scale(values) if quantity.unit == "€" else (1, quantity.unit)


def _histogram(runs: Rows, quantity: _Quantity, caption: str) -> Chart:
    """Binned here, so that the page's size does not grow with the runs."""
    everything = [run[quantity.key] for run in runs]
    divisor, unit = _scale(quantity, everything)
    width = _round_step((max(everything) - min(everything) or abs(everything[0]) or 1) / divisor / _BINS)
    bins: dict[str, Counter[int]] = defaultdict(Counter)
    for run in runs:
        bins[run["case"]][floor(run[quantity.key] / divisor / width)] += 1
    traces = []
    for index, (case, found) in enumerate(bins.items()):
        tips = [
            plots.hover(case, f"{number(at * width)} to {number((at + 1) * width)} {unit}", count(times, "auction"))
            for at, times in found.items()
        ]
        share = width * 0.92 / len(bins)
        lefts = [at * width + index * share for at in found]
        traces.append(plots.bars(case, lefts, list(found.values()), plots.colour(index), tips, width=share, offset=0))
    axes = plots.axis(f"{quantity.title}, {unit}", showgrid=False), plots.axis("Auctions")
    plot = plots.plot(traces, *axes, height=290, barmode="overlay", showlegend=True)
    return Chart(quantity.key, quantity.title, plot, caption, half_width=True)


def _round_step(rough: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough)


def _grids(solved: Rows, factors: list[str]) -> list[Chart]:
    """For each pair of factors, how often the winners change; with only one case, what the auction costs."""
    compared = [run for run in solved if run["winners_change"] is not None]
    cases: dict[str, Rows] = defaultdict(list)
    for run in compared or solved:
        cases[run["case"]].append(run)
    views = list(combinations(factors, min(2, len(factors)))) if factors else []
    chosen = [(case, view) for view in views for case in cases][:_MOST_GRIDS]
    return [_grid(case, cases[case], view, bool(compared), len(chosen) > 1) for case, view in chosen]


def _grid(case: str, runs: Rows, factors: tuple[str, ...], compared: bool, half_width: bool) -> Chart:
    divisor, unit = (0.01, "%") if compared else plots.euro_scale([run["annual_payment"] for run in runs])
    key, title = ("winners_change", "Winners change") if compared else ("annual_payment", "Mean first-year payment")
    cells: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for run in runs:
        cells[tuple(_level(run[factor]) for factor in factors)].append(run[key])
    levels = [list(dict.fromkeys(point[i] for point in cells)) for i in range(len(factors))]

    def mean(*point: str) -> float | None:
        return round(fmean(cells[point]) / divisor, 1) if point in cells else None

    def tip(*point: str) -> str:
        where = ", ".join(f"{factor} {level}" for factor, level in zip(factors, point, strict=True))
        return plots.hover(where, f"{title}: {mean(*point)} {unit}", count(len(cells.get(point, ())), "auction"))

    across = plots.named_axis(factors[0], levels[0])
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
        plot = plots.plot([heat], across, plots.named_axis(factors[1], levels[1]))
    caption = f"The share of auctions in which {case} changes the winners." if compared else f"Under {case}."
    return Chart(f"grid: {case}, {' by '.join(factors)}", "Where the outcome changes", plot, caption, half_width)


def _level(value: Any) -> str:
    return number(value, 6) if isinstance(value, int | float) and not isinstance(value, bool) else as_text(value)
