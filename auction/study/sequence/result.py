"""The result of `sequence`: its tables, its document and each year's auction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from auction.domain.finding import Certainty, Finding
from auction.domain.money import mw
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.draws.plan import Study
from auction.study.draws.premises import caps_bind_in_first_draws
from auction.study.sensitivity.result import VariedAnswer
from auction.study.sequence.contracts import Contract
from auction.study.sequence.findings import find
from auction.study.sequence.records import Removal, SequenceCase, SequenceDifference, deadline
from auction.study.sequence.settings import Sequencing

_OF_DELIVERY = ("expected_shortfall_mw", "expected_shortfall_mw_years", "expected_shortfall_mw_years_change")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Auctions(VariedAnswer):
    """The outcome of `auction.sequence`. Over several draws its figures are means, with no `lifts` or `contracts`."""

    kind = "sequence"

    study: Study
    settings: Sequencing
    sequence_cases: Sequence[SequenceCase]
    case_differences: Sequence[SequenceDifference]
    removals: Sequence[Removal] = ()  # those of all the differences, area by area

    years = frame("years", "Price, MW and cost, for each case and year.")
    cases = frame("cases", "Each case's totals, and the contracts that outlast the last year.")
    differences = frame("differences", "Each case against its baseline, split by cause.")
    lifts = frame("lifts", "The same, with an area's requirement removed in each year in turn.")
    contracts = frame("contracts", "The contracts of over a year, and those above the clearing price.")

    def __repr__(self) -> str:
        labels = ", ".join(case.label for case in self.sequence_cases)
        return f"<Auctions for {self.settings.years} years under {labels}>"

    def scenario(self, case: str, year: int) -> Scenario:
        """A year's auction, net of earlier contracts.

        Args:
            case: its label, as in the table `cases`.
            year: from 1.
        """
        if self.study.trials > 1:
            raise InputError(Problem("these are means over many auctions", "write one out with sweep --write-run"))
        auctions = {known.label: known.auctions for known in self.sequence_cases}
        if case not in auctions:
            raise InputError(Problem(f"there is no case '{case}'", suggest(case, auctions)))
        if year not in range(1, self.settings.years + 1):
            raise InputError(Problem(f"there is no year {year}", f"give 1 to {self.settings.years}"))

        net = auctions[case][int(year) - 1].result.scenario
        return replace(net, name=f"{self.study.name or 'scenario'}, year {year}", capacity_year=None, warnings=())

    def own_conclusions(self) -> list[Finding]:
        certainty = Certainty.ESTIMATED if self.study.is_random else Certainty.EXACT
        findings = find(
            self.sequence_cases, self.case_differences, self.sensitivities, certainty, self.study.has_chances
        )
        return findings + self._caps_bind

    @cached_property
    def _caps_bind(self) -> list[Finding]:
        return caps_bind_in_first_draws(self.study, self.settings.years)

    def facts(self) -> dict[str, Any]:
        price = self.settings.returning_price
        return {
            "assumptions": {
                "years": self.settings.years,
                "draws": self.study.draws,
                "lift": dict(self.settings.lifts),
                "returning_price": None if price is None else float(price),
                "discount_rate": float(self.study.outlook.discount_rate),
            }
        }

    def tables(self) -> dict[str, Rows]:
        years: Rows = []
        totals: Rows = []
        contracts: Rows = []
        for case in self.sequence_cases:
            names = {"case": case.label, "rules": case.rules}
            years += [{**names, "year": number, **year._asdict()} for number, year in enumerate(case.account.years, 1)]
            totals.append({**names, **case.account.total._asdict()})
            contracts += [_contract_row(case, contract) for contract in _long_or_dear(case)]

        lifts: Rows = []
        for removal in self.removals:
            names = {"case": removal.case, "against": removal.against, "area": removal.area}
            lifts += [{**names, "lifted_in": year, **split._asdict()} for year, split in removal.splits.items()]

        differences = [_difference_row(difference) for difference in self.case_differences]
        if not self.study.has_chances:
            for row in (*years, *totals, *differences):
                for name in _OF_DELIVERY:
                    row.pop(name, None)

        return {
            "years": years,
            "cases": totals,
            "differences": differences,
            "lifts": lifts,
            "contracts": contracts,
            **self.sensitivity_tables(),
        }


def _difference_row(difference: SequenceDifference) -> dict[str, Any]:
    """Its deadline is that of the first area that was tried."""
    expected = difference.case.account.total.expected_shortfall_mw_years
    baseline = difference.against.account.total.expected_shortfall_mw_years
    return {
        "case": difference.case.label,
        "against": difference.against.label,
        **difference.split._asdict(),
        "expected_shortfall_mw_years_change": round(expected - baseline, 3),
        "present_value_change_low": difference.low,
        "present_value_change_high": difference.high,
        "pays_if_lifted_by": deadline(difference.removals[0].overall) if difference.removals else None,
    }


def _long_or_dear(case: SequenceCase) -> list[Contract]:
    won = [contract for year in case.auctions for contract in year.won]
    return [contract for contract in won if contract.premium or contract.pair.years > 1]


def _contract_row(case: SequenceCase, contract: Contract) -> dict[str, Any]:
    return {
        "case": case.label,
        "unit": contract.pair.unit.name,
        "area": contract.pair.unit.area,
        "cleared_mw": mw(contract.kw),
        "paid_price": float(contract.paid_price),
        "premium_price": float(contract.premium),
        "first_year": contract.first_year,
        "last_year": contract.last_year,
        "ground": contract.caller,
    }
