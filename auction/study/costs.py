"""What an outcome costs consumers, and how to set two outcomes side by side.

Contract totals do not compare: a ten-year award seems dearer than a five-year one only because years six to ten of the
second are counted as free. So every outcome is made to hold the same MW over one horizon, at a replacement price.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auction.domain.bidders.delivery import has_chances
from auction.domain.money import KW_PER_MW, Money, Price, euro, mw
from auction.domain.question import check
from auction.domain.result import Result
from auction.study import options
from auction.study.delivery import EXPECTED_SHORTFALL, expected_shortfall_mw


@dataclass(frozen=True)
class Outlook:
    """The assumptions behind a present value."""

    discount_rate: Fraction
    replacement_price: Price | None  # None for the clearing price of the first outcome
    horizon: int

    @staticmethod
    def of(discount_rate: object, replacement_price: object, horizon: object, file: str | None = None) -> Outlook:
        """An outlook from figures as a user gives them.

        Args:
            discount_rate: a share a year.
            replacement_price: in euro per MW a year, or None.
            horizon: in years.
            file: where the user wrote them, for an error to name.
        """
        check(
            (options.DISCOUNT_RATE, discount_rate),
            (options.REPLACEMENT_PRICE, replacement_price),
            (options.HORIZON, horizon),
            file=file,
        )
        price = None if replacement_price is None else as_typed(replacement_price)
        return Outlook(as_typed(discount_rate), price, int(as_typed(horizon)))


def as_typed(value: object) -> Fraction:
    """A number as its user typed it: 0.1 is one tenth, and not the float nearest to that."""
    return Fraction(str(value))


class CommittedYear(NamedTuple):
    """What an outcome commits consumers to in one year of the horizon, and what has to be replaced."""

    number: int  # from 1
    committed_kw: int
    payment: Money
    premium: Money  # the part of the payment that is above the clearing price
    replacement_kw: int
    discount: Fraction


class Costs:
    """One outcome's cost, beside others that hold the same MW at the same replacement price."""

    def __init__(
        self, result: Result, outlook: Outlook, held_kw: int, replacement_price: Price, with_delivery: bool = False
    ) -> None:
        self.expected_shortfall_mw = expected_shortfall_mw(result) if with_delivery else None
        self.result = result
        self.held_kw = held_kw
        self.replacement_price = replacement_price

        price = result.totals.clearing_price
        kw: Counter[int] = Counter()  # these three are by duration
        dear_kw: Counter[int] = Counter()
        premium: dict[int, Money] = {}
        for award in result.outcome:
            if not award.kw:
                continue
            years = award.pair.years
            kw[years] += award.kw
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
            self.years.append(
                CommittedYear(
                    number=year,
                    committed_kw=committed,
                    payment=price * committed / KW_PER_MW + above,
                    premium=above,
                    # The first year is what the auction bought, more or less. Only later years are made up.
                    replacement_kw=held_kw - committed if year > 1 else 0,
                    discount=(1 + outlook.discount_rate) ** (1 - year),
                )
            )
        self.committed_value = _total(year.payment * year.discount for year in self.years)
        self.replaced_mw_years = _total(year.replacement_kw * year.discount for year in self.years) / KW_PER_MW

    def exact(self) -> dict[str, Fraction]:
        """The figures by which outcomes are compared, in MW and euro."""
        totals = self.result.totals
        areas = self.result.scenario.areas
        shortfall_kw = sum(area.shortfall_kw(totals.area_kw[area.name]) for area in areas)
        excess_kw = sum(area.excess_kw(totals.area_kw[area.name]) for area in areas)
        figures = {
            "clearing_price": totals.clearing_price,
            "cleared_mw": Fraction(totals.cleared_kw, KW_PER_MW),
            "shortfall_mw": Fraction(shortfall_kw, KW_PER_MW),
            "excess_mw": Fraction(excess_kw, KW_PER_MW),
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
        if self.expected_shortfall_mw is not None:
            figures[EXPECTED_SHORTFALL] = as_typed(self.expected_shortfall_mw)
        return figures

    def figures(self) -> dict[str, float]:
        """The same figures as they are reported, with money to the cent."""
        return {name: _reported(name, value) for name, value in self.exact().items()}

    def changes(self, before: Costs) -> dict[str, float]:
        """Each figure less that of another outcome, under its name with `_change`."""
        was = before.exact()
        return {f"{name}_change": _reported(name, value - was[name]) for name, value in self.exact().items()}

    def break_even(self, other: Costs) -> tuple[Price | None, str]:
        """The replacement price at which the two present values meet, and on which side of it this one is cheaper."""
        dearer_by = self.committed_value - other.committed_value
        replaces_more = self.replaced_mw_years - other.replaced_mw_years
        if replaces_more:
            price = -dearer_by / replaces_more
            if price > 0:
                return price, "below" if replaces_more > 0 else "above"
        # They meet at no price above zero, so one is the dearer at all of them.
        dearer_by = dearer_by or replaces_more
        if not dearer_by:
            return None, "equal"
        return None, "never" if dearer_by > 0 else "always"

    def year_rows(self) -> list[dict[str, float]]:
        """A row of the report for each year of the horizon."""
        rows: list[dict[str, float]] = []
        for year in self.years:
            replacement = self.replacement_price * year.replacement_kw / KW_PER_MW
            rows.append(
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
            )
        return rows


def like_for_like(results: list[Result], outlook: Outlook, *, with_delivery: bool = False) -> list[Costs]:
    """The costs of some outcomes, each made up to the most MW that any of them clears.

    Args:
        results: the outcomes.
        outlook: the assumptions behind present values.
        with_delivery: whether to give expected shortfall even if none of them has a chance of delivery below 1.
    """
    with_delivery = with_delivery or any(has_chances(result.scenario) for result in results)
    held_kw = max(result.totals.cleared_kw for result in results)
    price = results[0].totals.clearing_price if outlook.replacement_price is None else outlook.replacement_price
    return [Costs(result, outlook, held_kw, price, with_delivery) for result in results]


def cleared_by_unit(result: Result) -> dict[str, int]:
    """The kW cleared by every unit that made an offer."""
    cleared = dict.fromkeys(result.scenario.units, 0)
    for award in result.outcome:
        cleared[award.pair.unit.name] += award.kw
    return cleared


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
