"""De-rating nameplate MW by a user's own table. The System Operators' factors are not ours to ship."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.money import KW_PER_MW
from auction.domain.problems import InputError, Problem
from auction.domain.words import megawatts, number
from auction.files.formats.grid import name_key
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text
from auction.files.tables.table import read_table
from auction.study.synthetic.plants import read_factors

HOURS = ColumnSpec(
    "hours",
    Number("hours", least=0, most=10_000),
    default=None,
    aliases=("storage", "storage hours", "hours of storage", "storage duration", "maximum on time"),
)
DERATING = TableSpec(
    "derating",
    (
        ColumnSpec("technology", Text(), aliases=("technology class",)),
        ColumnSpec("from_mw", Number("MW", least=0), default=Fraction(0), aliases=("min", "minimum", "above", "over")),
        ColumnSpec("to_mw", Number("MW", least=0), default=None, aliases=("up to", "max", "maximum")),
        HOURS,
        ColumnSpec("factor", Number(least=0, most=1), aliases=("derating factor", "de-rating factor", "derating")),
    ),
    most_rows=100_000,
)


class Derating:
    """A table with size bands and hours of storage, or a TOML file of the form that plant lists take."""

    def __init__(self, path: Path, log: ProblemLog) -> None:
        self._curves = read_factors([path], log)[0] if path.suffix.lower() == ".toml" else {}
        self._bands: dict[str, list[dict[str, Any]]] = defaultdict(list)
        if not self._curves:
            table = read_table(path, DERATING, log)
            seen: dict[tuple[object, ...], Fraction] = {}
            for index, row in enumerate(table.records() if table.ok else ()):
                key = name_key(row["technology"]), row["from_mw"], row["to_mw"], row["hours"]
                if seen.setdefault(key, row["factor"]) != row["factor"]:
                    table.error(index, "factor", "an earlier row gives this band another factor", "delete one")
                self._bands[key[0]].append(row)
            log.raise_errors()

    def kw(self, technology: str, nameplate_mw: Fraction, hours: Fraction | None) -> int:
        """A size on the edge of two bands is in the lower. Hours take the longest row that they reach."""
        if curve := self._curves.get(name_key(technology)):
            return curve.derated_kw(nameplate_mw)
        rows = [
            row
            for row in self._bands.get(name_key(technology), ())
            if row["from_mw"] <= nameplate_mw <= (row["to_mw"] or nameplate_mw)
            and (row["hours"] is None or (hours is not None and row["hours"] <= hours))
        ]
        if not rows:
            storage = "no hours of storage" if hours is None else f"{number(hours)} hours of storage"
            message = f"no de-rating factor for '{technology}' at {megawatts(nameplate_mw)}, with {storage}"
            raise InputError(Problem(message, "add a row to the de-rating table, or give the unit's de-rated MW"))
        best = min(rows, key=lambda row: (-(row["hours"] or 0), row["to_mw"] is None, row["to_mw"], -row["from_mw"]))
        factor: Fraction = best["factor"]
        return round(nameplate_mw * factor * KW_PER_MW)
