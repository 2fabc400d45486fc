"""An edited auction against its starting point, in few enough parts to redraw at each edit."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.money import KW_PER_MW, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result, constraint_rows
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, money
from auction.report.charts import stacks
from auction.report.view import Detail, KeyFigure, Table, View
from auction.report.views import clear
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_assumptions
from auction.study.compare.findings import ShortfallDiffers
from auction.study.compare.outcomes import compare_outcomes
from auction.study.explain.records import ExplainedPair, ExplainedUnit
from auction.study.sensitivity.findings import PayHolds, SignUntold, VariantsUnfinished

_OF_COST = (ShortfallDiffers, PayHolds, SignUntold, VariantsUnfinished)
_MOST_RANGES = 4
_CHANGES = (common.CLEARED_MW.change()._replace(summed=True), common.ANNUAL_PAYMENT.change()._replace(summed=True))
_UNITS = (
    common.UNIT,
    *_CHANGES,
    Column("before_mw", "Cleared at the start", Measure.MW),
    Column("cleared_mw", "Cleared now", Measure.MW),
    common.PARTICIPANT,
    common.AREA,
)


def view(before: Result, after: Result) -> View:
    """The report of an edited auction's result against the starting one. With no edits, they are the same object."""
    scenario = after.scenario
    units = [] if after is before else _unit_rows(before, after)
    new_warnings = [warning for warning in scenario.warnings if warning not in before.scenario.warnings]
    return View(
        subject="What if",
        title=story.title(scenario),
        notices=story.notices(scenario),
        answer=_answer(before, after, units),
        figures=[figure for figure, _ in changes(before, after)],
        flags=story.flags(after),
        details=_details(after, units),
        basis=[],
        assumptions=auction_assumptions(scenario),
        warnings=[f"Input: {warning}" for warning in new_warnings],
    )


def changes(before: Result, after: Result) -> list[tuple[KeyFigure, str]]:
    """The key figures of `after`, each with its change from `before` in words."""
    figures = []
    for figure, earlier in zip(_figures(after), _figures(before), strict=True):
        figures.append((figure, _change(figure, earlier.value or 0)))

    earlier_mw = {(broken.area, broken.is_shortfall): broken.mw for broken in story.violations(before)}
    for broken in clear.alarming(after):
        figure = clear.alarm(broken)
        figures.append((figure, _change(figure, earlier_mw.get((broken.area, broken.is_shortfall), 0))))
    return figures


def wins(explained: ExplainedUnit, pair: ExplainedPair, scenario: Scenario) -> str:
    """The prices at which a pair wins, in its unit's currency, and where the search stopped if a neighbour stopped it.

    Args:
        explained: the unit.
        pair: one of its pairs.
        scenario: the auction, for its exchange rate.
    """
    unit = explained.unit

    def span(first: int, last: int) -> str:
        # Rounded inwards, so that each price that is named lies within the range in euro.
        low = ceil(scenario.local_price(unit, Fraction(first)))
        high = floor(scenario.local_price(unit, Fraction(last)))
        if low >= high:
            return f"at {money(scenario.local_price(unit, Fraction(first)), unit.currency)}"
        return f"from {money(low, unit.currency)} to {money(high, unit.currency)}"

    ranges = listed([span(first, last) for first, last in pair.winning], _MOST_RANGES) or "at no price"
    if len(explained.pairs) == 1:
        return f"It wins {ranges}."
    searched = span(pair.searched_from, pair.searched_to)
    return f"It wins {ranges}, among the prices that keep it pair {pair.award.number}: those {searched}."


def _change(figure: KeyFigure, earlier: float) -> str:
    """How far a figure has moved, with its sign. Empty if it has not."""
    places = 0 if figure.measure.currency else 3
    change = round((figure.value or 0) - earlier, places)
    if not change:
        return ""
    if figure.measure is Measure.CAPACITY_PRICE:
        return money(change, signed=True)  # its unit stands beside the figure already
    return figure._replace(value=change, signed=True).text


def _figures(result: Result) -> list[KeyFigure]:
    return [
        KeyFigure("Clearing price", result.clearing_price, Measure.CAPACITY_PRICE),
        KeyFigure("First-year payment", result.annual_payment, Measure.MONEY),
        KeyFigure("Cleared", result.cleared_mw, Measure.MW),
    ]


