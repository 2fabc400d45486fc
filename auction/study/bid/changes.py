"""The advised changes to offers, in words, and what a shortened contract assumes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from auction.clearing.rules.price import clearing_price
from auction.domain.bidders.projects import annuity
from auction.domain.money import Price
from auction.domain.words import count, listed
from auction.study.bid.figures import UnitFigures
from auction.study.bid.prices import asks, price_words
from auction.study.draws.plan import Study

_MOST_NAMED = 2  # units, in one sentence


class BidChanges(NamedTuple):
    """The units whose bids change, those that gain most first."""

    study: Study
    units: tuple[UnitFigures, ...]

    @staticmethod
    def of(study: Study, units: Sequence[UnitFigures]) -> BidChanges:
        """The changes among some `units` of a `study` that have no projects."""
        changed = [unit for unit in units if unit.is_changed]
        changed.sort(key=lambda unit: unit.kept.margin - unit.chosen.margin)
        return BidChanges(study, tuple(changed))

    @property
    def names(self) -> list[str]:
        """The units' names."""
        return [unit.name for unit in self.units]

    def words(self) -> str:
        """Which pair goes from what price to what. It follows the word "move"."""
        moves = [self._move(unit) for unit in self.units[:_MOST_NAMED]]
        others = len(self.units) - len(moves)
        if others:
            moves.append(f"{count(others, 'more unit')} as the table says")
        return listed(moves)

    def afterwards(self) -> str:
        """A sentence on what is earned after the contracts that are shortened. Empty if none is."""
        shortened = [unit for unit in self.units if _is_shortened(unit)]
        if not shortened:
            return ""
        price = replacement_price(self.study)
        if price is None:
            earned = "each draw's clearing price"
        else:
            earned = f"{price_words(self.study.central, shortened[0].kept.offer[0].unit, [price])} a MW a year"
        return f"That assumes {earned} after the shorter contract of {listed(unit.name for unit in shortened)} ends."

    def _move(self, unit: UnitFigures) -> str:
        before = unit.kept.offer
        after = unit.chosen.offer
        if len(after) < len(before):
            return _partly_out(self.study, unit)
        places = [place for place in range(len(before)) if before[place].price != after[place].price]
        years = f"from {count(unit.kept.years, 'year')} to {unit.chosen.years}"
        if not places:
            return f"{unit.name} {years}"

        which = unit.name
        if len(places) < len(before):
            noun = "pair" if len(places) == 1 else "pairs"
            which = f"{noun} {listed(str(place + 1) for place in places)} of {unit.name}"
        central = self.study.central
        was = price_words(central, before[0].unit, [before[place].price for place in places], " and ")
        becomes = price_words(central, before[0].unit, [after[place].price for place in places], " and ")
        text = f"{which} from {was} to {becomes}"
        return f"{text}, and {years}" if _is_shortened(unit) else text


def _partly_out(study: Study, unit: UnitFigures) -> str:
    """The move to a bid that leaves out pairs, since they could ask only less than their cost."""
    staying = len(unit.chosen.offer)
    if not staying:
        return f"{unit.name} out of the auction"
    return f"{unit.name} to {asks(study.central, unit.chosen)}, without its pairs from {staying + 1} on"


def replacement_price(study: Study) -> Price | None:
    """What a MW earns after a shortened contract. None if that is each draw's own clearing price."""
    if study.outlook.replacement_price is not None:
        return study.outlook.replacement_price
    return None if study.is_random else clearing_price(study.central)


def shorter_breaks_even(study: Study, unit: UnitFigures) -> int | None:
    """The replacement price at which a shortened bid earns what the best at full length does, if there is one.

    Args:
        study: gives the replacement price that was assumed, and the discount rate.
        unit: its pairs must all have one duration, since only its mean MW are known.
    """
    assumed = replacement_price(study)
    durations = {pair.years for pair in unit.kept.offer}
    if assumed is None or len(durations) > 1 or not _is_shortened(unit) or not unit.chosen.mw:
        return None

    rate = study.outlook.discount_rate
    later_years = annuity(rate, unit.kept.years) - annuity(rate, unit.chosen.years)
    at_full_length = max(point.margin for point in unit.curve if point.years == unit.kept.years)
    price = round(float(assumed) - (unit.chosen.margin - at_full_length) / (unit.chosen.mw * float(later_years)))
    return price if 0 < price < assumed else None


def _is_shortened(unit: UnitFigures) -> bool:
    paired = zip(unit.chosen.offer, unit.kept.offer, strict=False)  # a bid may leave out the last pairs
    return any(asked.years < written.years for asked, written in paired)
