"""The measure `steinhardt`: the bond order q_l of each water, and its average over neighbours."""

from __future__ import annotations

from collections.abc import Iterator

from cagefind._base import checks, papers
from cagefind._base.errors import CagefindError
from cagefind._core import MAX_DEGREE
from cagefind._measures.charts import Chart, Graph, Series
from cagefind._measures.measure import Measure, Option


def _check_degrees(degrees: object) -> tuple[int, ...]:
    words = checks.names(degrees, "degrees")
    if not words or not all(word.isdecimal() and 1 <= int(word) <= MAX_DEGREE for word in words):
        raise CagefindError(
            f"degrees must be whole numbers from 1 to {MAX_DEGREE}, not {degrees!r}"
        )
    return tuple(sorted({*map(int, words)}))


def _check_cutoff(cutoff: object) -> float | None:
    return None if cutoff is None else checks.number(cutoff, "steinhardt_cutoff", 0, 12)


def _figures(series: Series) -> Iterator[Chart]:
    keys = [key for key in series.members("steinhardt") if key.startswith("qbar")]
    caption = "The mean over all waters of the neighbour-averaged bond order of each degree."
    lines = {f"l = {key[4:]}": series.get("steinhardt", key) for key in keys}
    yield Graph("steinhardt", "Steinhardt order", caption, "Mean averaged q", lines)


STEINHARDT = Measure(
    "steinhardt",
    keys={"steinhardt.*": ""},
    options=(
        Option(
            "degrees",
            (3, 4, 6, 12),
            _check_degrees,
            "of Steinhardt's parameters (3,4,6,12)",
            parse=str,
            metavar="L,...",
            turns_on=True,
            for_core=lambda degrees: {f"degrees.{degree}": 1 for degree in degrees},
        ),
        Option(
            "steinhardt_cutoff",
            None,
            _check_cutoff,
            "the furthest neighbour in those (default: --cutoff)",
            parse=float,
            metavar="A",
            turns_on=True,
        ),
    ),
    summary={"averaged q6": ("steinhardt", "qbar6")},
    figures=_figures,
    papers=(papers.STEINHARDT, papers.LECHNER_DELLAGO),
    by_blocks=True,
    uses_neighbours=True,
    needs_cages=False,
)
