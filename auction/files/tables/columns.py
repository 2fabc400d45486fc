"""How a table is declared: its columns, and the kind of value in each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Any, Final, TypeAlias

from auction.files import limits
from auction.files.cells import units


@dataclass(frozen=True)
class Text:
    """A column of names, read as `str`."""

    longest: int = limits.TEXT
    dates: bool = False  # a workbook's date is read too, as ISO 8601 text
    usual: tuple[str, ...] = ()  # words by which its cells may be known
    measure: str = ""  # of any figures in the text, which its heading may give: "mw" for a band such as 0-100


@dataclass(frozen=True)
class Choice:
    """A column of a few words, in any case. Each is read as its spelling in `choices`."""

    choices: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class YesNo:
    """A column of yes and no, read as `bool`."""


@dataclass(frozen=True)
class Number:
    """A column of numbers, each read as an exact `Fraction` of `unit`.

    The unit is MW, MWh, EUR, EUR/MWh, EUR/MW/yr, years, or "" for none.
    """

    unit: str = ""
    _: KW_ONLY
    least: int | Fraction | None = None
    most: int | Fraction | None = None
    sterling: bool = False  # may be in sterling: the caller asks the table's `sterling`, and converts
    dash_is_zero: bool = False  # as in accounts
    half_hourly: bool = False  # the energy of a half-hour, which may be given as its mean power

    def scale(self, written: tuple[str, ...]) -> Fraction | None:
        """What turns figures in the written units into this column's. None if they do not fit."""
        factor = units.scale(written, self.unit)
        if factor is not None or not self.half_hourly:
            return factor
        to_mw = units.scale(written, "MW")
        return None if to_mw is None else to_mw / 2


@dataclass(frozen=True)
class Whole(Number):
    """A column of whole numbers, read as `int`."""


@dataclass(frozen=True)
class Kilowatts(Number):
    """A column that is written in MW, as its bounds are, and read as whole kW."""

    unit: str = "MW"
    _: KW_ONLY
    least: int | Fraction | None = 0
    most: int | Fraction | None = limits.TOTAL_MW


@dataclass(frozen=True)
class Time:
    """A column of times, read as `datetime` in UTC. They are Irish time, unless the table says otherwise."""


@dataclass(frozen=True)
class Day:
    """A column of days, read as `date`."""


Kind: TypeAlias = Text | Choice | YesNo | Number | Time | Day

CURRENCY = Choice(
    ("EUR", "GBP"),
    dict.fromkeys(("€", "euro", "euros"), "EUR") | dict.fromkeys(("£", "sterling", "stg", "pounds"), "GBP"),
)
QUANTITIES = ("mw", "cumulative_mw")  # the two columns in which offers may give their MW
REQUIRED: Final = ...  # in place of a default


@dataclass(frozen=True)
class ColumnSpec:
    """The declaration of one column: our name for it, its kind, and the other headings that name it."""

    name: str
    kind: Kind
    _: KW_ONLY
    default: Any = REQUIRED  # for a blank cell, or an absent column
    blank: bool = False  # though the column is required, a cell may be blank: None
    dash: bool = False  # among numbers, a dash is a blank
    aliases: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()  # headings that are taken only where nothing else names it
    last_resorts: tuple[str, ...] = ()  # and those that give way even to a heading that names it in other words
    qualifiers: str = ""  # words that leave its meaning as it is, besides those of its names and its kind
    may_be_reworded: bool = True  # if not, only its names, as they are spelt, name it
    is_expected: bool = False  # though it has a default, a table seldom does without it
    # How words begin that suggest it; a space ends a word. While it is absent, an unread heading with one is an error.
    # By default, the words of a number's name. With none, a heading that is like it is only a column that is not read.
    hints: tuple[str, ...] | None = None
    note: str = ""  # help for a workbook's heading

    @property
    def required(self) -> bool:
        """Whether the table must have this column."""
        return self.default is REQUIRED

    @property
    def needs_value(self) -> bool:
        """Whether every row must have a value in it."""
        return self.required and not self.blank

    @property
    def is_money(self) -> bool:
        """Whether it holds amounts or prices."""
        return isinstance(self.kind, Number) and self.kind.unit.startswith("EUR")

    @property
    def opens_period(self) -> bool:
        """Whether each of its times is the start of a period."""
        return isinstance(self.kind, Time) and self.name == "start"

    @property
    def fallback(self) -> Any:
        """The value of a blank cell: the default, or None if there is none."""
        return None if self.required else self.default


@dataclass(frozen=True, eq=False)
class TableSpec:
    """The declaration of one table: its name and its columns."""

    name: str  # of its file or sheet
    columns: tuple[ColumnSpec, ...]
    _: KW_ONLY
    series: tuple[str, ...] = ()  # the columns that tell one time series from another
    aliases: tuple[str, ...] = ()
    about: str = ""  # words that any of its headings may have, as those of offers may have "bid"
    most_rows: int | None = None
    may_be_wide: bool = False  # a row may hold several numbered pairs: P1, Q1, P2, Q2
    states_model: bool = False  # every column but a note must be understood

    @property
    def time_column(self) -> ColumnSpec | None:
        """The column of times, if the table has one."""
        return next((column for column in self.columns if isinstance(column.kind, Time)), None)
