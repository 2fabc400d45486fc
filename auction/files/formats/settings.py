"""Settings, from a TOML file, a sheet of names and values, or keywords. Numbers are exact."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import Any

from auction.domain.cures import IGNORE, Remedy, offer
from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells import units
from auction.files.cells.cell import Cell, Fault, is_blank, prepared, shown, tidy
from auction.files.cells.numbers import Numeral, exact, numeral
from auction.files.cells.values import PYTHON, is_csv, read_columns
from auction.files.formats import decoding, delimited
from auction.files.formats.grid import Grid, python_cell
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import REQUIRED, ColumnSpec, Kind, TableSpec, Whole
from auction.files.tables.headers.header import is_of_notes
from auction.files.tables.headers.header_rows import row_texts
from auction.files.tables.headers.headings import EXACT, Match, heading
from auction.files.tables.headers.matching import match_heading
from auction.files.tables.renaming import entry_for, renaming

FORMAT = 1
OF_HEADINGS = ("columns", "where")  # the settings that say how tables are read

_LINE = re.compile(r"(\w+) ?= ?(.*)")  # a line of TOML, pasted into one cell
_PATH_KEYS = ("rules", "scenario", "beliefs", "offers")
_ESCAPED = re.compile("[\b\t\n\f\r]")  # what TOML makes of a backslash and the letter after it
_BACKSLASH = "between double quotes, TOML takes a backslash and the next letter for one special character"
_BACKSLASH_CURE = "write a path with / in place of \\, or put it in single quotes"
_VALUES = ("value", "values", "val", "assumption", "figure", "amount")
_HEADINGS = {
    "setting",
    "settings",
    "key",
    "name",
    "parameter",
    "parameters",
    "option",
    "item",
    "field",
    "input",
    "variable",
}


class Settings:
    """Named values, and where they came from.

    Args:
        values: The values as they were given, by name.
        file: Their file or sheet, for messages.
        log: Takes their faults.
    """

    def __init__(self, values: Mapping[str, Any], file: str | None, log: ProblemLog) -> None:
        self.values = dict(values)
        self.file = file
        self.log = log
        self.rows: dict[str, int] = {}
        self.labels: dict[str, str] = {}  # a sheet's own wording, which may hold units
        self.reworded: set[str] = set()  # the settings that were given under names of the user's own
        self.dialect = PYTHON
        self.decimal_marks: set[str] = set()  # those that a sheet's values prove
        self.is_read = True  # False if the file could not be read at all

    def error(self, key: str | None, message: str, cure: str = "") -> None:
        """Note an error, at the row of this key if it has one."""
        self.log.error(Problem(message, cure, file=self.file, row=self.rows.get(key or "")))

    def take_our_names(self, declared: TableSpec) -> None:
        """Give our name to each setting that says it in other words, as a heading may."""
        ours = {column.name for column in declared.columns}
        for key in [key for key in self.values if key not in ours]:
            match = match_heading(_as_heading(key, self.labels.get(key, "")), 0, declared)
            if match and match.column.name in ours and match.column.name not in self.values:
                name = match.column.name
                self.values[name] = self.values.pop(key)
                self.labels[name] = self.labels.pop(key, "") + "".join(f"({unit})" for unit in match.heading.units)
                self.reworded.add(name)
                if key in self.rows:
                    self.rows[name] = self.rows.pop(key)
            elif key in self.labels and key and (is_of_notes(key) or key.endswith("_date")):
                del self.values[key]  # a sheet's row such as "Auction date" is for people

    def allow(self, *keys: str) -> None:
        """Note an error for every key but these."""
        for key in self.values:
            if key not in keys and key != "format":
                self.error(key, f"unknown setting {shown(key)}", self.log.suggest(key, keys))

    def get(self, key: str, kind: Kind, default: Any = REQUIRED) -> Any:
        """One setting, read as a table's cell would be. After a fault, the default or None.

        Args:
            key: Its name.
            kind: The kind of value.
            default: Its value if it is absent. Without one, it is required.
        """
        column = ColumnSpec(key, kind, default=default)
        if key not in self.values:
            if column.required:
                self.error(key, f"no setting '{key}'", "add it")
            return column.fallback
        match = Match(column=column, position=0, heading=heading(self.labels.get(key, "")), rank=EXACT)
        if match.scale is None:
            self.error(key, f"{shown(self.labels[key])} is in other units", f"name it {key}")
            return column.fallback

        cell = python_cell(self.values[key])
        read = read_columns({key: [cell]}, {key: match}, self.dialect, set(self.decimal_marks))[key]
        (value,) = read.values
        if isinstance(value, Fault):
            self.error(key, f"{key}: {value.message}", value.cure)
            return column.fallback
        for _, guess in read.guesses:
            self.log.warn(Problem(f"{key}: {guess}", file=self.file, row=self.rows.get(key)))
        return value

    @contextmanager
    def renaming(self) -> Iterator[None]:
        """Within it, tables are read by the settings `columns` and `where`."""
        with ExitStack() as stack:
            for key in OF_HEADINGS:
                given = dict.fromkeys(OF_HEADINGS) | {key: self.values.get(key)}
                try:
                    stack.enter_context(renaming(given["columns"], self.log.warn, given["where"]))
                except InputError as error:
                    self.error(key, f"{key}: {error.problems[0].message}", error.problems[0].cure)
            yield

    def check_format(self) -> None:
        """Raise at once for a later format, since nothing else in its files can be trusted."""
        version = self.get("format", Whole(least=1), FORMAT)
        if version > FORMAT:
            raise LaterFormatError(later_format(version, self.file))


def _as_heading(key: str, label: str) -> str:
    """A setting's name, with any unit that its label has. With two currencies, it is a rate."""
    words = units.words(key[:200])
    if {"eur", "gbp"} <= set(words):
        return " ".join([*(word for word in words if word not in ("eur", "gbp")), "fx"])
    return " ".join([*words, *(word for word in units.words(label[:400]) if word in units.UNITS - units.WEAK_UNITS)])


