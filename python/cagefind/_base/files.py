"""Files that appear whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cagefind._base.errors import CagefindError

PARTIAL = ".partial"


@contextmanager
def renaming(path: str) -> Iterator[str]:
    """The name to write to, which becomes `path` if all goes well."""
    try:
        yield path + PARTIAL
        os.replace(path + PARTIAL, path)
    finally:
        with suppress(OSError):
            os.remove(path + PARTIAL)


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """A temporary path as from `renaming`, with an error that names the file."""
    try:
        with renaming(path) as partial:
            yield partial
    except OSError as error:
        raise CagefindError(f"cannot write {path}: {error.strerror or error}") from None
