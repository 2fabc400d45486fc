"""A result in a notebook: a short table, and the page's charts as figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auction.domain.reportable import Reportable
from auction.report.cells import texts
from auction.report.charts import plots
from auction.report.render.page import render
from auction.report.terms import Glossary
from auction.report.view import Chart, Table, View
from auction.report.views import view_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_ROWS = 6
_MOST_FLAGS = 3
# Plotly's default buttons upload a chart's data, and so its offers. The layout goes wherever the figure does.
_UPLOAD_BUTTONS = ["sendChartToCloud", "sendDataToCloud", "editInChartStudio"]


def summary_html(result: Reportable) -> str:
    """What a notebook shows for a result: its answer, its key figures, and the head of its first table."""
    view = view_of(result)
    table = _first_table(view)
    rows = table.rows[:_MOST_ROWS] if table else []
    columns = texts(table, rows) if table else []
    terms = Glossary(view.terms).define([*view.opening, *(column.heading for column in columns)])
    return render(
        "notebook.html", view=view, table=table, columns=columns, shown=len(rows), most_flags=_MOST_FLAGS, terms=terms
    )


def _first_table(view: View) -> Table | None:
    for detail in view.details:
        if isinstance(detail, Table) and detail.filled(detail.rows):
            return detail
    return None


def figures(result: Reportable) -> dict[str, Figure]:
    """The charts of a result's page, by name."""
    return {chart.name: _figure(chart) for chart in view_of(result).charts}


def _figure(chart: Chart) -> Figure:
    """A chart as a figure that holds its own title, which on the page stands outside it."""
    from plotly.graph_objects import Figure

    title = {"text": plots.inert(chart.title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}}
    height = chart.plot["layout"]["height"] + 60
    figure = Figure(chart.plot).update_layout(title=title, height=height, margin={"t": 90}, template="none")
    figure.update_layout(modebar_remove=_UPLOAD_BUTTONS)
    # On the page, the areas share the legend of the whole stack. Here each figure stands alone.
    return figure.update_traces(showlegend=True, selector={"type": "bar", "showlegend": False})
