"""The summary of `bench`."""

from __future__ import annotations

from rich.console import Console

from auction.bench.results import Bench
from auction.report.terminal import heading, percent, table
from auction.report.views.basis import bench_method


def show(bench: Bench, console: Console) -> None:
    console.print("\n".join(bench.findings), end="\n\n")
    summary = [
        (
            row["contender"],
            f"{row['proven']} of {row['auctions']}",
            str(row["wrong"]),
            f"{row['mean_seconds']:.3f}",
            "" if row["spread_share"] is None else percent(row["spread_share"]),
            "" if row["peak_mb"] is None else f"{row['peak_mb']:,.0f}",
        )
        for row in bench.summary
    ]
    console.print(table(["Contender", ">Proven", ">Wrong", ">Mean, s", ">Spread", ">Peak MB"], summary))
    unproven = [run for run in bench.runs if run["status"] != "optimal"]
    if unproven:
        heading(console, "Not proven")
        rows = dict.fromkeys((run["auction"], run["contender"], run["status"], run["remark"] or "") for run in unproven)
        console.print(table(["Auction", "Contender", "Status", "Remark"], rows, most=12))
    console.print(f"\n{bench_method(bench.to_dict()['settings'])}\n{bench.machine}. --out FOLDER lists every run.")
