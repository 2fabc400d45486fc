"""The differences between consecutive auctions, under each variant."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from auction.domain.words import count
from auction.study.bidding.market import Clearings
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.sensitivity.running import VariantRuns, VariantWork, record_of, varied_figures
from auction.study.sensitivity.variants import Variant, all_of, has_draws, variants_for
from auction.study.sensitivity.verdicts import FigureRange, Quantity, Sensitivity
from auction.study.sequence.accounts import account, split
from auction.study.sequence.records import SequenceDifference
from auction.study.sequence.settings import Sequencing, once_each

_FIELDS = {"premium": "from_premiums", "present_value": "present_value_change"}  # of `CostSplit`, by quantity


def variant_work(study: Study, settings: Sequencing) -> VariantWork:
    """The work of holding a study's auctions again under every variant, with these settings."""
    variants = all_of(_variants_of(study, point, place) for point, place in _places(study))
    return VariantWork(variants=variants, do_part=partial(_hold_again, settings), parts=study.trials)


def sensitivities_of(
    study: Study, differences: Sequence[SequenceDifference], runs: VariantRuns, *, is_proven: bool
) -> tuple[Sensitivity, ...]:
    """The sensitivity of each difference.

    Args:
        study: the study.
        differences: as assumed: by point of its grid, and then by case.
        runs: what came of the work.
        is_proven: whether every clearing behind the differences was.
    """
    sensitivities = []
    for (point, place), difference in zip(_places(study), differences, strict=True):
        variants = _variants_of(study, point, place)
        intervals = {"premium": difference.premium_interval, "present_value": difference.interval}
        for quantity in _quantities(len(difference.case.account.years)):
            field = _FIELDS[quantity.name]
            sensitivities.append(
                Sensitivity(
                    case=difference.case.label,
                    against=difference.against.label,
                    quantity=quantity,
                    assumed=FigureRange.at(getattr(difference.split, field)),
                    varied=varied_figures(runs, variants, partial(_mean_change, study, point, place, field)),
                    is_proven=is_proven,
                    interval=intervals[quantity.name],
                )
            )
    return tuple(sensitivities)


def _quantities(years: int) -> list[Quantity]:
    premiums = f"in premiums over {count(years, 'year')}"
    total = f"the total cost over {count(years, 'year')}"
    return [
        Quantity(name="premium", label="premiums", noun=f"what is paid {premiums}", paid=premiums),
        Quantity(name="present_value", label="total cost", noun=total, paid=f"in all over {count(years, 'year')}"),
    ]


def _places(study: Study) -> list[tuple[int, int]]:
    """The point of the grid and the place of the case, for each difference."""
    measured = [place for place, case in enumerate(study.cases) if case.against is not None]
    return [(point, place) for point in range(study.points) for place in measured]


def _variants_of(study: Study, point: int, place: int) -> list[Variant]:
    scenarios = study.trial(point).scenarios
    baseline = study.cases[place].against
    assert baseline is not None
    return variants_for("sequence", [scenarios[baseline], scenarios[place]], only_rules=has_draws(study))


def _hold_again(settings: Sequencing, variant: Variant, study: Study, number: int) -> Record:
    """Each case's costs less its baseline's, in one trial under one variant."""
    clearings = Clearings(study.time_limit)
    clear = once_each(clearings)
    rate = study.outlook.discount_rate
    accounts = []
    for by_year in settings.scenarios(study, number):
        auctions = settings.run([variant.applied(scenario) for scenario in by_year], clear)
        accounts.append(account(auctions, rate))

    splits = []
    for case, costs in zip(study.cases, accounts, strict=True):
        splits.append(None if case.against is None else split(costs, accounts[case.against], rate)._asdict())
    return record_of(splits, is_proven=not clearings.unproven)


def _mean_change(study: Study, point: int, place: int, field: str, records: Sequence[Record]) -> FigureRange:
    draws = records[point :: study.points]
    return FigureRange.at(round(fmean(record["figures"][place][field] for record in draws), 3))
