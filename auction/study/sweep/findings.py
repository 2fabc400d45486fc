"""What a sweep finds, in plain words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from auction.domain.columns import Column, Measure
from auction.domain.words import count, listed, megawatts, millions, money, moves, number, percent
from auction.study.sweep.drivers import Driver

_MOST_LEVELS = 7


class MeanContrast(NamedTuple):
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


def of_contrast(one: MeanContrast) -> str:
    low, high = one.winners_change_low, one.winners_change_high
    interval = "" if low is None or high is None else f" (95% interval {percent(low)} to {percent(high)})"
    return (
        f"{one.case} against {one.against}: the winners change in {percent(one.winners_change)} of "
        f"{count(one.compared, 'auction')}{interval}. On average over all of them, first-year cost "
        f"{moves(round(one.annual_payment_change))}, present value {moves(round(one.present_value_change))} and "
        f"lock-in {moves(round(one.out_of_merit_mw_years_change, 1), 'MW-years')}."
    )


def of_driver(driver: Driver, owner: str) -> str:
    """`owner` is the unit or participant that the outcome belongs to, if it is not the auction's."""
    kinds: dict[str, tuple[str, Callable[[float], str]]] = {
        "winners_change": (f"How often {driver.case} changes the winners", percent),
        "clearing_price": ("The clearing price", lambda price: money(round(price))),
        "annual_payment": ("The first-year cost", lambda amount: millions(round(amount))),
    }
    own = (
        (f"{owner}'s award", megawatts)
        if driver.outcome.endswith("_mw")
        else (f"{owner}'s margin", kinds["annual_payment"][1])
    )
    what, figure = kinds.get(driver.outcome, own)
    levels = driver.levels
    if len(levels) > _MOST_LEVELS:
        levels = [min(levels, key=lambda one: one.mean), max(levels, key=lambda one: one.mean)]
    said = listed((f"{figure(one.mean)} {one.words}" for one in levels), _MOST_LEVELS)
    is_mean = driver.outcome != "winners_change" and any(one.runs > 1 for one in levels)
    ends = " it runs between" * (levels is not driver.levels)
    return f"{what} depends most on {driver.subject}:{' on average' * is_mean}{ends} {said}."


def of_price(row: Mapping[str, Any], draws: int) -> str:
    low, median, high = (money(round(row[rank])) for rank in ("p5", "p50", "p95"))
    if low == high:
        return f"The clearing price is {median} in at least nine in ten of the {count(draws, 'draw')}."
    return (
        f"Over {count(draws, 'draw')}, the median clearing price is {median}, and nine in ten lie from {low} to {high}."
    )


def of_watched(row: Mapping[str, Any], under: str) -> str:
    """A row of the table `watched`."""
    name, is_random = row["unit"] or row["participant"], row["chance"] is not None

    def amount(key: str, rank: str = "") -> str:
        euro, sterling = millions(round(row[key + rank])), row.get(f"{key}_gbp{rank}")
        return euro if sterling is None else f"{euro} ({millions(round(sterling)).replace('€', '£')})"

    if not row["mw"]:
        return f"{name} wins nothing{' in any draw' * is_random}{under}."
    pay = f"{amount('annual_payment')} in the first year, and a margin of {amount('margin')}"
    earns = f"{megawatts(round(row['mw'], 1))}, {pay}"
    if not is_random:
        return f"{name} wins {earns}{under}."
    chance = f"wins in {percent(row['chance'])} of draws, and " if row["unit"] else ""
    lows = f"{amount('annual_payment', '_p5')} in the first year, and a margin of {amount('margin', '_p5')}"
    return f"{name} {chance}can expect {earns}{under}. The 5th percentiles are {lows}."


def of_past_cap(most: int, auctions: int, out_of: int) -> str:
    return (
        f"The study lifts up to {count(most, 'pair')} past the price cap that {'it has' if most == 1 else 'each has'}, "
        f"in {auctions:,} of {count(out_of, 'auction')}. A unit needs a cap of its own to ask that. To hold prices at "
        "the caps, set hold_at_cap in the variation."
    )


def of_answer(column: Column, case: str, row: Mapping[str, Any]) -> str:
    """The mean of a figure that a further question gives, with its interval where there is one."""

    def figure(value: float) -> str:
        if column.measure is Measure.SHARE:
            return percent(min(1, max(0, value)))
        if column.measure is Measure.MONEY:
            return millions(round(value), signed=column.signed)
        return f"{number(value, 1, signed=column.signed)} {column.measure.unit}".strip()

    low, high = row.get("mean_low"), row.get("mean_high")
    interval = "" if low is None or high is None else f" on average (95% interval {figure(low)} to {figure(high)})"
    doubt = " That is too close to call." if interval and column.signed and low < 0 < high else ""  # type: ignore[operator]
    return f"{column.heading}, {case}: {figure(row['mean'])}{interval}.{doubt}"
