"""What a run of auctions costs consumers, year by year and in all, and why two runs differ. In MW and euro."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.study.sequence.contracts import AuctionYear

_ROUNDING = 0.03  # euro: the most that is left of four amounts, each to the cent, that should cancel


class YearCost(NamedTuple):
    clearing_price: float
    carried_mw: float  # under contracts from earlier auctions
    cleared_mw: float  # in the year's own auction
    shortfall_mw: float
    carried_cost: float
    cost: float
    premium: float  # what contracts are paid above the clearing price of the auction that awarded them
    stranded: float
    present_value: float


class Total(NamedTuple):
    """Every sum of money but `cost` is a present value."""

    cost: float
    present_value: float
    premium: float
    stranded: float
    shortfall_mw_years: float
    outlasting_mw_years: float  # under contract after the last year
    outlasting_value: float  # what those contracts are still to be paid
    outlasting_premium: float  # the part of that above the last clearing price


class CostSplit(NamedTuple):
    """One run less another. The three parts add up to the change in present value."""

    present_value_change: float
    from_premiums: float
    from_clearing_prices: float
    from_mw_bought: float
    stranded_change: float
    shortfall_mw_years_change: float
    outlasting_premium_change: float
    overall_change: float  # with that premium, so that the years after the last are not counted as free


class Account(NamedTuple):
    years: list[YearCost]
    total: Total


def account(run: Sequence[AuctionYear], discount_rate: Fraction) -> Account:
    years = [_year_cost(year, discount_rate) for year in run]
    last, price = run[-1], run[-1].result.totals.clearing_price
    later = [
        (contract, _discount(discount_rate, number))
        for contract in (*last.carried, *last.won)
        for number in range(last.number + 1, contract.last_year + 1)
    ]
    total = Total(
        cost=round(sum(year.cost for year in years), 2),
        present_value=_present((year.cost for year in years), discount_rate),
        premium=_present((year.premium for year in years), discount_rate),
        stranded=_present((year.stranded for year in years), discount_rate),
        shortfall_mw_years=round(sum(year.shortfall_mw for year in years), 3),
        outlasting_mw_years=mw(sum(contract.kw for contract, _ in later)),
        outlasting_value=euro(_paid((c.kw, c.paid_price * discount) for c, discount in later)),
        outlasting_premium=euro(_paid((c.kw, (c.paid_price - price) * discount) for c, discount in later)),
    )
    return Account(years, total)


def split(case: Account, against: Account, discount_rate: Fraction) -> CostSplit:
    """Apart from premiums, a year's cost is its MW times the mean clearing price at which they were bought."""

    def of_mw(now: YearCost, was: YearCost) -> float:
        held = was.carried_mw + was.cleared_mw
        price = (was.cost - was.premium) / held if held else now.clearing_price
        return price * (now.carried_mw + now.cleared_mw - held)

    def of_prices(now: YearCost, was: YearCost) -> float:
        rest = now.cost - now.premium - (was.cost - was.premium) - of_mw(now, was)
        return rest if abs(rest) >= _ROUNDING else 0

    def present(part: Callable[[YearCost, YearCost], float]) -> float:
        return _present(map(part, case.years, against.years), discount_rate)

    change = present(lambda now, was: now.cost - was.cost)
    later = round(case.total.outlasting_premium - against.total.outlasting_premium, 2)
    return CostSplit(
        change,
        present(lambda now, was: now.premium - was.premium),
        present(of_prices),
        present(of_mw),
        present(lambda now, was: now.stranded - was.stranded),
        round(case.total.shortfall_mw_years - against.total.shortfall_mw_years, 3),
        later,
        round(change + later, 2),
    )


def _year_cost(year: AuctionYear, discount_rate: Fraction) -> YearCost:
    totals, running = year.result.totals, [*year.carried, *year.won]
    carried = _paid((contract.kw, contract.paid_price) for contract in year.carried)
    required = {area.name for area in year.gross.areas if area.required_kw}
    stranded = [contract for contract in running if contract.caller is not None and contract.caller not in required]
    return YearCost(
        clearing_price=float(totals.clearing_price),
        carried_mw=mw(sum(contract.kw for contract in year.carried)),
        cleared_mw=mw(totals.cleared_kw),
        shortfall_mw=mw(sum(area.shortfall_kw(totals.area_kw[area.name]) for area in year.result.scenario.areas)),
        carried_cost=euro(carried),
        cost=euro(carried + totals.annual_payment),
        premium=euro(_paid((contract.kw, contract.premium) for contract in running if contract.premium)),
        stranded=euro(_paid((c.kw, max(Fraction(0), c.paid_price - totals.clearing_price)) for c in stranded)),
        present_value=euro((carried + totals.annual_payment) * _discount(discount_rate, year.number)),
    )


def _paid(amounts: Iterable[tuple[int, Price]]) -> Money:
    by_price = Counter[Price]()
    for kw, price in amounts:
        by_price[price] += kw
    return sum((price * kw for price, kw in by_price.items()), Fraction(0)) / KW_PER_MW


def _discount(rate: Fraction, year: int) -> Fraction:
    return (1 + rate) ** (1 - year)


def _present(amounts: Iterable[float], rate: Fraction) -> float:
    return euro(sum((Fraction(amount) * _discount(rate, year) for year, amount in enumerate(amounts, 1)), Fraction(0)))
