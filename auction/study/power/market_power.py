"""Market power in one auction: the usual screens, and what asking the caps wins, found by clearing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.clearing.rules.book import Book
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Status
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.domain.words import UNPROVEN
from auction.study import cases
from auction.study.bidding.bids import at_cap
from auction.study.bidding.gates import waiting_behind
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import DISCOUNT_RATE, HORIZON, Outlook
from auction.study.evidence import Certified, certify_each
from auction.study.frames import frame
from auction.study.power.findings import AreaPower, AtCaps, GateHolder, ParticipantPower, findings
from auction.study.power.screens import Screens, screens

if TYPE_CHECKING:
    from auction.report.view import View

FORMAT = 1


def power(
    scenario: Scenario | cases.Source,
    *,
    rules: RuleSet | cases.Source | None = None,
    reading: str | None = None,
    discount_rate: float = DISCOUNT_RATE,
    time_limit: float | None = None,
    certify: bool = True,
    progress: Callable[[int, int], object] | None = None,
) -> MarketPower:
    """Screen the island and each area for market power, and clear again with each participant at its caps.

    `rules` and `reading` default to the scenario's. `time_limit` bounds each clearing. `progress` is called with the
    number of participants finished and the total.
    """
    began = perf_counter()
    cases.check_time_limit(time_limit)
    outlook, written = Outlook.of(discount_rate, None, HORIZON), cases.scenario_of(scenario)
    (written,) = cases.under_each(written, rules or written.rules, reading)
    market = Market(written, outlook, Clearings(time_limit))
    offered, capped, holders = _asking_caps(market, "", []), dict[str, _Trial](), list[GateHolder]()
    for owner, units in market.owners.items():
        capped[owner] = _asking_caps(market, owner, units)
        holders += (holder for unit in units for holder in _gates_held(market, owner, unit, offered))
        if progress:
            progress(len(capped), len(market.owners))
    book, owner_of = Book(written), {unit: owner for owner, units in market.owners.items() for unit in units}
    owners = [owner_of[pair.unit.name] for pair in written.pairs]
    screened = [(one, list(_participants(one, owners, offered, capped))) for one in screens(book, owner_of)]
    at_caps = [
        AtCaps(
            row.participant,
            row.cleared_mw,
            row.wins_at_cap_mw,
            float((trial := capped[row.participant]).clearing_price),
            euro(trial.gain),
            euro(trial.payment - offered.payment),
        )
        for row in screened[0][1]
    ]
    at_caps.sort(key=lambda one: -one.margin_change)
    holders.sort(key=lambda one: (not one.wins_at_cap_mw, -one.margin_change, one.unit))
    named = [[], *(market.owners[one.participant] for one in at_caps[:1]), *([one.unit] for one in holders[:1])]
    headlined = (market.clear(market.scenario_with({unit: at_cap(written, unit) for unit in units})) for units in named)
    return MarketPower(
        written,
        [_area(*one) for one in screened],
        [row for _, rows in screened for row in rows],
        at_caps,
        holders,
        outlook,
        certify_each(headlined, time_limit) if certify else Certified(),
        market.clear,
        perf_counter() - began,
    )


@dataclass(frozen=True, repr=False, eq=False)
class MarketPower(Reportable):
    """The outcome of `auction.power`. An `area` of None is the island."""

    _scenario: Scenario
    _areas: list[AreaPower]
    _participants: list[ParticipantPower]
    _at_caps: list[AtCaps]
    _holders: list[GateHolder]
    _outlook: Outlook
    _evidence: Certified
    _clearings: Clearings
    _seconds: float

    def __repr__(self) -> str:
        return f"<MarketPower of {len(self._at_caps)} participants, under {self._scenario.rules.name}>"

    @property
    def status(self) -> Status:
        return "time-limit" if self._clearings.unproven else "optimal"

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        found = findings(self._areas, self._participants, self._at_caps, self._holders)
        return [*[UNPROVEN] * (self.status != "optimal"), *found]

    areas = frame("areas", "The island, and each area with a requirement.")
    participants = frame("participants", "Each participant's screens in each of those.")
    at_caps = frame("at_caps", "What each participant gains, and consumers pay, if it alone asks its caps.")
    gates = frame("gates", "The units that hold each gate, and the same if one of them alone asks its cap.")

    def tables(self) -> dict[str, Rows]:
        return {
            "areas": [one._asdict() for one in self._areas],
            "participants": [one._asdict() for one in self._participants],
            "at_caps": [one._asdict() for one in self._at_caps],
            "gates": [one._asdict() for one in self._holders],
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": self._scenario.name,
            "rules": self._scenario.rules.name,
            "reading": self._scenario.reading,
            "status": self.status,
            "findings": self.findings,
            "assumptions": {"discount_rate": float(self._outlook.discount_rate)},
            **self.tables(),
            "run": {
                "versions": {"sem-auction": VERSION},
                "seconds": {"total": self._seconds},
                "input_digest": self._scenario.digest,
                "evidence": self._evidence._asdict(),
                "clearings": self._clearings.count,
                "unproven_clearings": self._clearings.unproven,
            },
        }

    def _view(self) -> View:
        from auction.report.views.power import view

        return view(self)


class _Trial(NamedTuple):
    clearing_price: Price
    kw: Sequence[int]
    payment: Money
    gain: Money  # to the owner


def _asking_caps(market: Market, owner: str, units: Sequence[str]) -> _Trial:
    bids = {unit: at_cap(market.scenario, unit) for unit in units}
    before, after = market.margins(owner, {}, [{}, bids])
    outcome = market.outcome(bids)
    return _Trial(outcome.clearing_price, outcome.kw, outcome.annual_payment, after - before)


def _gates_held(market: Market, owner: str, unit: str, offered: _Trial) -> Iterator[GateHolder]:
    """Innermost first. A unit in merit can take a gate by asking more, so each is judged at its cap."""
    if (cap := at_cap(market.scenario, unit)).level <= offered.clearing_price:
        return
    book = Book(market.scenario_with({unit: cap}))
    own = [i for i, pair in enumerate(book.pairs) if pair.unit.name == unit]
    held = {i: waiting_behind(book, i) for i in own if book.prices[i] > book.whole_price}
    for area in dict.fromkeys(area for waiting in held.values() for area in waiting):
        trial, holding = _asking_caps(market, owner, [unit]), [i for i in held if area in held[i]]
        yield GateHolder(
            area,
            unit,
            owner,
            float(book.pairs[holding[-1]].price),
            mw(sum(book.sizes[i] for i in holding)),
            mw(sum(book.sizes[j] for j in held[holding[0]][area])),
            mw(sum(offered.kw[i] for i in own)),
            mw(sum(trial.kw[i] for i in holding)),
            euro(trial.gain),
            euro(trial.payment - offered.payment),
        )


def _participants(
    area: Screens, owners: Sequence[str], offered: _Trial, capped: dict[str, _Trial]
) -> Iterator[ParticipantPower]:
    own: dict[str, list[int]] = {owner: [] for owner in area.supply}
    for i in area.pairs:
        own[owners[i]].append(i)
    for owner, pairs in own.items():
        rsi, three = area.rsi(owner), area.rsi(owner, others=2)
        yield ParticipantPower(
            area.area,
            owner,
            mw(area.supply[owner]),
            float(area.share(owner)),
            _ratio(rsi),
            rsi is not None and rsi < 1,
            _ratio(three),
            three is not None and three <= 1,
            mw(sum(offered.kw[i] for i in pairs)),
            mw(sum(capped[owner].kw[i] for i in pairs)),
        )


def _area(area: Screens, participants: Sequence[ParticipantPower]) -> AreaPower:
    return AreaPower(
        area.area,
        round(float(area.required_kw / KW_PER_MW), 3),
        mw(area.supply_kw),
        float(area.hhi),
        sum(one.pivotal for one in participants),
        sum(one.fails_three_pivotal for one in participants),
    )


def _ratio(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
