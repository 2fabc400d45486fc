"""Reading an auction's awards: from its result, that result's JSON, or a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.money import KW_PER_MW, Currency
from auction.domain.offers import Unit
from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.series.periods import CapacityYear
from auction.domain.words import listed
from auction.files import limits
from auction.files.cells import times
from auction.files.cells.names import odd_names
from auction.files.claims import awards_grid, parse_result
from auction.files.formats.delimited import read_bytes
from auction.files.scenario.magnitudes import warn_if_per_kw
from auction.files.tables.table import ReadTable, read_table
from auction.settlement.inputs.given import Given, capacity_years, refuse_repeats
from auction.settlement.inputs.half_hours import path_of
from auction.settlement.job import Clear
from auction.settlement.rules.capacity.holdings import Cleared, Holding
from auction.settlement.rules.capacity.rule import AWARDS


class Awards(NamedTuple):
    """The awards as they were read, and what their source says of their years."""

    units: dict[str, Unit]  # all that the auction names, cleared or not
    holdings: list[Holding]
    has_terms: bool = False  # each says for how long it holds, so a year with none is no mistake
    is_auction: bool = False  # their first year is an auction's, and is not stated row by row


def find_awards(given: Given) -> Any:
    """Where the awards are, or None.

    In a folder, a table comes before a stored result of any name, since it is the one that people edit.
    """
    source = given.find(AWARDS)
    if source is None and given.folder:
        folder = given.folder
    elif isinstance(source, Path) and source.is_dir():
        folder = source
    else:
        return source

    if (folder / "awards.csv").is_file():
        return folder / "awards.csv"
    results = [file for file in sorted(folder.glob("*.json")) if _is_result(file)]
    if len(results) > 1:
        message = f"{listed([file.name for file in results])} are each an auction's result"
        given.log.error(Problem(message, "keep one, or choose by --awards", str(folder)))
    return results[0] if results else source


def read_awards(given: Given, clear: Clear) -> Awards | None:
    """Read the awards that are given, or else get them by calling `clear`. None if the log has why not."""
    with given.log.collecting():
        source = find_awards(given)
        if source is None:
            source = clear()
        if source is None:
            raise _no_awards(given)

        given.used.append(source)
        if isinstance(source, Result):
            return _from_result(source, given)
        if isinstance(source, Path) and source.suffix.lower() == ".json":
            return _from_document(_document(source), str(source), given)
        return _from_table(read_table(source, AWARDS, given.log), given, _year_beside(source))
    return None


def _no_awards(given: Given) -> InputError:
    if given.folder and (given.folder / "result.json").is_file():
        _document(given.folder / "result.json")  # this raises, and says why that file was of no use
    cure = "add awards.csv or an auction's result.json, or give one by --awards, or a scenario by --auction"
    return InputError(Problem("no awards", cure, given.place))


def _document(file: Path) -> dict[str, Any]:
    return parse_result(read_bytes(file, limits.RESULT_BYTES, str(file)), str(file))


def _is_result(file: Path) -> bool:
    """Whether a JSON file is an auction's result. Others may lie in the folder, such as an earlier settlement."""
    try:
        _document(file)
    except InputError:
        return False
    return True


def _year_of(document: Mapping[str, Any]) -> CapacityYear | None:
    return CapacityYear.named(str(document.get("capacity_year") or ""))


def _year_beside(source: object) -> CapacityYear | None:
    """The Capacity Year of the awards.csv that `clear --out` writes, which only the result beside it states."""
    path = path_of(source)
    if path is None or path.name != "awards.csv":
        return None
    result = path.with_name("result.json")
    if result.is_file() and _is_result(result):
        return _year_of(_document(result))
    return None


def _warn_if_unproven(status: object, given: Given) -> None:
    if status not in ("optimal", None):
        given.log.warn(Problem("these awards come from a clearing that stopped before it was proven"))


def _from_result(result: Result, given: Given) -> Awards:
    _warn_if_unproven(result.status, given)
    scenario = result.scenario
    year = CapacityYear.named(scenario.capacity_year or "")

    pairs = defaultdict(list)
    for award in result.outcome:
        if award.kw:
            unit = award.pair.unit
            cleared = Cleared(
                mw=Fraction(award.kw, KW_PER_MW),
                price=award.paid_price,
                local_price=scenario.local_price(unit, award.paid_price),
                year=year,
                years=award.pair.years,
            )
            pairs[unit.name].append(cleared)

    participants = sorted({unit.participant for unit in scenario.units.values()})
    for column, names in (("unit", list(scenario.units)), ("participant", participants)):
        for _, message, cure in odd_names(column, names, given.log):
            given.log.warn(Problem(message, cure))

    owned = given.units(((unit.name, unit.participant) for unit in scenario.units.values()), None)
    units = {name: replace(unit, participant=owned[name].participant) for name, unit in scenario.units.items()}
    return Awards(units=units, holdings=_holdings(units, pairs, given), has_terms=True, is_auction=True)


def _from_document(document: dict[str, Any], file: str, given: Given) -> Awards | None:
    _warn_if_unproven(document.get("status"), given)
    table = read_table(awards_grid(document, AWARDS, file), AWARDS, given.log)
    return _from_table(table, given, _year_of(document))


