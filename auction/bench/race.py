"""Run every contender on every auction, and make a row of each run."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeAlias

from auction.bench.contenders import Contender, Entrants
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


PHASES = ("reduce", "build", "solve", "ties", "audit")
MODEL = ("open_pairs", "variables", "integers", "rows", "solves", "nodes")
LEAST_REFERENCE_SECONDS = 10  # for our own clearing, against which answers are judged


class _TimedRun(NamedTuple):
    contender: Contender
    repeat: int
    outcome: dict[str, Any]


def race(
    auctions: Mapping[str, Auction], entrants: Entrants, time_limit: float, repeats: int, on_run: Callable[[str], None]
) -> Bench:
    """Run a benchmark.

    Args:
        auctions: by name.
        entrants: who runs.
        time_limit: the seconds for each run.
        repeats: the runs of each contender on each auction.
        on_run: called before each run, with words that name it.
    """
    rows: Rows = []
    progress: Rows = []
    logs = {}
    for name, auction in auctions.items():
        for run in _runs(name, auction, entrants, time_limit, repeats, on_run):
            log_path = f"logs/{len(rows) + 1:03}-{slug(name)}-{slug(run.contender.name)}.log"
            logs[log_path] = run.outcome["log"]
            rows.append(_row(name, run, entrants.versions[run.contender.solver.name], log_path))
            for point in _progress_to_the_end(run.outcome):
                progress.append({"auction": name, "contender": run.contender.name, "repeat": run.repeat, **point})

    threads = entrants.contenders[0].solver.threads
    versions = {"sem-auction": VERSION, "python": platform.python_version(), "pyomo": version("pyomo")}
    return Bench(
        runs=rows,
        settings={"absolute_gap": SOLVER_GAP, "time_limit": time_limit, "threads": threads, "repeats": repeats},
        absent=entrants.absent,
        machine=machine(),
        versions=versions | entrants.versions,
        descriptions=tuple(_description(auction) for auction in auctions.values()),
        progress=progress,
        logs=logs,
    )


def _description(auction: Auction) -> str:
    if isinstance(auction, Scenario):
        return auction.description
    return auction["about"] or ""


def _runs(
    name: str, auction: Auction, entrants: Entrants, time_limit: float, repeats: int, on_run: Callable[[str], None]
) -> list[_TimedRun]:
    """The judged runs on one auction. One goes at a time, and contenders take turns, so that load slows all alike."""
    runs = []
    reference = None
    model: dict[str, Any] = {}  # the manifest's row for the file, if any contender reads one
    with TemporaryDirectory() as folder:
        if isinstance(auction, Scenario):
            reference = engine.clear(auction, time_limit=max(time_limit, LEAST_REFERENCE_SECONDS))
            if any(contender.formulation == "file" for contender in entrants.contenders):
                file = Path(folder, "model.mps")
                (model,) = write_models(name, reference, [file])
                model["file"] = file
        else:
            model = auction

        for repeat in range(1, repeats + 1):
            for contender in entrants.contenders:
                on_run(f"{name}, {contender.name}")
                runs.append(_TimedRun(contender, repeat, _outcome(contender, auction, model, time_limit)))

    if reference is not None:
        judge_clearings(reference, [run.outcome for run in runs])
    if model:
        greatest_welfare = None if model["optimum"] is None else -model["optimum"]
        judge_files(greatest_welfare, [run.outcome for run in runs if run.contender.formulation == "file"])
    for run in runs:
        _tighten_bound(run.outcome)
        if run.outcome["status"] == "optimal" and run.outcome["proof_seconds"] > time_limit:
            run.outcome.update(status="time-limit", remark="proven, but after the limit")
    return runs


def _outcome(contender: Contender, auction: Auction, model: dict[str, Any], time_limit: float) -> dict[str, Any]:
    """Do one run. Its outcome says under `about` what it was run on."""
    if contender.formulation != "file" and isinstance(auction, Scenario):
        task = auction
        about = {
            "pairs": len(auction.pairs),
            "rules": auction.rules.name,
            "reading": auction.reading,
            "price_rule": auction.price_rule,
            "sha256": auction.digest,
        }
    else:
        task = model["file"]
        about = model
    job = SolverJob(task=task, solver=contender.solver, formulation=contender.formulation, time_limit=time_limit)
    return {**run_alone(job), "about": about}


def _tighten_bound(outcome: dict[str, Any]) -> None:
    """A solver that had to be stopped in a clearing may have logged a better bound than it gave back."""
    logged = [point["bound"] for point in outcome["progress"] if point["bound"] is not None]
    if outcome["status"] == "time-limit" and "cleared" in outcome and logged:
        outcome["bound"] = max(outcome["incumbent"], min(outcome["bound"], *logged))
        outcome["gap"] = round(outcome["bound"] - outcome["incumbent"], 2)


def _progress_to_the_end(outcome: Mapping[str, Any]) -> Rows:
    """The log's points, and then the exact figures at the proof, or where the run stopped."""
    points: Rows = outcome["progress"]
    if outcome.get("incumbent") is None:
        return points
    seconds = outcome.get("proof_seconds") or outcome["seconds"]["total"]
    earlier = [point for point in points if point["seconds"] < seconds]
    end = {
        "solve": points[-1]["solve"] if points else None,
        "seconds": round(seconds, 4),
        "incumbent": outcome["incumbent"],
        "bound": outcome["bound"],
    }
    return [*earlier, end]


def _row(name: str, run: _TimedRun, solver_version: str, log_path: str) -> dict[str, Any]:
    contender, repeat, outcome = run
    about = outcome["about"]
    seconds = outcome.get("seconds")
    phases = {}
    for phase in ("total", *PHASES):
        phases[f"{phase}_seconds"] = None if seconds is None else seconds.get(phase, 0.0)
    model = about | outcome.get("model", {})  # the sizes of a file are in its manifest
    return {
        "auction": name,
        "pairs": about["pairs"],
        "contender": contender.name,
        "repeat": repeat,
        "status": outcome["status"],
        **phases,
        "peak_mb": outcome.get("peak_mb"),
        **{key: model.get(key) for key in MODEL},
        **{key: outcome.get(key) for key in ("gap", "welfare", "violation_cost", "remark")},
        "solver": contender.solver.name,
        "solver_version": solver_version,
        "formulation": contender.formulation,
        "options": contender.options,
        "rules": about["rules"],
        "reading": about["reading"],
        "price_rule": about["price_rule"],
        **{key: outcome.get(key) for key in ("proof_seconds", "cpu_seconds", "ties", "incumbent", "bound")},
        "threads": contender.threads,
        "digest": about["sha256"],
        "log": log_path,
    }


def machine() -> str:
    """This machine in a line: its processor, cores, memory and system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        after_label = Path("/proc/cpuinfo").read_text().split("model name")[1]  # Linux names it only there
        processor = after_label.splitlines()[0].strip(":\t ")
    return f"{processor}, {os.cpu_count()} cores, {machine_memory_gib():.0f} GiB, {platform.system()}"
