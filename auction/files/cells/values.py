"""From a column's cells to its values. Each distinct cell is read once, however many rows hold it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from auction.domain.money import KW_PER_MW
from auction.domain.problems import suggest
from auction.files.cells import times, units
from auction.files.cells.cell import Cell, Fault, prepared, shown
from auction.files.cells.numbers import COMMA, POINT, Numeral, decimal_text, numeral
from auction.files.tables.columns import CURRENCY, Choice, ColumnSpec, Day, Kilowatts, Number, Text, Whole, YesNo
from auction.files.tables.headers.headings import Match
from auction.files.tables.headers.vocabulary import in_terms, says_inflexible, terms_of, terms_of_name

# A table's dialect is its delimiter, or one of these.
WORKBOOK = "workbook"
PYTHON = "python"

BLANK = Fault("the cell is blank", "give it a value")

_YES_NO = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "✓", "✔", "wahr", "vrai", "waar", "ja", "oui"), True)
_YES_NO |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "falsch", "faux", "onwaar", "nein", "non"), False)
_OTHER_ANSWERS = {  # by their terms
    "flexible": {"divisible": True, "indivisible": False},
    "exempt": {"exempt granted": True, "exempt held": True},
    "under_test": {"test": True, "live": False},
}
_BESIDE_A_CHOICE = {"capacity", "quantity", "unit", "build", "offer", "auction", "to", "by"}  # "New build", "Set to"
_SAY_WHICH = "write flexible or inflexible"
_DASHES = ("-", "–", "—")
_ACCOUNTING_ZERO = {" -   ", "-   "}  # as Excel pads it
NOTHING = {"n/a", "na", "none", "null", "nan", "n/e"}  # the last is ENTSO-E's "not expected"
_NO_LIMIT = ("no limit", "unlimited", "no maximum", "no max")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]")
_BARE = re.compile("[0-9]{5}")
_NOISE_KW = Fraction(1, 10**6)


@dataclass
class Values:
    """What was read from one column, with an entry for each distinct cell: its value, or a `Fault`."""

    values: list[Any]
    currencies: list[str | None] = field(default_factory=list)  # the sign in each cell of a column of numbers
    guesses: list[tuple[int, str]] = field(default_factory=list)  # cells left in doubt, and how each was read
    lengths: list[int | None] = field(default_factory=list)  # of each time's period in seconds, where it is stated
    settled: dict[int, datetime] = field(default_factory=dict)  # by row, the times of the hour that comes twice
    date_doubt: str = ""  # the guess among them that is of the order of day and month
    has_units: bool = False  # some cell has a unit of its own
    is_undecided: bool = False  # a cell was refused because nothing tells its decimal mark

    def note_date_doubt(self, dates: Sequence[Cell]) -> None:
        """Add a guess at the first of these dates that they leave open to another reading."""
        doubt = times.doubt(dates)
        if doubt:
            self.guesses.insert(0, doubt)
            place, message = doubt
            if times.restated(dates[place], month_first=True, from_1904=False) != dates[place]:
                self.date_doubt = message


def is_csv(dialect: str) -> bool:
    """Whether a table of this dialect comes from a text file."""
    return dialect not in (WORKBOOK, PYTHON)


def read_columns(
    cells: Mapping[str, Sequence[Cell]],
    matches: Mapping[str, Match],
    dialect: str,
    marks_elsewhere: set[str],
) -> dict[str, Values]:
    """Read the distinct cells of each of a table's columns.

    Args:
        cells: Those cells, by column.
        matches: Each column's heading and declaration.
        dialect: The file's delimiter, or `WORKBOOK` or `PYTHON`.
        marks_elsewhere: The decimal marks of the input's other tables. This table's are added.
    """
    from_csv = is_csv(dialect)
    read: dict[str, Values] = {}
    number_columns: dict[str, _NumberColumn] = {}
    for name, distinct in cells.items():
        match = matches[name]
        if isinstance(match.column.kind, Number):
            zeros = {*_ACCOUNTING_ZERO, *_DASHES} if match.column.kind.dash_is_zero else _ACCOUNTING_ZERO
            ready = ["0" if cell in zeros else prepared(cell, from_csv=from_csv) for cell in distinct]
            number_columns[name] = _NumberColumn(ready, match, match.column.kind)
        else:
            read[name] = _read_other([prepared(cell, from_csv=from_csv) for cell in distinct], match)

    table_marks = _table_marks(list(number_columns.values()), dialect)
    for name, column in number_columns.items():
        read[name] = column.values(dialect, table_marks, marks_elsewhere)
    marks_elsewhere |= table_marks
    return read


def _table_marks(columns: Sequence[_NumberColumn], dialect: str) -> set[str]:
    """The decimal marks that a table's cells prove, or else those that custom gives them."""
    proved: set[str] = set()
    for column in columns:
        proved.update(column.proofs)
    if proved:
        return proved
    customary = [column.customary_mark(dialect) for column in columns]
    return {mark for mark in customary if mark}


