"""Cages in three dimensions."""

from __future__ import annotations

from typing import Any

import numpy as np

from cagefind._measures.charts import MOST_TYPES
from cagefind._search.cage_table import Selection
from cagefind._view.colours import OTHER, colour_of
from cagefind._view.drawing import distinct_edges, draw, draw_guests
from cagefind._view.figures import Figure, label

LAYOUT = {
    "scene": {
        f"{axis}axis": {
            "title": {"text": f"{axis} (Å)"},
            "backgroundcolor": "white",
            "gridcolor": "#e8e8e8",
        }
        for axis in "xyz"
    }
    | {
        "aspectmode": "data",
        "camera": {"eye": {"x": 1.8, "y": 1.2, "z": 0.8}, "center": {"x": 0, "y": 0, "z": -0.15}},
    },
    "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
    "legend": {"itemsizing": "constant", "y": 0.9},
    "uirevision": "keep the camera",
}
GUEST_STYLE = {"size": 2.5, "color": "#222222"}


def groups_of(cages: Selection, types: list[str]) -> list[tuple[str, str, Selection]]:
    """A name, a colour and the cages, for each of `types` and for all the others."""
    groups = [(label(name), colour_of(name), cages.of_types([name])) for name in types]
    return [*groups, ("other types", OTHER, cages.of_types(types, invert=True))]


def _edges(cages: Selection) -> tuple[Any, Any]:
    drawing = draw(cages)
    return drawing.positions, distinct_edges(drawing.edges, cages.table.threads)


def scene_figure(cages: Selection) -> Figure:
    traces: list[dict[str, Any]] = []
    for name, colour, some in groups_of(cages, list(cages.counts())[:MOST_TYPES]):
        if len(some):
            points, edges = _edges(some)
            # A gap after each edge lifts the pen.
            path = np.concatenate([points[edges], np.full((len(edges), 1, 3), np.nan)], axis=1)
            line = {"mode": "lines", "name": name, "line": {"color": colour, "width": 4}}
            traces.append(line | dict(zip("xyz", path.reshape(-1, 3).T, strict=True)))
    guests = dict(zip("xyz", draw_guests(cages)[1].T, strict=True))
    traces.append({"mode": "markers", "name": "guests", "marker": GUEST_STYLE} | guests)
    return {"data": [trace | {"type": "scatter3d"} for trace in traces], "layout": LAYOUT}


def packed_scene(cages: Selection, types: list[str]) -> dict[str, Any]:
    """For the report's script, with lengths as whole tenths of an ångström."""

    def tenths(points: Any) -> list[int]:
        return np.rint(10 * points).astype(np.int64).ravel().tolist()  # type: ignore[no-any-return]

    groups = []
    for name, colour, some in groups_of(cages, types):
        points, edges = _edges(some)
        groups.append(
            {
                "name": name,
                "colour": colour,
                "points": tenths(points),
                "edges": edges.ravel().tolist(),
            }
        )
    return {"groups": groups, "guests": tenths(draw_guests(cages)[1])}


def central(cages: Selection, most_vertices: int) -> Selection:
    """The cages of a cube in the middle, if all of them are too many to draw."""
    sizes = np.diff(cages.table.listing.offsets)[cages.chosen]
    if sizes.sum() <= most_vertices:
        return cages
    centres = cages.table.shapes["centre"][cages.chosen]
    nearest = np.argsort(np.abs(centres - np.median(centres, axis=0)).max(axis=1), kind="stable")
    return cages[np.sort(nearest[np.cumsum(sizes[nearest]) <= most_vertices])]
