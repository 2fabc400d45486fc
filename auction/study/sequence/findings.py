"""What consecutive auctions come to, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from auction.domain.words import count, listed, megawatts, millions, money, more_or_less, moves, number
from auction.study.sequence.accounts import Account, CostSplit
from auction.study.statistics import Interval


class SequenceCase(NamedTuple):
    label: str
    rules: str
    account: Account  # over several draws, the mean


class SequenceDifference(NamedTuple):
    case: str
    against: str
    split: CostSplit
    interval: Interval  # 95%, of the mean change in present value over draws


class Removal(NamedTuple):
    """One difference again, with an area's requirement removed in each year in turn."""

    case: str
    against: str
    area: str
    splits: dict[int | None, CostSplit]  # by the first year without it, rising. None, for never, is last

    @property
    def overall(self) -> dict[int | None, float]:
        return {year: split.overall_change for year, split in self.splits.items()}

    @property
    def on_premiums(self) -> dict[int | None, float]:
        return {year: split.from_premiums + split.outlasting_premium_change for year, split in self.splits.items()}


def deadline(changes: Mapping[int | None, float]) -> int | None:
    """The year by which the requirement must go for the case to cost less, if it is as simple as that."""
    paying = [year for year, change in changes.items() if change < 0]
    return paying[-1] if paying and paying == list(changes)[: len(paying)] else None


def findings(
    cases: Sequence[SequenceCase], differences: Sequence[SequenceDifference], removals: Sequence[Removal]
) -> Iterator[str]:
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


def _contrast(span: str, difference: SequenceDifference, accounts: Mapping[str, Account]) -> Iterator[str]:
    case, against, split, (low, high) = difference
    change = split.present_value_change
    how = more_or_less(change)
    lead = f"{span}, consumers pay {how} in present value under {case} {'than' if change else 'as'} under {against}"
    if low is not None and high is not None:
        lead += f", on average (95% interval {millions(low, signed=True)} to {millions(high, signed=True)})"
        lead += ", which is too close to call" * (low < 0 < high)
    is_opposed = change * split.from_premiums < 0
    yield f"{lead}." + f" On premiums alone, they pay {more_or_less(split.from_premiums)}." * is_opposed
    parts = {
        "premiums above the clearing price": split.from_premiums,
        "later clearing prices": split.from_clearing_prices,
        "the MW bought": split.from_mw_bought,
    }
    if told := [f"{millions(amount, signed=True)} from {name}" for name, amount in parts.items() if amount]:
        yield f"The difference is {listed(told)}."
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
        "Later prices weigh most, and are the least sure part: the price rule is assumed, and no bidder reacts. In "
        f"year {year} the two differ by {megawatts(abs(now.carried_mw - was.carried_mw))} under earlier contracts, "
        f"and the clearing price is {money(round(now.clearing_price))} against {money(round(was.clearing_price))}."
    )


def _removal(removal: Removal) -> str:
    need = f"{removal.area}'s requirement"
    overall, on_premiums = _when(removal.overall, need), _when(removal.on_premiums, "it")
    is_alike = overall == _when(removal.on_premiums, need)
    return f"{removal.case} {overall}." + f" On premiums alone, it {on_premiums}." * (not is_alike)


def _when(changes: Mapping[int | None, float], need: str) -> str:
    paying = [year for year, change in changes.items() if change < 0]
    if len(paying) == len(changes):
        return f"costs less in whichever year the network removes {need}, and if it never does"
    if not paying:
        return f"does not cost less, in whichever year the network removes {need}"
    if (year := deadline(changes)) is not None:
        return f"costs less only if the network removes {need} by year {year}"
    years = [str(year) for year in paying if year is not None]
    when = [f"removes {need} in year {listed(years, len(years)).replace(' and ', ' or ')}"] * bool(years)
    return f"costs less only if the network {', or '.join(when + [f'never removes {need}'] * (None in paying))}"
