"""The rows of the tables of `respond`."""

from __future__ import annotations

from typing import Any

from auction.domain.money import euro, mw
from auction.domain.offers import Pair
from auction.domain.reportable import Rows
from auction.study.bidding.margins import Valuation
from auction.study.costs import Outlook, cleared_by_unit
from auction.study.respond.records import EndFigure, MoveReason, Response, ResponseCase, ResponseDifference

_OF_WINNERS = ("holds-gate", "wins-more", "paid-more")


def case_row(case: ResponseCase) -> dict[str, Any]:
    """A case's ending and figures."""
    response = case.response
    return {
        "rules": response.rules,
        "choices": response.choices,
        "ending": response.ending,
        "rounds": response.rounds,
        "moves": len(response.moves),
        "regret": euro(response.regret),
        **_cells(case.figures),
    }


def difference_row(difference: ResponseDifference) -> dict[str, Any]:
    """A difference's direction and figures."""
    return {
        "rules": difference.rules,
        "against": difference.against,
        "choices": difference.choices,
        "consumers_pay": difference.payment.direction,
        **_cells({f"{name}_change": figure for name, figure in difference.figures.items()}),
    }


def offer_rows(response: Response) -> Rows:
    """Every pair's last offer in a response, and what it clears."""
    return [
        {
            "unit": award.pair.unit.name,
            "pair": award.number,
            "price": float(award.pair.price),
            "years": award.pair.years,
            "cleared_mw": mw(award.kw),
        }
        for award in response.end.outcome
    ]


def unit_rows(response: Response, outlook: Outlook) -> Rows:
    """The units whose offer changed in a response, by the size of the change in their margin under this outlook."""
    written = response.as_offered.scenario
    valuation = Valuation.of(outlook, written)
    margins_before = valuation.by_unit(response.as_offered)
    margins_after = valuation.by_unit(response.end, written)
    kw_before = cleared_by_unit(response.as_offered)
    kw_after = cleared_by_unit(response.end)

    changed = _changed_pairs(response)
    margin_changes = {unit: margins_after[unit] - margins_before[unit] for unit in changed}
    rows = []
    for unit in sorted(changed, key=lambda unit: (-abs(margin_changes[unit]), unit)):
        before, after = changed[unit]
        rows.append(
            {
                "unit": unit,
                "participant": before.unit.participant,
                "area": before.unit.area,
                "price_before": float(before.price),
                "price_after": None if after is None else float(after.price),
                "years_before": before.years,
                "years_after": None if after is None else after.years,
                "mw_before": mw(kw_before[unit]),
                "mw_after": mw(kw_after.get(unit, 0)),
                "margin_change": euro(margin_changes[unit]),
                "why": _main_reason(response, unit, before.unit.participant, wins=kw_after.get(unit, 0) > 0),
            }
        )
    return rows


def _cells(figures: dict[str, EndFigure]) -> dict[str, float]:
    cells = {}
    for name, figure in figures.items():
        cells[f"{name}_as_offered"] = figure.as_offered
        cells[name] = figure.value
        cells[f"{name}_low"] = figure.low
        cells[f"{name}_high"] = figure.high
    return cells


def _changed_pairs(response: Response) -> dict[str, tuple[Pair, Pair | None]]:
    """By unit, its first pair whose change matters, as offered and at the end. One that has left is then None.

    A new price does not matter if it is below the clearing price and the pair clears the same MW.
    """
    price = response.end.totals.clearing_price
    last_awards = {(award.pair.unit.name, award.number): award for award in response.end.outcome}
    changed: dict[str, tuple[Pair, Pair | None]] = {}
    for before in response.as_offered.outcome:
        after = last_awards.get((before.pair.unit.name, before.number))
        if after is None:
            changed.setdefault(before.pair.unit.name, (before.pair, None))
            continue
        price_matters = after.kw != before.kw or after.pair.price >= price
        if after.pair.years != before.pair.years or (after.pair.price != before.pair.price and price_matters):
            changed.setdefault(before.pair.unit.name, (before.pair, after.pair))
    return changed


def _main_reason(response: Response, unit: str, participant: str, *, wins: bool) -> MoveReason | None:
    """The reason for the most gainful move of a unit, alone or with all its participant's.

    A reason that tells of winning is not given for a unit that clears nothing in the end.
    """
    moves = []
    for move in response.moves:
        is_joint = move.unit is None and move.participant == participant
        if move.unit == unit or is_joint:
            moves.append(move)
    if not moves:
        return None

    best = max(moves, key=lambda move: move.gain)
    if wins or best.why not in _OF_WINNERS:
        return best.why
    return "moves-with-others" if best.unit is None else "won-at-first"
