"""How a settlement's tables are made, and the columns that rules share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.series.periods import IRISH_TIME
from auction.domain.table import LazyRows, Record, Table

if TYPE_CHECKING:
    from pandas import DataFrame

START = Column("start", "Start", Measure.TIME)
END = Column("end", "End", Measure.TIME)
UNIT = Column("unit", "Unit")
PARTICIPANT = Column("participant", "Participant")
PERIOD = Column("period", "Period")
DAY = Column("day", "Day", Measure.DAY)
WEEK = Column("billing_period", "Billing Period")
MONTH = Column("month", "Month")
YEAR = Column("capacity_year", "Capacity Year")
HALF_HOURS = Column("half_hours", "Half-hours", Measure.COUNT)
IMBALANCE_PRICE = Column("imbalance_price", "Imbalance price", Measure.ENERGY_PRICE)


def lazy_table(
    title: str,
    columns: Sequence[Column],
    records: Iterable[Record],
    essential: Sequence[str] = (),
    notable: Callable[[Rows], Rows] = list,
    *,
    caption: str = "",
    hidden: Sequence[str] = (),
) -> Table:
    """A table whose rows are worked out when they are first read. The result that holds it gives it its name.

    Args:
        title: its title in a report.
        columns: one for each value of a record.
        records: tuples of JSON values. A generator is best, since few callers want every table.
        essential: the columns that a narrow terminal keeps. With none, the table is workings, and is folded away.
        notable: picks, of many rows, those to see first.
        caption: a sentence or two under the title.
        hidden: the columns that only the files hold.
    """
    names = [column.name for column in columns]
    return Table(
        name="",
        title=title,
        rows=LazyRows(names, lambda: records),
        columns=columns,
        caption=caption,
        shown=[name for name in names if name not in hidden],
        spare=[name for name in reversed(names) if name not in essential],
        folded=not essential,
        to_the_cent=True,
        notable=notable,
    )


def bulk_table(title: str, columns: Sequence[Column], make_records: Callable[[], Iterable[Record]], size: int) -> Table:
    """A table of workings that may have millions of rows, and so never keeps them.

    Args:
        title: its title in a report.
        columns: one for each value of a record.
        make_records: works out the records, afresh at each call.
        size: the number of records.
    """
    names = [column.name for column in columns]
    rows = LazyRows(names, make_records, bulk=size)
    return Table(name="", title=title, rows=rows, columns=columns, folded=True, to_the_cent=True)


def as_frame(table: Table) -> DataFrame:
    """A table as a DataFrame, with its times in Irish time."""
    import pandas as pd

    frame = pd.DataFrame(list(table.records()), columns=table.names)
    for column in table.columns:
        if column.measure is Measure.TIME:
            moments = pd.to_datetime(frame[column.name], utc=True, format="ISO8601")
            frame[column.name] = moments.dt.tz_convert(IRISH_TIME.key)
    return frame


def amount(name: str, heading: str, meaning: str = "") -> Column:
    """A column of euro that add up.

    Args:
        name: its key in JSON, CSV files and DataFrames.
        heading: what a reader sees, without the unit.
        meaning: a sentence, where the heading is not enough.
    """
    return Column(name, heading, Measure.MONEY, meaning=meaning, summed=True)


def line_column(columns: Iterable[Column]) -> Column:
    """A column in which each cell is the name of one of these columns."""
    return Column("line", "Line", words={column.name: column.heading for column in columns})


def largest(name: str) -> Callable[[Rows], Rows]:
    """A table's `notable` that puts first the rows with the largest figure, of either sign, in this column."""
    return lambda rows: sorted(rows, key=lambda row: -abs(row[name]))
