"""Plotly figures as plain data, in one style."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from auction.domain.reportable import Rows
from auction.report.view import Plot

# After the palettes of Okabe and Ito and of Paul Tol, which stay distinct under each kind of colour blindness.
SKY = "#56B4E9"
VERMILION = "#D55E00"
INDIGO = "#332288"
GREEN = "#009E73"
YELLOW = "#DDA400"
WINE = "#882255"
INK = "#1B2430"
GREY = "#9AA0A6"
PALE = "#E2E4E7"
GRID = "#ECEEF1"
SERIES = (INDIGO, YELLOW, GREEN, WINE, SKY, VERMILION)  # the last two mean gain and loss, so they come last
_DASHES = ("solid", "dash", "dot", "dashdot")

_FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
_LONGEST_LABEL = 26
_MOST_MARKERS = 12  # on a line
MOST_BARS = 20

# Plotly reads tags and entities in any text, `%{...}` in templates, and `$...$` as TeX in a notebook.
_ACTIVE = re.compile("[&<>%$]")
_INERT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def inert(text: str) -> str:
    """Text that Plotly shows as it is. All text that may hold a user's passes through here."""
    return text.translate(_INERT) if _ACTIVE.search(text) else text


def hover(title: str, *lines: str) -> str:
    """The label that shows under the pointer: a `title` in bold, and those `lines` that are not empty."""
    return "<br>".join([f"<b>{inert(title)}</b>", *(inert(line) for line in lines if line)])


def colour(index: int) -> str:
    """The colour of the series that has this place in a plot."""
    return SERIES[index % len(SERIES)]


def axis(title: str, **options: Any) -> dict[str, Any]:
    """An axis, whose `title` gives the unit. `options` are further keys of Plotly's axis."""
    return {
        "title": {"text": inert(title), "standoff": 8, "font": {"size": 12}},
        "exponentformat": "none",
        "gridcolor": GRID,
        "zerolinecolor": GREY,
        "automargin": True,
        "separatethousands": True,
        "ticklabelstandoff": 4,
        **options,
    }


def named_axis(title: str, names: Sequence[str], **options: Any) -> dict[str, Any]:
    """An axis with `names` at 0, 1, 2 and so on.

    As categories, Plotly would take `007` for a number, and merge names that are alike once shortened.
    """
    labels = [inert(_shortened(name)) for name in names]
    return axis(title, showgrid=False, zeroline=False, tickvals=list(range(len(names))), ticktext=labels, **options)


def _shortened(name: str) -> str:
    if len(name) <= _LONGEST_LABEL:
        return name
    return f"{name[:16]}…{name[-9:]}"


def euro_scale(amounts: Sequence[float]) -> tuple[float, str]:
    """A divisor that keeps an axis's figures short, and the unit that results."""
    if max(map(abs, amounts), default=0) >= 2e6:
        return 1e6, "€ million"
    return 1, "€"


def plot(traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], height: int = 340, **layout: Any) -> Plot:
    """A whole figure.

    Args:
        traces: from `bars`, `line` and `points`.
        x: the axis across.
        y: the axis up.
        height: in pixels.
        layout: further keys of Plotly's layout.
    """
    return {
        "data": traces,
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "height": height,
            "margin": {"l": 10, "r": 14, "t": 30, "b": 10},
            "font": {"family": _FONT, "size": 12, "color": INK},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": INK}, "align": "left"},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            **layout,
        },
    }


def bars(name: str, x: Sequence[Any], y: Sequence[Any], fill: Any, hovers: list[str], **options: Any) -> dict[str, Any]:
    """A series of bars.

    Args:
        name: its name in the legend.
        x: the values across.
        y: the values up.
        fill: one colour, or one for each bar.
        hovers: the label of each, from `hover`. With none, Plotly shows the values.
        options: further keys of Plotly's trace.
    """
    return _trace("bar", name, x, y, hovers, {"marker": {"color": fill}, **options})


