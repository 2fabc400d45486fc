"""One auction under several rule sets and readings, or two auctions: who gains, who loses, and at what cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter
from typing import TypeAlias

from auction.clearing.engine import clear
from auction.domain.identity import digest
from auction.domain.problems import InputError, Problem
from auction.domain.question import Progress, check
from auction.domain.result import Result
from auction.domain.rules import READINGS
from auction.domain.scenario import Scenario
from auction.study import cases
from auction.study.answer import RunBlock
from auction.study.compare.differences import difference_of
from auction.study.compare.records import ComparedCase
from auction.study.compare.result import Comparison
from auction.study.costs import Outlook, like_for_like
from auction.study.evidence import Certified
from auction.study.options import DISCOUNT_RATE, HORIZON, TIME_LIMIT

# By the scenario's place and the rule set's name, and then by reading.
_Results: TypeAlias = dict[tuple[int, str], dict[str, Result]]


def compare(
    scenario: Scenario | cases.Source,
    other: Scenario | cases.Source | None = None,
    *,
    rules: cases.Rules = (),
    readings: Sequence[str] | str = (),
    discount_rate: float = DISCOUNT_RATE.default,
    replacement_price: float | None = None,
    horizon: int = HORIZON.default,
    time_limit: float | None = None,
    certify: bool = False,
    progress: Progress | None = None,
    price_rule: str | None = None,
) -> Comparison:
    """Clear a scenario, or two, under each rule set and reading, and measure the outcomes against the first.

    Args:
        scenario: a `Scenario`, or its folder, workbook or bundled name.
        other: a second scenario to compare with.
        rules: rule sets, their names or their files. By default one scenario is cleared under cmc-v11 and cmc-07-24,
            and two under their own.
        readings: which areas can call on an exempt pair. By default each scenario's.
        discount_rate: a year: 0.05 for 5%.
        replacement_price: paid for capacity whose contract ends within the horizon, in €/MW/year. By default the
            first case's clearing price.
        horizon: the years over which costs are compared.
        time_limit: the most seconds for each clearing.
        certify: whether to give each case's result its evidence, as `clear` does.
        progress: called with the number of cases cleared, and the total.
        price_rule: what sets the price between two offers. By default each scenario's.
    """
    began = perf_counter()
    check((TIME_LIMIT, time_limit))
    outlook = Outlook.of(discount_rate, replacement_price, horizon)
    scenarios = [cases.scenario_of(scenario, price_rule)]
    if other is not None:
        scenarios.append(cases.scenario_of(other, price_rule))
    elif not cases.as_list(rules):
        rules = cases.BEFORE_AND_AFTER
    wanted = cases.expand(scenarios, rules, readings)
    if len(wanted) < 2:
        raise InputError(Problem("there is only one case to compare", "give two rule sets, readings or scenarios"))

    results = _clear_each(scenarios, wanted, time_limit, certify, progress)
    names = cases.scenario_names(scenarios)
    compared = _with_costs(wanted, names, results, outlook)
    used_outlook = replace(outlook, replacement_price=compared[0].costs.replacement_price)

    differences = []
    for case in compared:
        if case.against is not None:
            differences.append(difference_of(case, compared[case.against], used_outlook))

    clearings = [result for by_reading in results.values() for result in by_reading.values()]
    return Comparison(
        name=" and ".join(names),
        compared_cases=compared,
        case_differences=differences,
        outlook=used_outlook,
        run=RunBlock(
            input_digest=digest(
                cases=[(case.result.scenario.digest, case.against) for case in compared],
                outlook=outlook,
            ),
            seconds=perf_counter() - began,
            evidence=_evidence(compared) if certify else Certified(),
            clearings=len(clearings),
            unproven_clearings=len([result for result in clearings if result.status != "optimal"]),
            versions=compared[0].result.run["versions"],
        ),
    )


def _clear_each(
    scenarios: Sequence[Scenario],
    wanted: Sequence[cases.Case],
    time_limit: float | None,
    certify: bool,
    progress: Progress | None,
) -> _Results:
    """Clear each case under every reading, to tell whether the conclusion depends on it. Only its own is certified."""
    results: _Results = {}
    for finished, case in enumerate(wanted, 1):
        by_reading = results.setdefault((case.auction, case.rules.name), {})
        for reading in READINGS:
            if reading not in by_reading:
                variant = replace(scenarios[case.auction], rules=case.rules, reading=reading)
                by_reading[reading] = clear(variant, time_limit=time_limit)
        if certify:
            from auction.clearing.certify import certified

            by_reading[case.reading] = certified(by_reading[case.reading], time_limit)
        if progress:
            progress(finished, len(wanted))
    return results


def _with_costs(
    wanted: Sequence[cases.Case], names: Sequence[str], results: _Results, outlook: Outlook
) -> list[ComparedCase]:
    """The cases, each with its cost like for like."""
    outcomes = [results[case.auction, case.rules.name][case.reading] for case in wanted]
    return [
        ComparedCase(
            label=case.label,
            scenario=names[case.auction],
            costs=costs,
            against=case.against,
            by_reading=results[case.auction, case.rules.name],
        )
        for case, costs in zip(wanted, like_for_like(outcomes, outlook), strict=True)
    ]


def _evidence(compared: Sequence[ComparedCase]) -> Certified:
    """What came of certifying these cases. An outcome that was not proven is not put to the test."""
    proven = {case.result.scenario.digest: case.result for case in compared if case.result.status == "optimal"}
    return Certified.among(proven.values())
