"""Where trials run: in this process, in local processes, or on a Dask cluster.

Few trials are in flight at once, so that memory does not grow with the study.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from typing import Any, Self, TypeAlias, TypeVar

from auction.domain.problems import ClearingError, InputError, Problem

T = TypeVar("T")
Finished: TypeAlias = Generator[tuple[int, T | None], None, None]

MOST_WORKERS = 1024

_QUEUED_PER_WORKER = 4
_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """Processes start, or the cluster is reached, when there is first work. They then serve until the block ends."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count is not None and (count not in range(1, MOST_WORKERS + 1) or scheduler is not None):
            cure = f"give 1 to {MOST_WORKERS:,}, and none with a scheduler, whose cluster has its own"
            raise InputError(Problem(f"{count} workers", cure))
        self._count, self._scheduler = count, scheduler
        self._started: Any = None  # the pool, or Dask's client
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._started = None
        self._stack.close()

    def run(self, work: Callable[[int], T], numbers: Iterable[int], how_many: int = MOST_WORKERS) -> Finished[T]:
        """Each number with its result as it comes, or with None if it kept killing its worker."""
        if self._scheduler is not None:
            yield from self._on_cluster(work, iter(numbers), self._scheduler) if how_many else ()
        elif (count := min(int(self._count or _cores()), how_many)) > 1:
            yield from self._in_local_processes(work, iter(numbers), count)
        else:
            yield from ((number, work(number)) for number in numbers)

    def _in_local_processes(self, work: Callable[[int], T], numbers: Iterator[int], count: int) -> Finished[T]:
        """A dead worker breaks the whole pool. The trials then in flight run again one by one, to find any culprit."""
        suspects: list[int] = []
        crashes, most = 0, count * _QUEUED_PER_WORKER
        while True:
            flying: dict[Future[T], int] = {}
            self._started = self._started or self._stack.enter_context(_pool(count))
            try:
                while suspects:
                    yield suspects[0], self._started.submit(work, suspects[0]).result()
                    suspects, crashes = suspects[1:], 0
                for future in _as_they_finish(lambda n: self._started.submit(work, n), numbers, flying, most):
                    yield flying[future], future.result()
                return
            except BrokenExecutor:
                self.__exit__()
                crashes += 1
            if flying:
                suspects, crashes = sorted(flying.values()), 0
            elif suspects and crashes == _ATTEMPTS:
                yield suspects[0], None
                suspects, crashes = suspects[1:], 0

    def _on_cluster(self, work: Callable[[int], T], numbers: Iterator[int], address: str) -> Finished[T]:
        """Dask itself runs a dead worker's tasks again, and gives up with `KilledWorker` past `allowed-failures`.

        It blames every task that the worker held, started or not, so those that it gives up on run once more, alone.
        """
        client = self._started = self._started or self._stack.enter_context(_client(address))
        from distributed import KilledWorker

        def submit(number: int) -> Future[Any]:
            """Gives Dask's future once it is done. Those of `get_executor` wait for ever if fetching a result fails."""
            done = Future[Any]()
            # With `pure`, Dask would hash the whole study for each task, to look for a repeat that never comes.
            client.submit(work, number, pure=False).add_done_callback(done.set_result)
            return done

        def finished(waiting: Iterator[int], most: int) -> Finished[T]:
            flying: dict[Future[Any], int] = {}
            for done in _as_they_finish(submit, waiting, flying, most):
                try:
                    yield flying[done], done.result().result()
                except KilledWorker:
                    yield flying[done], None

        suspects: list[int] = []
        try:
            for number, result in finished(numbers, _QUEUED_PER_WORKER * max(8, sum(client.nthreads().values()))):
                if result is None:
                    suspects.append(number)
                else:
                    yield number, result
            yield from finished(iter(suspects), 1)
        except Exception as error:
            raise _cluster_failed(address, error) from error


def _cores() -> int:
    """Those that this process may use, within a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(Problem("--scheduler needs Dask", 'install it: pip install "sem-auction[dask]"')) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # its table of versions, which an error of ours gives if need be
            client = Client(address, set_as_default=False, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        cure = "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        raise InputError(Problem(f"no Dask scheduler answers at '{address}' ({error})", cure)) from None
    except Exception as error:  # whatever answered does not speak as this version of Dask does
        raise _cluster_failed(address, error) from error
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close()


def _cluster_failed(address: str, error: Exception) -> InputError:
    what = "contact was lost" if isinstance(error, CancelledError | OSError) else f"{type(error).__name__}: {error}"
    wanted = f"Dask {version('distributed')} and this version of sem-auction"
    cure = f"check that it is up, with {wanted} on scheduler and workers"
    return InputError(Problem(f"the Dask cluster at '{address}' failed ({what})", f"{cure}, and run again"))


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
