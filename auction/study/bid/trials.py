"""The work of a worker: what a participant's bids would earn in one draw. Money is in whole cents."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from auction.domain.money import KW_PER_MW, cents
from auction.study.bid.portfolio import Portfolio, in_draw
from auction.study.bidding.bids import Bid, Bids
from auction.study.bidding.market import Clearings, Market
from auction.study.draws.plan import Study
from auction.study.running.runner import Record

_SAFE_SHARE = Fraction(9, 10)  # of the clearing price: a unit that asks no more is seldom passed over


def margins(portfolio: Portfolio, bids: Bids, turns: Sequence[str], study: Study, number: int) -> Record:
    """The owner's margin with these bids, and after each move of each turn."""
    draw = _Draw(portfolio, bids, study, number)
    draw.clear_dearest(turns)
    found = [draw.margins(portfolio.moves(study.central, unit, bids)) for unit in turns]
    return draw.record(now=draw.margins([{}])[0], turns=found)


def outcomes(portfolio: Portfolio, bids: Bids, study: Study, number: int) -> Record:
    """All that the report says of one draw: these bids, the offers as they stand, and every bid of each unit."""
    draw = _Draw(portfolio, bids, study, number)
    draw.clear_dearest(portfolio.units)
    curves = []
    for unit in portfolio.units:
        moves = portfolio.moves(study.central, unit, bids)
        totals = draw.margins(moves)
        curves.append(
            [
                [total, *draw.state({**bids, **move}, [unit])["units"][0][:2]]
                for total, move in zip(totals, moves, strict=True)
            ]
        )
    chosen, offered = (draw.state(one, portfolio.units) for one in (bids, {}))
    chosen["margin"], offered["margin"] = draw.margins([{}, dict.fromkeys(portfolio.units)])
    return draw.record(chosen=chosen, offered=offered, curves=curves, attempts=draw.attempts)


class _Draw:
    def __init__(self, portfolio: Portfolio, bids: Bids, study: Study, number: int) -> None:
        trial = study.trial(number)
        self._portfolio, self._bids, self._central, self.attempts = portfolio, bids, study.central, trial.attempts
        self._market = Market(trial.scenarios[0], study.outlook, Clearings(study.time_limit))
        self._places: dict[str, list[int]] = {unit: [] for unit in portfolio.units}
        for i, pair in enumerate(self._market.scenario.pairs):
            self._places.get(pair.unit.name, []).append(i)

    def margins(self, moves: Sequence[Bids]) -> list[int]:
        found = self._market.margins(self._portfolio.owner, self._here(self._bids), list(map(self._here, moves)))
        return list(map(cents, found))

    def state(self, bids: Bids, units: Sequence[str]) -> dict[str, Any]:
        """For each unit: its margin, its kW, its first-year pay, and whether it sets the price with a losing pair."""
        market, bids = self._market, self._here(bids)
        outcome, rows = market.outcome(bids), []
        for unit in units:
            margin, kw, pay, sets_price = Fraction(0), 0, Fraction(0), False
            for i, asked in zip(self._places[unit], market.offer(unit, bids.get(unit)), strict=True):
                if cleared := outcome.kw[i]:
                    paid = max(outcome.clearing_price, asked.price)
                    margin += market.valuation.margin(market.scenario.pairs[i], cleared, paid, asked.years)
                    kw, pay = kw + cleared, pay + paid * cleared / KW_PER_MW
                else:
                    sets_price |= asked.price == outcome.clearing_price
            rows.append([cents(margin), kw, cents(pay), sets_price])
        return {"price": float(outcome.clearing_price), "units": rows}

    def clear_dearest(self, turns: Sequence[str]) -> None:
        """Clear once with all winning units raised together. If they still win, their lower bids need no clearing."""
        market, bids = self._market, self._here(self._bids)
        if len(units := [unit for unit in turns if unit in self._places]) < 3:
            return
        outcome, pairs = market.outcome(bids), market.scenario.pairs
        level = Fraction(int(outcome.clearing_price * _SAFE_SHARE))
        raised = {
            unit: Bid(level)
            for unit in units
            if all(outcome.kw[i] == pairs[i].kw for i in self._places[unit])
            and all(pair.price <= level for pair in market.offer(unit, bids.get(unit)))
        }
        if len(raised) > 1:
            market.outcome({**bids, **raised})

    def record(self, **found: Any) -> Record:
        clear = self._market.clear
        run = {"clearings": clear.count, "tried": self._market.tried, "time_limit": clear.unproven}
        return {**found, "runs": [{**run, "status": "time-limit" if clear.unproven else "optimal"}]}

    def _here(self, bids: Bids) -> Bids:
        return in_draw(self._central, self._market.scenario, bids)
