"""Tables and figures for notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from cagefind._base.extras import need

if TYPE_CHECKING:
    from cagefind._measures.charts import Series
    from cagefind._run.store import Store
    from cagefind._search.cage_table import Selection

_MOST_ROWS = 20


def html_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    def row(cells: Sequence[Any], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    shown = list(rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        shown.append([f"{len(rows) - _MOST_ROWS} more"])
    body = "".join(row(cells, "td") for cells in shown)
    return f"<table><caption>{escape(caption)}</caption>{row(header, 'th')}{body}</table>"


def plot_cages(cages: Selection, has_faces: bool) -> Any:
    from cagefind._view.scene import scene_figure

    return need("plotly.graph_objects", "report").Figure(scene_figure(cages, has_faces))


def plot_for_paper(
    stores: Sequence[Store], names: Sequence[str], output: str | None, overwrite: bool, *how: Any
) -> Any:
    """`how` is the rest of the arguments of `plotted`."""
    from cagefind._view.plots import plot, plotted, save_plot

    figure = plot(plotted(stores, *how), names)
    if output is not None:
        save_plot(figure, output, overwrite)
    return figure


def captions_of(store: Store) -> dict[str, str]:
    from cagefind._view.catalogue import Catalogue

    return {name: chart.caption for name, chart in Catalogue(store).charts().items()}


def plot_counts(series: Series) -> Any:
    from cagefind._measures.counts import cages_over_time
    from cagefind._view.figures import as_figure

    return need("plotly.graph_objects", "report").Figure(as_figure(cages_over_time(series), series))
