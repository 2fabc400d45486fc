"""The `sem-auction` command. Each command imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import atexit
import gc
from typing import Annotated

import typer

from auction import garbage
from auction.cli import bench, check, clear, export, new, serve, settle, verify
from auction.cli.common import run, with_column_option
from auction.cli.questions import command_for
from auction.cli.write_run import with_write_run
from auction.domain.version import VERSION
from auction.report.terms import TERMS_BY_COMMAND, as_help
from auction.study.catalogue import QUESTIONS

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(clear.clear)
app.command()(check.check)
app.command()(verify.verify)
app.command()(export.export)
for question in QUESTIONS.values():
    asks = command_for(question)
    app.command()(with_write_run(asks) if question.name == "sweep" else asks)
app.command()(settle.settle)
app.command()(bench.bench)
app.command()(new.new)
app.command()(serve.serve)
for command in app.registered_commands:
    command.callback = command.callback and with_column_option(command.callback)
    if command.callback and command.callback.__name__ in TERMS_BY_COMMAND:
        command.epilog = as_help(TERMS_BY_COMMAND[command.callback.__name__])


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"sem-auction {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Clear SEM capacity auctions to a proven optimum, and settle rule changes before and after."""


def main() -> None:
    """Run the `sem-auction` command."""
    # Imports make many objects and little garbage. Collecting them, then and at exit, would take longer than clearing.
    gc.set_threshold(garbage.THRESHOLD)
    atexit.register(gc.freeze)
    run(app)
