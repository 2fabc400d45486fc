"""The published list of qualified units, read as offers that have no prices yet."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from auction.domain.areas import Area
from auction.domain.cures import offer_heading
from auction.domain.money import KW_PER_MW
from auction.domain.problems import InputError
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.formats.grid import TableSource, grid
from auction.files.problem_log import ProblemLog
from auction.files.scenario.magnitudes import warn_if_in_kw
from auction.files.scenario.offers import read_pairs
from auction.files.scenario.tables import OFFERS, settings_of
from auction.files.tables.columns import ColumnSpec, Kilowatts, Number, TableSpec
from auction.files.tables.headers.matching import resembles
from auction.files.tables.table import ReadTable, read_table
from auction.study.qualified.derating import Derating
from auction.study.qualified.kinds import KIND, LONGEST_YEARS, MW_BY_KIND, refuse_unread_kinds, split_by_kind
from auction.study.synthetic.factors import HOURS, says_derated

_OFFERED = {column.name: column for column in OFFERS.columns}


def _listed(name: str, *aliases: str, **changes: Any) -> ColumnSpec:
    """A column of the offers table, with the other headings that it has in a qualified list."""
    return replace(_OFFERED[name], aliases=(*_OFFERED[name].aliases, *aliases), **changes)


QUALIFIED = TableSpec(
    "qualified",
    (
        _listed("unit", "name", "candidate unit", stand_ins=("capacity market unit id", "capacity market unit name")),
        _listed(
            "participant", "owner", "company", "party", "party name", stand_ins=("parent company",), last_resorts=()
        ),
        _listed("technology", stand_ins=("cmu technology",)),
        _listed(
            "area",
            stand_ins=(
                "locational capacity constraint area",
                "locational capacity constraint",
                *_OFFERED["area"].stand_ins,
            ),
        ),
        _listed(
            "mw", "qualified", "qualified capacity", "net capacity", kind=Kilowatts(most=limits.MW), qualifiers="total"
        ),
        ColumnSpec(
            "nameplate_mw",
            Number("MW", least=0, most=limits.MW),
            default=None,
            aliases=("nameplate capacity", "installed", "installed capacity", "initial capacity"),
            stand_ins=("name plate", "rated capacity", "registered capacity"),
        ),
        *MW_BY_KIND.values(),
        replace(HOURS, dash=True, qualifiers="battery", hints=()),  # one like it matters only if a factor needs it
        _listed(
            "kind",
            "status",
            "existing or new",
            "new or existing",
            "existing new",
            kind=KIND,
            default=None,
            stand_ins=("cm unit category",),
        ),
        _listed(
            "years",
            "longest years",
            "longest duration",
            "longest capacity duration",
            "max years",
            "max duration",
            "max capacity duration",
            "maximum years",
            "maximum duration",
            "maximum capacity duration",
            default=None,
        ),
        _listed("exempt", default=None),
        _listed("flexible", default=None),
        _listed("clean"),
        _listed("currency"),
        _listed("unit_price_cap"),
        _listed("delivery"),
    ),
    aliases=("qualified units", "units"),
    about="qualified",
    most_rows=limits.PAIRS,
)


# For `exempt` and for `flexible`, the units and kinds of which the list gives it.
Stated: TypeAlias = dict[str, set[tuple[str, str]]]


class QualifiedList(NamedTuple):
    """What a list of qualified units gives."""

    auction: Scenario  # with a pair for each row, not yet priced
    stated: Stated


def read_qualified(
    path: TableSource, derating: TableSource | None, auction: Scenario, log: ProblemLog
) -> QualifiedList:
    """Read a list of qualified units into an auction.

    Args:
        path: the list.
        derating: factors for the units that have only a nameplate size.
        auction: its parameters, with no offers.
        log: takes the problems.
    """
    cells = grid(path, QUALIFIED)
    table = read_table(cells, QUALIFIED, log)
    if table.ok and not len(table):
        table.error(None, None, "there are no units", "give a row for each")
    refuse_unread_kinds(table, cells)
    _check_has_quantities(table, is_derating_given=derating is not None)
    if log.error_count > len(table.faulty):  # a faulty cell hides no other fault, but a faulty heading would add some
        log.raise_errors()

    split_by_kind(table)
    _derate(table, derating)
    _fill_durations(table)
    demand_kw, _ = auction.curve.corners[-1]
    warn_if_in_kw(table, "mw", demand_kw)

    if not auction.areas:
        auction = replace(auction, areas=_unconstrained_areas(table))
    stated: Stated = {}
    for column in ("exempt", "flexible"):
        stated[column] = {(row["unit"], row["kind"]) for row in table.records() if row[column] is not None}
    _check_one_row_a_kind(table)

    _complete_as_offers(table)
    pairs = read_pairs(table, auction.areas, settings_of(auction), rate_is_awaited=False)
    log.raise_errors()
    return QualifiedList(replace(auction, pairs=tuple(pairs)), stated)


def _unconstrained_areas(table: ReadTable) -> tuple[Area, ...]:
    """An area with no requirement for each that the list names, in any letter case."""
    names = list(dict.fromkeys(name for name in table["area"] if name))
    if names:
        verb = "has" if len(names) == 1 else "have"
        message = f"{listed(names)} {verb} no requirement, and so no exempt offer can win"
        table.warn(None, "area", message, "give the areas' limits with --constraints")

    areas: dict[str, Area] = {}
    for name in names:
        # An area keeps its first spelling, and stands where its last one does.
        areas[name.casefold()] = areas.pop(name.casefold(), Area(name))
    return tuple(areas.values())


def _check_one_row_a_kind(table: ReadTable) -> None:
    capacities = list(zip(table["unit"], table["kind"], strict=True))
    last_rows = {capacity: index for index, capacity in enumerate(capacities)}
    for index, (name, kind) in enumerate(capacities):
        last = last_rows[name, kind]
        if last == index:
            continue
        is_kind_unknown = not table.faulty.isdisjoint({(index, "kind"), (last, "kind")})
        if name is not None and not is_kind_unknown:
            message = f"unit {shown(name)} has {kind} capacity in row {table.row(last)} too"
            table.error(index, "unit", message, "give one row for each kind of a unit's capacity")
        table["unit"][index] = None  # so that it is not refused again as a second pair at one price


def _complete_as_offers(table: ReadTable) -> None:
    """Add what a table of offers has and the list lacks, so that it can be read as one."""
    # Prices of a cent or two put a unit's existing MW before its new ones, until beliefs price them.
    prices = {"existing": Fraction(0), "refurbished": Fraction(1, 100), "new": Fraction(2, 100)}
    table.columns |= {
        "price": [prices[kind] for kind in table["kind"]],
        "cost": [None] * len(table),
        "cumulative_mw": [None] * len(table),
        "exempt": [bool(exempt) for exempt in table["exempt"]],
        "flexible": [flexible is not False for flexible in table["flexible"]],
    }
    # De-rating has filled the column `mw`, whether or not the list had one.
    assert table.header is not None
    matches = table.header.matches
    matches.setdefault("mw", matches.get("nameplate_mw") or matches["unit"])


def _check_has_quantities(table: ReadTable, *, is_derating_given: bool) -> None:
    """Refuse a list with no MW, or with MW that may or may not need de-rating."""
    if table.header is None or any(table.has(column.name) for column in MW_BY_KIND.values()):
        return
    if not table.has("mw") and not table.has("nameplate_mw"):
        by_hand = "add each unit's de-rated MW, or 'nameplate_mw'"
        cure = offer_heading(QUALIFIED.name, table.header.unread.values(), "mw", by_hand)
        table.error(None, None, "no column 'mw'", cure)
    elif is_derating_given and not table.has("nameplate_mw") and not says_derated(table, "mw"):
        message = "it is not clear whether these MW are de-rated already"
        table.error(None, "mw", message, "head it 'nameplate_mw' to de-rate it, or leave out --derating")


def _check_has_hours(table: ReadTable, factors: Derating) -> None:
    """Refuse a list with no hours of storage, if a unit's factor depends on them and a heading may be them."""
    assert table.header is not None
    technologies = [row["technology"] for row in table.records() if row["mw"] is None and row["technology"]]
    if table.has(HOURS.name) or not any(map(factors.depends_on_hours, technologies)):
        return
    headings = [text for text in table.header.unread.values() if resembles(text, HOURS)]
    if headings:
        cure = offer_heading(QUALIFIED.name, headings, HOURS.name, "add it, even if blank")
        table.error(None, None, "no column 'hours', and some de-rating factors depend on hours of storage", cure)
        table.log.raise_errors()


