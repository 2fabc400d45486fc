"""Read and check the `[[vary]]` tables of a study file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, cast

from auction.domain.bidders.selectors import SELECTORS, chosen, is_among, names_in, unknown_names
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.files import limits
from auction.files.cells.values import PYTHON
from auction.files.formats.settings import Settings
from auction.files.scenario.rule_sets import PROSE
from auction.study.draws.plan import shown
from auction.study.draws.variations import CAPS, OF_AREAS, OF_PAIRS, UNCHANGED, How, Law, Value, Variation

_MOST_STEPS = 100_000
_MOST_SCALE = 100
_LAST_YEAR = 100
HOWS: tuple[How, ...] = ("set", "add", "scale")
_FORMS = (
    "write a list of values, { from = 1, to = 9, step = 2 }, { uniform = [low, high] }, "
    "{ normal = [mean, deviation] }, { triangular = [low, likely, high] }, { choice = [...] } or { chance = 0.1 }"
)


class _Thing(NamedTuple):
    hows: tuple[How, ...]
    most: int | None  # None where its values are not numbers


THINGS = {
    "required_mw": _Thing(HOWS, limits.TOTAL_MW),
    "maximum_mw": _Thing(HOWS, limits.TOTAL_MW),
    "demand_mw": _Thing(("add", "scale"), limits.TOTAL_MW),
    "demand_price": _Thing(("add", "scale"), limits.PRICE),
    "price": _Thing(HOWS, limits.PRICE),
    "price_cap": _Thing(HOWS, limits.PRICE),
    "existing_price_cap": _Thing(HOWS, limits.PRICE),
    "gbp_per_eur": _Thing(HOWS, 100),
    "mw": _Thing(("scale",), limits.MW),
    "years": _Thing(("set",), MOST_YEARS),
    "exempt": _Thing(("set",), None),
    "flexible": _Thing(("set",), None),
    "withdrawn": _Thing(("set",), None),
    "added": _Thing(("set",), None),
    "tier_bounds": _Thing(("set",), None),
}


class _Refused(Exception):
    """A key, what is wrong with it, and the cure."""


def vary_tables(settings: Settings) -> list[Settings]:
    tables = settings.values.get("vary", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        settings.error("vary", "this is not a list of tables", "start each with [[vary]], in double brackets")
        return []
    return [Settings(table, f"{settings.file}, [[vary]] {n}", settings.log) for n, table in enumerate(tables, 1)]


def read_variations(
    tables: Sequence[Settings], folder: Path, base: Scenario | None, rules: Sequence[RuleSet], inputs: list[str]
) -> list[Variation]:
    variations: list[Variation] = []
    for own in tables:
        try:
            variation = _variation(own, {earlier.name for earlier in variations})
            if variation.what == "tier_bounds" and rules and not any(one.tier_bounds for one in rules):
                raise _Refused("what", "none of the rule sets has tier bounds", "add cmc-07-24 to rules")
            if base is not None:
                if variation.what == "added":
                    variation = replace(variation, entrants=_entrants(own.values, folder, base, inputs))
                    base = replace(base, pairs=(*base.pairs, *variation.entrants))
                _check_against(variation, base, variations)
            variations.append(variation)
        except _Refused as refused:
            key, message, cure = refused.args
            own.error(key, f"{key}: {message}", cure)
        except InputError as error:
            for problem in error.problems:
                own.log.error(problem)
    return variations


def listed_names(settings: Settings, key: str) -> list[str]:
    """One name or a list of them. In a sheet, a cell holds the list."""
    given = settings.values.get(key, [])
    if settings.dialect != PYTHON and key in settings.values:
        return list(names_in(settings.get(key, PROSE, "")))
    names = given if isinstance(given, list) else [given]
    if (key in settings.values and not names) or not all(type(name) in (str, int) for name in names):
        settings.error(key, "this is not a name or a list of names", f'write {key} = ["one", "another"]')
        return []
    return [str(name).strip() for name in names]


def _variation(own: Settings, names_taken: set[str]) -> Variation:
    table = own.values
    if not isinstance(what := table.get("what"), str) or what not in THINGS:
        raise _Refused("what", f"unknown thing to vary '{what or ''}'", suggest(str(what or ""), THINGS))
    selectors = SELECTORS if what in OF_PAIRS else ("area",) if what in OF_AREAS else ()
    extra = {"added": ["offers"], "price": ["hold_at_cap"]}.get(what, [])
    own.allow("name", "what", "each", "from_year", "every_year", *HOWS, *selectors, *extra)
    hows = [how for how in HOWS if how in table]
    if len(hows) != 1 or hows[0] not in THINGS[what].hows:
        raise _Refused("what", f"it is not clear how {what} varies", f"give one of {', '.join(THINGS[what].hows)}")
    law, values = _law(what, hows[0], table[hows[0]])
    each, every_year, hold_at_cap = (_switch(table, key) for key in ("each", "every_year", "hold_at_cap"))
    if type(from_year := table.get("from_year", 1)) is not int or not 1 <= from_year <= _LAST_YEAR:
        raise _Refused("from_year", f"there is no year {shown(from_year)}", "count from 1, the first auction")
    if every_year and hows == ["set"]:
        raise _Refused("every_year", "only what is added or scaled builds up over the years", "remove it")
    if each and (law == "grid" or not (selectors or what == "added")):
        raise _Refused("each", "only random values for units or areas can be drawn for each", "remove it")
    if what in OF_AREAS and "area" not in table:
        raise _Refused("area", f"{what} belongs to an area", 'name one, or write area = "*" for all')
    name = table.get("name", what)
    if not isinstance(name, str) or not name.strip() or name in names_taken:
        raise _Refused("name", f"'{name}' cannot name this variation's column", "give each a name of its own")
    where = {key: tuple(listed_names(own, key)) for key in selectors if key in table}
    return Variation(name, what, hows[0], law, values, each, where, (), from_year, every_year, hold_at_cap)


def _switch(table: dict[str, Any], key: str) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise _Refused(key, "this is neither true nor false", f"write {key} = true")
    return value


def _law(what: str, how: How, given: Any) -> tuple[Law, tuple[Value, ...]]:
    if not isinstance(given, dict):
        return "grid", _values(what, how, given if isinstance(given, list) else [given], distinct=True)
    is_number = THINGS[what].most is not None
    if given.keys() == {"from", "to", "step"} and is_number:
        first, last, step = (_number(how, given[key]) for key in ("from", "to", "step"))
        if not step or not 0 <= (steps := (last - first) // step) < _MOST_STEPS:
            raise _Refused(how, "these steps do not lead from one end to the other", f"take 1 to {_MOST_STEPS:,} steps")
        return "grid", _values(what, how, [first + step * i for i in range(steps + 1)])
    law, figures = next(iter(given.items())) if len(given) == 1 else ("", None)
    if law == "choice" and isinstance(figures, list):
        return "choice", _values(what, how, figures)
    if law == "chance" and not is_number and what != "tier_bounds":
        if not 0 <= (chance := _number(how, figures)) <= 1:
            raise _Refused(how, f"a chance of {shown(chance)}", "give 0 to 1: 0.1 for 10%")
        return "chance", (chance,)
    if law in ("uniform", "normal") and is_number and isinstance(figures, list) and len(figures) == 2:
        first, second = (_number(how, figure) for figure in figures)
        _values(what, how, [first, second])
        if (second < first) if law == "uniform" else (second < 0 or what == "years"):
            raise _Refused(how, f"{what} cannot be drawn from this range", _FORMS)
        return cast(Law, law), (first, second)
    if law == "triangular" and is_number and what != "years" and isinstance(figures, list) and len(figures) == 3:
        if (corners := _values(what, how, [_number(how, figure) for figure in figures])) != tuple(sorted(corners)):
            raise _Refused(how, "low, likely and high are out of order", "put the lowest first")
        return "triangular", corners
    raise _Refused(how, f"these are not values that {what} can take", _FORMS)


def _values(what: str, how: How, given: Sequence[Any], *, distinct: bool = False) -> tuple[Value, ...]:
    values = tuple(value if value == UNCHANGED else _value(what, how, value) for value in given)
    if not values or (distinct and len(set(values)) < len(values)):
        raise _Refused(how, "the list is empty, or repeats a value", "give each value once")
    return values


def _value(what: str, how: How, given: Any) -> Value:
    if what == "tier_bounds":
        is_years = isinstance(given, list) and all(type(n) is int and 1 <= n <= MOST_YEARS for n in given)
        if not is_years or given != sorted(set(given)):
            raise _Refused(how, "bounds are lists of rising years, from 1 to 10", "write set = [[5], [3, 5, 7]]")
        return tuple(given)
    if (most := THINGS[what].most) is None:
        if not isinstance(given, bool):
            raise _Refused(how, f"'{shown(given)}' is neither true nor false", "write set = [false, true]")
        return given
    number = _number(how, given)
    least, most = (0, _MOST_SCALE) if how == "scale" else (-most, most) if how == "add" else (what == "years", most)
    if not least <= number <= most or (what == "years" and number.denominator > 1):
        example = ": 1.1 for 10% more" if how == "scale" else ""
        raise _Refused(how, f"{what} cannot take {shown(number)}", f"give {least:,} to {most:,}{example}")
    return number


def _number(how: How, given: Any) -> Fraction:
    if type(given) not in (int, Fraction):
        raise _Refused(how, f"'{given}' is not a number", "write the figures alone, with no quotes")
    return Fraction(given)


def _entrants(table: dict[str, Any], folder: Path, base: Scenario, inputs: list[str]) -> tuple[Pair, ...]:
    if not isinstance(name := table.get("offers"), str):
        raise _Refused("offers", "added units need their offers", 'name a table like offers.csv: offers = "new.csv"')
    inputs.append(str(file := folder / name))
    entrants = base.replace(offers=cast(Any, file))
    if known := [unit for unit in entrants.units if unit in base.units]:
        raise InputError(Problem(f"unit '{known[0]}' is already in the auction", "give it another name", str(file)))
    return entrants.pairs


def _check_against(variation: Variation, base: Scenario, earlier: Sequence[Variation]) -> None:
    """A variation that could change nothing is a slip, and its study would report no effect."""
    for unknown in unknown_names(variation.where, base):
        raise _Refused(*unknown)
    if variation.what in (*CAPS, "gbp_per_eur") and variation.how != "set" and getattr(base, variation.what) is None:
        raise _Refused(variation.how, f"the scenario has no {variation.what} to change", "use set")
    if variation.what == "gbp_per_eur" and all(pair.unit.currency == "EUR" for pair in base.pairs):
        raise _Refused("what", "no unit offers in sterling", "remove this variation")
    if variation.what in OF_AREAS and not any(is_among((a.name,), variation.where["area"]) for a in base.areas):
        raise _Refused("area", "no area is left", "leave out fewer")
    if variation.what in OF_PAIRS and not any(map(chosen(variation.where, base.areas), base.pairs)):
        raise _Refused("what", "no pair meets all of these conditions", "loosen one")
    if variation.what == "maximum_mw" and variation.how != "set" and all(one.what != "maximum_mw" for one in earlier):
        bounded = [area.name for area in base.areas if area.maximum_kw is not None]
        if not any(is_among((area,), variation.where["area"]) for area in bounded):
            raise _Refused(variation.how, "the area has no maximum to change", "use set")
    if variation.what == "price" and variation.how == "set" and (cap := base.price_cap) is not None:
        prices = variation.values[:1] if variation.law == "normal" else variation.values
        if any(price != UNCHANGED and price > cap for price in prices):
            raise _Refused("set", "a price is above the price cap", f"the most is {shown(cap):,}")
