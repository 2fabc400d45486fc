"""The report of one clearing."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

from auction.domain.awards import Award
from auction.domain.columns import Column, Measure
from auction.domain.money import euro
from auction.domain.reportable import Rows
from auction.domain.result import Result, constraint_rows
from auction.domain.words import count, megawatts, millions, percent
from auction.report.charts import plots, stacks
from auction.report.view import Chart, KeyFigure, LazyDetail, Plot, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_assumptions, auction_basis, delivery_assumptions, delivery_basis
from auction.report.views.shared.story import BrokenConstraint, Fate
from auction.study.explain.causes import Causes
from auction.study.explain.without_gates import WithoutGates

NET = "Quantities are net of earlier awards, and an area's MW include those of the areas inside it."
_MOST_PAIRS = 6
_MOST_AREAS = 6
_MOST_ALARMS = 3
_SPARE = ("paid_gbp", "participant", "ground", "paid_price", "tier", "offered_mw", "area")
_WHY = Column("why", "Why, in full")
_AWARDS = (
    common.UNIT,
    common.PAIR,
    common.AREA,
    common.OFFERED_MW._replace(summed=True),
    common.CLEARED_MW._replace(summed=True),
    common.OFFER_PRICE,
    Column("assumed", "Price assumed"),
    common.PAID_PRICE,
    common.YEARS,
    common.TIER,
    common.REASON,
    common.GROUND,
    common.PARTICIPANT,
    Column("paid_gbp", "Paid", Measure.STERLING_PRICE),
)
_NOT_IN_SURPRISES = ("paid_price", "ground", "participant", "paid_gbp")
_MORE_OF_AWARDS = (
    Column("currency", "Currency"),
    Column("paid_price_local", "Paid, in its own currency", Measure.LOCAL_PRICE),
    Column("flexible", "May clear in part"),
    Column("kind", "Kind"),
    common.TECHNOLOGY,
)
_AREAS = (
    common.AREA,
    Column("parent", "Inside"),
    common.REQUIRED_MW,
    Column("maximum_mw", "Maximum", Measure.MW),
    common.CLEARED_MW,
    common.SHORTFALL_MW,
    common.EXCESS_MW,
    Column("expected_mw", "Expected", Measure.MW, "The mean MW delivered, at the assumed chances."),
    Column("chance_short", "Chance short", Measure.SHARE, "The chance that less than its requirement is delivered."),
    common.EXPECTED_SHORTFALL,
)
_FLAGS = (Column("kind", "Kind"), Column("message", "Message"), common.UNIT, common.AREA)
_COMMITTED = {Fate.IN_MERIT: "in_merit", Fate.OUT_OF_MERIT: "out_of_merit"}  # how their columns' names start
_COMMITMENTS = (
    common.YEAR,
    Column("in_merit_mw", "In merit", Measure.MW),
    Column("in_merit_payment", "Payment in merit", Measure.MONEY),
    Column("out_of_merit_mw", "Out of merit", Measure.MW),
    Column("out_of_merit_payment", "Payment out of merit", Measure.MONEY),
)


def view(result: Result) -> View:
    """The report of a cleared auction."""
    scenario = result.scenario
    groups = story.by_fate(result)
    return View(
        subject="Capacity auction result",
        title=story.title(scenario),
        notices=story.notices(scenario),
        answer=_answer(result, groups),
        figures=_figures(result, groups),
        flags=story.flags(result),
        details=_details(result, groups),
        basis=[*delivery_basis(scenario), *auction_basis(scenario, result.run)],
        inputs=scenario,
        assumptions=[*delivery_assumptions(scenario), *auction_assumptions(scenario)],
        warnings=[f"Input: {warning}" for warning in scenario.warnings],
    )


def _answer(result: Result, groups: dict[Fate, list[Award]]) -> list[str]:
    """The lead and the points. The lead has any broken constraint first, and says if the outcome is not proven."""
    lead = [story.price(result), story.winners(result)]
    merit = _merit(groups[Fate.OUT_OF_MERIT])
    if story.violations(result):
        lead.insert(0, story.constraints(result))
        points = [merit]
    else:
        points = [f"{story.constraints(result)} {merit}".strip()]

    points += _delivery(result)

    if result.status == "optimal":
        points.append(story.proof(result))
    else:
        lead.append(story.proof(result))
    return [" ".join(lead), *points, result.evidence]


def _delivery(result: Result) -> list[str]:
    """The area with the greatest expected shortfall, if the scenario gives chances of delivery."""
    rows = [row for row in constraint_rows(result) if "chance_short" in row]
    if not rows:
        return []
    worst = max(rows, key=lambda row: row["expected_shortfall_mw"])
    if not worst["chance_short"]:
        return ["At the assumed chances of delivery, no area falls short."]
    expected = megawatts(round(worst["expected_shortfall_mw"], 1))
    return [
        f"At the assumed chances of delivery, expected shortfall is greatest in {worst['area']}: {expected}, "
        f"with a chance of {percent(worst['chance_short'])} that it falls short."
    ]


def _figures(result: Result, groups: dict[Fate, list[Award]]) -> list[KeyFigure]:
    figures = [alarm(broken) for broken in alarming(result)]
    figures += [
        KeyFigure("Clearing price", result.clearing_price, Measure.CAPACITY_PRICE),
        KeyFigure("Cleared", result.cleared_mw, Measure.MW),
        KeyFigure("Cleared out of merit", story.cleared_mw(groups[Fate.OUT_OF_MERIT]), Measure.MW),
        KeyFigure("First-year payment", result.annual_payment, Measure.MONEY),
        KeyFigure("Payment over all years", result.contract_payment, Measure.MONEY),
        KeyFigure("Net Social Welfare a year", result.welfare, Measure.MONEY),
    ]
    if result.violation_cost:
        figures.append(KeyFigure("Violation cost", result.violation_cost, Measure.MONEY))
    return figures


def _details(result: Result, groups: dict[Fate, list[Award]]) -> list[LazyDetail]:
    """The charts and tables. One given as a function is built only for a page or a workbook, not for the terminal."""
    tables = result.tables()
    causes = Causes(result)
    without_gates = WithoutGates(result)
    all_awards = partial(_awards, result, tables["awards"], causes, without_gates)
    commitments = partial(_commitments, groups)

    details: list[LazyDetail] = []
    if result.outcome:
        details.append(partial(stacks.offer_stack, result))
    details.append(areas(result, tables["constraints"]))
    details.append(partial(stacks.area_stacks, result))
    if len(result.outcome) <= 2 * _MOST_PAIRS:
        details += [all_awards(), commitments]
    else:
        surprises = partial(_surprises, result, tables["awards"], groups, causes, without_gates)
        details += [surprises, commitments, all_awards]
    details.append(Table("flags", "Flags", tables["flags"], _FLAGS, shown=()))
    return details


def alarming(result: Result) -> list[BrokenConstraint]:
    """The broken constraints that there is room for among the key figures."""
    return story.violations(result)[:_MOST_ALARMS]


def alarm(broken: BrokenConstraint) -> KeyFigure:
    """A broken constraint as a key figure."""
    label = f"Shortfall in {broken.area}" if broken.is_shortfall else f"{broken.area} over its maximum"
    return KeyFigure(label, broken.mw, Measure.MW, alarming=True)


def _merit(out_of_merit: list[Award]) -> str:
    if not out_of_merit:
        return "Nothing cleared above the clearing price."
    quantity = megawatts(story.cleared_mw(out_of_merit))
    longest = max(award.pair.years for award in out_of_merit)
    duration = f", for up to {longest} years" if longest > 1 else ""
    return f"{count(len(out_of_merit), 'pair')} cleared above the clearing price: {quantity}{duration}."


def areas(result: Result, rows: Rows) -> Table:
    """The table of a result's locational constraints, from its rows. The terminal shows the broken ones first."""
    caption = f"{NET} Each area's chart is coloured as the one above."
    if len(result.scenario.areas) > stacks.MOST_AREAS:
        caption += f" Charts follow for {stacks.MOST_AREAS} areas, the broken constraints first."
    caption += f" {story.tiers(result.scenario.rules)}"

    broken_first = sorted(rows, key=_is_met)
    return Table(
        name="constraints",
        title="Locational constraints",
        rows=rows,
        columns=_AREAS,
        caption=caption,
        brief=broken_first[:_MOST_AREAS],
        spare=["parent", "maximum_mw", "expected_mw", "excess_mw"],
    )


