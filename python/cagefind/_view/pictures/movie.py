"""Figures as the frames of a GIF or an MP4 file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._base.files import replacing

#: For each format, its usual dots per inch.
FORMATS = {".gif": 200, ".mp4": 240}
_FRAMES_PER_SECOND = 10


def check_encoder(extension: str) -> None:
    """Before any frame is searched."""
    if extension == ".mp4":
        try:
            need("imageio_ffmpeg", "figures").get_ffmpeg_exe()
        except RuntimeError:
            raise CagefindError(
                "an .mp4 needs the program ffmpeg; install it, or write a .gif"
            ) from None


def _images(figures: Iterable[Any], dpi: float) -> Iterator[Any]:
    """The figures' pixels, with even sides, as H.264 needs."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    for figure in figures:
        figure.set_dpi(dpi)
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())
        yield pixels[: len(pixels) // 2 * 2, : pixels.shape[1] // 2 * 2, :3].copy()


def write_movie(path: str, extension: str, figures: Iterable[Any], dpi: float | None) -> None:
    images = _images(figures, dpi or FORMATS[extension])
    first = next(images)
    with replacing(path) as partial:
        open(partial, "wb").close()  # for a plain error if it cannot be written
        (_write_gif if extension == ".gif" else _write_mp4)(partial, first, images)


def _write_gif(path: str, first: Any, rest: Iterator[Any]) -> None:
    image = need("PIL.Image", "figures")

    def reduced(pixels: Any) -> Any:
        return image.fromarray(pixels).quantize(dither=image.Dither.NONE)

    options = {"duration": 1000 // _FRAMES_PER_SECOND, "loop": 0}
    reduced(first).save(path, "GIF", save_all=True, append_images=map(reduced, rest), **options)


def _write_mp4(path: str, first: Any, rest: Iterator[Any]) -> None:
    encoder = need("imageio_ffmpeg", "figures").write_frames(
        "file:" + path,
        first.shape[1::-1],
        fps=_FRAMES_PER_SECOND,
        quality=7,
        macro_block_size=2,
        ffmpeg_log_level="error",
        output_params=["-f", "mp4", "-movflags", "+faststart"],
    )
    with closing(encoder):
        encoder.send(None)
        encoder.send(first)
        for pixels in rest:
            encoder.send(pixels)
