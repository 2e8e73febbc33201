"""Cages as files for viewers and other tools."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.type_names import type_name
from cagefind._run.settings import check_settings
from cagefind._search.cages import Cages
from cagefind._search.cups import Cups
from cagefind._view.writers.base import Wishes, Writer
from cagefind._view.writers.gromacs import GroWriter, IndexWriter, XvgWriter
from cagefind._view.writers.ovito import XyzWriter
from cagefind._view.writers.pdb import PdbWriter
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
}


def write_cages(
    path: str | os.PathLike[str],
    cages: Cages | Cups | Iterable[Cages | Cups],
    types: str | Iterable[str] | None = None,
    *,
    overwrite: bool = False,
    measures: str | Iterable[str] = (),
) -> None:
    """Writes the cages of one frame or of many, whole, in the format that the extension names.

    The formats are .pdb, .gro, .ndx, .xvg, .xyz (extended, for OVITO) and .tcl (for VMD).
    `Cups` are written alike, without guests. The type of a cup names all its rings, so that those
    of a 5^12 cage are "5^6".
    """
    chosen = [type_name(word) for word in checks.names(types, "types")]
    settings = check_settings(measures, {})
    with open_writers([os.fsdecode(path)], Wishes(chosen, settings), overwrite) as (writer,):
        for each in [cages] if isinstance(cages, Cages | Cups) else cages:
            writer.add(each)


@contextmanager
def open_writers(
    paths: Sequence[str], wishes: Wishes, overwrite: bool, threads: int = 1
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
            writers.append(kind(path, wishes, threads))
            stack.callback(writers[-1].close)
        yield writers
