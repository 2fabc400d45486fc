"""Set outcomes side by side: as a whole, unit by unit, and by group."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from auction.domain.awards import Award
from auction.domain.money import Money, euro, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.rules import READINGS
from auction.study.compare.records import (
    AreaShortfall,
    CaseDifference,
    ChangedUnit,
    Changes,
    ComparedCase,
    Contrast,
    UnitChange,
)
from auction.study.costs import Costs, Outlook, cleared_by_unit, gainers_and_losers, like_for_like
from auction.study.delivery import ExpectedShortfall

_GROUPINGS: dict[str, Callable[[Award], str]] = {
    "participant": lambda award: award.pair.unit.participant,
    "technology": lambda award: award.pair.unit.technology,
    "area": lambda award: award.pair.unit.area or "",
    "years": lambda award: str(award.pair.years),
}


class _AwardTotal(NamedTuple):
    """What some awards come to."""

    kw: int = 0
    annual: Money = Fraction(0)
    contract: Money = Fraction(0)


def difference_of(case: ComparedCase, baseline: ComparedCase, outlook: Outlook) -> CaseDifference:
    """How a case differs from its baseline.

    Args:
        case: the case that is measured.
        baseline: the one that it is measured against.
        outlook: the assumptions behind present values.
    """
    by_reading: dict[str, Contrast] = {}
    if case.by_reading and case.result.scenario.reading == baseline.result.scenario.reading:
        for reading in READINGS:
            before, after = like_for_like([baseline.by_reading[reading], case.by_reading[reading]], outlook)
            by_reading[reading] = _contrast(before, after)

    break_even_price, cheaper = case.costs.break_even(baseline.costs)
    return CaseDifference(
        case=case.label,
        against=baseline.label,
        same_offers=case.result.scenario.pairs == baseline.result.scenario.pairs,
        contrast=_contrast(baseline.costs, case.costs),
        units=_changed_units(baseline.result, case.result),
        shortfalls=_changed_shortfalls(baseline.result, case.result),
        break_even_price=break_even_price,
        cheaper=cheaper,
        by_reading=by_reading,
        expected_shortfall=_expected_shortfall(case, baseline),
    )


def _expected_shortfall(case: ComparedCase, baseline: ComparedCase) -> ExpectedShortfall | None:
    after = case.costs.expected_shortfall_mw
    before = baseline.costs.expected_shortfall_mw
    if after is None or before is None:
        return None
    return ExpectedShortfall(case=case.label, expected=after, against=baseline.label, baseline=before)


def group_rows(cases: Sequence[ComparedCase]) -> Rows:
    """The MW and pay of these cases by participant, technology, area and duration, with their changes."""
    rows: Rows = []
    for grouping, group_of in _GROUPINGS.items():
        totals_by_case = [_totals(case.result, group_of) for case in cases]
        names = {group for totals in totals_by_case for group in totals}
        if not any(names):  # as when no offer names its participant
            continue
        groups = sorted(names, key=int if grouping == "years" else str)

        for case, totals in zip(cases, totals_by_case, strict=True):
            for group in groups:
                before = None if case.against is None else totals_by_case[case.against][group]
                figures = _group_figures(before, totals[group])
                rows.append({"case": case.label, "by": grouping, "group": group or "(none)", **figures})
    return rows


def _group_figures(before: _AwardTotal | None, after: _AwardTotal) -> dict[str, Any]:
    return {
        "cleared_mw": mw(after.kw),
        "annual_payment": euro(after.annual),
        "contract_payment": euro(after.contract),
        "cleared_mw_change": None if before is None else mw(after.kw - before.kw),
        "annual_payment_change": None if before is None else euro(after.annual - before.annual),
        "contract_payment_change": None if before is None else euro(after.contract - before.contract),
    }


def _contrast(before: Costs, after: Costs) -> Contrast:
    gainers, losers = gainers_and_losers(cleared_by_unit(before.result), cleared_by_unit(after.result))
    return Contrast(gainers, losers, Changes(**after.changes(before)))


def _totals(result: Result, group_of: Callable[[Award], str]) -> defaultdict[str, _AwardTotal]:
    """What each group wins. One that wins nothing reads as zeros."""
    totals: defaultdict[str, _AwardTotal] = defaultdict(_AwardTotal)
    for award in result.outcome:
        if not award.kw:
            continue
        group = group_of(award)
        payment = award.annual_payment
        so_far = totals[group]
        totals[group] = _AwardTotal(
            kw=so_far.kw + award.kw,
            annual=so_far.annual + payment,
            contract=so_far.contract + payment * award.pair.years,
        )
    return totals


def _changed_units(earlier: Result, later: Result) -> list[ChangedUnit]:
    """The units whose MW or pay differs, the largest change first."""
    earlier_totals = _totals(earlier, _unit_name)
    later_totals = _totals(later, _unit_name)
    years = _longest_contracts(earlier) | _longest_contracts(later)

    changed = []
    for name, unit in (earlier.scenario.units | later.scenario.units).items():
        before = earlier_totals[name]
        after = later_totals[name]
        if before == after:
            continue
        changed.append(
            ChangedUnit(
                unit=name,
                participant=unit.participant,
                technology=unit.technology,
                area=unit.area,
                years=years[name],
                change=_kind_of_change(before.kw, after.kw),
                mw_before=mw(before.kw),
                mw_after=mw(after.kw),
                mw_change=mw(after.kw - before.kw),
                annual_payment_change=euro(after.annual - before.annual),
                contract_payment_change=euro(after.contract - before.contract),
            )
        )
    return sorted(changed, key=lambda row: (-abs(row.mw_change), -abs(row.annual_payment_change), row.unit))


def _changed_shortfalls(earlier: Result, later: Result) -> list[AreaShortfall]:
    """The areas whose shortfall differs, the largest change first."""
    before = _shortfalls(earlier)
    after = _shortfalls(later)
    changed = []
    for area in before | after:
        shortfall = AreaShortfall(area, mw(before.get(area, 0)), mw(after.get(area, 0)))
        if shortfall.mw_before != shortfall.mw_after:
            changed.append(shortfall)
    return sorted(changed, key=lambda shortfall: -abs(shortfall.mw_after - shortfall.mw_before))


def _shortfalls(result: Result) -> dict[str, int]:
    return {area.name: area.shortfall_kw(result.totals.area_kw[area.name]) for area in result.scenario.areas}


def _unit_name(award: Award) -> str:
    return award.pair.unit.name


def _longest_contracts(result: Result) -> dict[str, int]:
    """The years of each winning unit's longest contract."""
    years: dict[str, int] = {}
    for award in result.outcome:
        if award.kw:
            unit = award.pair.unit.name
            years[unit] = max(years.get(unit, 0), award.pair.years)
    return years


def _kind_of_change(kw_before: int, kw_after: int) -> UnitChange:
    if not kw_before:
        return "gains"
    if not kw_after:
        return "loses"
    if kw_after > kw_before:
        return "more"
    if kw_after < kw_before:
        return "less"
    return "terms"
