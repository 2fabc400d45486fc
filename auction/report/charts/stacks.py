"""Offer stacks: each pair a block as wide as its MW and as tall as its price, coloured by its fate."""

from __future__ import annotations

from collections.abc import Container, Iterable
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from auction.domain.areas import Area, chains
from auction.domain.awards import REASONS, Award
from auction.domain.money import mw
from auction.domain.result import Result
from auction.domain.words import count, megawatts, money
from auction.report.charts import plots
from auction.report.view import Chart
from auction.report.views.shared.story import Fate, fate

FILLS = {
    Fate.IN_MERIT: plots.SKY,
    Fate.OUT_OF_MERIT: plots.VERMILION,
    Fate.PASSED_OVER: plots.INDIGO,
    Fate.TOO_DEAR: plots.GREY,
    Fate.BARRED: plots.PALE,
}
# Of the fill's own hue: a white edge would erase a thin block.
_EDGES = dict(zip(FILLS, ("#2B7FB5", "#8F3F00", "#8C80CC", "#62686F", "#AEB3B9"), strict=True))
MOST_AREAS = 8

# A browser slows past some thousands of shapes, so beyond these numbers like neighbours are drawn as one block.
_MOST_BLOCKS, _MOST_BLOCKS_IN_AN_AREA = 4_500, 400
_FOOT = 0.025  # of the tallest price: blocks start this far below zero, so that an offer at zero can be seen
_THIN = 0.002  # of the stack's width
_REACH = 2  # pixels. Any further, and a marker would take the label from the block under a finger
_DIVIDER = {"color": plots.GREY, "width": 0.7}
_PRICE_AXIS = "Offer price, €/MW/year"


class _Block(NamedTuple):
    start_kw: int
    kw: int
    fate: Fate
    awards: list[Award]
    price: float  # of its last pair


def offer_stack(result: Result) -> Chart:
    blocks = _blocks(result, sorted(result.outcome, key=_merit), _MOST_BLOCKS)
    curve, price = result.scenario.curve, result.clearing_price
    top = max(float(curve.corners[0][1]), *(block.price for block in blocks), 1)
    corners = [(0, curve.corners[0][1]), *curve.corners, (curve.end_kw, Fraction(0))]
    tips = [plots.hover("Demand curve", f"{money(height)} at {megawatts(mw(kw))}") for kw, height in corners]
    demand = plots.line(
        "Demand curve", [mw(kw) for kw, _ in corners], [float(height) for _, height in corners], 0, tips
    )
    demand |= {"mode": "lines", "line": {"color": plots.INK, "width": 2.2}}
    whole = [0, mw(max(blocks[-1].start_kw + blocks[-1].kw, curve.end_kw)) * 1.01]
    margin = _margin(blocks, whole)
    heights = [-_FOOT * top, top * 1.05]
    plot = plots.plot(
        [*_traces(blocks, top, result.scenario.assumed), demand],
        plots.axis("De-rated MW offered, in rising price", range=margin, showgrid=False),
        plots.axis(_PRICE_AXIS, range=heights),
        height=440,
        barmode="overlay",
        hoverdistance=_REACH,
        shapes=[plots.rule(f"Clearing price, {money(price)}", y=price)],
    )
    views = {"Near the clearing price": margin, "Whole stack": whole} if margin != whole else {}
    return Chart(
        "offer_stack",
        "Offers against the demand curve",
        plot,
        "Each block is a pair, as wide as its MW and as tall as its price. A triangle marks a thin one."
        + " A hatched one has an assumed price." * bool(result.scenario.assumed),
        views={label: {"xaxis.range": span, "yaxis.range": heights} for label, span in views.items()},
    )


