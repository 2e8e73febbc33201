"""The keys by which users name a number of a record, such as "clusters.largest"."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any

from cagefind._base import checks
from cagefind._base.errors import CagefindError
from cagefind._base.records import BOX, Path, Record
from cagefind._base.type_names import type_name
from cagefind._measures.box import BOX_KEYS
from cagefind._measures.counts import COUNTS
from cagefind._measures.measure import TYPE, Measure
from cagefind._measures.table import MEASURES

_ALIASES = {"mcg": "order.mcg", "mcg3": "order.mcg3", "largest": "clusters.largest"}
_OF_EVERY_FRAME = ("frame", "time", "step", *(f"{BOX}.{key}" for key in BOX_KEYS))


def resolve_key(key: Any) -> str:
    """A key as records spell it: "counts.5^12" for "counts.512" or "512"."""
    if not isinstance(key, str):
        raise CagefindError(f"a key is text such as 'clusters.largest', not {checks.spell(key)}")
    return _resolved(key, tuple(MEASURES))


@lru_cache
def _resolved(key: str, measures: tuple[str, ...]) -> str:
    with suppress(CagefindError):
        return f"counts.{type_name(key)}"
    each = (COUNTS, *(MEASURES[name] for name in measures))
    declared = [*_OF_EVERY_FRAME, *(key for measure in each for key in measure.record_keys)]
    parts = _ALIASES.get(key, key).split(".")
    for pattern in (key.split(".") for key in declared):
        pairs = list(zip(pattern, parts, strict=False))
        if len(pattern) == len(parts) and all(p in (part, "*", TYPE) for p, part in pairs):
            try:
                return ".".join(type_name(part) if p == TYPE else part for p, part in pairs)
            except CagefindError as error:
                raise CagefindError(f"a record has no number {key!r}: {error}") from None
    examples = [pattern.replace(TYPE, "512") for pattern in declared]
    raise CagefindError(f"a record has no number {key!r}{checks.nearest(key, examples)}")


def zero_within(key: str) -> Path:
    """The object in which a frame that lacks a resolved key counts 0; else ()."""
    path = tuple(key.split("."))
    for measure in (COUNTS, *MEASURES.values()):
        if (place := place_of_type(measure, path)) is not None:
            return path[:place]
        if found := [each[:-1] for each in measure.null_objects if path[: len(each)] == each]:
            return found[0]
    return ()


def place_of_type(measure: Measure, path: Path) -> int | None:
    """Which key of a path is a type of cage, if any is."""
    heads = (key.partition(f".{TYPE}") for key in measure.record_keys)
    found = (tuple(head.split(".")) for head, has_type, _ in heads if has_type)
    return next((len(h) for h in found if path[: len(h)] == h and len(path) > len(h)), None)


def number_at(record: Record, key: str) -> float | None:
    """A type of cage that the frame lacks counts 0, and so does a member of a null object."""
    path = resolve_key(key).split(".")
    found: Any = record
    for depth, part in enumerate(path):
        if found is None or (part not in found and 0 < len(zero_within(".".join(path))) <= depth):
            return 0
        found = found.get(part, "") if isinstance(found, dict) else ""
        if isinstance(found, str | list):
            raise CagefindError(
                f"a record has no number {key!r}; its keys are {', '.join(record)}, and a measure "
                "adds more"
            )
    return found  # type: ignore[no-any-return]
