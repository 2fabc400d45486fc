"""The report of a benchmark: the ranking, each solver's time on each auction, and how its gap closed."""

from __future__ import annotations

from typing import Any

from auction.bench.findings import VERDICTS, findings
from auction.bench.race import MODEL, PHASES
from auction.bench.results import Bench
from auction.bench.spreads import DOUBT, DOUBT_OF_ONE_RUN, SHIFT_SECONDS
from auction.bench.standings import grouped
from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, money, number
from auction.report.charts import solvers
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared.basis import run_basis
from auction.report.views.shared.story import synthetic_notice

MOST_CONVERGENCE_CHARTS = 5
TERMS = {
    "contender": "A solver with its options, run on a file, on the whole model (direct), or after our search (tuned).",
    "welfare": "What the capacity that clears is worth, less what it costs. The auction makes it as great as it can.",
    "incumbent": "The welfare of the best outcome that a solver has found so far.",
    "bound": "The most welfare that a solver has not yet ruled out.",
    "gap": "The bound less the incumbent. Closing it proves that no outcome is better.",
}


def _seconds(name: str, heading: str, meaning: str = "") -> Column:
    return Column(f"{name}_seconds", heading, Measure.SECONDS, meaning)


def _counts(*names: str) -> list[Column]:
    return [Column(name, name.replace("_", " ").capitalize(), Measure.COUNT) for name in names]


def _texts(*names: str) -> list[Column]:
    return [Column(name, name.replace("_", " ").capitalize()) for name in names]


_NAMES = _texts("auction", "contender")
_REPEAT, _PEAK = Column("repeat", "Repeat", Measure.LABEL), Column("peak_mb", "Peak memory, MB", Measure.COUNT)
_GAP, _INCUMBENT, _BOUND = (Column(name, name.capitalize(), Measure.MONEY) for name in ("gap", "incumbent", "bound"))
_CPU = _seconds("cpu", "CPU", "Of the whole run, ties included, over all its threads and processes.")
_SUMMARY = (
    *_texts("contender", "ranked", "formulation"), *_counts("auctions", "proven", "wrong"), _seconds("mean", "Mean"),
    Column("scaled", "Scaled", Measure.RATIO, "Its mean over the least mean."),
    _seconds("least", "From", "With To, the range that noise allows. Ranges that overlap are too close to call."),
    _seconds("most", "To"), Column("spread_share", "Spread", Measure.SHARE), *_counts("ties_settled", "threads"), _PEAK,
)  # fmt: skip
_MEDIANS = (
    *_NAMES, *_counts("pairs", "nodes", "threads"), common.STATUS, _CPU, _GAP, _PEAK, _seconds("ties", "On ties"),
    *(_seconds(name, name.capitalize()) for name in ("median", "least", "most")),
    *_texts("ties", "formulation", "solver_version", "digest"),
)  # fmt: skip
_RUNS = (
    *_NAMES, _REPEAT, common.STATUS, *_counts("pairs", "threads", *MODEL), _CPU, _PEAK, _GAP, _INCUMBENT, _BOUND,
    *(_seconds(name, name.capitalize()) for name in ("proof", "total", *PHASES)),
    common.WELFARE, common.VIOLATION_COST, common.RULES, common.READING,
    *_texts("ties", "remark", "solver", "solver_version", "formulation", "options", "digest", "log"),
    *_texts("versions", "machine"),
)  # fmt: skip
_PROFILE = (
    *_texts("contender"),
    Column("ratio", "Times the fastest", Measure.RATIO),
    Column("share", "Solved", Measure.SHARE),
)
_PROGRESS = (
    *_NAMES,
    _REPEAT,
    Column("solve", "Solve", Measure.LABEL),
    Column("seconds", "After", Measure.SECONDS),
    _INCUMBENT,
    _BOUND,
)
_AGAINST = (
    *_NAMES, _seconds("earlier_median", "Earlier"), _seconds("median", "Now"),
    Column("ratio", "Ratio", Measure.RATIO), Column("verdict", "Verdict", words=VERDICTS),
    *_texts("earlier_status", "status", "earlier_solver_version", "solver_version"),
)  # fmt: skip


