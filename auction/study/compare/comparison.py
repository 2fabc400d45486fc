"""One auction under several rule sets and readings, or two auctions: who gains, who loses, and at what cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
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
from auction.study.compare.under_variants import ComparisonVariants
from auction.study.costs import Outlook, like_for_like
from auction.study.draws.study_file import open_study
from auction.study.evidence import Certified
from auction.study.options import DISCOUNT_RATE, HORIZON, TIME_LIMIT
from auction.study.running.runner import Running
from auction.study.sensitivity.running import part_of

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
    sensitivity: bool = False,
    workers: int | None = None,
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
        sensitivity: whether to work out each difference again under other assumptions.
        workers: the number of local processes for that, if it takes long. By default one a core.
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

    variants = ComparisonVariants(
        scenarios=[case.applied(scenarios[case.auction]) for case in wanted],
        baselines=[case.against for case in wanted],
        outlook=outlook,
        clear=partial(clear, time_limit=time_limit),
    )
    total = len(wanted) * (1 + variants.work.size) if sensitivity else len(wanted)

    results = _clear_each(scenarios, wanted, time_limit, certify, part_of(progress, 0, total))
    names = cases.scenario_names(scenarios)
    compared = _with_costs(wanted, names, results, outlook)
    clearings = [result for by_reading in results.values() for result in by_reading.values()]
    comparison = comparison_of(" and ".join(names), compared, clearings, outlook, began)
    if certify:
        comparison = replace(comparison, run=replace(comparison.run, evidence=_evidence(compared)))
    if not sensitivity:
        return comparison

    study = replace(open_study(scenarios[0]), cases=tuple(wanted), time_limit=time_limit)
    how = Running(workers, progress=part_of(progress, len(wanted), total))
    seconds_each = sum(case.result.run["seconds"]["total"] for case in compared)
    runs, resumed = variants.work.run(study, comparison.run.input_digest, how, seconds_each)
    return comparison.with_sensitivity(variants.sensitivities(compared, runs), began, resumed)


def comparison_of(
    name: str, compared: list[ComparedCase], clearings: Sequence[Result], outlook: Outlook, began: float
) -> Comparison:
    """The comparison of cases that are cleared.

    Args:
        name: its title.
        compared: the cases, with their costs.
        clearings: all that were made for them.
        outlook: as the user gave it.
        began: when the work did, by `perf_counter`.
    """
    used_outlook = replace(outlook, replacement_price=compared[0].costs.replacement_price)
    differences = []
    for case in compared:
        if case.against is not None:
            differences.append(difference_of(case, compared[case.against], used_outlook))

    return Comparison(
        name=name,
        compared_cases=compared,
        case_differences=differences,
        outlook=used_outlook,
        run=RunBlock(
            input_digest=digest(
                cases=[(case.result.scenario.digest, case.against) for case in compared],
                outlook=outlook,
            ),
            seconds=perf_counter() - began,
            evidence=Certified(),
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
