"""One unit: why it cleared or did not, and what it could have bid. Or one area: what its next MW costs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from time import perf_counter
from typing import TYPE_CHECKING, Any

from auction.domain.areas import Area, chains
from auction.domain.awards import Award
from auction.domain.money import KW_PER_MW, Price, euro, mw
from auction.domain.offers import MOST_YEARS, Pair, Unit
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result, Status
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import UNPROVEN
from auction.files import limits
from auction.files.scenario import rule_sets
from auction.study.cases import Source, check_time_limit, scenario_of
from auction.study.costs import DEAREST, as_typed, cleared_by_unit, gainers_and_losers, is_within
from auction.study.explain.bid_curve import Bids, Clearings, Rivals
from auction.study.explain.causes import Causes
from auction.study.explain.findings import CurvePoint, NextMW, PairFindings, Pivotal, UnitFindings, of_area, of_unit
from auction.study.frames import frame

if TYPE_CHECKING:
    from auction.report.view import View

FORMAT = 1
_LONGEST = {"existing": 1, "refurbished": 5, "new": MOST_YEARS}


@dataclass(frozen=True, repr=False, eq=False)
class Explanation(Reportable):
    """The outcome of `auction.explain`."""

    result: Result  # the auction as it was offered
    status: Status
    _area: str | None
    _unit: UnitFindings | None
    _next_mw: list[NextMW]
    _run: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Explanation of {self._unit.unit.name if self._unit else self._area}>"

    @property
    def name(self) -> str:
        return self.result.scenario.name

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        told = of_unit(self._unit, self.result.clearing_price) if self._unit else ()
        return [*[UNPROVEN] * (self.status != "optimal"), *told, *map(of_area, self._next_mw)]

    pairs = frame("pairs", "Each pair of the unit, and why it cleared or did not.")
    winning_prices = frame("winning_prices", "The ranges of price in which each pair clears something.")
    bid_curve = frame("bid_curve", "What the unit's whole MW would earn as one pair, by duration and bid.")
    next_mw = frame("next_mw", "What more requirement would cost in each area.")

    def _view(self) -> View:
        from auction.report.views.explain import view

        return view(self)

    def tables(self) -> dict[str, Rows]:
        pairs, curve = (self._unit.pairs, self._unit.bid_curve) if self._unit else ([], [])
        tables = {
            "pairs": list(map(_pair_row, pairs)),
            "winning_prices": [
                {"pair": award.number, "low": low, "high": high, **self._in_sterling(award.pair.unit, low, high)}
                for award, *_, winning in pairs
                for low, high in winning
            ],
            "bid_curve": [point._asdict() for point in curve],
            "next_mw": [step._asdict() for step in self._next_mw],
        }
        return tables if self._unit else {"next_mw": tables["next_mw"], **tables}

    def to_dict(self) -> dict[str, Any]:
        found, tables = self._unit, self.tables()
        for row, pair in zip(tables["pairs"], found.pairs if found else (), strict=True):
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
) -> Explanation:
    """Explain a unit's award and find the prices at which it wins, or find what an area's next MW costs.

    A `unit` that names no unit but an area is taken as that area. Margins are over `cost` (€/MW/year), by default the
    unit's mean offer price. `years` are the durations of the bid curve. `time_limit` bounds each clearing.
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
    result = clear(scenario)
    if isinstance(subject, Unit):
        found, area = _UnitStudy(result, subject, clear).findings(cost, durations), subject.area
        areas = [one for one in chains(scenario.areas)[subject.area] if one.required_kw]
        next_mw = [_more_required(result, one, KW_PER_MW, clear) for one in areas]
    else:
        found, area = None, subject.name
        # Lumpy awards often leave room, so that the next MW is free. The first MW past that room is not.
        room = max(0, result.totals.area_kw[subject.name] - subject.required_kw)
        steps = sorted({KW_PER_MW, room + KW_PER_MW})
        next_mw = [_more_required(result, subject, kw, clear) for kw in steps]
    run = {
        "versions": result.run["versions"],
        "seconds": {"total": perf_counter() - start},
        "clearings": clear.count,
        "input_digest": scenario.digest,
    }
    return Explanation(result, "time-limit" if clear.unproven else "optimal", area, found, next_mw, run)


def _subject(scenario: Scenario, unit: str | None, area: str | None, cost: object, years: list[int]) -> Unit | Area:
    areas = {one.name: one for one in scenario.areas}
    known: dict[str, Unit | Area] = {**areas, **(scenario.units if area is None else {})}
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
        problems.append(Problem(f"unknown {'unit' if area is None else 'area'} '{name}'", suggest(name, known)))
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


