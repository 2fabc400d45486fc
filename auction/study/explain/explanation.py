"""One unit: why it cleared or did not, and what it could have bid. Or one area: what its next MW costs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from time import perf_counter
from typing import Any, ClassVar

from auction.domain.areas import Area, chains
from auction.domain.awards import Award
from auction.domain.money import KW_PER_MW, Price, euro, mw
from auction.domain.offers import MOST_YEARS, Pair, Unit
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result, Status
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.files.scenario import rule_sets
from auction.study import findings
from auction.study.cases import Source, check_time_limit, scenario_of
from auction.study.costs import DEAREST, as_typed, cleared_by_unit, gainers_and_losers, is_within
from auction.study.explain.bid_curve import Bids, Clearings, Rivals
from auction.study.explain.causes import Causes
from auction.study.frames import frame

FORMAT = 1
_LONGEST = {"existing": 1, "refurbished": 5, "new": MOST_YEARS}
_TABLES = ("pairs", "winning_prices", "bid_curve", "next_mw")


@dataclass(frozen=True, repr=False, eq=False)
class Explanation(Reportable):
    """The outcome of `auction.explain`."""

    kind: ClassVar[str] = "explain"

    result: Result  # the auction as it was offered
    _document: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Explanation of {self._document['unit'] or self._document['area']}>"

    @property
    def name(self) -> str:
        return self.result.scenario.name

    @property
    def status(self) -> Status:
        status: Status = self._document["status"]
        return status

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return list(findings.of_explanation(self._document))

    pairs = frame("pairs", "Each pair of the unit, and why it cleared or did not.")
    winning_prices = frame("winning_prices", "The ranges of price in which each pair clears something.")
    bid_curve = frame("bid_curve", "What the unit's whole MW would earn as one pair, by duration and bid.")
    next_mw = frame("next_mw", "What more requirement would cost in each area.")

    def tables(self) -> dict[str, Rows]:
        tables = {name: deepcopy(self._document[name]) for name in _TABLES}
        for row in tables["pairs"]:
            del row["winning_prices"]
        return tables if self._document["unit"] is not None else {"next_mw": tables["next_mw"], **tables}

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "name": self.name, "findings": self.findings, **deepcopy(self._document)}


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
    document: dict[str, Any] = {"unit": None, "area": subject.name, "cost": None, "pivotal": None}
    document |= {name: [] for name in _TABLES}
    if isinstance(subject, Unit):
        document |= _UnitStudy(result, subject, clear).document(cost, durations)
        areas = [one for one in chains(scenario.areas)[subject.area] if one.required_kw]
        document["next_mw"] = [_more_required(result, one, KW_PER_MW, clear) for one in areas]
    else:
        # Lumpy awards often leave room, so that the next MW is free. The first MW past that room is not.
        room = max(0, result.totals.area_kw[subject.name] - subject.required_kw)
        steps = sorted({KW_PER_MW, room + KW_PER_MW})
        document["next_mw"] = [_more_required(result, subject, kw, clear) for kw in steps]
    run = {
        "versions": result.run["versions"],
        "seconds": {"total": perf_counter() - start},
        "clearings": clear.count,
        "input_digest": scenario.digest,
    }
    return Explanation(
        result,
        {
            "status": "time-limit" if clear.unproven else "optimal",
            "rules": scenario.rules.name,
            "reading": scenario.reading,
            "clearing_price": result.clearing_price,
            **document,
            "run": run,
        },
    )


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


def _more_required(result: Result, area: Area, extra_kw: int, clear: Clearings) -> dict[str, Any]:
    """A MILP has no shadow price, so the auction is cleared again."""
    scenario, before, raised = result.scenario, result.totals, replace(area, required_kw=area.required_kw + extra_kw)
    again = clear(replace(scenario, areas=tuple(raised if one == area else one for one in scenario.areas)))
    after, cleared = again.totals, before.area_kw[area.name]
    gainers, losers = gainers_and_losers(cleared_by_unit(result), cleared_by_unit(again))
    return {
        "area": area.name,
        "required_mw": mw(area.required_kw),
        "cleared_mw": mw(cleared),
        "extra_mw": mw(extra_kw),
        "cleared_mw_change": mw(after.area_kw[area.name] - cleared),
        "shortfall_mw_change": mw(raised.shortfall_kw(after.area_kw[area.name]) - area.shortfall_kw(cleared)),
        "violation_cost_change": euro(after.violation_cost - before.violation_cost),
        "welfare_change": euro(after.welfare - before.welfare),
        "annual_payment_change": euro(after.annual_payment - before.annual_payment),
        "contract_payment_change": euro(after.contract_payment - before.contract_payment),
        "gainers": "; ".join(gainers),
        "losers": "; ".join(losers),
    }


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

    def document(self, cost: float | None, years: list[int]) -> dict[str, Any]:
        kw = sum(pair.kw for pair in self._offer)
        own_cost = sum((p.price * p.kw for p in self._offer), Fraction(0)) / kw if cost is None else as_typed(cost)
        causes = Causes(self._result)
        pairs = [self._pair_row(award, causes) for award in self._awards]
        existing = any(pair.kind == "existing" for pair in self._offer)
        existing_cap = self._scenario.existing_price_cap if existing else None
        return {
            "unit": self._unit.name,
            "area": self._unit.area,
            "currency": self._unit.currency,
            "cost": euro(own_cost),
            "highest_bid": self._ceiling,
            "existing_price_cap": None if existing_cap is None else float(existing_cap),
            "pivotal": self._pivotal(),
            "pairs": pairs,
            "winning_prices": [
                {"pair": row["pair"], "low": low, "high": high, **self._in_sterling(low, high)}
                for row in pairs
                for low, high in row["winning_prices"]
            ],
            "bid_curve": [
                row
                for one in sorted(set(map(int, years)) or self._durations())
                for row in self._curve(kw, one, own_cost)
            ],
        }

    def _pair_row(self, award: Award, causes: Causes) -> dict[str, Any]:
        pair, place = award.pair, award.number - 1
        # A pair that passed a neighbour would be another pair of another offer.
        low = floor(self._offer[place - 1].price) + 1 if place else 0
        high = self._ceiling if pair is self._offer[-1] else ceil(self._offer[place + 1].price) - 1
        rivals = self._absent
        if len(self._offer) > 1:
            others = tuple(other for other in self._scenario.pairs if other is not pair)
            rivals = Rivals(replace(self._scenario, pairs=others), self._clear)
        why, blockers = causes.why(award)
        return {
            "pair": award.number,
            "offered_mw": mw(pair.kw),
            "cleared_mw": mw(award.kw),
            "offer_price": float(pair.price),
            "paid_price": float(award.paid_price),
            "years": pair.years,
            "tier": award.tier,
            "ground": award.ground,
            "reason": award.reason,
            "why": why,
            "blocked_by": "; ".join(blockers),
            "searched_from": low,
            "searched_to": high,
            "winning_prices": [list(found) for found in Bids(rivals, pair).winning(low, high)],
        }

    def _in_sterling(self, low: int, high: int) -> dict[str, float]:
        """Rounded inwards to the penny, so that both ends still win."""
        if self._unit.currency != "GBP":
            return {}
        first, last = (self._scenario.local_price(self._unit, Fraction(bid)) * 100 for bid in (low, high))
        return {"low_gbp": ceil(first) / 100, "high_gbp": floor(last) / 100}

    def _durations(self) -> set[int]:
        """Its own, one year, and the longest that it may ask for in each tier."""
        longest = max(max(_LONGEST[pair.kind], pair.years) for pair in self._offer)
        bounds = (bound for bound in self._scenario.rules.tier_bounds if bound < longest)
        return {1, longest, self._offer[0].years, *bounds}

    def _curve(self, kw: int, years: int, cost: Price) -> Iterator[dict[str, Any]]:
        whole = replace(self._offer[0], kw=kw, years=years, flexible=all(pair.flexible for pair in self._offer))
        bids = Bids(self._absent, whole)
        for bid, cleared in bids.curve(0, self._ceiling):
            price = bids.regimes.clearing_price(bid)
            paid = max(price, Fraction(bid)) if cleared else Fraction(0)
            margin = (paid - cost) * cleared / KW_PER_MW
            yield {
                "years": years,
                "bid": bid,
                "cleared_mw": mw(cleared),
                "paid_price": float(paid),
                "clearing_price": float(price),
                "annual_margin": euro(margin),
                "contract_margin": euro(margin * years),
            }

    def _pivotal(self) -> dict[str, Any]:
        rest, was = self._absent.scenario, self._result.totals.area_kw
        without = self._clear(rest)
        short = [
            {"area": area.name, "shortfall_mw": mw(kw)}
            for area in rest.areas
            if (kw := area.shortfall_kw(without.totals.area_kw[area.name])) > area.shortfall_kw(was[area.name])
        ]
        won, causes = self._won_at(self._ceiling)
        held = [other for award in won for other in causes.held_back_by(award)]
        if won and not short and not held:
            held = self._stand_ins(without)
        return {
            "is_pivotal": bool(short or held),
            "short_without": short,
            "holds_gate": sorted({other.ground for other in held if other.ground is not None}),
            "holds_back": sorted({other.pair.unit.name for other in held}),
            "cleared_mw_at_highest_bid": mw(sum(award.kw for award in won)),
            "clearing_price_without": without.clearing_price,
        }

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
