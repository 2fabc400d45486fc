"""When must an area's requirement go, for a rule change to pay? Hold the auctions again for each year that it could."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction

from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.draws.plan import Study
from auction.study.sequence.accounts import Account, account, split
from auction.study.sequence.records import Removal, SequenceCase
from auction.study.sequence.settings import Sequencing

_MOST_AREAS_TRIED = 3  # each takes a sequence for every year in which its requirement could go


def try_removals(
    study: Study,
    settings: Sequencing,
    cases: Sequence[SequenceCase],
    scenarios: Sequence[Sequence[Scenario]],
    clear: Callable[[Scenario], Result],
) -> list[Removal]:
    """For each area worth trying, each case against its baseline, with the requirement gone from each year in turn.

    Args:
        study: a study of one trial.
        settings: which auctions follow one another.
        cases: what came of them as asked.
        scenarios: for each case, each year's.
        clear: clears one auction.
    """
    if len(cases) == 1 or settings.years == 1:
        return []

    rate = study.outlook.discount_rate
    removals = []
    for area in _worth_trying(settings, cases):
        accounts: dict[int | None, list[Account]] = {}  # by the first year without it, and then by case
        for year in (*range(2, settings.years + 1), None):
            lifting = settings.lifting(area, year)
            accounts[year] = [account(lifting.run(of_case, clear), rate) for of_case in scenarios]

        for place, case in enumerate(study.cases):
            if case.against is None:
                continue
            splits = {year: split(by_case[place], by_case[case.against], rate) for year, by_case in accounts.items()}
            removals.append(Removal(case=case.label, against=cases[case.against].label, area=area, splits=splits))
    return removals


def _worth_trying(settings: Sequencing, cases: Sequence[SequenceCase]) -> list[str]:
    """The areas that the user lifts, or else those whose calls for multi-year contracts cost most."""
    if settings.lifts:
        return [area for area, _year in settings.lifts]

    premiums = defaultdict[str, Fraction](Fraction)
    for case in cases:
        for year in case.auctions:
            for contract in year.won:
                if contract.caller is not None and contract.pair.years > 1:
                    premiums[contract.caller] += contract.premium * contract.kw * contract.pair.years
    dearest_first = sorted(premiums, key=lambda area: premiums[area], reverse=True)
    return dearest_first[:_MOST_AREAS_TRIED]
