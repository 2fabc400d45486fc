"""What a user should be told: things that follow from the rules, and surprise people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from auction.clearing.explain.reasons import Reasons
from auction.clearing.rules.book import Book, Cleared
from auction.clearing.rules.price import PRICE_RULES, Crossing, OfferedPairs, crossing
from auction.domain.awards import Award, Flag
from auction.domain.money import KW_PER_MW, Price
from auction.domain.rules import PRICE_RULE_NAMES
from auction.domain.words import count, listed, megawatts, money

OVERSIZED = 4  # an award of this many times the shortfall that it cures
SLIVER_KW = KW_PER_MW  # a sliver is under this, and under a hundredth of the cheaper offers
BETWEEN_OFFERS = "price-between-offers"
SHORT_OF_DEMAND = "short-of-demand"


def flags(reasons: Reasons, awards: Sequence[Award]) -> tuple[Flag, ...]:
    """An outcome's flags: those about its price, then those about its awards."""
    return (*_about_price(reasons.book, reasons.cleared), *_about_awards(reasons, awards))


def _mw(kw: int | Fraction) -> str:
    return megawatts(kw / KW_PER_MW)


def _about_price(book: Book, cleared: Cleared) -> Iterator[Flag]:
    offered = OfferedPairs(book.prices, book.scale, book.sizes)
    between = crossing(offered, book.curve)
    if between is not None:
        yield from _about_crossing(book, offered, between)
    elif _is_short(book, book.price):
        yield Flag(SHORT_OF_DEMAND, _short_in_words(book))

    is_above_last_offer = between is not None and book.price > between.last_offer
    yield from _about_setters(book, cleared, is_above_last_offer)


def _is_short(book: Book, last_offer: Price) -> bool:
    """Whether every offer is scheduled, and the curve demands more at the dearest one's price."""
    is_dearest = max(book.prices, default=0) <= book.whole(last_offer)
    return is_dearest and sum(book.sizes) < book.curve.kw_at(last_offer)


def _short_in_words(book: Book) -> str:
    return (
        f"All offers together, {_mw(sum(book.sizes))}, fall short of the demand curve. "
        "Nothing is above the clearing price, so tiers change nothing."
    )


def _about_crossing(book: Book, offered: OfferedPairs, between: Crossing) -> Iterator[Flag]:
    """A flag with the price under each rule, where the curve passes above the dearest offer that it schedules."""
    prices = []
    for name in PRICE_RULE_NAMES:
        price = PRICE_RULES[name](offered, book.curve)
        used = " (used here)" if name == book.scenario.price_rule else ""
        prices.append(f"{money(price)} under {name}{used}")
    by_rule = f"The price rule is assumed: the price is {listed(prices, len(prices))}."

    if between.next_offer is not None:
        offers = f"{money(between.last_offer)} and {money(between.next_offer)}"
        yield Flag(BETWEEN_OFFERS, f"The demand curve crosses between offers at {offers}. {by_rule}")
    elif _is_short(book, between.last_offer):
        yield Flag(SHORT_OF_DEMAND, f"{_short_in_words(book)} {by_rule}")


def _about_setters(book: Book, cleared: Cleared, is_above_last_offer: bool) -> Iterator[Flag]:
    """Flags on the pairs that ask exactly the clearing price. A price that the curve sets may have none."""
    setters = [i for i, price in enumerate(book.prices) if price == book.whole_price]
    cheaper_kw = sum(size for size, price in zip(book.sizes, book.prices, strict=True) if price < book.whole_price)
    setting_kw = Fraction(sum(book.sizes[i] for i in setters))
    if not is_above_last_offer:  # then only the part that the curve schedules sets it
        setting_kw = min(setting_kw, book.curve.kw_at(book.price) - cheaper_kw)
    if setting_kw <= 0:
        return

    unit = book.pairs[setters[0]].unit.name
    who = unit if len(setters) == 1 else f"{unit} and {len(setters) - 1} more at that price"
    taken_kw = sum(cleared[i] for i in setters)
    if taken_kw:
        setting_kw = min(setting_kw, Fraction(taken_kw))
    else:
        yield Flag("price-set-by-uncleared", f"The clearing price is set by {who}, which did not clear.", unit)
    if setting_kw < SLIVER_KW and setting_kw * 100 < cheaper_kw:
        yield Flag("price-set-by-sliver", f"The clearing price is set by only {_mw(setting_kw)} of {who}.", unit)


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
