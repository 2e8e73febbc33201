"""The measure `guests`: what is inside the cages, and where the other guests are."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure


def _figures(series: Series) -> Iterator[Chart]:
    def occupancy(*path: str) -> list[float | None]:
        pairs = zip(
            series.get(*path, "occupied", absent=0),
            series.get(*path, "empty", absent=0),
            strict=True,
        )
        return [round(full / (full + empty), 4) if full + empty else None for full, empty in pairs]

    lines = {"all": occupancy("guests")}
    lines |= {name: occupancy("guests", "types", name) for name in series.types[:5]}
    yield Graph(
        "occupancy",
        "Occupancy",
        "The share of the cages that hold a guest, in all and by type.",
        "Fraction of cages occupied",
        lines,
        by_type=True,
    )
    species = series.members("guests", "species")[:5]
    lines = {name: series.get("guests", "species", name) for name in species}
    caption = "The molecules of each species that are inside a cage."
    yield Graph("guests", "Guests in cages", caption, "Number of molecules", lines)
    classes = {
        "in a cage": "guest",
        "adsorbed": "adsorbed",
        "aqueous": "aqueous",
        "gaseous": "gaseous",
    }
    lines = {name: series.get("guests", "classes", key) for name, key in classes.items()}
    caption = "Guests in a cage, on one's face, elsewhere in the water, and in a gas."
    yield Graph("guest_classes", "Guest classes", caption, "Number of molecules", lines)


def _findings(series: Series) -> Iterator[str]:
    _, (occupied, empty) = zip(
        *(series.ends("guests", key) for key in ("occupied", "empty")), strict=True
    )
    if occupied:
        yield f"In the last frame, {occupied / (occupied + empty):.0%} of the cages hold a guest."


GUESTS = Measure(
    "guests",
    keys={
        "guests.occupied": "",
        "guests.empty": "",
        "guests.species.*": "",
        "guests.multiple": "",
        "guests.water_filled": "",
        "guests.enclosed_waters": "",
        "guests.water_fraction": "",
        "guests.classes.*": "",
        "guests.types.*.occupied": "",
        "guests.types.*.empty": "",
        "guests.types.*.species.*": "",
        "guests.types.*.multiple": "",
        "guests.types.*.occupancy": "",
        "guests.occupancy": "",
        "guests.dissolved": "",
        "guests.dissolved_adsorbed": "",
        "guests.by_count.*": "",
    },
    summary={"occupied": ("guests", "occupied"), "empty": ("guests", "empty")},
    figures=_figures,
    findings=_findings,
    papers=(papers.FSICA,),
    series=tuple(("guests", "classes", key) for key in ("guest", "adsorbed", "aqueous")),
    by_blocks=True,
    halo=lambda _: 6,  # how far from a cage a guest is adsorbed
    uses_guests=True,
    newer_keys=(
        ("guests", "types", "*", "multiple"),
        ("guests", "dissolved"),
        ("guests", "dissolved_adsorbed"),
        ("guests", "by_count"),
    ),
)
