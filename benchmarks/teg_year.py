"""A year of half-hours for 300 units, from CSV through TEG compensation, against `pandas.read_csv` on the same file.

    python -m benchmarks.teg_year [--units N] [--repeats N]

The data is synthetic and seeded. Each measure is a process of its own. Calls from Python are timed from after their
imports. The command is timed whole, with its JSON, against a whole process that imports pandas and reads the file.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Usage, process

HALF_HOURS = 17_520

_TIMED = """
import pathlib, sys, time
import pandas, auction.settlement
folder = pathlib.Path(sys.argv[1])
start = time.perf_counter()
{work}
(folder / "seconds").write_text(str(time.perf_counter() - start))
"""
_READ = "pandas.read_csv(folder / 'units.csv')"
_SETTLE = "auction.settlement.settle('teg', folder, teg=folder / {teg!r}).rows"


def write_year(folder: Path, units: int) -> None:
    """Irish local times with no offset, so both clock changes are in it, and meter readings that rarely repeat."""
    random = np.random.default_rng(724)
    starts = pd.date_range("2026-10-01", periods=HALF_HOURS, freq="30min", tz="Europe/Dublin")
    written = starts.strftime("%Y-%m-%d %H:%M").to_numpy()
    prices = random.gamma(2, 90, HALF_HOURS).round(2)
    pd.DataFrame({"start": written, "imbalance_price": prices}).to_csv(folder / "prices.csv", index=False)

    size = random.uniform(5, 450, units)
    names = [f"GU_{400_000 + number}" for number in range(units)]
    for month in np.array_split(written, 12):  # in parts, since a child process inherits this one's peak memory
        rows = len(month) * units
        available = (np.tile(size, len(month)) * random.uniform(0.6, 1, rows)).round(1)
        columns = {
            "start": np.repeat(month, units),
            "unit": np.tile(np.array(names, object), len(month)),
            "available_mw": available,
            "metered_mwh": (available / 2 * random.uniform(0, 1.02, rows)).round(3),
            "first_inc_price": random.uniform(0, 300, rows).round(2),
        }
        file = folder / "units.csv"
        pd.DataFrame(columns).to_csv(file, index=False, mode="a", header=not file.exists())

    def dispatch(name: str, changes: list[tuple[pd.Timestamp, int]]) -> None:
        lines = [f"{time.isoformat()},TEG_1,{mw}\n" for time, mw in changes]
        (folder / name).write_text("time,unit,dispatch_mw\n" + "".join(lines))

    evenings = range(34, HALF_HOURS, 7 * 48)
    dispatch("weekly.csv", [(starts[first + later], mw) for first in evenings for later, mw in ((0, 150), (8, 0))])
    dispatch("always.csv", [(starts[0], 150), (starts[-1] + pd.Timedelta(minutes=30), 0)])


def measure(folder: Path, works: list[str], repeats: int) -> list[Usage]:
    """The quickest run of each. They take turns, so that a busy moment does not fall on one alone."""

    def once(work: str) -> Usage:
        peak = process(["-c", _TIMED.format(work=work), str(folder)]).peak_mb
        return Usage(float((folder / "seconds").read_text()), peak)

    rounds = [[once(work) for work in works] for _ in range(repeats)]
    return [min(usages) for usages in zip(*rounds, strict=True)]


def whole_processes(folder: Path, repeats: int) -> list[Usage]:
    read = ["-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(folder / "units.csv")]
    command = ["-m", "auction", "settle", "teg", str(folder), "--teg", str(folder / "weekly.csv"), "--json"]
    rounds = [[process(read), process(command)] for _ in range(repeats)]
    return [min(usages) for usages in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=300)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    cases = {"TEG runs 4 hours a week": "weekly.csv", "TEG runs all year": "always.csv"}
    sizes = (max(options.units // 10, 1), options.units)
    seconds = []
    for units in sizes:
        with tempfile.TemporaryDirectory() as name:
            write_year(Path(name), units)
            works = [_READ, *(_SETTLE.format(teg=file) for file in cases.values())]
            read, *settled = measure(Path(name), works, options.repeats)
            bare, command = whole_processes(Path(name), options.repeats)
        print(f"{units * HALF_HOURS:,} rows: read_csv takes {read.seconds:.2f} s and {read.peak_mb:,.0f} MB")
        for case, usage in zip(cases, settled, strict=True):
            print(f"  {case}: {usage.seconds / read.seconds:.2f} times read_csv, {usage.peak_mb:,.0f} MB")
        print(f"  the command, weekly: {command.seconds / bare.seconds:.2f} times read_csv, {command.peak_mb:,.0f} MB")
        seconds.append([usage.seconds for usage in settled])
    for case, small, large in zip(cases, *seconds, strict=True):
        print(f"{case}: {sizes[1] / sizes[0]:.0f} times the rows take {large / small:.1f} times as long")
    print("Targets, at 300 units: at most 3 times read_csv, under 2,000 MB, and time in step with the rows")


if __name__ == "__main__":
    main()
