"""The report of a sweep: distributions, and where in the grid the outcome changes."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from itertools import product
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed
from auction.report.cells import plain_column
from auction.report.charts import spreads
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views import columns as common
from auction.report.views import story
from auction.report.views.basis import cost_basis, input_basis, rules_basis, run_basis
from auction.study.draws.variations import Variation
from auction.study.sweep.findings import Contrast
from auction.study.sweep.summary import PERCENTILES, Sweep
from auction.study.sweep.trials import watched

_MOST_WATCHES = 4
_DRAWN = "Each auction is synthetic, drawn from a seed."
_CHANGES = [one.change() for one in (common.ANNUAL_PAYMENT, common.PRESENT_VALUE, common.LOCK_IN, common.WELFARE)]
_LEVELS = (common.CLEARING_PRICE, common.ANNUAL_PAYMENT)
_LOW, _HIGH = Column("low", "95% interval, from", Measure.SHARE), Column("high", "95% interval, to", Measure.SHARE)
_SUMMARY = (
    common.CASE, common.AGAINST,
    *(Column(name, name.capitalize(), Measure.COUNT) for name in ("runs", "unsolved", "compared")),
    common.WINNERS_CHANGE._replace(measure=Measure.SHARE), _LOW._replace(name="winners_change_low"),
    _HIGH._replace(name="winners_change_high"), Column("awards_change", "Awards change", Measure.SHARE),
    *common.FIGURES, *common.CHANGES,
)  # fmt: skip
_RUNS = (
    Column("run", "Run", Measure.LABEL), Column("draw", "Draw", Measure.LABEL), common.CASE, common.AGAINST,
    common.RULES, common.READING, common.STATUS, *common.FIGURES, *common.CHANGES, common.WINNERS_CHANGE,
    Column("awards_change", "Awards change"), common.GAINERS, common.LOSERS, Column("error", "Error"),
)  # fmt: skip
_SPREAD = (common.CASE, Column("measure", "Figure"), Column("among", "Among"))
_PERCENTILES = (
    *_SPREAD, Column("percentile", "Percentile", Measure.LABEL), Column("value", "Value", Measure.NUMBER),
    _LOW._replace(measure=Measure.NUMBER), _HIGH._replace(measure=Measure.NUMBER),
)  # fmt: skip
_RANKS = [Column(str(rank), "Median" if rank == 50 else f"{rank}th", Measure.RATIO) for rank in PERCENTILES]
_WINNERS = (
    common.CASE, common.UNIT, Column("offered", "Auctions entered", Measure.COUNT),
    Column("chance", "Chance of winning", Measure.SHARE), _LOW, _HIGH, Column("mean_mw", "Mean award", Measure.MW),
)  # fmt: skip
_SUMMARY_COLUMNS = (
    "runs", "winners_change", "winners_change_low", "winners_change_high", "clearing_price", "shortfall_mw",
    "annual_payment", "present_value", "out_of_merit_mw_years",
)  # fmt: skip
_SPARE = ("runs", "winners_change_low", "winners_change_high", "shortfall_mw", "clearing_price", "present_value")
_CHANCES = "Those most in doubt come first. Low and high bound a 95% interval."
_UNITS = {
    **dict.fromkeys(("required_mw", "maximum_mw", "demand_mw", "mw"), "MW"),
    **dict.fromkeys(("years", "tier_bounds"), "years"),
    **dict.fromkeys(("price", "demand_price"), "€/MW/year"),
}
_RUN_COLUMNS = ("case", "status", "clearing_price", "annual_payment", "out_of_merit_mw_years", "winners_change")


def view(sweep: Sweep) -> View:
    tables = sweep._statistics
    runs = cache(lambda: sweep.tables()["runs"])  # perhaps millions of cells, which the terminal does without
    unsolved = [run for run in runs() if run["status"] != "optimal"] if sweep.status != "optimal" else []
    study = sweep._study
    base = study.base if study.family is None else None
    cases = [row["case"] for row in tables["summary"]]
    own = [plain_column(name, values) for name, values in sweep._factors.items()]
    for unit in study.watch:
        award, payment = watched(unit)
        own += [Column(award, unit, Measure.MW), Column(payment, f"{unit} is paid", Measure.MONEY)]
        own.append(Column(f"{unit}_chance", f"{unit} wins", Measure.SHARE))
    means, across, units = (*_SUMMARY, *own), _across(tables["percentiles"]), _open_first(tables["units"])
    against = ["against"] * (len({row["against"] for row in tables["summary"]}) > 2)
    shown = ("case", *against, *_SUMMARY_COLUMNS, *(f"{unit}_chance" for unit in study.watch))
    of_runs = ("run", *study.factors, *_RUN_COLUMNS)
    varied = listed(map(_axis, study.variations), 12) or "only the auction drawn"
    first, *others = sweep.findings or [f"{count(study.runs, 'auction')} cleared under {listed(cases)}."]
    return View(
        subject="Study of many auctions",
        title=sweep.name,
        notices=[
            *story.synthetic_notice(sweep.description, base.description if base else _DRAWN),
            *map(story.rules_notice, study.rule_sets),
        ],
        answer=[*story.sentences(first), *others],
        figures=_figures(sweep._contrasts, study.runs),
        flags=[f"Run {run['run']}, {run['case']}: {run['error'] or run['status']}" for run in unsolved],
        details=[
            Table("summary", "Each case, on average", tables["summary"], means, shown=shown, spare=_SPARE),
            lambda: _charts(sweep, runs(), cases),
            Table(
                "grid", "Each point of the grid", tables["grid"], means, "", (*study.grid_factors, *shown), spare=_SPARE
            ),
            Table("", "Percentiles", across, (*_SPREAD, *_RANKS), "The workbook gives their intervals.", brief=0),
            Table("percentiles", "Percentiles", tables["percentiles"], _PERCENTILES, shown=()),
            Table("units", "Each unit's chance of winning", units, _WINNERS, _CHANCES, brief=8, folded=base is None),
            lambda: Table("runs", "Runs", runs(), (*_RUNS, *own), shown=of_runs, folded=True),
        ],
        basis=[
            *rules_basis(study.rule_sets, study.readings),
            cost_basis(study.outlook),
            ("Study", f"{sweep.description} It varies {varied}.".strip()),
            input_basis(base) if base else ("Input", _DRAWN),
            ("Statistics", "Only runs that were proven optimal count. Intervals are at 95%."),
            *run_basis(sweep._run),
        ],
        inputs=base,
    )


def _charts(sweep: Sweep, runs: Rows, cases: list[str]) -> list[Chart]:
    if not (solved := [run for run in runs if run["status"] == "optimal"]):
        return []
    study, changed = sweep._study, [run for run in solved if run["winners_change"]]
    axes = {one.name: _axis(one) for one in study.variations if one.name in study.grid_factors}
    watches = list(product(study.watch, axes))[:_MOST_WATCHES]
    return [
        *(
            spreads.distribution(changed, cases, one, "In the auctions whose winners change.")
            for one in _CHANGES
            if changed
        ),
        *(spreads.distribution(solved, cases, one, "In all the auctions.") for one in _LEVELS),
        *spreads.grids(solved, axes),
        *(spreads.chances(solved, cases, unit, factor, axes[factor]) for unit, factor in watches),
    ]


def _figures(compared: list[Contrast], runs: int) -> list[KeyFigure]:
    figures = [KeyFigure("Clearings", runs, Measure.COUNT)]
    if len(compared) != 1:
        return figures + [
            KeyFigure(f"Winners change, {one.case}", one.winners_change, Measure.SHARE) for one in compared[:7]
        ]
    [one] = compared
    return [
        *figures,
        KeyFigure("Winners change in", one.winners_change, Measure.SHARE),
        KeyFigure("Mean change in first-year payment", round(one.annual_payment_change), Measure.MONEY, True),
        KeyFigure("Mean change in present value", round(one.present_value_change), Measure.MONEY, True),
        KeyFigure("Mean change in lock-in", one.out_of_merit_mw_years_change, Measure.MW_YEARS, True),
    ]


def _open_first(units: Rows) -> Rows:
    """The units whose fate is most in doubt, each with its cases together."""
    doubt: dict[str, float] = defaultdict(float)
    for row in units:
        doubt[row["unit"]] += row["chance"] * (1 - row["chance"])
    return sorted(units, key=lambda row: (-doubt[row["unit"]], row["unit"]))


def _axis(variation: Variation) -> str:
    """A factor's name, with the unit of its values."""
    unit = _UNITS.get(variation.what, "")
    unit = {"scale": "multiple", "add": f"{unit} added"}.get(variation.how, unit)
    return f"{variation.name} ({unit})" if unit else variation.name


def _across(percentiles: Rows) -> Rows:
    """A row for each case and measure, with its percentiles side by side."""
    known = {column.name: column for column in (*common.FIGURES, *common.CHANGES)}
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in percentiles:
        column = known[row["measure"]]
        money = column.measure is Measure.MONEY
        labels = {
            "case": row["case"],
            "measure": f"{column.heading}, {'€ million' if money else column.measure.unit}",
            "among": "all auctions" if row["among"] == "all" else "those whose winners change",
        }
        rows.setdefault(tuple(labels.values()), labels)[str(row["percentile"])] = row["value"] / (1e6 if money else 1)
    return list(rows.values())
