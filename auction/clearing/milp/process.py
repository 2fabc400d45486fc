"""Run a solver in a child process, so that it can be stopped from outside: some look at neither clock nor signal.

A child is kept for the next solve, unless it had to be killed.
"""

from __future__ import annotations

import atexit
import os
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from auction.clearing.clock import Clock
from auction.domain.problems import ClearingError, InputError
from auction.processes import JobEvent, JobProcess, Printing

T = TypeVar("T")

GRACE = 0.25  # seconds past the limit, for a solver that does keep to it
POLL = 0.05  # seconds

# By the id of the process that started them, since a user's fork copies this, and by whether they are verbose.
_idle: dict[tuple[int, bool], list[JobProcess]] = defaultdict(list)


def call(function: Callable[..., T], arguments: tuple[Any, ...], clock: Clock, so_far: T, verbose: bool = False) -> T:
    """The result of `function(report, *arguments)` in a child or, if time runs out, the last that it reported.

    Args:
        function: one that can be pickled.
        arguments: what follows `report`.
        clock: the time limit.
        so_far: the result if time runs out before any report.
        verbose: whether what it prints goes to our standard output.
    """
    child = _idle_or_new(verbose)
    is_free = False
    try:
        child.submit(function, *arguments, expected=(ClearingError, InputError))
        while clock.overdue() < GRACE:
            message = child.next_message(POLL)
            if message is not None:
                so_far = _value_or_error(message.event, message.value)
                if message.event is JobEvent.RETURNED:
                    is_free = True
                    break
            clock.tell("solving")
        return so_far
    finally:
        if is_free:
            _idle_children(verbose).append(child)
        else:
            child.stop()


def warm(verbose: bool = False) -> None:
    """Start a child now, so that it is ready by the time that a model is."""
    _idle_children(verbose).append(_idle_or_new(verbose))


def _value_or_error(event: JobEvent, value: Any) -> Any:
    if event is JobEvent.ENDED:
        raise ClearingError(f"the solver's process ended with status {value}")
    if event is JobEvent.FAILED:
        raise ClearingError(f"the solver failed: {value}")
    if event is JobEvent.RAISED:
        raise value
    return value


def _idle_children(verbose: bool) -> list[JobProcess]:
    return _idle[os.getpid(), verbose]


def _idle_or_new(verbose: bool) -> JobProcess:
    while True:
        try:
            child = _idle_children(verbose).pop()  # with no look first, since another thread may take the last
        except IndexError:
            break
        if child.is_running():
            return child
        child.stop()

    try:
        return JobProcess(Printing.STANDARD_OUTPUT if verbose else Printing.NOWHERE, preload="highspy")
    except OSError as error:
        raise ClearingError(f"the solver's process could not start: {error}") from error


@atexit.register
def _stop_idle_children() -> None:
    for verbose in (False, True):
        children = _idle_children(verbose)
        while children:
            children.pop().stop()
