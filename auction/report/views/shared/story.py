"""A cleared auction in plain words, for the terminal, the page and the workbook alike."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum
from itertools import zip_longest

from auction.domain.awards import Award, Flag
from auction.domain.bidders.beliefs import ASSUMED
from auction.domain.money import Price, mw
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts, millions, money


class Fate(Enum):
    """What became of a MW, against what its price alone would suggest."""

    IN_MERIT = "Cleared in merit"
    OUT_OF_MERIT = "Cleared out of merit"
    PASSED_OVER = "Passed over"
    TOO_DEAR = "Not cleared"
    BARRED = "Barred"


def fate(award: Award, clearing_price: Price, *, cleared: bool) -> Fate:
    """The fate of a pair's cleared part, or of the rest of it."""
    above = award.pair.price > clearing_price
    if cleared:
        return Fate.OUT_OF_MERIT if above else Fate.IN_MERIT
    if award.tier is None:
        return Fate.BARRED
    return Fate.TOO_DEAR if above or award.reason == "marginal" else Fate.PASSED_OVER


def by_fate(result: Result) -> dict[Fate, list[Award]]:
    """Every pair once. One that cleared in part counts as cleared."""
    groups: dict[Fate, list[Award]] = {each: [] for each in Fate}
    for award in result.outcome:
        groups[fate(award, result.totals.clearing_price, cleared=award.kw > 0)].append(award)
    return groups


def cleared_mw(awards: Iterable[Award]) -> float:
    return mw(sum(award.kw for award in awards))


def title(scenario: Scenario) -> str:
    name, year = scenario.name or "Capacity auction", scenario.capacity_year
    return f"{name}, Capacity Year {year}" if year and year not in name else name


def sentences(text: str) -> list[str]:
    return re.split(r"(?<=[.!?]) ", " ".join(text.split()))


def notices(scenario: Scenario) -> list[str]:
    return [*synthetic_notice(scenario.description), *assumed_notice(scenario), rules_notice(scenario)]


def synthetic_notice(*descriptions: str) -> list[str]:
    """The first sentence in which the data calls itself synthetic. It goes wherever the figures go."""
    return [one for text in descriptions for one in sentences(text) if "synthetic" in one.casefold()][:1]


def assumed_notice(scenario: Scenario) -> list[str]:
    units = len(scenario.assumed.intersection(scenario.units))
    said = f"The prices of {count(units, 'unit')} are assumed: they come from beliefs, and are no one's offers."
    return [said] if units else [ASSUMED] * (ASSUMED in scenario.description)  # as when a draw was written to files


def rules_notice(rules: RuleSet | Scenario) -> str:
    """A rule set's description gives its standing: in force, proposed, rejected or counterfactual."""
    rules = rules.rules if isinstance(rules, Scenario) else rules
    return f"Rules {rules.name}: {rules.description.rstrip('.')}." if rules.description else f"Rules {rules.name}."


def proof(result: Result) -> str:
    if result.status == "optimal":
        return "The outcome is proven optimal, and has passed the audit."
    if result.violation_gap:
        doubt = f"{_up_to(result.violation_gap)} of its violation cost may be needless"
    else:
        doubt = f"{_up_to(result.gap)} of welfare may be missing" if result.gap else "ties may fall otherwise"
    cause = "the time limit came first" if result.status == "time-limit" else "the solver failed"
    return f"Not proven: {cause}. The outcome is lawful, but {doubt}."


def _up_to(gap: float) -> str:
    return f"up to {millions(gap)} a year" if gap < float("inf") else "an unknown amount"


def price(result: Result) -> str:
    return f"The clearing price is {money(result.clearing_price)} per MW a year."


def winners(result: Result) -> str:
    units = {award.pair.unit.name for award in result.outcome if award.kw}
    return (
        f"{megawatts(result.cleared_mw)} cleared, from {len(units):,} of {count(len(result.scenario.units), 'unit')}."
    )


def tiers(rules: RuleSet) -> str:
    """Which exempt pairs wait where. Empty if none waits."""
    if rules.tier_by == "none":
        return ""
    if rules.tier_by == "refurbishment":
        held = ["refurbishments", "the others"]
    elif rules.tier_bounds:
        held = [*(f"those of up to {count(years, 'year')}" for years in rules.tier_bounds), "longer ones"]
    else:
        held = ["them all"]
    each = listed((f"tier {tier} holds {pairs}" for tier, pairs in enumerate(held, 1)), len(held))
    return f"A multi-year pair above the clearing price is barred unless it is exempt. Of exempt pairs, {each}."


def violations(result: Result) -> list[tuple[str, float, float]]:
    """Each area that is short or over, with those two MW."""
    held = ((area, result.totals.area_kw[area.name]) for area in result.scenario.areas)
    both = ((area.name, mw(area.shortfall_kw(kw)), mw(area.excess_kw(kw))) for area, kw in held)
    return [(name, short, over) for name, short, over in both if short or over]


def constraints(result: Result) -> str:
    """Empty where the auction has no areas."""
    broken = [
        f"{area} is {megawatts(by)} {words}"
        for area, *both in violations(result)
        for by, words in zip(both, ("short of its requirement", "over its maximum"), strict=True)
        if by
    ]
    if broken:
        return f"{listed(broken, 4)}."
    return "Every locational constraint is met." if result.scenario.areas else ""


def flags(result: Result) -> list[str]:
    """One of each kind comes before a second of any. Awards that only open one area's gate are told together."""
    by_kind: dict[str, list[str]] = {}
    holders: dict[str | None, list[Flag]] = {}
    for flag in result.flags:
        if flag.kind == "gate-only":
            holders.setdefault(flag.area, []).append(flag)
        else:
            by_kind.setdefault(flag.kind, []).append(flag.message)
    by_kind["gate-only"] = [
        alike[0].message
        if len(alike) == 1
        else f"{count(len(alike), 'pair')}, of {listed(dict.fromkeys(str(flag.unit) for flag in alike))}, clear only "
        f"to open the gate: {area} could spare any one of them."
        for area, alike in holders.items()
    ]
    return [message for turn in zip_longest(*by_kind.values()) for message in turn if message]
