"""The columns that a table has and that are not read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.domain.cures import IGNORE, Remedy, offer
from auction.files.cells import units, zones
from auction.files.cells.cell import Cell, Fault, shown, tidy
from auction.files.cells.numbers import Numeral, numeral, untidy_numeral
from auction.files.tables.body import Body
from auction.files.tables.columns import Day, Kilowatts, Number, Time
from auction.files.tables.header import Header, quoted
from auction.files.tables.headings import TOLD, Match, heading
from auction.files.tables.located import Located
from auction.files.tables.moments import OWN_OFFSETS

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
    """Warn of the columns that are not read. One whose name or cells say what other cells mean is an error.

    Args:
        table: Takes the problems.
        header: Its header.
        body: Its rows of data.
        zone_names: The zones in which its times were read.
    """
    contested = _check_rivals(table, header, body)
    harmless = []
    for position, text in header.dropped.items():
        if position in contested:
            continue
        tidied = (tidy(cell) if isinstance(cell, str) else cell for cell in body.distinct(position))
        cells = [cell for cell in tidied if cell != ""]
        is_notes = position not in header.unread
        if cells and not is_notes and all(isinstance(numeral(cell), Numeral) for cell in cells[:20]):
            table.unread_figures.append(text)

        bare = [_LEAD.sub("", cell) if isinstance(cell, str) else cell for cell in cells[:100]]
        bearing = _gives_units(text, bare, header) or _gives_zones(bare, zone_names)
        if not bearing and not is_notes:
            bearing = _gives_years(text, cells, table, header)
        if not bearing:
            bearing = _is_derated(text, position, header, body, table)

        if bearing:
            _refuse(table, text, bearing)
        elif not is_notes or any(cell != ASSUMED_NOTE for cell in cells):
            harmless.append(text)

    if harmless:
        noun = "columns" if len(harmless) > 1 else "column"
        table.log.warn(table.at_header(f"not read: {noun} {quoted(harmless)}", ""))


def _check_rivals(table: Located, header: Header, body: Body) -> set[int]:
    """Refuse two headings for one column, unless they say the same. Gives the positions of those refused."""
    contested = set()
    for first, other in header.rivals:
        differ = (body.cell(row, first.position) != body.cell(row, other.position) for row in range(len(table)))
        if first.scale == other.scale and first.currency == other.currency and not any(differ):
            continue
        contested.add(other.position)
        first_text = header.texts[first.position]
        other_text = header.texts[other.position]
        if first_text.casefold() == other_text.casefold():
            cure = "delete or rename one"
        else:
            cure = offer(
                Remedy(table.spec.name, other_text, IGNORE, f"to read {shown(first_text)}"),
                Remedy(table.spec.name, first_text, IGNORE, f"to read {shown(other_text)}"),
            )
        message = f"two columns, {shown(first_text)} and {shown(other_text)}, give {first.column.name}"
        table.log.error(table.at_header(message, cure))
    return contested


def _refuse(table: Located, text: str, bearing: _Bearing) -> None:
    remedies = [Remedy(table.spec.name, text, bearing.name, bearing.cure)]
    if bearing.name != IGNORE:
        remedies.append(Remedy(table.spec.name, text, IGNORE, "if it has no bearing on this table"))
    cure = offer(*remedies)
    table.log.error(table.at_header(f"the column {shown(text)} {bearing.what}, and is not read", cure))


def _gives_years(text: str, cells: Sequence[Cell], table: Located, header: Header) -> _Bearing | None:
    """The bearing of a year of delivery, and not of one in which a unit was built or a row was entered."""
    matches = header.matches.values()
    if any(isinstance(match.column.kind, Time | Day) for match in matches) or "capacity_year" in header.matches:
        return None
    texts = list(map(str, cells))
    years = {year[0] for year in map(_YEAR.search, texts) if year}
    spans = {span[1] for span in map(_SPAN.search, texts) if span}
    words = set(heading(text).stem + heading(text).units)
    is_of_year = words <= _OF_A_YEAR and not words.isdisjoint(_YEARS)

    if any(column.name == "capacity_year" for column in table.spec.columns):
        if (years and is_of_year) or len(spans) > 1:
            return _Bearing("gives years", "if they are Capacity Years", "capacity_year")
        if len(years) > 1 and not words.isdisjoint(("start", "from", "end", "to", "expiry", "delivery")):
            return _Bearing("has dates in several years", "add a column 'capacity_year'; or else", IGNORE)
        return None

    has_several = len(years if is_of_year else spans) > 1
    if has_several and words <= _OF_A_YEAR and any(match.column.is_money for match in matches):
        cure = "keep the rows of one year. If all are for the same auction"
        return _Bearing("has more than one year", cure, IGNORE)
    return None


def _gives_units(text: str, cells: Sequence[Cell], header: Header) -> _Bearing | None:
    """The bearing of a column of units, unless they agree with how a column is read, as EUR/MWh beside a price does."""
    if text.casefold() in ("scale", "multiplier") and any(_figure(cell) not in (0, 1) for cell in cells):
        return _Bearing("scales other figures", "once their heading has the unit", IGNORE)
    written = [tuple(units.words(cell)) if isinstance(cell, str) and len(cell) < 30 else () for cell in cells]
    numbers = [match for match in header.matches.values() if isinstance(match.column.kind, Number)]
    if not numbers or not all(map(_is_unit, cells, written)):
        return None

    headings_name_currency = any(match.currency for match in numbers)
    for cell, words in zip(cells, written, strict=True):
        if "%" in words or any(_agrees(words, match) for match in numbers):
            continue
        if words == ("eur",) and not headings_name_currency:
            continue
        if units.currency(words) and len(words) == 1:
            return _Bearing(f"gives currencies, such as {shown(cell)}", "if they are the rows'", "currency")
        return _Bearing(f"gives units, such as {shown(cell)}", "once its figures' heading has the unit", IGNORE)
    return None


def _agrees(words: tuple[str, ...], match: Match) -> bool:
    """Whether a column of numbers is read in the unit that these words name."""
    assert isinstance(match.column.kind, Number)
    has_same_scale = units.scale(words, match.column.kind.unit) == match.scale
    return has_same_scale and units.currency(words) in (None, match.currency or "EUR")


def _is_unit(cell: Cell, words: Sequence[str]) -> bool:
    if "/" in str(cell) and len(words) == 2 and units.currency([words[0]]):  # money per something that is not known
        return True
    return units.UNITS.issuperset(words) and not units.WEAK_UNITS.issuperset(words)


def _gives_zones(cells: Sequence[Cell], zone_names: Iterable[str]) -> _Bearing | None:
    """The bearing of a column of time zones other than those that were applied."""
    applied = set(zone_names) - {OWN_OFFSETS}
    if not applied:
        return None
    for cell in cells[:5]:
        if not isinstance(cell, str):
            continue
        zone, rest = zones.find(cell, in_prose=True)
        if zone and rest.strip(" /()") in ("", "time") and (isinstance(zone, Fault) or zone.name not in applied):
            cure = "if they are those of the times"
            return _Bearing(f"gives time zones, such as {shown(cell)}", cure, "timezone")
    return None


def _is_derated(text: str, position: int, header: Header, body: Body, table: Located) -> _Bearing | None:
    """The bearing of a de-rated column. Offered MW are de-rated, so a plain `MW` that passes it is the nameplate."""
    mw = header.matches.get("mw")
    if not mw or not isinstance(mw.column.kind, Kilowatts) or mw.rank == TOLD or mw.heading.is_derated:
        return None
    if not heading(text).is_derated:
        return None
    if re.search("factor|%", text, re.IGNORECASE):
        table.warn(None, "mw", f"the MW are read as already de-rated, and {shown(text)} is not applied to them")
        return None
    if any(_figure(body.cell(row, mw.position)) > _figure(body.cell(row, position)) > 0 for row in range(len(table))):
        return _Bearing(f"has fewer MW than {shown(mw.heading.text)}", "if these are the MW offered", "mw")
    return None


def _figure(cell: Cell) -> Fraction:
    """A cell's number under either decimal mark, or 0."""
    read = untidy_numeral(cell)
    if isinstance(read, Fault):
        return Fraction(0)
    return read.with_point or read.with_comma or Fraction(0)
