"""A participant's margin against one unit's bid, so that a flat optimum or a cliff shows."""

from __future__ import annotations

from typing import Any

from auction.domain.scenario import Scenario
from auction.domain.words import count, megawatts, millions, percent
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.bid.figures import BidPoint, UnitFigures
from auction.study.bid.prices import asks


def margin_curve(central: Scenario, unit: UnitFigures, has_others: bool) -> Chart:
    """The margin at each bid, less that of the offer as it stands, so that a small unit's effect is not lost.

    Args:
        central: the study's central auction, for its exchange rate.
        unit: the unit's bids, and what they earn.
        has_others: whether its owner has other units.
    """
    drawn = _MarginTraces(central, unit, has_others)
    traces = [
        *drawn.lines(),
        drawn.mark("As offered", unit.kept, {"color": plots.INK, "symbol": "diamond-open", "size": 12}),
    ]
    if unit.chosen.offer:
        traces.append(drawn.mark("Recommended", unit.chosen, {"color": plots.VERMILION, "size": 10}))
    upwards = plots.axis(f"Change in margin, {drawn.money_unit}")

    caption = "Against its offer as it stands"
    if has_others:
        caption += ", with the other units bidding as recommended"
    return Chart(
        name=f"margin: {unit.name}",
        title=f"Margin against the bid of {unit.name}",
        plot=plots.plot(traces, _bid_axis(unit), upwards, showlegend=True),
        caption=f"{caption}.",
        half_width=True,
    )


def option_curves(central: Scenario, unit: UnitFigures) -> Chart:
    """The owner's margin at each bid of each of one `unit`'s options. The `central` auction gives the exchange rate."""
    offered = [point for point in unit.curve if point.option is not None]
    divisor, money_unit = plots.euro_scale([point.margin for point in offered])

    def across(points: list[BidPoint]) -> list[float]:
        return [_local_bid(central, point) for point in points]

    def upwards(points: list[BidPoint]) -> list[float]:
        return [point.margin / divisor for point in points]

    def tips(points: list[BidPoint]) -> list[str]:
        return [_tip(central, point) for point in points]

    traces = []
    for index, name in enumerate(dict.fromkeys(str(point.option) for point in offered)):
        line = [point for point in offered if point.option == name]
        traces.append(plots.line(name, across(line), upwards(line), index, tips(line)))
    if unit.safe is not unit.chosen:
        safe = [unit.safe]
        diamond = {"color": plots.INK, "symbol": "diamond-open", "size": 12}
        traces.append(plots.points("Safe bid", across(safe), upwards(safe), diamond, tips(safe)))
    if unit.chosen.offer:
        chosen = [unit.chosen]
        dot = {"color": plots.VERMILION, "size": 10}
        traces.append(plots.points("Recommended", across(chosen), upwards(chosen), dot, tips(chosen)))

    return Chart(
        name=f"margin: {unit.name}",
        title=f"Margin against the bid of {unit.name}, by option",
        plot=plots.plot(traces, _bid_axis(unit), plots.axis(f"Margin of all units, {money_unit}"), showlegend=True),
        caption="Each line starts where its option breaks even. Any other units bid as recommended.",
        half_width=True,
    )


def _bid_axis(unit: UnitFigures) -> dict[str, Any]:
    symbol = "£" if unit.kept.offer[0].unit.currency == "GBP" else "€"
    return plots.axis(f"Bid, {symbol}/MW/year", nticks=6)


def _local_bid(central: Scenario, point: BidPoint) -> float:
    first = point.offer[0]
    return float(central.local_price(first.unit, first.price))


def _tip(central: Scenario, point: BidPoint) -> str:
    wins = f"Wins {megawatts(point.mw)}"
    if point.chance is not None:
        wins += f" on average, in {percent(point.chance)} of draws"
    return plots.hover(
        f"{asks(central, point)} for {count(point.years, 'year')}",
        wins,
        f"Margin of all units {millions(round(point.margin))}, of this unit {millions(round(point.own_margin))}",
        "" if point.margin_p5 is None else f"5th percentile {millions(round(point.margin_p5))}",
    )


class _MarginTraces:
    """The lines and marks of one unit's chart, on one scale."""

    def __init__(self, central: Scenario, unit: UnitFigures, has_others: bool) -> None:
        self._central = central
        self._unit = unit
        self._has_others = has_others
        changes = [point.margin - unit.kept.margin for point in unit.curve]
        changes += [point.own_margin - unit.kept.own_margin for point in unit.curve]
        self._divisor, self.money_unit = plots.euro_scale(changes)

    def lines(self) -> list[dict[str, Any]]:
        """A line for each duration. At the recommended duration, another shows the unit apart from the others."""
        durations = list(dict.fromkeys(point.years for point in self._unit.curve if point.offer))
        whose = "All units" if self._has_others else "Margin"
        traces = []
        for index, years in enumerate(durations):
            point_by_bid = {_local_bid(self._central, point): point for point in self._unit.line(years)}
            bids = sorted(point_by_bid)
            points = [point_by_bid[bid] for bid in bids]
            tips = [_tip(self._central, point) for point in points]
            suffix = f", {count(years, 'year')}" if len(durations) > 1 else ""
            traces.append(plots.line(whose + suffix, bids, [self._height(point) for point in points], index, tips))

            if self._has_others and years == self._unit.chosen.years:
                alone = [(point.own_margin - self._unit.kept.own_margin) / self._divisor for point in points]
                dotted = {"color": plots.GREY, "dash": "dot", "width": 2}
                traces.append(plots.line(f"This unit alone{suffix}", bids, alone, 0, tips, line=dotted, mode="lines"))
        return traces

    def mark(self, name: str, point: BidPoint, marker: dict[str, Any]) -> dict[str, Any]:
        """One bid, marked out."""
        return plots.points(
            name, [_local_bid(self._central, point)], [self._height(point)], marker, [_tip(self._central, point)]
        )

    def _height(self, point: BidPoint) -> float:
        return (point.margin - self._unit.kept.margin) / self._divisor
