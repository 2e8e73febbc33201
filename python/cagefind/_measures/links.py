"""The measure `links`: cages that share a face, and the crystal structures that they make."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from cagefind._base import papers
from cagefind._base.records import Records
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.ice_voids import IceReviewer
from cagefind._measures.measure import Measure, Note, Reviewer, keys_in


def _is_frank_kasper(counts: Any, per_cage: Any, total: Any) -> Any:
    """Whether a frame is mostly HS-I or TS-I: D, T and P cages that share most faces."""
    d, t, p = counts
    return (p > 0.05 * total) & (d + t + p > 0.9 * total) & (per_cage > 5.5)


_D_T_P = ("5^12", "5^12 6^2", "5^12 6^3")


class UndercountReviewer(Reviewer):
    """Says when FSICA's crystallinity misses a crystal."""

    def __init__(self) -> None:
        self._is_missed = False

    def add(self, records: Records) -> None:
        total, per_cage = records.column("total"), records.column("links", "per_cage")
        if records.count_of("grains", "count"):
            own = sum(records.column("grains", "crystals", name) for name in ("HS-I", "TS-I"))
            is_missed = (own > 0.05 * total) & ~np.isnan(per_cage)
        else:
            counts = [records.column("counts", name, absent=0) for name in _D_T_P]
            is_missed = _is_frank_kasper(counts, per_cage, total)
        self._is_missed |= bool(is_missed.any())

    def finish(self) -> Note | None:
        if not self._is_missed:
            return None
        return Note(
            "the crystallinity counts only the links of sI, sII and sH, so it undercounts the HS-I "
            "or TS-I in this run, and takes part of that for sI; the measure grains tells them "
            "apart"
        )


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
        last = series.records[-1]
        counts = [last["counts"].get(name, 0) for name in _D_T_P]
        if _is_frank_kasper(counts, last["links"]["per_cage"], last["total"]):
            chief = ", not counting those of HS-I or TS-I"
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
    reviewers=(IceReviewer, UndercountReviewer),
    papers=(papers.FSICA,),
    by_blocks=True,
    halo=lambda _: 12,  # the radius of a linked cage
)
