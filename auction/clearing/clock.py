"""One clearing's time limit, its progress, and where its time went."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter
from typing import NamedTuple


class OutOfTime(Exception):
    """The time limit came before the proof."""


class _Alarm(NamedTuple):
    due: float
    action: Callable[[], None]


class Clock:
    """A time limit that work asks about as it goes. It also passes on progress, and times each phase."""

    def __init__(self, limit: float | None = None, on_progress: Callable[[str], None] | None = None) -> None:
        self.seconds: dict[str, float] = {}  # by phase
        self._phase: str | None = None
        self._started = perf_counter()
        self._phase_started = self._started
        self._deadline = inf if limit is None else self._started + limit
        self._on_progress = on_progress
        self._alarm: _Alarm | None = None

    def elapsed(self) -> float:
        """The seconds since the start."""
        return perf_counter() - self._started

    def left(self) -> float:
        """The seconds that remain. Raises `OutOfTime` when none do."""
        if self._alarm and perf_counter() >= self._alarm.due:
            action = self._alarm.action
            self._alarm = None
            action()
        left = self._deadline - perf_counter()
        if left <= 0:
            raise OutOfTime
        return left

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        """Do this once, in the thread that first asks what is `left` after so many seconds more."""
        self._alarm = _Alarm(perf_counter() + seconds, action)

    def overdue(self) -> float:
        """The seconds since the limit, which are negative before it."""
        return perf_counter() - self._deadline

    def stop(self) -> None:
        """End the time now, from any thread."""
        self._deadline = -inf

    def part(self, quiet: bool = False) -> Clock:
        """A clock with the same start and limit, that can be stopped alone. A `quiet` one tells nothing."""
        part = Clock(None, None if quiet else self._on_progress)
        part._started = self._started
        part._deadline = self._deadline
        return part

    def tell(self, doing: str) -> None:
        """Pass on what is being done, if anyone listens."""
        if self._on_progress:
            self._on_progress(doing)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Count this block's time under a name, and not under that of a phase around it."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, name: str | None) -> str | None:
        """Charge the time so far to the current phase and start another. Gives the phase that ended."""
        now = perf_counter()
        ended = self._phase
        if ended:
            self.seconds[ended] = self.seconds.get(ended, 0.0) + now - self._phase_started
        self._phase = name
        self._phase_started = now
        return ended
