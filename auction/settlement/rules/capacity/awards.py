"""An auction's awards: from its result, that result's JSON, or a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW, Currency
from auction.domain.offers import Unit
from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.series.periods import CapacityYear, Instant
from auction.domain.words import listed
from auction.files import limits
from auction.files.cells.names import odd_names
from auction.files.claims import awards_grid, parse_result
from auction.files.formats.delimited import read_bytes
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, capacity_years, refuse_repeats
from auction.settlement.inputs.half_hours import path_of
from auction.settlement.inputs.parameters import defaults
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.formula import Cleared, Holding
from auction.settlement.rules.capacity.rule import AWARDS, AWARDS_HOLD


class Awards(NamedTuple):
    units: dict[str, Unit]  # all that the auction names, cleared or not
    holdings: list[Holding]
    has_terms: bool = False  # each says for how long it holds, so a year with none is no mistake
    is_auction: bool = False  # their first year is an auction's, and is not stated row by row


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
        return _from_table(read_table(found, AWARDS, given.log), given, _year_beside(found))
    return None


def in_force(awards: Awards, starts: Collection[Instant], given: Given) -> list[Holding]:
    """The holdings to settle in these half-hours. Where they name no year, or hold in none, a user is told."""
    log, calendar = given.log, given.parameters.calendar
    years = sorted({CapacityYear.of(calendar.day(start)) for start in starts})
    pairs = [pair for holding in awards.holdings for pair in holding.pairs]
    settled = f"settled in full in {listed(map(str, years))}"
    if not pairs:
        log.warn(Problem("no unit has an award, so there are no capacity payments"))
        return []
    first = min((pair.year for pair in pairs if pair.year), default=None)
    hold = given.parameters[AWARDS_HOLD.name]
    # An auction is held years ahead, so prices that all come before it can only be meant as a what-if.
    is_tried = first and awards.is_auction and years[-1] < first and hold == defaults()[AWARDS_HOLD.name]
    if first and (is_tried or hold.get() == "always"):
        lead = (
            f"the auction is for {first}, after all these prices, so its awards" if is_tried else f"awards of {first}"
        )
        cure = f"to settle each only in its own years, use --set {AWARDS_HOLD.name}=for-their-years"
        log.warn(Problem(f"{lead} are {settled}, as a what-if", cure))
        held = (Holding(one.unit, one.option(first).pairs) for one in awards.holdings)
        return [Holding(unit, tuple(pair._replace(year=None) for pair in its)) for unit, its in held if its]
    if undated := [unit.name for unit, its in awards.holdings if any(pair.year is None for pair in its)]:
        message = f"the awards of {listed(undated, 3)} name no Capacity Year, so the same awards are {settled}"
        log.warn(Problem(message, "give capacity_year and years, so that each holds only for its own"))
    for year in (year for year in years if not any(pair.holds_in(year) for pair in pairs)):
        message = f"the prices reach Capacity Year {year}, which has no awards"
        replay = f"to try the awards of {first} on these prices, use --set {AWARDS_HOLD.name}=always"
        if awards.has_terms:
            log.warn(Problem(f"{message}, so nothing is paid or charged in it", replay))
        else:
            log.error(Problem(message, f"add its awards, or give each award's years; or, {replay}"))
    return awards.holdings


def _from_result(result: Result, given: Given) -> Awards:
    scenario, pairs = result.scenario, defaultdict(list)
    year = CapacityYear.named(scenario.capacity_year or "")
    _warn_if_unproven(result.status, given)
    for award in (award for award in result.outcome if award.kw):
        unit, price = award.pair.unit, award.paid_price
        local = scenario.local_price(unit, price)
        pairs[unit.name].append(Cleared(Fraction(award.kw, KW_PER_MW), price, local, year, award.pair.years))
    participants = sorted({unit.participant for unit in scenario.units.values()})
    for column, names in (("unit", list(scenario.units)), ("participant", participants)):
        for _, message, cure in odd_names(column, names, given.log):
            given.log.warn(Problem(message, cure))
    owned = given.units(((unit.name, unit.participant) for unit in scenario.units.values()), None)
    units = {name: replace(unit, participant=owned[name].participant) for name, unit in scenario.units.items()}
    return Awards(units, _holdings(units, pairs, given), has_terms=True, is_auction=True)


def _from_document(document: dict[str, Any], file: str, given: Given) -> Awards | None:
    _warn_if_unproven(document.get("status"), given)
    table = read_table(awards_grid(document, AWARDS, file), AWARDS, given.log)
    return _from_table(table, given, CapacityYear.named(str(document.get("capacity_year") or "")))


def _year_beside(found: object) -> CapacityYear | None:
    """The awards.csv of `clear --out` leaves its Capacity Year to the result beside it."""
    path = path_of(found)
    if (
        path
        and path.name == "awards.csv"
        and (result := path.with_name("result.json")).is_file()
        and _is_result(result)
    ):
        return CapacityYear.named(str(_document(result).get("capacity_year") or ""))
    return None


def _warn_if_unproven(status: object, given: Given) -> None:
    if status not in ("optimal", None):
        given.log.warn(Problem("these awards come from a clearing that stopped before it was proven"))


def _from_table(table: ReadTable, given: Given, auction_year: CapacityYear | None) -> Awards | None:
    """A unit may have several rows, one for each pair."""
    if not table.ok:
        return None
    years = [year or (auction_year if table.has("years") else None) for year in capacity_years(table)]
    if table.has("pair"):
        keys = zip(table["unit"], table["pair"], years, strict=True)
        refuse_repeats(
            table, "pair", ((key if key[1] else i, f"pair {key[1]} of '{key[0]}'") for i, key in enumerate(keys))
        )
    units = given.units(zip(table["unit"], table["participant"], strict=True), table.file)
    pairs: dict[str, list[Cleared]] = {}
    for index, (row, in_pounds) in enumerate(zip(table.records(), table.sterling("paid_price"), strict=True)):
        name, price, year = row["unit"], row["paid_price"], years[index]
        currency: Currency = "GBP" if in_pounds else row["currency"] or "EUR"
        local = price if currency == "EUR" else row["paid_price_local"]
        if not row["cleared_mw"]:
            continue
        if currency == "GBP" and (price is None) != (local is None):  # its one price is in sterling
            local = price if local is None else local
            price = local / given.rate(year.first_day if year else date.max, table.file)
        if price is None:
            table.error(index, "paid_price", f"the award of unit '{name}' has no price", "give it one")
        elif name in pairs and units[name].currency != currency:
            table.error(index, "currency", f"unit '{name}' has two currencies", "give it one")
        else:
            units[name] = replace(units[name], currency=currency)
            pairs.setdefault(name, []).append(Cleared(row["cleared_mw"], price, local, year, row["years"]))
    restated = [name for name, its in pairs.items() if _restates(its)]
    for name in restated:
        pairs[name] = [pair._replace(years=None) for pair in pairs[name]]
    if restated:
        message = f"each row of {listed(restated, 3)} is taken as one year of its award, whatever its years"
        table.warn(None, "years", message, "for awards that add up, give a row for each in every year that it holds")
    has_terms = table.has("years") and not restated
    return Awards(units, _holdings(units, pairs, given), has_terms, not any(table["capacity_year"]))


def _restates(pairs: Sequence[Cleared]) -> bool:
    """Whether a unit's table has a row for each year of an award, with the award's length, or what is left of it."""
    for pair in pairs:
        if pair.year and pair.years and pair.years > 1:
            later = [
                [one for one in pairs if one.year == CapacityYear(pair.year.year + after) and one.years in lengths]
                for after in range(1, pair.years)
                for lengths in [(pair.years, pair.years - after)]
            ]
            if all(later) or any(one.mw == pair.mw for one in later[0]):
                return True
    return False


def _holdings(units: dict[str, Unit], pairs: Mapping[str, list[Cleared]], given: Given) -> list[Holding]:
    given.in_sterling.update(name for name in pairs if units[name].currency == "GBP")
    return [Holding(units[name], tuple(its)) for name, its in pairs.items()]
