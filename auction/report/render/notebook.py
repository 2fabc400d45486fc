"""A result in a notebook: a short table, and the page's charts as figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auction.domain.reportable import Reportable
from auction.report.cells import texts
from auction.report.charts import plots
from auction.report.render.page import render
from auction.report.terms import Glossary
from auction.report.view import Chart, Table
from auction.report.views import view_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_ROWS, _MOST_FLAGS = 6, 3


def summary_html(result: Reportable) -> str:
    view = view_of(result)
    table = next((one for one in view.details if isinstance(one, Table) and one.filled(one.rows)), None)
    rows = table.rows[:_MOST_ROWS] if table else []
    columns = texts(table, rows) if table else []
    terms = Glossary(view.terms).define([*view.opening, *(column.heading for column in columns)])
    values = {"table": table, "columns": columns, "shown": len(rows), "most_flags": _MOST_FLAGS, "terms": terms}
    return render("notebook.html", view=view, **values)


def figures(result: Reportable) -> dict[str, Figure]:
    return {chart.name: _figure(chart) for chart in view_of(result).charts}


def _figure(chart: Chart) -> Figure:
    """On the page, a chart's title stands outside it."""
    from plotly.graph_objects import Figure

    title = {"text": plots.inert(chart.title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}}
    height = chart.plot["layout"]["height"] + 60
    figure = Figure(chart.plot).update_layout(title=title, height=height, margin={"t": 90}, template="none")
    # On the page, the areas share the legend of the whole stack. Here each figure stands alone.
    return figure.update_traces(showlegend=True, selector={"type": "bar", "showlegend": False})
