"""The columns that a table has and that are not read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.files.cells import units, zones
from auction.files.cells.cell import Cell, Fault, shown, tidy
from auction.files.cells.numbers import Numeral, numeral
from auction.files.tables.body import Body, Located
from auction.files.tables.columns import Day, Kilowatts, Number, Time
from auction.files.tables.header import Header, quoted
from auction.files.tables.headings import TOLD, heading
from auction.files.tables.renaming import IGNORE, option

ASSUMED_NOTE = "Price assumed: it comes from the beliefs"  # our own mark on a row that we write
_LEAD = re.compile(r"^(?:all )?(?:price|time|amount|bid|offer)s? (?:is |are )?in ", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|^(?:cy|fy)? ?\d\d/\d\d$", re.IGNORECASE)
_SPAN = re.compile(r"(?<![\d/-])(?:20)?(\d\d)[/-](?:20)?\d\d(?![\d/-])")
_YEARS = {"yr", "cy", "fy", "vintage"}
_OF_A_YEAR = {*_YEARS, "delivery", "capacity", "auction", "contract", "financial", "calendar", "period", "award"}


class _Bearing(NamedTuple):
    """How an unread column bears on the others, and the cure, which ends by giving it this name."""

    what: str
    cure: str
    name: str


def check_unread(table: Located, header: Header, body: Body, zone_names: Iterable[str]) -> None:
    """A column that is not read is told of. One whose name or cells say what other cells mean is an error."""
    harmless, contested = [], set()
    for first, other in header.rivals:
        differ = (body.cell(row, first.position) != body.cell(row, other.position) for row in range(len(table)))
        if first.scale != other.scale or first.currency != other.currency or any(differ):
            contested.add(other.position)
            texts = header.texts[first.position], header.texts[other.position]
            cure = f"say which to leave out, as by {option(table.spec.name, texts[1], IGNORE)}"
            cure = "delete or rename one" if texts[0].casefold() == texts[1].casefold() else cure
            table.log.error(
                table.at_header(f"two columns, {shown(texts[0])} and {shown(texts[1])}, give {first.column.name}", cure)
            )
    for position, text in (entry for entry in header.dropped.items() if entry[0] not in contested):
        cells = [tidy(cell) if isinstance(cell, str) else cell for cell in body.distinct(position)]
        cells = [cell for cell in cells if cell != ""]
        is_notes = position not in header.unread
        if cells and not is_notes and all(isinstance(numeral(cell), Numeral) for cell in cells[:20]):
            table.unread_figures.append(text)
        bare = [_LEAD.sub("", cell) if isinstance(cell, str) else cell for cell in cells[:100]]
        found = _gives_units(text, bare, header) or _gives_zones(bare, zone_names)
        found = found or (None if is_notes else _gives_years(text, cells, table, header))
        if found := found or _is_derated(text, position, header, body, table):
            cure = f"{found.cure} {option(table.spec.name, text, found.name)}"
            cure += f"; or if it has no bearing on this table, ={IGNORE}" * (found.name != IGNORE)
            table.log.error(table.at_header(f"the column {shown(text)} {found.what}, and is not read", cure))
        elif not is_notes or any(cell != ASSUMED_NOTE for cell in cells):
            harmless.append(text)
    if harmless:
        table.log.warn(table.at_header(f"not read: column{'s' * (len(harmless) > 1)} {quoted(harmless)}", ""))


def _gives_years(text: str, cells: Sequence[Cell], table: Located, header: Header) -> _Bearing | None:
    """The year of delivery, and not that in which a unit was built or a row was entered."""
    stem, matches = set(heading(text).stem + heading(text).units), header.matches.values()
    if any(isinstance(one.column.kind, Time | Day) for one in matches) or "capacity_year" in header.matches:
        return None
    years = {found[0] for cell in cells if (found := _YEAR.search(str(cell)))}
    spans = {found[1] for cell in cells if (found := _SPAN.search(str(cell)))}
    is_of_year = stem <= _OF_A_YEAR and not stem.isdisjoint(_YEARS)
    if any(column.name == "capacity_year" for column in table.spec.columns):
        if (years and is_of_year) or len(spans) > 1:
            return _Bearing("gives years", "if they are Capacity Years, say so by", "capacity_year")
        if len(years) > 1 and not stem.isdisjoint(("start", "from", "end", "to", "expiry", "delivery")):
            return _Bearing("has dates in several years", "add a column 'capacity_year', or else say", IGNORE)
    elif len(years if is_of_year else spans) > 1 and stem <= _OF_A_YEAR and any(one.column.is_money for one in matches):
        cure = "keep the rows of one year. If all are for the same auction, say so by"
        return _Bearing("has more than one year", cure, IGNORE)
    return None


def _gives_units(text: str, cells: Sequence[Cell], header: Header) -> _Bearing | None:
    """Unless they agree with how a column is read, as EUR/MWh beside a price does."""
    if text.casefold() in ("scale", "multiplier") and any(_figure(cell) not in (0, 1) for cell in cells[:100]):
        return _Bearing("scales other figures", "put the unit in their heading, and say", IGNORE)
    written = [tuple(units.words(cell)) if isinstance(cell, str) and len(cell) < 30 else () for cell in cells[:100]]
    if not all(map(_is_unit, cells, written)):
        return None
    kinds = [(one, one.column.kind.unit) for one in header.matches.values() if isinstance(one.column.kind, Number)]
    for cell, found in zip(cells, written, strict=False):
        fits = (
            units.scale(found, unit) == one.scale and units.currency(found) in (None, one.currency or "EUR")
            for one, unit in kinds
        )
        if "%" in found or not kinds or any(fits) or (found == ("eur",) and not any(one.currency for one, _ in kinds)):
            continue
        if units.currency(found) and len(found) == 1:
            return _Bearing(f"gives currencies, such as {shown(cell)}", "if they are the rows', say so by", "currency")
        return _Bearing(f"gives units, such as {shown(cell)}", "put the unit in its figures' heading, and say", IGNORE)
    return None


def _is_unit(cell: Cell, words: Sequence[str]) -> bool:
    is_rate = "/" in str(cell) and len(words) == 2 and units.currency(words[:1])  # per something that is not known
    return bool(is_rate) or (units.UNITS.issuperset(words) and not units.WEAK_UNITS.issuperset(words))


def _gives_zones(cells: Sequence[Cell], applied: Iterable[str]) -> _Bearing | None:
    applied = set(applied) - {"as each time says"}
    for cell in cells[:5] if applied else ():
        zone, rest = zones.find(cell, in_prose=True) if isinstance(cell, str) else (None, "")
        if zone and rest.strip(" /()") in ("", "time") and (isinstance(zone, Fault) or zone.name not in applied):
            return _Bearing(
                f"gives time zones, such as {shown(cell)}", "if they are those of the times, say so by", "timezone"
            )
    return None


def _is_derated(text: str, position: int, header: Header, body: Body, table: Located) -> _Bearing | None:
    """Offered MW are de-rated. A plain `MW` that passes a de-rated column beside it is the nameplate."""
    one = header.matches.get("mw")
    if not one or not isinstance(one.column.kind, Kilowatts) or one.rank == TOLD or one.heading.is_derated:
        return None
    if not heading(text).is_derated:
        return None
    if re.search("factor|%", text, re.IGNORECASE):
        table.warn(None, "mw", f"the MW are read as already de-rated, and {shown(text)} is not applied to them")
        return None
    if any(_figure(body.cell(row, one.position)) > _figure(body.cell(row, position)) > 0 for row in range(len(table))):
        return _Bearing(f"has fewer MW than {shown(one.heading.text)}", "if these are the MW offered, say so by", "mw")
    return None


def _figure(cell: Cell) -> Fraction:
    read = numeral(tidy(cell) if isinstance(cell, str) else cell)
    return (read.with_point or read.with_comma or Fraction(0)) if isinstance(read, Numeral) else Fraction(0)
