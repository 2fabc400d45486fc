"""Compare a benchmark with an earlier one, as after a solver's upgrade."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from auction.bench import standings
from auction.bench.spreads import Spread
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Rows

FORMAT = 1


class EarlierBench(NamedTuple):
    """What is needed of a stored benchmark to compare with it."""

    medians: Rows
    settings: dict[str, Any]
    machine: str

    def with_digests(self, renamed: Mapping[str, str]) -> EarlierBench:
        """The same, with each digest of an older recipe replaced by today's for the same auction."""
        medians = [row | {"digest": renamed.get(row["digest"], row["digest"])} for row in self.medians]
        return self._replace(medians=medians)


def read_earlier(folder: Path) -> EarlierBench:
    """Read the `result.json` that `bench --out` wrote, given the file or its folder."""
    file = folder if folder.is_file() else folder / "result.json"
    cure = "give a folder that bench --out wrote"
    try:
        document = json.loads(file.read_text(encoding="utf-8"))
        if document["format"] > FORMAT:
            raise InputError(Problem("a later version of sem-auction wrote this", "upgrade sem-auction", str(file)))
        settings = {key: document["settings"][key] for key in ("time_limit", "threads", "repeats")}
        medians = standings.medians([_with_proof(run) for run in document["runs"]], settings["time_limit"])
        return EarlierBench(medians, settings, document["run"]["machine"])
    except OSError as error:
        raise InputError(Problem(f"cannot read it: {error.strerror}", cure, str(file))) from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(Problem("this is not the result of a benchmark", cure, str(file))) from error


def _with_proof(run: dict[str, Any]) -> dict[str, Any]:
    """The first release kept no time of the proof, but it did keep those of the phases after it."""
    if "proof_seconds" in run or run["status"] != "optimal":
        return run
    return run | {"proof_seconds": run["total_seconds"] - run["ties_seconds"] - run["audit_seconds"]}


def changes(earlier: EarlierBench, medians: Rows, repeats: int) -> Rows:
    """A row, with a verdict, for each auction and contender that two benchmarks both ran.

    Args:
        earlier: the stored benchmark.
        medians: those of the new one.
        repeats: the runs behind each of those medians.
    """
    earlier_rows = {(row["auction"], row["contender"]): row for row in earlier.medians}
    rows = []
    for new in medians:
        old = earlier_rows.get((new["auction"], new["contender"]))
        if old is None:
            continue
        verdict = _verdict(old, earlier.settings["repeats"], new, repeats)
        both_timed = verdict in ("faster", "slower", "too-close")
        row = {
            "auction": new["auction"],
            "contender": new["contender"],
            "verdict": verdict,
            "ratio": new["median_seconds"] / old["median_seconds"] if both_timed else None,
        }
        for key in ("median_seconds", "status", "solver_version"):
            row[f"earlier_{key}"] = old[key]
            row[key] = new[key]
        rows.append(row)
    return rows


def _verdict(old: dict[str, Any], old_repeats: int, new: dict[str, Any], new_repeats: int) -> str:
    for key in ("pairs", "digest"):
        if old[key] is not None and old[key] != new[key]:
            return "another-model"

    was_proven = old["status"] == "optimal"
    is_proven = new["status"] == "optimal"
    if not was_proven:
        return "now-proven" if is_proven else "never-proven"
    if not is_proven:
        return "no-longer-proven"

    before = _spread(old, old_repeats)
    after = _spread(new, new_repeats)
    if before.overlaps(after):
        return "too-close"
    return "faster" if after.most < before.least else "slower"


def _spread(row: dict[str, Any], repeats: int) -> Spread:
    return Spread.around(row["median_seconds"], row["least_seconds"], row["most_seconds"], repeats)
