"""The report of a sweep: distributions, and where in the grid the outcome changes."""

from __future__ import annotations

from collections import defaultdict
from itertools import product
from typing import Any

from auction.domain.reportable import Rows
from auction.domain.words import count, listed
from auction.report.charts import spreads
from auction.report.charts.spreads import Quantity
from auction.report.columns import Measure
from auction.report.outline import KeyFigure, Outline, Table
from auction.report.views import story
from auction.report.views.basis import cost_basis, input_basis, rules_basis, run_basis
from auction.study.draws.variations import Variation
from auction.study.sweep.summary import Sweep
from auction.study.sweep.trials import watched

_MOST_WATCHES = 4
_DRAWN = "Each auction is synthetic, drawn from a seed."
_CHANGES = (
    Quantity("annual_payment_change", "Change in first-year payment", "€"),
    Quantity("present_value_change", "Change in present value", "€"),
    Quantity("out_of_merit_mw_years_change", "Change in lock-in", "MW-years"),
    Quantity("welfare_change", "Change in welfare", "€"),
)
_LEVELS = (
    Quantity("clearing_price", "Clearing price", "€/MW/year"),
    Quantity("annual_payment", "First-year payment", "€"),
)
_OTHERS = (
    Quantity("annual_premium", "First-year premium", "€"),
    Quantity("present_value", "Present value", "€"),
    Quantity("out_of_merit_mw_years", "Lock-in", "MW-years"),
    Quantity("shortfall_mw_change", "Change in shortfall", "MW"),
)
_SUMMARY_COLUMNS = (
    "runs", "winners_change", "winners_change_low", "winners_change_high", "clearing_price", "shortfall_mw",
    "annual_payment", "present_value", "out_of_merit_mw_years",
)  # fmt: skip
_SHARES = dict.fromkeys(
    ("winners_change", "winners_change_low", "winners_change_high", "awards_change", "low", "high"), Measure.SHARE
)
_CHANCES = "Those most in doubt come first. Low and high bound a 95% interval."
_UNITS = {
    "required_mw": "MW",
    "maximum_mw": "MW",
    "demand_mw": "MW",
    "mw": "MW",
    "years": "years",
    "tier_bounds": "years",
}
_RUN_COLUMNS = ("case", "status", "clearing_price", "annual_payment", "out_of_merit_mw_years", "winners_change")


def outline(sweep: Sweep) -> Outline:
    tables, document = sweep.tables(), sweep.to_dict()
    solved = [run for run in tables["runs"] if run["status"] == "optimal"]
    changed = [run for run in solved if run["winners_change"]]
    unsolved = [run for run in tables["runs"] if run["status"] != "optimal"]
    study = sweep._study
    base = study.base if study.family is None else None
    cases = [row["case"] for row in tables["summary"]]
    measures = {**_SHARES, **dict.fromkeys(study.factors, Measure.SETTING)}
    for unit in study.watch:
        own = f"{unit}_chance", *watched(unit)
        measures |= zip(own, (Measure.SHARE, Measure.MW, Measure.MONEY), strict=True)
    against = ["against"] * (len({row["against"] for row in tables["summary"]}) > 2)
    shown = ("case", *against, *_SUMMARY_COLUMNS, *(f"{unit}_chance" for unit in study.watch))
    axes = {one.name: _axis(one) for one in study.variations if one.name in study.grid_factors}
    watches = list(product(study.watch, axes))[:_MOST_WATCHES] if solved else []
    varied = listed(map(_axis, study.variations), 12) or "only the auction drawn"
    first, *others = sweep.findings or [f"{count(len(solved), 'auction')} cleared under {listed(cases)}."]
    return Outline(
        subject="Study of many auctions",
        title=sweep.name,
        notices=[
            *story.synthetic_notice(sweep.description, base.description if base else _DRAWN),
            *map(story.rules_notice, study.rule_sets),
        ],
        answer=[*story.sentences(first), *others],
        figures=_figures(tables["summary"], len(tables["runs"])),
        flags=[f"Run {run['run']}, {run['case']}: {run['error'] or run['status']}" for run in unsolved],
        details=[
            Table("summary", "Each case, on average", tables["summary"], columns=shown, measures=measures),
            *(
                spreads.distribution(changed, cases, each, "In the auctions whose winners change.")
                for each in _CHANGES
                if changed
            ),
            *(spreads.distribution(solved, cases, each, "In all the auctions.") for each in _LEVELS if solved),
            *spreads.grids(solved, axes),
            *(spreads.chances(solved, cases, unit, factor, axes[factor]) for unit, factor in watches),
            Table(
                "grid", "Each point of the grid", tables["grid"], "", (*study.grid_factors, *shown), measures=measures
            ),
            Table("percentiles", "Percentiles", _across(tables["percentiles"]), "The workbook gives their intervals."),
            Table(
                "units",
                "Each unit's chance of winning",
                _open_first(tables["units"]),
                _CHANCES,
                measures=_SHARES,
                folded=base is None,
            ),
            Table(
                "runs",
                "Runs",
                tables["runs"],
                columns=("run", *study.factors, *_RUN_COLUMNS),
                measures=measures,
                folded=True,
            ),
        ],
        basis=[
            *rules_basis(study.rule_sets, study.readings),
            cost_basis(document["assumptions"]),
            ("Study", f"{sweep.description} It varies {varied}.".strip()),
            input_basis(base) if base else ("Input", _DRAWN),
            ("Statistics", "Only runs that were proven optimal count. Intervals are at 95%."),
            *run_basis(document["run"]),
        ],
        inputs=base,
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
        KeyFigure("Mean change in first-year payment", round(row["annual_payment_change"]), Measure.MONEY, True),
        KeyFigure("Mean change in present value", round(row["present_value_change"]), Measure.MONEY, True),
        KeyFigure("Mean change in lock-in", row["out_of_merit_mw_years_change"], Measure.MW_YEARS, True),
    ]


def _open_first(units: Rows) -> Rows:
    """The units whose fate is most in doubt, each with its cases together."""
    doubt: dict[str, float] = defaultdict(float)
    for row in units:
        doubt[row["unit"]] += row["chance"] * (1 - row["chance"])
    return sorted(units, key=lambda row: (-doubt[row["unit"]], row["unit"]))


def _axis(variation: Variation) -> str:
    """A factor's name, with the unit of its values."""
    unit = _UNITS.get(variation.what) or ("€/MW/year" if "price" in variation.what else "")
    unit = {"scale": "multiple", "add": f"{unit} added"}.get(variation.how, unit)
    return f"{variation.name} ({unit})" if unit else variation.name


def _across(percentiles: Rows) -> Rows:
    """A row for each case and measure, with its percentiles side by side."""
    known = {quantity.key: quantity for quantity in (*_CHANGES, *_LEVELS, *_OTHERS)}
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in percentiles:
        _, title, unit = known[row["measure"]]
        money = unit == "€"
        labels = {
            "case": row["case"],
            "measure": f"{title}, {'€ million' if money else unit}",
            "among": "all auctions" if row["among"] == "all" else "those whose winners change",
        }
        rank = "median" if row["percentile"] == 50 else f"{row['percentile']}th"
        rows.setdefault(tuple(labels.values()), labels)[rank] = round(row["value"] / (1e6 if money else 1), 3)
    return list(rows.values())
