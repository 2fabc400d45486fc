"""Child processes: the one place that starts, watches and stops them, on Linux, macOS and Windows.

A `RunningProgram` is any executable, whose log is read as it comes. A `JobProcess` is a Python that calls functions for
us. Both are plain subprocesses, which a notebook or a daemonic worker may start, and both are stopped by killing them
with all that they started. Loky starts the workers of a study itself, and they call `become_child` as ours do.

psutil and multiprocessing are imported where they are used, since most clearings start no process.
"""

from __future__ import annotations

import io
import os
import pickle
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, NamedTuple, Self

_WATCH_SECONDS = 0.2  # between looks at the parent
_LAST_LINES_SECONDS = 5  # for the rest of a stopped child's log to arrive
_NICENESS = 5  # which on Unix leaves three quarters of a core to any process that wants it
_LENGTH_BYTES = 8  # before each message
_KEEPS_CPU_OF_ENDED_CHILDREN = sys.platform not in ("win32", "darwin")  # where psutil gives zero
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def thread_limits(threads: int) -> dict[str, str]:
    """The environment variables that hold a child's numerical libraries to so many threads."""
    return dict.fromkeys(_THREAD_VARIABLES, str(threads))


class _ChildProcess:
    """What every child has. A `with` block stops it at the end."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        # Unbuffered, since a buffer has a lock, which a user's fork would copy while one of our threads holds it.
        self._process = subprocess.Popen(command, bufsize=0, **options)
        self.pid = self._process.pid
        self._log_reader: Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def is_running(self) -> bool:
        """Whether it has yet to end."""
        return self._process.poll() is None

    def stop(self) -> None:
        """Kill it and all that it started, and wait for the last of its log."""
        if self.is_running():
            _kill_descendants(self.pid)
            self._process.kill()
        self._process.wait()
        if self._log_reader is not None:
            self._log_reader.join(_LAST_LINES_SECONDS)

    def _follow_log(self, pipe: Any, on_line: Callable[[str], None]) -> Thread:
        def read_lines() -> None:
            with io.TextIOWrapper(io.BufferedReader(pipe), errors="replace") as lines:
                for line in lines:
                    on_line(line)

        self._log_reader = _in_background(read_lines)
        return self._log_reader


class RunningProgram(_ChildProcess):
    """A running executable.

    Args:
        command: its name and its arguments.
        on_line: called, in another thread, with each line that it prints.
    """

    def __init__(self, command: Sequence[str], on_line: Callable[[str], None]) -> None:
        super().__init__(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self._reader = self._follow_log(self._process.stdout, on_line)

    def ends_within(self, seconds: float | None) -> bool:
        """Wait at most so long for the end of its log, and say whether that came."""
        self._reader.join(seconds)
        return not self._reader.is_alive()


def output_of(command: Sequence[str]) -> str:
    """Run a command to its end, and give all that it printed."""
    lines: list[str] = []
    with RunningProgram(command, lines.append) as program:
        program.ends_within(None)
    return "".join(lines)


class Printing(Enum):
    """Where what a `JobProcess` prints goes."""

    NOWHERE = subprocess.DEVNULL
    STANDARD_OUTPUT = 1
    STANDARD_ERROR = None


class JobEvent(Enum):
    """What a message from a `JobProcess` tells, and so what its value is."""

    REPORTED = "reported"  # what the job passed to `report`. The job goes on
    RETURNED = "returned"  # its result
    RAISED = "raised"  # one of the errors that were expected
    FAILED = "failed"  # the text of any other error
    ENDED = "ended"  # the exit status of the process, which has gone


class JobMessage(NamedTuple):
    """One message from a `JobProcess`."""

    event: JobEvent
    value: Any


class JobProcess(_ChildProcess):
    """A fresh Python, with our modules, that runs one job at a time. It ends when this process does.

    Args:
        printing: where its output goes, or a function that is called, in another thread, with each line of it.
        environment: variables to set, beside those of this process.
        preload: a module for it to import at once, while its first job is still being prepared.
    """

    def __init__(
        self,
        printing: Printing | Callable[[str], None],
        environment: Mapping[str, str] | None = None,
        preload: str = __name__,
    ) -> None:
        # The child takes our module folders from its arguments, so that it imports the same code, and then serves.
        script = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as p; p.serve({os.getpid()}, {preload!r})"
        module_folders = [str(Path(folder).absolute()) for folder in sys.path]
        super().__init__(
            [sys.executable, "-u", "-c", script, *module_folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=printing.value if isinstance(printing, Printing) else subprocess.PIPE,
            env={**os.environ, **(environment or {})},
        )
        if not isinstance(printing, Printing):
            self._follow_log(self._process.stderr, printing)

        # Threads serve the pipes, so that a child that does not read or write can never block its caller.
        self._jobs: SimpleQueue[bytes] = SimpleQueue()  # an empty one is the last
        self._messages: SimpleQueue[bytes] = SimpleQueue()  # likewise
        _in_background(self._write_jobs, self._process.stdin)
        _in_background(self._read_messages, self._process.stdout)

    def submit(self, job: Callable[..., Any], *arguments: Any, expected: tuple[type[Exception], ...] = ()) -> None:
        """Start `job(report, *arguments)` in the child. The job may call `report(value)` to say how far it is.

        Args:
            job: a function that can be pickled.
            arguments: what follows `report`.
            expected: the errors that come back whole. Of any other, only the text does.
        """
        self._jobs.put(pickle.dumps((job, arguments, expected)))

    def next_message(self, seconds: float) -> JobMessage | None:
        """The child's next message, or None if none comes in so many seconds."""
        try:
            pickled = self._messages.get(timeout=seconds)
        except Empty:
            return None
        if not pickled:
            return JobMessage(JobEvent.ENDED, self._process.wait())
        message: JobMessage = pickle.loads(pickled)
        return message

    def stop(self) -> None:
        super().stop()
        self._jobs.put(b"")

    def _write_jobs(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while job := self._jobs.get():
                _send(pipe, job)

    def _read_messages(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while message := _receive(pipe):
                self._messages.put(message)
        self._messages.put(b"")


def _in_background(function: Callable[..., None], *arguments: Any) -> Thread:
    thread = Thread(target=function, args=arguments, daemon=True)
    thread.start()
    return thread


def _send(pipe: IO[bytes], message: bytes) -> None:
    unsent = memoryview(len(message).to_bytes(_LENGTH_BYTES) + message)
    while unsent:
        sent = pipe.write(unsent)
        unsent = unsent[sent:]


def _receive(pipe: IO[bytes]) -> bytes:
    """The next message. It is empty once the other end has gone."""
    length = int.from_bytes(_read_exactly(pipe, _LENGTH_BYTES))
    return _read_exactly(pipe, length)


def _read_exactly(pipe: IO[bytes], length: int) -> bytes:
    data = bytearray()
    while len(data) < length:
        more = pipe.read(length - len(data))
        if not more:
            return b""
        data += more
    return bytes(data)


def _kill_descendants(pid: int) -> None:
    import psutil

    for descendant in _descendants(pid):
        with suppress(psutil.Error):
            descendant.kill()


def _descendants(pid: int) -> list[Any]:
    import psutil

    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


# In the child


def serve(parent: int, preload: str) -> None:
    """The whole life of a `JobProcess`, which the process `parent` started. It imports `preload` first."""
    become_child(parent)

    # The pipes move to other descriptors, so that nothing that a job reads or prints can get into them.
    jobs = os.fdopen(os.dup(0), "rb", buffering=0)
    messages = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    __import__(preload)

    def report(value: Any) -> None:
        _send(messages, _pickled(JobEvent.REPORTED, value))

    with suppress(OSError):
        while job := _receive(jobs):
            _send(messages, _last_message(job, report))
    _leave()


def _last_message(pickled_job: bytes, report: Callable[[Any], None]) -> bytes:
    """Run a job, and give the message that says how it ended."""
    expected: tuple[type[Exception], ...] = ()
    try:
        job, arguments, expected = pickle.loads(pickled_job)
        return _pickled(JobEvent.RETURNED, job(report, *arguments))
    except expected as error:
        return _pickled(JobEvent.RAISED, error)
    except BaseException as error:
        traceback.print_exc()
        return _pickled(JobEvent.FAILED, str(error) or type(error).__name__)


def _pickled(event: JobEvent, value: Any) -> bytes:
    return pickle.dumps(JobMessage(event, value))


def become_child(parent: int) -> None:
    """Leave Ctrl-C to the process `parent`, and end when it does, even if it is killed."""
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _in_background(_leave_with, parent)
    if sys.platform != "win32":
        # Nothing forks. But under any other method Pyomo's import names a semaphore, which a killed child leaks.
        multiprocessing.set_start_method("fork", force=True)


def give_way() -> None:
    """Let this process, and all that it starts, give way to any other that wants a core."""
    import psutil

    this = psutil.Process()
    this.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else max(_NICENESS, this.nice()))


def _leave_with(parent: int) -> None:
    if sys.platform == "win32":  # there an orphan keeps its parent's id, but any process can be waited for
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
    _leave()


def _leave() -> None:
    _kill_descendants(os.getpid())
    os._exit(1)


# What processes use


class CpuMeter:
    """Counts, from now on, the CPU time of a process and of all that it starts.

    Args:
        pid: the process.
        runs_programs: whether it may start a child that has ended again by the time that the meter is read.
    """

    def __init__(self, pid: int, runs_programs: bool) -> None:
        self._pid = pid
        self._runs_programs = runs_programs
        self._first_descendants = _descendants(pid)
        self._before = self._so_far()

    def seconds(self) -> float | None:
        """The CPU seconds since the meter was made. None if a child may have ended and taken its count with it."""
        if not _KEEPS_CPU_OF_ENDED_CHILDREN:
            all_still_run = all(process.is_running() for process in self._first_descendants)
            if self._runs_programs or not all_still_run:
                return None
        return max(0.0, self._so_far() - self._before)

    def _so_far(self) -> float:
        import psutil

        seconds = 0.0
        with suppress(psutil.Error):
            for process in (psutil.Process(self._pid), *_descendants(self._pid)):
                with suppress(psutil.Error):
                    times = process.cpu_times()
                    seconds += times.children_user + times.children_system
                    if process.pid == os.getpid():
                        seconds += time.process_time()  # which has finer steps
                    else:
                        seconds += times.user + times.system
        return seconds


def peak_mb() -> float:
    """The most memory that this process has held, and its children beside it. One that has ended is not counted."""
    import psutil

    this = psutil.Process()
    return sum(_peak_bytes(process) for process in (this, *this.children())) / 1e6


def _peak_bytes(process: Any) -> int:
    import psutil

    with suppress(OSError, IndexError):  # Linux, where getrusage would count the process that started this one
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024
    with suppress(psutil.Error):
        memory = process.memory_info()
        return int(getattr(memory, "peak_wset", memory.rss))  # macOS keeps no peak
    return 0


def machine_memory_gib() -> float:
    """The memory that this machine has."""
    import psutil

    return float(psutil.virtual_memory().total / 2**30)
