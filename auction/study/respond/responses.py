"""The result of `respond`: its tables, its document and its end states."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from auction.domain.money import euro, mw
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Status
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.domain.words import UNPROVEN
from auction.study.answer import frame
from auction.study.bidding.margins import Valuation
from auction.study.cases import numbered, scenario_files
from auction.study.costs import Outlook, cleared_by_unit, like_for_like
from auction.study.evidence import Certified
from auction.study.respond.findings import (
    EndFigure,
    Response,
    ResponseCase,
    ResponseDifference,
    findings,
    price_setters,
)
from auction.study.respond.question import FREEDOMS, Responding

FORMAT = 1
FIGURES = (
    "annual_payment", "annual_premium", "clearing_price", "out_of_merit_mw_years", "present_value", "cleared_mw",
    "shortfall_mw",
)  # fmt: skip


@dataclass(frozen=True, repr=False, eq=False)
class Responses(Reportable):
    """The outcome of `auction.respond`. Beside a figure stand its `_as_offered`, and its `_low` and `_high`."""

    kind = "respond"

    _responses: list[Response]
    _asked: Responding
    _outlook: Outlook
    _evidence: Certified
    _seconds: float

    def __repr__(self) -> str:
        return f"<Responses: {', '.join(f'{one.rules} / {one.choices} {one.ending}' for one in self._responses)}>"

    @property
    def status(self) -> Status:
        return "time-limit" if any(one.clearings.unproven for one in self._responses) else "optimal"

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return [*[UNPROVEN] * (self.status != "optimal"), *findings(self._cases, self._differences)]

    cases = frame("cases", "One row for each rule set and kind of freedom, with its ending.")
    differences = frame("differences", "Each rule set against the first, with the same freedom.")
    units = frame("units", "The units whose last offer differs from their first in a way that matters.")
    moves = frame("moves", "Every move, with what it gained and why.")
    bids = frame("bids", "Every pair's last offer.")

    def scenario(self, rules: str, choices: str = "prices", move: int | None = None) -> Scenario:
        """A case's last offers as a scenario; or those after a `move` of its cycle or of its last rounds."""
        known = {f"{one.rules} / {one.choices}": one for one in self._responses}
        if (case := f"{rules} / {choices}") not in known:
            raise InputError(Problem(f"there is no case '{case}'", suggest(case, known)))
        states = known[case].states
        if (move := max(states) if move is None else move) not in states:
            raise InputError(Problem(f"move {move} is not an end state", f"give {min(states)} to {max(states)}"))
        found = states[move].scenario
        made = f"The offers are modelled: those after move {move}, with {FREEDOMS[choices]} chosen under {rules}."
        name = f"{found.name or 'scenario'}, after responses"
        return replace(found, name=name, description=f"{found.description} {made}".strip(), warnings=())

    def tables(self) -> dict[str, Rows]:
        return {
            "cases": [_case_row(case) for case in self._cases],
            "differences": [_difference_row(difference) for difference in self._differences],
            "units": [_of(one) | row for one in self._responses for row in _unit_rows(one, self._outlook)],
            "moves": [_of(one) | move._asdict() for one in self._responses for move in one.moves],
            "bids": [_of(one) | row for one in self._responses for row in _offer_rows(one)],
        }

    def to_dict(self) -> dict[str, Any]:
        tables, written, asked = self.tables(), self._responses[0].as_offered.scenario, self._asked
        del tables["bids"]
        for row, response in zip(tables["cases"], self._responses, strict=True):
            row |= {"price_setters": response.price_setters, "offers": _offer_rows(response)}
        return {
            "format": FORMAT,
            "name": written.name,
            "reading": written.reading,
            "status": self.status,
            "findings": [*self.findings, *price_setters(self._cases)],
            "assumptions": {
                "step": float(asked.step),
                "rounds": asked.rounds,
                "start": asked.start,
                "discount_rate": float(self._outlook.discount_rate),
                "replacement_price": float(Valuation.of(self._outlook, written).replacement_price),
            },
            **tables,
            "run": {
                "versions": {"sem-auction": VERSION},
                "seconds": {"total": self._seconds},
                "input_digest": written.digest,
                "evidence": self._evidence._asdict(),
                "clearings": sum(one.clearings.count for one in self._responses),
                "unproven_clearings": sum(one.clearings.unproven for one in self._responses),
                "bids_tried": sum(one.bids_tried for one in self._responses),
                "offers_tried": sum(one.offers_tried for one in self._responses),
            },
        }

    def other_files(self) -> dict[str, bytes]:
        folders = numbered(re.sub(r"[^\w-]+", "-", f"{one.rules}-{one.choices}").lower() for one in self._responses)
        return {
            f"states/{folder}/{'last' if move == max(one.states) else f'move-{move}'}/{name}": content
            for folder, one in zip(folders, self._responses, strict=True)
            for move in one.states
            for name, content in scenario_files(self.scenario(one.rules, one.choices, move)).items()
        }

    @cached_property
    def _cases(self) -> list[ResponseCase]:
        results = [result for one in self._responses for result in (one.as_offered, *one.states.values())]
        figures = (costs.figures() for costs in like_for_like(results, self._outlook))
        cases = []
        for one in self._responses:
            before, states = next(figures), [next(figures) for _ in one.states]
            spans = {name: _span(one, before[name], [state[name] for state in states]) for name in FIGURES}
            cases.append(ResponseCase(one, spans))
        return cases

    @cached_property
    def _differences(self) -> list[ResponseDifference]:
        firsts = {case.response.choices: case for case in reversed(self._cases)}
        return [
            ResponseDifference(
                one.rules,
                base.rules,
                one.choices,
                {name: spans[name].less(was[name]) for name in spans},
                "unsettled" in (one.ending, base.ending),
            )
            for one, spans in self._cases
            for base, was in (firsts[one.choices],)
            if one is not base
        ]


