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
    """A time zone: what messages call it, and its clock."""

    name: str
    clock: tzinfo
    only_at: timedelta | None = None  # the name holds only while the clock has this offset, as BST does


IRISH = Zone("Irish time", IRISH_TIME)
UNIVERSAL = Zone("UTC", UTC)
CENTRAL_EUROPEAN = "Central European time"
_HOUR = timedelta(hours=1)
FURTHEST = 14 * _HOUR  # from UTC, of any zone


class _Region(NamedTuple):
    """A European clock, and patterns for the ways in which people name it."""

    name: str
    key: str
    winter: int  # hours ahead of UTC
    names: str  # of its clock, all year
    summer_names: str
    places: str


# Capitals in (?-i:...) keep WEST from matching "South West".
_REGIONS = (
    _Region(
        name=IRISH.name,
        key="Europe/Dublin",
        winter=0,
        names=r"(?:irish|uk|british|western european)(?: local| clock)? time|(?-i:WET)",
        summer_names=r"(?:irish|british|western european) summer time|irish standard time"
        r"|bst|(?-i:IST|WEST)|(?<=gmt/)ist",
        places="irish|ireland|dublin|belfast|london|uk|gb",
    ),
    _Region(
        name=CENTRAL_EUROPEAN,
        key="Europe/Brussels",
        winter=1,
        names=r"central european time|cet|mez|ce\(s\)t",
        summer_names=r"central european summer time|cest|mesz",
        places="central europe(?:an)?|continental|german|french|brussels|paris|berlin|amsterdam",
    ),
    _Region(
        name="Eastern European time",
        key="Europe/Athens",
        winter=2,
        names=r"eastern european time|eet",
        summer_names="eest",
        places="athens|helsinki",
    ),
)
_DATABASE = r"\b(?:africa|america|asia|atlantic|australia|etc|europe|indian|pacific|us)/[a-z][\w/+-]*"
_SIGNED_HOURS = r"([-+]) ?(\d\d?)(?::?([0-5]\d))?(?: ?h(?:ours?|rs?)?)?(?![\w.:,]?\d|\w)"
_OFFSET_IN_PROSE = rf"\b(?:utc|gmt) ?{_SIGNED_HOURS}"
_OFFSET = rf"(?:\b(?:utc|gmt) ?|(?<![^ (\[])){_SIGNED_HOURS}"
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
    mentions = _ZoneMentions(text, in_prose=in_prose)
    clocks = list(mentions.clocks.values())
    offsets = mentions.offsets
    is_unclear = mentions.denies_summer_time and (clocks or not offsets)
    if mentions.has_unknown or is_unclear or any(abs(offset) > FURTHEST for offset in offsets):
        return Fault(f"the time zone in {shown(text)} is not one that is known"), mentions.rest
    return _one_zone(clocks, offsets, text), mentions.rest


class _ZoneMentions:
    """All that a text says of zones. Each phrase is taken out of `rest` once it is read, so the order matters."""

    def __init__(self, text: str, *, in_prose: bool) -> None:
        self.in_prose = in_prose
        self.rest = text.replace("−", "-").replace("±0", "+0").replace("U.T.C.", "UTC").replace("G.M.T.", "GMT")
        self.clocks: dict[str, Zone] = {}
        self.offsets: set[timedelta] = set()
        self.has_unknown = False

        self._take_database_names()
        self.rest = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", self.rest)  # StartUTC and start_utc are two words
        for region in _REGIONS:
            self._take_region(region)
        self._take_offsets()
        self.denies_summer_time = bool(self._take(_NO_SUMMER_TIME))
        if self._take(_UNKNOWN):
            self.has_unknown = True
        if self._take(_UTC if in_prose else rf"{_UTC}|(?<![^ (\[])(?-i:Z)\b"):
            self.offsets.add(timedelta())
        says_local = self._take(r"\blocal time\b|\b(?:are|is|in) local\b(?! curr)" if in_prose else r"\blocal\b")
        if says_local and not self.clocks:
            self.clocks[IRISH.name] = IRISH

    def _take(self, pattern: str) -> list[re.Match[str]]:
        """Take these phrases out. A closing "time" is left, since it may also name the column."""
        phrases = list(re.finditer(pattern, self.rest, re.IGNORECASE))
        self.rest = re.sub(
            pattern, lambda phrase: " time " if phrase[0].lower().endswith("time") else " ", self.rest, flags=re.I
        )
        return phrases

    def _take_database_names(self) -> None:
        for phrase in self._take(_DATABASE):
            zone = _from_database(phrase[0])
            if zone:
                self.clocks[zone.name] = zone
            elif not (self.in_prose and phrase[0].lower().startswith("us/")):
                self.has_unknown = True

    def _take_region(self, region: _Region) -> None:
        after_place = r" time\b" if self.in_prose else r"\b"
        in_summer = self._take(rf"\b(?:{region.summer_names})\b")
        all_year = self._take(rf"\b(?:{region.names})\b")
        all_year += self._take(rf"\b(?:{region.places})(?: local)?{after_place}")
        if in_summer and not all_year:
            self.offsets.add((region.winter + 1) * _HOUR)
        if in_summer or all_year:
            self.clocks[region.name] = Zone(region.name, ZoneInfo(region.key))

    def _take_offsets(self) -> None:
        for phrase in self._take(_OFFSET_IN_PROSE if self.in_prose else _OFFSET):
            sign, hours, minutes = phrase.groups()
            offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
            self.offsets.add(-offset if sign == "-" else offset)


def named(text: str) -> Zone | Fault:
    """The zone of a text that names one and nothing else, as a cell in a column of zones does."""
    phrase = text
    if re.fullmatch(r"-?\d\d?(?::\d\d)?", text):  # a bare offset
        phrase = f"UTC{text}" if text.startswith("-") else f"UTC+{text}"
    zone, rest = find(phrase)
    if isinstance(zone, Zone) and rest.strip(" ()/").casefold() in ("", "time"):
        return zone
    return of_city(text) or Fault(f"{shown(text)} is not a time zone that is known")


def _one_zone(clocks: list[Zone], offsets: set[timedelta], text: str) -> Zone | Fault | None:
    if len(clocks) <= 1 and len(offsets) <= 1:
        offset = next(iter(offsets), None)
        if clocks:
            return clocks[0]._replace(only_at=offset)
        if offset is None:
            return None
        return Zone(str(timezone(offset)), timezone(offset)) if offset else UNIVERSAL

    # GMT/BST is one clock by its two names, and so is CET (UTC+1) / CEST (UTC+2).
    for region in _REGIONS:
        winter = region.winter * _HOUR
        if [zone.name for zone in clocks] == [region.name] and offsets == {winter, winter + _HOUR}:
            return clocks[0]
    return Fault(f"{shown(text)} names more than one time zone")


def of_city(word: str) -> Zone | None:
    """The zone of a city that the time zone database names."""
    key = _keys().get(word.casefold().replace(" ", "_"))
    return _from_database(key) if key else None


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
