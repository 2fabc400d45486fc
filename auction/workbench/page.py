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
    """The page's HTML, with its style and scripts inside it."""
    template = Environment(autoescape=True).from_string(_template("workbench.html"))
    return template.render(
        examples=examples(),
        most_bytes=limits.FILE_BYTES,
        style=asset("page.css") + _template("workbench.css"),
        plotly=plotly_js(),
        script=asset("widgets.js") + _template("requests.js") + _template("controls.js") + _template("outcome.js"),
    )


def _template(name: str) -> str:
    return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")
