"""Where trials run: in this process, in local processes, or on a Dask cluster.

Each way yields every trial's number with its line for the journal, or with None if it kept killing its worker. Few
trials are in flight at once, so that memory does not grow with the study.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from auction.domain.problems import ClearingError, InputError, Problem

T = TypeVar("T")
Work: TypeAlias = Callable[[int], str]
Finished: TypeAlias = Generator[tuple[int, str | None], None, None]

_QUEUED_PER_WORKER = 4
_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    """Those that this process may use, within a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def in_process(work: Work, numbers: Iterator[int]) -> Finished:
    for number in numbers:
        yield number, work(number)


def in_local_processes(work: Work, numbers: Iterator[int], workers: int) -> Finished:
    """A dead worker breaks the whole pool. The trials then in flight run again one by one, to find any culprit."""
    suspects: list[int] = []
    crashes, most = 0, workers * _QUEUED_PER_WORKER
    while True:
        flying: dict[Future[str], int] = {}
        with _pool(workers) as pool:
            try:
                while suspects:
                    yield suspects[0], pool.submit(work, suspects[0]).result()
                    suspects, crashes = suspects[1:], 0
                for future in _as_they_finish(lambda n: pool.submit(work, n), numbers, flying, most):
                    yield flying[future], future.result()
                return
            except BrokenExecutor:
                crashes += 1
        if flying:
            suspects, crashes = sorted(flying.values()), 0
        elif suspects and crashes == _ATTEMPTS:
            yield suspects[0], None
            suspects, crashes = suspects[1:], 0


def on_cluster(work: Work, numbers: Iterator[int], address: str) -> Finished:
    """Dask itself runs a dead worker's tasks again, and gives up with `KilledWorker` past `allowed-failures`.

    It blames every task that the worker held, started or not, so those that it gives up on run once more, alone.
    """
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(Problem("--scheduler needs Dask", 'install it: pip install "sem-auction[dask]"')) from None
    try:
        client = Client(address, set_as_default=False, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        cure = "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        raise InputError(Problem(f"no Dask scheduler answers at '{address}' ({error})", cure)) from None

    def submit(number: int) -> Future[Any]:
        """Gives Dask's future once it is done. Those of `get_executor` wait for ever if fetching a result fails."""
        done = Future[Any]()
        # With `pure`, Dask would hash the whole study for each task, to look for a repeat that never comes.
        client.submit(work, number, pure=False).add_done_callback(done.set_result)
        return done

    def finished(waiting: Iterator[int], most: int) -> Finished:
        flying: dict[Future[Any], int] = {}
        for done in _as_they_finish(submit, waiting, flying, most):
            try:
                yield flying[done], done.result().result()
            except KilledWorker:
                yield flying[done], None

    with client:
        suspects: list[int] = []
        try:
            for number, line in finished(numbers, _QUEUED_PER_WORKER * max(8, sum(client.nthreads().values()))):
                if line is None:
                    suspects.append(number)
                else:
                    yield number, line
            yield from finished(iter(suspects), 1)
        except Exception as error:
            is_lost = isinstance(error, CancelledError | OSError)
            what = "contact was lost" if is_lost else f"{type(error).__name__}: {error}"
            cure = "check that it is up, with this version of sem-auction on scheduler and workers, and run again"
            raise InputError(Problem(f"the Dask cluster at '{address}' failed ({what})", cure)) from error


def _as_they_finish(
    submit: Callable[[int], Future[T]], numbers: Iterator[int], flying: dict[Future[T], int], most: int
) -> Iterator[Future[T]]:
    """A trial stays in `flying` from when it is taken until the caller has dealt with it, so that none is lost."""
    while True:
        for number in islice(numbers, most - len(flying)):
            flying[unsent := Future[T]()] = number  # `submit` raises if the pool has just broken
            flying[submit(number)] = number
            del flying[unsent]
        if not flying:
            return
        # The timeout lets Ctrl-C through on Windows, where an endless wait cannot be interrupted.
        for future in wait(flying, timeout=1, return_when=FIRST_COMPLETED).done:
            yield future
            del flying[future]


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    """Loky starts fresh interpreters, as forking after a solve can hang, and never runs the user's script again."""
    from loky import ProcessPoolExecutor
    from loky.backend import get_context

    for _ in range(_ATTEMPTS):
        pool = ProcessPoolExecutor(
            workers,
            context=get_context("loky"),
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=_ONE_THREAD,
        )
        try:
            if isinstance(pool.submit(int).exception(), BrokenExecutor):
                continue
            yield pool
            return
        finally:
            pool.shutdown(kill_workers=True)
    raise ClearingError("worker processes die as they start: use --workers 1")


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle. If the parent is killed, the worker leaves too."""

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Windows keeps a dead parent's id, and there the idle timeout ends the worker
        threading.Thread(target=leave_with_parent, daemon=True).start()
        # Nothing forks. But under any other method Pyomo's import names a semaphore, which a killed worker leaks.
        multiprocessing.set_start_method("fork", force=True)
