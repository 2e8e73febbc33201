"""The short table that `cagefind find` prints for a person."""

from __future__ import annotations

from collections import Counter
from typing import Any

_MOST_TYPES = 12
# A line for each of these that was measured, with its place in a record.
_HEADLINES = {
    "SECs": ("kinds", "sec"),
    "non-SECs": ("kinds", "non-sec"),
    "FSICs": ("kinds", "fsic"),
    "occupied": ("guests", "occupied"),
    "empty": ("guests", "empty"),
    "planar rings": ("planar_rings",),
    "5^12 volume": ("shape", "5^12", "volume"),
    "standard 5^12 6^4": ("isomers", "5^12 6^4", "standard"),
    "links a cage": ("links", "per_cage"),
    "crystallinity": ("links", "crystallinity", "total"),
    "clusters": ("clusters", "count"),
    "largest cluster": ("clusters", "largest"),
    "F3": ("order", "f3"),
    "F4": ("order", "f4"),
    "MCG-1": ("order", "mcg"),
    "births": ("lifetimes", "births"),
    "deaths": ("lifetimes", "deaths"),
}


def _look_up(record: dict[str, Any], path: tuple[str, ...]) -> Any:
    value: Any = record
    for key in path:
        value = None if value is None else value.get(key)
    return value


class Summary:
    def __init__(self) -> None:
        self.first: dict[str, Any] = {}
        self.last: dict[str, Any] = {}
        self.sums: dict[str, float] = Counter()  # type: ignore[assignment]
        self._frames: Counter[str] = Counter()  # in which each sum has a term
        self._types: Counter[str] = Counter()

    def add(self, record: dict[str, Any]) -> None:
        self.first, self.last = self.first or record, record
        self._types.update(record["counts"])
        for name, path in [("bonds", ("bonds",)), *_HEADLINES.items()]:
            if path[0] in record and (value := _look_up(record, path)) is not None:
                self.sums[name] += value
                self._frames[name] += 1

    def table(self) -> str:
        frames = self._frames["bonds"]
        ranked = sorted(self._types, key=lambda name: (-self._types[name], name))
        most = len(ranked) if len(ranked) <= 2 * _MOST_TYPES else _MOST_TYPES
        groups = {name: [name] for name in ranked[:most]}
        if ranked[most:]:
            groups[f"{len(ranked) - most} other types"] = ranked[most:]
        groups["total"] = ranked

        rows: list[tuple[Any, ...]] = [("cage type", "first", "last", "mean")]
        for label, names in groups.items():
            ends = [sum(end["counts"].get(n, 0) for n in names) for end in (self.first, self.last)]
            rows.append((label, *ends, f"{sum(self._types[n] for n in names) / frames:.2f}"))
        measured = [name for name in _HEADLINES if self._frames[name]]
        rows += [("",) * 4] * bool(measured)
        for name in measured:
            ends = [_look_up(end, _HEADLINES[name]) for end in (self.first, self.last)]
            rows.append((name, *map(_spell, ends), _spell(self.sums[name] / self._frames[name])))

        width = max(len(row[0]) for row in rows)
        lines = [f"{row[0]:{width}}{row[1]:>10}{row[2]:>10}{row[3]:>12}".rstrip() for row in rows]
        if frames == 1:
            lines = [
                f"{row[0]:{width}}{row[1]:>10}".rstrip()
                for row in [("cage type", "count"), *rows[1:]]
            ]
        return "\n".join([*lines, "", f"{frames} frame{'s' * (frames != 1)}"])


def _spell(value: float | None) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.3f}"
