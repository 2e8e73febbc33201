"""The report's graphs, as the dictionaries that plotly takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from cagefind._base.type_names import typeset
from cagefind._run.results import Results
from cagefind._run.tables import Record
from cagefind._view.colours import OTHER, colour_of

Figure = dict[str, Any]

_MOST_POINTS = 2000
MOST_TYPES = 12
_MOST_PROFILES = 200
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


class Series:
    """The records of a run, thinned to what a graph can show."""

    def __init__(self, results: Results) -> None:
        self.stride = max(1, -(-len(results) // _MOST_POINTS))
        self.records: list[Record] = []
        totals: Counter[str] = Counter()
        for place, record in enumerate(results):
            totals.update(record["counts"])
            if place % self.stride == 0 or place == len(results) - 1:
                self.records.append(record)
        self.all_types = sorted(totals, key=lambda name: (-totals[name], name))
        self.types = self.all_types[:MOST_TYPES]
        self.means = {name: totals[name] / len(results) for name in self.types}
        axes = {"time": "Time (ps)", "step": "Step", "frame": "Frame"}
        key = next(key for key in axes if key == "frame" or _runs_one_way(self.get(key)))
        self.x, self.x_title = self.get(key), axes[key]

    def get(self, *path: str, absent: Any = None) -> list[Any]:
        def look_up(value: Any) -> Any:
            for key in path:
                value = None if value is None else value.get(key)
            return absent if value is None else round(value, 5)

        return [look_up(record) for record in self.records]

    def line(self, name: str, y: list[Any], colour: str, dash: str = "solid") -> Figure:
        mode = "lines+markers" if len(y) < 10 else "lines"
        style = {"color": colour, "dash": dash, "width": 2}
        return {
            "type": "scatter",
            "mode": mode,
            "name": label(name),
            "x": self.x,
            "y": y,
            "line": style,
        }

    def graph(self, y_title: str, columns: dict[str, list[Any]]) -> Figure:
        shown = {name: y for name, y in columns.items() if any(value is not None for value in y)}
        traces = [
            self.line(*pair, *_LINES[i % len(_LINES)]) for i, pair in enumerate(shown.items())
        ]
        return figure(traces, self.x_title, y_title)


def _runs_one_way(values: list[Any]) -> bool:
    return None not in values and abs(np.sign(np.diff(values)).sum()) == len(values) - 1


def figure(traces: list[Figure], x_title: str, y_title: str, **layout: Any) -> Figure:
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


def counts_figure(series: Series) -> Figure:
    columns = {name: series.get("counts", name, absent=0) for name in series.types}
    traces = [series.line("total", series.get("total"), "#000000")]
    traces += [series.line(name, y, colour_of(name)) for name, y in columns.items()]
    if len(series.all_types) > len(series.types):
        rest = np.array(series.get("total")) - np.sum(list(columns.values()), axis=0)
        traces.append(series.line("other types", rest.tolist(), OTHER, "dot"))
    return figure(traces, series.x_title, "Number of cages")


def measure_figures(series: Series, results: Results) -> Iterator[tuple[str, Figure]]:
    """A title and a figure for everything that was measured."""
    first, get = series.records[0], series.get
    if "kinds" in first:
        yield (
            "Kinds of cage",
            series.graph("Number of cages", {k: get("kinds", k) for k in first["kinds"]}),
        )
    if "guests" in first:
        yield "Occupancy", _occupancy(series)
        species = {
            name: get("guests", "species", name) for name in list(first["guests"]["species"])[:5]
        }
        yield "Guests in cages", series.graph("Number of molecules", species)
    if "links" in first:
        shares = {key: get("links", "crystallinity", key) for key in ("total", "sI", "sII", "sH")}
        yield "Crystallinity", series.graph("Fraction of links", shares)
    if "clusters" in first:
        sizes = {
            key: get("clusters", "nucleus", key, absent=0)
            for key in ("cages", "complete", "standard")
        }
        yield "Largest nucleus", series.graph("Number of cages", sizes)
    if "order" in first:
        yield (
            "Order parameters",
            series.graph(
                "Mean value (dimensionless)", {"F4": get("order", "f4"), "F3": get("order", "f3")}
            ),
        )
        classes = {
            key.replace("_", " "): get("order", "chill", key)
            for key in list(first["order"]["chill"])[:0:-1]
        }
        yield "CHILL+ classes", series.graph("Number of waters", classes)
    if "profile" in first:
        yield "Cage density profile", _profile(series, "cage_density", "Cages per nm³")
        name = "f4" if first["order"]["f4"] is not None else "f3"
        yield f"{name.upper()} profile", _profile(series, name, name.upper())
    if "lifetimes" in first:
        yield "Lifetimes", _lifetimes(series, results.table("lifetime_distribution"))
        yield "Transitions", _transitions(series, results.table("transitions"))


def _occupancy(series: Series) -> Figure:
    def share(*path: str) -> list[float | None]:
        pairs = zip(
            series.get(*path, "occupied", absent=0),
            series.get(*path, "empty", absent=0),
            strict=True,
        )
        return [round(full / (full + empty), 4) if full + empty else None for full, empty in pairs]

    traces = [series.line("all", share("guests"), "#000000")]
    traces += [series.line(n, share("guests", "types", n), colour_of(n)) for n in series.types[:5]]
    return figure(traces, series.x_title, "Fraction of cages occupied")


def _profile(series: Series, column: str, title: str) -> Figure:
    stride = -(-len(series.records) // _MOST_PROFILES)
    every = -(-len(series.records[0]["profile"]["position"]) // _MOST_PROFILES)
    values = np.array(
        [r["profile"][column][::every] for r in series.records[::stride]], dtype=float
    )
    trace = {
        "type": "heatmap",
        "x": series.x[::stride],
        "y": series.records[-1]["profile"]["position"][::every],
        "z": _without_nan(values.T.round(4)),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": title}},
    }
    return figure([trace], series.x_title, "Position (Å)", showlegend=False)


def _without_nan(values: Any) -> Any:
    return np.where(np.isnan(values), np.array(None), values).tolist()


def _lifetimes(series: Series, table: dict[str, Any]) -> Figure:
    """The Kaplan-Meier estimate: a life cut off by the run counts as at least that long."""
    timed = len(table["time"]) > 0 and bool((table["time"] > 0).all())
    traces = []
    for name in series.types[:6]:
        rows = table["type"] == name
        lengths, inverse = np.unique(
            table["time" if timed else "frames"][rows], return_inverse=True
        )
        ended = np.bincount(inverse, table["count"][rows])
        died = np.bincount(inverse, table["count"][rows] * (1 - table["cut_off"][rows]))
        survival = np.cumprod(1 - died / np.cumsum(ended[::-1])[::-1])
        stride = max(1, len(lengths) // _MOST_POINTS)
        line = {"color": colour_of(name), "shape": "hv"}
        x, y = lengths[::stride].tolist(), survival[::stride].round(5).tolist()
        traces.append({"type": "scatter", "name": label(name), "x": x, "y": y, "line": line})
    x_title = f"Lifetime ({'ps' if timed else 'frames'})"
    return figure(traces, x_title, "Fraction that lives longer", xaxis={"type": "log"})


def _transitions(series: Series, table: dict[str, Any]) -> Figure:
    moves = list(
        zip(*(table[key].tolist() for key in ("from_type", "to_type", "count")), strict=True)
    )
    busy: Counter[str] = Counter()
    for before, after, count in moves:
        busy.update({before: count})
        busy.update({after: count})
    names = [name for name, _ in busy.most_common(MOST_TYPES)]
    counts = np.zeros((len(names), len(names)))
    for before, after, count in moves:
        if before in names and after in names:
            counts[names.index(before), names.index(after)] += count
    trace = {
        "type": "heatmap",
        "x": [*map(label, names)],
        "y": [*map(label, names)],
        "z": _without_nan(np.where(counts > 0, counts, np.nan)),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "Count"}},
    }
    category = {"type": "category"}
    return figure(
        [trace] if names else [],
        "Turned into",
        "Type",
        showlegend=False,
        xaxis=category,
        yaxis=category,
    )
