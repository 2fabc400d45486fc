"""How a clearing's time and memory grow with its pairs: `python -m benchmarks.growth`."""

from __future__ import annotations

from statistics import median

from auction.bench.isolation import run_alone
from auction.bench.worker import SolverJob
from auction.clearing.milp.highs import Highs
from auction.study.synthetic.families import synthetic

SIZES = (40, 400, 4000, 40_000)
SEEDS = 5
TIME_LIMIT = 60


def grow(family: str) -> None:
    before = None
    for pairs in SIZES:
        jobs = (SolverJob(synthetic(family, seed, pairs=pairs), Highs(), "tuned", TIME_LIMIT) for seed in range(SEEDS))
        runs = [run_alone(job) for job in jobs]
        times = [run["seconds"]["total"] for run in runs]
        proven = sum(run["status"] == "optimal" for run in runs)
        peak = max(run["peak_mb"] for run in runs)
        growth = f"{median(times) / before:.1f}" if before else ""
        before = median(times)
        cells = [f"`{family}`", f"{pairs:,}", f"{proven} of {SEEDS}", f"{before:.3f}", f"{max(times):.3f}", growth]
        print(f"| {' | '.join(cells)} | {peak:.0f} |", flush=True)


def main() -> None:
    print("| Family | Pairs | Proven | Median, s | Slowest, s | Times the size before | Peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for family in ("t4", "tied"):
        grow(family)


if __name__ == "__main__":
    main()