def line(
    name: str, x: Sequence[Any], y: Sequence[Any], index: int, hovers: list[str], shape: str = "linear", **options: Any
) -> dict[str, Any]:
    """A line. Lines differ in dash as well as colour, so that one that lies on another shows, also in grey print.

    Args:
        name: its name in the legend.
        x: the values across.
        y: the values up.
        index: its place among the plot's series, which gives its colour and dash.
        hovers: the label of each, from `hover`. With none, Plotly shows the values.
        shape: how Plotly joins the points: `linear`, or `hv` for steps.
        options: further keys of Plotly's trace.
    """
    style = {"color": colour(index), "dash": _DASHES[index % len(_DASHES)], "width": 2.5, "shape": shape}
    mode = "lines+markers" if len(x) <= _MOST_MARKERS and shape == "linear" else "lines"
    return _trace("scatter", name, x, y, hovers, {"mode": mode, "line": style, **options})


def points(
    name: str, x: Sequence[Any], y: Sequence[Any], marker: dict[str, Any], hovers: list[str], **options: Any
) -> dict[str, Any]:
    """A series of points that are not joined.

    Args:
        name: its name in the legend.
        x: the values across.
        y: the values up.
        marker: Plotly's style for them.
        hovers: the label of each, from `hover`. With none, Plotly shows the values.
        options: further keys of Plotly's trace.
    """
    return _trace("scatter", name, x, y, hovers, {"mode": "markers", "marker": marker, **options})


def _trace(
    kind: str, name: str, x: Sequence[Any], y: Sequence[Any], hovers: list[str], options: dict[str, Any]
) -> dict[str, Any]:
    tips = {"hovertext": hovers, "hoverinfo": "text"} if hovers else {"hoverinfo": "x+y+name"}
    return {"type": kind, "name": inert(name), "x": list(x), "y": list(y), **tips, **options}


def rule(name: str, *, x: float | None = None, y: float | None = None, dash: str = "dash") -> dict[str, Any]:
    """A straight line right across a plot.

    Args:
        name: its name in the legend.
        x: where it stands, if it is upright.
        y: where it lies, if it is level.
        dash: Plotly's name for its dash.
    """
    if x is None:
        place = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    else:
        place = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    style = {"line": {"color": INK, "width": 1.4, "dash": dash}, "opacity": 1}
    return {"type": "line", "name": inert(name), "showlegend": True, **style, **place}


def band(name: str, left: float, right: float) -> dict[str, Any]:
    """A shaded stretch from top to bottom. Its edge keeps a thin one in sight.

    Args:
        name: its name in the legend.
        left: where it starts.
        right: where it ends.
    """
    place = {"x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1}
    style = {"fillcolor": "rgba(136, 34, 85, 0.3)", "line": {"color": WINE, "width": 1}, "opacity": 1}
    return {"type": "rect", "name": inert(name), "showlegend": True, **place, **style}


def ranked(names: Sequence[str], series: Mapping[str, Sequence[float]], title: str, hovers: list[str]) -> Plot:
    """A figure with a bar across for each name and series. A lone series is coloured by its sign.

    Args:
        names: from top to bottom.
        series: by their names in the legend, each with a value for each of `names`.
        title: that of the axis across, with its unit.
        hovers: the label of each name's bars.
    """
    traces = []
    for index, (label, values) in enumerate(series.items()):
        fill: str | list[str] = colour(index)
        if len(series) == 1:
            fill = [SKY if value >= 0 else VERMILION for value in values]
        traces.append(bars(label, values, range(len(names)), fill, hovers, orientation="h"))

    height_per_name = max(26, 4 + 11 * len(series))
    height = 110 + len(names) * height_per_name
    rows = named_axis("", names, autorange="reversed")
    return plot(traces, axis(title), rows, height, showlegend=len(series) > 1, bargap=0.3)


def largest(rows: Rows, key: str, most: int = MOST_BARS) -> tuple[Rows, str]:
    """The rows furthest from zero, in falling order, and a sentence that says so if any are left out.

    Args:
        rows: those to choose from.
        key: the column that holds the figure.
        most: how many to keep.
    """
    moved = [row for row in rows if row[key]]
    kept = sorted(moved, key=lambda row: -abs(row[key]))[:most]
    note = f"The {most} largest of {len(moved):,}." if len(moved) > most else ""
    return sorted(kept, key=lambda row: -row[key]), note
