"""Cages as pictures, and as files for viewers and other tools."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from numpy.typing import ArrayLike

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._run.settings import check_settings
from cagefind._search.cages import Cages
from cagefind._search.cups import Cups
from cagefind._view import paper
from cagefind._view.pictures import movie
from cagefind._view.writers.base import ExportOptions, Writer, check_look
from cagefind._view.writers.gromacs import GroWriter, IndexWriter, XvgWriter
from cagefind._view.writers.ovito import XyzWriter
from cagefind._view.writers.pdb import PdbWriter
from cagefind._view.writers.pictures import MovieWriter, PictureWriter, figure_of
from cagefind._view.writers.vmd import VmdWriter

_WRITERS: dict[str, type[Writer]] = {
    ".pdb": PdbWriter,
    ".gro": GroWriter,
    ".ndx": IndexWriter,
    ".xvg": XvgWriter,
    ".xyz": XyzWriter,
    ".extxyz": XyzWriter,
    ".tcl": VmdWriter,
    ".vmd": VmdWriter,
    **dict.fromkeys(paper.FORMATS, PictureWriter),
    **dict.fromkeys(movie.FORMATS, MovieWriter),
}


def write_cages(
    path: str | os.PathLike[str],
    cages: Cages | Cups | Iterable[Cages | Cups],
    types: str | Iterable[str] | None = None,
    *,
    overwrite: bool = False,
    only: str | Iterable[str] | None = None,
    view: str | Sequence[float] | None = None,
    colour: str | ArrayLike = "type",
    show: str | Iterable[str] | None = None,
    slice: str | None = None,
    dpi: float | None = None,
    measures: str | Iterable[str] = (),
) -> None:
    """Writes cages as a picture, a movie or a file for a viewer, as the extension says.

    Parameters
    ----------
    path : path
        A picture of the last frame (.png, .svg, .pdf) or a movie (.gif, .mp4), which need the extra
        `figures`; or .pdb, .gro, .ndx, .xvg, .xyz (for OVITO) or .tcl (for VMD).
    cages : Cages or Cups, or an iterable of them
        Those of one frame or of many. The type of a cup names all its rings, as "5^6" does.
    types : str or list of str, optional
        The types to write, by default all.
    overwrite : bool
        Replaces a file that exists.
    only, view, colour, show, slice
        As for `draw_cages`. `only` and `slice` serve every format.
    dpi : float, optional
        Dots an inch: by default 450 for a picture, 200 for a .gif and 240 for an .mp4.
    measures : str or list of str
        For .xyz: those whose values for each water it should have, as `measure_waters` gives them.

    Examples
    --------
    >>> import cagefind
    >>> cages = cagefind.find_cages(cagefind.read("examples/methane.gro"))
    >>> cagefind.write_cages("empty.pdb", cages, only="empty", overwrite=True)
    >>> cagefind.write_cages("small.png", cages, "512", view="z", overwrite=True)
    """
    look = check_look(colour, show, slice, cages)
    options = ExportOptions.checked(types, check_settings(measures, {}), only, view, look, dpi)
    is_one = isinstance(cages, Cages | Cups | str) or not isinstance(cages, Iterable)
    with open_writers(
        [checks.path(path, "path")], options, overwrite, checks.thread_count(None)
    ) as (writer,):
        for each in [cages] if is_one else cages:
            writer.add(each)  # type: ignore[arg-type]


def draw_cages(
    cages: Cages | Cups,
    types: str | Iterable[str] | None = None,
    *,
    only: str | Iterable[str] | None = None,
    view: str | Sequence[float] | None = None,
    colour: str | ArrayLike = "type",
    show: str | Iterable[str] | None = None,
    slice: str | None = None,
) -> Any:
    """Draws cages as translucent polyhedra, with their guests, the box and a legend.

    It needs the extra `figures`, and no screen. Each cluster is whole across the boundary.

    Parameters
    ----------
    cages : Cages or Cups
    types : str or list of str, optional
        The types to draw, by default all.
    only : str or list of str, optional
        "largest" for the largest cluster; "occupied" or "empty"; a kind, such as "sec"; a
        structure, such as "sI"; or an isomer, such as "standard". A cage must match one word of
        each of those groups that is given.
    view : str or (3,) array, optional
        Where the eye is, as seen from the box: "x", "-z" or a direction. By default it is oblique.
    colour : str or array
        A column of the cages, such as "type", "grain", "filling" or "volume"; or a number or a
        label for each cage.
    show : str or list of str, optional
        What to draw besides: "gas", "water", "walls", or a species by its name.
    slice : str, optional
        The slab to cut out, as an axis and two positions in Å: "z 10 20".

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import cagefind
    >>> cages = cagefind.find_cages(cagefind.read("examples/sII.cif"))
    >>> figure = cagefind.draw_cages(cages, view=(1, 1, 0))
    >>> figure.savefig("sII.png")
    """
    options = ExportOptions.checked(
        types, None, only, view, check_look(colour, show, slice, cages), None
    )
    return figure_of(options.choose(cages), options)


@contextmanager
def open_writers(
    paths: Sequence[str], options: ExportOptions, overwrite: bool, threads: int = 1
) -> Iterator[list[Writer]]:
    """A file is not touched before it has a frame, and is completed also after an error."""
    with ExitStack() as stack:
        writers = []
        for path in dict.fromkeys(paths):
            kind = _WRITERS.get(os.path.splitext(path)[1].lower())
            if kind is None:
                raise CagefindError(f"cannot write {path}: the formats are {' '.join(_WRITERS)}")
            if os.path.lexists(path) and not overwrite:
                raise CagefindError(f"{path} exists; pass --overwrite to replace it")
            writers.append(kind(path, options, threads))
            stack.callback(writers[-1].close)
        yield writers
