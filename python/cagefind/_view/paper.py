"""What all figures for a paper share: matplotlib without a screen, its style, and safe saving."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from cagefind import __version__
from cagefind._base.errors import CagefindError
from cagefind._base.extras import need
from cagefind._base.files import replacing

#: For each format, the key of its metadata that names the program.
FORMATS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}
DPI = 450

_STYLE = os.path.join(os.path.dirname(__file__), "paper.mplstyle")


@contextmanager
def house_style() -> Iterator[None]:
    with need("matplotlib", "figures").rc_context(fname=_STYLE):
        yield


def plain(text: str) -> str:
    """Text that matplotlib shows letter for letter, and that any SVG can hold."""
    text = "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text  # which a legend would skip


@cache
def _figure_class() -> type:
    class Figure(need("matplotlib.figure", "figures").Figure):  # type: ignore[misc]
        """A notebook shows it also where pyplot has not been imported."""

        def _repr_png_(self) -> bytes:
            self.savefig(image := io.BytesIO(), format="png", dpi=170)
            return image.getvalue()

    return Figure


def new_figure(width: float, height: float, **options: Any) -> Any:
    """A figure of a size in inches. It is not pyplot's, so it has no window to close."""
    return _figure_class()(figsize=(width, height), dpi=DPI, facecolor="white", **options)


def check_format(path: str) -> str:
    extension = os.path.splitext(path)[1].lower()
    if extension not in FORMATS:
        raise CagefindError(f"cannot write {path}: the formats are {' '.join(FORMATS)}")
    return extension


def is_figure(path: str) -> bool:
    """Whether cagefind wrote it, and so may replace it."""
    with suppress(OSError), open(path, "rb") as file:
        content = file.read()
        return not content or b"cagefind figure" in content
    return False


def save(figure: Any, path: str, dpi: float | None = None) -> None:
    extension = check_format(path)
    metadata = {FORMATS[extension]: f"cagefind figure, version {__version__}"}
    with house_style(), replacing(path) as partial:
        figure.savefig(partial, format=extension[1:], dpi=dpi or DPI, metadata=metadata)
