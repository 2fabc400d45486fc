"""One unit with every other offer held fixed: where its pairs win, what each bid earns, and whether it is pivotal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

from auction.domain.awards import Award
from auction.domain.bidders.caps import cap_of, is_capped_as_existing
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.offers import MOST_YEARS, Unit
from auction.domain.payment import paid_price
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import cost_of
from auction.study.bidding.margins import Valuation
from auction.study.bidding.market import Clearings
from auction.study.explain.bid_curve import PairBids, Rivals, is_sibling
from auction.study.explain.causes import Causes
from auction.study.explain.pivotal import how_pivotal
from auction.study.explain.records import CurvePoint, ExplainedPair, ExplainedUnit

_LONGEST_BY_KIND = {"existing": 1, "refurbished": 5, "new": MOST_YEARS}


class UnitStudy:
    """Clears an auction again with one unit's offer changed.

    Args:
        result: the auction as it was offered.
        unit: the one to change.
        clear: what clears and counts.
        valuation: for margins.
    """

    def __init__(self, result: Result, unit: Unit, clear: Clearings, valuation: Valuation) -> None:
        self._result = result
        self._scenario = result.scenario
        self._unit = unit
        self._clear = clear
        self._valuation = valuation
        self._awards = [award for award in result.outcome if award.pair.unit == unit]
        self._offer = [award.pair for award in self._awards]
        self._offered_kw = sum(pair.kw for pair in self._offer)
        self._siblings = [award for award in result.outcome if is_sibling(award.pair.unit, unit)]
        self._other_units = Rivals(self._scenario.without(unit.name), clear)
        self._cap = max(cap_of(self._scenario, pair) for pair in self._offer)
        self._highest_bid = _highest_bid(self._scenario)

    def explained(self, given_cost: Price | None, years: Sequence[int]) -> ExplainedUnit:
        """All that there is to say of the unit.

        Args:
            given_cost: for margins, in €/MW/year. By default the mean of its pairs' costs.
            years: the durations of its bid curve. With none, those that matter to it.
        """
        cost = self._mean_cost() if given_cost is None else given_cost
        pairs = self.pairs(Causes(self._result))
        pivotal = how_pivotal(self._result, self._offer, self._other_units, self._highest_bid)
        bid_curve = []
        for duration in sorted(set(years) or self._durations()):
            bid_curve += self._curve(duration, cost)

        return ExplainedUnit(
            unit=self._unit,
            cost=euro(cost),
            cost_is_its_price=given_cost is None and all(pair.cost is None for pair in self._offer),
            highest_bid=self._highest_bid,
            existing_price_cap=self._existing_price_cap(),
            cap=float(self._cap),
            pivotal=pivotal,
            pairs=pairs,
            bid_curve=bid_curve,
        )

    def pairs(self, causes: Causes) -> list[ExplainedPair]:
        """Each of the unit's pairs, with its reason from the causes of the result, and the bids at which it wins."""
        return [self._pair(award, causes) for award in self._awards]

    def _pair(self, award: Award, causes: Causes) -> ExplainedPair:
        rivals = self._other_units
        if len(self._offer) > 1:
            other_pairs = tuple(pair for pair in self._scenario.pairs if pair is not award.pair)
            rivals = Rivals(replace(self._scenario, pairs=other_pairs), self._clear)
        low, high = self._bids_in_order(place=award.number - 1)
        why = causes.why(award)
        return ExplainedPair(
            award=award,
            why=why.sentence,
            blocked_by=[f"{other.pair.unit.name} pair {other.number}" for other in why.blockers],
            searched_from=low,
            searched_to=high,
            winning=PairBids(rivals, award.pair).winning(low, high),
        )

    def _bids_in_order(self, place: int) -> tuple[int, int]:
        """The lowest and highest bids that keep a pair's place. One that passed a neighbour would be another pair."""
        low = 0
        if place > 0:
            low = floor(self._offer[place - 1].price) + 1
        high = self._highest_bid
        if place + 1 < len(self._offer):
            high = ceil(self._offer[place + 1].price) - 1
        return low, high

    def _mean_cost(self) -> Price:
        return sum((cost_of(pair) * pair.kw for pair in self._offer), Fraction(0)) / self._offered_kw

    def _existing_price_cap(self) -> float | None:
        """The cap on existing capacity, if there is one and the unit offers any."""
        cap = self._scenario.existing_price_cap
        if cap is None or not any(is_capped_as_existing(self._scenario, pair) for pair in self._offer):
            return None
        return float(cap)

    def _durations(self) -> set[int]:
        """Its own, one year, and the longest that it may ask for in each tier."""
        longest = max(max(_LONGEST_BY_KIND[pair.kind], pair.years) for pair in self._offer)
        tier_bounds = [bound for bound in self._scenario.rules.tier_bounds if bound < longest]
        return {1, longest, self._offer[0].years, *tier_bounds}

    def _curve(self, years: int, cost: Price) -> list[CurvePoint]:
        """What its whole MW would earn as one pair of this duration, at each bid."""
        is_flexible = all(pair.flexible for pair in self._offer)
        whole = replace(self._offer[0], kw=self._offered_kw, years=years, flexible=is_flexible)
        bids = PairBids(self._other_units, whole)
        kw_by_bid = bids.curve(0, self._highest_bid)
        at_cap = min(floor(self._cap), self._highest_bid)
        adds_cap = at_cap not in kw_by_bid
        if adds_cap:
            kw_by_bid[at_cap] = bids.kw_at(at_cap, kw_by_bid)
            kw_by_bid = dict(sorted(kw_by_bid.items()))
        siblings_kw = bids.siblings_kw(kw_by_bid) if self._siblings else {}

        # A shorter contract than it offered still bears its cost for all the years that it offered.
        costed = replace(whole, cost=cost, years=max(years, *(pair.years for pair in self._offer)))
        own_as_offered = self._margin_as_offered(cost)
        others_as_offered = self._siblings_margin(
            self._result.totals.clearing_price, [award.kw for award in self._siblings]
        )

        points = []
        for bid, kw in kw_by_bid.items():
            price = bids.regimes.clearing_price(bid)
            paid = paid_price(price, Fraction(bid)) if kw else Fraction(0)
            annual_margin = (paid - cost) * kw / KW_PER_MW
            own_change = self._valuation.margin(costed, kw, paid, years) - own_as_offered
            others_change = self._siblings_margin(price, siblings_kw.get(bid, ())) - others_as_offered
            points.append(
                CurvePoint(
                    years=years,
                    bid=bid,
                    cleared_mw=mw(kw),
                    paid_price=float(paid),
                    clearing_price=float(price),
                    annual_margin=euro(annual_margin),
                    contract_margin=euro(annual_margin * years),
                    own_change=euro(own_change),
                    others_change=euro(others_change),
                    owner_change=euro(own_change + others_change),
                )
            )
        return _without_idle_point(points, at_cap) if adds_cap else points

    def _margin_as_offered(self, cost: Price) -> Money:
        margin = Fraction(0)
        for award in self._awards:
            margin += self._valuation.margin(replace(award.pair, cost=cost), award.kw, award.paid_price)
        return margin

    def _siblings_margin(self, clearing_price: Price, cleared: Sequence[int]) -> Money:
        """The margin of its owner's other units, if their pairs clear these kW at this clearing price."""
        margin = Fraction(0)
        for award, kw in zip(self._siblings, cleared, strict=True):
            margin += self._valuation.margin(award.pair, kw, paid_price(clearing_price, award.pair.price))
        return margin


def _without_idle_point(points: list[CurvePoint], cap: int) -> list[CurvePoint]:
    """A curve less its point at the cap, unless the unit or its owner does better there than at any lower bid."""
    *lower, at_cap = [point for point in points if point.bid <= cap]
    is_best_for_unit = at_cap.own_change > max(point.own_change for point in lower)
    is_best_for_owner = at_cap.owner_change > max(point.owner_change for point in lower)
    if is_best_for_unit or is_best_for_owner:
        return points
    return [point for point in points if point is not at_cap]


def _highest_bid(scenario: Scenario) -> int:
    """With no stated cap, the top of the demand curve stands for one, as it does in the real auction."""
    if scenario.price_cap is not None:
        return floor(scenario.price_cap)
    _, top_of_curve = scenario.curve.corners[0]
    return ceil(max(top_of_curve, *(pair.price for pair in scenario.pairs)))
