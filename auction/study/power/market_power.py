"""Market power in one auction: the usual screens, and what asking the caps wins, found by clearing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

from auction.clearing.rules.book import Book
from auction.domain.identity import digest
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.question import Progress, check
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.garbage import seldom_collected
from auction.study import cases
from auction.study.answer import RunBlock
from auction.study.bidding.bids import Bids, at_cap
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import Outlook
from auction.study.evidence import Certified, certify_each
from auction.study.options import DISCOUNT_RATE, HORIZON, TIME_LIMIT
from auction.study.power.held_gates import GateFinder, HeldGate
from auction.study.power.records import AreaPower, AtCaps, GateHolder, ParticipantPower
from auction.study.power.result import MarketPower
from auction.study.power.screens import Screens, screens


class _AtTheirCaps(NamedTuple):
    """The outcome when some of one owner's units ask their caps."""

    clearing_price: Price
    kw: Mapping[str, Sequence[int]]  # by unit, and then by pair
    payment: Money
    gain: Money  # to the owner


@seldom_collected()
def power(
    scenario: Scenario | cases.Source,
    *,
    rules: RuleSet | cases.Source | None = None,
    reading: str | None = None,
    discount_rate: float = DISCOUNT_RATE.default,
    time_limit: float | None = None,
    certify: bool = True,
    progress: Progress | None = None,
    price_rule: str | None = None,
) -> MarketPower:
    """Screen the island and each area for market power, and clear again with each participant at its caps.

    Args:
        scenario: a `Scenario`, or its folder, workbook or bundled name.
        rules: a rule set's name or file. By default the scenario's.
        reading: which areas can call on an exempt pair. By default the scenario's.
        discount_rate: for margins, a year: 0.05 for 5%.
        time_limit: the most seconds for each clearing.
        certify: whether to test the outcomes behind the headline figures, as `clear` does.
        progress: called with the number of participants finished, and the total.
        price_rule: what sets the price between two offers. By default the scenario's.
    """
    began = perf_counter()
    check((TIME_LIMIT, time_limit))
    outlook = Outlook.of(discount_rate, None, HORIZON.default)
    written = cases.scenario_of(scenario, price_rule)
    (written,) = cases.under_each(written, rules or written.rules, reading)
    market = Market(written, outlook, Clearings(time_limit))
    book = Book(written)
    gates = GateFinder(market, book)
    caps = {unit: at_cap(written, unit) for unit in written.units}
    market.expect(caps)

    offered = _asking_caps(market, owner="", bids={})
    capped: dict[str, _AtTheirCaps] = {}
    holders: list[GateHolder] = []
    for owner, units in market.owners.items():
        capped[owner] = _asking_caps(market, owner, {unit: caps[unit] for unit in units})
        for unit in units:
            holders += _gates_held(market, gates.held(unit, caps[unit]), unit, owner, offered)
        if progress:
            progress(len(capped), len(market.owners))
    holders.sort(key=lambda holder: (not holder.wins_at_cap_mw, -holder.margin_change, holder.unit))

    owner_of = {unit: owner for owner, units in market.owners.items() for unit in units}
    areas: list[AreaPower] = []
    participants: list[ParticipantPower] = []
    for screened in screens(book, owner_of):
        rows = list(_participants(screened, owner_of, offered, capped))
        areas.append(_area(screened, rows))
        participants += rows

    at_caps = [_at_caps(row, offered, capped[row.participant]) for row in participants if row.area is None]
    at_caps.sort(key=lambda row: -row.margin_change)
    evidence = certify_each(_headlined(market, at_caps, holders), time_limit) if certify else Certified()
    return MarketPower(
        name=written.name,
        scenario=written,
        outlook=outlook,
        area_rows=areas,
        participant_rows=participants,
        at_caps_rows=at_caps,
        gate_rows=holders,
        run=RunBlock(
            input_digest=digest(scenario=written.digest, outlook=outlook),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=market.clear.count,
            unproven_clearings=market.clear.unproven,
        ),
    )


