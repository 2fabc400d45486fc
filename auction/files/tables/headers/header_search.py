"""Finding a table's header, giving each column its heading, and saying what is wrong with them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from auction.domain.cures import IGNORE, Remedy, offer, offer_heading
from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells import units, zones
from auction.files.cells.cell import Cell, is_blank, shown
from auction.files.cells.time_headings import TimeHeading, time_heading
from auction.files.cells.times import is_time
from auction.files.problem_log import ProblemLog
from auction.files.tables import renaming, titles
from auction.files.tables.columns import QUANTITIES, ColumnSpec, Number, TableSpec, Time
from auction.files.tables.headers.claiming import Claims
from auction.files.tables.headers.header import INDEX_HEADING, Header, TimePartColumn, quoted
from auction.files.tables.headers.header_rows import assembled, best_row, row_texts
from auction.files.tables.headers.headings import (
    ALIAS,
    REWORDED,
    STAND_IN,
    TOLD,
    WITH_UNITS,
    WORDS_PASSED_OVER,
    Match,
    heading,
)
from auction.files.tables.headers.matching import entry_of, resembles
from auction.files.tables.headers.rewording import reworded_rank
from auction.files.tables.headers.vocabulary import terms_of

_TIME_ZONE = re.compile(r"utc|gmt|bst|ces?t|/", re.IGNORECASE)
_NAMEPLATE = re.compile(r"nameplate|\binstalled\b|(?:before|not|non|un)[- ]?(?:yet )?de[-_ ]?rat", re.IGNORECASE)
_ROWS_SAMPLED = 50
_DOS_POUND = "œ"  # the £ of an MS-DOS file, as Windows-1252 shows it


@dataclass(frozen=True)
class _HeaderLog:
    """Notes problems at the row of headings."""

    log: ProblemLog
    file: str
    row: int

    def error(self, message: str, cure: str, column: str | None = None) -> None:
        self.log.error(Problem(message, cure, file=self.file, row=self.row, column=column))

    def warn(self, message: str, column: str | None = None, cure: str = "") -> None:
        self.log.warn(Problem(message, cure, file=self.file, row=self.row, column=column))


def find_header(rows: Sequence[Sequence[Cell]], spec: TableSpec, file: str, log: ProblemLog) -> Header:
    """Find a table's header. Raises `InputError` if there is none.

    Args:
        rows: The rows of the file or sheet, or the first of them.
        spec: The table's declaration.
        file: Its name, for messages.
        log: Takes the header's faults.
    """
    columns_named, index = best_row(rows, spec)
    if not columns_named:
        raise InputError(_no_header(rows, spec, file))
    if len(rows[index]) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS:,} columns", "delete those that are not needed", file))

    header = assembled(rows, index, spec)
    header_log = _HeaderLog(log, file, index + 1)
    first_row = rows[header.first_row] if header.first_row < len(rows) else ()
    claims = Claims(header, spec, rows[header.first_row : header.first_row + _ROWS_SAMPLED])
    _take_columns(header, claims.certain(), header_log)
    _take_times(header, first_row, spec)
    _take_users_word(header, spec)
    _take_guesses(header, claims.guessed(), spec, header_log)
    if not header.beside:  # the times may be among the guesses
        _take_times(header, first_row, spec)
    for sentence in titles.follow_titles(header):
        header_log.warn(sentence)
    _check_units(header, spec, header_log)
    _warn_of_nameplate_title(header, spec, header_log)
    _check_absent(header, spec, claims, header_log)
    return header


def _no_header(rows: Sequence[Sequence[Cell]], spec: TableSpec, file: str) -> Problem:
    needed = ", ".join(column.name for column in spec.columns if column.required)
    filled = (row for row in rows if not all(map(is_blank, row)))
    candidates = [list(filter(None, row_texts(row))) for row in islice(filled, limits.HEADER_ROW)]
    if not candidates:
        return Problem("it is empty", f"head its columns {needed}", file)
    headings = max(candidates, key=len)
    cure = offer_heading(spec.name, headings, spec.columns[0].name, by_hand=f"head its columns {needed}")
    return Problem(f"no row of headings that are known, only {quoted(headings)}", cure, file)


def _take_columns(header: Header, matches: list[Match], log: _HeaderLog) -> None:
    """Give each column the heading with the best claim, and note any other whose claim is as good."""
    has_currencies = any(match.column.name == "currency" for match in matches)
    for match in sorted(_take_pairs(header, matches, log), key=_preference):
        best = header.matches.setdefault(match.column.name, match)
        if best is not match and _are_rivals(best, match, has_currencies=has_currencies):
            header.rivals.append((best, match))


def _take_guesses(header: Header, guesses: Sequence[Match], spec: TableSpec, log: _HeaderLog) -> None:
    for match in guesses:
        name = match.column.name
        header.matches[name] = match
        cure = offer(
            Remedy(spec.name, match.heading.text, name, "to confirm that"),
            Remedy(spec.name, match.heading.text, IGNORE, "if it is something else"),
        )
        log.warn(f"{shown(match.heading.text)} is read as {name}, since no other heading could be", name, cure)


def _take_pairs(header: Header, matches: list[Match], log: _HeaderLog) -> list[Match]:
    """A table is wide if its prices and quantities are numbered. Gives the matches that stand for each column."""
    numbered = [match for match in matches if match.pair and match.column.name != "unit"]
    plain = [match for match in matches if not match.pair]
    names = {match.column.name for match in numbered}
    if "price" not in names or names.isdisjoint(QUANTITIES):
        return [match for match in matches if not match.pair or match.rank == TOLD]

    plain_price = next((match for match in plain if match.column.name == "price"), None)
    if plain_price:
        least_number = min(match.pair or 0 for match in numbered)
        if least_number == 1:
            message = f"{shown(header.texts[plain_price.position])} has no number, and other prices have"
            log.error(message, "number every pair, from 1, and give any other price another name")
        if least_number != 2:
            return plain
        # Price, MW, Price 2, MW 2: the first pair goes without its number.
        numbered += [match._replace(pair=1) for match in plain if match.column.name in names]

    for number in sorted({match.pair or 0 for match in numbered}):
        _add_pair(header, number, [match for match in numbered if match.pair == number], names, log)
    shared = [match for match in plain if match.column.name not in (*names, *QUANTITIES)]
    return [*header.pairs[0].values(), *shared]


def _add_pair(header: Header, number: int, matches: list[Match], names: set[str], log: _HeaderLog) -> None:
    """Every pair must have the same columns, in the same units."""
    header.pairs.append({match.column.name: match for match in matches})
    first_units = {name: (match.scale, match.currency) for name, match in header.pairs[0].items()}
    if sorted(match.column.name for match in matches) != sorted(names):
        message = f"pair {number} does not have one column each of {', '.join(sorted(names))}"
        log.error(message, "give it the same as the others")
    elif any(first_units.get(match.column.name) != (match.scale, match.currency) for match in matches):
        log.error(f"the headings of pair {number} are in other units than the first pair's", "give every pair the same")


class _Preference(NamedTuple):
    """Orders the headings that claim one column. The least is taken."""

    is_in_other_units: bool
    claim: int  # its rank, where our name with units is as good as our name alone
    is_second_choice: bool  # of two columns that say the same thing, the one in sterling, not in UTC, or a label
    is_scaled: bool
    rank: int


def _preference(match: Match) -> _Preference:
    if isinstance(match.column.kind, Time):
        is_second_choice = time_heading(match.heading.text).zone != zones.UNIVERSAL
    else:
        is_second_choice = match.currency == "GBP" or "local" in match.heading.units or _is_unit_name(match)
    return _Preference(
        is_in_other_units=match.scale is None or match.is_converted_from_power,
        claim=TOLD if match.rank == TOLD else max(match.rank, WITH_UNITS),
        is_second_choice=is_second_choice,
        is_scaled=match.scale != 1,
        rank=match.rank,
    )


def _is_unit_name(match: Match) -> bool:
    """Whether a heading is of units' names, which give way to their codes."""
    if match.column.name != "unit":
        return False
    terms = terms_of(match.heading)
    return "name" in terms or (match.rank >= REWORDED and "id" not in terms)


