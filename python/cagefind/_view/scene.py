"""Cages in three dimensions, for plotly: in a notebook, and packed for the report."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import Any

import numpy as np

from cagefind._base.arrays import row_numbers
from cagefind._measures.charts import MOST_TYPES
from cagefind._measures.counts import OTHER_TYPES
from cagefind._search.cage_table import Selection
from cagefind._view.colours import OTHER, colour_of
from cagefind._view.figures import Figure, label
from cagefind._view.pictures.camera import axes_for
from cagefind._view.polyhedra import Polyhedra, polyhedra_of

#: What the traces of each part have in common.
STYLES: dict[str, Any] = json.loads(files(__package__).joinpath("scene.json").read_bytes())


def layout_for(cages: Selection) -> dict[str, Any]:
    """A layout whose camera has the view of the pictures."""
    _, up, eye = (
        dict(zip("xyz", row, strict=True)) for row in (2 * axes_for(None, cages.frame.box)).tolist()
    )
    camera = {"eye": eye, "up": up, "projection": {"type": "orthographic"}}
    return {
        "scene": {f"{axis}axis": {"visible": False} for axis in "xyz"}
        | {"aspectmode": "data", "camera": camera, "dragmode": "orbit"},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "legend": {"itemsizing": "constant", "y": 0.5, "tracegroupgap": 0},
        "uirevision": "keep the camera",
    }


def _shrunk(shapes: Polyhedra) -> Polyhedra:
    """A little, since WebGL would mottle a face that two cages share with both their colours."""
    centres = np.empty_like(shapes.points)
    centres[shapes.faces.values] = shapes.centres[
        shapes.cage_of_face[row_numbers(shapes.faces.offsets)]
    ]
    return shapes._replace(points=centres + 0.95 * (shapes.points - centres))


def _groups(cages: Selection, types: list[str]) -> list[tuple[str, str, Polyhedra]]:
    """A name, a colour and the cages, for each of `types` and for all the others."""
    groups = [(label(name), colour_of(name), cages.of_types([name])) for name in types]
    groups.append((OTHER_TYPES, OTHER, cages.of_types(types, invert=True)))
    return [(name, colour, polyhedra_of(some)) for name, colour, some in groups]


def _path(ends: Any) -> dict[str, Any]:
    """Lines from (n, 2, 3) ends. A gap after each line lifts the pen."""
    path = np.concatenate([ends, np.full((len(ends), 1, 3), np.nan)], axis=1)
    return dict(zip("xyz", path.reshape(-1, 3).T, strict=True))


def scene_figure(cages: Selection, has_faces: bool) -> Figure:
    groups = _groups(cages, list(cages.counts())[:MOST_TYPES])
    traces = []
    for name, colour, shapes in (group for group in groups if len(group[2].labels)):
        own = {"name": name, "legendgroup": name}
        line = {
            "line": {"color": "#333333" if has_faces else colour, "width": 2 if has_faces else 4},
            "showlegend": not has_faces,
        }
        shown = _shrunk(shapes) if has_faces else shapes
        traces.append(STYLES["edges"] | own | line | _path(shown.points[shown.edges]))
        if has_faces:
            columns = dict(zip("xyzijk", [*shown.points.T, *shown.triangles.T], strict=True))
            traces.append(STYLES["faces"] | own | columns | {"color": colour})
    guests = np.concatenate([shapes.guests for *_, shapes in groups])
    traces.append(STYLES["guests"] | dict(zip("xyz", guests.T, strict=True)))
    layout = layout_for(cages)
    for axis in "xyz":
        title = {"text": f"{axis} (Å)"}
        layout["scene"][f"{axis}axis"] = {
            "title": title,
            "backgroundcolor": "white",
            "gridcolor": "#e8e8e8",
        }
    return {"data": traces, "layout": layout}


def packed_scene(cages: Selection, types: list[str], has_box: bool) -> dict[str, Any]:
    """A scene for the report's script, with lengths as whole tenths of an ångström."""

    def tenths(points: Any) -> Any:
        return np.rint(10 * points).astype(np.int64).ravel().tolist()

    groups = _groups(cages, types)
    return {
        "groups": [
            {
                "name": name,
                "colour": colour,
                "points": tenths(_shrunk(shapes).points),
                "sizes": np.diff(shapes.faces.offsets).tolist(),
                # Each from the one before, which takes fewer digits.
                "steps": np.diff(shapes.faces.values.astype(np.int64), prepend=0).tolist(),
            }
            for name, colour, shapes in groups
        ],
        "guests": tenths(np.concatenate([shapes.guests for *_, shapes in groups])),
        "box": tenths(groups[0][2].box_edges()) if has_box else [],
    }


def central(cages: Selection, most_vertices: int) -> Selection:
    """The cages of a cube in the middle, if all of them are too many to draw."""
    sizes = np.diff(cages.table.listing.offsets)[cages.chosen]
    if sizes.sum() <= most_vertices:
        return cages
    centres = cages.centres(cages.chosen)
    nearest = np.argsort(np.abs(centres - np.median(centres, axis=0)).max(axis=1), kind="stable")
    return cages[np.sort(nearest[np.cumsum(sizes[nearest]) <= most_vertices])]
