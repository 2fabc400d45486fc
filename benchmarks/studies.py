"""Many clearings: a sweep on two cores against one, its memory as it grows, and `explain` against one clearing.

Run it with `python -m benchmarks.studies`, on a machine with two idle cores.
"""

from __future__ import annotations

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import auction
from benchmarks.measure import best_of, process

# The system's figure for a process is the greatest among it and its children, which would hide the smaller.
_SWEEP = """
import json, resource, sys
import auction

study, workers, report = sys.argv[1:]
sweep = auction.sweep(study, workers=int(workers), journal=report + "l")
assert sweep.status == "optimal" and sweep.findings
peaks = [resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
with open(report, "w") as file:
    json.dump(peaks, file)
"""
_RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


def sweep(runs: int, workers: int) -> tuple[float, float, float]:
    """Seconds for a whole process that sweeps synthetic T-4 auctions; its peak MB, and its largest worker's."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        report = Path(folder, "peaks.json")
        study.write_text(f'synthetic = "t4"\nrules = ["cmc-v11", "cmc-07-24"]\ndraws = {runs // 2}\n')
        seconds = process(["-c", _SWEEP, str(study), str(workers), str(report)]).seconds
        parent, worker = json.loads(report.read_text())
    return seconds, parent / _RSS_PER_MB, worker / _RSS_PER_MB


def sweeps() -> None:
    print("Sweeps of synthetic T-4 auctions of 380 pairs, start-up included")
    print(f"{'runs':>8}{'workers':>9}{'seconds':>9}{'runs/s':>8}{'main MB':>9}{'worker MB':>11}")
    found = {}
    for runs, workers in ((1_000, 1), (1_000, 2), (100, 2), (10_000, 2)):
        found[runs, workers] = sweep(runs, workers)
        seconds, parent, worker = found[runs, workers]
        in_worker = f"{worker:.0f}" if workers > 1 else ""
        print(f"{runs:>8,}{workers:>9}{seconds:>9.1f}{runs / seconds:>8.1f}{parent:>9.0f}{in_worker:>11}", flush=True)
    few, many = (parent + 2 * worker for _, parent, worker in (found[100, 2], found[10_000, 2]))
    print(f"Two cores against one: {found[1_000, 1][0] / found[1_000, 2][0]:.2f} times the rate")
    print(f"Memory of all three processes at 10,000 runs against 100: {many / few:.2f} times")


def explanations() -> None:
    scenario = auction.load("t4-all-island")
    one = best_of(20, partial(auction.clear, scenario))
    # Large units move the clearing price through many regimes, and multi-year ones have several bid curves.
    offers = scenario.offers.groupby("unit").agg(mw=("mw", "sum"), years=("years", "max"))
    by_size = offers.sort_values("mw", ascending=False)
    units = dict.fromkeys([*by_size.index[:3], *by_size.query("years > 1").index[:5], *offers.index[::25]])
    ratios = {unit: best_of(1, partial(auction.explain, scenario, unit)) / one for unit in units}
    slowest = max(ratios, key=ratios.__getitem__)
    print(f"\nexplain on t4-all-island, {len(ratios)} units, where one clearing takes {one * 1000:.0f} ms")
    print(f"In the time of {median(ratios.values()):.0f} clearings at the median, {ratios[slowest]:.0f} for {slowest}")


if __name__ == "__main__":
    sweeps()  # first, while this process is small: a child's peak memory starts from its parent's
    explanations()
