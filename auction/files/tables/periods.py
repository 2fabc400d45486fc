"""The periods that a table's cells describe: their numbers, their labels and their lengths."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise

from auction.files.cells import times
from auction.files.cells.cell import Cell, Fault
from auction.files.cells.times import DAY, HOUR, PERIODS

_PERIOD_NUMBER = re.compile(r"(?:[a-z]{1,3} ?)?([0-9]{1,3})(?:\.0)?", re.IGNORECASE)
_SUNDAY = 6


def usual_step(seconds: Iterable[int]) -> int | None:
    """The commonest step between a series' times, of those that a period may last."""
    steps = Counter(after - before for before, after in pairwise(sorted(set(seconds))))
    seen = [step for step in PERIODS if steps[step]]
    return max(seen, key=lambda step: steps[step], default=None)


def period_number(cell: Cell) -> int | None:
    """The small whole number in a cell such as 17 or SP17."""
    parts = _PERIOD_NUMBER.fullmatch(str(cell)[:20])
    return int(parts[1]) if parts else None


def period_labels(cells: Sequence[Cell]) -> list[tuple[str, str] | None]:
    """The two ends of each cell that labels a period, and None for each other cell.

    In a column of times that are all five hours behind UTC, 04:30-05:00 is one more of them, and no label.
    """
    labels = list(map(times.interval, cells))
    endings = set(map(_offset_like_ending, cells[:100])) - {None}
    if len(endings) > 1:  # they vary, so they are hardly offsets
        loose_labels = [times.interval(cell, even_iso=True) for cell in cells]
        if all(loose_labels):
            labels = loose_labels
    if not any(labels):
        return labels

    offsets = {_offset_like_ending(cell) for cell, label in zip(cells, labels, strict=True) if not label} - {None}
    return [None if _offset_like_ending(cell) in offsets else label for cell, label in zip(cells, labels, strict=True)]


def _offset_like_ending(cell: Cell) -> str | None:
    """The end of a cell, if it could be an offset such as -05:00."""
    ending = str(cell)[-6:]
    return ending if len(ending) == 6 and ending.startswith("-") else None


def period_length(start: datetime, end: Cell) -> int | None:
    """The seconds from a period's start to the end that a cell gives. None if it gives no later time."""
    length = _seconds_by_the_clock(start, end)
    if length is None:
        return None
    short_of_five_minutes = -length % 300
    if short_of_five_minutes <= 60:  # an end such as 17:29
        length += short_of_five_minutes

    is_last_sunday = start.day > 24 and start.weekday() == _SUNDAY
    if start.month in (3, 10) and is_last_sunday and start.hour < 4:  # across a clock change, the end is an hour out
        return length % HOUR or HOUR
    return length if length > 0 else None


def _seconds_by_the_clock(start: datetime, end: Cell) -> int | None:
    end_seconds = times.time_of_day(end)
    if end_seconds is not None:
        return (end_seconds - HOUR * start.hour - 60 * start.minute - start.second) % DAY
    last = times.written(end)
    if isinstance(last, Fault):
        return None
    if last.tzinfo and start.tzinfo:
        return round(last.timestamp() - start.timestamp())
    return round((last.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds())
