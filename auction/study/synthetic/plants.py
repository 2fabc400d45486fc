"""A synthetic auction around a real fleet. Sizes, technologies and zones are the list's; every offer is invented.

The list's names are never read, so that no invented offer is put in the mouth of a real station.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auction.domain.areas import Area
from auction.domain.curve import Curve
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.domain.words import count
from auction.files import limits
from auction.files.bundled import bundled
from auction.files.formats.grid import name_key
from auction.files.formats.settings import Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import Choice, ColumnSpec, Number, TableSpec, Text, Whole
from auction.files.tables.table import ReadTable, read_table
from auction.study.cases import Source
from auction.study.draws.dice import Dice
from auction.study.synthetic.fleet import (
    DUBLIN,
    ENTRANTS,
    INCUMBENTS,
    IRELAND,
    ISLAND,
    NORTH,
    REST,
    auction_of,
    offer,
    participant,
)

PLANTS = TableSpec(
    "plants",
    (
        ColumnSpec("mw", Number("MW", least=0, most=limits.MW), aliases=("nameplate_mw", "capacity", "nameplate")),
        ColumnSpec("technology", Text(), blank=True),
        ColumnSpec("zone", Text(), aliases=("country", "area", "jurisdiction")),
        ColumnSpec("fuel", Text(), default=None, aliases=("fueltype",)),
        ColumnSpec("year_out", Whole(), default=None, aliases=("closed", "dateout")),
    ),
    most_rows=limits.PAIRS // 10,
)
_DESIGNS = {design.code: design for design in INCUMBENTS}
_ZONES = {
    name_key(spelling): area
    for area, spellings in {
        REST: ("IE", "ROI", "Republic of Ireland", IRELAND, REST),
        DUBLIN: ("Dublin", DUBLIN),
        NORTH: ("NI", NORTH),
    }.items()
    for spelling in spellings
}
_FLEET_KW = 6_000_000  # the de-rated fleet for which `ENTRANTS` are counted


class _Technology(NamedTuple):
    name: str
    factors: Curve  # against nameplate kW
    offers_as: str

    def derated_kw(self, nameplate_mw: Fraction) -> int:
        kw = nameplate_mw * KW_PER_MW
        return round(kw * self.factors.price_at(min(kw, Fraction(self.factors.end_kw))))


def from_plants(path: Source, seed: int, *, derating: Source | None = None) -> Scenario:
    """The list's plants as existing units, with invented entrants, demand and requirements."""
    found, dice = ProblemLog(), Dice("plants", seed)
    own = [] if derating is None else [Path(derating)]
    technologies, capacity_year = read_factors([bundled("models") / "derating.toml", *own], found)
    table = read_table(path, PLANTS, found)
    fleet = _fleet(table, technologies, int(capacity_year[:4]))
    if table.ok and not found.errors and not fleet:
        table.error(None, None, "no plant is left to make an offer", "list one that is open and above 0 MW")
    if len({zone for _, zone, _ in fleet}) > limits.AREAS:
        table.error(None, "zone", f"there are more than {limits.AREAS:,} zones", "merge some")
    found.raise_errors()

    areas = _areas({zone for _, zone, _ in fleet})
    homes = [area.name for area in areas if all(other.parent != area.name for other in areas)]
    numbers: Counter[str] = Counter()
    offers: list[Pair] = []
    for technology, zone, kw in sorted(fleet, key=lambda plant: (plant[0].name, plant[1], -plant[2])):
        numbers[code := technology.offers_as] += 1
        unit = Unit(f"{code}-{numbers[code]:02}", zone if zone in homes else IRELAND, "EUR", participant(dice))
        offers += offer(dice, _DESIGNS[code], replace(unit, technology=technology.name), kw)
    share = sum(kw for _, _, kw in fleet) / _FLEET_KW
    for design in ENTRANTS:
        for number in range(1, max(1, min(round(design.units * share), 500)) + 1):
            unit = Unit(f"{design.code}-{number:02}", dice.pick(homes), "EUR", participant(dice), design.technology)
            offers += offer(dice, design, unit, round(dice.between(*design.mw) * KW_PER_MW))
    description = (
        "Every offer, participant and requirement is synthetic. The sizes, technologies and zones of existing units "
        f"come from a plant list, de-rated {'in the list' if says_derated(table, 'mw') else f'for {capacity_year}'}."
    )
    scenario = auction_of(dice, offers, areas, "t4", f"synthetic-plants-{seed}", description)
    return replace(scenario, capacity_year=capacity_year, warnings=tuple(found.warnings))