class LaterFormatError(InputError):
    """The input was saved by a later version, in a format that this one does not read."""


def later_format(version: int, file: str | None) -> Problem:
    """The problem with a file that is in this later version of the format."""
    message = f"it is in format {version}, from a later version of sem-auction; this one reads format {FORMAT}"
    return Problem(message, "upgrade sem-auction", file)


def read_toml(path: str | os.PathLike[str], log: ProblemLog) -> Settings:
    """The settings in a TOML file. One that cannot be read gives no values, and an error in `log`."""
    file = str(path)
    settings = Settings({}, file, log)
    settings.is_read = False
    with log.collecting():
        text = decoding.decode(delimited.read_bytes(Path(path), limits.SETTINGS_BYTES, file), file)
        text = re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")  # pasted text brings non-breaking spaces
        settings.values = _parsed(text, file)
        _check_paths(settings.values, text, Path(path))
        settings.is_read = True
        for number, line in enumerate(text.split("\n"), 1):
            key, _, _ = line.partition("=")
            settings.rows.setdefault(key.strip(), number)
    settings.check_format()
    return settings


def _parsed(text: str, file: str) -> dict[str, Any]:
    # tomllib takes time and memory with the square of a dotted key's length.
    if re.search(r"^[^=\n#]*?(?:\.[^=\n#.]*+){100}", text, re.MULTILINE):
        raise InputError(Problem("a key has too many parts", "shorten it", file))
    try:
        return tomllib.loads(text, parse_float=_exact)
    except (ValueError, RecursionError) as error:
        raise InputError(_not_toml(error, text, file)) from None


def _check_paths(values: Mapping[str, Any], text: str, file: Path) -> None:
    """Raise an `InputError` for a Windows path that TOML has read as something else."""
    for key, value in values.items():
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, dict):
                _check_paths(entry, text, file)
            elif key in _PATH_KEYS and isinstance(entry, str) and _is_misread_path(entry, file.parent):
                typed = _ESCAPED.sub(lambda match: json.dumps(match[0]).strip('"'), entry)
                rows = [number for number, line in enumerate(text.split("\n"), 1) if typed in line]
                message = f"{key}: {shown(typed)} is not found, because {_BACKSLASH}"
                raise InputError(Problem(message, _BACKSLASH_CURE, file=str(file), row=next(iter(rows), None)))


def _is_misread_path(path: str, folder: Path) -> bool:
    return bool(_ESCAPED.search(path.strip())) and not os.path.exists(folder / tidy(path))  # noqa: PTH110 - never raises


