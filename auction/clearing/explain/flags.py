"""What a user should be told: things that follow from the rules, and surprise people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book, Cleared
from auction.domain.awards import Award, Flag
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, Price
from auction.domain.words import count, megawatts, money

OVERSIZED = 4  # an award of this many times the shortfall that it cures
SLIVER_KW = KW_PER_MW  # a sliver is under this, and under a hundredth of the cheaper offers
BETWEEN_OFFERS = "price-between-offers"


def flags(reasons: Reasons, awards: Sequence[Award]) -> tuple[Flag, ...]:
    """An outcome's flags: those about its price, then those about its awards."""
    return (*_about_price(reasons.book, reasons.cleared), *_about_awards(reasons, awards))


def _mw(kw: int | Fraction) -> str:
    return megawatts(kw / KW_PER_MW)


def _about_price(book: Book, cleared: Cleared) -> Iterator[Flag]:
    setters = [i for i, price in enumerate(book.prices) if price == book.whole_price]
    at_price_kw = sum(book.sizes[i] for i in setters)
    cheaper_kw = sum(size for size, price in zip(book.sizes, book.prices, strict=True) if price < book.whole_price)
    offered_kw = sum(book.sizes)
    demanded_kw = book.curve.kw_at(book.price)
    if offered_kw < demanded_kw and cheaper_kw + at_price_kw == offered_kw:
        yield Flag(
            "short-of-demand",
            f"All offers together, {_mw(offered_kw)}, fall short of the demand curve. "
            "Nothing is above the clearing price, so tiers change nothing.",
        )

    scheduled_kw = min(Fraction(at_price_kw), demanded_kw - cheaper_kw)
    if scheduled_kw <= 0:  # no scheduled pair sets the price
        return
    yield from _between_offers(book, cheaper_kw + at_price_kw)

    unit = book.pairs[setters[0]].unit.name
    who = unit if len(setters) == 1 else f"{unit} and {len(setters) - 1} more at that price"
    taken_kw = sum(cleared[i] for i in setters)
    if taken_kw:
        setting_kw = min(scheduled_kw, Fraction(taken_kw))
    else:
        setting_kw = scheduled_kw
        yield Flag("price-set-by-uncleared", f"The clearing price is set by {who}, which did not clear.", unit)
    if setting_kw < SLIVER_KW and setting_kw * 100 < cheaper_kw:
        yield Flag("price-set-by-sliver", f"The clearing price is set by only {_mw(setting_kw)} of {who}.", unit)


def _between_offers(book: Book, scheduled_kw: int) -> Iterator[Flag]:
    """A flag where the curve passes between the dearest pair that is scheduled and the next, and cuts neither."""
    dearer = [price for price in book.prices if price > book.whole_price]
    if not dearer:
        return
    next_offer = Fraction(min(dearer), book.scale)
    crossing = book.curve.price_at(scheduled_kw)
    if crossing >= next_offer:  # the top of a vertical step, whose foot may still lie between them
        crossing = _price_just_after(book.curve, scheduled_kw)
    if crossing > book.price:
        yield Flag(
            BETWEEN_OFFERS,
            f"The demand curve crosses between offers at {money(book.price)} and {money(next_offer)}. The clearing "
            f"price is the lower offer; some markets would take the curve's own price there, {money(crossing)}.",
        )


def _price_just_after(curve: Curve, corner_kw: int) -> Price:
    """The price at which the curve goes on from a corner. Zero if no stretch starts there."""
    for start_kw, start_price, _, _ in curve.segments():
        if start_kw == corner_kw:
            return start_price
    return Fraction(0)


def _about_awards(reasons: Reasons, awards: Sequence[Award]) -> Iterator[Flag]:
    for i, award in enumerate(awards):
        if award.reason not in ("opens-gate", "welfare", "constraint"):
            continue
        unit = award.pair.unit.name
        wins = f"{unit} wins {_mw(award.kw)} for {count(award.pair.years, 'year')}"
        area: str | None
        if award.reason == "opens-gate":
            area = reasons.gate_held[i]
            message = f"{wins} only to open the gate: {area} would be met without it."
            yield Flag(kind="gate-only", message=message, unit=unit, area=area)
        elif award.reason == "welfare" and award.pair.years > 1:
            area = award.ground or award.pair.unit.area
            message = f"{wins} for welfare alone: no area needed it."
            yield Flag(kind="welfare-only", message=message, unit=unit, area=area)
        elif award.reason == "constraint":
            shortfalls = reasons.shortfalls_without(i)
            area = max(shortfalls, key=shortfalls.__getitem__)
            if award.kw >= OVERSIZED * shortfalls[area]:
                message = f"{wins} to cure a shortfall of {_mw(shortfalls[area])} in {area}."
                yield Flag(kind="oversized", message=message, unit=unit, area=area)
