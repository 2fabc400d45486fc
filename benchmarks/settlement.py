"""Settlement on a year of data: five-minute reserve beside an earlier commit, and positions beside `pandas.read_csv`.

    python -m benchmarks.settlement [--beside COMMIT] [--units N] [--repeats N] [--only reserve|positions]

The data is synthetic and seeded. Each command is timed whole, in a process of its own, and the two sides take turns.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Usage, process

RELEASE = "f274326"
HALF_HOURS = 17_520

_FROM = "import sys; sys.path.insert(0, sys.argv.pop(1)); from auction.cli import main; main()"
_CHECKOUT = Path(__file__).resolve().parents[1]


def _starts(minutes: int) -> pd.Index[str]:
    """Irish local times with no offset, so both clock changes are in them."""
    starts = pd.date_range("2026-10-01", periods=HALF_HOURS * 30 // minutes, freq=f"{minutes}min", tz="Europe/Dublin")
    return starts.strftime("%Y-%m-%d %H:%M")


def _awards(random: np.random.Generator, units: int) -> pd.DataFrame:
    awards = {
        "unit": [f"GU_{400_000 + number}" for number in range(units)],
        "participant": [f"PT_{number // 5}" for number in range(units)],
        "cleared_mw": random.uniform(5, 400, units).round(3),
        "paid_price": 83_050,
        "capacity_year": "2026/27",
    }
    return pd.DataFrame(awards)


def write_reserve(folder: Path) -> None:
    """Figures to the kW and the cent, which rarely repeat. Reserve is short in about one period in a hundred."""
    random = np.random.default_rng(126)
    starts = _starts(5)
    columns = {
        "start": starts,
        "rr_available_mw": random.gamma(7, 170, len(starts)).round(3),
        "rr_required_mw": random.uniform(350, 450, len(starts)).round(2),
        "tor2_available_mw": random.uniform(100, 600, len(starts)).round(3),
        "tor2_required_mw": random.uniform(400, 500, len(starts)).round(2),
        "price": random.gamma(2, 70, len(starts)).round(2),
    }
    pd.DataFrame(columns).to_csv(folder / "reserve.csv", index=False)
    _awards(random, 60).to_csv(folder / "awards.csv", index=False)


def write_positions(folder: Path, units: int) -> None:
    """Prices pass the strike on most days, and a third of the awards are for ten years."""
    random = np.random.default_rng(17)
    starts = _starts(30).to_numpy()
    awards = _awards(random, units).assign(years=np.where(np.arange(units) % 3, 1, 10))
    awards.to_csv(folder / "awards.csv", index=False)
    for name, column, scale in (("prices", "imbalance_price", 90), ("day_ahead", "price", 70)):
        prices = random.gamma(2, scale, HALF_HOURS).round(2)
        pd.DataFrame({"start": starts, column: prices}).to_csv(folder / f"{name}.csv", index=False)
    file = folder / "positions.csv"
    for month in np.array_split(starts, 12):  # in parts, since a child process inherits this one's peak memory
        full = np.tile(awards.cleared_mw.to_numpy() / 2, len(month))
        columns = {
            "start": np.repeat(month, units),
            "unit": np.tile(awards.unit.to_numpy(object), len(month)),
            "day_ahead_mwh": (full * random.uniform(0, 1.1, len(full))).round(2),
            "metered_mwh": (full * random.uniform(0, 1.2, len(full))).round(3),
        }
        pd.DataFrame(columns).to_csv(file, index=False, mode="a", header=not file.exists())


def in_turn(commands: list[list[str]], repeats: int) -> list[Usage]:
    """The quickest run of each."""
    rounds = [[process(command) for command in commands] for _ in range(repeats)]
    return [min(usages) for usages in zip(*rounds, strict=True)]


def reserve(folder: Path, commit: str, repeats: int) -> None:
    archive = subprocess.run(["git", "-C", _CHECKOUT, "archive", commit], capture_output=True, check=False)
    if archive.returncode:
        print(f"A year of reserve is left out: this checkout has no commit {commit} to set it beside")
        return
    for name in ("input", "earlier"):
        (folder / name).mkdir()
    subprocess.run(["tar", "-x", "-C", folder / "earlier"], input=archive.stdout, check=True)
    write_reserve(folder / "input")
    trees = {commit: folder / "earlier", "this checkout": _CHECKOUT}
    outs = [folder / "then", folder / "now"]
    commands = [
        ["-c", _FROM, str(tree), "settle", "scarcity", str(folder / "input"), "--compare", "--out", str(out)]
        for tree, out in zip(trees.values(), outs, strict=True)
    ]
    usages = in_turn(commands, repeats)
    print("A year of five-minute reserve through settle scarcity --compare --out")
    for name, usage, out in zip(trees, usages, outs, strict=True):
        written = sum(file.stat().st_size for file in out.iterdir()) / 1e6
        print(f"  {name}: {usage.seconds:.1f} s and {usage.peak_mb:,.0f} MB, and it writes {written:.0f} MB")
    same = all((outs[0] / name).read_bytes() == (outs[1] / name).read_bytes() for name in ("rows.csv", "units.csv"))
    print(f"  {usages[0].seconds / usages[1].seconds:.1f} times faster (target: 5)")
    print(f"  every period's price and every unit's charge is {'the same' if same else 'NOT the same'} in both")


def positions(folder: Path, units: int, repeats: int) -> None:
    write_positions(folder, units)
    read = ["-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(folder / "positions.csv")]
    bare, command = in_turn([read, ["-m", "auction", "settle", "capacity", str(folder), "--json"]], repeats)
    print(f"A year of positions for {units} units, {units * HALF_HOURS:,} rows, through settle capacity --json")
    print(f"  read_csv: {bare.seconds:.1f} s and {bare.peak_mb:,.0f} MB")
    print(f"  settle: {command.seconds:.1f} s and {command.peak_mb:,.0f} MB (target: under 2,000)")
    print(f"  {command.seconds / bare.seconds:.1f} times read_csv (target: at most 5)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", default=RELEASE, metavar="COMMIT")
    parser.add_argument("--units", type=int, default=300)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=("reserve", "positions"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.only != "positions":
            reserve(Path(name), options.beside, options.repeats)
        if options.only != "reserve":
            positions(Path(name), options.units, options.repeats)


if __name__ == "__main__":
    main()
