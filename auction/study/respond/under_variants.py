"""The differences between rule sets once bidders respond, under each variant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from auction.domain.scenario import Scenario
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import Outlook, like_for_like
from auction.study.draws.plan import Study
from auction.study.respond.figures import end_figure
from auction.study.respond.records import EndFigure, ResponseDifference
from auction.study.respond.settings import Responding
from auction.study.running.runner import Record
from auction.study.sensitivity.running import VariantRuns, VariantWork, record_of, varied_figures
from auction.study.sensitivity.variants import Variant, variants_for
from auction.study.sensitivity.verdicts import FIRST_YEAR, FIRST_YEAR_PREMIUM, LOCK_IN, FigureRange, Sensitivity

_QUANTITIES = (FIRST_YEAR, FIRST_YEAR_PREMIUM, LOCK_IN)


@dataclass(frozen=True, kw_only=True)
class ResponseVariants:
    """All that a worker needs to play any case again. Cases count from 0: by kind of freedom, and then by rule set."""

    written: Sequence[Scenario]  # the auction as offered, under each rule set
    settings: Responding
    outlook: Outlook

    @property
    def work(self) -> VariantWork:
        """The work of trying every variant. With one rule set there is no difference, and so none."""
        variants = variants_for("respond", self.written, self.settings) if len(self.written) > 1 else []
        cases = len(self.written) * len(self.settings.freedoms)
        return VariantWork(variants=variants, do_part=self.play_again, parts=cases)

    def play_again(self, variant: Variant, study: Study, case: int) -> Record:
        """The figures at the end of one case's play, under one variant and a study's time limit."""
        freedom_place, rules_place = divmod(case, len(self.written))
        settings = variant.applied_to_settings(self.settings)
        clearings = Clearings(study.time_limit)
        market = Market(variant.applied(self.written[rules_place]), self.outlook, clearings)
        rule_sets = [scenario.rules for scenario in self.written]
        _game, play = settings.play(market, settings.freedoms[freedom_place], rule_sets)

        results = [clearings(market.scenario_with(bids)) for bids in ({}, *play.states.values())]
        as_offered, *states = (costs.figures() for costs in like_for_like(results, self.outlook))
        figures = {
            quantity.name: end_figure(quantity.name, as_offered, states, play.ending) for quantity in _QUANTITIES
        }
        return record_of(figures, is_proven=not clearings.unproven)

    def sensitivities(
        self, differences: Sequence[ResponseDifference], runs: VariantRuns, *, is_proven: bool
    ) -> tuple[Sensitivity, ...]:
        """The sensitivity of each difference.

        Args:
            differences: as assumed.
            runs: what came of the work.
            is_proven: whether every clearing behind the differences was.
        """
        names = [scenario.rules.name for scenario in self.written]
        sensitivities = []
        for quantity in _QUANTITIES:
            for difference in differences:
                baseline = self.settings.freedoms.index(difference.choices) * len(names)
                case = baseline + names.index(difference.rules)
                sensitivities.append(
                    Sensitivity(
                        case=difference.rules,
                        against=difference.against,
                        choices=difference.choices,
                        quantity=quantity,
                        assumed=_span(difference.figures[quantity.name]),
                        varied=varied_figures(runs, list(runs), partial(_change, case, baseline, quantity.name)),
                        is_proven=is_proven,
                    )
                )
        return tuple(sensitivities)


def _change(case: int, baseline: int, name: str, records: Sequence[Record]) -> FigureRange:
    after, before = (EndFigure(*records[place]["figures"][name]) for place in (case, baseline))
    return _span(after.less(before))


def _span(figure: EndFigure) -> FigureRange:
    return FigureRange(figure.value, figure.low, figure.high)
