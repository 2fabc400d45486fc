"""`clear` against the faster of two direct baselines, on seeded auctions: `python -m benchmarks.speed`."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from statistics import geometric_mean

import auction
from auction.clearing.rules.book import Book
from auction.clearing.verify import shortcoming
from auction.domain.rules import READINGS
from auction.files.scenario.rule_sets import bundled_rule_sets, rule_set
from auction.study.synthetic.families import synthetic
from benchmarks.baselines import on_highs, on_scip

TIME_LIMIT = 20  # seconds for a baseline. One that runs out counts as this


def heat(scenario: auction.Scenario) -> tuple[float, float]:
    """Our seconds, ties, audit and document included, and the faster baseline's. Neither may beat our outcome."""
    start = time.perf_counter()
    result = auction.clear(scenario)
    result.to_dict()
    ours, theirs = time.perf_counter() - start, float(TIME_LIMIT)
    for baseline in (on_scip, on_highs):
        start = time.perf_counter()
        try:
            rival = baseline(scenario, theirs)
        except Exception as error:  # SCIP raises nothing narrower. The other baseline then sets the time
            print(f"{scenario.name}, {baseline.__name__}: {error}", file=sys.stderr)
            continue
        theirs = min(theirs, time.perf_counter() - start)
        if flaw := shortcoming(Book(scenario), [award.kw for award in result.outcome], rival):
            sys.exit(f"{scenario.name}: {flaw}")
    return ours, theirs


def race(name: str, scenarios: Iterable[auction.Scenario]) -> None:
    heats = [heat(scenario) for scenario in scenarios]
    ours, theirs = (geometric_mean(times) for times in zip(*heats, strict=True))
    worst = min(baseline / own for own, baseline in heats)
    print(f"| {name} | {len(heats)} | {ours:.3f} | {theirs:.2f} | {theirs / ours:.1f} | {worst:.1f} |", flush=True)


def main() -> None:
    heat(synthetic("t4", 1000))
    print("| Family | Auctions | `clear`, s | Baseline, s | Times faster | At worst |\n|---|--:|--:|--:|--:|--:|")
    for family in ("t4", "tight", "tied"):
        race(f"`{family}`", (synthetic(family, seed) for seed in range(30)))
    race("`t4`, 3,800 pairs", (synthetic("t4", seed, pairs=3800) for seed in range(5)))
    cases = list(enumerate(product(map(rule_set, sorted(bundled_rule_sets())), READINGS)))
    for family in ("few-large", "short-dublin", "deep"):
        auctions = (replace(synthetic(family, seed), rules=rules, reading=reading) for seed, (rules, reading) in cases)
        race(f"`{family}`, each rule set and reading", auctions)


if __name__ == "__main__":
    main()
