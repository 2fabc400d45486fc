"""Plotly figures as plain data, in one style."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from auction.domain.reportable import Rows
from auction.report.view import Plot

# After the palettes of Okabe and Ito and of Paul Tol, which stay distinct under each kind of colour blindness.
SKY, VERMILION, INDIGO, GREEN, YELLOW, WINE = "#56B4E9", "#D55E00", "#332288", "#009E73", "#DDA400", "#882255"
INK, GREY, PALE, GRID = "#1B2430", "#9AA0A6", "#E2E4E7", "#ECEEF1"
SERIES = (INDIGO, YELLOW, GREEN, WINE, SKY, VERMILION)  # the last two mean gain and loss, so they come last
_DASHES = ("solid", "dash", "dot", "dashdot")

_FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
_LONGEST_LABEL = 26
MOST_BARS = 20

# Plotly reads tags and entities in any text, `%{...}` in templates, and `$...$` as TeX in a notebook.
_ACTIVE = re.compile("[&<>%$]")
_INERT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def inert(text: str) -> str:
    """Text that Plotly shows as it is. All text that may hold a user's passes through here."""
    return text.translate(_INERT) if _ACTIVE.search(text) else text


def hover(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{inert(title)}</b>", *(inert(line) for line in lines if line)])


def colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def axis(title: str, **options: Any) -> dict[str, Any]:
    """The title gives the unit."""
    style = {
        "gridcolor": GRID,
        "zerolinecolor": GREY,
        "automargin": True,
        "separatethousands": True,
        "ticklabelstandoff": 4,
    }
    return {
        "title": {"text": inert(title), "standoff": 8, "font": {"size": 12}},
        "exponentformat": "none",
        **style,
        **options,
    }


def named_axis(title: str, names: Sequence[str], **options: Any) -> dict[str, Any]:
    """Names at 0, 1, 2 and so on. As categories, Plotly would take `007` for a number and merge shortened names."""
    labels = [name if len(name) <= _LONGEST_LABEL else f"{name[:16]}…{name[-9:]}" for name in names]
    ticks = {"tickvals": list(range(len(names))), "ticktext": [inert(label) for label in labels]}
    return axis(title, showgrid=False, zeroline=False, **ticks, **options)


def euro_scale(amounts: Sequence[float]) -> tuple[float, str]:
    """A divisor that keeps an axis's figures short, and the unit that results."""
    return (1e6, "€ million") if max(map(abs, amounts), default=0) >= 2e6 else (1, "€")


def plot(traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], height: int = 340, **layout: Any) -> Plot:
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
    return _trace("bar", name, x, y, hovers, {"marker": {"color": fill}, **options})


def line(
    name: str, x: Sequence[Any], y: Sequence[Any], index: int, hovers: list[str], shape: str = "linear", **options: Any
) -> dict[str, Any]:
    """Series differ in dash as well as colour, so that one that lies on another still shows, also in grey print."""
    style = {"color": colour(index), "dash": _DASHES[index % len(_DASHES)], "width": 2.5, "shape": shape}
    mode = "lines+markers" if len(x) <= 12 and shape == "linear" else "lines"
    return _trace("scatter", name, x, y, hovers, {"mode": mode, "line": style, **options})


def points(
    name: str, x: Sequence[Any], y: Sequence[Any], marker: dict[str, Any], hovers: list[str], **options: Any
) -> dict[str, Any]:
    return _trace("scatter", name, x, y, hovers, {"mode": "markers", "marker": marker, **options})


def _trace(
    kind: str, name: str, x: Sequence[Any], y: Sequence[Any], hovers: list[str], options: dict[str, Any]
) -> dict[str, Any]:
    tips = {"hovertext": hovers, "hoverinfo": "text"} if hovers else {"hoverinfo": "x+y+name"}
    return {"type": kind, "name": inert(name), "x": list(x), "y": list(y), **tips, **options}


def rule(name: str, *, x: float | None = None, y: float | None = None, dash: str = "dash") -> dict[str, Any]:
    """A line right across a plot, named in its legend."""
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    upright = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    style = {"line": {"color": INK, "width": 1.4, "dash": dash}, "opacity": 1}
    return {"type": "line", "name": inert(name), "showlegend": True, **style, **(across if x is None else upright)}


def band(name: str, left: float, right: float) -> dict[str, Any]:
    """A shaded stretch from top to bottom, named in the legend. Its edge keeps a thin one in sight."""
    place = {"x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1}
    style = {"fillcolor": "rgba(136, 34, 85, 0.3)", "line": {"color": WINE, "width": 1}, "opacity": 1}
    return {"type": "rect", "name": inert(name), "showlegend": True, **place, **style}


def ranked(names: Sequence[str], series: Mapping[str, Sequence[float]], title: str, hovers: list[str]) -> Plot:
    """A bar across for each name and series, the first name on top. A lone series is coloured by its sign."""
    traces = []
    for index, (label, values) in enumerate(series.items()):
        fill = colour(index) if len(series) > 1 else [SKY if value >= 0 else VERMILION for value in values]
        traces.append(bars(label, values, range(len(names)), fill, hovers, orientation="h"))
    height = 110 + len(names) * max(26, 4 + 11 * len(series))
    rows = named_axis("", names, autorange="reversed")
    return plot(traces, axis(title), rows, height, showlegend=len(series) > 1, bargap=0.3)


def largest(rows: Rows, key: str, most: int = MOST_BARS) -> tuple[Rows, str]:
    """The rows furthest from zero, in falling order, and a sentence that owns up to any left out."""
    moved = [row for row in rows if row[key]]
    kept = sorted(moved, key=lambda row: -abs(row[key]))[:most]
    note = f"The {most} largest of {len(moved):,}." if len(moved) > most else ""
    return sorted(kept, key=lambda row: -row[key]), note