def _is_met(row: dict[str, Any]) -> bool:
    return not row["shortfall_mw"] and not row["excess_mw"]


def _awards(result: Result, rows: Rows, causes: Causes, without_gates: WithoutGates) -> Table:
    return Table(
        name="awards",
        title="Awards",
        rows=_explained(zip(result.outcome, rows, strict=True), causes, without_gates),
        columns=(*_AWARDS, *_MORE_OF_AWARDS, _WHY),
        caption="Every pair: those that cleared, dearest first, then the rest, cheapest first.",
        shown=[column.name for column in _AWARDS],
        spare=_SPARE,
        sentence="why",
    )


def _surprises(
    result: Result, rows: Rows, groups: dict[Fate, list[Award]], causes: Causes, without_gates: WithoutGates
) -> Table:
    """A few pairs of a large auction, ahead of the long table that holds them all."""
    notable = {id(award) for award in _notable(groups, causes)}
    chosen = [(award, row) for award, row in zip(result.outcome, rows, strict=True) if id(award) in notable]
    return Table(
        name="",
        title="Pairs that price alone does not explain",
        rows=_explained(chosen, causes, without_gates),
        columns=[column._replace(summed=False) for column in _AWARDS if column.name not in _NOT_IN_SURPRISES],
        caption="The largest of each kind. The table of awards has a sentence for every such pair.",
        sentence="why",
    )


