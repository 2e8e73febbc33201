"""The measure `isomers`: for each type, how many cages are each different polyhedron."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from cagefind._base import papers
from cagefind._measures.charts import Bars, Chart, Series, look_up
from cagefind._measures.measure import Measure


def _figures(series: Series) -> Iterator[Chart]:
    types = series.types[:8]
    parts: dict[str, list[float]] = {"standard": [], "commonest other": [], "the rest": []}
    for name in types:
        totals: Counter[str] = Counter()
        for record in series.records:
            totals.update(look_up(record, ("isomers", name)) or {})
        standard, others = totals.pop("standard", 0), sorted(totals.values())
        for part, count in zip(parts, (standard, sum(others[-1:]), sum(others[:-1])), strict=True):
            parts[part].append(round(count / len(series.records), 3))
    caption = "Each type by the arrangement of its faces. That of the crystals is standard."
    yield Bars("isomers", "Isomers", caption, "Cages in a frame", types, parts)


ISOMERS = Measure(
    "isomers",
    keys={"isomers.TYPE.*": ""},
    summary={"standard 5^12 6^4": ("isomers", "5^12 6^4", "standard")},
    figures=_figures,
    papers=(papers.HTR,),
    by_blocks=True,
)
