"""What a heading says of the times beneath it: which part of a time they are, in what zone, and of what periods."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from auction.files.cells import units, zones
from auction.files.cells.cell import Fault, shown
from auction.files.cells.zones import Zone

Part: TypeAlias = Literal["zone", "length", "auction", "date", "end", "start", "time", "period"]

# The first of these that a heading has a word of says what its column holds.
_PARTS: dict[Part, set[str]] = {
    "zone": {"timezone", "tz", "tzinfo", "offset", "zone"},
    "length": {"duration", "resolution", "length"},
    "auction": {"auction"},
    "end": {"end", "ending", "ended", "ends", "finish", "close", "trailing", "to", "until", "he"},
    "start": {"start", "starting", "starts", "begin", "beginning", "begins", "commencing", "from"},
    "time": {"time", "timestamp", "datetime", "stamp", "ts", "mtu", "clock"},
    "period": {"period", "interval", "hour", "sp", "isp", "tp", "hh", "slot"},
    "date": {"date", "day"},
}
_QUALIFIERS = {"delivery", "settlement", "trading", "trade", "imbalance", "pricing", "market", "calendar", "and"}
_QUALIFIERS |= {"balancing", "valid", "effective"}
_KNOWN = {"number", "no", "num", "code", "label", "each", "unit", *_QUALIFIERS}.union(*_PARTS.values())
_FORMAT = re.compile(
    r"\b([dmy])[dmy]{0,3}(?:[-/. ][dmy]{1,4}){2}t?|h?h[:.]mm(?:[:.]ss)?|iso[- ]?(?:8601)?|24[- ]?h\w*", re.I
)
_LENGTH = re.compile(
    r"\b(?:pt(\d\d?)m|(\d\d?)[- ]?min\w*|(half|quarter)[- ]?hour\w*|hourly|pt1h|1 ?h(?:our|r)?)\b", re.I
)
_DAY_START = re.compile(r"\bfrom (?:([01]?\d|2[0-3]):00|midnight)", re.IGNORECASE)
# In a bracket: a proper name, an abbreviation, or words about a clock.
_ZONE_LIKE = re.compile(
    r"\b(?!(?i:sem|semo|roi|ni|ie|actual|inclusive|incl|text|string|excel|optional|required)\b)[A-Z][A-Za-z]+"
    r"|[-+±] ?\d|\b(?:standard|summer|winter|daylight|ahead|behind|[a-z]{1,2}[sd]t|[a-z]+ time)\b"
)


class TimeHeading(NamedTuple):
    part: Part | None  # None if it has a word that is not about time
    stem: tuple[str, ...]
    asides: tuple[str, ...]
    zone: Zone | Fault | None
    length: int | None  # of a period, in seconds
    day_start: int | None  # the hour at which period 1 starts
    month_first: bool

    def says(self, *words: str) -> bool:
        return any(word in self.stem or word in self.asides for word in words)

    def is_of(self, part: Part) -> bool:
        return self.says(*_PARTS[part])

    @property
    def unknown(self) -> list[str]:
        return [word for word in self.asides if word not in _KNOWN]


@lru_cache(maxsize=4096)
def time_heading(text: str) -> TimeHeading:
    zone, rest = zones.find(re.sub(r"(?i),? ?\bnot (?:in )?\w+(?: time)?|(?<=time)(?=utc)", " ", text[:200]))
    month_first = any((found[1] or "").lower() == "m" for found in _FORMAT.finditer(rest))
    day_start, length = _DAY_START.search(rest), length_of(rest := _FORMAT.sub(" ", rest))
    rest = _LENGTH.sub(lambda found: " period " if found[3] else " ", _DAY_START.sub(" ", rest))
    outside, brackets = units.bracketed(rest)
    stem, asides = tuple(units.words(outside)), tuple(units.words(" ".join(brackets)))
    unknown = [word for word in asides if word not in _KNOWN]
    if found := unknown and zone is None and zones.of_city(" ".join(unknown)):
        zone, asides = found, tuple(word for word in asides if word in _KNOWN)
    elif any(set(unknown) & set(units.words(like) or unknown) for like in _ZONE_LIKE.findall(" ".join(brackets))):
        zone = Fault(f"the time zone in {shown(text)} is not one that is known")
    hour = int(day_start[1] or 0) if day_start else None
    return TimeHeading(_part(stem, asides, zone), stem, asides, zone, length, hour, month_first)


def _part(stem: tuple[str, ...], asides: tuple[str, ...], zone: Zone | Fault | None) -> Part | None:
    if not stem:
        return "time" if isinstance(zone, Zone) and not asides else None
    if not _KNOWN.issuperset(stem) or ("zone" in stem and "time" not in stem):
        return None
    parts = [part for part, words in _PARTS.items() if not words.isdisjoint(stem)]
    if "date" in parts and {"start", "date"}.issuperset(parts):
        return "date"
    return next(iter(parts), None)


def length_of(text: str) -> int | None:
    """The seconds of the period that a text names, as "hourly" and "PT15M" do."""
    if not (found := _LENGTH.search(text)):
        return None
    return 60 * int(found[1] or found[2] or {"half": 30, "quarter": 15}.get((found[3] or "").lower(), 60))
