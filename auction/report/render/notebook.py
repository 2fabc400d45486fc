"""A result in a notebook: a short table, and the page's charts as figures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from auction.domain import words
from auction.domain.reportable import Reportable
from auction.report.charts import plots
from auction.report.columns import Measure, as_text, filled_columns
from auction.report.outline import Chart, outline_of
from auction.report.render.page import render

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_ROWS, _MOST_FLAGS = 6, 3


def summary_html(result: Reportable) -> str:
    outline = outline_of(result)
    table = next(iter(outline.tables), None)
    rows = table.rows[:_MOST_ROWS] if table else []
    shown = filled_columns(rows, table.measures, table.columns) if table else []
    cells = [[_cell(row.get(key), measure) for key, measure in shown] for row in rows]
    return render("notebook.html", outline=outline, table=table, columns=shown, rows=cells, most_flags=_MOST_FLAGS)


def figures(result: Reportable) -> dict[str, Figure]:
    return {chart.name: _figure(chart) for chart in outline_of(result).charts}


def _figure(chart: Chart) -> Figure:
    """On the page, a chart's title stands outside it."""
    from plotly.graph_objects import Figure

    title = {"text": plots.inert(chart.title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}}
    height = chart.plot["layout"]["height"] + 60
    figure = Figure(chart.plot).update_layout(title=title, height=height, margin={"t": 90}, template="none")
    # On the page, the areas share the legend of the whole stack. Here each figure stands alone.
    return figure.update_traces(showlegend=True, selector={"type": "bar", "showlegend": False})


def _cell(value: Any, measure: Measure) -> str:
    if value is None or not measure.numeric or measure is Measure.LABEL:
        return as_text(value)
    return words.number(value * (100 if measure is Measure.SHARE else 1), measure.places[1])
