"""What an outcome costs consumers, and how to set two outcomes side by side.

Contract totals do not compare: a ten-year award seems dearer than a five-year one only because years six to ten of the
second are counted as free. So every outcome is made to hold the same MW over one horizon, at a replacement price.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import NamedTuple

from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.offers import MOST_YEARS
from auction.domain.problems import InputError, Problem
from auction.domain.result import Result

DISCOUNT_RATE = 0.05
HORIZON = MOST_YEARS
_LONGEST_HORIZON = 50
DEAREST = 10**9


@dataclass(frozen=True)
class Outlook:
    """The assumptions behind a present value."""

    discount_rate: Fraction
    replacement_price: Price | None  # None for the clearing price of the first outcome
    horizon: int

    @staticmethod
    def of(discount_rate: object, replacement_price: object, horizon: object, file: str | None = None) -> Outlook:
        """From figures as a user gives them."""
        problems = []
        if not is_within(discount_rate, 0, 0.999):
            problems.append((f"discount_rate is {discount_rate}", "give a share from 0 to below 1: 0.05 for 5%"))
        if replacement_price is not None and not is_within(replacement_price, 0, DEAREST):
            problems.append((f"replacement_price is {replacement_price}", f"give €/MW/year, from 0 to {DEAREST:,}"))
        if horizon not in range(1, _LONGEST_HORIZON + 1) or isinstance(horizon, bool):
            problems.append((f"horizon is {horizon}", f"give whole years, from 1 to {_LONGEST_HORIZON}"))
        if problems:
            raise InputError(*(Problem(message, cure, file) for message, cure in problems))
        price = None if replacement_price is None else as_typed(replacement_price)
        return Outlook(as_typed(discount_rate), price, int(as_typed(horizon)))


def as_typed(value: object) -> Fraction:
    """0.1 as one tenth, and not as the float nearest to it."""
    return Fraction(str(value))


def is_within(value: object, low: float, high: float) -> bool:
    """Whether this is a number, of any type, from `low` to `high`."""
    if isinstance(value, bool | str) or not hasattr(value, "__float__"):
        return False
    try:
        return isfinite(number := float(value)) and low <= number <= high
    except (OverflowError, TypeError, ValueError):
        return False


class CommittedYear(NamedTuple):
    number: int  # from 1
    committed_kw: int
    payment: Money
    premium: Money  # the part of the payment that is above the clearing price
    replacement_kw: int
    discount: Fraction


class Costs:
    """One outcome's cost, beside others that hold the same MW at the same replacement price."""

    def __init__(self, result: Result, outlook: Outlook, held_kw: int, replacement_price: Price) -> None:
        self.result, self.held_kw, self.replacement_price = result, held_kw, replacement_price
        price = result.totals.clearing_price
        kw: Counter[int] = Counter()  # each by duration
        dear_kw: Counter[int] = Counter()
        premium: dict[int, Money] = {}
        for award in result.outcome:
            if award.kw:
                kw[years := award.pair.years] += award.kw
                if award.paid_price != price:
                    dear_kw[years] += award.kw
                    premium[years] = premium.get(years, 0) + (award.paid_price - price) * award.kw / KW_PER_MW
        self.out_of_merit_kw = dear_kw.total()
        self.out_of_merit_kw_years = sum(years * amount for years, amount in dear_kw.items())
        self.contract_premium = _total(years * amount for years, amount in premium.items())
        self.years: list[CommittedYear] = []
        for year in range(1, outlook.horizon + 1):
            committed = sum(amount for years, amount in kw.items() if years >= year)
            above = _total(amount for years, amount in premium.items() if years >= year)
            # The first year is what the auction bought, more or less. Only later years are made up.
            replaced = held_kw - committed if year > 1 else 0
            discount = (1 + outlook.discount_rate) ** (1 - year)
            self.years.append(
                CommittedYear(year, committed, price * committed / KW_PER_MW + above, above, replaced, discount)
            )
        self.committed_value = _total(year.payment * year.discount for year in self.years)
        self.replaced_mw_years = _total(year.replacement_kw * year.discount for year in self.years) / KW_PER_MW

    def exact(self) -> dict[str, Fraction]:
        """The figures by which outcomes are compared, in MW and euro."""
        totals, areas = self.result.totals, self.result.scenario.areas
        return {
            "clearing_price": totals.clearing_price,
            "cleared_mw": Fraction(totals.cleared_kw, KW_PER_MW),
            "shortfall_mw": Fraction(sum(a.shortfall_kw(totals.area_kw[a.name]) for a in areas), KW_PER_MW),
            "excess_mw": Fraction(sum(a.excess_kw(totals.area_kw[a.name]) for a in areas), KW_PER_MW),
            "violation_cost": totals.violation_cost,
            "welfare": totals.welfare,
            "annual_payment": totals.annual_payment,
            "annual_premium": self.years[0].premium,
            "contract_payment": totals.contract_payment,
            "contract_premium": self.contract_premium,
            "out_of_merit_mw": Fraction(self.out_of_merit_kw, KW_PER_MW),
            "out_of_merit_mw_years": Fraction(self.out_of_merit_kw_years, KW_PER_MW),
            "present_value": self.committed_value + self.replacement_price * self.replaced_mw_years,
        }

    def figures(self) -> dict[str, float]:
        return {name: _reported(name, value) for name, value in self.exact().items()}

    def changes(self, before: Costs) -> dict[str, float]:
        was = before.exact()
        return {f"{name}_change": _reported(name, value - was[name]) for name, value in self.exact().items()}

    def break_even(self, other: Costs) -> tuple[Price | None, str]:
        """The replacement price at which the two present values meet, and on which side of it this one is cheaper."""
        dearer_by = self.committed_value - other.committed_value
        replaces_more = self.replaced_mw_years - other.replaced_mw_years
        if replaces_more and (price := -dearer_by / replaces_more) > 0:
            return price, "below" if replaces_more > 0 else "above"
        lead = dearer_by or replaces_more
        return None, "equal" if not lead else "never" if lead > 0 else "always"

    def year_rows(self) -> list[dict[str, float]]:
        return [
            {
                "year": year.number,
                "committed_mw": mw(year.committed_kw),
                "committed_payment": euro(year.payment),
                "premium": euro(year.premium),
                "replacement_mw": mw(year.replacement_kw),
                "replacement_cost": euro(replacement),
                "total_cost": euro(year.payment + replacement),
                "present_value": euro((year.payment + replacement) * year.discount),
            }
            for year in self.years
            for replacement in (self.replacement_price * year.replacement_kw / KW_PER_MW,)
        ]


def like_for_like(results: list[Result], outlook: Outlook) -> list[Costs]:
    """Each outcome is made up to the most MW that any of them clears."""
    held_kw = max(result.totals.cleared_kw for result in results)
    price = results[0].totals.clearing_price if outlook.replacement_price is None else outlook.replacement_price
    return [Costs(result, outlook, held_kw, price) for result in results]


def cleared_by_unit(result: Result) -> dict[str, int]:
    """kW for every unit that made an offer."""
    found = dict.fromkeys(result.scenario.units, 0)
    for award in result.outcome:
        found[award.pair.unit.name] += award.kw
    return found


def gainers_and_losers(before: dict[str, int], after: dict[str, int]) -> tuple[list[str], list[str]]:
    """The units that gain an award, and those that lose theirs. A change of size alone is neither."""
    return (
        [unit for unit, kw in after.items() if kw and not before.get(unit)],
        [unit for unit, kw in before.items() if kw and not after.get(unit)],
    )


def _total(amounts: Iterable[Fraction]) -> Fraction:
    return sum(amounts, Fraction(0))


def _reported(name: str, value: Fraction) -> float:
    return float(value) if "_mw" in name or name == "clearing_price" else euro(value)
