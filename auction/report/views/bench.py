"""The report of a benchmark: a performance profile, and each contender's times."""

from __future__ import annotations

from auction.bench.race import MODEL, PHASES
from auction.bench.results import SHIFT_SECONDS, Bench
from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, money, number, percent
from auction.report.charts import plots
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views import columns as common
from auction.report.views.basis import run_basis
from auction.report.views.story import synthetic_notice

_AUCTION, _CONTENDER = Column("auction", "Auction"), Column("contender", "Contender")
_PAIRS, _PEAK = Column("pairs", "Pairs", Measure.COUNT), Column("peak_mb", "Peak memory, MB", Measure.COUNT)
_SUMMARY = (
    _CONTENDER,
    *(Column(name, name.capitalize(), Measure.COUNT) for name in ("auctions", "proven", "wrong")),
    Column("mean_seconds", "Mean", Measure.SECONDS),
    Column("spread_share", "Spread", Measure.SHARE),
    _PEAK,
)
_MEDIANS = (
    _AUCTION, _PAIRS, _CONTENDER, common.STATUS,
    *(Column(f"{name}_seconds", name.capitalize(), Measure.SECONDS) for name in ("median", "least", "most")), _PEAK,
)  # fmt: skip
_RUNS = (
    _AUCTION, _PAIRS, _CONTENDER, Column("repeat", "Repeat", Measure.LABEL), common.STATUS,
    *(Column(f"{name}_seconds", name.capitalize(), Measure.SECONDS) for name in ("total", *PHASES)), _PEAK,
    *(Column(name, name.replace("_", " ").capitalize(), Measure.COUNT) for name in MODEL),
    Column("gap", "Gap", Measure.MONEY), common.WELFARE, common.VIOLATION_COST, common.RULES, common.READING,
    *(Column(name, name.capitalize()) for name in ("remark", "solver", "formulation", "options", "versions")),
    Column("solver_version", "Solver's version"), Column("machine", "Machine"),
)  # fmt: skip
_PROFILE = (_CONTENDER, Column("ratio", "Times the fastest", Measure.RATIO), Column("share", "Solved", Measure.SHARE))


def view(bench: Bench) -> View:
    tables, document = bench.tables(), bench.to_dict()
    unproven = [run for run in bench.runs if run["status"] != "optimal"]
    return View(
        subject="Benchmark of solvers",
        title=document["name"],
        notices=[
            *synthetic_notice(*bench.descriptions),
            "Times hold for this machine, and its load at the time.",
        ],
        answer=list(bench.findings),
        figures=[
            KeyFigure("Runs", len(bench.runs), Measure.COUNT),
            KeyFigure("Proven", sum(run["status"] == "optimal" for run in bench.runs), Measure.COUNT),
            KeyFigure("Wrong", sum(run["status"] == "wrong" for run in bench.runs), Measure.COUNT),
        ],
        flags=[],
        details=[
            Table("summary", "Each contender", tables["summary"], _SUMMARY, brief=30),
            Table("", "Not proven", unproven, _RUNS, shown=("auction", "contender", "status", "remark")),
            lambda: [_profile(tables["profile"])] if tables["profile"] else [],
            Table("profile", "Performance profile", tables["profile"], _PROFILE, shown=()),
            Table("medians", "Each contender on each auction", tables["medians"], _MEDIANS, brief=0),
            Table("runs", "Runs", tables["runs"], _RUNS, brief=0),
        ],
        basis=[("Method", _method(**bench.settings)), *run_basis(document["run"])],
    )


def _method(repeats: int, threads: int, absolute_gap: float, time_limit: float) -> str:
    return (
        f"{count(repeats, 'run')} each, in fresh processes, after a warm-up, on {count(threads, 'thread')}, to a gap "
        f"of {money(absolute_gap)} a year. The mean is geometric, over median times, shifted by "
        f"{number(SHIFT_SECONDS)} s. What is not proven counts as the time limit, {number(time_limit)} s."
    )


def _profile(profile: Rows) -> Chart:
    """On a logarithmic axis, with every line carried to its right end."""
    end, traces = max(2, 1.3 * max(row["ratio"] for row in profile)), []
    for index, name in enumerate(dict.fromkeys(row["contender"] for row in profile)):
        steps = dict(sorted((row["ratio"], row["share"]) for row in profile if row["contender"] == name))
        steps = {1: 0} | steps | {end: max(steps.values())}
        tips = [
            plots.hover(name, f"{percent(share)} of auctions within {number(ratio, 2)} times the fastest")
            for ratio, share in steps.items()
        ]
        traces.append(plots.line(name, list(steps), [100 * share for share in steps.values()], index, tips, "hv"))
    ticks = [step * 10**power for power in range(7) for step in ((1, 2, 5) if end < 300 else (1,))]
    across = plots.axis("Time, as a multiple of the fastest", type="log", tickvals=ticks)
    plot = plots.plot(traces, across, plots.axis("Auctions solved, %", range=[-3, 103]), 380, showlegend=True)
    caption = "The share of auctions that each solves within so many times the fastest. Higher is better."
    return Chart("profile", "Performance profile", plot, caption)