def view(bench: Bench) -> View:
    tables, document = bench.tables(), bench.to_dict()
    ranked, apart = ([row for row in bench.summary if row["ranked"] is wanted] for wanted in (True, False))
    leading = [row["contender"] for row in bench.summary if row["formulation"] == bench.summary[0]["formulation"]]
    unproven = list(
        {(run["auction"], run["contender"]): run for run in bench.runs if run["status"] != "optimal"}.values()
    )
    totals = ("contender", "proven", "wrong", "mean_seconds", "scaled", "least_seconds", "most_seconds", "ties_settled")
    each = (
        "auction",
        "contender",
        "status",
        "median_seconds",
        "cpu_seconds",
        "nodes",
        "ties",
        "ties_seconds",
        "peak_mb",
    )
    return View(
        subject="Benchmark of solvers",
        title=document["name"],
        notices=[*synthetic_notice(*bench.descriptions), "Times hold for this machine, and its load at the time."],
        answer=findings(bench),
        figures=[
            KeyFigure("Runs", len(bench.runs), Measure.COUNT),
            KeyFigure("Proven", sum(run["status"] == "optimal" for run in bench.runs), Measure.COUNT),
            KeyFigure("Wrong", sum(run["status"] == "wrong" for run in bench.runs), Measure.COUNT),
        ],
        flags=[],
        details=[
            Table("", "Ranked by the time to a proof", ranked, _SUMMARY, shown=totals, brief=30, spare=totals[:4:-1]),
            Table("", "Not ranked", apart, _SUMMARY, shown=(*totals[:4], "ties_settled"), brief=30),
            _times(bench, leading),
            Table("against", "Against the earlier run", bench.against, _AGAINST, shown=[c.name for c in _AGAINST[:6]]),
            Table("", "Not proven", unproven, _RUNS, shown=("auction", "contender", "status", "gap", "remark")),
            lambda: _charts(bench, tables["profile"], leading),
            Table(
                "medians", "Each contender on each auction", bench.medians, _MEDIANS, shown=each, brief=0, folded=True
            ),
            Table("summary", "Each contender", bench.summary, _SUMMARY, shown=()),
            Table("runs", "Runs", tables["runs"], _RUNS, shown=()),
            Table("profile", "Performance profile", tables["profile"], _PROFILE, shown=()),
            Table("progress", "Incumbent and bound over time", bench.progress, _PROGRESS, shown=()),
        ],
        basis=[("Method", _method(**bench.settings)), *run_basis(document["run"])],
        terms=TERMS,
    )


def _times(bench: Bench, contenders: list[str]) -> Table:
    """An auction to a row and a contender to a column."""
    rows: list[dict[str, Any]] = [
        {"auction": auction, "pairs": medians[0]["pairs"]}
        | {
            row["contender"]: f"{row['median_seconds']:,.2f}" if row["status"] == "optimal" else row["status"]
            for row in medians
        }
        for (auction,), medians in grouped(bench.medians, "auction").items()
    ]
    columns = [*_texts("auction"), *_counts("pairs"), *(Column(name, name, Measure.LABEL) for name in contenders)]
    return Table("", "Median seconds to a proof", rows if len(rows) > 1 else [], columns, brief=24, spare=("pairs",))


def _charts(bench: Bench, profile: Rows, contenders: list[str]) -> list[Chart]:
    """Convergence is shown on the auctions that took longest."""
    traced = {point["auction"] for point in bench.progress if point["contender"] in contenders}
    auctions = grouped([row for row in bench.medians if row["contender"] in contenders], "auction")
    slowest = sorted(auctions, key=lambda key: -sum(row["median_seconds"] for row in auctions[key]))
    shown = [name for (name,) in slowest if name in traced][:MOST_CONVERGENCE_CHARTS]
    return [solvers.profile(profile, contenders)] * bool(profile) + [
        solvers.convergence(f"convergence_{place}" if place > 1 else "convergence", name, bench.progress, contenders)
        for place, name in enumerate(shown, 1)
    ]


def _method(repeats: int, threads: int, absolute_gap: float, time_limit: float) -> str:
    return (
        f"{count(repeats, 'run')} each, one at a time in fresh processes, allowed {count(threads, 'thread')}, to a gap "
        f"of {money(absolute_gap)} a year. A time is by the wall clock, until violations and welfare are proven. The "
        f"mean is geometric, over median times, shifted by {number(SHIFT_SECONDS)} s. What is not proven counts as the "
        f"time limit, {number(time_limit)} s. A mean's range spans the repeats, and at least a factor of "
        f"{DOUBT if repeats > 1 else DOUBT_OF_ONE_RUN} each way."
    )
