"""The trace of the Dispatch Offer Price and the uninstructed imbalance: each figure with its arithmetic."""

from __future__ import annotations

from collections.abc import Iterator

from auction.domain.series.periods import iso
from auction.settlement.results.trace import Step, eur, fig, rounded, term
from auction.settlement.rules.dop.formula import Imbalance, PricedPeriod


def dop_steps(version: str, row: PricedPeriod) -> Iterator[Step]:
    """Trace one unit's Trading Period under one version."""
    yield _price_step(version, row)
    if row.imbalance:
        yield _imbalance_step(version, row, row.imbalance)


def _price_step(version: str, row: PricedPeriod) -> Step:
    period = row.period
    offer = row.offer
    value = "none" if offer.price is None else fig(offer.price)
    inputs = f"AOLF {fig(period.aolf)} MW; MSQLF {fig(period.msqlf)} MW"

    if offer.pair is None:
        paragraph = "5.30"
        inputs += f"; SMP {fig(period.smp)}"
        if offer.basis == "smp":
            arithmetic = f"AOLF ≤ MSQLF, so SMP = {value}"
        else:
            arithmetic = "AOLF > MSQLF, for which 5.30 gave no price"
    else:
        paragraph, condition = _why_this_pair(row, offer.pair)
        pairs = ", ".join(f"({fig(bid.mw)}, {fig(bid.price)})" for bid in row.bids)
        inputs += f"; DQ {fig(period.dq)} MW; availability {fig(period.availability)} MW; pairs {pairs}"
        arithmetic = f"AOLF > MSQLF and {condition}, so P{offer.pair} = {value}"
        if offer.flag:
            arithmetic += f"; {offer.flag}"

    return Step(
        figure="DOP",
        subject=period.unit.name,
        period=iso(period.start),
        value=value,
        paragraph=paragraph,
        version=version,
        standing="reading" if offer.flag else "text",
        inputs=inputs,
        arithmetic=arithmetic,
    )


def _why_this_pair(row: PricedPeriod, pair: int) -> tuple[str, str]:
    """The part of 4.134 that chose a pair, and its condition in figures."""
    dq = fig(row.period.dq)
    quantity = fig(row.bids[pair - 1].mw)
    if row.offer.basis == "first-pair":
        return "4.134", f"{dq} ≤ {quantity}"
    if row.offer.basis == "dispatched-pair":
        previous_quantity = fig(row.bids[pair - 2].mw)
        return "4.134(a)", f"{previous_quantity} < {dq} ≤ {quantity}"
    if row.offer.basis == "last-available-pair":
        return "4.134(b)", f"{dq} > {quantity}, the last quantity within availability"
    return "4.134", f"{dq} is above every quantity, and none is within availability"


def _imbalance_step(version: str, row: PricedPeriod, imbalance: Imbalance) -> Step:
    period = row.period
    if imbalance.sign > 0:
        choice = "min"
        price = term(imbalance.price)
    else:
        choice = "max"
        price = f"-{term(imbalance.price)}"
    mw = f"{fig(imbalance.within_mw)} + {fig(imbalance.beyond_mw)} × {fig(imbalance.beyond_factor)}"
    return Step(
        figure="Uninstructed imbalance",
        subject=period.unit.name,
        period=iso(period.start),
        value=eur(row.cents or 0),
        paragraph="4.141 to 4.151",
        version=version,
        standing="assumed",
        inputs=(
            f"AOLF {fig(period.aolf)} MW; DQLF {fig(period.dqlf or 0)} MW; tolerance {fig(period.tolerance or 0)} MW; "
            f"{choice}(SMP {fig(period.smp)}, DOP {fig(row.offer.price or 0)})"
        ),
        arithmetic=f"{price} × ({mw}) × 0.5 = {rounded(imbalance.amount)}",
    )
