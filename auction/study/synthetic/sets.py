"""Many synthetic auctions at once, by name: of some families, or of the graded set."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.problems import InputError, Problem, suggest
from auction.domain.scenario import Scenario
from auction.study.synthetic.families import USUAL_PAIRS, synthetic

# Pairs and seed. Hardness varies much with the seed, so these were chosen by trial. Published times rest on them:
# add a level, and never change one.
GRADED = {
    "easy": {"hard-identical": (36, 0), "hard-cap": (21, 0), "hard-deep": (96, 0), "hard-knapsack": (30, 1)},
    "medium": {"hard-identical": (44, 0), "hard-cap": (30, 1), "hard-deep": (380, 0), "hard-knapsack": (100, 0)},
    "hard": {"hard-identical": (144, 0), "hard-cap": (45, 0), "hard-deep": (760, 0), "hard-knapsack": (120, 0)},
}


def drawn(families: Sequence[str], sizes: Sequence[int], seeds: int, levels: Sequence[str]) -> dict[str, Scenario]:
    """Synthetic auctions by name: each family at each size, and then each level of the graded set.

    Args:
        families: their names.
        sizes: numbers of pairs. With none, the usual size.
        seeds: how many auctions of each family and size, from seed 0 up.
        levels: of the graded set, or "all".
    """
    if sizes and not families:
        raise InputError(Problem("--pairs sizes synthetic auctions, and none is asked for", "add --family t4"))
    for level in levels:
        if level not in (*GRADED, "all"):
            raise InputError(Problem(f"unknown level '{level}'", suggest(level, [*GRADED, "all"])))

    auctions = {}
    for family in families:
        for pairs in sizes or [USUAL_PAIRS]:
            for seed in range(seeds):
                auctions[f"synthetic {family}, {pairs} pairs, seed {seed}"] = synthetic(family, seed, pairs=pairs)
    for level, members in GRADED.items():
        if level in levels or "all" in levels:
            for family, (pairs, seed) in members.items():
                auctions[f"synthetic {family.removeprefix('hard-')} ({level})"] = synthetic(family, seed, pairs=pairs)
    return auctions
