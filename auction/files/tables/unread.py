"""The columns that a table has and that are not read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.domain.cures import IGNORE, MOST_WORDED, Remedy, offer
from auction.files import limits
from auction.files.cells import units, zones
from auction.files.cells.cell import Cell, Fault, shown, tidy
from auction.files.cells.numbers import Numeral, figure, numeral
from auction.files.tables.body import Body
from auction.files.tables.columns import Day, Kilowatts, Number, Time
from auction.files.tables.headers.header import Header
from auction.files.tables.headers.headings import TOLD, Match, heading
from auction.files.tables.located import Located
from auction.files.tables.moments import OWN_OFFSETS
from auction.files.tables.renaming import cell_text
from auction.files.tables.row_kinds import MOST_KINDS, RowKinds

_LEAD = re.compile(r"^(?:all )?(?:price|time|amount|bid|offer)s? (?:is |are )?in ", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|^(?:cy|fy)? ?\d\d/\d\d$", re.IGNORECASE)
_SPAN = re.compile(r"(?<![\d/-])(?:20)?(\d\d)[/-](?:20)?\d\d(?![\d/-])")
_YEARS = {"yr", "cy", "fy", "vintage"}
_OF_A_YEAR = {*_YEARS, "delivery", "capacity", "auction", "contract", "financial", "calendar", "period", "award"}


class _Bearing(NamedTuple):
    """How an unread column bears on the others, and the remedies, other than to ignore it."""

    what: str
    remedies: Sequence[Remedy] = ()
    by_hand: str = ""


def check_unread(
    table: Located, header: Header, body: Body, zone_names: Iterable[str], repeated_hour: Collection[int]
) -> None:
    """Refuse each unread column that says what other cells mean, or which rows count. The rest are harmless.

    Args:
        table: Takes the problems.
        header: Its header.
        body: Its rows of data.
        zone_names: The zones in which its times were read.
        repeated_hour: The rows whose time comes twice on the clock.
    """
    rivals = _check_rivals(table, header, body)
    dropped = {position: text for position, text in header.dropped.items() if position not in rivals}
    refused = set()
    if not table.spec.states_model:
        refused = RowKinds(table, header, body, repeated_hour).check(list(dropped))

    for position, text in dropped.items():
        tidied = (tidy(cell) if isinstance(cell, str) else cell for cell in body.distinct(position))
        cells = [cell for cell in tidied if cell != ""]
        is_notes = position not in header.unread
        if cells and not is_notes and all(isinstance(numeral(cell), Numeral) for cell in cells[:20]):
            table.unread_figures.append(text)

        bare = [_LEAD.sub("", cell) if isinstance(cell, str) else cell for cell in cells[:100]]
        bearing = _gives_units(text, bare, header, is_notes=is_notes) or _gives_zones(text, bare, header, zone_names)
        if not bearing and not is_notes and cells:
            bearing = _gives_years(text, cells, table, header) or _is_derated(text, position, header, body, table)
            bearing = bearing or _is_part_of_model(text, cells, table, header)
        if bearing and position not in refused:
            ignore = Remedy(header.table, text, IGNORE, "if it has no bearing on this table")
            cure = offer(
                *bearing.remedies[:MOST_WORDED], ignore, by_hand=bearing.by_hand, others=bearing.remedies[MOST_WORDED:]
            )
            table.log.error(table.at_header(f"the column {shown(text)} {bearing.what}, and is not read", cure))


def _check_rivals(table: Located, header: Header, body: Body) -> set[int]:
    """Refuse two headings for one column, unless they say the same. Gives the positions of the second headings."""
    for first, other in header.rivals:
        rows = range(len(table))
        if all(_agree(first, body.cell(row, first.position), other, body.cell(row, other.position)) for row in rows):
            continue
        first_text = header.texts[first.position]
        other_text = header.texts[other.position]
        cure = offer(
            Remedy(header.table, other_text, IGNORE, f"to read {shown(first_text)}"),
            Remedy(header.table, first_text, IGNORE, f"to read {shown(other_text)}"),
        )
        if first_text.casefold() == other_text.casefold():
            cure = offer(by_hand="delete or rename one")
        message = f"two columns, {shown(first_text)} and {shown(other_text)}, give {first.column.name}"
        table.log.error(table.at_header(message, cure))
    return {other.position for _, other in header.rivals}


def _agree(first: Match, first_cell: Cell, other: Match, other_cell: Cell) -> bool:
    """Whether two cells say the same. A figure in a larger unit may be rounded, as 46.15 a kW is of 46,153 a MW."""
    if (first.currency or "EUR") != (other.currency or "EUR"):
        return False
    if first.scale == other.scale or first.scale is None or other.scale is None:
        return first_cell == other_cell
    first_figure = figure(first_cell) * first.scale
    other_figure = figure(other_cell) * other.scale
    return first_figure == other_figure or abs(first_figure - other_figure) <= other.scale * _half_place(other_cell)


def _half_place(cell: Cell) -> Fraction:
    """Half of a figure's last decimal place, or of the second if it has fewer."""
    places = 2
    while (figure(cell) * 10**places).denominator > 1 and places < limits.PLACES:
        places += 1
    return Fraction(1, 2 * 10**places)


