"""`auction.bid`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from auction.domain.problems import InputError, Problem
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study.bid.figures import BidFigures
from auction.study.bid.portfolio import Portfolio, for_participant, in_draw, one_case
from auction.study.bid.recommendation import Recommendation
from auction.study.bid.search import BidSearch
from auction.study.bidding.bids import STEP, Bids, Choices, owners
from auction.study.bidding.market import Clearings, Market
from auction.study.cases import Source, check_time_limit
from auction.study.costs import Outlook
from auction.study.draws.keeping import check_kept
from auction.study.draws.plan import Study
from auction.study.draws.study_file import open_study
from auction.study.evidence import certify_each
from auction.study.options import MOST_RUNS
from auction.study.running.runner import Running, open_runner

_MOST_DRAWS = MOST_RUNS // 2


def bid(
    source: Scenario | Source,
    participant: str | None = None,
    *,
    rules: RuleSet | Source | None = None,
    reading: str | None = None,
    step: float = STEP,
    durations: bool = False,
    draws: int | None = None,
    discount_rate: float | None = None,
    replacement_price: float | None = None,
    time_limit: float | None = None,
    certify: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Source | None = None,
    restart: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Recommendation:
    """The bids that give a participant the greatest mean margin, in a scenario or over a study's draws.

    `participant` is by default the study's bidder. Bids are `step` apart (€/MW/year), and with `durations` may be for
    shorter contracts. `draws`, `discount_rate`, `replacement_price` and `time_limit` replace the study's own. `certify`
    tests the outcomes behind the headline figures as `clear` does. The rest are as in `sweep`.
    """
    study = _with_options(open_study(source), draws, discount_rate, replacement_price, time_limit)
    study, owner = for_participant(one_case(study, rules, reading), participant)
    choices = Choices.of(step, durations, [study.central.rules])
    portfolio = Portfolio(owner, tuple(unit for unit in owners(study.central)[owner] if unit in study.fixed), choices)
    choices.levels(study.central, portfolio.units)  # refuses a step that is too small
    check_kept(study)
    # The search's path depends on every draw, so saved runs serve only the very same question.
    asked = ("bid", portfolio, study.draws, study.time_limit)
    digest = study.digest(*asked)
    with open_runner(study, asked, Running(workers, scheduler, journal, restart, progress), f"bid {owner}") as runner:
        search = BidSearch(study, portfolio, runner)
        bids = search.best_bids()
        figures = BidFigures(study, portfolio, bids, search.fresh(bids))
        certified = certify_each(_headline(study, bids, figures) if certify else (), study.time_limit)
        run = {**runner.facts(), "input_digest": digest, "certified": certified._asdict()}
    return Recommendation(dict(search.counts), tuple(runner.warnings), study, portfolio, figures, run)


def _headline(study: Study, bids: Bids, figures: BidFigures) -> Iterator[Result]:
    """With these bids and as offered, the outcomes of the draws at the median and the 5th percentile of margin."""
    margins = figures.by_draw["chosen_margin"]
    ranked = sorted(range(study.draws), key=margins.__getitem__)
    for draw in {ranked[study.draws // 2], ranked[study.draws // 20]}:
        market = Market(study.trial(draw).scenarios[0], study.outlook, Clearings(study.time_limit))
        for some in (in_draw(study.central, market.scenario, bids), {}):
            yield market.clear(market.scenario_with(some))


def _with_options(
    study: Study, draws: int | None, rate: float | None, price: float | None, time_limit: float | None
) -> Study:
    check_time_limit(time_limit)
    draws = study.draws if draws is None else draws
    if draws not in range(1, _MOST_DRAWS + 1):
        raise InputError(Problem(f"{draws} draws", f"give a whole number from 1 to {_MOST_DRAWS:,}"))
    was = study.outlook
    rate_and_price = (was.discount_rate if rate is None else rate), (was.replacement_price if price is None else price)
    limit = study.time_limit if time_limit is None else float(time_limit)
    return replace(study, draws=int(draws), outlook=Outlook.of(*rate_and_price, was.horizon), time_limit=limit)
