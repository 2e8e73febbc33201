"""Figures as the frames of a GIF or an MP4 file."""

from __future__ import annotations

import subprocess
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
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
    """imageio-ffmpeg's own writer would not tell that ffmpeg has failed."""
    height, width, _ = first.shape
    reading = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {_FRAMES_PER_SECOND} -i -"
    writing = "-vcodec libx264 -pix_fmt yuv420p -crf 15 -f mp4 -movflags +faststart"
    command = [need("imageio_ffmpeg", "figures").get_ffmpeg_exe(), "-y", "-v", "error"]
    command += [*reading.split(), *writing.split(), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as encoder:
        assert encoder.stdin is not None
        with suppress(BrokenPipeError):
            for pixels in chain([first], rest):
                encoder.stdin.write(pixels.data)
        complaint = encoder.communicate()[1].decode(errors="replace").strip()
    if encoder.returncode or "No space left" in complaint:
        cause = complaint.rpartition("\n")[2].rpartition(": ")[2]
        raise OSError(f"ffmpeg has failed ({cause or 'is the disk full?'})")
