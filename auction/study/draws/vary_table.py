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
from auction.domain.rules import PRICE_RULE_NAMES, RuleSet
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
_OTHER_KEYS = {"added": ("offers",), "price": ("hold_at_cap",)}
_FORMS = (
    "write a list of values, { from = 1, to = 9, step = 2 }, { uniform = [low, high] }, "
    "{ normal = [mean, deviation] }, { triangular = [low, likely, high] }, { choice = [...] } or { chance = 0.1 }"
)


class _Thing(NamedTuple):
    """A thing that can vary: the ways in which it can, and its greatest value."""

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
    "unit_price_cap": _Thing(HOWS, limits.PRICE),
    "gbp_per_eur": _Thing(HOWS, 100),
    "mw": _Thing(("scale",), limits.MW),
    "years": _Thing(("set",), MOST_YEARS),
    "exempt": _Thing(("set",), None),
    "flexible": _Thing(("set",), None),
    "withdrawn": _Thing(("set",), None),
    "added": _Thing(("set",), None),
    "tier_bounds": _Thing(("set",), None),
    "price_rule": _Thing(("set",), None),
}


class _Refused(Exception):
    """What is wrong with one key of a variation, and the cure."""

    def __init__(self, key: str, message: str, cure: str) -> None:
        self.key = key
        self.message = message
        self.cure = cure