def _read_other(cells: Sequence[Cell], match: Match) -> Values:
    """Read a column that is not of numbers."""
    parse = _parser(match, cells)
    blanks = {""} if match.column.needs_value else {"", *_DASHES}
    if not match.column.needs_value and isinstance(match.column.kind, YesNo):
        blanks |= {"n/a", "N/A", "none", "None"}
    read = Values([_blank(match.column) if cell in blanks else parse(cell) for cell in cells])
    if isinstance(match.column.kind, Day):
        read.note_date_doubt(cells)
    return read


def _blank(column: ColumnSpec) -> Any:
    return BLANK if column.needs_value else column.fallback


def _parser(match: Match, cells: Sequence[Cell]) -> Callable[[Cell], Any]:
    kind = match.column.kind
    if isinstance(kind, Text):
        return lambda cell: _text(cell, kind)
    if isinstance(kind, Day):
        return times.day
    if isinstance(kind, YesNo):
        answers = _answers(match, cells)
        return lambda cell: _yes_or_no(cell, match.column.name, answers)
    assert isinstance(kind, Choice)
    return lambda cell: _choice(cell, match.column.name, kind)


def is_own_word(cell: Cell, column: ColumnSpec) -> bool:
    """Whether a cell is a word that only this column would hold, such as "New" or "Inflexible"."""
    if isinstance(column.kind, Text):
        return not set(column.kind.usual).isdisjoint(units.words(str(cell)[:100]))
    if isinstance(column.kind, Choice):
        return not isinstance(_choice(cell, column.name, column.kind), Fault)
    return isinstance(column.kind, YesNo) and not isinstance(_yes_or_no(cell, column.name, {}), Fault)


def is_of_kind(cell: Cell, column: ColumnSpec) -> bool:
    """Whether a cell looks like a value of this column. A number does not look like a name."""
    ready = prepared(cell)
    if isinstance(column.kind, Number):
        return isinstance(numeral(ready), Numeral)
    if isinstance(column.kind, Text):
        return isinstance(numeral(ready), Fault)
    if isinstance(column.kind, Day):
        return not isinstance(times.day(ready), Fault)
    return is_own_word(ready, column) or (isinstance(column.kind, YesNo) and str(ready).casefold() in _YES_NO)


def _text(cell: Cell, kind: Text) -> str | Fault:
    if isinstance(cell, Fault):
        return cell
    if isinstance(cell, date) and kind.dates:
        return cell.isoformat()
    if isinstance(cell, date):
        return Fault(f"{shown(cell)} is a date, not a name", "format the cell as text, and type it again")
    if not isinstance(cell, str):
        number = numeral(cell)
        return number if isinstance(number, Fault) else decimal_text(number.with_point or 0)
    if len(cell) > kind.longest:
        return Fault(f"{shown(cell)} is longer than {kind.longest:,} characters", "shorten it")
    if _UNPRINTABLE.search(cell):
        return Fault(f"{shown(cell)} holds a damaged or control character", "type it again, and save as UTF-8")
    return cell


