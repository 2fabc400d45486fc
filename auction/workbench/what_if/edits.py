"""The changes that a user makes to the starting auction. Each is checked as the same cell of a file would be."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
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
_OF_THE_RULES = ("rules", "reading", "price_rule")
_KINDS = (*_OF_AN_AREA, *_OF_A_PAIR, "withdrawn", "demand_mw", "demand_percent", *_OF_THE_RULES)


class Edit(NamedTuple):
    """One change, as the page sends it."""

    what: str  # one of _KINDS
    value: str  # as typed. A price is in the unit's currency
    target: str = ""  # an area or a unit
    pair: int = 0  # its number in the starting offer

    @property
    def is_of_area(self) -> bool:
        """Whether its target is an area, which may have the name of a unit."""
        return self.what in _OF_AN_AREA


class _CellAddress(NamedTuple):
    """A cell of a table. Row 0 holds the headings."""

    row: int
    column: str


def edits_from(rows: Any) -> tuple[Edit, ...]:
    """The edits in the page's JSON."""
    not_understood = InputError(Problem("a change is not understood", "reload the page"))
    try:
        edits = tuple(Edit(**row) for row in rows)
    except TypeError:
        raise not_understood from None
    if not all(map(_is_well_formed, edits)):
        raise not_understood
    return edits


def _is_well_formed(edit: Edit) -> bool:
    field_types = [type(field) for field in edit]
    if field_types != [str, str, str, int] or edit.what not in _KINDS:
        return False
    return edit.what != "exempt" or edit.value in ("yes", "no")


def edited(start: Scenario, edits: Iterable[Edit]) -> Scenario:
    """The starting auction with these edits. Their order does not matter, so any one of them can be undone."""
    scenario = start
    withdrawn = set()
    offer_cells: dict[str, dict[_CellAddress, str]] = {}  # by unit, since an offer is checked as a whole
    for edit in edits:
        if edit.what in _OF_A_PAIR:
            cells = offer_cells.setdefault(edit.target, {})
            cells[_CellAddress(edit.pair, edit.what)] = edit.value
        elif edit.what in _OF_AN_AREA:
            scenario = _with_area(scenario, edit)
        elif edit.what == "withdrawn":
            withdrawn.add(edit.target)
        elif edit.what == "reading":
            scenario = replace(scenario, reading=rule_sets.reading(edit.value))
        elif edit.what == "price_rule":
            scenario = replace(scenario, price_rule=rule_sets.price_rule(edit.value))
        elif edit.what == "rules":
            scenario = _with_rules(scenario, edit.value)
        elif edit.what == "demand_percent":
            scenario = replace(scenario, curve=_scaled(scenario.curve, edit.value))
        else:
            scenario = replace(scenario, curve=_shifted(scenario.curve, edit.value))

    for unit, cells in offer_cells.items():
        scenario = _with_offer(scenario, unit, cells)
    return scenario.without(*withdrawn) if withdrawn else scenario


def offer_of(scenario: Scenario, name: str) -> tuple[Pair, ...]:
    """The pairs of the unit of this name, in rising price."""
    scenario.unit(name)  # raises for an unknown name
    return tuple(pair for pair in scenario.pairs if pair.unit.name == name)


def pair_numbers(start: Scenario, edits: Sequence[Edit]) -> dict[str, list[int]]:
    """For each unit whose prices are edited, the number that each pair of its starting offer has come to have.

    Pairs are numbered in rising price, so one that passes its neighbour changes places with it.
    """
    prices: dict[str, list[Fraction]] = {}
    for edit in edits:
        if edit.what == "price":
            offer = offer_of(start, edit.target)
            starting_prices = [start.local_price(pair.unit, pair.price) for pair in offer]
            prices.setdefault(edit.target, starting_prices)[edit.pair - 1] = _decimal(edit.value)
    return {unit: [sorted(asked).index(price) + 1 for price in asked] for unit, asked in prices.items()}


def sentences(start: Scenario, edits: Sequence[Edit]) -> list[str]:
    """Edits that `edited` has accepted, in words. A pair goes by the number that it has after them all."""
    numbers = pair_numbers(start, edits)
    said = []
    for edit in edits:
        if edit.what not in _OF_A_PAIR:
            said.append(_sentence(start, edit))
        elif edit.target in numbers:
            said.append(_pair_sentence(start, edit, numbers[edit.target][edit.pair - 1]))
        else:
            said.append(_pair_sentence(start, edit, edit.pair))
    return said


def _sentence(start: Scenario, edit: Edit) -> str:
    if edit.what in _OF_AN_AREA:
        starting_kw = next(area.required_kw for area in start.areas if area.name == edit.target)
        return f"{edit.target} requires {megawatts(_decimal(edit.value))}, not {megawatts(mw(starting_kw))}."
    if edit.what == "demand_mw":
        return f"The demand curve moves by {megawatts(_decimal(edit.value), signed=True)}."
    if edit.what == "demand_percent":
        return f"The demand curve's prices move by {number(_decimal(edit.value), signed=True)}%."
    if edit.what == "withdrawn":
        return f"{edit.target} makes no offer."
    if edit.what == "rules":
        return f"The rule set is {edit.value}, not {start.rules.name}."
    if edit.what == "price_rule":
        return f"The price rule is {edit.value}, not {start.price_rule}."
    return f"The reading is {edit.value}, not {start.reading}."