def vary_tables(settings: Settings) -> list[Settings]:
    """Each `[[vary]]` table among a study's settings."""
    tables = settings.values.get("vary", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        settings.error("vary", "this is not a list of tables", "start each with [[vary]], in double brackets")
        return []
    return [Settings(table, f"{settings.file}, [[vary]] {n}", settings.log) for n, table in enumerate(tables, 1)]


def read_variations(
    tables: Sequence[Settings], folder: Path, base: Scenario | None, rules: Sequence[RuleSet], inputs: list[str]
) -> list[Variation]:
    """The variations that can be read. The problems of the others go to their tables' logs.

    Args:
        tables: one for each variation.
        folder: where files of entrants lie.
        base: the study's auction, or None if it could not be read.
        rules: the study's rule sets.
        inputs: the files read so far, to which those of entrants are added.
    """
    variations: list[Variation] = []
    for table in tables:
        try:
            variation = _variation(table, {earlier.name for earlier in variations})
            if variation.what == "tier_bounds" and rules and not any(rule_set.tier_bounds for rule_set in rules):
                raise _Refused("what", "none of the rule sets has tier bounds", "add cmc-07-24 to rules")
            if base is not None:
                if variation.what == "added":
                    variation = replace(variation, entrants=_entrants(table.values, folder, base, inputs))
                    base = replace(base, pairs=(*base.pairs, *variation.entrants))
                _check_against(variation, base, variations)
            variations.append(variation)
        except _Refused as refused:
            table.error(refused.key, f"{refused.key}: {refused.message}", refused.cure)
        except InputError as error:
            for problem in error.problems:
                table.log.error(problem)
    return variations


def listed_names(settings: Settings, key: str) -> list[str]:
    """The setting of this key, which is one name or a list of them. In a sheet, one cell holds the list."""
    if key not in settings.values:
        return []
    if settings.dialect != PYTHON:
        return list(names_in(settings.get(key, PROSE, "")))
    given = settings.values[key]
    names = given if isinstance(given, list) else [given]
    if not names or not all(type(name) in (str, int) for name in names):
        settings.error(key, "this is not a name or a list of names", f'write {key} = ["one", "another"]')
        return []
    return [str(name).strip() for name in names]


def _variation(settings: Settings, names_taken: set[str]) -> Variation:
    table = settings.values
    what = table.get("what")
    if not isinstance(what, str) or what not in THINGS:
        raise _Refused("what", f"unknown thing to vary '{what or ''}'", suggest(str(what or ""), THINGS))
    selectors = _selectors(what)
    settings.allow("name", "what", "each", "from_year", "every_year", *HOWS, *selectors, *_OTHER_KEYS.get(what, ()))

    hows = [how for how in HOWS if how in table]
    if len(hows) != 1 or hows[0] not in THINGS[what].hows:
        raise _Refused("what", f"it is not clear how {what} varies", f"give one of {', '.join(THINGS[what].hows)}")
    how = hows[0]
    law, values = _law(what, how, table[how])
    if how == "add" and what != "gbp_per_eur":
        _warn_of_shares(settings, values)

    each = _switch(table, "each")
    every_year = _switch(table, "every_year")
    hold_at_cap = _switch(table, "hold_at_cap")
    from_year = table.get("from_year", 1)
    if type(from_year) is not int or not 1 <= from_year <= _LAST_YEAR:
        raise _Refused("from_year", f"there is no year {shown(from_year)}", "count from 1, the first auction")
    if every_year and how == "set":
        raise _Refused("every_year", "only what is added or scaled builds up over the years", "remove it")
    if each and (law == "grid" or not (selectors or what == "added")):
        raise _Refused("each", "only random values for units or areas can be drawn for each", "remove it")
    if what in OF_AREAS and "area" not in table:
        raise _Refused("area", f"{what} belongs to an area", 'name one, or write area = "*" for all')

    name = table.get("name", what)
    if not isinstance(name, str) or not name.strip() or name in names_taken:
        raise _Refused("name", f"'{name}' cannot name this variation's column", "give each a name of its own")
    return Variation(
        name=name,
        what=what,
        how=how,
        law=law,
        values=values,
        each=each,
        where={key: tuple(listed_names(settings, key)) for key in selectors if key in table},
        from_year=from_year,
        every_year=every_year,
        hold_at_cap=hold_at_cap,
    )


def _warn_of_shares(settings: Settings, values: Sequence[Value]) -> None:
    """Warn of MW or euro to add that are all below one, and so may be meant as shares."""
    sizes = [abs(float(value)) for value in values if isinstance(value, int | Fraction)]
    if 0 < max(sizes, default=0) < 1:
        message = f"add: no more than {max(sizes):g} MW or euro is added"
        cure = "to vary it by a share, use scale, with 0.95 and 1.05 for 5% either way"
        settings.log.warn(Problem(message, cure, file=settings.file, row=settings.rows.get("add")))


def _selectors(what: str) -> tuple[str, ...]:
    """The keys that can say where a thing varies."""
    if what in OF_PAIRS:
        return SELECTORS
    return ("area",) if what in OF_AREAS else ()


def _switch(table: dict[str, Any], key: str) -> bool:
    value = table.get(key, False)
    if not isinstance(value, bool):
        raise _Refused(key, "this is neither true nor false", f"write {key} = true")
    return value


def _law(what: str, how: How, given: Any) -> tuple[Law, tuple[Value, ...]]:
    """How a variation's values are chosen, with those values or else the law's parameters."""
    if not isinstance(given, dict):
        return "grid", _values(what, how, given if isinstance(given, list) else [given], distinct=True)
    is_number = THINGS[what].most is not None
    if given.keys() == {"from", "to", "step"} and is_number:
        return "grid", _steps(what, how, given)

    if len(given) == 1:
        [(law, figures)] = given.items()
        length = len(figures) if isinstance(figures, list) else None
        if law == "choice" and length is not None:
            return "choice", _values(what, how, figures)
        if law == "chance" and not is_number and what not in ("tier_bounds", "price_rule"):
            return "chance", (_chance(how, figures),)
        if law in ("uniform", "normal") and is_number and length == 2:
            return law, _two_parameters(what, how, law, figures)
        if law == "triangular" and is_number and what != "years" and length == 3:
            return "triangular", _triangle(what, how, figures)
    raise _Refused(how, f"these are not values that {what} can take", _FORMS)


def _steps(what: str, how: How, given: dict[str, Any]) -> tuple[Value, ...]:
    first = _number(how, given["from"])
    last = _number(how, given["to"])
    step = _number(how, given["step"])
    if not step or not 0 <= (last - first) / step < _MOST_STEPS:
        raise _Refused(how, "these steps do not lead from one end to the other", f"take 1 to {_MOST_STEPS:,} steps")
    steps = (last - first) // step
    return _values(what, how, [first + step * i for i in range(steps + 1)])


def _chance(how: How, given: Any) -> Fraction:
    chance = _number(how, given)
    if not 0 <= chance <= 1:
        raise _Refused(how, f"a chance of {shown(chance)}", "give 0 to 1: 0.1 for 10%")
    return chance


def _two_parameters(what: str, how: How, law: str, figures: list[Any]) -> tuple[Value, ...]:
    """The low and high of a uniform law, or the mean and deviation of a normal one."""
    first, second = _values(what, how, [_number(how, figure) for figure in figures])
    is_sound = first <= second if law == "uniform" else second >= 0 and what != "years"
    if not is_sound:
        raise _Refused(how, f"{what} cannot be drawn from this range", _FORMS)
    return first, second


def _triangle(what: str, how: How, figures: list[Any]) -> tuple[Value, ...]:
    corners = _values(what, how, [_number(how, figure) for figure in figures])
    if corners != tuple(sorted(corners)):
        raise _Refused(how, "low, likely and high are out of order", "put the lowest first")
    return corners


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
    if what == "price_rule":
        if given not in PRICE_RULE_NAMES:
            raise _Refused(how, f"unknown price rule '{shown(given)}'", suggest(str(given), PRICE_RULE_NAMES))
        return given
    most = THINGS[what].most
    if most is None:
        if not isinstance(given, bool):
            raise _Refused(how, f"'{shown(given)}' is neither true nor false", "write set = [false, true]")
        return given
    number = _number(how, given)
    least = 1 if what == "years" else 0
    if how == "scale":
        most = _MOST_SCALE
    elif how == "add":
        least = -most
    if not least <= number <= most or (what == "years" and number.denominator > 1):
        example = ": 1.1 for 10% more" if how == "scale" else ""
        raise _Refused(how, f"{what} cannot take {shown(number)}", f"give {least:,} to {most:,}{example}")
    return number


def _number(how: How, given: Any) -> Fraction:
    if type(given) not in (int, Fraction):
        raise _Refused(how, f"'{given}' is not a number", "write the figures alone, with no quotes")
    return Fraction(given)


def _entrants(table: dict[str, Any], folder: Path, base: Scenario, inputs: list[str]) -> tuple[Pair, ...]:
    name = table.get("offers")
    if not isinstance(name, str):
        raise _Refused("offers", "added units need their offers", 'name a table like offers.csv: offers = "new.csv"')
    file = folder / name
    inputs.append(str(file))
    entrants = base.replace(offers=cast(Any, file))
    for unit in entrants.units:
        if unit in base.units:
            raise InputError(Problem(f"unit '{unit}' is already in the auction", "give it another name", str(file)))
    return entrants.pairs


def _check_against(variation: Variation, base: Scenario, earlier: Sequence[Variation]) -> None:
    """Refuse a variation that could change nothing in this auction: it is a slip, and would show no effect."""
    what = variation.what
    for selector, message, cure in unknown_names(variation.where, base):
        raise _Refused(selector, message, cure)
    if what in (*CAPS, "gbp_per_eur") and variation.how != "set" and getattr(base, what) is None:
        raise _Refused(variation.how, f"the scenario has no {what} to change", "use set")
    if what == "gbp_per_eur" and all(pair.unit.currency == "EUR" for pair in base.pairs):
        raise _Refused("what", "no unit offers in sterling", "remove this variation")
    if what in OF_AREAS:
        _check_areas(variation, base, earlier)
    if what in OF_PAIRS and not any(map(chosen(variation.where, base.areas), base.pairs)):
        raise _Refused("what", "no pair meets all of these conditions", "loosen one")
    if what == "unit_price_cap" and variation.how != "set":
        _check_unit_caps(variation, base, earlier)
    if what == "price" and variation.how == "set" and base.price_cap is not None:
        prices = [variation.values[0]] if variation.law == "normal" else variation.values  # a deviation is no price
        if any(price != UNCHANGED and price > base.price_cap for price in prices):
            raise _Refused("set", "a price is above the price cap", f"the most is {shown(base.price_cap):,}")


def _check_unit_caps(variation: Variation, base: Scenario, earlier: Sequence[Variation]) -> None:
    pairs = filter(chosen(variation.where, base.areas), base.pairs)
    has_cap = any(pair.unit.price_cap is not None for pair in pairs)
    may_be_given_one = any(other.what == "unit_price_cap" for other in earlier)
    if not has_cap and not may_be_given_one:
        raise _Refused(variation.how, "none of these units has a unit_price_cap to change", "use set")


def _check_areas(variation: Variation, base: Scenario, earlier: Sequence[Variation]) -> None:
    areas = [area for area in base.areas if is_among((area.name,), variation.where["area"])]
    if not areas:
        raise _Refused("area", "no area is left", "leave out fewer")
    if variation.what != "maximum_mw" or variation.how == "set":
        return
    has_maximum = any(area.maximum_kw is not None for area in areas)
    may_be_given_one = any(other.what == "maximum_mw" for other in earlier)
    if not has_maximum and not may_be_given_one:
        raise _Refused(variation.how, "the area has no maximum to change", "use set")
