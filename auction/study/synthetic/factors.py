"""De-rating factors by technology and size, as a TOML file such as `models/derating.toml` gives them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.files.formats.grid import name_key
from auction.files.formats.settings import Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Choice, ColumnSpec, Number, Text
from auction.files.tables.table import ReadTable
from auction.study.synthetic.designs import INCUMBENTS

_DESIGN_CODES = Choice(tuple(design.code for design in INCUMBENTS))
_CORNER_SCALE = 1000  # a curve's corners are whole: in kW, or in thousandths of an hour

HOURS = ColumnSpec(
    "hours",
    Number("hours", least=0, most=10_000),
    default=None,
    aliases=("storage", "storage hours", "hours of storage", "storage duration", "maximum on time"),
)


class Technology(NamedTuple):
    """A technology class, and how it is de-rated."""

    name: str
    factors: Curve  # against nameplate kW
    offers_as: str  # the code of the design whose offers it takes in a synthetic auction
    by_hours: Curve | None = None  # factors against hours of storage

    def derated_kw(self, nameplate_mw: Fraction, hours: Fraction | None = None) -> int:
        """The de-rated size of a plant of this `nameplate_mw`, with any `hours` of storage."""
        if hours is not None and self.by_hours is not None:
            factor = _factor_at(self.by_hours, hours)
        else:
            factor = _factor_at(self.factors, nameplate_mw)
        return round(nameplate_mw * KW_PER_MW * factor)


def _factor_at(factors: Curve, figure: Fraction) -> Fraction:
    """Beyond the last corner, the last factor holds."""
    return factors.price_at(min(figure * _CORNER_SCALE, Fraction(factors.end_kw)))


class DeratingFactors(NamedTuple):
    """What some files of factors say together."""

    technologies: dict[str, Technology]  # by the `name_key` of each of their spellings
    capacity_year: str  # that the factors are for


def read_factors(paths: Sequence[Path], log: ProblemLog) -> DeratingFactors:
    """Read files of factors, and raise the log's errors. A later file's settings prevail over an earlier one's."""
    names: dict[str, str] = {}
    sections: dict[str, Settings] = {}
    capacity_year = ""
    for path in paths:
        settings = read_toml(path, log)
        settings.allow("capacity_year", "source", "technology")
        capacity_year = _capacity_year(settings, capacity_year)
        for name, values in _sections(settings).items():
            key = name_key(name)
            earlier = sections.pop(key).values if key in sections else {}  # moved last, so that its spellings prevail
            if "factor" in values:
                earlier.pop("by_hours", None)
            names[key] = name
            sections[key] = Settings(earlier | values, f"{path}, technology {name}", log)

    technologies = {}
    for key, section in sections.items():
        section.allow("factor", "by_hours", "names", "offers_as")
        technology = Technology(
            name=names[key],
            factors=_factors(section, "factor"),
            offers_as=section.get("offers_as", _DESIGN_CODES, "OCGT"),
            by_hours=_factors(section, "by_hours") if "by_hours" in section.values else None,
        )
        for spelling in (technology.name, *_other_names(section)):
            technologies[name_key(str(spelling))] = technology
    log.raise_errors()
    return DeratingFactors(technologies, capacity_year)


def says_derated(table: ReadTable, column: str) -> bool:
    """Whether the user's heading for a column says that its MW are de-rated already."""
    if table.header is None or column not in table.header.matches:
        return False
    heading = table.header.matches[column].heading.text
    return re.search("de[-_ ]?rated", heading, re.IGNORECASE) is not None


def _capacity_year(settings: Settings, default: str) -> str:
    capacity_year: str = settings.get("capacity_year", Text(), default)
    first_year = capacity_year[:4]
    if capacity_year and not (first_year.isascii() and first_year.isdigit()):
        settings.error("capacity_year", "this does not start with a year", 'write capacity_year = "2027/28"')
    return capacity_year


def _sections(settings: Settings) -> dict[str, dict[str, Any]]:
    """The file's table for each technology, by name."""
    sections = settings.values.get("technology", {})
    if isinstance(sections, dict) and all(isinstance(section, dict) for section in sections.values()):
        return sections
    settings.error("technology", "this is not a table for each technology", 'start each with [technology."Wind"]')
    return {}


def _other_names(section: Settings) -> list[Any]:
    names = section.values.get("names", [])
    return names if isinstance(names, list) else [names]


def _factors(section: Settings, key: str) -> Curve:
    """A technology's factors under one key: one share for all, or a list of corners."""
    given: Any = section.values.get(key)
    corners = given if isinstance(given, list) else [[0, given]]
    if not corners or not all(map(_is_corner, corners)):
        section.error(key, f"{key} is not a share from 0 to 1", "write 0.85, or [[0, 0.88], [500, 0.78]]")
        corners = [[0, 0]]
    scaled = [(round(figure * _CORNER_SCALE), Fraction(share)) for figure, share in corners]
    return Curve(tuple(sorted(scaled)))


def _is_corner(corner: Any) -> bool:
    """Whether this is a size or a number of hours, and a share."""
    if not isinstance(corner, list) or len(corner) != 2:
        return False
    if not all(type(number) in (int, Fraction) for number in corner):
        return False
    mw, share = corner
    return bool(mw >= 0 and 0 <= share <= 1)
