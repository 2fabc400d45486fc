"""How a table is declared: its columns, and the kind of value in each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Any, Final, TypeAlias

from auction.files import limits


@dataclass(frozen=True)
class Text:
    """A name, read as `str`."""

    longest: int = limits.TEXT
    dates: bool = False  # a workbook's date is read too, as ISO 8601 text


@dataclass(frozen=True)
class Choice:
    """One of a few words, in any case, read as its spelling here."""

    choices: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class YesNo:
    """Read as `bool`."""


@dataclass(frozen=True)
class Number:
    """Read as an exact `Fraction` of `unit`: MW, MWh, EUR, EUR/MWh, EUR/MW/yr, years, or "" for none."""

    unit: str = ""
    _: KW_ONLY
    least: int | Fraction | None = None
    most: int | Fraction | None = None
    sterling: bool = False  # may be in sterling: the caller asks the table's `sterling`, and converts


@dataclass(frozen=True)
class Whole(Number):
    """Read as `int`."""


@dataclass(frozen=True)
class Kilowatts(Number):
    """Written in MW, as are its bounds, and read as a whole number of kW."""

    unit: str = "MW"
    _: KW_ONLY
    least: int | Fraction | None = 0
    most: int | Fraction | None = limits.TOTAL_MW


@dataclass(frozen=True)
class Time:
    """Read as a `datetime` in UTC. Irish time, unless the table says otherwise. One called `start` opens a period."""


@dataclass(frozen=True)
class Day:
    """Read as a `date`."""


Kind: TypeAlias = Text | Choice | YesNo | Number | Time | Day

CURRENCY = Choice(
    ("EUR", "GBP"),
    dict.fromkeys(("€", "euro", "euros"), "EUR") | dict.fromkeys(("£", "sterling", "stg", "pounds"), "GBP"),
)
REQUIRED: Final = ...  # in place of a default


@dataclass(frozen=True)
class ColumnSpec:
    name: str
    kind: Kind
    _: KW_ONLY
    default: Any = REQUIRED  # for a blank cell, or an absent column
    blank: bool = False  # though the column is required, a cell may be blank: None
    aliases: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()  # headings that are taken only where nothing else names it
    # How words begin that suggest it; a space ends a word. While it is absent, an unread heading with one is an error.
    # By default, the words of a number's name. With none, a heading that is like it is only a column that is not read.
    hints: tuple[str, ...] | None = None
    note: str = ""  # help for a workbook's heading

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def needs_value(self) -> bool:
        return self.required and not self.blank

    @property
    def is_money(self) -> bool:
        return isinstance(self.kind, Number) and self.kind.unit.startswith("EUR")

    @property
    def opens_period(self) -> bool:
        return isinstance(self.kind, Time) and self.name == "start"

    @property
    def fallback(self) -> Any:
        return None if self.required else self.default


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str  # of its file or sheet
    columns: tuple[ColumnSpec, ...]
    _: KW_ONLY
    series: tuple[str, ...] = ()  # the columns that tell one time series from another
    aliases: tuple[str, ...] = ()
    most_rows: int | None = None
    may_be_wide: bool = False  # a row may hold several numbered pairs: P1, Q1, P2, Q2
