"""The measure `clusters`: sets of linked cages, and FSICA's nuclei."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.ice_voids import IceReviewer
from cagefind._measures.measure import Measure
from cagefind._measures.stages import StageReviewer, StageTable


def _figures(series: Series) -> Iterator[Chart]:
    keys = ("cages", "complete", "standard")
    sizes = {key: series.get("clusters", "nucleus", key, absent=0) for key in keys}
    yield Graph("Largest nucleus", "Number of cages", sizes)


CLUSTERS = Measure(
    "clusters",
    keys={
        "clusters.count": "",
        "clusters.largest": "",
        "clusters.nuclei": "",
        "clusters.nucleus.*": "",
        "clusters.nucleus.specific_surface": "Å⁻¹",
        "clusters.nucleus.radius": "Å",
        "clusters.nucleus.crystallinity.*": "",
    },
    summary={"clusters": ("clusters", "count"), "largest cluster": ("clusters", "largest")},
    figures=_figures,
    tables=(StageTable,),
    reviewers=(IceReviewer, StageReviewer),
    series=(
        ("clusters", "largest"),
        *(("clusters", "nucleus", key) for key in ("cages", "complete", "waters")),
    ),
    papers=(papers.FSICA,),
    by_blocks=True,
    halo=12,  # the radius of a linked cage
    uses_guests=True,
    null_objects={("clusters", "nucleus"): "cages"},
)
