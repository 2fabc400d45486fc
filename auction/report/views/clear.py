"""The report of one clearing."""

from __future__ import annotations

from fractions import Fraction

from auction.domain.awards import REASONS, Award
from auction.domain.money import euro, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.domain.words import count, megawatts, millions
from auction.report.charts import plots, stacks
from auction.report.columns import Measure
from auction.report.outline import Chart, KeyFigure, Outline, Table
from auction.report.views import story
from auction.report.views.basis import auction_basis
from auction.report.views.story import Fate

_AWARD_COLUMNS = (
    "unit", "pair", "area", "offered_mw", "cleared_mw", "offer_price", "paid_price", "years", "tier", "reason",
    "ground", "participant", "paid_gbp",
)  # fmt: skip


def outline(result: Result) -> Outline:
    scenario, tables, groups = result.scenario, result.tables(), story.by_fate(result)
    return Outline(
        subject="Capacity auction result",
        title=story.title(scenario),
        notices=story.notices(scenario),
        answer=[
            f"{story.price(result)} {story.winners(result)}",
            story.constraints(result),
            _merit(groups[Fate.OUT_OF_MERIT]),
            story.proof(result),
        ],
        figures=[
            KeyFigure("Clearing price", result.clearing_price, Measure.CAPACITY_PRICE),
            KeyFigure("Cleared", result.cleared_mw, Measure.MW),
            KeyFigure("Cleared out of merit", story.cleared_mw(groups[Fate.OUT_OF_MERIT]), Measure.MW),
            KeyFigure("First-year payment", result.annual_payment, Measure.MONEY),
            KeyFigure("Payment over all years", result.contract_payment, Measure.MONEY),
            KeyFigure("Net Social Welfare a year", result.welfare, Measure.MONEY),
            *[KeyFigure("Violation cost", result.violation_cost, Measure.MONEY)] * bool(result.violation_cost),
        ],
        flags=[*story.flags(result), *(f"Input: {warning}" for warning in scenario.warnings)],
        details=[
            *([stacks.offer_stack(result)] if result.outcome else []),
            Table("constraints", "Locational constraints", tables["constraints"], _areas_caption(result)),
            *stacks.area_stacks(result),
            *_commitments(groups),
            _awards(tables["awards"]),
        ],
        basis=auction_basis(scenario, result.run),
        inputs=scenario,
    )


def _merit(above: list[Award]) -> str:
    if not above:
        return "Nothing cleared above the clearing price."
    longest = max(award.pair.years for award in above)
    years = f", for up to {longest} years" if longest > 1 else ""
    return f"{count(len(above), 'pair')} cleared above the clearing price: {megawatts(story.cleared_mw(above))}{years}."


def _areas_caption(result: Result) -> str:
    many = len(result.scenario.areas) > stacks.MOST_AREAS
    chosen = f" Charts follow for {stacks.MOST_AREAS} areas, the broken constraints first." if many else ""
    return (
        "Quantities are net of earlier awards, and an area's MW include those of the areas inside it. "
        f"The charts below are coloured as the one above.{chosen} {story.tiers(result.scenario.rules)}"
    )


def _awards(rows: Rows) -> Table:
    used = {row["reason"] for row in rows}
    rows = [row | {"paid_gbp": row["paid_price_local"] if row["currency"] == "GBP" else None} for row in rows]
    return Table(
        "awards",
        "Awards",
        sorted(rows, key=lambda row: (not row["cleared_mw"], row["offer_price"] * (-1 if row["cleared_mw"] else 1))),
        "Every pair: those that cleared, dearest first, then the rest, cheapest first.",
        _AWARD_COLUMNS,
        {reason: meaning for reason, meaning in REASONS.items() if reason in used},
        summed=("offered_mw", "cleared_mw"),
    )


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
        return [Table("commitments", "Commitments by year", rows)]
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
    return [Chart("commitments", "Commitments by year", plot, caption), Table("commitments", "", rows)]