class _UnitStudy:
    def __init__(self, result: Result, unit: Unit, clear: Clearings) -> None:
        self._result, self._unit, self._clear = result, unit, clear
        self._scenario = scenario = result.scenario
        self._awards = [award for award in result.outcome if award.pair.unit == unit]
        self._offer = [award.pair for award in self._awards]
        self._absent = Rivals(scenario.without(unit.name), clear)
        # With no stated cap, the top of the demand curve stands for one, as it does in the real auction.
        highest = max(scenario.curve.corners[0][1], *(pair.price for pair in scenario.pairs))
        self._ceiling = ceil(highest) if scenario.price_cap is None else floor(scenario.price_cap)

    def findings(self, cost: float | None, years: list[int]) -> UnitFindings:
        kw = sum(pair.kw for pair in self._offer)
        own_cost = sum((p.price * p.kw for p in self._offer), Fraction(0)) / kw if cost is None else as_typed(cost)
        causes = Causes(self._result)
        pairs = [self._pair(award, causes) for award in self._awards]
        existing = any(pair.kind == "existing" for pair in self._offer)
        existing_cap = self._scenario.existing_price_cap if existing else None
        cap, pivotal = None if existing_cap is None else float(existing_cap), self._pivotal()
        durations = sorted(set(map(int, years)) or self._durations())
        curve = [point for one in durations for point in self._curve(kw, one, own_cost)]
        return UnitFindings(self._unit, euro(own_cost), cost is None, self._ceiling, cap, pivotal, pairs, curve)

    def _pair(self, award: Award, causes: Causes) -> PairFindings:
        pair, place = award.pair, award.number - 1
        # A pair that passed a neighbour would be another pair of another offer.
        low = floor(self._offer[place - 1].price) + 1 if place else 0
        high = self._ceiling if pair is self._offer[-1] else ceil(self._offer[place + 1].price) - 1
        rivals = self._absent
        if len(self._offer) > 1:
            others = tuple(other for other in self._scenario.pairs if other is not pair)
            rivals = Rivals(replace(self._scenario, pairs=others), self._clear)
        why, blockers = causes.why(award)
        named = [f"{other.pair.unit.name} pair {other.number}" for other in blockers]
        return PairFindings(award, why, named, (low, high), Bids(rivals, pair).winning(low, high))

    def _durations(self) -> set[int]:
        """Its own, one year, and the longest that it may ask for in each tier."""
        longest = max(max(_LONGEST[pair.kind], pair.years) for pair in self._offer)
        bounds = (bound for bound in self._scenario.rules.tier_bounds if bound < longest)
        return {1, longest, self._offer[0].years, *bounds}

    def _curve(self, kw: int, years: int, cost: Price) -> Iterator[CurvePoint]:
        whole = replace(self._offer[0], kw=kw, years=years, flexible=all(pair.flexible for pair in self._offer))
        bids = Bids(self._absent, whole)
        for bid, cleared in bids.curve(0, self._ceiling):
            price = bids.regimes.clearing_price(bid)
            paid = max(price, Fraction(bid)) if cleared else Fraction(0)
            margin = (paid - cost) * cleared / KW_PER_MW
            yield CurvePoint(years, bid, mw(cleared), float(paid), float(price), euro(margin), euro(margin * years))

    def _pivotal(self) -> Pivotal:
        rest, was = self._absent.scenario, self._result.totals.area_kw
        without = self._clear(rest)
        short = {
            area.name: mw(kw)
            for area in rest.areas
            if (kw := area.shortfall_kw(without.totals.area_kw[area.name])) > area.shortfall_kw(was[area.name])
        }
        won, causes = self._won_at(self._ceiling)
        held = [other for award in won for other in causes.held_back_by(award)]
        if won and not short and not held:
            held = self._stand_ins(without)
        return Pivotal(
            short_without=short,
            holds_gate=sorted({other.ground for other in held if other.ground is not None}),
            holds_back=sorted({other.pair.unit.name for other in held}),
            cleared_mw_at_highest_bid=mw(sum(award.kw for award in won)),
            clearing_price_without=without.clearing_price,
        )

    def _stand_ins(self, without: Result) -> list[Award]:
        """The pairs that would take its place were it absent, but wait behind it however much it asks."""
        won, causes = self._won_at(limits.PRICE)
        return [
            other
            for other in without.outcome
            if other.ground and any(causes.holds_gate(award, other.ground, other) for award in won)
        ]

    def _won_at(self, bid: int) -> tuple[list[Award], Causes]:
        """What it clears with its offer raised to this bid, and the causes of that outcome."""
        rest = self._absent.scenario
        result = self._clear(replace(rest, pairs=(*rest.pairs, *self._raised_to(bid))))
        return [award for award in result.outcome if award.kw and award.pair.unit == self._unit], Causes(result)

    def _raised_to(self, bid: int) -> list[Pair]:
        """Its offer with pairs a cent apart, the last at this bid."""
        top = max(Fraction(bid), self._offer[-1].price)
        return [
            replace(pair, price=max(pair.price, top - Fraction(i, 100))) for i, pair in enumerate(reversed(self._offer))
        ]
