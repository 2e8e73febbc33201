"""What the writers share: the file, the choice of types, and names that are safe in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from cagefind._base import checks
from cagefind._base.arrays import Indices
from cagefind._base.errors import CagefindError
from cagefind._base.text import Text, Words, respell
from cagefind._base.threads import SMALL_FRAME, map_in_order
from cagefind._base.type_names import type_name
from cagefind._run.settings import Settings
from cagefind._search.cage_table import Selection
from cagefind._search.cages import Cages, selection_of
from cagefind._search.cups import Cups, as_selection
from cagefind._view.only import Only, check_only, choose
from cagefind._view.pictures.camera import View, check_view
from cagefind._view.pictures.colouring import check_colour
from cagefind._view.pictures.scene import Look
from cagefind._view.pictures.surroundings import check_slice, in_slice
from cagefind._view.placing import placed

# Small frames wait until there are this many, and are then formatted side by side.
_FRAMES_PER_THREAD = 4


class ExportOptions(NamedTuple):
    """What a user has asked of the files."""

    types: Sequence[str] = ()
    #: The run's settings, for the measures' values of each water.
    settings: Settings | None = None
    only: Only = {}  # noqa: RUF012
    #: The rest are for pictures.
    view: View | None = None
    look: Look = Look()
    dpi: float | None = None

    @staticmethod
    def checked(
        types: Any, settings: Settings | None, only: Any, view: Any, look: Look, dpi: Any
    ) -> ExportOptions:
        return ExportOptions(
            [type_name(word) for word in checks.names(types, "types")],
            settings,
            check_only(only),
            check_view(view),
            look,
            None if dpi is None else checks.number(dpi, "dpi", 9, 2400),
        )

    def choose(self, found: Cages | Cups) -> Selection:
        cages = choose(_selection(found), self.only)
        if self.look.slab is not None:
            cages = cages[in_slice(cages.centres(cages.chosen), cages.frame, self.look.slab)]
        cages = placed(cages) if "cluster" in self.only else cages
        return cages.of_types(self.types) if self.types else cages


def _selection(found: Cages | Cups) -> Selection:
    if not isinstance(found, Cages | Cups):
        raise CagefindError(f"expected Cages or Cups, not {type(found).__name__}")
    return selection_of(found) if isinstance(found, Cages) else as_selection(found)


def check_look(colour: Any, show: Any, slab: Any, cages: Any = None) -> Look:
    own = _selection(cages) if isinstance(cages, Cages | Cups) else None
    words = dict.fromkeys(checks.names(show, "show"))
    return Look(check_colour(colour, own), tuple(words), check_slice(slab))


class Writer:
    #: Whether the earlier frames make no difference to it.
    takes_last_frame = False

    def __init__(self, path: str, options: ExportOptions, threads: int = 1) -> None:
        self.path, self.options, self.types, self._threads = path, options, options.types, threads
        self._waiting: list[Iterable[Text]] = []
        self.frames = 0
        self._file: IO[bytes] | None = None

    def frame_text(self, cages: Selection) -> Iterable[Text]:
        """A frame's text in pieces, which are made when taken, on any thread and maybe later."""
        raise NotImplementedError

    def closing_text(self) -> bytes:
        return b""

    def add(self, found: Cages | Cups) -> None:
        self.take(self.options.choose(found))
        self.frames += 1

    def take(self, cages: Selection) -> None:
        pieces = self.frame_text(cages)
        is_small = len(cages.frame) <= SMALL_FRAME
        if self._file is not None and self._threads > 1 and is_small:
            self._waiting.append(pieces)
            if len(self._waiting) >= _FRAMES_PER_THREAD * self._threads:
                self._write_waiting()
        else:
            self._write_waiting()
            self._write(pieces)

    def close(self) -> None:
        if self._file is None:
            return
        try:
            self._write_waiting()
        finally:
            self._write([self.closing_text()], last=True)

    def _write_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for pieces in map_in_order(list, waiting, self._threads):
            self._write(pieces)

    def _write(self, pieces: Iterable[Text], last: bool = False) -> None:
        # Under another name until the end, in case it replaces a file that is still being read.
        partial = self.path + ".partial"
        try:
            self._append(pieces, partial)
            if last and self._file is not None:
                self._file.close()
                os.replace(partial, self.path)
        except OSError as error:
            raise CagefindError(f"cannot write {self.path}: {error.strerror}") from None

    def _append(self, pieces: Iterable[Text], partial: str) -> None:
        """All the pieces or none, so that a run that is stopped leaves whole frames."""
        file = self._file or open(partial, "wb")  # noqa: SIM115
        start = file.tell()
        try:
            file.writelines(pieces)
        except BaseException:
            if self._file is None:
                file.close()
                os.remove(partial)
            else:
                file.truncate(file.seek(start))
            raise
        self._file = file


def plain_names(names: Any, width: int) -> Words:
    """Names from the input, as words that mean nothing to any program that reads them."""

    def plain(name: str) -> str:
        return re.sub(r"[^A-Za-z0-9_+-]", "_", name.replace("type ", "T"))[:width] or "X"

    return respell(names, plain)


def vertex_names(cages: Selection, waters: Indices, width: int) -> Words:
    """SOL for each water, and its own name for an additive."""
    table, count = cages.table, len(cages.frame)
    names = np.full(len(waters), b"SOL", dtype=f"S{width}")
    if table.additives is not None:
        added = waters >= count
        guests = table.additives.guests[waters[added] - count]
        names[added] = plain_names(cages.frame.guest_names[guests], width)
    return names
