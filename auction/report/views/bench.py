"""The report of a benchmark: a performance profile, and each contender's times."""

from __future__ import annotations

from auction.bench.results import Bench
from auction.domain.reportable import Rows
from auction.domain.words import number, percent
from auction.report.charts import plots
from auction.report.columns import Measure
from auction.report.outline import Chart, KeyFigure, Outline, Table
from auction.report.views.basis import bench_method, run_basis
from auction.report.views.story import synthetic_notice


def outline(bench: Bench) -> Outline:
    tables, document = bench.tables(), bench.to_dict()
    return Outline(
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
            Table("summary", "Each contender", tables["summary"]),
            *([_profile(tables["profile"])] if tables["profile"] else []),
            Table("medians", "Each contender on each auction", tables["medians"]),
            Table("runs", "Runs", tables["runs"]),
        ],
        basis=[("Method", bench_method(document["settings"])), *run_basis(document["run"])],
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
