"""The measure `links`: cages that share a face, and the crystal structures that they make."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.ice_voids import IceReviewer
from cagefind._measures.measure import Measure, keys_in


def _figures(series: Series) -> Iterator[Chart]:
    path = ("links", "crystallinity")
    shares = {key: series.get(*path, key) for key in series.members(*path)}
    caption = "The share of the links between cages that join them as a crystal structure does."
    yield Graph("crystallinity", "Crystallinity", caption, "Fraction of links", shares)


def _findings(series: Series) -> Iterator[str]:
    _, shares = series.ends("links", "crystallinity")
    if series.ends("links", "total")[1]:
        most = max(("sI", "sII", "sH"), key=shares.get)
        chief = f", most of them of {most}" if shares[most] > shares["total"] / 2 else ""
        yield f"At the end, {shares['total']:.0%} of the cages' links are crystalline{chief}."


LINKS = Measure(
    "links",
    keys=keys_in("links", "total per_cage crystallinity.* structures.* kinds.*"),
    summary={
        "links per cage": ("links", "per_cage"),
        "crystallinity": ("links", "crystallinity", "total"),
    },
    figures=_figures,
    findings=_findings,
    reviewers=(IceReviewer,),
    papers=(papers.FSICA,),
    by_blocks=True,
    halo=lambda _: 12,  # the radius of a linked cage
)
