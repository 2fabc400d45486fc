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
_QUALIFIERS |= {
    "balancing",
    "valid",
    "effective",
    "dispatch",
    "instruction",
    "issue",
    "meter",
    "reading",
    "dayahead",
    "dam",
}
_KNOWN = {"number", "no", "num", "code", "label", "each", "unit", *_QUALIFIERS}.union(*_PARTS.values())
_FORMAT = re.compile(
    r"\b([dmy])[dmy]{0,3}(?:[-/. ][dmy]{1,4}){2}t?|h?h[:.]mm(?:[:.]ss)?|iso[- ]?(?:8601)?|24[- ]?h\w*", re.I
)
_LENGTH = re.compile(
    r"\b(?:pt(?P<iso>\d\d?)m|(?P<minutes>\d\d?)[- ]?min\w*|(?P<fraction>half|quarter)[- ]?hour\w*"
    r"|hourly|pt1h|1 ?h(?:our|r)?)\b",
    re.IGNORECASE,
)
_DENIAL_OR_JOIN = re.compile(r",? ?\bnot (?:in )?\w+(?: time)?|(?<=time)(?=utc)", re.IGNORECASE)  # "not UTC", "timeutc"
_DAY_START = re.compile(r"\bfrom (?:([01]?\d|2[0-3]):00|midnight)", re.IGNORECASE)
# In a bracket: a proper name, an abbreviation, or words about a clock.
_ZONE_LIKE = re.compile(
    r"\b(?!(?i:sem|semo|roi|ni|ie|actual|inclusive|incl|text|string|excel|optional|required)\b)[A-Z][A-Za-z]+"
    r"|[-+±] ?\d|\b(?:standard|summer|winter|daylight|ahead|behind|[a-z]{1,2}[sd]t|[a-z]+ time)\b"
)


class TimeHeading(NamedTuple):
    """What one heading says of the times beneath it."""

    part: Part | None  # None if it has a word that is not about time
    stem: tuple[str, ...]  # its words outside brackets
    asides: tuple[str, ...]  # and inside them
    zone: Zone | Fault | None
    length: int | None  # of a period, in seconds
    day_start: int | None  # the hour at which period 1 starts
    month_first: bool

    def says(self, *words: str) -> bool:
        """Whether it has any of these words."""
        return any(word in self.stem or word in self.asides for word in words)

    def is_of(self, part: Part) -> bool:
        """Whether it has a word for this part of a time."""
        return self.says(*_PARTS[part])

    @property
    def unknown(self) -> list[str]:
        """The words in its brackets that are not understood."""
        return [word for word in self.asides if word not in _KNOWN]


@lru_cache(maxsize=4096)
def time_heading(text: str) -> TimeHeading:
    """Take a heading apart. Its zone, date format and period are taken out first, and the words left name the part."""
    zone, rest = zones.find(_DENIAL_OR_JOIN.sub(" ", text[:200]))
    month_first = any(first_letter.lower() == "m" for first_letter in _FORMAT.findall(rest))
    day_start = _DAY_START.search(rest)
    rest = _FORMAT.sub(" ", rest)
    length = length_of(rest)
    rest = _DAY_START.sub(" ", rest)
    rest = _LENGTH.sub(lambda phrase: " period " if phrase["fraction"] else " ", rest)

    outside, brackets = units.bracketed(rest)
    inside = " ".join(brackets)
    stem = tuple(units.words(outside))
    asides = tuple(units.words(inside))
    unknown = [word for word in asides if word not in _KNOWN]
    city_zone = zones.of_city(" ".join(unknown)) if unknown and zone is None else None
    if city_zone:
        zone = city_zone
        asides = tuple(word for word in asides if word in _KNOWN)
    elif unknown and _may_name_zone(inside, unknown):
        zone = Fault(f"the time zone in {shown(text)} is not one that is known")

    return TimeHeading(
        part=_part(stem, asides, zone),
        stem=stem,
        asides=asides,
        zone=zone,
        length=length,
        day_start=int(day_start[1] or 0) if day_start else None,
        month_first=month_first,
    )


def _may_name_zone(text: str, unknown: list[str]) -> bool:
    """Whether a bracket's text has something like a zone's name that is not understood."""
    for phrase in _ZONE_LIKE.findall(text):
        words = units.words(phrase)
        if not words or not set(unknown).isdisjoint(words):
            return True
    return False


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
    phrase = _LENGTH.search(text)
    if not phrase:
        return None
    if phrase["fraction"]:
        minutes = 30 if phrase["fraction"].casefold() == "half" else 15
    else:
        minutes = int(phrase["iso"] or phrase["minutes"] or 60)
    return 60 * minutes
