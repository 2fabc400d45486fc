"""Time zones as people name them. A name is understood whole, or not at all."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from auction.domain.series.periods import IRISH_TIME
from auction.files.cells.cell import Fault, shown


class Zone(NamedTuple):
    name: str
    clock: tzinfo
    only_at: timedelta | None = None  # the name holds only while the clock has this offset, as BST does


IRISH, UNIVERSAL = Zone("Irish time", IRISH_TIME), Zone("UTC", UTC)
_HOUR = timedelta(hours=1)
FURTHEST = 14 * _HOUR  # from UTC, of any zone


class _Region(NamedTuple):
    name: str
    key: str
    winter: int  # hours ahead of UTC
    names: str  # of its clock, all year
    summer_names: str
    places: str


# Capitals in (?-i:...) keep WEST from matching "South West".
_REGIONS = (
    _Region(
        "Irish time",
        "Europe/Dublin",
        0,
        r"(?:irish|uk|british|western european)(?: local| clock)? time|(?-i:WET)",
        r"(?:irish|british|western european) summer time|irish standard time|bst|(?-i:IST|WEST)|(?<=gmt/)ist",
        "irish|ireland|dublin|belfast|london|uk|gb",
    ),
    _Region(
        "Central European time",
        "Europe/Brussels",
        1,
        r"central european time|cet|mez|ce\(s\)t",
        r"central european summer time|cest|mesz",
        "central europe(?:an)?|continental|german|french|brussels|paris|berlin|amsterdam",
    ),
    _Region("Eastern European time", "Europe/Athens", 2, r"eastern european time|eet", "eest", "athens|helsinki"),
)
_DATABASE = r"\b(?:africa|america|asia|atlantic|australia|etc|europe|indian|pacific|us)/[a-z][\w/+-]*"
_OFFSET = r"(?:\b(?:utc|gmt) ?|(?<![^ (\[]))([-+]) ?(\d\d?)(?::?([0-5]\d))?(?: ?h(?:ours?|rs?)?)?(?![\w.:,]?\d|\w)"
_UTC = r"\b(?:utc|gmt|zulu|greenwich mean time|(?:coordinated )?universal time)\b"
_UNKNOWN = (
    r"\b(?:(?-i:[ECMP][SD]T|A[CEW][SD]T|NZ[SD]T|JST|MSK|HKT|SGT)|(?:eastern|pacific|central|mountain|standard|summer"
    r"|winter|daylight|european) time|(?:utc|gmt) ?(?:[-+±] ?[\d.:]+|plus|minus))"
)
_NO_SUMMER_TIME = (
    r"\b(?:no|without|ignor\w+|(?:not |un)(?:adjusted|corrected) for)"
    r" (?:dst|daylight savings?|clock changes?)(?: time)?"
)


@lru_cache(maxsize=1024)
def find(text: str, *, in_prose: bool = False) -> tuple[Zone | Fault | None, str]:
    """The zone that a text names, and the rest of the text. In prose, a place is a zone only before "time"."""
    rest = text.replace("−", "-").replace("±0", "+0").replace("U.T.C.", "UTC").replace("G.M.T.", "GMT")
    clocks, offsets, unknown = dict[str, Zone](), set[timedelta](), list[str]()

    def take(pattern: str) -> list[re.Match[str]]:
        nonlocal rest
        found = list(re.finditer(pattern, rest, re.IGNORECASE))
        rest = re.sub(pattern, lambda one: " time " if one[0].lower().endswith("time") else " ", rest, flags=re.I)
        return found

    for found in take(_DATABASE):
        if zone := _from_database(found[0]):
            clocks[zone.name] = zone
        elif not (in_prose and found[0].lower().startswith("us/")):
            unknown.append(found[0])
    rest = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", rest)
    for region in _REGIONS:
        place = rf"\b(?:{region.places})(?: local)?" + (r" time\b" if in_prose else r"\b")
        in_summer, all_year = take(rf"\b(?:{region.summer_names})\b"), take(rf"\b(?:{region.names})\b") + take(place)
        offsets.update([(region.winter + 1) * _HOUR] if in_summer and not all_year else [])
        if in_summer or all_year:
            clocks[region.name] = Zone(region.name, ZoneInfo(region.key))
    for found in take(_OFFSET.replace("|(?<![^ (\\[])", "") if in_prose else _OFFSET):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        offsets.add(-offset if found[1] == "-" else offset)
    is_fixed = bool(take(_NO_SUMMER_TIME))
    unknown += [found[0] for found in take(_UNKNOWN)]
    offsets.update([timedelta()] if take(_UTC if in_prose else rf"{_UTC}|(?<![^ (\[])(?-i:Z)\b") else [])
    if take(r"\blocal time\b|\b(?:are|is|in) local\b(?! curr)" if in_prose else r"\blocal\b") and not clocks:
        clocks[IRISH.name] = IRISH
    if unknown or (is_fixed and (clocks or not offsets)) or any(abs(offset) > FURTHEST for offset in offsets):
        return Fault(f"the time zone in {shown(text)} is not one that is known"), rest
    return _one_zone(list(clocks.values()), offsets, text), rest


def named(text: str) -> Zone | Fault:
    """A text that is a zone and nothing else, as a cell of a column of zones is."""
    zone, rest = find(f"UTC{'+' * (text[0] != '-')}{text}" if re.fullmatch(r"-?\d\d?(?::\d\d)?", text) else text)
    if isinstance(zone, Zone) and rest.strip(" ()/").casefold() in ("", "time"):
        return zone
    return of_city(text) or Fault(f"{shown(text)} is not a time zone that is known")


def _one_zone(clocks: list[Zone], offsets: set[timedelta], text: str) -> Zone | Fault | None:
    """GMT/BST is one clock by its two names, and so is CET (UTC+1) / CEST (UTC+2)."""
    if len(clocks) <= 1 and len(offsets) <= 1:
        offset = next(iter(offsets), None)
        if clocks or offset is None:
            return clocks[0]._replace(only_at=offset) if clocks else None
        return Zone(str(timezone(offset)), timezone(offset)) if offset else UNIVERSAL
    for region in _REGIONS:
        if [zone.name for zone in clocks] == [region.name] and offsets == {(region.winter + n) * _HOUR for n in (0, 1)}:
            return clocks[0]
    return Fault(f"{shown(text)} names more than one time zone")


def of_city(word: str) -> Zone | None:
    return _from_database(key) if (key := _keys().get(word.casefold().replace(" ", "_"))) else None


def _from_database(name: str) -> Zone | None:
    if name.casefold() in ("europe/dublin", "europe/london", "europe/belfast"):
        return IRISH
    with suppress(KeyError, ValueError, OSError):
        key = _keys()[name.casefold()]
        return Zone(key, ZoneInfo(key))
    return None


@cache
def _keys() -> dict[str, str]:
    """The database's zones by their names in lower case, whole and by the city alone."""
    keys = sorted(key for key in available_timezones() if "/" in key)
    cities = {key.rpartition("/")[2].casefold(): key for key in keys if key.startswith(("Europe", "Asia", "America"))}
    return cities | {key.casefold(): key for key in keys}
