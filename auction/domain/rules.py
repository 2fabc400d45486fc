"""A rule set: one version of F.8.4.4(f). The bundled ones are data in `models/rules/`."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias, get_args

from auction.domain.money import Price
from auction.domain.offers import Pair

Reading: TypeAlias = Literal["particular", "innermost", "outermost"]
TierBy: TypeAlias = Literal["duration", "refurbishment", "none"]

READINGS: tuple[Reading, ...] = get_args(Reading)
DEFAULT_READING: Reading = "particular"
DEFAULT_RULES = "cmc-07-24"

# [assumed] The price where the demand curve crosses between two offers. `clearing/rules/price.py` works each out.
PRICE_RULE_MEANINGS = {
    "last-offer": "the lower offer",
    "curve": "the curve's own",
    "next-offer": "the higher offer, up to the top of the curve",
}
PRICE_RULE_NAMES = tuple(PRICE_RULE_MEANINGS)
DEFAULT_PRICE_RULE = "last-offer"


@dataclass(frozen=True)
class RuleSet:
    """How Exempt Price-Quantity Pairs are placed in tiers, and what they count for in Net Social Welfare."""

    name: str
    description: str = ""  # says what standing it has: in force, proposed, rejected or counterfactual
    source: str = ""
    tier_by: TierBy = "duration"
    tier_bounds: tuple[int, ...] = ()  # the longest duration in each tier but the last, rising
    cost_times_years: bool = False
    penalty_per_year: Price = Fraction(0)
    gate_cap: Price | None = None  # a pair that asks more is in no gate. Our own remedy, in no proposal

    def tier(self, exempt_pair: Pair) -> int:
        """F.8.4.4(f)(i) and (ii): how far back an Exempt Price-Quantity Pair waits."""
        if self.tier_by == "none":
            return 0
        if self.tier_by == "refurbishment":
            return 1 if exempt_pair.kind == "refurbished" else 2
        return 1 + bisect_left(self.tier_bounds, exempt_pair.years)

    def cost(self, exempt_pair: Pair) -> Price:
        """What a MW of an Exempt Price-Quantity Pair counts for in Net Social Welfare."""
        cost = exempt_pair.price
        if self.cost_times_years:
            cost *= exempt_pair.years
        if self.penalty_per_year:
            cost += self.penalty_per_year * exempt_pair.years
        return cost
