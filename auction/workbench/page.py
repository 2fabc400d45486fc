"""The workbench's one page, with the reports' own style and charts inside it. It holds nothing of any auction."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from jinja2 import Environment

from auction.files import limits
from auction.report.render.page import asset, plotly_js
from auction.workbench.opening import examples


@cache
def page() -> str:
    def own(name: str) -> str:
        return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")

    return (
        Environment(autoescape=True)
        .from_string(own("workbench.html"))
        .render(
            examples=examples(),
            most_bytes=limits.FILE_BYTES,
            style=asset("page.css") + own("workbench.css"),
            plotly=plotly_js(),
            script=asset("widgets.js") + own("requests.js") + own("controls.js") + own("outcome.js"),
        )
    )
