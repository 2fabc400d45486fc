"""Progress on standard error. Quick work shows nothing, and pays for no display."""

from __future__ import annotations

import sys
import threading
import time
from contextlib import suppress

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 10.0


class Meter:
    """Shows how far some work has got: as a bar on a terminal, and as a line now and then in a log.

    Args:
        label: what the work is.
        total: the number of its steps, if that is known.
    """

    def __init__(self, label: str, total: int | None) -> None:
        self._label = label
        self._total = total
        self._done = 0
        self._doing = ""
        self._start = time.monotonic()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Meter:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def update(self, done: int | None = None, total: int | None = None, *, doing: str = "") -> None:
        """Record some progress. Whatever is not given stays as it was.

        Args:
            done: the number of steps that are done.
            total: the number of steps in all.
            doing: the name of the present stage.
        """
        if done is not None:
            self._done = done
        if total:
            self._total = total
        if doing:
            self._doing = doing

    def _watch(self) -> None:
        if self._over.wait(_QUIET_SECONDS):
            return
        with suppress(OSError):  # the work matters more than its progress
            if sys.stderr.isatty():
                self._draw()
            else:
                self._log()

    def _state(self) -> str:
        parts = []
        if self._doing:
            parts.append(self._doing)
        if self._total:
            parts.append(f"{self._done:,} of {self._total:,}")
        parts.append(f"{time.monotonic() - self._start:,.0f} s")
        return ", ".join(parts)

    def _draw(self) -> None:
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        from auction.report.render.console import open_console

        console = open_console(stderr=True)
        label = TextColumn("{task.description}", markup=False)
        state = TextColumn("{task.fields[state]}", markup=False)
        columns = (label, BarColumn(), state, TimeRemainingColumn())
        with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
            task = bar.add_task(console.render_str(self._label).plain, total=self._total, state="")
            while not self._over.wait(0.1):
                bar.update(task, completed=self._done, total=self._total, state=self._state(), refresh=True)

    def _log(self) -> None:
        from auction.report.render.console import open_console

        while not self._over.wait(_SECONDS_BETWEEN_LOG_LINES):
            open_console(stderr=True).print(f"{self._label}: {self._state()}", soft_wrap=True)
