"""The work of a sweep's worker: clear one trial under every case, and say what came of it in one record."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from auction.clearing.rules.price import clearing_price
from auction.domain.money import KW_PER_MW, euro, mw
from auction.domain.payment import paid_price
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.margins import Valuation
from auction.study.costs import Costs, cleared_by_unit, gainers_and_losers, like_for_like
from auction.study.draws.plan import Study, Trial, TrialQuestion
from auction.study.running.runner import Record, failed_run
from auction.study.sweep.columns import CHANGES, OF_DELIVERY, total_of, watched_columns

SavedRun: TypeAlias = dict[str, Any]  # one case's part of a record: its `status`, and its figures by column


def run_trial(study: Study, number: int) -> Record:
    """Clear a study's trial of this number under every case. A clearing that fails is a result too."""
    from auction.clearing.engine import clear  # only a worker needs the solver

    trial = _with_costs(study).trial(number)
    results: dict[int, Result] = {}  # this and the next by the case's place
    failures: dict[int, SavedRun] = {}
    for case, scenario in enumerate(trial.scenarios):
        try:
            results[case] = clear(scenario, time_limit=study.time_limit)
        except Exception as error:
            failures[case] = failed_run(error)

    by_case = failures | _cleared_runs(study, results)
    runs = [by_case[case] for case in range(len(study.cases))]
    if not failures:
        for question in study.questions:
            _add_answers(study, number, question, runs)
    return {**_facts_of(trial), "runs": runs}


def completed(study: Study, number: int, record: Record) -> Record:
    """A record with all that today's have.

    The first saved runs of format 1 have no margins and no counts. Both follow from the MW that they do have.

    Args:
        study: the study.
        number: the trial's, from 0.
        record: as it was saved.
    """
    if study.can_lower_caps and record.get("units") and "left_mw" not in record:  # as version 0.1.0 saved it
        trial = study.trial(number)
        record = record | {"left_mw": trial.left_mw, "came_down_mw": trial.came_down_mw}
    if "attempts" in record or not record.get("units"):
        return record
    varies_prices = any(variation.what == "price" for variation in study.variations)
    if not study.watch and not varies_prices:
        return record

    trial = _with_costs(study).trial(number)
    for scenario, run in zip(trial.scenarios, record["runs"], strict=True):
        if "kw" in run:
            kw_by_unit = dict(zip(record["units"], run["kw"], strict=True))
            run.update(_earnings(study, scenario, kw_by_unit))
    return _facts_of(trial) | record


def _facts_of(trial: Trial) -> Record:
    """The part of a record that all its runs share."""
    first = trial.scenarios[0]
    return {
        "factors": trial.factors,
        "attempts": trial.attempts,
        "past_cap": trial.past_cap,
        "left_mw": trial.left_mw,
        "came_down_mw": trial.came_down_mw,
        "gbp_per_eur": None if first.gbp_per_eur is None else float(first.gbp_per_eur),
        "units": list(first.units),
    }


def _with_costs(study: Study) -> Study:
    """A cost that is not given is the pair's price before any variation: else a higher bid could never pay."""
    return replace(study, costed=frozenset(study.watch)) if study.watch else study


def _cleared_runs(study: Study, results: Mapping[int, Result]) -> dict[int, SavedRun]:
    """The figures of each case that cleared, with its changes if it and its baseline are both proven."""
    if not results:
        return {}
    all_costs = like_for_like(list(results.values()), study.outlook, with_delivery=study.has_chances)
    costs = dict(zip(results, all_costs, strict=True))
    cleared = {case: cleared_by_unit(result) for case, result in results.items()}
    proven = {case for case, result in results.items() if result.status == "optimal"}

    runs = {}
    for case, result in results.items():
        run: SavedRun = {
            "status": "optimal" if case in proven else "time-limit",
            **costs[case].figures(),
            **_earnings(study, result.scenario, cleared[case]),
            "kw": list(cleared[case].values()),
        }
        baseline = study.cases[case].against
        if case in proven and baseline in proven:
            run.update(_changes(costs[baseline], costs[case], cleared[baseline], cleared[case]))
        runs[case] = run
    return runs


def _earnings(study: Study, scenario: Scenario, kw_by_unit: Mapping[str, int]) -> dict[str, float]:
    """What the watched units and participants earn, by column. A unit's MW fill its pairs in order."""
    if not study.watch:
        return {}
    price = clearing_price(scenario)
    valuation = Valuation.of(replace(study.outlook, replacement_price=price), scenario)  # no contract is shortened

    kw_left = {unit: kw_by_unit.get(unit, 0) for unit in study.watch}
    won_kw: dict[str, int] = defaultdict(int)  # this and the next by column
    earned: dict[str, Fraction] = defaultdict(Fraction)
    for pair in scenario.pairs:
        unit = pair.unit
        kw = min(pair.kw, kw_left.get(unit.name, 0))
        if not kw:
            continue
        kw_left[unit.name] -= kw

        paid = paid_price(price, pair.price)
        annual_payment = paid * kw / KW_PER_MW
        margin = valuation.margin(pair, kw, paid)
        for prefix in (unit.name, total_of(unit.participant)):
            won_kw[f"{prefix}_mw"] += kw
            earned[f"{prefix}_annual_payment"] += annual_payment
            earned[f"{prefix}_contract_payment"] += annual_payment * pair.years
            earned[f"{prefix}_margin"] += margin

    figures = {}
    for column in watched_columns(study):
        figures[column] = mw(won_kw[column]) if column.endswith("_mw") else euro(earned[column])
    return figures


def _changes(before: Costs, after: Costs, kw_before: dict[str, int], kw_after: dict[str, int]) -> SavedRun:
    gainers, losers = gainers_and_losers(kw_before, kw_after)
    changes = after.changes(before)
    return {
        "winners_change": bool(gainers or losers),
        "awards_change": kw_before != kw_after,
        "gainers": "; ".join(gainers),
        "losers": "; ".join(losers),
        **{name: changes[name] for name in (*CHANGES, *OF_DELIVERY) if name in changes},
    }


def _add_answers(study: Study, number: int, question: TrialQuestion, runs: Sequence[SavedRun]) -> None:
    """Add each case's answer to a further question to its run. The run stays proven only if the answer is too."""
    answers = question.answer(study, number)
    for case, answer, run in zip(study.cases, answers, runs, strict=True):
        status = answer["status"] if run["status"] == "optimal" else run["status"]
        run.update(answer, status=status)
        if case.against is None:
            continue

        baseline = answers[case.against]
        if answer["status"] != "optimal" or baseline["status"] != "optimal":
            continue
        for column in question.columns:
            if answer.get(column.name) is not None and baseline.get(column.name) is not None:
                run[column.change().name] = round(answer[column.name] - baseline[column.name], 6)
