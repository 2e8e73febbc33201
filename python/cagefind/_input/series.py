"""Files whose names differ only in their numbers, as LAMMPS writes them for * and %."""

from __future__ import annotations

import os
import re
from contextlib import closing, suppress
from itertools import pairwise
from typing import Any

import numpy as np

from cagefind._base.errors import CagefindError, collecting_warnings, warn
from cagefind._input.formats import format_of, name_of, open_reader
from cagefind._input.snapshot import FileIndex, Parts, Snapshot, Stamp

_NUMBER = re.compile(r"(\d+)")


def matching(pattern: str) -> list[str]:
    """The files for a name with * or % that no shell has expanded; else the name itself."""
    if os.path.lexists(pattern) or not {"*", "%"} & {*pattern}:
        return [pattern]
    import glob

    wildcards = "*".join(map(glob.escape, pattern.split("*"))).replace("%", "[0-9]*")
    return sorted(glob.glob(wildcards), key=lambda p: (_numbers(p), p)) or [pattern]


def arranged(sources: list[Any]) -> list[Any]:
    """The sources in the order of time, with the parts of a frame joined."""
    are_files = all(isinstance(each, str) and os.path.isfile(each) for each in sources)
    if not are_files or len({*map(_numbers, sources)}) < max(len(sources), 2):
        return sources
    if len({tuple(_NUMBER.split(path)[::2]) for path in sources}) > 1:
        return sources
    joined = _joined(sources)
    by_number = sorted(joined, key=lambda each: _numbers(name_of(each)))
    if joined in (by_number, by_number[::-1]):
        return joined
    for values in zip(*map(_first_stamp, by_number), strict=True):
        if None not in values and all(a < b for a, b in pairwise(values)):
            return by_number
    if sources == sorted(sources):
        late, early = next(
            (a, b) for a, b in pairwise(map(name_of, joined)) if _numbers(a) > _numbers(b)
        )
        warn(
            f"{late} is read before {early}, as a shell sorts them; the files have no times to "
            "go by, so list them in their order, as by $(ls -v)"
        )
    return joined


def _numbers(path: str) -> tuple[int, ...]:
    return tuple(int(digits[:100]) for digits in _NUMBER.findall(path))


def _joined(paths: list[str]) -> list[Any]:
    """The paths, or the Parts that they make if one of their numbers is a rank."""
    first = min(paths, key=_numbers)
    for place in range(len(_numbers(first))):
        groups: dict[str, list[str]] = {}
        for path in paths:
            pieces = _NUMBER.split(path)
            pieces[2 * place + 1] = "%"
            groups.setdefault("".join(pieces), []).append(path)
        parts = [Parts(name, tuple(sorted(each, key=_numbers))) for name, each in groups.items()]
        sample = next(each for each in parts if first in each.paths).paths[:2]
        if len(sample) == 2 and _are_parts(*sample):
            most = max(len(each.paths) for each in parts)
            for each in parts:
                if len(each.paths) < most:
                    raise CagefindError(
                        f"{each.name} has the files of {len(each.paths)} ranks, but others have "
                        f"{most}; give every rank's file, or leave out that step"
                    )
            return parts
    return paths


def _are_parts(first: str, second: str) -> bool:
    """Whether two dumps start with different atoms of one frame. Replicas have the same."""
    with suppress(CagefindError, OSError):
        if format_of(first) != "dump" or _first_stamp(first) != _first_stamp(second):
            return False
        one, other = _first_frame(first), _first_frame(second)
        if one is None or other is None or not np.array_equal(one.box, other.box):  # type: ignore[arg-type]
            return False
        if not (len(one.positions) and len(other.positions)):
            return True
        if (ids := _ids(one)) is not None and (others := _ids(other)) is not None:
            return not np.isin(ids, others).any()
        # Without ids: each rank has its own part of the box.
        (low, high), (other_low, other_high) = (
            np.percentile(each.positions, [10, 90], axis=0) for each in (one, other)
        )
        return bool(((high < other_low) | (other_high < low)).any())
    return False


def _ids(snapshot: Snapshot) -> Any:
    atoms = snapshot.atoms
    if atoms is None or atoms.serials is None:
        return None
    return atoms.numbering(np.arange(len(atoms.label_of), dtype=np.uint32)).numbers()[0]


def _first_frame(source: Any) -> Snapshot | None:
    with collecting_warnings(), closing(open_reader(source, FileIndex(), 1)) as reader:
        return reader.read(0)


def _first_stamp(source: Any) -> Stamp:
    """Any fault is left for the reading proper to report."""
    with (
        suppress(CagefindError, OSError),
        collecting_warnings(),
        closing(open_reader(source, FileIndex(), 1)) as reader,
    ):
        return next(reader.stamps(), Stamp())
    return Stamp()