def _answers(match: Match, cells: Sequence[Cell]) -> dict[str, bool | Fault]:
    """What yes and no mean in a column. Under "Inflexible" they change places, and F may be flexible or false."""
    answers: dict[str, bool | Fault] = dict(_YES_NO)
    if match.column.name != "flexible":
        return answers
    terms = terms_of(match.heading)
    if {"flexible", "inflexible"} <= terms:
        answers = dict.fromkeys(answers, Fault("a yes or no could be either of the two in its heading", _SAY_WHICH))
    elif says_inflexible(match.heading):
        answers = {word: not answer for word, answer in _YES_NO.items()}

    letters = {str(cell).casefold() for cell in cells}
    if "t" in letters:
        return answers
    if "i" in letters or "i" in terms or {"flexible", "inflexible"} <= terms:
        return answers | {"f": True, "i": False}
    return answers | {"f": Fault("'F' could be flexible, or false", _SAY_WHICH)}


def _yes_or_no(cell: Cell, name: str, answers: Mapping[str, bool | Fault]) -> bool | Fault:
    text = _text(cell, Text())
    if isinstance(text, Fault):
        return text
    if text.casefold() in answers:
        return answers[text.casefold()]
    words = " ".join(in_terms(" ".join(re.findall(r"[^\W_]+", text.casefold()))))
    own_name = " ".join(in_terms(name.replace("_", " ")))
    own = {own_name: True, f"in{own_name}": False, f"not {own_name}": False, f"non {own_name}": False}
    own |= _OTHER_ANSWERS.get(name, {})
    return own.get(words, Fault(f"{shown(cell)} is neither yes nor no", "write yes or no"))


def _key(word: str) -> str:
    return re.sub(r"[-_ ]+", "-", word.casefold())


def _choice(cell: Cell, name: str, kind: Choice) -> str | Fault:
    """The choice that a cell spells, or else the only one that it says in other words."""
    text = _text(cell, Text())
    if isinstance(text, Fault):
        return text
    spellings = {word: word for word in kind.choices} | dict(kind.aliases)
    for spelling, word in spellings.items():
        if _key(spelling) == _key(text):
            return word

    terms = set(in_terms(" ".join(units.words(text))))
    meant = set()
    for spelling, word in spellings.items():
        needed = terms_of_name(spelling)
        if needed and needed <= terms <= needed | _BESIDE_A_CHOICE and kind is not CURRENCY:
            meant.add(word)
    if len(meant) == 1:
        return meant.pop()
    return Fault(f"unknown {name} {shown(text)}", suggest(text[:40], kind.choices))


