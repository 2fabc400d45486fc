"""Open the auction that edits start from, and describe it to the page."""

from __future__ import annotations

import pickle
from dataclasses import replace
from pathlib import Path
from secrets import token_hex
from typing import Any, NamedTuple

from auction.domain.money import mw
from auction.domain.problems import InputError, Problem, problem_rows, suggest
from auction.domain.rules import PRICE_RULE_NAMES, READINGS
from auction.domain.scenario import Scenario
from auction.files.formats.sources import bundled_examples
from auction.files.memory import HeldFiles, holding
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import load, read
from auction.files.scenario.rule_sets import bundled_rule_sets
from auction.workbench.inputs import starting
from auction.workbench.inputs.opened import opened
from auction.workbench.inputs.placing import place
from auction.workbench.inputs.record import UserInputs, file_name
from auction.workbench.what_if.edits import Edit, pair_numbers, sentences
from auction.workbench.worker import Tell


class Start(NamedTuple):
    """An auction to edit, and the inputs that it is from if they are a study, whose other sheets go with it."""

    scenario: Scenario
    study: UserInputs | None = None


class Opened:
    """An auction, and the edits that the page last asked about."""

    def __init__(self, start: Start) -> None:
        self.scenario = start.scenario
        self.study = start.study
        self.id = token_hex(8)
        self.start = pickle.dumps(start.scenario)  # once, since the worker keeps what it has unpickled
        self.starting_point: bytes | None = None  # its outcome, likewise
        self.edits: tuple[Edit, ...] = ()
        self.revision = 0  # of the edits, as the page numbers them

    def changes(self) -> list[str]:
        """The edits, in words."""
        return sentences(self.scenario, self.edits)

    def edit_state(self) -> dict[str, Any]:
        """The edits as the page shows them."""
        return {
            "edits": [edit._asdict() for edit in self.edits],
            "changes": self.changes(),
            "numbers": pair_numbers(self.scenario, self.edits),
        }

    def state(self) -> dict[str, Any]:
        """All that a page needs to start, or to start again after a reload."""
        return {"auction": {"id": self.id, **_starting_values(self.scenario)}, **self.edit_state()}


def start_of(scenario: Scenario, inputs: UserInputs) -> Start:
    """A `scenario` to edit, which is from these `inputs`."""
    return Start(scenario, inputs if "study" in inputs.tables else None)


def from_inputs(tell: Tell, inputs: UserInputs) -> Start:
    """The auction of a user's inputs, as `clear` would read it."""
    tell("reading the auction")
    with opened(inputs) as ready:
        return start_of(load(ready.path), inputs)


def example(tell: Tell, name: str) -> Start:
    """Load the bundled example of this name. Anything else is refused, since the page may name no path."""
    auctions = [known for known, path in bundled_examples().items() if (path / "offers.csv").is_file()]
    if name not in auctions:
        raise InputError(Problem(f"unknown example '{name}'", suggest(name, auctions)))
    return start_of(load(bundled_examples()[name]), starting.example(tell, name))


def upload(tell: Tell, name: str, data: bytes) -> Start:
    """Load a workbook that a program sent.

    Args:
        tell: reports progress.
        name: the file's, for messages.
        data: its bytes.
    """
    tell("reading the workbook")
    with holding(HeldFiles({Path(name): data})):  # so that nothing which it names is opened
        scenario = read(name, offers=None, constraints=None, demand=None, log=ProblemLog())
    inputs = place(tell, UserInputs(), {file_name(name): data}, may_change_family=False)
    return start_of(scenario, replace(inputs, name=file_name(scenario.name)))


def _starting_values(scenario: Scenario) -> dict[str, Any]:
    """What the page's controls show before any edit."""
    return {
        "name": scenario.name,
        "rules": scenario.rules.name,
        "rule_sets": list(dict.fromkeys([*bundled_rule_sets(), scenario.rules.name])),
        "reading": scenario.reading,
        "readings": READINGS,
        "price_rule": scenario.price_rule,
        "price_rules": PRICE_RULE_NAMES,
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
            units[unit.name] = {
                "name": unit.name,
                "about": [unit.participant, unit.technology, unit.area],
                "currency": unit.currency,
                "assumed": unit.name in scenario.assumed,
                "pairs": [],
            }
        price = float(scenario.local_price(unit, pair.price))
        terms = {"mw": mw(pair.kw), "price": price, "years": pair.years, "exempt": pair.exempt}
        units[unit.name]["pairs"].append(terms)
    return list(units.values())
