"""A study's assumptions in plain words: what varies, where, over what range, and by which distribution."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from auction.domain.areas import Area
from auction.domain.bidders.beliefs import Belief, Beliefs
from auction.domain.bidders.selectors import either, in_words, is_among
from auction.domain.money import KW_PER_MW
from auction.domain.reportable import Rows
from auction.domain.words import capital, count, listed, megawatts, money, number, percent
from auction.study.draws.plan import COMMON_MOVE, PriceRange, Study, shown
from auction.study.draws.variations import CAPS, OF_AREAS, OF_PAIRS, UNCHANGED, Variation

_SUBJECTS = {
    "required_mw": "requirement",
    "maximum_mw": "maximum",
    "demand_mw": "the demand curve's MW",
    "demand_price": "the demand curve's prices",
    "price_cap": "the price cap",
    "existing_price_cap": "the existing capacity price cap",
    "unit_price_cap": "the price caps of {}",
    "gbp_per_eur": "the exchange rate",
    "price": "the prices of {}",
    "mw": "the MW of {}",
    "years": "the durations of {}",
    "exempt": "the exemption of {}",
    "flexible": "the flexibility of {}",
    "withdrawn": "the withdrawal of {}",
    "added": "the entry of {}",
    "tier_bounds": "the tiers' bounds",
    "price_rule": "the price rule",
}
_MOST_LISTED = 8
_COMMON = "the common move in rivals' prices"
_BELOW_COST = {
    "exit": ("is not offered, nor are those behind it", "fixed. A price that is not known to be a cost comes down"),
    "offer": ("is offered at the cap", "fixed"),
}
_LAWS = {"grid": "each in turn", "choice": "one at random", "chance": "yes or no at random"}


class _Assumption(NamedTuple):
    what: str
    range: str
    distribution: str


def subject(study: Study, factor: str) -> str:
    """What a column of a study's table of runs varies, such as Greater Dublin's requirement."""
    if factor == COMMON_MOVE:
        return _COMMON
    said = _subject(_named(study, factor))
    alike = [variation for variation in study.variations if _subject(variation) == said]
    return f"{said} ({factor})" if len(alike) > 1 else said


def level(study: Study, factor: str, value: Any) -> str:
    """A value in words. A change is given as the figure that it leads to, wherever there is just one.

    Args:
        study: the study.
        factor: a column of its table of runs.
        value: as that column shows it.
    """
    if value is None or value == UNCHANGED:
        return "as written"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if factor == COMMON_MOVE:
        return _scaled(value)
    variation = _named(study, factor)
    if isinstance(variation.values[0], bool) or variation.law == "chance":
        return f"{percent(value)} of them"
    start = _start(study, variation)
    if start is not None:
        return _amount(variation.what, variation.moved(start, Fraction(str(value))))
    if variation.how == "scale":
        return _scaled(value)
    return _amount(variation.what, value, signed=variation.how == "add")


def price_range(kept: PriceRange) -> str:
    """The range as it follows the words "a clearing price"."""
    return f"of {_range_of_prices(kept)}" if kept.high is None else _range_of_prices(kept)


def assumptions(study: Study) -> Rows:
    """A row for everything that the study varies or believes."""
    rows = []
    if study.family is not None:
        size = count(len(study.base.pairs), "pair")
        rows.append(_Assumption("the whole auction", f"synthetic family {study.family}, of {size}", "new in each draw"))
    if study.beliefs:
        rows += _beliefs(study.beliefs)
    for variation in study.variations:
        rows.append(_Assumption(subject(study, variation.name), _range(study, variation), _law(variation)))
    if study.can_lower_caps:
        rows.append(_Assumption("a pair whose cap falls below its cost", *_BELOW_COST[study.base.below_cost]))
    if study.kept:
        rows.append(_Assumption("the clearing price", _range_of_prices(study.kept), "other draws are set aside"))
    return [row._replace(what=capital(row.what))._asdict() for row in rows]


def _range_of_prices(kept: PriceRange) -> str:
    return f"{money(kept.low)} or more" if kept.high is None else f"from {money(kept.low)} to {money(kept.high)}"


def _named(study: Study, factor: str) -> Variation:
    return next(variation for variation in study.variations if variation.name == factor)


def _subject(variation: Variation) -> str:
    said = _SUBJECTS[variation.what]
    if variation.what in OF_PAIRS:
        return said.format(in_words(variation.where))
    if variation.what not in OF_AREAS:
        entrants = dict.fromkeys(pair.unit.name for pair in variation.entrants)
        return said.format(listed(entrants))
    areas = either(variation.where["area"]).replace(" or ", " and ")
    if areas == "*":
        return f"the {said} of every area"
    if variation.where["area"] == (areas,) and "*" not in areas:
        return f"{areas}'s {said}"
    return f"the {said} of {areas}"


def _start(study: Study, variation: Variation) -> Fraction | None:
    """The one figure that a variation changes, if no other changes it too."""
    changing_it = [other for other in study.variations if _change_the_same(study, variation, other)]
    if study.family is not None or len(changing_it) > 1:
        return None
    if variation.what in (*CAPS, "gbp_per_eur"):
        start: Fraction | None = getattr(study.base, variation.what)
        return start
    if variation.what not in OF_AREAS:
        return None
    areas = _areas(study, variation)
    if len(areas) != 1:
        return None
    [area] = areas
    kw = area.required_kw if variation.what == "required_mw" else area.maximum_kw
    return None if kw is None else Fraction(kw, KW_PER_MW)


def _areas(study: Study, variation: Variation) -> set[Area]:
    return {area for area in study.base.areas if is_among((area.name,), variation.where["area"])}


def _change_the_same(study: Study, variation: Variation, other: Variation) -> bool:
    if variation.what != other.what:
        return False
    return variation.what not in OF_AREAS or bool(_areas(study, variation) & _areas(study, other))


def _amount(what: str, value: Any, signed: bool = False) -> str:
    if what == "gbp_per_eur":
        return f"£{number(value, 4, signed=signed)} to the euro"
    if what == "years":
        return "1 year" if value == 1 else f"{number(value, 1)} years"
    if what in ("price", "demand_price", "unit_price_cap", *CAPS):
        return money(value, signed=signed)
    return megawatts(value, signed=signed)


def _scaled(factor: Any) -> str:
    return "no change" if factor == 1 else f"{number((factor - 1) * 100, 1, signed=True)}%"


def _range(study: Study, variation: Variation) -> str:
    if variation.law == "chance":
        return f"a chance of {percent(variation.values[0])}"
    levels = [level(study, variation.name, shown(value)) for value in variation.values]
    if variation.law == "normal":
        _, deviation = variation.values
        size = percent(deviation) if variation.how == "scale" else _amount(variation.what, deviation)
        return f"about {levels[0]}, with a standard deviation of {size}"
    if variation.law == "uniform":
        low, high = levels
        return f"{low} to {high}"
    if variation.law == "triangular":
        low, likely, high = levels
        return f"{low} to {high}, likeliest {likely}"
    if len(levels) > _MOST_LISTED:
        return f"{len(levels):,} values, from {levels[0]} to {levels[-1]}"
    return listed(levels, _MOST_LISTED)


def _law(variation: Variation) -> str:
    is_fixed = variation.law == "grid" and not variation.is_axis
    notes = ["fixed" if is_fixed else _LAWS.get(variation.law, variation.law)]
    if variation.each:
        notes.append("drawn for each area" if variation.what in OF_AREAS else "drawn for each unit")
    if variation.hold_at_cap:
        notes.append("held at each unit's cap")
    if variation.from_year > 1:
        notes.append(f"from year {variation.from_year}")
    if variation.every_year:
        notes.append("again in each later year")
    return ", ".join(notes)


def _beliefs(beliefs: Beliefs) -> Iterator[_Assumption]:
    for row in beliefs.rows:
        said = list(_believed(row))
        if said:
            is_spread = row.price is not None and row.price.low < row.price.high
            law = "triangular, drawn for each unit, held at its cap" if is_spread else "for each unit"
            yield _Assumption(f"rivals: {in_words(row.where)}", "; ".join(said), law)
    spread = beliefs.common_spread
    if spread:
        yield _Assumption(_COMMON, f"{_scaled(1 - spread)} to {_scaled(1 + spread)}", "triangular, one draw for all")


def _believed(row: Belief) -> Iterator[str]:
    if row.price is not None:
        low, likely, high = map(money, row.price)
        yield f"ask {likely}" if low == high else f"ask {low} to {high}, likeliest {likely}"
    chances = {"take part": row.takes_part, "are inflexible": row.inflexible, "are exempt": row.exempt}
    for verb, chance in chances.items():
        if chance is not None:
            yield f"{percent(chance)} {verb}"
