"""`clear` against the faster of two direct baselines, and its slowest runs: `python -m benchmarks.speed`."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from statistics import geometric_mean, quantiles

import auction
from auction.clearing.rules.book import Book
from auction.clearing.verify import shortcoming
from auction.domain.rules import READINGS
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set
from auction.study.synthetic.families import synthetic
from auction.study.synthetic.habits import HABITS
from benchmarks.baselines import on_highs, on_scip

TIME_LIMIT = 20  # seconds for a baseline. One that runs out counts as this
TAIL_SEEDS = 200
TAIL_LIMIT = 5


def heat(scenario: auction.Scenario) -> tuple[float, float]:
    """Our seconds, ties, audit and document included, and the faster baseline's. Neither may beat our outcome."""
    start = time.perf_counter()
    result = auction.clear(scenario)
    result.to_dict()
    ours = time.perf_counter() - start
    theirs = float(TIME_LIMIT)
    for baseline in (on_scip, on_highs):
        start = time.perf_counter()
        try:
            rival = baseline(scenario, theirs)
        except Exception as error:  # SCIP raises nothing narrower. The other baseline then sets the time
            print(f"{scenario.name}, {baseline.__name__}: {error}", file=sys.stderr)
            continue
        theirs = min(theirs, time.perf_counter() - start)
        flaw = shortcoming(Book(scenario), [award.kw for award in result.outcome], rival)
        if flaw:
            sys.exit(f"{scenario.name}: {flaw}")
    return ours, theirs


def race(name: str, scenarios: Iterable[auction.Scenario]) -> None:
    heats = [heat(scenario) for scenario in scenarios]
    ours, theirs = (geometric_mean(times) for times in zip(*heats, strict=True))
    leads = [baseline / own for own, baseline in heats]
    cells = [f"{lead:.1f}" for lead in (theirs / ours, *percentiles(leads, 50, 10), min(leads))]
    print(f"| {name} | {len(heats)} | {ours:.3f} | {theirs:.2f} | {' | '.join(cells)} |", flush=True)


def percentiles(values: list[float], *which: int) -> list[float]:
    cuts = quantiles(values, n=100, method="inclusive")
    return [cuts[k - 1] for k in which]


def tail(family: str) -> None:
    """`clear` alone, on enough auctions to show the slow ones."""
    times = []
    unproven = 0
    for seed in range(TAIL_SEEDS):
        scenario = synthetic(family, seed)
        start = time.perf_counter()
        unproven += auction.clear(scenario, time_limit=TAIL_LIMIT).to_dict()["status"] != "optimal"
        times.append(time.perf_counter() - start)
    cells = [f"{seconds:.3f}" for seconds in (*percentiles(times, 50, 90, 99), max(times))]
    print(f"| `{family}` | {len(times)} | {' | '.join(cells)} | {unproven} |", flush=True)


def main() -> None:
    heat(synthetic("t4", 1000))
    print("| Family | Auctions | `clear`, s | Baseline, s | Times faster | Median | 10th percentile | At worst |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for family in ("t4", "tight", "tied"):
        race(f"`{family}`", (synthetic(family, seed) for seed in range(30)))
    for family in HABITS:
        race(f"`{family}`", (synthetic(family, seed) for seed in range(15)))
    race("`t4`, 3,800 pairs", (synthetic("t4", seed, pairs=3800) for seed in range(5)))
    cases = list(enumerate(product(map(rule_set, sorted(bundled_rule_sets())), READINGS)))
    for family in ("few-large", "short-dublin", "deep"):
        auctions = (replace(synthetic(family, seed), rules=rules, reading=reading) for seed, (rules, reading) in cases)
        race(f"`{family}`, each rule set and reading", auctions)
    print(f"\n| Family | Auctions | Median, s | 90th percentile | 99th | Slowest | Unproven at {TAIL_LIMIT} s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for family in ("t4", *HABITS):
        tail(family)


if __name__ == "__main__":
    main()
