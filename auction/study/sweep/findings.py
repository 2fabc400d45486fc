"""The kinds of finding that a sweep has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from auction.domain.columns import Column
from auction.domain.finding import Certainty, Finding
from auction.domain.words import count, listed, megawatts, millions, money, moves, percent
from auction.study.sweep.drivers import Driver


@dataclass(frozen=True)
class UnsolvedRuns(Finding):
    """Some runs failed, or reached the time limit."""

    code = "unsolved-runs"
    runs: int
    failed: int
    time_limit: int
    first_error: str | None
    certainty: Certainty = field(default=Certainty.UNPROVEN, kw_only=True)

    def sentence(self) -> str:
        text = (
            f"Of {count(self.runs, 'run')}, {self.failed:,} failed and {self.time_limit:,} reached the time limit. "
            "They are in the table of runs, and in none of the statistics."
        )
        if self.first_error:
            text += f" The first failure: {self.first_error}"
        return text


@dataclass(frozen=True, kw_only=True)
class ShortfallChanges(Finding):
    """One case leaves areas more or less short than another does, in some of the auctions that both cleared."""

    code = "shortfall-changes"
    case: str
    against: str
    compared: int
    worse: int
    better: int
    largest_mw: float  # of the changes, either way

    def sentence(self) -> str:
        changes = []
        if self.worse:
            changes.append(f"greater in {self.worse:,}")
        if self.better:
            changes.append(f"smaller in {self.better:,}")
        return (
            f"Under {self.case} the shortfall is {listed(changes)} of {count(self.compared, 'auction')} than under "
            f"{self.against}, by up to {megawatts(self.largest_mw)}."
        )


@dataclass(frozen=True, kw_only=True)
class AuctionsShort(Finding):
    """Some auctions leave an area short of its requirement."""

    code = "auctions-short"
    case: str | None  # None if the study has no other
    short: int
    auctions: int
    largest_mw: float

    def sentence(self) -> str:
        under = f" under {self.case}" if self.case else ""
        return (
            f"Areas fall short of their requirements in {self.short:,} of {count(self.auctions, 'auction')}{under}, "
            f"by up to {megawatts(self.largest_mw)} in all."
        )


class MeanChange(NamedTuple):
    """The mean of a change between two cases."""

    mean: float
    is_too_close: bool  # the draws do not tell its sign

    def in_words(self, unit: str = "") -> str:
        """As it follows its subject. With no unit it is money."""
        if self.is_too_close:
            return "is too close to call"
        return moves(round(self.mean, 1 if unit else 0), unit)


@dataclass(frozen=True)
class MeanContrast(Finding):
    """One case against another, over the auctions that both cleared. The names are those of the table `summary`."""

    code = "mean-contrast"
    case: str
    against: str
    compared: int
    winners_change: float
    winners_change_low: float | None
    winners_change_high: float | None
    annual_payment_change: MeanChange
    present_value_change: MeanChange
    out_of_merit_mw_years_change: MeanChange

    def sentence(self) -> str:
        how_often = f"{percent(self.winners_change)} of {count(self.compared, 'auction')}"
        if self.winners_change_low is not None and self.winners_change_high is not None:
            how_often += f" (95% interval {percent(self.winners_change_low)} to {percent(self.winners_change_high)})"
        return (
            f"{self.case} against {self.against}: the winners change in {how_often}. On average over all of them, "
            f"first-year cost {self.annual_payment_change.in_words()}, present value "
            f"{self.present_value_change.in_words()} and lock-in "
            f"{self.out_of_merit_mw_years_change.in_words('MW-years')}."
        )


@dataclass(frozen=True, kw_only=True)
class MeanExpectedShortfall(Finding):
    """One case's expected shortfall, as a mean over the auctions, and the change from its baseline if it has one."""

    code = "mean-expected-shortfall"
    case: str
    mean: float
    against: str | None
    change: MeanChange | None

    def sentence(self) -> str:
        mean = megawatts(round(self.mean, 1))
        text = f"At the assumed chances of delivery, expected shortfall averages {mean} under {self.case}."
        if self.change is None:
            return text
        return f"{text} Against {self.against}, it {self.change.in_words('MW')}."


