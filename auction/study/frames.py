"""A result's tables as DataFrames, for notebooks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auction.domain.reportable import Reportable

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(table: str, doc: str) -> property:
    """A property that gives one of `tables()`."""

    def get(result: Reportable) -> DataFrame:
        from pandas import DataFrame

        return DataFrame(result.tables()[table])

    return property(get, doc=doc)
