"""The measure `steinhardt`: the bond order q_l of each water, and its average over neighbours."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure


def _figures(series: Series) -> Iterator[Chart]:
    keys = [key for key in series.members("steinhardt") if key.startswith("qbar")]
    caption = "The mean over all waters of the neighbour-averaged bond order of each degree."
    lines = {f"l = {key[4:]}": series.get("steinhardt", key) for key in keys}
    yield Graph("steinhardt", "Steinhardt order", caption, "Mean averaged q", lines)


STEINHARDT = Measure(
    "steinhardt",
    keys={"steinhardt.*": ""},
    summary={"averaged q6": ("steinhardt", "qbar6")},
    figures=_figures,
    papers=(papers.STEINHARDT, papers.LECHNER_DELLAGO),
    by_blocks=True,
    uses_neighbours=True,
    needs_cages=False,
)
