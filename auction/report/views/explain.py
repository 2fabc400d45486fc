"""The report of an explanation: why a unit cleared or did not, its winning ranges and its bid curve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.finding import Finding
from auction.domain.money import mw
from auction.domain.reportable import Rows
from auction.domain.words import count, millions, money, number
from auction.report.charts import stacks
from auction.report.charts.bid_curves import AS_ONE_PAIR, bid_curves, winning_ranges
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import auction_assumptions, auction_basis, chief_assumptions
from auction.study.bidding.findings import ShowsIncentivesOnly
from auction.study.explain.best_bid import BestBid, BestBidIsBelowCost, BestBidSetsPrice, ShorterBidEarnsMore
from auction.study.explain.findings import BidsNotChosen, WhetherPivotal, wins_at
from auction.study.explain.records import CurvePoint, ExplainedPair, ExplainedUnit, NextMW
from auction.study.explain.result import Explanation
from auction.study.explain.without_gates import WithoutGates

_MOST_ROWS = 8  # in the terminal
_NOT_SHOWN_AS_COLUMNS = ("why", "blocked_by", "searched_from", "searched_to")
_PAIRS = (
    common.UNIT,
    common.PAIR,
    common.OFFERED_MW,
    common.CLEARED_MW,
    common.OFFER_PRICE,
    common.PAID_PRICE,
    common.YEARS,
    common.TIER,
    common.REASON,
    common.GROUND,
    Column("why", "Why"),
    Column("blocked_by", "In its way"),
    Column("searched_from", "Searched from", Measure.CAPACITY_PRICE),
    Column("searched_to", "Searched to", Measure.CAPACITY_PRICE),
)
_RANGES = (
    common.UNIT,
    common.PAIR,
    common.YEARS,
    Column("low", "Wins from", Measure.CAPACITY_PRICE),
    Column("high", "Up to", Measure.CAPACITY_PRICE),
    Column("low_gbp", "Wins from", Measure.STERLING_PRICE),
    Column("high_gbp", "Up to", Measure.STERLING_PRICE),
)
_CURVE = (
    common.YEARS,
    Column("bid", "Bid", Measure.CAPACITY_PRICE),
    common.CLEARED_MW,
    common.PAID_PRICE,
    common.CLEARING_PRICE,
    Column("annual_margin", "Margin a year", Measure.MONEY),
    Column("contract_margin", "Margin over the contract, undiscounted", Measure.MONEY),
    Column("own_change", "Effect on itself", Measure.MONEY, signed=True),
    Column("others_change", "Effect on other units", Measure.MONEY, signed=True),
    Column("owner_change", "Effect on its owner", Measure.MONEY, signed=True),
)
_STRETCHES = (
    common.YEARS,
    Column("bid", "Bid", sorted_by="first_bid"),
    Column("mw", "Cleared, MW", sorted_by="first_mw"),
    Column("paid", "Paid", sorted_by="first_paid"),
    Column("margin", "Margin a year", meaning="What it is paid, less its cost.", sorted_by="first_margin"),
    Column(
        "owner",
        "Effect on its owner",
        meaning="The change in the margin of all its units, discounted.",
        sorted_by="first_owner",
    ),
)
_UNITS = (
    common.UNIT,
    common.OFFERED_MW,
    common.CLEARED_MW,
    common.ANNUAL_PAYMENT._replace(summed=True),
    Column("margin", "Margin", Measure.MONEY, summed=True),
    common.MARGIN_YEARS,
    Column("has_cost", "Cost given"),
)
_NEXT_MW = (
    common.AREA,
    common.REQUIRED_MW,
    common.CLEARED_MW,
    Column("extra_mw", "More required", Measure.MW),
    *common.CHANGES,
    common.GAINERS,
    common.LOSERS,
)
_REQUIREMENTS = (common.AREA, common.REQUIRED_MW, *common.CHANGES, common.GAINERS, common.LOSERS)
_EXEMPTIONS = (common.UNIT, common.AREA, common.CLEARED_MW, *common.CHANGES)


def view(explanation: Explanation) -> View:
    """The report of an explanation."""
    result = explanation.result
    tables = explanation.tables()
    without_gates = WithoutGates(result)
    reasons = [_reason_and_ranges(pair, without_gates) for pair in explanation.explained_pairs]
    title = story.title(result.scenario)
    return View(
        subject=f"Explanation of {_kind_of_subject(explanation)}",
        title=title if explanation.subject is None else f"{explanation.subject} in {title}",
        notices=[*story.notices(result.scenario), *_sentences(explanation, ShowsIncentivesOnly)],
        answer=_answer(explanation, reasons),
        figures=_key_figures(explanation),
        flags=_flags(explanation),
        details=[
            _units_table(explanation, tables["units"]),
            _pairs_table(explanation, tables["pairs"], reasons),
            lambda: _range_charts(explanation),
            _ranges_table(explanation, tables["winning_prices"]),
            lambda: _curve_charts(explanation),
            _stretches_table(explanation),
            Table(name="bid_curve", title="Bid curve", rows=tables["bid_curve"], columns=_CURVE, shown=()),
            Table(
                name="next_mw",
                title="What more requirement would cost",
                rows=tables["next_mw"],
                columns=_NEXT_MW,
                brief=0,
            ),
            *_taken_away_tables(explanation, tables),
            lambda: stacks.area_stacks(result, [explanation.area]) if explanation.area else [],
        ],
        basis=_basis(explanation),
        inputs=result.scenario,
        terms=studies.TERMS,
        assumptions=_assumptions(explanation),
    )


# The opening


def _answer(explanation: Explanation, reasons: list[str]) -> list[str]:
    """What clears, after any broken constraint. For a unit, the points are why, its best bid, and if it is pivotal."""
    lead, *others = studies.results(explanation)
    lead = f"{story.broken_constraints(explanation.result)} {lead}".strip()

    best_bid = _sentences(explanation, BestBid, BestBidIsBelowCost, BestBidSetsPrice, ShorterBidEarnsMore)
    pivotal = _sentences(explanation, WhetherPivotal)
    further = [sentence for sentence in others if sentence not in best_bid + pivotal]
    further += _sentences(explanation, BidsNotChosen)
    points = [_chief_reason(explanation, reasons), " ".join(best_bid), *pivotal]
    return [lead, *filter(None, points), *further]


def _sentences(explanation: Explanation, *kinds: type[Finding]) -> list[str]:
    """Its findings of these kinds, in words."""
    return [finding.sentence() for finding in explanation.conclusions if isinstance(finding, kinds)]


def _assumptions(explanation: Explanation) -> list[str]:
    """What is assumed of costs and caps, of the price, and of the drafting."""
    told_elsewhere = _sentences(explanation, ShowsIncentivesOnly, BidsNotChosen)
    premises = [premise for premise in studies.premises(explanation) if premise not in told_elsewhere]
    return chief_assumptions(premises, auction_assumptions(explanation.result.scenario))


def _chief_reason(explanation: Explanation, reasons: list[str]) -> str:
    """Why a unit's first pair that did not simply clear in merit fared as it did. The table of pairs has the others."""
    if explanation.explained_unit is None:
        return ""
    for pair, reason in zip(explanation.explained_pairs, reasons, strict=True):
        if pair.award.reason != "in-merit":
            return reason
    return reasons[-1]