def _derate(table: ReadTable, path: TableSource | None) -> None:
    """Give each row its de-rated kW. Those that the list gives are kept, and a unit with none is left out."""
    factors = None if path is None else Derating(path, table.log)
    if factors:
        _check_has_hours(table, factors)
    if factors and not table.has("nameplate_mw"):
        table.warn(None, "mw", "these MW are de-rated already, so the de-rating table is not used")

    for index, row in enumerate(table.records()):
        if row["mw"] is not None:
            if row["nameplate_mw"] and row["mw"] > row["nameplate_mw"] * KW_PER_MW:
                table.warn(index, "mw", "the de-rated MW are more than the nameplate", "check both, and their units")
            continue

        has_faulty_cell = any(
            (index, column) in table.faulty for column in ("mw", "nameplate_mw", "hours", "technology")
        )
        table.faulty.add((index, "mw"))  # so that a quantity that stays absent is refused only here
        if has_faulty_cell:
            continue
        if row["nameplate_mw"] is None:
            table.error(index, "mw", "no quantity is given", "give the de-rated MW")
            continue
        if factors is None:
            cure = "give de-rated MW in a column 'mw', or your own factors with --derating"
            table.error(index, "nameplate_mw", "nameplate MW cannot be offered", cure)
            table.faulty.update((later, "mw") for later in range(index, len(table)))
            return
        try:
            table["mw"][index] = factors.kw(row["technology"], row["nameplate_mw"], row["hours"])
        except InputError as error:
            problem = error.problems[0]
            table.error(index, "technology", problem.message, problem.cure)
    _drop_empty_units(table)


def _drop_empty_units(table: ReadTable) -> None:
    empty = [name for name, kw in zip(table["unit"], table["mw"], strict=True) if kw == 0 and name]
    if empty:
        table.warn(None, "mw", f"left out, with no de-rated MW: {listed(empty)}")
        table.keep([index for index, kw in enumerate(table["mw"]) if kw != 0])


def _fill_durations(table: ReadTable) -> None:
    """Give each row a kind and a duration. Where one is blank, the other suggests it."""
    guesses: Counter[str] = Counter()
    for index in range(len(table)):
        kind = table["kind"][index]
        years = table["years"][index]
        is_guessed = kind is None or years is None
        if kind is None:
            kind = "new" if years is not None and years > 1 else "existing"
        if years is None:
            years = LONGEST_YEARS[kind]

        table["kind"][index] = kind
        table["years"][index] = years
        if is_guessed and kind != "existing":
            guesses[f"{kind}, for {count(years, 'year')}"] += 1

    for guess, units in guesses.items():
        table.warn(None, None, f"taken as {guess}: {count(units, 'unit')}", "give each a kind and years to be sure")
