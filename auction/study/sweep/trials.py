"""The work of a sweep's worker: clear one trial under every case, and say what came of it in one record."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.clearing.rules.price import clearing_price
from auction.domain.money import KW_PER_MW, euro, mw
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.bidding.margins import Valuation
from auction.study.costs import Costs, cleared_by_unit, gainers_and_losers, like_for_like
from auction.study.draws.plan import Study, Trial
from auction.study.running.runner import Record, failed_run

FIGURES = (
    "clearing_price", "cleared_mw", "shortfall_mw", "excess_mw", "violation_cost", "welfare", "annual_payment",
    "annual_premium", "contract_payment", "contract_premium", "out_of_merit_mw", "out_of_merit_mw_years",
    "present_value",
)  # fmt: skip
CHANGES = (
    "annual_payment_change", "present_value_change", "out_of_merit_mw_years_change", "welfare_change",
    "shortfall_mw_change",
)  # fmt: skip
FLAGS = ("winners_change", "awards_change")
TEXTS = ("status", "error", "gainers", "losers")
EARNINGS = ("mw", "annual_payment", "contract_payment", "margin")  # of each watched unit and participant
OWN_COLUMNS = {
    "run", "draw", "case", "against", "rules", "reading", "runs", "unsolved", "compared", "winners_change_low",
    "winners_change_high", *FLAGS, *TEXTS, *FIGURES, *CHANGES,
}  # fmt: skip


def total_of(participant: str) -> str:
    """What a participant's columns start with, as a unit's start with its name."""
    return f"{participant}_total"


def watched_columns(study: Study) -> list[str]:
    return [f"{name}_{what}" for name in (*map(total_of, study.participants), *study.watch) for what in EARNINGS]


def run_trial(study: Study, number: int) -> Record:
    """A clearing that fails is a result too."""
    from auction.clearing.engine import clear  # only a worker needs the solver

    trial = _with_costs(study).trial(number)
    runs: dict[int, dict[str, Any]] = {}
    results: dict[int, Result] = {}
    for i, scenario in enumerate(trial.scenarios):
        try:
            results[i] = clear(scenario, time_limit=study.time_limit)
        except Exception as error:
            runs[i] = failed_run(error)
    costs = dict(zip(results, like_for_like(list(results.values()), study.outlook) if results else (), strict=True))
    cleared = {i: cleared_by_unit(result) for i, result in results.items()}
    proven = {i for i, result in results.items() if result.status == "optimal"}
    for i, result in results.items():
        runs[i] = {"status": "optimal" if i in proven else "time-limit", **costs[i].figures()}
        runs[i] |= _earnings(study, result.scenario, cleared[i]) | {"kw": list(cleared[i].values())}
        if (against := study.cases[i].against) is not None and {i, against} <= proven:
            runs[i] |= _against(costs[against], costs[i], cleared[against], cleared[i])
    for i, answer in _answers(study, number) if len(results) == len(runs) else ():
        runs[i] |= answer | ({} if runs[i]["status"] == "optimal" else {"status": runs[i]["status"]})
    return {**_of_trial(trial), "runs": [runs[i] for i in sorted(runs)]}


def completed(study: Study, number: int, record: Record) -> Record:
    """The first saved runs of format 1 have no margins and no counts. Both follow from the MW that they do have."""
    if "attempts" in record or not record.get("units"):
        return record
    if not study.watch and all(one.what != "price" for one in study.variations):
        return record
    trial = _with_costs(study).trial(number)
    for scenario, run in zip(trial.scenarios, record["runs"], strict=True):
        if "kw" in run:
            run.update(_earnings(study, scenario, dict(zip(record["units"], run["kw"], strict=True))))
    return _of_trial(trial) | record


def _of_trial(trial: Trial) -> Record:
    first = trial.scenarios[0]
    rate = first.gbp_per_eur and float(first.gbp_per_eur)
    counts = {"attempts": trial.attempts, "past_cap": trial.past_cap}
    return {"factors": trial.factors, **counts, "gbp_per_eur": rate, "units": list(first.units)}


def _with_costs(study: Study) -> Study:
    """A cost that is not given is the pair's price before any variation: else a higher bid could never pay."""
    return replace(study, costed=frozenset(study.watch)) if study.watch else study


def _earnings(study: Study, scenario: Scenario, kw_by_unit: Mapping[str, int]) -> dict[str, float]:
    """A unit's MW fill its pairs in order."""
    if not study.watch:
        return {}
    price = clearing_price(scenario)
    valuation = Valuation.of(replace(study.outlook, replacement_price=price), scenario)  # no contract is shortened
    left = {unit: kw_by_unit.get(unit, 0) for unit in study.watch}
    found: dict[str, Fraction] = defaultdict(Fraction)
    for pair in scenario.pairs:
        if kw := min(pair.kw, left.get(unit := pair.unit.name, 0)):
            left[unit] -= kw
            paid = max(price, pair.price)
            year = paid * kw / KW_PER_MW
            figures = Fraction(kw), year, year * pair.years, valuation.margin(pair, kw, paid)
            for name in (unit, total_of(pair.unit.participant)):
                for what, figure in zip(EARNINGS, figures, strict=True):
                    found[f"{name}_{what}"] += figure
    return {c: mw(int(found[c])) if c.endswith("_mw") else euro(found[c]) for c in watched_columns(study)}


def _against(was: Costs, now: Costs, before: dict[str, int], after: dict[str, int]) -> dict[str, Any]:
    gainers, losers = gainers_and_losers(before, after)
    changes = now.changes(was)
    return {
        "winners_change": bool(gainers or losers),
        "awards_change": before != after,
        "gainers": "; ".join(gainers),
        "losers": "; ".join(losers),
        **{name: changes[name] for name in CHANGES},
    }


def _answers(study: Study, number: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each case's answers to the study's further questions, with their changes from its baseline's."""
    for question in study.questions:
        answers = question.answer(study, number)
        for i, (case, answer) in enumerate(zip(study.cases, answers, strict=True)):
            was = {} if case.against is None else answers[case.against]
            columns = question.columns if was.get("status") == answer["status"] == "optimal" else ()
            known = [c for c in columns if answer.get(c.name) is not None and was.get(c.name) is not None]
            yield i, answer | {c.change().name: round(answer[c.name] - was[c.name], 6) for c in known}
