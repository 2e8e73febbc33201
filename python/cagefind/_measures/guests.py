"""The measure `guests`: what is inside the cages, and where the other guests are."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._base.type_names import typeset
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, keys_in


def _figures(series: Series) -> Iterator[Chart]:
    def occupancy(*path: str) -> list[float | None]:
        counts = (series.get(*path, key, absent=0) for key in ("occupied", "empty"))
        pairs = zip(*counts, strict=True)
        return [round(full / (full + empty), 4) if full + empty else None for full, empty in pairs]

    lines = {"all": occupancy("guests")}
    lines |= {name: occupancy("guests", "types", name) for name in series.types[:5]}
    caption = "The share of the cages that hold a guest, in all and by type."
    graph = Graph("occupancy", "Occupancy", caption, "Fraction of cages occupied", lines, True)
    if len(caged := series.commonest("guests", "species", most=3)) > 1:
        lines = {"all": lines["all"]}
        for kind in series.types[:2]:
            cages = series.get("counts", kind)
            for name in caged:
                inside = series.get("guests", "types", kind, "species", name, absent=0)
                pairs = zip(inside, cages, strict=True)
                lines[f"{name} in {typeset(kind)}"] = [n and round(x / n, 4) for x, n in pairs]
        caption = (
            "The share of the cages that hold a guest, and each species in the commonest types."
        )
        graph = graph._replace(
            caption=caption, y_title="Guests per cage", lines=lines, by_type=False, by_species=True
        )
    yield graph
    species = series.members("guests", "species")[:5]
    lines = {name: series.get("guests", "species", name) for name in species}
    caption = "The molecules of each species that are inside a cage."
    yield Graph("guests", "Guests in cages", caption, "Number of molecules", lines, by_species=True)
    classes = {"in a cage": "guest"} | {key: key for key in ("adsorbed", "aqueous", "gaseous")}
    lines = {name: series.get("guests", "classes", key) for name, key in classes.items()}
    caption = "Guests in a cage, on one's face, elsewhere in the water, and in a gas."
    yield Graph("guest_classes", "Guest classes", caption, "Number of molecules", lines)


def _findings(series: Series) -> Iterator[str]:
    occupied, empty = (series.ends("guests", key)[1] for key in ("occupied", "empty"))
    if occupied:
        yield f"In the last frame, {occupied / (occupied + empty):.0%} of the cages hold a guest."


GUESTS = Measure(
    "guests",
    keys=keys_in("guests", "occupied empty occupancy species.* multiple by_count.* classes.*")
    | keys_in("guests", "water_filled enclosed_waters water_fraction dissolved dissolved_adsorbed")
    | keys_in("guests.types.TYPE", "occupied empty occupancy species.* multiple"),
    summary={"occupied": ("guests", "occupied"), "empty": ("guests", "empty")},
    figures=_figures,
    findings=_findings,
    papers=(papers.FSICA,),
    series=tuple(("guests", "classes", key) for key in ("guest", "adsorbed", "aqueous")),
    by_blocks=True,
    halo=lambda _: 6,  # how far from a cage a guest is adsorbed
    uses_guests=True,
)
