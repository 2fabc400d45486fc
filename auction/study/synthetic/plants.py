"""A synthetic auction around a real fleet. Sizes, technologies and zones are the list's; every offer is invented.

The list's names are never read, so that no invented offer is put in the mouth of a real station.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from auction.domain.areas import Area
from auction.domain.money import KW_PER_MW
from auction.domain.offers import Pair, Unit
from auction.domain.scenario import Scenario
from auction.domain.words import count
from auction.files import limits
from auction.files.bundled import bundled
from auction.files.formats.grid import name_key
from auction.files.problem_log import ProblemLog
from auction.files.tables.columns import ColumnSpec, Number, TableSpec, Text, Whole
from auction.files.tables.table import ReadTable, read_table
from auction.study.cases import Source
from auction.study.draws.dice import Dice
from auction.study.synthetic.designs import ENTRANTS, INCUMBENTS
from auction.study.synthetic.factors import HOURS, Technology, read_factors, says_derated
from auction.study.synthetic.fleet import (
    DUBLIN,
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
        replace(HOURS, hints=(), dash=True),
    ),
    most_rows=limits.PAIRS // 10,
)
_DESIGNS = {design.code: design for design in INCUMBENTS}
_ZONES = {
    name_key("IE"): REST,
    name_key("ROI"): REST,
    name_key("Republic of Ireland"): REST,
    name_key(IRELAND): REST,
    name_key(REST): REST,
    name_key("Dublin"): DUBLIN,
    name_key(DUBLIN): DUBLIN,
    name_key("NI"): NORTH,
    name_key(NORTH): NORTH,
}
_FLEET_KW = 6_000_000  # the de-rated fleet for which `ENTRANTS` are counted
_MOST_OF_A_DESIGN = 500


class _Plant(NamedTuple):
    """A row of the list that makes an offer."""

    technology: Technology
    zone: str
    kw: int  # de-rated


def from_plants(path: Source, seed: int, *, derating: Source | None = None) -> Scenario:
    """Draw an auction with a list's plants as its existing units, and invented entrants, demand and requirements.

    Args:
        path: the table of plants.
        seed: which draw.
        derating: a TOML file of factors, which prevail over the bundled ones.
    """
    log = ProblemLog()
    factor_files = [bundled("models") / "derating.toml"]
    if derating is not None:
        factor_files.append(Path(derating))
    technologies, capacity_year = read_factors(factor_files, log)

    table = read_table(path, PLANTS, log)
    plants = _fleet(table, technologies, year=int(capacity_year[:4]))
    zones = {plant.zone for plant in plants}
    if table.ok and not log.errors and not plants:
        table.error(None, None, "no plant is left to make an offer", "list one that is open and above 0 MW")
    if len(zones) > limits.AREAS:
        table.error(None, "zone", f"there are more than {limits.AREAS:,} zones", "merge some")
    log.raise_errors()

    dice = Dice("plants", seed)
    areas = _areas(zones)
    parents = {area.parent for area in areas}
    sites = [area.name for area in areas if area.name not in parents]
    offers = _incumbents(dice, plants, sites)
    offers += _entrants(dice, sum(plant.kw for plant in plants), sites)

    how_derated = "in the list" if says_derated(table, "mw") else f"for {capacity_year}"
    return replace(
        auction_of(dice, offers, areas, "t4"),
        name=f"synthetic-plants-{seed}",
        description="Every offer, participant and requirement is synthetic. The sizes, technologies and zones of "
        f"existing units come from a plant list, de-rated {how_derated}.",
        capacity_year=capacity_year,
        warnings=tuple(log.warnings),
    )


def _incumbents(dice: Dice, plants: list[_Plant], sites: list[str]) -> list[Pair]:
    """An offer for each plant. They are sorted first, so that the order of the list decides nothing."""
    numbers: Counter[str] = Counter()
    offers: list[Pair] = []
    for plant in sorted(plants, key=lambda plant: (plant.technology.name, plant.zone, -plant.kw)):
        code = plant.technology.offers_as
        numbers[code] += 1
        unit = Unit(
            name=f"{code}-{numbers[code]:02}",
            area=plant.zone if plant.zone in sites else IRELAND,
            participant=participant(dice),
            technology=plant.technology.name,
        )
        offers += offer(dice, _DESIGNS[code], unit, plant.kw)
    return offers


def _entrants(dice: Dice, fleet_kw: int, sites: list[str]) -> list[Pair]:
    """The offers of invented entrants, in proportion to the fleet's size."""
    scale = fleet_kw / _FLEET_KW
    offers: list[Pair] = []
    for design in ENTRANTS:
        units = max(1, min(round(design.units * scale), _MOST_OF_A_DESIGN))
        for number in range(1, units + 1):
            unit = Unit(
                name=f"{design.code}-{number:02}",
                area=dice.pick(sites),
                participant=participant(dice),
                technology=design.technology,
            )
            kw = round(dice.between(*design.mw) * KW_PER_MW)
            offers += offer(dice, design, unit, kw)
    return offers


def _fleet(table: ReadTable, technologies: dict[str, Technology], year: int) -> list[_Plant]:
    """The plants that are open in this year, and have some de-rated MW."""
    is_derated = says_derated(table, "mw")
    zones = dict(_ZONES)  # any other zone is added, in its first spelling
    plants = []
    closed = 0
    tiny = 0
    for index, row in enumerate(table.records()):
        if row["year_out"] and row["year_out"] <= year:
            closed += 1
            continue
        technology = _technology(table, index, technologies)
        if technology is None or row["mw"] is None or row["zone"] is None:
            continue

        kw = round(row["mw"] * KW_PER_MW) if is_derated else technology.derated_kw(row["mw"], row["hours"])
        if kw:
            zone = zones.setdefault(name_key(row["zone"]), row["zone"])
            plants.append(_Plant(technology, zone, kw))
        else:
            tiny += 1

    if closed:
        table.warn(None, None, f"left out: {count(closed, 'plant')} closed by {year}")
    if tiny:
        table.warn(None, None, f"left out: {count(tiny, 'plant')} with no de-rated MW")
    return plants


def _technology(table: ReadTable, index: int, technologies: dict[str, Technology]) -> Technology | None:
    # Fuel stands in only for a blank: an unknown technology is more likely a slip than a steam turbine.
    name = table["technology"][index] or table["fuel"][index] or ""
    technology = technologies.get(name_key(name))
    if technology is None:
        names = dict.fromkeys(known.name for known in technologies.values())
        cure = f"use one of {', '.join(names)}, or give its factor in a file with --derating"
        table.error(index, "technology", f"no de-rating factor for technology '{name}'", cure)
    return technology


def _areas(zones: set[str]) -> list[Area]:
    """The areas for these zones. Any that is not of the island is an outermost area."""
    names = set(zones)
    if DUBLIN in zones or REST in zones:
        names.add(IRELAND)
    if DUBLIN not in zones:  # Ireland is split only where the list tells Dublin from the rest
        names.discard(REST)

    island = [area for area in ISLAND if area.name in names]
    other_names = names - {area.name for area in island}
    return island + [Area(name) for name in sorted(other_names)]