def says_derated(table: ReadTable, column: str) -> bool:
    match = table.header.matches.get(column) if table.header else None
    return bool(match and re.search("de[-_ ]?rated", match.heading.text, re.IGNORECASE))


def _fleet(table: ReadTable, technologies: dict[str, _Technology], year: int) -> list[tuple[_Technology, str, int]]:
    fleet, closed, tiny, is_derated = [], 0, 0, says_derated(table, "mw")
    zones = dict(_ZONES)
    for index, plant in enumerate(table.records()):
        # Fuel stands in only for a blank: an unknown technology is more likely a slip than a steam turbine.
        named = plant["technology"] or plant["fuel"] or ""
        if plant["year_out"] and plant["year_out"] <= year:
            closed += 1
        elif (technology := technologies.get(name_key(named))) is None:
            known = dict.fromkeys(one.name for one in technologies.values())
            cure = f"use one of {', '.join(known)}, or give its factor in a file with --derating"
            table.error(index, "technology", f"no de-rating factor for technology '{named}'", cure)
        elif plant["mw"] is not None and plant["zone"] is not None:
            if kw := round(plant["mw"] * KW_PER_MW) if is_derated else technology.derated_kw(plant["mw"]):
                fleet.append((technology, zones.setdefault(name_key(plant["zone"]), plant["zone"]), kw))
            else:
                tiny += 1
    for how_many, why in ((closed, f"closed by {year}"), (tiny, "with no de-rated MW")):
        if how_many:
            table.warn(None, None, f"left out: {count(how_many, 'plant')} {why}")
    return fleet


def _areas(zones: set[str]) -> list[Area]:
    """Ireland is split only where the list tells Dublin from the rest. Any other zone is an area of its own."""
    split = DUBLIN in zones
    wanted = (zones if split else zones - {REST}) | ({IRELAND} if zones & {DUBLIN, REST} else set())
    island = [area for area in ISLAND if area.name in wanted]
    return island + [Area(name) for name in sorted(wanted - {area.name for area in island})]


def read_factors(paths: Sequence[Path], found: ProblemLog) -> tuple[dict[str, _Technology], str]:
    """Each technology under all its spellings, and the Capacity Year that the factors are for. Later files prevail."""
    tables: dict[str, tuple[str, Settings]] = {}
    capacity_year = ""
    for path in paths:
        settings = read_toml(path, found)
        settings.allow("capacity_year", "source", "technology")
        capacity_year = settings.get("capacity_year", Text(), capacity_year)
        if capacity_year and not (capacity_year[:4].isascii() and capacity_year[:4].isdigit()):
            settings.error("capacity_year", "this does not start with a year", 'write capacity_year = "2027/28"')
        given = settings.values.get("technology", {})
        if not isinstance(given, dict) or not all(isinstance(table, dict) for table in given.values()):
            settings.error(
                "technology", "this is not a table for each technology", 'start each with [technology."Wind"]'
            )
            continue
        for name, table in given.items():
            earlier = tables.pop(name_key(name))[1].values if name_key(name) in tables else {}
            tables[name_key(name)] = name, Settings(earlier | table, f"{path}, technology {name}", found)
    technologies = {}
    for name, table in tables.values():
        table.allow("factor", "names", "offers_as")
        technology = _Technology(name, _factors(table), table.get("offers_as", Choice(tuple(_DESIGNS)), "OCGT"))
        names = table.values.get("names", [])
        for spelling in (name, *(names if isinstance(names, list) else [names])):
            technologies[name_key(str(spelling))] = technology
    found.raise_errors()
    return technologies, capacity_year


def _factors(table: Settings) -> Curve:
    given: Any = table.values.get("factor")
    corners = given if isinstance(given, list) else [[0, given]]
    shaped = all(isinstance(c, list) and len(c) == 2 and all(type(n) in (int, Fraction) for n in c) for c in corners)
    if not (corners and shaped and all(mw >= 0 and 0 <= share <= 1 for mw, share in corners)):
        table.error("factor", "factor is not a share from 0 to 1", "write 0.85, or [[0, 0.88], [500, 0.78]]")
        return Curve(((0, Fraction(0)),))
    return Curve(tuple(sorted((round(mw * KW_PER_MW), Fraction(share)) for mw, share in corners)))