def _are_rivals(best: Match, other: Match, *, has_currencies: bool) -> bool:
    """Whether a second heading has as good a claim to the column: `MW` and `De-rated MW`, but not `Price (£)`."""
    if other.scale is None or _preference(best).claim != _preference(other).claim:
        return False
    if best.column.name in ("participant", "technology") and best.rank >= STAND_IN and not best.column.required:
        return False  # of Owner and Company, the first serves
    if _is_unit_name(other) and "id" in terms_of(best.heading):
        return False
    if other.is_converted_from_power and not best.is_converted_from_power:
        return False
    if isinstance(best.column.kind, Time):
        return time_heading(best.heading.text).zone == time_heading(other.heading.text).zone
    if "local" in other.heading.units and "local" not in best.heading.units:
        return False
    if other.currency == "GBP" and best.currency != "GBP":
        return has_currencies and best.rank == other.rank  # a sterling row's price may stand in either
    return True


def _take_times(header: Header, first_row: Sequence[Cell], spec: TableSpec) -> None:
    """Find the columns that complete the table's times: a date, an end, a zone."""
    column = spec.time_column
    if column is None:
        return
    first_cells = dict(enumerate(row_texts(first_row)))
    for position, text in enumerate(header.texts):  # pandas writes times under no heading
        cell = first_cells.get(position, "")
        if INDEX_HEADING.fullmatch(text) and ":" in cell and is_time(cell):
            index_match = Match(column=column, position=position, heading=heading("index"), rank=ALIAS)
            header.matches.setdefault(column.name, index_match)
    match = header.matches.get(column.name)
    if match is None:
        return

    header.has_whole_times = is_time(first_cells.get(match.position, ""))
    wanted = ("date", "zone", "end", "length", "auction") if column.opens_period else ("date", "zone")
    for position, theirs in header.others().items():
        entry = renaming.entry_for(spec.name, theirs)
        text = entry.ours if entry else theirs
        if text.casefold() in ("zone", "basis", "time basis") and _is_time_zone(first_cells.get(position, "")):
            text = "time zone"
        said = time_heading(text)
        if said.part and said.part in wanted and _zones_agree(said, time_heading(match.heading.text)):
            header.beside.setdefault(said.part, TimePartColumn(position, text))


