"""Run every contender on every auction, and make a row of each run."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from auction.bench.contenders import Contender, Field
from auction.bench.isolation import run_alone
from auction.bench.judging import judge_clearings, judge_files
from auction.bench.model_set import slug, write_models
from auction.bench.results import Bench
from auction.bench.worker import SolverJob
from auction.clearing import engine
from auction.clearing.milp.stages import SOLVER_GAP
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.domain.version import VERSION
from auction.processes import machine_memory_gib

Auction: TypeAlias = Scenario | dict[str, Any]  # or the row of a manifest, whose model is already in a file
Runs: TypeAlias = list[tuple[int, Contender, dict[str, Any]]]

PHASES = ("reduce", "build", "solve", "ties", "audit")
MODEL = ("open_pairs", "variables", "integers", "rows", "solves", "nodes")
LEAST_REFERENCE_SECONDS = 10  # for our own clearing, against which answers are judged


def race(
    auctions: Mapping[str, Auction], field: Field, time_limit: float, repeats: int, on_run: Callable[[str], None]
) -> Bench:
    rows: Rows = []
    progress: Rows = []
    logs = {}
    for name, auction in auctions.items():
        for repeat, contender, outcome in _runs(name, auction, field, time_limit, repeats, on_run):
            log = f"logs/{len(rows) + 1:03}-{slug(name)}-{slug(contender.name)}.log"
            rows.append(_row(name, contender, repeat, outcome, field.versions[contender.solver.name]) | {"log": log})
            logs[log] = outcome["log"]
            key = {"auction": name, "contender": contender.name, "repeat": repeat}
            progress += [key | point for point in _with_its_end(outcome)]
    threads = field.contenders[0].solver.threads
    settings = {"absolute_gap": SOLVER_GAP, "time_limit": time_limit, "threads": threads, "repeats": repeats}
    versions = {"sem-auction": VERSION, "python": platform.python_version(), "pyomo": version("pyomo")}
    described = tuple(one.description if isinstance(one, Scenario) else one["about"] or "" for one in auctions.values())
    return Bench(rows, settings, field.absent, machine(), versions | field.versions, described, progress, logs)


def _runs(
    name: str, auction: Auction, field: Field, time_limit: float, repeats: int, on_run: Callable[[str], None]
) -> Runs:
    """One run at a time. Contenders take turns, so that a busy spell slows all alike."""
    runs: Runs = []
    with TemporaryDirectory() as folder:
        reference = None
        model: dict[str, Any] = {}
        if isinstance(auction, Scenario):
            reference = engine.clear(auction, time_limit=max(time_limit, LEAST_REFERENCE_SECONDS))
            if any(contender.formulation == "file" for contender in field.contenders):
                model = write_models(name, reference, [file := Path(folder, "model.mps")])[0] | {"file": file}
        else:
            model = auction
        for repeat in range(1, repeats + 1):
            for contender in field.contenders:
                on_run(f"{name}, {contender.name}")
                if contender.formulation != "file" and isinstance(auction, Scenario):
                    outcome = run_alone(SolverJob(auction, *contender, time_limit))
                    about = {"pairs": len(auction.pairs), "rules": auction.rules.name, "reading": auction.reading}
                    outcome["about"] = about | {"sha256": auction.digest}
                else:
                    outcome = run_alone(SolverJob(model["file"], *contender, time_limit)) | {"about": model}
                runs.append((repeat, contender, outcome))
    if reference is not None:
        judge_clearings(reference, [outcome for _, _, outcome in runs])
    if model:
        optimum = None if model["optimum"] is None else -model["optimum"]
        judge_files(optimum, [outcome for _, contender, outcome in runs if contender.formulation == "file"])
    for _, _, outcome in runs:
        logged = [point["bound"] for point in outcome["progress"] if point["bound"] is not None]
        if outcome["status"] == "time-limit" and "cleared" in outcome and logged:  # it may have had to be stopped
            outcome["bound"] = max(outcome["incumbent"], min(outcome["bound"], *logged))
            outcome["gap"] = round(outcome["bound"] - outcome["incumbent"], 2)
        if outcome["status"] == "optimal" and outcome["proof_seconds"] > time_limit:
            outcome.update(status="time-limit", remark="proven, but after the limit")
    return runs


def _with_its_end(outcome: Mapping[str, Any]) -> Rows:
    """The log's points, and then the exact figures at the proof, or where the run stopped."""
    points: Rows = outcome["progress"]
    if outcome.get("incumbent") is None:
        return points
    seconds = outcome.get("proof_seconds") or outcome["seconds"]["total"]
    end = {"solve": points[-1]["solve"] if points else None, "seconds": round(seconds, 4)}
    earlier = [point for point in points if point["seconds"] < seconds]
    return [*earlier, end | {"incumbent": outcome["incumbent"], "bound": outcome["bound"]}]


def _row(
    name: str, contender: Contender, repeat: int, outcome: Mapping[str, Any], solver_version: str
) -> dict[str, Any]:
    seconds = outcome.get("seconds")
    about = outcome["about"]
    return {
        "auction": name,
        "pairs": about["pairs"],
        "contender": contender.name,
        "repeat": repeat,
        "status": outcome["status"],
        **{f"{phase}_seconds": seconds and seconds.get(phase, 0.0) for phase in ("total", *PHASES)},
        "peak_mb": outcome.get("peak_mb"),
        **{key: outcome.get("model", {}).get(key, about.get(key)) for key in MODEL},
        **{key: outcome.get(key) for key in ("gap", "welfare", "violation_cost", "remark")},
        "solver": contender.solver.name,
        "solver_version": solver_version,
        "formulation": contender.formulation,
        "options": contender.options,
        "rules": about["rules"],
        "reading": about["reading"],
        **{key: outcome.get(key) for key in ("proof_seconds", "cpu_seconds", "ties", "incumbent", "bound")},
        "threads": contender.threads,
        "digest": about["sha256"],
    }


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(":\t ")
    return f"{processor}, {os.cpu_count()} cores, {machine_memory_gib():.0f} GiB, {platform.system()}"
