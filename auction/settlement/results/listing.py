"""A table of a result, and the columns that rules share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import IRISH_TIME

if TYPE_CHECKING:
    from pandas import DataFrame

START, END = Column("start", "Start", Measure.TIME), Column("end", "End", Measure.TIME)
UNIT, PARTICIPANT = Column("unit", "Unit"), Column("participant", "Participant")
PERIOD = Column("period", "Period")
DAY, WEEK = Column("day", "Day", Measure.DAY), Column("billing_period", "Billing Period")
MONTH, YEAR = Column("month", "Month"), Column("capacity_year", "Capacity Year")
HALF_HOURS = Column("half_hours", "Half-hours", Measure.COUNT)
IMBALANCE_PRICE = Column("imbalance_price", "Imbalance price", Measure.ENERGY_PRICE)


class Listing(NamedTuple):
    title: str
    columns: Sequence[Column]
    records: Iterable[tuple[Any, ...]]  # of JSON values; often a generator, since few callers want every table
    essential: Sequence[str] = ()  # the columns that a narrow terminal keeps. With none, the table is workings
    notable: Callable[[Rows], Rows] = list  # of many rows, those to see first
    caption: str = ""
    chart: str = ""  # the name of a chart
    charted: Sequence[str] = ()  # the amounts that it draws against the first column
    hidden: Sequence[str] = ()  # columns that only the files hold
    stacked: bool = False  # a comparison shows it too, with the rows of every version
    stated: bool = True  # a statement may hold its figures
    bulk: int = 0  # the number of rows, in a table that may have millions

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def rows(self) -> Rows:
        names = self.names
        return [dict(zip(names, record, strict=True)) for record in self.records]

    def frame(self) -> DataFrame:
        import pandas as pd

        frame = pd.DataFrame(list(self.records), columns=self.names)
        for name in (column.name for column in self.columns if column.measure is Measure.TIME):
            frame[name] = pd.to_datetime(frame[name], utc=True, format="ISO8601").dt.tz_convert(IRISH_TIME.key)
        return frame


def amount(name: str, heading: str, meaning: str = "") -> Column:
    """Euro that add up down the column."""
    return Column(name, heading, Measure.MONEY, meaning, summed=True)


def line_column(columns: Iterable[Column]) -> Column:
    """A column whose cells name these."""
    return Column("line", "Line", words={column.name: column.heading for column in columns})


def largest(name: str) -> Callable[[Rows], Rows]:
    return lambda rows: sorted(rows, key=lambda row: -abs(row[name]))
