"""What the advised bids gain over the offers as they stand, under each variant. There is no new search."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from auction.domain.money import cents
from auction.study.bid.figures import BidFigures
from auction.study.bid.portfolio import AdvisedOffers
from auction.study.bidding.bids import Offers
from auction.study.bidding.market import Clearings, Market
from auction.study.draws.plan import Study
from auction.study.running.runner import Record
from auction.study.sensitivity.running import VariantRuns, VariantWork, record_of, varied_figures
from auction.study.sensitivity.variants import Variant, has_draws, variants_for
from auction.study.sensitivity.verdicts import Quantity, Sensitivity, Span

MARGIN = Quantity(name="margin", label="margin", noun="the margin")


def bid_variants(study: Study) -> list[Variant]:
    """The variants under which a study's advice is valued again."""
    return variants_for("bid", [study.central], only_rules=has_draws(study))


def valuing_again(study: Study, owner: str, bids: Offers) -> VariantWork:
    """The work of valuing the advice under every variant.

    Args:
        study: its fresh draws are those that are valued.
        owner: the participant.
        bids: those that are advised.
    """
    return VariantWork(variants=bid_variants(study), do_part=partial(_gain, owner, bids), parts=study.draws)


def sensitivity_of_gain(figures: BidFigures, runs: VariantRuns, *, is_proven: bool) -> Sensitivity:
    """The sensitivity of the mean gain.

    Args:
        figures: what the bids earn as assumed.
        runs: what came of the work.
        is_proven: whether every clearing behind those figures was.
    """
    gain = figures.gain
    return Sensitivity(
        case="the advised bids",
        against="the offers as they stand",
        quantity=MARGIN,
        assumed=Span.at(gain["mean"]),
        varied=varied_figures(runs, list(runs), _mean_gain),
        is_proven=is_proven,
        interval=None if gain["mean_low"] is None else (gain["mean_low"], gain["mean_high"]),
    )


def _gain(owner: str, bids: Offers, variant: Variant, study: Study, draw: int) -> Record:
    """The gain in one draw, in cents."""
    if all(bid is None for bid in bids.values()):
        return record_of(0, is_proven=True)
    offers = AdvisedOffers(study, draw)
    clearings = Clearings(study.time_limit)
    market = Market(variant.applied(offers.trial.scenarios[0]), study.outlook, clearings)
    advised, as_offered = market.margins(owner, {}, [offers.of(bids), {}])
    return record_of(cents(advised) - cents(as_offered), is_proven=not clearings.unproven)


def _mean_gain(records: Sequence[Record]) -> Span:
    return Span.at(round(fmean(record["figures"] for record in records) / 100, 2))