def _kind_of_subject(explanation: Explanation) -> str:
    if explanation.explained_unit is not None:
        return "a unit"
    if explanation.participant:
        return "a participant"
    return "an area" if explanation.area else "requirements and exemptions"


def _opens_with_reasons(explanation: Explanation) -> bool:
    """Whether it is of one unit with one pair, whose reason then follows the lead and is not repeated."""
    return explanation.explained_unit is not None and len(explanation.explained_pairs) == 1


def _reason_and_ranges(pair: ExplainedPair, without_gates: WithoutGates) -> str:
    why = without_gates.added_to(pair.why, pair.award)
    if pair.searched_from > pair.searched_to:
        return f"{why} No other bid keeps its place in its offer."
    searched = f"from {money(pair.searched_from)} to {money(pair.searched_to)}"
    return f"{why} Of bids {searched} for {count(pair.award.pair.years, 'year')}, it wins {wins_at(pair)}."


def _key_figures(explanation: Explanation) -> list[KeyFigure]:
    price = KeyFigure("Clearing price", explanation.result.clearing_price, Measure.CAPACITY_PRICE)
    if explanation.explained_pairs:
        return [price, *_figures_of_pairs(explanation.explained_pairs)]
    if explanation.area is None:
        return [price, KeyFigure("First-year payment", explanation.result.annual_payment, Measure.MONEY)]
    return [price, *_figures_of_area(explanation.next_mw_rows[0])]


