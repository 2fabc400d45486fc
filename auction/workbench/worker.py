"""Run one job at a time in a process of its own, so that any job can be cancelled, whatever it is doing."""

from __future__ import annotations

import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeAlias, TypeVar

from auction.domain.problems import ClearingError, InputError
from auction.processes import JobEvent, JobMessage, JobProcess, Printing

T = TypeVar("T")
Tell: TypeAlias = Callable[[str], None]  # says what a job is doing

# A new process takes about this long to start, so a job younger than this is left to finish.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05


class Cancelled(Exception):
    """The user cancelled the job, or asked a newer question."""


class Worker:
    """The workbench's process for jobs. `doing` is what the running job last said of itself."""

    def __init__(self) -> None:
        self.doing = ""
        self._wanted_ticket = object()  # each job has a ticket, and all but this one are cancelled
        self._turn = threading.Lock()
        self._process = _new_process()

    def run(self, job: Callable[..., T], *arguments: Any) -> T:
        """The result of `job(tell, *arguments)`. It cancels every earlier job."""
        ticket = object()
        self._wanted_ticket = ticket
        with self._turn:
            if self._wanted_ticket is not ticket:
                raise Cancelled
            try:
                self._process.submit(job, *arguments, expected=(InputError, ClearingError))
                message = self._last_message(ticket)
            finally:
                self.doing = ""

        if message.event is JobEvent.RAISED:
            raise message.value
        if message.event is JobEvent.FAILED:
            raise ClearingError(message.value)
        answer: T = message.value
        return answer

    def cancel(self) -> None:
        """Cancel the running job, and any that waits."""
        self._wanted_ticket = object()

    def close(self) -> None:
        """Cancel every job, and end the process."""
        self.cancel()
        with self._turn:
            self._process.stop()

    def _last_message(self, ticket: object) -> JobMessage:
        """Follow the running job to its end, unless it is cancelled or its process dies."""
        began = monotonic()
        while self._wanted_ticket is ticket or monotonic() - began < _GRACE_SECONDS:
            message = self._process.next_message(_POLL_SECONDS)
            if message is None:
                continue
            if message.event is JobEvent.REPORTED:
                self.doing = message.value
            elif message.event is JobEvent.ENDED:
                self._restart()
                raise ClearingError("the process that clears the auction has ended")
            else:
                return message
        self._restart()
        raise Cancelled

    def _restart(self) -> None:
        self._process.stop()
        self._process = _new_process()


def _new_process() -> JobProcess:
    return JobProcess(Printing.STANDARD_ERROR, preload="auction.workbench.answers")
