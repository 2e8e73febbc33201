"""The measure `shape`: the mean size and form of each type of cage, and how flat the rings are."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Bars, Chart, Series
from cagefind._measures.measure import Measure


def _figures(series: Series) -> Iterator[Chart]:
    summary = series.table("summary")
    types = summary["type"][:8].tolist()
    volumes = {"volume": summary["volume"][:8].round(2).tolist()}
    caption = "The mean volume of each of the commonest types of cage."
    yield Bars("shapes", "Shapes", caption, "Mean volume (Å³)", types, volumes)


SHAPE = Measure(
    "shape",
    keys={"planar_rings": ""},
    means_at=("shape",),
    summary={"planar rings": ("planar_rings",), "5^12 volume": ("shape", "5^12", "volume")},
    figures=_figures,
    papers=(papers.FSICA,),
    by_blocks=True,
)