def _is_part_of_model(text: str, cells: Sequence[Cell], table: Located, header: Header) -> _Bearing | None:
    """The bearing of any column but notes, in a table that states a model."""
    if not table.spec.states_model:
        return None
    remedies = []
    for column in table.spec.columns:
        if column.name not in header.matches and isinstance(column.kind, Number) == any(map(figure, cells)):
            remedies.append(Remedy(header.table, text, column.name, f"if it is '{column.name}'"))
    return _Bearing("is not one that this table has", remedies)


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
            return _Bearing("gives years", [Remedy(header.table, text, "capacity_year", "if they are Capacity Years")])
        if len(years) > 1 and not words.isdisjoint(("start", "from", "end", "to", "expiry", "delivery")):
            return _Bearing("has dates in several years", by_hand="add a column 'capacity_year'")
        return None

    has_several = len(years if is_of_year else spans) > 1
    if has_several and words <= _OF_A_YEAR and any(match.column.is_money for match in matches):
        keep = [
            Remedy(header.table, text, cell_text(cell), "to keep one", setting="where") for cell in cells[:MOST_KINDS]
        ]
        return _Bearing("has more than one year", keep)
    return None


def _gives_units(text: str, cells: Sequence[Cell], header: Header, *, is_notes: bool) -> _Bearing | None:
    """The bearing of a column of units, unless they agree with how a column is read, as EUR/MWh beside a price does."""
    if text.casefold() in ("scale", "multiplier") and any(figure(cell) not in (0, 1) for cell in cells):
        return _Bearing("scales other figures", by_hand="put the unit in their heading")
    texts = [str(cell)[:100] for cell in cells]
    if not is_notes and len(texts) <= MOST_KINDS:  # as in "Export interval (kW)"
        texts = [" ".join(units.bracketed(text)[1]) or text for text in texts]
    written = [tuple(units.words(text)) for text in texts]
    numbers = [match for match in header.matches.values() if isinstance(match.column.kind, Number)]
    if not numbers or not all(map(_is_unit, texts, written)):
        return None

    headings_name_currency = any(match.currency for match in numbers)
    for unit, words in zip(texts, written, strict=True):
        if "%" in words or any(_is_read_in(words, match) for match in numbers):
            continue
        if words == ("eur",) and not headings_name_currency:
            continue
        if units.currency(words) and len(words) == 1:
            remedy = Remedy(header.table, text, "currency", "if they are the rows'")
            return _Bearing(f"gives currencies, such as {shown(unit)}", [remedy])

        remedies = []
        for match in numbers:
            if len(set(written)) == 1 and _with_units(match, words).scale is not None:
                theirs = header.theirs(match)
                ours = "quantity" if match.column.name == "mw" and header.pairs else match.column.name
                remedies.append(
                    Remedy(header.table, theirs, f"{ours} ({unit})", f"if it is the unit of {shown(theirs)}")
                )
        by_hand = "" if remedies else "give each column one unit, in its heading, and delete this one"
        return _Bearing(f"gives units, such as {shown(unit)}", remedies, by_hand)
    return None


def _with_units(match: Match, words: tuple[str, ...]) -> Match:
    return match._replace(heading=match.heading._replace(units=words))


def _is_read_in(words: tuple[str, ...], match: Match) -> bool:
    """Whether a column of numbers is read in the unit that these words name."""
    assert isinstance(match.column.kind, Number)
    measures = units.MEASURES.intersection(words)
    read_measures = units.MEASURES.intersection(units.words(units.spelt(match.heading.units, match.column.kind.unit)))
    has_same_scale = _with_units(match, words).scale == match.scale and measures <= read_measures
    return has_same_scale and units.currency(words) in (None, match.currency or "EUR")


def _is_unit(cell: Cell, words: Sequence[str]) -> bool:
    if "/" in str(cell) and len(words) == 2 and units.currency([words[0]]):  # money per something that is not known
        return True
    return units.UNITS.issuperset(words) and not units.WEAK_UNITS.issuperset(words)


def _gives_zones(text: str, cells: Sequence[Cell], header: Header, zone_names: Iterable[str]) -> _Bearing | None:
    """The bearing of a column of time zones other than those that were applied."""
    applied = set(zone_names) - {OWN_OFFSETS}
    if not applied:
        return None
    for cell in cells[:5]:
        if not isinstance(cell, str):
            continue
        zone, rest = zones.find(cell, in_prose=True)
        if zone and rest.strip(" /()") in ("", "time") and (isinstance(zone, Fault) or zone.name not in applied):
            remedy = Remedy(header.table, text, "timezone", "if they are those of the times")
            return _Bearing(f"gives time zones, such as {shown(cell)}", [remedy])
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
    if any(figure(body.cell(row, mw.position)) > figure(body.cell(row, position)) > 0 for row in range(len(table))):
        remedy = Remedy(header.table, text, "mw", "if these are the MW offered")
        return _Bearing(f"has fewer MW than {shown(mw.heading.text)}", [remedy])
    return None
