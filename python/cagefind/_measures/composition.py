"""The measure `composition`: what the cages hold."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cagefind._base.records import Records
from cagefind._measures.charts import Bars, Chart, Graph, Series, look_up
from cagefind._measures.measure import Measure, Note, Reviewer, keys_in

_MOST_FILLINGS = 5


class _MassReviewer(Reviewer):
    def __init__(self) -> None:
        self._unknown: set[str] = set()

    def add(self, records: Records) -> None:
        for name in records.members("composition", "mass_fraction"):
            is_null = np.isnan(records.column("composition", "mass_fraction", name))
            if (is_null & (records.column("composition", "occupancy", name) > 0)).any():
                self._unknown.add(name)

    def finish(self) -> Note | None:
        if not self._unknown:
            return None
        return Note(
            f"mass fractions are null, since the file does not tell the mass of all of "
            f"{', '.join(sorted(self._unknown))}; name each by its formula, as in --names 2=CH4"
        )


def _figures(series: Series) -> Iterator[Chart]:
    fillings = look_up(series.records[-1], ("composition", "fillings")) or {}
    types = [name for name in series.main_types if name in fillings]
    totals = sum((Counter(fillings[name]) for name in types), Counter[str]())
    shown = [name for name, _ in totals.most_common(_MOST_FILLINGS)]
    shown.sort(key=lambda name: name == "empty")  # on top, so that the rest show the occupancy
    parts = {filling: [fillings[name].get(filling, 0) for name in types] for filling in shown}
    if len(totals) > len(shown):
        parts["other"] = [
            sum(n for x, n in fillings[name].items() if x not in shown) for name in types
        ]
    caption = "What the cages of each type hold in the last frame."
    yield Bars("fillings", "Fillings", caption, "Number of cages", types, parts)
    path = ("composition", "mass_fraction")
    lines = {name: series.get(*path, name) for name in series.members(*path)[:5]}
    caption = "Each species' share of the hydrate's mass."
    yield Graph(
        "mass_fractions", "Mass fractions", caption, "Mass fraction", lines, by_species=True
    )
    lines = {"hydration number": series.get("composition", "hydration_number")}
    caption = "The hydrate's waters for each caged guest: 5.75 in full sI, and 5.67 in full sII."
    yield Graph("hydration_number", "Hydration number", caption, "Waters per guest", lines)


def _findings(series: Series) -> Iterator[str]:
    last = series.records[-1].get("composition", {})
    if last.get("hydration_number"):
        shares = [f"{x:.1%} {name}" for name, x in last["mass_fraction"].items() if x]
        masses = f", and is {' and '.join(shares)} by mass" if shares else ""
        yield f"At the end, the hydrate has {last['hydration_number']:.2f} waters a guest{masses}."


COMPOSITION = Measure(
    "composition",
    keys=keys_in(
        "composition",
        "hydration_number mass_fraction.* occupancy.* selectivity.*.* fillings.TYPE.*",
    ),
    summary={
        "hydration number": ("composition", "hydration_number"),
        "cages with *": ("composition", "occupancy", "*"),
    },
    figures=_figures,
    findings=_findings,
    reviewers=(_MassReviewer,),
    uses_guests=True,
    uses_masses=True,
)
