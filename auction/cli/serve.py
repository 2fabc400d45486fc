"""The command `serve`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from auction.cli.common import guarded, note, warn
from auction.domain.problems import InputError, Problem


def serve(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="SCENARIO", help="A folder, a workbook or a bundled name to start from."),
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="By default, any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
    shortcut: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write a file there that starts it with a double-click. Start nothing."),
    ] = None,
) -> None:
    """Open the workbench: a local page on which to bring files and ask any question."""
    with guarded(as_json=False):
        if shortcut is not None:
            _write_shortcut(shortcut, scenario, port, no_browser)
            return

        import threading
        import webbrowser

        from auction.workbench import server
        from auction.workbench.inputs.starting import given

        def announce(address: str) -> None:
            print(address, flush=True)
            note("The workbench is at that address, for this computer alone. Stop it on its page, or with Ctrl-C.")
            if not no_browser:
                # A browser in the terminal would not return until it was closed.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        inputs, auction = (None, None) if scenario is None else given(scenario, warn)
        with suppress(KeyboardInterrupt):
            server.serve(inputs, auction, port, announce)


def _write_shortcut(folder: Path, scenario: str | None, port: int, no_browser: bool) -> None:
    from auction.files.formats.sources import locate
    from auction.workbench.shortcut import write_shortcut

    if folder.is_file():
        raise InputError(Problem("it is not a folder", "give one, such as your desktop", str(folder)))
    arguments = [] if scenario is None else [str(locate(scenario).absolute())]
    if port:
        arguments += ["--port", str(port)]
    if no_browser:
        arguments.append("--no-browser")
    typer.echo(f"Wrote {write_shortcut(folder.expanduser(), arguments)}. Double-click it to start the workbench.")