def _notable(groups: dict[Fate, list[Award]], causes: Causes) -> list[Award]:
    """The most notable surprises: one of each reason before a second of any."""
    calling_areas = {award.pair.unit.area for award in groups[Fate.OUT_OF_MERIT]}

    def rank(award: Award) -> tuple[bool, int]:
        """First those in the areas that took pairs above the price, and then the largest."""
        is_elsewhere = award.pair.unit.area not in calling_areas
        kw = award.kw or award.pair.kw
        return is_elsewhere, -kw

    by_reason: dict[str, list[Award]] = {}
    for fate in (Fate.OUT_OF_MERIT, Fate.TOO_DEAR, Fate.PASSED_OVER, Fate.IN_MERIT):
        for award in sorted(groups[fate], key=rank):
            if award.reason not in ("out-of-merit", "behind-own-pair") and causes.surprises(award):
                by_reason.setdefault(award.reason, []).append(award)
    return story.in_turns(by_reason.values())[:_MOST_PAIRS]


def _explained(awards: Iterable[tuple[Award, dict[str, Any]]], causes: Causes, without_gates: WithoutGates) -> Rows:
    """Awards' rows in reading order, with any sterling price, and a sentence for each surprise."""
    rows: Rows = []
    for award, row in awards:
        paid_gbp = row["paid_price_local"] if award.kw and row["currency"] == "GBP" else None
        why = without_gates.added_to(causes.why(award).sentence, award) if causes.surprises(award) else None
        rows.append(row | {"paid_gbp": paid_gbp, "why": why})

    cleared = [row for row in rows if row["cleared_mw"]]
    cleared.sort(key=lambda row: -row["offer_price"])
    rest = [row for row in rows if not row["cleared_mw"]]
    rest.sort(key=lambda row: row["offer_price"])
    return cleared + rest


def _commitments(groups: dict[Fate, list[Award]]) -> list[Chart | Table]:
    """What the auction commits consumers to in each year. A single year needs no chart."""
    rows = _commitment_rows(groups)
    if len(rows) < 2:
        return [Table("commitments", "Commitments by year", rows, _COMMITMENTS)]
    caption = "What this auction commits consumers to, undiscounted. Later auctions buy the rest of each later year."
    chart = Chart(name="commitments", title="Commitments by year", plot=_commitment_plot(rows), caption=caption)
    return [chart, Table("commitments", "", rows, _COMMITMENTS)]


def _commitment_rows(groups: dict[Fate, list[Award]]) -> Rows:
    cleared = groups[Fate.IN_MERIT] + groups[Fate.OUT_OF_MERIT]
    last_year = max((award.pair.years for award in cleared), default=0)
    rows = []
    for year in range(1, last_year + 1):
        row: dict[str, Any] = {"year": year}
        for fate, prefix in _COMMITTED.items():
            running = [award for award in groups[fate] if award.pair.years >= year]
            row[f"{prefix}_mw"] = story.cleared_mw(running)
            row[f"{prefix}_payment"] = euro(sum((award.annual_payment for award in running), Fraction(0)))
        rows.append(row)
    return rows


def _commitment_plot(rows: Rows) -> Plot:
    years = [row["year"] for row in rows]
    all_payments = [row[f"{prefix}_payment"] for prefix in _COMMITTED.values() for row in rows]
    divisor, money_unit = plots.euro_scale(all_payments)

    traces = []
    for fate, prefix in _COMMITTED.items():
        heights = []
        tips = []
        for row in rows:
            payment = row[f"{prefix}_payment"]
            heights.append(payment / divisor)
            tips.append(plots.hover(f"Year {row['year']}", f"{millions(payment)}, {megawatts(row[f'{prefix}_mw'])}"))
        traces.append(plots.bars(fate.value, years, heights, stacks.FILLS[fate], tips))

    across = plots.axis("Contract year", dtick=1, showgrid=False)
    up = plots.axis(f"Payment, {money_unit}")
    return plots.plot(traces, across, up, 300, barmode="stack")
