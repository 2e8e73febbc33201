"""The table of measures."""

from __future__ import annotations

from collections import UserDict
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from cagefind._measures.counts import COUNTS
from cagefind._measures.measure import Measure, Tabulator


class _Table(UserDict[str, Any]):
    """A measure such as `shape` is SHAPE in shape.py, which loads only when it is asked for."""

    def __getitem__(self, name: str) -> Any:
        return self.data[name] or getattr(import_module(f"{__package__}.{name}"), name.upper())


_OF_CAGES = ("guests", "shape", "isomers", "links", "clusters", "composition", "phases", "grains")
_OF_WATERS = ("order", "steinhardt", "network", "ice", "solid")
#: In the order of their keys in a record.
MEASURES: Mapping[str, Measure] = _Table(dict.fromkeys((*_OF_CAGES, *_OF_WATERS, "lifetimes")))


def measures_of(settings: Mapping[str, Any]) -> list[Measure]:
    """The run's measures, with `counts` first. One that this version lacks still has its table."""
    names = settings["measures"]
    return [COUNTS, *(MEASURES.get(name) or Measure(name, {name: ""}) for name in names)]


def tabulators_of(
    settings: Mapping[str, Any], on_request: bool = False
) -> dict[type[Tabulator], Measure]:
    return {
        kind: measure
        for measure in measures_of(settings)
        for kind in measure.tables
        if (kind.option is None or settings.get(kind.option) is not None)
        and (on_request or not kind.is_on_request)
    }


def table_names(settings: Mapping[str, Any], with_events: bool = True) -> list[str]:
    return [each.name for each in measures_of(settings)] + [
        kind.name
        for kind, each in tabulators_of(settings).items()
        if with_events or not each.tracks
    ]
