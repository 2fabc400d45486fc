"""The published list of qualified units, and a bidder's own offers for some of them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.areas import Area
from auction.domain.money import mw
from auction.domain.offers import MOST_YEARS, Pair
from auction.domain.problems import InputError
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.problem_log import ProblemLog
from auction.files.scenario.offers import LONGEST_REFURBISHMENT, read_pairs
from auction.files.scenario.tables import OFFERS, settings_of
from auction.files.tables.columns import ColumnSpec, Kilowatts, Number, TableSpec
from auction.files.tables.table import ReadTable, read_table
from auction.study.qualified.derating import HOURS, Derating
from auction.study.synthetic.plants import says_derated

_OFFERED = {column.name: column for column in OFFERS.columns}
_LONGEST = {"existing": 1, "refurbished": LONGEST_REFURBISHMENT, "new": MOST_YEARS}
_OF_UNIT = ("area", "participant", "technology", "currency")


def _listed(name: str, *aliases: str, **changes: Any) -> ColumnSpec:
    return replace(_OFFERED[name], aliases=(*_OFFERED[name].aliases, *aliases), **changes)


QUALIFIED = TableSpec(
    "qualified",
    (
        _listed("unit", "name", "candidate unit"),
        _listed("participant", "owner", "company", "party", "party name"),
        _listed("technology"),
        _listed("area"),
        _listed("mw", "qualified", "qualified capacity", "net capacity", kind=Kilowatts(most=limits.MW)),
        ColumnSpec(
            "nameplate_mw",
            Number("MW", least=0, most=limits.MW),
            default=None,
            aliases=("nameplate capacity", "installed", "installed capacity", "initial capacity"),
        ),
        HOURS,
        _listed("kind", "status", "existing or new", "new or existing", "existing new", default=None),
        _listed(
            "years",
            *(
                f"{most} {what}"
                for most in ("longest", "max", "maximum")
                for what in ("years", "duration", "capacity duration")
            ),
            default=None,
        ),
        _listed("exempt", default=None),
        _listed("flexible", default=None),
        _listed("clean"),
        _listed("currency"),
        _listed("unit_price_cap"),
    ),
    aliases=("qualified units", "units"),
    most_rows=limits.PAIRS,
)


def read_qualified(path: Path, derating: Path | None, auction: Scenario, log: ProblemLog) -> tuple[Scenario, set[str]]:
    """The auction with a pair, not yet priced, for each row. Also which of `exempt` and `flexible` the list states."""
    table = read_table(path, QUALIFIED, log)
    if table.ok and not len(table):
        table.error(None, None, "there are no units", "give a row for each")
    log.raise_errors()
    _derate(table, derating)
    _fill_durations(table)
    log.raise_errors()
    if not auction.areas and (named := list(dict.fromkeys(filter(None, table["area"])))):
        message = (
            f"{listed(named)} {'has' if len(named) == 1 else 'have'} no requirement, and so no exempt offer can win"
        )
        table.warn(None, "area", message, "give the areas' limits with --constraints")
        auction = replace(
            auction, areas=tuple(Area(name) for name in {n.casefold(): n for n in reversed(named)}.values())[::-1]
        )
    stated = {name for name in ("exempt", "flexible") if table.has(name) and None not in table[name]}
    rows = {(name, kind): index for index, (name, kind) in enumerate(zip(table["unit"], table["kind"], strict=True))}
    for index, (name, kind) in enumerate(zip(table["unit"], table["kind"], strict=True)):
        if rows[name, kind] != index:
            message = f"unit {shown(name)} has {kind} capacity in row {table.row(rows[name, kind])} too"
            table.error(index, "unit", message, "give one row for each kind of a unit's capacity")
    log.raise_errors()
    # Prices of a cent or two put a unit's existing MW before its new ones, until beliefs price them.
    table.columns |= {
        "price": [Fraction(list(_LONGEST).index(kind), 100) for kind in table["kind"]],
        "cost": [None] * len(table),
        "cumulative_mw": [None] * len(table),
        "exempt": list(map(bool, table["exempt"])),
        "flexible": [flexible is not False for flexible in table["flexible"]],
    }
    assert table.header is not None
    table.header.matches.setdefault("mw", table.header.matches.get("nameplate_mw") or table.header.matches["unit"])
    pairs = read_pairs(table, auction.areas, settings_of(auction), rate_is_awaited=False)
    log.raise_errors()
    return replace(auction, pairs=tuple(pairs)), stated


def _derate(table: ReadTable, path: Path | None) -> None:
    """De-rated MW are kept as given. A unit with none is left out."""
    factors, kws = None if path is None else Derating(path, table.log), table["mw"]
    if not table.has("mw") and not table.has("nameplate_mw"):
        return table.error(None, None, "no column 'mw'", "add each unit's de-rated MW, or 'nameplate_mw'")
    if factors and not table.has("nameplate_mw"):
        if not says_derated(table, "mw"):
            cure = "head it 'nameplate_mw' to de-rate it, or leave out --derating"
            return table.error(None, "mw", "it is not clear whether these MW are de-rated already", cure)
        table.warn(None, "mw", "these MW are de-rated already, so the de-rating table is not used")
    for index, row in enumerate(table.records()):
        if row["mw"] is not None:
            continue
        if row["nameplate_mw"] is None:
            table.error(index, "mw", "no quantity is given", "give the de-rated MW")
        elif factors is None:
            cure = "give de-rated MW in a column 'mw', or your own factors with --derating"
            return table.error(index, "nameplate_mw", "nameplate MW cannot be offered", cure)
        else:
            try:
                kws[index] = factors.kw(row["technology"], row["nameplate_mw"], row["hours"])
            except InputError as error:
                table.error(index, "technology", error.problems[0].message, error.problems[0].cure)
    if empty := [name for name, kw in zip(table["unit"], kws, strict=True) if kw == 0]:
        table.warn(None, "mw", f"left out, with no de-rated MW: {listed(empty)}")
        kept = [index for index, kw in enumerate(kws) if kw != 0]
        table.columns = {name: [values[index] for index in kept] for name, values in table.columns.items()}
        table.currencies = {name: [values[index] for index in kept] for name, values in table.currencies.items()}
        table.row_numbers = [table.row(index) for index in kept]
    return None


def _fill_durations(table: ReadTable) -> None:
    """Where one of kind and duration is blank, the other suggests it."""
    kinds, durations, guessed = table["kind"], table["years"], Counter[str]()
    for index, (kind, years) in enumerate(zip(kinds, durations, strict=True)):
        kinds[index] = kind or ("new" if (years or 1) > 1 else "existing")
        durations[index] = years or _LONGEST[kinds[index]]
        if kinds[index] != "existing" and None in (kind, years):
            guessed[f"{kinds[index]}, for {count(durations[index], 'year')}"] += 1
    for what, how_many in guessed.items():
        table.warn(None, None, f"taken as {what}: {count(how_many, 'unit')}", "give each a kind and years to be sure")


def with_own_offers(path: Path, auction: Scenario, log: ProblemLog) -> tuple[Scenario, str]:
    """The auction with the bidder's real offers, and the bidder. The list fills what its table leaves out."""
    table = read_table(path, OFFERS, log)
    if table.ok and not len(table):
        table.error(None, None, "there are no offers", "give a row for each of your pairs, or leave out --mine")
    log.raise_errors()
    qualified: dict[str, list[Pair]] = {}
    for pair in auction.pairs:
        qualified.setdefault(pair.unit.name, []).append(pair)
    for index, name in enumerate(table["unit"]):
        if name not in qualified:
            table.error(index, "unit", f"unit {shown(name)} is not in the qualified list", log.suggest(name, qualified))
        else:
            _fill_from_list(table, index, qualified[name])
    log.raise_errors()
    bidder = _bidder(table)
    own = read_pairs(table, None, settings_of(auction), rate_is_awaited=False)
    log.raise_errors()
    offered = Counter[str]()
    for pair in own:
        offered[pair.unit.name] += pair.kw
    for name, kw in offered.items():
        if kw != (most := sum(pair.kw for pair in qualified[name])):
            message = f"unit {shown(name)} offers {megawatts(mw(kw))}, and is qualified for {megawatts(mw(most))}"
            table.warn(table["unit"].index(name), "mw", message, "check both")
    if missing := [n for n, unit in auction.units.items() if unit.participant == bidder and n not in offered]:
        table.warn(
            None, None, f"no offer is given for {listed(missing)}, of {bidder}", "until one is, its price is assumed"
        )
    if not table.has("exempt") and (barred := [p.unit.name for p in own if p.years > 1 and not p.exempt]):
        message = f"{listed(dict.fromkeys(barred))} cannot win above the clearing price, having no exemption"
        table.warn(None, None, message, "if that is wrong, add a column 'exempt'")
    log.raise_errors()
    own = [
        replace(p, unit=replace(p.unit, price_cap=p.unit.price_cap or auction.units[p.unit.name].price_cap))
        for p in own
    ]
    return replace(auction, pairs=(*own, *(pair for pair in auction.pairs if pair.unit.name not in offered))), bidder


