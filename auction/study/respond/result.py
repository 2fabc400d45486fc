"""The result of `respond`: its tables, its document and its end states."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from auction.domain.finding import Finding
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import frame
from auction.study.bidding.margins import Valuation
from auction.study.cases import numbered, scenario_files
from auction.study.costs import Outlook
from auction.study.respond.findings import find, find_price_setters
from auction.study.respond.records import Response, ResponseCase, ResponseDifference
from auction.study.respond.settings import FREEDOMS, Responding
from auction.study.respond.tables import case_row, difference_row, offer_rows, unit_rows
from auction.study.sensitivity.result import VariedAnswer


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Responses(VariedAnswer):
    """The outcome of `auction.respond`. Beside a figure stand its `_as_offered`, and its `_low` and `_high`."""

    kind = "respond"

    settings: Responding
    outlook: Outlook
    played_cases: list[ResponseCase]
    case_differences: list[ResponseDifference]

    cases = frame("cases", "One row for each rule set and kind of freedom, with its ending.")
    differences = frame("differences", "Each rule set against the first, with the same freedom.")
    units = frame("units", "The units whose last offer differs from their first in a way that matters.")
    moves = frame("moves", "Every move, with what it gained and why.")
    bids = frame("bids", "Every pair's last offer.")

    def __repr__(self) -> str:
        endings = (f"{response.rules} / {response.choices} {response.ending}" for response in self._responses)
        return f"<Responses: {', '.join(endings)}>"

    @property
    def written(self) -> Scenario:
        """The auction as offered, under the first rule set."""
        return self._responses[0].as_offered.scenario

    def scenario(self, rules: str, choices: str = "prices", move: int | None = None) -> Scenario:
        """A case's last offers, as a scenario.

        Args:
            rules: the name of the case's rule set.
            choices: what its bidders choose.
            move: the number of a move in its cycle or its last rounds, for the offers after that move.
        """
        responses = {f"{response.rules} / {response.choices}": response for response in self._responses}
        case = f"{rules} / {choices}"
        if case not in responses:
            raise InputError(Problem(f"there is no case '{case}'", suggest(case, responses)))

        states = responses[case].states
        if move is None:
            move = max(states)
        if move not in states:
            raise InputError(Problem(f"move {move} is not an end state", f"give {min(states)} to {max(states)}"))

        state = states[move].scenario
        origin = f"The offers are modelled: those after move {move}, with {FREEDOMS[choices]} chosen under {rules}."
        return replace(
            state,
            name=f"{state.name or 'scenario'}, after responses",
            description=f"{state.description} {origin}".strip(),
            warnings=(),
        )

    def own_conclusions(self) -> list[Finding]:
        return find(self.played_cases, self.case_differences, self.sensitivities)

    def facts(self) -> dict[str, Any]:
        price_setters = [finding.sentence() for finding in find_price_setters(self.played_cases)]
        return {
            "findings": self.findings + price_setters,  # a report shows those apart, as flags
            "reading": self.written.reading,
            "price_rule": self.written.price_rule,
            "assumptions": {
                "step": float(self.settings.step),
                "rounds": self.settings.rounds,
                "start": self.settings.start,
                "refurbished_cap": self.written.refurbished_cap,
                "discount_rate": float(self.outlook.discount_rate),
                "replacement_price": float(Valuation.of(self.outlook, self.written).replacement_price),
            },
        }

    def tables(self) -> dict[str, Rows]:
        units: Rows = []
        moves: Rows = []
        bids: Rows = []
        for response in self._responses:
            case = {"rules": response.rules, "choices": response.choices}
            units += [{**case, **row} for row in unit_rows(response, self.outlook)]
            moves += [{**case, **move._asdict()} for move in response.moves]
            bids += [{**case, **row} for row in offer_rows(response)]
        return {
            "cases": [case_row(case) for case in self.played_cases],
            "differences": [difference_row(difference) for difference in self.case_differences],
            "units": units,
            "moves": moves,
            "bids": bids,
            **self.sensitivity_tables(),
        }

    def document_tables(self) -> dict[str, Any]:
        """The document has each case's last offers within the case."""
        tables = self.tables()
        del tables["bids"]
        for row, response in zip(tables["cases"], self._responses, strict=True):
            row["price_setters"] = response.price_setters
            row["offers"] = offer_rows(response)
        return tables

    def other_files(self) -> dict[str, bytes]:
        """Each end state of each case, as a scenario's folder."""
        files = {}
        folders = numbered(_folder_name(response) for response in self._responses)
        for folder, response in zip(folders, self._responses, strict=True):
            for move in response.states:
                state = "last" if move == max(response.states) else f"move-{move}"
                for name, content in scenario_files(self.scenario(response.rules, response.choices, move)).items():
                    files[f"states/{folder}/{state}/{name}"] = content
        return files

    @property
    def _responses(self) -> list[Response]:
        return [case.response for case in self.played_cases]


def _folder_name(response: Response) -> str:
    return re.sub(r"[^\w-]+", "-", f"{response.rules}-{response.choices}").lower()
