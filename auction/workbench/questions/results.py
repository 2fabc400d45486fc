"""A question that has been asked: how far it is, and then its result, with the inputs that made it."""

from __future__ import annotations

from dataclasses import dataclass, field
from secrets import token_hex
from time import monotonic, time
from typing import Any, NamedTuple

from auction.workbench.worker import Asker

_LEAST_SECONDS = 1.5  # of steps, from which to estimate


class Steps(NamedTuple):
    """How much of a question is finished, and of how much."""

    finished: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Finished:
    """What came of a question: a result, or problems, or neither if it was cancelled."""

    command: str = ""
    archive: bytes = b""  # all that `--out` writes, zipped
    typical: dict[str, bytes] = field(default_factory=dict)  # the files of a typical draw, if it gives one
    problems: list[dict[str, Any]] = field(default_factory=list)


class Asked:
    """One question in a tab's list.

    Args:
        tab: the one that asked it.
        key: the question's, among those offered.
        inputs: as the page held them.
        filled: its form, likewise.
    """

    def __init__(self, tab: str, key: str, inputs: dict[str, Any], filled: dict[str, Any]) -> None:
        self.asker = Asker(tab, token_hex(8))
        self.key = key
        self.inputs = inputs
        self.filled = filled
        self.finished: Finished | None = None
        self._asked_at = time()
        self._began: float | None = None
        self._doing = ""
        self._steps: Steps | None = None
        self._paced_from: tuple[float, Steps] | None = None  # the first step that was finished, and when
        self._has_grown = False  # the total has, so it may again

    @property
    def id(self) -> str:
        """Its name in the page's requests."""
        return self.asker.job

    @property
    def archive(self) -> bytes:
        """Its files, zipped. Empty until it has a result."""
        return self.finished.archive if self.finished else b""

    def note(self, report: Steps | str) -> None:
        """Take in what the job says of itself."""
        now = monotonic()
        self._began = self._began or now
        if not isinstance(report, Steps):
            self._doing = report
            self._steps = None
            return
        if self._steps and report.total != self._steps.total:
            self._has_grown = True
        if self._steps and report.finished < self._steps.finished:  # it counts something else
            self._paced_from = None
        if self._paced_from is None and report.finished:  # the first step also waits for its workers to start
            self._paced_from = (now, report)
        self._steps = report

    def to_dict(self, current_inputs: Any) -> dict[str, Any]:
        """Its entry in the list, for a tab that holds these inputs."""
        entry = {
            "id": self.id,
            "question": self.key,
            "filled": self.filled,
            "name": self.inputs["name"],
            "asked_at": self._asked_at,
            "is_stale": self.inputs != current_inputs,
            "state": self._state(),
        }
        finished = self.finished
        if finished:
            return {
                **entry,
                "command": finished.command,
                "problems": finished.problems,
                "typical": bool(finished.typical),
            }
        return {
            **entry,
            "doing": self._doing,
            "steps": self._steps,
            "seconds": monotonic() - self._began if self._began else 0,
            "seconds_left": self._seconds_left(),
            "may_grow": self._has_grown,
        }

    def _state(self) -> str:
        if self.finished is None:
            return "running" if self._began else "waiting"
        if self.finished.archive:
            return "answered"
        return "refused" if self.finished.problems else "cancelled"

    def _seconds_left(self) -> float | None:
        """The time that the steps still to come would take at the pace so far. None until there is a pace."""
        steps = self._steps
        paced_from = self._paced_from
        if steps is None or paced_from is None:
            return None
        since, first = paced_from
        seconds = monotonic() - since
        if seconds < _LEAST_SECONDS or not first.finished < steps.finished < steps.total:
            return None
        return seconds * (steps.total - steps.finished) / (steps.finished - first.finished)
