"""The kinds of compression that files may have."""

from __future__ import annotations

import io
import os
import re
from contextlib import ExitStack
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cagefind._base.errors import CagefindError
from cagefind._base.extras import need

if TYPE_CHECKING:
    from pathlib import Path

# Each one's module, extension and first bytes.
_KINDS = (
    ("gzip", ".gz", rb"\x1f\x8b"),
    ("lzma", ".xz", rb"\xfd7zXZ"),
    ("bz2", ".bz2", rb"BZh.[1\x17]"),
    ("zstandard", ".zst", rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
)


def plain_name(path: str) -> str:
    """The path without the extension of any compression."""
    stem, extension = os.path.splitext(path)
    return stem if any(extension.lower() == own for _, own, _ in _KINDS) else path


def unpacking(file: Any, files: ExitStack) -> Any:
    """A buffered stream of a file's content, which lasts as long as `files`."""
    head = file.peek(8)
    for module, _, signature in _KINDS:
        if not re.match(signature, head):
            continue
        if module != "zstandard":
            return files.enter_context(import_module(module).open(file))
        # LAMMPS starts a new zstd frame whenever it appends.
        decompressor = need(module, "formats").ZstdDecompressor()
        stream = decompressor.stream_reader(file, read_across_frames=True, closefd=False)
        return files.enter_context(io.BufferedReader(stream))
    return file


def scratch_folder(files: ExitStack) -> Path:
    import tempfile
    from pathlib import Path

    return Path(files.enter_context(tempfile.TemporaryDirectory(prefix="cagefind-")))


def unpacked(path: str, files: ExitStack) -> str:
    """The path itself, or that of a copy that is not compressed and lasts as long as `files`."""
    if plain_name(path) == path:
        return path
    import shutil

    copy = scratch_folder(files) / os.path.basename(plain_name(path))
    with open(path, "rb") as packed, copy.open("wb") as out, ExitStack() as streams:
        stream = unpacking(packed, streams)
        try:
            shutil.copyfileobj(stream, out)
        except Exception as error:  # each library has its own
            raise CagefindError(f"it cannot be unpacked: {error}") from None
    return str(copy)
