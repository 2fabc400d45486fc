"""The report of an explanation: why a unit cleared or did not, its winning ranges and its bid curve."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.money import mw
from auction.domain.reportable import Rows
from auction.domain.words import count, megawatts, millions, money, number
from auction.report.charts import plots, stacks
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import auction_basis
from auction.study.costs import DISCOUNT_RATE, HORIZON, Outlook
from auction.study.explain.explanation import Explanation
from auction.study.explain.findings import CurvePoint, NextMW, PairFindings, wins_at

_MOST_TOLD_FIRST = 2  # pairs whose reasons open the report
_WHOLE = "The unit's whole capacity offered as one pair, by bid and by duration. Every other offer stays as it is."
_BID_AXIS = "Bid, €/MW/year"
_PAIRS = (
    common.UNIT, common.PAIR, common.OFFERED_MW, common.CLEARED_MW, common.OFFER_PRICE, common.PAID_PRICE, common.YEARS,
    common.TIER, common.REASON, common.GROUND, Column("why", "Why"), Column("blocked_by", "In its way"),
    *(Column(f"searched_{end}", f"Searched {end}", Measure.CAPACITY_PRICE) for end in ("from", "to")),
)  # fmt: skip
_RANGES = (
    common.UNIT, common.PAIR, common.YEARS,
    Column("low", "Wins from", Measure.CAPACITY_PRICE), Column("high", "Up to", Measure.CAPACITY_PRICE),
    Column("low_gbp", "Wins from", Measure.STERLING_PRICE), Column("high_gbp", "Up to", Measure.STERLING_PRICE),
)  # fmt: skip
_CURVE = (
    common.YEARS, Column("bid", "Bid", Measure.CAPACITY_PRICE), common.CLEARED_MW, common.PAID_PRICE,
    common.CLEARING_PRICE, Column("annual_margin", "Margin a year", Measure.MONEY),
    Column("contract_margin", "Margin over the contract", Measure.MONEY),
    Column("own_change", "Effect on itself", Measure.MONEY, signed=True),
    Column("others_change", "Effect on other units", Measure.MONEY, signed=True),
    Column("owner_change", "Effect on its owner", Measure.MONEY, signed=True),
)  # fmt: skip
_STRETCHES = (
    common.YEARS, Column("bid", "Bid"), Column("mw", "Cleared, MW"), Column("paid", "Paid"),
    Column("margin", "Margin a year", meaning="What it is paid, less its cost."),
    Column("owner", "Effect on its owner", meaning="The change in the margin of all its units, discounted."),
)  # fmt: skip
_UNITS = (
    common.UNIT, common.OFFERED_MW, common.CLEARED_MW, common.ANNUAL_PAYMENT._replace(summed=True),
    Column("margin", "Margin", Measure.MONEY, summed=True), Column("has_cost", "Cost given"),
)  # fmt: skip
_NEXT_MW = (
    common.AREA, common.REQUIRED_MW, common.CLEARED_MW, Column("extra_mw", "More required", Measure.MW),
    *common.CHANGES, common.GAINERS, common.LOSERS,
)  # fmt: skip


def view(explanation: Explanation) -> View:
    tables, result, found, area = explanation.tables(), explanation.result, explanation._unit, explanation._area
    price, steps = result.clearing_price, explanation._next_mw
    names, owner = {pair.award.pair.unit.name for pair in explanation._pairs}, explanation._participant
    flags = [f for f in result.flags if f.unit is None or (f.unit in names if names else f.area == area)]
    told, skip = list(map(_told, explanation._pairs)), int(bool(found))  # one unit's tables need not name it
    has_siblings = len(tables["units"]) > 1
    pairs = [row | {"why": why} for row, why in zip(tables["pairs"], told, strict=True)]
    lead, *rest = explanation.findings
    first = bool(found) and len(told) <= _MOST_TOLD_FIRST
    over = f"{'its own offer price' if found.cost_is_its_price else 'a cost'} of {money(found.cost)}" if found else ""
    stretches = list(_stretches(found.bid_curve, has_siblings)) if found else []
    return View(
        subject=f"Explanation of {'a unit' if found else 'a participant' if owner else 'an area'}",
        title=f"{found.unit.name if found else owner or area} in {story.title(result.scenario)}",
        notices=story.notices(result.scenario),
        answer=[lead, *(told if first else ()), *rest],
        figures=[
            KeyFigure("Clearing price", price, Measure.CAPACITY_PRICE),
            *(_of_pairs(explanation._pairs) if told else _of_area(steps[0])),
        ],
        flags=[flag.message for flag in flags],
        details=[
            Table(
                "units",
                f"The units of {owner}",
                tables["units"],
                _UNITS,
                shown=None if has_siblings or not found else (),
                brief=0 if found else tables["units"],
                folded=bool(found),
            ),
            Table(
                "pairs",
                "Each pair",
                pairs,
                _PAIRS,
                shown=[one.name for one in _PAIRS[skip:10]],
                brief=12 if found else [row for row in pairs if row["reason"] != "in-merit"],
                sentence="" if first else "why",
            ),
            lambda: [_winning(pairs, tables["winning_prices"], price)] if found else [],
            Table(
                "winning_prices",
                "The bids that win",
                tables["winning_prices"],
                _RANGES,
                shown=[one.name for one in _RANGES[skip:]],
                brief=12 * skip,
            ),
            lambda: _bid_curves(tables["bid_curve"], price, over, has_siblings) if found else [],
            Table("", f"What each bid would earn, over {over}", stretches, _STRETCHES, _WHOLE, brief=20),
            Table("bid_curve", "Bid curve", tables["bid_curve"], _CURVE, shown=()),
            Table("next_mw", "What more requirement would cost", tables["next_mw"], _NEXT_MW, brief=0),
            lambda: stacks.area_stacks(result, [area]) if area else [],
        ],
        basis=[
            ("Method", "Each figure comes from clearing the auction again with one change, and all else as offered."),
            *([studies.margin_basis(Outlook.of(DISCOUNT_RATE, None, HORIZON))] if told else []),
            studies.evidence_basis(explanation._run, "The outcome as offered"),
            *auction_basis(result.scenario, explanation._run),
        ],
        inputs=result.scenario,
        terms=studies.TERMS,
    )


def _told(pair: PairFindings) -> str:
    low, high = pair.searched
    years = count(pair.award.pair.years, "year")
    wins = f"Of bids from {money(low)} to {money(high)} for {years}, it wins {wins_at(pair)}."
    return f"{pair.why} {wins if low <= high else 'No other bid keeps its place in its offer.'}"


def _of_pairs(pairs: list[PairFindings]) -> list[KeyFigure]:
    awards = [pair.award for pair in pairs]
    return [
        KeyFigure("Offered", mw(sum(award.pair.kw for award in awards)), Measure.MW),
        KeyFigure("Cleared", story.cleared_mw(awards), Measure.MW),
        KeyFigure("First-year payment", float(sum(award.annual_payment for award in awards)), Measure.MONEY),
    ]


def _of_area(step: NextMW) -> list[KeyFigure]:
    short = step.required_mw - step.cleared_mw
    return [
        *[KeyFigure("Shortfall", short, Measure.MW, alarming=True)] * (short > 0),
        KeyFigure("Required", step.required_mw, Measure.MW),
        KeyFigure("Cleared", step.cleared_mw, Measure.MW),
        KeyFigure("Next MW: first-year payment", step.annual_payment_change, Measure.MONEY, True),
    ]


def _stretches(curve: list[CurvePoint], has_siblings: bool) -> Iterator[dict[str, Any]]:
    """A row for each stretch of bids in which it clears nothing, is paid what others set, or is paid its bid."""
    set_by_others = curve[0].clearing_price
    for (years, wins, _), found in groupby(curve, lambda p: (p.years, p.cleared_mw > 0, p.paid_price > set_by_others)):
        points = list(found)
        ends = points[0], points[-1]
        yield {
            "years": years,
            "bid": _span(money, *(end.bid for end in ends)),
            "mw": _span(number, *(end.cleared_mw for end in ends)),
            "paid": _span(money, *(end.paid_price for end in ends)) if wins else "",
            "margin": _span(millions, *(end.annual_margin for end in ends)) if wins else "",
            "owner": _span(partial(millions, signed=True), *(round(end.owner_change) for end in ends)) * has_siblings,
        }


def _span(style: Callable[[float], str], *ends: float) -> str:
    return " to ".join(dict.fromkeys(map(style, ends)))


def _winning(pairs: Rows, ranges: Rows, clearing_price: float) -> Chart:
    place = {pair["pair"]: index for index, pair in enumerate(pairs)}

    def spans(name: str, fill: str, found: list[tuple[int, float, float]]) -> dict[str, Any]:
        tips = [plots.hover(f"Pair {number}", f"{name}: {money(low)} to {money(high)}") for number, low, high in found]
        # The outline keeps a range of a few euro in sight.
        marker = {"color": fill, "line": {"color": fill, "width": 2}}
        widths, rows = [high - low for _, low, high in found], [place[number] for number, _, _ in found]
        lows = [low for _, low, _ in found]
        return plots.bars(name, widths, rows, fill, tips, base=lows, orientation="h", width=0.5, marker=marker)

    searched = [(p["pair"], p["searched_from"], p["searched_to"]) for p in pairs if p["searched_to"] is not None]
    offered = plots.points(
        "As offered",
        [pair["offer_price"] for pair in pairs],
        range(len(pairs)),
        {"color": plots.INK, "size": 11, "symbol": "diamond"},
        [plots.hover(f"Pair {pair['pair']}", f"Offered at {money(pair['offer_price'])}") for pair in pairs],
    )
    plot = plots.plot(
        [
            spans("Clears nothing", plots.PALE, searched) | {"hoverinfo": "skip"},
            spans("Clears", plots.SKY, [(row["pair"], row["low"], row["high"]) for row in ranges]),
            offered,
        ],
        plots.axis(_BID_AXIS, rangemode="tozero"),
        plots.named_axis("", [f"Pair {number}" for number in place], range=[len(pairs) - 0.4, -0.6]),
        height=150 + 40 * len(pairs),
        barmode="overlay",
        shapes=[plots.rule("Clearing price", x=clearing_price)],
    )
    caption = "The prices at which each pair clears something. A higher bid can win where a lower one loses."
    return Chart("winning_prices", "Winning ranges", plot, caption)


def _bid_curves(curve: Rows, clearing_price: float, over: str, has_siblings: bool) -> list[Chart]:
    earns = {
        "margin_curve": ("what it earns", "contract_margin", f"Over the whole contract, above {over} per MW a year.")
    }
    if has_siblings:
        caption = "The change in the margin of all its owner's units, discounted, against the offer as it stands."
        earns["owner_curve"] = ("what it does for its owner", "owner_change", caption)
    plot = _by_bid(curve, "cleared_mw", 1, "Cleared, MW", clearing_price)
    charts = [Chart("bid_curve", "Bid curve: what clears", plot, _WHOLE, half_width=True)]
    for name, (title, key, caption) in earns.items():
        divisor, unit = plots.euro_scale([row[key] for row in curve])
        plot = _by_bid(curve, key, divisor, f"Margin, {unit}", clearing_price)
        charts.append(Chart(name, f"Bid curve: {title}", plot, caption, half_width=True))
    return charts


def _by_bid(curve: Rows, key: str, divisor: float, title: str, clearing_price: float) -> dict[str, Any]:
    traces = []
    for index, years in enumerate(dict.fromkeys(row["years"] for row in curve)):
        rows, name = [row for row in curve if row["years"] == years], count(years, "year")
        tips = [
            plots.hover(
                f"{money(row['bid'])} for {name}",
                f"Clears {megawatts(row['cleared_mw'])}, paid {money(row['paid_price'])}",
                f"Margin over the contract {millions(row['contract_margin'] or 0)}",
            )
            for row in rows
        ]
        heights = [(row[key] or 0) / divisor for row in rows]
        traces.append(plots.line(name, [row["bid"] for row in rows], heights, index, tips, mode="lines"))
    shapes = [plots.rule("Clearing price", x=clearing_price)]
    return plots.plot(traces, plots.axis(_BID_AXIS, nticks=6), plots.axis(title, rangemode="tozero"), shapes=shapes)
