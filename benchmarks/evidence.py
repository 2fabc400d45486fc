"""How often each kind of evidence is found, and what it costs: `python -m benchmarks.evidence [SEEDS]`."""

from __future__ import annotations

import sys
from statistics import median

import auction
from auction.study.synthetic.families import FAMILIES, synthetic

SEEDS = 20


def row(family: str, seeds: int) -> list[str]:
    results = [auction.clear(synthetic(family, seed), time_limit=30, certify=True) for seed in range(seeds)]
    found = [result.run["evidence"] for result in results]
    cells = [f"`{family}`"]
    for kind, success in (("proof", "checked"), ("milp", "agrees")):
        times = [each["seconds"][kind] for each in found if each[kind] == success]
        cells += [f"{len(times)} of {seeds}", *(f"{pick(times):.2f}" if times else "" for pick in (median, max))]
    sizes = [len(result.proof_files["proof.json"]) / 1000 for result in results if result.proof_files]
    return [*cells, *(f"{pick(sizes):.0f}" if sizes else "" for pick in (median, max))]


def main() -> None:
    print("| Family | Checked | Median, s | Slowest, s | HiGHS agrees | Median, s | Slowest, s | Median kB | Most kB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for family in FAMILIES:
        print(f"| {' | '.join(row(family, int(sys.argv[1]) if sys.argv[1:] else SEEDS))} |", flush=True)


if __name__ == "__main__":
    main()
