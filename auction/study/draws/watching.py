"""Read which units and participants a study reports on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from auction.domain.bidders.selectors import is_among
from auction.domain.offers import Unit
from auction.domain.problems import suggest
from auction.files.formats.settings import Settings
from auction.study.draws.vary_table import listed_names


class Watched(NamedTuple):
    """The names that a study reports on. A participant's units are among the units."""

    units: tuple[str, ...]
    participants: tuple[str, ...]


def read_watched(settings: Settings, units: Sequence[Unit], bidder: str) -> Watched:
    """Read the setting `watch`. A name that finds a unit is not tried as a participant's.

    Args:
        settings: the study's.
        units: all that can take part.
        bidder: the study's own participant, which is always watched, or "".
    """
    wanted, left_out = _split(listed_names(settings, "watch"))
    unit_names = [unit.name for unit in units]
    owners = sorted({unit.participant for unit in units} - {""})

    watched: list[str] = []
    participants = [bidder] if bidder else []
    for name in wanted:
        matching_units = [name] if name in unit_names else _matching(unit_names, name)
        matching_owners = _matching(owners, name)
        if matching_units:
            watched += matching_units
        elif matching_owners:
            participants += matching_owners
        else:
            settings.error("watch", f"unknown unit or participant '{name}'", suggest(name, [*unit_names, *owners]))
    watched += [unit.name for unit in units if unit.participant in participants]

    allowed = {unit.name for unit in units if is_among((unit.name, unit.participant), tuple(left_out))}
    return Watched(
        units=tuple(name for name in dict.fromkeys(watched) if name in allowed),
        participants=tuple(dict.fromkeys(participants)),
    )


def _split(names: list[str]) -> tuple[list[str], list[str]]:
    """The names that are wanted, and those from "all but" on. With nothing before "all but", all are wanted."""
    for place, name in enumerate(names):
        if name.casefold().startswith("all but "):
            return names[:place] or ["*"], names[place:]
    return names, []


def _matching(known: Sequence[str], pattern: str) -> list[str]:
    return [name for name in known if is_among((name,), (pattern,))]
