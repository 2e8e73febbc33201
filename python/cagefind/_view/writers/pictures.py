"""A picture of the last frame, or a movie of all. Both are drawn when the frames have ended."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress

from cagefind._base.arrays import Floats
from cagefind._base.errors import CagefindError, warn
from cagefind._base.extras import need
from cagefind._search.cage_table import Selection
from cagefind._view.paper import house_style, save
from cagefind._view.pictures.camera import axes_for
from cagefind._view.pictures.movie import FORMATS, check_encoder, write_movie
from cagefind._view.pictures.painting import layout_for, paint
from cagefind._view.pictures.rendering import Job, render_all
from cagefind._view.pictures.scene import Scene, scene_of
from cagefind._view.placing import placed
from cagefind._view.writers.base import ExportOptions, Writer

_MOST_FRAMES = 600


def warn_of_hidden(scene: Scene) -> None:
    if scene.n_hidden:
        warn(
            f"the picture leaves out {scene.n_hidden:,} of "
            f"{scene.n_hidden + len(scene.values):,} cages, "
            "which others hide; --slice, --only or --types shows the inside"
        )


def _scene_for(cages: Selection, axes: Floats, options: ExportOptions) -> Scene:
    if "cluster" in options.only:  # which has been placed
        return scene_of(cages, axes, options.look, is_centred=True)
    return scene_of(placed(cages), axes, options.look, is_centred=False)


def figure_of(cages: Selection, options: ExportOptions) -> object:
    axes = axes_for(options.view, cages.frame.box)
    scene = _scene_for(cages, axes, options)
    warn_of_hidden(scene)
    with house_style():
        return paint(scene, layout_for([scene], axes, options.look.colouring))


class _Drawer(Writer):
    def __init__(self, path: str, options: ExportOptions, threads: int = 1) -> None:
        super().__init__(path, options, threads)
        need("matplotlib", "figures")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise CagefindError(f"cannot write {path}: there is no such folder")


class PictureWriter(_Drawer):
    takes_last_frame = True
    _last: Selection | None = None

    def take(self, cages: Selection) -> None:
        self._last = cages

    def close(self) -> None:
        if self._last is not None:
            save(figure_of(self._last, self.options), self.path, self.options.dpi)


class MovieWriter(_Drawer):
    """Scenes wait on disk, since the camera must have room for every one of them."""

    def __init__(self, path: str, options: ExportOptions, threads: int = 1) -> None:
        super().__init__(path, options, threads)
        self._extension = os.path.splitext(path)[1].lower()
        check_encoder(self._extension)
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._starts: list[int] = []
        self._stride = 1
        self._axes: Floats | None = None

    def take(self, cages: Selection) -> None:
        if len(self._starts) == _MOST_FRAMES and self.frames % self._stride == 0:
            self._starts, self._stride = self._starts[::2], 2 * self._stride
        if self.frames % self._stride:
            return
        key = self.options.look.colouring.column.key
        if len(self._starts) == 1 and key == "cage.grain" and not cages.table.has(key):
            warn(
                "these grains are numbered by size in each frame, so their colours may swap; a run "
                "with --measure grains gives them ids that last"
            )
        if self._axes is None:
            self._axes = axes_for(self.options.view, cages.frame.box)
        start, scene = self._spool.tell(), _scene_for(cages, self._axes, self.options)
        try:
            pickle.dump(scene, self._spool)
            self._spool.flush()
        except OSError as error:
            self._axes = None  # so that no movie is made
            raise CagefindError(
                f"cannot write the frames of {self.path} to {tempfile.gettempdir()}: "
                f"{error.strerror}; TMPDIR chooses another place"
            ) from None
        self._starts.append(start)

    def _scenes(self) -> Iterator[Scene]:
        for start in self._starts:
            self._spool.seek(start)
            yield pickle.load(self._spool)

    def close(self) -> None:
        if self._axes is None or not self._starts:
            with suppress(OSError):
                self._spool.close()
            return
        with self._spool:
            layout = layout_for(self._scenes(), self._axes, self.options.look.colouring)
            job = Job(layout, self._extension, self.options.dpi or FORMATS[self._extension])
            images = render_all(job, self._scenes(), len(self._starts), self._threads)
            with closing(images):
                write_movie(self.path, self._extension, images)
            warn_of_hidden(max(self._scenes(), key=lambda scene: scene.n_hidden))
        if self._stride > 1:
            warn(f"{self.path} has one frame in {self._stride}; choose others with --frames")