def _is_time_zone(cell: str) -> bool:
    """Whether a cell under "Zone" names a time zone, and not a bidding zone."""
    return bool(_TIME_ZONE.search(cell)) and isinstance(zones.named(cell), zones.Zone)


def _zones_agree(part: TimeHeading, time: TimeHeading) -> bool:
    if part.part == "zone" or (part.part == "date" and not time.zone):
        return True
    return part.zone in (None, time.zone)


def _take_users_word(header: Header, spec: TableSpec) -> None:
    """Note the columns that the user ignores or chooses rows by, and which of their renamings were of use."""
    renamed = {match.position for match in header.all_matches() if match.rank == TOLD}
    renamed.update(header.time_part_positions())
    ours = {match.position: name for name, match in header.matches.items()}
    for position, text in enumerate(header.texts):
        choice = renaming.choice_for(spec.name, text) or renaming.choice_for(spec.name, ours.get(position, text))
        if choice:
            choice.is_used = True
            header.choices[position] = choice
        entry = entry_of(text, spec)
        if entry is None:
            continue
        if entry.ours.casefold() == IGNORE:
            header.ignored.add(position)
        if position in renamed and units.BRACKETS.search(entry.ours):
            header.told_units.add(position)
        if position in renamed or position in header.ignored:
            entry.is_used = True


