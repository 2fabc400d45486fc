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

FEWEST_TO_NARROW = 12  # pairs. With fewer, to narrow takes longer than it saves
MOST_RIVALS = 4


def settle(stages: Stages) -> None:
    """Settle the ties, once the stages have proven the greatest welfare."""
    stages.clock.tell("settling ties")
    model = stages.model
    slack = _slack(stages)
    narrower = narrowed(stages, MOST_RIVALS, FEWEST_TO_NARROW)
    if narrower is not model.bounds:
        if not narrower.open():
            return
        stages = stages.within(narrower)
        model = stages.model
    model.impose(model.best_welfare, stages.welfare(), slack)
    _best_total(stages)
    model.impose(model.held_total, [list(model.shares)], stages.best.cleared)
    model.impose(model.whole_kw)
    if not _by_priority(stages):
        _by_priority_within_levels(stages)


def _slack(stages: Stages) -> float:
    """The euro of welfare within which a solver's floats cannot tell two outcomes apart."""
    model = stages.model
    book = stages.book
    open_cost = book.money(sum(book.costs[i] * book.sizes[i] for i in model.shares))
    return 1e-4 + 1e-9 * float(open_cost + book.curve.area_to(model.most_kw[None]))


def narrowed(stages: Stages, most_rivals: int = 2 * MOST_RIVALS, fewest: int = 1) -> Bounds:
    """Bounds that fix the pairs that are in no tie, or else the model's own.

    Few pairs are in a tie. A solve or two show that the others cannot leave their bounds without losing welfare.

    Args:
        stages: those that have proven the greatest welfare.
        most_rivals: how many nearly equal outcomes to find before giving up.
        fewest: give up if fewer pairs than this are left to fix.
    """
    model = stages.model
    cleared = stages.best.cleared.copy()
    costs = stages.book.costs
    slack = _slack(stages)

    costs_taken = {costs[i] for i in model.shares if cleared[i] != model.bounds.low[i]}
    costs_left = {costs[i] for i in model.shares if cleared[i] != model.bounds.high[i]}
    split_costs = costs_taken & costs_left
    at_bound = [i for i in model.shares if costs[i] not in split_costs]
    for _ in range(most_rivals):
        if len(at_bound) < fewest:
            break
        rival = _rival(stages, at_bound, cleared, slack)
        if rival is None:
            bounds = model.bounds.copy()
            for i in at_bound:
                bounds.low[i] = cleared[i]
                bounds.high[i] = cleared[i]
            return bounds
        moved_costs = {costs[i] for i in at_bound if rival[i] != cleared[i]}
        if not moved_costs:
            break
        at_bound = [i for i in at_bound if costs[i] not in moved_costs]
    return model.bounds


def _rival(stages: Stages, at_bound: list[int], cleared: Cleared, slack: float) -> Cleared | None:
    """An outcome of nearly the best welfare in which one of these pairs moves. None only if there is proven none."""
    model = stages.model
    rows = model.impose(model.rival, at_bound, cleared)
    while True:
        reply = stages.solve(model.welfare(), Request(slack / MONEY_UNIT))
        if reply.ending is Ending.TIME_LIMIT:
            raise OutOfTime
        if reply.found:
            stages.best.offer_rebuilt(model.cleared())
        has_no_rival = reply.ending is Ending.OPTIMAL and reply.bound * MONEY_UNIT < stages.welfare() - slack
        if has_no_rival or not reply.found:
            break
        if not stages.cut_near(sum(model.cleared())):  # the model was exact where the solver landed
            break
    for row in rows:
        row.deactivate()
    return None if has_no_rival else model.cleared()


def _best_total(stages: Stages) -> None:
    """The fewest MW beyond the end of the demand curve, then the most MW."""
    model = stages.model
    end = stages.book.curve.end_kw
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
        proposed = stages.model.cleared()
        stages.best.offer_rebuilt(proposed)
        if not stages.model.cuts or not stages.cut_near(sum(proposed)):
            return proposed


def _by_priority(stages: Stages) -> bool:
    """Give each pair in turn the most that any equal outcome allows. False if the slack let in a worse outcome."""
    book = stages.book
    best = stages.best
    model = stages.model
    waiting = [i for i in book.priority if i in model.shares]
    while True:
        waiting = _hold_full(stages, waiting)
        if not waiting:
            return True

        # Most pairs can gain nothing. One solve shows that for a whole run of them.
        at_lower_bound = [i for i in waiting if best.cleared[i] == model.bounds.low[i]]
        asked = at_lower_bound if waiting[0] in at_lower_bound else [waiting[0]]
        while True:
            proposed = _propose(stages, quicksum(book.sizes[i] * model.shares[i] for i in asked))
            if best.merit_order.score.of(proposed, {}) != best.score:
                return False
            gainers = [k for k, i in enumerate(asked) if proposed[i] > model.bounds.low[i]]
            if len(asked) == 1 or not gainers:
                break
            asked = asked[: max(1, gainers[0])]  # those before the first that gained, or else that one alone
        if any(best.cleared[i] != proposed[i] for i in asked):
            return False
        _hold(stages, asked)
        held = set(asked)
        waiting = [i for i in waiting if i not in held]


def _hold_full(stages: Stages, waiting: list[int]) -> list[int]:
    """Hold the leading pairs that already have all they can, and give back the rest."""
    high = stages.model.bounds.high
    cleared = stages.best.cleared
    count = next((k for k, i in enumerate(waiting) if cleared[i] < high[i]), len(waiting))
    _hold(stages, waiting[:count])
    return waiting[count:]


def _hold(stages: Stages, pairs: Sequence[int]) -> None:
    for i in pairs:
        share = stages.best.cleared[i] / stages.book.sizes[i]
        stages.model.shares[i].bounds = (share, share)


def _by_priority_within_levels(outer: Stages) -> None:
    """Settle the tie among the outcomes that clear the same kW at each cost level as the incumbent."""
    book = outer.book
    best = outer.best
    low, high = outer.model.bounds
    levels = defaultdict(list)
    for i in outer.model.shares:
        levels[book.costs[i]].append(i)
    split = []
    for level in levels.values():
        cleared_kw = sum(best.cleared[i] for i in level)
        if len(level) > 1 and sum(low[i] for i in level) < cleared_kw < sum(high[i] for i in level):
            split.append(level)
    if not split:
        return
    bounds = Bounds(best.cleared.copy(), best.cleared.copy())
    for level in split:
        for i in level:
            bounds.low[i] = low[i]
            bounds.high[i] = high[i]
    stages = outer.within(bounds)
    before = best.cleared
    stages.model.impose(stages.model.held_total, split, before)
    stages.model.impose(stages.model.whole_kw)
    if not _by_priority(stages):
        if best.cleared is before:
            raise UnsoundAnswer("the solver's outcome of a tie does not hold in exact arithmetic")
        _by_priority_within_levels(outer)  # from a better outcome, whose levels may differ
