"""What more requirement would cost in an area. A MILP has no shadow price, so the auction is cleared again."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.areas import Area
from auction.domain.money import KW_PER_MW, euro, mw
from auction.domain.result import Result
from auction.study.bidding.market import Clearings
from auction.study.costs import cleared_by_unit, gainers_and_losers
from auction.study.explain.records import NextMW


def rises_to_try(result: Result, area: Area) -> list[int]:
    """The kW by which to raise an area's requirement: one MW, and one past any room that the result leaves there.

    Lumpy awards often leave room, so that the next MW is free. The first MW past that room is not.
    """
    room_kw = max(0, result.totals.area_kw[area.name] - area.required_kw)
    return sorted({KW_PER_MW, room_kw + KW_PER_MW})


def more_required(result: Result, area: Area, extra_kw: int, clear: Clearings) -> NextMW:
    """What changes if an area requires more.

    Args:
        result: the auction as it was offered.
        area: the one whose requirement rises.
        extra_kw: by how much.
        clear: what clears and counts.
    """
    raised = replace(area, required_kw=area.required_kw + extra_kw)
    areas = tuple(raised if other == area else other for other in result.scenario.areas)
    again = clear(replace(result.scenario, areas=areas))

    before = result.totals
    after = again.totals
    kw_before = before.area_kw[area.name]
    kw_after = after.area_kw[area.name]
    gainers, losers = gainers_and_losers(cleared_by_unit(result), cleared_by_unit(again))
    return NextMW(
        area=area.name,
        required_mw=mw(area.required_kw),
        cleared_mw=mw(kw_before),
        extra_mw=mw(extra_kw),
        cleared_mw_change=mw(kw_after - kw_before),
        shortfall_mw_change=mw(raised.shortfall_kw(kw_after) - area.shortfall_kw(kw_before)),
        violation_cost_change=euro(after.violation_cost - before.violation_cost),
        welfare_change=euro(after.welfare - before.welfare),
        annual_payment_change=euro(after.annual_payment - before.annual_payment),
        contract_payment_change=euro(after.contract_payment - before.contract_payment),
        gainers="; ".join(gainers),
        losers="; ".join(losers),
    )
