"""Is an outcome lawful, and what does it come to? Whole numbers and fractions only, and no solver."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress, count
from operator import lt, mul
from typing import NamedTuple

from auction.clearing.rules.book import Book, Cleared
from auction.domain.money import mw
from auction.domain.result import Totals


class Breach(NamedTuple):
    """A pair that breaks an absolute rule."""

    pair: int
    rule: str
    message: str


def breaches(book: Book, cleared: Cleared) -> Iterator[Breach]:
    """Every breach of the absolute rules, which outrank all constraints (F.8.2.3(ii)(A))."""
    for check in CHECKS:
        yield from check(book, cleared)


def _of_each_pair(book: Book, cleared: Cleared) -> Iterator[Breach]:
    """Breaches of the rules that look no further than a pair's own offer."""
    sizes = book.sizes
    low = book.bounds.low
    for i, kw in enumerate(cleared):
        if kw != sizes[i]:
            if not 0 <= kw < sizes[i]:
                yield Breach(i, "quantity", f"cleared {mw(kw):,} MW of the {mw(sizes[i]):,} MW offered")
            elif kw and not book.flexible[i]:
                yield Breach(i, "inflexible", f"is inflexible, and cleared {mw(kw):,} of its {mw(sizes[i]):,} MW")
            if low[i]:
                yield Breach(i, "clearance-ratio", "is priced under the clearance ratio, and did not clear in full")
        if kw > 0:
            if i > book.offer_of[i].start and cleared[i - 1] < sizes[i - 1]:
                yield Breach(i, "offer-order", "cleared before a cheaper pair of its offer had cleared in full")
            if book.tiers[i] is None:
                yield Breach(i, "barred", "cleared above the clearing price for over a year with no exemption")


def _of_grounds(book: Book, cleared: Cleared) -> Iterator[Breach]:
    for i, areas in valid_grounds(book, cleared).items():
        if not areas:
            yield Breach(i, "ground", f"is in tier {book.tiers[i]}, and no area could call on it (F.8.4.4(f))")


CHECKS = [_of_each_pair, _of_grounds]


def is_lawful(book: Book, cleared: Cleared) -> bool:
    """Whether an outcome keeps every absolute rule."""
    return next(breaches(book, cleared), None) is None


class Gates:
    """F.8.4.4(f) for one outcome: which gates are open, and which pairs an area needs."""

    def __init__(self, book: Book, cleared: Cleared) -> None:
        self._book = book
        self._cleared = cleared
        self._not_full = set(compress(count(), map(lt, cleared, book.sizes)))
        self._open: dict[tuple[str, int], bool] = {}
        self._kw: dict[tuple[str, int], int] = {}

    def is_open(self, area: str, tier: int) -> bool:
        """Whether every pair that holds this tier back in the area has cleared in full."""
        if (area, tier) not in self._open:
            self._open[area, tier] = self._not_full.isdisjoint(self._book.gate(area, tier))
        return self._open[area, tier]

    def _kw_up_to(self, area: str, tier: int) -> int:
        if (area, tier) not in self._kw:
            self._kw[area, tier] = sum(map(self._cleared.__getitem__, self._book.up_to_tier(area, tier)))
        return self._kw[area, tier]

    def needs(self, area: str, i: int) -> bool:
        """[reading] Whether the area's pairs up to this one's tier would fall short, were it cut back."""
        book = self._book
        behind_kw = sum(self._cleared[j] for j in book.behind_in_tier(i))  # those would go with it
        held_kw = self._kw_up_to(area, book.tiers[i] or 0) - behind_kw
        return held_kw <= book.need_limit(area, i)

    def grounds_of(self, i: int) -> list[str]:
        """The areas that can stand as the ground of a cleared pair of tier 1 or above, innermost first."""
        book = self._book
        areas = []
        for area, only_if_needed in book.grounds[book.homes[i]]:
            if not self.is_open(area.name, book.tiers[i] or 0):
                continue
            if not only_if_needed or self.needs(area.name, i):
                areas.append(area.name)
        return areas


def valid_grounds(book: Book, cleared: Cleared) -> dict[int, list[str]]:
    """For each cleared pair of tier 1 or above, the areas that can stand as its ground, innermost first."""
    gates = Gates(book, cleared)
    return {i: gates.grounds_of(i) for i in book.tiered if cleared[i] > 0}


def totals(book: Book, cleared: Cleared) -> Totals:
    """An outcome's figures, exactly."""
    area_kw = book.area_kw(cleared)
    rank = book.rank(cleared)
    offered_cost = book.money(sum(map(mul, book.prices, cleared)))

    # [assumed] A cleared pair is paid the greater of the clearing price and its own, for its offered years.
    # The audit states that for itself, so that it is a check on `domain/payment.py`.
    annual_payment = 0
    contract_payment = 0
    for pair, price, kw in zip(book.pairs, book.prices, cleared, strict=True):
        if kw:
            payment = kw * max(book.whole_price, price)
            annual_payment += payment
            contract_payment += payment * pair.years

    return Totals(
        clearing_price=book.price,
        cleared_kw=area_kw[None],
        area_kw={area.name: area_kw[area.name] for area in book.scenario.areas},
        violation_cost=rank.violation_cost,
        welfare=book.curve.area_to(area_kw[None]) - offered_cost,
        objective=-rank.net_cost,
        annual_payment=book.money(annual_payment),
        contract_payment=book.money(contract_payment),
    )
