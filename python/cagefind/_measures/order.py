"""The measure `order`: F3, F4, CHILL+ and MCG, and with an axis their profiles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, keys_in
from cagefind._measures.profiles import ProfileTable, profile_figures


def _halo(options: Mapping[str, Any]) -> float:
    """The links of a guest's neighbours count. With the usual limits, the search sees them all."""
    return max(2 * float(options["mcg_guest_cutoff"]) + float(options["mcg_water_cutoff"]) - 24, 0)


def _figures(series: Series) -> Iterator[Chart]:
    means = {"F4": series.get("order", "f4"), "F3": series.get("order", "f3")}
    caption = "F3 falls as water freezes. F4 rises from 0 in a liquid to 0.7 or more in a hydrate."
    yield Graph("order", "F3 and F4", caption, "Mean value", means)
    classes = {
        key.replace("_", " "): series.get("order", "chill", key)
        for key in reversed(series.members("order", "chill"))
        if key != "other"
    }
    caption = "The waters that CHILL+ takes for hydrate or ice, by the twist of their bonds."
    yield Graph("chill", "CHILL+ classes", caption, "Number of waters", classes)
    sizes = {"MCG-1": series.get("order", "mcg"), "MCG-3": series.get("order", "mcg3")}
    caption = "The largest cluster of guests that water links, each with one link or with three."
    yield Graph("mcg", "Mutually coordinated guests", caption, "Number of guests", sizes)
    yield from profile_figures(series, "F3" if means["F4"][0] is None else "F4")


ORDER = Measure(
    "order",
    keys=keys_in("order", "f3 f4 chill.* mcg mcg3")
    | keys_in("profile", "*", position="Å", cage_density="nm⁻³", water_density="nm⁻³"),
    summary={"F3": ("order", "f3"), "F4": ("order", "f4"), "MCG-1": ("order", "mcg")},
    figures=_figures,
    tables=(ProfileTable,),
    papers=(papers.F3, papers.F4, papers.CHILL_PLUS, papers.MCG),
    series=(("order", "mcg"), ("order", "mcg3")),
    by_blocks=True,
    uses_guests=True,
    uses_hydrogens=True,
    uses_neighbours=True,
    halo=_halo,
    needs_cages=False,
)
