"""The measures' charts, as the dictionaries that plotly takes."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from cagefind._base.type_names import typeset
from cagefind._measures.charts import Bars, Chart, Curves, Graph, Heatmap, Series
from cagefind._view.catalogue import bar_colours, lines_of

Figure = dict[str, Any]


def label(text: str) -> str:
    """plotly reads some tags in its text, and a folder's text is not to be trusted."""
    return escape(typeset(text), quote=False)


def as_figure(chart: Chart, series: Series) -> Figure:
    if isinstance(chart, Graph | Curves):
        return _lines(chart, series)
    return _bars(chart) if isinstance(chart, Bars) else _heatmap(chart)


def _listed(values: Any) -> Any:
    """A list with None for NaN, which JSON lacks."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def _lines(chart: Graph | Curves, series: Series) -> Figure:
    are_steps = isinstance(chart, Curves) and chart.are_lifetimes
    mode = "lines+markers" if len(series.x) < 10 and isinstance(chart, Graph) else "lines"
    traces = [
        {
            "type": "scatter",
            "mode": "markers" if isinstance(chart, Graph) and chart.is_scatter else mode,
            "name": label(line.name),
            "x": np.asarray(line.x).tolist(),
            "y": [y and (int(y) if y.is_integer() else y) for y in _listed(line.y)],
            "line": {"color": line.colour, "dash": line.dash, "width": 2}
            | ({"shape": "hv"} if are_steps else {}),
        }
        for line in lines_of(chart, series)
    ]
    if isinstance(chart, Curves):
        return _figure(
            traces, chart.x_title, chart.y_title, xaxis={"type": "log"} if are_steps else {}
        )
    whole_height = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    line, text = (
        {"color": "#777", "dash": "dash", "width": 1},
        {"textposition": "end", "yanchor": "top"},
    )
    marks = [
        whole_height | {"x0": x, "x1": x, "line": line, "label": {"text": name, **text}}
        for name, x in chart.marks.items()
    ]
    has_legend = len(chart.lines) > 1 or chart.name in ("counts", "guests")
    return _figure(traces, series.x_title, chart.y_title, shapes=marks, showlegend=has_legend)


def _bars(chart: Bars) -> Figure:
    x = [*map(label, chart.types)]
    traces = [
        {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colours}}
        for (name, y), colours in zip(chart.parts.items(), bar_colours(chart), strict=True)
    ]
    layout = {"barmode": "stack", "showlegend": len(traces) > 1, "xaxis": {"type": "category"}}
    return _figure(traces, "Type", chart.y_title, **layout)


def _heatmap(chart: Heatmap) -> Figure:
    are_types = all(isinstance(value, str) for value in chart.x)
    x, y = ([*map(label, values)] if are_types else values for values in (chart.x, chart.y))
    bar = {"title": {"text": chart.z_title, "side": "right"}, "thickness": 14}
    cells = {"x": x, "y": y, "z": _listed(chart.z)}
    trace = {"type": "heatmap", **cells, "colorscale": "Viridis", "colorbar": bar}
    axis = {"showgrid": False} | ({"type": "category"} if are_types else {})
    return _figure([trace], chart.x_title, chart.y_title, showlegend=False, xaxis=axis, yaxis=axis)


def _figure(traces: list[Figure], x_title: str, y_title: str, **layout: Any) -> Figure:
    axis = {"gridcolor": "#e8e8e8", "linecolor": "#444", "zeroline": False, "automargin": True}
    return {
        "data": traces,
        "layout": {
            "xaxis": axis | {"title": {"text": escape(x_title, False)}} | layout.pop("xaxis", {}),
            "yaxis": axis | {"title": {"text": escape(y_title, False)}} | layout.pop("yaxis", {}),
            "plot_bgcolor": "white",
            "margin": {"l": 60, "r": 10, "t": 28, "b": 50},
            "font": {"size": 13},
            "showlegend": True,
        }
        | layout,
    }
