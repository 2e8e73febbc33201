"""The measure `clusters`: sets of linked cages, and FSICA's nuclei."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series, change
from cagefind._measures.ice_voids import IceReviewer
from cagefind._measures.measure import Measure, keys_in
from cagefind._measures.stages import StageReviewer, StageTable

_NUCLEUS = """cages incomplete incomplete_types complete complete_types standard standard_types
occupancy waters guests adsorbed links_per_cage crystallinity.*"""


def _figures(series: Series) -> Iterator[Chart]:
    keys = ("cages", "complete", "standard")
    sizes = {key: series.get("clusters", "nucleus", key, absent=0) for key in keys}
    caption = "The cages of the largest cluster: all, the complete ones, and those of the crystals."
    yield Graph("nucleus", "Largest nucleus", caption, "Number of cages", sizes)
    stages = series.table("nucleation")
    starts = {"nucleation": stages["nucleation_frame"][0], "growth": stages["growth_frame"][0]}
    caption = f"The largest nucleus, and where each stage begins. Outcome: {stages['outcome'][0]}."
    lines = {"nucleus": sizes["cages"]}
    yield Graph(
        "stages",
        "Stages of nucleation",
        caption,
        "Cages in the largest nucleus",
        lines,
        marks={name: series.x_at(frame) for name, frame in starts.items() if frame == frame},
    )


def _findings(series: Series) -> Iterator[str]:
    first, last = series.ends("clusters", "largest")
    if first or last:
        yield f"The largest cluster {change(first, last)} cages."


CLUSTERS = Measure(
    "clusters",
    keys=keys_in("clusters", "count largest nuclei")
    | keys_in("clusters.nucleus", _NUCLEUS, specific_surface="Å⁻¹", radius="Å")
    | keys_in("clusters.nucleus", "", equivalent_radius="Å", gyration_radius="Å", asphericity="")
    | keys_in("clusters.nucleus.centre", "", x="Å", y="Å", z="Å"),
    summary={"clusters": ("clusters", "count"), "largest cluster": ("clusters", "largest")},
    figures=_figures,
    findings=_findings,
    tables=(StageTable,),
    reviewers=(IceReviewer, StageReviewer),
    series=(
        ("clusters", "largest"),
        *(("clusters", "nucleus", key) for key in ("cages", "complete", "waters")),
    ),
    papers=(papers.FSICA,),
    by_blocks=True,
    halo=lambda _: 12,  # the radius of a linked cage
    uses_guests=True,
    null_objects={("clusters", "nucleus"): "cages"},
)
