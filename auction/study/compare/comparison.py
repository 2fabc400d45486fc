"""One auction under several rule sets and readings, or two auctions: who gains, who loses, and at what cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

from auction.clearing.engine import clear
from auction.domain.awards import Award
from auction.domain.money import Money, euro, mw
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Result, Status
from auction.domain.rules import READINGS, Reading
from auction.domain.scenario import Scenario
from auction.domain.words import UNPROVEN
from auction.study import cases
from auction.study.answer import frame
from auction.study.compare.findings import HELD_FIXED, Changes, Contrast, Difference, findings
from auction.study.costs import (
    DISCOUNT_RATE,
    HORIZON,
    Costs,
    Outlook,
    cleared_by_unit,
    gainers_and_losers,
    like_for_like,
)

FORMAT = 1
_GROUPS: dict[str, Callable[[Award], str]] = {
    "participant": lambda award: award.pair.unit.participant,
    "technology": lambda award: award.pair.unit.technology,
    "area": lambda award: award.pair.unit.area or "",
    "years": lambda award: str(award.pair.years),
}
_BY_READING = ("annual_payment_change", "present_value_change", "out_of_merit_mw_years_change")


class ComparedCase(NamedTuple):
    label: str
    scenario: str
    costs: Costs
    against: int | None
    by_reading: dict[str, Result]  # the same auction and rule set under every reading


class _Sum(NamedTuple):
    kw: int = 0
    annual: Money = Fraction(0)
    contract: Money = Fraction(0)


def compare(
    scenario: Scenario | cases.Source,
    other: Scenario | cases.Source | None = None,
    *,
    rules: cases.Rules = (),
    readings: Sequence[str] | str = (),
    discount_rate: float = DISCOUNT_RATE,
    replacement_price: float | None = None,
    horizon: int = HORIZON,
    time_limit: float | None = None,
    certify: bool = False,
) -> Comparison:
    """Clear a scenario, or two, under each rule set and reading, and measure the outcomes against the first.

    With no `rules`, one scenario is cleared under cmc-v11 and cmc-07-24, and two under their own. `replacement_price`
    (€/MW/year) is paid for capacity whose contract ends within the horizon; by default it is the first clearing price.
    `time_limit` bounds each clearing. `certify` gives each case's result its evidence, as in `clear`.
    """
    cases.check_time_limit(time_limit)
    outlook = Outlook.of(discount_rate, replacement_price, horizon)
    sets, read = cases.rules_and_readings(
        cases.as_list(rules) or (cases.BEFORE_AND_AFTER if other is None else ()),
        [readings] if isinstance(readings, str) else readings,
    )
    scenarios = [cases.scenario_of(one) for one in (scenario, other) if one is not None]
    names = cases.numbered(one.name or "scenario" for one in scenarios)
    stated: Sequence[Reading | None] = read or (None,)
    variants = [
        (name, reading, replace(one, rules=rule_set, reading=reading or one.reading))
        for reading in stated
        for name, one in zip(names, scenarios, strict=True)
        for rule_set in sets or [one.rules]
    ]
    if len(variants) < 2:
        raise InputError(Problem("there is only one case to compare", "give two rule sets, readings or scenarios"))

    cleared: dict[tuple[str, str, str], Result] = {}
    for name, _, variant in variants:
        for reading in READINGS:
            if (key := (name, variant.rules.name, reading)) not in cleared:
                cleared[key] = clear(replace(variant, reading=reading), time_limit=time_limit)
    keys = [(name, variant.rules.name, variant.reading) for name, _, variant in variants]
    if certify:
        from auction.clearing.certify import certified

        cleared |= {key: certified(cleared[key], time_limit) for key in keys}
    every = like_for_like([cleared[key] for key in keys], outlook)
    columns = zip(cases.labels(keys), keys, every, cases.baselines([read for _, read, _ in variants]), strict=True)
    return Comparison(
        tuple(
            ComparedCase(
                label, name, costs, against, {reading: cleared[name, rule_set, reading] for reading in READINGS}
            )
            for label, (name, rule_set, _), costs, against in columns
        ),
        replace(outlook, replacement_price=every[0].replacement_price),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Reportable):
    """The outcome of `auction.compare`. A column that ends in `_change` is a case less the one it is `against`."""

    kind = "compare"

    _cases: tuple[ComparedCase, ...]
    _outlook: Outlook

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(case.label for case in self._cases)}>"

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(case.scenario for case in self._cases))

    @property
    def results(self) -> list[Result]:
        """Each case's clearing, in the order of `cases`."""
        return [case.costs.result for case in self._cases]

    @property
    def status(self) -> Status:
        proven = all(result.status == "optimal" for case in self._cases for result in case.by_reading.values())
        return "optimal" if proven else "time-limit"

    @property
    def assumptions(self) -> dict[str, Any]:
        """What the present values rest on."""
        costs = self._cases[0].costs
        return {
            "discount_rate": float(self._outlook.discount_rate),
            "replacement_price": float(costs.replacement_price),
            "horizon": self._outlook.horizon,
            "held_mw": mw(costs.held_kw),
        }

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        told = (line for difference in self._differences for line in findings(difference, self._outlook))
        return [*[UNPROVEN] * (self.status != "optimal"), *told, HELD_FIXED]

    cases = frame("cases", "One row for each scenario, rule set and reading.")
    differences = frame("differences", "Each case against its baseline, with the break-even replacement price.")
    units = frame("units", "The units whose award differs.")
    groups = frame("groups", "MW and money by participant, technology, area and duration.")
    years = frame("years", "Commitments and replacement, year by year.")
    readings = frame("readings", "The main differences again, under each reading.")

    def tables(self) -> dict[str, Rows]:
        return {name: [dict(row) for row in rows] for name, rows in self._tables.items()}

    def to_dict(self) -> dict[str, Any]:
        results = [result.to_dict() for result in self.results]
        return {
            "format": FORMAT,
            "name": self.name,
            "status": self.status,
            "findings": self.findings,
            "assumptions": self.assumptions,
            **self.tables(),
            "results": results,
            "run": {
                "versions": results[0]["run"]["versions"],
                "seconds": {"total": sum(result["run"]["seconds"]["total"] for result in results)},
                "input_digest": sha256(
                    "".join(result["run"]["input_digest"] for result in results).encode()
                ).hexdigest(),
            },
        }

    @cached_property
    def _pairs(self) -> list[tuple[ComparedCase, ComparedCase]]:
        return [(case, self._cases[case.against]) for case in self._cases if case.against is not None]

    @cached_property
    def _differences(self) -> list[Difference]:
        return [_difference(case, before, self._outlook) for case, before in self._pairs]

    @cached_property
    def _tables(self) -> dict[str, Rows]:
        return {
            "cases": [_case_row(case) for case in self._cases],
            "differences": list(map(_difference_row, self._differences)),
            "units": [row for pair in self._pairs for row in _unit_rows(*pair)],
            "groups": list(_group_rows(self._cases)),
            "years": [{"case": case.label, **row} for case in self._cases for row in case.costs.year_rows()],
            "readings": [
                {"case": one.case, "against": one.against, "reading": reading, **_conclusion(contrast)}
                for one in self._differences
                for reading, contrast in one.by_reading.items()
            ],
        }


