"""What becomes of the offers when a study changes a cap, or the exchange rate moves a sterling offer against one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auction.domain.bidders.caps import cap_of, is_capped_as_existing, repriced, staying
from auction.domain.curve import Curve
from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario


class _Capped(NamedTuple):
    """A pair, with the cap that it faces after a change and the one that it had before."""

    pair: Pair
    cap: Price | None  # None if the change does not reach it
    old_cap: Price

    @property
    def lowered_cap(self) -> Price | None:
        """Its cap, if the change leaves it less room than it had or was using."""
        if self.cap is not None and self.cap < max(self.old_cap, self.pair.price):
            return self.cap
        return None


def offers_by_unit(scenario: Scenario) -> Iterator[tuple[str, list[Pair]]]:
    """Each unit's name in a scenario, with its pairs."""
    return ((name, list(offer)) for name, offer in groupby(scenario.pairs, lambda pair: pair.unit.name))


def with_price_cap(scenario: Scenario, cap: Price) -> Scenario:
    """A scenario with another price cap. Where the demand curve is flat at the old one, it follows either way."""
    corners = []
    for kw, price in scenario.curve.corners:
        is_at_cap = scenario.price_cap is not None and price >= scenario.price_cap
        corners.append((kw, cap if is_at_cap else min(price, cap)))

    offers = []
    for _, offer in offers_by_unit(scenario):
        offers.append([_Capped(pair, cap, cap_of(scenario, pair)) for pair in offer])
    return _with_offers(replace(scenario, price_cap=cap, curve=Curve(tuple(corners))), offers)


def with_existing_cap(scenario: Scenario, cap: Price) -> Scenario:
    """A scenario with another cap on existing capacity. A pair above the old one is taken to hold a cap of its own."""

    def capped(pair: Pair) -> _Capped:
        is_above_old_cap = pair.price > (scenario.existing_price_cap or pair.price)
        has_own_cap = pair.unit.price_cap is not None or is_above_old_cap
        is_reached = is_capped_as_existing(scenario, pair) and not has_own_cap
        return _Capped(pair, cap if is_reached else None, cap_of(scenario, pair))

    offers = [list(map(capped, offer)) for _, offer in offers_by_unit(scenario)]
    return _with_offers(replace(scenario, existing_price_cap=cap), offers)


def with_unit_caps(scenario: Scenario, caps: Mapping[str, Price]) -> Scenario:
    """A scenario in which some units have other caps of their own, by name."""
    offers = []
    for name, offer in offers_by_unit(scenario):
        cap = caps.get(name)
        capped = []
        for pair in offer:
            changed = pair if cap is None else replace(pair, unit=replace(pair.unit, price_cap=cap))
            capped.append(_Capped(changed, cap, cap_of(scenario, pair)))
        offers.append(capped)
    return _with_offers(scenario, offers)


def at_rate(scenario: Scenario, rate: Fraction) -> Scenario:
    """A scenario at another exchange rate. Sterling stays the same in sterling, but passes no cap that is in euro."""
    factor = (scenario.gbp_per_eur or rate) / rate

    def capped(pair: Pair) -> _Capped:
        old_cap = cap_of(scenario, pair)
        if pair.unit.currency != "GBP":
            return _Capped(pair, None, old_cap)
        moved = converted(pair, factor)
        if has_passed_its_cap(scenario, pair):
            return _Capped(moved, scenario.price_cap, old_cap * factor)
        return _Capped(moved, cap_of(scenario, replace(moved, price=pair.price)), old_cap * factor)

    offers = [list(map(capped, offer)) for _, offer in offers_by_unit(scenario)]
    return _with_offers(replace(scenario, gbp_per_eur=rate), offers)


def _with_offers(scenario: Scenario, offers: Iterable[list[_Capped]]) -> Scenario:
    """The auction in which each pair leaves, or else comes down to its cap."""
    pairs: list[Pair] = []
    left = list(scenario.left)
    for offer in offers:
        written = [capped.pair for capped in offer]
        kept = len(staying(scenario, written, [capped.lowered_cap for capped in offer]))
        pairs += repriced((capped.pair, capped.pair.price, capped.cap) for capped in offer[:kept])
        left += written[kept:]
    return replace(scenario, pairs=tuple(pairs), left=tuple(left))


def kw_come_down(before: Scenario, after: Scenario) -> int:
    """The kW that ask less `after` a change than `before` it, each in its own currency."""
    offers_before = dict(offers_by_unit(before))
    kw = 0
    for name, offer in offers_by_unit(after):
        for pair, old in zip(offer, offers_before.get(name, ()), strict=False):  # the last may have left
            if after.local_price(pair.unit, pair.price) < before.local_price(old.unit, old.price):
                kw += pair.kw
    return kw


def has_passed_its_cap(scenario: Scenario, pair: Pair) -> bool:
    """Whether a pair asks more than the cap stated for it. It is then taken to hold a higher one, in its currency."""
    return pair.price > cap_of(scenario, replace(pair, price=Fraction(0)))


def converted(pair: Pair, factor: Fraction) -> Pair:
    """A sterling pair, once a pound is worth `factor` times as many euro."""
    unit = replace(pair.unit, price_cap=_times(pair.unit.price_cap, factor))
    return replace(pair, unit=unit, price=pair.price * factor, cost=_times(pair.cost, factor))


def _times(price: Price | None, factor: Fraction) -> Price | None:
    return None if price is None else price * factor
