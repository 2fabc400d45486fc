"""A unit or a participant: why it cleared or did not, and what it could bid. Or what an area's next MW costs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from time import perf_counter
from typing import Any

from auction.domain.areas import Area, chains
from auction.domain.identity import digest
from auction.domain.money import KW_PER_MW, Price, euro, mw
from auction.domain.offers import Unit
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.question import Progress, check
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.files.scenario import rule_sets
from auction.study.answer import RunBlock
from auction.study.bidding.bids import owners
from auction.study.bidding.margins import Valuation
from auction.study.bidding.market import Clearings
from auction.study.cases import Source, scenario_of
from auction.study.costs import Outlook, as_typed
from auction.study.evidence import Certified, certify_each
from auction.study.explain.causes import Causes
from auction.study.explain.descriptor import COST, YEARS
from auction.study.explain.next_mw import more_required, rises_to_try
from auction.study.explain.records import Earnings, ExplainedPair, ExplainedUnit, NextMW
from auction.study.explain.result import Explanation
from auction.study.explain.taken_away import (
    WithoutExemption,
    WithoutRequirement,
    exempt_winners,
    without_exemption,
    without_requirement,
)
from auction.study.explain.unit_study import UnitStudy
from auction.study.options import DISCOUNT_RATE, HORIZON, TIME_LIMIT


def explain(
    scenario: Scenario | Source,
    unit: str | None = None,
    *,
    area: str | None = None,
    rules: RuleSet | Source | None = None,
    reading: str | None = None,
    cost: float | None = None,
    years: Iterable[int] | int = (),
    time_limit: float | None = None,
    certify: bool = False,
    progress: Progress | None = None,
    price_rule: str | None = None,
) -> Explanation:
    """Explain a unit's award and find the prices at which it wins, or find what requirements and exemptions cost.

    Args:
        scenario: a `Scenario`, or its folder, workbook or bundled name.
        unit: what to explain. A name that is no unit's is taken as an area's, or else as a participant's.
            With no name, each area's requirement and each winner's exemption is taken away in turn.
        area: in place of `unit`, an area to explain.
        rules: a rule set's name or file. By default the scenario's.
        reading: which areas can call on an exempt pair. By default the scenario's.
        cost: the unit's, for margins, in €/MW/year. By default the mean of its pairs' costs, or else of their prices.
        years: the durations of the unit's bid curve. By default those that matter to it.
        time_limit: the most seconds for each clearing.
        certify: whether to test the outcome as offered, as `clear` does.
        progress: called with the number of units and rises in requirement finished, and the total.
        price_rule: what sets the price between two offers. By default the scenario's.
    """
    began = perf_counter()
    check((TIME_LIMIT, time_limit))
    scenario = scenario_of(scenario, price_rule)
    if rules is not None:
        scenario = replace(scenario, rules=rule_sets.rule_set(rules))
    if reading is not None:
        scenario = replace(scenario, reading=rule_sets.reading(reading))
    given_years = list(years) if isinstance(years, Iterable) else [years]
    subject = _checked_subject(scenario, unit, area, cost, given_years)
    exact_cost = None if cost is None else as_typed(cost)
    durations = sorted({int(duration) for duration in given_years})

    outlook = Outlook.of(DISCOUNT_RATE.default, None, HORIZON.default)
    explainer = _Explainer(scenario, outlook, Clearings(time_limit), progress)
    if subject is None:
        parts = explainer.of_auction()
    elif isinstance(subject, Unit):
        parts = explainer.of_unit(subject, exact_cost, durations)
    elif isinstance(subject, Area):
        parts = explainer.of_area(subject)
    else:
        parts = explainer.of_participant(subject)

    result = explainer.result
    evidence = certify_each([result], time_limit) if certify else Certified()
    return Explanation(
        name=scenario.name,
        result=result,
        outlook=outlook,
        explained_unit=parts.unit,
        participant=parts.participant,
        area=parts.area,
        explained_pairs=parts.pairs,
        earnings=parts.earnings,
        next_mw_rows=parts.next_mw,
        requirement_rows=parts.requirements,
        exemption_rows=parts.exemptions,
        run=RunBlock(
            input_digest=digest(
                scenario=scenario.digest, subject=subject, cost=exact_cost, years=durations, outlook=outlook
            ),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=explainer.clear.count,
            unproven_clearings=explainer.clear.unproven,
            versions=result.run["versions"],
        ),
    )


def explain_named(
    scenario: Scenario | Source, unit: str | None = None, *, is_area: bool = False, **options: Any
) -> Explanation:
    """`explain` as a command or a form asks it, with one name for whatever is explained.

    Args:
        scenario: as for `explain`.
        unit: the name of a unit, an area or a participant, if any.
        is_area: whether it is an area's, where a unit has the same name.
        options: any other keywords of `explain`.
    """
    if is_area and unit is None:
        raise InputError(Problem("no area is named", "name one, or leave out --area"))
    if is_area:
        return explain(scenario, area=unit, **options)
    return explain(scenario, unit, **options)


def _checked_subject(
    scenario: Scenario, unit: str | None, area: str | None, cost: object, years: list[int]
) -> Unit | Area | str | None:
    """The unit, area or participant's name that was asked about, if any. All that is wrong is told in one error."""
    problems = []
    for duration in years:
        problems += YEARS.problems(duration)
    if None in years:
        problems.append(Problem("a duration is missing", "give whole years, or leave it out"))
    problems += COST.problems(cost)

    known = _subjects(scenario, areas_only=area is not None)
    name = str(unit if area is None else area)
    if unit is None and area is None:
        if cost is not None or years:
            problems.append(Problem("a cost or a duration is one unit's", "name the unit"))
    elif unit is not None and area is not None:
        problems.append(Problem("there must be one thing to explain", "name a unit or an area, and not both"))
    elif name not in known:
        what = "unit, area or participant" if area is None else "area"
        problems.append(Problem(f"unknown {what} '{name}'", suggest(name, known)))
    elif isinstance(known[name], str) and (cost is not None or years):
        cure = "name one of its units, or give each pair's cost in the offers"
        problems.append(Problem(f"{name} is a participant, and a cost or a duration is one unit's", cure))

    if problems:
        raise InputError(*problems)
    return None if unit is None and area is None else known[name]


