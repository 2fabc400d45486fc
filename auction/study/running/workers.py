"""Where trials run: in this process, in local processes, or on a Dask cluster.

Few trials are in flight at once, so that memory does not grow with the study.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.metadata import version
from itertools import islice
from typing import Any, Self, TypeAlias, TypeVar

from auction.domain.problems import ClearingError, InputError, Problem
from auction.garbage import seldom_collected
from auction.processes import become_child, thread_limits

T = TypeVar("T")
Finished: TypeAlias = Generator[tuple[int, T | None], None, None]

MOST_WORKERS = 1024

_QUEUED_PER_WORKER = 4
_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 300


class Workers:
    """The workers of a study. They start, or are reached, when there is first work, and serve until the block ends.

    Args:
        count: how many local processes. By default, one for each core.
        scheduler: the address of a Dask scheduler, to use its cluster instead.
        while_waiting: called about once a second while other processes work.
    """

    def __init__(
        self, count: int | None = None, scheduler: str | None = None, while_waiting: Callable[[], None] | None = None
    ) -> None:
        if count is not None and (count not in range(1, MOST_WORKERS + 1) or scheduler is not None):
            cure = f"give 1 to {MOST_WORKERS:,}, and none with a scheduler, whose cluster has its own"
            raise InputError(Problem(f"{count} workers", cure))
        self._count = count
        self._scheduler = scheduler
        self._while_waiting = while_waiting
        self._started: Any = None  # the pool, or Dask's client
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._started = None
        self._stack.close()

    def run(self, work: Callable[[int], T], numbers: Iterable[int], how_many: int = MOST_WORKERS) -> Finished[T]:
        """Run trials. Gives each number with its result as it comes, or with None if it kept killing its worker.

        Args:
            work: runs the trial of a number.
            numbers: those of the trials.
            how_many: the count of trials, so that no more workers start than have work.
        """
        work = partial(_trial, work)
        if self._scheduler is not None:
            if how_many:
                yield from self._on_cluster(work, iter(numbers), self._scheduler)
            return
        count = min(int(self._count or _cores()), how_many)
        if count > 1:
            yield from self._in_local_processes(work, iter(numbers), count)
        else:
            for number in numbers:
                yield number, work(number)

    def _in_local_processes(self, work: Callable[[int], T], numbers: Iterator[int], count: int) -> Finished[T]:
        """A dead worker breaks the whole pool. The trials then in flight run again one by one, to find any culprit."""

        def submit(number: int) -> Future[T]:
            future: Future[T] = self._started.submit(work, number)
            return future

        suspects: list[int] = []
        crashes = 0  # of the first suspect
        while True:
            in_flight: dict[Future[T], int] = {}
            if self._started is None:
                self._started = self._stack.enter_context(_pool(count))
            try:
                while suspects:
                    yield suspects[0], submit(suspects[0]).result()
                    del suspects[0]
                    crashes = 0
                for future in _as_they_finish(
                    submit, numbers, in_flight, count * _QUEUED_PER_WORKER, self._while_waiting
                ):
                    yield in_flight[future], future.result()
                return
            except BrokenExecutor:
                self.__exit__()
                crashes += 1

            if in_flight:
                suspects = sorted(in_flight.values())
                crashes = 0
            elif suspects and crashes == _ATTEMPTS:
                yield suspects.pop(0), None
                crashes = 0

    def _on_cluster(self, work: Callable[[int], T], numbers: Iterator[int], address: str) -> Finished[T]:
        """Dask itself runs a dead worker's tasks again, and gives up with `KilledWorker` past `allowed-failures`.

        It blames every task that the worker held, started or not, so those that it gives up on run once more, alone.
        """
        if self._started is None:
            self._started = self._stack.enter_context(_client(address))
        client = self._started
        from distributed import KilledWorker

        def submit(number: int) -> Future[Any]:
            """Gives Dask's future once it is done. Those of `get_executor` wait for ever if fetching a result fails."""
            done = Future[Any]()
            # With `pure`, Dask would hash the whole study for each task, to look for a repeat that never comes.
            client.submit(work, number, pure=False).add_done_callback(done.set_result)
            return done

        def finished(waiting: Iterator[int], most: int) -> Finished[T]:
            in_flight: dict[Future[Any], int] = {}
            for done in _as_they_finish(submit, waiting, in_flight, most, self._while_waiting):
                try:
                    yield in_flight[done], done.result().result()
                except KilledWorker:
                    yield in_flight[done], None

        suspects: list[int] = []
        try:
            threads = max(8, sum(client.nthreads().values()))  # a cluster may still be growing
            for number, result in finished(numbers, _QUEUED_PER_WORKER * threads):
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


def _trial(work: Callable[[int], T], number: int) -> T:
    with seldom_collected():
        return work(number)


def _as_they_finish(
    submit: Callable[[int], Future[T]],
    numbers: Iterator[int],
    in_flight: dict[Future[T], int],
    most: int,
    while_waiting: Callable[[], None] | None,
) -> Iterator[Future[T]]:
    """A trial stays in `in_flight` from when it is taken until the caller has dealt with it, so that none is lost."""
    while True:
        for number in islice(numbers, most - len(in_flight)):
            unsent = Future[T]()
            in_flight[unsent] = number  # `submit` raises if the pool has just broken
            in_flight[submit(number)] = number
            del in_flight[unsent]
        if not in_flight:
            return
        # The timeout lets Ctrl-C through on Windows, where an endless wait cannot be interrupted.
        for future in wait(in_flight, timeout=1, return_when=FIRST_COMPLETED).done:
            yield future
            del in_flight[future]
        if while_waiting is not None:
            while_waiting()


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
            initializer=become_child,
            initargs=(os.getpid(),),
            env=thread_limits(1),
        )
        try:
            if isinstance(pool.submit(int).exception(), BrokenExecutor):
                continue
            yield pool
            return
        finally:
            pool.shutdown(kill_workers=True)
    raise ClearingError("worker processes die as they start: use --workers 1")
