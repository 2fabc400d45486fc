"""Conclusions in plain words, made from a result's own tables, so that terminal, page and workbook say the same."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from auction.domain.reportable import Rows
from auction.domain.words import count, listed, megawatts, millions, money, number, percent

_UNPROVEN = "The time limit came before the proof in some clearings, so these findings may be wrong."


def of_comparison(tables: dict[str, Rows], assumptions: dict[str, Any], status: str) -> Iterator[str]:
    if status != "optimal":
        yield _UNPROVEN
    for row in tables["differences"]:
        case, against = row["case"], row["against"]
        units = [unit for unit in tables["units"] if unit["case"] == case]
        if units:
            yield f"{case} against {against}: {_who(units)}."
            yield from _at_what_cost(row, assumptions)
        else:
            yield f"{case} makes the same awards as {against}."
        if row["shortfall_mw_change"] or row["excess_mw_change"]:
            yield (
                f"Over all areas, shortfall {_moves(row['shortfall_mw_change'], 'MW')} and excess "
                f"{_moves(row['excess_mw_change'], 'MW')}."
            )
        if readings := [one for one in tables["readings"] if one["case"] == case]:
            yield _by_reading(readings) if row["depends_on_reading"] else "This holds under all three readings."


def _who(units: Rows) -> str:
    def named(change: str) -> list[str]:
        return [unit["unit"] for unit in units if unit["change"] == change]

    gainers, losers = named("gains"), named("loses")
    others = len(units) - len(gainers) - len(losers)
    parts = [
        gainers and f"{listed(gainers)} {'gains an award' if len(gainers) == 1 else 'gain awards'}",
        losers and f"{listed(losers)} {'loses its award' if len(losers) == 1 else 'lose theirs'}",
        not gainers and not losers and "the same units win",
        others and f"the MW or pay of {count(others, 'other unit' if gainers or losers else 'unit')} changes",
    ]
    return "; ".join(part for part in parts if isinstance(part, str))


def _at_what_cost(row: dict[str, Any], assumptions: dict[str, Any]) -> Iterator[str]:
    yield (
        f"First-year cost {_moves(row['annual_payment_change'])}, and welfare {_moves(row['welfare_change'])}. "
        f"Lock-in above the clearing price {_moves(row['out_of_merit_mw_years_change'], 'MW-years')}, and the premium "
        f"paid for it {_moves(row['contract_premium_change'])}."
    )
    contracts, value = row["contract_payment_change"], row["present_value_change"]
    caveat = f"The total of contracts {_moves(contracts)}, but that counts the years after a contract ends as free. "
    yield (
        f"{caveat if contracts != row['annual_payment_change'] else ''}Like for like over "
        f"{count(assumptions['horizon'], 'year')}, replacing capacity at {money(assumptions['replacement_price'])} and "
        f"discounting at {percent(assumptions['discount_rate'])}, present value {_moves(value)}."
    )
    if row["break_even_price"] is not None:
        yield (
            f"They break even at a replacement price of {money(round(row['break_even_price']))}: {row['case']} is "
            f"cheaper {row['cheaper']} it."
        )
    elif row["cheaper"] != "equal":
        yield f"{row['case']} is {'cheaper' if row['cheaper'] == 'always' else 'dearer'} at any replacement price."


def _by_reading(readings: Rows) -> str:
    alike: dict[str, list[str]] = {}
    for row in readings:
        who = [
            f"{verb} {listed(row[key].split('; '), 3)}"
            for verb, key in (("in:", "gainers"), ("out:", "losers"))
            if row[key]
        ]
        said = f"present value {_moves(row['present_value_change'])} ({'; '.join(who) or 'the same winners'})"
        alike.setdefault(said, []).append(row["reading"])
    return "This depends on the reading. " + " ".join(f"Under {listed(names)}, {s}." for s, names in alike.items())


def of_explanation(document: dict[str, Any]) -> Iterator[str]:
    if document["status"] != "optimal":
        yield _UNPROVEN
    if (unit := document["unit"]) is not None:
        pairs = document["pairs"]
        cleared, offered = (megawatts(sum(row[key] for row in pairs)) for key in ("cleared_mw", "offered_mw"))
        yield f"{unit} clears {cleared} of {offered}. The clearing price is {money(document['clearing_price'])}."
        for row in pairs:
            if len(row["winning_prices"]) > 1 or any(low > row["searched_from"] for low, _ in row["winning_prices"]):
                yield f"Pair {row['pair']} can lose at one price and win at a higher one: it wins {wins_at(row)}."
        yield _pivotal(unit, document["pivotal"], document["highest_bid"])
        yield from _best_bid(document["bid_curve"], document["cost"])
        if document["existing_price_cap"] is not None:
            yield f"An existing unit needs a cap of its own to bid above {money(document['existing_price_cap'])}."
    for row in document["next_mw"]:
        yield _next_mw(row)


def _best_bid(curve: Rows, cost: float) -> Iterator[str]:
    """Under the clearing price many bids earn the same, and to name only the lowest would advise bidding nothing."""
    stretches = (list(rows) for _, rows in groupby(curve, itemgetter("years", "cleared_mw", "contract_margin")))
    best = max(stretches, key=lambda rows: rows[0]["contract_margin"])
    first, last = best[0], best[-1]
    if first["contract_margin"] > 0:
        bids = money(last["bid"]) if first is last else f"any from {money(first['bid'])} to {money(last['bid'])}"
        yield (
            f"Of the bids on its curve, {bids} for {count(first['years'], 'year')} earns most over a cost of "
            f"{money(cost)}: {millions(first['contract_margin'])} in all, undiscounted. That takes every other offer "
            "as known and unchanged."
        )


def wins_at(pair: dict[str, Any]) -> str:
    """A pair's winning ranges: from €0 to €45,000, and at €149,000."""
    ranges = [f"from {money(a)} to {money(b)}" if a < b else f"at {money(a)}" for a, b in pair["winning_prices"]]
    return listed(ranges, 8) or "at no price"