def _asking_caps(market: Market, owner: str, bids: Bids) -> _AtTheirCaps:
    before, after = market.margins(owner, {}, [{}, bids])
    outcome = market.outcome(bids)
    return _AtTheirCaps(
        clearing_price=outcome.clearing_price,
        kw=outcome.kw_by_unit,
        payment=outcome.annual_payment,
        gain=after - before,
    )


def _headlined(market: Market, at_caps: Sequence[AtCaps], holders: Sequence[GateHolder]) -> Iterator[Result]:
    """The outcomes that the findings quote: as offered, and with the top participant or gate holder at its caps."""
    asking_caps: list[Sequence[str]] = [[]]
    if at_caps:
        asking_caps.append(market.owners[at_caps[0].participant])
    if holders:
        asking_caps.append([holders[0].unit])
    for units in asking_caps:
        bids = {unit: at_cap(market.scenario, unit) for unit in units}
        yield market.clear(market.scenario_with(bids))


def _gates_held(
    market: Market, held: Sequence[HeldGate], unit: str, owner: str, offered: _AtTheirCaps
) -> Iterator[GateHolder]:
    """The gates that a unit holds, innermost first. One in merit can take a gate by asking more, so it asks its cap."""
    if not held:
        return

    cap = at_cap(market.scenario, unit)
    pairs = market.offer(unit, cap)
    at_its_cap = _asking_caps(market, owner, {unit: cap})
    for area, holding, waiting_kw in held:
        yield GateHolder(
            area=area,
            unit=unit,
            participant=owner,
            cap=float(pairs[holding[-1]].price),
            holding_mw=mw(sum(pairs[place].kw for place in holding)),
            waiting_mw=mw(waiting_kw),
            cleared_mw=mw(sum(offered.kw[unit])),
            wins_at_cap_mw=mw(sum(at_its_cap.kw[unit][place] for place in holding)),
            margin_change=euro(at_its_cap.gain),
            annual_payment_change=euro(at_its_cap.payment - offered.payment),
        )


def _participants(
    area: Screens, owner_of: Mapping[str, str], offered: _AtTheirCaps, capped: Mapping[str, _AtTheirCaps]
) -> Iterator[ParticipantPower]:
    units_by_owner: dict[str, list[str]] = {owner: [] for owner in area.supply}
    for unit in area.units:
        units_by_owner[owner_of[unit]].append(unit)
    for owner, units in units_by_owner.items():
        rsi = area.rsi(owner)
        without_three = area.rsi(owner, others=2)
        yield ParticipantPower(
            area=area.area,
            participant=owner,
            supply_mw=mw(area.supply[owner]),
            share=float(area.share(owner)),
            rsi=_ratio(rsi),
            pivotal=rsi is not None and rsi < 1,
            three_pivotal=_ratio(without_three),
            fails_three_pivotal=without_three is not None and without_three <= 1,
            cleared_mw=mw(sum(sum(offered.kw[unit]) for unit in units)),
            wins_at_cap_mw=mw(sum(sum(capped[owner].kw[unit]) for unit in units)),
        )


def _area(area: Screens, participants: Sequence[ParticipantPower]) -> AreaPower:
    return AreaPower(
        area=area.area,
        required_mw=round(float(area.required_kw / KW_PER_MW), 3),
        supply_mw=mw(area.supply_kw),
        hhi=float(area.hhi),
        pivotal_participants=len([row for row in participants if row.pivotal]),
        failing_three_pivotal=len([row for row in participants if row.fails_three_pivotal]),
    )


def _at_caps(on_island: ParticipantPower, offered: _AtTheirCaps, capped: _AtTheirCaps) -> AtCaps:
    return AtCaps(
        participant=on_island.participant,
        cleared_mw=on_island.cleared_mw,
        wins_at_cap_mw=on_island.wins_at_cap_mw,
        clearing_price=float(capped.clearing_price),
        margin_change=euro(capped.gain),
        annual_payment_change=euro(capped.payment - offered.payment),
    )


def _ratio(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
