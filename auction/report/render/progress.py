"""Progress on standard error. Quick work shows nothing, and pays for no display."""

from __future__ import annotations

import sys
import threading
import time
from contextlib import suppress

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 10.0


class Meter:
    """A bar on a terminal, and a line now and then in a log."""

    def __init__(self, label: str, total: int | None) -> None:
        self._label, self._done, self._total, self._doing = label, 0, total, ""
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
        self._done = self._done if done is None else done
        self._total, self._doing = total or self._total, doing or self._doing

    def _watch(self) -> None:
        if not self._over.wait(_QUIET_SECONDS):
            with suppress(OSError):  # the work matters more than its progress
                self._draw() if sys.stderr.isatty() else self._log()

    def _state(self) -> str:
        done = f"{self._done:,} of {self._total:,}" if self._total else ""
        return ", ".join(filter(None, (self._doing, done, f"{time.monotonic() - self._start:,.0f} s")))

    def _draw(self) -> None:
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        from auction.report.render.console import open_console

        console = open_console(stderr=True)
        label = TextColumn("{task.description}", markup=False)
        columns = label, BarColumn(), TextColumn("{task.fields[state]}", markup=False), TimeRemainingColumn()
        with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
            task = bar.add_task(console.render_str(self._label).plain, total=self._total, state="")
            while not self._over.wait(0.1):
                bar.update(task, completed=self._done, total=self._total, state=self._state(), refresh=True)

    def _log(self) -> None:
        from auction.report.render.console import open_console

        while not self._over.wait(_SECONDS_BETWEEN_LOG_LINES):
            open_console(stderr=True).print(f"{self._label}: {self._state()}", soft_wrap=True)