def _case_row(case: ComparedCase) -> dict[str, Any]:
    result = case.costs.result
    return {
        "case": case.label,
        "scenario": case.scenario,
        "rules": result.scenario.rules.name,
        "reading": result.scenario.reading,
        "status": result.status,
        **case.costs.figures(),
    }


def _difference(case: ComparedCase, before: ComparedCase, outlook: Outlook) -> Difference:
    alike = case.costs.result.scenario.reading == before.costs.result.scenario.reading
    by_reading: dict[str, Contrast] = {
        reading: _contrast(*like_for_like([before.by_reading[reading], case.by_reading[reading]], outlook))
        for reading in (READINGS if alike else ())
    }
    conclusions = list(map(_conclusion, by_reading.values()))
    return Difference(
        case.label,
        before.label,
        case.costs.result.scenario.pairs == before.costs.result.scenario.pairs,
        _contrast(before.costs, case.costs),
        [row["unit"] for row in _unit_rows(case, before)],
        *case.costs.break_even(before.costs),
        by_reading,
        any(conclusion != conclusions[0] for conclusion in conclusions),
    )


def _contrast(was: Costs, now: Costs) -> Contrast:
    gainers, losers = gainers_and_losers(cleared_by_unit(was.result), cleared_by_unit(now.result))
    return Contrast(gainers, losers, Changes(**now.changes(was)))


