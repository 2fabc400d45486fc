"""Run consecutive auctions under each rule set: in full for one scenario, and as means over a study's draws."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from statistics import fmean
from time import perf_counter

from auction.domain.problems import ClearingError
from auction.domain.scenario import Scenario
from auction.study import cases
from auction.study.bidding.market import Clearings
from auction.study.costs import Outlook
from auction.study.draws.plan import Case as StudyCase
from auction.study.draws.plan import Study, shown
from auction.study.draws.study_file import locate_study, open_study
from auction.study.evidence import Certified, certify_each
from auction.study.running.runner import Progress, Record, Running, open_runner
from auction.study.sequence.accounts import Account, CostSplit, Total, YearCost, account, split
from auction.study.sequence.auctions import Auctions
from auction.study.sequence.contracts import AuctionYear
from auction.study.sequence.findings import Removal, SequenceCase, SequenceDifference
from auction.study.sequence.question import Lifts, Sequencing, once_each
from auction.study.statistics import mean_interval

_MOST_AREAS_TRIED = 3  # each takes a sequence for every year in which its requirement could go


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
) -> Auctions:
    """Clear one auction for each of `years` Capacity Years, ten by default, under each rule set.

    `source` is a scenario, or a study whose variations may hold from a given year. `rules` are the study's, or cmc-v11
    and cmc-07-24. `lift` gives the year from which an area requires nothing: `{"Greater Dublin": 6}`. Built capacity
    returns at `returning_price` once its contract ends. A study of many auctions gives means, and runs as `sweep` does.
    """
    began = perf_counter()
    cases.check_time_limit(time_limit)
    study = _study(source, rules, reading, discount_rate, time_limit)
    asked = next((one for one in study.questions if isinstance(one, Sequencing)), Sequencing())
    asked = asked.changed(study.base, years, lift, returning_price)
    if study.trials > 1:
        found = _over_draws(study, asked, Running(workers, scheduler, progress=progress))
    else:
        found = _in_full(study, asked, certify)
    return replace(found, _seconds=perf_counter() - began)


def _study(
    source: Scenario | cases.Source, rules: cases.Rules, reading: str | None, rate: float | None, limit: float | None
) -> Study:
    study = open_study(source)
    is_study = not isinstance(source, Scenario) and locate_study(source) is not None
    if rules or reading or not is_study:
        given = rules or (study.rule_sets if is_study else cases.BEFORE_AND_AFTER)
        sets, readings = cases.rules_and_readings(cases.as_list(given), [reading] if reading else study.readings)
        pairs = [(one, read) for read in readings for one in sets]
        labels = cases.labels([(one.name, read) for one, read in pairs])
        columns = zip(labels, pairs, cases.baselines([read for _, read in pairs]), strict=True)
        study = replace(study, cases=tuple(StudyCase(label, *pair, against) for label, pair, against in columns))
    if rate is not None:
        study = replace(study, outlook=Outlook.of(rate, None, study.outlook.horizon))
    return study if limit is None else replace(study, time_limit=limit)


def _in_full(study: Study, asked: Sequencing, certify: bool) -> Auctions:
    scenarios, rate = asked.scenarios(study, 0), study.outlook.discount_rate
    clear = once_each(clearings := Clearings(study.time_limit))

    def accounts_if(area: str, year: int | None) -> list[Account]:
        return [account(asked.lifting(area, year).run(own, clear), rate) for own in scenarios]

    runs = [asked.run(own, clear) for own in scenarios]
    found = [
        SequenceCase(one.label, one.rules.name, account(run, rate)) for one, run in zip(study.cases, runs, strict=True)
    ]
    pairs = [(i, one.against) for i, one in enumerate(study.cases) if one.against is not None]
    removals = []
    for area in _worth_lifting(asked, runs) if pairs and asked.years > 1 else ():
        tried = {year: accounts_if(area, year) for year in (*range(2, asked.years + 1), None)}
        for i, j in pairs:
            splits = {year: split(accounts[i], accounts[j], rate) for year, accounts in tried.items()}
            removals.append(Removal(found[i].label, found[j].label, area, splits))
    differences = [
        SequenceDifference(
            found[i].label, found[j].label, split(found[i].account, found[j].account, rate), (None, None)
        )
        for i, j in pairs
    ]
    results = (year.result for run in runs for year in run)
    evidence = certify_each(results, study.time_limit) if certify else Certified()
    return Auctions(study, asked, found, differences, clearings.unproven, removals, runs, evidence)


def _worth_lifting(asked: Sequencing, runs: Iterable[Sequence[AuctionYear]]) -> list[str]:
    """The areas that the user lifts, or else those whose calls for multi-year contracts cost most."""
    premiums = defaultdict[str, Fraction](Fraction)
    for contract in (contract for run in runs for year in run for contract in year.won):
        if contract.caller is not None and contract.pair.years > 1:
            premiums[contract.caller] += contract.premium * contract.kw * contract.pair.years
    return list(dict(asked.lifts)) or sorted(premiums, key=premiums.__getitem__, reverse=True)[:_MOST_AREAS_TRIED]


def _record(asked: Sequencing, study: Study, number: int) -> Record:
    return {"runs": [{"status": status, "account": costs} for status, costs in asked.accounts(study, number)]}


def _over_draws(study: Study, asked: Sequencing, how: Running) -> Auctions:
    """Each point of the grid has cases of its own. A draw that timed out counts, and marks the whole as unproven."""
    rate, unproven = study.outlook.discount_rate, 0
    drawn: list[list[list[Account]]] = [[] for _ in range(study.points)]  # by point, draw and case
    with open_runner(study, (asked,), how, "sequence") as runner:
        for number, record in enumerate(runner.run(partial(_record, asked), range(study.trials))):
            for run in record["runs"]:
                if run["status"] == "failed":
                    raise ClearingError(f"draw {number // study.points + 1} failed: {run['error']}")
                unproven += run["status"] != "optimal"
            saved = (run["account"] for run in record["runs"])
            drawn[number % study.points].append([Account([YearCost(*y) for y in ys], Total(*t)) for ys, t in saved])
    found, differences = [], []
    for point, draws in enumerate(drawn):
        where = "".join(f" / {name} {shown(study.point(point)[name])}" for name in study.grid_factors)
        for i, case in enumerate(study.cases):
            years = [YearCost(*_means(own)) for own in zip(*(draw[i].years for draw in draws), strict=True)]
            total = Total(*_means(draw[i].total for draw in draws))
            found.append(SequenceCase(case.label + where, case.rules.name, Account(years, total)))
            if case.against is not None:
                splits = [split(draw[i], draw[case.against], rate) for draw in draws]
                interval = mean_interval([one.present_value_change for one in splits])
                against = study.cases[case.against].label + where
                differences.append(
                    SequenceDifference(case.label + where, against, CostSplit(*_means(splits)), interval)
                )
    return Auctions(study, asked, found, differences, unproven)


def _means(rows: Iterable[Sequence[float]]) -> Iterator[float]:
    return (round(fmean(column), 3) for column in zip(*rows, strict=True))
