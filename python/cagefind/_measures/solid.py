"""The measure `solid`: the solid waters, and the fronts of a slab of them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.records import Records
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Block, Events, Measure, Option, Tabulator

_RULES = ("cages", "chill")


def _check_rule(rule: object) -> str | None:
    if rule is not None and rule not in _RULES:
        raise CagefindError(f"solid must be {' or '.join(_RULES)}, not {rule!r}")
    return None if rule is None else str(rule)


class _Fronts(Tabulator):
    name, option = "fronts", "profile"

    def add(self, records: Records, events: Events | None) -> Block:
        rows, positions = records.items("solid", "fronts")
        frames, times = records.column("frame").astype(np.int64), records.column("time")
        return {"frame": frames[rows], "time": times[rows], "position": positions}


def _figures(series: Series) -> Iterator[Chart]:
    sizes = {
        "all": series.get("solid", "waters"),
        "largest cluster": series.get("solid", "largest"),
    }
    yield Graph("Solid waters", "Number of waters", sizes)
    if "thickness" in series.members("solid"):
        yield Graph("Solid slab", "Thickness (Å)", {"thickness": series.get("solid", "thickness")})


SOLID = Measure(
    "solid",
    keys={
        "solid.waters": "",
        "solid.fraction": "",
        "solid.largest": "",
        "solid.fronts": "Å",
        "solid.front_count": "",
        "solid.thickness": "Å",
    },
    options=(
        Option(
            "solid",
            None,
            _check_rule,
            "which waters are solid: those of SECs (cages), or by CHILL+, for ice too",
            parse=str,
            metavar=None,
            choices=_RULES,
            turns_on=True,
        ),
    ),
    summary={"solid waters": ("solid", "waters"), "solid thickness": ("solid", "thickness")},
    figures=_figures,
    tables=(_Fronts,),
    series=tuple(("solid", key) for key in ("waters", "largest", "front_count", "thickness")),
    uses_neighbours=True,
)
