"""What consecutive auctions come to: the findings of `sequence`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from auction.domain.finding import Certainty, Finding
from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, moves, number
from auction.study.delivery import ExpectedShortfall
from auction.study.sensitivity.findings import UNTESTED, holds_then_turns
from auction.study.sensitivity.verdicts import Sensitivity, unsure_quantities
from auction.study.sequence.accounts import CostSplit, Total
from auction.study.sequence.records import (
    ByLiftYear,
    Removal,
    SequenceCase,
    SequenceDifference,
    deadline,
    paying_years,
)


@dataclass(frozen=True)
class PayOverTheYears(Finding):
    """What consumers pay in present value under a case, less under its baseline, with no sensitivity."""

    code = "pay-over-the-years"
    case: str
    against: str
    years: int
    change: float
    from_premiums: float
    low: float | None  # this and `high` are the 95% interval, where the change is a mean over draws
    high: float | None

    def sentence(self) -> str:
        years = f"Over {count(self.years, 'year')}"
        than = "than" if self.change else "as"
        between = f"in present value under {self.case} {than} under {self.against}"
        text = f"{years}, consumers pay {more_or_less(self.change)} {between}"
        if self.low is not None and self.high is not None:
            interval = f"95% interval {millions(self.low, signed=True)} to {millions(self.high, signed=True)}"
            if self.low < 0 < self.high:
                question = f"whether consumers pay more under {self.case} than under {self.against}"
                return f"{years}, it is too close to call {question} ({interval}), {UNTESTED}."
            text += f", on average ({interval})"
        text += f", {UNTESTED}."
        if self.change * self.from_premiums < 0:
            text += f" On premiums alone, they pay {more_or_less(self.from_premiums)}."
        return text


@dataclass(frozen=True)
class PartsOfTheDifference(Finding):
    """How much of a difference comes from premiums, from clearing prices and from the MW bought."""

    code = "parts-of-the-difference"
    split: CostSplit

    def sentence(self) -> str:
        amounts = {
            "premiums above the clearing price": self.split.from_premiums,
            "later clearing prices": self.split.from_clearing_prices,
            "the MW bought": self.split.from_mw_bought,
        }
        parts = [f"{millions(amount, signed=True)} from {cause}" for cause, amount in amounts.items() if amount]
        return f"The difference is {listed(parts)}."


@dataclass(frozen=True)
class LaterPricesWeighMost(Finding):
    """The year in which two clearing prices differ most. Prices move in steps, so a few MW can shift all pay."""

    code = "later-prices-weigh-most"
    year: int
    carried_mw_apart: float
    clearing_price: float
    baseline_price: float

    def sentence(self) -> str:
        return (
            "Later prices weigh most, and are the least sure part: the price rule is assumed, and no bidder reacts. In "
            f"year {self.year} the two differ by {megawatts(self.carried_mw_apart)} under earlier contracts, and the "
            f"clearing price is {money(round(self.clearing_price))} against {money(round(self.baseline_price))}."
        )


@dataclass(frozen=True)
class StrandedChange(Finding):
    """The change in stranded cost."""

    code = "stranded-change"
    change: float

    def sentence(self) -> str:
        return f"Stranded cost {moves(self.change)}."


@dataclass(frozen=True)
class SecurityDiffers(Finding):
    """The change in shortfall, over all areas and years."""

    code = "security-differs"
    case: str
    against: str
    mw_years_change: float

    def sentence(self) -> str:
        return (
            f"Under {self.case} against {self.against}, shortfall {moves(self.mw_years_change, 'MW-years')}. The two "
            "do not buy the same security, and buying less is no saving."
        )


@dataclass(frozen=True)
class WithLaterPremiums(Finding):
    """The difference once premiums after the last year are counted."""

    code = "with-later-premiums"
    overall_change: float
    turns_the_sign: bool

    def sentence(self) -> str:
        text = (
            "Counting what contracts are paid above the clearing price after the last year, the difference is "
            f"{millions(self.overall_change, signed=True)}."
        )
        if self.turns_the_sign:
            text += " That turns the sign."
        return text


@dataclass(frozen=True)
class PaysIfLifted(Finding):
    """When an area's requirement must go, for a case to cost less than its baseline."""

    code = "pays-if-lifted"
    removal: Removal
    has_total: bool = True  # otherwise the total has no sure sign, and only premiums are told of

    def sentence(self) -> str:
        removal = self.removal
        requirement = f"{removal.area}'s requirement"
        if not self.has_total:
            return f"On premiums alone, {removal.case} {_when_it_pays(removal.on_premiums, requirement)}."
        text = f"{removal.case} {_when_it_pays(removal.overall, requirement)}."
        if paying_years(removal.on_premiums) != paying_years(removal.overall):
            text += f" On premiums alone, it {_when_it_pays(removal.on_premiums, 'it')}."
        return text


@dataclass(frozen=True)
class CostOfTheYears(Finding):
    """What one case costs in all, and what its contracts are owed after the last year."""

    code = "cost-of-the-years"
    case: str
    years: int
    total: Total

    def sentence(self) -> str:
        total = self.total
        text = (
            f"Over {count(self.years, 'year')}, consumers pay {millions(total.present_value)} in present value under "
            f"{self.case}"
        )
        if total.stranded:
            text += f", of which {millions(total.stranded)} is stranded"
        text += "."
        if total.outlasting_mw_years:
            text += (
                f" Contracts that outlast the last year are owed a further {millions(total.outlasting_value)}, for "
                f"{number(total.outlasting_mw_years, 0)} MW-years."
            )
        return text


