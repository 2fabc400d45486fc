"""How one case differs from another: the findings of `compare`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from auction.domain.finding import Certainty, Finding
from auction.domain.money import Price
from auction.domain.words import count, listed, megawatts, money, more_or_less, moves, percent
from auction.study.compare.records import AreaShortfall, CaseDifference, Changes, Contrast
from auction.study.costs import Outlook
from auction.study.sensitivity.findings import UNTESTED, holds_then_turns
from auction.study.sensitivity.verdicts import Sensitivity, unsure_quantities

_MOST_NAMED = 3  # areas, or gainers or losers under each reading


@dataclass(frozen=True)
class ShortfallDiffers(Finding):
    """The areas that are shorter under one case than under the other."""

    code = "shortfall-differs"
    case: str
    against: str
    shortfalls: tuple[AreaShortfall, ...]

    def sentence(self) -> str:
        largest, *others = self.shortfalls
        short = f"{megawatts(largest.mw_after)} short" if largest.mw_after else "not short"
        earlier = f"{megawatts(largest.mw_before)} short" if largest.mw_before else "not short"
        text = f"{largest.area} is {short} under {self.case}, and {earlier} under {self.against}."
        if others:
            changes = [f"{other.area} ({megawatts(other.mw_after - other.mw_before, signed=True)})" for other in others]
            text += f" Shortfall also changes in {listed(changes, _MOST_NAMED)}."
        return f"{text} Buying less is no saving."


@dataclass(frozen=True)
class ConsumersPay(Finding):
    """What consumers pay under a case less under its baseline, where sensitivity was not worked out."""

    code = "consumers-pay"
    case: str
    against: str
    same_offers: bool
    first_year_change: float
    present_value_change: float
    horizon: int
    holds_under_every_reading: bool  # the sign of the change in present value

    def sentence(self) -> str:
        who = "With the same offers, consumers" if self.same_offers else "Consumers"
        if not self.first_year_change and not self.present_value_change:
            return f"{who} pay the same under {self.case} as under {self.against}, {UNTESTED}."

        under = f"under {self.case} than under {self.against}"
        at_first = more_or_less(self.first_year_change)
        in_all = f"{more_or_less(self.present_value_change)} in present value over {count(self.horizon, 'year')}"
        if self.first_year_change * self.present_value_change < 0:
            return f"{who} pay {at_first} in the first year {under}, but {in_all}, {UNTESTED}."

        direction = "more" if self.first_year_change + self.present_value_change > 0 else "less"
        text = f"{who} pay {direction} {under} ({at_first} in the first year, and {in_all}), {UNTESTED}."
        if not self.holds_under_every_reading:
            text += " Under another reading, that does not hold."
        return text


@dataclass(frozen=True)
class SameAwards(Finding):
    """No unit's MW or pay differs."""

    code = "same-awards"
    case: str
    against: str

    def sentence(self) -> str:
        return f"The awards are the same under {self.case} as under {self.against}."


@dataclass(frozen=True)
class AwardsChange(Finding):
    """Who gains an award and who loses one, the largest first."""

    code = "awards-change"
    case: str
    against: str
    gainers: tuple[str, ...]
    losers: tuple[str, ...]
    others: int  # units that win in both, but with other MW or pay

    def sentence(self) -> str:
        parts = []
        if self.gainers:
            verb = "gains an award" if len(self.gainers) == 1 else "gain awards"
            parts.append(f"{listed(self.gainers)} {verb}")
        if self.losers:
            verb = "loses its award" if len(self.losers) == 1 else "lose theirs"
            parts.append(f"{listed(self.losers)} {verb}")

        noun = "other unit"
        if not parts:
            parts.append("the same units win")
            noun = "unit"
        if self.others:
            parts.append(f"the MW or pay of {count(self.others, noun)} changes")
        return f"{self.case} against {self.against}: {'; '.join(parts)}."


@dataclass(frozen=True)
class CostAndLockIn(Finding):
    """The changes in first-year cost, welfare and lock-in."""

    code = "cost-and-lock-in"
    changes: Changes

    def sentence(self) -> str:
        changes = self.changes
        return (
            f"First-year cost {moves(changes.annual_payment_change)}, and welfare {moves(changes.welfare_change)}. "
            f"Lock-in above the clearing price {moves(changes.out_of_merit_mw_years_change, 'MW-years')}, and the "
            f"premium paid for it {moves(changes.contract_premium_change)}."
        )


@dataclass(frozen=True)
class LikeForLike(Finding):
    """The change in present value, when both cases hold the same MW over one horizon."""

    code = "like-for-like"
    changes: Changes
    outlook: Outlook

    def sentence(self) -> str:
        changes = self.changes
        outlook = self.outlook
        text = (
            f"Like for like over {count(outlook.horizon, 'year')}, replacing capacity at "
            f"{money(outlook.replacement_price or 0)} and discounting at {percent(outlook.discount_rate)}, present "
            f"value {moves(changes.present_value_change)}."
        )
        if changes.contract_payment_change == changes.annual_payment_change:
            return text
        return (
            f"The total of contracts {moves(changes.contract_payment_change)}, but that counts the years after a "
            f"contract ends as free. {text}"
        )


@dataclass(frozen=True)
class BreakEven(Finding):
    """The replacement price at which the two present values meet, if there is one."""

    code = "break-even"
    case: str
    price: Price | None
    cheaper: str  # below or above that price; with none, always or never

    def sentence(self) -> str:
        if self.price is None:
            direction = "cheaper" if self.cheaper == "always" else "dearer"
            return f"{self.case} is {direction} at any replacement price."
        price = money(round(self.price))
        return f"They break even at a replacement price of {price}: {self.case} is cheaper {self.cheaper} it."


