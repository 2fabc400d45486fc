"""Run one job at a time in a process of its own, so that any job can be cancelled, whatever it is doing."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any, TypeAlias, TypeVar

from auction.clearing.milp.process import kill_descendants
from auction.domain.problems import ClearingError, InputError

T = TypeVar("T")
Tell: TypeAlias = Callable[[str], None]  # says what a job is doing

# A new process takes about this long to start, so a job younger than this is left to finish.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05


class Cancelled(Exception):
    """The user cancelled the job, or asked a newer question."""


class Worker:
    def __init__(self) -> None:
        self.doing = ""
        self._newest = object()
        self._turn = threading.Lock()
        self._start()

    def run(self, job: Callable[..., T], *arguments: Any) -> T:
        """`job(tell, *arguments)`. It cancels every earlier job."""
        self._newest = mine = object()
        with self._turn:
            if self._newest is not mine:
                raise Cancelled
            try:
                kind, value = self._outcome(mine, job, arguments)
            except (EOFError, OSError) as error:
                self._restart()
                raise ClearingError("the process that clears the auction has ended") from error
            finally:
                self.doing = ""
        if kind == "error":
            raise value
        answer: T = value
        return answer

    def cancel(self) -> None:
        self._newest = object()

    def close(self) -> None:
        self.cancel()
        with self._turn:
            self._stop()

    def _outcome(self, mine: object, job: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
        began = monotonic()
        self._pipe.send((job, arguments))
        while self._newest is mine or monotonic() - began < _GRACE_SECONDS:
            if self._pipe.poll(_POLL_SECONDS):
                kind, value = self._pipe.recv()
                if kind != "doing":
                    return kind, value
                self.doing = value
        self._restart()
        return "error", Cancelled()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs,))
        self._process.start()
        theirs.close()

    def _stop(self) -> None:
        kill_descendants(self._process.pid)
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _restart(self) -> None:
        self._stop()
        self._start()


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this process
    if "fork" in multiprocessing.get_all_start_methods():
        # Under any other method, Pyomo's import names a semaphore, which this process would leak when it is killed.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=_end_with_server, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            job, arguments = pipe.recv()
            outcome: tuple[str, Any]
            try:
                outcome = "answer", job(lambda doing: pipe.send(("doing", doing)), *arguments)
            except (InputError, ClearingError) as error:
                outcome = "error", error
            except Exception as error:
                traceback.print_exc()
                outcome = "error", ClearingError(str(error) or type(error).__name__)
            pipe.send(outcome)


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        kill_descendants(os.getpid())
        os._exit(0)
