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
    """An Activation Period, in whole half-hours, and the instructions that opened and closed it."""

    span: Span
    opened_by: Dispatch
    closed_by: Dispatch | None  # None if it is still open at the end of the data


def activation_periods(dispatches: Iterable[Dispatch], end_of_data: Instant) -> list[Activation]:
    """The Activation Periods, F.23.1. One that these `dispatches` leave open runs to `end_of_data`.

    Each is from the half-hour in which any TEG not under test runs, to the one in which all TEG falls to zero.
    """
    activations: list[Activation] = []
    running: set[str] = set()
    opened_by = None
    for time, group in groupby(sorted(dispatches), lambda dispatch: dispatch.time):
        together = list(group)  # one unit may take over from another at the same instant
        running -= {dispatch.unit for dispatch in together}
        running |= {dispatch.unit for dispatch in together if dispatch.mw > 0}
        end_of_data = max(end_of_data, _boundary_from(time))

        if opened_by is None:
            opened_by = _first_to_open(together)
        elif not running:
            span = Span(half_hour_of(opened_by.time), _boundary_from(time))
            _add(activations, Activation(span, opened_by, closed_by=together[-1]))
            opened_by = None

    if opened_by is not None:
        start = half_hour_of(opened_by.time)
        span = Span(start, max(end_of_data, start + HALF_HOUR))
        _add(activations, Activation(span, opened_by, closed_by=None))
    return activations


def _first_to_open(dispatches: Iterable[Dispatch]) -> Dispatch | None:
    for dispatch in dispatches:
        if dispatch.mw > 0 and not dispatch.under_test:
            return dispatch
    return None


def _boundary_from(time: Instant) -> Instant:
    """The first half-hour boundary from this time on. So a fall exactly on one ends the period there [reading]."""
    return half_hour_of(time + HALF_HOUR - 1)


def _add(activations: list[Activation], new: Activation) -> None:
    """Add a period. Two that share a half-hour are one, so that the half-hour counts once [reading]."""
    if activations and activations[-1].span.overlaps(new.span):
        earlier = activations.pop()
        new = Activation(Span(earlier.span.start, new.span.end), earlier.opened_by, new.closed_by)
    activations.append(new)
