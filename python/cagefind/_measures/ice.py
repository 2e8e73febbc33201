"""The measure `ice`: the cages of hexagonal and cubic ice, and CHILL+ by the rule of its paper."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._base.records import Record
from cagefind._core import ICE_CLASSES
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, keys_in

# A liquid has up to this share of its waters in ice's cages.
_CHANCE = 0.05


def _ice_share(ice: Record) -> float:
    waters = sum(ice["classes"].values())
    return float(1 - ice["classes"]["other"] / waters) if waters else 0


def _figures(series: Series) -> Iterator[Chart]:
    caption = "Waters in hexagonal cages, in double-diamond (cubic) cages, and in both (mixed)."
    lines = {name: series.get("ice", "classes", name) for name in ICE_CLASSES if name != "other"}
    yield Graph("ice", "Ice", caption, "Number of waters", lines)
    if not any(_ice_share(record["ice"]) > _CHANCE for record in series.records):
        return
    caption = "The cubic share of the ice: 0 in ice Ih, and 1 in ice Ic."
    lines = {"cubicity": series.get("ice", "cubicity")}
    yield Graph("cubicity", "Cubicity", caption, "Cubicity", lines)


def _findings(series: Series) -> Iterator[str]:
    _, ice = series.ends("ice")
    if (share := _ice_share(ice)) > _CHANCE:
        yield f"At the end, {share:.0%} of the water is ice, of cubicity {ice['cubicity']:.2f}."


ICE = Measure(
    "ice",
    keys=keys_in("ice", "hexagonal_cages diamond_cages classes.* cubicity chill.*"),
    summary={
        "hexagonal cages": ("ice", "hexagonal_cages"),
        "diamond cages": ("ice", "diamond_cages"),
        "cubicity": ("ice", "cubicity"),
    },
    figures=_figures,
    findings=_findings,
    papers=(papers.ICE_CAGES, papers.CHILL_PLUS),
    by_blocks=True,
    uses_neighbours=True,
    needs_cages=False,
    needs_rings=True,
)
