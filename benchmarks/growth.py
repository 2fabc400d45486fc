"""How a clearing's time and memory grow with its pairs: `python -m benchmarks.growth`."""

from __future__ import annotations

from statistics import median

from auction.bench.isolation import run_alone
from auction.bench.worker import Job
from auction.clearing.milp.highs import Highs
from auction.study.synthetic import synthetic

SIZES, SEEDS, TIME_LIMIT = (40, 400, 4000, 40_000), 5, 120


def main() -> None:
    print("| Pairs | Proven | Median, s | Slowest, s | Times the size before | Peak MB |\n|--:|--:|--:|--:|--:|--:|")
    before = None
    for pairs in SIZES:
        jobs = (Job(synthetic("t4", seed, pairs=pairs), Highs(), "tuned", TIME_LIMIT) for seed in range(SEEDS))
        runs = [run_alone(job) for job in jobs]
        times = [run["seconds"]["total"] for run in runs]
        proven, peak = sum(run["status"] == "optimal" for run in runs), max(run["peak_mb"] for run in runs)
        growth, before = f"{median(times) / before:.1f}" if before else "", median(times)
        print(f"| {pairs:,} | {proven} of {SEEDS} | {before:.3f} | {max(times):.3f} | {growth} | {peak:.0f} |")


if __name__ == "__main__":
    main()
