"""What `--out` adds to a clearing, and how large its page is: `python -m benchmarks.reports`."""

from __future__ import annotations

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import process

SCENARIO = "t4-all-island"
REPEATS = 9
MOST_RATIO = 1
MOST_MB = 6


def main() -> int:
    command = ["-m", "auction", "clear", SCENARIO]
    with TemporaryDirectory() as folder:
        # In turn, so that a busy spell slows both alike. Whole processes, so that the reports pay for their imports.
        runs = [(process(command), process([*command, "--out", folder])) for _ in range(REPEATS)]
        megabytes = (Path(folder) / "report.html").stat().st_size / 1e6
    bare, whole = (min(times).seconds for times in zip(*runs, strict=True))
    ratio = (whole - bare) / bare
    print(f"clear {SCENARIO}: {bare:.3f} s bare, {whole:.3f} s with --out (best of {REPEATS})")
    print(f"The reports take {ratio:.2f} times a bare clear (at most {MOST_RATIO}).")
    print(f"The page is {megabytes:.2f} MB (under {MOST_MB}).")
    return int(ratio > MOST_RATIO or megabytes >= MOST_MB)


if __name__ == "__main__":
    sys.exit(main())
