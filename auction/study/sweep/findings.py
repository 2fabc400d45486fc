"""What a sweep finds, in plain words."""

from __future__ import annotations

from typing import NamedTuple

from auction.domain.words import count, moves, percent


class Contrast(NamedTuple):
    """One case against another, over the auctions that both cleared. The names are those of the summary."""

    case: str
    against: str
    compared: int
    winners_change: float
    winners_change_low: float | None
    winners_change_high: float | None
    annual_payment_change: float
    present_value_change: float
    out_of_merit_mw_years_change: float


def of_unsolved(runs: int, failed: int, cut_short: int, first_error: str | None) -> str:
    return (
        f"Of {count(runs, 'run')}, {failed:,} failed and {cut_short:,} reached the time limit. They are in the table "
        "of runs, and in none of the statistics." + (f" The first failure: {first_error}" if first_error else "")
    )


def of_contrast(one: Contrast) -> str:
    low, high = one.winners_change_low, one.winners_change_high
    interval = "" if low is None or high is None else f" (95% interval {percent(low)} to {percent(high)})"
    return (
        f"{one.case} against {one.against}: the winners change in {percent(one.winners_change)} of "
        f"{count(one.compared, 'auction')}{interval}. On average over all of them, first-year cost "
        f"{moves(round(one.annual_payment_change))}, present value {moves(round(one.present_value_change))} and "
        f"lock-in {moves(round(one.out_of_merit_mw_years_change, 1), 'MW-years')}."
    )
