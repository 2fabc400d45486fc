"""Let bidders respond under each rule set and each kind of freedom, side by side on the machine's cores."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

from auction.domain.identity import digest
from auction.domain.problems import ClearingError
from auction.domain.question import Progress, check
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.study import cases
from auction.study.answer import RunBlock
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import Outlook
from auction.study.draws.study_file import open_study
from auction.study.evidence import Certified, certify_each
from auction.study.options import DISCOUNT_RATE, HORIZON, STEP, TIME_LIMIT
from auction.study.respond.descriptor import ROUNDS, START
from auction.study.respond.figures import costed, differences_among
from auction.study.respond.moves import explained, losing_price_setters
from auction.study.respond.progress import STEPS_A_CASE, CaseProgress, case_progress, in_steps
from auction.study.respond.records import Response
from auction.study.respond.result import Responses
from auction.study.respond.settings import Responding
from auction.study.respond.under_variants import ResponseVariants
from auction.study.running.runner import Running
from auction.study.running.workers import Workers
from auction.study.sensitivity.running import part_of


def respond(
    scenario: Scenario | cases.Source,
    *,
    rules: cases.Rules = (),
    reading: str | None = None,
    choices: Sequence[str] | str = (),
    step: float = STEP.default,
    rounds: int = ROUNDS.default,
    start: str = START.default,
    discount_rate: float = DISCOUNT_RATE.default,
    replacement_price: float | None = None,
    time_limit: float | None = None,
    certify: bool = True,
    workers: int | None = None,
    progress: Progress | None = None,
    price_rule: str | None = None,
    sensitivity: bool = False,
) -> Responses:
    """Let each unit in turn take the bid that is best for its owner, under each rule set, until none would move.

    Args:
        scenario: a `Scenario`, or its folder, workbook or bundled name.
        rules: rule sets, their names or their files. The first is the baseline. By default cmc-v11 and cmc-07-24.
        reading: which areas can call on an exempt pair. By default the scenario's.
        choices: what bidders choose: `prices`, or `prices-and-durations`. By default each in turn.
        step: between the levels that a unit can bid, in €/MW/year.
        rounds: play stops after so many, settled or not.
        start: play starts from the `offers`, or from the `caps`.
        discount_rate: a year: 0.05 for 5%.
        replacement_price: paid for capacity whose contract ends, in €/MW/year. By default the clearing price.
        time_limit: the most seconds for each clearing.
        certify: whether to test each case's first and last outcome, as `clear` does.
        workers: the number of local processes. By default one a core.
        progress: called with the steps finished, and the total. A case has 100, shared among the rounds allowed.
        price_rule: what sets the price between two offers. By default the scenario's.
        sensitivity: whether to play every case again under other assumptions, which takes several times as long.
    """
    began = perf_counter()
    check((TIME_LIMIT, time_limit))
    outlook = Outlook.of(discount_rate, replacement_price, HORIZON.default)
    settings = Responding.of(choices, step, rounds, start)
    written = cases.under_each(cases.scenario_of(scenario, price_rule), rules or cases.BEFORE_AND_AFTER, reading)
    settings.check_levels(written[0])

    plays = _Plays(written=written, settings=settings, outlook=outlook, time_limit=time_limit)
    variants = ResponseVariants(written=written, settings=settings, outlook=outlook)
    work = variants.work
    total = work.parts + work.size if sensitivity else work.parts  # of cases

    responses = _play_all(plays, workers, part_of(progress, 0, total * STEPS_A_CASE))
    seconds_each = perf_counter() - began
    played_cases = costed(responses, outlook)

    evidence = Certified()
    if certify:
        headlined = [result for response in responses for result in (response.as_offered, response.end)]
        evidence = certify_each(headlined, time_limit)

    answer = Responses(
        name=written[0].name,
        settings=settings,
        outlook=outlook,
        played_cases=played_cases,
        case_differences=differences_among(played_cases),
        run=RunBlock(
            input_digest=digest(cases=[case.digest for case in written], settings=settings, outlook=outlook),
            seconds=perf_counter() - began,
            evidence=evidence,
            clearings=sum(response.clearings.count for response in responses),
            unproven_clearings=sum(response.clearings.unproven for response in responses),
            counts={
                "bids_tried": sum(response.bids_tried for response in responses),
                "offers_tried": sum(response.offers_tried for response in responses),
            },
        ),
    )
    if not sensitivity or not work.variants:
        return answer

    study = replace(open_study(written[0]), time_limit=time_limit)
    how = Running(workers, progress=part_of(in_steps(progress), work.parts, total))
    runs, resumed = work.run(study, answer.run.input_digest, how, seconds_each)
    sensitivities = variants.sensitivities(answer.case_differences, runs, is_proven=answer.status == "optimal")
    return answer.with_sensitivity(sensitivities, began, resumed)


@dataclass(frozen=True, kw_only=True)
class _Plays:
    """All that a worker needs to play any case. Cases count from 0: by kind of freedom, and then by rule set."""

    written: Sequence[Scenario]  # the auction as offered, under each rule set
    settings: Responding
    outlook: Outlook
    time_limit: float | None

    def play(self, steps: CaseProgress, case: int) -> Response:
        """Play one case, and tell why each move paid. The outcomes that are reported are cleared in full."""
        freedom_place, rules_place = divmod(case, len(self.written))
        freedom = self.settings.freedoms[freedom_place]
        clearings = Clearings(self.time_limit)
        market = Market(self.written[rules_place], self.outlook, clearings)

        def after_turn(rounds: float) -> None:
            steps.note(case, rounds / (self.settings.rounds + 1))  # the regret takes one more

        game, play = self.settings.play(market, freedom, [scenario.rules for scenario in self.written], after_turn)
        regret = game.regret(play.end)

        as_offered = clearings(market.scenario)
        latest = clearings(market.scenario_with(play.start)) if play.start else as_offered
        end_moves = play.states.keys()
        states: dict[int, Result] = {}
        if not play.steps:
            states[0] = latest
        moves = []
        for number, step in enumerate(play.steps, 1):
            before = latest
            if number in end_moves:
                latest = clearings(market.scenario_with(step.after))
                states[number] = latest
            else:
                latest = market.result(step.after)
            moves.append(explained(market, number, step, before, latest))

        price_setters = {unit for state in states.values() for unit in losing_price_setters(market, state)}
        return Response(
            choices=freedom,
            ending=play.ending,
            rounds=play.rounds,
            last_rounds=play.rounds - play.first_round + 1,
            regret=regret,
            as_offered=as_offered,
            states=states,
            moves=moves,
            price_setters=sorted(price_setters),
            clearings=clearings,
            bids_tried=market.tried,
            offers_tried=market.distinct,
        )


def _play_all(plays: _Plays, workers: int | None, progress: Progress | None) -> list[Response]:
    total = len(plays.written) * len(plays.settings.freedoms)
    responses: dict[int, Response] = {}
    with case_progress(total, progress) as steps, Workers(workers, while_waiting=steps.tell) as pool:
        steps.tell()
        # The last cases have the most choices and the most tiers, so they start first.
        for case, response in pool.run(partial(plays.play, steps), reversed(range(total)), total):
            if response is None:
                raise ClearingError("a worker died each time that it was tried: use --workers 1")
            responses[case] = response
            steps.note(case, 1)
    return [responses[case] for case in range(total)]
