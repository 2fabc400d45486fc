"""The report of one clearing."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import Any

from auction.domain.awards import Award
from auction.domain.columns import Column, Measure
from auction.domain.money import euro, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.words import count, megawatts, millions
from auction.report.charts import plots, stacks
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_basis
from auction.report.views.shared.story import Fate
from auction.study.explain.causes import Causes

NET = "Quantities are net of earlier awards, and an area's MW include those of the areas inside it."
_MOST_PAIRS, _MOST_AREAS, _MOST_ALARMS = 6, 6, 3
_SPARE = ("paid_gbp", "participant", "ground", "paid_price", "tier", "offered_mw", "area")
_WHY = Column("why", "Why, in full")
_AWARDS = (
    common.UNIT, common.PAIR, common.AREA, common.OFFERED_MW._replace(summed=True),
    common.CLEARED_MW._replace(summed=True), common.OFFER_PRICE, Column("assumed", "Price assumed"),
    common.PAID_PRICE, common.YEARS, common.TIER, common.REASON,
    common.GROUND, common.PARTICIPANT, Column("paid_gbp", "Paid", Measure.STERLING_PRICE),
)  # fmt: skip
_MORE_OF_AWARDS = (
    Column("currency", "Currency"), Column("paid_price_local", "Paid, in its own currency", Measure.LOCAL_PRICE),
    Column("flexible", "May clear in part"), Column("kind", "Kind"), common.TECHNOLOGY,
)  # fmt: skip
_AREAS = (
    common.AREA, Column("parent", "Inside"), common.REQUIRED_MW, Column("maximum_mw", "Maximum", Measure.MW),
    common.CLEARED_MW, common.SHORTFALL_MW, common.EXCESS_MW,
)  # fmt: skip
_FLAGS = (Column("kind", "Kind"), Column("message", "Message"), common.UNIT, common.AREA)
_COMMITMENTS = (
    common.YEAR,
    Column("in_merit_mw", "In merit", Measure.MW),
    Column("in_merit_payment", "Payment in merit", Measure.MONEY),
    Column("out_of_merit_mw", "Out of merit", Measure.MW),
    Column("out_of_merit_payment", "Payment out of merit", Measure.MONEY),
)


def view(result: Result) -> View:
    scenario, tables, groups = result.scenario, result.tables(), story.by_fate(result)
    broken, causes = story.violations(result), Causes(result)
    price, constraints = f"{story.price(result)} {story.winners(result)}", story.constraints(result)
    awards, small = partial(_awards, result, tables["awards"], causes), len(result.outcome) <= 2 * _MOST_PAIRS
    return View(
        subject="Capacity auction result",
        title=story.title(scenario),
        notices=story.notices(scenario),
        answer=[
            *([f"{constraints} {price}"] if broken else [price, constraints]),
            _merit(groups[Fate.OUT_OF_MERIT]),
            story.proof(result),
            result.evidence,
        ],
        figures=[
            *alarms(result),
            KeyFigure("Clearing price", result.clearing_price, Measure.CAPACITY_PRICE),
            KeyFigure("Cleared", result.cleared_mw, Measure.MW),
            KeyFigure("Cleared out of merit", story.cleared_mw(groups[Fate.OUT_OF_MERIT]), Measure.MW),
            KeyFigure("First-year payment", result.annual_payment, Measure.MONEY),
            KeyFigure("Payment over all years", result.contract_payment, Measure.MONEY),
            KeyFigure("Net Social Welfare a year", result.welfare, Measure.MONEY),
            *[KeyFigure("Violation cost", result.violation_cost, Measure.MONEY)] * bool(result.violation_cost),
        ],
        flags=story.flags(result),
        details=[
            lambda: [stacks.offer_stack(result)] if result.outcome else [],
            areas(result, tables["constraints"]),
            lambda: stacks.area_stacks(result),
            awards() if small else _surprises(result, tables["awards"], groups, causes),
            lambda: _commitments(groups),
            *([] if small else [awards]),
            Table("flags", "Flags", tables["flags"], _FLAGS, shown=()),
        ],
        basis=auction_basis(scenario, result.run),
        inputs=scenario,
        warnings=[f"Input: {warning}" for warning in scenario.warnings],
    )


def alarms(result: Result) -> list[KeyFigure]:
    return [
        KeyFigure(f"{what} in {area}", by, Measure.MW, alarming=True)
        for area, *both in story.violations(result)
        for what, by in zip(("Shortfall", "Excess"), both, strict=True)
        if by
    ][:_MOST_ALARMS]


def _merit(above: list[Award]) -> str:
    if not above:
        return "Nothing cleared above the clearing price."
    longest = max(award.pair.years for award in above)
    years = f", for up to {longest} years" if longest > 1 else ""
    return f"{count(len(above), 'pair')} cleared above the clearing price: {megawatts(story.cleared_mw(above))}{years}."


def areas(result: Result, rows: Rows) -> Table:
    many = len(result.scenario.areas) > stacks.MOST_AREAS
    chosen = f" Charts follow for {stacks.MOST_AREAS} areas, the broken constraints first." if many else ""
    caption = f"{NET} Each area's chart is coloured as the one above.{chosen} {story.tiers(result.scenario.rules)}"
    brief = sorted(rows, key=lambda row: not (row["shortfall_mw"] or row["excess_mw"]))[:_MOST_AREAS]
    return Table("constraints", "Locational constraints", rows, _AREAS, caption, brief=brief, spare=["parent"])


def _awards(result: Result, rows: Rows, causes: Causes) -> Table:
    caption = "Every pair: those that cleared, dearest first, then the rest, cheapest first."
    told = _told(zip(result.outcome, rows, strict=True), causes)
    columns, shown = (*_AWARDS, *_MORE_OF_AWARDS, _WHY), [column.name for column in _AWARDS]
    return Table("awards", "Awards", told, columns, caption, shown, spare=_SPARE, sentence="why")


def _surprises(result: Result, rows: Rows, groups: dict[Fate, list[Award]], causes: Causes) -> Table:
    """A few pairs of a large auction, ahead of the long table that holds them all."""
    chosen = set(map(id, _notable(groups, causes)))
    told = _told((both for both in zip(result.outcome, rows, strict=True) if id(both[0]) in chosen), causes)
    title = "Pairs that price alone does not explain"
    columns = [one._replace(summed=False) for one in _AWARDS[:11] if one is not common.PAID_PRICE]
    caption = "The largest of each kind. The table of awards has a sentence for every such pair."
    return Table("", title, told, columns, caption, spare=_SPARE, sentence="why")


def _notable(groups: dict[Fate, list[Award]], causes: Causes) -> list[Award]:
    """One of each reason before a second of any. First those in the areas that took pairs above the price."""
    called = {award.pair.unit.area for award in groups[Fate.OUT_OF_MERIT]}
    by_reason: dict[str, list[Award]] = {}
    for fate in (Fate.OUT_OF_MERIT, Fate.TOO_DEAR, Fate.PASSED_OVER, Fate.IN_MERIT):
        for award in sorted(groups[fate], key=lambda a: (a.pair.unit.area not in called, -(a.kw or a.pair.kw))):
            if award.reason not in ("out-of-merit", "behind-own-pair") and causes.surprises(award):
                by_reason.setdefault(award.reason, []).append(award)
    return [award for turn in zip_longest(*by_reason.values()) for award in turn if award][:_MOST_PAIRS]


def _told(awards: Iterable[tuple[Award, dict[str, Any]]], causes: Causes) -> Rows:
    rows = [
        row
        | {
            "paid_gbp": row["paid_price_local"] if award.kw and row["currency"] == "GBP" else None,
            "why": causes.why(award).sentence if causes.surprises(award) else None,
        }
        for award, row in awards
    ]
    return sorted(rows, key=lambda row: (not row["cleared_mw"], row["offer_price"] * (-1 if row["cleared_mw"] else 1)))


def _commitments(groups: dict[Fate, list[Award]]) -> list[Chart | Table]:
    won = {"in_merit": groups[Fate.IN_MERIT], "out_of_merit": groups[Fate.OUT_OF_MERIT]}
    years = range(1, max((award.pair.years for awards in won.values() for award in awards), default=0) + 1)
    rows: Rows = [{"year": year} for year in years]
    for name, awards in won.items():
        for row in rows:
            running = [award for award in awards if award.pair.years >= row["year"]]
            row[f"{name}_mw"] = mw(sum(award.kw for award in running))
            row[f"{name}_payment"] = euro(sum((award.annual_payment for award in running), Fraction(0)))
    if len(rows) < 2:
        return [Table("commitments", "Commitments by year", rows, _COMMITMENTS)]
    divisor, unit = plots.euro_scale([row[f"{name}_payment"] for name in won for row in rows])
    traces = [
        plots.bars(
            each.value,
            years,
            [row[f"{name}_payment"] / divisor for row in rows],
            stacks.FILLS[each],
            [
                plots.hover(
                    f"Year {row['year']}", f"{millions(row[f'{name}_payment'])}, {megawatts(row[f'{name}_mw'])}"
                )
                for row in rows
            ],
        )
        for name, each in zip(won, (Fate.IN_MERIT, Fate.OUT_OF_MERIT), strict=True)
    ]
    plot = plots.plot(
        traces,
        plots.axis("Contract year", dtick=1, showgrid=False),
        plots.axis(f"Payment, {unit}"),
        300,
        barmode="stack",
    )
    caption = "What this auction commits consumers to, undiscounted. Later auctions buy the rest of each later year."
    return [Chart("commitments", "Commitments by year", plot, caption), Table("commitments", "", rows, _COMMITMENTS)]
