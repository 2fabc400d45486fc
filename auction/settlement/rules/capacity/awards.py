"""An auction's awards: from its result, that result's JSON, or a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW
from auction.domain.offers import Unit
from auction.domain.periods import Calendar, CapacityYear, Instant
from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.words import listed
from auction.files import limits
from auction.files.cells.names import odd_names
from auction.files.claims import awards_grid, parse_result
from auction.files.formats.delimited import read_bytes
from auction.files.tables.table import Table, read_table
from auction.settlement.inputs.given import Given, capacity_years, refuse_repeats
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.formula import Cleared, Holding
from auction.settlement.rules.capacity.rule import AWARDS


class Awards(NamedTuple):
    units: dict[str, Unit]  # all that the auction names, cleared or not
    holdings: list[Holding]
    capacity_year: str | None = None  # that the auction was for


def find_awards(given: Given) -> Any:
    """In a folder, a table comes before a stored result of any name, since it is the one that people edit."""
    found = given.find(AWARDS)
    folder = found if isinstance(found, Path) and found.is_dir() else given.folder if found is None else None
    if folder is None:
        return found
    if (folder / "awards.csv").is_file():
        return folder / "awards.csv"
    results = [file for file in sorted(folder.glob("*.json")) if _is_result(file)]
    if len(results) > 1:
        message = f"{listed([file.name for file in results])} are each an auction's result"
        given.log.error(Problem(message, "keep one, or choose by --awards", str(folder)))
    return results[0] if results else found


def _document(file: Path) -> dict[str, Any]:
    return parse_result(read_bytes(file, limits.RESULT_BYTES, str(file)), str(file))


def _is_result(file: Path) -> bool:
    """Other JSON may lie in the folder, such as an earlier settlement."""
    try:
        _document(file)
    except InputError:
        return False
    return True


def read_awards(given: Given, clear: Clear) -> Awards | None:
    with given.log.collecting():
        found = find_awards(given)
        if found is None and (found := clear()) is None:
            if given.folder and (unusable := given.folder / "result.json").is_file():
                _document(unusable)  # to say why
            cure = "add awards.csv or an auction's result.json, or give one by --awards, or a scenario by --auction"
            raise InputError(Problem("no awards", cure, given.place))
        given.used.append(found)
        if isinstance(found, Result):
            return _from_result(found, given)
        if isinstance(found, Path) and found.suffix.lower() == ".json":
            return _from_document(_document(found), str(found), given)
        return _from_table(read_table(found, AWARDS, given.log), given)
    return None


def check_years(awards: Awards, starts: Collection[Instant], calendar: Calendar, given: Given) -> None:
    """Awards that name no year hold in every period that is settled."""
    years = {CapacityYear.of(calendar.day(start)) for start in starts}
    named = {pair.year for holding in awards.holdings for pair in holding.pairs}
    if not named:
        given.log.warn(Problem("no unit has an award, so there are no capacity payments"))
    for year in sorted(years - named) if named and None not in named else ():
        cure = "add its awards, or leave capacity_year blank for awards that hold in every year"
        given.log.error(Problem(f"the prices reach Capacity Year {year}, which has no awards", cure))
    own = CapacityYear.named(awards.capacity_year or "")
    if None in named and (years - {own} if own else len(years) > 1):
        lead = f"the auction is for {own}, but its awards" if own else "the same awards"
        given.log.warn(Problem(f"{lead} are settled in full in {' and '.join(map(str, sorted(years)))}"))


def _from_result(result: Result, given: Given) -> Awards:
    scenario, pairs = result.scenario, defaultdict(list)
    _warn_if_unproven(result.status, given)
    for award in (award for award in result.outcome if award.kw):
        unit, price = award.pair.unit, award.paid_price
        pairs[unit.name].append(Cleared(Fraction(award.kw, KW_PER_MW), price, scenario.local_price(unit, price)))
    participants = sorted({unit.participant for unit in scenario.units.values()})
    for column, names in (("unit", list(scenario.units)), ("participant", participants)):
        for _, message, cure in odd_names(column, names, given.log):
            given.log.warn(Problem(message, cure))
    owned = given.units(((unit.name, unit.participant) for unit in scenario.units.values()), None)
    units = {name: replace(unit, participant=owned[name].participant) for name, unit in scenario.units.items()}
    return Awards(units, [Holding(units[name], tuple(its)) for name, its in pairs.items()], scenario.capacity_year)


def _from_document(document: dict[str, Any], file: str, given: Given) -> Awards | None:
    _warn_if_unproven(document.get("status"), given)
    awards = _from_table(read_table(awards_grid(document, AWARDS, file), AWARDS, given.log), given)
    return awards and awards._replace(capacity_year=str(document.get("capacity_year") or ""))


def _warn_if_unproven(status: object, given: Given) -> None:
    if status == "time-limit":
        given.log.warn(Problem("these awards come from a clearing that stopped before it was proven"))


def _from_table(table: Table, given: Given) -> Awards | None:
    """A unit may have several rows, one for each pair."""
    if not table.ok:
        return None
    years = capacity_years(table)
    if table.has("pair"):
        keys = zip(table["unit"], table["pair"], years, strict=True)
        refuse_repeats(
            table, "pair", ((key if key[1] else i, f"pair {key[1]} of '{key[0]}'") for i, key in enumerate(keys))
        )
    units = given.units(zip(table["unit"], table["participant"], strict=True), table.file)
    pairs: dict[str, list[Cleared]] = {}
    for index, row in enumerate(table.records()):
        name, price, currency = row["unit"], row["paid_price"], row["currency"]
        local = price if currency == "EUR" else row["paid_price_local"]
        if not row["cleared_mw"]:
            continue
        if price is None:
            table.error(index, "paid_price", f"the award of unit '{name}' has no price", "give it in euro")
        elif local is None:
            cure = "give paid_price in euro, and paid_price_local in sterling"
            table.error(index, "paid_price_local", f"unit '{name}' is paid in sterling, and has only one price", cure)
        elif name in pairs and units[name].currency != currency:
            table.error(index, "currency", f"unit '{name}' has two currencies", "give it one")
        else:
            units[name] = replace(units[name], currency=currency)
            pairs.setdefault(name, []).append(Cleared(row["cleared_mw"], price, local, years[index]))
    return Awards(units, [Holding(units[name], tuple(its)) for name, its in pairs.items()])
