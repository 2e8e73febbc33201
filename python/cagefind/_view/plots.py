"""The measures' charts as matplotlib figures, a journal's column wide, for one run or several."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.type_names import type_name, typeset
from cagefind._measures.charts import STRAIN, Bars, Chart, Curves, Graph, Heatmap, Network, Series
from cagefind._measures.keys import resolve_key
from cagefind._run.store import Store
from cagefind._view.averages import mean_of_runs, with_running_mean
from cagefind._view.catalogue import (
    COLOURS,
    DASHES,
    Catalogue,
    bar_colours,
    lines_of,
    places_of,
    time_unit,
)
from cagefind._view.colours import OTHER, colour_of
from cagefind._view.paper import house_style, is_figure, new_figure, plain, save

# In inches: a column of 8.5 cm, the height of a panel, and that of a row of its legend.
_COLUMN, _PANEL, _ROW = 3.35, 2.3, 0.14
_DASHES = dict(zip(DASHES, ("-", (0, (4, 1.5)), (0, (1, 1.2)), "-.", (0, (8, 2))), strict=True))
# Of each run, where several are overlaid.
_MOST_LINES = 3


class Plotted(NamedTuple):
    """One run."""

    name: str
    series: Series
    charts: dict[str, Chart]
    #: For a mean of runs: by chart and line, half the width of its 95% interval.
    bands: Mapping[tuple[str, str], Any] = {}


def plotted(
    stores: Sequence[Store],
    against: str | None = None,
    types: Any = None,
    running: int = 1,
    mean: bool = False,
) -> list[Plotted]:
    """Each is named by as much of its folder's path as tells it from the others."""
    paths = [store.folder and os.path.abspath(store.folder) for store in stores]
    common = os.path.commonpath([os.path.dirname(path) for path in paths if path] or ["."])
    against = against if against in (None, STRAIN) else resolve_key(against)
    chosen = [type_name(word) for word in checks.names(types, "types")]
    running, runs = checks.whole_number(running, "running", 1), list[Plotted]()
    for number, (store, path) in enumerate(zip(stores, paths, strict=True), 1):
        catalogue = Catalogue(store, against, chosen)
        if mean and not chosen:  # so that all have the same lines
            chosen = catalogue.series.main_types
        name = os.path.relpath(path, common) if path else f"run {number}"
        width = round(running / catalogue.series.stride)
        charts = {key: with_running_mean(each, width) for key, each in catalogue.charts().items()}
        runs.append(Plotted(name, catalogue.series, charts))
    if not mean:
        return runs
    if len(runs) < 2:
        raise CagefindError("a mean needs two or more runs")
    series, charts, bands = mean_of_runs([(run.series, run.charts) for run in runs])
    return [Plotted("mean", series, charts, bands)]


def shared_names(runs: Sequence[Plotted]) -> list[str]:
    return [name for name in runs[0].charts if all(name in run.charts for run in runs)]


