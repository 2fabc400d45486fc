"""The `sem-auction` command. Each command imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import typer

from auction.cli import clear, files, study, settle
from auction.cli.common import run

app = typer.Typer(
    help="Clear SEM capacity auctions to a proven optimum, and settle rule changes before and after.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(clear.clear)
app.command()(files.check)
app.command()(clear.verify)
app.command()(clear.export)
app.command()(study.compare)
app.command()(study.explain)
app.command()(study.sweep)
app.command()(settle.settle)
app.command()(files.new)


def main() -> None:
    run(app)
