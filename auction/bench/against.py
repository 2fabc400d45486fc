"""Compare a benchmark with an earlier one, as after a solver's upgrade."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from auction.bench import standings
from auction.bench.spreads import Spread
from auction.domain.problems import InputError, Problem
from auction.domain.reportable import Rows

FORMAT = 1
_SAME = ("pairs", "digest")


class Earlier(NamedTuple):
    medians: Rows
    settings: dict[str, Any]
    machine: str


def read_earlier(folder: Path) -> Earlier:
    """From the `result.json` that `bench --out` wrote."""
    file, cure = folder if folder.is_file() else folder / "result.json", "give a folder that bench --out wrote"
    try:
        document = json.loads(file.read_text(encoding="utf-8"))
        if document["format"] > FORMAT:
            raise InputError(Problem("a later version of sem-auction wrote this", "upgrade sem-auction", str(file)))
        settings = {key: document["settings"][key] for key in ("time_limit", "threads", "repeats")}
        medians = standings.medians([_with_proof(run) for run in document["runs"]], settings["time_limit"])
        return Earlier(medians, settings, document["run"]["machine"])
    except OSError as error:
        raise InputError(Problem(f"cannot read it: {error.strerror}", cure, str(file))) from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(Problem("this is not the result of a benchmark", cure, str(file))) from error


def _with_proof(run: dict[str, Any]) -> dict[str, Any]:
    """The first release kept no time of the proof, but it did keep those of the phases after it."""
    if "proof_seconds" in run or run["status"] != "optimal":
        return run
    return run | {"proof_seconds": run["total_seconds"] - run["ties_seconds"] - run["audit_seconds"]}


def changes(earlier: Earlier, medians: Rows, repeats: int) -> Rows:
    """A row for each auction and contender that both ran."""
    before = {(row["auction"], row["contender"]): row for row in earlier.medians}
    rows = []
    for new in medians:
        if old := before.get((new["auction"], new["contender"])):
            verdict = _verdict(old, earlier.settings["repeats"], new, repeats)
            timed = verdict in ("faster", "slower", "too-close")
            rows.append({
                "auction": new["auction"],
                "contender": new["contender"],
                "verdict": verdict,
                "ratio": new["median_seconds"] / old["median_seconds"] if timed else None,
                **{
                    f"{prefix}{key}": row[key]
                    for key in ("median_seconds", "status", "solver_version")
                    for prefix, row in (("earlier_", old), ("", new))
                },
            })  # fmt: skip
    return rows


def _verdict(old: dict[str, Any], old_repeats: int, new: dict[str, Any], new_repeats: int) -> str:
    if any(old[key] not in (None, new[key]) for key in _SAME):
        return "another-model"
    proven = old["status"] == "optimal", new["status"] == "optimal"
    if not all(proven):
        return "no-longer-proven" if proven[0] else "now-proven" if proven[1] else "never-proven"
    was, now = (
        Spread.around(row["median_seconds"], row["least_seconds"], row["most_seconds"], repeats)
        for row, repeats in ((old, old_repeats), (new, new_repeats))
    )
    return "too-close" if was.overlaps(now) else "faster" if now < was else "slower"
