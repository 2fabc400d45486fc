"""The blocks of an offer stack: each pair as wide as its MW and as tall as its price, coloured by its fate."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from auction.domain.awards import REASONS, Award
from auction.domain.money import mw
from auction.domain.words import count, megawatts, money
from auction.report.charts import plots
from auction.report.views.shared.story import Fate, fate

FILLS = {
    Fate.IN_MERIT: plots.SKY,
    Fate.OUT_OF_MERIT: plots.VERMILION,
    Fate.PASSED_OVER: plots.INDIGO,
    Fate.TOO_DEAR: plots.GREY,
    Fate.BARRED: plots.PALE,
}
# Of the fill's own hue: a white edge would erase a thin block.
_EDGES = {
    Fate.IN_MERIT: "#2B7FB5",
    Fate.OUT_OF_MERIT: "#8F3F00",
    Fate.PASSED_OVER: "#8C80CC",
    Fate.TOO_DEAR: "#62686F",
    Fate.BARRED: "#AEB3B9",
}
FOOT = 0.025  # of the tallest price: blocks start this far below zero, so that an offer at zero can be seen
_THIN = 0.002  # of the stack's width
_MOST_WITH_EDGES = 600  # blocks


@dataclass
class OfferBlock:
    """The part of a pair that cleared, or the part that did not. In a long stack it may be several like neighbours."""

    start_kw: int
    kw: int
    fate: Fate
    awards: list[Award]
    price: float  # of its last pair

    @property
    def end_kw(self) -> int:
        """Where it ends along the stack."""
        return self.start_kw + self.kw

    @property
    def tier(self) -> int | None:
        """The tier of all its pairs."""
        return self.awards[0].tier

    @property
    def unit(self) -> str:
        """The name of the unit of its first pair."""
        return self.awards[0].pair.unit.name


def offer_blocks(awards: Iterable[Award], clearing_price: Fraction, most: int) -> list[OfferBlock]:
    """Lay pairs end to end as blocks.

    Args:
        awards: one for each pair, in the order of the stack.
        clearing_price: decides which are in merit.
        most: the number of blocks beyond which like neighbours are joined.
    """
    blocks = []
    position = 0
    for award in awards:
        price = float(award.pair.price)
        for kw, cleared in ((award.kw, True), (award.pair.kw - award.kw, False)):
            if kw:
                part_fate = fate(award, clearing_price, cleared=cleared)
                blocks.append(OfferBlock(start_kw=position, kw=kw, fate=part_fate, awards=[award], price=price))
                position += kw
    if len(blocks) <= most:
        return blocks
    return _joined(blocks, widest_kw=position * 2 // most)


def _joined(blocks: list[OfferBlock], widest_kw: int) -> list[OfferBlock]:
    """Join neighbours that have one fate and one tier, up to a width."""
    first, *rest = blocks
    joined = [first]
    for block in rest:
        last = joined[-1]
        if last.fate is block.fate and last.tier == block.tier and last.kw + block.kw <= widest_kw:
            last.kw += block.kw
            last.awards += block.awards
            last.price = block.price
        else:
            joined.append(block)
    return joined


def block_traces(blocks: list[OfferBlock], top: float, assumed: Container[str]) -> list[dict[str, Any]]:
    """Plotly's traces for a stack: bars for each fate.

    Args:
        blocks: the stack.
        top: the highest price that the chart shows.
        assumed: the units whose prices are assumed, which are hatched.
    """
    foot = round(FOOT * top, 2)
    edge_width = 0.5 if len(blocks) <= _MOST_WITH_EDGES else 0
    thin_kw = _THIN * blocks[-1].start_kw

    traces = []
    for block_fate in FILLS:
        group = [block for block in blocks if block.fate is block_fate]
        if not group:
            continue
        traces.append(_bars(group, foot, edge_width, assumed))
        # These are the pairs that a reader looks for, so one too thin to see gets a pointer.
        thin = [block for block in group if block.kw < thin_kw]
        if thin and block_fate in (Fate.OUT_OF_MERIT, Fate.PASSED_OVER):
            traces.append(_pointers(thin, foot, assumed))
    return traces


def _bars(blocks: list[OfferBlock], foot: float, edge_width: float, assumed: Container[str]) -> dict[str, Any]:
    """The bars of blocks that have one fate."""
    block_fate = blocks[0].fate
    marker: dict[str, Any] = {"color": FILLS[block_fate], "line": {"color": _EDGES[block_fate], "width": edge_width}}
    if assumed:
        hatching = ["/" if block.unit in assumed else "" for block in blocks]
        marker["pattern"] = {"shape": hatching, "fillmode": "overlay", "fgcolor": "white", "size": 6}
    return plots.bars(
        block_fate.value,
        x=[mw(block.start_kw) for block in blocks],
        y=[round(block.price + foot, 2) for block in blocks],
        fill=FILLS[block_fate],
        hovers=[_hover(block, assumed) for block in blocks],
        customdata=_units(blocks),
        width=[mw(block.kw) for block in blocks],
        offset=0,
        base=-foot,
        marker=marker,
        legendgroup=block_fate.name,
    )


def _pointers(blocks: list[OfferBlock], foot: float, assumed: Container[str]) -> dict[str, Any]:
    """A triangle over each of some blocks that have one fate."""
    block_fate = blocks[0].fate
    return plots.points(
        block_fate.value,
        x=[(block.start_kw + block.kw / 2) / 1000 for block in blocks],
        y=[round(block.price + foot, 2) for block in blocks],
        marker={"color": FILLS[block_fate], "symbol": "triangle-down", "size": 7},
        hovers=[_hover(block, assumed) for block in blocks],
        legendgroup=block_fate.name,
        showlegend=False,
        customdata=_units(blocks),
    )


def _units(blocks: list[OfferBlock]) -> list[str | None]:
    """The unit that a click or a tap on each block means. A block that stands for several pairs names none."""
    return [block.unit if len(block.awards) == 1 else None for block in blocks]


def _hover(block: OfferBlock, assumed: Container[str]) -> str:
    award = block.awards[0]
    pair = award.pair
    tier = "no tier" if block.tier is None else f"tier {block.tier}"
    if len(block.awards) > 1:
        offers = f"{megawatts(mw(block.kw))} at {money(pair.price)} to {money(block.price)}"
        return plots.hover(count(len(block.awards), "pair"), offers, tier)

    offer = f"{megawatts(mw(pair.kw))} at {money(block.price)}"
    if block.kw < pair.kw:
        offer = f"{megawatts(mw(block.kw))} of {offer}"
    if block.unit in assumed:
        offer += " (assumed)"
    reason = REASONS[award.reason].capitalize()
    if award.ground:
        reason += f" ({award.ground})"
    return plots.hover(f"{block.unit}, pair {award.number}", offer, f"{count(pair.years, 'year')}, {tier}", reason)
