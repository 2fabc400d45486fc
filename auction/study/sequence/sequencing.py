"""Run consecutive auctions under each rule set: in full for one scenario, and as means over a study's draws."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from time import perf_counter

from auction.domain.identity import digest
from auction.domain.question import Progress, check
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study import cases
from auction.study.answer import RunBlock
from auction.study.bidding.market import Clearings
from auction.study.costs import Outlook
from auction.study.draws.plan import Study
from auction.study.draws.study_file import locate_study, open_study
from auction.study.evidence import Certified, certify_each
from auction.study.options import TIME_LIMIT
from auction.study.running.runner import Running, open_runner
from auction.study.sensitivity.running import VariantWork, part_of
from auction.study.sequence.accounts import account, split
from auction.study.sequence.means import means_over_draws, median_trial, read_trials, run_trial
from auction.study.sequence.records import Removal, SequenceCase, SequenceDifference
from auction.study.sequence.removals import try_removals
from auction.study.sequence.result import Auctions
from auction.study.sequence.settings import Lifts, Sequencing, once_each
from auction.study.sequence.under_variants import sensitivities_of, variant_work


def sequence(
    source: Scenario | cases.Source,
    *,
    rules: cases.Rules = (),
    reading: str | None = None,
    years: int | None = None,
    lift: Lifts = (),
    returning_price: float | None = None,
    discount_rate: float | None = None,
    time_limit: float | None = None,
    certify: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    price_rule: str | None = None,
    sensitivity: bool = False,
) -> Auctions:
    """Clear one auction for each of several Capacity Years, net of earlier contracts, under each rule set.

    A study of many auctions gives means over its draws, and runs as `sweep` does.

    Args:
        source: a scenario, or a study whose variations may hold from a given year.
        rules: rule sets, their names or their files. By default the study's, or cmc-v11 and cmc-07-24.
        reading: which areas can call on an exempt pair. By default the study's or the scenario's.
        years: how many auctions. By default the study's, or ten.
        lift: the year from which an area requires nothing, as in `{"Greater Dublin": 6}`.
        returning_price: asked by built capacity once its contract ends, in €/MW/year. By default the existing cap.
        discount_rate: a year. By default the study's, or 0.05.
        time_limit: the most seconds for each clearing.
        certify: whether to test each year's outcome, as `clear` does. With draws, those of the median draw.
        workers: the number of local processes, for sensitivity or a study of many auctions. By default one a core.
        scheduler: the address of a Dask cluster to use instead.
        progress: called with the number of runs finished, and the total.
        price_rule: what sets the price between two offers. By default the study's or the scenario's.
        sensitivity: whether to work out each difference again under other assumptions.
    """
    began = perf_counter()
    check((TIME_LIMIT, time_limit))
    study = _with_cases(source, rules, reading).under_price_rule(price_rule)
    if discount_rate is not None:
        study = replace(study, outlook=Outlook.of(discount_rate, None, study.outlook.horizon))
    if time_limit is not None:
        study = replace(study, time_limit=time_limit)
    settings = _settings_of(study).changed(study.base, years, lift, returning_price)

    work = variant_work(study, settings) if sensitivity and len(study.cases) > 1 else None
    total = study.runs if work is None else study.runs + work.size * len(study.cases)
    if study.trials > 1:
        how = Running(workers, scheduler, progress=part_of(progress, 0, total))
        return _over_draws(study, settings, work, how, certify, began)

    auctions, seconds_each = _in_full(study, settings, certify, began)
    if work is None:
        return auctions
    how = Running(workers, scheduler, progress=part_of(progress, study.runs, total))
    runs, resumed = work.run(study, auctions.run.input_digest, how, seconds_each)
    sensitivities = sensitivities_of(study, auctions.case_differences, runs, is_proven=auctions.status == "optimal")
    return auctions.with_sensitivity(sensitivities, began, resumed)


def _with_cases(source: Scenario | cases.Source, rules: cases.Rules, reading: str | None) -> Study:
    """The source as a study, with the cases that were asked for. If none were, a study keeps its own."""
    study = open_study(source)
    is_study = not isinstance(source, Scenario) and locate_study(source) is not None
    if is_study and not rules and not reading:
        return study
    usual_rules = study.rule_sets if is_study else cases.BEFORE_AND_AFTER
    return replace(study, cases=tuple(cases.expand([study.base], rules or usual_rules, reading or study.readings)))


def _settings_of(study: Study) -> Sequencing:
    """Those of a study's table `[sequence]`, or the usual ones."""
    for question in study.questions:
        if isinstance(question, Sequencing):
            return question
    return Sequencing()