def _check_units(header: Header, spec: TableSpec, log: _HeaderLog) -> None:
    for name, match in header.matches.items():
        kind = match.column.kind
        if not isinstance(kind, Number):
            continue
        text = shown(header.texts[match.position])
        if match.scale is None:
            fault = "is in other units"
            if match.heading.stranger:
                fault = f"has a unit that is not understood, at {shown(match.heading.stranger)}"
            cure = f"convert its figures to {kind.unit or 'plain numbers'}, and head it so"
            log.error(f"the heading {text} {fault}", cure, name)
        elif match.column.is_money and _DOS_POUND in match.heading.asides:
            log.error(f"the heading {text} looks garbled, and may name sterling", "save the file as CSV UTF-8", name)
        elif match.column.is_money and _leaves_currency_open(match) and "currency" not in header.matches:
            log.error(f"the heading {text} does not name one currency", "add a column 'currency'", name)
        elif name == "mw" and spec.name == "offers" and match.rank != TOLD and _NAMEPLATE.search(match.heading.text):
            remedy = Remedy(spec.name, header.theirs(match), name, "if they are")
            log.error(f"{text} is not de-rated", offer(remedy, by_hand="give de-rated MW"), name)
        elif match.is_converted_from_power and _may_be_semo_meter_data(header, match):
            theirs = header.theirs(match)
            as_energy = Remedy(spec.name, theirs, f"{name} (MWh)", "if it is SEMO's")
            as_power = Remedy(spec.name, theirs, f"{name} (MW)", "if it is mean power")
            log.error(f"{text} is in MWh in SEMO's meter data, despite its name", offer(as_energy, as_power), name)
        elif match.rank == WORDS_PASSED_OVER and reworded_rank(match.heading, match.column, spec) is None:
            unit = units.spelt(match.heading.units, kind.unit) or "plain numbers"
            log.warn(f"{text} is read as {name}, in {unit}", name)


def _may_be_semo_meter_data(header: Header, match: Match) -> bool:
    """Whether a heading is SEMO's field MeteredMW, as it is spelt there or beside another of its fields."""
    text = header.texts[match.position].casefold()
    if re.sub(r"[@ _]", "", text) != "meteredmw" or header.is_unit_told(match):
        return False
    return "meteredmw" in text or any(heading(other).stem == ("resource", "name") for other in header.texts)


def _leaves_currency_open(match: Match) -> bool:
    names_both = {"eur", "gbp"} <= set(match.heading.units)
    says_any = "currency" in match.heading.asides or "local" in match.heading.units
    return names_both or (says_any and not match.currency)


def _warn_of_nameplate_title(header: Header, spec: TableSpec, log: _HeaderLog) -> None:
    mw = header.matches.get("mw")
    title = next(filter(_NAMEPLATE.search, header.titles), None)
    if title and mw and spec.name == "offers" and mw.rank != TOLD and not mw.heading.is_derated:
        log.warn(f"the MW are read as de-rated, though {shown(title)} speaks of others", "mw")


def _check_absent(header: Header, spec: TableSpec, claims: Claims, log: _HeaderLog) -> None:
    """A column never falls to its default while a heading that is not read may have been meant for it."""
    unread = [text for position, text in header.unread.items() if not claims.holds_statuses(position)]
    has_quantity = not header.matches.keys().isdisjoint(QUANTITIES)
    for column in spec.columns:
        if column.name in header.matches:
            continue
        sought = column
        if column.name in QUANTITIES and has_quantity:
            sought = replace(column, hints=("cumul",))

        near_misses = [text for text in unread if resembles(text, sought)]
        for text in near_misses:
            log.error(f"unknown column {shown(text)}", _cure_for_near_miss(text, column, spec))
            unread.remove(text)
            header.ignored.add(header.texts.index(text))  # so that it is reported only once
        if column.required and not near_misses:
            message, cure = header.lacks(column.name, is_number=isinstance(column.kind, Number | Time))
            log.error(message, cure)


def _cure_for_near_miss(text: str, column: ColumnSpec, spec: TableSpec) -> str:
    is_opposite = re.match(rf"(?:in|un|non|not)[-_ ]?{column.name}", text.casefold())
    if is_opposite:
        return f"head it '{column.name}', and swap its yes and no"
    return offer(
        Remedy(spec.name, text, column.name, f"did you mean '{column.name}'? If so"),
        Remedy(spec.name, text, IGNORE, "if it is something else"),
    )
