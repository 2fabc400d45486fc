"""The report of a benchmark: the ranking, each solver's time on each auction, and how its gap closed."""

from __future__ import annotations

from typing import Any

from auction.bench.findings import VERDICTS
from auction.bench.race import MODEL, PHASES
from auction.bench.results import Bench
from auction.bench.spreads import DOUBT, DOUBT_OF_ONE_RUN, SHIFT_SECONDS
from auction.bench.standings import grouped
from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, money, number
from auction.report.charts import solvers
from auction.report.terms import BENCH_TERMS
from auction.report.view import MOST_POINTS, Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared.basis import run_basis
from auction.report.views.shared.story import synthetic_notice

MOST_CONVERGENCE_CHARTS = 5


def _seconds(name: str, heading: str, meaning: str = "") -> Column:
    return Column(f"{name}_seconds", heading, Measure.SECONDS, meaning)


def _counts(*names: str) -> list[Column]:
    return [Column(name, name.replace("_", " ").capitalize(), Measure.COUNT) for name in names]


def _plain_seconds(*names: str) -> list[Column]:
    return [_seconds(name, name.capitalize()) for name in names]


def _texts(*names: str) -> list[Column]:
    return [Column(name, name.replace("_", " ").capitalize()) for name in names]


_NAMES = _texts("auction", "contender")
_REPEAT = Column("repeat", "Repeat", Measure.LABEL)
_PEAK = Column("peak_mb", "Peak memory, MB", Measure.COUNT)
_GAP = Column("gap", "Gap", Measure.MONEY)
_INCUMBENT = Column("incumbent", "Incumbent", Measure.MONEY)
_BOUND = Column("bound", "Bound", Measure.MONEY)
_CPU = _seconds("cpu", "CPU", "Of the whole run, ties included, over all its threads and processes.")
_SUMMARY = (
    *_texts("contender", "ranked", "formulation"),
    *_counts("auctions", "proven", "wrong"),
    _seconds("mean", "Mean"),
    Column("scaled", "Scaled", Measure.RATIO, "Its mean over the least mean."),
    _seconds("least", "From", "With To, the range that noise allows. Ranges that overlap are too close to call."),
    _seconds("most", "To"),
    Column("spread_share", "Spread", Measure.SHARE),
    *_counts("ties_settled", "threads"),
    _PEAK,
)
_MEDIANS = (
    *_NAMES,
    *_counts("pairs", "nodes", "threads"),
    common.STATUS,
    _CPU,
    _GAP,
    _PEAK,
    _seconds("ties", "On ties"),
    *_plain_seconds("median", "least", "most"),
    *_texts("ties", "formulation", "solver_version", "digest"),
)
_RUNS = (
    *_NAMES,
    _REPEAT,
    common.STATUS,
    *_counts("pairs", "threads", *MODEL),
    _CPU,
    _PEAK,
    _GAP,
    _INCUMBENT,
    _BOUND,
    *_plain_seconds("proof", "total", *PHASES),
    common.WELFARE,
    common.VIOLATION_COST,
    common.RULES,
    common.READING,
    common.PRICE_RULE,
    *_texts("ties", "remark", "solver", "solver_version", "formulation", "options", "digest", "log"),
    *_texts("versions", "machine"),
)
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
    *_NAMES,
    _seconds("earlier_median", "Earlier"),
    _seconds("median", "Now"),
    Column("ratio", "Ratio", Measure.RATIO),
    Column("verdict", "Verdict", words=VERDICTS),
    *_texts("earlier_status", "status", "earlier_solver_version", "solver_version"),
)


def view(bench: Bench) -> View:
    """The report of a benchmark."""
    tables = bench.tables()
    document = bench.to_dict()
    statuses = [run["status"] for run in bench.runs]
    headline_formulation = bench.summary[0]["formulation"]
    compared = [row["contender"] for row in bench.summary if row["formulation"] == headline_formulation]
    return View(
        subject="Benchmark of solvers",
        title=document["name"],
        notices=[*synthetic_notice(*bench.descriptions), "Times hold for this machine, and its load at the time."],
        answer=bench.findings[: 1 + MOST_POINTS],
        figures=[
            KeyFigure("Runs", len(statuses), Measure.COUNT),
            KeyFigure("Proven", statuses.count("optimal"), Measure.COUNT),
            KeyFigure("Wrong", statuses.count("wrong"), Measure.COUNT, alarming="wrong" in statuses),
        ],
        flags=bench.findings[1 + MOST_POINTS :],  # each qualifies the ranking, so none may wait for the page
        details=[
            *_rankings(bench),
            _times(bench, compared),
            _against(bench),
            _not_proven(bench),
            lambda: _charts(bench, tables["profile"], compared),
            _medians(bench),
            Table("summary", "Each contender", bench.summary, _SUMMARY, shown=()),
            Table("runs", "Runs", tables["runs"], _RUNS, shown=()),
            Table("profile", "Performance profile", tables["profile"], _PROFILE, shown=()),
            Table("progress", "Incumbent and bound over time", bench.progress, _PROGRESS, shown=()),
        ],
        basis=[("Method", _method(**bench.settings)), *run_basis(document["run"])],
        terms=BENCH_TERMS,
        assumptions=_assumptions(**bench.settings),
    )


