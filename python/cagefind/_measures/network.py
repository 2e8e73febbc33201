"""The measure `network`: tetrahedral order, bonds and rings at each water, half-cages and DHOP."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, keys_in


def _figures(series: Series) -> Iterator[Chart]:
    caption = "The mean over waters: 1 if the four nearest oxygens form a regular tetrahedron."
    lines = {"q": series.get("network", "tetrahedral")}
    yield Graph("tetrahedral", "Tetrahedral order", caption, "Tetrahedral order q", lines)
    caption = "Waters by their number of hydrogen bonds; in a crystal each has four."
    lines = {
        f"{n} bonds": series.get("network", "coordination", n, absent=0)
        for n in sorted(series.commonest("network", "coordination", most=5), key=int)
    }
    yield Graph("coordination", "Bonds at a water", caption, "Number of waters", lines)
    caption = "The largest cluster of waters whose bonds form flat chains, as in a hydrate."
    lines = {"DHOP": series.get("network", "dhop")}
    yield Graph("dhop", "DHOP", caption, "Number of waters", lines)
    if "half_cages" in series.members("network"):
        lines = {"all": series.get("network", "half_cages")} | {
            name: series.get("network", "half_cage_types", name, absent=0)
            for name in ("5^6", "5^6 6^1")
        }
        caption = "Cups in no cage: all, and a pentagon or a hexagon that is walled by pentagons."
        yield Graph("half_cages", "Half-cages", caption, "Number of half-cages", lines)


NETWORK = Measure(
    "network",
    keys=keys_in("network", "tetrahedral coordination.* rings_per_water dhop")
    | keys_in("network", "half_cages half_cage_types.*"),
    summary={
        "tetrahedral q": ("network", "tetrahedral"),
        "half-cages": ("network", "half_cages"),
        "DHOP": ("network", "dhop"),
    },
    figures=_figures,
    series=(("network", "dhop"),),
    papers=(papers.TETRAHEDRAL, papers.DHOP),
    uses_neighbours=True,
    needs_cages=False,
    needs_rings=True,
)