def _span(response: Response, as_offered: float, states: list[float]) -> EndFigure:
    return EndFigure(
        as_offered, round(fmean(states), 3) if response.ending == "cycle" else states[-1], min(states), max(states)
    )


def _columns(spans: dict[str, EndFigure], suffix: str = "") -> dict[str, float]:
    return {
        f"{name}{suffix}{end}": value
        for name, span in spans.items()
        for end, value in zip(("_as_offered", "", "_low", "_high"), span, strict=True)
    }


def _of(response: Response) -> dict[str, Any]:
    return {"rules": response.rules, "choices": response.choices}


def _case_row(case: ResponseCase) -> dict[str, Any]:
    one = case.response
    play = {"ending": one.ending, "rounds": one.rounds, "moves": len(one.moves), "regret": euro(one.regret)}
    return {**_of(one), **play, **_columns(case.spans)}


def _difference_row(one: ResponseDifference) -> dict[str, Any]:
    cases = {"rules": one.rules, "against": one.against, "choices": one.choices}
    return {**cases, "consumers_pay": one.spans["annual_payment"].verdict, **_columns(one.spans, "_change")}


def _offer_rows(response: Response) -> Rows:
    return [
        {"unit": pair.unit.name, "pair": number, "price": float(pair.price), "years": pair.years, "cleared_mw": mw(kw)}
        for pair, number, kw, *_ in response.end.outcome
    ]


def _unit_rows(response: Response, outlook: Outlook) -> Iterator[dict[str, Any]]:
    """For each unit, its first pair that changed and matters: below the clearing price, a new price often does not."""
    first, last, written = response.as_offered, response.end, response.as_offered.scenario
    valuation = Valuation.of(outlook, written)
    margins = valuation.by_unit(first), valuation.by_unit(last, written)
    kw = cleared_by_unit(first), cleared_by_unit(last)
    changed = {
        was.pair.unit.name: (was.pair, now.pair)
        for was, now in reversed(list(zip(first.outcome, last.outcome, strict=True)))
        if now.pair.years != was.pair.years
        or (now.pair.price != was.pair.price and (now.kw != was.kw or now.pair.price >= last.totals.clearing_price))
    }
    for name in sorted(changed, key=lambda name: (-abs(margins[1][name] - margins[0][name]), name)):
        was, now = changed[name]
        own = [m for m in response.moves if m.unit == name or (m.unit, m.participant) == (None, was.unit.participant)]
        yield {
            "unit": name,
            "participant": was.unit.participant,
            "area": was.unit.area,
            "price_before": float(was.price),
            "price_after": float(now.price),
            "years_before": was.years,
            "years_after": now.years,
            "mw_before": mw(kw[0][name]),
            "mw_after": mw(kw[1][name]),
            "margin_change": euro(margins[1][name] - margins[0][name]),
            "why": max(own, key=lambda move: move.gain).why if own else None,
        }