def _difference_row(difference: Difference) -> dict[str, Any]:
    (gainers, losers, changes), price = difference.contrast, difference.break_even_price
    return {
        "case": difference.case,
        "against": difference.against,
        "winners_change": bool(gainers or losers),
        "units_gaining": len(gainers),
        "units_losing": len(losers),
        **changes._asdict(),
        "break_even_price": None if price is None else euro(price),
        "cheaper": difference.cheaper,
        "depends_on_reading": difference.depends_on_reading,
    }


def _conclusion(contrast: Contrast) -> dict[str, Any]:
    gainers, losers, changes = contrast
    return {
        "winners_change": bool(gainers or losers),
        "gainers": "; ".join(gainers),
        "losers": "; ".join(losers),
        **{name: getattr(changes, name) for name in _BY_READING},
    }


def _sums(result: Result, group_of: Callable[[Award], str]) -> defaultdict[str, _Sum]:
    sums: defaultdict[str, _Sum] = defaultdict(_Sum)
    for award in result.outcome:
        if award.kw:
            (kw, annual, contract), payment = sums[group := group_of(award)], award.annual_payment
            sums[group] = _Sum(kw + award.kw, annual + payment, contract + payment * award.pair.years)
    return sums


def _unit_rows(case: ComparedCase, before: ComparedCase) -> Rows:
    results = (before.costs.result, case.costs.result)
    earlier, later = (_sums(result, lambda award: award.pair.unit.name) for result in results)
    units = results[0].scenario.units | results[1].scenario.units
    years: dict[str, int] = {}
    for result in results:
        years |= {a.pair.unit.name: a.pair.years for a in sorted(result.outcome, key=lambda a: a.pair.years) if a.kw}
    rows: Rows = []
    for name, unit in units.items():
        if (was := earlier[name]) != (now := later[name]):
            resized = "more" if now.kw > was.kw else "less" if now.kw < was.kw else "terms"
            rows.append({
                "case": case.label,
                "against": before.label,
                "unit": name,
                "participant": unit.participant,
                "technology": unit.technology,
                "area": unit.area,
                "years": years[name],
                "change": "gains" if not was.kw else "loses" if not now.kw else resized,
                "mw_before": mw(was.kw),
                "mw_after": mw(now.kw),
                "mw_change": mw(now.kw - was.kw),
                "annual_payment_change": euro(now.annual - was.annual),
                "contract_payment_change": euro(now.contract - was.contract),
            })  # fmt: skip
    return sorted(rows, key=lambda row: (-abs(row["mw_change"]), -abs(row["annual_payment_change"]), row["unit"]))


def _group_rows(every: Sequence[ComparedCase]) -> Iterator[dict[str, Any]]:
    for by, group_of in _GROUPS.items():
        sums = [_sums(case.costs.result, group_of) for case in every]
        groups = sorted({group for found in sums for group in found}, key=int if by == "years" else str)
        for case, found in zip(every, sums, strict=True):
            for group in groups if any(groups) else ():
                now, was = found[group], None if case.against is None else sums[case.against][group]
                yield {
                    "case": case.label,
                    "by": by,
                    "group": group or "(none)",
                    "cleared_mw": mw(now.kw),
                    "annual_payment": euro(now.annual),
                    "contract_payment": euro(now.contract),
                    "cleared_mw_change": None if was is None else mw(now.kw - was.kw),
                    "annual_payment_change": None if was is None else euro(now.annual - was.annual),
                    "contract_payment_change": None if was is None else euro(now.contract - was.contract),
                }
