"""How one case of a comparison differs from another, in figures and in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from auction.domain.money import Price
from auction.domain.words import count, listed, money, more_or_less, moves, percent
from auction.study.costs import Outlook

HELD_FIXED = (
    "Bids are held fixed here, and so is the price of later years. Either can turn the sign: see respond, power and "
    "sequence."
)


class Changes(NamedTuple):
    """In MW and euro. The names are those of `Costs.changes`."""

    clearing_price_change: float
    cleared_mw_change: float
    shortfall_mw_change: float
    excess_mw_change: float
    violation_cost_change: float
    welfare_change: float
    annual_payment_change: float
    annual_premium_change: float
    contract_payment_change: float
    contract_premium_change: float
    out_of_merit_mw_change: float
    out_of_merit_mw_years_change: float
    present_value_change: float


class Contrast(NamedTuple):
    """One outcome less another."""

    gainers: list[str]
    losers: list[str]
    changes: Changes


class Difference(NamedTuple):
    case: str
    against: str
    same_offers: bool
    contrast: Contrast
    units: list[str]  # all whose award differs, by the size of the change
    break_even_price: Price | None
    cheaper: str  # below or above that price; else always, never or equal
    by_reading: dict[str, Contrast]  # empty where the reading is the very thing compared
    depends_on_reading: bool


def findings(difference: Difference, outlook: Outlook) -> Iterator[str]:
    changes = difference.contrast.changes
    yield _for_consumers(difference, outlook)
    if difference.units:
        yield f"{difference.case} against {difference.against}: {_who(difference)}."
        yield from _at_what_cost(difference, outlook)
    else:
        yield f"{difference.case} makes the same awards as {difference.against}."
    if changes.shortfall_mw_change or changes.excess_mw_change:
        yield (
            f"Over all areas, shortfall {moves(changes.shortfall_mw_change, 'MW')} and excess "
            f"{moves(changes.excess_mw_change, 'MW')}."
        )
    if difference.by_reading:
        yield _by_reading(difference) if difference.depends_on_reading else "This holds under all three readings."


def _for_consumers(difference: Difference, outlook: Outlook) -> str:
    changes = difference.contrast.changes
    first, whole = changes.annual_payment_change, changes.present_value_change
    who = "With the same offers, consumers" if difference.same_offers else "Consumers"
    under = f"under {difference.case} {'than' if first or whole else 'as'} under {difference.against}"
    if not (first or whole):
        return f"{who} pay the same {under}."
    now, later = more_or_less(first), f"{more_or_less(whole)} in present value over {count(outlook.horizon, 'year')}"
    if first * whole < 0:
        return f"{who} pay {now} in the first year {under}, but {later}."
    said = f"{who} pay {'more' if first + whole > 0 else 'less'} {under}: {now} in the first year, and {later}."
    values = (one.changes.present_value_change for one in difference.by_reading.values())
    return said + " Under another reading, that does not hold." * any(
        value * whole <= 0 < abs(whole) for value in values
    )


def _who(difference: Difference) -> str:
    gainers, losers = (sorted(names, key=difference.units.index) for names in difference.contrast[:2])
    others = len(difference.units) - len(gainers) - len(losers)
    parts = [
        gainers and f"{listed(gainers)} {'gains an award' if len(gainers) == 1 else 'gain awards'}",
        losers and f"{listed(losers)} {'loses its award' if len(losers) == 1 else 'lose theirs'}",
        not gainers and not losers and "the same units win",
        others and f"the MW or pay of {count(others, 'other unit' if gainers or losers else 'unit')} changes",
    ]
    return "; ".join(part for part in parts if isinstance(part, str))


def _at_what_cost(difference: Difference, outlook: Outlook) -> Iterator[str]:
    changes, case, cheaper = difference.contrast.changes, difference.case, difference.cheaper
    yield (
        f"First-year cost {moves(changes.annual_payment_change)}, and welfare {moves(changes.welfare_change)}. Lock-in "
        f"above the clearing price {moves(changes.out_of_merit_mw_years_change, 'MW-years')}, and the premium paid for "
        f"it {moves(changes.contract_premium_change)}."
    )
    contracts = changes.contract_payment_change
    caveat = f"The total of contracts {moves(contracts)}, but that counts the years after a contract ends as free. "
    yield (
        f"{caveat if contracts != changes.annual_payment_change else ''}Like for like over "
        f"{count(outlook.horizon, 'year')}, replacing capacity at {money(outlook.replacement_price or 0)} and "
        f"discounting at {percent(outlook.discount_rate)}, present value {moves(changes.present_value_change)}."
    )
    if (price := difference.break_even_price) is not None:
        yield f"They break even at a replacement price of {money(round(price))}: {case} is cheaper {cheaper} it."
    elif cheaper != "equal":
        yield f"{case} is {'cheaper' if cheaper == 'always' else 'dearer'} at any replacement price."


def _by_reading(difference: Difference) -> str:
    alike: dict[str, list[str]] = {}
    for reading, (gainers, losers, changes) in difference.by_reading.items():
        who = "; ".join(f"{verb} {listed(names, 3)}" for verb, names in (("in:", gainers), ("out:", losers)) if names)
        said = f"present value {moves(changes.present_value_change)} ({who or 'the same winners'})"
        alike.setdefault(said, []).append(reading)
    return "This depends on the reading. " + " ".join(f"Under {listed(names)}, {s}." for s, names in alike.items())
