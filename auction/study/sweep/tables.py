"""What a sweep's runs show together. Only runs that were proven optimal count.

A chance or a percentile is over draws, at one point of the grid: the points are choices, and have no probabilities.
`summary`, `percentiles` and `units` pool the points with equal weight, as format 1 always has.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW
from auction.domain.reportable import Rows
from auction.study.draws.plan import Study, shown
from auction.study.statistics import PERCENTILES, percentile, percentile_interval, share_interval, spread
from auction.study.sweep.runs import Runs, Tally
from auction.study.sweep.trials import CHANGES, EARNINGS, total_of, watched_columns

_SPREAD = ("annual_payment", "annual_premium", "present_value", "out_of_merit_mw_years")
_MEANS = ("clearing_price", "cleared_mw", "shortfall_mw", *_SPREAD, *CHANGES)

Row = dict[str, Any]


class Subject(NamedTuple):
    """A watched unit, or all the units of a watched participant."""

    participant: str
    unit: str | None
    is_sterling: bool

    @property
    def prefix(self) -> str:
        return total_of(self.participant) if self.unit is None else self.unit


def subjects(study: Study) -> list[Subject]:
    known = study.base.units | {pair.unit.name: pair.unit for one in study.variations for pair in one.entrants}
    owner = {name: "" if study.family else known[name].participant for name in study.watch}  # each draw has its own
    units = [Subject(owner[name], name, known[name].currency == "GBP") for name in study.watch]
    totals = [
        Subject(name, None, study.family is None and all(one.is_sterling for one in units if one.participant == name))
        for name in study.participants
    ]
    return totals + units


def tables(runs: Runs) -> dict[str, Rows]:
    study, cases = runs.study, range(len(runs.study.cases))
    has_chances = study.is_random or study.points == 1
    return {
        "summary": [_summary(runs, case, runs.of(case), has_chances) for case in cases],
        "grid": [
            {name: shown(value) for name, value in study.point(point).items()}
            | _summary(runs, case, runs.of(case, point), True)
            for _, case, point in (runs.points() if study.grid_factors else ())
        ],
        "percentiles": [row for case in cases if has_chances for row in _percentiles(runs, case)],
        "units": [
            {"case": study.cases[case].label, **row}
            for case in cases
            for row in _chances(study, runs.tallies[None, case], study.points, has_chances)
        ],
        "chances": [
            cells | row
            for cells, case, point in (runs.points() if study.is_random and study.points > 1 else ())
            for row in _chances(study, runs.tallies[point, case], 1, True)
        ],
        "watched": [row for cells, case, at in runs.points() for row in _watched(runs, cells, runs.of(case, at))],
        "spreads": [
            row
            for cells, case, point in (runs.points() if study.is_random else ())
            for row in _spreads(runs, cells, runs.of(case, point))
        ],
    }


def _summary(runs: Runs, case: int, among: range, has_chances: bool) -> Row:
    study, solved, compared = runs.study, runs.having("welfare", among), runs.having("winners_change", among)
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
        **{name: runs.mean(name, solved, 3 if "_mw" in name else 2) for name in (*_MEANS, *watched_columns(study))},
        **{name: runs.mean(name, solved, 6) for name in runs.asked},
    }
    for unit in study.watch:
        row[f"{unit}_chance"] = _share_above_zero(runs.values(f"{unit}_mw", solved)) if has_chances else None
    return row


def _share_above_zero(values: list[float]) -> float | None:
    return round(sum(value > 0 for value in values) / len(values), 6) if values else None


def _percentiles(runs: Runs, case: int) -> Iterator[Row]:
    changed = [i for i in runs.of(case) if runs.numbers["winners_change"][i] == 1]
    for label, among, measures in (("all", runs.of(case), (*_SPREAD, *CHANGES)), ("changed", changed, CHANGES)):
        for measure in measures:
            ordered, independent = sorted(runs.values(measure, among)), runs.independent(runs.having(measure, among))
            for rank in PERCENTILES if ordered else ():
                low, high = percentile_interval(ordered, rank / 100, independent)
                yield {
                    "case": runs.study.cases[case].label,
                    "measure": measure,
                    "among": label,
                    "percentile": rank,
                    "value": percentile(ordered, rank / 100),
                    "low": low,
                    "high": high,
                }


def _chances(study: Study, tally: Tally, points: int, has_chances: bool) -> Iterator[Row]:
    for unit, offered in sorted(tally.offers.items()):
        chance = tally.wins[unit] / offered
        low, high = share_interval(chance, -(-offered // points) if study.is_random else 0)
        yield {
            "unit": unit,
            "offered": offered,
            "won": tally.wins[unit],
            "chance": round(chance, 6) if has_chances else None,
            "low": low,
            "high": high,
            "mean_mw": round(tally.kw[unit] / offered / KW_PER_MW, 3),
        }


def _earnings(runs: Runs, subject: Subject, among: range) -> dict[str, list[float]]:
    """What it earns in each run. Sterling is at that run's own rate."""
    solved = runs.having(f"{subject.prefix}_mw", among)
    found = {what: runs.values(f"{subject.prefix}_{what}", solved) for what in EARNINGS}
    rates = [runs.rates[i // len(runs.study.cases)] for i in solved]
    for what in EARNINGS[1:] if subject.is_sterling else ():
        found[f"{what}_gbp"] = [round(amount * rate, 2) for amount, rate in zip(found[what], rates, strict=True)]
    return found if solved else {}


def _watched(runs: Runs, cells: Row, among: range) -> Iterator[Row]:
    is_random = runs.study.is_random
    for subject in subjects(runs.study):
        if earned := _earnings(runs, subject, among):
            chance = _share_above_zero(earned["mw"]) if is_random else None
            low, high = share_interval(chance or 0, len(earned["mw"]) * is_random)
            row = {**cells, "participant": subject.participant, "unit": subject.unit}
            row |= {"chance": chance, "low": low, "high": high}
            for what, values in earned.items():
                row[what] = round(fsum(values) / len(values), 3 if what == "mw" else 2)
                row |= {f"{what}_p{n}": percentile(sorted(values), n / 100) if is_random else None for n in (5, 95)}
            yield row


def _spreads(runs: Runs, cells: Row, among: range) -> Iterator[Row]:
    for measure in (*_MEANS, *runs.asked):
        if values := runs.values(measure, among):
            yield {**cells, "participant": None, "unit": None, "measure": measure, **spread(values)}
    for subject in subjects(runs.study):
        for what, values in _earnings(runs, subject, among).items():
            yield {**cells, "participant": subject.participant, "unit": subject.unit, "measure": what, **spread(values)}
