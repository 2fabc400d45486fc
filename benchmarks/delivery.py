"""What chances of delivery add to an auction of 380 pairs, against the time to clear it."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from statistics import median

import auction
from auction.domain.result import constraint_rows
from auction.domain.scenario import ChancesByKind
from auction.study.synthetic.families import synthetic
from benchmarks.measure import best_of

_AUCTIONS = 10
_BUILT: ChancesByKind = (("new", Fraction("0.6")), ("refurbished", Fraction("0.9")))
_CHANCES: dict[str, ChancesByKind] = {
    "new and refurbished": _BUILT,
    "every unit": (("existing", Fraction("0.95")), *_BUILT),
}


def main() -> None:
    """Print a row for each choice of what is at risk."""
    results = [auction.clear(synthetic("t4", seed)) for seed in range(1, _AUCTIONS + 1)]
    clearings = [best_of(5, partial(auction.clear, result.scenario)) for result in results]

    print("| At risk | Clearing, ms | Added, ms | Added, in clearings | At worst |\n|---|--:|--:|--:|--:|")
    for name, chances in _CHANCES.items():
        at_risk = [replace(result, scenario=replace(result.scenario, delivery=chances)) for result in results]
        added = [best_of(3, partial(constraint_rows, result)) for result in at_risk]
        ratios = [seconds / clearing for seconds, clearing in zip(added, clearings, strict=True)]
        times = f"{median(clearings) * 1000:.1f} | {median(added) * 1000:.1f}"
        print(f"| {name} | {times} | {median(ratios):.2f} | {max(ratios):.2f} |")


if __name__ == "__main__":
    main()
