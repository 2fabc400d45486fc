"""A participant's margin against one unit's bid, so that a flat optimum or a cliff shows."""

from __future__ import annotations

from auction.domain.scenario import Scenario
from auction.domain.words import count, megawatts, millions, percent
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.bid.figures import Point, UnitFigures
from auction.study.bid.findings import asks


def margin_curve(central: Scenario, unit: UnitFigures, has_others: bool) -> Chart:
    """Changes from the offer as it stands, so that a small unit's effect is not lost beside the whole margin."""
    kept, own = unit.kept, unit.kept.offer[0].unit
    changes = [change for p in unit.curve for change in (p.margin - kept.margin, p.own_margin - kept.own_margin)]
    divisor, money_unit = plots.euro_scale(changes)

    def x(point: Point) -> float:
        return float(central.local_price(own, point.offer[0].price))

    def tip(point: Point) -> str:
        return plots.hover(
            f"{asks(central, point)} for {count(point.years, 'year')}",
            f"Wins {megawatts(point.mw)}"
            + ("" if point.chance is None else f" on average, in {percent(point.chance)} of draws"),
            f"Margin of all units {millions(round(point.margin))}, of this unit {millions(round(point.own_margin))}",
            "" if point.margin_p5 is None else f"5th percentile {millions(round(point.margin_p5))}",
        )

    traces = []
    durations = list(dict.fromkeys(point.years for point in unit.curve))
    for index, years in enumerate(durations):
        line = sorted({x(point): point for point in unit.curve[:-1] if point.years == years}.values(), key=x)
        name, tips = f", {count(years, 'year')}" * (len(durations) > 1), list(map(tip, line))
        heights = [(point.margin - kept.margin) / divisor for point in line]
        traces.append(
            plots.line(f"{'All units' if has_others else 'Margin'}{name}", list(map(x, line)), heights, index, tips)
        )
        if has_others and years == unit.chosen.years:
            alone = [(point.own_margin - kept.own_margin) / divisor for point in line]
            style = {"color": plots.GREY, "dash": "dot", "width": 2}
            traces.append(
                plots.line(f"This unit alone{name}", list(map(x, line)), alone, 0, tips, line=style, mode="lines")
            )
    for name, point, marker in (
        ("As offered", kept, {"color": plots.INK, "symbol": "diamond-open", "size": 12}),
        ("Recommended", unit.chosen, {"color": plots.VERMILION, "size": 10}),
    ):
        traces.append(plots.points(name, [x(point)], [(point.margin - kept.margin) / divisor], marker, [tip(point)]))
    across = plots.axis(f"Bid, {'£' if own.currency == 'GBP' else '€'}/MW/year", nticks=6)
    plot = plots.plot(traces, across, plots.axis(f"Change in margin, {money_unit}"), showlegend=True)
    caption = "Against its offer as it stands" + ", with the other units bidding as recommended" * has_others
    return Chart(f"margin: {unit.name}", f"Margin against the bid of {unit.name}", plot, f"{caption}.", half_width=True)