def _pair_sentence(start: Scenario, edit: Edit, pair_number: int) -> str:
    offer = offer_of(start, edit.target)
    pair = offer[edit.pair - 1]
    subject = f"{edit.target}, pair {pair_number}," if len(offer) > 1 else edit.target
    if edit.what == "price":
        new_price = money(_decimal(edit.value), pair.unit.currency)
        starting_price = money(start.local_price(pair.unit, pair.price), pair.unit.currency)
        if edit.target in start.assumed:
            starting_price = f"the assumed {starting_price}"
        return f"{subject} asks {new_price}, not {starting_price}."
    if edit.what == "years":
        return f"{subject} asks for {count(int(_decimal(edit.value)), 'year')}, not {pair.years}."
    if edit.value == "yes":
        return f"{subject} holds an exemption."
    return f"{subject} holds no exemption."


def _with_rules(scenario: Scenario, name: str) -> Scenario:
    """The auction under a bundled rule set. Any other name would be taken for a path, and the page may name none."""
    if name not in rule_sets.bundled_rule_sets():
        raise InputError(Problem(f"unknown rule set '{name}'", suggest(name, rule_sets.bundled_rule_sets())))
    return replace(scenario, rules=rule_sets.rule_set(name))


def _with_area(scenario: Scenario, edit: Edit) -> Scenario:
    names = [area.name for area in scenario.areas]
    if edit.target not in names:
        raise InputError(Problem(f"unknown area '{edit.target}'", suggest(edit.target, names)))
    cell = _CellAddress(row=names.index(edit.target) + 1, column=edit.what)
    changed = _read_again(replace(scenario, pairs=()), "constraints", {cell: edit.value}, edit.target)
    return replace(scenario, areas=changed.areas, warnings=changed.warnings)


def _with_offer(scenario: Scenario, name: str, cells: Mapping[_CellAddress, str]) -> Scenario:
    offer = offer_of(scenario, name)
    if not all(1 <= cell.row <= len(offer) for cell in cells):
        raise InputError(Problem(f"{name} has only {count(len(offer), 'pair')}", "reload the page"))
    changed = _read_again(replace(scenario, pairs=offer), "offers", cells, name)
    others = (pair for pair in scenario.pairs if pair.unit.name != name)
    assumed = scenario.assumed
    if sum(cell.column == "price" for cell in cells) == len(offer):  # every price is the user's own
        assumed -= {name}
    return replace(scenario, pairs=(*others, *changed.pairs), warnings=changed.warnings, assumed=assumed)


def _read_again(part: Scenario, table: str, cells: Mapping[_CellAddress, str], name: str) -> Scenario:
    """A part of the auction with new cells in one table. Reading the whole would take longer than clearing it.

    Problems are placed at `name`, the area or unit that was edited, since the user sees no rows.
    """
    grid = as_grid(part, table)
    rows = [list(row) for row in grid.rows]
    headings = rows[0]
    for cell, value in cells.items():
        if cell.column != "exempt":
            _decimal(value, name)  # raises unless it is a plain number
        rows[cell.row][headings.index(cell.column)] = value

    def located(problem: Problem) -> Problem:
        return replace(problem, file=name, row=None)

    tables = {"offers": None, "demand": None, "constraints": None, table: grid._replace(rows=rows)}
    try:
        changed = replaced(part, settings={}, **tables)
    except InputError as error:
        raise InputError(*map(located, error.problems)) from None

    warnings = list(part.warnings)
    for warning in changed.warnings:
        if warning.file == grid.file and warning.column not in (None, "area"):  # the rest come of leaving units out
            warnings.append(located(warning))
    return replace(changed, warnings=tuple(warnings))


def _scaled(curve: Curve, value: str) -> Curve:
    """The demand curve with its prices moved by a percentage, to the cent."""
    percent = _decimal(value, "demand")
    if not -100 <= percent <= 1000:
        raise InputError(Problem(f"prices cannot move by {value}%", "give from -100 to 1,000", "demand"))
    factor = 1 + percent / 100
    return Curve(tuple((kw, round(price * factor, 2)) for kw, price in curve.corners))


def _shifted(curve: Curve, value: str) -> Curve:
    """The demand curve moved by some MW. Corners stop at 0 MW, as they do when earlier awards come off them."""
    shift_mw = _decimal(value, "demand")
    shift_kw = shift_mw * KW_PER_MW
    if shift_kw.denominator > 1 or abs(shift_mw) > limits.MW:
        raise InputError(Problem(f"it cannot move by {value} MW", f"give whole kW, up to {limits.MW:,} MW", "demand"))
    return Curve(tuple((max(0, kw + int(shift_kw)), price) for kw, price in curve.corners))


def _decimal(text: str, where: str | None = None) -> Fraction:
    """A number as a browser's field gives it, whatever the user's language. A blank must not mean a default."""
    if not fullmatch(r"-?([0-9]{1,15}|[0-9]{0,15}\.[0-9]{1,12})", text):
        raise InputError(Problem(f"'{text[:40]}' is not a number", "type one, such as 1250.5", where))
    return Fraction(text)
