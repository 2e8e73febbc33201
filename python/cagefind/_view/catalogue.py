"""The figures of a run, and their lines: what the report and the files for a paper both draw."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.type_names import typeset
from cagefind._measures.charts import Bars, Chart, Curves, Graph, Series
from cagefind._measures.counts import OTHER_TYPES
from cagefind._measures.measure import Measure
from cagefind._measures.table import measures_of
from cagefind._rates import summaries
from cagefind._rates.growth import fit_growth, read_slabs
from cagefind._run.results import Results
from cagefind._run.store import FolderStore, Store
from cagefind._run.tables import series_of
from cagefind._view.colours import OTHER, colour_of

#: For what is no cage type: black, and Okabe and Ito's. Dashes tell them apart in grey print too.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


class Catalogue:
    def __init__(self, store: Store) -> None:
        if len(store) == 0:
            raise CagefindError(f"{store.folder or 'the result'} has no frames yet")
        self.series = series_of(store)
        self.measures: list[Measure] = measures_of(store.run["settings"])
        self._drawn = [m for m in self.measures if m.figures and (store.tracks or not m.tracks)]
        #: The fits that a command has kept in the folder, or else a slab's own growth.
        self.fits = summaries.kept_in(store.path) if isinstance(store, FolderStore) else []
        if all(chart.name != "growth_rate" for fit in self.fits for chart in fit.charts):
            with suppress(CagefindError):  # it has no slab, or no times
                runs = read_slabs(Results(store), None, None)
                if (growth := fit_growth(runs, None, None, None)).speed is not None:
                    chart = summaries.growth_chart(growth, runs[0])
                    self.fits.append(summaries.of_growth(growth, runs)._replace(charts=[chart]))

    def charts(self) -> dict[str, Chart]:
        """The charts by name. One that would show nothing is left out, but for the counts."""
        charts = [chart for m in self._drawn if m.figures for chart in m.figures(self.series)]
        charts[1:1] = [chart for fit in self.fits for chart in fit.charts]
        return {c.name: c for c in charts if c.name == "counts" or _has_data(c, self.series)}


class Line(NamedTuple):
    name: str
    x: Any
    #: With NaN for no value.
    y: Any
    colour: str
    dash: str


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
        else:
            colour, dash = COLOURS[len(lines) % len(COLOURS)], DASHES[len(lines) % len(DASHES)]
        lines.append(Line(typeset(name), x, y, colour, dash))
    return lines


def bar_colours(chart: Bars) -> list[list[str]]:
    """The colour of each bar of each part."""
    if len(chart.parts) == 1:
        return [[*map(colour_of, chart.types)]]
    shades = ("#0072B2", "#E69F00", "#BBBBBB")
    return [[shades[i % len(shades)]] * len(chart.types) for i in range(len(chart.parts))]


def _has_data(chart: Chart, series: Series) -> bool:
    if isinstance(chart, Graph | Curves):
        return bool(lines_of(chart, series))
    return bool(chart.types if isinstance(chart, Bars) else not np.isnan(chart.z).all())
