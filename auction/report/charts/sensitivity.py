"""The chart of sensitivity: each figure that may lead a report, under every variant, against zero."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from auction.domain.words import millions
from auction.report.charts import plots
from auction.report.view import Chart
from auction.study.sensitivity.verdicts import AS_ASSUMED, FigureRange, Quantity, Sensitivity, tried_variants

_ROW_HEIGHT = 24  # pixels
_GAP = 0.06  # between two panels, as a share of the width


def under_variants(panels: Mapping[Quantity, Mapping[str, Sensitivity]]) -> Chart:
    """A row for each variant, and a panel for each quantity. A panel holds a series for each difference, by label."""
    sensitivities = [sensitivity for series in panels.values() for sensitivity in series.values()]
    names = [AS_ASSUMED, *tried_variants(sensitivities)]

    traces = []
    axes = {}
    width = (1 + _GAP) / len(panels)
    for panel, (quantity, series) in enumerate(panels.items()):
        suffix = str(panel + 1) if panel else ""
        ends = [end for sensitivity in series.values() for end in (sensitivity.low, sensitivity.high)]
        divisor, unit = plots.euro_scale(ends)
        for index, (label, sensitivity) in enumerate(series.items()):
            offset = 0.5 * (index - (len(series) - 1) / 2) / len(series)  # so that series do not hide one another
            trace = _points(label, sensitivity, names, divisor, offset, plots.colour(index))
            traces.append({**trace, "xaxis": f"x{suffix}", "legendgroup": str(index), "showlegend": panel == 0})
        axes[f"xaxis{suffix}"] = plots.axis(
            f"Change in {quantity.label}, {unit}",
            domain=[panel * width, min(1, (panel + 1) * width - _GAP)],
            anchor="y",
            rangemode="tozero",
            zerolinecolor=plots.INK,
            zerolinewidth=2,
        )

    down = plots.named_axis("", names, range=[len(names) - 0.5, -0.5]) | {"showgrid": True}
    has_several = any(len(series) > 1 for series in panels.values())
    plot = plots.plot(traces, axes.pop("xaxis"), down, 110 + _ROW_HEIGHT * len(names), showlegend=has_several, **axes)
    caption = "One assumption is changed at a time. A sign holds if no point is on the other side of zero."
    if any(sensitivity.unfinished for sensitivity in sensitivities):
        caption += " An assumption with no point timed out or failed."
    return Chart("sensitivity", "The difference under other assumptions", plot, caption)


def _points(
    label: str, sensitivity: Sensitivity, names: Sequence[str], divisor: float, offset: float, colour: str
) -> dict[str, Any]:
    """One difference's points, each with a bar where it is a range."""
    spans: dict[str, FigureRange] = {AS_ASSUMED: sensitivity.assumed}
    spans |= {figure.variant: figure.span for figure in sensitivity.varied if figure.span is not None}
    bars = {
        "array": [(span.high - span.value) / divisor for span in spans.values()],
        "arrayminus": [(span.value - span.low) / divisor for span in spans.values()],
        "color": colour,
        "width": 0,
    }
    symbols = ["diamond" if name == AS_ASSUMED else "circle" for name in spans]
    return plots.points(
        label,
        [span.value / divisor for span in spans.values()],
        [names.index(name) + offset for name in spans],
        {"color": colour, "size": 10, "symbol": symbols},
        [plots.hover(label, name, _from_to(span)) for name, span in spans.items()],
        error_x=bars,
        cliponaxis=False,
    )


def _from_to(span: FigureRange) -> str:
    ends = [millions(span.low, signed=True), millions(span.high, signed=True)]
    return " to ".join(dict.fromkeys(ends))
