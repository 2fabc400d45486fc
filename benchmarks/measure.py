"""Timing and peak memory, for every benchmark."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    peak_mb: float  # NaN where the system does not tell


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The shortest of several runs, in seconds: the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(arguments: Sequence[str], repeats: int = 1) -> Usage:
    """Run Python with these arguments as a whole process, and give its quickest run."""
    return min(_run([sys.executable, *arguments]) for _ in range(repeats))


def _run(command: list[str]) -> Usage:
    start = time.perf_counter()
    peak = float("nan")
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        if sys.platform != "win32":
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Usage(time.perf_counter() - start, peak)