def area_stacks(result: Result, only: Container[str] | None = None) -> list[Chart]:
    """One for each area with offers. Of many areas, those whose constraint was broken or called on a pair."""
    around = chains(result.scenario.areas)
    inside: dict[str, list[Award]] = {}
    for award in sorted(result.outcome, key=lambda award: (award.tier is None, award.tier, _merit(award))):
        for area in around[award.pair.unit.area]:
            inside.setdefault(area.name, []).append(award)
    grounds = {award.ground for award in result.outcome}
    areas = [area for area in result.scenario.areas if area.name in inside and (only is None or area.name in only)]
    areas.sort(key=lambda area: (not area.violation_cost(result.totals.area_kw[area.name]), area.name not in grounds))
    return [_area_stack(result, area, inside[area.name], alone=len(areas) == 1) for area in areas[:MOST_AREAS]]


def _area_stack(result: Result, area: Area, awards: list[Award], *, alone: bool) -> Chart:
    blocks = _blocks(result, awards, _MOST_BLOCKS_IN_AN_AREA)
    top = max(*(block.price for block in blocks), 1)
    limits = [("Minimum", area.required_kw or None, "solid"), ("Maximum", area.maximum_kw, "dot")]
    shapes = [
        plots.rule(f"{name}, {megawatts(mw(kw))}", x=mw(kw), dash=dash) for name, kw, dash in limits if kw is not None
    ]
    end = mw(max(blocks[-1].start_kw + blocks[-1].kw, area.required_kw, area.maximum_kw or 0))
    labels, kw = [], result.totals.area_kw[area.name]
    if short := area.shortfall_kw(kw):
        shapes.append(plots.band(f"Shortfall, {megawatts(mw(short))}", mw(kw), mw(area.required_kw)))
    if over := area.excess_kw(kw):
        shapes.append(plots.band(f"Excess, {megawatts(mw(over))}", mw(kw - over), mw(kw)))
    for index, (tier, group) in enumerate(groupby(blocks, key=lambda block: block.awards[0].tier)):
        band = list(group)
        left, right = mw(band[0].start_kw), mw(band[-1].start_kw + band[-1].kw)
        if index:
            shapes.append(
                plots.rule("", x=left, dash="solid") | {"showlegend": False, "line": _DIVIDER, "layer": "below"}
            )
        place = {"x": (left + right) / 2, "yref": "paper", "y": 1, "yanchor": "top", "showarrow": False}
        upright = -90 * (right - left < 0.13 * end)
        text = "Barred" if tier is None else f"Tier {tier}"
        labels.append({"text": text, "textangle": upright, "font": {"size": 11}, "bgcolor": "white", **place})
    plot = plots.plot(
        [trace if alone else trace | {"showlegend": False} for trace in _traces(blocks, top, result.scenario.assumed)],
        plots.axis("De-rated MW offered, by tier then price", range=[0, end * 1.02], showgrid=False),
        plots.axis(_PRICE_AXIS, range=[-_FOOT * top, top * 1.25]),
        height=300,
        barmode="overlay",
        hoverdistance=_REACH,
        showlegend=True,
        shapes=shapes,
        annotations=labels,
    )
    return Chart(f"area: {area.name}", area.name, plot, _standing(area, kw), not alone)


def _standing(area: Area, kw: int) -> str:
    limits = [f"a minimum of {megawatts(mw(area.required_kw))}" if area.required_kw else "no minimum"]
    if area.maximum_kw is not None:
        limits.append(f"a maximum of {megawatts(mw(area.maximum_kw))}")
    short = f" It is {megawatts(mw(area.shortfall_kw(kw)))} short." if area.shortfall_kw(kw) else ""
    over = f" It is {megawatts(mw(area.excess_kw(kw)))} over." if area.excess_kw(kw) else ""
    return f"{megawatts(mw(kw))} cleared, against {' and '.join(limits)}.{short}{over}"


def _merit(award: Award) -> tuple[float, float]:
    """At one price, those that cleared come first."""
    return float(award.pair.price), -award.kw / award.pair.kw


