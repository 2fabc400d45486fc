"""One auction under many bids, with as few clearings as exactness allows.

The clearing price needs no clearing. With the bids, it fixes the *regime*: each pair's tier, whether it stands in the
gates, and whether it must clear. The regime fixes which outcomes are lawful, so within one only costs differ. Two
facts then spare most clearings.

- Dominance. The best outcome stays the best if pairs that clear in full get cheaper, and pairs that clear nothing get
  dearer. No other outcome gains on it, in welfare or in the order of ties.
- A ceiling. No owner makes more than if just its profitable pairs cleared, in full.

Nothing is assumed between regimes, since winning is not monotone in price.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import compress, count, groupby
from math import ceil, floor, lcm
from operator import ne
from typing import NamedTuple, TypeAlias

from auction.clearing.engine import clear, outcome
from auction.clearing.rules.price import last_scheduled
from auction.domain.bidders.caps import CENT, cap_of
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, Money, Price
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import LEAST_GAIN, Bid, Bids, cost_of, offer_for, owners
from auction.study.bidding.margins import Valuation
from auction.study.costs import Outlook

Cleared: TypeAlias = tuple[int, ...]  # kW for each of the scenario's pairs

# A pair's part in a regime. An exempt pair above the clearing price has its tier instead, from 0 up.
_ONE_YEAR, _MULTI_YEAR, _BARRED = -1, -2, -3
_REMEMBERED_PAIRS = 400_000  # over all the clearings that are kept, so that memory stays flat


@dataclass
class Clearings:
    """Clears the variations of one auction, and keeps count."""

    time_limit: float | None = None
    count: int = 0
    unproven: int = 0

    def __call__(self, scenario: Scenario) -> Result:
        result = clear(scenario, time_limit=self.time_limit)
        self.count += 1
        self.unproven += result.status != "optimal"
        return result

    def kw(self, scenario: Scenario) -> tuple[Cleared, bool]:
        """Only what clears, and whether that is proven, which is quicker."""
        _, cleared, is_proven = outcome(scenario, time_limit=self.time_limit)
        self.count += 1
        self.unproven += not is_proven
        return tuple(cleared), is_proven


class BidOutcome(NamedTuple):
    clearing_price: Price
    kw: Cleared
    annual_payment: Money


class Move(NamedTuple):
    bids: Bids  # only those that it changes
    gain: Money


class _Ask(NamedTuple):
    """A pair under one bid, in whole numbers. A rank orders pairs by cost and then by duration, as ties do."""

    pair: Pair
    price: int
    role: int  # at or below the clearing price
    rank: int
    dear_role: int  # above it
    dear_rank: int
    slope: int  # of a kW's margin in its paid price
    intercept: int


class _Case(NamedTuple):
    """The auction under one set of bids, as far as it is known without clearing."""

    asks: list[_Ask]
    price: int
    regime: tuple[tuple[int, ...], tuple[int, ...]]  # each pair's role, and the pairs that must clear
    ranks: list[int]


class Known(NamedTuple):
    """A case that has been cleared."""

    regime: tuple[tuple[int, ...], tuple[int, ...]]
    ranks: list[int]
    kw: Cleared


@dataclass(frozen=True)
class _RememberedCurve(Curve):
    """Finding the clearing price under each bid asks the curve about the same few prices."""

    _known: dict[tuple[int, int], Fraction] = field(default_factory=dict)

    def kw_at(self, price: Price) -> Fraction:
        if (kw := self._known.get(key := price.as_integer_ratio())) is None:
            kw = self._known[key] = super().kw_at(price)
        return kw


class Market:
    """Costs, caps and durations are always those of `scenario`, whatever is bid."""

    def __init__(
        self, scenario: Scenario, outlook: Outlook, clearings: Clearings | None = None, learnt: Iterable[Known] = ()
    ) -> None:
        """`learnt` is what an earlier market of the same scenario had learnt."""
        self.scenario, self.clear = scenario, clearings or Clearings()
        self.valuation = valuation = Valuation.of(outlook, scenario)
        self.owners = owners(scenario)
        self.tried = 0  # the bids asked about: what trying every bid would clear
        self.distinct = 0  # the same, counting once those that make the same offers

        pairs = scenario.pairs
        self._curve = _RememberedCurve(scenario.curve.corners)
        self._sizes = [pair.kw for pair in pairs]
        by_unit = groupby(range(len(pairs)), lambda i: pairs[i].unit.name)
        self._places = {unit: slice(found[0], found[-1] + 1) for unit, group in by_unit for found in (list(group),)}
        prices = [price for pair in pairs for price in (pair.price, cost_of(pair), cap_of(scenario, pair))]
        prices += [CENT, valuation.replacement_price, scenario.rules.penalty_per_year]
        self._scale = lcm(*{price.denominator for price in prices})
        self._annuity_scale = lcm(*(annuity.denominator for annuity in valuation.annuities))
        self._per_euro = self._scale * self._annuity_scale * KW_PER_MW
        self._asks: dict[tuple[str, Bid | None], list[_Ask]] = {}
        self._written = [self._ask(pair, pair) for pair in pairs]
        self._known: dict[int, list[Known]] = {}  # by the hash of the regime, least lately used first
        self._room = max(50, _REMEMBERED_PAIRS // (len(pairs) + 1))
        for known in learnt:
            self._remember(known)

    @property
    def learnt(self) -> list[Known]:
        return [known for alike in self._known.values() for known in alike]

    # One set of bids

    def offer(self, unit: str, bid: Bid | None) -> list[Pair]:
        return [ask.pair for ask in self._asks_of(unit, bid)]

    def scenario_with(self, bids: Bids) -> Scenario:
        return self._scenario(self._laid(self._written, bids))

    def outcome(self, bids: Bids) -> BidOutcome:
        case = self._case(self._laid(self._written, bids))
        kw = self._cleared(case)
        paid = sum(cleared * max(case.price, ask.price) for cleared, ask in zip(kw, case.asks, strict=True))
        return BidOutcome(Fraction(case.price, self._scale), kw, Fraction(paid, self._scale * KW_PER_MW))

    def ceiling(self, owner: str, bids: Bids) -> Money:
        """No less than the owner's margin, and found with no clearing."""
        case = self._case(self._laid(self._written, bids))
        return Fraction(self._ceiling(case, self._indices(self.owners.get(owner, ()))), self._per_euro)

    # Many moves

    def margins(self, owner: str, bids: Bids, moves: Sequence[Bids]) -> list[Money]:
        """The owner's margin after each move, made alone from `bids`."""
        own, (cases, places) = self._indices(self.owners.get(owner, ())), self._cases(bids, moves)
        found = {k: self._margin(cases[k], own, self._cleared(cases[k])) for k in _ends_first(cases)}
        return [Fraction(found[k], self._per_euro) for k in places]

    def best_move(
        self, owner: str, bids: Bids, moves: Sequence[Bids], least_gain: Money | int = LEAST_GAIN
    ) -> Move | None:
        """The first of the moves that most raise the owner's margin, if they gain over `least_gain` euro."""
        own, (cases, places) = self._indices(self.owners[owner]), self._cases(bids, moves)
        start = self._case(self._laid(self._written, bids))
        before = self._margin(start, own, self._cleared(start))
        # A margin, then its place negated, so that the earlier is the greater.
        best = before + floor(least_gain * self._per_euro), 1
        ceilings = [self._ceiling(case, own) for case in cases]
        hopeful = [k for k, ceiling in enumerate(ceilings) if (ceiling, -k) > best]
        for k in (hopeful[j] for j in _ends_first([cases[k] for k in hopeful])):
            if (ceilings[k], -k) > best:
                best = max(best, (self._margin(cases[k], own, self._cleared(cases[k])), -k))
        if best[1] > 0:
            return None
        return Move(moves[places.index(-best[1])], Fraction(best[0] - before, self._per_euro))

    def _cases(self, bids: Bids, moves: Sequence[Bids]) -> tuple[list[_Case], list[int]]:
        """The distinct cases that the moves make, in order, and which of them each move makes."""
        self.tried += len(moves)
        start = self._laid(self._written, bids)
        cases: list[_Case] = []
        seen: dict[tuple[object, ...], int] = {}
        places = []
        for move in moves:
            key = tuple((unit, *(ask.rank for ask in self._asks_of(unit, bid))) for unit, bid in move.items())
            if key not in seen:
                seen[key] = len(cases)
                cases.append(self._case(self._laid(start, move)))
            places.append(seen[key])
        self.distinct += len(cases)
        return cases, places

    # Without clearing

    def _ask(self, written: Pair, pair: Pair) -> _Ask:
        def whole(amount: Fraction, scale: int) -> int:
            return amount.numerator * scale // amount.denominator

        rules, price = self.scenario.rules, whole(pair.price, self._scale)
        role, rank = _ONE_YEAR if pair.years == 1 else _MULTI_YEAR, price * MOST_YEARS + pair.years
        dear = (role, rank) if pair.years == 1 else (_BARRED, 0)
        if pair.years > 1 and pair.exempt:
            dear = rules.tier(pair) or role, whole(rules.cost(pair), self._scale) * MOST_YEARS + pair.years
        slope, intercept = self.valuation.line(written, pair.years)
        line = whole(slope, self._annuity_scale), whole(intercept, self._annuity_scale * self._scale)
        return _Ask(pair, price, role, rank, *dear, *line)

    def _asks_of(self, unit: str, bid: Bid | None) -> list[_Ask]:
        if (asks := self._asks.get((unit, bid))) is None:
            if bid is not None and bid.level % CENT:
                raise ValueError(f"a level is in whole cents, and not {bid.level}")
            written = self.scenario.pairs[self._places.get(unit, slice(0))]
            asks = self._asks[unit, bid] = list(map(self._ask, written, offer_for(self.scenario, written, bid)))
        return asks

    def _laid(self, asks: list[_Ask], bids: Bids) -> list[_Ask]:
        """A bid for a unit that makes no offer, as in a draw that withdraws it, changes nothing."""
        asks = asks.copy()
        for unit, bid in bids.items():
            asks[self._places.get(unit, slice(0))] = self._asks_of(unit, bid)
        return asks

    def _case(self, asks: list[_Ask]) -> _Case:
        prices = [ask.price for ask in asks]
        price = last_scheduled(prices, self._scale, self._sizes, self._curve)
        under = ceil(self.scenario.clearance_ratio * price)
        roles = tuple([ask.role if ask.price <= price else ask.dear_role for ask in asks])
        bound = tuple([i for i, own in enumerate(prices) if own < under]) if under else ()
        return _Case(asks, price, (roles, bound), [ask.rank if ask.price <= price else ask.dear_rank for ask in asks])

    def _indices(self, units: Iterable[str]) -> list[int]:
        return [i for unit in units for i in range(self._places[unit].start, self._places[unit].stop)]

    def _margin(self, case: _Case, own: list[int], kw: Sequence[int]) -> int:
        asks, price = case.asks, case.price
        return sum(kw[i] * (asks[i].slope * max(price, asks[i].price) + asks[i].intercept) for i in own if kw[i])

    def _ceiling(self, case: _Case, own: list[int]) -> int:
        asks, price, roles = case.asks, case.price, case.regime[0]
        return sum(
            self._sizes[i] * max(0, asks[i].slope * max(price, asks[i].price) + asks[i].intercept)
            for i in own
            if roles[i] != _BARRED
        )

    # By dominance, or else by clearing

    def _cleared(self, case: _Case) -> Cleared:
        if alike := self._known.pop(key := hash(case.regime), []):
            self._known[key] = alike
        for known in reversed(alike):
            if self._holds(known, case):
                return known.kw
        kw, is_proven = self.clear.kw(self._scenario(case.asks))
        if is_proven:
            self._remember(Known(case.regime, case.ranks, kw))
        return kw

    def _holds(self, known: Known, case: _Case) -> bool:
        was, now, kw, sizes = known.ranks, case.ranks, known.kw, self._sizes
        moved = compress(count(), map(ne, was, now))
        return all(kw[i] == (sizes[i] if now[i] < was[i] else 0) for i in moved) and known.regime == case.regime

    def _remember(self, known: Known) -> None:
        self._known.setdefault(hash(known.regime), []).append(known)
        if self._room:
            self._room -= 1
            return
        key, oldest = next(iter(self._known.items()))
        del oldest[0]
        if not oldest:
            del self._known[key]

    def _scenario(self, asks: list[_Ask]) -> Scenario:
        return replace(self.scenario, pairs=tuple([ask.pair for ask in asks]))


def _ends_first(cases: Sequence[_Case]) -> Iterator[int]:
    """The order that lets dominance do most: in each regime the dearest case, the cheapest, and then by halves."""
    regimes: dict[object, list[int]] = {}
    for k in sorted(range(len(cases)), key=lambda k: sum(cases[k].ranks)):
        regimes.setdefault(cases[k].regime, []).append(k)
    for rising in regimes.values():
        yield rising.pop()
        yield from rising[:1]
        parts = [rising[1:]]
        for part in parts:  # grows as it is read
            if part:
                yield part[middle := len(part) // 2]
                parts += [part[middle + 1 :], part[:middle]]
