"""Offer stacks: the whole auction against its demand curve, and each area against its limits."""

from __future__ import annotations

from collections.abc import Container
from fractions import Fraction
from itertools import groupby
from typing import Any

from auction.domain.areas import Area, chains
from auction.domain.awards import Award
from auction.domain.curve import Curve
from auction.domain.money import mw
from auction.domain.result import Result
from auction.domain.words import megawatts, money
from auction.report.charts import plots
from auction.report.charts.blocks import FILLS as FILLS
from auction.report.charts.blocks import FOOT, OfferBlock, block_traces, offer_blocks
from auction.report.view import Chart
from auction.report.views.shared.story import Fate

MOST_AREAS = 8

# A browser slows past some thousands of shapes, so beyond these numbers like neighbours are drawn as one block.
_MOST_BLOCKS = 4_500
_MOST_BLOCKS_IN_AN_AREA = 400
_FEW_BLOCKS = 30  # which can all be seen without zooming in
_NARROW = 0.13  # of an area's axis: the label of a narrower tier stands upright
_REACH = 2  # pixels. Any further, and a marker would take the label from the block under a finger
_DIVIDER = {"color": plots.GREY, "width": 0.7}
_PRICE_AXIS = "Offer price, €/MW/year"


def offer_stack(result: Result) -> Chart:
    """Every pair in rising price, against the demand curve and the clearing price."""
    curve = result.scenario.curve
    assumed = result.scenario.assumed
    blocks = offer_blocks(sorted(result.outcome, key=_merit), result.totals.clearing_price, _MOST_BLOCKS)

    _, highest_demand = curve.corners[0]
    top = max(float(highest_demand), *(block.price for block in blocks), 1)
    heights = [-FOOT * top, top * 1.05]
    whole = [0, mw(max(blocks[-1].end_kw, curve.end_kw)) * 1.01]
    near = _near_the_margin(blocks, whole)

    plot = plots.plot(
        [*block_traces(blocks, top, assumed), _demand_line(curve)],
        plots.axis("De-rated MW offered, in rising price", range=near, showgrid=False),
        plots.axis(_PRICE_AXIS, range=heights),
        height=440,
        barmode="overlay",
        hoverdistance=_REACH,
        shapes=[plots.rule(f"Clearing price, {money(result.clearing_price)}", y=result.clearing_price)],
    )

    views = {}
    if near != whole:
        views["Near the clearing price"] = {"xaxis.range": near, "yaxis.range": heights}
        views["Whole stack"] = {"xaxis.range": whole, "yaxis.range": heights}
    caption = "Each block is a pair, as wide as its MW and as tall as its price. A triangle marks a thin one."
    if assumed:
        caption += " A hatched one has an assumed price."
    return Chart("offer_stack", "Offers against the demand curve", plot, caption=caption, views=views)


def _merit(award: Award) -> tuple[float, float]:
    """The order of the stack: by price, and at one price those that cleared come first."""
    return float(award.pair.price), -award.kw / award.pair.kw


def _demand_line(curve: Curve) -> dict[str, Any]:
    _, first_price = curve.corners[0]
    corners = [(0, first_price), *curve.corners, (curve.end_kw, Fraction(0))]
    quantities = [mw(kw) for kw, _ in corners]
    prices = [float(price) for _, price in corners]
    hovers = [plots.hover("Demand curve", f"{money(price)} at {megawatts(mw(kw))}") for kw, price in corners]
    line = plots.line("Demand curve", quantities, prices, 0, hovers)
    return line | {"mode": "lines", "line": {"color": plots.INK, "width": 2.2}}


def _near_the_margin(blocks: list[OfferBlock], whole: list[float]) -> list[float]:
    """The MW in which the auction was decided: around the last pair in merit, and out to the dearest award."""
    if len(blocks) <= _FEW_BLOCKS:
        return whole
    last_kw = {block.fate: block.end_kw for block in blocks}
    edge = last_kw.get(Fate.IN_MERIT, 0)
    room = max(edge * 0.2, blocks[-1].start_kw * 0.05)
    left = max(0, edge - room)
    right = max(edge + room, last_kw.get(Fate.OUT_OF_MERIT, 0) + room / 4)
    return [left / 1000, min(right / 1000, max(whole))]


