"""The counts of bonds, rings and cages, which every run has."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cagefind._base.records import ASIDE, BOX
from cagefind._base.type_names import typeset
from cagefind._measures.box import BoxTable
from cagefind._measures.charts import Chart, Graph, Series, change
from cagefind._measures.flicker import SmoothingReviewer
from cagefind._measures.means import MeanTable
from cagefind._measures.measure import Measure
from cagefind._measures.type_summary import TypeSummary

OTHER_TYPES = "other types"


def cages_over_time(series: Series) -> Graph:
    total = series.get("total", absent=0)
    by_type = {name: series.get("counts", name, absent=0) for name in series.main_types}
    if {*series.all_types} - {*by_type}:
        by_type[OTHER_TYPES] = (np.array(total) - np.sum(list(by_type.values()), axis=0)).tolist()
    caption = "The cages in each frame, in all and by type."
    lines = {"total": total} | by_type
    return Graph("counts", "Cages over time", caption, "Number of cages", lines, by_type=True)


def _figures(series: Series) -> Iterator[Chart]:
    if "total" in series.records[0]:
        yield cages_over_time(series)
    if kinds := series.members("kinds"):
        lines = {kind: series.get("kinds", kind) for kind in kinds}
        caption = "Standard cages (sec), other complete ones (non-sec), and incomplete ones (fsic)."
        yield Graph("kinds", "Kinds of cage", caption, "Number of cages", lines)


def _findings(series: Series) -> Iterator[str]:
    first, last = series.ends("total")
    if series.types:
        yield f"The number of cages {change(first, last)}."
        means = (f"{typeset(name)} ({series.means[name]:,.1f})" for name in series.types[:3])
        yield f"The commonest, with their mean numbers: {', '.join(means)}."
    elif last is not None:
        yield "There are no cages."


COUNTS = Measure(
    "counts",
    keys=dict.fromkeys(("waters", "bonds", "rings.*", "total", "kinds.*", "counts.TYPE"), ""),
    summary={
        "SECs": ("kinds", "sec"),
        "non-SECs": ("kinds", "non-sec"),
        "FSICs": ("kinds", "fsic"),
    },
    figures=_figures,
    findings=_findings,
    tables=(BoxTable, TypeSummary, MeanTable),
    reviewers=(SmoothingReviewer,),
    series=(
        ("time",),
        ("step",),
        ("frame",),
        ("waters",),
        ("total",),
        (BOX, "volume"),
        (ASIDE, "guests"),
    ),
    by_blocks=True,
)
