"""One unit with every other offer held fixed: where its pairs win, what each bid earns, and whether it is pivotal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from auction.domain.awards import Award
from auction.domain.bidders.caps import cap_of
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.offers import MOST_YEARS, Pair, Unit
from auction.domain.result import Result
from auction.files import limits
from auction.study.bidding.bids import cost_of
from auction.study.bidding.margins import Valuation
from auction.study.bidding.market import Clearings
from auction.study.costs import as_typed
from auction.study.explain.bid_curve import Bids, Rivals, is_sibling
from auction.study.explain.causes import Causes
from auction.study.explain.findings import CurvePoint, PairFindings, Pivotal, UnitFindings

_LONGEST = {"existing": 1, "refurbished": 5, "new": MOST_YEARS}


class UnitStudy:
    def __init__(self, result: Result, unit: Unit, clear: Clearings, valuation: Valuation) -> None:
        self._result, self._unit, self._clear, self._valuation = result, unit, clear, valuation
        self._scenario = scenario = result.scenario
        self._awards = [award for award in result.outcome if award.pair.unit == unit]
        self._offer = [award.pair for award in self._awards]
        self._absent = Rivals(scenario.without(unit.name), clear)
        # With no stated cap, the top of the demand curve stands for one, as it does in the real auction.
        highest = max(scenario.curve.corners[0][1], *(pair.price for pair in scenario.pairs))
        self._ceiling = ceil(highest) if scenario.price_cap is None else floor(scenario.price_cap)

    def findings(self, cost: float | None, years: list[int]) -> UnitFindings:
        kw = sum(pair.kw for pair in self._offer)
        own_cost = sum((cost_of(p) * p.kw for p in self._offer), Fraction(0)) / kw if cost is None else as_typed(cost)
        pairs = self.pairs(Causes(self._result))
        existing = any(pair.kind == "existing" for pair in self._offer)
        existing_cap = self._scenario.existing_price_cap if existing else None
        cap, pivotal = None if existing_cap is None else float(existing_cap), self._pivotal()
        durations = sorted(set(map(int, years)) or self._durations())
        curve = [point for one in durations for point in self._curve(kw, one, own_cost)]
        is_bare = cost is None and all(pair.cost is None for pair in self._offer)
        own_cap = float(max(cap_of(self._scenario, pair) for pair in self._offer))
        return UnitFindings(self._unit, euro(own_cost), is_bare, self._ceiling, cap, own_cap, pivotal, pairs, curve)

    def pairs(self, causes: Causes) -> list[PairFindings]:
        return [self._pair(award, causes) for award in self._awards]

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
        bids, value = Bids(self._absent, whole), self._valuation.margin
        costed = replace(whole, cost=cost, years=max(years, *(pair.years for pair in self._offer)))
        own_now = sum(value(replace(a.pair, cost=cost), a.kw, a.paid_price) for a in self._awards)
        siblings = [award for award in self._result.outcome if is_sibling(award.pair.unit, self._unit)]

        def others_change(price: Price, kws: tuple[int, ...]) -> Money:
            now = (value(a.pair, kw, max(price, a.pair.price)) for a, kw in zip(siblings, kws, strict=True))
            return sum(now, -others_now)

        others_now = sum((value(award.pair, award.kw, award.paid_price) for award in siblings), Fraction(0))
        points = bids.curve(0, self._ceiling)
        for (bid, cleared), kws in zip(points, bids.siblings(points) if siblings else [()] * len(points), strict=True):
            price = bids.regimes.clearing_price(bid)
            paid = max(price, Fraction(bid)) if cleared else Fraction(0)
            margin = (paid - cost) * cleared / KW_PER_MW
            own, others = value(costed, cleared, paid, years) - own_now, others_change(price, kws)
            figures = map(euro, (margin, margin * years, own, others, own + others))
            yield CurvePoint(years, bid, mw(cleared), float(paid), float(price), *figures)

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
