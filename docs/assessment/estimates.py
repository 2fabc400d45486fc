"""Means over draws with their 95% intervals, and how the page words them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from auction.study.statistics import mean_interval, share_interval

CODE = "cmc-v11"
TIERS = "cmc-07-24"
OPTION_1 = "price-x-duration"
GATE_CAP = "gate-cap"

_RESAMPLES = 10_000


class Quantity(NamedTuple):
    """A column of the runs, and the unit in which the page gives it."""

    column: str
    heading: str
    divisor: float = 1
    places: int = 0


LOCK_IN = Quantity("out_of_merit_mw_years", "Lock-in, MW-years")
PREMIUMS = Quantity("annual_premium", "Premiums, € million", divisor=1e6, places=1)
RENT = Quantity("rent", "Rent, € million", divisor=1e6, places=1)
PAYMENTS = Quantity("annual_payment", "All payments, € million", divisor=1e6, places=1)


class Estimate(NamedTuple):
    """A mean and its interval."""

    mean: float
    low: float
    high: float

    @property
    def has_a_sign(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    def words(self, places: int) -> str:
        """As a cell of a table, in italics if it is too close to call."""
        mean, low, high = (f"{value:+,.{places}f}".replace("-", "−") for value in self)
        if not any(self):
            return "0"
        text = f"{mean} ({low} to {high})"
        return text if self.has_a_sign else f"*{text}*"


def expected_shortfall(chance: str) -> Quantity:
    """Expected shortfall, at one chance that new plant is delivered."""
    return Quantity(f"short_at_{chance}", "Expected shortfall, MW", places=1)


def by_draw(runs: pd.DataFrame, quantity: Quantity, rules: str) -> pd.Series:
    """A quantity in each draw. Several runs of one draw are not independent, and so count as their mean.

    Args:
        runs: some rows of one part.
        quantity: what is measured.
        rules: the rule set's name.
    """
    return runs[runs.rules == rules].groupby("draw")[quantity.column].mean() / quantity.divisor


def change(runs: pd.DataFrame, quantity: Quantity, rules: str = TIERS, against: str = CODE) -> Estimate:
    """The mean change in a quantity, draw by draw.

    Args:
        runs: some rows of one part.
        quantity: what is measured.
        rules: the rule set's name.
        against: its baseline's.
    """
    changes = by_draw(runs, quantity, rules) - by_draw(runs, quantity, against)
    return Estimate(changes.mean(), *mean_interval(list(changes)))


def cost_of_an_expected_mw(runs: pd.DataFrame, chance: str) -> str:
    """The tiers' extra premiums in some `runs` for each MW less of expected shortfall, at a `chance` for new plant.

    The interval is a percentile bootstrap over the draws. There is none to give unless the shortfall surely falls.
    """
    shortfall = expected_shortfall(chance)
    if change(runs, shortfall).high >= 0:
        return "none shown"
    saved_mw = (by_draw(runs, shortfall, CODE) - by_draw(runs, shortfall, TIERS)).to_numpy()
    thousands = 1000 * (by_draw(runs, PREMIUMS, TIERS) - by_draw(runs, PREMIUMS, CODE)).to_numpy()

    picks = np.random.default_rng(0).integers(len(saved_mw), size=(_RESAMPLES, len(saved_mw)))
    resampled_mw = np.maximum(saved_mw[picks].mean(axis=1), 1e-9)
    low, high = np.percentile(thousands[picks].mean(axis=1) / resampled_mw, [2.5, 97.5])
    return f"{thousands.mean() / saved_mw.mean():,.0f} ({low:,.0f} to {high:,.0f})"


def share(happens: pd.Series) -> str:
    """How often something happens, given whether it does in each draw."""
    low, high = share_interval(happens.mean(), len(happens))
    return f"{happens.mean():.0%} ({low:.0%} to {high:.0%})"
