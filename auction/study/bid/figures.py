"""What the recommended bids earn over the fresh draws."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from auction.domain.money import Price
from auction.domain.offers import Pair
from auction.study.bid.projects.offers import OptionOffer
from auction.study.bidding.bids import LEAST_GAIN, Bid, ExplicitOffer
from auction.study.statistics import Interval, mean_interval

# The `mean`, its interval from `mean_low` to `mean_high`, and `p5` to `p95`. With no draws, only the mean is not None.
Summary: TypeAlias = dict[str, Any]


class BidPoint(NamedTuple):
    """One bid of one unit, with the owner's other units at their recommended bids. Figures are means."""

    bid: Bid | ExplicitOffer | None
    offer: list[Pair]  # empty if it is not built
    margin: float  # the owner's
    margin_p5: float | None
    own_margin: float  # the unit's
    chance: float | None
    mw: float
    margin_by_draw: Sequence[float]  # the owner's

    @property
    def option(self) -> str | None:
        """The name of the option that it offers, if it offers one."""
        return self.bid.option if isinstance(self.bid, OptionOffer) else None

    def interval_over(self, other: BidPoint) -> Interval:
        """The 95% interval of the owner's mean margin under this bid less that under another, draw by draw."""
        pairs = zip(self.margin_by_draw, other.margin_by_draw, strict=True)
        return mean_interval([margin - others for margin, others in pairs])

    @property
    def others_margin(self) -> float:
        """The margin of the owner's other units."""
        return round(self.margin - self.own_margin, 2)

    @property
    def years(self) -> int:
        """The longest duration that it asks for."""
        return max((pair.years for pair in self.offer), default=0)

    @property
    def terms(self) -> list[tuple[Price, int]]:
        """Each pair's price and duration. Of two bids for one duration, the higher has the greater terms."""
        return [(pair.price, pair.years) for pair in self.offer]


class AsOffered(NamedTuple):
    """How a unit fares with every offer as it stands."""

    chance: float | None
    mw: float
    margin: float


class UnitFigures(NamedTuple):
    """One unit's recommended bid, and every other bid of its that was tried."""

    name: str
    curve: list[BidPoint]  # the last is its offer as it stands
    chosen: BidPoint
    chance_interval: tuple[float | None, float | None]
    annual_payment: float
    sets_price: float  # the share of draws in which a pair of its loses, and yet is priced at the clearing price
    as_offered: AsOffered
    margin_years: int  # over which the chosen bid's margin runs

    @property
    def kept(self) -> BidPoint:
        """Its offer as it stands, with the other units as recommended."""
        return self.curve[-1]

    @property
    def is_changed(self) -> bool:
        """Whether the recommended bid differs from its offer."""
        return self.has_projects or self.chosen.terms != self.kept.terms

    @property
    def has_projects(self) -> bool:
        """Whether it chose among options, in place of its offer."""
        return isinstance(self.chosen.bid, OptionOffer)

    @property
    def safe(self) -> BidPoint:
        """Of the bids that cannot be shown to earn less than the chosen one, that which wins most often."""
        chosen = self.chosen
        if chosen.chance is None or not chosen.offer:
            return chosen
        candidates = self.curve[:-1] if self.has_projects else self.curve
        likelier = [point for point in candidates if (point.chance or 0) > chosen.chance]
        likelier.sort(key=lambda point: (point.chance, point.margin), reverse=True)
        for point in likelier:
            _, high = point.interval_over(chosen)
            if high is not None and high >= 0:
                return point
        return chosen

    @property
    def flat(self) -> tuple[BidPoint, BidPoint]:
        """The lowest and highest bids around the chosen one, at its duration, that do as well to within €1,000."""
        return self._last_as_good(self._below()), self._last_as_good(self._above())

    @property
    def step_up(self) -> BidPoint | None:
        """The first bid above those."""
        return next((point for point in self._above() if not self._is_as_good(point)), None)

    def line(self, years: int, option: str | None = None) -> list[BidPoint]:
        """The bids that were tried for so many `years` of one `option`, rising, without its offer as it stands."""
        return [point for point in self.curve[:-1] if point.years == years and point.option == option]

    def _below(self) -> list[BidPoint]:
        line = self.line(self.chosen.years, self.chosen.option)
        return [point for point in reversed(line) if point.terms < self.chosen.terms]

    def _above(self) -> list[BidPoint]:
        line = self.line(self.chosen.years, self.chosen.option)
        return [point for point in line if point.terms > self.chosen.terms]

    def _is_as_good(self, point: BidPoint) -> bool:
        return abs(self.chosen.margin - point.margin) <= LEAST_GAIN

    def _last_as_good(self, outwards: Iterable[BidPoint]) -> BidPoint:
        last = self.chosen
        for point in outwards:
            if not self._is_as_good(point):
                break
            last = point
        return last


class ByDraw(NamedTuple):
    """The owner's margin and the clearing price in each draw, with the recommended bids and as offered."""

    margin: Sequence[float]
    clearing_price: Sequence[float]
    margin_as_offered: Sequence[float]
    clearing_price_as_offered: Sequence[float]

    def draw_at(self, percentile: int) -> int:
        """The draw, from 0, whose margin with the recommended bids is at this percentile."""
        ranked = sorted(range(len(self.margin)), key=self.margin.__getitem__)
        return ranked[len(ranked) * percentile // 100]


@dataclass(frozen=True, kw_only=True)
class BidFigures:
    """What a participant earns with the recommended bids, beside what it earns as offered."""

    units: list[UnitFigures]
    by_draw: ByDraw
    margin: Summary
    margin_as_offered: Summary
    gain: Summary
    price: Summary
    price_as_offered: Summary
    share_kept: float | None  # of the draws made, if the study keeps only some
