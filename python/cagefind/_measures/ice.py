"""The measure `ice`: the cages of hexagonal and cubic ice, and CHILL+ by the rule of its paper."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._base.records import Record
from cagefind._core import CHILL_CLASSES, ICE_CLASSES
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure

# A liquid has up to this share of its waters in ice's cages.
_CHANCE = 0.05


def _ice_share(ice: Record) -> float:
    waters = sum(ice["classes"].values())
    return float(1 - ice["classes"]["other"] / waters) if waters else 0


def _figures(series: Series) -> Iterator[Chart]:
    yield Graph(
        "ice",
        "Ice",
        "Waters in hexagonal cages, in double-diamond (cubic) cages, and in both (mixed).",
        "Number of waters",
        {name: series.get("ice", "classes", name) for name in ICE_CLASSES if name != "other"},
    )
    if not any(_ice_share(record["ice"]) > _CHANCE for record in series.records):
        return
    yield Graph(
        "cubicity",
        "Cubicity",
        "The cubic share of the ice: 0 in ice Ih, and 1 in ice Ic.",
        "Cubicity",
        {"cubicity": series.get("ice", "cubicity")},
    )


def _findings(series: Series) -> Iterator[str]:
    _, ice = series.ends("ice")
    if (share := _ice_share(ice)) > _CHANCE:
        yield f"At the end, {share:.0%} of the water is ice, of cubicity {ice['cubicity']:.2f}."


ICE = Measure(
    "ice",
    keys={
        "ice.hexagonal_cages": "",
        "ice.diamond_cages": "",
        "ice.classes.*": "",
        "ice.cubicity": "",
        "ice.chill.*": "",
    },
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
    water_values=True,
    water_classes={"ice": ICE_CLASSES, "ice_chill": CHILL_CLASSES},
)
