"""How much work the search, or one of its methods, may do before it steps aside."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from auction.clearing.clock import Clock


class TooHard(Exception):
    """The premise of a method does not hold here, or it would take longer than it saves."""


class WorkBudget:
    """Counts steps of about a microsecond, and not seconds, so the route to a result is the same on every machine."""

    def __init__(self, steps: int, clock: Clock) -> None:
        self.steps = steps
        self.clock = clock

    def spend(self, steps: int) -> None:
        """Take some steps. Raises `TooHard` if too few are left, and `OutOfTime` if no time is."""
        self.clock.left()
        if steps > self.steps:
            raise TooHard
        self.steps -= steps

    @contextmanager
    def part(self, steps: int) -> Iterator[WorkBudget]:
        """A smaller budget, paid for out of this one."""
        given = min(steps, self.steps)
        part = WorkBudget(given, self.clock)
        try:
            yield part
        finally:
            self.steps = max(0, self.steps - given + part.steps)