def _not_toml(error: Exception, text: str, file: str) -> Problem:
    """tomllib gives the line of a fault only in the words of its message."""
    reason = "a value is too long or too deeply nested"
    row = None
    parts = re.fullmatch(r"(.)(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if parts:
        initial, rest, line = parts.groups()
        reason = initial.lower() + rest[:199]
        row = int(line) if line else None
    if row is not None and _has_lone_backslash(text.split("\n")[row - 1]):
        return Problem(f"not valid TOML: {_BACKSLASH}", _BACKSLASH_CURE, file=file, row=row)
    cure = 'write each line as key = value, with text in straight quotes ("so") and numbers such as 165000.5'
    return Problem(f"not valid TOML ({reason})", cure, file=file, row=row)


def _has_lone_backslash(line: str) -> bool:
    """Whether a line has a backslash, after a double quote, that TOML does not allow."""
    _, _, quoted = line.partition('"')
    return "\\" in re.sub(r'\\[\\btnfr]|\\"(?=.*")', "", quoted)


def _exact(text: str) -> Fraction | Fault:
    try:
        number = exact(Decimal(text))
    except InvalidOperation:
        number = None
    return Fault(f"{shown(text)} is out of range", "check the figure") if number is None else number


def from_sheet(sheet: Grid, log: ProblemLog) -> Settings:
    """The settings in a sheet with a name and then its value in each row. Its faults go to `log`.

    A unit beside a value holds for it. Titles, a row of headings and notes are passed over.
    """
    settings = Settings({}, sheet.file, log)
    settings.dialect = sheet.dialect
    for remark in sheet.looks.remarks:
        log.warn(Problem(remark, file=sheet.file))
    rows = {number: row for number, row in enumerate(sheet.rows, 1) if not all(map(is_blank, row))}
    if len(rows) > limits.SETTINGS:
        raise InputError(Problem(f"more than {limits.SETTINGS:,} rows", "give one for each setting", sheet.file))

    headings = next(filter(_is_of_headings, map(row_texts, rows.values())), [])
    columns = _name_and_value_columns(list(rows.values()), headings)
    for number, row in rows.items():
        label, cell = _label_and_cell(row, columns)
        key = "_".join(re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", label[:200].casefold())))
        value = prepared(cell, from_csv=is_csv(sheet.dialect))
        if label.startswith("#") or row_texts(row) == headings:
            continue
        unit = _unit_beside(settings, number, row, headings, columns)
        if value == "":
            continue

        if number - 1 in sheet.looks.struck_rows:
            message = "the row is struck out, but is read"
            log.warn(Problem(message, "to leave it out, delete it", file=sheet.file, row=number))
        if key in OF_HEADINGS and key in settings.values:
            value = f"{settings.values[key]};{value}"
        elif key in settings.values:
            log.error(Problem(f"{shown(key)} is set twice", "delete one", file=sheet.file, row=number))
        settings.values[key] = value
        settings.rows[key] = number
        read = numeral(value)
        if isinstance(value, str) and isinstance(read, Numeral) and read.mark and not read.unit:
            settings.decimal_marks.add(read.mark)
        unit = "".join(re.findall(r"\(.*\)|[€£$]", label[:200])) + unit
        is_exchange_rate = {"eur", "gbp"} <= set(units.words(unit)) and units.MEASURES.isdisjoint(units.words(unit))
        settings.labels[key] = "" if is_exchange_rate else unit
    settings.check_format()
    return settings


def _is_of_headings(texts: Sequence[str]) -> bool:
    words = {text.casefold() for text in texts}
    return not words.isdisjoint(_HEADINGS) and not words.isdisjoint(_VALUES)


def _name_and_value_columns(rows: Sequence[Sequence[Cell]], headings: Sequence[str]) -> tuple[int, int]:
    """Those that are so headed, or else the leftmost two columns that any row fills first."""
    if headings:
        words = [text.casefold() for text in headings]
        name = next(position for position, word in enumerate(words) if word in _HEADINGS)
        return name, next(position for position, word in enumerate(words) if word in _VALUES)

    candidates = []
    for row in rows:
        filled = [position for position, cell in enumerate(row) if not is_blank(cell)]
        if len(filled) > 1:
            candidates.append((filled[0], filled[1]))
    return min(candidates, default=(0, 1))


def _label_and_cell(row: Sequence[Cell], columns: tuple[int, int]) -> tuple[str, Cell]:
    filled = [cell for cell in row if not is_blank(cell)]
    toml_line = _LINE.fullmatch(tidy(str(filled[0]))) if len(filled) == 1 else None
    if toml_line:
        return toml_line[1], toml_line[2].strip('"')
    label, cell = (row[position] if position < len(row) else "" for position in columns)
    return tidy(str(label)), cell


def _unit_beside(
    settings: Settings, number: int, row: Sequence[Cell], headings: Sequence[str], columns: tuple[int, int]
) -> str:
    """The unit that a row gives beside its value, in brackets. Any other cell there must be a note."""
    unit = ""
    for position, (text, head) in enumerate(zip_longest(row_texts(row), headings, fillvalue="")):
        entry = entry_for("settings", head)
        if entry and entry.ours.casefold() == IGNORE:
            entry.is_used = True
            continue
        if not text or position in columns or position < columns[0]:
            continue

        words = set(units.words(text))
        is_unit = units.UNITS.issuperset(words) and not units.WEAK_UNITS.issuperset(words)
        if is_unit or head.casefold() in ("unit", "units", "uom", "currency"):
            unit += f"({text.strip('()')})"
        elif head and not is_of_notes(head):
            cure = offer(
                Remedy("settings", head, IGNORE, "if it has no bearing"), by_hand="give each setting one value"
            )
            settings.log.error(Problem(f"the column {shown(head)} is not read", cure, settings.file))
        elif not head and not isinstance(numeral(text), Fault):
            message = f"not read: {shown(text)}, which is not in the column of values"
            settings.log.error(Problem(message, "move it there, or delete it", settings.file, number))
    return unit
