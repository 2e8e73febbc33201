"""The figures of a run, and their lines: what the report and the files for a paper both draw."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.type_names import typeset
from cagefind._measures.charts import Bars, Chart, Curves, Graph, Heatmap, Network, Series
from cagefind._measures.counts import OTHER_TYPES
from cagefind._measures.measure import Measure
from cagefind._measures.table import measures_of
from cagefind._rates import summaries
from cagefind._rates.growth import fit_growth, read_slabs
from cagefind._run.results import Results
from cagefind._run.store import FolderStore, Store
from cagefind._run.tables import series_of
from cagefind._view.colours import OTHER, colour_of, colour_of_filling, colour_of_species

#: For what is no cage type: black, and Okabe and Ito's. Dashes tell them apart in grey print too.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


class Catalogue:
    """`against` and `types` are as for a Series."""

    def __init__(self, store: Store, against: str | None = None, types: Sequence[str] = ()) -> None:
        if len(store) == 0:
            raise CagefindError(f"{store.folder or 'the result'} has no frames yet")
        self.series = series_of(store, against, types)
        self.measures: list[Measure] = measures_of(store.run["settings"])
        self._drawn = [m for m in self.measures if m.figures and (store.tracks or not m.tracks)]
        #: The fits that a command has kept in the folder, or else a slab's own growth.
        self.fits = summaries.kept_in(store.path) if isinstance(store, FolderStore) else []
        if all(
            chart.name not in ("growth_rate", "radius_fit")
            for fit in self.fits
            for chart in fit.charts
        ):
            with suppress(CagefindError):  # it has no slab, or no times
                runs = read_slabs(Results(store), None, None)
                if (growth := fit_growth(runs)).speed is not None:
                    chart = summaries.growth_chart(growth, runs[0])
                    self.fits.append(summaries.of_growth(growth, runs)._replace(charts=[chart]))

    def charts(self) -> dict[str, Chart]:
        """The charts by name. One that would show nothing is left out, but for the counts."""
        charts = [chart for m in self._drawn if m.figures for chart in m.figures(self.series)]
        charts[1:1] = [chart for fit in self.fits for chart in fit.charts]
        shown = [c for c in charts if c.name == "counts" or _has_data(c, self.series)]
        is_single = len(self.series.records) == 1
        return {c.name: _as_bars(c) if is_single and isinstance(c, Graph) else c for c in shown}


def _as_bars(graph: Graph) -> Bars:
    """A graph of one frame."""
    values = {
        name: y
        for name, (y,) in graph.lines.items()
        if y is not None and (name != "total" or len(graph.lines) == 1)
    }
    title, x_title = graph.title.removesuffix(" over time"), "Type" if graph.by_type else ""
    return Bars(
        graph.name,
        title,
        graph.caption,
        graph.y_title,
        [*values],
        {"": [*values.values()]},
        x_title,
    )


class Line(NamedTuple):
    name: str
    x: Any
    #: With NaN for no value.
    y: Any
    colour: str
    dash: str
    is_dots: bool


def lines_of(chart: Graph | Curves, series: Series) -> list[Line]:
    if isinstance(chart, Graph):
        curves = {name: (series.x, np.array(y, float)) for name, y in chart.lines.items()}
    else:
        curves = dict(chart.curves)  # type: ignore[arg-type]
    lines: list[Line] = []
    for name, (x, y) in curves.items():
        is_type = chart.by_type and lines if isinstance(chart, Graph) else chart.are_lifetimes
        if np.isnan(y).all():
            continue
        if is_type:
            colour, dash = (OTHER, "dot") if name == OTHER_TYPES else (colour_of(name), "solid")
        elif name.startswith("grain "):
            colour, dash = colour_of(name), "solid"
        elif chart.by_species:
            colour = colour_of_species(re.sub(r" (in .*|caged|trapped|dissolved|gas)$", "", name))
            dash = DASHES[sum(line.colour == colour for line in lines) % len(DASHES)]
        else:
            colour, dash = COLOURS[len(lines) % len(COLOURS)], DASHES[len(lines) % len(DASHES)]
        is_dots = chart.is_scatter if isinstance(chart, Graph) else name in chart.dots
        lines.append(Line(typeset(name), x, y, colour, dash, is_dots))
    return lines


def bar_colours(chart: Bars) -> list[list[str]]:
    """The colour of each bar of each part."""
    if chart.name == "fillings":
        return [[colour_of_filling(part)] * len(chart.types) for part in chart.parts]
    if len(chart.parts) == 1:
        own = [OTHER if name == OTHER_TYPES else colour_of(name) for name in chart.types]
        return [own if chart.x_title == "Type" else [COLOURS[1]] * len(own)]
    shades = ("#0072B2", "#E69F00", "#BBBBBB")
    return [[shades[i % len(shades)]] * len(chart.types) for i in range(len(chart.parts))]


def time_unit(title: str, *values: Any) -> tuple[str, float]:
    """An axis's title, in ns or µs if its times are long; and the ps in that unit."""
    longest = max(
        (np.nanmax(np.abs(np.array(each, float)), initial=0) for each in values), default=0
    )
    if not title.endswith("(ps)") or longest < 1e4:
        return title, 1
    return (
        (title.replace("(ps)", "(ns)"), 1e3)
        if longest < 1e7
        else (title.replace("(ps)", "(µs)"), 1e6)
    )


def places_of(network: Network) -> dict[str, Any]:
    """The types on a circle of radius 1, clockwise from the smallest at the left."""
    angles = np.pi - 2 * np.pi * np.arange(len(network.types)) / max(len(network.types), 1)
    return dict(zip(network.types, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))


def _has_data(chart: Chart, series: Series) -> bool:
    if isinstance(chart, Graph | Curves):
        return any(np.nan_to_num(line.y).any() for line in lines_of(chart, series))
    if isinstance(chart, Heatmap):
        return bool(np.nan_to_num(chart.z).any())
    return bool(chart.types) and (isinstance(chart, Network) or any(map(any, chart.parts.values())))
