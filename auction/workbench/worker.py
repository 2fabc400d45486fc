"""Run jobs in turn in a process of their own, so that any job can be cancelled, whatever it is doing."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any, NamedTuple, TypeAlias, TypeVar

from starlette.concurrency import run_in_threadpool

from auction.domain.problems import ClearingError, InputError, Problem
from auction.processes import JobEvent, JobMessage, JobProcess, Printing

T = TypeVar("T")
Tell: TypeAlias = Callable[[Any], None]  # says what a job is doing, or how far it is

MOST_WAITING = 10
# A new process takes about this long to start, so a job younger than this is left to finish.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05


class Cancelled(Exception):
    """The user cancelled the job, or asked the same thing of newer edits."""


class Asker(NamedTuple):
    """Whose job it is."""

    tab: str = ""
    job: str = ""  # the page's name for one request, by which it follows and cancels that alone

    def covers(self, other: Asker) -> bool:
        """Whether the other is this very request or, if this names none, any of the same tab."""
        return self.tab == other.tab and self.job in ("", other.job)


@dataclass(eq=False)
class Ticket:
    """A job's place in the queue."""

    asker: Asker
    on_report: Tell | None = None
    doing: Any = "waiting for an earlier job"  # what the job last said of itself
    is_cancelled: bool = False


class Worker:
    """One of the workbench's processes for jobs, and the queue for it.

    Args:
        preload: the module of its jobs, which it imports as it starts.
    """

    def __init__(self, preload: str) -> None:
        self._preload = preload
        self._queue: list[Ticket] = []
        self._changed = threading.Condition()
        self._process = self._new_process()

    async def run(self, asker: Asker, job: Callable[..., T], *arguments: Any) -> T:
        """The result of `job(tell, *arguments)`, once the earlier jobs are done."""
        return await run_in_threadpool(self.run_in_turn, self.enqueue(asker), job, *arguments)

    def enqueue(self, asker: Asker, on_report: Tell | None = None) -> Ticket:
        """A place in the queue, which must then go to `run_in_turn`. `on_report` gets all that the job tells."""
        with self._changed:
            if sum(not ticket.is_cancelled for ticket in self._queue) > MOST_WAITING:
                raise InputError(Problem(f"{MOST_WAITING} jobs are waiting already", "let some finish, or cancel one"))
            ticket = Ticket(asker, on_report)
            self._queue.append(ticket)
        return ticket

    def run_in_turn(self, ticket: Ticket, job: Callable[..., T], *arguments: Any) -> T:
        """Wait for this `ticket`'s turn, and give the result of `job(tell, *arguments)`."""
        try:
            with self._changed:
                self._changed.wait_for(lambda: ticket.is_cancelled or self._queue[0] is ticket)
            if ticket.is_cancelled:
                raise Cancelled
            ticket.doing = ""
            self._process.submit(job, *arguments, expected=(InputError, ClearingError))
            message = self._last_message(ticket)
        finally:
            with self._changed:
                self._queue.remove(ticket)
                self._changed.notify_all()

        if message.event is JobEvent.RAISED:
            raise message.value
        if message.event is JobEvent.FAILED:
            raise ClearingError(message.value)
        answer: T = message.value
        return answer

    def doing(self, asker: Asker) -> Any:
        """What this asker's first job last said of itself. Empty if it has none."""
        with self._changed:
            return next((ticket.doing for ticket in self._queue if asker.covers(ticket.asker)), "")

    def cancel(self, asker: Asker | None = None) -> None:
        """Cancel this asker's jobs, or with none, every job."""
        with self._changed:
            for ticket in self._queue:
                if asker is None or asker.covers(ticket.asker):
                    ticket.is_cancelled = True
            self._changed.notify_all()

    def close(self) -> None:
        """Cancel every job, and end the process."""
        self.cancel()
        with self._changed:
            self._changed.wait_for(lambda: not self._queue, timeout=10 * _GRACE_SECONDS)
            self._process.stop()

    def _last_message(self, ticket: Ticket) -> JobMessage:
        """Follow the running job to its end, unless it is cancelled or its process dies."""
        began = monotonic()
        while not ticket.is_cancelled or monotonic() - began < _GRACE_SECONDS:
            message = self._process.next_message(_POLL_SECONDS)
            if message is None:
                continue
            if message.event is JobEvent.REPORTED:
                ticket.doing = message.value
                if ticket.on_report:
                    ticket.on_report(message.value)
            elif message.event is JobEvent.ENDED:
                self._restart()
                raise ClearingError("the process that does the work has ended")
            else:
                return message
        self._restart()
        raise Cancelled

    def _restart(self) -> None:
        self._process.stop()
        self._process = self._new_process()

    def _new_process(self) -> JobProcess:
        return JobProcess(Printing.STANDARD_ERROR, preload=self._preload)
