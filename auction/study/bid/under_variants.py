"""What the advised bids gain over the offers as they stand, under each variant. There is no new search."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from auction.domain.money import cents
from auction.study.bid.figures import BidFigures
from auction.study.bid.portfolio import AdvisedOffers
from auction.study.bid.projects.decision import Advantage, Decision
from auction.study.bid.projects.findings import choice_words
from auction.study.bidding.bids import Offers
from auction.study.bidding.market import Clearings, Market
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.sensitivity.running import VariantRuns, VariantWork, record_of, varied_figures
from auction.study.sensitivity.variants import Variant, has_draws, variants_for
from auction.study.sensitivity.verdicts import FigureRange, Quantity, Sensitivity

MARGIN = Quantity(name="margin", label="margin", noun="the margin")


def bid_variants(study: Study) -> list[Variant]:
    """The variants under which a study's advice is valued again."""
    return variants_for("bid", [study.central], only_rules=has_draws(study))


def valuing_again(study: Study, owner: str, bids: Offers, decisions: Sequence[Decision]) -> VariantWork:
    """The work of valuing the advice under every variant.

    Args:
        study: its fresh draws are those that are valued.
        owner: the participant.
        bids: those that are advised.
        decisions: each is valued against its next best choice too.
    """
    baselines: list[Offers] = [{}]
    for unit, advantage in _advantages(decisions).items():
        baselines.append({**bids, unit: advantage.next_best.bid})
    return VariantWork(variants=bid_variants(study), do_part=partial(_gains, owner, bids, baselines), parts=study.draws)


def sensitivities_of(
    figures: BidFigures, decisions: Sequence[Decision], runs: VariantRuns, *, is_proven: bool
) -> list[Sensitivity]:
    """The sensitivity of the mean gain, and then of each decision's advantage, whose `case` is its unit.

    Args:
        figures: what the bids earn as assumed.
        decisions: one for each unit with projects.
        runs: what came of the work.
        is_proven: whether every clearing behind those figures was.
    """
    gain = figures.gain
    gain_interval = (gain["mean_low"], gain["mean_high"])
    differences = [("the advised bids", "the offers as they stand", gain["mean"], gain_interval)]
    for unit, advantage in _advantages(decisions).items():
        differences.append((unit, choice_words(advantage.next_best.option), advantage.mean, advantage.interval))

    sensitivities = []
    for place, (case, against, mean, (low, high)) in enumerate(differences):
        sensitivities.append(
            Sensitivity(
                case=case,
                against=against,
                quantity=MARGIN,
                assumed=FigureRange.at(mean),
                varied=varied_figures(runs, list(runs), partial(_mean_gain, place)),
                is_proven=is_proven,
                interval=None if low is None else (low, high),
            )
        )
    return sensitivities


def _advantages(decisions: Sequence[Decision]) -> dict[str, Advantage]:
    return {decision.unit.name: decision.advantage for decision in decisions if decision.advantage is not None}


def _gains(owner: str, bids: Offers, baselines: list[Offers], variant: Variant, study: Study, draw: int) -> Record:
    """The gain over each baseline in one draw, in cents."""
    if all(bid is None for bid in bids.values()):
        return record_of([0] * len(baselines), is_proven=True)
    offers = AdvisedOffers(study, draw)
    clearings = Clearings(study.time_limit)
    market = Market(variant.applied(offers.trial.scenarios[0]), study.outlook, clearings)
    advised, *others = market.margins(owner, {}, [offers.of(compared) for compared in (bids, *baselines)])
    return record_of([cents(advised) - cents(other) for other in others], is_proven=not clearings.unproven)


def _mean_gain(place: int, records: Sequence[Record]) -> FigureRange:
    return FigureRange.at(round(fmean(record["figures"][place] for record in records) / 100, 2))