def _subjects(scenario: Scenario, areas_only: bool) -> dict[str, Unit | Area | str]:
    """All that can be explained, by name. Of namesakes, a unit comes before an area, and that before a participant."""
    areas: dict[str, Unit | Area | str] = {area.name: area for area in scenario.areas}
    if areas_only:
        return areas
    participants = {unit.participant: unit.participant for unit in scenario.units.values() if unit.participant}
    return {**participants, **areas, **scenario.units}


@dataclass(frozen=True, kw_only=True)
class _ExplainedParts:
    """The parts of an explanation that depend on its subject. Those that do not apply are empty."""

    unit: ExplainedUnit | None = None
    participant: str | None = None
    area: str | None = None
    pairs: list[ExplainedPair] = field(default_factory=list)
    earnings: list[Earnings] = field(default_factory=list)
    next_mw: list[NextMW] = field(default_factory=list)
    requirements: list[WithoutRequirement] = field(default_factory=list)
    exemptions: list[WithoutExemption] = field(default_factory=list)


class _Explainer:
    """Clears an auction as it was offered, and then explains one subject in it."""

    def __init__(self, scenario: Scenario, outlook: Outlook, clear: Clearings, progress: Progress | None) -> None:
        self.clear = clear
        self.result = clear(scenario)
        self._scenario = scenario
        self._valuation = Valuation.of(outlook, scenario)
        self._progress = progress

    def of_unit(self, unit: Unit, cost: Price | None, years: list[int]) -> _ExplainedParts:
        """A unit, the earnings of all its owner's units, and the next MW of each area that it can serve."""
        areas = [area for area in chains(self._scenario.areas)[unit.area] if area.required_kw]
        steps = 1 + len(areas)
        explained = UnitStudy(self.result, unit, self.clear, self._valuation).explained(cost, years)
        self._report(1, steps)

        next_mw = []
        for area in areas:
            next_mw.append(more_required(self.result, area, KW_PER_MW, self.clear))
            self._report(1 + len(next_mw), steps)

        owned = owners(self._scenario)[unit.participant] if unit.participant else [unit.name]
        return _ExplainedParts(
            unit=explained,
            participant=unit.participant or None,
            area=unit.area,
            pairs=explained.pairs,
            earnings=[self._earnings(name, cost if name == unit.name else None) for name in owned],
            next_mw=next_mw,
        )

    def of_area(self, area: Area) -> _ExplainedParts:
        """What more requirement would cost in an area, and what all of it does."""
        rises = rises_to_try(self.result, area)
        next_mw = []
        for extra_kw in rises:
            next_mw.append(more_required(self.result, area, extra_kw, self.clear))
            self._report(len(next_mw), len(rises))
        requirements = [without_requirement(self.result, area, self.clear)] if area.required_kw else []
        return _ExplainedParts(area=area.name, next_mw=next_mw, requirements=requirements)

    def of_auction(self) -> _ExplainedParts:
        """What each area's requirement costs, and what each winner's exemption does."""
        areas = [area for area in self._scenario.areas if area.required_kw]
        units = exempt_winners(self.result)
        steps = len(areas) + len(units)

        requirements = []
        for area in areas:
            requirements.append(without_requirement(self.result, area, self.clear))
            self._report(len(requirements), steps)
        exemptions = []
        for unit in units:
            exemptions.append(without_exemption(self.result, unit, self.clear))
            self._report(len(areas) + len(exemptions), steps)
        return _ExplainedParts(requirements=requirements, exemptions=exemptions)

    def of_participant(self, participant: str) -> _ExplainedParts:
        """The pairs and the earnings of all a participant's units."""
        causes = Causes(self.result)
        owned = owners(self._scenario)[participant]
        pairs = []
        for finished, name in enumerate(owned, 1):
            pairs += UnitStudy(self.result, self._scenario.units[name], self.clear, self._valuation).pairs(causes)
            self._report(finished, len(owned))
        earnings = [self._earnings(name, cost=None) for name in owned]
        return _ExplainedParts(participant=participant, pairs=pairs, earnings=earnings)

    def _earnings(self, unit: str, cost: Price | None) -> Earnings:
        """What a unit earns as offered. A `cost` takes the place of its pairs' own."""
        awards = [award for award in self.result.outcome if award.pair.unit.name == unit]
        payment = Fraction(0)
        margin = Fraction(0)
        for award in awards:
            costed = award.pair if cost is None else replace(award.pair, cost=cost)
            payment += award.annual_payment
            margin += self._valuation.margin(costed, award.kw, award.paid_price)
        return Earnings(
            unit=unit,
            offered_mw=mw(sum(award.pair.kw for award in awards)),
            cleared_mw=mw(sum(award.kw for award in awards)),
            annual_payment=euro(payment),
            margin=euro(margin),
            has_cost=cost is not None or all(award.pair.cost is not None for award in awards),
        )

    def _report(self, finished: int, total: int) -> None:
        if self._progress:
            self._progress(finished, total)