def _answer(before: Result, after: Result, units: Rows) -> list[str]:
    lines = []
    if after is not before:
        lines.append(_winners(units))
    lines += [story.price(after), story.winners(after)]

    constraints = story.constraints(after)
    if story.violations(after):
        lines[0] = f"{constraints} {lines[0]}"  # a broken constraint comes first
    else:
        lines.append(constraints)
    lines.append(story.proof(after))
    return lines


def _details(after: Result, units: Rows) -> list[Detail]:
    details: list[Detail] = []
    if after.outcome:
        details.append(stacks.offer_stack(after))
    caption = "Against the starting point. Changed awards first."
    details.append(Table("units", "Who gains and who loses", units, _UNITS, caption=caption))
    details.append(Table("participants", "By participant", _participant_rows(units), (common.PARTICIPANT, *_CHANGES)))
    details.append(replace(clear.areas(after, constraint_rows(after)), caption=clear.NET))
    return details


def consumers(before: Result, after: Result) -> list[str]:
    """What `compare` says that consumers pay, and whether that holds. It takes a dozen clearings, so it comes apart."""
    conclusions = compare_outcomes(before, after).conclusions
    return [finding.sentence() for finding in conclusions if isinstance(finding, _OF_COST)]


def _winners(units: Rows) -> str:
    gainers = [row["unit"] for row in units if row["cleared_mw_change"] > 0]
    losers = [row["unit"] for row in units if row["cleared_mw_change"] < 0]
    clauses = []
    if gainers:
        clauses.append(f"{_who_clears(gainers)} more")
    if losers:
        clauses.append(f"{_who_clears(losers)} less")
    moves = "; ".join(clauses) or "No unit clears more or less"
    return f"{moves}. Every other offer is held as it was."


def _who_clears(names: list[str]) -> str:
    if len(names) == 1:
        return f"{names[0]} clears"
    if len(names) <= 3:
        return f"{listed(names, 3)} clear"
    return f"{count(len(names), 'unit')} clear"


def _unit_rows(before: Result, after: Result) -> Rows:
    """The units whose MW or payment changed: first those whose MW did, and then by the size of the change."""
    kw_before, paid_before = _by_unit(before)
    kw_after, paid_after = _by_unit(after)
    rows = []
    for name, unit in before.scenario.units.items():
        kw_change = kw_after[name] - kw_before[name]
        payment_change = round(paid_after.get(name, 0) - paid_before.get(name, 0), 2)
        if not kw_change and not payment_change:
            continue
        row: dict[str, Any] = {
            "unit": name,
            "participant": unit.participant,
            "area": unit.area,
            "before_mw": mw(kw_before[name]),
            "cleared_mw": mw(kw_after[name]),
            "cleared_mw_change": mw(kw_change),
            "annual_payment_change": payment_change,
        }
        rows.append(row)
    return sorted(rows, key=lambda row: (row["cleared_mw_change"] == 0, -abs(row["annual_payment_change"])))


def _by_unit(result: Result) -> tuple[Counter[str], dict[str, float]]:
    """Each unit's kW and first-year payment. Floats hold a unit's payment to well within a cent, and are quick."""
    kw: Counter[str] = Counter()
    paid: dict[str, float] = {}
    for award in result.outcome:
        if not award.kw:
            continue
        name = award.pair.unit.name
        price = award.paid_price
        payment = price.numerator * award.kw / (price.denominator * KW_PER_MW)
        kw[name] += award.kw
        paid[name] = paid.get(name, 0) + payment
    return kw, paid


def _participant_rows(units: Rows) -> Rows:
    """The units' changes added up by participant, greatest gain first. Empty if none has a participant."""
    if not any(row["participant"] for row in units):
        return []
    totals: dict[str, dict[str, Any]] = {}
    for row in units:
        name = row["participant"] or row["unit"]
        total = totals.setdefault(name, {"participant": name, "cleared_mw_change": 0, "annual_payment_change": 0})
        for column in _CHANGES:
            total[column.name] = round(total[column.name] + row[column.name], 3)
    return sorted(totals.values(), key=lambda row: -row["annual_payment_change"])