def _fill_from_list(table: ReadTable, index: int, qualified: list[Pair]) -> None:
    name, unit = table["unit"][index], qualified[0].unit
    for column in _OF_UNIT:
        given, known = table[column][index] if table.has(column) else None, getattr(unit, column)
        if given and known and given.casefold() != known.casefold() and column in ("area", "participant"):
            message = f"unit {shown(name)} has {column} {shown(given)} here, but {shown(known)} in the qualified list"
            table.error(index, column, message, "make them agree")
        if column != "currency" or not given:
            table[column][index] = known or given or _OFFERED[column].default
    alike = [pair for pair in qualified if not table.has("kind") or pair.kind == table["kind"][index]] or qualified
    if len(alike) > 1:
        table.error(index, "kind", f"unit {shown(name)} has capacity of two kinds", "say which in a column 'kind'")
    for column in ("kind", "years", "exempt", "clean"):
        if not table.has(column):
            table[column][index] = getattr(alike[0], column)
    if table["years"][index] > alike[0].years:
        message = f"unit {shown(name)} is qualified for {count(alike[0].years, 'year')} at most"
        table.error(index, "years", message, "shorten the offer, or mend the list")


def _bidder(table: ReadTable) -> str:
    """Units that have no owner in either file become one participant's, so that their margins add up."""
    names = list(dict.fromkeys(filter(None, table["participant"]))) or ["Mine"]
    if len(names) > 1:
        cure = "give them one owner in the qualified list, since their margins are added up"
        table.error(None, "participant", f"these offers belong to {listed(names)}", cure)
    table.columns["participant"] = [names[0]] * len(table)
    return str(names[0])
