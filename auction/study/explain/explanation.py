"""A unit or a participant: why it cleared or did not, and what it could bid. Or what an area's next MW costs."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from time import perf_counter
from typing import Any

from auction.domain.areas import Area, chains
from auction.domain.money import KW_PER_MW, Price, euro, mw
from auction.domain.offers import MOST_YEARS, Unit
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result, Status
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import UNPROVEN
from auction.files.scenario import rule_sets
from auction.study.answer import frame
from auction.study.bidding.bids import owners
from auction.study.bidding.margins import Valuation
from auction.study.bidding.market import Clearings
from auction.study.cases import Source, check_time_limit, scenario_of
from auction.study.costs import (
    DEAREST,
    DISCOUNT_RATE,
    HORIZON,
    Outlook,
    as_typed,
    cleared_by_unit,
    gainers_and_losers,
    is_within,
)
from auction.study.evidence import certify_each
from auction.study.explain.causes import Causes
from auction.study.explain.findings import (
    Earnings,
    NextMW,
    PairFindings,
    UnitFindings,
    of_area,
    of_participant,
    of_unit,
)
from auction.study.explain.unit_study import UnitStudy

FORMAT = 1


@dataclass(frozen=True, repr=False, eq=False)
class Explanation(Reportable):
    """The outcome of `auction.explain`."""

    kind = "explain"

    result: Result  # the auction as it was offered
    status: Status
    _area: str | None
    _unit: UnitFindings | None
    _participant: str | None  # the one explained, or the unit's
    _pairs: list[PairFindings]
    _earnings: list[Earnings]  # of each of the participant's units
    _next_mw: list[NextMW]
    _run: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Explanation of {self._unit.unit.name if self._unit else self._participant or self._area}>"

    @property
    def name(self) -> str:
        return self.result.scenario.name

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        price, told = self.result.clearing_price, list[str]()
        if self._unit:
            told += of_unit(self._unit, price, len(self._earnings) - 1)
        elif self._participant:
            told += of_participant(self._participant, self._earnings, self._pairs, price)
        return [*[UNPROVEN] * (self.status != "optimal"), *told, *map(of_area, self._next_mw)]

    pairs = frame("pairs", "Each pair of the unit or the participant, and why it cleared or did not.")
    winning_prices = frame("winning_prices", "The ranges of price in which each pair clears something.")
    bid_curve = frame("bid_curve", "What the unit's whole MW would earn as one pair, by duration and bid.")
    units = frame("units", "What each of the participant's units clears and earns.")
    next_mw = frame("next_mw", "What more requirement would cost in each area.")

    def tables(self) -> dict[str, Rows]:
        pairs, curve = self._pairs, self._unit.bid_curve if self._unit else []
        tables = {
            "pairs": list(map(_pair_row, pairs)),
            "winning_prices": [
                {
                    "unit": award.pair.unit.name,
                    "pair": award.number,
                    "years": award.pair.years,
                    "low": low,
                    "high": high,
                }
                | self._in_sterling(award.pair.unit, low, high)
                for award, *_, winning in pairs
                for low, high in winning
            ],
            "bid_curve": [point._asdict() for point in curve],
            "units": [one._asdict() for one in self._earnings],
            "next_mw": [step._asdict() for step in self._next_mw],
        }
        return tables if pairs else {"next_mw": tables["next_mw"], **tables}

    def to_dict(self) -> dict[str, Any]:
        found, tables = self._unit, self.tables()
        for row, pair in zip(tables["pairs"], self._pairs, strict=True):
            row["winning_prices"] = list(map(list, pair.winning))
        return {
            "format": FORMAT,
            "name": self.name,
            "findings": self.findings,
            "status": self.status,
            "rules": self.result.scenario.rules.name,
            "reading": self.result.scenario.reading,
            "clearing_price": self.result.clearing_price,
            "area": self._area,
            "participant": self._participant,
            **(_unit_facts(found) if found else dict.fromkeys(("unit", "cost", "pivotal"))),
            **tables,
            "run": deepcopy(self._run),
        }

    def _in_sterling(self, unit: Unit, low: int, high: int) -> dict[str, float]:
        """Rounded inwards to the penny, so that both ends still win."""
        if unit.currency != "GBP":
            return {}
        first, last = (self.result.scenario.local_price(unit, Fraction(bid)) * 100 for bid in (low, high))
        return {"low_gbp": ceil(first) / 100, "high_gbp": floor(last) / 100}


def _unit_facts(found: UnitFindings) -> dict[str, Any]:
    short = [{"area": area, "shortfall_mw": by} for area, by in found.pivotal.short_without.items()]
    return {
        "unit": found.unit.name,
        "currency": found.unit.currency,
        "cost": found.cost,
        "highest_bid": found.highest_bid,
        "existing_price_cap": found.existing_price_cap,
        "pivotal": {
            "is_pivotal": found.pivotal.is_pivotal,
            **deepcopy(found.pivotal)._asdict(),
            "short_without": short,
        },
    }


def _pair_row(found: PairFindings) -> dict[str, Any]:
    award = found.award
    return {
        "unit": award.pair.unit.name,
        "pair": award.number,
        "offered_mw": mw(award.pair.kw),
        "cleared_mw": mw(award.kw),
        "offer_price": float(award.pair.price),
        "paid_price": float(award.paid_price),
        "years": award.pair.years,
        "tier": award.tier,
        "ground": award.ground,
        "reason": award.reason,
        "why": found.why,
        "blocked_by": "; ".join(found.blocked_by),
        "searched_from": found.searched[0],
        "searched_to": found.searched[1],
    }


def explain(
    scenario: Scenario | Source,
    unit: str | None = None,
    *,
    area: str | None = None,
    rules: RuleSet | Source | None = None,
    reading: str | None = None,
    cost: float | None = None,
    years: Iterable[int] | int = (),
    time_limit: float | None = None,
    certify: bool = False,
) -> Explanation:
    """Explain a unit's award and find the prices at which it wins, or find what an area's next MW costs.

    A `unit` that names no unit is taken as an area, or else as a participant. A unit's margins are over `cost`
    (€/MW/year), by default the mean of its pairs' costs, or else of their prices. `years` are the durations of the bid
    curve. `time_limit` bounds each clearing. `certify` tests the outcome as offered, as `clear` does.
    """
    start = perf_counter()
    check_time_limit(time_limit)
    scenario = scenario_of(scenario)
    scenario = replace(
        scenario,
        rules=scenario.rules if rules is None else rule_sets.rule_set(rules),
        reading=scenario.reading if reading is None else rule_sets.reading(reading),
    )
    durations = list(years) if isinstance(years, Iterable) else [years]
    subject = _subject(scenario, unit, area, cost, durations)
    clear = Clearings(time_limit)
    result, valuation = clear(scenario), Valuation.of(Outlook.of(DISCOUNT_RATE, None, HORIZON), scenario)
    found, participant, area, pairs, steps = None, None, None, [], []
    if isinstance(subject, Unit):
        found = UnitStudy(result, subject, clear, valuation).findings(cost, durations)
        participant, area, pairs = subject.participant or None, subject.area, found.pairs
        steps = [(one, KW_PER_MW) for one in chains(scenario.areas)[area] if one.required_kw]
    elif isinstance(subject, Area):
        # Lumpy awards often leave room, so that the next MW is free. The first MW past that room is not.
        area, room = subject.name, max(0, result.totals.area_kw[subject.name] - subject.required_kw)
        steps = [(subject, kw) for kw in sorted({KW_PER_MW, room + KW_PER_MW})]
    else:
        participant, causes = subject, Causes(result)
        for name in owners(scenario)[subject]:
            pairs += UnitStudy(result, scenario.units[name], clear, valuation).pairs(causes)
    next_mw = [_more_required(result, one, kw, clear) for one, kw in steps]
    costs = {found.unit.name: as_typed(cost)} if found and cost is not None else {}
    own = owners(scenario)[participant] if participant else [found.unit.name] if found else []
    earnings = [_earnings(result, valuation, name, costs.get(name)) for name in own]
    run = {
        "versions": result.run["versions"],
        "seconds": {"total": perf_counter() - start},
        "clearings": clear.count,
        "input_digest": scenario.digest,
        "certified": certify_each([result] * certify, time_limit)._asdict(),
    }
    status: Status = "time-limit" if clear.unproven else "optimal"
    return Explanation(result, status, area, found, participant, pairs, earnings, next_mw, run)


def _earnings(result: Result, valuation: Valuation, unit: str, cost: Price | None) -> Earnings:
    awards = [award for award in result.outcome if award.pair.unit.name == unit]
    pairs = [award.pair if cost is None else replace(award.pair, cost=cost) for award in awards]
    margins = (valuation.margin(pair, award.kw, award.paid_price) for pair, award in zip(pairs, awards, strict=True))
    paid, margin = (euro(sum(amounts, Fraction(0))) for amounts in ((a.annual_payment for a in awards), margins))
    offered, cleared = (mw(sum(one.kw for one in some)) for some in (pairs, awards))
    return Earnings(unit, offered, cleared, paid, margin, all(pair.cost is not None for pair in pairs))


def _subject(
    scenario: Scenario, unit: str | None, area: str | None, cost: object, years: list[int]
) -> Unit | Area | str:
    areas = {one.name: one for one in scenario.areas}
    participants = {one.participant: one.participant for one in scenario.units.values() if one.participant}
    known: dict[str, Unit | Area | str] = {**participants, **areas, **scenario.units} if area is None else {**areas}
    problems = [
        Problem(f"a duration of {one} years", f"give whole years, from 1 to {MOST_YEARS}")
        for one in years
        if one not in range(1, MOST_YEARS + 1)
    ]
    if cost is not None and not is_within(cost, 0, DEAREST):
        problems.append(Problem(f"cost is {cost}", f"give €/MW/year, from 0 to {DEAREST:,}"))
    name = str(unit if area is None else area)
    if (unit is None) == (area is None):
        problems.append(Problem("there must be one thing to explain", "name a unit or an area, and not both"))
    elif name not in known:
        what = "unit, area or participant" if area is None else "area"
        problems.append(Problem(f"unknown {what} '{name}'", suggest(name, known)))
    elif isinstance(known[name], str) and (cost is not None or years):
        cure = "name one of its units, or give each pair's cost in the offers"
        problems.append(Problem(f"{name} is a participant, and a cost or a duration is one unit's", cure))
    if problems:
        raise InputError(*problems)
    return known[name]


def _more_required(result: Result, area: Area, extra_kw: int, clear: Clearings) -> NextMW:
    """A MILP has no shadow price, so the auction is cleared again."""
    scenario, before, raised = result.scenario, result.totals, replace(area, required_kw=area.required_kw + extra_kw)
    again = clear(replace(scenario, areas=tuple(raised if one == area else one for one in scenario.areas)))
    after, cleared = again.totals, before.area_kw[area.name]
    gainers, losers = gainers_and_losers(cleared_by_unit(result), cleared_by_unit(again))
    return NextMW(
        area=area.name,
        required_mw=mw(area.required_kw),
        cleared_mw=mw(cleared),
        extra_mw=mw(extra_kw),
        cleared_mw_change=mw(after.area_kw[area.name] - cleared),
        shortfall_mw_change=mw(raised.shortfall_kw(after.area_kw[area.name]) - area.shortfall_kw(cleared)),
        violation_cost_change=euro(after.violation_cost - before.violation_cost),
        welfare_change=euro(after.welfare - before.welfare),
        annual_payment_change=euro(after.annual_payment - before.annual_payment),
        contract_payment_change=euro(after.contract_payment - before.contract_payment),
        gainers="; ".join(gainers),
        losers="; ".join(losers),
    )
