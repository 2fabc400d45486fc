"""How far each case has been played, though the cases may be in other processes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from auction.domain.question import Progress
from auction.files import memory

STEPS_A_CASE = 100


class CaseProgress:
    """Each case's steps, held as the length of a file. Only the process that made this tells `progress`.

    Args:
        folder: for the files. With None there are none, and a case in another process counts only once it is done.
        cases: how many there are.
        progress: told the steps finished, and their total.
    """

    def __init__(self, folder: Path | None, cases: int, progress: Progress | None) -> None:
        self._files = [folder / str(case) for case in range(cases)] if folder else []
        self._progress = progress
        self._steps = [0] * cases
        for file in self._files:
            file.touch()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_progress": None}

    def note(self, case: int, share: float) -> None:
        """Record that this share of a case is done."""
        steps = int(share * STEPS_A_CASE)
        if steps > self._steps[case]:
            self._steps[case] = steps
            if self._files:
                with self._files[case].open("r+b") as file:
                    file.truncate(steps)
            self.tell()

    def tell(self) -> None:
        """Tell the steps of all the cases."""
        if self._progress is None:
            return
        for case, file in enumerate(self._files):
            self._steps[case] = max(self._steps[case], file.stat().st_size)  # a case starts again if its worker dies
        self._progress(sum(self._steps), STEPS_A_CASE * len(self._steps))


@contextmanager
def case_progress(cases: int, progress: Progress | None) -> Iterator[CaseProgress]:
    """A count of so many cases' steps, for `progress`, which lasts until the block ends."""
    if memory.in_force():  # nothing may be written
        yield CaseProgress(None, cases, progress)
        return
    with TemporaryDirectory(prefix="sem-auction-", ignore_cleanup_errors=True) as folder:
        yield CaseProgress(Path(folder), cases, progress)


def in_steps(progress: Progress | None) -> Progress | None:
    """What takes a count of whole cases, and tells it to `progress` in steps."""
    if progress is None:
        return None
    return lambda finished, total: progress(finished * STEPS_A_CASE, total * STEPS_A_CASE)
