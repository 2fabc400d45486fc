"""What consecutive auctions come to, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from auction.domain.words import count, listed, megawatts, millions, money, moves, number
from auction.study.compare.findings import more_or_less
from auction.study.sequence.accounts import Account, Split
from auction.study.statistics import Interval


class Case(NamedTuple):
    label: str
    rules: str
    account: Account  # over several draws, the mean


class Difference(NamedTuple):
    case: str
    against: str
    split: Split
    interval: Interval  # 95%, of the mean change in present value over draws


class Removal(NamedTuple):
    """One difference again, with an area's requirement removed in each year in turn."""

    case: str
    against: str
    area: str
    splits: dict[int | None, Split]  # by the first year without it, rising. None, for never, is last

    @property
    def paying(self) -> list[int | None]:
        return [year for year, split in self.splits.items() if split.overall_change < 0]

    @property
    def deadline(self) -> int | None:
        """The year by which the requirement must go for the case to cost less, if it is as simple as that."""
        paying = self.paying
        return paying[-1] if paying and paying == list(self.splits)[: len(paying)] else None


def findings(cases: Sequence[Case], differences: Sequence[Difference], removals: Sequence[Removal]) -> Iterator[str]:
    span = f"Over {count(len(cases[0].account.years), 'year')}"
    for difference in differences:
        yield from _contrast(span, difference, {case.label: case.account for case in cases})
        yield from (_removal(one) for one in removals if one[:2] == difference[:2])
    for label, _, (_, total) in cases:
        stranded = f", of which {millions(total.stranded)} is stranded" * bool(total.stranded)
        later = (
            f" Contracts that outlast the last year are owed a further {millions(total.outlasting_value)}, for "
            f"{number(total.outlasting_mw_years, 0)} MW-years."
        )
        yield (
            f"{span}, consumers pay {millions(total.present_value)} in present value under {label}{stranded}."
            + later * bool(total.outlasting_mw_years)
        )


def _contrast(span: str, difference: Difference, accounts: Mapping[str, Account]) -> Iterator[str]:
    case, against, split, (low, high) = difference
    change = split.present_value_change
    how = more_or_less(change)
    lead = f"{span}, consumers pay {how} in present value under {case} {'than' if change else 'as'} under {against}"
    if low is None or high is None:
        yield f"{lead}."
    else:
        close = ", which is too close to call" * (low < 0 < high)
        yield f"{lead}, on average (95% interval {millions(low, signed=True)} to {millions(high, signed=True)}){close}."
    parts = {
        "premiums above the clearing price": split.from_premiums,
        "later clearing prices": split.from_clearing_prices,
        "the MW bought": split.from_mw_bought,
    }
    if told := [f"{millions(amount, signed=True)} from {name}" for name, amount in parts.items() if amount]:
        yield f"That is {listed(told)}."
    if told and max(parts.values(), key=abs) == split.from_clearing_prices:
        yield _fragile(accounts[case], accounts[against])
    if split.stranded_change:
        yield f"Stranded cost {moves(split.stranded_change)}."
    if split.shortfall_mw_years_change:
        yield f"The two do not buy the same security: shortfall {moves(split.shortfall_mw_years_change, 'MW-years')}."
    if split.outlasting_premium_change:
        turns = " That turns the sign." * (change * split.overall_change < 0)
        yield (
            "Counting what contracts are paid above the clearing price after the last year, the difference is "
            f"{millions(split.overall_change, signed=True)}.{turns}"
        )


def _fragile(case: Account, against: Account) -> str:
    """The clearing price moves in steps, so a few MW can shift what the whole fleet is paid."""
    years = enumerate(zip(case.years, against.years, strict=True), 1)
    year, (now, was) = max(years, key=lambda one: abs(one[1][0].clearing_price - one[1][1].clearing_price))
    return (
        "Later prices weigh most, and they are the least sure part, since no bidder reacts to them. In year "
        f"{year} the two differ by {megawatts(abs(now.carried_mw - was.carried_mw))} under earlier contracts, and "
        f"the clearing price is {money(round(now.clearing_price))} against {money(round(was.clearing_price))}."
    )


def _removal(removal: Removal) -> str:
    case, area, paying = removal.case, removal.area, removal.paying
    if len(paying) == len(removal.splits):
        return f"{case} costs less in whichever year the network removes {area}'s requirement, and if it never does."
    if not paying:
        return f"There is no year in which removing {area}'s requirement makes {case} cost less."
    if removal.deadline is not None:
        return f"For {case} to cost less, the network must remove {area}'s requirement by year {removal.deadline}."
    years = [str(year) for year in paying if year is not None]
    when = [f"goes in year {listed(years, len(years)).replace(' and ', ' or ')}"] * bool(years)
    return f"{case} costs less only if {area}'s requirement {', or '.join(when + ['never goes'] * (None in paying))}."
