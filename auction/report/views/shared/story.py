"""A cleared auction in plain words, for the terminal, the page and the workbook alike."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from itertools import zip_longest
from typing import TypeVar

from auction.domain.awards import Award, Flag
from auction.domain.bidders.beliefs import ASSUMED
from auction.domain.finding import Finding
from auction.domain.money import Price, mw
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, megawatts, millions, money

T = TypeVar("T")


class Fate(Enum):
    """What became of a MW, against what its price alone would suggest."""

    IN_MERIT = "Cleared in merit"
    OUT_OF_MERIT = "Cleared out of merit"
    PASSED_OVER = "Passed over"
    TOO_DEAR = "Not cleared"
    BARRED = "Barred"


@dataclass(frozen=True)
class BrokenConstraint(Finding):
    """An area ends short of its requirement, or over its maximum."""

    code = "broken-constraint"
    area: str
    is_shortfall: bool  # or else an excess
    mw: float

    def clause(self) -> str:
        """The finding as a part of a longer sentence."""
        how = "short of its requirement" if self.is_shortfall else "over its maximum"
        return f"{self.area} is {megawatts(self.mw)} {how}"

    def sentence(self) -> str:
        return f"{self.clause()}."


def fate(award: Award, clearing_price: Price, *, cleared: bool) -> Fate:
    """What became of one part of a pair.

    Args:
        award: the pair's.
        clearing_price: the auction's.
        cleared: True for the part that cleared, and False for the rest.
    """
    is_above_price = award.pair.price > clearing_price
    if cleared:
        return Fate.OUT_OF_MERIT if is_above_price else Fate.IN_MERIT
    if award.tier is None:
        return Fate.BARRED
    if is_above_price or award.reason == "marginal":
        return Fate.TOO_DEAR
    return Fate.PASSED_OVER


def by_fate(result: Result) -> dict[Fate, list[Award]]:
    """A result's awards, grouped by fate. A pair that cleared in part counts as cleared."""
    groups: dict[Fate, list[Award]] = {member: [] for member in Fate}
    for award in result.outcome:
        groups[fate(award, result.totals.clearing_price, cleared=award.kw > 0)].append(award)
    return groups


def cleared_mw(awards: Iterable[Award]) -> float:
    """The MW that these awards add up to."""
    return mw(sum(award.kw for award in awards))


def in_turns(groups: Iterable[list[T]]) -> list[T]:
    """The first of each group, then the second of each, and so on."""
    items = []
    for turn in zip_longest(*groups):
        items += [item for item in turn if item is not None]
    return items


def title(scenario: Scenario) -> str:
    """A scenario's name, with its Capacity Year unless the name has that already."""
    name = scenario.name or "Capacity auction"
    year = scenario.capacity_year
    if year and year not in name:
        return f"{name}, Capacity Year {year}"
    return name


def sentences(text: str) -> list[str]:
    """A text, split into its sentences."""
    return re.split(r"(?<=[.!?]) ", " ".join(text.split()))


def notices(scenario: Scenario) -> list[str]:
    """What a reader must know before any figure: what is synthetic or assumed, and the standing of the rules."""
    return [*synthetic_notice(scenario.description), *assumed_notice(scenario), rules_notice(scenario)]


def synthetic_notice(*descriptions: str) -> list[str]:
    """The first sentence, if any, in which the data calls itself synthetic. It goes wherever the figures go."""
    for description in descriptions:
        for sentence in sentences(description):
            if "synthetic" in sentence.casefold():
                return [sentence]
    return []


def assumed_notice(scenario: Scenario) -> list[str]:
    """A sentence to say that some prices come from beliefs, if any do."""
    units = len(scenario.assumed.intersection(scenario.units))
    if units:
        return [f"The prices of {count(units, 'unit')} are assumed: they come from beliefs, and are no one's offers."]
    if ASSUMED in scenario.description:  # a draw that was written to files has only this mark
        return [ASSUMED]
    return []


def rules_notice(rules: RuleSet | Scenario) -> str:
    """A rule set's name and description, which gives its standing: in force, proposed, rejected or counterfactual."""
    if isinstance(rules, Scenario):
        rules = rules.rules
    if rules.description:
        return f"Rules {rules.name}: {rules.description.rstrip('.')}."
    return f"Rules {rules.name}."


