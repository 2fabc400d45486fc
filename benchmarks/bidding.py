"""The best bid for nine units among 380 pairs: the clearings that it takes, its time on two cores, and its memory.

Run it with `python -m benchmarks.bidding`, on a machine with two idle cores.
"""

from __future__ import annotations

import json
import sys
import tempfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import auction
from auction.files.scenario.writer import write_scenario
from auction.study.bidding.bids import Choices, offer_for, owners, pairs_of
from benchmarks.measure import process

_OWNER = "Whin (synthetic)"
_COST = Fraction(85, 100)  # of each price
_BELIEFS = """kind,low,likely,high,inflexible,exempt
existing,16000,40000,53500,0.4,
refurbished,64000,96000,160500,0.4,0.8
new,72000,100000,160500,0.4,0.8
"""
_BID = """
import json, resource, sys
import auction

study, draws, report = sys.argv[1:]
found = auction.bid(study, draws=int(draws), workers=2, journal=report + "l")
assert found.status == "optimal"
uses = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
with open(report, "w") as file:
    json.dump([found.counts, [use.ru_maxrss for use in uses], found.findings[0]], file)
"""
_RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


def write_study(folder: Path) -> auction.Scenario:
    """t4-all-island under the example's beliefs, but with every rival taking part, so that each draw has 380 pairs."""
    scenario = auction.load("t4-all-island")
    scenario = replace(scenario, pairs=tuple(replace(pair, cost=pair.price * _COST) for pair in scenario.pairs))
    write_scenario(scenario, folder)
    (folder / "beliefs.csv").write_text(_BELIEFS)
    (folder / "study.toml").write_text(f'bidder = "{_OWNER}"\ndraws = 100\ncommon_spread = 0.1\n')
    return scenario


def distinct_share(scenario: auction.Scenario) -> float:
    """Of the units' bids, those that make different offers: all levels below a unit's cost make the same one."""
    offers = [
        tuple(offer_for(scenario, pairs_of(scenario, unit), move[unit]))
        for unit in owners(scenario)[_OWNER]
        for move in Choices.of().unit_moves(scenario, unit)
    ]
    return len(set(offers)) / len(offers)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        study = Path(scratch, "study")
        scenario = write_study(study)
        print(f"bid for {len(owners(scenario)[_OWNER])} units among {len(scenario.pairs)} pairs, on two workers")
        print(f"{'draws':>6}{'bids':>9}{'clearings':>11}{'share':>7}{'seconds':>9}{'main MB':>9}{'worker MB':>11}")
        for draws in (10, 100):
            report = Path(scratch, f"{draws}.json")
            seconds = process(["-c", _BID, str(study), str(draws), str(report)]).seconds
            counts, peaks, finding = json.loads(report.read_text())
            tried = counts["tried"]
            clearings = counts["clearings"]
            parent, worker = (p / _RSS_PER_MB for p in peaks)
            share = clearings / tried
            print(f"{draws:>6}{tried:>9,}{clearings:>11,}{share:>7.1%}{seconds:>9.0f}{parent:>9.0f}{worker:>11.0f}")
        print(f"{distinct_share(scenario):.0%} of the units' bids make different offers. {finding}")


if __name__ == "__main__":
    main()
