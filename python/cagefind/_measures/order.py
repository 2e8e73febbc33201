"""The measure `order`: F3, F4, CHILL+ and MCG, and with an axis their profiles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cagefind._base import checks, papers
from cagefind._base.errors import CagefindError
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, Option, keys_in
from cagefind._measures.profiles import PROFILE_OPTIONS, ProfileTable, profile_figures


def _limit(name: str, default: float, high: float, help: str, metavar: str) -> Option:
    def check(value: object) -> float:
        return checks.number(value, name, 0, high)

    return Option(name, default, check, f"{help} ({default})", float, metavar, turns_on=True)


def _count(name: str, default: int | None, help: str) -> Option:
    def check(value: object) -> int | None:
        return None if value is default is None else checks.whole_number(value, name, 1)

    return Option(name, default, check, help, turns_on=True)


#: When two guests are linked in MCG.
MCG_LIMITS = (
    _limit("mcg_guest_cutoff", 9, 15, "the furthest that two linked guests are apart", "A"),
    _limit("mcg_water_cutoff", 6, 15, "the furthest that their waters are from each", "A"),
    _limit("mcg_angle", 45, 89, "the half-angle of the cones that hold the waters", "DEG"),
    _count("mcg_waters", 5, "the fewest waters that link two guests (5)"),
    _count("mcg_max_waters", None, "the most, such as 5 for exactly five (default: any number)"),
)


def check_mcg_limits(options: Mapping[str, Any]) -> None:
    least, most = options["mcg_waters"], options["mcg_max_waters"]
    if most is not None and most < least:
        raise CagefindError(f"mcg_max_waters must be at least mcg_waters ({least}), not {most}")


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
    options=(
        *PROFILE_OPTIONS,
        Option(
            "mcg",
            (),
            lambda names: checks.names(names, "mcg"),
            "the guests that count in MCG (default: all but ions)",
            parse=str,
            metavar="NAME,...",
            turns_on=True,
        ),
        *MCG_LIMITS,
    ),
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