@dataclass(frozen=True)
class DependsMostOn(Finding):
    """The factor that the study's main outcome depends on most."""

    code = "depends-most-on"
    driver: Driver
    owner: str  # the unit or participant that the outcome belongs to, if it is not the auction's

    def sentence(self) -> str:
        driver = self.driver
        text = f"{self._outcome()} depends most on {driver.subject}:"
        if driver.outcome != "winners_change" and any(level.runs > 1 for level in driver.levels):
            text += " on average"
        return f"{text} {driver.means_in_words(self._amount)}."

    def _outcome(self) -> str:
        outcome = self.driver.outcome
        if outcome == "winners_change":
            return f"How often {self.driver.case} changes the winners"
        if outcome == "clearing_price":
            return "The clearing price"
        if outcome == "annual_payment":
            return "The first-year cost"
        return f"{self.owner}'s award" if outcome.endswith("_mw") else f"{self.owner}'s margin"

    def _amount(self, mean: float) -> str:
        outcome = self.driver.outcome
        if outcome == "winners_change":
            return percent(mean)
        if outcome == "clearing_price":
            return money(round(mean))
        return megawatts(mean) if outcome.endswith("_mw") else millions(round(mean))


@dataclass(frozen=True)
class PriceSpread(Finding):
    """The clearing price over the draws."""

    code = "price-spread"
    draws: int
    p5: float
    median: float
    p95: float

    def sentence(self) -> str:
        draws = count(self.draws, "draw")
        median = money(round(self.median))
        if round(self.p5) == round(self.p95):
            return f"The clearing price is {median} in at least nine in ten of the {draws}."
        spread = f"from {money(round(self.p5))} to {money(round(self.p95))}"
        return f"Over {draws}, the median clearing price is {median}, and nine in ten lie {spread}."


@dataclass(frozen=True)
class WatchedEarns(Finding):
    """What a watched unit or participant wins, or with draws can expect."""

    code = "watched-earns"
    row: Mapping[str, Any]  # of the table `watched`
    names_its_case: bool

    def sentence(self) -> str:
        row = self.row
        name = row["unit"] or row["participant"]
        under = f" under {row['case']}" if self.names_its_case else ""
        is_random = row["chance"] is not None
        if not row["mw"]:
            ever = " in any draw" if is_random else ""
            return f"{name} wins nothing{ever}{under}."

        earnings = f"{megawatts(round(row['mw'], 1))}, {self._pay()}"
        if not is_random:
            return f"{name} wins {earnings}{under}."
        chance = f"wins in {percent(row['chance'])} of draws, and " if row["unit"] else ""
        return f"{name} {chance}can expect {earnings}{under}. The 5th percentiles are {self._pay('_p5')}."

    def _pay(self, rank: str = "") -> str:
        """Its mean revenue and margin, or those at the percentile whose columns end in `rank`."""
        revenue = self._amount("annual_payment", rank)
        return f"{revenue} in the first year, and a margin of {self._amount('margin', rank)}"

    def _amount(self, figure: str, rank: str) -> str:
        text = millions(round(self.row[figure + rank]))
        sterling = self.row.get(f"{figure}_gbp{rank}")
        if sterling is not None:
            text += f" ({millions(round(sterling), 'GBP')})"
        return text


@dataclass(frozen=True)
class MeanAnswer(Finding):
    """The mean of a cost that a further question gives, or of the change in it."""

    code = "mean-answer"
    column: Column
    case: str
    against: str | None  # None unless it is a change
    mean: float
    low: float | None  # this and `high` are its 95% interval, where there are draws
    high: float | None
    is_too_close: bool  # it is a change, and zero is within that interval

    def sentence(self) -> str:
        cases = self.case if self.against is None else f"{self.case} against {self.against}"
        text = f"{self.column.heading}, {cases}: {self._amount(self.mean)}"
        if self.low is not None and self.high is not None:
            text += f" on average (95% interval {self._amount(self.low)} to {self._amount(self.high)})"
        text += "."
        if self.is_too_close:
            text += " That is too close to call."
        return text

    def _amount(self, value: float) -> str:
        return millions(round(value), signed=self.column.signed)


@dataclass(frozen=True)
class PairsPastCap(Finding):
    """The study's variations lift some pairs above their price caps."""

    code = "pairs-past-cap"
    most_pairs: int  # in any one auction
    auctions: int
    out_of: int
    certainty: Certainty = field(default=Certainty.ASSUMED, kw_only=True)

    def sentence(self) -> str:
        has = "it has" if self.most_pairs == 1 else "each has"
        return (
            f"The study lifts up to {count(self.most_pairs, 'pair')} past the price cap that {has}, in "
            f"{self.auctions:,} of {count(self.out_of, 'auction')}. A unit needs a cap of its own to ask that. To hold "
            "prices at the caps, set hold_at_cap in the variation."
        )