def _input_digest(study: Study, settings: Sequencing) -> str:
    return digest(runs=study.digest(settings), draws=study.draws)


def _in_full(study: Study, settings: Sequencing, certify: bool, began: float) -> tuple[Auctions, float]:
    """The answer for one trial, with each year's auction, its contracts, and what removing a requirement does.

    Also gives the seconds that it takes to hold every case's auctions once.
    """
    first_held = perf_counter()
    clearings = Clearings(study.time_limit)
    clear = once_each(clearings)
    scenarios = settings.scenarios(study, 0)
    sequence_cases = []
    for case, of_case in zip(study.cases, scenarios, strict=True):
        auctions = settings.run(of_case, clear)
        costs = account(auctions, study.outlook.discount_rate)
        sequence_cases.append(SequenceCase(label=case.label, rules=case.rules.name, account=costs, auctions=auctions))
    seconds_each = perf_counter() - first_held
    removals = try_removals(study, settings, sequence_cases, scenarios, clear)

    evidence = Certified()
    if certify:
        evidence = certify_each((year.result for case in sequence_cases for year in case.auctions), study.time_limit)

    answer = Auctions(
        name=study.name,
        study=study,
        settings=settings,
        sequence_cases=sequence_cases,
        case_differences=_differences(study, sequence_cases, removals),
        removals=removals,
        warnings=tuple(study.base.warnings),
        input_files=study.inputs,
        run=RunBlock(
            input_digest=_input_digest(study, settings),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=clearings.count,
            unproven_clearings=clearings.unproven,
        ),
    )
    return answer, seconds_each


def _differences(study: Study, sequence_cases: list[SequenceCase], removals: list[Removal]) -> list[SequenceDifference]:
    differences = []
    for planned, case in zip(study.cases, sequence_cases, strict=True):
        if planned.against is None:
            continue
        baseline = sequence_cases[planned.against]
        differences.append(
            SequenceDifference(
                case=case,
                against=baseline,
                split=split(case.account, baseline.account, study.outlook.discount_rate),
                removals=[removal for removal in removals if removal.case == case.label],
            )
        )
    return differences


def _over_draws(
    study: Study, settings: Sequencing, work: VariantWork | None, how: Running, certify: bool, began: float
) -> Auctions:
    """The answer for many trials. A draw that timed out counts in the means, and marks the whole as unproven."""
    with open_runner(study, (settings,), how, "sequence") as runner:
        trials = read_trials(study, runner.run(partial(run_trial, settings), range(study.trials)))
        runs = None if work is None else work.run_by(runner)
        # The saved runs are removed as this block ends, so an interruption here loses none.
        evidence = Certified()
        if certify:
            evidence = certify_each(_outcomes(study, settings, median_trial(trials)), study.time_limit)
    sequence_cases, differences = means_over_draws(study, trials)

    # A saved run has one status for all its years, so they are all counted as proven, or none is.
    unproven_runs = [drawn for trial in trials for drawn in trial if drawn.status != "optimal"]
    sensitivities = () if runs is None else sensitivities_of(study, differences, runs, is_proven=not unproven_runs)
    return Auctions(
        name=study.name,
        study=study,
        settings=settings,
        sequence_cases=sequence_cases,
        case_differences=differences,
        sensitivities=sensitivities,
        warnings=tuple(runner.warnings),
        input_files=study.inputs,
        run=RunBlock(
            input_digest=_input_digest(study, settings),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=study.runs * settings.years,
            unproven_clearings=len(unproven_runs) * settings.years,
            resumed_runs=runner.resumed_runs,
        ),
    )


def _outcomes(study: Study, settings: Sequencing, trial: int) -> list[Result]:
    """Every year's outcome under every case, in one trial."""
    clear = once_each(Clearings(study.time_limit))
    return [year.result for by_year in settings.scenarios(study, trial) for year in settings.run(by_year, clear)]