@dataclass(frozen=True)
class ViolationsChange(Finding):
    """The changes in shortfall and excess, over all areas."""

    code = "violations-change"
    shortfall_mw_change: float
    excess_mw_change: float

    def sentence(self) -> str:
        shortfall = moves(self.shortfall_mw_change, "MW")
        excess = moves(self.excess_mw_change, "MW")
        return f"Over all areas, shortfall {shortfall} and excess {excess}."


@dataclass(frozen=True)
class UnderEachReading(Finding):
    """Whether the main differences depend on the reading, and how."""

    code = "under-each-reading"
    depends_on_reading: bool
    by_reading: dict[str, Contrast]

    def sentence(self) -> str:
        if not self.depends_on_reading:
            return "This holds under all three readings."
        readings_by_clause: dict[str, list[str]] = {}  # so that no clause is said twice
        for reading, contrast in self.by_reading.items():
            readings_by_clause.setdefault(_clause(contrast), []).append(reading)
        parts = [f"Under {listed(readings)}, {clause}." for clause, readings in readings_by_clause.items()]
        return " ".join(["This depends on the reading.", *parts])


@dataclass(frozen=True)
class HeldFixed(Finding):
    """What a comparison holds fixed."""

    code = "held-fixed"
    certainty: Certainty = field(default=Certainty.ASSUMED, kw_only=True)

    def sentence(self) -> str:
        return (
            "Bids are held fixed here, and so is the price of later years. Either can turn the sign: ask too what "
            "happens once bidders respond, and over a sequence of auctions."
        )


def find(
    differences: Sequence[CaseDifference], sensitivities: Sequence[Sensitivity], outlook: Outlook
) -> list[Finding]:
    """The findings: any change in shortfall, what holds, what turns, who wins, and then the rest.

    Args:
        differences: each case against its baseline.
        sensitivities: theirs, or none if they were not worked out.
        outlook: the assumptions behind present values.
    """
    findings: list[Finding] = []
    for difference in differences:
        if difference.shortfalls:
            findings.append(ShortfallDiffers(difference.case, difference.against, tuple(difference.shortfalls)))

    if sensitivities:
        premises = {difference.case: "with the same offers" for difference in differences if difference.same_offers}
        findings += holds_then_turns(sensitivities, lambda sensitivity: premises.get(sensitivity.case, ""))
    else:
        findings += [_consumers_pay(difference, outlook) for difference in differences]

    findings += [difference.expected_shortfall for difference in differences if difference.expected_shortfall]
    findings += [_who_wins(difference) for difference in differences]
    for difference in differences:
        findings += find_details(difference, sensitivities, outlook)
    return [*findings, HeldFixed()]


def find_details(difference: CaseDifference, sensitivities: Sequence[Sensitivity], outlook: Outlook) -> list[Finding]:
    """The lesser findings on one difference. None gives a figure whose sign was found not to hold.

    Args:
        difference: a case against its baseline.
        sensitivities: those of all the differences, or none if they were not worked out.
        outlook: the assumptions behind present values.
    """
    changes = difference.contrast.changes
    unsure = unsure_quantities(sensitivities, difference.case)
    findings: list[Finding] = []
    if difference.units and not unsure:
        findings.append(CostAndLockIn(changes))
    if difference.units and "present_value" not in unsure:
        findings.append(LikeForLike(changes, outlook))
        if difference.cheaper != "equal":
            findings.append(BreakEven(difference.case, difference.break_even_price, difference.cheaper))

    if changes.shortfall_mw_change or changes.excess_mw_change:
        findings.append(ViolationsChange(changes.shortfall_mw_change, changes.excess_mw_change))
    if difference.depends_on_reading or (difference.by_reading and not sensitivities):
        findings.append(UnderEachReading(difference.depends_on_reading, difference.by_reading))
    return findings


def _consumers_pay(difference: CaseDifference, outlook: Outlook) -> ConsumersPay:
    changes = difference.contrast.changes
    change = changes.present_value_change
    under_readings = [contrast.changes.present_value_change for contrast in difference.by_reading.values()]
    return ConsumersPay(
        case=difference.case,
        against=difference.against,
        same_offers=difference.same_offers,
        first_year_change=changes.annual_payment_change,
        present_value_change=change,
        horizon=outlook.horizon,
        holds_under_every_reading=change == 0 or all(other * change > 0 for other in under_readings),
    )


def _who_wins(difference: CaseDifference) -> Finding:
    if not difference.units:
        return SameAwards(difference.case, difference.against)
    gainers = tuple(row.unit for row in difference.units if row.change == "gains")
    losers = tuple(row.unit for row in difference.units if row.change == "loses")
    return AwardsChange(
        case=difference.case,
        against=difference.against,
        gainers=gainers,
        losers=losers,
        others=len(difference.units) - len(gainers) - len(losers),
    )


def _clause(contrast: Contrast) -> str:
    """What happens under one reading."""
    parts = []
    if contrast.gainers:
        parts.append(f"in: {listed(contrast.gainers, _MOST_NAMED)}")
    if contrast.losers:
        parts.append(f"out: {listed(contrast.losers, _MOST_NAMED)}")
    who = "; ".join(parts) or "the same winners"
    return f"present value {moves(contrast.changes.present_value_change)} ({who})"
