"""Keeping only the draws whose clearing price a user believes."""

from __future__ import annotations

from auction.clearing.rules.price import clearing_price
from auction.domain.problems import InputError, Problem
from auction.domain.words import count, money, percent
from auction.study.draws.plan import Study
from auction.study.draws.wording import price_range

_TRIED, _NEEDED = 200, 4


def check_kept(study: Study) -> None:
    """Refuse a range that hardly any draw meets, before the workers spend hours on looking for one."""
    if study.kept is None:
        return
    prices, kept = [], 0
    for draw in range(1, (_TRIED if study.is_random else 1) + 1):
        prices.append(clearing_price(study.candidate(draw, 0).scenarios[0]))
        kept += study.kept.holds(prices[-1])
        if kept == (_NEEDED if study.is_random else 1):
            return
    message = (
        f"only {kept} of {count(len(prices), 'draw')} had a clearing price {price_range(study.kept)}, "
        f"since prices ran from {money(min(prices))} to {money(max(prices))}"
    )
    raise InputError(
        Problem(message, "widen keep_price_from and keep_price_to, or change the beliefs", study.inputs[0])
    )


def of_kept(study: Study, share: float | None) -> list[str]:
    if study.kept is None or share is None or not study.is_random:
        return []
    return [
        f"Only draws with a clearing price {price_range(study.kept)} count: {percent(share)} of those made were kept."
        + " So few are that the beliefs and that range hardly agree." * (share < 0.2)
    ]
