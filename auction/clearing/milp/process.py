"""Run a solver in a child process, so that it can be stopped from outside: some look at neither clock nor signal.

A child takes one job at a time on its standard input, and is kept for the next unless it had to be killed. It is a
plain subprocess, which a daemonic worker and a notebook may both start. It ends when its parent does.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar

from auction.clearing.clock import Clock
from auction.domain.problems import ClearingError, InputError

T = TypeVar("T")

GRACE = 0.25  # seconds past the limit, for a solver that does keep to it
POLL = 0.05  # seconds


def call(function: Callable[..., T], arguments: tuple[Any, ...], clock: Clock, so_far: T, verbose: bool = False) -> T:
    """`function(*arguments, report)` in a child. If time runs out, the last that it reported, or else `so_far`.

    When `verbose`, what it prints goes to our standard output.
    """
    job = pickle.dumps((function, arguments))
    child = _take(verbose)
    try:
        child.jobs.put(job)
        while clock.overdue() < GRACE:
            with suppress(Empty):
                kind, value = child.replies.get(timeout=POLL)
                if kind == "ended":
                    raise ClearingError(f"the solver's process ended with status {child.process.wait()}")
                if kind == "raised":
                    raise value
                so_far = value
                if kind == "returned":
                    break
            clock.tell("solving")
        else:
            child.kill()
            return so_far
    except BaseException:
        child.kill()
        raise
    _idle[verbose].append(child)
    return so_far


def warm(verbose: bool = False) -> None:
    """Start a child now, so that it is ready by the time that a model is."""
    _idle[verbose].append(_take(verbose))


class _Child:
    def __init__(self, verbose: bool) -> None:
        start = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-c", start, *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=1 if verbose else subprocess.DEVNULL,
                bufsize=0,  # a buffer has a lock, which a fork would copy while a thread holds it
            )
        except OSError as error:
            raise ClearingError(f"the solver's process could not start: {error}") from error
        self.jobs: SimpleQueue[bytes | None] = SimpleQueue()
        self.replies: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        Thread(target=self._write, args=(self.process.stdin,), daemon=True).start()
        Thread(target=self._read, args=(self.process.stdout,), daemon=True).start()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while job := self.jobs.get():
                _send(pipe, job)

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while reply := _receive(pipe):
                self.replies.put(pickle.loads(reply))
        self.replies.put(("ended", None))

    def kill(self) -> None:
        if self.process.poll() is None:
            kill_descendants(self.process.pid)
            self.process.kill()
        self.process.wait()
        self.jobs.put(None)


_idle: dict[bool, list[_Child]] = {False: [], True: []}
_inherited: list[_Child] = []


def _take(verbose: bool) -> _Child:
    with suppress(IndexError):
        while (child := _idle[verbose].pop()).process.poll() is not None:
            child.kill()
        return child
    return _Child(verbose)


@atexit.register
def _kill_idle() -> None:
    for children in _idle.values():
        while children:
            child = children.pop()
            child.process.kill()
            child.kill()


def _disown() -> None:
    """After a fork, the children are still the parent's."""
    for children in _idle.values():
        _inherited.extend(children)
        children.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)


def kill_descendants(pid: int | None) -> None:
    """Some solvers are programs of their own."""
    import psutil

    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


def _send(pipe: IO[bytes], message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(8) + message)
    while rest:
        rest = rest[pipe.write(rest) :]


def _receive(pipe: IO[bytes]) -> bytes:
    """Nothing, once the other end has gone."""

    def read(count: int) -> bytes:
        data = bytearray()
        while len(data) < count and (more := pipe.read(count - len(data))):
            data += more
        return bytes(data) if len(data) == count else b""

    return read(int.from_bytes(read(8)))


def serve() -> None:
    """The child. Its first thread only waits for jobs, so that it sees its parent go even during a solve."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    jobs, replies = (os.fdopen(os.dup(number), mode, buffering=0) for number, mode in ((0, "rb"), (1, "wb")))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    import highspy  # noqa: F401 - while the parent builds its model

    def work(job: bytes) -> None:
        try:
            function, arguments = pickle.loads(job)
            reply = "returned", function(*arguments, lambda value: _send(replies, pickle.dumps(("so far", value))))
        except (ClearingError, InputError) as error:
            reply = "raised", error
        except BaseException as error:
            reply = "raised", ClearingError(f"the solver failed: {error or type(error).__name__}")
        sys.stdout.flush()
        _send(replies, pickle.dumps(reply))

    while job := _receive(jobs):
        Thread(target=work, args=(job,), daemon=True).start()
    kill_descendants(os.getpid())
    os._exit(0)
