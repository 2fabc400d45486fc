"""`respond`, `power` and `sequence` on t4-all-island: their time, and the clearings against trying every bid.

Run it with `python -m benchmarks.responses`, on a machine with two idle cores.
"""

from __future__ import annotations

from functools import partial

import auction
from benchmarks.measure import best_of, process

SCENARIO = "t4-all-island"

if __name__ == "__main__":
    one = best_of(20, partial(auction.clear, auction.load(SCENARIO)))
    print(f"{SCENARIO}, where one clearing takes {one * 1000:.0f} ms. Certifying is included")
    for command in ("power", "sequence"):
        seconds = process(["-m", "auction", command, SCENARIO]).seconds
        print(f"{command}: {seconds:.1f} s as a whole process", flush=True)
    responses = auction.respond(SCENARIO, workers=2)
    run = responses.to_dict()["run"]
    print(responses.cases[["rules", "choices", "ending", "rounds", "moves"]].to_string(index=False))
    seconds = run["seconds"]["total"]
    clearings = run["clearings"]
    print(f"respond: {seconds:.0f} s on two cores, the time of {seconds / one:,.0f} clearings")
    print(f"{clearings:,} clearings for {run['bids_tried']:,} bids: {clearings / run['bids_tried']:.1%}")
    print(f"Counting once the bids that make the same offer: {clearings / run['offers_tried']:.1%}")
