"""The measure `clusters`: sets of linked cages, and FSICA's nuclei and stages of nucleation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cagefind._base import papers
from cagefind._base.arrays import Integers
from cagefind._base.records import Records
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Block, Events, Measure, Tabulator


def find_stages(sizes: Integers) -> dict[str, int | None]:
    """From the size of the largest nucleus in each frame. Frames are places in `sizes`.

    Effective nucleation starts after the last frame with no nucleus, and ends in the last frame in
    which the nucleus is at its least from then on. The critical size is above the largest nucleus
    before that stage, and at most the largest within it.
    """
    empty = np.flatnonzero(sizes == 0)
    start = int(empty[-1]) + 1 if len(empty) else 0
    stages: dict[str, int | None] = dict.fromkeys(
        ("nucleation_frame", "growth_frame", "critical_above", "critical_at_most", "critical_frame")
    )
    if start > 0:
        stages["critical_above"] = int(sizes[:start].max())
    if 0 < start < len(sizes):
        last = int(np.flatnonzero(sizes == sizes[start:].min())[-1])
        largest = start + int(sizes[start : last + 1].argmax())
        stages |= {
            "nucleation_frame": start,
            "growth_frame": last + 1 if last + 1 < len(sizes) else None,
            "critical_at_most": int(sizes[largest]),
            "critical_frame": largest,
        }
    return stages


class _Stages(Tabulator):
    name = "nucleation"

    def __init__(self, n_frames: int) -> None:
        super().__init__(n_frames)
        self._frames: list[float] = []
        self._sizes: list[float] = []

    def add(self, records: Records, events: Events | None) -> None:
        self._frames += records.column("frame").tolist()
        self._sizes += records.column("clusters", "nucleus", "cages", absent=0).tolist()

    def finish(self) -> Block:
        stages = find_stages(np.array(self._sizes).astype(np.int64))
        return {
            key: np.array(
                [self._frames[n] if n is not None and key.endswith("frame") else n], float
            )
            for key, n in stages.items()
        }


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
    tables=(_Stages,),
    papers=(papers.FSICA,),
    by_blocks=True,
    halo=12,  # the radius of a linked cage
    uses_guests=True,
    null_objects={("clusters", "nucleus"): "cages"},
)