def plot(runs: Sequence[Plotted], names: Sequence[str]) -> Any:
    """A panel for each name, two abreast. A map cannot be overlaid, and has one for each run."""
    panels: list[tuple[str, Sequence[Plotted]]] = []
    for name in names:
        if run := next((run for run in runs if name not in run.charts), None):
            raise CagefindError(
                f"{run.name} has no figure {name!r}, only {', '.join(run.charts)}; others come "
                "with their measures (--measure)"
            )
        is_map = isinstance(runs[0].charts[name], Heatmap | Network)
        panels += [(name, [run]) for run in runs] if is_map else [(name, runs)]
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    with house_style():
        figure = new_figure(_COLUMN * columns, _PANEL * rows, layout="constrained")
        legend_rows = [0] * rows
        for number, (name, some) in enumerate(panels):
            axes = figure.add_subplot(rows, columns, number + 1)
            n_rows = _add_legend(axes, _draw(axes, name, some))
            legend_rows[number // columns] = max(legend_rows[number // columns], n_rows)
            if len(panels) > 1:
                letter = f"({chr(ord('a') + number % 26)})"
                own = f" {plain(some[0].name)}" if len(some) < len(runs) else ""
                axes.set_title(letter + own, loc="left", weight="bold")
        figure.set_figheight(_PANEL * rows + _ROW * sum(legend_rows))
    return figure


def save_plot(figure: Any, path: str, overwrite: bool) -> None:
    if os.path.lexists(path) and not (overwrite or is_figure(path)):
        raise CagefindError(f"{path} exists and is no figure of cagefind's; pass --overwrite")
    save(figure, path)


def _draw(axes: Any, name: str, runs: Sequence[Plotted]) -> list[Any]:
    """Returns the entries of its legend."""
    chart = runs[0].charts[name]
    if isinstance(chart, Heatmap):
        _draw_map(axes, chart)
        return []
    if isinstance(chart, Network):
        _draw_network(axes, chart)
        return []
    if len({type(run.charts[name]) for run in runs}) > 1:
        raise CagefindError("a single frame cannot be overlaid on a run of several")
    axes.set_ylabel(plain(chart.y_title))
    return (_draw_bars if isinstance(chart, Bars) else _draw_lines)(axes, name, runs)


def _colours_of(runs: Sequence[Plotted]) -> list[Any]:
    from matplotlib import colormaps

    if len(runs) > len(COLOURS):
        return [*colormaps["viridis"](np.linspace(0, 0.9, len(runs)))]
    return [*COLOURS[1:], COLOURS[0]][: len(runs)]


def _draw_lines(axes: Any, name: str, runs: Sequence[Plotted]) -> list[Any]:
    """Overlaid runs differ in colour, and their first few lines in their dashes."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import LogFormatter, MaxNLocator

    charts: list[Any] = [run.charts[name] for run in runs]
    first, is_overlaid = charts[0], len(runs) > 1
    is_graph = isinstance(first, Graph)
    x_titles = [
        r.series.x_title if is_graph else c.x_title for r, c in zip(runs, charts, strict=True)
    ]
    if len(set(x_titles)) > 1:
        raise CagefindError(
            f"the runs have unlike axes, {' and '.join(sorted(set(x_titles)))}; give each its "
            "times, with --dt or --timestep"
        )
    each = [lines_of(chart, run.series) for run, chart in zip(runs, charts, strict=True)]
    x_title, unit = time_unit(x_titles[0], *(line.x for lines in each for line in lines))
    axes.set_xlabel(plain(x_title))
    shown = [line.name for line in each[0]][: _MOST_LINES if len(runs) <= len(COLOURS) else 1]
    are_steps = isinstance(first, Curves) and first.are_lifetimes
    colours, entries = _colours_of(runs), []
    for lines, chart, colour in zip(each, charts, colours, strict=True):
        for line in (line for line in lines if line.name in shown or not is_overlaid):
            is_dots, x = line.is_dots or len(line.x) == 1, np.array(line.x, float) / unit
            if (band := runs[0].bands.get((name, line.name))) is not None:
                axes.fill_between(
                    x, line.y - band, line.y + band, color=line.colour, alpha=0.2, lw=0
                )
            dash = DASHES[shown.index(line.name)] if is_overlaid else line.dash
            entries += axes.plot(
                x,
                line.y,
                color=colour if is_overlaid else line.colour,
                linestyle="" if is_dots else _DASHES[dash],
                marker="o" if is_dots else "",
                markersize=5 if len(x) == 1 else 2.5,
                drawstyle="steps-post" if are_steps else "default",
                label=plain(line.name),
            )
        for text, mark in chart.marks.items() if is_graph else ():
            axes.axvline(
                mark / unit, color=colour if is_overlaid else OTHER, linewidth=0.6, linestyle="--"
            )
            if not is_overlaid:
                place = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points"}
                axes.annotate(
                    text, (mark / unit, 1), (2, 0), rotation=90, va="top", size=7, **place
                )
    values = np.concatenate([np.empty(0), *(line.get_ydata() for line in entries)])
    if first.y_title.startswith("Number") and not (values < 0).any():
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.margins(x=0.01)
    if are_steps:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.4)))
    if not is_overlaid:
        return entries if len(first.lines if is_graph else first.curves) > 1 else []
    named = zip(runs, colours, strict=True) if len(runs) <= 12 else ()
    entries = [Line2D([], [], color=colour, label=plain(run.name)) for run, colour in named]
    for text, dash in (
        zip(shown, DASHES, strict=False)
        if len(shown) > 1 and not (is_graph and first.is_scatter)
        else ()
    ):
        entries.append(Line2D([], [], color="#444444", linestyle=_DASHES[dash], label=plain(text)))
    return entries


def _draw_bars(axes: Any, name: str, runs: Sequence[Plotted]) -> list[Any]:
    """Overlaid runs stand side by side, each in one colour with ever paler parts."""
    from matplotlib.patches import Patch

    charts: list[Any] = [run.charts[name] for run in runs]
    types, width, colours = charts[0].types, 0.8 / len(runs), _colours_of(runs)
    parts = list(charts[0].parts)
    alphas = np.linspace(1, 0.25, len(parts)) if len(runs) > 1 else np.ones(len(parts))
    for number, chart in enumerate(charts):
        shared = [i for i, each in enumerate(chart.types) if each in types]
        places = np.array([types.index(chart.types[i]) for i in shared]) - 0.4 + width * number
        heights = np.array([*chart.parts.values()], float)[:, shared]
        shades: list[Any] = bar_colours(chart) if len(runs) == 1 else [colours[number]] * len(parts)
        for height, top, shade, alpha in zip(
            heights, heights.cumsum(0), shades, alphas, strict=True
        ):
            axes.bar(places, height, width, top - height, align="edge", color=shade, alpha=alpha)
    tops = np.concatenate([np.sum([*c.parts.values()], axis=0) for c in charts])
    axes.set_ylim(1.05 * tops.min(initial=0), 1.05 * tops.max(initial=0) or 1)
    if charts[0].x_title in ("Type", ""):
        _name_ticks(axes.xaxis, types)
    else:
        axes.set_xticks(range(0, len(types), 2), types[::2])
        axes.set_xlabel(charts[0].x_title)
    entries = [
        Patch(color=c, label=plain(run.name))
        for run, c in zip(runs, colours, strict=True)
        if runs[1:]
    ]
    for part, shades, alpha in (
        zip(parts, bar_colours(charts[0]), alphas, strict=True) if parts[1:] else ()
    ):
        entries.append(
            Patch(facecolor="#444444" if runs[1:] else shades[0], alpha=alpha, label=plain(part))
        )
    return entries


def _draw_map(axes: Any, chart: Heatmap) -> None:
    are_types = isinstance(chart.x[0], str)
    x, y = (np.arange(len(each)) if are_types else each for each in (chart.x, chart.y))
    x_title, unit = time_unit(chart.x_title, x)
    mesh = axes.pcolormesh(_edges(x) / unit, _edges(y), chart.z, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=chart.z_title, pad=0.03)
    axes.set(xlabel=x_title, ylabel=chart.y_title)
    if are_types:
        _name_ticks(axes.xaxis, chart.x)
        _name_ticks(axes.yaxis, chart.y)


def _draw_network(axes: Any, chart: Network) -> None:
    places = places_of(chart)
    most_net, most = max(x[2] for x in chart.flows) or 1, max(x[3] for x in chart.flows)
    for before, after, net, total in sorted(chart.flows, key=lambda flow: flow[2]):
        start, end = places[before], places[after]
        axes.plot(*np.transpose([start, end]), color="#DDDDDD", lw=0.4 + 6 * total / most, zorder=1)
        if net >= most_net / 8:
            style = {"arrowstyle": "-|>", "color": "#333333", "shrinkA": 6, "shrinkB": 6}
            axes.annotate(
                "", end, start, arrowprops=style | {"lw": 0.4 + 1.6 * net / most_net}, size=8
            )
            paper = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}
            axes.text(
                *(0.58 * start + 0.42 * end),
                net,
                size=6,
                ha="center",
                va="center",
                bbox=paper,
                zorder=4,
            )
    for name, (x, y) in places.items():
        axes.plot(x, y, "o", color=colour_of(name), markersize=9, zorder=5)
        side = "center" if abs(x) < 0.3 else "left" if x > 0 else "right"
        height = (1.27 if side == "center" else 1.16) * y
        axes.text(1.15 * x, height, plain(typeset(name)), ha=side, va="center", size=8)
    axes.set(xlim=(-1.75, 1.75), ylim=(-1.35, 1.35), aspect="equal")
    axes.set_axis_off()


def _edges(middles: Any) -> Any:
    steps = np.diff(middles) if len(middles) > 1 else np.ones(1)
    return np.append(
        middles[0] - steps[0] / 2, middles + np.append(steps, steps[-1])[: len(middles)] / 2
    )


def _name_ticks(axis: Any, types: Sequence[str]) -> None:
    slant = (
        {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if axis.axis_name == "x" else {}
    )
    axis.set_ticks(range(len(types)), [plain(typeset(name)) for name in types], **slant)


def _add_legend(axes: Any, entries: list[Any]) -> int:
    """Under the panel, where it covers no data. Returns its number of rows."""
    if not entries:
        return 0
    from matplotlib.transforms import ScaledTranslation

    labels = [entry.get_label()[:44] for entry in entries]
    columns = int(np.clip(52 // (max(map(len, labels)) + 4), 1, 4))
    drop = 0.52 if axes.patches else 0.37  # inches, for the labels of the x axis
    below = axes.transAxes + ScaledTranslation(0, -drop, axes.figure.dpi_scale_trans)
    anchor = {"loc": "upper center", "bbox_to_anchor": (0.46, 0), "bbox_transform": below}
    handles = {"handlelength": 1.7, "handletextpad": 0.4}
    spacing = {"columnspacing": 0.9, "labelspacing": 0.3, "borderpad": 0.1}
    axes.legend(entries, labels, ncols=columns, frameon=False, **anchor, **handles, **spacing)
    return -(-len(entries) // columns)
