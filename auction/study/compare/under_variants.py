"""The differences of a comparison, under each variant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.domain.words import count
from auction.study.compare.records import ComparedCase
from auction.study.costs import Outlook, like_for_like
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.sensitivity.running import VariantRuns, VariantWork, record_of, varied_figures
from auction.study.sensitivity.variants import Variant, all_of, variants_for
from auction.study.sensitivity.verdicts import (
    FIRST_YEAR,
    FIRST_YEAR_PREMIUM,
    LOCK_IN,
    FigureRange,
    Quantity,
    Sensitivity,
)


@dataclass(frozen=True, kw_only=True)
class ComparisonVariants:
    """All that a worker needs to compare the cases again."""

    scenarios: Sequence[Scenario]  # one for each case
    baselines: Sequence[int | None]  # each one's, by its place
    outlook: Outlook  # as the user gave it, so that a replacement price that follows the clearing price still does
    clear: Callable[[Scenario], Result]

    @property
    def work(self) -> VariantWork:
        """The work of trying every variant."""
        variants = all_of(self._variants_of(place) for place in range(len(self.scenarios)))
        return VariantWork(variants=variants, do_part=self.compare_again)

    def compare_again(self, variant: Variant, _study: Study, _part: int) -> Record:
        """Each case's changes from its baseline, under one variant."""
        results = [self.clear(variant.applied(scenario)) for scenario in self.scenarios]
        costs = like_for_like(results, self.outlook)
        changes = []
        for case, baseline in zip(costs, self.baselines, strict=True):
            changes.append(None if baseline is None else case.changes(costs[baseline]))
        return record_of(changes, is_proven=all(result.status == "optimal" for result in results))

    def sensitivities(self, cases: Sequence[ComparedCase], runs: VariantRuns) -> tuple[Sensitivity, ...]:
        """The sensitivity of each difference among these cases, given what came of the work."""
        sensitivities = []
        for place, case in enumerate(cases):
            if case.against is None:
                continue
            baseline = cases[case.against]
            changes = case.costs.changes(baseline.costs)
            variants = self._variants_of(place)
            for quantity in (FIRST_YEAR, _present_value(self.outlook), FIRST_YEAR_PREMIUM, LOCK_IN):
                key = f"{quantity.name}_change"
                sensitivities.append(
                    Sensitivity(
                        case=case.label,
                        against=baseline.label,
                        quantity=quantity,
                        assumed=FigureRange.at(changes[key]),
                        varied=varied_figures(runs, variants, partial(_change, place, key)),
                        is_proven=case.result.status == baseline.result.status == "optimal",
                    )
                )
        return tuple(sensitivities)

    def _variants_of(self, place: int) -> list[Variant]:
        baseline = self.baselines[place]
        if baseline is None:
            return []
        return variants_for("compare", [self.scenarios[baseline], self.scenarios[place]])


def _present_value(outlook: Outlook) -> Quantity:
    noun = f"present value over {count(outlook.horizon, 'year')}"
    return Quantity(name="present_value", label="present value", noun=noun, paid=f"in {noun}")


def _change(place: int, key: str, records: Sequence[Record]) -> FigureRange:
    return FigureRange.at(records[0]["figures"][place][key])
