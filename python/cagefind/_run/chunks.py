"""The files that hold a run's frames: plain .npz archives, read without pickle."""

from __future__ import annotations

import json
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._run.analyser import Survey

_NAME = re.compile(r"(\d{9,})\.npz")


def chunk_name(first: int) -> str:
    """From the place in the run of the chunk's first frame."""
    return f"{first:09d}.npz"


def list_chunks(directory: str) -> list[tuple[int, str]]:
    names = os.listdir(directory) if os.path.isdir(directory) else []
    found = [(int(m[1]), os.path.join(directory, m[0])) for m in map(_NAME.fullmatch, names) if m]
    return sorted(found)


def write_chunk(file: IO[bytes], surveys: list[Survey]) -> None:
    """Each array is joined over the frames. One that equals the last frame's is stored once."""
    parts: dict[str, list[Any]] = {}
    latest: dict[str, list[Any]] = {}
    sizes: dict[str, int] = {}
    layouts = []
    for survey in surveys:
        for name, array in survey.arrays.items():
            earlier = parts.setdefault(name, [])
            if not earlier or not np.array_equal(earlier[-1], array):
                earlier.append(array)
                latest[name] = [sizes.get(name, 0), list(array.shape)]
                sizes[name] = sizes.get(name, 0) + array.size
        layouts.append({name: latest[name] for name in sorted(survey.arrays)})
    members = {
        "records": _as_bytes([survey.record for survey in surveys]),
        "layouts": _as_bytes(layouts),
    } | {name: _joined(parts[name]) for name in sorted(parts)}
    # Written member by member, since numpy.savez would stamp each with the time.
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in members.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _joined(parts: list[Any]) -> Any:
    return parts[0].ravel() if len(parts) == 1 else np.concatenate([p.ravel() for p in parts])


def _as_bytes(value: Any) -> Any:
    return np.frombuffer(json.dumps(value, separators=(",", ":")).encode(), np.uint8)


@contextmanager
def reading(path: str) -> Iterator[None]:
    """Turns whatever a damaged file causes into one error."""
    try:
        yield
    except (
        OSError,
        ValueError,
        KeyError,
        IndexError,
        TypeError,
        EOFError,
        MemoryError,
        zipfile.BadZipFile,
    ) as error:
        raise CagefindError(f"{path} is damaged ({type(error).__name__}: {error})") from None


def read_records(path: str) -> list[dict[str, Any]]:
    with reading(path), open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
        records: list[dict[str, Any]] = json.loads(archive["records"].tobytes())
        if not all({"frame", "time", "total", "counts"} <= set(record) for record in records):
            raise ValueError("a record is incomplete")
        return records


def read_chunk(path: str) -> list[Survey]:
    with reading(path), open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
        members = {name: archive[name] for name in archive.files}
        records, layouts = (json.loads(members[name].tobytes()) for name in ("records", "layouts"))
        return [
            Survey(
                record,
                {
                    name: members[name][start : start + int(np.prod(shape))].reshape(shape)
                    for name, (start, shape) in layout.items()
                },
            )
            for record, layout in zip(records, layouts, strict=True)
        ]
