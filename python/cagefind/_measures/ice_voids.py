"""Notices ice among a run's cages."""

from __future__ import annotations

from cagefind._base.records import Records
from cagefind._measures.measure import Note, Reviewer

# The voids of hexagonal and of cubic ice.
_TYPES = ("[6^5]_6", "[6^4]_6")


class IceReviewer(Reviewer):
    def __init__(self) -> None:
        self._most = 0

    def add(self, records: Records) -> None:
        first, second = (records.column("counts", name, absent=0) for name in _TYPES)
        voids = first + second
        # A liquid has a few of them by chance.
        is_ice = (voids >= 20) & (voids >= 0.1 * records.column("total"))
        self._most = max(self._most, int(voids[is_ice].max(initial=0)))

    def finish(self) -> Note | None:
        if not self._most:
            return None
        return Note(
            f"up to {self._most:,} cages of a frame are voids of ice, which join the hydrate's "
            "clusters and lower its crystallinity; --without-ice leaves them out",
            is_warning=True,
        )
