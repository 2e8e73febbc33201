"""The measures' charts, as the dictionaries that plotly takes."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from cagefind._base.type_names import typeset
from cagefind._measures.charts import Chart, Curves, Graph, Heatmap, Series
from cagefind._measures.counts import OTHER_TYPES
from cagefind._view.colours import OTHER, colour_of

Figure = dict[str, Any]

# For lines that are not cage types: black and Okabe and Ito's, told apart by their dashes too.
_LINES = (
    ("#000000", "solid"),
    ("#0072B2", "dash"),
    ("#D55E00", "dot"),
    ("#009E73", "dashdot"),
    ("#CC79A7", "longdash"),
)


def label(text: str) -> str:
    """plotly reads some tags in its text, and a folder's text is not to be trusted."""
    return escape(typeset(text), quote=False)


def as_figure(chart: Chart, series: Series) -> Figure:
    if isinstance(chart, Graph):
        return _graph(chart, series)
    if isinstance(chart, Curves):
        return _curves(chart)
    return _heatmap(chart) if isinstance(chart, Heatmap) else _figure([], "", "")


def _graph(graph: Graph, series: Series) -> Figure:
    traces: list[Figure] = []
    for name, y in graph.lines.items():
        if graph.by_type and traces:
            colour, dash = (OTHER, "dot") if name == OTHER_TYPES else (colour_of(name), "solid")
        elif graph.by_type or any(value is not None for value in y):
            colour, dash = _LINES[len(traces) % len(_LINES)]
        else:
            continue
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers" if len(y) < 10 else "lines",
                "name": label(name),
                "x": series.x,
                "y": y,
                "line": {"color": colour, "dash": dash, "width": 2},
            }
        )
    return _figure(traces, series.x_title, graph.y_title)


def _curves(chart: Curves) -> Figure:
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": label(name),
            "x": x.tolist(),
            "y": np.where(np.isnan(y), np.array(None), y).tolist(),
            "line": {"color": colour, "dash": dash, "width": 2},
        }
        for (name, (x, y)), (colour, dash) in zip(chart.curves.items(), _LINES, strict=False)
    ]
    return _figure(traces, label(chart.x_title), label(chart.y_title))


def _survival(chart: Curves) -> Figure:
    traces = [
        {
            "type": "scatter",
            "name": label(name),
            "x": x.tolist(),
            "y": y.tolist(),
            "line": {"color": colour_of(name), "shape": "hv"},
        }
        for name, (x, y) in chart.curves.items()
    ]
    return _figure(traces, chart.x_title, "Fraction that lives longer", xaxis={"type": "log"})


def _heatmap(chart: Heatmap) -> Figure:
    are_types = all(isinstance(value, str) for value in chart.x)
    x, y = ([*map(label, values)] if are_types else values for values in (chart.x, chart.y))
    trace = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": np.where(np.isnan(chart.z), np.array(None), chart.z).tolist(),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": chart.z_title}},
    }
    axis = {"type": "category"} if are_types else {}
    traces = [trace] if x else []
    return _figure(traces, chart.x_title, chart.y_title, showlegend=False, xaxis=axis, yaxis=axis)


def _figure(traces: list[Figure], x_title: str, y_title: str, **layout: Any) -> Figure:
    axis = {"gridcolor": "#e8e8e8", "linecolor": "#444", "zeroline": False, "automargin": True}
    return {
        "data": traces,
        "layout": {
            "xaxis": axis | {"title": {"text": x_title}} | layout.pop("xaxis", {}),
            "yaxis": axis | {"title": {"text": y_title}} | layout.pop("yaxis", {}),
            "plot_bgcolor": "white",
            "margin": {"l": 60, "r": 10, "t": 28, "b": 50},
            "font": {"size": 13},
            "showlegend": True,
        }
        | layout,
    }
