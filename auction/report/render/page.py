"""The report as one HTML file that needs no network."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from auction.domain.columns import Column, Measure
from auction.domain.table import Row
from auction.report.cells import in_words, texts, wording
from auction.report.render.document import finite
from auction.report.terms import Glossary
from auction.report.view import Chart, Table, View

MOST_ROWS = 5_000  # of one table; more would make a page too heavy to send
_TEMPLATES = Path(__file__).parent / "templates"


def page(view: View) -> str:
    details = [one for one in view.built if isinstance(one, Chart) or (one.rows and one.shown != ())]
    data = [chart_data(detail) if isinstance(detail, Chart) else table_data(detail) for detail in details]
    glossary = Glossary(view.terms)
    return render(
        "page.html",
        view=view,
        opening_terms=glossary.define(view.opening),
        flag_terms=glossary.define(view.remarks),
        details=[(isinstance(detail, Chart), detail, _terms(detail, glossary)) for detail in details],
        most_rows=MOST_ROWS,
        data=_script_data(data),
        plotly=plotly_js(),
        style=asset("page.css"),
        script=asset("widgets.js") + asset("page.js"),
    )


def asset(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _terms(detail: Chart | Table, glossary: Glossary) -> list[tuple[str, str]]:
    if isinstance(detail, Table):
        rows = detail.rows[:MOST_ROWS]
        said, meanings = wording(detail, rows, detail.filled(rows))
        return glossary.define([detail.caption, *said], meanings)
    layout = detail.plot["layout"]
    names = (one.get("name", "") for one in (*detail.plot["data"], *layout.get("shapes", ())))
    labels = (
        one["text"] for one in (layout["xaxis"]["title"], layout["yaxis"]["title"], *layout.get("annotations", ()))
    )
    return glossary.define([detail.title, detail.caption, *names, *labels])


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(_TEMPLATES)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def chart_data(chart: Chart) -> dict[str, Any]:
    """For `drawChart`."""
    return {"plot": chart.plot, "views": list(chart.views.values())}


def table_data(table: Table) -> dict[str, Any]:
    """For `drawTable`."""
    rows = table.rows[:MOST_ROWS]
    if table.across:
        sides = texts(table, rows)
        heads = [{"heading": one.heading, "unit": "", "type": "figure" if one.right else "text"} for one in sides]
        return {"columns": heads, "rows": list(zip(*(one.cells for one in sides), strict=True))}
    shown = table.filled(rows)
    amounts = (row.get(column.name) or 0 for column in shown if column.measure.currency for row in rows)
    rounded = not table.to_the_cent and any(abs(one) >= 1e6 for one in amounts)
    places = dict.fromkeys((Measure.MONEY, Measure.STERLING), (0, 0)) if rounded else {}
    return {
        "folded": table.folded,
        "columns": [
            {
                "heading": column.heading,
                "unit": column.measure.unit,
                "type": column.measure.name.lower(),
                "places": places.get(column.measure, column.measure.places) if column.measure.numeric else None,
                "signed": column.signed,
                "words": _words(column, rows),
                # The total of part of a table would be taken for that of the whole.
                "summed": column.summed and 1 < len(rows) == len(table.rows),
            }
            for column in shown
        ],
        "rows": [[_cell(column, row.get(column.name)) for column in shown] for row in rows],
        "sentences": _shared([row.get(table.sentence) or "" for row in rows]) if table.sentence else None,
    }


def _words(column: Column, rows: Sequence[Row]) -> list[tuple[Any, str]] | None:
    """Of numbers that are shown in words, and still sorted as numbers."""
    values = {row.get(column.name) for row in rows} if column.words and column.measure.numeric else ()
    return [(value, in_words(column, value)) for value in values] or None


def _cell(column: Column, value: Any) -> Any:
    if column.measure is Measure.TEXT:
        return in_words(column, value)
    return int(value) if isinstance(value, float) and value.is_integer() else value  # shorter


def _shared(prose: list[str]) -> dict[str, Any]:
    """Thousands of rows may end alike, so each is a list of places among the distinct clauses."""
    places: dict[str, int] = {}
    split = (re.split(r"(?<=[.,]) ", text) if text else [] for text in prose)
    rows = [[places.setdefault(clause, len(places)) for clause in clauses] for clauses in split]
    return {"rows": rows, "clauses": list(places)}


def _script_data(data: list[dict[str, Any]]) -> str:
    """Inside a script element, only `</` and `<!` mean anything to HTML."""
    encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode
    try:
        text = encode(data)
    except ValueError:
        text = encode(finite(data))
    return text.replace("</", "<\\/").replace("<!", "\\u003c!")


def plotly_js() -> str:
    """The library from the installed package, which is found but not imported."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
