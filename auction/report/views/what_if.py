"""An edited auction against its starting point, in few enough parts to redraw at each edit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from auction.domain.columns import Column, Measure
from auction.domain.money import KW_PER_MW, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.words import count, listed, millions
from auction.report.charts import stacks
from auction.report.view import KeyFigure, Table, View
from auction.report.views import clear
from auction.report.views.shared import columns as common
from auction.report.views.shared import story

_CHANGES = (common.CLEARED_MW.change()._replace(summed=True), common.ANNUAL_PAYMENT.change()._replace(summed=True))
_UNITS = (
    common.UNIT, *_CHANGES, Column("before_mw", "Cleared at the start", Measure.MW),
    Column("cleared_mw", "Cleared now", Measure.MW), common.PARTICIPANT, common.AREA,
)  # fmt: skip


def view(before: Result, after: Result) -> View:
    scenario, units = after.scenario, [] if after is before else _unit_rows(before, after)
    lead = story.price(after) if after is before else _consumers(before, after)
    constraints, broken = story.constraints(after), story.violations(after)
    moved = [row for row in units if row["cleared_mw_change"]]
    return View(
        subject="What if",
        title=story.title(scenario),
        notices=story.notices(scenario),
        answer=[
            f"{constraints} {lead}" if broken else lead,
            *([] if after is before else [_winners(moved), story.price(after)]),
            story.winners(after),
            "" if broken else constraints,
            story.proof(after),
        ],
        figures=_figures(after),
        flags=story.flags(after),
        details=[
            *([stacks.offer_stack(after)] if after.outcome else []),
            Table(
                "units", "Who gains and who loses", units, _UNITS, "Against the starting point. Changed awards first."
            ),
            Table("participants", "By participant", _participant_rows(units), (common.PARTICIPANT, *_CHANGES)),
            replace(clear.areas(after, after._constraint_rows()), caption=clear.NET),
        ],
        basis=[],
        warnings=[f"Input: {warning}" for warning in scenario.warnings if warning not in before.scenario.warnings],
    )


def changes(figures: Sequence[KeyFigure], before: Result) -> Iterator[tuple[KeyFigure, str]]:
    """Each figure, with its change from the starting point in words."""
    was = {figure.label: figure.value or 0 for figure in _figures(before)}
    for figure in figures:
        change = round((figure.value or 0) - was.get(figure.label, 0), 0 if figure.measure.currency else 3)
        yield figure, figure._replace(value=change, signed=True).text.removesuffix("/MW/year") if change else ""


def _figures(result: Result) -> list[KeyFigure]:
    return [
        KeyFigure("Clearing price", result.clearing_price, Measure.CAPACITY_PRICE),
        KeyFigure("First-year payment", result.annual_payment, Measure.MONEY),
        KeyFigure("Payment over all years", result.contract_payment, Measure.MONEY),
        KeyFigure("Cleared", result.cleared_mw, Measure.MW),
        *clear.alarms(result),
    ]


def _consumers(before: Result, after: Result) -> str:
    first, whole = (
        f"{millions(abs(change))} {'more' if change > 0 else 'less'}" if change else "the same"
        for change in map(
            round, (after.annual_payment - before.annual_payment, after.contract_payment - before.contract_payment)
        )
    )
    return f"With your changes, consumers pay {first} in the first year, and {whole} over this auction's contracts."


def _winners(moved: Rows) -> str:
    sides = (
        ([row["unit"] for row in moved if row["cleared_mw_change"] * sign > 0], way)
        for sign, way in ((1, "more"), (-1, "less"))
    )
    said = [
        f"{listed(names, 3) if len(names) <= 3 else count(len(names), 'unit')} clear{'s' * (len(names) == 1)} {way}"
        for names, way in sides
        if names
    ]
    return f"{'; '.join(said) or 'No unit clears more or less'}. Every other offer is held as it was."


def _unit_rows(before: Result, after: Result) -> Rows:
    (was_kw, was_paid), (kw, paid) = _by_unit(before), _by_unit(after)
    rows: Rows = [
        {
            "unit": name,
            "participant": unit.participant,
            "area": unit.area,
            "before_mw": mw(was_kw[name]),
            "cleared_mw": mw(kw[name]),
            "cleared_mw_change": mw(kw[name] - was_kw[name]),
            "annual_payment_change": change,
        }
        for name, unit in before.scenario.units.items()
        if (change := round(paid.get(name, 0) - was_paid.get(name, 0), 2)) or kw[name] != was_kw[name]
    ]
    return sorted(rows, key=lambda row: (not row["cleared_mw_change"], -abs(row["annual_payment_change"])))


def _by_unit(result: Result) -> tuple[Counter[str], dict[str, float]]:
    """Each unit's kW and first-year payment. Floats hold a unit's payment to well within a cent, and are quick."""
    kw: Counter[str] = Counter()
    paid: dict[str, float] = {}
    for award in result.outcome:
        if award.kw:
            kw[name := award.pair.unit.name] += award.kw
            price = award.paid_price
            paid[name] = paid.get(name, 0) + price.numerator * award.kw / (price.denominator * KW_PER_MW)
    return kw, paid


def _participant_rows(units: Rows) -> Rows:
    """None, unless the auction names its participants."""
    totals: dict[str, dict[str, float]] = {}
    for row in units if any(row["participant"] for row in units) else ():
        total = totals.setdefault(row["participant"] or row["unit"], {column.name: 0 for column in _CHANGES})
        for key in total:
            total[key] = round(total[key] + row[key], 3)
    rows: Rows = [{"participant": name, **total} for name, total in totals.items()]
    return sorted(rows, key=lambda row: -row["annual_payment_change"])
