"""The rules by name. The command line, the reader and the reports learn of a rule only here."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from auction.domain.problems import InputError, Problem, suggest
from auction.settlement.inputs.tables import PARAMETERS
from auction.settlement.rule import Rule

if TYPE_CHECKING:
    from auction.settlement.job import Job
    from auction.settlement.results.base import Settlement

_FOLDERS = ("scarcity", "teg", "deferral", "dop", "capacity", "chain")
_PACKAGE_NAMES = [f"auction.settlement.rules.{folder}" for folder in _FOLDERS]
_PACKAGES: dict[Rule, str] = {import_module(f"{package}.rule").RULE: package for package in _PACKAGE_NAMES}

RULES = {rule.name: rule for rule in _PACKAGES}
TABLES = {table.name: table for rule in _PACKAGES for table in rule.tables}
SPECS = {**TABLES, PARAMETERS.name: PARAMETERS}


def rule_named(name: str) -> Rule:
    """The rule of this name."""
    if str(name) not in RULES:
        raise InputError(Problem(f"unknown rule '{name}'", suggest(str(name), RULES)))
    return RULES[name]


def run(job: Job) -> list[Settlement]:
    """Settle each version of a job. The rule's formula and its libraries are not loaded until this."""
    module = import_module(f"{_PACKAGES[job.rule]}.run")
    return list(module.settle(job))
