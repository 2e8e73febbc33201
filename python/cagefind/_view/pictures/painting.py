"""A scene as a matplotlib figure.

Cages do not overlap, so painting them from the back to the front is enough for translucent faces.
That needs no OpenGL, and serves for vector files too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.arrays import Floats, row_numbers
from cagefind._base.type_names import typeset
from cagefind._view.colours import OTHER, colour_of_species, rgb_of
from cagefind._view.paper import new_figure, plain
from cagefind._view.pictures.colouring import Colouring
from cagefind._view.pictures.scene import Scene

_MOST_LABELS, _MOST_SPECIES = 9, 4
# In ångström.
_GUEST_RADIUS, _EDGE_WIDTH = 1.35, 0.16
# The opacity of a face that is turned to the eye, and of one that is turned away.
_FRONT, _BACK = 0.58, 0.8
# Towards the lamp, along the camera's axes.
_LAMP = np.array([-0.45, 0.6, 0.66])
# How far the furthest cages fade to white.
_FOG = 0.24
# In inches: the most that the scene takes, the margins, and the legend.
_WIDTH, _HEIGHT, _SIDE, _TOP, _FOOT, _LEGEND = 4.6, 3.4, 0.08, 0.22, 0.42, 1.3
# The height that a colour bar takes in the legend, in inches.
_BAR = 1.7


class Layout(NamedTuple):
    """What stays the same in all the frames of a movie."""

    axes: Floats
    bounds: Floats
    #: The colour of each that the legend names. Any others are grey.
    labels: dict[str, str]
    has_others: bool
    #: The colour of each guest, and of all else that is drawn as spheres.
    species: dict[str, str]
    #: For amounts: their title, and the ends of the colour bar.
    scale: tuple[str, float, float] | None


def layout_for(scenes: Iterable[Scene], axes: Floats, colouring: Colouring) -> Layout:
    amounts: list[float] = []
    others: dict[str, str] = {}
    bounds: list[Floats] = []
    totals: Counter[str] = Counter()
    guests: Counter[str] = Counter()
    for scene in scenes:
        bounds += [*scene.bounds]
        totals.update(scene.counts)
        guests.update(scene.shapes.guest_names.tolist())
        others |= {each.name: each.colour for each in scene.dots}
        if colouring.is_scale and not np.isnan(scene.values).all():
            amounts += np.nanquantile(scene.values.astype(float), [0.01, 0.99]).tolist()
    low, high = np.min(bounds, axis=0) - 0.5, np.max(bounds, axis=0) + 0.5
    ranked = [name for name, _ in totals.most_common()]
    labels = ranked if len(ranked) <= _MOST_LABELS + 1 else ranked[:_MOST_LABELS]
    species = {name: colour_of_species(name) for name, _ in guests.most_common(_MOST_SPECIES)}
    scale = None
    if colouring.is_scale:
        least, most = min(amounts, default=0), max(amounts, default=1)
        margin = 0.05 * (abs(most) or 1) * (most - least < 1e-6 * abs(most) or most == least)
        scale = colouring.title, least - margin, most + margin
    colours, has_others = colouring.colours(labels), len(ranked) > len(labels)
    return Layout(axes, np.array([low, high]), colours, has_others, species | others, scale)


def paint(scene: Scene, layout: Layout) -> Any:
    size = np.diff(layout.bounds[:, :2], axis=0)[0]
    scale = min(_WIDTH / size[0], _HEIGHT / size[1])  # inches for an ångström
    n_entries = len(layout.labels) + layout.has_others + len(layout.species)
    room = np.maximum(size * scale, [1.8, 0.17 * n_entries + (_BAR if layout.scale else 0)])
    inches = np.ceil(np.add(room, [2 * _SIDE + _LEGEND, _TOP + _FOOT]) * 10) / 10
    figure = new_figure(*inches)
    from matplotlib.collections import LineCollection

    # One set of axes fills the figure, in ångström, with the scene in the middle of its room.
    axes = figure.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[])
    low = layout.bounds[:, :2].mean(axis=0) - (room / 2 + [_SIDE, _FOOT]) / scale
    axes.set(
        xlim=low[0] + np.array([0, inches[0] / scale]),
        ylim=low[1] + np.array([0, inches[1] / scale]),
    )

    edges = scene.shapes.box_edges() @ layout.axes.T
    is_near = (edges[:, :, 2] == edges[:, :, 2].max(initial=-np.inf)).any(axis=1)
    axes.add_collection(
        LineCollection([*edges[~is_near, :, :2]], colors="#555555", linewidths=0.5, zorder=0)
    )
    axes.add_collection(_polygons(scene, layout, 72 * scale))
    axes.add_collection(
        LineCollection([*edges[is_near, :, :2]], colors="#33333399", linewidths=0.5, zorder=2)
    )

    def at(x: float, y: float) -> Floats:
        """A point in the figure, from inches."""
        return low + np.array([x, y]) / scale  # type: ignore[no-any-return]

    axes.text(*at(_SIDE, inches[1] - 0.06), scene.clock, va="top", size=9)
    _add_compass(axes, layout.axes, at(_SIDE + 0.24, 0.22), 0.15 / scale)
    _add_scale_bar(axes, at(_SIDE + room[0], 0.14), room[0] / scale)
    left, middle = 2 * _SIDE + room[0], _FOOT + room[1] / 2
    if layout.scale:
        foot = middle - _BAR / 2 + 0.085 * n_entries + 0.15
        _add_bar(figure, layout, np.array([[left + 0.1, foot], [0.12, _BAR - 0.2]]) / inches)
    if n_entries or not layout.scale:
        _add_legend(axes, scene, layout, at(left, middle - (_BAR / 2 if layout.scale else 0)))
    return figure


def _mapping(layout: Layout) -> Any:
    """From amounts to colours."""
    from matplotlib import cm, colormaps, colors

    assert layout.scale is not None
    palette = colormaps["viridis"].with_extremes(bad=OTHER)
    return cm.ScalarMappable(colors.Normalize(*layout.scale[1:]), palette)


def _cage_colours(scene: Scene, layout: Layout) -> Any:
    if layout.scale:
        return _mapping(layout).to_rgba(scene.values)[:, :3]
    names, label_of = np.unique(scene.values, return_inverse=True)
    return np.reshape([rgb_of(layout.labels.get(n, OTHER)) for n in names], (-1, 3))[label_of]


def _polygons(scene: Scene, layout: Layout, points_per_angstrom: float) -> Any:
    """From the back to the front. Of a cage: its far faces, its guests, and its near faces."""
    from matplotlib.collections import PolyCollection

    shapes = scene.shapes
    offsets, corners = shapes.faces
    points, depths = shapes.points @ layout.axes.T, shapes.centres @ layout.axes[2]
    arms = (
        points[corners]
        - (shapes.centres @ layout.axes.T)[shapes.cage_of_face[row_numbers(offsets)]]
    )
    normals = np.add.reduceat(np.cross(arms, arms[shapes.following]), offsets[:-1].astype(np.int64))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(min=1e-12)
    is_front = normals[:, 2] > 0

    own = _cage_colours(scene, layout)[shapes.cage_of_face]
    lit = (np.where(is_front[:, None], normals, -normals) @ _LAMP).clip(min=0)[:, None]
    fills = own * (0.66 + 0.4 * lit).clip(max=1)
    fills += (1 - fills) * np.where(is_front[:, None], 0.1 + 0.4 * lit**6, 0.18)
    fills = np.column_stack([fills, np.where(is_front, _FRONT, _BACK)])
    lines = np.column_stack([0.38 * own, np.where(is_front, 1, 0.4)])
    outlines = np.split(points[corners, :2], offsets[1:])[:-1]

    guests = [rgb_of(layout.species.get(name, OTHER)) for name in shapes.guest_names.tolist()]
    discs, disc_fills = _spheres(shapes.guests @ layout.axes.T, guests, _GUEST_RADIUS, 1)
    cage_of = np.append(shapes.cage_of_face, shapes.cage_of_guest.repeat(len(_SHADES)))
    outlines, fills = [*outlines, *discs], np.vstack([fills, disc_fills])
    for dots in scene.dots:  # each is sorted as a cage of its own would be
        centres = dots.positions @ layout.axes.T
        discs, disc_fills = _spheres(centres, [rgb_of(dots.colour)], dots.radius, dots.opacity)
        places = np.arange(len(centres)).repeat(len(discs) // max(len(centres), 1))
        cage_of, depths = np.append(cage_of, len(depths) + places), np.append(depths, centres[:, 2])
        outlines, fills = [*outlines, *discs], np.vstack([fills, disc_fills])
    turn = np.append(2 * is_front, np.ones(len(fills) - len(lines)))
    order = np.lexsort((turn, cage_of, depths[cage_of]))
    colours = np.stack([fills, np.pad(lines, [(0, len(fills) - len(lines)), (0, 0)])])
    furthest, nearest = layout.bounds[:, 2]
    fog = _FOG * ((nearest - depths[cage_of, None]) / (nearest - furthest)).clip(0, 1) ** 1.5
    colours[:, :, :3] += (1 - colours[:, :, :3]) * fog
    return PolyCollection(
        [outlines[i] for i in order.tolist()],
        facecolors=colours[0, order].clip(0, 1),
        edgecolors=colours[1, order].clip(0, 1),
        linewidths=min(_EDGE_WIDTH * points_per_angstrom, 1.2),
        joinstyle="round",
        zorder=1,
    )


# A sphere is a pile of discs: the radius of each, and how much whiter it is.
_SHADES = np.array([[1, 0], [0.82, 0.1], [0.62, 0.22], [0.42, 0.4], [0.22, 0.7]])


def _spheres(centres: Floats, colours: Any, radius: float, opacity: float) -> tuple[Floats, Floats]:
    """The outlines of their discs, and the colours of those. A translucent sphere is one disc."""
    radii, whiteness = _SHADES[: None if opacity == 1 else 1].T[:, :, None]
    angles = np.linspace(0, 2 * np.pi, 28 if radius > 1 else 12, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    pile = radius * (radii[:, :, None] * circle + (1 - radii[:, :, None]) * 0.75 * _LAMP[:2])
    discs = centres[:, None, None, :2] + pile
    own = np.broadcast_to(np.reshape(colours, (-1, 1, 3)), (len(centres), 1, 3))
    fills = (own + (1 - own) * whiteness).reshape(-1, 3)
    return discs.reshape(-1, len(angles), 2), np.column_stack([fills, np.full(len(fills), opacity)])


def _add_bar(figure: Any, layout: Layout, rectangle: Floats) -> None:
    assert layout.scale is not None
    bar = figure.colorbar(_mapping(layout), figure.add_axes(tuple(rectangle.ravel())))
    bar.set_label(plain(layout.scale[0]), size=7.5)
    bar.ax.tick_params(labelsize=7)


def _add_compass(axes: Any, camera: Floats, place: Floats, length: float) -> None:
    for name, direction in zip("xyz", camera[:2].T, strict=True):
        if (size := np.linalg.norm(direction)) > 0.15:
            tip = place + length * direction
            axes.plot(*np.transpose([place, tip]), color="#333333", linewidth=0.7)
            axes.text(
                *(tip + 0.4 * length * direction / size), name, size=7, ha="center", va="center"
            )


def _add_scale_bar(axes: Any, end: Floats, width: float) -> None:
    length = max(n * 10**k for k in range(-1, 12) for n in (1, 2, 5) if n * 10**k <= width / 4)
    x = [end[0] - length, end[0]]
    axes.plot(x, [end[1]] * 2, color="#333333", linewidth=1.2, solid_capstyle="butt")
    middle = end[0] - length / 2, end[1]
    axes.annotate(f"{length:g} Å", middle, (0, 3), textcoords="offset points", size=7, ha="center")


def _add_legend(axes: Any, scene: Scene, layout: Layout, place: Floats) -> None:
    from matplotlib.lines import Line2D

    entries = [
        (f"{typeset(n)} ({scene.counts.get(n, 0):,})", colour, "p")
        for n, colour in layout.labels.items()
    ]
    if layout.has_others:
        others = sum(n for name, n in scene.counts.items() if name not in layout.labels)
        entries.append((f"other ({others:,})", OTHER, "p"))
    entries += [
        (name.replace("type ", "guest, type ")[:18], colour, "o")
        for name, colour in layout.species.items()
    ]
    if not entries:
        axes.text(*place, "no cages", size=8, va="center")
        return
    style: dict[str, Any] = {"linestyle": "", "markeredgecolor": "#333333", "markeredgewidth": 0.4}
    markers = [
        Line2D([], [], color=c, marker=m, markersize=8 if m == "p" else 5.5, **style)
        for _, c, m in entries
    ]
    anchor = {
        "loc": "center left",
        "bbox_to_anchor": tuple(place),
        "bbox_transform": axes.transData,
    }
    spacing = {"borderaxespad": 0, "handlelength": 1, "handletextpad": 0.5, "fontsize": 7.5}
    axes.legend(
        markers, [plain(text) for text, _, _ in entries], frameon=False, **anchor, **spacing
    )