def _figures_of_pairs(pairs: list[ExplainedPair]) -> list[KeyFigure]:
    awards = [pair.award for pair in pairs]
    return [
        KeyFigure("Offered", mw(sum(award.pair.kw for award in awards)), Measure.MW),
        KeyFigure("Cleared", story.cleared_mw(awards), Measure.MW),
        KeyFigure("First-year payment", float(sum(award.annual_payment for award in awards)), Measure.MONEY),
    ]


def _figures_of_area(step: NextMW) -> list[KeyFigure]:
    figures = []
    shortfall = step.required_mw - step.cleared_mw
    if shortfall > 0:
        figures.append(KeyFigure("Shortfall", shortfall, Measure.MW, alarming=True))
    return [
        *figures,
        KeyFigure("Required", step.required_mw, Measure.MW),
        KeyFigure("Cleared", step.cleared_mw, Measure.MW),
        KeyFigure("Next MW: first-year payment", step.annual_payment_change, Measure.MONEY, signed=True),
    ]


def _flags(explanation: Explanation) -> list[str]:
    """The result's flags that are about no unit, or else about what is explained."""
    units = {pair.award.pair.unit.name for pair in explanation.explained_pairs}
    messages = []
    for flag in explanation.result.flags:
        is_about_subject = flag.unit in units if units else flag.area == explanation.area
        if flag.unit is None or is_about_subject or explanation.subject is None:
            messages.append(flag.message)
    return messages


# The details


def _taken_away_tables(explanation: Explanation, tables: dict[str, Rows]) -> list[Table]:
    """The terminal shows only the exemptions that matter, and no table for the one area that a sentence has told of."""
    used = [row._asdict() for row in explanation.exemption_rows if row.changes_anything]
    return [
        Table(
            name="requirements",
            title="If one area's requirement is taken away",
            rows=tables["requirements"],
            columns=_REQUIREMENTS,
            brief=0 if explanation.area else _MOST_ROWS,
            spare=("gainers", "losers"),
        ),
        Table(
            name="exemptions",
            title="If one winner's exemption is taken away",
            rows=tables["exemptions"],
            columns=_EXEMPTIONS,
            brief=used[:_MOST_ROWS],
            spare=("area", "cleared_mw"),
        ),
    ]


def _units_table(explanation: Explanation, rows: Rows) -> Table:
    """The owner's units. In one unit's report they are background, and only in the files if it has no others."""
    is_of_unit = explanation.explained_unit is not None
    years = studies.margin_years(explanation.result.scenario)
    rows = [row | {"margin_years": years[row["unit"]]} for row in rows]
    return Table(
        name="units",
        title=f"The units of {explanation.participant}",
        rows=rows,
        columns=_UNITS,
        shown=() if is_of_unit and not _has_siblings(explanation) else None,
        brief=0 if is_of_unit else rows,
        folded=is_of_unit,
    )


def _pairs_table(explanation: Explanation, plain_rows: Rows, reasons: list[str]) -> Table:
    rows = [row | {"why": reason} for row, reason in zip(plain_rows, reasons, strict=True)]
    if explanation.explained_unit is None:
        brief = [row for row in rows if row["reason"] != "in-merit"]
    elif _opens_with_reasons(explanation) or explanation.explained_unit.unit.currency == "GBP":
        brief = []  # which leaves room for the bids, and for their ranges in sterling
    else:  # the terminal has just given one of the reasons
        reason = _chief_reason(explanation, reasons)
        brief = [row | {"why": None} if row["why"] == reason else row for row in rows]
    return Table(
        name="pairs",
        title="Each pair",
        rows=rows,
        columns=_PAIRS,
        shown=_shown(explanation, _PAIRS),
        brief=brief,
        sentence="" if _opens_with_reasons(explanation) else "why",
    )


