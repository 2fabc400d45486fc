"""The choice among ten options for three units, over draws of 380 pairs, on two workers.

Run it with `python -m benchmarks.projects [DRAWS]`, on a machine with two idle cores.
"""

from __future__ import annotations

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import auction
from auction.files.bundled import bundled
from auction.files.scenario.writer import write_scenario
from auction.study.draws.study_file import read_study

_EXAMPLE = "bidder-projects"
_OWNER = "Owner of the projects"
_BELIEFS = """kind,low,likely,high,inflexible,exempt
existing,16000,40000,53500,0.4,
refurbished,64000,96000,160500,0.4,0.8
new,72000,100000,160500,0.4,0.8
"""


def write_study(folder: Path) -> None:
    """The example's projects in t4-all-island, with an owner of their own. Every rival takes part in every draw."""
    units = {option.unit for option in read_study(_EXAMPLE).projects}
    scenario = auction.load("t4-all-island")
    pairs = []
    for pair in scenario.pairs:
        if pair.unit.name in units:
            pair = replace(pair, unit=replace(pair.unit, participant=_OWNER))
        pairs.append(pair)
    write_scenario(replace(scenario, pairs=tuple(pairs)), folder)
    shutil.copy(bundled("scenarios") / _EXAMPLE / "projects.csv", folder)
    (folder / "beliefs.csv").write_text(_BELIEFS)
    (folder / "study.toml").write_text(f'bidder = "{_OWNER}"\ndraws = 100\ncommon_spread = 0.1\n')


def main() -> None:
    """Time one whole run, with its sensitivity and its certified outcomes."""
    draws = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "study")
        write_study(folder)
        began = perf_counter()
        advice = auction.bid(folder, draws=draws, workers=2, sensitivity=True, journal=Path(scratch, "runs.jsonl"))
        seconds = perf_counter() - began

    assert advice.status == "optimal"
    counts = advice.counts
    print(f"{len(advice.options)} options for {len(advice.units)} units, among {len(advice.study.base.pairs)} pairs")
    print(f"{draws} draws: {counts['tried']:,} bids, {counts['clearings']:,} clearings, {seconds:.0f} seconds")
    print(advice.findings[0])


if __name__ == "__main__":
    main()
