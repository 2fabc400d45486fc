"""The command `serve`."""

from __future__ import annotations

from contextlib import suppress
from typing import Annotated

import typer

from auction.cli.common import guarded, note, warn


def serve(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help="A folder, a workbook or a bundled name to start from."),
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="By default, any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
) -> None:
    """Open the workbench: a local page on which to ask "what if"."""
    with guarded(as_json=False):
        import threading
        import webbrowser

        from auction.api import load
        from auction.workbench import server

        def announce(address: str) -> None:
            print(address, flush=True)
            note("The workbench is at that address, for this computer alone. Ctrl-C stops it.")
            if not no_browser:
                # A browser in the terminal would not return until it was closed.
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        start = None
        if scenario is not None:
            start = load(scenario)
            warn(start.warnings)
        with suppress(KeyboardInterrupt):
            server.serve(start, port, announce)
