"""What runs add up to: each contender's median on each auction, its mean over them all, and the profile."""

from __future__ import annotations

from collections import defaultdict
from operator import itemgetter
from statistics import median
from typing import Any

from auction.bench.spreads import Spread, shifted_mean
from auction.domain.reportable import Rows

STATUSES = ("optimal", "time-limit", "failed", "hung", "crashed", "wrong")  # from best to worst
TIES = ("settled", "time-limit", "failed")  # likewise
# Only contenders with the same formulation do the same work. The first of these that was run gives the headline.
FORMULATIONS = ("file", "direct", "tuned")


def medians(runs: Rows, time_limit: float) -> Rows:
    """Each contender on each auction: its worst status, and its median time. No proof counts as the time limit."""
    return [_median_row(repeats, time_limit) for repeats in grouped(runs, "auction", "contender").values()]


def _median_row(repeats: Rows, time_limit: float) -> dict[str, Any]:
    first = repeats[0]
    times = [run["proof_seconds"] if run["status"] == "optimal" else time_limit for run in repeats]
    ties = _stated(repeats, "ties")
    return {
        "auction": first["auction"],
        "pairs": first["pairs"],
        "contender": first["contender"],
        "status": max(_stated(repeats, "status"), key=STATUSES.index),
        "median_seconds": median(times),
        "least_seconds": min(times),
        "most_seconds": max(times),
        "peak_mb": max(_stated(repeats, "peak_mb"), default=None),
        "cpu_seconds": _median_of(repeats, "cpu_seconds"),
        "nodes": _median_of(repeats, "nodes"),
        "gap": max(_stated(repeats, "gap"), default=None),
        "ties": max(ties, key=TIES.index, default=None),
        "ties_seconds": _median_of(repeats, "ties_seconds") if ties else None,
        # A stored run of the first release lacks some of these.
        "formulation": first.get("formulation"),
        "threads": first.get("threads"),
        "solver_version": first.get("solver_version"),
        "digest": first.get("digest"),
    }


def summary(medians: Rows, time_limit: float, repeats: int) -> Rows:
    """Each contender. Those that are ranked come first, and among them the fastest that gave no wrong answer.

    Args:
        medians: each contender on each auction.
        time_limit: the seconds that an auction counts for if it was not proven.
        repeats: the runs behind each median.
    """
    rows = [_summary_row(auctions, time_limit, repeats) for auctions in grouped(medians, "contender").values()]
    rows.sort(key=_rank)

    sound = [row for row in rows if row["ranked"] and not row["wrong"]]
    for rivals in grouped(sound, "formulation").values():
        least_mean = rivals[0]["mean_seconds"]
        for row in rivals:
            row["scaled"] = row["mean_seconds"] / least_mean
    return rows


def _rank(row: dict[str, Any]) -> tuple[bool, int, int, float]:
    return not row["ranked"], FORMULATIONS.index(row["formulation"]), row["wrong"], row["mean_seconds"]


def _summary_row(auctions: Rows, time_limit: float, repeats: int) -> dict[str, Any]:
    first = auctions[0]
    proven = [row for row in auctions if row["status"] == "optimal"]
    unproven_times = [time_limit] * (len(auctions) - len(proven))

    def mean_of(key: str) -> float:
        return shifted_mean([row[key] for row in proven] + unproven_times)

    mean = mean_of("median_seconds")
    spread = Spread.around(mean, mean_of("least_seconds"), mean_of("most_seconds"), repeats)
    spread_shares = [(row["most_seconds"] - row["least_seconds"]) / row["median_seconds"] for row in proven]
    has_ties = first["formulation"] != "file"
    return {
        "contender": first["contender"],
        "auctions": len(auctions),
        "proven": len(proven),
        "wrong": _stated(auctions, "status").count("wrong"),
        "mean_seconds": mean,
        "spread_share": median(spread_shares) if proven and repeats > 1 else None,
        "peak_mb": max(_stated(auctions, "peak_mb"), default=None),
        "ranked": first["formulation"] != "tuned" and first["threads"] is not None,
        "scaled": None,
        "least_seconds": spread.least,
        "most_seconds": min(spread.most, time_limit),
        "ties_settled": _stated(proven, "ties").count("settled") if has_ties else None,
        "formulation": first["formulation"],
        "threads": first["threads"],
    }


def profile(medians: Rows) -> Rows:
    """Dolan and Moré's performance profile.

    It is the share of auctions that a contender proves within some ratio of the fastest time under its formulation.
    """
    auctions = len(grouped(medians, "auction"))
    proven = [row for row in medians if row["status"] == "optimal"]
    fastest = {}
    for key, rivals in grouped(proven, "auction", "formulation").items():
        fastest[key] = min(row["median_seconds"] for row in rivals)

    steps = []
    for contender, rows in grouped(proven, "contender").items():
        ratios = sorted(row["median_seconds"] / fastest[row["auction"], row["formulation"]] for row in rows)
        for solved, ratio in enumerate(ratios, 1):
            steps.append({"contender": contender, "ratio": ratio, "share": solved / auctions})
    return steps


def grouped(rows: Rows, *keys: str) -> dict[Any, Rows]:
    """Rows by their value under one key, or by the tuple of their values under several."""
    value_of = itemgetter(*keys)
    groups = defaultdict(list)
    for row in rows:
        groups[value_of(row)].append(row)
    return groups


def _stated(rows: Rows, key: str) -> list[Any]:
    return [row[key] for row in rows if row.get(key) is not None]


def _median_of(rows: Rows, key: str) -> Any:
    values = _stated(rows, key)
    return median(values) if values else None