class _NumberColumn:
    """A column of numbers. All its cells have one decimal mark, which any of them may prove."""

    def __init__(self, cells: Sequence[Cell], match: Match, kind: Number) -> None:
        self.cells = cells
        self.match = match
        self.kind = kind
        self.scale = match.scale or Fraction(1)
        self.is_scaled = self.scale != 1
        self.is_round = kind.unit in ("EUR", "EUR/MW/yr") and not self.is_scaled  # nobody writes these to three places
        self.currency = match.currency
        self.is_undecided = False

        self.numerals = [None if self._is_nothing(cell) else numeral(cell) for cell in cells]
        self.proofs: dict[str, int] = {}  # for each mark, the first cell that proves it
        self.doubts: dict[str, int] = {}  # for each mark, the first cell such as 1,234 that holds it
        for index, read in enumerate(self.numerals):
            if isinstance(read, Numeral) and read.with_point is not read.with_comma:
                mark = read.mark
                if mark:
                    self.proofs.setdefault(mark, index)
                else:
                    self.doubts.setdefault(POINT if POINT in str(cells[index]) else COMMA, index)

    def _is_nothing(self, cell: Cell) -> bool:
        """A dash is also how accounts show zero, so it is blank only where blank means zero, or is a gap in prices."""
        if not isinstance(cell, str) or cell[-1:].isdigit():
            return False
        column = self.match.column
        if cell in _DASHES:
            cannot_be_zero = not column.required and (self.kind.least or 0) > 0
            return (
                column.dash or cannot_be_zero or column.fallback == 0 or (column.blank and self.kind.unit == "EUR/MWh")
            )
        if cell.casefold() in _NO_LIMIT:
            return column.name in ("maximum_mw", "to_mw")
        return not cell or (cell.casefold() in NOTHING and not column.needs_value)

    def _has_usual_point(self, dialect: str) -> bool:
        """Between commas, and in Python, 1.234 has a decimal point. A sign after it is continental."""
        if dialect not in (",", PYTHON) or POINT not in self.doubts:
            return False
        doubtful = str(self.cells[self.doubts[POINT]])
        return not doubtful.rstrip(")").endswith("€")

    def customary_mark(self, dialect: str) -> str | None:
        """The decimal mark that custom gives to this column's doubtful cells."""
        if self._has_usual_point(dialect):
            return POINT
        separator = POINT if dialect == ";" else COMMA  # of thousands
        if not self.is_round or self.doubts.keys() != {separator}:
            return None
        if any(isinstance(read, Numeral) and "k" in read.unit for read in self.numerals):
            return None
        if separator == COMMA:
            return POINT
        # A program that writes 30000 with no separator would not give 46.150 one.
        has_bare_thousands = any(isinstance(cell, str) and _BARE.search(cell) for cell in self.cells)
        return None if has_bare_thousands else COMMA

    def values(self, dialect: str, table_marks: set[str], other_marks: set[str]) -> Values:
        """The column's values. If no cell proves its mark, the table's may, or else the other tables'."""
        guesses = []
        mark = next(iter(self.proofs), None)  # the first that is proved
        if mark is None and self.doubts:
            mark = self._inferred_mark(dialect, table_marks, other_marks)
            goes_without_saying = self._has_usual_point(dialect) and not self.is_round and COMMA not in self.doubts
            has_usual_commas = dialect == "," and mark == POINT and POINT not in self.doubts  # as Excel saves 46,150
            if mark and not goes_without_saying and not has_usual_commas:
                index = min(self.doubts.values())
                guesses.append((index, f"{shown(self.cells[index])} is read as {self._reading(index, mark)}"))

        values = [self._value(index, mark) for index in range(len(self.cells))]
        signs = []
        if self.kind.sterling:
            signs = [read.currency if isinstance(read, Numeral) else None for read in self.numerals]
        return Values(
            values=values,
            currencies=signs,
            guesses=guesses + self._defaulted(),
            has_units=any(isinstance(read, Numeral) and read.unit for read in self.numerals),
            is_undecided=self.is_undecided,
        )

    def _inferred_mark(self, dialect: str, table_marks: set[str], other_marks: set[str]) -> str | None:
        """The mark on which custom and the other columns agree, if they do."""
        if self._has_usual_point(dialect):
            hints = {POINT} | table_marks | other_marks
        else:
            hints = set(table_marks or other_marks)
            custom = self.customary_mark(dialect)
            if custom:
                hints.add(custom)
        return hints.pop() if len(hints) == 1 else None

    def _defaulted(self) -> list[tuple[int, str]]:
        """A warning for each cell such as "n/a" that is given the column's default."""
        default = self.match.column.fallback
        if default is None:
            return []
        warnings = []
        for index, (cell, read) in enumerate(zip(self.cells, self.numerals, strict=True)):
            if read is None and str(cell).casefold() in NOTHING:
                warnings.append((index, f"{shown(cell)} is read as {decimal_text(default)}"))
        return warnings

    def _reading(self, index: int, mark: str) -> str:
        read = self.numerals[index]
        assert isinstance(read, Numeral)
        return decimal_text((read.with_point if mark == POINT else read.with_comma) or 0)

    def _value(self, index: int, mark: str | None) -> Any:
        """One cell's value or fault. It runs for every distinct cell, so its steps are in line."""
        read = self.numerals[index]
        cell = self.cells[index]
        if read is None:
            return _blank(self.match.column)
        if isinstance(read, Fault):
            if cell not in _DASHES:
                return read
            cure = "write a number" if self.match.column.needs_value else "write a number, or leave the cell blank"
            return Fault("a dash could be zero, or no value", cure)

        if mark is None and read.is_ambiguous:
            small, large = sorted((read.with_point or Fraction(0), read.with_comma or Fraction(0)), key=abs)
            self.is_undecided = True
            message = f"{shown(cell)} could be {decimal_text(small)} or {decimal_text(large)}"
            return Fault(message, f"write {float(small):.4f} or {decimal_text(large)}")
        number = read.with_comma if mark == COMMA else read.with_point
        if number is None:
            other = shown(self.cells[self.proofs[mark or POINT]])
            return Fault(f"{shown(cell)} and {other} use different decimal marks", "use one mark throughout the column")

        if read.unit:
            written = tuple(units.words(read.unit))
            factor = self.kind.scale(written) if written else None
            if factor is None or (self.is_scaled and factor != self.scale):
                return self._in_other_unit(cell)
            number *= factor
        elif self.is_scaled:
            number *= self.scale

        if read.currency and "EUR" not in self.kind.unit and not (read.currency == "GBP" and self.kind.sterling):
            return Fault(f"{shown(cell)} is money, and this column is not", "check that it is in the right column")
        if (read.currency or self.currency) == "GBP" and not self.kind.sterling:
            return Fault(f"{shown(cell)} is in sterling", "convert it to euro")
        return fitted(number, self.kind, cell)

    def _in_other_unit(self, cell: Cell) -> Fault:
        if self.kind.unit:
            return Fault(f"{shown(cell)} is not a number of {self.kind.unit}", f"convert it to {self.kind.unit}")
        return Fault(f"{shown(cell)} is not a number", "give a plain number")


