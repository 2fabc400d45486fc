"""How a formula says that something is missing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from auction.domain.problems import Problem
from auction.domain.series.periods import HALF_HOUR, Instant, Span, iso


class Log(Protocol):
    """Where a formula records errors, warnings and gaps in the data."""

    def error(self, problem: Problem) -> None: ...
    def warn(self, problem: Problem) -> None: ...
    def gap(self, span: Span, what: str, file: str | None, unit: str | None = None) -> None: ...
    def raise_errors(self) -> None: ...


def during(span: Span) -> str:
    """A span of time in words, for a message."""
    return f"from {iso(span.start)} to {iso(span.end)}"


def stretches(half_hours: Iterable[Instant]) -> list[Span]:
    """Half-hours in order, joined where they touch, so that one message covers each stretch."""
    spans: list[Span] = []
    for start in half_hours:
        if spans and spans[-1].end == start:
            spans[-1] = Span(spans[-1].start, start + HALF_HOUR)
        else:
            spans.append(Span(start, start + HALF_HOUR))
    return spans