def proof(result: Result) -> str:
    """Whether an outcome is proven, and if not, what may be wrong with it."""
    if result.status == "optimal":
        return "The outcome is proven optimal, and has passed the audit."

    if result.violation_gap:
        doubt = f"{_up_to(result.violation_gap)} of its violation cost may be needless"
    elif result.gap:
        doubt = f"{_up_to(result.gap)} of welfare may be missing"
    else:
        doubt = "ties may fall otherwise"
    cause = "the time limit came first" if result.status == "time-limit" else "the solver failed"
    return f"Not proven: {cause}. The outcome is lawful, but {doubt}."


def _up_to(gap: float) -> str:
    return f"up to {millions(gap)} a year" if gap < float("inf") else "an unknown amount"


def price(result: Result) -> str:
    """The clearing price, in a sentence."""
    return f"The clearing price is {money(result.clearing_price)} per MW a year."


def winners(result: Result) -> str:
    """How much cleared, and from how many units, in a sentence."""
    winning_units = {award.pair.unit.name for award in result.outcome if award.kw}
    all_units = count(len(result.scenario.units), "unit")
    return f"{megawatts(result.cleared_mw)} cleared, from {len(winning_units):,} of {all_units}."


def tiers(rules: RuleSet) -> str:
    """Which exempt pairs wait in which tier. Empty if none waits."""
    if rules.tier_by == "none":
        return ""
    if rules.tier_by == "refurbishment":
        contents = ["refurbishments", "the others"]
    elif rules.tier_bounds:
        contents = [f"those of up to {count(years, 'year')}" for years in rules.tier_bounds]
        contents.append("longer ones")
    else:
        contents = ["them all"]

    clauses = [f"tier {tier} holds {pairs}" for tier, pairs in enumerate(contents, 1)]
    every_tier = listed(clauses, len(clauses))
    text = f"A multi-year pair above the clearing price is barred unless it is exempt. Of exempt pairs, {every_tier}."
    if rules.gate_cap is not None:
        text += f" No tier waits for a pair that asks over {money(rules.gate_cap)}, the gate cap."
    return text


def violations(result: Result) -> list[BrokenConstraint]:
    """Every locational constraint that a result breaks, area by area."""
    broken = []
    for area in result.scenario.areas:
        cleared_kw = result.totals.area_kw[area.name]
        shortfall_kw = area.shortfall_kw(cleared_kw)
        if shortfall_kw:
            broken.append(BrokenConstraint(area.name, is_shortfall=True, mw=mw(shortfall_kw)))
        excess_kw = area.excess_kw(cleared_kw)
        if excess_kw:
            broken.append(BrokenConstraint(area.name, is_shortfall=False, mw=mw(excess_kw)))
    return broken


def constraints(result: Result) -> str:
    """Whether the locational constraints are met, in a sentence. Empty where the auction has no areas."""
    if not result.scenario.areas:
        return ""
    clauses = [broken.clause() for broken in violations(result)]
    if clauses:
        return f"{listed(clauses, 4)}."
    return "Every locational constraint is met."


def broken_constraints(result: Result) -> str:
    """The locational constraints that a result breaks, in a sentence. Empty if it breaks none."""
    return constraints(result) if violations(result) else ""


def flags(result: Result) -> list[str]:
    """A result's flags in words. One of each kind comes before a second of any."""
    by_kind: dict[str, list[str]] = {}
    gate_openers: dict[str | None, list[Flag]] = {}  # by area
    for flag in result.flags:
        if flag.kind == "gate-only":
            gate_openers.setdefault(flag.area, []).append(flag)
        else:
            by_kind.setdefault(flag.kind, []).append(flag.message)
    by_kind["gate-only"] = [_gate_only(area, openers) for area, openers in gate_openers.items()]
    return in_turns(by_kind.values())


def _gate_only(area: str | None, openers: list[Flag]) -> str:
    """One sentence for all the awards that only open one area's gate."""
    if len(openers) == 1:
        return openers[0].message
    units = listed(dict.fromkeys(str(flag.unit) for flag in openers))
    pairs = count(len(openers), "pair")
    return f"{pairs}, of {units}, clear only to open the gate: {area} could spare any one of them."