def _ranges_table(explanation: Explanation, rows: Rows) -> Table:
    return Table(
        name="winning_prices",
        title="The bids that win",
        rows=rows,
        columns=_RANGES,
        shown=_shown(explanation, _RANGES),
        brief=[row for row in rows if "low_gbp" in row],  # the sentences give the ranges only in euro
    )


def _shown(explanation: Explanation, columns: Sequence[Column]) -> list[str]:
    """The columns to read. One unit's tables need not name it."""
    names = [column.name for column in columns if column.name not in _NOT_SHOWN_AS_COLUMNS]
    if explanation.explained_unit is not None:
        names.remove(common.UNIT.name)
    return names


def _range_charts(explanation: Explanation) -> list[Chart]:
    if explanation.explained_unit is None:
        return []
    return [winning_ranges(explanation.explained_pairs, explanation.result.clearing_price)]


def _curve_charts(explanation: Explanation) -> list[Chart]:
    unit = explanation.explained_unit
    if unit is None:
        return []
    return bid_curves(unit.bid_curve, explanation.result.clearing_price, _cost(unit), _has_siblings(explanation))


def _stretches_table(explanation: Explanation) -> Table:
    unit = explanation.explained_unit
    rows = []
    cost = ""
    if unit is not None:
        rows = _stretch_rows(unit.bid_curve, _has_siblings(explanation))
        cost = _cost(unit)
    return Table(
        name="",
        title=f"What each bid would earn, over {cost}",
        rows=rows,
        columns=_STRETCHES,
        caption=AS_ONE_PAIR,
        brief=20,
    )


def _stretch_rows(curve: list[CurvePoint], has_siblings: bool) -> Rows:
    """A row for each stretch of bids in which it clears nothing, is paid what others set, or is paid its bid."""
    set_by_others = curve[0].clearing_price

    def how_it_fares(point: CurvePoint) -> tuple[int, bool, bool]:
        return point.years, point.cleared_mw > 0, point.paid_price > set_by_others

    rows = []
    for _, stretch in groupby(curve, key=how_it_fares):
        points = list(stretch)
        rows.append(_stretch_row(points[0], points[-1], has_siblings))
    return rows


def _stretch_row(first: CurvePoint, last: CurvePoint, has_siblings: bool) -> dict[str, Any]:
    row = {
        "years": first.years,
        "bid": _span(money(first.bid), money(last.bid)),
        "mw": _span(number(first.cleared_mw), number(last.cleared_mw)),
        "paid": "",
        "margin": "",
        "owner": "",
        "first_bid": first.bid,
        "first_mw": first.cleared_mw,
        "first_paid": first.paid_price,
        "first_margin": first.annual_margin,
        "first_owner": first.owner_change,
    }
    if first.cleared_mw:
        row["paid"] = _span(money(first.paid_price), money(last.paid_price))
        row["margin"] = _span(millions(first.annual_margin), millions(last.annual_margin))
    if has_siblings:
        at_first = millions(round(first.owner_change), signed=True)
        at_last = millions(round(last.owner_change), signed=True)
        row["owner"] = _span(at_first, at_last)
    return row


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def _cost(unit: ExplainedUnit) -> str:
    """What its margins are over, in words."""
    what = "its own offer price" if unit.cost_is_its_price else "a cost"
    return f"{what} of {money(unit.cost)}"


def _has_siblings(explanation: Explanation) -> bool:
    return len(explanation.earnings) > 1


def _basis(explanation: Explanation) -> list[tuple[str, str]]:
    run = explanation.run.to_dict()
    basis = [("Method", "Each figure comes from clearing the auction again with one change, and all else as offered.")]
    if explanation.explained_pairs:
        basis.append(studies.margin_basis(explanation.outlook))
    basis.append(studies.evidence_basis(run, "The outcome as offered"))
    basis += auction_basis(explanation.result.scenario, run)
    return basis
