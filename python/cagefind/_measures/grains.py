"""The measure `grains`: the crystals of a polycrystal, their orientations and their boundaries."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cagefind._base.arrays import Coded
from cagefind._base.records import ASIDE, Records
from cagefind._core import CRYSTALS
from cagefind._measures.charts import Bars, Chart, Graph, Series, change
from cagefind._measures.links import UndercountReviewer
from cagefind._measures.measure import Block, Events, Measure, Tabulator, keys_in, lists_aside

_MOST_LINES = 10


class _GrainList(Tabulator):
    name = "grain_list"

    def add(self, records: Records, events: Events | None) -> Block:
        block = lists_aside(records, "grains", "grain crystal cages", "x y z qx qy qz qw")
        return block | {"crystal": Coded(CRYSTALS, block["crystal"])}


class _Boundaries(Tabulator):
    name = "grain_boundaries"

    def add(self, records: Records, events: Events | None) -> Block:
        block = lists_aside(records, "boundaries", "first second twin cages", "disorientation")
        block["first"], block["second"] = np.sort([block["first"], block["second"]], axis=0)
        names = ("frame", "time", "first", "second", "disorientation", "twin", "cages")
        return {name: block[name] for name in names}


class _BoundaryTypes(_Boundaries):
    name, is_on_request = "boundary_types", True

    def add(self, records: Records, events: Events | None) -> Block:
        boundaries, names = super().add(records, events), records.members(ASIDE, "boundary_types")
        record_of = records.items(ASIDE, "boundaries", "first")[0]
        parts = [np.empty((3, 0), int)]
        for code, name in enumerate(names):
            rows, items = records.items(ASIDE, "boundary_types", name)
            places = record_of.searchsorted(rows[::2]) + items[::2]
            parts.append(np.array([places, np.full(len(places), code), items[1::2]], int))
        joined = np.hstack(parts)
        places, codes, counts = joined[:, np.argsort(joined[0], kind="stable")]
        block = {n: np.asarray(boundaries[n])[places] for n in ("frame", "time", "first", "second")}
        return {**block, "type": Coded(names, codes), "cages": counts}


def _figures(series: Series) -> Iterator[Chart]:
    grains, frames = series.table("grain_list"), series.get("frame")
    totals = np.bincount(grains["grain"], grains["cages"])
    lines = {}
    for grain in sorted(
        np.argsort(-totals, kind="stable")[: min(_MOST_LINES, np.count_nonzero(totals))].tolist()
    ):
        own = grains["grain"] == grain
        sizes = dict(zip(grains["frame"][own].tolist(), grains["cages"][own].tolist(), strict=True))
        lines[f"grain {grain}"] = [sizes.get(frame) for frame in frames]
    caption = "The cages in each of the largest grains, in the colours that pictures give them."
    yield Graph("grain_sizes", "Sizes of grains", caption, "Number of cages", lines)
    lines = {name: series.get("grains", "crystals", name) for name in CRYSTALS}
    lines = {name: each for name, each in lines.items() if any(each)}
    lines["boundaries"] = series.get("grains", "boundary_cages")
    caption = "The cages in the grains of each crystal, and in the boundaries between grains."
    yield Graph("crystals", "Crystals", caption, "Number of cages", lines)

    angles = series.table("grain_boundaries")["disorientation"]
    edges = np.arange(0, np.nanmax(angles, initial=60) + 5, 5) if len(angles) else np.zeros(1)
    counts = np.bincount((angles[~np.isnan(angles)] / 5 + 0.5).astype(int), minlength=len(edges))
    shares = {"share": (counts / max(counts.sum(), 1)).round(4).tolist()}
    caption = "The angles between neighbouring grains, over all frames. Twins of sII are at 60°."
    names = [str(5 * i) for i in range(len(counts))]
    yield Bars(
        "disorientations",
        "Disorientations",
        caption,
        "Share of boundaries",
        names,
        shares,
        "Disorientation (°)",
    )


def _findings(series: Series) -> Iterator[str]:
    last = series.records[-1].get("grains", {})
    if any(ends := series.ends("grains", "count")):
        crystals = " and ".join(
            f"{n:,} cages of {name}" for name, n in last["crystals"].items() if n
        )
        twins = f", with {last['twins']} twin boundaries" if last["twins"] else ""
        yield (
            f"The number of grains {change(*ends)}; at the end they have "
            f"{crystals or 'no cages'}{twins}."
        )
    else:
        yield "There is no grain of crystal, at the start or at the end."


GRAINS = Measure(
    "grains",
    keys=keys_in(
        "grains", "count largest crystals.* boundaries twins boundary_cages boundary_types.TYPE"
    ),
    summary={
        "grains": ("grains", "count"),
        "largest grain": ("grains", "largest"),
        "boundary cages": ("grains", "boundary_cages"),
    },
    figures=_figures,
    findings=_findings,
    tables=(_GrainList, _Boundaries, _BoundaryTypes),
    reviewers=(UndercountReviewer,),
    series=(("grains", "largest"),),
    has_groups=True,
)
