"""Synthetic auctions from a family's name and a seed. Every unit, participant and offer is invented."""

from __future__ import annotations

from dataclasses import replace

from auction.domain.problems import InputError, Problem, suggest
from auction.domain.scenario import Scenario
from auction.study.draws.dice import Dice
from auction.study.synthetic.fleet import MOST_PAIRS, fleet_auction
from auction.study.synthetic.habits import HABITS, habitual_auction
from auction.study.synthetic.hard import HARD

FAMILIES = {
    "t4": "an all-island T-4 auction, in which Greater Dublin may or may not need exempt pairs",
    "tight": "Northern Ireland is short whatever clears, and maximums bind in Ireland",
    "tied": "the demand curve crosses many inflexible pairs at the existing capacity price cap",
    "few-large": "a few large, inflexible units decide the outcome",
    "deep": "areas nest five levels deep",
    "short-dublin": "Greater Dublin needs most of its exempt pairs, and sometimes more than there are",
    "round": "quantities are round MW, and prices are round thousands",
    "caps": "half of all units offer at a price cap",
    "fleets": "participants offer runs of identical units",
    "dublin": "inner areas are short, and most entrants ask for the price cap",
    "derated": "quantities are round nameplates times a few de-rating factors, and Northern Ireland offers in sterling",
}
# These are for solvers, and are kept apart so that nothing takes them for ordinary auctions.
HARD_FAMILIES = {
    "hard-identical": "three zones are covered from many copies of a few units",
    "hard-cap": "three zones are covered from inflexible pairs that are all at the cap",
    "hard-deep": "areas nest as deep as the size allows, and every requirement binds",
    "hard-knapsack": "inflexible pairs under one maximum make a hard knapsack",
}
FEWEST_PAIRS = 20
USUAL_PAIRS = 380


def synthetic(family: str, seed: int, *, pairs: int = USUAL_PAIRS) -> Scenario:
    """Draw a synthetic auction.

    Args:
        family: one of `FAMILIES` or `HARD_FAMILIES`.
        seed: which draw. The same seed always gives the same auction.
        pairs: exactly how many pairs it has.
    """
    descriptions = FAMILIES | HARD_FAMILIES
    if family not in descriptions:
        raise InputError(Problem(f"unknown family of synthetic auctions '{family}'", suggest(family, descriptions)))
    if not FEWEST_PAIRS <= pairs <= MOST_PAIRS:
        raise InputError(Problem(f"a synthetic auction of {pairs:,} pairs", f"use {FEWEST_PAIRS} to {MOST_PAIRS:,}"))
    return replace(
        _drawn(Dice(family, seed), family, pairs),
        name=f"synthetic-{family}-{seed}",
        description=f"Every unit, participant and offer is synthetic. Family {family}: {descriptions[family]}.",
    )


def _drawn(dice: Dice, family: str, pairs: int) -> Scenario:
    if family in HARD:
        return HARD[family](dice, pairs)
    if family in HABITS:
        return habitual_auction(dice, family, pairs)
    return fleet_auction(dice, family, pairs)
