"""The measure `solid`: the solid waters, and the fronts of a slab of them."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base.records import ASIDE, Records
from cagefind._measures.charts import Chart, Graph, Series, change, look_up
from cagefind._measures.drift import DRIFT
from cagefind._measures.measure import Block, Events, Measure, Tabulator, keys_in

#: What the core sets aside of a slab or a particle, for the fit of its growth.
SHAPE_KEYS = ("lower_face", "upper_face", "period", "slabs", "windings", "gaps", "asphericity")
#: The key of the crystal's drift, which is worked out from the records and is in none of them.


class _Fronts(Tabulator):
    name, option = "fronts", "profile"

    def add(self, records: Records, events: Events | None) -> Block:
        rows, positions = records.items("solid", "fronts")
        return records.stamps(rows) | {"position": positions}


def _figures(series: Series) -> Iterator[Chart]:
    sizes = {
        "all": series.get("solid", "waters"),
        "largest cluster": series.get("solid", "largest"),
    }
    caption = "The waters that count as solid, and those in their largest cluster."
    yield Graph("solid", "Solid waters", caption, "Number of waters", sizes)
    if "radius" in series.members("solid"):
        caption = "The radius of a ball with as many waters as the largest solid cluster."
        radius = {"radius": series.get("solid", "radius")}
        yield Graph("radius", "Solid particle", caption, "Radius (Å)", radius)
    if "thickness" not in series.members("solid"):
        return
    thickness = {"thickness": series.get("solid", "thickness")}
    caption = "The thickness of the largest slab in which most waters are solid."
    yield Graph("thickness", "Solid slab", caption, "Thickness (Å)", thickness)
    each = [look_up(record, ("solid", "fronts")) or [] for record in series.records]
    fronts = {
        name: [round(found[i], 3) if i < len(found) else None for found in each]
        for i, name in enumerate(("first front", "second front"))
    }
    caption = "Where the faces of that slab meet the liquid."
    yield Graph("fronts", "Fronts", caption, "Position (Å)", fronts, is_scatter=True)


def _findings(series: Series) -> Iterator[str]:
    first, last = series.ends("solid", "fraction")
    if first is not None and last is not None:
        yield f"The solid share of the water {change(first, last, '.0%')}."


SOLID = Measure(
    "solid",
    keys=keys_in(
        "solid", "waters fraction largest front_count", fronts="Å", thickness="Å", radius="Å"
    )
    | keys_in("solid.centre", "", x="Å", y="Å", z="Å"),
    summary={
        "solid waters": ("solid", "waters"),
        "solid thickness": ("solid", "thickness"),
        "solid radius": ("solid", "radius"),
    },
    figures=_figures,
    findings=_findings,
    tables=(_Fronts,),
    series=tuple(
        ("solid", key) for key in ("waters", "largest", "front_count", "thickness", "radius")
    )
    + tuple((ASIDE, "solid", key) for key in SHAPE_KEYS)
    + (DRIFT,),
    uses_neighbours=True,
    needs_cages=lambda options: options["solid"] in (None, "cages"),
)
