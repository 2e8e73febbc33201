"""The measures' charts, as the dictionaries that plotly takes."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from cagefind._base.type_names import typeset
from cagefind._measures.charts import Bars, Chart, Curves, Graph, Heatmap, Network, Series
from cagefind._view.catalogue import bar_colours, lines_of, places_of, time_unit
from cagefind._view.colours import colour_of

Figure = dict[str, Any]


def label(text: str) -> str:
    """plotly reads some tags in its text, and a folder's text is not to be trusted."""
    return escape(typeset(text), quote=False)


def as_figure(chart: Chart, series: Series) -> Figure:
    if isinstance(chart, Graph | Curves):
        return _lines(chart, series)
    if isinstance(chart, Network):
        return _network(chart)
    return _bars(chart) if isinstance(chart, Bars) else _heatmap(chart)


def _listed(values: Any) -> Any:
    """A list with None for NaN, which JSON lacks."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def _scaled(values: Any, unit: float) -> Any:
    return np.asarray(values).tolist() if unit == 1 else _listed(np.array(values, float) / unit)


def _lines(chart: Graph | Curves, series: Series) -> Figure:
    are_steps = isinstance(chart, Curves) and chart.are_lifetimes
    mode = "lines+markers" if len(series.x) < 10 and isinstance(chart, Graph) else "lines"
    lines = lines_of(chart, series)
    x_title = chart.x_title if isinstance(chart, Curves) else series.x_title
    x_title, unit = time_unit(x_title, *(line.x for line in lines))
    traces = [
        {
            "type": "scatter",
            "mode": "markers" if line.is_dots else mode,
            "name": label(line.name),
            "x": _scaled(line.x, unit),
            "y": [y and (int(y) if y.is_integer() else y) for y in _listed(line.y)],
            "line": {"color": line.colour, "dash": line.dash, "width": 2}
            | ({"shape": "hv"} if are_steps else {}),
        }
        for line in lines
    ]
    if isinstance(chart, Curves):
        return _figure(traces, x_title, chart.y_title, xaxis={"type": "log"} if are_steps else {})
    whole_height = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    line, text = (
        {"color": "#777", "dash": "dash", "width": 1},
        {"textposition": "end", "yanchor": "top"},
    )
    marks = [
        whole_height
        | {"x0": x / unit, "x1": x / unit, "line": line, "label": {"text": name, **text}}
        for name, x in chart.marks.items()
    ]
    has_legend = len(chart.lines) > 1 or chart.name in ("counts", "guests")
    return _figure(traces, x_title, chart.y_title, shapes=marks, showlegend=has_legend)


def _bars(chart: Bars) -> Figure:
    x = [*map(label, chart.types)]
    traces = [
        {"type": "bar", "name": label(name), "x": x, "y": y, "marker": {"color": colours}}
        for (name, y), colours in zip(chart.parts.items(), bar_colours(chart), strict=True)
    ]
    layout = {"barmode": "stack", "showlegend": len(traces) > 1, "xaxis": {"type": "category"}}
    return _figure(traces, chart.x_title, chart.y_title, **layout)


def _heatmap(chart: Heatmap) -> Figure:
    are_types = all(isinstance(value, str) for value in chart.x)
    x, y = ([*map(label, values)] if are_types else values for values in (chart.x, chart.y))
    bar = {"title": {"text": chart.z_title, "side": "right"}, "thickness": 14}
    x_title, unit = (chart.x_title, 1) if are_types else time_unit(chart.x_title, x)
    cells = {"x": _scaled(x, unit), "y": y, "z": _listed(chart.z)}
    trace = {"type": "heatmap", **cells, "colorscale": "Viridis", "colorbar": bar}
    axis = {"showgrid": False} | ({"type": "category"} if are_types else {})
    return _figure([trace], x_title, chart.y_title, showlegend=False, xaxis=axis, yaxis=axis)


def _network(chart: Network) -> Figure:
    places, most = places_of(chart), max(total for *_, total in chart.flows)
    traces: list[Figure] = []
    arrows = []
    for before, after, net, total in chart.flows:
        (x0, y0), (x1, y1) = places[before].tolist(), places[after].tolist()
        line = {"color": "#DDDDDD", "width": 1 + 9 * total / most}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": [x0, x1],
                "y": [y0, y1],
                "line": line,
                "hoverinfo": "skip",
            }
        )
        ends = {"ax": x0, "ay": y0, "x": x1, "y": y1, "axref": "x", "ayref": "y", "standoff": 12}
        style = {
            "arrowhead": 2,
            "arrowcolor": "#333",
            "arrowwidth": 1 + 2 * net / max(x[2] or 1 for x in chart.flows),
        }
        arrows += [ends | style | {"text": "", "hovertext": f"net {net} of {total}"}] if net else []
    x, y = np.array([*places.values()]).T.tolist()
    sides = ["top center" if height > -0.01 else "bottom center" for height in y]
    marker = {"size": 18, "color": [*map(colour_of, places)]}
    nodes = {"x": x, "y": y, "text": [*map(label, places)], "textposition": sides, "marker": marker}
    traces.append({"type": "scatter", "mode": "markers+text", "hoverinfo": "text", **nodes})
    axis = {"visible": False, "range": [-1.35, 1.35]}
    return _figure(traces, "", "", showlegend=False, xaxis=axis, yaxis=axis, annotations=arrows)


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