def _from_table(table: ReadTable, given: Given, auction_year: CapacityYear | None) -> Awards | None:
    """The awards in a table, where a unit may have several rows, one for each pair."""
    if not table.ok:
        return None
    is_dated = table.has("start_date") and not table.has("capacity_year") and _fill_years_from_dates(table)
    years = capacity_years(table)
    if table.has("years"):
        years = [year or auction_year for year in years]
    if table.has("pair"):
        _refuse_repeated_pairs(table, years)

    warn_if_per_kw(table, "paid_price")
    units = given.units(zip(table["unit"], table["participant"], strict=True), table.file)
    pairs: dict[str, list[Cleared]] = {}
    in_pounds = table.sterling("paid_price")
    for index, row in enumerate(table.records()):
        if not row["cleared_mw"]:
            continue
        name = row["unit"]
        currency: Currency = "GBP" if in_pounds[index] else row["currency"] or "EUR"
        cleared = _award_in_row(row, currency, years[index], given, table.file)
        if cleared is None:
            table.error(index, "paid_price", f"the award of unit '{name}' has no price", "give it one")
        elif name in pairs and units[name].currency != currency:
            table.error(index, "currency", f"unit '{name}' has two currencies", "give it one")
        else:
            units[name] = replace(units[name], currency=currency)
            pairs.setdefault(name, []).append(cleared)

    restated = [name for name in pairs if _restates(pairs[name])]
    for name in restated:
        pairs[name] = [pair._replace(years=None) for pair in pairs[name]]
    if restated:
        message = f"each row of {listed(restated, 3)} is taken as one year of its award, whatever its years"
        table.warn(None, "years", message, "for awards that add up, give a row for each in every year that it holds")

    return Awards(
        units=units,
        holdings=_holdings(units, pairs, given),
        has_terms=(table.has("years") or is_dated) and not restated,
        is_auction=not any(table["capacity_year"]),
    )


def _fill_years_from_dates(table: ReadTable) -> bool:
    """Give each award the Capacity Years from its start date to its end date. False if the dates say too little."""
    assert table.header is not None
    if not table.has("end_date") and not table.has("years"):
        if len(set(table["start_date"])) > 1:
            message = (
                f"the awards differ in '{table.header.theirs(table.header.matches['start_date'])}', and have no ends"
            )
            table.error(None, "start_date", message, "add a column 'end_date' or 'years'")
        return False

    for index, row in enumerate(table.records()):
        if not row["cleared_mw"]:
            continue
        first = times.day(row["start_date"] or "")
        if not isinstance(first, date) or (first.month, first.day) != (10, 1):
            table.error(index, "start_date", "an award starts on a 1 October", "or give 'capacity_year' and 'years'")
            continue
        table["capacity_year"][index] = str(CapacityYear(first.year))
        if row["end_date"] is None and row["years"]:
            continue
        last = times.day(row["end_date"] or "")
        if not isinstance(last, date) or (last.month, last.day) not in ((9, 30), (10, 1)) or last.year <= first.year:
            table.error(
                index, "end_date", "an award ends on a later 30 September", "or give 'capacity_year' and 'years'"
            )
        elif row["years"] not in (None, last.year - first.year):
            table.error(index, "years", f"the dates span {last.year - first.year} years", "make them agree")
        else:
            table["years"][index] = last.year - first.year
    return True


def _refuse_repeated_pairs(table: ReadTable, years: Sequence[CapacityYear | None]) -> None:
    keys: list[tuple[Hashable, str]] = []
    for index, (unit, pair, year) in enumerate(zip(table["unit"], table["pair"], years, strict=True)):
        key = (unit, pair, year) if pair else index  # a row that names no pair repeats no other
        keys.append((key, f"pair {pair} of '{unit}'"))
    refuse_repeats(table, "pair", keys)


def _award_in_row(
    row: Mapping[str, Any], currency: Currency, year: CapacityYear | None, given: Given, file: str | None
) -> Cleared | None:
    """A row's award, with its price in euro and in its own currency. None if it has no price."""
    price = row["paid_price"]
    local_price = price if currency == "EUR" else row["paid_price_local"]
    if price is None and local_price is None:
        return None

    if price is None or local_price is None:  # it is paid in sterling, and its one price is in sterling
        if local_price is None:
            local_price = price
        price = local_price / given.rate(year.first_day if year else date.max, file)
    return Cleared(mw=row["cleared_mw"], price=price, local_price=local_price, year=year, years=row["years"])


def _restates(pairs: Sequence[Cleared]) -> bool:
    """Whether a unit's rows are the years of one long award, and not awards that add up.

    They are if a long award has a row in each of its later years, or one of the same MW in its second year.
    """
    for pair in pairs:
        if pair.year is None or pair.years is None or pair.years == 1:
            continue
        later_rows = _rows_in_later_years(pairs, pair.year, pair.years)
        if all(later_rows) or any(row.mw == pair.mw for row in later_rows[0]):
            return True
    return False


def _rows_in_later_years(pairs: Sequence[Cleared], first: CapacityYear, length: int) -> list[list[Cleared]]:
    """For each year of an award after its first, the rows that state its length, or what is left of it."""
    later_rows = []
    for years_after in range(1, length):
        year = CapacityYear(first.year + years_after)
        lengths = (length, length - years_after)
        later_rows.append([pair for pair in pairs if pair.year == year and pair.years in lengths])
    return later_rows


def _holdings(units: dict[str, Unit], pairs: Mapping[str, list[Cleared]], given: Given) -> list[Holding]:
    """Each unit's holding. Those that are paid in sterling are noted in `given`."""
    given.in_sterling.update(name for name in pairs if units[name].currency == "GBP")
    return [Holding(units[name], tuple(pairs[name])) for name in pairs]
