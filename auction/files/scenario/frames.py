"""Scenarios to and from pandas DataFrames, by the same rules as files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from auction.domain.scenario import Scenario
from auction.files.cells.numbers import numeral
from auction.files.cells.values import PYTHON
from auction.files.formats.grid import Grid, TableSource, frame_label, python_cell
from auction.files.formats.settings import Settings
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import build
from auction.files.scenario.tables import TABLES, columns_of, settings_of
from auction.files.tables.columns import Kind, Number, Whole, YesNo
from auction.files.tables.renaming import as_written

if TYPE_CHECKING:
    from pandas import DataFrame


def replaced(
    scenario: Scenario | None,
    offers: TableSource | None,
    demand: TableSource | None,
    constraints: TableSource | None,
    settings: Mapping[str, Any],
) -> Scenario:
    """A scenario with some of its tables or settings replaced.

    The tables that stay are read again as they were typed, so a new exchange rate or cap applies to them.

    Args:
        scenario: the one to start from. With None, `offers` and `demand` must be given.
        offers: a new table, or None to keep the scenario's.
        demand: likewise.
        constraints: likewise.
        settings: those that change.
    """
    kept_settings = settings_of(scenario) if scenario else {}
    all_settings = Settings(kept_settings | dict(settings), None, ProblemLog())
    all_settings.check_format()
    if scenario is None:
        if offers is None:
            all_settings.error(None, "no offers", "give a DataFrame")
        if demand is None:
            all_settings.error(None, "no demand", "give a DataFrame")
        return build(offers, demand, constraints, all_settings)

    given = {"offers": offers, "demand": demand, "constraints": constraints}
    tables = {name: as_grid(scenario, name) if table is None else table for name, table in given.items()}
    with as_written():
        rebuilt = build(tables["offers"], tables["demand"], tables["constraints"], all_settings)

    # A table that stays keeps the record of how the user's own file was read.
    earlier_reads = {read.table: read for read in scenario.tables_read}
    reads = []
    for read in rebuilt.tables_read:
        if given[read.table] is not None:
            reads.append(read)
        elif read.table in earlier_reads:
            reads.append(earlier_reads[read.table])
    return replace(rebuilt, tables_read=tuple(reads))


def as_grid(scenario: Scenario, table: str) -> Grid:
    """One of a scenario's tables, as `replaced` takes it."""
    columns = columns_of(scenario, table)
    cells = [map(python_cell, values) for values in columns.values()]
    rows = zip(*cells, strict=True)
    return Grid(frame_label(TABLES[table]), [list(columns), *rows], PYTHON, is_ours=True)


def to_frame(scenario: Scenario, table: str) -> DataFrame:
    """One of a scenario's tables, as a DataFrame that reads back the same."""
    from pandas import DataFrame, Series

    kinds = {column.name: column.kind for column in TABLES[table].columns}
    series = {}
    for name, values in columns_of(scenario, table).items():
        series[name] = Series(values, dtype=_dtype(kinds[name], values))
    return DataFrame(series)


def _dtype(kind: Kind, values: list[Any]) -> str:
    if isinstance(kind, Whole):
        return "int64"
    if isinstance(kind, Number):
        # Floats hold all that a file can. A price worked out in code, such as a third, stays a fraction.
        return "float64" if all(map(_survives_as_float, values)) else "object"
    if isinstance(kind, YesNo):
        return "bool"
    return "str"


def _survives_as_float(number: Fraction | None) -> bool:
    """Whether the nearest float would be read back as exactly this number."""
    if number is None:
        return True
    read_back = numeral(float(number))
    return getattr(read_back, "with_point", None) == number
