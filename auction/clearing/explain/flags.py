"""What a user should be told: things that follow from the rules, and surprise people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book, Cleared
from auction.domain.awards import Award, Flag
from auction.domain.money import KW_PER_MW
from auction.domain.words import megawatts, money

OVERSIZED = 4  # an award of this many times the shortfall that it cures
SLIVER_KW = KW_PER_MW  # a sliver is under this, and under a hundredth of the cheaper offers
BETWEEN_OFFERS = "price-between-offers"


def flags(reasons: Reasons, awards: Sequence[Award]) -> tuple[Flag, ...]:
    return (*_about_price(reasons.book, reasons.cleared), *_about_awards(reasons, awards))


def _mw(kw: int | Fraction) -> str:
    return megawatts(kw / KW_PER_MW)


def _about_price(book: Book, cleared: Cleared) -> Iterator[Flag]:
    setters = [i for i, price in enumerate(book.prices) if price == book.whole_price]
    cheaper = sum(size for size, price in zip(book.sizes, book.prices, strict=True) if price < book.whole_price)
    offered, demanded = sum(book.sizes[i] for i in setters), book.curve.kw_at(book.price)
    if sum(book.sizes) < demanded and cheaper + offered == sum(book.sizes):
        yield Flag(
            "short-of-demand",
            f"All offers together, {_mw(cheaper + offered)}, fall short of the demand curve. "
            "Nothing is above the clearing price, so tiers change nothing.",
        )
    scheduled = min(Fraction(offered), demanded - cheaper)
    if scheduled <= 0:
        return
    yield from _between_offers(book, cheaper + offered)
    unit, taken = book.pairs[setters[0]].unit.name, sum(cleared[i] for i in setters)
    who = unit if len(setters) == 1 else f"{unit} and {len(setters) - 1} more at that price"
    if not taken:
        yield Flag("price-set-by-uncleared", f"The clearing price is set by {who}, which did not clear.", unit)
    sliver = min(scheduled, Fraction(taken) or scheduled)
    if sliver < SLIVER_KW and sliver * 100 < cheaper:
        yield Flag("price-set-by-sliver", f"The clearing price is set by only {_mw(sliver)} of {who}.", unit)


def _between_offers(book: Book, scheduled: int) -> Iterator[Flag]:
    """The curve passes between the dearest pair that is scheduled and the next, so that it cuts neither."""
    dearer = min((price for price in book.prices if price > book.whole_price), default=None)
    if dearer is None:
        return
    upper, crossing = Fraction(dearer, book.scale), book.curve.price_at(scheduled)
    if crossing >= upper:  # the top of a vertical step, whose foot may still lie between them
        crossing = next((top for start, top, _, _ in book.curve.segments() if start == scheduled), Fraction(0))
    if crossing > book.price:
        yield Flag(
            BETWEEN_OFFERS,
            f"The demand curve crosses between offers at {money(book.price)} and {money(upper)}. The clearing price is "
            f"the lower offer; some markets would take the curve's own price there, {money(crossing)}.",
        )


def _about_awards(reasons: Reasons, awards: Sequence[Award]) -> Iterator[Flag]:
    for i, award in enumerate(awards):
        if award.reason not in ("opens-gate", "welfare", "constraint"):
            continue
        unit, years = award.pair.unit.name, award.pair.years
        what = f"{unit} wins {_mw(award.kw)} for {years} year{'s' * (years > 1)}"
        if award.reason == "opens-gate":
            area = reasons.gate_held[i]
            yield Flag("gate-only", f"{what} only to open the gate: {area} would be met without it.", unit, area)
        elif award.reason == "welfare":
            if years > 1:
                home = award.ground or award.pair.unit.area
                yield Flag("welfare-only", f"{what} for welfare alone: no area needed it.", unit, home)
        else:
            area, short = max(reasons.shortfalls_without(i).items(), key=lambda item: item[1])
            if award.kw >= OVERSIZED * short:
                yield Flag("oversized", f"{what} to cure a shortfall of {_mw(short)} in {area}.", unit, area)
