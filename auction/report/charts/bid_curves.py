"""The charts of one unit's bids: the ranges in which its pairs win, and its bid curve."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from auction.domain.words import count, megawatts, millions, money
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.explain.records import CurvePoint, ExplainedPair

AS_ONE_PAIR = "The unit's whole capacity offered as one pair, by bid and by duration. Every other offer stays as it is."
_OWNERS_CHANGE = "The change in the margin of all its owner's units, discounted, against the offer as it stands."
_BID_AXIS = "Bid, €/MW/year"


class _BidRange(NamedTuple):
    """Some bids of one pair."""

    number: int  # the pair's, from 1
    low: int
    high: int


def winning_ranges(pairs: Sequence[ExplainedPair], clearing_price: float) -> Chart:
    """A row for each of one unit's pairs, with the bids at which it wins, and a line at the clearing price."""
    searched = []
    winning = []
    for pair in pairs:
        searched.append(_BidRange(pair.award.number, pair.searched_from, pair.searched_to))
        winning += [_BidRange(pair.award.number, low, high) for low, high in pair.winning]

    names = [f"Pair {pair.award.number}" for pair in pairs]
    prices = [float(pair.award.pair.price) for pair in pairs]
    tips = [plots.hover(name, f"Offered at {money(price)}") for name, price in zip(names, prices, strict=True)]
    diamond = {"color": plots.INK, "size": 11, "symbol": "diamond"}
    plot = plots.plot(
        [
            _range_bars("Clears nothing", plots.PALE, searched) | {"hoverinfo": "skip"},
            _range_bars("Clears", plots.SKY, winning),
            plots.points("As offered", prices, range(len(pairs)), diamond, tips),
        ],
        plots.axis(_BID_AXIS, rangemode="tozero"),
        plots.named_axis("", names, range=[len(pairs) - 0.4, -0.6]),
        height=150 + 40 * len(pairs),
        barmode="overlay",
        shapes=[plots.rule("Clearing price", x=clearing_price)],
    )
    caption = "The prices at which each pair clears something. A higher bid can win where a lower one loses."
    return Chart(name="winning_prices", title="Winning ranges", plot=plot, caption=caption)


def _range_bars(name: str, fill: str, ranges: Sequence[_BidRange]) -> dict[str, Any]:
    widths = [bids.high - bids.low for bids in ranges]
    rows = [bids.number - 1 for bids in ranges]
    lows = [bids.low for bids in ranges]
    tips = [plots.hover(f"Pair {bids.number}", f"{name}: {money(bids.low)} to {money(bids.high)}") for bids in ranges]
    outlined = {"color": fill, "line": {"color": fill, "width": 2}}  # which keeps a range of a few euro in sight
    return plots.bars(name, widths, rows, fill, tips, base=lows, orientation="h", width=0.5, marker=outlined)


def bid_curves(curve: Sequence[CurvePoint], clearing_price: float, cost: str, has_siblings: bool) -> list[Chart]:
    """What a unit clears at each bid, what it earns, and what that does for its owner.

    Args:
        curve: its points, by duration and then by bid.
        clearing_price: as offered.
        cost: what its margins are over, in words.
        has_siblings: whether its owner has other units.
    """
    charts = [
        Chart(
            name="bid_curve",
            title="Bid curve: what clears",
            plot=_by_bid(curve, lambda point: point.cleared_mw, "Cleared, MW", clearing_price, lambda _: ""),
            caption=AS_ONE_PAIR,
            half_width=True,
        ),
        Chart(
            name="margin_curve",
            title="Bid curve: what it earns",
            plot=_margin_by_bid(curve, lambda point: point.contract_margin, "Margin, undiscounted", clearing_price),
            caption=f"Over the whole contract and undiscounted, above {cost} per MW a year.",
            half_width=True,
        ),
    ]
    if has_siblings:
        charts.append(
            Chart(
                name="owner_curve",
                title="Bid curve: what it does for its owner",
                plot=_margin_by_bid(
                    curve, lambda point: point.owner_change, "Change in owner's margin, discounted", clearing_price
                ),
                caption=_OWNERS_CHANGE,
                half_width=True,
            )
        )
    return charts


def _margin_by_bid(
    curve: Sequence[CurvePoint], margin: Callable[[CurvePoint], float], name: str, clearing_price: float
) -> dict[str, Any]:
    """A chart of one margin, which its axis and every label call by this `name`."""
    divisor, money_unit = plots.euro_scale([margin(point) for point in curve])

    def in_words(point: CurvePoint) -> str:
        return f"{name}: {millions(margin(point))}"

    return _by_bid(curve, lambda point: margin(point) / divisor, f"{name}, {money_unit}", clearing_price, in_words)


def _by_bid(
    curve: Sequence[CurvePoint],
    height: Callable[[CurvePoint], float],
    title: str,
    clearing_price: float,
    in_words: Callable[[CurvePoint], str],
) -> dict[str, Any]:
    """A line for each duration. `in_words` gives what is plotted, for a label that does not have it already."""
    traces = []
    for index, years in enumerate(dict.fromkeys(point.years for point in curve)):
        points = [point for point in curve if point.years == years]
        bids = [point.bid for point in points]
        heights = [height(point) for point in points]
        tips = [_tip(point, in_words(point)) for point in points]
        traces.append(plots.line(count(years, "year"), bids, heights, index, tips, mode="lines"))
    shapes = [plots.rule("Clearing price", x=clearing_price)]
    return plots.plot(traces, plots.axis(_BID_AXIS, nticks=6), plots.axis(title, rangemode="tozero"), shapes=shapes)


def _tip(point: CurvePoint, plotted: str) -> str:
    return plots.hover(
        f"{money(point.bid)} for {count(point.years, 'year')}",
        f"Clears {megawatts(point.cleared_mw)}, paid {money(point.paid_price)}",
        plotted,
    )
