"""Run every contender on every auction, and judge each answer against the others."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from auction.bench.contenders import Contender, Field
from auction.bench.isolation import run_alone
from auction.bench.results import Bench
from auction.bench.worker import Job
from auction.clearing.milp.highs import Highs
from auction.clearing.milp.stages import SOLVER_GAP
from auction.clearing.rules.audit import is_lawful
from auction.clearing.rules.book import Book
from auction.clearing.verify import shortcoming
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION

PHASES = ("reduce", "build", "solve", "ties", "audit")
MODEL = ("open_pairs", "variables", "integers", "rows", "solves", "nodes")


def race(
    auctions: Mapping[str, Scenario], field: Field, time_limit: float, repeats: int, on_run: Callable[[str], None]
) -> Bench:
    """One run at a time. Contenders take turns, so that a busy spell slows all alike."""
    runs: Rows = []
    for name, scenario in auctions.items():
        turns = [(repeat, contender) for repeat in range(1, repeats + 1) for contender in field.contenders]
        outcomes = []
        for _, contender in turns:
            on_run(f"{name}, {contender.name}")
            outcomes.append(run_alone(Job(scenario, *contender, time_limit)))
        usual = any(contender.name == "highs tuned" for contender in field.contenders)
        judge(scenario, outcomes if usual else [*outcomes, run_alone(Job(scenario, Highs(), "tuned", time_limit))])
        for (repeat, contender), outcome in zip(turns, outcomes, strict=True):
            runs.append(_row(name, scenario, contender, repeat, outcome, field.versions[contender.solver.name]))
    threads = field.contenders[0].solver.threads
    settings = {"absolute_gap": SOLVER_GAP, "time_limit": time_limit, "threads": threads, "repeats": repeats}
    unlimited = {contender.solver.name for contender in field.contenders if not contender.solver.limits}
    versions, descriptions = {**_versions(), **field.versions}, tuple(one.description for one in auctions.values())
    return Bench(runs, settings, field.absent, sorted(unlimited), machine(), versions, descriptions)


def judge(scenario: Scenario, outcomes: Sequence[dict[str, Any]]) -> None:
    """Mark as wrong each outcome that is unlawful, or is called optimal when another lawful one is better."""
    book = Book(scenario)
    answered = [outcome for outcome in outcomes if "cleared" in outcome]
    lawful = [outcome["cleared"] for outcome in answered if is_lawful(book, outcome["cleared"])]
    for outcome in answered:
        flaws = (shortcoming(book, outcome["cleared"], rival) for rival in lawful if rival != outcome["cleared"])
        if outcome["cleared"] not in lawful:
            outcome.update(status="wrong", remark="it breaks an absolute rule")
        elif outcome["status"] == "optimal" and (flaw := next(filter(None, flaws), None)):
            outcome.update(status="wrong", remark=f"called optimal, but {flaw}")


def _row(
    name: str, scenario: Scenario, contender: Contender, repeat: int, outcome: Mapping[str, Any], solver_version: str
) -> dict[str, Any]:
    seconds = outcome.get("seconds")
    return {
        "auction": name,
        "pairs": len(scenario.pairs),
        "contender": contender.name,
        "repeat": repeat,
        "status": outcome["status"],
        **{f"{phase}_seconds": seconds and seconds.get(phase, 0.0) for phase in ("total", *PHASES)},
        "peak_mb": outcome.get("peak_mb"),
        **{key: outcome.get("model", {}).get(key) for key in MODEL},
        **{key: outcome.get(key) for key in ("gap", "welfare", "violation_cost", "remark")},
        "solver": contender.solver.name,
        "solver_version": solver_version,
        "formulation": contender.formulation,
        "options": contender.options,
        "rules": scenario.rules.name,
        "reading": scenario.reading,
    }


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(":\t ")
    return f"{processor}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}"


def _versions() -> dict[str, str]:
    return {"sem-auction": VERSION, "python": platform.python_version(), "pyomo": version("pyomo")}
