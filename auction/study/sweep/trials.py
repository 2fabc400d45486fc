"""The work of a sweep's worker: clear one trial under every case, and say what came of it in one record."""

from __future__ import annotations

import json
import pickle
from fractions import Fraction
from functools import lru_cache
from typing import Any

from auction.domain.money import euro, mw
from auction.domain.result import Result
from auction.domain.version import VERSION
from auction.study.costs import Costs, cleared_by_unit, gainers_and_losers, like_for_like
from auction.study.draws.plan import Study, shown

FIGURES = (
    "clearing_price", "cleared_mw", "shortfall_mw", "excess_mw", "violation_cost", "welfare", "annual_payment",
    "annual_premium", "contract_payment", "contract_premium", "out_of_merit_mw", "out_of_merit_mw_years",
    "present_value",
)  # fmt: skip
CHANGES = (
    "annual_payment_change", "present_value_change", "out_of_merit_mw_years_change", "welfare_change",
    "shortfall_mw_change",
)  # fmt: skip


def packed(study: Study) -> bytes:
    """A study is packed once and unpacked once by each worker: doing so for each trial would rival the clearing."""
    return pickle.dumps(study)


@lru_cache(maxsize=1)
def _unpacked(study: bytes) -> Study:
    unpacked: Study = pickle.loads(study)
    return unpacked


def run_trial(expected_version: str, study: bytes, number: int) -> str:
    """A line for the journal. A clearing that fails is a result too; only a worker that is unfit raises."""
    if expected_version != VERSION:
        raise RuntimeError(f"a worker has sem-auction {VERSION}, and not {expected_version}")
    plan = _unpacked(study)
    try:
        return _line(plan, number, **_cleared(plan, number))
    except Exception as error:
        return failed_trial(plan, number, _told(error))


def failed_trial(study: Study, number: int, error: str) -> str:
    factors = {name: shown(value) for name, value in study.point(number).items()}
    return _line(study, number, factors=factors, units=[], runs=[_failed(error)] * len(study.cases))


def watched(unit: str) -> tuple[str, str]:
    """The columns of a watched unit."""
    return f"{unit}_mw", f"{unit}_annual_payment"


def _line(study: Study, number: int, **record: Any) -> str:
    return json.dumps({"trial": number, "time_limit": study.time_limit, **record}, separators=(",", ":"))


def _cleared(study: Study, number: int) -> dict[str, Any]:
    from auction.clearing.engine import clear  # only a worker needs the solver

    factors, scenarios = study.trial(number)
    runs: dict[int, dict[str, Any]] = {}
    results: dict[int, Result] = {}
    for i, scenario in enumerate(scenarios):
        try:
            results[i] = clear(scenario, time_limit=study.time_limit)
        except Exception as error:
            runs[i] = _failed(_told(error))
    costs = dict(zip(results, like_for_like(list(results.values()), study.outlook) if results else (), strict=True))
    cleared = {i: cleared_by_unit(result) for i, result in results.items()}
    proven = {i for i, result in results.items() if result.status == "optimal"}
    for i, result in results.items():
        runs[i] = {"status": result.status, **costs[i].figures(), "kw": list(cleared[i].values())}
        for unit in study.watch:
            paid = sum((award.annual_payment for award in result.outcome if award.pair.unit.name == unit), Fraction(0))
            runs[i] |= zip(watched(unit), (mw(cleared[i].get(unit, 0)), euro(paid)), strict=True)
        if (against := study.cases[i].against) is not None and {i, against} <= proven:
            runs[i] |= _against(costs[against], costs[i], cleared[against], cleared[i])
    return {"factors": factors, "units": list(scenarios[0].units), "runs": [runs[i] for i in sorted(runs)]}


def _against(was: Costs, now: Costs, before: dict[str, int], after: dict[str, int]) -> dict[str, Any]:
    gainers, losers = gainers_and_losers(before, after)
    changes = now.changes(was)
    return {
        "winners_change": bool(gainers or losers),
        "awards_change": before != after,
        "gainers": "; ".join(gainers),
        "losers": "; ".join(losers),
        **{name: changes[name] for name in CHANGES},
    }


def _failed(error: str) -> dict[str, Any]:
    return {"status": "failed", "error": error}


def _told(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
