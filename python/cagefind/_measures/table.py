"""The table of measures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cagefind._measures.clusters import CLUSTERS
from cagefind._measures.composition import COMPOSITION
from cagefind._measures.counts import COUNTS
from cagefind._measures.grains import GRAINS
from cagefind._measures.guests import GUESTS
from cagefind._measures.ice import ICE
from cagefind._measures.isomers import ISOMERS
from cagefind._measures.lifetimes import LIFETIMES
from cagefind._measures.links import LINKS
from cagefind._measures.measure import Measure, Option, Tabulator
from cagefind._measures.network import NETWORK
from cagefind._measures.order import ORDER
from cagefind._measures.phases import PHASES
from cagefind._measures.shape import SHAPE
from cagefind._measures.solid import SOLID
from cagefind._measures.steinhardt import STEINHARDT

_OF_CAGES = (GUESTS, SHAPE, ISOMERS, LINKS, CLUSTERS, COMPOSITION, PHASES, GRAINS)
_OF_WATERS = (ORDER, STEINHARDT, NETWORK, ICE, SOLID)
#: In the order of their keys in a record.
MEASURES = {measure.name: measure for measure in (*_OF_CAGES, *_OF_WATERS, LIFETIMES)}


def all_options() -> list[Option]:
    return [option for measure in MEASURES.values() for option in measure.options]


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
