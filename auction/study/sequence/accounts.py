"""What a run of auctions costs consumers, year by year and in all, and why two runs differ. In MW and euro.

Saved runs hold a `YearCost` and a `Total` as lists, so their fields must keep their order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auction.domain.bidders.delivery import has_chances
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.study.delivery import expected_shortfall_mw
from auction.study.sequence.contracts import AuctionYear

_ROUNDING = 0.03  # euro: the most that is left of four amounts, each to the cent, that should cancel


class YearCost(NamedTuple):
    """What one year costs, under its own auction's contracts and those still running from earlier ones."""

    clearing_price: float
    carried_mw: float  # under contracts from earlier auctions
    cleared_mw: float  # in the year's own auction
    shortfall_mw: float
    carried_cost: float
    cost: float
    premium: float  # what contracts are paid above the clearing price of the auction that awarded them
    stranded: float  # paid above this year's price, under contracts whose area no longer has a requirement
    present_value: float
    expected_shortfall_mw: float = 0  # of the year's own auction, with earlier contracts taken as delivered


class Total(NamedTuple):
    """What all the years cost. Every sum of money but `cost` is a present value."""

    cost: float
    present_value: float
    premium: float
    stranded: float
    shortfall_mw_years: float
    outlasting_mw_years: float  # under contract after the last year
    outlasting_value: float  # what those contracts are still to be paid
    outlasting_premium: float  # the part of that above the last clearing price
    expected_shortfall_mw_years: float = 0


class Account(NamedTuple):
    """What a run of auctions costs."""

    years: list[YearCost]
    total: Total


class CostSplit(NamedTuple):
    """One run's costs less another's. The three parts `from_` add up to the change in present value."""

    present_value_change: float
    from_premiums: float
    from_clearing_prices: float
    from_mw_bought: float
    stranded_change: float
    shortfall_mw_years_change: float
    outlasting_premium_change: float
    overall_change: float  # with that premium, so that the years after the last are not counted as free


def account(run: Sequence[AuctionYear], discount_rate: Fraction) -> Account:
    """What a run of auctions costs, with later years discounted at this rate."""
    years = [_year_cost(year, discount_rate) for year in run]

    last = run[-1]
    last_price = last.result.totals.clearing_price
    later_payments: list[tuple[int, Price]] = []  # kW and a discounted price, for each contract and later year
    later_premiums: list[tuple[int, Price]] = []
    for contract in last.running:
        for year in range(last.number + 1, contract.last_year + 1):
            discount = _discount(discount_rate, year)
            later_payments.append((contract.kw, contract.paid_price * discount))
            later_premiums.append((contract.kw, (contract.paid_price - last_price) * discount))

    total = Total(
        cost=round(sum(year.cost for year in years), 2),
        present_value=_present_value((year.cost for year in years), discount_rate),
        premium=_present_value((year.premium for year in years), discount_rate),
        stranded=_present_value((year.stranded for year in years), discount_rate),
        shortfall_mw_years=round(sum(year.shortfall_mw for year in years), 3),
        outlasting_mw_years=mw(sum(kw for kw, _price in later_payments)),
        outlasting_value=euro(_paid(later_payments)),
        outlasting_premium=euro(_paid(later_premiums)),
        expected_shortfall_mw_years=round(sum(year.expected_shortfall_mw for year in years), 3),
    )
    return Account(years, total)


def split(case: Account, against: Account, discount_rate: Fraction) -> CostSplit:
    """Why one run costs more than another: premiums, clearing prices, or the MW bought.

    Args:
        case: the run that is measured.
        against: its baseline.
        discount_rate: a year.
    """
    years = list(zip(case.years, against.years, strict=True))
    change = _present_value((year.cost - base.cost for year, base in years), discount_rate)
    later_change = round(case.total.outlasting_premium - against.total.outlasting_premium, 2)
    return CostSplit(
        present_value_change=change,
        from_premiums=_present_value((year.premium - base.premium for year, base in years), discount_rate),
        from_clearing_prices=_present_value((_from_prices(year, base) for year, base in years), discount_rate),
        from_mw_bought=_present_value((_from_mw(year, base) for year, base in years), discount_rate),
        stranded_change=_present_value((year.stranded - base.stranded for year, base in years), discount_rate),
        shortfall_mw_years_change=round(case.total.shortfall_mw_years - against.total.shortfall_mw_years, 3),
        outlasting_premium_change=later_change,
        overall_change=round(change + later_change, 2),
    )


def _from_mw(year: YearCost, base: YearCost) -> float:
    """The cost of a year's extra MW, at the mean clearing price at which the baseline bought its own."""
    base_mw = base.carried_mw + base.cleared_mw
    price = (base.cost - base.premium) / base_mw if base_mw else year.clearing_price
    return price * (year.carried_mw + year.cleared_mw - base_mw)


def _from_prices(year: YearCost, base: YearCost) -> float:
    """What is left of a year's difference, once premiums and extra MW are taken out."""
    rest = year.cost - year.premium - (base.cost - base.premium) - _from_mw(year, base)
    return rest if abs(rest) >= _ROUNDING else 0


def _year_cost(year: AuctionYear, discount_rate: Fraction) -> YearCost:
    totals = year.result.totals
    carried_cost = _paid((contract.kw, contract.paid_price) for contract in year.carried)
    cost = carried_cost + totals.annual_payment
    shortfall_kw = sum(area.shortfall_kw(totals.area_kw[area.name]) for area in year.result.scenario.areas)
    is_at_risk = has_chances(year.result.scenario)
    return YearCost(
        clearing_price=float(totals.clearing_price),
        carried_mw=mw(sum(contract.kw for contract in year.carried)),
        cleared_mw=mw(totals.cleared_kw),
        shortfall_mw=mw(shortfall_kw),
        carried_cost=euro(carried_cost),
        cost=euro(cost),
        premium=euro(_paid((contract.kw, contract.premium) for contract in year.running if contract.premium)),
        stranded=euro(_stranded(year)),
        present_value=euro(cost * _discount(discount_rate, year.number)),
        expected_shortfall_mw=expected_shortfall_mw(year.result) if is_at_risk else mw(shortfall_kw),
    )


def _stranded(year: AuctionYear) -> Money:
    """What is paid above the year's clearing price, under contracts whose area no longer has a requirement."""
    price = year.result.totals.clearing_price
    with_requirement = {area.name for area in year.gross.areas if area.required_kw}
    excesses = []
    for contract in year.running:
        is_unneeded = contract.caller is not None and contract.caller not in with_requirement
        if is_unneeded and contract.paid_price > price:
            excesses.append((contract.kw, contract.paid_price - price))
    return _paid(excesses)


def _paid(amounts: Iterable[tuple[int, Price]]) -> Money:
    """The sum of kW times price. Most share one price, so adding the kW first spares arithmetic in fractions."""
    kw_by_price = Counter[Price]()
    for kw, price in amounts:
        kw_by_price[price] += kw
    return sum((price * kw for price, kw in kw_by_price.items()), Fraction(0)) / KW_PER_MW


def _discount(rate: Fraction, year: int) -> Fraction:
    """What a euro of this year is worth in year 1."""
    return (1 + rate) ** (1 - year)


def _present_value(amounts: Iterable[float], rate: Fraction) -> float:
    """Of an amount for each year, from year 1."""
    total = Fraction(0)
    for year, amount in enumerate(amounts, 1):
        total += Fraction(amount) * _discount(rate, year)
    return euro(total)