def area_stacks(result: Result, only: Container[str] | None = None) -> list[Chart]:
    """A stack for each area that has offers, or `only` for those named.

    Of many areas it takes first those whose constraint was broken, and then those that called on a pair.
    """
    areas_around = chains(result.scenario.areas)
    awards_in: dict[str, list[Award]] = {}
    for award in sorted(result.outcome, key=lambda award: (award.tier is None, award.tier, _merit(award))):
        for area in areas_around[award.pair.unit.area]:
            awards_in.setdefault(area.name, []).append(award)

    grounds = {award.ground for award in result.outcome}

    def order(area: Area) -> tuple[bool, bool]:
        is_broken = bool(area.violation_cost(result.totals.area_kw[area.name]))
        return not is_broken, area.name not in grounds

    areas = [area for area in result.scenario.areas if area.name in awards_in]
    if only is not None:
        areas = [area for area in areas if area.name in only]
    areas.sort(key=order)
    return [_area_stack(result, area, awards_in[area.name], alone=len(areas) == 1) for area in areas[:MOST_AREAS]]


def _area_stack(result: Result, area: Area, awards: list[Award], *, alone: bool) -> Chart:
    blocks = offer_blocks(awards, result.totals.clearing_price, _MOST_BLOCKS_IN_AN_AREA)
    cleared_kw = result.totals.area_kw[area.name]
    top = max(*(block.price for block in blocks), 1)
    end = mw(max(blocks[-1].end_kw, area.required_kw, area.maximum_kw or 0))

    traces = block_traces(blocks, top, result.scenario.assumed)
    if not alone:  # the areas share the legend of the whole stack
        traces = [trace | {"showlegend": False} for trace in traces]

    tiers = [list(group) for _, group in groupby(blocks, key=lambda block: block.tier)]
    dividers = [_divider(tier[0].start_kw) for tier in tiers if tier[0].start_kw > 0]

    plot = plots.plot(
        traces,
        plots.axis("De-rated MW offered, by tier then price", range=[0, end * 1.02], showgrid=False),
        plots.axis(_PRICE_AXIS, range=[-FOOT * top, top * 1.25]),
        height=300,
        barmode="overlay",
        hoverdistance=_REACH,
        showlegend=True,
        shapes=_limits(area, cleared_kw) + dividers,
        annotations=[_tier_label(tier, end) for tier in tiers],
    )
    return Chart(f"area: {area.name}", area.name, plot, caption=_standing(area, cleared_kw), half_width=not alone)


def _limits(area: Area, cleared_kw: int) -> list[dict[str, Any]]:
    """A line for each of an area's limits, and a band for any shortfall or excess."""
    shapes = []
    if area.required_kw:
        shapes.append(plots.rule(f"Minimum, {megawatts(mw(area.required_kw))}", x=mw(area.required_kw), dash="solid"))
    if area.maximum_kw is not None:
        shapes.append(plots.rule(f"Maximum, {megawatts(mw(area.maximum_kw))}", x=mw(area.maximum_kw), dash="dot"))

    shortfall = area.shortfall_kw(cleared_kw)
    if shortfall:
        shapes.append(plots.band(f"Shortfall, {megawatts(mw(shortfall))}", mw(cleared_kw), mw(area.required_kw)))
    excess = area.excess_kw(cleared_kw)
    if excess:
        shapes.append(plots.band(f"Excess, {megawatts(mw(excess))}", mw(cleared_kw - excess), mw(cleared_kw)))
    return shapes


def _divider(kw: int) -> dict[str, Any]:
    return plots.rule("", x=mw(kw), dash="solid") | {"showlegend": False, "line": _DIVIDER, "layer": "below"}


def _tier_label(blocks: list[OfferBlock], axis_end: float) -> dict[str, Any]:
    """The label over the blocks of one tier."""
    tier = blocks[0].tier
    left = mw(blocks[0].start_kw)
    right = mw(blocks[-1].end_kw)
    return {
        "text": "Barred" if tier is None else f"Tier {tier}",
        "textangle": -90 if right - left < _NARROW * axis_end else 0,
        "font": {"size": 11},
        "bgcolor": "white",
        "x": (left + right) / 2,
        "yref": "paper",
        "y": 1,
        "yanchor": "top",
        "showarrow": False,
    }


def _standing(area: Area, cleared_kw: int) -> str:
    """How an area stands against its limits, in words."""
    limits = f"a minimum of {megawatts(mw(area.required_kw))}" if area.required_kw else "no minimum"
    if area.maximum_kw is not None:
        limits += f" and a maximum of {megawatts(mw(area.maximum_kw))}"

    text = f"{megawatts(mw(cleared_kw))} cleared, against {limits}."
    if area.shortfall_kw(cleared_kw):
        text += f" It is {megawatts(mw(area.shortfall_kw(cleared_kw)))} short."
    if area.excess_kw(cleared_kw):
        text += f" It is {megawatts(mw(area.excess_kw(cleared_kw)))} over."
    return text
