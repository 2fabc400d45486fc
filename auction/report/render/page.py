"""The report as one HTML file that needs no network."""

from __future__ import annotations

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from auction.domain.columns import Measure
from auction.report.cells import in_words, texts
from auction.report.render.document import finite
from auction.report.view import Chart, Table, View

MOST_ROWS = 5_000  # of one table; more would make a page too heavy to send
_TEMPLATES = Path(__file__).parent / "templates"


def page(view: View) -> str:
    details = [one for one in view.built if isinstance(one, Chart) or (one.rows and one.shown != ())]
    data = [chart_data(detail) if isinstance(detail, Chart) else table_data(detail) for detail in details]
    return render(
        "page.html",
        view=view,
        details=[(isinstance(detail, Chart), detail) for detail in details],
        most_rows=MOST_ROWS,
        data=_script_data(data),
        plotly=_plotly(),
        style=(_TEMPLATES / "page.css").read_text(encoding="utf-8"),
        script=(_TEMPLATES / "page.js").read_text(encoding="utf-8"),
    )


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(_TEMPLATES)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def chart_data(chart: Chart) -> dict[str, Any]:
    return {"plot": chart.plot, "views": list(chart.views.values())}


def table_data(table: Table) -> dict[str, Any]:
    rows = table.rows[:MOST_ROWS]
    if table.across:
        sides = texts(table, rows)
        heads = [{"heading": one.heading, "unit": "", "type": "figure" if one.right else "text"} for one in sides]
        return {"columns": heads, "rows": list(zip(*(one.cells for one in sides), strict=True))}
    shown = table.filled(rows)
    amounts = (row.get(column.name) or 0 for column in shown if column.measure is Measure.MONEY for row in rows)
    places = {Measure.MONEY: (0, 0)} if not table.to_the_cent and any(abs(one) >= 1e6 for one in amounts) else {}
    return {
        "folded": table.folded,
        "columns": [
            {
                "heading": column.heading,
                "unit": column.measure.unit,
                "type": column.measure.name.lower(),
                "places": places.get(column.measure, column.measure.places) if column.measure.numeric else None,
                "signed": column.signed,
                # The total of part of a table would be taken for that of the whole.
                "summed": column.summed and 1 < len(rows) == len(table.rows),
            }
            for column in shown
        ],
        "rows": [
            [in_words(one, row.get(one.name)) if one.measure is Measure.TEXT else row.get(one.name) for one in shown]
            for row in rows
        ],
        "sentences": [row.get(table.sentence) or "" for row in rows] if table.sentence else None,
    }


def _script_data(data: list[dict[str, Any]]) -> str:
    """Inside a script element, only `</` and `<!` mean anything to HTML."""
    encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode
    try:
        text = encode(data)
    except ValueError:
        text = encode(finite(data))
    return text.replace("</", "<\\/").replace("<!", "\\u003c!")


def _plotly() -> str:
    """The library from the installed package, which is found but not imported."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
