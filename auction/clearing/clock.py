"""One clearing's time limit, its progress, and where its time went."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter


class OutOfTime(Exception):
    """The time limit came before the proof."""


class Clock:
    def __init__(self, limit: float | None = None, on_progress: Callable[[str], None] | None = None) -> None:
        self.seconds: dict[str, float] = {}
        self._phase: str | None = None
        self._started = self._marked = perf_counter()
        self._deadline = inf if limit is None else self._started + limit
        self._on_progress = on_progress
        self._alarm: tuple[float, Callable[[], None]] | None = None

    def elapsed(self) -> float:
        return perf_counter() - self._started

    def left(self) -> float:
        """The seconds that remain. Raises `OutOfTime` when none do."""
        if self._alarm and perf_counter() >= self._alarm[0]:
            (_, action), self._alarm = self._alarm, None
            action()
        left = self._deadline - perf_counter()
        if left <= 0:
            raise OutOfTime
        return left

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        """Do this once, in the thread that first asks what is `left` after so many seconds more."""
        self._alarm = perf_counter() + seconds, action

    def overdue(self) -> float:
        """The seconds since the limit, which are negative before it."""
        return perf_counter() - self._deadline

    def stop(self) -> None:
        """End the time now, from any thread."""
        self._deadline = -inf

    def part(self, quiet: bool = False) -> Clock:
        """A clock with the same start and limit, that can be stopped alone."""
        part = Clock(None, None if quiet else self._on_progress)
        part._started, part._deadline = self._started, self._deadline
        return part

    def tell(self, doing: str) -> None:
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
        now, outer = perf_counter(), self._phase
        if outer:
            self.seconds[outer] = self.seconds.get(outer, 0.0) + now - self._marked
        self._phase, self._marked = name, now
        return outer
