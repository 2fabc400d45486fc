"""What runs add up to: each contender's median on each auction, its mean over them all, and the profile."""

from __future__ import annotations

from collections import defaultdict
from statistics import median
from typing import Any

from auction.bench.spreads import Spread, shifted_mean
from auction.domain.reportable import Rows

STATUSES = ("optimal", "time-limit", "failed", "hung", "crashed", "wrong")  # from best to worst
TIES = ("settled", "time-limit", "failed")
# Only contenders with the same formulation do the same work. The first of these that was run gives the headline.
FORMULATIONS = ("file", "direct", "tuned")


def medians(runs: Rows, time_limit: float) -> Rows:
    """Each contender on each auction: its worst status, and its median time. No proof counts as the limit."""
    rows = []
    for (auction, contender), repeats in grouped(runs, "auction", "contender").items():
        times = [run["proof_seconds"] if run["status"] == "optimal" else time_limit for run in repeats]
        rows.append({
            "auction": auction,
            "pairs": repeats[0]["pairs"],
            "contender": contender,
            "status": max(_given(repeats, "status"), key=STATUSES.index),
            "median_seconds": median(times),
            "least_seconds": min(times),
            "most_seconds": max(times),
            "peak_mb": max(_given(repeats, "peak_mb"), default=None),
            **{key: median(_given(repeats, key)) if _given(repeats, key) else None for key in ("cpu_seconds", "nodes")},
            "gap": max(_given(repeats, "gap"), default=None),
            "ties": max(_given(repeats, "ties"), key=TIES.index, default=None),
            "ties_seconds": median(_given(repeats, "ties_seconds")) if _given(repeats, "ties") else None,
            **{key: repeats[0].get(key) for key in ("formulation", "threads", "solver_version", "digest")},
        })  # fmt: skip
    return rows


def summary(medians: Rows, time_limit: float, repeats: int) -> Rows:
    """Each contender. Those that are ranked come first, and among them the fastest that gave no wrong answer."""
    rows = [_summary(own, time_limit, repeats) for own in grouped(medians, "contender").values()]
    rows.sort(key=lambda r: (not r["ranked"], FORMULATIONS.index(r["formulation"]), r["wrong"], r["mean_seconds"]))
    for alike in grouped([row for row in rows if row["ranked"] and not row["wrong"]], "formulation").values():
        for row in alike:
            row["scaled"] = row["mean_seconds"] / alike[0]["mean_seconds"]
    return rows


def _summary(medians: Rows, time_limit: float, repeats: int) -> dict[str, Any]:
    first, proven = medians[0], [row for row in medians if row["status"] == "optimal"]
    unproven = [time_limit] * (len(medians) - len(proven))
    mean, least, most = (
        shifted_mean([row[f"{kind}_seconds"] for row in proven] + unproven) for kind in ("median", "least", "most")
    )
    spread = Spread.around(mean, least, most, repeats)
    shares = [(row["most_seconds"] - row["least_seconds"]) / row["median_seconds"] for row in proven]
    return {
        "contender": first["contender"],
        "auctions": len(medians),
        "proven": len(proven),
        "wrong": sum(row["status"] == "wrong" for row in medians),
        "mean_seconds": mean,
        "spread_share": median(shares) if shares and repeats > 1 else None,
        "peak_mb": max(_given(medians, "peak_mb"), default=None),
        "ranked": first["formulation"] != "tuned" and first["threads"] is not None,
        "scaled": None,
        "least_seconds": spread.least,
        "most_seconds": min(spread.most, time_limit),
        "ties_settled": None if first["formulation"] == "file" else sum(row["ties"] == "settled" for row in proven),
        **{key: first[key] for key in ("formulation", "threads")},
    }


def profile(medians: Rows) -> Rows:
    """Dolan and Moré's: the share of auctions that a contender proves within a ratio of the fastest time, among
    contenders with its formulation."""
    proven, auctions = [row for row in medians if row["status"] == "optimal"], len(grouped(medians, "auction"))
    fastest = {
        key: min(_given(rows, "median_seconds")) for key, rows in grouped(proven, "auction", "formulation").items()
    }
    return [
        {"contender": contender, "ratio": ratio, "share": place / auctions}
        for (contender,), rows in grouped(proven, "contender").items()
        for place, ratio in enumerate(
            sorted(row["median_seconds"] / fastest[row["auction"], row["formulation"]] for row in rows), 1
        )
    ]


def grouped(rows: Rows, *keys: str) -> dict[tuple[Any, ...], Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def _given(rows: Rows, key: str) -> list[Any]:
    return [row[key] for row in rows if row.get(key) is not None]
