"""The result of `compare`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from auction.domain.finding import Finding
from auction.domain.money import euro, mw
from auction.domain.reportable import Rows
from auction.domain.result import Result
from auction.study.answer import frame
from auction.study.compare.differences import group_rows
from auction.study.compare.findings import find
from auction.study.compare.records import CaseDifference, ComparedCase
from auction.study.costs import Outlook
from auction.study.sensitivity.result import VariedAnswer


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(VariedAnswer):
    """The outcome of `auction.compare`. A column that ends in `_change` is a case less the one it is `against`."""

    kind = "compare"

    compared_cases: list[ComparedCase]
    case_differences: list[CaseDifference]
    outlook: Outlook  # with the replacement price that was used

    cases = frame("cases", "One row for each scenario, rule set and reading.")
    differences = frame("differences", "Each case against its baseline, with the break-even replacement price.")
    units = frame("units", "The units whose award differs.")
    groups = frame("groups", "MW and money by participant, technology, area and duration.")
    years = frame("years", "Commitments and replacement, year by year.")
    readings = frame("readings", "The main differences again, under each reading.")

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(case.label for case in self.compared_cases)}>"

    @property
    def results(self) -> list[Result]:
        """Each case's clearing, in the order of `cases`."""
        return [case.result for case in self.compared_cases]

    @property
    def assumptions(self) -> dict[str, Any]:
        """What the present values rest on."""
        costs = self.compared_cases[0].costs
        return {
            "discount_rate": float(self.outlook.discount_rate),
            "replacement_price": float(costs.replacement_price),
            "horizon": self.outlook.horizon,
            "held_mw": mw(costs.held_kw),
        }

    def own_conclusions(self) -> list[Finding]:
        return find(self.case_differences, self.sensitivities, self.outlook)

    def facts(self) -> dict[str, Any]:
        return {"assumptions": self.assumptions, "results": [result.to_dict() for result in self.results]}

    def tables(self) -> dict[str, Rows]:
        return {name: [dict(row) for row in rows] for name, rows in self._tables.items()}

    @cached_property
    def _tables(self) -> dict[str, Rows]:
        years: Rows = []
        for case in self.compared_cases:
            years += [{"case": case.label, **row} for row in case.costs.year_rows()]

        units: Rows = []
        readings: Rows = []
        for difference in self.case_differences:
            names = {"case": difference.case, "against": difference.against}
            units += [{**names, **unit._asdict()} for unit in difference.units]
            for reading, contrast in difference.by_reading.items():
                readings.append({**names, "reading": reading, **contrast.headline})

        return {
            "cases": [_case_row(case) for case in self.compared_cases],
            "differences": [_difference_row(difference) for difference in self.case_differences],
            "units": units,
            "groups": group_rows(self.compared_cases),
            "years": years,
            "readings": readings,
            **self.sensitivity_tables(),
        }


def _case_row(case: ComparedCase) -> dict[str, Any]:
    return {
        "case": case.label,
        "scenario": case.scenario,
        "rules": case.result.scenario.rules.name,
        "reading": case.result.scenario.reading,
        "price_rule": case.result.scenario.price_rule,
        "status": case.result.status,
        **case.costs.figures(),
    }


def _difference_row(difference: CaseDifference) -> dict[str, Any]:
    contrast = difference.contrast
    price = difference.break_even_price
    return {
        "case": difference.case,
        "against": difference.against,
        "winners_change": contrast.winners_change,
        "units_gaining": len(contrast.gainers),
        "units_losing": len(contrast.losers),
        **{name: change for name, change in contrast.changes._asdict().items() if change is not None},
        "break_even_price": None if price is None else euro(price),
        "cheaper": difference.cheaper,
        "depends_on_reading": difference.depends_on_reading,
    }
