"""What a sweep's runs show together. Only runs that were proven optimal count.

A chance or a percentile is over draws, at one point of the grid: the points are choices, and have no probabilities.
`summary`, `percentiles` and `units` pool the points with equal weight, as format 1 always has.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, fsum
from typing import Any

from auction.domain.money import KW_PER_MW
from auction.domain.reportable import Rows
from auction.study.draws.plan import Study, shown
from auction.study.statistics import PERCENTILES, percentile, percentile_interval, share_interval, spread
from auction.study.sweep.columns import (
    CHANGES,
    EARNED_MONEY,
    EARNINGS,
    Subject,
    asked_columns,
    optional_columns,
    subjects,
    watched_columns,
)
from auction.study.sweep.runs import Runs

_COSTS = ("annual_payment", "annual_premium", "present_value", "out_of_merit_mw_years")
_MEANS = ("clearing_price", "cleared_mw", "shortfall_mw", *_COSTS, *CHANGES)


def tables(runs: Runs) -> dict[str, Rows]:
    """The tables of statistics of these runs, by name."""
    study = runs.study
    names = ("summary", "grid", "percentiles", "units", "chances", "watched", "spreads")
    rows: dict[str, Rows] = {name: [] for name in names}

    for place, case in enumerate(study.cases):
        rows["summary"].append(_summary(runs, place, None))
        rows["units"] += _under({"case": case.label}, _chances(runs, place, None))
        if _has_chances(study, None):
            rows["percentiles"] += _under({"case": case.label}, _percentiles(runs, place))

    watched = subjects(study)
    for point in range(study.points):
        values = {name: shown(value) for name, value in study.point(point).items()}
        axes = {name: value for name, value in values.items() if name in study.grid_factors}
        for place, case in enumerate(study.cases):
            where = {**axes, "case": case.label}
            among = runs.of(place, point)
            rows["watched"] += _under(where, _watched(runs, watched, among))
            if study.grid_factors:
                rows["grid"].append(values | _summary(runs, place, point))
            if study.is_random:
                rows["spreads"] += _under(where, _spreads(runs, watched, among))
            if study.is_random and study.points > 1:
                rows["chances"] += _under(where, _chances(runs, place, point))
    return rows


def _under(first_cells: dict[str, Any], rows: Rows) -> Rows:
    """These rows, each after the cells that say which runs it is about."""
    return [first_cells | row for row in rows]


def _has_chances(study: Study, point: int | None) -> bool:
    """Whether a share of the runs at a point, or at all points, is a chance. Over a grid with no draws it is not."""
    return point is not None or study.is_random or study.points == 1


def _summary(runs: Runs, case: int, point: int | None) -> dict[str, Any]:
    """How often a case changes the winners, and its means: at one point of the grid, or over all."""
    study = runs.study
    among = runs.of(case, point)
    solved = runs.proven(among)
    compared = runs.having("winners_change", among)
    share = runs.mean("winners_change", compared, 6)
    low, high = share_interval(share or 0, runs.independent(compared))
    row = {
        "case": study.cases[case].label,
        "against": runs.against(case),
        "runs": len(among),
        "unsolved": len(among) - len(solved),
        "compared": len(compared),
        "winners_change": share,
        "winners_change_low": low,
        "winners_change_high": high,
        "awards_change": runs.mean("awards_change", compared, 6),
    }
    for name in (*_MEANS, *optional_columns(study), *watched_columns(study)):
        row[name] = runs.mean(name, solved, 3 if "_mw" in name else 2)
    for name in asked_columns(study):
        row[name] = runs.mean(name, solved, 6)
    for unit in study.watch:
        chance = _share_above_zero(runs.values(f"{unit}_mw", solved))
        row[f"{unit}_chance"] = chance if _has_chances(study, point) else None
    return row


def _share_above_zero(values: list[float]) -> float | None:
    if not values:
        return None
    above = [value for value in values if value > 0]
    return round(len(above) / len(values), 6)


def _percentiles(runs: Runs, case: int) -> Rows:
    """Over all a case's runs, and then over those in which the winners change."""
    every = runs.of(case)
    changed = [run for run in every if runs.numbers["winners_change"][run] == 1]
    rows = []
    for measure in (*_COSTS, *CHANGES):
        rows += _under({"measure": measure, "among": "all"}, _ranks(runs, measure, every))
    for measure in CHANGES:
        rows += _under({"measure": measure, "among": "changed"}, _ranks(runs, measure, changed))
    return rows


