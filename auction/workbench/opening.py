"""Open the auction that edits start from, and describe it to the page."""

from __future__ import annotations

import pickle
from secrets import token_hex
from typing import Any

from auction.domain.money import mw
from auction.domain.problems import InputError, Problem, problem_rows, suggest
from auction.domain.rules import READINGS
from auction.domain.scenario import Scenario
from auction.files.formats.sources import bundled_examples
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import load, read_upload
from auction.files.scenario.rule_sets import bundled_rule_sets
from auction.workbench.edits import Edit, sentence
from auction.workbench.worker import Tell


class Opened:
    """An auction, and the edits that the page last asked about."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.id = token_hex(8)
        self.start = pickle.dumps(scenario)  # once, since the worker keeps what it has unpickled
        self.starting_point: bytes | None = None  # its outcome, likewise
        self.edits: tuple[Edit, ...] = ()
        self.revision = 0  # of the edits, as the page numbers them

    def changes(self) -> list[str]:
        """The edits, in words."""
        return [sentence(self.scenario, edit) for edit in self.edits]

    def state(self) -> dict[str, Any]:
        """All that a page needs to start, or to start again after a reload."""
        auction = {"id": self.id, **_starting_values(self.scenario)}
        return {"auction": auction, "edits": [edit._asdict() for edit in self.edits], "changes": self.changes()}


def examples() -> list[str]:
    """The names of the bundled examples that are auctions."""
    return [name for name, path in bundled_examples().items() if (path / "offers.csv").is_file()]


def example(_: Tell, name: str) -> Scenario:
    """Load the bundled example of this name. Anything else is refused, since the page may name no path."""
    if name not in examples():
        raise InputError(Problem(f"unknown example '{name}'", suggest(name, examples())))
    return load(bundled_examples()[name])


def upload(tell: Tell, name: str, data: bytes) -> Scenario:
    """Load a workbook that the page sent.

    Args:
        tell: reports progress.
        name: the file's, for messages.
        data: its bytes.
    """
    tell("reading the workbook")
    return read_upload(name, data, ProblemLog())


def _starting_values(scenario: Scenario) -> dict[str, Any]:
    """What the page's controls show before any edit."""
    return {
        "name": scenario.name,
        "rules": scenario.rules.name,
        "rule_sets": list(dict.fromkeys([*bundled_rule_sets(), scenario.rules.name])),
        "reading": scenario.reading,
        "readings": READINGS,
        "demand_mw": mw(scenario.curve.end_kw),
        "areas": [{"name": area.name, "required_mw": mw(area.required_kw)} for area in scenario.areas],
        "units": _units(scenario),
        "warnings": problem_rows(scenario.warnings),
    }


def _units(scenario: Scenario) -> list[dict[str, Any]]:
    """Each unit with its pairs, priced in its own currency."""
    units: dict[str, dict[str, Any]] = {}
    for pair in scenario.pairs:
        unit = pair.unit
        if unit.name not in units:
            about = [unit.participant, unit.technology, unit.area]
            units[unit.name] = {"name": unit.name, "about": about, "currency": unit.currency, "pairs": []}
        price = float(scenario.local_price(unit, pair.price))
        terms = {"mw": mw(pair.kw), "price": price, "years": pair.years, "exempt": pair.exempt}
        units[unit.name]["pairs"].append(terms)
    return list(units.values())
