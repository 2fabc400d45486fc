"""Finding a table's header, of one row or several, and giving each column its heading."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells import units, zones
from auction.files.cells.cell import Cell, is_blank, shown, tidy
from auction.files.cells.time_headings import Part, time_heading
from auction.files.cells.times import is_time
from auction.files.problem_log import ProblemLog
from auction.files.tables import renaming
from auction.files.tables.columns import Number, TableSpec, Time
from auction.files.tables.headings import (
    ALIAS,
    TOLD,
    WITH_UNITS,
    WORDS_PASSED_OVER,
    Match,
    entry_of,
    heading,
    match,
    resembles,
    unnumbered,
)
from auction.files.tables.renaming import IGNORE, option

_NOTES = re.compile(r"(notes?|comments?|remarks?|description|source|unnamed\d*|index|)\d*")
_ZONE = re.compile(r"utc|gmt|bst|ces?t|/", re.IGNORECASE)
_INDEX = re.compile(r"|unnamed: ?\d+|index|level_0", re.IGNORECASE)  # as pandas heads an index
_OUR_AWARDS = {"unit", "pair", "offered_mw", "cleared_mw", "offer_price", "paid_price"}
_QUANTITIES = ("mw", "cumulative_mw")


@dataclass
class Header:
    row: int  # the index of its first row
    first_row: int  # the index of the first row beneath it
    texts: tuple[str, ...]
    titles: list[str]  # the rows above it
    matches: dict[str, Match] = field(default_factory=dict)  # by column name
    pairs: list[dict[str, Match]] = field(default_factory=list)  # in a wide table, the columns of each
    beside: dict[Part, tuple[int, str]] = field(default_factory=dict)  # the position and heading of each part of a time
    rivals: list[tuple[Match, Match]] = field(default_factory=list)  # a match, and another with as good a claim
    ignored: set[int] = field(default_factory=set)  # at the user's word
    has_whole_times: bool = False  # its first time has a date of its own

    def others(self) -> dict[int, str]:
        """The headings that are not read, by position."""
        taken = {one.position for columns in (self.matches, *self.pairs) for one in columns.values()}
        taken |= {position for position, _ in self.beside.values()}
        return {position: text for position, text in enumerate(self.texts) if text and position not in taken}

    def theirs(self, one: Match) -> str:
        """The heading by which the user would name a column: Q, for Q1 to Q5."""
        return unnumbered(self.texts[one.position])[0] if self.pairs and one.pair else self.texts[one.position]

    def lacks(self, column: str) -> tuple[str, str]:
        """A message and its cure."""
        cure = f'add it, or say which column it is by --column "THEIRS={column}"'
        return f"no column '{column}' among {quoted([text for text in self.texts if text])}", cure

    @property
    def dropped(self) -> dict[int, str]:
        """Those of them that the user should hear of."""
        others = {} if _OUR_AWARDS.issubset(self.texts) else self.others()
        return {at: text for at, text in others.items() if at not in self.ignored and not _INDEX.fullmatch(text)}

    @property
    def unread(self) -> dict[int, str]:
        """Those of them that are not notes, and so may have been meant for a column."""
        return {at: text for at, text in self.dropped.items() if not _NOTES.fullmatch("".join(heading(text).stem))}


def _texts(row: Sequence[Cell]) -> list[str]:
    return [tidy(cell) if isinstance(cell, str) else shown(cell)[1:-1] for cell in row[: limits.COLUMNS]]


def _matches(texts: Iterable[str], spec: TableSpec) -> list[Match]:
    return [found for position, text in enumerate(texts) if text and (found := match(text, position, spec))]


def _named(texts: Iterable[str], spec: TableSpec) -> set[str]:
    return {found.column.name for found in _matches(texts, spec)}


def best_row(rows: Iterable[Sequence[Cell]], spec: TableSpec) -> tuple[int, int]:
    """How many columns the likeliest header names, and its index."""
    needed = {column.name for column in spec.columns if column.required}
    best, place = 0, 0
    filled = ((index, row) for index, row in enumerate(rows) if any(cell != "" for cell in row))
    for index, row in islice(filled, limits.HEADER_ROW):
        named = _named(_texts(row), spec)
        if len(named) > best:
            best, place = len(named), index
        if len(named) > 1 and needed <= named:
            return len(named), index
    return best, place


def find_header(rows: Sequence[Sequence[Cell]], spec: TableSpec, file: str, log: ProblemLog) -> Header:
    """The header, with its faults noted. Raises `InputError` if there is none."""
    count, index = best_row(rows, spec)
    if not count:
        raise InputError(_no_header(rows, spec, file))
    if len(rows[index]) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS:,} columns", "delete those that are not needed", file))
    header = _assembled(rows, index, spec)

    def error(message: str, cure: str, column: str | None = None) -> None:
        log.error(Problem(message, cure, file, index + 1, column))

    found = _matches(header.texts, spec)
    for one in sorted(_take_pairs(header, found, error), key=_preference):
        first = header.matches.setdefault(one.column.name, one)
        if first is not one and _are_rivals(first, one, has_currencies=any(m.column.name == "currency" for m in found)):
            header.rivals.append((first, one))
    _take_times(header, rows[header.first_row : header.first_row + 1], spec)
    _take_users_word(header, spec)
    for name, one in header.matches.items():
        kind, text = one.column.kind, header.texts[one.position]
        if isinstance(kind, Number) and one.scale is None:
            why = f"has a unit that is not understood, at {shown(one.heading.stranger)}"
            cure = f"convert its figures to {kind.unit or 'plain numbers'}, and head it so"
            error(f"the heading {shown(text)} {why if one.heading.stranger else 'is in other units'}", cure, name)
        elif isinstance(kind, Number) and one.rank == WORDS_PASSED_OVER:
            message = (
                f"{shown(text)} is read as {name}, in {units.spelt(one.heading.units, kind.unit) or 'plain numbers'}"
            )
            log.warn(Problem(message, "", file, index + 1, name))
    _check_absent(header, spec, error)
    return header


def _no_header(rows: Sequence[Sequence[Cell]], spec: TableSpec, file: str) -> Problem:
    needed = ", ".join(column.name for column in spec.columns if column.required)
    filled = list(islice((row for row in rows if not all(map(is_blank, row))), limits.HEADER_ROW))
    if not filled:
        return Problem("it is empty", f"head its columns {needed}", file)
    widest = max(([text for text in _texts(row) if text] for row in filled), key=len)
    cure = f"head its columns {needed}, or say which is which by --column THEIRS=OURS"
    return Problem(f"no row of headings that are known, only {quoted(widest)}", cure, file)


def quoted(texts: Sequence[str]) -> str:
    return ", ".join(map(shown, texts[:10])) + ", …" * (len(texts) > 10)


def _assembled(rows: Sequence[Sequence[Cell]], index: int, spec: TableSpec) -> Header:
    """The row at `index`, with any row above or below that completes its names, and any row of units."""

    def texts_of(row: int) -> list[str]:
        return _texts(rows[row]) if 0 <= row < len(rows) else []

    texts, top, bottom, groups = texts_of(index), index, index, list[str]()
    for upper in (index, index - 1):
        joined, passed_over = _stacked(texts_of(upper), texts_of(upper + 1), spec)
        before, after = _named(texts, spec), _named(joined, spec)
        if after > before or (after == before and _numbered(joined, spec) > _numbered(texts, spec) + 1):
            texts, top, bottom, groups = joined, upper, upper + 1, passed_over
            break
    if _holds_only_units(below := texts_of(bottom + 1), spanned := _spanned(texts, below), spec):
        texts, bottom = _with_units(spanned, below), bottom + 1
    elif any((above := texts_of(top - 1))[1:]) and _holds_only_units(above, texts, spec):
        texts, top = _with_units(texts, above), top - 1
    titles = [" ".join(filter(None, _texts(row))) for row in rows[:top] if any(cell != "" for cell in row)]
    return Header(index, bottom + 1, tuple(texts), [*titles, *groups])


def _spanned(texts: Sequence[str], below: Sequence[str]) -> list[str]:
    """A heading that is merged across, as Price over EUR and GBP, stands over each."""
    spanned: list[str] = []
    for text, unit in zip_longest(texts, below[: len(texts) + 1], fillvalue=""):
        spanned.append(text or (spanned[-1] if spanned and unit.strip("-") and below[len(spanned) - 1] else ""))
    return spanned if any(spanned[len(texts) :]) else spanned[: len(texts)]


def _numbered(texts: Sequence[str], spec: TableSpec) -> int:
    return sum(one.pair is not None for one in _matches(texts, spec))


def _stacked(upper: Sequence[str], lower: Sequence[str], spec: TableSpec) -> tuple[list[str], list[str]]:
    """Headings of two rows, and the upper words that they leave out. An upper one spans the blanks to its right."""
    texts, passed_over, group = [], [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group, whole = above or group, f"{above or group} {below}".strip()
        if below in ("", above):
            texts.append(above)
        elif match(whole, 0, spec) or not match(below, 0, spec):
            texts.append(whole)
        else:
            texts.append(below)
            passed_over.append(group)
    return texts, passed_over


def _holds_only_units(row: Sequence[str], texts: Sequence[str], spec: TableSpec) -> bool:
    """A dash stands under a heading that has no unit, and a heading that is merged down stands under itself."""
    has_times = any(isinstance(column.kind, Time) for column in spec.columns)
    marks = [(cell[:200], text) for cell, text in zip_longest(row, texts, fillvalue="") if cell and cell != text]

    def is_unit(cell: str, text: str) -> bool:
        if has_times and time_heading(text).part and not time_heading(cell).stem:
            return True  # a zone, or the form of a date
        return units.UNITS.issuperset(found := units.words(cell)) and found != ["000"]

    is_marked = any(units.words(cell) for cell, _ in marks) or {cell for cell, _ in marks} == {"-"}
    return is_marked and all(is_unit(*mark) for mark in marks)


def _with_units(texts: Sequence[str], written: Sequence[str]) -> list[str]:
    pairs = zip_longest(texts, written[: len(texts)], fillvalue="")
    return [
        f"{text} ({unit.strip('()[]')})" if text and unit.strip("-") not in ("", text) else text for text, unit in pairs
    ]


def _take_pairs(header: Header, found: list[Match], error: Callable[[str, str], None]) -> list[Match]:
    """A table is wide if its prices and quantities are numbered. Gives the matches that stand for each column."""
    numbered = [one for one in found if one.pair and one.column.name != "unit"]
    names = {one.column.name for one in numbered}
    if "price" not in names or names.isdisjoint(_QUANTITIES):
        return [one for one in found if not one.pair or one.rank == TOLD]
    if price := next((one for one in found if one.column.name == "price" and not one.pair), None):
        if (least := min(one.pair or 0 for one in numbered)) == 1:
            cure = "number every pair, from 1, and give any other price another name"
            error(f"{shown(header.texts[price.position])} has no number, and other prices have", cure)
        if least != 2:
            return [one for one in found if not one.pair]
        numbered += [one._replace(pair=1) for one in found if not one.pair and one.column.name in names]
    for number in sorted({one.pair or 0 for one in numbered}):
        own = [one for one in numbered if one.pair == number]
        header.pairs.append({one.column.name: one for one in own})
        first = {name: (one.scale, one.currency) for name, one in header.pairs[0].items()}
        if sorted(one.column.name for one in own) != sorted(names):
            error(
                f"pair {number} does not have one column each of {', '.join(sorted(names))}",
                "give it the same as the others",
            )
        elif any(first.get(one.column.name) != (one.scale, one.currency) for one in own):
            error(f"the headings of pair {number} are in other units than the first pair's", "give every pair the same")
    plain = [one for one in found if not one.pair and one.column.name not in (*names, *_QUANTITIES)]
    return [*header.pairs[0].values(), *plain]


def _preference(one: Match) -> tuple[bool, int, bool, int]:
    """Of two columns that say the same thing, the one in euro, or in UTC."""
    is_second = one.currency == "GBP"
    if isinstance(one.column.kind, Time):
        is_second = time_heading(one.heading.text).zone != zones.UNIVERSAL
    return one.scale is None, max(one.rank, WITH_UNITS) if one.rank != TOLD else TOLD, is_second, one.rank


def _are_rivals(best: Match, other: Match, *, has_currencies: bool) -> bool:
    """Whether a second heading has as good a claim to the column: `MW` and `De-rated MW`, but not `Price (£)`."""
    if other.scale is None or _preference(best)[1] != _preference(other)[1]:
        return False
    if isinstance(best.column.kind, Time):
        return time_heading(best.heading.text).zone == time_heading(other.heading.text).zone
    if other.currency == "GBP" != best.currency:
        return has_currencies and best.rank == other.rank  # a sterling row's price may stand in either
    return True


def _take_times(header: Header, first_row: Sequence[Sequence[Cell]], spec: TableSpec) -> None:
    """The columns that complete the table's times: a date, an end, a zone. pandas writes times under no heading."""
    column = next((column for column in spec.columns if isinstance(column.kind, Time)), None)
    if column is None:
        return
    first = dict(enumerate(_texts(first_row[0]) if first_row else ()))
    for position, text in enumerate(header.texts):
        if _INDEX.fullmatch(text) and ":" in (cell := first.get(position, "")) and is_time(cell):
            header.matches.setdefault(column.name, Match(column, position, heading("index"), ALIAS))
    if not (main := header.matches.get(column.name)):
        return
    said = time_heading(main.heading.text)
    header.has_whole_times = is_time(first.get(main.position, ""))
    for position, theirs in header.others().items():
        entry = renaming.entry_for(spec.name, theirs)
        text = entry.ours if entry else theirs
        if text.casefold() in ("zone", "basis", "time basis") and _ZONE.search(cell := first.get(position, "")):
            text = "time zone" if isinstance(zones.named(cell), zones.Zone) else text  # not a bidding zone
        other = time_heading(text)
        parts = ("date", "zone", "end", "length", "auction") if column.opens_period else ("date", "zone")
        agrees = other.zone in (None, said.zone) or other.part == "zone" or (other.part == "date" and not said.zone)
        if other.part and other.part in parts and agrees:
            header.beside.setdefault(other.part, (position, text))