def _rankings(bench: Bench) -> list[Table]:
    """The contenders that are ranked, and those that are not."""
    ranked = [row for row in bench.summary if row["ranked"]]
    unranked = [row for row in bench.summary if not row["ranked"]]
    totals = ("contender", "proven", "wrong", "mean_seconds")
    shown = (*totals, "scaled", "least_seconds", "most_seconds", "ties_settled")
    spare = ("ties_settled", "most_seconds", "least_seconds")
    return [
        Table("", "Ranked by the time to a proof", ranked, _SUMMARY, shown=shown, brief=30, spare=spare),
        Table("", "Not ranked", unranked, _SUMMARY, shown=(*totals, "ties_settled"), brief=30),
    ]


def _against(bench: Bench) -> Table:
    shown = ["auction", "contender", "earlier_median_seconds", "median_seconds", "ratio", "verdict"]
    return Table("against", "Against the earlier run", bench.against, _AGAINST, shown=shown)


def _not_proven(bench: Bench) -> Table:
    """The last unproven run of each contender on each auction."""
    unproven = [run for run in bench.runs if run["status"] != "optimal"]
    last_runs = [repeats[-1] for repeats in grouped(unproven, "auction", "contender").values()]
    return Table("", "Not proven", last_runs, _RUNS, shown=("auction", "contender", "status", "gap", "remark"))


def _medians(bench: Bench) -> Table:
    figures = ("median_seconds", "cpu_seconds", "nodes", "ties", "ties_seconds", "peak_mb")
    shown = ("auction", "contender", "status", *figures)
    title = "Each contender on each auction"
    return Table("medians", title, bench.medians, _MEDIANS, shown=shown, brief=0, folded=True)


def _times(bench: Bench, contenders: list[str]) -> Table:
    """Median times, with an auction to a row and a contender to a column. One auction needs no such table."""
    rows: list[dict[str, Any]] = []
    for auction, medians in grouped(bench.medians, "auction").items():
        row = {"auction": auction, "pairs": medians[0]["pairs"]}
        for median in medians:
            is_proven = median["status"] == "optimal"
            row[median["contender"]] = f"{median['median_seconds']:,.2f}" if is_proven else median["status"]
            row[f"seconds of {median['contender']}"] = median["median_seconds"]
        rows.append(row)
    if len(rows) == 1:
        rows = []
    columns = [*_texts("auction"), *_counts("pairs")]
    columns += [Column(name, name, Measure.LABEL, sorted_by=f"seconds of {name}") for name in contenders]
    return Table("", "Median seconds to a proof", rows, columns, brief=24, spare=("pairs",))


def _charts(bench: Bench, profile: Rows, contenders: list[str]) -> list[Chart]:
    """The performance profile, and convergence on the auctions that took longest."""
    charts = []
    if profile:
        charts.append(solvers.profile(profile, contenders))

    medians = grouped([row for row in bench.medians if row["contender"] in contenders], "auction")
    slowest_first = sorted(medians, key=lambda auction: -sum(row["median_seconds"] for row in medians[auction]))
    traced = {point["auction"] for point in bench.progress if point["contender"] in contenders}
    shown = [auction for auction in slowest_first if auction in traced][:MOST_CONVERGENCE_CHARTS]
    for place, auction in enumerate(shown, 1):
        name = "convergence" if place == 1 else f"convergence_{place}"
        charts.append(solvers.convergence(name, auction, bench.progress, contenders))
    return charts


def _assumptions(repeats: int, threads: int, absolute_gap: float, time_limit: float) -> list[str]:
    return [
        f"{count(repeats, 'run')} each, on {count(threads, 'thread')}, to a gap of {money(absolute_gap)} a year.",
        f"What is not proven counts as the time limit, {number(time_limit)} s.",
    ]


def _method(repeats: int, threads: int, absolute_gap: float, time_limit: float) -> str:
    return (
        f"{count(repeats, 'run')} each, one at a time in fresh processes, allowed {count(threads, 'thread')}, to a gap "
        f"of {money(absolute_gap)} a year. A time is by the wall clock, until violations and welfare are proven. The "
        f"mean is geometric, over median times, shifted by {number(SHIFT_SECONDS)} s. What is not proven counts as the "
        f"time limit, {number(time_limit)} s. A mean's range spans the repeats, and at least a factor of "
        f"{DOUBT if repeats > 1 else DOUBT_OF_ONE_RUN} each way."
    )
