"""Do reading and checking grow in step with size? The time for each row, against that of the smallest input.

python -m benchmarks.reading
"""

from __future__ import annotations

import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import auction
from auction.files.problem_log import ProblemLog
from auction.files.scenario.writer import write_scenario
from auction.files.tables.bulk import read_bulk
from auction.settlement.rules.teg.rule import UNITS
from benchmarks.measure import best_of

Work = Callable[[], object]


def scenario_folder(home: Path, pairs: int, area: str = "Area") -> Path:
    """Synthetic offers, two pairs to a unit, with an area for each hundred pairs."""
    dice = random.Random(1)
    areas = pairs // 100
    folder = home / f"{area}-{pairs}"
    folder.mkdir(exist_ok=True)
    offers = (
        f"U{n // 2},{area} {n // 2 % areas},{dice.randint(1, 400_000) / 1000},{50_000 * (n % 2) + n / 100},yes,1,no\n"
        for n in range(pairs)
    )
    (folder / "offers.csv").write_text("unit,area,mw,price,flexible,years,exempt\n" + "".join(offers))
    (folder / "constraints.csv").write_text("area,required_mw\n" + "".join(f"Area {n},50\n" for n in range(areas)))
    (folder / "demand.csv").write_text("mw,price\n5000,150000\n7000,0\n")
    return folder


def from_csv(home: Path, pairs: int) -> Work:
    return partial(auction.load, scenario_folder(home, pairs))


def from_workbook(home: Path, pairs: int) -> Work:
    write_scenario(auction.load(scenario_folder(home, pairs)), home / f"{pairs}.xlsx")
    return partial(auction.load, home / f"{pairs}.xlsx")


def all_wrong(home: Path, pairs: int) -> Work:
    folder = scenario_folder(home, pairs, "Aera")

    def check() -> None:
        with suppress(auction.InputError):
            auction.load(folder)
            raise AssertionError("misspelt areas were accepted")

    return check


def half_hours(home: Path, rows: int) -> Work:
    """Synthetic readings of a hundred units."""
    dice = random.Random(1)
    path = home / f"units-{rows}.csv"
    with path.open("w") as stream:
        stream.write("start,unit,available_mw,metered_mwh,first_inc_price\n")
        for period in range(rows // 100):
            start = f"{datetime(2027, 1, 1) + timedelta(minutes=30 * period):%Y-%m-%dT%H:%MZ}"
            stream.writelines(f"{start},U{n},400,{dice.randint(0, 200_000) / 1000},95.5\n" for n in range(100))

    def read() -> None:
        assert read_bulk(path, UNITS, ProblemLog()).ok

    return read


CASES: dict[str, tuple[Callable[[Path, int], Work], int]] = {
    "offers, CSV": (from_csv, 1_000),
    "offers, workbook": (from_workbook, 1_000),
    "offers, every area misspelt": (all_wrong, 1_000),
    "half-hours, CSV": (half_hours, 20_000),
}


def main() -> None:
    print(f"{'input':30}{'rows':>10}{'seconds':>10}{'per row, against the smallest':>32}")
    with tempfile.TemporaryDirectory() as home:
        for name, (prepare, smallest) in CASES.items():
            first = None
            for rows, repeats in ((smallest, 7), (10 * smallest, 3), (100 * smallest, 2)):
                seconds = best_of(repeats, prepare(Path(home), rows))
                first = first or seconds / rows
                print(f"{name:30}{rows:>10,}{seconds:>10.3f}{seconds / rows / first:>31.2f}x", flush=True)


if __name__ == "__main__":
    main()