def _take_users_word(header: Header, spec: TableSpec) -> None:
    told = {one.position for columns in (header.matches, *header.pairs) for one in columns.values() if one.rank == TOLD}
    told |= {position for position, _ in header.beside.values()}
    for position, text in enumerate(header.texts):
        if entry := entry_of(text, spec):
            if entry.ours.casefold() == IGNORE:
                header.ignored.add(position)
            entry.is_used |= position in told or position in header.ignored


def _check_absent(header: Header, spec: TableSpec, error: Callable[[str, str], None]) -> None:
    """A column never falls to its default while a heading that is not read may have been meant for it."""
    extra = list(header.unread.values())
    for column in (column for column in spec.columns if column.name not in header.matches):
        if column.name in _QUANTITIES and not header.matches.keys().isdisjoint(_QUANTITIES):
            near = [text for text in extra if resembles(text, replace(column, hints=("cumul",)))]
        else:
            near = [text for text in extra if resembles(text, column)]
        if near:
            cure = f"did you mean '{column.name}'? Say so by {option(spec.name, near[0], column.name)}"
            cure += f"; or if it is something else, ={IGNORE}"
            if re.match(rf"(?:in|un|non|not)[-_ ]?{column.name}", near[0].casefold()):
                cure = f"head it '{column.name}', and swap its yes and no"
            error(f"unknown column {shown(near[0])}", cure)
            extra.remove(near[0])
            header.ignored.add(header.texts.index(near[0]))  # it has been told once
        elif column.required:
            error(*header.lacks(column.name))