def _pivotal(unit: str, pivotal: dict[str, Any], highest_bid: int) -> str:
    at_cap = pivotal["cleared_mw_at_highest_bid"]
    dearest = f"At the highest bid, {money(highest_bid)}, it clears {megawatts(at_cap) if at_cap else 'nothing'}."
    if not pivotal["is_pivotal"]:
        return f"{unit} is not pivotal: no area falls short without it, and no gate makes it clear. {dearest}"
    short = [f"{row['area']} is {megawatts(row['shortfall_mw'])} short" for row in pivotal["short_without"]]
    parts = [f"without it {listed(short)}"] if short else []
    if pivotal["holds_gate"]:
        parts.append(f"it holds the gate of {listed(pivotal['holds_gate'])} against {listed(pivotal['holds_back'])}")
    return f"{unit} is pivotal: {', and '.join(parts)}. {dearest}"


def _next_mw(row: dict[str, Any]) -> str:
    more = f"{megawatts(row['extra_mw'])} more required in {row['area']}"
    if row["shortfall_mw_change"] == row["extra_mw"] and not row["cleared_mw_change"]:
        return f"{more} would go unmet."
    if not any(row[key] for key in ("cleared_mw_change", "welfare_change", "annual_payment_change")):
        return f"{more} costs nothing: it has {megawatts(row['cleared_mw'] - row['required_mw'])} to spare."
    return (
        f"With {more}, what clears there {_moves(row['cleared_mw_change'], 'MW')}, first-year cost "
        f"{_moves(row['annual_payment_change'])} and welfare {_moves(row['welfare_change'])}."
    )


def of_sweep(summary: Rows, counts: dict[str, int], first_error: str | None) -> Iterator[str]:
    if counts["failed"] or counts["time_limit"]:
        yield (
            f"Of {count(counts['runs'], 'run')}, {counts['failed']:,} failed and {counts['time_limit']:,} reached the "
            "time limit. They are in the table of runs, and in none of the statistics."
            + (f" The first failure: {first_error}" if first_error else "")
        )
    for row in summary:
        if row["winners_change"] is None:
            continue
        low, high = row["winners_change_low"], row["winners_change_high"]
        interval = "" if low is None else f" (95% interval {percent(low)} to {percent(high)})"
        yield (
            f"{row['case']} against {row['against']}: the winners change in {percent(row['winners_change'])} of "
            f"{count(row['compared'], 'auction')}{interval}. On average over all of them, first-year cost "
            f"{_moves(round(row['annual_payment_change']))}, present value "
            f"{_moves(round(row['present_value_change']))} and "
            f"lock-in {_moves(round(row['out_of_merit_mw_years_change'], 1), 'MW-years')}."
        )


def _moves(change: float, unit: str = "") -> str:
    if not change:
        return "does not change"
    size = f"{number(abs(change))} {unit}" if unit else millions(abs(change))
    return f"{'rises' if change > 0 else 'falls'} by {size}"