def fitted(number: Fraction, kind: Number, cell: Cell) -> Fraction | int | Fault:
    """A number as its kind holds it, or a fault if it is out of bounds.

    Args:
        number: The number, in the kind's unit.
        kind: The kind of its column.
        cell: As it was written, for a message.
    """
    top, bottom = number.as_integer_ratio()  # comparing fractions would take longer than reading them
    least = kind.least
    most = kind.most
    if least is not None and top * least.denominator < least.numerator * bottom:
        return Fault(f"{shown(cell)} is too low", f"the least is {decimal_text(least)} {kind.unit}".rstrip())
    if most is not None and top * most.denominator > most.numerator * bottom:
        return Fault(f"{shown(cell)} is too high", f"the most is {float(most):,.15g} {kind.unit}".rstrip())
    if isinstance(kind, Kilowatts):
        kw, rest = divmod(top * KW_PER_MW, bottom)
        if rest and kilowatts(number).denominator > 1:
            return Fault(f"{shown(cell)} is finer than a kW", "round it to three decimal places of a MW")
        return kw + 1 if 2 * rest > bottom else kw
    if isinstance(kind, Whole):
        return top if bottom == 1 else Fault(f"{shown(cell)} is not whole", "round it")
    return number


def kilowatts(mw: Fraction) -> Fraction:
    """MW in kW. What is within a millionth of a whole kW is whole: the rest is noise from a subtraction."""
    kw = mw * KW_PER_MW
    return Fraction(round(kw)) if abs(kw - round(kw)) <= _NOISE_KW else kw
