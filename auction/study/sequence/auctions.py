"""The result of `sequence`: its tables, its document and each year's auction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from auction.domain.money import mw
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Reportable, Rows
from auction.domain.result import Status
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.domain.words import UNPROVEN
from auction.study.answer import frame
from auction.study.draws.plan import Study
from auction.study.evidence import Certified
from auction.study.sequence.contracts import AuctionYear
from auction.study.sequence.findings import Removal, SequenceCase, SequenceDifference, deadline, findings
from auction.study.sequence.question import Sequencing

FORMAT = 1


@dataclass(frozen=True, repr=False, eq=False)
class Auctions(Reportable):
    """The outcome of `auction.sequence`. Over several draws its figures are means, with no `lifts` or `contracts`."""

    kind = "sequence"

    _study: Study
    _asked: Sequencing
    _cases: Sequence[SequenceCase]
    _differences: Sequence[SequenceDifference]
    _unproven: int
    _removals: Sequence[Removal] = ()
    _runs: Sequence[Sequence[AuctionYear]] = ()
    _evidence: Certified = field(default_factory=Certified)
    _seconds: float = 0

    def __repr__(self) -> str:
        return f"<Auctions for {self._asked.years} years under {', '.join(case.label for case in self._cases)}>"

    @property
    def status(self) -> Status:
        return "time-limit" if self._unproven else "optimal"

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return [*[UNPROVEN] * (self.status != "optimal"), *findings(self._cases, self._differences, self._removals)]

    years = frame("years", "Price, MW and cost, for each case and year.")
    cases = frame("cases", "Each case's totals, and the contracts that outlast the last year.")
    differences = frame("differences", "Each case against its baseline, split by cause.")
    lifts = frame("lifts", "The same, with an area's requirement removed in each year in turn.")
    contracts = frame("contracts", "The contracts of over a year, and those above the clearing price.")

    def scenario(self, case: str, year: int) -> Scenario:
        """A year's auction, net of earlier contracts."""
        runs = {one.label: run for one, run in zip(self._cases, self._runs, strict=False)}
        if not runs:
            raise InputError(Problem("these are means over many auctions", "write one out with sweep --write-run"))
        if case not in runs:
            raise InputError(Problem(f"there is no case '{case}'", suggest(case, runs)))
        if year not in range(1, self._asked.years + 1):
            raise InputError(Problem(f"there is no year {year}", f"give 1 to {self._asked.years}"))
        found = runs[case][int(year) - 1].result.scenario
        return replace(found, name=f"{self._study.name or 'scenario'}, year {year}", capacity_year=None, warnings=())

    def tables(self) -> dict[str, Rows]:
        deadlines = {one[:2]: deadline(one.overall) for one in reversed(self._removals)}
        return {
            "years": [
                {"case": label, "rules": rules, "year": number, **year._asdict()}
                for label, rules, account in self._cases
                for number, year in enumerate(account.years, 1)
            ],
            "cases": [{"case": one.label, "rules": one.rules, **one.account.total._asdict()} for one in self._cases],
            "differences": [
                {
                    "case": case,
                    "against": against,
                    **split._asdict(),
                    "present_value_change_low": low,
                    "present_value_change_high": high,
                    "pays_if_lifted_by": deadlines.get((case, against)),
                }
                for case, against, split, (low, high) in self._differences
            ],
            "lifts": [
                {"case": case, "against": against, "area": area, "lifted_in": year, **split._asdict()}
                for case, against, area, splits in self._removals
                for year, split in splits.items()
            ],
            "contracts": [
                {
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
                for case, run in zip(self._cases, self._runs, strict=False)
                for year in run
                for contract in year.won
                if contract.premium or contract.pair.years > 1
            ],
        }

    def to_dict(self) -> dict[str, Any]:
        study, price = self._study, self._asked.returning_price
        return {
            "format": FORMAT,
            "name": study.name,
            "status": self.status,
            "findings": self.findings,
            "assumptions": {
                "years": self._asked.years,
                "draws": study.draws,
                "lift": dict(self._asked.lifts),
                "returning_price": None if price is None else float(price),
                "discount_rate": float(study.outlook.discount_rate),
            },
            **self.tables(),
            "run": {
                "versions": {"sem-auction": VERSION},
                "seconds": {"total": self._seconds},
                "input_digest": study.digest(self._asked),
                "evidence": self._evidence._asdict(),
            },
        }
