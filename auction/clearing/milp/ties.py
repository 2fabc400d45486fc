"""[assumed] Choose among outcomes that are exactly equal on violation cost and welfare: by total MW, then by priority.

A solver cannot hold welfare exactly, only to a slack. So it proposes, and exact arithmetic decides. Where the slack
lets in a worse outcome, the search narrows to the MW cleared at each cost level, which a solver can hold exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pyomo.core import quicksum

from auction.clearing.clock import OutOfTime
from auction.clearing.milp.model import MONEY_UNIT, Term
from auction.clearing.milp.solver import Ending, Request, UnsoundAnswer
from auction.clearing.milp.stages import Stages
from auction.clearing.rules.book import Bounds, Cleared
from auction.domain.money import KW_PER_MW, mw

FEWEST_TO_NARROW, MOST_RIVALS = 12, 4


def settle(stages: Stages) -> None:
    stages.clock.tell("settling ties")
    model = stages.model
    slack, fewer = _slack(stages), narrowed(stages, MOST_RIVALS, FEWEST_TO_NARROW)
    if fewer is not model.bounds:
        if not fewer.open():
            return
        stages = stages.within(fewer)
        model = stages.model
    model.impose(model.best_welfare, stages.welfare(), slack)
    _best_total(stages)
    model.impose(model.held_total, [list(model.shares)], stages.best.cleared)
    model.impose(model.whole_kw)
    if not _by_priority(stages):
        _by_priority_within_levels(stages)


def _slack(stages: Stages) -> float:
    model, book = stages.model, stages.book
    spread = book.money(sum(book.costs[i] * book.sizes[i] for i in model.shares))
    return 1e-4 + 1e-9 * float(spread + book.curve.area_to(model.most_kw[None]))


def narrowed(stages: Stages, most_rivals: int = 2 * MOST_RIVALS, fewest: int = 1) -> Bounds:
    """Few pairs are in a tie. A solve or two show that the others cannot leave their bounds without losing welfare."""
    model, cleared, (low, high) = stages.model, stages.best.cleared.copy(), stages.model.bounds
    costs, slack = stages.book.costs, _slack(stages)
    taken, left = ({costs[i] for i in model.shares if cleared[i] != bound[i]} for bound in (low, high))
    at_bound = [i for i in model.shares if not (costs[i] in taken and costs[i] in left)]
    for _ in range(most_rivals):
        if len(at_bound) < fewest:
            break
        if (rival := _rival(stages, at_bound, cleared, slack)) is None:
            bounds = model.bounds.copy()
            for i in at_bound:
                bounds.low[i] = bounds.high[i] = cleared[i]
            return bounds
        if not (moved := {costs[i] for i in at_bound if rival[i] != cleared[i]}):
            break
        at_bound = [i for i in at_bound if costs[i] not in moved]
    return model.bounds


def _rival(stages: Stages, at_bound: list[int], cleared: Cleared, slack: float) -> Cleared | None:
    """An outcome of nearly the best welfare in which one of these pairs moves. None only if there is proven none."""
    model = stages.model
    rows = model.impose(model.rival, at_bound, cleared)
    while True:
        answer = stages.solve(model.welfare(), Request(slack / MONEY_UNIT))
        if answer.ending is Ending.TIME_LIMIT:
            raise OutOfTime
        if answer.found:
            stages.best.offer_rebuilt(model.cleared())
        alone = answer.ending is Ending.OPTIMAL and answer.bound * MONEY_UNIT < stages.welfare() - slack
        if alone or not (answer.found and stages.cut_near(sum(model.cleared()))):
            break
    for row in rows:
        row.deactivate()
    return None if alone else model.cleared()


def _best_total(stages: Stages) -> None:
    """The fewest MW beyond the end of the demand curve, then the most MW."""
    model, end = stages.model, stages.book.curve.end_kw
    total = model.extra[None]
    if sum(stages.best.cleared) > end:
        _propose(stages, -KW_PER_MW * total)
    if sum(stages.best.cleared) < end:
        total.setub(min(total.ub, mw(end - model.least_kw[None])))
        _propose(stages, KW_PER_MW * total)


def _propose(stages: Stages, kw: Term) -> Cleared:
    """An outcome of nearly the best welfare with the most of these kW."""
    while True:
        stages.check(stages.solve(kw, Request(0.5)))
        found = stages.model.cleared()
        stages.best.offer_rebuilt(found)
        if not (stages.model.cuts and stages.cut_near(sum(found))):
            return found


def _by_priority(stages: Stages) -> bool:
    """Give each pair in turn the most that any equal outcome allows. False if the slack let in a worse outcome."""
    book, best, model = stages.book, stages.best, stages.model
    waiting = [i for i in book.priority if i in model.shares]
    while waiting := _hold_full(stages, waiting):
        # Most pairs can gain nothing. One solve shows that for a whole run of them.
        run = [i for i in waiting if best.cleared[i] == model.bounds.low[i]]
        asked = run if run[:1] == waiting[:1] else waiting[:1]
        while True:
            found = _propose(stages, quicksum(book.sizes[i] * model.shares[i] for i in asked))
            if best.merit_order.score.of(found, {}) != best.score:
                return False
            gainers = [k for k, i in enumerate(asked) if found[i] > model.bounds.low[i]]
            if len(asked) == 1 or not gainers:
                break
            asked = asked[: max(1, gainers[0])]
        if any(best.cleared[i] != found[i] for i in asked):
            return False
        _hold(stages, asked)
        held = set(asked)
        waiting = [i for i in waiting if i not in held]
    return True


def _hold_full(stages: Stages, waiting: list[int]) -> list[int]:
    """Hold the leading pairs that already have all they can, and give back the rest."""
    high, cleared = stages.model.bounds.high, stages.best.cleared
    count = next((k for k, i in enumerate(waiting) if cleared[i] < high[i]), len(waiting))
    _hold(stages, waiting[:count])
    return waiting[count:]


def _hold(stages: Stages, pairs: Sequence[int]) -> None:
    for i in pairs:
        share = stages.best.cleared[i] / stages.book.sizes[i]
        stages.model.shares[i].bounds = (share, share)


def _by_priority_within_levels(outer: Stages) -> None:
    book, best, (low, high) = outer.book, outer.best, outer.model.bounds
    levels = defaultdict(list)
    for i in outer.model.shares:
        levels[book.costs[i]].append(i)
    split = [
        level
        for level in levels.values()
        if len(level) > 1
        and sum(low[i] for i in level) < sum(best.cleared[i] for i in level) < sum(high[i] for i in level)
    ]
    if not split:
        return
    bounds = Bounds(best.cleared.copy(), best.cleared.copy())
    for i in (i for level in split for i in level):
        bounds.low[i], bounds.high[i] = low[i], high[i]
    stages, before = outer.within(bounds), best.cleared
    stages.model.impose(stages.model.held_total, split, before)
    stages.model.impose(stages.model.whole_kw)
    if not _by_priority(stages):
        if best.cleared is before:
            raise UnsoundAnswer("the solver's outcome of a tie does not hold in exact arithmetic")
        _by_priority_within_levels(outer)  # from a better outcome, whose levels may differ
