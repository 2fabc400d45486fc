"""Temporary Emergency Generation Activation Periods: F.23.1 of Mod_07_24 v2."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from auction.domain.series.periods import HALF_HOUR, Instant, Span, half_hour_of


class Dispatch(NamedTuple):
    """An instruction to a TEG unit, which holds until that unit's next."""

    time: Instant
    unit: str
    mw: Fraction
    under_test: bool = False


class Activation(NamedTuple):
    span: Span
    opened_by: Dispatch
    closed_by: Dispatch | None  # None if it is still open at the end of the data


def activation_periods(dispatches: Iterable[Dispatch], end_of_data: Instant) -> list[Activation]:
    """From the half-hour in which any TEG not under test runs, to the one in which all TEG falls to zero."""
    found: list[Activation] = []
    running: set[str] = set()
    opened_by = None
    for time, group in groupby(sorted(dispatches), lambda dispatch: dispatch.time):
        together = list(group)  # one unit may take over from another at the same instant
        running = running - {one.unit for one in together} | {one.unit for one in together if one.mw > 0}
        end_of_data = max(end_of_data, _boundary_from(time))
        if opened_by is None:
            opened_by = next((one for one in together if one.mw > 0 and not one.under_test), None)
        elif not running:
            _add(found, Activation(Span(half_hour_of(opened_by.time), _boundary_from(time)), opened_by, together[-1]))
            opened_by = None
    if opened_by is not None:
        start = half_hour_of(opened_by.time)
        _add(found, Activation(Span(start, max(end_of_data, start + HALF_HOUR)), opened_by, None))
    return found


def _boundary_from(time: Instant) -> Instant:
    """A fall exactly on a boundary ends the period there [reading]."""
    return half_hour_of(time + HALF_HOUR - 1)


def _add(found: list[Activation], new: Activation) -> None:
    """Two that share a half-hour are one, so that the half-hour counts once [reading]."""
    if found and found[-1].span.overlaps(new.span):
        old = found.pop()
        new = Activation(Span(old.span.start, new.span.end), old.opened_by, new.closed_by)
    found.append(new)
