"""`auction.bid`.

A clearing that reaches the time limit counts with its best outcome, and is reported.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from auction.domain.question import Progress, check
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.study.answer import RunBlock
from auction.study.bid.descriptor import DRAWS, MIN_CHANCE
from auction.study.bid.figures import BidFigures
from auction.study.bid.participant import for_participant, one_case
from auction.study.bid.portfolio import AdvisedOffers, Portfolio
from auction.study.bid.progress import SearchProgress
from auction.study.bid.projects.decision import decide
from auction.study.bid.projects.offers import unit_projects
from auction.study.bid.result import Recommendation
from auction.study.bid.search import BidSearch
from auction.study.bid.tally import gather
from auction.study.bid.under_variants import bid_variants, sensitivities_of, valuing_again
from auction.study.bidding.bids import Choices, Offers, owners
from auction.study.bidding.market import Clearings, Market
from auction.study.cases import Source
from auction.study.costs import Outlook, as_typed
from auction.study.draws.keeping import check_kept
from auction.study.draws.plan import Study
from auction.study.draws.study_file import open_study
from auction.study.evidence import Certified, certify_each
from auction.study.options import STEP, TIME_LIMIT
from auction.study.running.runner import Running, open_runner


def bid(
    source: Scenario | Source,
    participant: str | None = None,
    *,
    rules: RuleSet | Source | None = None,
    reading: str | None = None,
    step: float = STEP.default,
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
    progress: Progress | None = None,
    price_rule: str | None = None,
    sensitivity: bool = False,
    min_chance: float | None = None,
) -> Recommendation:
    """Find the bids that give a participant the greatest mean margin, in a scenario or over a study's draws.

    Where the source has a table `projects`, it also chooses what each of those units is offered as.

    Args:
        source: a study's file or folder, or a scenario.
        participant: whose units bid. By default the study's bidder.
        rules: a rule set's name or file. By default the scenario's.
        reading: which areas can call on an exempt pair. By default the scenario's.
        step: between the bids that are tried, in €/MW/year.
        durations: whether shorter contracts are tried too.
        draws: in place of the study's number.
        discount_rate: for margins, a year: 0.05 for 5%. By default the study's.
        replacement_price: what a MW earns after a shortened contract, or a project's. By default the study's, or the
            clearing price.
        time_limit: the most seconds for each clearing. By default the study's.
        certify: whether to test the outcomes behind the headline figures, as `clear` does.
        workers: how many local processes. By default one a core.
        scheduler: the address of a Dask cluster, to run on instead.
        journal: the file in which finished runs are saved. By default one in the user's cache.
        restart: whether to discard the runs saved so far.
        progress: called with the number of steps finished, and a total that does not change.
        price_rule: what sets the price between two offers. By default the study's or the scenario's.
        sensitivity: whether to value the advised bids again under other assumptions.
        min_chance: the least share of the choosing draws in which a bid must win, from 0 to 1.
    """
    began = perf_counter()
    study = open_study(source).under_price_rule(price_rule)
    check((TIME_LIMIT, time_limit), (DRAWS, draws), (MIN_CHANCE, min_chance))
    study = _with_outlook(study, discount_rate, replacement_price)
    if draws is not None:
        study = replace(study, draws=int(draws))
    if time_limit is not None:
        study = replace(study, time_limit=float(time_limit))

    study, owner = for_participant(one_case(study, rules, reading), participant)
    portfolio = _portfolio(study, owner, Choices.of(step, durations, [study.central.rules]), min_chance)
    check_kept(study)

    steps = SearchProgress(progress, study.draws, len(bid_variants(study)) if sensitivity else 0)
    how = Running(workers=workers, scheduler=scheduler, journal=journal, restart=restart, progress=steps.tell)
    # The search's path depends on every draw, so saved runs serve only the very same question.
    asked = ("bid", portfolio, study.draws, study.time_limit)
    with open_runner(study, asked, how, f"bid {owner}") as runner:
        search = BidSearch(study, portfolio, runner)
        bids = search.best_bids()
        rankings = search.rankings(bids)
        steps.end_search()
        figures = gather(study, portfolio, bids, search.fresh_draws(bids))
        decisions = decide(portfolio, rankings, figures)
        sensitivities = []
        if sensitivity:
            steps.begin_variants()
            runs = valuing_again(study, owner, bids, decisions).run_by(runner)
            sensitivities = sensitivities_of(figures, decisions, runs, is_proven=not search.counts["time_limit"])
        # The saved runs are removed as this block ends, so an interruption here loses none.
        evidence = certify_each(_headlined(study, bids, figures), study.time_limit) if certify else Certified()

    return Recommendation(
        name=study.name,
        study=study,
        portfolio=portfolio,
        earnings=figures,
        unit_decisions=decisions,
        short_of_chance=search.short_of_chance,
        sensitivities=tuple(sensitivities),
        bids_tried=search.counts["tried"],
        warnings=tuple(runner.warnings),
        input_files=tuple(study.inputs),
        run=RunBlock(
            input_digest=study.digest(*asked),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=search.counts["clearings"],
            unproven_clearings=search.counts["time_limit"],
            resumed_runs=runner.resumed_runs,
        ),
    )


def _with_outlook(study: Study, discount_rate: object, replacement_price: object) -> Study:
    """The study, with whichever of these is given in place of its own."""
    if discount_rate is None:
        discount_rate = study.outlook.discount_rate
    if replacement_price is None:
        replacement_price = study.outlook.replacement_price
    return replace(study, outlook=Outlook.of(discount_rate, replacement_price, study.outlook.horizon))


def _portfolio(study: Study, owner: str, choices: Choices, min_chance: float | None) -> Portfolio:
    units = tuple(unit for unit in owners(study.central)[owner] if unit in study.fixed)
    choices.levels(study.central, units)  # refuses a step that is too small
    return Portfolio(
        owner=owner,
        units=units,
        choices=choices,
        projects=unit_projects(study, units, choices),
        min_chance=as_typed(min_chance) if min_chance else None,
    )


def _headlined(study: Study, bids: Offers, figures: BidFigures) -> Iterator[Result]:
    """With these bids and as offered, the outcomes of the draws at the median and the 5th percentile of margin."""
    for draw in {figures.by_draw.draw_at(50), figures.by_draw.draw_at(5)}:
        offers = AdvisedOffers(study, draw)
        market = Market(offers.trial.scenarios[0], study.outlook, Clearings(study.time_limit))
        yield market.clear(market.scenario_with(offers.of(bids)))
        yield market.clear(market.scenario_with({}))
