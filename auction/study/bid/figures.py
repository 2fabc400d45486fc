"""What the recommended bids earn over the fresh draws, gathered as each draw comes."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import takewhile
from math import fsum
from operator import sub
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW, Price
from auction.domain.offers import Pair
from auction.study.bid.portfolio import Portfolio
from auction.study.bidding.bids import LEAST_GAIN, Bid, Bids, offer_for, pairs_of
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.statistics import percentile, share_interval, spread


class Point(NamedTuple):
    """One bid of one unit, with the owner's other units at their recommended bids. Figures are means."""

    bid: Bid | None
    offer: list[Pair]
    margin: float  # the owner's
    margin_p5: float | None
    own_margin: float
    chance: float | None
    mw: float

    @property
    def others_margin(self) -> float:
        return round(self.margin - self.own_margin, 2)

    @property
    def years(self) -> int:
        return max(pair.years for pair in self.offer)


class UnitFigures(NamedTuple):
    name: str
    curve: list[Point]  # the last is its offer as it stands
    chosen: Point
    chance_interval: tuple[float | None, float | None]
    annual_payment: float
    sets_price: float  # the share of draws in which a pair of its loses, and yet is priced at the clearing price
    as_offered: tuple[float | None, float, float]  # its chance, MW and margin with every offer as it stands

    @property
    def kept(self) -> Point:
        return self.curve[-1]

    @property
    def is_changed(self) -> bool:
        return _asked(self.chosen) != _asked(self.kept)

    @property
    def flat(self) -> tuple[Point, Point]:
        """The lowest and highest bids around the chosen one, at its duration, that do as well to within €1,000."""
        below, above = self._sides()
        return _last_alike(self.chosen, below), _last_alike(self.chosen, above)

    @property
    def step_up(self) -> Point | None:
        """The first bid above those."""
        return next((point for point in self._sides()[1] if not _is_alike(self.chosen, point)), None)

    def _sides(self) -> tuple[list[Point], list[Point]]:
        line = [point for point in self.curve[:-1] if point.years == self.chosen.years]
        prices = _asked(self.chosen)
        return [p for p in reversed(line) if _asked(p) < prices], [p for p in line if _asked(p) > prices]


class BidFigures:
    def __init__(self, study: Study, portfolio: Portfolio, bids: Bids, records: Iterable[Record]) -> None:
        self._is_random, self._draws, central = study.is_random, study.draws, study.central
        moves = [portfolio.moves(central, unit, bids) for unit in portfolio.units]
        totals = [[array("d") for _ in some] for some in moves]  # only a percentile needs every draw's figure
        sums = [[[0, 0, 0] for _ in some] for some in moves]
        states = {key: [[0] * 5 for _ in moves] for key in ("chosen", "offered")}
        self.by_draw = {name: array("d") for key in states for name in (f"{key}_margin", f"{key}_price")}
        attempts = 0
        for record in records:
            attempts += record["attempts"]
            for key, rows in states.items():
                self.by_draw[f"{key}_margin"].append(record[key]["margin"] / 100)
                self.by_draw[f"{key}_price"].append(record[key]["price"])
                for row, found in zip(rows, record[key]["units"], strict=True):
                    _add(row, [*found, found[1] > 0])
            for k, curve in enumerate(record["curves"]):
                for values, row, (total, own, kw) in zip(totals[k], sums[k], curve, strict=True):
                    values.append(total / 100)
                    _add(row, [own, kw, kw > 0])
        self.share_kept = round(study.draws / attempts, 6) if study.kept else None
        self.margin, self.margin_as_offered = (self._spread(self.by_draw[f"{key}_margin"]) for key in states)
        self.gain = self._spread(list(map(sub, self.by_draw["chosen_margin"], self.by_draw["offered_margin"])))
        self.price, self.price_as_offered = (self._spread(self.by_draw[f"{key}_price"]) for key in states)
        self.units = []
        for k, unit in enumerate(portfolio.units):
            written = pairs_of(central, unit)
            curve = [
                self._point(move[unit], offer_for(central, written, move[unit]), values, *row)
                for move, values, row in zip(moves[k], totals[k], sums[k], strict=True)
            ]
            (own, kw, pay, sets_price, wins), was = states["chosen"][k], states["offered"][k]
            bid = bids.get(unit)
            chosen = self._point(bid, offer_for(central, written, bid), self.by_draw["chosen_margin"], own, kw, wins)
            interval = share_interval(chosen.chance or 0, study.draws * study.is_random)
            as_offered = self._chance(was[4]), self._mw(was[1]), self._euro(was[0])
            self.units.append(
                UnitFigures(unit, curve, chosen, interval, self._euro(pay), sets_price / study.draws, as_offered)
            )

    def _point(
        self, bid: Bid | None, offer: list[Pair], totals: Sequence[float], own: int, kw: int, wins: int
    ) -> Point:
        low = round(percentile(sorted(totals), 0.05), 2) if self._is_random else None
        mean = round(fsum(totals) / self._draws, 2)
        return Point(bid, offer, mean, low, self._euro(own), self._chance(wins), self._mw(kw))

    def _spread(self, values: Sequence[float]) -> dict[str, Any]:
        found = spread(values)
        return {
            key: round(value, 2) if value is not None and (self._is_random or key == "mean") else None
            for key, value in found.items()
        }

    def _chance(self, wins: int) -> float | None:
        return round(wins / self._draws, 6) if self._is_random else None

    def _mw(self, kw: int) -> float:
        return round(kw / self._draws / KW_PER_MW, 3)

    def _euro(self, cents: int) -> float:
        return round(cents / self._draws / 100, 2)


def _add(row: list[int], more: Sequence[int]) -> None:
    row[:] = map(sum, zip(row, more, strict=True))


def _asked(point: Point) -> list[tuple[Price, int]]:
    return [(pair.price, pair.years) for pair in point.offer]


def _is_alike(one: Point, other: Point) -> bool:
    return abs(one.margin - other.margin) <= LEAST_GAIN


def _last_alike(start: Point, outwards: list[Point]) -> Point:
    return [start, *takewhile(lambda point: _is_alike(start, point), outwards)][-1]
