"""Settings, from a TOML file, a sheet of names and values, or keywords. Numbers are exact."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.files.cells.cell import Fault, is_blank, prepared, shown, tidy
from auction.files.cells.numbers import exact, numeral
from auction.files.cells.times import Repeated
from auction.files.cells.values import PYTHON, read_columns
from auction.files.formats import delimited
from auction.files.formats.grid import Grid, python_cell
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import REQUIRED, ColumnSpec, Kind, Whole
from auction.files.tables.headings import Match, heading
from auction.files.tables.renaming import renaming

FORMAT = 1

_LINE = re.compile(r"(\w+) ?= ?(.*)")  # a line of TOML, pasted into one cell
_VALUES = ("value", "values", "val")
_HEADINGS = {"setting", "settings", "key", "name", "parameter", "option", "item", "field"}


class Settings:
    """Named values, and where they came from. `values` holds them as given."""

    def __init__(self, values: Mapping[str, Any], file: str | None, log: ProblemLog) -> None:
        self.values, self.file, self.log = dict(values), file, log
        self.rows: dict[str, int] = {}
        self.labels: dict[str, str] = {}  # a sheet's own wording, which may hold units
        self.dialect = PYTHON
        self.is_read = True  # False if the file could not be read at all

    def error(self, key: str | None, message: str, cure: str = "") -> None:
        self.log.error(Problem(message, cure, self.file, self.rows.get(key or "")))

    def allow(self, *keys: str) -> None:
        """Every other key is an error."""
        for key in self.values:
            if key not in keys and key != "format":
                self.error(key, f"unknown setting {shown(key)}", self.log.suggest(key, keys))

    def get(self, key: str, kind: Kind, default: Any = REQUIRED) -> Any:
        """The value, read as a table's cell would be. After a fault, the default or None."""
        column = ColumnSpec(key, kind, default=default)
        if key not in self.values:
            if column.required:
                self.error(key, f"no setting '{key}'", "add it")
            return column.fallback
        match = Match(column, 0, heading(self.labels.get(key, "")), 0)
        if match.scale is None:
            self.error(key, f"{shown(self.labels[key])} is in other units", f"name it {key}")
            return column.fallback
        read = read_columns({key: [python_cell(self.values[key])]}, {key: match}, self.dialect, set())[key]
        (value,) = read.values
        if isinstance(value, Fault):
            self.error(key, f"{key}: {value.message}", value.cure)
            return column.fallback
        for _, guess in read.guesses:
            self.log.warn(Problem(f"{key}: {guess}", "", self.file, self.rows.get(key)))
        return value.summer if isinstance(value, Repeated) else value

    @contextmanager
    def renaming(self) -> Iterator[None]:
        """Within it, tables are read by the setting `columns`."""
        with ExitStack() as stack:
            try:
                stack.enter_context(renaming(self.values.get("columns"), self.log.warn))
            except InputError as error:
                self.error("columns", f"columns: {error.problems[0].message}", error.problems[0].cure)
            yield

    def check_format(self) -> None:
        """A later format raises at once, since nothing else in its files can be trusted."""
        version = self.get("format", Whole(least=1), FORMAT)
        if version > FORMAT:
            raise LaterFormatError(later_format(version, self.file))


class LaterFormatError(InputError):
    pass


def later_format(version: int, file: str | None) -> Problem:
    message = f"it is in format {version}, from a later version of sem-auction; this one reads format {FORMAT}"
    return Problem(message, "upgrade sem-auction", file)


def read_toml(path: str | os.PathLike[str], log: ProblemLog) -> Settings:
    """A TOML file. One that cannot be read gives no values, and an error in `log`."""
    settings = Settings({}, str(path), log)
    settings.is_read = False
    with log.collecting():
        text = delimited.decode(delimited.read_bytes(Path(path), limits.SETTINGS_BYTES, str(path)), str(path))
        text = re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")  # pasted text brings non-breaking spaces
        settings.values, settings.is_read = _parsed(text, str(path)), True
        for number, line in enumerate(text.split("\n"), 1):
            settings.rows.setdefault(line.partition("=")[0].strip(), number)
    settings.check_format()
    return settings


def _parsed(text: str, file: str) -> dict[str, Any]:
    # tomllib takes time and memory with the square of a dotted key's length.
    if re.search(r"^[^=\n#]*?(?:\.[^=\n#.]*+){100}", text, re.MULTILINE):
        raise InputError(Problem("a key has too many parts", "shorten it", file))
    try:
        return tomllib.loads(text, parse_float=_exact)
    except (ValueError, RecursionError) as error:
        place = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
        reason = f"{place[1][:1].lower()}{place[1][1:200]}" if place else "a value is too long or too deeply nested"
        cure = 'write each line as key = value, with text in straight quotes ("so") and numbers such as 165000.5'
        row = int(place[2]) if place and place[2] else None
        raise InputError(Problem(f"not valid TOML ({reason})", cure, file, row)) from None


def _exact(text: str) -> Fraction | Fault:
    try:
        number = exact(Decimal(text))
    except InvalidOperation:
        number = None
    return Fault(f"{shown(text)} is out of range", "check the figure") if number is None else number


def from_sheet(sheet: Grid, log: ProblemLog) -> Settings:
    """A name and then its value in each row. Titles, a row of headings and notes to the right are passed over."""
    settings = Settings({}, sheet.file, log)
    settings.dialect = sheet.dialect
    for remark in sheet.looks.remarks:
        log.warn(Problem(remark, "", sheet.file))
    filled = [(number, row) for number, row in enumerate(sheet.rows, 1) if not all(map(is_blank, row))]
    if len(filled) > limits.SETTINGS:
        raise InputError(Problem(f"more than {limits.SETTINGS:,} rows", "give one for each setting", sheet.file))
    places = [[index for index, cell in enumerate(row) if not is_blank(cell)] for _, row in filled]
    left, right = min((tuple(found[:2]) for found in places if len(found) > 1), default=(0, 1))
    for (number, row), found in zip(filled, places, strict=True):
        label, cell = (row[index] if index < len(row) else "" for index in (left, right))
        if len(found) == 1 and (line := _LINE.fullmatch(tidy(str(row[found[0]])))):
            label, cell = line[1], line[2].strip('"')
        label, value = tidy(str(label)), prepared(cell, from_csv=len(sheet.dialect) == 1)
        key = "_".join(re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", label[:200].casefold())))
        if value == "" and key and len(found) > 1 and not isinstance(numeral(prepared(row[found[1]])), Fault):
            message = f"not read: {shown(row[found[1]])}, which is not in the column of values"
            log.warn(Problem(message, "move it there", sheet.file, number))
        if value == "" or label.startswith("#") or (key in _HEADINGS and str(value).casefold() in _VALUES):
            continue
        if number - 1 in sheet.looks.struck_rows:
            log.warn(Problem("the row is struck out, but is read", "to leave it out, delete it", sheet.file, number))
        if key == "columns" and key in settings.values:
            value = f"{settings.values[key]};{value}"
        elif key in settings.values:
            log.error(Problem(f"{shown(key)} is set twice", "delete one", sheet.file, number))
        settings.values[key], settings.rows[key] = value, number
        settings.labels[key] = "".join(re.findall(r"\(.*\)", label[:200]))
    settings.check_format()
    return settings
