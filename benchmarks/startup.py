"""A whole `sem-auction clear`, against importing the libraries that it needs: `python -m benchmarks.startup`."""

from __future__ import annotations

from benchmarks.measure import process

LIBRARIES = "typer, rich.console, rich.table, highspy, pyomo.core, pyomo.repn.standard_repn"
REPEATS = 15


def main() -> None:
    commands = (["-c", f"import {LIBRARIES}"], ["-m", "auction", "clear", "t4-all-island"], ["-m", "auction", "--help"])
    # In turn, so that a busy spell slows all alike.
    runs = [[process(command) for command in commands] for _ in range(REPEATS)]
    imports, clear, helped = (min(usages) for usages in zip(*runs, strict=True))
    print(f"Importing {LIBRARIES}: {imports.seconds:.3f} s (best of {REPEATS})")
    print(f"clear: {clear.seconds:.3f} s, {clear.seconds / imports.seconds:.2f} times that, in {clear.peak_mb:.0f} MB")
    print(f"--help: {helped.seconds:.3f} s")


if __name__ == "__main__":
    main()