def _ranks(runs: Runs, measure: str, among: Sequence[int]) -> Rows:
    ordered = sorted(runs.values(measure, among))
    if not ordered:
        return []
    draws = runs.independent(runs.having(measure, among))
    rows = []
    for rank in PERCENTILES:
        low, high = percentile_interval(ordered, rank / 100, draws)
        rows.append({"percentile": rank, "value": percentile(ordered, rank / 100), "low": low, "high": high})
    return rows


def _chances(runs: Runs, case: int, point: int | None) -> Rows:
    """How often each unit wins under a case: at one point of the grid, or over all."""
    study = runs.study
    tally = runs.tallies[point, case]
    points_pooled = study.points if point is None else 1
    rows = []
    for unit, offered in sorted(tally.offers.items()):
        chance = tally.wins[unit] / offered
        draws = ceil(offered / points_pooled) if study.is_random else 0
        low, high = share_interval(chance, draws)
        rows.append(
            {
                "unit": unit,
                "offered": offered,
                "won": tally.wins[unit],
                "chance": round(chance, 6) if _has_chances(study, point) else None,
                "low": low,
                "high": high,
                "mean_mw": round(tally.kw[unit] / offered / KW_PER_MW, 3),
            }
        )
    return rows


def _earnings(runs: Runs, subject: Subject, among: range) -> dict[str, list[float]]:
    """What a subject earns in each of these runs that was proven, by figure. Sterling is at that run's own rate."""
    solved = runs.having(f"{subject.prefix}_mw", among)
    if not solved:
        return {}
    earnings = {figure: runs.values(f"{subject.prefix}_{figure}", solved) for figure in EARNINGS}
    if subject.is_sterling:
        rates = [runs.gbp_per_eur[runs.trial_of(run)] for run in solved]
        for figure in EARNED_MONEY:
            amounts = zip(earnings[figure], rates, strict=True)
            earnings[f"{figure}_gbp"] = [round(amount * rate, 2) for amount, rate in amounts]
    return earnings


def _watched(runs: Runs, watched: Sequence[Subject], among: range) -> Rows:
    """Each subject's mean earnings. With draws, also its chance of winning and its 5th and 95th percentiles."""
    is_random = runs.study.is_random
    rows = []
    for subject in watched:
        earnings = _earnings(runs, subject, among)
        if not earnings:
            continue

        chance = _share_above_zero(earnings["mw"]) if is_random else None
        low, high = share_interval(chance or 0, len(earnings["mw"]) if is_random else 0)
        row = {"participant": subject.participant, "unit": subject.unit, "chance": chance, "low": low, "high": high}
        for figure, values in earnings.items():
            row[figure] = round(fsum(values) / len(values), 3 if figure == "mw" else 2)
            ordered = sorted(values)
            for rank in (5, 95):
                row[f"{figure}_p{rank}"] = percentile(ordered, rank / 100) if is_random else None
        rows.append(row)
    return rows


def _spreads(runs: Runs, watched: Sequence[Subject], among: range) -> Rows:
    """The mean and percentiles of the auction's figures, and then of each subject's."""
    rows: Rows = []
    for measure in (*_MEANS, *optional_columns(runs.study), *asked_columns(runs.study)):
        values = runs.values(measure, among)
        if values:
            rows.append({"participant": None, "unit": None, "measure": measure, **spread(values)})
    for subject in watched:
        for figure, values in _earnings(runs, subject, among).items():
            rows.append({"participant": subject.participant, "unit": subject.unit, "measure": figure, **spread(values)})
    return rows
