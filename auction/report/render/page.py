"""The report as one HTML file that needs no network."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from auction.domain.columns import Column, Measure
from auction.domain.table import Row, Table
from auction.report.cells import in_words, texts, wording
from auction.report.render.document import finite
from auction.report.terms import Glossary
from auction.report.view import Chart, View

MOST_ROWS = 5_000  # of one table; more would make a page too heavy to send
_TEMPLATES = Path(__file__).parent / "templates"
_BETWEEN_CLAUSES = re.compile(r"(?<=[.,]) ")


class _PageSection(NamedTuple):
    is_chart: bool
    detail: Chart | Table
    terms: list[tuple[str, str]]  # those that first appear in it


def page(view: View) -> str:
    """The HTML of a view's page."""
    glossary = Glossary(view.terms)
    opening_terms = glossary.define(view.first_screen)
    flag_terms = glossary.define(view.remarks)
    further_terms = glossary.define(view.further)

    sections = []
    data = []  # what the page's script draws in each section
    for detail in view.built:
        if isinstance(detail, Chart):
            sections.append(_PageSection(is_chart=True, detail=detail, terms=_chart_terms(detail, glossary)))
            data.append(chart_data(detail))
        elif detail.rows and detail.shown != ():
            sections.append(_PageSection(is_chart=False, detail=detail, terms=_table_terms(detail, glossary)))
            data.append(table_data(detail))

    return render(
        "page.html",
        view=view,
        opening_terms=opening_terms,
        flag_terms=flag_terms,
        further_terms=further_terms,
        details=sections,
        most_rows=MOST_ROWS,
        data=_script_data(data),
        plotly=plotly_js(),
        style=asset("page.css"),
        script=asset("widgets.js") + asset("page.js"),
    )


def _table_terms(table: Table, glossary: Glossary) -> list[tuple[str, str]]:
    rows = table.rows[:MOST_ROWS]
    words = wording(table, rows, table.filled(rows))
    return glossary.define([table.caption, *words.texts], words.meanings)


def _chart_terms(chart: Chart, glossary: Glossary) -> list[tuple[str, str]]:
    layout = chart.plot["layout"]
    named = [*chart.plot["data"], *layout.get("shapes", ())]
    labels = [layout["xaxis"]["title"], layout["yaxis"]["title"], *layout.get("annotations", ())]
    words = [chart.title, chart.caption]
    words += [item.get("name", "") for item in named]
    words += [label["text"] for label in labels]
    return glossary.define(words)


def chart_data(chart: Chart) -> dict[str, Any]:
    """A chart, as the script's `drawChart` takes it."""
    return {"plot": chart.plot, "views": list(chart.views.values())}


def table_data(table: Table) -> dict[str, Any]:
    """A table, as the script's `drawTable` takes it."""
    rows = table.rows[:MOST_ROWS]
    if table.across:
        return _transposed_data(table, rows)

    columns = table.filled(rows)
    whole_amounts = not table.to_the_cent and _has_millions(columns, rows)
    # The total of part of a table would be taken for that of the whole.
    has_totals = 1 < len(rows) == len(table.rows)

    cells = []
    for row in rows:
        cells.append([_cell(column, row.get(column.name)) for column in columns])
    sentences = None
    if table.sentence:
        sentences = _by_clause([row.get(table.sentence) or "" for row in rows])

    return {
        "folded": table.folded,
        "columns": [_column_data(column, rows, whole_amounts, has_totals) for column in columns],
        "rows": cells,
        "sentences": sentences,
    }


def _transposed_data(table: Table, rows: Sequence[Row]) -> dict[str, Any]:
    """A table whose rows stand as columns. Each then mixes units, so its cells are sent as text."""
    columns = texts(table, rows)
    heads = []
    for column in columns:
        heads.append({"heading": column.heading, "unit": "", "type": "figure" if column.right else "text"})
    return {"columns": heads, "rows": list(zip(*(column.cells for column in columns), strict=True))}


def _has_millions(columns: Sequence[Column], rows: Sequence[Row]) -> bool:
    names = [column.name for column in columns if column.measure.currency]
    return any(abs(row.get(name) or 0) >= 1e6 for name in names for row in rows)


def _column_data(column: Column, rows: Sequence[Row], whole_amounts: bool, has_totals: bool) -> dict[str, Any]:
    measure = column.measure
    places = measure.places if measure.numeric else None
    if whole_amounts and measure.currency:
        places = (0, 0)

    words = None
    if column.words and measure.numeric:  # numbers that are shown in words, and still sorted as numbers
        values = {row.get(column.name) for row in rows}
        words = [(value, in_words(column, value)) for value in values]

    return {
        "heading": column.heading,
        "unit": measure.unit,
        "type": measure.name.lower(),
        "places": places,
        "signed": column.signed,
        "words": words,
        "order": [row.get(column.sorted_by) for row in rows] if column.sorted_by else None,
        "summed": column.summed and has_totals,
    }


def _cell(column: Column, value: Any) -> Any:
    if column.measure is Measure.TEXT:
        return in_words(column, value)
    if isinstance(value, float) and value.is_integer():
        return int(value)  # which is shorter
    return value


def _by_clause(sentences: list[str]) -> dict[str, Any]:
    """Sentences, each as a list of places among the distinct clauses, since thousands of them may end alike."""
    places: dict[str, int] = {}
    rows = []
    for sentence in sentences:
        clauses = _BETWEEN_CLAUSES.split(sentence) if sentence else []
        rows.append([places.setdefault(clause, len(places)) for clause in clauses])
    return {"rows": rows, "clauses": list(places)}


def _script_data(data: list[dict[str, Any]]) -> str:
    """JSON that is safe inside a script element, where only `</` and `<!` mean anything to HTML."""
    encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode
    try:
        text = encode(data)
    except ValueError:  # an infinity, which is too rare to look for first
        text = encode(finite(data))
    return text.replace("</", "<\\/").replace("<!", "\\u003c!")


def render(template: str, **values: Any) -> str:
    """Fill in the `template` of this name with `values`, which are escaped."""
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(_TEMPLATES)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def asset(name: str) -> str:
    """The text of one of the page's scripts or style sheets."""
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def plotly_js() -> str:
    """Plotly's script, from the installed package, which is found but not imported."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
