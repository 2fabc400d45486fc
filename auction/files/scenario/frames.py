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
from auction.files.tables.columns import Number, Whole, YesNo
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
    """The tables that stay are read again as they were typed, so a new exchange rate or cap applies to them."""
    kept = settings_of(scenario) if scenario else {}
    given = Settings(kept | dict(settings), None, ProblemLog())
    given.check_format()
    if scenario is None:
        for name, table in (("offers", offers), ("demand", demand)):
            if table is None:
                given.error(None, f"no {name}", "give a DataFrame")
        return build(offers, demand, constraints, given)
    new = {"offers": offers, "demand": demand, "constraints": constraints}
    tables = [as_grid(scenario, name) if table is None else table for name, table in new.items()]
    with as_written():
        found = build(tables[0], tables[1], tables[2], given)
    earlier = {read.table: read for read in scenario.tables_read}
    reads = [earlier.get(read.table) if new[read.table] is None else read for read in found.tables_read]
    return replace(found, tables_read=tuple(filter(None, reads)))


def as_grid(scenario: Scenario, table: str) -> Grid:
    """One of a scenario's tables, as `replaced` takes it."""
    columns = columns_of(scenario, table)
    rows = zip(*(map(python_cell, values) for values in columns.values()), strict=True)
    return Grid(frame_label(TABLES[table]), [list(columns), *rows], PYTHON, is_ours=True)


def to_frame(scenario: Scenario, table: str) -> DataFrame:
    from pandas import DataFrame, Series

    kinds = {column.name: column.kind for column in TABLES[table].columns}
    series = {}
    for name, values in columns_of(scenario, table).items():
        kind = kinds[name]
        if isinstance(kind, Number) and not isinstance(kind, Whole):
            # Floats hold all that a file can. A price worked out in code, such as a third, stays a fraction.
            dtype = "float64" if all(map(_is_float, values)) else "object"
        else:
            dtype = "int64" if isinstance(kind, Whole) else "bool" if isinstance(kind, YesNo) else "str"
        series[name] = Series(values, dtype=dtype)
    return DataFrame(series)


def _is_float(number: Fraction | None) -> bool:
    return number is None or getattr(numeral(float(number)), "with_point", None) == number
