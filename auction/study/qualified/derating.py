"""De-rating nameplate MW by a user's own table. The System Operators' factors are not ours to ship."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import NamedTuple

from auction.domain.money import KW_PER_MW
from auction.domain.problems import InputError, Problem
from auction.domain.words import megawatts, number
from auction.files.cells.cell import shown
from auction.files.formats.grid import TableSource, name_key
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text
from auction.files.tables.crossed import read_long_or_crossed
from auction.files.tables.table import ReadTable
from auction.study.synthetic.factors import HOURS, Technology, read_factors

_OF_SIZES = "band bound limit nameplate installed initial"
_FIGURE = r"(\d{1,7}(?:\.\d{1,3})?)"
_BANDS = (
    re.compile(rf">?(?P<from_mw>{_FIGURE})(?:-|–|->|to)(?:<=?|≤)?(?P<to_mw>{_FIGURE})"),
    re.compile(rf"(?:<=?|≤|upto)(?P<to_mw>{_FIGURE})"),
    re.compile(rf"(?:>=?|≥|over|above)(?P<from_mw>{_FIGURE})"),
    re.compile(rf"(?P<from_mw>{_FIGURE})\+"),
    re.compile("all|any|n/a"),
)
DERATING = TableSpec(
    "derating",
    (
        ColumnSpec("technology", Text(), aliases=("technology class",), last_resorts=("type",)),
        ColumnSpec(
            "from_mw",
            Number("MW", least=0),
            default=Fraction(0),
            aliases=("min", "minimum", "above", "over"),
            stand_ins=("lower",),
            qualifiers=_OF_SIZES,
        ),
        ColumnSpec(
            "to_mw",
            Number("MW", least=0),
            default=None,
            aliases=("up to", "max", "maximum"),
            dash=True,
            stand_ins=("upper",),
            qualifiers=_OF_SIZES,
        ),
        ColumnSpec(
            "size_band",
            Text(measure="mw"),
            default=None,
            stand_ins=("size", "capacity", "size range"),
            qualifiers=_OF_SIZES,
            hints=(),
        ),
        replace(HOURS, dash=True, qualifiers="battery minimum"),
        ColumnSpec(
            "factor",
            Number(least=0, most=1),
            aliases=("derating factor", "de-rating factor", "derating"),
            qualifiers="marginal",
        ),
    ),
    most_rows=100_000,
)


class _SizeBand(NamedTuple):
    """One row of a de-rating table."""

    from_mw: Fraction
    to_mw: Fraction | None
    hours: Fraction | None  # of storage, at least
    factor: Fraction

    def covers(self, nameplate_mw: Fraction, hours: Fraction | None) -> bool:
        if nameplate_mw < self.from_mw or (self.to_mw and nameplate_mw > self.to_mw):
            return False
        if self.hours is None:
            return True
        return hours is not None and self.hours <= hours

    def precedence(self) -> tuple[Fraction | float, ...]:
        """Least for the band that prevails: the longest storage, then the lowest top, then the highest bottom."""
        hours = self.hours or 0
        top = inf if self.to_mw is None else self.to_mw
        return (-hours, top, -self.from_mw)


class Derating:
    """A table with size bands and hours of storage, or a TOML file of the form that plant lists take."""

    def __init__(self, path: TableSource, log: ProblemLog) -> None:
        self._technologies: dict[str, Technology] = {}
        self._bands: dict[str, list[_SizeBand]] = {}
        if isinstance(path, Path) and path.suffix.lower() == ".toml":
            self._technologies = read_factors([path], log).technologies
        if not self._technologies:
            self._bands = _read_bands(path, log)

    def depends_on_hours(self, technology: str) -> bool:
        """Whether this technology's factor depends on its hours of storage."""
        key = name_key(technology)
        if key in self._technologies:
            return bool(self._technologies[key].by_hours)
        return any(band.hours is not None for band in self._bands.get(key, ()))

    def kw(self, technology: str, nameplate_mw: Fraction, hours: Fraction | None) -> int:
        """A unit's de-rated kW. Raises an `InputError` if no factor covers it.

        Args:
            technology: its class.
            nameplate_mw: its size. One on the edge of two bands is in the lower.
            hours: of storage, if it has any. They take the longest row that they reach.
        """
        key = name_key(technology)
        if key in self._technologies:
            return self._technologies[key].derated_kw(nameplate_mw, hours)

        bands = [band for band in self._bands.get(key, ()) if band.covers(nameplate_mw, hours)]
        if not bands:
            storage = "no hours of storage" if hours is None else f"{number(hours)} hours of storage"
            message = f"no de-rating factor for '{technology}' at {megawatts(nameplate_mw)}, with {storage}"
            raise InputError(Problem(message, "add a row to the de-rating table, or give the unit's de-rated MW"))
        band = min(bands, key=_SizeBand.precedence)
        return round(nameplate_mw * band.factor * KW_PER_MW)


def _split_size_bands(table: ReadTable) -> None:
    """Give each row the two ends of its band, such as 0-100, <100 or 200+. A technology's only row needs none."""
    for index, band in enumerate(table["size_band"]):
        text = re.sub(r"\s|mw", "", (band or "any").casefold())
        ends = next(filter(None, (form.fullmatch(text) for form in _BANDS)), None)
        if ends:
            for column, figure in ends.groupdict().items():
                table[column][index] = Fraction(figure)
        elif table["technology"].count(table["technology"][index]) > 1:
            table.error(index, "size_band", f"{shown(band)} is not a band of MW", "write it as 0-100, or 200+")


def _read_bands(path: TableSource, log: ProblemLog) -> dict[str, list[_SizeBand]]:
    """The rows of a de-rating table, by the `name_key` of their technology."""
    table = read_long_or_crossed(path, DERATING, "technology", "factor", log)
    if table.has("size_band") and not (table.has("from_mw") or table.has("to_mw")):
        _split_size_bands(table)
    log.raise_errors()

    bands: dict[str, list[_SizeBand]] = {}
    first_factors: dict[tuple[object, ...], Fraction] = {}
    for index, row in enumerate(table.records()):
        technology = name_key(row["technology"])
        band = _SizeBand(from_mw=row["from_mw"], to_mw=row["to_mw"], hours=row["hours"], factor=row["factor"])
        first_factor = first_factors.setdefault((technology, band.from_mw, band.to_mw, band.hours), band.factor)
        if band.factor != first_factor:
            table.error(index, "factor", "an earlier row gives this band another factor", "delete one")
        bands.setdefault(technology, []).append(band)
    log.raise_errors()
    return bands
