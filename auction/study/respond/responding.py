"""Let bidders respond under each rule set and each kind of freedom, side by side on the machine's cores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter

from auction.domain.problems import ClearingError
from auction.domain.scenario import Scenario
from auction.study import cases
from auction.study.bidding.bids import STEP
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import DISCOUNT_RATE, HORIZON, Outlook
from auction.study.evidence import Certified, certify_each
from auction.study.respond.findings import Response
from auction.study.respond.moves import losing_price_setters, told
from auction.study.respond.question import ROUNDS, Responding
from auction.study.respond.responses import Responses
from auction.study.running.workers import Workers


def respond(
    scenario: Scenario | cases.Source,
    *,
    rules: cases.Rules = (),
    reading: str | None = None,
    choices: Sequence[str] | str = (),
    step: float = STEP,
    rounds: int = ROUNDS,
    start: str = "offers",
    discount_rate: float = DISCOUNT_RATE,
    replacement_price: float | None = None,
    time_limit: float | None = None,
    certify: bool = True,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Responses:
    """Let each unit in turn take the bid that is best for its owner, under each rule set, until none would move.

    `rules` are cmc-v11 and cmc-07-24 by default, and the first is the baseline. `choices` is `prices`,
    `prices-and-durations`, or by default both. Levels of bid are `step` euro apart. Play starts from the `offers` or
    the `caps`, and stops after `rounds` at most. `time_limit` bounds each clearing. `progress` is called with the
    number of cases finished and the total.
    """
    began = perf_counter()
    cases.check_time_limit(time_limit)
    outlook, asked = Outlook.of(discount_rate, replacement_price, HORIZON), Responding.of(choices, step, rounds, start)
    written = cases.under_each(cases.scenario_of(scenario), rules or cases.BEFORE_AND_AFTER, reading)
    asked.check(written[0])
    total, found, tell = len(written) * len(asked.freedoms), dict[int, Response](), progress or (lambda *_: None)
    with Workers(workers) as pool:
        tell(0, total)
        # The last cases have the most choices and the most tiers, so they start first.
        for number, one in pool.run(partial(_case, written, asked, outlook, time_limit), range(total)[::-1], total):
            if one is None:
                raise ClearingError("a worker died each time that it was tried: use --workers 1")
            found[number] = one
            tell(len(found), total)
    responses = [found[number] for number in range(total)]
    headlined = [result for one in responses for result in (one.as_offered, one.end)]
    evidence = certify_each(headlined, time_limit) if certify else Certified()
    return Responses(responses, asked, outlook, evidence, perf_counter() - began)


def _case(
    written: Sequence[Scenario], asked: Responding, outlook: Outlook, time_limit: float | None, number: int
) -> Response:
    freedom, scenario = asked.freedoms[number // len(written)], written[number % len(written)]
    market = Market(scenario, outlook, clear := Clearings(time_limit))
    game, play = asked.play(market, freedom, [one.rules for one in written])
    regret, as_offered = game.regret(play.end), clear(scenario)
    last = clear(market.scenario_with(play.start)) if play.start else as_offered
    kept, moves = play.states, []
    states = {0: last} if 0 in kept else {}
    for move, step in enumerate(play.steps, 1):
        before, last = last, clear(market.scenario_with(step.after))
        moves.append(told(market, move, step, before, last))
        states |= {move: last} if move in kept else {}
    return Response(
        choices=freedom,
        ending=play.ending,
        rounds=play.rounds,
        last_rounds=play.rounds - play.first_round + 1,
        regret=regret,
        as_offered=as_offered,
        states=states,
        moves=moves,
        price_setters=sorted({unit for state in states.values() for unit in losing_price_setters(market, state)}),
        clearings=clear,
        bids_tried=market.tried,
        offers_tried=market.distinct,
    )
