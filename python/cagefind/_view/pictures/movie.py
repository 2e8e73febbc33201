"""Figures as the frames of a GIF or an MP4 file."""

from __future__ import annotations

import struct
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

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


class Image(NamedTuple):
    width: int
    height: int
    #: Its part of a GIF file, or else its pixels.
    data: bytes


def encoded(pixels: Any, extension: str) -> Image:
    height, width = (side // 2 * 2 for side in pixels.shape[:2])  # H.264 needs even sides
    pixels = np.ascontiguousarray(pixels[:height, :width, :3])
    if extension == ".mp4":
        return Image(width, height, pixels.tobytes())
    image, gif = need("PIL.Image", "figures"), need("PIL.GifImagePlugin", "figures")
    reduced = image.fromarray(pixels).quantize(dither=image.Dither.NONE)
    pieces = gif.getdata(reduced, duration=1000 // _FRAMES_PER_SECOND, include_color_table=True)
    return Image(width, height, b"".join(pieces))


def write_movie(path: str, extension: str, images: Iterator[Image]) -> None:
    first = next(images)
    with replacing(path) as partial:
        open(partial, "wb").close()  # for a plain error if it cannot be written
        (_write_gif if extension == ".gif" else _write_mp4)(partial, first, images)


def _write_gif(path: str, first: Image, rest: Iterator[Image]) -> None:
    """Pillow's own writer would hold all the frames."""
    with open(path, "wb") as file:
        file.write(b"GIF89a" + struct.pack("<HH3x", first.width, first.height))
        file.write(b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0")  # which makes it loop
        file.writelines(image.data for image in chain([first], rest))
        file.write(b";")


def _write_mp4(path: str, first: Image, rest: Iterator[Image]) -> None:
    """imageio-ffmpeg's own writer would not tell that ffmpeg has failed."""
    width, height, _ = first
    reading = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {_FRAMES_PER_SECOND} -i -"
    writing = "-vcodec libx264 -pix_fmt yuv420p -crf 15 -f mp4 -movflags +faststart"
    command = [need("imageio_ffmpeg", "figures").get_ffmpeg_exe(), "-y", "-v", "error"]
    command += [*reading.split(), *writing.split(), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as encoder:
        assert encoder.stdin is not None
        with suppress(BrokenPipeError):
            for image in chain([first], rest):
                encoder.stdin.write(image.data)
        complaint = encoder.communicate()[1].decode(errors="replace").strip()
    if encoder.returncode or "No space left" in complaint:
        cause = complaint.rpartition("\n")[2].rpartition(": ")[2]
        raise OSError(f"ffmpeg has failed ({cause or 'is the disk full?'})")
