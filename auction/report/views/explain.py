"""The report of an explanation: why a unit cleared or did not, its winning ranges and its bid curve."""

from __future__ import annotations

from typing import Any

from auction.domain.awards import Flag
from auction.domain.reportable import Rows
from auction.domain.words import count, megawatts, millions, money
from auction.report.charts import plots, stacks
from auction.report.columns import Measure
from auction.report.outline import Chart, KeyFigure, Outline, Table
from auction.report.views import story
from auction.report.views.basis import auction_basis
from auction.study.explain.explanation import Explanation

_BID_AXIS = "Bid, €/MW/year"
_MEASURES = dict.fromkeys(("low", "high", "searched_from", "searched_to"), Measure.CAPACITY_PRICE)
_PAIR_COLUMNS = ("pair", "offered_mw", "cleared_mw", "offer_price", "paid_price", "years", "tier", "reason")
_MOST_TOLD_FIRST = 2  # pairs whose reasons open the page


def outline(explanation: Explanation) -> Outline:
    tables, document, scenario = explanation.tables(), explanation.to_dict(), explanation.result.scenario
    pairs, ranges, curve = (tables.get(name, []) for name in ("pairs", "winning_prices", "bid_curve"))
    price = document["clearing_price"]
    why = {f"Pair {pair['pair']}": pair["why"] for pair in pairs}
    first, *rest = explanation.findings
    if len(why) <= _MOST_TOLD_FIRST:
        rest, why = [*(f"{pair}. {text}" for pair, text in why.items()), *rest], {}
    return Outline(
        subject=f"Explanation of {'a unit' if document['unit'] else 'an area'}",
        title=f"{document['unit'] or document['area']} in {story.title(scenario)}",
        notices=story.notices(scenario),
        answer=[first, *rest],
        figures=[KeyFigure("Clearing price", price, Measure.CAPACITY_PRICE), *_figures(pairs, tables["next_mw"])],
        flags=[flag.message for flag in explanation.result.flags if _concerns(flag, document)],
        details=[
            Table("pairs", "Each pair", pairs, columns=_PAIR_COLUMNS, glossary=why, measures=_MEASURES),
            *([_winning(pairs, ranges, price)] if pairs else []),
            Table("winning_prices", "", ranges, measures=_MEASURES),
            *(_bid_curves(curve, price, document["cost"]) if curve else []),
            Table("next_mw", "What more requirement would cost", tables["next_mw"], "Found by clearing again."),
            *stacks.area_stacks(explanation.result, [document["area"]]),
        ],
        basis=[
            ("Method", "Each figure comes from clearing the auction again with one change, and all else as offered."),
            *auction_basis(scenario, document["run"]),
        ],
        inputs=scenario,
    )


def _concerns(flag: Flag, document: dict[str, Any]) -> bool:
    if flag.unit is None:
        return True
    return bool(flag.unit == document["unit"] if document["unit"] else flag.area == document["area"])


def _figures(pairs: Rows, areas: Rows) -> list[KeyFigure]:
    if not pairs:
        return [
            KeyFigure("Required", areas[0]["required_mw"], Measure.MW),
            KeyFigure("Cleared", areas[0]["cleared_mw"], Measure.MW),
            KeyFigure("Next MW: first-year payment", areas[0]["annual_payment_change"], Measure.MONEY, True),
        ]
    return [
        KeyFigure("Offered", sum(pair["offered_mw"] for pair in pairs), Measure.MW),
        KeyFigure("Cleared", sum(pair["cleared_mw"] for pair in pairs), Measure.MW),
        KeyFigure("First-year payment", sum(pair["cleared_mw"] * pair["paid_price"] for pair in pairs), Measure.MONEY),
    ]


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


def _bid_curves(curve: Rows, clearing_price: float, cost: float | None) -> list[Chart]:
    over = f"over a cost of {money(cost)} per MW a year" if cost else "with no cost stated, so the whole payment"
    divisor, unit = plots.euro_scale([row["contract_margin"] or 0 for row in curve])
    return [
        Chart(name, title, _by_bid(curve, key, scale, axis, clearing_price), caption, half_width=True)
        for name, title, key, scale, axis, caption in (
            ("bid_curve", "Bid curve: what clears", "cleared_mw", 1, "Cleared, MW",
             "The unit's whole capacity offered as one pair, by bid and by duration."),
            ("margin_curve", "Bid curve: what it earns", "contract_margin", divisor, f"Margin, {unit}",
             f"Margin over the contract, {over}."),
        )
    ]  # fmt: skip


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
