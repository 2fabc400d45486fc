"""Consecutive auctions in each of a study's draws: the record that a worker saves, and the means over the draws."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from statistics import fmean

from auction.domain.problems import ClearingError
from auction.study.draws.plan import Study, shown
from auction.study.running.runner import Record
from auction.study.sequence.accounts import Account, CostSplit, Total, YearCost, split
from auction.study.sequence.records import SequenceCase, SequenceDifference
from auction.study.sequence.settings import DrawnSequence, Sequencing
from auction.study.statistics import mean_interval


def run_trial(settings: Sequencing, study: Study, number: int) -> Record:
    """A worker's record of one trial: each case's status and account.

    Args:
        settings: which auctions follow one another.
        study: the study.
        number: the trial's, from 0.
    """
    return {"runs": [drawn._asdict() for drawn in settings.drawn_sequences(study, number)]}


def read_trials(study: Study, records: Iterable[Record]) -> list[list[DrawnSequence]]:
    """Each case's sequence in each of a study's trials, from their records. One that failed is an error."""
    trials = []
    for number, record in enumerate(records):
        sequences = []
        for run in record["runs"]:
            if run["status"] == "failed":
                raise ClearingError(f"draw {number // study.points + 1} failed: {run['error']}")
            years, total = run["account"]
            sequences.append(DrawnSequence(run["status"], Account([YearCost(*year) for year in years], Total(*total))))
        trials.append(sequences)
    return trials


def means_over_draws(
    study: Study, trials: Sequence[Sequence[DrawnSequence]]
) -> tuple[list[SequenceCase], list[SequenceDifference]]:
    """The mean cases and differences in a study's trials. Each point of the grid has cases of its own."""
    cases: list[SequenceCase] = []
    differences = []
    for point in range(study.points):
        values = study.point(point)
        where = "".join(f" / {name} {shown(values[name])}" for name in study.grid_factors)
        draws = trials[point :: study.points]

        accounts = []  # by case, and then by draw
        at_point = []
        for place, case in enumerate(study.cases):
            accounts.append([draw[place].account for draw in draws])
            at_point.append(SequenceCase(case.label + where, case.rules.name, _mean_account(accounts[place])))
        cases += at_point

        for place, case in enumerate(study.cases):
            if case.against is None:
                continue
            pairs = zip(accounts[place], accounts[case.against], strict=True)
            splits = [split(account, baseline, study.outlook.discount_rate) for account, baseline in pairs]
            low, high = mean_interval([drawn.present_value_change for drawn in splits])
            differences.append(
                SequenceDifference(
                    case=at_point[place],
                    against=at_point[case.against],
                    split=CostSplit(*_field_means(splits)),
                    low=low,
                    high=high,
                    premium_interval=_premium_interval(splits),
                )
            )
    return cases, differences


def median_trial(trials: Sequence[Sequence[DrawnSequence]]) -> int:
    """The number of the trial, among these, in which the first case's present value is the median."""
    ranked = sorted(range(len(trials)), key=lambda number: trials[number][0].account.total.present_value)
    return ranked[len(ranked) // 2]


def _premium_interval(splits: Sequence[CostSplit]) -> tuple[float, float] | None:
    low, high = mean_interval([drawn.from_premiums for drawn in splits])
    if low is None or high is None:
        return None
    return low, high


def _mean_account(accounts: Sequence[Account]) -> Account:
    by_year = zip(*(account.years for account in accounts), strict=True)
    return Account(
        years=[YearCost(*_field_means(draws)) for draws in by_year],
        total=Total(*_field_means(account.total for account in accounts)),
    )


def _field_means(records: Iterable[Sequence[float]]) -> list[float]:
    """The mean of each field of these records."""
    return [round(fmean(values), 3) for values in zip(*records, strict=True)]