def find(
    cases: Sequence[SequenceCase],
    differences: Sequence[SequenceDifference],
    sensitivities: Sequence[Sensitivity],
    certainty: Certainty,
    with_delivery: bool,
) -> list[Finding]:
    """The findings: any change in shortfall, what holds, what turns, why, and then each case's cost.

    Args:
        cases: all of them.
        differences: each case against its baseline.
        sensitivities: theirs, or none if they were not worked out.
        certainty: how sure the figures are: exact, or estimated from draws.
        with_delivery: whether chances of delivery are given.
    """
    findings: list[Finding] = []
    for difference in differences:
        change = difference.split.shortfall_mw_years_change
        if change:
            findings.append(
                SecurityDiffers(difference.case.label, difference.against.label, change, certainty=certainty)
            )

    if sensitivities:
        premise = "on average" if differences[0].interval is not None else ""
        findings += holds_then_turns(sensitivities, lambda _: premise, certainty)
    else:
        findings += [_pay_over_the_years(difference, certainty) for difference in differences]
    if with_delivery:
        findings += [_expected_shortfall(difference.case, difference.against, certainty) for difference in differences]
        if not differences:
            findings += [_expected_shortfall(case, None, certainty) for case in cases]

    for difference in differences:
        findings += _details(difference, unsure_quantities(sensitivities, difference.case.label), certainty)
    if not all(sensitivity.is_sure for sensitivity in sensitivities):
        return findings  # the cases' totals, side by side, would give the sign again
    for case in cases:
        findings.append(CostOfTheYears(case.label, len(case.account.years), case.account.total, certainty=certainty))
    return findings


def _expected_shortfall(case: SequenceCase, against: SequenceCase | None, certainty: Certainty) -> ExpectedShortfall:
    return ExpectedShortfall(
        case=case.label,
        expected=case.account.total.expected_shortfall_mw_years,
        against=None if against is None else against.label,
        baseline=0 if against is None else against.account.total.expected_shortfall_mw_years,
        when=f"over {count(len(case.account.years), 'year')}",
        is_over_years=True,
        certainty=certainty,
    )


def _pay_over_the_years(difference: SequenceDifference, certainty: Certainty) -> PayOverTheYears:
    if difference.is_too_close:
        certainty = Certainty.TOO_CLOSE
    return PayOverTheYears(
        case=difference.case.label,
        against=difference.against.label,
        years=len(difference.case.account.years),
        change=difference.split.present_value_change,
        from_premiums=difference.split.from_premiums,
        low=difference.low,
        high=difference.high,
        certainty=certainty,
    )


def _details(difference: SequenceDifference, unsure: set[str], certainty: Certainty) -> list[Finding]:
    """Where a difference comes from, and what else differs. None gives the sign of a quantity that is `unsure`."""
    split = difference.split
    has_total = "present_value" not in unsure and not difference.is_too_close
    has_premiums = "premium" not in unsure

    findings: list[Finding] = []
    parts = (split.from_premiums, split.from_clearing_prices, split.from_mw_bought)
    if any(parts) and has_total and has_premiums:
        findings.append(PartsOfTheDifference(split, certainty=certainty))
    if any(parts) and max(parts, key=abs) == split.from_clearing_prices:
        findings.append(_widest_price_gap(difference, certainty))

    if split.stranded_change:
        findings.append(StrandedChange(split.stranded_change, certainty=certainty))
    if split.outlasting_premium_change and has_total:
        turns_the_sign = split.present_value_change * split.overall_change < 0
        findings.append(WithLaterPremiums(split.overall_change, turns_the_sign, certainty=certainty))
    if has_total or has_premiums:
        findings += [PaysIfLifted(removal, has_total, certainty=certainty) for removal in difference.removals]
    return findings


def _widest_price_gap(difference: SequenceDifference, certainty: Certainty) -> LaterPricesWeighMost:
    years = list(zip(difference.case.account.years, difference.against.account.years, strict=True))
    gaps = [abs(year.clearing_price - base.clearing_price) for year, base in years]
    widest = gaps.index(max(gaps))
    year, base = years[widest]
    return LaterPricesWeighMost(
        year=widest + 1,
        carried_mw_apart=abs(year.carried_mw - base.carried_mw),
        clearing_price=year.clearing_price,
        baseline_price=base.clearing_price,
        certainty=certainty,
    )


def _when_it_pays(changes: ByLiftYear, requirement: str) -> str:
    """The end of a sentence about a case. `requirement` is the words for what the network removes."""
    paying = paying_years(changes)
    if len(paying) == len(changes):
        return f"costs less in whichever year the network removes {requirement}, and if it never does"
    if not paying:
        return f"does not cost less, in whichever year the network removes {requirement}"
    latest = deadline(changes)
    if latest is not None:
        return f"costs less only if the network removes {requirement} by year {latest}"

    conditions = []
    years = [str(year) for year in paying if year is not None]
    if len(years) == 1:
        conditions.append(f"removes {requirement} in year {years[0]}")
    elif years:
        conditions.append(f"removes {requirement} in year {', '.join(years[:-1])} or {years[-1]}")
    if None in paying:
        conditions.append(f"never removes {requirement}")
    return f"costs less only if the network {', or '.join(conditions)}"
