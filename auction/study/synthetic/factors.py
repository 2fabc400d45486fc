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
from auction.files.tables.columns import Choice, Text
from auction.files.tables.table import ReadTable
from auction.study.synthetic.designs import INCUMBENTS

_DESIGN_CODES = Choice(tuple(design.code for design in INCUMBENTS))


class Technology(NamedTuple):
    """A technology class, and how it is de-rated."""

    name: str
    factors: Curve  # against nameplate kW
    offers_as: str  # the code of the design whose offers it takes in a synthetic auction

    def derated_kw(self, nameplate_mw: Fraction) -> int:
        """A plant's de-rated size. One that is larger than the curve's last corner takes the last factor."""
        nameplate_kw = nameplate_mw * KW_PER_MW
        factor = self.factors.price_at(min(nameplate_kw, Fraction(self.factors.end_kw)))
        return round(nameplate_kw * factor)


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
            names[key] = name
            sections[key] = Settings(earlier | values, f"{path}, technology {name}", log)

    technologies = {}
    for key, section in sections.items():
        section.allow("factor", "names", "offers_as")
        technology = Technology(names[key], _factors(section), section.get("offers_as", _DESIGN_CODES, "OCGT"))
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


def _factors(section: Settings) -> Curve:
    """A technology's factor, which is one share for every size, or a list of corners."""
    given: Any = section.values.get("factor")
    corners = given if isinstance(given, list) else [[0, given]]
    if not corners or not all(map(_is_corner, corners)):
        section.error("factor", "factor is not a share from 0 to 1", "write 0.85, or [[0, 0.88], [500, 0.78]]")
        corners = [[0, 0]]
    in_kw = [(round(mw * KW_PER_MW), Fraction(share)) for mw, share in corners]
    return Curve(tuple(sorted(in_kw)))


def _is_corner(corner: Any) -> bool:
    """Whether this is a size in MW and a share."""
    if not isinstance(corner, list) or len(corner) != 2:
        return False
    if not all(type(number) in (int, Fraction) for number in corner):
        return False
    mw, share = corner
    return bool(mw >= 0 and 0 <= share <= 1)
