"""A whole `sem-auction clear`, against importing the libraries that it needs: `python -m benchmarks.startup`."""

from __future__ import annotations

from benchmarks.measure import process

LIBRARIES = "typer, rich.console, rich.table, highspy, pyomo.core, pyomo.repn.standard_repn"
# Typer loads its validators only when a command runs.
EMPTY_COMMAND = "def empty(number: int = 0): pass\ntyper.run(empty)"
REPEATS = 15


def main() -> None:
    commands = (
        ["-c", f"import {LIBRARIES}"],
        ["-c", f"import {LIBRARIES}\n{EMPTY_COMMAND}"],
        ["-m", "auction", "clear", "t4-all-island"],
        ["-m", "auction", "--help"],
    )
    # In turn, so that a busy spell slows all alike.
    runs = [[process(command) for command in commands] for _ in range(REPEATS)]
    imports, empty, clear, helped = (min(usages) for usages in zip(*runs, strict=True))
    print(f"Importing {LIBRARIES}: {imports.seconds:.3f} s (best of {REPEATS})")
    print(f"The same, and an empty Typer command: {empty.seconds:.3f} s")
    ratios = f"{clear.seconds / imports.seconds:.2f} and {clear.seconds / empty.seconds:.2f} times those"
    print(f"clear: {clear.seconds:.3f} s, {ratios}, in {clear.peak_mb:.0f} MB")
    print(f"--help: {helped.seconds:.3f} s")


if __name__ == "__main__":
    main()