def _blocks(result: Result, awards: Iterable[Award], most: int) -> list[_Block]:
    parts = [
        (award, kw, fate(award, result.totals.clearing_price, cleared=cleared))
        for award in awards
        for kw, cleared in ((award.kw, True), (award.pair.kw - award.kw, False))
        if kw
    ]
    widest = sum(kw for _, kw, _ in parts) * 2 // most if len(parts) > most else 0
    blocks: list[_Block] = []
    position = 0
    for award, kw, its_fate in parts:
        last = blocks[-1] if blocks else None
        if last and last.kw + kw <= widest and (last.fate, last.awards[0].tier) == (its_fate, award.tier):
            last.awards.append(award)
            blocks[-1] = last._replace(kw=last.kw + kw, price=float(award.pair.price))
        else:
            blocks.append(_Block(position, kw, its_fate, [award], float(award.pair.price)))
        position += kw
    return blocks


def _margin(blocks: list[_Block], whole: list[float]) -> list[float]:
    """The stretch in which the auction was decided: around the last pair in merit, and out to the dearest award."""
    if len(blocks) <= 30:
        return whole
    ends = {block.fate: block.start_kw + block.kw for block in blocks}
    edge = ends.get(Fate.IN_MERIT, 0)
    room = max(edge * 0.2, blocks[-1].start_kw * 0.05)
    right = max(edge + room, ends.get(Fate.OUT_OF_MERIT, 0) + room / 4)
    return [max(0, edge - room) / 1000, min(right / 1000, whole[1])]


def _traces(blocks: list[_Block], top: float, assumed: Container[str]) -> list[dict[str, Any]]:
    foot = round(_FOOT * top, 2)
    traces = []
    for each, fill in FILLS.items():
        if not (own := [block for block in blocks if block.fate is each]):
            continue
        tips, starts, widths = (
            [_hover(block, assumed) for block in own],
            [mw(b.start_kw) for b in own],
            [mw(b.kw) for b in own],
        )
        marker: dict[str, Any] = {
            "color": fill,
            "line": {"color": _EDGES[each], "width": 0.5 if len(blocks) <= 600 else 0},
        }
        if assumed:
            hatching = ["/" * (block.awards[0].pair.unit.name in assumed) for block in own]
            marker["pattern"] = {"shape": hatching, "fillmode": "overlay", "fgcolor": "white", "size": 6}
        heights = [round(block.price + foot, 2) for block in own]
        shape = {"width": widths, "offset": 0, "base": -foot, "marker": marker, "legendgroup": each.name}
        traces.append(plots.bars(each.value, starts, heights, fill, tips, customdata=_units(own), **shape))
        thin = [block for block in own if block.kw < _THIN * blocks[-1].start_kw]
        if thin and each in (Fate.OUT_OF_MERIT, Fate.PASSED_OVER):
            # These are the pairs that a reader looks for, so one too thin to see gets a pointer.
            middles = [(block.start_kw + block.kw / 2) / 1000 for block in thin]
            above = [round(block.price + foot, 2) for block in thin]
            pointer = {"color": fill, "symbol": "triangle-down", "size": 7}
            grouped = {"legendgroup": each.name, "showlegend": False, "customdata": _units(thin)}
            traces.append(
                plots.points(each.value, middles, above, pointer, [_hover(block, assumed) for block in thin], **grouped)
            )
    return traces


def _units(blocks: list[_Block]) -> list[str | None]:
    """For a click or a tap. A block that stands for several pairs names none."""
    return [block.awards[0].pair.unit.name if len(block.awards) == 1 else None for block in blocks]


def _hover(block: _Block, assumed: Container[str]) -> str:
    award = block.awards[0]
    pair, tier = award.pair, "no tier" if award.tier is None else f"tier {award.tier}"
    if len(block.awards) > 1:
        prices = f"{money(pair.price)} to {money(block.price)}"
        return plots.hover(count(len(block.awards), "pair"), f"{megawatts(mw(block.kw))} at {prices}", tier)
    part = f"{megawatts(mw(block.kw))} of " if block.kw < pair.kw else ""
    return plots.hover(
        f"{pair.unit.name}, pair {award.number}",
        f"{part}{megawatts(mw(pair.kw))} at {money(block.price)}" + " (assumed)" * (pair.unit.name in assumed),
        f"{count(pair.years, 'year')}, {tier}",
        REASONS[award.reason].capitalize() + (f" ({award.ground})" if award.ground else ""),
    )
