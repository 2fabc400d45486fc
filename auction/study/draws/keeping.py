"""Keeping only the draws whose clearing price a user believes."""

from __future__ import annotations

from auction.clearing.rules.price import clearing_price
from auction.domain.problems import InputError, Problem
from auction.domain.words import count, money
from auction.study.draws.plan import Study
from auction.study.draws.wording import price_range

_DRAWS_TRIED = 200
_DRAWS_NEEDED = 4


def check_kept(study: Study) -> None:
    """Refuse a range that hardly any draw meets, before the workers spend hours on looking for one."""
    if study.kept is None:
        return
    tried = _DRAWS_TRIED if study.is_random else 1
    needed = _DRAWS_NEEDED if study.is_random else 1
    prices = []
    kept = 0
    for draw in range(1, tried + 1):
        price = clearing_price(study.candidate(draw, 0).scenarios[0])
        prices.append(price)
        if study.kept.holds(price):
            kept += 1
        if kept == needed:
            return
    message = (
        f"only {kept} of {count(len(prices), 'draw')} had a clearing price {price_range(study.kept)}, "
        f"since prices ran from {money(min(prices))} to {money(max(prices))}"
    )
    cure = "widen keep_price_from and keep_price_to, or change the beliefs"
    raise InputError(Problem(message, cure, study.inputs[0]))
