"""Compare two outcomes that are cleared already, such as an edited auction and its starting point."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from time import perf_counter

from auction.clearing.engine import clear
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study.compare.comparison import comparison_of
from auction.study.compare.records import ComparedCase
from auction.study.compare.result import Comparison
from auction.study.compare.under_variants import ComparisonVariants
from auction.study.costs import Outlook, like_for_like
from auction.study.draws.study_file import open_study
from auction.study.options import DISCOUNT_RATE, HORIZON

_SECONDS_EACH = 30  # for a variant's clearing, since someone is waiting


def compare_outcomes(before: Result, after: Result, *, sensitivity: bool = True) -> Comparison:
    """What `compare` says of two outcomes, at its default discount rate and horizon. It starts no worker.

    Args:
        before: the starting point.
        after: the changed auction.
        sensitivity: whether to clear both again under each variant. Those of the starting point are remembered.
    """
    began = perf_counter()
    outlook = Outlook.of(DISCOUNT_RATE.default, None, HORIZON.default)
    starting, changed = like_for_like([before, after], outlook)
    name = before.scenario.name
    cases = [
        ComparedCase(label="the starting point", scenario=name, costs=starting, against=None, by_reading={}),
        ComparedCase(label="your changes", scenario=name, costs=changed, against=0, by_reading={}),
    ]
    comparison = comparison_of(name, cases, [before, after], outlook, began)
    if not sensitivity:
        return comparison

    variants = ComparisonVariants(
        scenarios=[before.scenario, after.scenario],
        baselines=[None, 0],
        outlook=outlook,
        clear=_cleared,
    )
    runs = variants.work.run_here(open_study(before.scenario))
    return replace(comparison, sensitivities=variants.sensitivities(cases, runs))


@lru_cache(maxsize=32)  # holds all the variants of two auctions
def _cleared(scenario: Scenario) -> Result:
    return clear(scenario, time_limit=_SECONDS_EACH)
