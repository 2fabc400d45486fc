"""A study's assumptions in plain words: what varies, where, over what range, and by which distribution."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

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
    "gbp_per_eur": "the exchange rate",
    "price": "the prices of {}",
    "mw": "the MW of {}",
    "years": "the durations of {}",
    "exempt": "the exemption of {}",
    "flexible": "the flexibility of {}",
    "withdrawn": "the withdrawal of {}",
    "added": "the entry of {}",
    "tier_bounds": "the tiers' bounds",
}
_COMMON = "the common move in rivals' prices"
_LAWS = {"grid": "each in turn", "choice": "one at random", "chance": "yes or no at random"}


def subject(study: Study, factor: str) -> str:
    """What a column of the table of runs varies: Greater Dublin's requirement."""
    if factor == COMMON_MOVE:
        return _COMMON
    variation = _named(study, factor)
    said = _subject(variation)
    return f"{said} ({factor})" if sum(_subject(one) == said for one in study.variations) > 1 else said


def level(study: Study, factor: str, value: Any) -> str:
    """One of a column's values. A change is given as the figure that it leads to, wherever there is just one."""
    if isinstance(value, bool | str) or value is None:
        return "as written" if value in (UNCHANGED, None) else {True: "yes", False: "no"}.get(value, str(value))  # type: ignore[arg-type]
    if factor == COMMON_MOVE:
        return _scaled(value)
    variation = _named(study, factor)
    if isinstance(variation.values[0], bool) or variation.law == "chance":
        return f"{percent(value)} of them"
    if (start := _start(study, variation)) is not None:
        return _amount(variation.what, variation.moved(start, Fraction(str(value))))
    return _scaled(value) if variation.how == "scale" else _amount(variation.what, value, variation.how == "add")


def price_range(kept: PriceRange) -> str:
    return f"of {money(kept.low)} or more" if kept.high is None else f"from {money(kept.low)} to {money(kept.high)}"


def assumptions(study: Study) -> Rows:
    """A row for everything that the study varies or believes."""
    rows = list(_beliefs(study.beliefs)) if study.beliefs else []
    if study.family is not None:
        size = count(len(study.base.pairs), "pair")
        rows.insert(0, ("the whole auction", f"synthetic family {study.family}, of {size}", "new in each draw"))
    rows += [(subject(study, one.name), _range(study, one), _law(one)) for one in study.variations]
    if study.kept:
        rows.append(("the clearing price", price_range(study.kept).removeprefix("of "), "other draws are set aside"))
    return [{"what": capital(what), "range": span, "distribution": law} for what, span, law in rows]


def _named(study: Study, factor: str) -> Variation:
    return next(one for one in study.variations if one.name == factor)


def _subject(variation: Variation) -> str:
    said = _SUBJECTS[variation.what]
    if variation.what in OF_AREAS:
        areas = either(variation.where["area"]).replace(" or ", " and ")
        is_one = variation.where["area"] == (areas,) and "*" not in areas
        return f"{areas}'s {said}" if is_one else f"the {said} of {'every area' if areas == '*' else areas}"
    entrants = listed(dict.fromkeys(pair.unit.name for pair in variation.entrants))
    return said.format(in_words(variation.where) if variation.what in OF_PAIRS else entrants)


def _start(study: Study, variation: Variation) -> Fraction | None:
    """The one figure that a variation changes, if no other changes it too."""
    if (
        study.family is not None
        or sum(one.what == variation.what and _meet(study, one, variation) for one in study.variations) > 1
    ):
        return None
    if variation.what in (*CAPS, "gbp_per_eur"):
        start: Fraction | None = getattr(study.base, variation.what)
        return start
    if variation.what in OF_AREAS and len(areas := _areas(study, variation)) == 1:
        [area] = (area for area in study.base.areas if area.name in areas)
        kw = area.required_kw if variation.what == "required_mw" else area.maximum_kw
        return None if kw is None else Fraction(kw, KW_PER_MW)
    return None


def _areas(study: Study, variation: Variation) -> set[str]:
    return {area.name for area in study.base.areas if is_among((area.name,), variation.where["area"])}


def _meet(study: Study, one: Variation, other: Variation) -> bool:
    return one.what not in OF_AREAS or bool(_areas(study, one) & _areas(study, other))


def _amount(what: str, value: Any, signed: bool = False) -> str:
    if what == "gbp_per_eur":
        return f"£{number(value, 4, signed=signed)} to the euro"
    if what == "years":
        return f"{number(value, 1)} year{'s' * (value != 1)}"
    return money(value, signed=signed) if "price" in what else megawatts(value, signed=signed)


def _scaled(factor: Any) -> str:
    return "no change" if factor == 1 else f"{number((factor - 1) * 100, 1, signed=True)}%"


def _range(study: Study, variation: Variation) -> str:
    if variation.law == "chance":
        return f"a chance of {percent(variation.values[0])}"
    levels = [level(study, variation.name, shown(value)) for value in variation.values]
    if variation.law == "normal":
        deviation = variation.values[1]
        size = percent(deviation) if variation.how == "scale" else _amount(variation.what, deviation)
        return f"about {levels[0]}, with a standard deviation of {size}"
    if variation.law in ("uniform", "triangular"):
        return f"{levels[0]} to {levels[-1]}" + f", likeliest {levels[1]}" * (len(levels) == 3)
    return listed(levels, 8) if len(levels) <= 8 else f"{len(levels):,} values, from {levels[0]} to {levels[-1]}"


def _law(variation: Variation) -> str:
    notes = {
        _LAWS.get(variation.law, variation.law) if variation.is_axis or variation.law != "grid" else "fixed": True,
        f"drawn for each {'area' if variation.what in OF_AREAS else 'unit'}": variation.each,
        "held at each unit's cap": variation.hold_at_cap,
        f"from year {variation.from_year}": variation.from_year > 1,
        "again in each later year": variation.every_year,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def _beliefs(beliefs: Beliefs) -> Iterator[tuple[str, str, str]]:
    for row in beliefs.rows:
        if said := list(_believed(row)):
            is_spread = row.price is not None and row.price.low < row.price.high
            law = "triangular, drawn for each unit, held at its cap" if is_spread else "for each unit"
            yield f"rivals: {in_words(row.where)}", "; ".join(said), law
    if spread := beliefs.common_spread:
        yield _COMMON, f"{_scaled(1 - spread)} to {_scaled(1 + spread)}", "triangular, one draw for all"


def _believed(row: Belief) -> Iterator[str]:
    if row.price is not None:
        low, likely, high = map(money, row.price)
        yield f"ask {likely}" if low == high else f"ask {low} to {high}, likeliest {likely}"
    for verb, chance in (("take part", row.takes_part), ("are inflexible", row.inflexible), ("are exempt", row.exempt)):
        if chance is not None:
            yield f"{percent(chance)} {verb}"
