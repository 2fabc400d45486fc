"""Expected shortfall, as the questions that set cases side by side measure it and tell of it."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum

from auction.domain.bidders.delivery import area_risks
from auction.domain.finding import Finding
from auction.domain.result import Result
from auction.domain.words import capital, megawatts

EXPECTED_SHORTFALL = "expected_shortfall_mw"


def expected_shortfall_mw(result: Result) -> float:
    """A result's expected shortfall, added up over the areas as its shortfall is."""
    risks = area_risks(result.scenario, [award.kw for award in result.outcome])
    return round(fsum(risk.expected_shortfall_mw for risk in risks.values()), 6)


@dataclass(frozen=True, kw_only=True)
class ExpectedShortfall(Finding):
    """The expected shortfall under one case, beside that under its baseline if it has one."""

    code = "expected-shortfall"
    case: str
    expected: float
    against: str | None = None
    baseline: float = 0
    when: str = ""  # what else it rests on, such as "once bidders respond"
    is_over_years: bool = False  # it is then in MW-years

    def sentence(self) -> str:
        premise = ", ".join(filter(None, [self.when, "at the assumed chances of delivery"]))
        text = f"{capital(premise)}, expected shortfall is {self._amount(self.expected)} under {self.case}"
        if self.against is None:
            return f"{text}."
        if self._amount(self.baseline) == self._amount(self.expected):
            return f"{text}, as under {self.against}."
        return f"{text}, against {self._amount(self.baseline)} under {self.against}."

    def _amount(self, value: float) -> str:
        amount = megawatts(round(value, 1))
        return f"{amount}-years" if self.is_over_years else amount
