"""The changes that a user makes to the starting auction. Each is checked as the same cell of a file would be."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from re import fullmatch
from typing import Any, NamedTuple

from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW, mw
from auction.domain.offers import Pair
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.scenario import Scenario
from auction.domain.words import count, megawatts, money, number
from auction.files import limits
from auction.files.scenario import rule_sets
from auction.files.scenario.frames import as_grid, replaced

_OF_AN_AREA = ("required_mw",)
_OF_A_PAIR = ("price", "years", "exempt")
_KINDS = (*_OF_AN_AREA, *_OF_A_PAIR, "withdrawn", "demand_mw", "demand_percent", "rules", "reading")


class Edit(NamedTuple):
    what: str  # one of _KINDS
    value: str  # as typed. A price is in the unit's currency
    target: str = ""  # an area or a unit
    pair: int = 0  # its number in the starting offer


def edits_from(rows: Any) -> tuple[Edit, ...]:
    """From the page's JSON."""
    try:
        edits = tuple(Edit(**row) for row in rows)
        if all(map(_is_well_formed, edits)):
            return edits
    except TypeError:
        pass
    raise InputError(Problem("a change is not understood", "reload the page"))


def _is_well_formed(edit: Edit) -> bool:
    is_typed = list(map(type, edit)) == [str, str, str, int] and edit.what in _KINDS
    return is_typed and (edit.what != "exempt" or edit.value in ("yes", "no"))


def edited(start: Scenario, edits: Iterable[Edit]) -> Scenario:
    """The starting auction with these edits. Their order does not matter, so any one of them can be undone."""
    scenario, gone = start, set()
    cells: dict[str, dict[tuple[int, str], str]] = {}  # by unit
    for what, value, target, pair in edits:
        if what in _OF_A_PAIR:
            cells.setdefault(target, {})[pair, what] = value
        elif what in _OF_AN_AREA:
            scenario = _with_area(scenario, target, what, value)
        elif what == "withdrawn":
            gone.add(target)
        elif what == "reading":
            scenario = replace(scenario, reading=rule_sets.reading(value))
        elif what == "rules":
            scenario = _with_rules(scenario, value)
        else:
            scenario = replace(scenario, curve=_moved(scenario.curve, what, value))
    for unit, changes in cells.items():
        scenario = _with_offer(scenario, unit, changes)
    return scenario.without(*gone) if gone else scenario


def offer_of(scenario: Scenario, name: str) -> tuple[Pair, ...]:
    scenario.unit(name)
    return tuple(pair for pair in scenario.pairs if pair.unit.name == name)


def sentence(start: Scenario, edit: Edit) -> str:
    """An edit that `edited` has accepted, in words."""
    what, value, target, place = edit
    if what in _OF_A_PAIR:
        offer = offer_of(start, target)
        pair, who = offer[place - 1], f"{target}, pair {place}," if len(offer) > 1 else target
        if what == "price":
            was, currency = start.local_price(pair.unit, pair.price), pair.unit.currency
            return f"{who} asks {money(_decimal(value), currency)}, not {money(was, currency)}."
        if what == "years":
            return f"{who} asks for {count(int(_decimal(value)), 'year')}, not {pair.years}."
        return f"{who} holds {'an' if value == 'yes' else 'no'} exemption."
    if what in _OF_AN_AREA:
        was_kw = next(area.required_kw for area in start.areas if area.name == target)
        return f"{target} requires {megawatts(_decimal(value))}, not {megawatts(mw(was_kw))}."
    if what == "demand_mw":
        return f"The demand curve moves by {megawatts(_decimal(value), signed=True)}."
    if what == "demand_percent":
        return f"The demand curve's prices move by {number(_decimal(value), signed=True)}%."
    if what == "withdrawn":
        return f"{target} makes no offer."
    if what == "rules":
        return f"The rule set is {value}, not {start.rules.name}."
    return f"The reading is {value}, not {start.reading}."


def _with_rules(scenario: Scenario, name: str) -> Scenario:
    """Any other name would be taken for a path, and the page may name none."""
    if name not in rule_sets.bundled_rule_sets():
        raise InputError(Problem(f"unknown rule set '{name}'", suggest(name, rule_sets.bundled_rule_sets())))
    return replace(scenario, rules=rule_sets.rule_set(name))


def _with_area(scenario: Scenario, name: str, column: str, value: str) -> Scenario:
    names = [area.name for area in scenario.areas]
    if name not in names:
        raise InputError(Problem(f"unknown area '{name}'", suggest(name, names)))
    changed = _read_again(replace(scenario, pairs=()), "constraints", {(names.index(name) + 1, column): value}, name)
    return replace(scenario, areas=changed.areas, warnings=changed.warnings)


def _with_offer(scenario: Scenario, name: str, cells: Mapping[tuple[int, str], str]) -> Scenario:
    offer = offer_of(scenario, name)
    if not all(1 <= place <= len(offer) for place, _ in cells):
        raise InputError(Problem(f"{name} has only {count(len(offer), 'pair')}", "reload the page"))
    changed = _read_again(replace(scenario, pairs=offer), "offers", cells, name)
    others = (pair for pair in scenario.pairs if pair.unit.name != name)
    return replace(scenario, pairs=(*others, *changed.pairs), warnings=changed.warnings)


def _read_again(part: Scenario, table: str, cells: Mapping[tuple[int, str], str], name: str) -> Scenario:
    """A part of the auction with new cells, by row and column. Reading the whole would take longer than clearing it."""
    grid = as_grid(part, table)
    rows = [list(row) for row in grid.rows]
    for (row, column), value in cells.items():
        if column != "exempt":
            _decimal(value, name)
        rows[row][rows[0].index(column)] = value

    def located(problem: Problem) -> Problem:
        return replace(problem, file=name, row=None)

    try:
        tables = {"offers": None, "demand": None, "constraints": None, table: grid._replace(rows=rows)}
        changed = replaced(part, settings={}, **tables)
    except InputError as error:
        raise InputError(*map(located, error.problems)) from None
    # The rest are about the units that were left out.
    own = (located(one) for one in changed.warnings if one.file == grid.file and one.column not in (None, "area"))
    return replace(changed, warnings=(*part.warnings, *own))


def _moved(curve: Curve, what: str, value: str) -> Curve:
    """Corners stop at 0 MW, as they do when earlier awards come off them."""
    amount = _decimal(value, "demand")
    if what == "demand_percent":
        if not -100 <= amount <= 1000:
            raise InputError(Problem(f"prices cannot move by {value}%", "give from -100 to 1,000", "demand"))
        return Curve(tuple((kw, round(price * (1 + amount / 100), 2)) for kw, price in curve.corners))
    shift = amount * KW_PER_MW
    if shift.denominator > 1 or abs(amount) > limits.MW:
        raise InputError(Problem(f"it cannot move by {value} MW", f"give whole kW, up to {limits.MW:,} MW", "demand"))
    return Curve(tuple((max(0, kw + int(shift)), price) for kw, price in curve.corners))


def _decimal(text: str, where: str | None = None) -> Fraction:
    """A browser's number field gives this form, whatever the user's language. A blank must not mean a default."""
    if not fullmatch(r"-?([0-9]{1,15}|[0-9]{0,15}\.[0-9]{1,12})", text):
        raise InputError(Problem(f"'{text[:40]}' is not a number", "type one, such as 1250.5", where))
    return Fraction(text)
