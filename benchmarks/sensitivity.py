"""What sensitivity adds to `compare` and `sequence`. Run it with `python -m benchmarks.sensitivity`."""

from __future__ import annotations

import os

from benchmarks.measure import process

_COMMANDS = ("compare", "sequence")
_OPTIONS = (("--no-certify", "--no-sensitivity"), ("--no-certify",), ())


def _children_cpu_seconds() -> float:
    """The CPU time of all child processes that have ended. Windows does not tell, and gives 0."""
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    print("Whole processes on t4-all-island")
    print(f"{'command':<42}{'seconds':>9}{'CPU seconds':>13}")
    for command in _COMMANDS:
        for options in _OPTIONS:
            before = _children_cpu_seconds()
            seconds = process(["-m", "auction", command, "t4-all-island", *options]).seconds
            cpu_seconds = _children_cpu_seconds() - before
            print(f"{' '.join([command, *options]):<42}{seconds:>9.1f}{cpu_seconds:>13.1f}", flush=True)


if __name__ == "__main__":
    main()
